"""Where the cycles go: `python -m els_sim.bench.laps` prints the cost of each kind of lap."""

import functools

import numpy as np

from els.core1 import layout as f
from els_sim.bench.trial import TICK_NS, Trial, bench_lathe
from els_sim.engines.compiled.engine import CompiledEngine

_PULSE_NS = 20_000  # time enough for a step to reach its pin


def lap_cycles(encoder_ppr: int = 1000) -> dict[str, int]:
    """The dearest lap of each kind while locked, as a call for one lap less the call itself.

    A call for so many laps never waits for a count, so `idle` is not the endless loop's spin.
    """
    trial = Trial(functools.partial(CompiledEngine, first_count=0), bench_lathe(encoder_ppr))
    trial.turn(np.arange(1, 9, dtype=np.int64) * TICK_NS // 4)
    rig = trial.engine.rig
    step_gpio = trial.engine.controller.pins["step"]
    # The call's own cost is that of one idle lap, less what a second adds. No tick is due in them.
    rig.wait(trial.engine.next_tick_ns() - trial.engine.now_ns + TICK_NS // 4)
    rig.run_laps(0b1)
    call_cycles = 2 * rig.run_laps(0b1) - rig.run_laps(0b11)
    dearest: dict[str, int] = {}
    for moved, wait_ns in [(1, 2 * TICK_NS), (0, 0), (1, 0), (0, 0), (0, 2 * TICK_NS)] * 20:
        rig.wait(wait_ns)
        rig.add_counts(moved)
        tick_at = rig.words[f.TICK_AT]
        cycles = rig.run_laps(1) - call_cycles
        rig.wait(_PULSE_NS)
        stepped = any(edge.gpio == step_gpio for edge in rig.chip.edges())
        work = {"count": moved, "step": stepped, "tick": rig.words[f.TICK_AT] != tick_at}
        kind = "+".join(name for name, done in work.items() if done) or "idle"
        dearest[kind] = max(cycles, dearest.get(kind, 0))
    return dict(sorted(dearest.items(), key=lambda item: item[1]))


if __name__ == "__main__":
    for title, lines in ("0.94 steps a count", 1000), ("1.5 steps a count, spread", 625):
        print(f"cycles a lap at {title}:")
        for name, cost in lap_cycles(lines).items():
            print(f"  {name:<16} {cost:>4}")
