"""The figures of `els bench`. docs/performance.md says how each is defined."""

import functools
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from els.core1 import layout as f
from els.lathe.drive import MOST_COUNTS_PER_S
from els.lathe.figures import Lathe
from els_sim.bench.trial import TICK_NS, Inexact, Trial, bench_lathe, ramp_and_hold, steps_per_count
from els_sim.engines.compiled.engine import CompiledEngine
from els_sim.signals.decode import Ints
from els_text.exact import fraction

LATENCY_COUNTS_PER_S = 204_800  # a 1024-line encoder at 3000 rpm
FILTER_US = 1.536  # what `auto` gives that encoder
LATEST_STEP_NS = 10_000
_RAMP_TICKS, _HOLD_TICKS = 3, 8
_RESOLUTION = 200  # a rate is found to within one part in this many
_LATENCY_RUNS, _FILTERED_RUNS, _LATENCY_TICKS = 12, 4, 16
_SWEEP_STEP_NS = 24
_DRIFT_COUNTS = 1_100_000_000  # more than the counter holds, so that it wraps
_BATCH_NS = 10_000


@dataclass(frozen=True)
class Rate:
    per_s: int
    bound: str  # what went wrong just above it


@dataclass(frozen=True)
class Latency:
    least_ns: int
    worst_ns: int
    steps: int

    @classmethod
    def of(cls, latencies_ns: Ints) -> "Latency":
        return cls(int(latencies_ns.min()), int(latencies_ns.max()), len(latencies_ns))


@dataclass(frozen=True)
class Drift:
    steps: int
    counts: int


def sustain(lathe: Lathe, counts_per_s: float, hold_ticks: int = _HOLD_TICKS) -> None:
    """Raises `Inexact` unless the carriage keeps up."""
    trial = Trial(CompiledEngine, lathe)
    trial.turn(ramp_and_hold(counts_per_s, _RAMP_TICKS, hold_ticks))
    due_ns, latencies_ns = trial.latencies_ns()
    if latencies_ns.max() > LATEST_STEP_NS:
        raise Inexact(f"a step came {latencies_ns.max() / 1000:.0f} µs late")
    held = due_ns > due_ns[-1] - hold_ticks * TICK_NS
    by_tick = np.array_split(latencies_ns[held], hold_ticks)
    if by_tick[-1].min() > by_tick[0].min() + 1000:
        raise Inexact("the backlog grew")


def highest_rate(run: Callable[[int], object], first: int, cap: int) -> Rate:
    """Raise the rate from `first`, or lower it, to the last at which `run` is exact."""
    exact, inexact, bound = 0, cap + 1, f"the firmware allows no more than {cap:,}"
    rate = min(first, cap)
    while inexact - exact > max(inexact, first) // _RESOLUTION:
        try:
            run(rate)
            exact = rate
        except Inexact as why:
            inexact, bound = rate, f"at {rate:,} {why}"
        rate = cap if inexact > cap else (exact + inexact) // 2
    return Rate(exact, bound)


def max_steps_per_s(first: int) -> Rate:
    """At nearly a step a count, so that every lap has both to deal with."""
    lathe = bench_lathe()
    ratio = steps_per_count(lathe)
    cap = math.floor(fraction(lathe.max_steps_per_s))
    return highest_rate(lambda rate: sustain(lathe, float(rate / ratio)), first, cap)


def max_counts_per_s(first: int) -> Rate:
    lathe = bench_lathe(encoder_ppr=45_000)
    return highest_rate(lambda rate: sustain(lathe, rate, 4), first, MOST_COUNTS_PER_S)


def latency(runs: int = _LATENCY_RUNS, filter_us: float = 0) -> Latency:
    """Both ways round. Each run meets the counter's and the timer's wrap at another phase."""
    latencies_ns = []
    for run in range(runs):
        forward = run % 2 == 0
        wraps_after = (500 + 37 * run) * (1 if forward else -1)
        engine = functools.partial(CompiledEngine, first_count=-wraps_after & f.WRAP_MASK)
        trial = Trial(engine, bench_lathe(spindle__filter=f"{filter_us}us"), forward)
        trial.turn(ramp_and_hold(LATENCY_COUNTS_PER_S, _RAMP_TICKS, _LATENCY_TICKS) + 83 * run)
        due_ns, delays_ns = trial.latencies_ns()
        latencies_ns.append(delays_ns[due_ns > due_ns[-1] - _LATENCY_TICKS * TICK_NS])
    return Latency.of(np.concatenate(latencies_ns))


def filtered_latency(runs: int = _FILTERED_RUNS) -> Latency:
    return latency(runs, FILTER_US)


def slow_latency(lathe: Lathe | None = None, sweep_step_ns: int = _SWEEP_STEP_NS) -> Latency:
    """One edge a tick, each a little later in its tick, so that some meet the tick head on."""
    trial = Trial(CompiledEngine, lathe or bench_lathe())
    first_ns = trial.engine.next_tick_ns() - trial.engine.now_ns + TICK_NS
    into_tick_ns = np.arange(-4000, (f.TICK_GRACE_US + 8) * 1000, sweep_step_ns, dtype=np.int64)
    trial.turn(first_ns + TICK_NS * np.arange(len(into_tick_ns), dtype=np.int64) + into_tick_ns)
    return Latency.of(trial.latencies_ns()[1])


def drift(counts: int = _DRIFT_COUNTS) -> Drift:
    """Batches go straight into the counter. The last count, on which a step is due, is an edge.

    So the ratio is tested to one count in all those, though it makes few steps.
    """
    lathe = bench_lathe(encoder_ppr=99_999, steps_per_rev=200, spindle__gearing="25:1")
    trial = Trial(CompiledEngine, lathe)
    engine, ratio = trial.engine, trial.ratio
    engine.core0_runs = False  # it would rightly call this an overspeed; core 1's checks stay on
    ideal_steps = math.ceil(counts * ratio) + 1
    total = math.ceil((ideal_steps - Fraction(1, 2)) / ratio)
    to_go, sizes = total - 1, random.Random(0)
    while to_go:
        batch = min(to_go, sizes.randrange(math.floor(1 / ratio)))
        engine.rig.add_counts(batch)
        engine.words[f.LEASE] = 2
        engine.run_until(engine.now_ns + _BATCH_NS)
        to_go -= batch
    trial.wait(_BATCH_NS)
    before = len(trial.step_times_ns()) - (ideal_steps - 1)
    trial.turn(np.array([1], np.int64))
    return Drift(max(before, len(trial.step_times_ns()) - ideal_steps, key=abs), total)
