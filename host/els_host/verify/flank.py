"""Passes that are fed down a thread's flank lie off one helix, each by what its depth explains."""

import math
from dataclasses import dataclass

import numpy as np

from els.threads.forms import Form
from els.threads.thread import Thread
from els_host.verify.cones import Cone
from els_sim.judge.verdict import LockedPass
from els_text.exact import fraction

# A smaller angle is no infeed that anyone sets, and would explain a few lost steps away.
_LEAST_SHARE = 0.75


@dataclass(frozen=True)
class Flank:
    infeed_deg: float
    error_steps: float  # of the carriage: the worst of any pass from where its depth puts it


def flank_of(
    thread: Thread, passes: list[LockedPass], cones: list[Cone], z_step_mm: float
) -> Flank | None:
    """The angle of infeed that fits best, among those that the thread's form allows.

    From some depth on the passes may go straight in, as those of `again` do.
    """
    known = [
        (cone.depth_mm / z_step_mm, cut.offset_steps)
        for cut, cone in zip(passes, cones, strict=True)
        if cone.depth_mm is not None
    ]
    depths, offsets = np.array(known, float).reshape(-1, 2).T
    if not len(depths) or np.ptp(depths) < 1:
        return None
    depths = depths if depths[-1] >= depths[0] else -depths  # a bore deepens outward
    flank_deg = float(fraction(Form(thread, internal=True).angle_deg)) / 2  # a nut's is the same
    least, most = (math.tan(math.radians(flank_deg * share)) for share in (_LEAST_SHARE, 1))
    fits = []
    for full in np.unique(depths[depths >= depths.min() + 1]):
        left = np.maximum(full - depths, 0)
        left -= left.mean()
        slope = float(left @ offsets / (left @ left))
        slope = math.copysign(min(max(abs(slope), least), most), slope)
        fits.append((float(np.ptp(offsets - slope * left)) / 2, abs(slope)))
    error_steps, slope = min(fits)
    return Flank(round(math.degrees(math.atan(slope)), 2), round(error_steps, 3))
