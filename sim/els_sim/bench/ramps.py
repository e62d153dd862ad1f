"""The figure of `els bench` for ramps: a whole pass with the spindle at speed, and its return."""

import functools

import numpy as np

from els.core1 import layout as f
from els.lathe.figures import Lathe
from els_sim.bench import figures
from els_sim.bench.figures import Rate
from els_sim.bench.trial import TICK_NS, Inexact, Trial, bench_lathe, ramp_and_hold, step_delays_ns
from els_sim.engines.compiled.engine import CompiledEngine
from els_sim.signals.decode import Ints

LATEST_STEP_NS = 20_000  # counts are taken a few at a time
_PASS_MM = 2
_RAMP_TICKS, _TIMING_TICKS, _PATIENCE_TICKS = 3, 12, 400


def ramp_lathe() -> Lathe:
    """The bench lathe, but so slow to gain speed that a ramp lasts many ticks."""
    return bench_lathe(motor__acceleration="10m/s2")


def _rounded_corner(helix_steps: Ints, ramp_steps: int) -> Ints:
    """max(h, 0), with a parabola from -n to n, to the nearest step."""
    into = np.clip(helix_steps + ramp_steps, 0, 2 * ramp_steps)
    bend = (into * into + 2 * ramp_steps) // (4 * ramp_steps)
    return np.where(helix_steps > ramp_steps, helix_steps, bend)


class RampTrial(Trial[CompiledEngine]):
    """From rest, onto the helix of a spindle that is already at speed, and off it to a limit."""

    def __init__(self, lathe: Lathe, steps_per_s: float) -> None:
        setting_up = ("pitch 27tpi", f"limit left -{_PASS_MM}mm", "limit right 500mm")
        super().__init__(CompiledEngine, lathe, setting_up=setting_up)
        self._counts_per_turn = lathe.counts_per_spindle_turn.floor()
        self.length_steps = (lathe.steps_per_mm * _PASS_MM).floor()
        self.schedule(ramp_and_hold(steps_per_s / self.ratio, _RAMP_TICKS, _PATIENCE_TICKS))
        self.wait(_TIMING_TICKS * TICK_NS)
        self.ask("engage")
        self.await_position(-self.length_steps)

    def await_position(self, position_steps: int) -> None:
        while self.engine.words[f.POSITION] != position_steps:
            self.require_no_fault()
            if self.engine.now_ns > self.edge_ns[-1]:
                raise Inexact("the carriage never arrived")
            self.wait(TICK_NS)
        self.wait(2 * TICK_NS)  # for a step too many
        self.require_no_fault()

    def steps_ns(self, forward: bool) -> Ints:
        """All of one stroke's."""
        step_ns, levels = self.step_edges()
        step_ns = step_ns[self.goes_with_spindle(levels) == forward]
        if len(step_ns) != self.length_steps:
            raise Inexact(f"{len(step_ns)} steps came where {self.length_steps} were due")
        return np.asarray(step_ns)

    def delays_ns(self) -> Ints:
        """Of each step from its edge. Only the ramp's length is the firmware's to choose."""
        step_ns, length = self.steps_ns(True), self.length_steps
        half_way = np.searchsorted(self.edge_ns, step_ns[length // 2]) - length // 2 / self.ratio
        joined = round(half_way / self._counts_per_turn) * self._counts_per_turn
        helix = self.ideal_steps(joined)
        corner = functools.partial(_rounded_corner, ramp_steps=self.engine.words[f.RUN_OUT])
        ideal = np.where(helix < length // 2, corner(helix), length - corner(length - helix))
        due_ns = np.repeat(self.edge_ns, np.diff(ideal).astype(np.intp))
        return step_delays_ns(step_ns, due_ns)


def sustain(lathe: Lathe, steps_per_s: float) -> Ints:
    """Gives the steps' delays. Raises `Inexact` unless ramps of both kinds keep up."""
    trial = RampTrial(lathe, steps_per_s)
    delays_ns = trial.delays_ns()
    if delays_ns.max() > LATEST_STEP_NS:
        raise Inexact(f"a step of a ramp came {delays_ns.max() / 1000:.0f} µs late")
    trial.ask("return")  # by the clock, as a stop brakes, and with the counts still coming
    trial.await_position(0)
    step_ns, steps = trial.steps_ns(False), trial.length_steps // 4
    fastest = steps * 1e9 / (step_ns[steps:] - step_ns[:-steps]).min()
    if fastest < steps_per_s:
        raise Inexact(f"a ramp by the clock could reach only {fastest:,.0f}")
    return delays_ns


def steps_per_s(first: int) -> Rate:
    lathe = ramp_lathe()
    return figures.highest_rate(functools.partial(sustain, lathe), first, lathe.ramp_steps_per_s)
