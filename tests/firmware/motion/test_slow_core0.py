"""On the board core 0 takes time, and core 1 does not wait for it."""

from fractions import Fraction

import numpy as np
import pytest

from els.console import commands
from front_panel import Operator
from workshop import COUNTS_PER_TURN, STEPS_PER_MM, Shop


def delay_once(shop, owner, method, delay_ms, meanwhile=lambda: None):
    """The next call of a firmware method begins so much later."""
    original = getattr(owner, method)

    def late(*arguments):
        delattr(owner, method)
        meanwhile()
        for _ in range(5 * delay_ms):
            shop.sim.engine.pause()
        return original(*arguments)

    setattr(owner, method, late)


@pytest.mark.parametrize("wait_ms", range(20, 40, 2))
def test_a_feed_changed_as_the_ramp_begins_is_cut_or_refused(wait_ms):
    shop = Shop(f"feed 0.5mm; @spindle 300; @wait 50ms; engage; @wait {wait_ms}ms; feed 0.05mm")
    feed_mm = Fraction(shop.do("@wait 200ms").ask("status")["lead_mm"])
    began_s = shop.now_s
    ratio = -feed_mm * STEPS_PER_MM / COUNTS_PER_TURN
    assert np.ptp(shop.do("@wait 100ms").pins.errors(ratio, True, began_s)) <= 1


def test_a_limit_is_checked_even_if_the_old_one_s_ramp_begins_meanwhile():
    shop = Shop("pitch 1.5mm; limit left -8mm; engage; @spindle 600 in 400ms; @wait 295ms")
    assert shop.state == "following"
    delay_once(shop, shop.sim.engine.controller.carriage.axis.limits, "step_at", 10)
    assert shop.refusal("limit left -7.7mm") == "too_short"
    assert shop.do("@wait until idle").sim.faults == []


def test_clear_does_not_wipe_a_fault_that_came_a_moment_before():
    shop = Shop("@pin estop on; @pin estop off", driver__alarm="high")
    engine = shop.sim.engine

    def alarm_pulse():
        engine.set_input("alarm", True)
        for _ in range(10):
            engine.pause()
        engine.set_input("alarm", False)

    delay_once(shop, engine.controller.guard, "clear", 1, alarm_pulse)
    assert shop.refusal("clear") == "fault"
    assert shop.ask("status")["position"] == "lost"


@pytest.mark.parametrize("lines", [100, 1024])
@pytest.mark.parametrize("delay_ms", [5, 15, 20, 25, 30, 45, 60, 85, 120])
def test_a_late_order_is_dropped_or_harmless(lines, delay_ms):
    shop = Shop("feed 1mm; @spindle 400; @wait 50ms", spindle__encoder_ppr=lines)
    delay_once(shop, shop.sim.engine.controller.carriage.axis.orders, "follow", delay_ms)
    assert shop.do("engage; @wait 300ms").state == "following"
    shop.assert_sound()


def slow_down(patch, engine, owner, method, delay_ms):
    """Every call from now on ends so much later."""
    original = getattr(owner, method)

    def slow(*arguments):
        try:
            return original(*arguments)
        finally:
            for _ in range(5 * delay_ms):
                engine.pause()

    patch.setattr(owner, method, slow)


@pytest.mark.parametrize("line", [b"status\n", b"no such command\n"])
def test_slow_commands_from_panel_and_console_in_one_round_do_not_stop_a_cut(monkeypatch, line):
    """Each is well within the half second that core 0 may be silent, but no two are."""
    operator = Operator("feed 0.1mm; @spindle 60; @wait 50ms; engage; @wait 300ms")
    engine, controller = operator.sim.engine, operator.sim.engine.controller
    slow_down(monkeypatch, engine, commands, "execute", 350)
    controller.panel._sender.send("up", "feed 0.1mm")
    engine.send(line)
    controller.run_round()
    monkeypatch.undo()
    operator.do("@wait 50ms")
    assert (operator.commands, operator.status("faults")) == (["feed 0.1mm"], "none")


@pytest.mark.parametrize(("part", "method"), [("guard", "update"), ("terminal", "send")])
def test_a_slow_command_and_a_slow_round_do_not_add_up_to_a_fault(monkeypatch, part, method):
    shop = Shop("pitch 1mm; @spindle 60; @wait 50ms; engage; @wait 1500ms")
    engine = shop.sim.engine
    slow_down(monkeypatch, engine, commands, "execute", 350)
    slow_down(monkeypatch, engine, getattr(engine.controller, part), method, 350)
    shop.ask("version")
    monkeypatch.undo()
    assert shop.do("@wait 20ms").state == "following"


def test_one_command_of_more_than_half_a_second_still_stops_a_cut(monkeypatch):
    shop = Shop("pitch 1mm; @spindle 60; @wait 50ms; engage; @wait 1500ms")
    slow_down(monkeypatch, shop.sim.engine, commands, "execute", 550)
    shop.ask("version")
    monkeypatch.undo()
    assert shop.do("@wait 20ms").sim.faults == ["core0_late"]
