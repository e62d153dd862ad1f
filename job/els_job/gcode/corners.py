"""A corner that the program asks to have rounded or chamfered."""

import math
from typing import NamedTuple

from els_job.gcode.errors import BadLine
from els_job.gcode.plane import SAME_MM, Segment, bend_rad, meeting

_SPARE_MM = 0.003  # by which rounded figures may leave a move too short for its corner


class Corner(NamedTuple):
    size_mm: float
    is_round: bool
    is_by_radius: bool  # its ends are those of a round of that radius, and not so far from it


def across(corner: Corner, before: Segment, after: Segment) -> Segment | None:
    """What takes the corner's place. None if the two are in line."""
    bend = bend_rad(before, after)
    if abs(bend) < 1e-6 or corner.size_mm < SAME_MM:
        return None
    turn = 1 if bend > 0 else -1
    centre: complex | None = 0j
    if corner.is_by_radius:
        sides = [each.beside(turn * corner.size_mm) for each in (before, after)]
        centre = meeting(sides[0], sides[1], before.end) if sides[0] and sides[1] else None
    if centre is None or abs(bend) > math.pi - 1e-6:
        raise _too_big()
    back, on = corner.size_mm, corner.size_mm
    if corner.is_by_radius:
        back = before.length - before.progress(before.foot(centre))
        on = after.progress(after.foot(centre))
    if not (0 < back < before.length + _SPARE_MM and 0 < on < after.length + _SPARE_MM):
        raise _too_big()
    start = before.at(before.length - back) if back < before.length - SAME_MM else before.start
    end = after.at(on) if on < after.length - SAME_MM else after.end
    return Segment(start, end, centre, turn) if corner.is_round else Segment(start, end)


def _too_big() -> BadLine:
    return BadLine(
        "the corner before this line is too big for the moves beside it; make it smaller"
    )
