"""The metal, from one cut to the next, until the bar is changed."""

import copy
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from els_work import shapes
from els_work.groove import Groove
from els_work.shapes import FAR_MM, NOTHING, Flags, Floats, Shape
from els_work.stock import Stock
from els_work.tools import TIP, Tool

_UNKNOWN_TOOL_MM = 1.0  # its width, so that a face that is cut by hand leaves no disc behind
_SCRATCH_MM = 0.02  # a groove that is no deeper is no thread
_SAMPLES = 200
_SHARPEST = 1000  # a corner that is kept is up to so many times as long as it is wide
_NOISE_MM = 1e-8


@dataclass(frozen=True)
class Clash:
    """A groove that has been cut over an earlier one, and is not the same."""

    earlier: Groove
    stray_mm: float | None  # None for another pitch


class Work:
    """A tool that is no further than `slack_mm` into the metal only touches it.

    `metal` is what is left all the way round, so a thread's crests are in it; `firm` is that,
    less the slack. Points are rows of a place along the bed and a radius.
    """

    def __init__(self, slack_mm: float, stock: Stock | None = None) -> None:
        self.slack_mm, self.jaws = slack_mm, stock.jaws if stock else NOTHING
        self.grooves: tuple[Groove, ...] = ()
        self.parted = self.removed = NOTHING  # what has been cut off; and that with the chips
        self.restock(stock.bar if stock else NOTHING)

    def copy(self) -> "Work":
        return copy.copy(self)  # no shape is ever changed in place

    def restock(self, stock: Shape) -> None:
        """The bar was this, before all the cuts that have been made."""
        self.stock = stock
        self._set_metal(stock.difference(self.removed))

    def _set_metal(self, metal: Shape) -> None:
        """Without the fins that two cuts leave when they all but meet."""
        fin_mm = self.slack_mm / 4
        body = metal.buffer(-fin_mm, join_style="mitre", mitre_limit=_SHARPEST)
        body = body.buffer(fin_mm + _NOISE_MM, join_style="mitre", mitre_limit=_SHARPEST)
        self.metal = shapes.solid(metal.intersection(body).simplify(10 * _NOISE_MM))
        self.firm = self.metal.buffer(-self.slack_mm, join_style="mitre")

    # ---- What is there. ----

    def surface_mm(self, z_mm: float, out: int) -> float | None:
        """The radius of the outside, or of the bore, which is 0 in a solid bar."""
        across = self.metal.intersection(shapely.LineString([(z_mm, 0), (z_mm, FAR_MM)]))
        return None if across.is_empty else float(across.bounds[3 if out > 0 else 1])

    def side_at(self, z_mm: float, radius_mm: float) -> int:
        """From which a tool has probably come, if its tip is there."""
        outside_mm, bore_mm = self.surface_mm(z_mm, 1), self.surface_mm(z_mm, -1)
        return -1 if outside_mm and bore_mm and 2 * radius_mm < outside_mm + bore_mm else 1

    def meets_metal(self, tool: Tool, points: Floats) -> Flags:
        return _overlaps(self.firm, tool, points)

    def length_in_metal_mm(self, points: Floats) -> Floats:
        """Of the tip's straight way from each point to the next, on either side of the centre."""
        lines = np.asarray(shapely.linestrings(shapes.pairs_of(points)))
        lengths_mm = np.zeros(len(points) - 1)
        for half in self.firm, shapes.other_half(self.firm):
            shapely.prepare(half)
            met = np.flatnonzero(shapely.intersects(half, lines))
            lengths_mm[met] += shapely.length(shapely.intersection(lines[met], half))
        return lengths_mm

    def meets_jaws(self, tool: Tool, points: Floats) -> Flags:
        return _overlaps(self.jaws.buffer(-self.slack_mm, join_style="mitre"), tool, points)

    def met_beyond(self, tool: Tool, points: Floats, region: Shape) -> tuple[Flags, Shape]:
        """At which points the tool is in the metal of that region, and the metal that it meets."""
        met = _overlaps(self.firm.intersection(region), tool, points)
        if not met.any():
            return met, NOTHING
        return met, self._swept(tool, points).intersection(self.metal).intersection(region)

    def section(self, turns: float) -> Shape:
        """With the threads, at that angle of the spindle, and with what has been parted off."""
        section = self.metal.union(self.parted)
        for groove in self.grooves:
            section = section.difference(groove.notches(turns))
        return shapes.solid(section)

    # ---- Cutting it. ----

    def remove(self, shape: Shape) -> None:
        """What no longer hangs on the chuck's end of the bar falls away."""
        if not shapes.pieces(shape.intersection(self.metal)):
            return
        held, *loose = sorted(
            shapes.pieces(self.metal.difference(shape)) or [shapely.Polygon()],
            key=lambda piece: (piece.bounds[0], -piece.area),
        )
        parts = [piece for piece in loose if not piece.buffer(-self.slack_mm).is_empty]
        self.parted = shapely.union_all([self.parted, *parts])
        self.removed = shapely.union_all([self.removed, shape, *loose])
        self._set_metal(held)

    def cut(self, tool: Tool, points: Floats) -> Flags:
        """Gives the points at which the tool was in metal that was still there as it came."""
        met = np.zeros(len(points), np.bool_)
        for rows in self._straights(points):
            met[rows] = self.meets_metal(tool, points[rows])
            self.remove(shapes.swept(tool.outline, points[rows][[0, -1]]))
        return met

    def cut_by_tip(self, points: Floats, spared: Flags) -> Flags:
        """The same with a tool of which only the tip is known. It cuts nothing at the `spared`."""
        met = np.zeros(len(points), np.bool_)
        for rows in self._straights(points):
            met[rows] = self.meets_metal(TIP, points[rows])
            if len(cutting := points[rows][met[rows] & ~spared[rows]]):
                tool = Tool.square(self.side_at(*cutting[0]), _UNKNOWN_TOOL_MM)
                self.remove(shapes.swept(tool.outline, points[rows][[0, -1]]))
        return met

    def _straights(self, points: Floats) -> list[slice]:
        rows = shapes.corner_rows(points, self.slack_mm / 3)
        return [slice(first, last + 1) for first, last in pairwise(rows)]

    def _swept(self, tool: Tool, points: Floats) -> Shape:
        return shapes.swept(tool.outline, points[shapes.corner_rows(points, self.slack_mm / 3)])

    # ---- Threading it. ----

    def add_groove(self, groove: Groove) -> None:
        self.grooves = (*(old for old in self.grooves if not groove.covers(old)), groove)

    def chip_mm2(self, groove: Groove, depth_mm: float) -> float:
        """The section that a new pass takes, from a surface that lies so far above its root."""
        z_mm, lead_mm = sum(groove.ends_mm) / 2, abs(groove.lead_mm)
        turns = (z_mm - groove.phase_mm) / groove.lead_mm
        root_mm = float(groove.radii_mm(np.array([z_mm]))[0])
        low_mm, high_mm = sorted((root_mm, root_mm + groove.out * depth_mm))
        chip: Shape = shapely.box(z_mm - lead_mm / 2, low_mm, z_mm + lead_mm / 2, high_mm)
        chip = chip.intersection(groove.notches(turns))
        for old in self.grooves:
            chip = chip.difference(old.notches(turns))
        return float(chip.area)

    def clash(self, groove: Groove, within_mm: float) -> Clash | None:
        """Of a new pass, with any thread that is still in the metal there."""
        z_mm = np.linspace(*groove.ends_mm, _SAMPLES)
        cuts = self._is_in_the_metal(groove, z_mm)
        for old in reversed(self.grooves):
            shared_mm = z_mm[cuts & self._is_in_the_metal(old, z_mm)]
            if old.out != groove.out or len(shared_mm) * (z_mm[1] - z_mm[0]) < old.vee.pitch_mm / 2:
                continue
            if not old.is_like(groove):
                return Clash(old, None)
            middle_mm = float(np.median(shared_mm))
            stray_mm = min(old.stray_mm(groove, middle_mm), groove.stray_mm(old, middle_mm))
            if stray_mm > within_mm:
                return Clash(old, stray_mm)
        return None

    def _is_in_the_metal(self, groove: Groove, z_mm: Floats) -> Flags:
        left_mm, right_mm = groove.ends_mm
        radii_mm = groove.radii_mm(z_mm) + groove.out * _SCRATCH_MM
        is_along = (left_mm <= z_mm) & (z_mm <= right_mm)
        return np.asarray(is_along & shapely.contains_xy(self.firm, z_mm, radii_mm))


def _overlaps(shape: Shape, tool: Tool, points: Floats) -> Flags:
    """A tip that is past the centre is in the far side of the work."""
    outline, z_mm, radii_mm = tool.outline, points[:, 0], points[:, 1]
    radii_mm = np.abs(radii_mm) if tool is TIP else radii_mm
    low, high = outline.min(0), outline.max(0)
    reach = shapely.box(
        z_mm.min() + low[0] - 1e-6,
        radii_mm.min() + low[1] - 1e-6,
        z_mm.max() + high[0] + 1e-6,
        radii_mm.max() + high[1] + 1e-6,
    )
    if not shape.intersects(reach):
        return np.zeros(len(points), np.bool_)
    origins = shapes.origins_in(shapes.solid(shape), outline)
    shapely.prepare(origins)
    return np.asarray(shapely.contains_xy(origins, z_mm, radii_mm))
