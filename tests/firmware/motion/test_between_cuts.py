"""Moves that need no spindle: goto, run, a feed per minute; and releasing the motor."""

from fractions import Fraction

import numpy as np
import pytest

from els.console.caller import Caller
from workshop import STEPS_PER_MM, WORN, Shop

TIGHT = WORN | {"leadscrew__backlash": "0mm"}  # 400 steps a mm, 12 mm/s, 60 mm/s2


def hold(shop, line, seconds):
    return shop.do(f"{line}; @wait 0.25s;" * round(seconds / 0.25))


def steps_per_s(shop, from_s, to_s):
    times_s = shop.pins.step_ns / 1e9
    times_s = times_s[(times_s > from_s) & (times_s < to_s)]
    return (len(times_s) - 1) / (times_s[-1] - times_s[0])


def test_goto_ends_on_the_nearest_step_of_a_place_named_by_zero():
    shop = Shop("jog 1mm; @wait until idle; zero 25.0003mm")
    assert shop.ask("status")["position_mm"] == "25.0003"
    shop.do("goto 0.9in; @wait until idle")
    assert shop.steps == round(STEPS_PER_MM) + round(Fraction("-2.1403") * STEPS_PER_MM)


@pytest.mark.parametrize("acceleration", ["1.3mm/s2", "2mm/s2", "5mm/s2"])
def test_a_motor_too_weak_for_a_fine_ramp_still_ends_its_move_slowly(acceleration):
    weak = {"motor__acceleration": acceleration, "motor__start_rpm": 5}
    shop = Shop("goto 8mm; @wait until idle", **TIGHT | weak)
    shop.assert_sound()
    assert shop.steps == 3200
    assert np.diff(shop.pins.step_ns)[-1] >= 1e9 / (800 * 5 / 60)


def test_zero_at_a_position_leaves_the_limits_on_the_bed():
    shop = Shop("limit left -2mm", **TIGHT)
    assert shop.ask("zero 10mm")["limit_left_mm"] == "8"
    assert shop.refusal("goto 7.9mm") == "past_limit"
    assert shop.refusal("zero 6000mm") == "bad_value"
    assert shop.do("limit right 11mm; goto 8mm; @wait until idle").steps == -800
    assert shop.ask("status")["limit_right_mm"] == "11"


def test_one_limit_is_cleared_and_the_other_stays():
    said = Shop("limit left -2mm; limit right 3mm", **TIGHT).ask("limit right clear")
    assert (said["limit_left_mm"], said["limit_right_mm"]) == ("-2", "none")


def test_a_run_is_smooth_while_its_lines_come_and_stops_by_itself():
    shop = hold(Shop(**TIGHT), "run left 240mm/min", 2)
    last_line_s = shop.sim.console[-1].time_s
    shop.do("@wait 1s").assert_sound()
    assert shop.state == "idle"
    assert np.ptp(shop.pins.speeds(0.05)[3:40]) <= 20
    assert steps_per_s(shop, 0.2, 2) == pytest.approx(1600, rel=1e-4)
    braking_s = 4 / (0.85 * 60)
    assert 0.3 < shop.pins.step_ns[-1] / 1e9 - last_line_s < 0.31 + braking_s


def test_a_run_changes_its_speed_and_its_way_with_ramps():
    shop = Shop(**WORN)
    for line in ("run left", "run left rapid", "run left 0.3mm/min", "run right rapid"):
        hold(shop, line, 1)
    shop.do("stop; @wait until idle").assert_sound()
    assert steps_per_s(shop, 0.5, 1) == pytest.approx(4320 / 4, rel=0.01)
    assert steps_per_s(shop, 1.5, 2) == pytest.approx(4320, rel=0.01)
    assert shop.pins.speeds(0.1)[38] == pytest.approx(4320, rel=0.01)


def test_a_run_ends_on_the_limit_and_a_new_one_that_way_is_refused():
    shop = hold(Shop("limit right 3mm", **TIGHT), "run right rapid", 1.5)
    shop.assert_sound()
    assert (shop.steps, len(shop.heard("event at_limit"))) == (1200, 1)
    assert shop.do("@wait 0.1s").refusal("run right") == "past_limit"


