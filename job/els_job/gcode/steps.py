"""What a cycle makes: moves that have yet to be given their line, their feed and their spindle."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from els_job.gcode.plane import Segment
from els_job.moves import ARC, FEED, Move

GRID = 10**9  # parts of a millimetre, to which a place is rounded. A typed one is on it already


class Step(NamedTuple):
    kind: str
    end: complex
    centre: complex = 0j
    turn: int = 0
    lead_mm: Fraction | None = None


def along(segment: Segment) -> Step:
    return Step(ARC if segment.turn else FEED, segment.end, segment.centre, segment.turn)


def exact(point: complex) -> tuple[Fraction, Fraction]:
    return Fraction(round(point.real * GRID), GRID), Fraction(round(point.imag * GRID), GRID)


def placed(move: Move, end: complex, centre: complex = 0j, turn: int = 0) -> Move:
    z_mm, radius_mm = exact(end)
    centre_mm = exact(centre) if turn else None
    return replace(move, z_mm=z_mm, radius_mm=radius_mm, centre_mm=centre_mm, clockwise=turn < 0)
