"""The commands that run a cycle or a job. They stay loaded, so that `hold` never waits."""

from els.console.context import Context
from els.errors import Refusal
from els.exact import units
from els.reporter import Pairs
from els.tables import messages as m


def _require_side(els: Context) -> None:
    """Apart, so that its module can go before the cycle's come."""
    from els.console.tooling import require_side

    require_side(els)


def do_cycle(els: Context, rest: str) -> Pairs:
    if els.job and rest:  # first, as there is no room for both
        els.job.require_not_begun()
        els.drop_plan()
    if rest and not els.carriage.tool:
        _require_side(els)
    from els.console.cycling import plan_cycle

    return plan_cycle(els, rest)


def do_go(els: Context, rest: str) -> Pairs:
    plan = els.job or els.require_cycle()
    els.require_state()
    plan.go()
    return els.state() + plan.pairs() + (els.tool() if els.job else [])


def do_hold(els: Context, rest: str) -> Pairs:
    plan = els.job or els.require_cycle()
    plan.hold()
    return els.state() + plan.pairs()


def do_again(els: Context, rest: str) -> Pairs:
    cycle, deeper_mm = els.require_cycle(), units.length_mm(rest or "0")
    if deeper_mm < 0:
        raise Refusal(m.AGAIN_MINUS)
    els.require_state()
    cycle.again(deeper_mm)
    return els.state() + cycle.pairs() + [("depth_mm", cycle.plan.depth_mm + cycle.plan.deeper_mm)]
