"""`hold`, stops, faults and a spindle that stops or reverses, in the middle of a cycle."""

import numpy as np
import pytest

from cycling import depth_mm, thread_passes, touched_off

IDLE = "@wait until idle"
ALARMS = {"driver__alarm": "high", "cross_slide__alarm": "high"}


def in_a_pass(name="wm180", options="", at_mm=-3, **changes):
    shop = touched_off(name, before="pitch 1.5mm; @spindle 300 in 0.3s", **changes)
    return shop.do(f"cycle thread to -12mm passes 2 spring 0 {options}; go").reach(at_mm)


def steps_since(shop, time_ns):
    return [np.count_nonzero(pins.step_ns > time_ns) for pins in (shop.pins, shop.x_pins)]


def assert_comes_out_first(shop, since_ns):
    z_row = np.flatnonzero(shop.pins.rise & (shop.pins.time_ns > since_ns))[0]
    assert depth_mm(shop)[z_row] == pytest.approx(-0.5)


def test_status_tells_the_pass_and_other_commands_wait_for_the_end():
    shop = in_a_pass()
    status = shop.ask("status")
    wanted = {"state": "following", "cycle": "thread", "pass": "1", "passes": "2"}
    assert {key: status[key] for key in wanted} == wanted
    lines = (
        "jog 1mm",
        "jog x 1mm",
        "engage",
        "pitch 1mm",
        "limit left -5mm",
        "limit in here",
        "go",
    )
    lines += ("again", "cycle off", "release", "diameter 5mm", "set motor.max_rpm 100", "run out")
    assert {shop.refusal(line) for line in lines} == {"busy"}
    status = shop.do(IDLE).ask("status")
    assert (status["cycle_state"], "pass" in status, status["limit_left_mm"]) == (
        "done",
        False,
        "none",
    )


@pytest.mark.parametrize("options", ["", "groove"])
def test_hold_pulls_out_along_the_groove_and_go_cuts_that_pass_again(options):
    shop = in_a_pass(options=options).do(f"hold; {IDLE}")
    assert shop.events("cycle_held") == [{"pass": "1", "passes": "2", "cause": "hold"}]
    assert (shop.z_mm[-1], depth_mm(shop)[-1]) == pytest.approx((0, -0.5))
    assert shop.z_mm.min() > -7
    held_ns = shop.sim.now_ns
    assert steps_since(shop.do("@wait 1s"), held_ns) == [0, 0]
    shop.do(f"go; {IDLE}")
    assert [event["pass"] for event in shop.events("pass")] == ["1", "1", "2"]
    shop.assert_sound()


def test_if_the_spindle_stops_the_cycle_waits_in_the_groove():
    shop = in_a_pass().do("@spindle 0 in 0.3s; @wait 0.3s")
    stopped_ns, deep_mm = shop.sim.now_ns, depth_mm(shop)[-1]
    assert steps_since(shop.do("@wait 2s"), stopped_ns) == [0, 0]
    assert (deep_mm > 0.5, shop.state) == (True, "following")
    shop.do(f"@spindle 300 in 0.3s; {IDLE}")
    assert [np.ptp(one.depths_mm) for one in thread_passes(shop, 1.5, -12)] == [0, 0]
    shop.assert_sound()


def test_hold_takes_the_tool_straight_out_of_a_standing_thread():
    shop = in_a_pass().do("@spindle 0 in 0.3s; @wait 0.3s")
    stopped_ns = shop.sim.now_ns
    shop.do(f"hold; {IDLE}")
    z_row = np.flatnonzero(shop.pins.rise & (shop.pins.time_ns > stopped_ns))[0]
    assert depth_mm(shop)[z_row] == pytest.approx(-0.5)
    shop.assert_sound()


@pytest.mark.parametrize("name", ["nanoels-h4", "wm180"])
@pytest.mark.parametrize("before_the_end_mm", [4.5, 3.5, 2.5, 1.8])
def test_a_spindle_that_brakes_hard_in_the_pull_out_is_no_fault(name, before_the_end_mm):
    """As hard as the carriage can follow, which the cam would pass on many times over."""
    shop = in_a_pass(name, at_mm=-12 + before_the_end_mm)
    shop.do(f"@spindle 0 in {0.16 if name == 'nanoels-h4' else 0.04}s; @wait 0.5s")
    shop.do(f"@spindle 300 in 1s; {IDLE}")
    assert len(shop.events("cycle_done")) == 1
    shop.assert_sound()


def test_no_tool_is_fed_into_standing_work():
    shop = touched_off(before="pitch 1.5mm").do(
        "cycle thread to -12mm passes 1 spring 0; go; @wait 2s"
    )
    assert (shop.state, depth_mm(shop)[-1], shop.events("pass")) == ("waiting", -0.5, [])
    shop.do(f"@spindle 300 in 2s; {IDLE}")
    assert len(shop.events("cycle_done")) == 1
    shop.assert_sound()


def test_a_spindle_that_reverses_in_a_pass_holds_the_cycle():
    shop = in_a_pass().do(f"@spindle -300 in 1s; {IDLE}")
    assert [event["cause"] for event in shop.events("cycle_held")] == ["wrong_way"]
    assert (shop.z_mm.max(), shop.z_mm[-1], depth_mm(shop)[-1]) == pytest.approx((0, 0, -0.5))
    shop.assert_sound()


