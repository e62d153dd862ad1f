"""With a scale, the position, the limits and the groove belong to the carriage."""

import re
from fractions import Fraction

import pytest

from els.lathe import pins
from support import lathe_with
from workshop import SCALED, Shop

STEP_MM = float(Fraction("3.175") / 1600)
READY = "pitch 1.25mm; limit left -6mm; @spindle 240 in 0.3s; @wait 0.1s"
PASS = "engage; @wait until idle"


def scaled(text="", **changes):
    return Shop(text, **SCALED | changes)


def by_hand(distance_mm):
    return f"@half-nut open; @carriage {distance_mm}mm; @half-nut close"


def shown_mm(shop):
    return float(shop.sim.status()["position_mm"])


@pytest.mark.parametrize(
    "changes",
    [{}, {"scale__invert": "true", "driver__invert_dir": "true"}, {"scale__resolution": "1um"}],
    ids=["plain", "wired backward", "1um"],
)
def test_five_passes_wound_back_by_hand_share_a_groove_and_a_shoulder(changes):
    shop = scaled(READY, **changes)
    ends_mm = []
    for back_mm in (7.31, 9.02, 6.17, 11.9, 8.44):
        ends_mm.append(shop.do(PASS).carriage_mm)
        shop.do(by_hand(back_mm))
        assert shop.state == "idle"
    assert ends_mm == pytest.approx([-6] * 5, abs=0.015)
    shop.assert_sound()
    assert shop.result.verdict.pass_count == 5
    assert shop.result.metal.groove_error_um <= 15
    assert shop.result.metal.limit_error_um <= 15


def test_the_same_passes_with_no_scale_are_judged_scrap():
    shop = scaled(READY, scale__resolution="none")
    shop.do(f"{PASS}; return; @wait until idle; {by_hand(3.1)}; {PASS}")
    # One thread of the screw is 3.175 mm: two pitches and 0.675.
    assert shop.carriage_mm == pytest.approx(-6 + 3.175, abs=0.005)
    assert shop.result.metal.groove_error_um > 250
    assert any("from its limit" in problem for problem in shop.result.problems)


def test_passes_with_the_nut_kept_closed_repeat_to_a_step():
    shop = scaled(READY)
    for _ in range(3):
        shop.do(f"{PASS}; return; @wait until idle")
        assert shop.carriage_mm == pytest.approx(0, abs=0.005)
    shop.assert_sound()
    assert shop.result.metal.groove_error_um < 1000 * STEP_MM


def test_the_second_start_is_found_again_after_a_wind():
    shop = scaled(READY.replace("1.25mm", "1.25mm starts 2").replace("240", "120"))
    shop.do(f"{PASS}; {by_hand(7.7)}; engage start 2; @wait until idle; {by_hand(8.9)}; {PASS}")
    shop.assert_sound()
    assert shop.result.metal.groove_error_um <= 15


def test_the_position_follows_a_hand_and_goto_returns_by_the_scale():
    shop = scaled("@half-nut open; @carriage 12.345mm")
    assert shown_mm(shop) == pytest.approx(12.345, abs=0.005)
    shop.do("@half-nut close; goto 10mm; @wait until idle")
    assert shop.carriage_mm == pytest.approx(10, abs=0.007)


@pytest.mark.parametrize("pushed_mm", [-0.3, -0.1, 0, 0.2])
@pytest.mark.parametrize("jog_mm", [-0.5, 0.004])
def test_a_jog_is_true_from_anywhere_in_the_slack(pushed_mm, jog_mm):
    shop = scaled(f"{by_hand(0.1)}; @carriage {pushed_mm}mm")
    before_mm = shop.carriage_mm
    shop.do(f"jog {jog_mm}mm; @wait until idle")
    assert shop.carriage_mm - before_mm == pytest.approx(jog_mm, abs=0.007)


