"""Puts a trace before the decoders, the motor and the ideal, and sums up."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from els.lathe.figures import Lathe
from els.threads.thread import Thread
from els_sim.judge.helix import when
from els_sim.judge.ideal import Ideal
from els_sim.judge.recording import Recording
from els_sim.judge.sampler import Sampler
from els_sim.judge.timing import Timing, stall_problem
from els_sim.judge.tracking import Tracking
from els_sim.judge.verdict import Verdict
from els_sim.lathe.stepper import Stepper
from els_sim.signals.batch import Batch
from els_sim.signals.trace import DIR, ENC_A, ENC_B, LOCKED, STEP, WIRES, Changes
from els_text.exact import fraction

_ALL_WIRES = sum(WIRES.values())
_HANDOVER_NS = 50_000_000  # a lock that outlives its feed by less than this is not the new one's


class Judge:
    """A probe. `wires` are those that the trace has; one that is not `timed` counts samples.

    `sample_ns` is a capture's sample period, by which a measured time may fall short.
    """

    def __init__(
        self,
        lathe: Lathe | None,
        wires: int = _ALL_WIRES,
        timed: bool = True,
        sample_ns: float = 0,
        plot: Recording | None = None,
    ) -> None:
        self._lathe, self._wires, self._timed = lathe, wires, timed
        self._sample_ns, self._plot = sample_ns, plot
        self._has_counts = wires & (ENC_A | ENC_B) == ENC_A | ENC_B
        self._has_steps = bool(wires & STEP)
        self._can_track = self._has_counts and self._has_steps and bool(wires & DIR)
        self._sampler, self._timing = Sampler(), Timing()
        self._tracking = Tracking(lathe, timed, plot)
        drives = lathe and timed and wires & STEP and wires & DIR
        self.stepper = Stepper(lathe, from_rest=False) if lathe and drives else None
        self._expected: deque[tuple[int, Callable[[], None]]] = deque()
        self._batch = Batch()
        self._begin_ns: int | None = None
        self._end_ns = self._levels = 0
        self._old_lock: tuple[int, int] | None = None  # its stretch, and until when it is ignored

    def expect(self, time_ns: int, thread: Thread | None) -> None:
        """From `time_ns` on, `thread` is the ideal, on a new helix. Call it before feeding that."""
        if thread and not self._lathe:
            raise ValueError("a thread has no ratio without a lathe")
        ideal = Ideal.of(thread, self._lathe) if thread and self._lathe else None
        claimed = bool(self._wires & LOCKED)
        self._expected.append((time_ns, lambda: self._switch(time_ns, ideal, claimed)))

    def expect_feed(self, time_ns: int, feed: Thread, heading: int) -> None:
        """A cycle's, which turns the motor that way whichever way the spindle turns."""
        assert self._lathe
        ideal = replace(Ideal.of(feed, self._lathe), heading=heading)
        self._expected.append((time_ns, lambda: self._switch(time_ns, ideal, True)))

    def shift(self, time_ns: int, steps: float) -> None:
        """Passes that begin from now on lie so far beside the helix, as on a thread's flank."""
        self._expected.append((time_ns, lambda: setattr(self._tracking, "shift_steps", steps)))

    def seated(self, time_ns: int, backlash_steps: int) -> None:
        """A scale has shown the screw to bear. The pins do not tell of a hand in the slack."""
        self._expected.append((time_ns, lambda: self._sampler.screw.seat(backlash_steps)))

    def expect_line(self, ratio: float) -> None:
        """With no thread named: judge the stretches that run at `ratio` for straightness."""
        self._expected.append((0, lambda: self._switch(0, Ideal(Fraction(ratio)), False)))

    def feed(self, changes: Changes) -> None:
        levels = changes.levels & np.uint8(self._wires)
        self._batch.add(Changes(changes.time_ns.copy(), levels))
        if self._batch.is_full:
            self.catch_up()

    def catch_up(self) -> None:
        if (changes := self._batch.take()) is None:
            return
        time_ns, levels = changes.time_ns, changes.levels
        while len(time_ns) and self._expected and self._expected[0][0] <= time_ns[-1]:
            cut = np.searchsorted(time_ns, self._expected[0][0])
            self._watch(Changes(time_ns[:cut], levels[:cut]))
            self._expected.popleft()[1]()
            time_ns, levels = time_ns[cut:], levels[cut:]
        self._watch(Changes(time_ns, levels))

    def _switch(self, time_ns: int, ideal: Ideal | None, wire: bool) -> None:
        if self._levels & LOCKED:
            self._old_lock = (self._sampler.locks, time_ns + _HANDOVER_NS)
        self._tracking.expect(ideal if self._can_track else None, wire)

    def _watch(self, changes: Changes) -> None:
        if not len(changes.time_ns):
            return
        if self._begin_ns is None:
            self._begin_ns = int(changes.time_ns[0])
        self._end_ns, self._levels = int(changes.time_ns[-1]), int(changes.levels[-1])
        motion = self._sampler.sample(changes, self._lathe)
        self._timing.measure(motion.steps)
        if self.stepper:
            self.stepper.drive(motion.steps.time_ns, motion.steps.position, changes.time_ns)
        if self._old_lock:
            stretch, until_ns = self._old_lock
            old = (motion.stretches == stretch) & (motion.samples.time_ns < until_ns)
            motion.stretches[old] = 0
        self._tracking.follow(motion.samples, motion.stretches)
        if self._plot:
            self._plot.add_motion(changes, motion)

    def _problems(self) -> list[str]:
        problems = list(self._tracking.problems)
        if self._lathe and self._timed:
            problems += self._timing.problems(self._lathe, self._sample_ns)
        problems += stall_problem(self.stepper, "motor")
        encoder = self._sampler.encoder
        if encoder.first_glitch_ns is not None:
            problems.append(
                f"both encoder lines changed at once{when(encoder.first_glitch_ns, self._timed)}, "
                f"{encoder.glitches} in all, so the count is in doubt: noise, or too slow sampling"
            )
        return problems

    def finish(self) -> Verdict:
        self.catch_up()
        if self._levels & LOCKED:  # the end of the trace ends the lock
            self._watch(
                Changes(np.array([self._end_ns], np.int64), np.array([self._levels ^ LOCKED], "u1"))
            )
        tracking, timing = self._tracking, self._timing
        tracking.close()
        if self._plot:
            self._plot.end_trace(self._lathe, self._wires, self._timed)
        encoder = self._sampler.encoder if self._has_counts else None
        motor = self._sampler.motor if self._has_steps else None
        directed = motor if self._wires & DIR else None
        worst, longest, ideal = tracking.worst, tracking.longest, tracking.ideal
        error_steps = 0.0 if self._can_track and self._wires & LOCKED else None
        error_um = error_steps if self._lathe else None
        if worst:
            ideal, error_steps = worst.ideal, round(worst.error_steps, 6)
            if worst.lathe:
                step_um = 1000 * ideal.gearing / fraction(worst.lathe.steps_per_mm)
                error_um = round(error_steps * step_um, 4)
        ratio = longest.measured_ratio if longest else None
        pitch_mm, backward = None, bool(longest and longest.ideal.backward)
        if longest and longest.lathe and ratio is not None:
            pitch_mm = round(longest.ideal.pitch_mm(ratio, longest.lathe), 6)
        problems = self._problems()
        return Verdict(
            ok=not problems,
            problems=problems,
            duration_s=(self._end_ns - (self._begin_ns or 0)) / 1e9 if self._timed else None,
            counts=encoder.count if encoder else None,
            counts_forward=encoder.forward if encoder else None,
            counts_backward=encoder.backward if encoder else None,
            glitches=encoder.glitches if encoder else None,
            steps=directed.position if directed else None,
            steps_forward=directed.forward if directed else None,
            steps_backward=directed.backward if directed else None,
            top_steps_per_s=timing.top_steps_per_s if self._timed else None,
            shortest_pulse_ns=timing.pulse.ns if self._timed else None,
            shortest_dir_setup_ns=timing.setup.ns if self._timed else None,
            shortest_dir_hold_ns=timing.hold.ns if self._timed else None,
            stalled=self.stepper.stalled if self.stepper else None,
            max_error_steps=error_steps,
            max_error_um=error_um,
            tolerance_steps=ideal.tolerance_steps if ideal else None,
            drift_steps=round(tracking.drift_steps, 3) + 0.0 if error_steps is not None else None,
            measured_steps_per_count=None if ratio is None else round(abs(ratio), 7),
            measured_pitch_mm=pitch_mm,
            measured_hand=None if ratio is None else "left" if (ratio > 0) != backward else "right",
            pass_count=tracking.pass_count,
            passes=tracking.passes,
        )
