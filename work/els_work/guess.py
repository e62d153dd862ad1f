"""Stock that nobody has described, made to suit the surfaces that the cycles are planned from."""

import math

import numpy as np
import shapely

from els_work import shapes
from els_work.shapes import FAR_MM, NOTHING, Floats, Shape
from els_work.work import Work

_WALL = 1.5  # a bore's unknown outside is so many times its size
_SURE_MM = 0.5  # there is surely metal for so far behind a cut
_FRONT = shapely.box(-FAR_MM, 0, FAR_MM, FAR_MM)


class Guess:
    """It grows only toward the chuck. Outside the `sure_radii_mm`, the bar may be air."""

    def __init__(self, work: Work) -> None:
        self._work, self._bar, self._hole = work, NOTHING, NOTHING
        self._least_outside_mm, self._most_bore_mm = math.inf, -math.inf

    @property
    def sure_radii_mm(self) -> tuple[float, float]:
        has_outside, has_bore = map(math.isfinite, (self._least_outside_mm, self._most_bore_mm))
        return (
            0 if has_bore else self._least_outside_mm - _SURE_MM,
            math.inf if has_outside else self._most_bore_mm + _SURE_MM,
        )

    def suits(self, surface: Floats, out: int) -> bool:
        """Whether such a surface could be on the same bar."""
        if self._bar.is_empty:
            return True
        _, _, right_mm, radius_mm = self._bar.bounds
        is_too_wide = out < 0 and self.sure_radii_mm[1] > radius_mm <= surface[:, 1].max()
        return bool(surface[0, 0] < right_mm and not is_too_wide)

    def lay(self, surface: Floats, out: int, tool_mm: float, deepest_mm: float) -> None:
        """`surface` is points from left to right, and the tool stands at `tool_mm` along the bed.

        `deepest_mm` is the radius to which the cut shows that there is metal along it.
        """
        air = shapes.beyond(surface, out)
        if out > 0:
            self._lay_outside(surface)
            self._least_outside_mm = min(self._least_outside_mm, deepest_mm)
        else:
            self._most_bore_mm = max(self._most_bore_mm, deepest_mm)
            self._lay_bore(surface)
        self._work.restock(self._bar.difference(self._hole).intersection(_FRONT))
        if self._stands_in_the_metal(surface, out, tool_mm):  # it was cut down by other means
            self._work.remove(air)

    def _lay_outside(self, surface: Floats) -> None:
        if not math.isfinite(self._least_outside_mm):  # all that was known of it was its length
            self._bar = shapes.beyond(self._lengthened(surface), -1)
        else:
            self._grow(surface)

    def _lay_bore(self, surface: Floats) -> None:
        mouth = self._lengthened(surface)[-1:]
        hole = shapes.beyond(np.vstack((surface, mouth)), -1)
        if not self._hole.is_empty:
            hole = hole.intersection(shapes.stretch(-FAR_MM, self._hole.bounds[0]))
        self._hole = self._hole.union(hole)
        if math.isfinite(self._least_outside_mm):
            self._grow(np.array([[surface[0, 0], FAR_MM], [surface[-1, 0], FAR_MM]]))
        else:
            left_mm, right_mm = self._lengthened(surface)[[0, -1], 0]
            self._bar = shapely.box(left_mm, 0, right_mm, _WALL * self._most_bore_mm + _SURE_MM)

    def _lengthened(self, surface: Floats) -> Floats:
        """To the ends of what is known."""
        if self._bar.is_empty:
            return surface
        left_mm, _, right_mm, _ = self._bar.bounds
        left = [[min(left_mm, surface[0, 0]), surface[0, 1]]]
        return np.vstack((left, surface, [[max(right_mm, surface[-1, 0]), surface[-1, 1]]]))

    def _grow(self, surface: Floats) -> None:
        """Toward the chuck, and no larger than it was last seen."""
        left_mm = self._bar.bounds[0]
        if surface[0, 0] < left_mm:
            end = self._bar.intersection(shapes.stretch(-FAR_MM, left_mm + self._work.slack_mm))
            more: Shape = shapely.box(surface[0, 0], 0, left_mm, end.bounds[3])
            self._bar = self._bar.union(more.difference(shapes.beyond(surface, 1)))

    def _stands_in_the_metal(self, surface: Floats, out: int, tool_mm: float) -> bool:
        """Or if it stands off the end, whether it is below the nearest of it."""
        work, slack_mm = self._work, 2 * self._work.slack_mm
        near = work.metal.intersection(shapes.stretch(surface[0, 0], surface[-1, 0]))
        if near.is_empty:
            return False
        z_mm = float(np.clip(tool_mm, near.bounds[0] + slack_mm, near.bounds[2] - slack_mm))
        laid_mm = float(np.interp(z_mm, surface[:, 0], surface[:, 1]))
        radii_mm = [work.surface_mm(z_mm + way * slack_mm / 2, out) for way in (-1, 1)]
        return all(mm is not None and out * (mm - laid_mm) > slack_mm for mm in radii_mm)