@pytest.mark.parametrize("before", ["", "jog 1mm; @wait until idle", "jog -1mm; @wait until idle"])
def test_engage_with_the_nut_open_is_refused_and_the_screw_is_put_back(before):
    shop = scaled(f"{before}; {READY}; @half-nut open")
    steps, carriage_mm = shop.steps, shop.carriage_mm
    assert shop.refusal("engage") == "half_nut_open"
    assert (shop.do("@wait 0.1s").steps, shop.carriage_mm, shop.state) == (
        steps,
        carriage_mm,
        "idle",
    )
    assert shop.do(f"@half-nut close; {PASS}").carriage_mm == pytest.approx(-6, abs=0.015)


def test_an_unplugged_scale_is_named_and_repeated_tries_do_not_walk_the_carriage():
    shop = scaled(f"set scale.resolution 5um; {READY}", scale__resolution="none")
    for line in ("engage", "jog -5mm", "engage"):
        reply = shop.sim.send(line)
        assert reply.startswith("error half_nut_open")
        assert "scale's cable" in reply
    assert shop.do("").steps == 0
    assert abs(shop.carriage_mm) <= 0.3 / 2 + STEP_MM  # nothing tells which flank bore


@pytest.mark.parametrize("last_mm", [-0.986, 0.996])  # both lines of the scale are then high
def test_a_scale_that_is_unplugged_with_the_flank_known_leaves_the_carriage_where_it_was(last_mm):
    shop = scaled(f"jog {last_mm}mm; @wait until idle; {READY}; @scale unplug")
    before_mm = shop.carriage_mm
    assert shop.refusal("engage") == "half_nut_open"
    assert shop.carriage_mm == pytest.approx(before_mm, abs=STEP_MM)


def test_a_slow_hand_at_the_limit_spoils_no_groove():
    shop = scaled(f"pitch 1.25mm; limit left -0.3mm; @spindle 15 in 0.3s; {PASS}")
    shop.do("@half-nut open; @carriage 0.2mm in 1s").assert_sound()


def test_a_hand_that_both_cores_see_at_once_is_no_fault():
    shop = scaled(f"{READY}; {PASS}; @half-nut open")
    seating = shop.sim.engine.controller._context.fittings.scale._seating

    def late():
        del seating.unseat
        for _ in range(50):
            shop.sim.engine.pause()
        seating.unseat()

    seating.unseat = late
    shop.do("@carriage 5mm in 0.4s")
    assert (shop.state, shop.sim.faults) == ("idle", [])


def test_a_scale_that_runs_backward_is_named():
    shop = scaled(f"set scale.invert true; {READY}")
    assert shop.refusal("engage") == "scale_reversed"
    assert shop.do("").steps == 0
    assert abs(shop.carriage_mm) < 0.025
    assert shop.ask("status")["position"] == "lost"


@pytest.mark.parametrize("mishap", ["@half-nut open", "@stall 50ms"])
@pytest.mark.parametrize("rpm", [60, 1000])
def test_a_carriage_that_stops_following_is_a_fault_within_a_fifth_of_a_millimetre(mishap, rpm):
    shop = scaled(f"pitch 1.25mm; @spindle {rpm} in 0.3s; @wait 0.1s; engage")
    while shop.state != "following":
        shop.do("@wait 20ms")
    began_s = shop.now_s
    shop.do(mishap.replace("50ms", "200ms") + "; @wait 0.4s")
    assert shop.sim.faults == ["following_error"]
    pins_ = shop.pins
    let_go_s = pins_.time_ns[pins_.levels & 16 > 0][-1] / 1e9
    assert 0 < (let_go_s - began_s) * 1.25 * rpm / 60 < 0.2
    assert shown_mm(shop) == pytest.approx(shop.carriage_mm, abs=0.007)


def test_after_a_slipped_belt_the_groove_and_the_shoulder_are_still_there():
    shop = scaled(f"{READY}; engage; @wait 0.5s; @stall 60ms; @wait until idle")
    assert shop.sim.faults == ["following_error"]
    shop.do(f"clear; return; @wait until idle; {PASS}")
    assert shop.carriage_mm == pytest.approx(-6, abs=0.015)
    assert shop.result.metal.groove_error_um < 100  # the slip itself, up to the fault


