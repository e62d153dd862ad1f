"""Real two-axis machines, from their public configurations, and a shop that has one."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from els_sim.signals.trace import DIR, STEP, X_DIR, X_STEP
from els_text.exact import fraction
from els_text.replies import pairs
from support import lathe_with
from workshop import Pins, Shop


def _machine(lines, screw_mm, steps, mm_s, mm_s2, backlash_mm):
    """Each figure but the encoder's is for Z, and then for X."""
    settings = {"spindle__encoder_ppr": lines, "motor__gearing": "1:1"}
    for axis, (screw, motor) in enumerate((("leadscrew", "motor"), ("cross_slide", "cross_slide"))):
        settings |= {
            f"{screw}__pitch": f"{screw_mm[axis]}mm",
            f"{screw}__backlash": f"{backlash_mm[axis]}mm",
            f"{motor}__steps_per_rev": steps[axis],
            f"{motor}__max_rpm": round(mm_s[axis] * 60 / screw_mm[axis]),
            f"{motor}__start_rpm": 30,
            f"{motor}__acceleration": f"{mm_s2[axis]}mm/s2",
        }
    return settings


MACHINES = {
    "nanoels-h4": _machine(600, (2, 1.25), (800, 2400), (12, 3.75), (60, 12.5), (0.65, 0.15)),
    "nanoels-h5": _machine(1200, (4, 4), (800, 800), (32, 32), (100, 100), (0, 0)),
    "wm180": _machine(600, (5, 2), (2000, 2000), (30, 6), (250, 40), (0.04, 0.01)),
}


def two_axis_lathe(name="wm180", **changes):
    return lathe_with(**MACHINES[name] | changes)


FLAWS = "@encoder phase 30% duty 55% eccentric 1%; @ripple 2%; @load 5%"


class TwoAxes(Shop):
    """Both slides' true places, from the pins and the backlash alone: in mm from their start."""

    def __init__(self, text="", name="wm180", engine="python", **changes):
        super().__init__(text, two_axis_lathe(name, **changes), engine)
        self.x_step_mm = 1 / float(fraction(self.lathe.cross_slide.steps_per_mm))
        self.z_step_mm = 1 / float(fraction(self.lathe.steps_per_mm))

    def do(self, text):
        self.__dict__.pop("x_pins", None)
        return super().do(text)

    def refusal(self, line):
        """One that was expected is no blot on the run."""
        name = super().refusal(line)
        self.sim.problems.pop()
        return name

    @cached_property
    def x_pins(self):
        levels = self.pins.levels
        x_levels = (levels & X_STEP > 0) * STEP | (levels & X_DIR > 0) * DIR
        return Pins(self.pins.time_ns, x_levels, self.lathe.cross_slide)

    @property
    def x_mm(self):
        return self.x_pins.carriage * self.x_step_mm

    @property
    def z_mm(self):
        return self.pins.carriage * self.z_step_mm

    @property
    def job_state(self):
        return self.sim.status()["job_state"]

    def row(self, time_s):
        return int(np.searchsorted(self.pins.time_ns, time_s * 1e9))

    def events(self, name):
        return [pairs(line) for line in self.unasked if line.startswith(f"event {name} ")]

    def pass_rows(self):
        """For each pass, the rows from its announcement until the next's."""
        rows = [self.row(time_s) for time_s in self.heard("event pass ")]
        return [np.arange(*span) for span in pairwise([*rows, len(self.pins.time_ns)])]

    def run_until(self, condition, step="5ms", most=20_000):
        for _ in range(most):
            if condition(self.sim.status()):
                return self.do("")
            self.do(f"@wait {step}")
        raise AssertionError(self.sim.status())

    def finish(self):
        return self.run_until(lambda status: status["state"] in ("idle", "fault"), "100ms", 3000)

    def reach(self, position_mm):
        """Until the carriage is left of there."""
        return self.run_until(lambda status: float(status["position_mm"]) <= position_mm)
