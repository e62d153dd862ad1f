"""One pass of a thread: a helix, and the tool that went along it."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from els_work.shapes import FAR_MM, NOTHING, Flags, Floats, Shape
from els_work.tools import Vee

_SAME_MM = 1e-6


@dataclass(frozen=True, eq=False)
class Groove:
    """The tip is at `phase_mm + lead_mm * turns`, give or take leads: a right hand's is minus."""

    vee: Vee
    out: int
    lead_mm: float
    phase_mm: float
    root: Floats  # the tip's points, from left to right
    # A roughing pass lies beside the finished groove, and above it.
    finished_beside_mm: float = 0.0
    finished_deeper_mm: float = 0.0

    @property
    def ends_mm(self) -> tuple[float, float]:
        return float(self.root[0, 0]), float(self.root[-1, 0])

    def radii_mm(self, z_mm: Floats) -> Floats:
        return np.asarray(np.interp(z_mm, self.root[:, 0], self.root[:, 1]))

    def crossings_mm(self, turns: float) -> Floats:
        """Where along the bed it crosses the section at that angle of the spindle."""
        (left_mm, right_mm), lead_mm = self.ends_mm, abs(self.lead_mm)
        first_mm = left_mm + (self.phase_mm + self.lead_mm * turns - left_mm) % lead_mm
        return np.arange(first_mm, right_mm, lead_mm, dtype=np.float64)

    def notches(self, turns: float) -> Shape:
        """What it takes out of that section."""
        z_mm, vee = self.crossings_mm(turns), self.vee
        if not len(z_mm):
            return NOTHING
        meeting_mm = (abs(self.lead_mm) - vee.tip_mm) / 2 / vee.flare - _SAME_MM
        high_mm = min(vee.flank_mm, meeting_mm)
        wide_mm, tip_mm, top_mm = vee.half_width_mm(high_mm), vee.tip_mm / 2, self.out * high_mm
        notch = np.array([[-wide_mm, top_mm], [-tip_mm, 0], [tip_mm, 0], [wide_mm, top_mm]])
        edge = (np.column_stack((z_mm, self.radii_mm(z_mm)))[:, None] + notch).reshape(-1, 2)
        far = [[edge[-1, 0], self.out * FAR_MM], [edge[0, 0], self.out * FAR_MM]]
        return shapely.Polygon(np.vstack((edge, far)))

    def is_over(self, points: Floats, slack_mm: float) -> Flags:
        """Whether each point is within the thread's length, and no deeper than its root."""
        z_mm, (left_mm, right_mm) = points[:, 0], self.ends_mm
        is_along = (left_mm - self.vee.pitch_mm <= z_mm) & (z_mm <= right_mm + self.vee.pitch_mm)
        return np.asarray(is_along & (self.out * (points[:, 1] - self.radii_mm(z_mm)) > -slack_mm))

    def holds(self, points: Floats, turns: Floats, slack_mm: float) -> Flags:
        """Whether each is in the groove itself, with the spindle at that angle."""
        beside_mm = _apart_mm(points[:, 0] - self.lead_mm * turns, self.phase_mm, self.lead_mm)
        above_mm = self.out * (points[:, 1] - self.radii_mm(points[:, 0]))
        return self.is_over(points, slack_mm) & (self.vee.rise_mm(beside_mm) < above_mm + slack_mm)

    def is_like(self, other: "Groove") -> bool:
        """In lead, hand and starts."""
        figures = (self.lead_mm, other.lead_mm), (self.vee.pitch_mm, other.vee.pitch_mm)
        return all(math.isclose(*pair, abs_tol=_SAME_MM) for pair in figures)

    def stray_mm(self, other: "Groove", z_mm: float) -> float:
        """How far the other lies outside what this one will be when finished, on any start."""
        place = np.array([z_mm])
        deeper_mm = self.out * float((other.radii_mm(place) - self.radii_mm(place))[0])
        phase_mm = np.array([self.phase_mm + self.finished_beside_mm])
        apart_mm = abs(float(_apart_mm(phase_mm, other.phase_mm, self.vee.pitch_mm)[0]))
        return apart_mm - self.vee.flare * (deeper_mm + self.finished_deeper_mm)

    def covers(self, other: "Groove") -> bool:
        """Whether it has left nothing of the other."""
        if not (self.is_like(other) and self.out == other.out):
            return False
        z_mm, (left_mm, right_mm) = other.root[:, 0], self.ends_mm
        deeper_mm = float((self.out * (other.root[:, 1] - self.radii_mm(z_mm))).min())
        apart_mm = abs(_apart_mm(np.array([self.phase_mm]), other.phase_mm, self.lead_mm)[0])
        slack_mm = self.vee.pitch_mm / 1000
        is_along = left_mm - self.vee.pitch_mm < z_mm[0] and z_mm[-1] < right_mm + self.vee.pitch_mm
        return bool(is_along and apart_mm <= self.vee.flare * deeper_mm + slack_mm)


def _apart_mm(places_mm: Floats, other_mm: float, period_mm: float) -> Floats:
    half_mm = abs(period_mm) / 2
    return (places_mm - other_mm + half_mm) % (2 * half_mm) - half_mm
