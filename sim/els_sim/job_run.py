"""`els sim --job`: an operator who touches off, stores a job, and does as it asks."""

from collections.abc import Callable

from els_job import loading
from els_job.planner import Plan
from els_sim.simulation import Simulation

_STAND_OFF_MM = 2.0


def rehearse(
    sim: Simulation,
    plan: Plan,
    options: loading.JobOptions,
    show: Callable[[float], None] = lambda share: None,
    stands_off: bool = True,
) -> None:
    """The plan must be sound. `show` is told how much of it is done.

    The tool begins clear of the work if it `stands_off`, and otherwise on the job's first point.
    """
    assert plan.outline and plan.envelope
    stock, name = options.stock, loading.name_of(plan.program.path)
    z_mm = max(plan.outline.points[0, 0], plan.envelope.clear_mm, stock.end_mm if stock else 0)
    radius_mm = max(
        plan.outline.points[0, 1], plan.envelope.lane_mm, stock.radius_mm if stock else 0
    )
    if sim.lathe.feed_travel() != 1:
        sim.send("pitch 1mm")  # for the half-nut
    z_mm, radius_mm = round(z_mm + _STAND_OFF_MM), round(radius_mm + _STAND_OFF_MM)
    if not stands_off:
        z_mm, radius_mm = plan.outline.points[0]
    sim.send(f"zero {z_mm:.4f}mm")
    sim.send(f"diameter {2 * radius_mm:.4f}mm")
    if stock:
        sim.put_in_stock(stock)
    sim.store_job(name, plan, options.keyway)
    began_ns = sim.now_ns
    sim.on_job_progress = lambda: show(min(1, (sim.now_ns - began_ns) / 1e9 / plan.time_s))
    sim.attend()
    if sim.send(f"job {name}").startswith("ok") and sim.send("go").startswith("ok"):
        sim.wait_until_idle()
        if (status := sim.status())["job_state"] != "done":
            sim.problems.append(f"the job did not get past line {status['line']}")
