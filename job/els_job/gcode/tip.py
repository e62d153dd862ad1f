"""Where the program has the tool; and its moves, with their corners and the nose allowed for."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction

from els_job.gcode import corners
from els_job.gcode.corners import Corner
from els_job.gcode.errors import BadLine
from els_job.gcode.figures import MM, Point, in_mm
from els_job.gcode.modes import Modes
from els_job.gcode.nose import Compensation, Nose
from els_job.gcode.plane import SAME_MM, Segment, point_of
from els_job.gcode.steps import GRID, Step, exact, placed
from els_job.moves import ARC, FEED, PARK, RAPID, THREAD, TOOL, Move

_FURTHEST = 5000 * MM
MOST_CYCLE_MOVES = 100_000


class Tip:
    """`place` is lengths, Z's and the radius, from the board's own zero; None while not known."""

    def __init__(self, modes: Modes) -> None:
        self.modes, self.line = modes, 0
        self.moves: list[Move] = []
        self.unplaced_lines: set[int] = set()
        self.has_moved = False
        self.place: list[int | None] = [None, None]
        self.origin = [0, 0]  # of the program's figures
        self.cycle_moves = 0
        # The same place as moves carry it. Those along one axis share the other's fraction.
        self._place_mm: list[Fraction | None] = [None, None]
        self._last: Move | None = None  # as programmed, but for its corner
        self._cornered: tuple[complex, Move, Corner] | None = None
        self._nose: Callable[[], Nose | None] | None = None
        self._compensation: Compensation | None = None
        self._has_just_left = False  # the nose's path

    def apart(self, modes: Modes) -> "Tip":
        """Another at the same place, for a profile that is not to be cut as it stands."""
        other = Tip(modes)
        other.place, other._place_mm, other.origin = self.place[:], self._place_mm[:], self.origin
        other._last = self._last
        return other

    # ---- Its place. ----

    def put(self, axis: int, length: int | None) -> None:
        if length is not None and abs(length) > _FURTHEST:
            raise self._too_far(axis)
        self.place[axis], self._place_mm[axis] = length, None if length is None else in_mm(length)

    def go(self, axis: int, length: int, is_a_distance: bool) -> None:
        self.has_moved, start = True, self.place[axis] if is_a_distance else self.origin[axis]
        if start is not None:
            self.put(axis, start + length)
        elif abs(length) > 2 * _FURTHEST:  # from any start, it ends beyond
            raise self._too_far(axis)
        else:
            self.unplaced_lines.add(self.line)

    def _too_far(self, axis: int) -> BadLine:
        unit = self.modes.unit
        return BadLine(
            f"{'ZX'[axis]} goes further than {unit.typed(_FURTHEST)} {unit.name} from zero; "
            "check its decimal point and the units"
        )

    def known(self, needed_by: str) -> Point:
        z, radius = self.place
        if z is None or radius is None:
            unknown = " and ".join(axis for axis, at in (("X", radius), ("Z", z)) if at is None)
            raise BadLine(
                f"the {needed_by} starts from an unknown {unknown}; "
                f"first go to its start with G0, giving {unknown} as a place"
            )
        return z, radius

    def point(self, needed_by: str) -> complex:
        z, radius = self.known(needed_by)
        return complex(z / MM, radius / MM)

    def _put_point(self, point: complex) -> None:
        for axis, place_mm in enumerate(exact(point)):
            self.put(axis, int(place_mm * GRID) * (MM // GRID))

    # ---- Its moves. Each ends where it now is. ----

    def add(
        self,
        kind: str,
        lead_mm: Fraction | None = None,
        dwell_s: Fraction | None = None,
        tool: int | None = None,
    ) -> None:
        (z_mm, radius_mm), spindle = self._place_mm, self.modes.spindle
        self._take(
            Move(
                kind,
                self.line,
                z_mm,
                radius_mm,
                spindle,
                lead_mm=lead_mm,
                dwell_s=dwell_s,
                tool=tool,
            )
        )

    def feed(
        self, centre: Point | None = None, turn: int = 0, corner: Corner | None = None
    ) -> None:
        (z_mm, radius_mm), modes = self._place_mm, self.modes
        kind, centre_mm = (ARC, (in_mm(centre[0]), in_mm(centre[1]))) if centre else (FEED, None)
        feed = modes.feed_mm()
        self._take(
            Move(kind, self.line, z_mm, radius_mm, modes.spindle, centre_mm, turn < 0, *feed),
            corner,
        )

    def follow(self, steps: Iterable[Step]) -> None:
        for step in steps:
            self.cycle_moves += 1
            if self.cycle_moves > MOST_CYCLE_MOVES:
                raise BadLine(
                    f"the cycles come to over {MOST_CYCLE_MOVES:,} moves; take deeper cuts, and "
                    "check their units"
                )
            before = self.place[:]
            self._put_point(step.end)
            if before == self.place:
                continue
            if step.kind in (RAPID, THREAD):
                self.add(step.kind, step.lead_mm)
            else:
                z_mm, radius_mm = exact(step.centre)
                self.feed((int(z_mm * MM), int(radius_mm * MM)) if step.turn else None, step.turn)

    def compensate(self, nose: Callable[[], Nose | None] | None) -> None:
        """From the next move on. The nose is asked for then, and after each change of tool."""
        if self._cornered:
            raise self._no_corner()
        self._leave_the_nose()
        self._nose = nose

    @contextmanager
    def uncompensated(self) -> Iterator[None]:
        nose = self._nose
        self.compensate(None)
        yield
        self.compensate(nose)

    @property
    def is_compensating(self) -> bool:
        return self._nose is not None

    def finish(self) -> list[Move]:
        self.compensate(None)
        return self.moves

    def _take(self, move: Move, corner: Corner | None = None) -> None:
        if self._cornered:
            move = self._turn_corner(move, *self._cornered)
        if corner:
            start = point_of(self._last)
            if start is None or (move.kind != ARC and start == point_of(move)):
                raise BadLine("a corner needs a move that leads to it from a known place; add one")
            self._cornered = start, move, corner
        else:
            self._put(move)

    def _turn_corner(self, move: Move, start: complex, held: Move, corner: Corner) -> Move:
        before = Segment.of(start, held)
        if move.kind not in (FEED, ARC) or (move.kind == FEED and point_of(move) == before.end):
            raise self._no_corner()
        self._cornered = None
        across = corners.across(corner, before, Segment.of(before.end, move))
        if across is None:
            self._put(held)
            return move
        if abs(across.start - start) > SAME_MM:
            self._put(placed(held, across.start, before.centre, before.turn))
        kind = ARC if across.turn else FEED
        self._put(placed(replace(held, kind=kind), across.end, across.centre, across.turn))
        if across.end == point_of(move):  # an arc of no length would be a whole circle
            return placed(replace(move, kind=FEED), across.end)
        return move

    def _no_corner(self) -> BadLine:
        assert self._cornered
        return BadLine(
            f"line {self._cornered[1].line} asks for a corner, but no feed follows it; add the "
            "move beyond the corner, or take the corner out"
        )

    def _put(self, move: Move) -> None:
        last, self._last = self._last, move
        if not (self._nose or self._has_just_left):
            self.moves.append(move)
            return
        if move.kind in (TOOL, PARK):
            self._leave_the_nose()
        elif self._nose and not self._compensation and (nose := self._nose()):
            self._compensation = Compensation(nose, self.moves.append)
        if self._has_just_left and move.kind in (ARC, THREAD):
            raise BadLine("the move after G40 must be a straight one; add a G0 or a G1 before this")
        if self._compensation:
            self._has_just_left = False
            self._compensation.add(point_of(last), point_of(move), move)
        elif self._has_just_left and move.kind not in (RAPID, FEED, PARK):
            at = self.moves[-1]  # it still stands beside the line
            self.moves.append(replace(move, z_mm=at.z_mm, radius_mm=at.radius_mm))
        else:
            self._has_just_left = False
            self.moves.append(move)

    def _leave_the_nose(self) -> None:
        if self._compensation:
            self._compensation.finish()
            self._compensation = None
            self._has_just_left = bool(self.moves) and point_of(self.moves[-1]) != point_of(
                self._last
            )
