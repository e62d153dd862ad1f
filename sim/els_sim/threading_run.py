"""The jobs that `els sim THREAD` runs, done as an operator would do them."""

import math
from dataclasses import dataclass
from fractions import Fraction

from els.lathe.figures import Lathe
from els.threads.pitch import parse_thread
from els.threads.thread import Thread
from els_sim.simulation import Simulation
from els_text.exact import fraction

USUAL_RPM = 300
USUAL_LENGTH_MM = 10
USUAL_PITCHES, _LEAST_LEADS = 10, 6  # of a cycle's thread
_SPIN_UP_S = 0.25
_GENTLE = Fraction(1, 4)  # the share of the carriage's acceleration that a spin-up may ask for


def usual_rpm(top_rpm: int) -> int:
    return max(1, min(USUAL_RPM, top_rpm * 4 // 5))


@dataclass(frozen=True)
class ThreadingRun:
    """With `passes`, so many to a shoulder. Without, one cut with the half-nut closed.

    Or as a `cycle`, in which the cross-slide feeds in: the whole thread.
    """

    text: str  # as the console's `pitch` takes it
    thread: Thread
    rpm: float
    length_mm: Fraction
    passes: int | None
    spin_up_s: float
    cycle: bool = False

    @staticmethod
    def plan(
        lathe: Lathe,
        text: str,
        rpm: float | None,
        length_mm: Fraction | None,
        passes: int | None,
        cycle: bool = False,
    ) -> "ThreadingRun":
        thread = parse_thread(text)
        if rpm is None:
            rpm = usual_rpm(lathe.max_spindle_rpm(thread))
        lead_mm = fraction(thread.lead_mm)
        speed_mm_s = abs(rpm) / 60 * lead_mm
        acceleration = fraction(lathe.acceleration_steps_s2 / lathe.steps_per_mm)
        # A coarse encoder tells of a change of speed late, and all at once.
        coarseness = float(fraction(lathe.steps_per_count(thread) / lathe.steps_per_full_step))
        spin_up_s = max(
            _SPIN_UP_S, speed_mm_s * max(1.0, coarseness / 2) / (acceleration * _GENTLE)
        )
        if cycle:
            usual_mm = max(USUAL_PITCHES * fraction(thread.pitch_mm), _LEAST_LEADS * lead_mm)
            return ThreadingRun(
                text, thread, rpm, length_mm or round(usual_mm, 3), passes, spin_up_s, True
            )
        if length_mm is None:  # long enough to reach the speed; but not minutes of a fine pitch
            usual_mm = min(Fraction(USUAL_LENGTH_MM), 50 * lead_mm)
            length_mm = max(usual_mm, math.ceil(2 * speed_mm_s * spin_up_s / lead_mm) * lead_mm)
        if abs(rpm) > lathe.max_spindle_rpm(thread):
            passes = passes or 1  # so that `engage` meets the speed, and says why not
        return ThreadingRun(text, thread, rpm, length_mm, passes, spin_up_s)

    @property
    def _turns(self) -> float:
        return float(self.length_mm / fraction(self.thread.lead_mm))

    @property
    def top_rpm(self) -> float:
        """Too short a single cut never reaches `rpm`: the spindle must slow before then."""
        if self.passes or self.cycle:
            return self.rpm
        return self.rpm * min(1.0, math.sqrt(self._turns * 60 / abs(self.rpm) / self.spin_up_s))

    def run(self, sim: Simulation) -> None:
        if not _accepted(sim, f"pitch {self.text}"):
            return
        if self.cycle:
            self._run_cycle(sim)
        elif self.passes is None:
            self._cut_once(sim)
        else:
            self._cut_to_shoulder(sim, self.passes)

    def _cut_once(self, sim: Simulation) -> None:
        if _accepted(sim, "engage"):
            sim.run_for(self._turns, self.top_rpm, self.spin_up_s * self.top_rpm / self.rpm)
            sim.wait(50_000_000)
            sim.send("stop")

    @property
    def _leftward(self) -> bool:
        return self.thread.left_hand == (self.rpm < 0)

    @property
    def _end(self) -> str:
        return _typed(-self.length_mm if self._leftward else self.length_mm)

    def _run_cycle(self, sim: Simulation) -> None:
        if self.thread.diameter_mm:
            sim.send("diameter " + _typed(fraction(self.thread.diameter_mm)))
        sim.set_speed(self.rpm, round(_SPIN_UP_S * 1e9))
        sim.wait(50_000_000)
        passes = f" passes {self.passes}" if self.passes else ""
        if _accepted(sim, f"cycle thread to {self._end}{passes}") and _accepted(sim, "go"):
            sim.wait_until_idle()

    def _cut_to_shoulder(self, sim: Simulation, passes: int) -> None:
        if not _accepted(sim, f"limit {'left' if self._leftward else 'right'} {self._end}"):
            return
        sim.set_speed(self.rpm, round(_SPIN_UP_S * 1e9))
        sim.wait(50_000_000)
        starts = self.thread.starts
        for cut in range(passes * starts):
            if cut:
                sim.send("return")
                sim.wait_until_idle()
            if not _accepted(sim, f"engage start {cut % starts + 1}" if starts > 1 else "engage"):
                return
            sim.wait_until_idle()
            if sim.faults:
                return
        sim.send("stop")


def _typed(length_mm: Fraction) -> str:
    return f"{float(length_mm):.6f}".rstrip("0").rstrip(".") + "mm"


def _accepted(sim: Simulation, line: str) -> bool:
    return sim.send(line).startswith("ok")
