"""The second axis between cuts. The slide's place is taken from its pins and its backlash."""

import numpy as np
import pytest

from support import lathe_with
from two_axes import MACHINES, TwoAxes
from workshop import Shop

IDLE = "@wait until idle"


@pytest.mark.parametrize("name", MACHINES)
def test_a_jog_is_the_slides_travel_and_a_position_is_a_diameter(name):
    shop = TwoAxes("diameter 20mm", name)
    assert shop.ask("jog x -1mm")["to_diameter_mm"] == "18"
    for line, travel_mm in (("", -1), ("jog x 0.25mm", -0.75), ("goto x 17mm", -1.5)):
        shop.do(f"{line}; {IDLE}")
        assert shop.x_mm[-1] == pytest.approx(travel_mm, abs=shop.x_step_mm / 2)
    assert shop.ask("status")["diameter_mm"] == "17"
    assert shop.steps == 0
    shop.x_pins.assert_within_motor_limits()


def test_jogs_of_a_fraction_of_a_step_add_up():
    shop = TwoAxes("", "nanoels-h5")
    shop.do(f"jog x 0.003mm; {IDLE};" * 50)
    assert shop.x_mm[-1] == pytest.approx(0.15)


def test_inverted_pins_move_the_slide_the_same_way():
    inverted = {f"cross_slide__invert_{pin}": "true" for pin in ("step", "dir", "enable")}
    shop = TwoAxes(f"jog x 1mm; {IDLE}", **inverted)
    assert shop.x_mm[-1] == pytest.approx(1)
    assert not shop.x_pins.levels[-1] & 8  # dir is low for +


def test_no_diameter_is_shown_or_used_until_one_is_given():
    shop = TwoAxes("limit in here; units in")
    status = shop.ask("status")
    assert (status["diameter_mm"], status["diameter_in"]) == ("none", "none")
    assert status["limit_in_diameter_mm"] == "set"
    for line in ("goto x 5mm", "limit out 30mm"):
        assert shop.refusal(line) == "no_diameter"
    assert shop.ask("diameter 1in")["limit_in_diameter_in"] == "1"
    assert shop.refusal("diameter -1mm") == "bad_value"


@pytest.mark.parametrize(
    "line", ["jog x 1mm", "goto x 5mm", "diameter 5mm", "limit in here", "run out", "go", "hold"]
)
def test_a_lathe_with_one_axis_says_what_it_lacks(line):
    shop = Shop()
    assert "[cross_slide]" in shop.sim.send(line)
    assert not {"diameter_mm", "x_steps", "limit_in_diameter_mm"} & shop.ask("status").keys()


def test_the_limits_are_diameters_and_hold_jogs_runs_and_the_handwheel():
    shop = TwoAxes("diameter 20mm; limit in 19mm; limit out 20.5mm", handwheel__clicks_per_rev=100)
    assert shop.refusal("jog x -0.6mm") == shop.refusal("goto x 21mm") == "past_limit"
    assert shop.refusal("limit in 20.2mm") == "past_limit"
    shop.do("run in rapid; @wait 200ms;" * 3 + "@wait 400ms")
    shop.do("wheel x 0.1mm; @wheel 20 in 1s; @wait 1s")
    assert (shop.x_mm.min(), shop.x_mm.max()) == pytest.approx((-0.5, 0.25))
    assert [event["diameter_mm"] for event in shop.events("x_at_limit")] == ["19", "20.5"]
    assert shop.steps == 0
    assert set(shop.ask("limit clear").values()) == {"idle", "none"}


def test_the_handwheel_moves_only_the_axis_that_was_chosen_last():
    shop = TwoAxes("wheel z 0.01mm; @wheel 10 in 0.2s; @wait 1s", handwheel__clicks_per_rev=100)
    assert shop.ask("wheel x 0.02mm")["wheel"] == "x"
    shop.do("@wait 0.1s; @wheel -10 in 0.2s; @wait 1s")
    assert (shop.z_mm[-1], shop.x_mm[-1]) == pytest.approx((0.1, -0.2))


def test_the_tool_may_be_retracted_in_a_cut_which_goes_on_undisturbed():
    job = "@spindle 300 in 0.3s; pitch 1.5mm; limit left -8mm; engage; @wait 0.6s"
    shop = TwoAxes(f"{job}; jog x 1mm; {IDLE}")
    assert (shop.state, shop.x_mm[-1], shop.z_mm[-1]) == ("at_limit", 1, -8)
    shop.assert_sound()


def test_neither_axis_sets_off_while_the_other_is_on_a_rapid():
    shop = TwoAxes("@spindle 300 in 0.3s; pitch 1.5mm; limit left -3mm; engage;" + IDLE)
    shop.ask("jog x 2mm")
    assert "cross-slide is moving" in shop.sim.send("return")
    shop.do(f"{IDLE}; return")
    assert "carriage is moving" in shop.sim.send("jog x -2mm")
    shop.do(IDLE)
    assert (shop.x_mm[-1], shop.z_mm[-1]) == (2, 0)


