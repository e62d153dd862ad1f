"""Where change gears would have put the carriage."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from els.lathe.figures import Lathe
from els.threads.thread import Thread
from els_sim.signals.decode import Ints
from els_text.exact import fraction

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Samples:
    """What stood just before each count edge: by then the steps of the last count are made."""

    time_ns: Ints
    count: Ints
    carriage: Ints

    def __len__(self) -> int:
        return len(self.count)

    def __getitem__(self, which: slice | NDArray[np.intp]) -> "Samples":
        return Samples(self.time_ns[which], self.count[which], self.carriage[which])

    def __add__(self, more: "Samples") -> "Samples":
        return Samples(
            np.concatenate((self.time_ns, more.time_ns)),
            np.concatenate((self.count, more.count)),
            np.concatenate((self.carriage, more.carriage)),
        )


NO_SAMPLES = Samples(*np.zeros((3, 0), np.int64))


def geared(thread: Thread | None) -> Thread | None:
    """The thread, unless it is a feed per minute: no change gears could cut that."""
    return None if thread and thread.per_minute_mm else thread


@dataclass(frozen=True)
class Ideal:
    """carriage = origin + ratio · count, where a thread's origin is known modulo its pitch."""

    ratio: Fraction  # steps a count; negative for a right hand, unless `backward`
    pitch_steps: Fraction | None = None  # None: no helix, so each pass has its own origin
    starts: int = 1
    gearing: Fraction = Fraction(1)  # true travel over the half-nut's, for a power feed
    backward: bool = False  # that power feed runs against the half-nut
    heading: int = 0  # of a cycle's feed, whose hand is settled only by `for_spindle`

    @classmethod
    def of(cls, thread: Thread, lathe: Lathe) -> "Ideal":
        """Worked out afresh, so that a fault in the firmware's own ratio would show."""
        gearing = fraction(lathe.feed_gearing) if thread.is_feed else Fraction(1)
        screw_turns = fraction(thread.pitch_mm) / fraction(lathe.screw_pitch_mm) / gearing
        pitch_steps = screw_turns * fraction(lathe.steps_per_screw_turn)
        ratio = pitch_steps * thread.starts / fraction(lathe.counts_per_spindle_turn)
        backward = thread.is_feed and lathe.feed_reversed
        return cls(
            ratio if thread.left_hand != backward else -ratio,
            None if thread.is_feed else pitch_steps,
            thread.starts,
            gearing,
            backward,
        )

    def for_spindle(self, way: int) -> "Ideal":
        return replace(self, ratio=abs(self.ratio) * self.heading * way) if self.heading else self

    @property
    def steps_per_count(self) -> float:
        return abs(float(self.ratio))

    @property
    def tolerance_steps(self) -> float:
        """One step; or, where a count is more, a count and the half that a reversal may add."""
        return 1.0 if abs(self.ratio) < 1 else 1.5 * self.steps_per_count

    def residual(self, samples: Samples) -> Floats:
        """carriage − ratio · count. Whole periods of the ratio cancel in integers: no drift."""
        steps, counts = self.ratio.numerator, self.ratio.denominator
        if max(abs(steps), counts) >= 2**62:  # no trace is one period long
            return samples.carriage - samples.count * float(self.ratio)
        periods = np.sign(samples.count) * (np.abs(samples.count) // counts)
        rest = samples.count - periods * counts
        whole: Ints = samples.carriage - periods * steps
        return np.asarray(whole - rest * float(self.ratio))

    def pitch_mm(self, ratio: float, lathe: Lathe) -> float:
        """The pitch that a measured `ratio` cuts."""
        mm_a_turn = fraction(lathe.counts_per_spindle_turn) / fraction(lathe.steps_per_mm)
        return abs(ratio) * float(mm_a_turn * self.gearing) / self.starts
