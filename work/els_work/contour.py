"""What a program's cuts take off, when nobody has said what the tool is like."""

import numpy as np
import shapely

from els_work import shapes
from els_work.shapes import FAR_MM, Floats, Shape
from els_work.tools import Tool

_FACE_MM = 3.0  # a cut across that is no further from the end of the bar faces it
_FACE_SLANT = 0.2


def taken_by(cuts: Floats, out: int, end_mm: float, slack_mm: float) -> Shape:
    """By a narrow point, on straight cuts that are each a pair of points."""
    narrow = Tool.square(out, slack_mm).outline - [slack_mm / 2, 0]
    along_mm, across_mm = np.abs(cuts[:, 1] - cuts[:, 0]).T
    faces = (along_mm < _FACE_SLANT * across_mm) & (cuts[:, :, 0].min(1) > end_mm - _FACE_MM)
    wide = Tool.square(out, FAR_MM).outline
    return shapely.union_all([shapes.covered(narrow, cuts), shapes.covered(wide, cuts[faces])])
