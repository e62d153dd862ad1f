"""The cross-slide's motor and screw, and its pulses against its own driver's limits."""

import numpy as np

from els.lathe.drive import Drive
from els_sim.judge.timing import Timing, stall_problem
from els_sim.lathe.stepper import Stepper
from els_sim.signals.batch import Batch
from els_sim.signals.decode import StepDir, with_previous
from els_sim.signals.trace import X_DIR, X_STEP, Changes, across


class CrossSlideJudge:
    """A probe."""

    def __init__(self, drive: Drive) -> None:
        self._drive, self._pins, self._timing = drive, StepDir(), Timing()
        self.stepper = Stepper(drive)
        self._batch = Batch()

    def feed(self, changes: Changes) -> None:
        self._batch.add(changes)
        if self._batch.is_full:
            self.catch_up()

    def catch_up(self) -> None:
        if (changes := self._batch.take()) is None:
            return
        time_ns, levels = changes.time_ns, changes.levels
        own = np.diff(with_previous(levels, None) & (X_STEP | X_DIR)) != 0
        own[[0, -1]] = True
        steps = self._pins.decode(across(Changes(time_ns[own], levels[own])), self._drive)
        self._timing.measure(steps)
        self.stepper.drive(steps.time_ns, steps.position, time_ns)

    def problems(self) -> list[str]:
        found = self._timing.problems(self._drive, 0, "cross_slide")
        found += stall_problem(self.stepper, "cross_slide")
        return [f"on the cross-slide, {problem}" for problem in found]