def test_a_spindle_that_is_too_fast_for_the_next_pass_is_a_fault_with_the_tool_clear():
    shop = touched_off(before="pitch 1.5mm").do("cycle thread to -3mm; go; @spindle 900 in 0.3s")
    (fault,) = [line for line in shop.do("@wait 1s").unasked if line.startswith("fault")]
    assert fault.startswith("fault too_short: the run-in, the run-out and one full thread need")
    assert depth_mm(shop)[shop.row(0.3) :].max() <= 0


@pytest.mark.parametrize("word", ["go", "hold"])
@pytest.mark.parametrize("stop", ["stop", "@pin estop on; @wait 0.3s; @pin estop off; clear"])
def test_after_a_stop_nothing_moves_until_asked_and_then_the_tool_comes_out_first(stop, word):
    shop = in_a_pass()
    stopped_ns = shop.sim.now_ns
    shop.do(f"{stop}; @wait 0.3s")
    rested_ns = shop.sim.now_ns
    assert steps_since(shop, stopped_ns)[1] == 0
    for line in (
        "jog 1mm",
        "return",
        "engage",
        "jog x -0.1mm",
        "run right",
        "cycle thread to -12mm",
    ):
        assert shop.refusal(line) == "in_the_work"
    assert steps_since(shop.do("@wait 1s"), rested_ns) == [0, 0]
    assert_comes_out_first(shop.do(f"{word}; {IDLE}"), rested_ns)
    assert shop.ask("status")["cycle_state"] == ("done" if word == "go" else "held")


def test_once_the_tool_is_jogged_out_the_carriage_is_free():
    shop = in_a_pass().do(f"stop; jog x 1mm; {IDLE}; return; {IDLE}; jog x -2mm; {IDLE}")
    assert shop.z_mm[-1] == 0


def test_a_limit_that_keeps_the_tool_in_the_work_keeps_the_carriage_still():
    shop = in_a_pass().do("stop; limit out here; @wait 0.1s")
    rested_ns = shop.sim.now_ns
    assert shop.refusal("go") == "past_limit"
    assert steps_since(shop.do(f"hold; {IDLE}"), rested_ns) == [0, 0]
    assert [event["cause"] for event in shop.events("cycle_held")] == ["past_limit"]


def test_on_a_cone_the_cross_slide_brakes_with_the_carriage():
    shop = in_a_pass("nanoels-h4", "taper 1:4", -2).do("@pin estop on; @wait 0.5s")
    (event,) = shop.events("pass")
    assert depth_mm(shop, 1 / 4)[-1] == pytest.approx(float(event["depth_mm"]), abs=shop.x_step_mm)


@pytest.mark.parametrize("pin", ["alarm", "x_alarm"])
def test_after_an_alarm_the_plan_is_void_and_only_the_way_out_is_open(pin):
    shop = in_a_pass(**ALARMS).do(f"@pin {pin} on; @wait 0.3s; @pin {pin} off; clear")
    assert shop.refusal("go") == shop.refusal("hold") == "stale_cycle"
    assert shop.refusal("jog 1mm") == "in_the_work"
    shop.do(f"jog x 1mm; {IDLE}").ask("jog 1mm")


def test_a_lost_groove_must_be_picked_up_before_the_cycle_goes_on():
    shop = in_a_pass().do("@spindle 0 in 0.3s; @wait 0.3s; @noise 5us every 1ms on both; @wait 5ms")
    shop.do("@noise off; @wait 0.1s; clear")
    assert (shop.sim.faults, shop.refusal("go")) == (["encoder_glitch"], "no_helix")
    shop.do(f"pickup; go; @spindle 300 in 0.3s; {IDLE}")
    assert len(shop.events("cycle_done")) == 1


def test_an_open_half_nut_holds_the_cycle_before_the_tool_goes_in():
    shop = touched_off(before="pitch 1.5mm; @spindle 300 in 0.3s", scale__resolution="5um")
    shop.do(f"cycle thread to -6mm passes 2 spring 0; @half-nut open; go; {IDLE}")
    assert [event["cause"] for event in shop.events("cycle_held")] == ["half_nut_open"]
    assert depth_mm(shop)[-1] == -0.5
    shop.do(f"@half-nut close; go; {IDLE}")
    assert len(shop.events("cycle_done")) == 1


def test_the_stop_switch_stops_both_axes_and_the_cycle():
    shop = in_a_pass(stop_switch__active="high").do("@pin stop_switch on; @wait 0.3s")
    status = shop.ask("status")
    assert (status["state"], status["cycle_state"]) == ("idle", "held")
    shop.do(f"hold; {IDLE}")
    assert (shop.z_mm[-1], depth_mm(shop)[-1]) == pytest.approx((0, -0.5))


def test_a_bore_is_left_by_its_clear_line_however_far_the_tool_was_wound_in():
    shop = touched_off(inside=True, before="pitch 1.5mm; @spindle 300 in 0.3s")
    shop.do(f"cycle thread to -6mm inside passes 1 spring 0; jog 9mm; {IDLE}; jog x -3mm; {IDLE}")
    asked_ns = shop.sim.now_ns
    assert_comes_out_first(shop.do(f"go; {IDLE}"), asked_ns)
    assert shop.z_mm[-1] == 0
