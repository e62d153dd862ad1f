"""How fast the simulator runs: the one figure of `els bench` that depends on the computer."""

from time import process_time

from els.lathe.figures import Lathe
from els_sim.bench.trial import Inexact
from els_sim.simulation import Simulation
from els_sim.threading_run import ThreadingRun

THREAD = "M10x1.5"
RUNS = 3


def times_real_time(lathe: Lathe, passes: int | None = None, runs: int = RUNS) -> float:
    """Through a threading cycle and its verdict. The best run is the least disturbed."""
    return round(max(_one_run(lathe, passes) for _ in range(runs)), 1)


def _one_run(lathe: Lathe, passes: int | None) -> float:
    began_s = process_time()
    sim = Simulation(lathe)
    ThreadingRun.plan(lathe, THREAD, None, None, passes, cycle=True).run(sim)
    result = sim.finish()
    if not result.ok:
        raise Inexact(result.problems[0])
    return sim.now_ns / 1e9 / (process_time() - began_s)