def test_a_motor_that_is_asked_too_much_is_seen_to_stall():
    shop = scaled("jog 0.1mm; @wait until idle; set motor.max_rpm 1500; jog 40mm; @wait until idle")
    assert shop.sim.faults == ["following_error"]
    assert shown_mm(shop.do("@wait 0.2s")) == pytest.approx(shop.carriage_mm, abs=0.007)


def test_many_short_moves_that_the_scale_never_sees_add_up_to_a_fault():
    shop = scaled("jog -0.1mm; @wait until idle; @half-nut open")
    for _ in range(8):
        shop.sim.send("jog -0.03mm")
        shop.do("@wait 0.15s")
    assert shop.sim.faults == ["following_error"]


def test_a_screw_that_differs_a_little_from_the_scale_stops_no_cut_and_is_corrected_at_rest():
    # The board takes 8 tpi for 8.008: 0.1 mm in 100.
    shop = scaled("set leadscrew.pitch 8.008tpi; jog -150mm; @wait until idle; @wait 0.1s")
    assert shop.sim.faults == []
    assert shop.carriage_mm == pytest.approx(-150.15, abs=0.01)
    assert shown_mm(shop) == pytest.approx(shop.carriage_mm, abs=0.005)


@pytest.mark.parametrize("believed_mm", [0.24, 0.4])
def test_backlash_that_is_set_a_little_wrong_spoils_no_pass(believed_mm):
    shop = scaled(f"set leadscrew.backlash {believed_mm}mm; {READY}")
    for _ in range(3):
        assert shop.do(PASS).carriage_mm == pytest.approx(-6, abs=0.015)
        shop.do("return; @wait until idle")
    shop.assert_sound()


def test_a_thread_picked_up_at_rest_locks_with_the_tool_where_it_was():
    shop = scaled(f"pitch 1.25mm; {by_hand(2)}; pickup")
    before_mm = shop.carriage_mm
    assert shop.ask("engage")["state"] == "following"
    assert shop.carriage_mm == pytest.approx(before_mm, abs=0.007)
    shop.do("@turn 1 in 2s").assert_sound()


def test_seating_beside_a_limit_goes_the_other_way():
    shop = scaled(f"{by_hand(0.1)}; limit left here; pitch 1mm")
    limit_mm = shop.carriage_mm
    shop.do("engage; @wait 0.5s")
    assert shop.pins.position[shop.pins.rise][0] == 1
    assert shop.do("@turn 0.5").state == "at_limit"
    assert shop.carriage_mm == pytest.approx(limit_mm, abs=0.007)


def test_a_carriage_that_reaches_its_limit_late_through_the_slack_is_not_taken_to_be_wound():
    shop = scaled("pitch 5mm; limit right 0.2mm; engage; @wait 0.5s; @turn -0.11 in 0.34s")
    assert shop.do("@wait 0.3s").state == "at_limit"
    assert shop.carriage_mm == pytest.approx(0.2, abs=0.015)
    shop.assert_sound()


def test_engaged_outside_a_limit_it_waits_there_and_is_not_judged_to_have_missed_it():
    shop = scaled(f"pitch 1mm; pickup; limit left -1mm; {by_hand(-3.175)}; engage; @wait 0.5s")
    assert shop.state == "at_limit"
    shop.assert_sound()


def test_a_carriage_wound_past_a_limit_may_only_come_back():
    shop = scaled(f"limit left -1mm; limit right 1mm; {by_hand(6.35)}")
    before_mm = shop.carriage_mm
    assert re.search(r"is 5\.35\d?mm past the right limit", shop.sim.send("jog 0.1mm"))
    shop.do("jog -0.5mm; @wait until idle")
    assert shop.carriage_mm == pytest.approx(before_mm - 0.5, abs=0.007)
    shop.do(f"pitch 1.25mm; @spindle 120 in 0.3s; @wait 0.1s; {PASS}")
    assert shop.carriage_mm == pytest.approx(-1, abs=0.015)


