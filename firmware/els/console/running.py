"""The commands that run a cycle. They stay loaded, so that `hold` never waits."""

from els.console.context import Context
from els.errors import Refusal
from els.exact import units
from els.reporter import Pairs
from els.tables import messages as m


def do_go(els: Context, rest: str) -> Pairs:
    cycle = els.require_cycle()
    els.require_state()
    cycle.go()
    return els.state() + cycle.pairs()


def do_hold(els: Context, rest: str) -> Pairs:
    els.require_cycle().hold()
    return els.state() + els.require_cycle().pairs()


def do_again(els: Context, rest: str) -> Pairs:
    cycle, deeper_mm = els.require_cycle(), units.length_mm(rest or "0")
    if deeper_mm < 0:
        raise Refusal(m.AGAIN_MINUS)
    els.require_state()
    cycle.again(deeper_mm)
    return els.state() + cycle.pairs() + [("depth_mm", cycle.plan.depth_mm + cycle.plan.deeper_mm)]
