"""The part that the cycles left, as radii along its length."""

from dataclasses import dataclass

import numpy as np

from els_sim.judge.work.workpiece import Surface, Workpiece
from els_sim.lathe.encoder import Floats

_WALL = 1.5  # a bore's unknown outside is drawn so many times its size


@dataclass(frozen=True)
class Outline:
    """Radii along the work, NaN where there is none. Each pair is for the upper and lower half."""

    z_mm: Floats
    outside: tuple[Floats, Floats]
    bore: tuple[Floats, Floats]
    stock: tuple[Floats, Floats]  # the outside and the bore, before any cut
    axes_mm: dict[int, float]  # the cross-slide's place at the centre, for each side's tool
    is_measured: bool  # if not, the radii count from a guess, and are not shown

    @staticmethod
    def of(part: Workpiece) -> "Outline":
        surfaces = part.surfaces
        z_mm = np.unique(np.concatenate([surface.z_mm for surface in surfaces.values()]))
        axes_mm = {out: _axis_mm(surface) for out, surface in surfaces.items()}

        def radii(out: int) -> Floats:
            """The upper half, the lower, and the stock."""
            found = np.full((3, len(z_mm)), np.nan)
            if surface := surfaces.get(out):
                heights = np.array([surface.section(0), surface.section(1), surface.stock])
                heights[np.isinf(heights)] = np.nan
                found[:, np.searchsorted(z_mm, surface.z_mm)] = out * heights - axes_mm[out]
            return found

        outside, bore = radii(1), radii(-1)
        for wall, hole in zip(outside, bore, strict=True):
            known, unknown = ~np.isnan(wall), np.isnan(wall) & ~np.isnan(hole)
            if known.any():  # it goes on as it was last seen, and so ends at a face
                wall[unknown] = np.interp(z_mm[unknown], z_mm[known], wall[known])
            elif unknown.any():
                wall[unknown] = _WALL * np.nanmax(bore)
        outside = np.maximum(outside, 0)
        bore = np.minimum(np.nan_to_num(bore), outside)
        is_measured = all(surface.axis_mm is not None for surface in surfaces.values())
        return Outline(
            z_mm - part.zero_mm,
            (outside[0], outside[1]),
            (bore[0], bore[1]),
            (outside[2], bore[2]),
            axes_mm,
            is_measured,
        )


def _axis_mm(surface: Surface) -> float:
    if surface.axis_mm is not None:
        return surface.axis_mm
    known = np.isfinite(surface.stock)
    x_mm = surface.out * np.append(surface.section(0)[known], surface.stock[known])
    return float(x_mm.min() - max(4 * np.ptp(x_mm), 1))