@pytest.mark.parametrize("move", ["jog -0.004mm", "wheel z 0.004mm; @wheel -1"])
def test_outside_a_limit_a_move_that_is_shorter_than_the_seating_ends(move):
    shop = scaled(f"limit right 1mm; {by_hand(6.35)}", handwheel__clicks_per_rev=100)
    before_mm = shop.carriage_mm
    assert shop.do(f"{move}; @wait 1s").state == "idle"
    assert -0.02 < shop.carriage_mm - before_mm < 0
    shop.assert_sound()


@pytest.mark.parametrize("stop", [b"!", b"stop\n"])
def test_a_stop_while_the_screw_is_seated_cancels_the_engage(stop):
    shop = scaled(f"@half-nut open; {READY}")
    engine = shop.sim.engine
    engine.send(b"engage\n")
    shop.do("@wait 0.1s")
    engine.send(stop)
    stopped_ns = engine.now_ns
    shop.do("@wait 1s")
    assert len(shop.pins.step_ns) > 0
    assert shop.pins.step_ns[-1] < stopped_ns + 5_000_000
    assert shop.heard("error cancelled")
    assert shop.state == "idle"


def test_a_jog_straight_after_a_seating_was_stopped_begins_from_the_true_place():
    shop = scaled("jog 1mm; @wait until idle; release; run left; @wait 0.25s; run left; @wait 0.2s")
    assert shop.carriage_mm == pytest.approx(1, abs=0.007)
    shop.do("stop; jog 1mm; @wait until idle")
    assert shop.carriage_mm == pytest.approx(2, abs=0.015)


def test_a_long_seating_keeps_its_caller_waiting():
    shop = scaled("@half-nut open; pitch 1mm", leadscrew__backlash="2.5mm")
    assert shop.refusal("engage") == "half_nut_open"
    assert len(shop.heard("event seating")) >= 3


def test_release_keeps_the_place_and_the_groove():
    shop = scaled(f"{READY}; {PASS}")
    said = shop.ask("release")
    assert (said["driver"], said["position"], said["helix"]) == ("off", "kept", "set")
    shop.do(f"@carriage 8.21mm; {PASS}").assert_sound()
    assert shop.carriage_mm == pytest.approx(-6, abs=0.015)


def test_a_released_motor_loses_them_if_the_scale_is_then_switched_off():
    said = scaled("pitch 1mm; pickup; release; scale off").ask("status")
    assert (said["position"], said["helix"]) == ("lost", "none")


def test_a_pass_is_judged_sound_after_a_hand_has_pushed_the_carriage_through_the_slack():
    shop = scaled("jog 1mm; @wait until idle; @carriage 0.25mm; pitch 1mm; @spindle 120 in 0.2s")
    shop.do("engage; @wait 1.5s").assert_sound()


def test_a_driver_s_alarm_loses_nothing_that_the_scale_can_see():
    shop = scaled(f"{READY}; {PASS}; @pin alarm on", driver__alarm="high")
    said = shop.ask("status")
    assert (said["faults"], said["position"], said["helix"]) == ("driver_alarm", "kept", "set")


@pytest.mark.parametrize("rpm", [380, 450])
def test_the_scale_shows_a_rotor_that_ran_on_after_its_last_step(rpm):
    shop = scaled(f"pitch 1.25mm; @spindle {rpm} in 0.2s; engage; @wait 0.5s", driver__alarm="high")
    shop.do("@pin alarm on; @wait 0.3s")
    assert shown_mm(shop) == pytest.approx(shop.carriage_mm, abs=0.007)


def test_a_plug_pulled_with_both_lines_low_loses_the_position():
    shop = scaled("@scale unplug")
    assert shop.sim.faults == ["scale_glitch"]
    assert shop.ask("status")["position"] == "lost"


