"""A cycle on the true lathe: the stock where the tool stood, and the lines that were asked for."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from els.lathe.figures import Lathe
from els_sim.judge.work.path import Path
from els_sim.judge.work.request import CycleRequest
from els_sim.lathe.encoder import Floats
from els_text.exact import fraction
from els_work.tools import BLADE_MM, Tool

_OVERHANG_MM = 4.0  # stock that is guessed goes on for so far beyond the cut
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

    @property
    def touching_mm(self) -> float:
        """A tool that is no further into the metal may only be on the other side of a step."""
        return 3 * max(self.z_step_mm, self.x_step_mm) + self.scale_mm


class CycleSetup:
    """`axis_mm` is the cross-slide's place at a diameter of 0. Only a thread does without.

    A *height* is the cross-slide's place times `out`, so the metal lies below it on either side.
    """

    def __init__(
        self, asked: CycleRequest, gauges: Gauges, z_mm: float, x_mm: float, axis_mm: float | None
    ) -> None:
        self.asked, self.gauges, self.start_mm, self.axis_mm = asked, gauges, z_mm, axis_mm
        self.end_mm = z_mm + asked.heading * asked.length_mm
        to_mm = (axis_mm or 0.0) + asked.diameter_mm / 2
        inside = asked.inside if asked.name == "thread" else to_mm > x_mm + gauges.x_step_mm / 2
        self.out = -1 if inside else 1
        self.top = self.out * x_mm
        self.slope = -asked.taper / 2 if asked.is_lengthwise else 0.0  # of a height, along the bed
        rise_mm = self.slope * (self.end_mm - z_mm)
        stand_off_mm = self.slope * asked.at_mm
        self.bottom, self.outermost = self.out * to_mm - stand_off_mm, self.top
        self.depth_mm = self.top - self.bottom - min(rise_mm, 0)
        if asked.name == "thread":
            self.top -= stand_off_mm
            self.depth_mm, self.bottom = asked.thread_depth_mm, self.top - asked.thread_depth_mm
            self.outermost = self.top + max(rise_mm, 0)
        elif asked.name == "face":
            self.depth_mm = asked.length_mm
        elif not inside:  # the last pass goes the whole way, even where the stock is too small
            self.outermost = max(self.top, self.bottom + max(rise_mm, 0))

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

    @property
    def tool(self) -> Tool:
        asked = self.asked
        if asked.name == "thread":
            return asked.vee.tool(self.out)
        if asked.name == "face":
            width_mm = max(asked.cut_mm, asked.finish_mm) + self.gauges.touching_mm
            return Tool.square(self.out, -asked.heading * width_mm)
        return Tool.blade(self.out) if asked.name == "part" else Tool.turning(self.out)

    def points(self, z_mm: list[float], heights: list[float], axis_mm: float) -> Floats:
        """In the work's own terms, from left to right."""
        points = np.column_stack((z_mm, self.out * np.array(heights) - axis_mm))
        return np.asarray(points[np.argsort(z_mm)])

    def likely_surface(self, axis_mm: float) -> Floats:
        """Of stock that would suit it. Most people call the end of the work 0."""
        asked, zero_mm = self.asked, self.start_mm - self.asked.from_mm
        z_mm = [self.start_mm, self.end_mm, self.end_mm + asked.heading * _OVERHANG_MM]
        if asked.name == "part":
            z_mm = [self.start_mm + _OVERHANG_MM, self.start_mm - BLADE_MM - _OVERHANG_MM]
        ends_mm = sorted((self.start_mm, self.end_mm))
        if asked.is_lengthwise and ends_mm[0] + self.gauges.touching_mm < zero_mm < ends_mm[1]:
            z_mm = [min(place_mm, zero_mm) for place_mm in z_mm]
        heights = [self.stock(min(max(place_mm, ends_mm[0]), ends_mm[1])) for place_mm in z_mm]
        return self.points(z_mm, heights, axis_mm)

    @property
    def sure_height(self) -> float:
        """Down to which the cut shows that there is metal along the bed."""
        if not self.asked.is_lengthwise:
            return self.top
        return self.bottom + min(self.slope * (self.end_mm - self.start_mm), 0)
