"""The finished outline that G70, G71 and G72 work to, turned so that all cases are one.

In its own frame the real part is the way of the cuts, and the imaginary part the height above
the metal.
"""

import numpy as np
import shapely

from els_job.gcode.errors import BadLine
from els_job.gcode.plane import SAME_MM, Segment, bend_rad, meeting, point_of
from els_job.gcode.steps import Step
from els_job.moves import ARC, FEED, RAPID, Move

MOST_PIECES = 2000
_BACKWARD_MM = 0.005  # that rounded figures may leave
_CHORD_MM = 0.0005


class Profile:
    """From `start`, the first of the moves leads to `pieces`. `along` is 1 for Z, or 1j for X."""

    def __init__(self, start: complex, moves: list[Move], along: complex | None) -> None:
        going = _going(start, moves)
        if len(going) < 2:
            raise BadLine(
                "the profile has under two moves; give one to its start, and then its line"
            )
        self.enters_by_rapid = going[0][1].kind == RAPID
        line = [segment for segment, _ in going[1:]]
        if along is None:
            along = 1 if _goes_one_way(line) else 1j
        furthest = max(
            (each.end - line[0].start for each in line), key=lambda to: abs((to / along).real)
        )
        self._along = along if (furthest / along).real >= 0 else -along
        self._up = self._along * 1j
        if sum(self._height_below(start, each) for each in line) < 0:
            self._up = -self._up
        self.start = self.seen(start)
        pieces = [
            (piece, move) for each, move in going[1:] for piece in self._turned(each).quadrants()
        ]
        while pieces and self._leads_home(*pieces[-1]):
            pieces.pop()
        for piece, move in pieces:
            if (piece.end - piece.start).real < -_BACKWARD_MM:
                raise BadLine(
                    f"the profile turns back along {'Z' if along == 1 else 'X'} at line "
                    f"{move.line}, where no cut can reach; cut that part by itself"
                )
        self.pieces = [piece for piece, _ in pieces]
        if not 0 < len(pieces) <= MOST_PIECES:
            raise BadLine(f"the profile has no length, or over {MOST_PIECES} moves; check its ends")

    def _height_below(self, start: complex, segment: Segment) -> float:
        middle = (segment.start + segment.end) / 2
        length = abs(((segment.end - segment.start) / self._along).real)
        return ((start - middle) / self._up).real * (length + SAME_MM)

    def _leads_home(self, piece: Segment, move: Move) -> bool:
        """As a last move often does, to end G41 or G42."""
        is_clear = min(piece.start.imag, piece.end.imag) > self.start.imag - _BACKWARD_MM
        return (piece.end - piece.start).real < -_BACKWARD_MM and (is_clear or move.kind == RAPID)

    def seen(self, point: complex) -> complex:
        return complex((point / self._along).real, (point / self._up).real)

    def _turned(self, segment: Segment) -> Segment:
        start, end, centre = map(self.seen, (segment.start, segment.end, segment.centre))
        return Segment(start, end, centre, segment.turn * self._hand)

    @property
    def _hand(self) -> int:
        return 1 if self._up == self._along * 1j else -1

    def on_the_lathe(self, step: Step) -> Step:
        end, centre = (at.real * self._along + at.imag * self._up for at in (step.end, step.centre))
        return step._replace(end=end, centre=centre, turn=step.turn * self._hand)

    def leaving(self, distance_mm: float, shift: complex = 0j) -> list[Segment]:
        """Its pieces, so far above the metal, and then shifted so along the lathe's own axes."""
        pieces = _raised(self.pieces, distance_mm) if distance_mm else self.pieces
        return [piece.moved(self.seen(shift)) for piece in pieces]

    def start_after(self, shift: complex) -> complex:
        """Only along the cuts: a tool in a bore may have no room to spare."""
        return self.start + self.seen(shift).real


def _going(start: complex, moves: list[Move]) -> list[tuple[Segment, Move]]:
    """The first stays, even if it goes nowhere."""
    found: list[tuple[Segment, Move]] = []
    for move in moves:
        if move.kind not in (RAPID, FEED, ARC):
            raise BadLine(f"line {move.line} is in a profile; keep those to G0, G1, G2 and G3")
        end = point_of(move)
        assert end is not None
        if not found or move.kind == ARC or abs(end - start) > SAME_MM:
            found.append((Segment.of(start, move), move))
        start = end
    return found


def _goes_one_way(line: list[Segment]) -> bool:
    """Along Z."""
    travels = [(piece.end - piece.start).real for each in line for piece in each.quadrants()]
    return min(travels) > -_BACKWARD_MM or max(travels) < _BACKWARD_MM


def _raised(pieces: list[Segment], distance_mm: float) -> list[Segment]:
    raised: list[Segment] = []
    for at, piece in enumerate(pieces):
        if at and bend_rad(pieces[at - 1], piece) * distance_mm < -SAME_MM:
            ends = (
                1j * distance_mm * each.heading(piece.start) for each in pieces[at - 1 : at + 1]
            )
            start, end = (piece.start + each for each in ends)
            _join(raised, Segment(start, end, piece.start, -1 if distance_mm > 0 else 1))
        if beside := piece.beside(distance_mm):
            _join(raised, beside)
    if not raised or _line(raised).distance(_line(pieces)) < abs(distance_mm) - 4 * _CHORD_MM:
        raise BadLine("the profile is too narrow to leave so much on; give a smaller D")
    return [quadrant for piece in raised for quadrant in piece.quadrants()]


def _join(chain: list[Segment], piece: Segment) -> None:
    """What the two hide of each other goes."""
    while chain and abs(chain[-1].end - piece.start) > 10 * SAME_MM:
        last = chain[-1]
        corner = meeting(last, piece, (last.end + piece.start) / 2)
        if corner is None or last.progress(corner) < 10 * SAME_MM:
            chain.pop()
        elif piece.progress(corner) > piece.length - 10 * SAME_MM:
            return
        else:
            chain[-1], piece = last.part(end=corner), piece.part(corner)
    chain.append(piece)


def _line(pieces: list[Segment]) -> shapely.LineString:
    points = np.array([pieces[0].start, *(at for each in pieces for at in each.points(_CHORD_MM))])
    return shapely.LineString(np.column_stack((points.real, points.imag)))
