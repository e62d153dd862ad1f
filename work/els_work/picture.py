"""The work as it is drawn: from above, with the tool in front, at plus radii."""

from dataclasses import dataclass

import numpy as np
import shapely

from els_work import shapes
from els_work.shapes import FAR_MM, Floats, Shape
from els_work.work import Work

_BAND_SHARE = 0.6  # of a groove's width, that is shaded


def both_halves(front: Shape, back: Shape) -> Shape:
    return front.union(shapes.other_half(back))


@dataclass(frozen=True)
class Picture:
    metal: Shape  # in section
    stock: Shape
    jaws: Shape
    hole: Shape  # within the metal; empty in a solid bar

    @staticmethod
    def of(work: Work) -> "Picture":
        front, back = work.section(0), work.section(0.5)
        holes = (_hole(half, work) for half in (front, back))
        stock, jaws = (both_halves(each, each) for each in (work.stock, work.jaws))
        return Picture(both_halves(front, back), stock, jaws, both_halves(*holes))


def _hole(half: Shape, work: Work) -> Shape:
    if _is_solid(work.stock):
        return shapes.NOTHING
    inward = np.array([[0, 0], [0, FAR_MM]], np.float64)
    under = shapes.origins_in(work.metal.union(work.parted), inward)
    outside = shapes.origins_in(half, -inward)
    return shapes.solid(
        under.difference(outside).intersection(shapely.box(-FAR_MM, 0, FAR_MM, FAR_MM))
    )


def _is_solid(stock: Shape) -> bool:
    left_mm, _, right_mm, _ = stock.bounds
    return stock.is_empty or stock.covers(shapely.LineString([(left_mm, 0), (right_mm, 0)]))


def bands(work: Work, out: int) -> list[Floats]:
    """Each turn of a groove across the side that is seen, as four corners.

    In a bore, it is the far wall that shows.
    """
    found: list[Floats] = []
    for groove in work.grooves:
        z_mm = groove.crossings_mm(0)
        radii_mm = groove.radii_mm(z_mm)
        cut = shapely.contains_xy(work.metal, z_mm, radii_mm) & (groove.out == out)
        if not cut.any():
            continue
        middle = len(z_mm[cut]) // 2
        surface_mm = work.surface_mm(z_mm[cut][middle], out) or 0
        depth_mm = abs(surface_mm - radii_mm[cut][middle])
        half_mm = _BAND_SHARE * min(groove.vee.half_width_mm(depth_mm), groove.vee.pitch_mm / 2)
        slant_mm = out * groove.lead_mm / 2
        along_mm = np.array([-half_mm, half_mm, slant_mm + half_mm, slant_mm - half_mm])
        found += [
            np.column_stack((z + along_mm, radius * np.array([1, 1, -1, -1])))
            for z, radius in zip(z_mm[cut], radii_mm[cut], strict=True)
        ]
    return found
