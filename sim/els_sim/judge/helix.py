"""The passes that should share one groove, and how far they stray from it."""

import math

import numpy as np

from els.lathe.figures import Lathe
from els_sim.judge.ideal import Floats, Ideal, Samples
from els_sim.judge.slip import SlipRule, SlipWatch
from els_sim.judge.verdict import LockedPass
from els_text.exact import fraction

_FLOAT_NOISE_STEPS = 1e-6


class _Stretch:
    """The running sums of one pass, for its least-squares line."""

    def __init__(self, first: Samples, pitches: int, shift_steps: float) -> None:
        self.pitches, self.shift_steps = pitches, shift_steps
        self.begin_ns = self.end_ns = int(first.time_ns[0])
        self.begin_steps = self.end_steps = int(first.carriage[0])
        self._begin_count = int(first.count[0])
        self.size = 0
        self._sums = np.zeros(4)

    def add(self, samples: Samples, residual: Floats) -> None:
        x = (samples.count - self._begin_count).astype(float)
        self._sums += (x.sum(), residual.sum(), (x * x).sum(), (x * residual).sum())
        self.size += len(samples)
        self.end_ns, self.end_steps = int(samples.time_ns[-1]), int(samples.carriage[-1])

    def fit(self) -> tuple[float, float, float]:
        """The mean residual, the counts' sum of squares, and that of their products."""
        x, y, xx, xy = self._sums.tolist()
        return y / self.size, xx - x * x / self.size, xy - x * y / self.size


class HelixFit:
    """The pins do not tell the origin, so it is put in the middle of the residuals' range."""

    def __init__(self, ideal: Ideal, rule: SlipRule, lathe: Lathe | None) -> None:
        self.ideal, self.lathe = ideal, lathe
        self.slips = SlipWatch(ideal, rule)
        self.leverage = self._covariance = 0.0  # of the counts, summed over the passes
        self._least, self._most = math.inf, -math.inf
        self._strayed_ns: int | None = None
        self._datum: float | None = None  # the first residual; the others are taken from it
        self._first_mean: float | None = None
        self._stretch: _Stretch | None = None
        self._beside_steps = 0.0

    @property
    def error_steps(self) -> float:
        return (self._most - self._least) / 2

    @property
    def origin_steps(self) -> float:
        return (self._most + self._least) / 2

    @property
    def measured_ratio(self) -> float:
        return float(self.ideal.ratio) + self._covariance / self.leverage

    def follow(self, samples: Samples, beside_steps: float = 0.0) -> Floats:
        """Take more of the current pass, or begin one so far beside it. Gives the residuals."""
        residual = self.ideal.residual(samples)
        if self._datum is None:
            self._datum = float(residual[0]) - beside_steps
        if self._stretch is None:
            pitch = self.ideal.pitch_steps or 0
            datum = self._datum + beside_steps
            pitches = round((residual[0] - datum) / float(pitch)) if pitch else 0
            self._stretch = _Stretch(samples, pitches, datum + float(pitches * pitch))
            self.slips.new_pass()
            if beside_steps != self._beside_steps:
                self._beside_steps = beside_steps
                self.slips.forget_origin()
        residual -= self._stretch.shift_steps
        self._stretch.add(samples, residual)
        self.slips.watch(samples, residual)

        least, most = min(self._least, residual.min()), max(self._most, residual.max())
        widest = 2 * self.ideal.tolerance_steps + _FLOAT_NOISE_STEPS
        if most - least > widest and self._strayed_ns is None:
            highs = np.maximum(np.maximum.accumulate(residual), self._most)
            lows = np.minimum(np.minimum.accumulate(residual), self._least)
            self._strayed_ns = int(samples.time_ns[(highs - lows > widest).argmax()])
        self._least, self._most = float(least), float(most)
        return residual

    def end_pass(self) -> tuple[LockedPass, float] | None:
        """The pass, if the spindle turned in it, and the residual that it was measured from."""
        stretch, self._stretch = self._stretch, None
        if stretch is None or stretch.size < 2:
            return None
        mean, leverage, covariance = stretch.fit()
        self.leverage += leverage
        self._covariance += covariance
        if self._first_mean is None:
            self._first_mean = mean
        begin_mm = end_mm = rpm = None
        if self.lathe:
            step_mm = self.ideal.gearing / fraction(self.lathe.steps_per_mm)
            begin_mm = round(float(stretch.begin_steps * step_mm), 6)
            end_mm = round(float(stretch.end_steps * step_mm), 6)
            turns = (stretch.size - 1) / fraction(self.lathe.counts_per_spindle_turn)
            rpm = round(float(turns * 60 * 10**9 / max(stretch.end_ns - stretch.begin_ns, 1)), 2)
        found = LockedPass(
            begin_s=stretch.begin_ns / 1e9,
            end_s=stretch.end_ns / 1e9,
            begin_steps=stretch.begin_steps,
            end_steps=stretch.end_steps,
            begin_mm=begin_mm,
            end_mm=end_mm,
            rpm=rpm,
            start=1 + -stretch.pitches % self.ideal.starts,  # each lies a pitch nearer the chuck
            offset_steps=round(mean - self._first_mean, 3) + 0.0,
        )
        return found, stretch.shift_steps

    def problem(self, timed: bool) -> str | None:
        line = "helix" if self.ideal.pitch_steps else "line"
        if self._strayed_ns is not None:
            return (
                f"the carriage strayed {self.error_steps:.2f} steps from the {line}, where "
                f"{self.ideal.tolerance_steps:.3g} is allowed{when(self._strayed_ns, timed)}"
            )
        if self.slips.slip_ns is not None:
            return (
                f"the carriage slipped {self.slips.slip_steps:.2f} steps along the {line}"
                f"{when(self.slips.slip_ns, timed)}, as when a count or a step is lost"
            )
        return None


def when(time_ns: int, timed: bool) -> str:
    return f" (at {time_ns / 1e9:.4f} s)" if timed else f" (at sample {time_ns})"