@pytest.mark.parametrize("stopper", ["stop byte", "panel", "fault"])
def test_what_stops_a_run_also_refuses_the_rest_of_its_lines(stopper):
    shop = hold(Shop(**TIGHT), "run left", 0.25)
    if stopper == "stop byte":
        shop.sim.engine.send(b"!")
    elif stopper == "panel":
        Caller(shop.sim.engine.controller._context).reply("stop")
    else:
        shop.do("@pin estop on; @pin estop off")
    for _ in range(6):
        shop.sim.ask("run left")
        shop.do("@wait 0.1s; clear")
    steps = shop.steps
    assert shop.refusal("run left") == "stopped"
    assert shop.do("@wait 0.35s").steps == steps
    assert hold(shop, "run left", 0.25).steps < steps


def test_its_own_stop_lets_a_caller_run_again_at_once():
    shop = Shop("run left; @wait 50ms; stop; run left; @wait 0.1s", **TIGHT)
    assert shop.state == "moving"


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("run left 721mm/min", "too_fast"),
        ("run left 0.1mm/min", "bad_value"),
        ("run left -5mm/min", "bad_value"),
        ("run left 5", "no_unit"),
        ("run up", "usage"),
        ("run in", "not_fitted"),
        ("feed 30ipm", "too_fast"),
        ("feed -5mm/min", "bad_pitch"),
    ],
)
def test_a_speed_that_cannot_be_kept_is_refused(line, name):
    shop = Shop(**TIGHT)
    assert shop.refusal(line) == name
    assert shop.do("@wait 0.1s").steps == 0


def test_a_run_is_refused_in_a_cut():
    assert Shop("pitch 1mm; engage").refusal("run left") == "engaged"


@pytest.mark.parametrize(
    ("feed", "mm_a_minute"), [("50mm/min", 50), ("2ipm", 50.8), ("1.3 mm/min", 1.3), ("9mm/s", 540)]
)
def test_a_feed_per_minute_keeps_its_speed_with_no_spindle(feed, mm_a_minute):
    shop = Shop(f"feed {feed}; engage; @wait 2s", **TIGHT)
    assert shop.steps < 0
    assert steps_per_s(shop, 0.3, 2) == pytest.approx(400 * mm_a_minute / 60, rel=1e-5)


def test_a_feed_per_minute_waits_at_its_limit_and_returns():
    shop = Shop("feed 200mm/min lh; limit right 2mm; engage; @wait until idle", **WORN)
    assert (shop.state, shop.steps, len(shop.heard("event at_limit"))) == ("at_limit", 800, 1)
    shop.do("return; @wait until idle; engage; @wait until idle").assert_sound()
    assert shop.pins.carriage[-1] == 800


def test_a_feed_per_minute_may_be_changed_in_the_cut_but_not_for_one_by_the_turn():
    shop = Shop("feed 600mm/min; engage; @wait 0.5s; feed 0.4mm/min; @wait 2s", **TIGHT)
    assert steps_per_s(shop, 1, 2.5) == pytest.approx(400 * 0.4 / 60, rel=1e-3)
    shop.do("feed 600mm/min; @wait 0.5s").pins.assert_within_motor_limits()
    assert [shop.refusal(line) for line in ("feed 0.1mm", "feed 9mm/min lh")] == ["engaged"] * 2


def test_waiting_for_a_feed_per_minute_with_no_limit_is_called_endless():
    assert "never rest" in Shop("feed 5mm/min; engage; @wait until idle").result.problems[0]


def test_a_feed_per_minute_is_kept_over_a_restart():
    said = Shop("feed 2ipm lh; @power-cut").ask("status")
    assert [said[key] for key in ("thread", "hand", "per_minute_mm")] == ["2ipm", "left", "50.8"]


