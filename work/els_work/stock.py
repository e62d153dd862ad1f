"""A bar in the chuck."""

from dataclasses import dataclass

import shapely
from shapely import affinity

from els_work.shapes import NOTHING, Shape

_JAW_LENGTH_MM, _JAW_HEIGHT_MM = 20.0, 15.0
_BODY_LENGTH_MM, _BODY_HEIGHT_MM = 50.0, 40.0


@dataclass(frozen=True)
class Stock:
    end_mm: float  # the free one
    length_mm: float  # out of the jaws
    radius_mm: float
    bore_radius_mm: float = 0.0
    cut_away: Shape = NOTHING  # already; along the bed from the free end

    @property
    def bar(self) -> Shape:
        left_mm = self.end_mm - self.length_mm - _JAW_LENGTH_MM
        bar = shapely.box(left_mm, self.bore_radius_mm, self.end_mm, self.radius_mm)
        if self.cut_away.is_empty:
            return bar
        return bar.difference(affinity.translate(self.cut_away, self.end_mm))

    @property
    def jaws(self) -> Shape:
        """With the chuck's body. They turn, so a tool meets them all the way round."""
        face_mm, radius_mm = self.end_mm - self.length_mm, self.radius_mm
        body_mm = face_mm - _JAW_LENGTH_MM
        jaws = shapely.box(body_mm, radius_mm, face_mm, radius_mm + _JAW_HEIGHT_MM)
        body = shapely.box(
            body_mm - _BODY_LENGTH_MM, radius_mm, body_mm, radius_mm + _BODY_HEIGHT_MM
        )
        return jaws.union(body)