def test_a_scale_that_is_switched_off_is_counted_and_not_believed():
    shop = scaled("scale off; set scale.invert true; jog 1mm; @wait until idle")
    said = shop.ask("status")
    assert (said["scale"], said["scale_counts"], said["faults"]) == ("off", "-200", "none")
    assert Shop().refusal("scale off") == "not_fitted"


@pytest.mark.parametrize("reverse", ["false", "true"])
def test_the_scale_serves_the_power_feed_too(reverse):
    shop = scaled(leadscrew__feed_gearing="1:3", leadscrew__feed_reversed=reverse)
    shop.do(f"{by_hand(1)}; limit left -2mm; feed 0.3mm; @spindle 300 in 0.3s; @wait 0.1s; {PASS}")
    assert shop.carriage_mm == pytest.approx(-2, abs=0.015)
    shop.do("stop; pitch 1mm; goto 0; @wait until idle")
    assert shop.carriage_mm == pytest.approx(0, abs=0.015)
    shop.assert_sound()


@pytest.mark.parametrize("part", pins.PARTS)
def test_a_part_with_no_pins_is_refused_by_name_and_cannot_boot(part):
    key = pins.PARTS[part][0]
    value = {"scale": "5um", "handwheel": "100", "stop_switch": "low", "cross_slide": "1mm"}[part]
    shop = Shop(board="xiao", cross_slide__steps_per_rev=800)
    reply = shop.sim.send(f"set {key} {value}")
    assert reply.startswith(f"error no_pins: the pin map has no pins for the {part}")

    shop = Shop(lathe=lathe_with(cross_slide__steps_per_rev=800, **{key: value}))
    shop.sim.files.write_pins("xiao")
    shop.do("@power-cut")
    assert shop.heard(f"fault no_pins: the pin map has no pins for the {part}")
    assert shop.refusal("jog 1mm") == "fault"
    shop.do(f"set {key} none; clear")
    assert shop.state == "idle"


AT_EACH_PHASE = pytest.mark.parametrize("jog_um", [100, 105, 110, 115])  # of the two lines


def is_kept_only_if_right(shop):
    status = shop.ask("status")
    off_mm = abs(float(status["position_mm"]) - shop.carriage_mm)
    return status["position"] == "lost" or off_mm < 0.015


@AT_EACH_PHASE
@pytest.mark.parametrize(
    "unplugged",
    [
        "jog -3mm; @wait 60ms; @scale unplug; @wait until idle",
        "@scale unplug; jog -3mm; @wait until idle",
        "@scale unplug; @half-nut open; @carriage 7mm; @half-nut close; engage; stop",
    ],
)
def test_a_scale_that_was_out_while_the_carriage_moved_never_leaves_it_kept(unplugged, jog_um):
    shop = Shop(f"pitch 1mm; jog {jog_um}um; @wait until idle; @wait 50ms; {unplugged}", **SCALED)
    assert is_kept_only_if_right(shop)
    assert not any("position and the helix are kept" in line for line in shop.unasked[-1:])
    shop.do("@scale plug; @wait 50ms; clear; jog 0.1mm; @wait until idle; @wait 50ms")
    assert is_kept_only_if_right(shop)


@AT_EACH_PHASE
def test_a_half_nut_that_is_forgotten_after_winding_back_loses_nothing(jog_um):
    shop = Shop(f"pitch 1mm; pickup; @half-nut open; @carriage {3000 + jog_um}um", **SCALED)
    assert shop.refusal("engage") == "half_nut_open"
    status = shop.do("@half-nut close; engage").ask("status")
    assert (status["position"], status["helix"]) == ("kept", "set")


def test_a_seating_that_a_power_cut_ends_does_not_run_on_when_it_is_collected():
    shop = scaled(READY)
    engine = shop.sim.engine
    engine.send(b"engage\n")
    while engine.controller.carriage.axis.page.is_at_rest():
        shop.do("@wait 5ms")
    seating = engine.controller.carriage.readiness.begun.work
    now_ns = shop.do("@power-cut").sim.now_ns
    seating.close()
    assert engine.now_ns == now_ns