def test_ipr_is_inches_a_turn():
    assert Shop().ask("feed 0.004ipr")["lead_mm"] == "0.1016"


def test_a_reversed_power_feed_turns_the_motor_the_other_way_for_every_move():
    shop = Shop("limit left -1mm; feed 0.2mm", leadscrew__feed_reversed="true", **TIGHT)
    assert shop.ask("status")["drive"] == "feed_shaft"
    shop.do("set name other; @spindle 300 in 0.2s; engage; @wait until idle")
    assert (shop.steps, shop.carriage_mm) == (400, pytest.approx(-1))
    shop.do("jog 0.5mm; @wait until idle; pitch 1mm; jog 0.5mm; @wait until idle").assert_sound()
    assert (shop.steps, shop.carriage_mm) == (400, pytest.approx(0))


def test_release_with_no_scale_loses_the_position_and_says_so():
    shop = Shop("pitch 1mm; pickup; limit left -1mm")
    said = shop.ask("release")
    assert (said["driver"], said["position"], said["helix"]) == ("off", "lost", "none")
    assert not shop.do("set driver.pulse 3us").sim.engine.driver_is_on


def test_the_next_move_wakes_the_driver_and_gives_it_time():
    shop = Shop("release; @wait 0.1s; jog 1mm; @wait until idle", **TIGHT)
    assert (shop.steps, shop.ask("status")["driver"]) == (400, "on")
    assert shop.pins.step_ns[0] > 0.3e9


def test_a_run_is_never_idle_between_waking_the_driver_and_setting_off():
    shop = Shop("release; run left; @wait 190ms", **TIGHT)
    assert {shop.state for _ in range(60)} == {"moving"}
    assert shop.do("").steps < 0


def test_a_stop_while_the_driver_wakes_leaves_it_off():
    shop = Shop("release")
    shop.sim.engine.send(b"jog 1mm\n")
    shop.do("@wait 0.1s")
    shop.sim.engine.send(b"!")
    assert (shop.do("@wait 0.5s").steps, shop.sim.engine.driver_is_on) == (0, False)


def test_release_is_refused_in_a_cut():
    assert Shop("pitch 1mm; engage").refusal("release") == "engaged"


def test_a_run_that_may_not_turn_round_stops_and_does_not_go_on_the_old_way():
    shop = Shop("limit right here; release; run left rapid; @wait 100ms")  # the driver is waking
    assert shop.refusal("run right rapid") == "past_limit"
    assert shop.do("@wait 1s").carriage_mm == 0


def test_the_status_tells_which_marks_date_from_before_a_lost_position():
    def marks(lines):
        status = shop.do(lines).ask("status")
        return status["zero"], status["stale_limits"]

    shop = Shop()
    assert marks("pitch 1mm; limit left -5mm; limit right 5mm") == ("none", "none")
    assert marks("zero") == ("set", "none")
    assert marks("release") == ("lost", "left,right")
    assert marks("limit right here; engage; @wait 300ms; stop") == ("lost", "left")
    assert "event stale_limits" in shop.unasked
    assert marks("zero; limit left clear") == ("set", "none")
    assert marks("limit left -1mm") == ("set", "none")


def test_the_status_tells_where_return_goes():
    shop = Shop("pitch 1mm; limit left -1mm; zero 3mm; limit left 1mm")
    assert shop.ask("status")["return_mm"] == "none"
    shop.do("@spindle 300 in 100ms; engage; @wait until idle; limit right 2.5mm")
    told_mm = float(shop.ask("status")["return_mm"])
    assert shop.do("return; @wait until idle").carriage_mm + 3 == pytest.approx(told_mm, abs=1e-3)
    assert told_mm == pytest.approx(2.5, abs=0.001)


def test_the_status_tells_whether_a_latched_emergency_stop_is_still_open():
    shop = Shop("@pin estop on; @wait 10ms")
    assert shop.ask("status")["estop"] == "open"
    assert shop.do("@pin estop off; @wait 10ms").ask("status")["estop"] == "closed"
    assert "estop" not in shop.do("clear").ask("status")
