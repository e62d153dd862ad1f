"""The figures of `els bench --board`: those that need core 0 to run on the chip too."""

import functools
from dataclasses import asdict, dataclass

import numpy as np

from els_build import contents, image
from els_sim.bench import heap
from els_sim.bench.figures import LATENCY_COUNTS_PER_S, Latency
from els_sim.bench.trial import TICK_NS, Inexact, Trial, bench_lathe, ramp_and_hold
from els_sim.engines.chip.engine import ChipEngine
from els_sim.signals.trace import LOCKED

_MS = 1_000_000
_BUSY_TICKS = 120  # long enough for the panel to be redrawn
_STOPS = 4
_PATIENCE_MS = 1000
_FLOOD_LINE, _FLOOD_LINES = b"status\n", 73  # enough to fill MicroPython's input buffer

# The firmware as it is, but that it collects garbage after every round while the spindle runs.
_MAIN = b"""
import gc
from els import boot
class Collecting(boot.Controller):
    def run_round(self):
        super().run_round()
        if self.spindle.counts_per_s > 100_000:
            gc.collect()
boot.Controller = Collecting
boot.run()
"""


@dataclass(frozen=True)
class BoardFigures:
    micropython: str
    busy_latency_us: float
    busy_jitter_us: float
    stop_ms: float
    flooded_stop_ms: float
    ready_ms: int
    fitted_ready_ms: int
    free_heap_bytes: int
    cycle_heap_bytes: int
    largest_free_bytes: int
    least_free_heap_bytes: int
    job_heap_bytes: int
    most_names: int


def measure(busy_ticks: int = _BUSY_TICKS, stops: int = _STOPS) -> BoardFigures:
    stock, lathe = image.find(), bench_lathe(panel__type="tm1638")
    files = contents.firmware_files() | contents.lathe_files(lathe) | {contents.MAIN: _MAIN}
    trial = Trial(functools.partial(ChipEngine, flash=stock.with_files(files)), lathe)
    ready_ns = trial.engine.chip.time_ns - trial.engine.now_ns
    stop_ns = 0
    for attempt in range(stops):
        trial.wait(10 * _MS + attempt * 1_300_000)  # at another point of core 0's round each time
        stop_ns = max(stop_ns, _stop_ns(trial))
        trial.ask("engage")
    latency = _busy_latency(trial, busy_ticks)
    trial.engine.send(_FLOOD_LINE * _FLOOD_LINES)
    flooded_stop_ns = _stop_ns(trial)
    return BoardFigures(
        micropython=stock.version,
        busy_latency_us=latency.worst_ns / 1000,
        busy_jitter_us=(latency.worst_ns - latency.least_ns) / 1000,
        stop_ms=round(stop_ns / _MS, 1),
        flooded_stop_ms=round(flooded_stop_ns / _MS, 1),
        ready_ms=ready_ns // _MS,
        **asdict(heap.measure(stock)),
    )


def _busy_latency(trial: Trial[ChipEngine], ticks: int) -> Latency:
    """The spindle runs up and down again, and each line that is answered brings another."""
    up_ns = ramp_and_hold(LATENCY_COUNTS_PER_S, 3, ticks // 2)
    trial.schedule(np.concatenate((up_ns, 2 * up_ns[-1] - up_ns[-2::-1])))
    answered = trial.said.count("\n") - _FLOOD_LINES
    while trial.engine.now_ns < trial.edge_ns[-1] + TICK_NS:
        trial.engine.send(_FLOOD_LINE * (trial.said.count("\n") - answered))
        answered = trial.said.count("\n")
        trial.wait(TICK_NS)
    due_ns, latencies_ns = trial.latencies_ns()
    at_speed = (due_ns > due_ns[0] + 3 * TICK_NS) & (due_ns < due_ns[-1] - 3 * TICK_NS)
    return Latency.of(latencies_ns[at_speed])


def _stop_ns(trial: Trial[ChipEngine]) -> int:
    """`locked` falls in the tick in which core 1 lets go of the spindle and begins to brake."""
    sent_ns = trial.engine.now_ns
    if not trial.trace()[1][-1] & LOCKED:
        raise Inexact("the carriage was not locked before the stop")
    trial.engine.send(b"!")
    for _ in range(_PATIENCE_MS):
        trial.wait(_MS)
        time_ns, levels = trial.trace()
        if not levels[-1] & LOCKED:
            return int(time_ns[np.flatnonzero(levels & LOCKED)[-1] + 1]) - sent_ns
    raise Inexact("! did not stop the carriage")
