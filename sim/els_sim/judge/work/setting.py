"""A cycle on the true lathe: the stock where the tool stood, and the lines that were asked for."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from els.lathe.figures import Lathe
from els_sim.exact import fraction
from els_sim.judge.work.asked import Asked
from els_sim.judge.work.path import Path
from els_sim.judge.work.workpiece import Surface
from els_sim.lathe.encoder import Floats

BLADE_MM = 2.0  # a parting blade's width, toward the chuck from where it stands
_OVERHANG_MM = 4.0  # the stock goes on for so far beyond the cut
_Length = TypeVar("_Length", float, Floats)


@dataclass(frozen=True)
class Gauges:
    """The smallest things that this lathe can tell apart."""

    z_step_mm: float
    x_step_mm: float
    scale_mm: float  # by which a scale may have moved the carriage's places; 0 with none
    count_turns: float
    z_mm_s2: float
    x_mm_s2: float

    @staticmethod
    def of(lathe: Lathe, z_step_mm: float) -> "Gauges":
        x = lathe.cross_slide
        assert x
        has_scale = "scale" in lathe.fitted
        return Gauges(
            z_step_mm,
            float(1 / fraction(x.steps_per_mm)),
            abs(float(fraction(lathe.scale_count_mm()))) + z_step_mm if has_scale else 0.0,
            float(1 / fraction(lathe.counts_per_spindle_turn)),
            float(fraction(lathe.acceleration_steps_s2)) * z_step_mm,
            float(fraction(x.acceleration_steps_s2 / x.steps_per_mm)),
        )

    @property
    def z_slack_mm(self) -> float:
        """A place is rounded to a step, and then drawn to a limit that is within another."""
        return 2 * self.z_step_mm + self.scale_mm

    @property
    def x_slack_mm(self) -> float:
        return 1.5 * self.x_step_mm


class Setting:
    """`axis_mm` is the cross-slide's place at a diameter of 0. Only a thread does without."""

    def __init__(
        self, asked: Asked, gauges: Gauges, z_mm: float, x_mm: float, axis_mm: float | None
    ) -> None:
        self.asked, self.gauges, self.start_mm = asked, gauges, z_mm
        self.end_mm = z_mm + asked.heading * asked.length_mm
        to_mm = (axis_mm or 0.0) + asked.diameter_mm / 2
        inside = asked.inside if asked.name == "thread" else to_mm > x_mm + gauges.x_step_mm / 2
        self.out = -1 if inside else 1
        self.top = self.out * x_mm
        self.slope = -asked.taper / 2 if asked.is_lengthwise else 0.0  # of a height, along the bed
        rise_mm = self.slope * (self.end_mm - z_mm)
        self.bottom, self.outermost = self.out * to_mm, self.top
        self.depth_mm = self.top - self.bottom - min(rise_mm, 0)
        if asked.name == "thread":
            self.depth_mm, self.bottom = asked.thread_depth_mm, self.top - asked.thread_depth_mm
            self.outermost += max(rise_mm, 0)
        elif asked.name == "face":
            self.depth_mm = asked.length_mm
        elif not inside:  # the last pass goes the whole way, even where the stock is too small
            self.outermost = max(self.top, self.bottom + rise_mm)

    @property
    def slope_steps(self) -> float:
        """The cross-slide's for one of the carriage's, which is as near as a cone can be held."""
        return abs(self.slope) * self.gauges.z_step_mm / self.gauges.x_step_mm

    def along_mm(self, path: Path) -> Floats:
        return (path.z_mm - self.start_mm) * self.asked.heading

    def stock(self, z_mm: _Length) -> _Length:
        """A thread's is the cone that it is cut on. The others' is a cylinder."""
        return self.top + self.slope * (self.asked.name == "thread") * (z_mm - self.start_mm)

    def line(self, z_mm: Floats, depth_mm: float) -> Floats:
        """The tool's height in a pass along the bed."""
        return self.bottom + self.slope * (z_mm - self.start_mm) + self.depth_mm - depth_mm

    def lay_stock(self, surface: Surface) -> None:
        heading, end = self.asked.heading, self.stock(self.end_mm)
        z_mm = [self.start_mm, self.end_mm, self.end_mm + heading * _OVERHANG_MM]
        if self.asked.name == "part":
            z_mm[1:] = self.start_mm + _OVERHANG_MM, self.start_mm - BLADE_MM - _OVERHANG_MM
        cone_mm = 2 * abs(self.slope) * surface.cell_mm
        surface.lay(z_mm, [self.top, end, end], 2 * self.gauges.x_slack_mm + cone_mm)
        if self.asked.name == "face":  # it begins on the face, whatever an earlier cycle began on
            surface.sink(self.start_mm, self.start_mm - heading * 10_000, self.bottom)

    def cut(self, surface: Surface, path: Path) -> None:
        """Take off what this cycle's tool meets."""
        heights = self.out * path.x_mm
        z_mm, lowest = float(path.z_mm[np.argmin(heights)]), float(heights.min())
        if self.asked.name == "thread":
            surface.thread(path, self.asked.vee)
        elif self.asked.name == "part":
            surface.sink(z_mm, z_mm - BLADE_MM, lowest)
        else:
            surface.turn(path)
            if self.asked.name == "face":
                surface.sink(self.start_mm, z_mm, lowest)
