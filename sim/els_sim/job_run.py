"""`els sim --job`: an operator who touches off, stores a job, and does as it asks."""

from collections.abc import Callable

from els_job import loading
from els_job.planner import Plan
from els_sim.simulation import Simulation

_STAND_OFF_MM = 2.0


def _set_tools_up(sim: Simulation, plan: Plan, z_mm: float, radius_mm: float) -> None:
    """Each tip lies a little differently, and no nearer to the work. The first goes in last."""
    for number, facts in reversed(plan.tools.items()):
        along_mm, across_mm = (number - 1) % 7 * 0.73, (number - 1) % 5 * 0.41
        is_rear = facts is not None and facts.is_rear
        sim.put_in_tool(number, (along_mm, -2 * radius_mm - across_mm if is_rear else across_mm))
        sim.send(f"tool {number} {'rear' if is_rear else 'front'}")
        sim.send(f"touch z {z_mm + along_mm:.4f}mm")
        sim.send(f"touch x {2 * (radius_mm + across_mm):.4f}mm")
    sim.send("park here")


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
    assert plan.envelope
    stock, name, first = options.stock, loading.name_of(plan.program.path), plan.points[0]
    z_mm = max(first[0], plan.envelope.clear_mm, stock.end_mm if stock else 0)
    radius_mm = max(first[1], plan.envelope.lane_mm, stock.radius_mm if stock else 0)
    if sim.status()["tool"] == "none":
        sim.send("tool 1 front")
    if sim.lathe.feed_travel() != 1:
        sim.send("pitch 1mm")  # for the half-nut
    z_mm, radius_mm = round(z_mm + _STAND_OFF_MM), round(radius_mm + _STAND_OFF_MM)
    if not stands_off:
        z_mm, radius_mm = first
    sim.send(f"zero {z_mm:.4f}mm")
    sim.send(f"diameter {2 * radius_mm:.4f}mm")
    if stock:
        sim.put_in_stock(stock)
    if plan.has_stages:
        _set_tools_up(sim, plan, z_mm, radius_mm)
    sim.store_job(name, plan, options.keyway)
    began_ns = sim.now_ns
    sim.on_job_progress = lambda: show(min(1, (sim.now_ns - began_ns) / 1e9 / plan.time_s))
    sim.attend()
    if sim.send(f"job {name}").startswith("ok") and sim.send("go").startswith("ok"):
        sim.wait_until_idle()
        if (status := sim.status())["job_state"] != "done":
            sim.problems.append(f"the job did not get past line {status['line']}")