@pytest.mark.parametrize("pin", ["estop", "alarm", "x_alarm"])
@pytest.mark.parametrize("core0_runs", [True, False])
def test_a_fault_on_either_axis_stops_both_with_no_help_from_core_0(pin, core0_runs):
    alarms = {"driver__alarm": "high", "cross_slide__alarm": "low"}
    shop = TwoAxes("feed 600mm/min; engage; jog x 20mm; @wait 0.3s", **alarms)
    shop.sim.engine.core0_runs = core0_runs
    tripped_ns = shop.sim.now_ns
    shop.do(f"@pin {pin} on; @wait 0.4s")
    for pins, own, mm_s, mm_s2 in (
        (shop.pins, "alarm", 10, 250),
        (shop.x_pins, "x_alarm", 5.4, 40),
    ):
        ran_on_s, ramp_s = (pins.step_ns[-1] - tripped_ns) / 1e9, 0 if pin == own else mm_s / mm_s2
        assert 0.75 * ramp_s - 0.001 < ran_on_s < ramp_s / 0.85 + 0.002  # a ramp uses 85 %


@pytest.mark.parametrize(
    ("pin", "kept"),
    [("x_alarm", ("kept", "set", "lost", "none")), ("alarm", ("lost", "none", "kept", "20"))],
)
def test_an_alarm_costs_only_its_own_axis_its_place(pin, kept):
    alarms = {"driver__alarm": "high", "cross_slide__alarm": "high"}
    shop = TwoAxes(f"diameter 20mm; pitch 1mm; pickup; @pin {pin} on", **alarms)
    assert shop.refusal("clear") == shop.refusal("jog x 1mm") == shop.refusal("jog 1mm") == "fault"
    status = shop.do(f"@pin {pin} off; clear").ask("status")
    assert tuple(status[key] for key in ("position", "helix", "x_position", "diameter_mm")) == kept


def test_a_second_alarm_on_the_other_axis_is_not_hidden_by_the_first():
    alarms = {"driver__alarm": "high", "cross_slide__alarm": "high"}
    shop = TwoAxes("diameter 20mm; @pin alarm on; @pin x_alarm on", **alarms)
    assert len(shop.heard("fault driver_alarm")) == 2
    assert shop.ask("status")["diameter_mm"] == "none"


def test_release_frees_both_screws_and_either_axis_wakes_both():
    shop = TwoAxes("diameter 20mm; release")
    assert (shop.sim.engine.driver_is_on, shop.ask("status")["diameter_mm"]) == (False, "none")
    shop.do(f"jog x 1mm; {IDLE}")
    assert shop.sim.engine.driver_is_on
    assert shop.x_pins.step_ns[0] > 0.2e9


def test_a_stop_brakes_the_cross_slide_and_the_next_line_waits_for_it():
    shop = TwoAxes("jog x 20mm; @wait 0.5s; stop")
    shop.do(f"jog x -1mm; {IDLE}")
    assert shop.x_mm.max() - shop.x_mm[-1] == pytest.approx(1)
    assert np.ptp(shop.x_mm) < 4
    shop.x_pins.assert_within_motor_limits()


def test_a_setting_that_changes_its_step_needs_its_limits_cleared_and_loses_the_diameter():
    shop = TwoAxes("diameter 20mm; limit in 5mm; set cross_slide.max_rpm 100")
    for line in ("set cross_slide.pitch 1mm", "set cross_slide.pitch none"):
        assert shop.refusal(line) == "limits_set"
    shop.do("limit in clear; limit left -1mm; set cross_slide.pitch 1mm")
    assert shop.ask("status")["diameter_mm"] == "none"


def test_it_can_be_taken_off_and_fitted_again_on_a_running_board():
    shop = TwoAxes("wheel x 0.1mm; set cross_slide.pitch none", handwheel__clicks_per_rev=100)
    assert (shop.refusal("jog x 1mm"), shop.ask("status")["wheel"]) == ("not_fitted", "off")
    shop.do(f"jog 1mm; {IDLE}; set cross_slide.pitch 2mm; jog x 1mm; {IDLE}")
    assert (shop.z_mm[-1], shop.x_mm[-1]) == (1, 1)


def test_its_times_are_the_first_drivers_unless_it_has_its_own():
    changes = {"cross_slide__pitch": "1mm", "cross_slide__steps_per_rev": 800}
    slide = lathe_with(driver__pulse="7us", cross_slide__dir_hold="9us", **changes).cross_slide
    assert (slide.pulse_ns, slide.dir_hold_ns) == (7000, 9000)
