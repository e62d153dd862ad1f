"""G41 and G42: the tip's moves for which the nose rolls along the programmed line.

Corners are taken as LinuxCNC takes them, so that its own interpreter can be the tests' oracle.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from els_job.gcode.errors import BadLine
from els_job.gcode.plane import SAME_MM, Segment, bend_rad, meeting
from els_job.gcode.steps import placed
from els_job.moves import ARC, FEED, RAPID, THREAD, Move

_SMOOTH_RAD = 0.05  # a corner that bends by less is taken for none
_BACKWARD_MM = 0.001
# From the nose's centre to the tip, in radii, by LinuxCNC's number for how the tool points.
TIPS = (0j, 1 - 1j, -1 - 1j, -1 + 1j, 1 + 1j, 1 + 0j, -1j, -1 + 0j, 1j, 0j)


class Nose(NamedTuple):
    left_mm: float  # its radius; minus if it keeps to the right of the line
    tip_mm: complex  # from its centre
    enters_square: bool  # the first move ends square to the second, as on a Fanuc


class Compensation:
    """It holds a move back until the next shows where that must end."""

    def __init__(self, nose: Nose, put: Callable[[Move], None]) -> None:
        self._nose, self._put = nose, put
        self._held: list[Move] = []  # a move, and then what has come after it and gone nowhere
        self._way: Segment | None = None  # of the nose's centre in that move, once it has one
        self._is_entry = True

    def add(self, start: complex | None, end: complex | None, move: Move) -> None:
        if move.kind == THREAD:
            raise BadLine("a thread cannot be cut under G41 or G42; put G40 before it")
        if end is None:
            self._put(move)
        elif start is None:
            self._held = [move]
        elif move.kind == ARC or abs(end - start) > SAME_MM:
            self._go(Segment.of(start, move), move)
        elif self._held or (self._nose.enters_square and move.kind in (RAPID, FEED)):
            self._held.append(move)
        else:
            self._put(move)

    def finish(self) -> None:
        if self._way:
            self._release(self._way.end)
        else:
            for move in self._held:
                self._put(move)
        self._held, self._way = [], None

    def _go(self, line: Segment, move: Move) -> None:
        if not self._held and self._nose.enters_square and not line.turn:
            self._held = [move]
            return
        way = line.beside(self._nose.left_mm)
        if way is None:
            raise BadLine(
                f"the tool's nose, of {abs(self._nose.left_mm):g} mm, does not fit this arc; give "
                "a larger radius, or name a tool with a smaller nose in --tools"
            )
        if not self._held:
            way = self._enter(line, way, move)
        elif self._way is None:
            self._release(way.start)
        else:
            way = self._join(self._way, line, way, move)
        self._is_entry, self._held, self._way = not self._held, [move], way

    def _enter(self, line: Segment, way: Segment, move: Move) -> Segment:
        if abs(line.end - line.start) <= abs(self._nose.left_mm):
            raise BadLine(
                f"the first move under G41 or G42 is shorter than the tool's nose, of "
                f"{abs(self._nose.left_mm):g} mm; begin further away"
            )
        if not line.turn:
            return way
        # The arc through where the tool stands that ends as the programmed one would.
        inward, chord = (way.centre - way.end) / way.radius, line.start - way.end
        if (along := (chord / inward).real) < SAME_MM:
            raise BadLine("the nose cannot join this arc from here; begin with a straight move")
        if self._nose.tip_mm:
            self._put(placed(replace(move, kind=FEED), line.start + self._nose.tip_mm))
        centre = way.end + inward * abs(chord) ** 2 / (2 * along)
        return Segment(line.start, way.end, centre, line.turn)

    def _join(self, last: Segment, line: Segment, way: Segment, move: Move) -> Segment:
        side = 1 if self._nose.left_mm > 0 else -1
        inward_rad = side * bend_rad(last, way)
        if (
            abs(inward_rad) > math.pi - _SMOOTH_RAD
        ):  # it turns right round: about a point, or in one
            inward_rad = math.pi * (1 if -side in (last.turn, way.turn) else -1)
        if inward_rad > _SMOOTH_RAD:
            corner = meeting(last, way, line.start)
            if corner is None:
                raise self._gouge(move)
            self._release(corner)
            if way.progress(corner) > way.length + _BACKWARD_MM:
                raise self._gouge(move)
            return self._from(way, corner)
        self._release(last.end)
        if inward_rad < -_SMOOTH_RAD:
            tip = self._nose.tip_mm
            if move.kind == RAPID:
                self._put(placed(move, way.start + tip))
            else:
                self._put(placed(replace(move, kind=ARC), way.start + tip, line.start + tip, -side))
        return way

    def _from(self, way: Segment, start: complex) -> Segment:
        """A move that is used up keeps a sliver, for its heading."""
        if way.progress(start) > way.length - 10 * SAME_MM:
            start = way.at(way.length - 10 * SAME_MM)
        return way.part(start)

    def _release(self, end: complex) -> None:
        (move, *still), way, tip = self._held, self._way, self._nose.tip_mm
        gone_mm = way.progress(end) if way and end != way.end else way.length if way else 0
        if gone_mm < -_BACKWARD_MM and not self._is_entry:
            raise self._gouge(move)
        if way and way.turn and gone_mm > _BACKWARD_MM:
            self._put(placed(move, end + tip, way.centre + tip, way.turn))
        else:  # an arc of no length would be a whole circle
            self._put(placed(replace(move, kind=FEED) if move.kind == ARC else move, end + tip))
        for each in still:
            self._put(placed(each, end + tip))

    def _gouge(self, move: Move) -> BadLine:
        return BadLine(
            f"the tool's nose, of {abs(self._nose.left_mm):g} mm, cannot reach line {move.line} "
            "without gouging; lengthen that move, or name a tool with a smaller nose in --tools"
        )
