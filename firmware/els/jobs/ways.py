"""The ways to and from a job's path, one axis at a time; and back to it after a hold."""

from typing import TypeAlias

from els.tables import records as r

Point: TypeAlias = tuple[int, int]  # in steps: Z, and X

_MOST_CORNERS = 12


def moved(point: Point, axis: int, steps: int) -> Point:
    return (point[0], steps) if axis else (steps, point[1])


def way_in(here: Point, first: Point, work: dict[int, int], is_bored: bool) -> list[Point] | None:
    """The corners from `first` back to `here`; None if no way is known to be clear.

    `work` has the places of the header's WORK_ words, and LEAST_LANE.
    """
    (z, x), (to_z, to_x), clear_z = here, first, work[r.WORK_CLEAR]
    corners = [here]
    if here == first:
        return corners
    if z < clear_z and x < work[r.WORK_OUTSIDE]:
        if z < work[r.WORK_END]:
            return None
        z = clear_z
        corners.append((z, x))
    if is_bored and to_z < clear_z and to_x < work[r.WORK_OUTSIDE]:  # in by the mouth
        z = max(z, clear_z)
        corners += [(z, x), (z, to_x)]
    else:
        lane = max(x, to_x, work[r.LEAST_LANE])
        if is_bored and z < clear_z:  # it may be in a wider bore, so it does not go out there
            z = clear_z
            corners.append((z, x))
        elif min(z, to_z) < clear_z:
            lane = max(lane, work[r.WORK_LANE])
        corners += [(z, lane), (to_z, lane)]
    return [first] + corners[::-1]


def way_out(here: Point, work: dict[int, int], is_along_z: bool) -> Point:
    """From where a stage has ended, to where `way_in` is sure of the tool."""
    z, x = here
    if z >= work[r.WORK_CLEAR]:
        return here
    if is_along_z:
        return work[r.WORK_CLEAR], x
    return z, max(x, work[r.WORK_LANE], work[r.WORK_OUTSIDE])


class WayBack:
    """The `corners` that the tool has turned since it left the path, whose point comes first."""

    def __init__(self, corners: list[Point]) -> None:
        self.corners, self.is_lost = corners, False

    def note(self, here: Point) -> None:
        """Before each move. Only a hand moves a slide unannounced, and only the carriage."""
        corners = self.corners
        for axis in 1, 0:
            corner = moved(corners[-1], axis, here[axis])
            if len(corners) > 1 and corners[-2][1 - axis] == corner[1 - axis]:
                corners.pop()  # the same leg, made longer or shorter
            if corner != corners[-1]:
                corners.append(corner)
        if len(corners) > _MOST_CORNERS:
            self.is_lost, corners[1:] = True, [here]
        if here == corners[0]:
            self.is_lost, corners[1:] = False, []
