"""The figures of `els bench` for a lathe with a cross-slide."""

import functools
import math
from fractions import Fraction

import numpy as np

from els.lathe.figures import Lathe
from els_sim.bench import figures
from els_sim.bench.figures import Latency, Rate
from els_sim.bench.trial import TICK_NS, Inexact, Trial, bench_lathe, ramp_and_hold, step_delays_ns
from els_sim.engines.compiled.engine import CompiledEngine
from els_sim.signals.decode import Ints
from els_sim.signals.trace import X_DIR, X_STEP
from els_text.exact import fraction

LATENCY_STEPS_PER_S = 150_000
LATEST_STEP_NS = 20_000  # a step may wait for both axes' ticks
_FEED_MM = Fraction(24, 25)
_SURFACE_FEED_MM = _FEED_MM * Fraction(362, 256)  # √2, as the firmware rounds it
_SLOW_COUNTS_PER_S = 1000
_SLOW_COUNTS = 2 * _FEED_MM.denominator  # the pattern of steps, twice over
_PATIENCE_COUNTS = 1000
_RAMP_TICKS, _HOLD_TICKS, _LATENCY_TICKS = 3, 8, 32
_SWEEP_STEP_NS = 96


def two_axis_lathe(**others: str) -> Lathe:
    """The bench lathe, with a cross-slide just like its carriage."""
    values = bench_lathe().values
    keys = ("steps_per_rev", "max_rpm", "acceleration")
    slide = {f"cross_slide__{key}": values[f"motor.{key}"] for key in keys}
    slide["cross_slide__pitch"] = values["leadscrew.pitch"]
    return bench_lathe(1000, 8000, **slide | others)


class ConeTrial(Trial[CompiledEngine]):
    """A turning cycle in mid-cut, with a step of X for each of Z. Its spindle is still slow."""

    def __init__(self, lathe: Lathe) -> None:
        cycle = "cycle turn to -20mm diameter 50mm taper -2:1 cut 20mm finish 0mm clear 0.001mm"
        setting_up = (f"feed {float(_SURFACE_FEED_MM)}mm", "diameter 50mm", cycle, "go")
        super().__init__(CompiledEngine, lathe, setting_up=setting_up, lead_mm=_FEED_MM)
        while len(self.step_times_ns()) < _SLOW_COUNTS:
            if len(self.edge_ns) > _PATIENCE_COUNTS:
                raise Inexact(f"the cycle never began to cut: '{self.said.splitlines()[-1]}'")
            self.turn(
                np.arange(1, 9, dtype=np.int64) * (10**9 // _SLOW_COUNTS_PER_S) - TICK_NS // 8
            )

    def delays_ns(self, slow_steps: int) -> tuple[Ints, Ints]:
        """Of each axis's later steps, from their edges. The last slow ones show the phase."""
        z_ns, (x_ns, levels) = self.step_times_ns(), self.step_edges(X_STEP)
        x_ns, levels = x_ns[x_ns > z_ns[0]], levels[x_ns > z_ns[0]]
        if (levels & X_DIR).any():
            raise Inexact("a step of X went the wrong way")
        steps, counts = self.ratio.as_integer_ratio()
        pattern = np.searchsorted(self.edge_ns, z_ns[slow_steps - steps : slow_steps]) - 1
        if np.ptp(pattern * steps - np.arange(steps, dtype=np.int64) * counts) >= steps:
            raise Inexact("the slow steps were not on one line")
        edges = (
            pattern
            + counts * np.arange(1, len(self.edge_ns) // counts + 2, dtype=np.int64)[:, None]
        ).ravel()
        due_ns = self.edge_ns[edges[edges < len(self.edge_ns)]]
        z_delays_ns = step_delays_ns(z_ns[slow_steps:], due_ns, " of Z")
        return z_delays_ns, step_delays_ns(x_ns[slow_steps:], due_ns, " of X")


def sustain(lathe: Lathe, steps_per_s: float, hold_ticks: int = _HOLD_TICKS) -> tuple[Ints, Ints]:
    """Gives the delays of Z and of X. Raises `Inexact` unless both keep up."""
    cone = ConeTrial(lathe)
    slow_steps = len(cone.step_times_ns())
    cone.turn(ramp_and_hold(float(steps_per_s / cone.ratio), _RAMP_TICKS, hold_ticks))
    z_ns, x_ns = cone.delays_ns(slow_steps)
    held_steps = int(steps_per_s * hold_ticks * TICK_NS / 1e9)
    for axis, delays_ns in ("Z", z_ns), ("X", x_ns):
        if delays_ns.max() > LATEST_STEP_NS:
            raise Inexact(f"a step of {axis} came {delays_ns.max() / 1000:.0f} µs late")
        by_tick = np.array_split(delays_ns[-held_steps:], hold_ticks)
        if by_tick[-1].min() > by_tick[0].min() + 1000:
            raise Inexact(f"the backlog of {axis} grew")
    return z_ns, x_ns


def steps_per_s(first: int) -> Rate:
    lathe = two_axis_lathe()
    cap = math.floor(fraction(lathe.max_steps_per_s))
    return figures.highest_rate(functools.partial(sustain, lathe), first, cap)


def latency() -> Latency:
    """The carriage's, while the cross-slide makes as many steps."""
    return Latency.of(sustain(two_axis_lathe(), LATENCY_STEPS_PER_S, _LATENCY_TICKS)[0])


def resting_latency() -> Latency:
    """The carriage's when slow, while the cross-slide rests."""
    return figures.slow_latency(two_axis_lathe(), _SWEEP_STEP_NS)
