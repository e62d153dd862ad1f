"""How well the carriage tracked the spindle, over every pass of every thread in a trace."""

import math
from itertools import pairwise

import numpy as np

from els.lathe.figures import Lathe
from els_sim.judge.helix import HelixFit
from els_sim.judge.ideal import NO_SAMPLES, Ideal, Samples
from els_sim.judge.infer import LockFinder
from els_sim.judge.recording import Recording
from els_sim.judge.slip import SlipRule
from els_sim.judge.verdict import MOST_PASSES, LockedPass
from els_sim.signals.decode import Ints
from els_text.exact import fraction

_MOST_PROBLEMS = 10


class Tracking:
    def __init__(self, lathe: Lathe | None, timed: bool, plot: Recording | None) -> None:
        self.passes: list[LockedPass] = []
        self.pass_count = 0
        self.problems: list[str] = []
        self.worst: HelixFit | None = None
        self.longest: HelixFit | None = None  # the one that measures the pitch best
        self.drift_steps = 0.0
        self.ideal: Ideal | None = None
        self._lathe, self._timed, self._plot = lathe, timed, plot
        self._finder: LockFinder | None = None
        self._helix: HelixFit | None = None
        self._stretch = self._count = 0
        self.shift_steps = 0.0

    def expect(self, ideal: Ideal | None, claimed: bool) -> None:
        """Begin a new helix. Unless the lock is `claimed` by a wire, it is inferred."""
        self.close()
        self.ideal, lathe = ideal, self._lathe
        if ideal:
            top = float(fraction(lathe.max_steps_per_s)) if lathe and self._timed else math.inf
            self._rule = SlipRule.of(ideal, claimed, top)
            if not claimed:
                self._finder = LockFinder(ideal, bool(lathe and lathe.backlash_steps))

    def follow(self, samples: Samples, stretches: Ints) -> None:
        """`stretches` numbers each sample's locked stretch as the wire shows it, or is 0."""
        if self._finder:
            samples, locked = self._finder.sift(samples)
            stretches = locked.astype(np.int64)
        self._judge(samples, stretches)

    def close(self) -> None:
        if self._finder:
            samples, locked = self._finder.sift(NO_SAMPLES, last=True)
            self._judge(samples, locked.astype(np.int64))
        self._end_pass()
        self._end_helix()
        self._finder, self._stretch = None, 0

    def _judge(self, samples: Samples, stretches: Ints) -> None:
        if self.ideal is None or not len(samples):
            return
        cuts = np.flatnonzero(stretches[1:] != stretches[:-1]) + 1
        for begin, end in pairwise([0, *cuts.tolist(), len(samples)]):
            if stretches[begin] != self._stretch:
                self._end_pass()
                self._stretch = int(stretches[begin])
            if self._stretch:
                if not self._helix:
                    before = samples.count[begin - 1] if begin else self._count
                    ideal = self.ideal.for_spindle(1 if samples.count[begin] >= before else -1)
                    self._helix = HelixFit(ideal, self._rule, self._lathe)
                residual = self._helix.follow(samples[begin:end], self.shift_steps)
                if self._plot:
                    self._plot.add_residuals(samples.time_ns[begin:end], residual)
        self._count = int(samples.count[-1])

    def _end_pass(self) -> None:
        if not self._helix:
            return
        if ended := self._helix.end_pass():
            self.pass_count += 1
            if len(self.passes) < MOST_PASSES:
                self.passes.append(ended[0])
                if self._plot:
                    self._plot.add_pass(*ended, self._helix.ideal, self._lathe)
        if not self._helix.ideal.pitch_steps:
            self._end_helix()

    def _end_helix(self) -> None:
        helix, self._helix = self._helix, None
        if not helix:
            return
        if (problem := helix.problem(self._timed)) and len(self.problems) < _MOST_PROBLEMS:
            self.problems.append(problem)
        if not self.worst or helix.error_steps > self.worst.error_steps:
            self.worst = helix
        if helix.leverage > (self.longest.leverage if self.longest else 0):
            self.longest = helix
        self.drift_steps = max(self.drift_steps, helix.slips.drift_steps, key=abs)
        if self._plot:
            self._plot.end_helix(helix.origin_steps)
