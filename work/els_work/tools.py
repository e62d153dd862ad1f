"""Tools that nobody has described, as convex outlines about the tip that was touched off.

Each is the least that could make its cut. cutters.py has the others.
"""

import math
from dataclasses import dataclass

import numpy as np

from els.threads.forms import Form
from els.threads.thread import Thread
from els_work.shapes import Floats

BLADE_MM = 2.0  # a parting blade's width, toward the chuck from its tip
_SHANK_MM = 500.0
_FLANK_PITCHES = 2  # how far a threading tool's flanks rise before its sides are straight


@dataclass(frozen=True)
class Tool:
    corners: tuple[tuple[float, float], ...]

    @property
    def outline(self) -> Floats:
        return np.array(self.corners, np.float64)

    @staticmethod
    def turning(out: int) -> "Tool":
        """A point, with nothing to either side."""
        return Tool(((0, 0), (0, out * _SHANK_MM)))

    @staticmethod
    def square(out: int, width_mm: float) -> "Tool":
        """It reaches so far toward the tailstock from its tip, or with a minus toward the chuck."""
        shank_mm = out * _SHANK_MM
        return Tool(((0, 0), (width_mm, 0), (width_mm, shank_mm), (0, shank_mm)))

    @staticmethod
    def blade(out: int) -> "Tool":
        return Tool.square(out, -BLADE_MM)


TIP = Tool(((0, 0),))


@dataclass(frozen=True)
class Vee:
    """A threading tool's point: `flare` is each flank's run for a rise of 1."""

    tip_mm: float
    flare: float
    pitch_mm: float

    @staticmethod
    def of(thread: Thread, is_inside: bool) -> "Vee":
        form = Form(thread, is_inside)
        angle_deg, tip_mm, pitch_mm = (
            figure.numerator / figure.denominator
            for figure in (form.angle_deg, form.tip_width_mm, thread.pitch_mm)
        )
        return Vee(tip_mm, math.tan(math.radians(angle_deg / 2)), pitch_mm)

    @property
    def flank_mm(self) -> float:
        """The height of its flanks."""
        return _FLANK_PITCHES * self.pitch_mm

    def half_width_mm(self, height_mm: float) -> float:
        return self.tip_mm / 2 + self.flare * height_mm

    def rise_mm(self, beside_mm: Floats) -> Floats:
        """Of its edge above its tip, so far to the side of its middle."""
        return np.maximum(np.abs(beside_mm) - self.tip_mm / 2, 0) / self.flare

    def depth_for(self, share: float, full_mm: float) -> float:
        """At which it has cut that share of the groove's section."""
        area_mm2 = share * full_mm * (self.tip_mm + self.flare * full_mm)
        root = math.sqrt(self.tip_mm**2 + 4 * self.flare * area_mm2)
        return (root - self.tip_mm) / (2 * self.flare)

    def tool(self, out: int) -> Tool:
        wide_mm = self.half_width_mm(self.flank_mm)
        side = ((self.tip_mm / 2, 0.0), (wide_mm, self.flank_mm), (wide_mm, _SHANK_MM))
        return Tool(tuple((way * z_mm, out * r_mm) for way in (1, -1) for z_mm, r_mm in side))
