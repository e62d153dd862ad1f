"""Each click of the handwheel is exactly its step."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from els.fittings.clicks import Clicks
from workshop import SCALED, STEPS_PER_MM, WORN, Shop

# WORN makes 400 steps a mm, and 12 mm/s at most.
WORN_TOP_MM_S = 12


def wheeled(text="", **changes):
    return Shop(text, handwheel__clicks_per_rev=100, **changes)


@pytest.mark.parametrize("pause", ["", "@wait until idle"])
@pytest.mark.parametrize(
    ("click_mm", "clicks_per_s"), [("0.001", 300), ("0.01", 60), ("0.01", 1000), ("0.1", 119)]
)
def test_250_clicks_out_and_250_back_end_on_the_step_where_they_began(
    click_mm, clicks_per_s, pause
):
    shop = wheeled(f"jog -1mm; @wait until idle; wheel z {click_mm}mm", **WORN)
    time = f"{250_000 // clicks_per_s}ms"
    shop.do(f"@wheel 250 in {time}; {pause}")
    if pause:
        assert shop.pins.carriage[-1] == -400 + 250 * 400 * Fraction(click_mm)
    shop.do(f"@wheel -250 in {time}; @wait until idle")
    assert shop.pins.carriage[-1] == -400
    assert shop.unasked == []
    shop.assert_sound()


def test_a_click_that_is_no_whole_number_of_steps_carries_its_remainder():
    shop = wheeled("wheel z 0.001in")
    for clicks in range(1, 8):
        shop.do("@wheel 1; @wait until idle")
        assert shop.steps == round(clicks * Fraction("0.0254") * STEPS_PER_MM)
    shop.do("wheel z 0.013mm; @wheel -77 in 0.5s; @wait until idle")
    assert shop.steps == 252 - round(77 * Fraction("0.013") * STEPS_PER_MM)


def test_a_wheel_that_is_wired_backward_is_turned_round_by_its_setting():
    shop = wheeled("wheel z 0.1mm; @wheel 3; @wait until idle", handwheel__invert="true", **WORN)
    assert shop.steps == 120


@pytest.mark.parametrize("click_mm", ["0.1", "1"])
@pytest.mark.parametrize("times_too_fast", [1.3, 5])
def test_spun_too_fast_it_drops_whole_clicks_and_brakes_within_a_fifth_of_a_second(
    click_mm, times_too_fast
):
    clicks = round(times_too_fast * WORN_TOP_MM_S / float(click_mm))
    shop = wheeled(f"wheel z {click_mm}mm; @wheel {clicks} in 1s", **WORN)
    hand_stopped_s = shop.now_s
    shop.do("@wait until idle").assert_sound()
    assert len(shop.heard("event wheel_too_fast")) == 1
    dropped = int(shop.ask("status")["dropped_clicks"])
    assert 0 < dropped < clicks
    assert shop.steps == (clicks - dropped) * 400 * Fraction(click_mm)
    speeds = shop.pins.speeds(0.02)
    assert speeds.max() >= 0.97 * 400 * WORN_TOP_MM_S
    last_at_speed_s = 0.02 * (np.flatnonzero(speeds >= speeds.max() - 100)[-1] + 1)
    assert last_at_speed_s - hand_stopped_s <= 0.2


def test_it_winds_up_to_a_limit_and_comes_off_it_at_the_first_click_back():
    shop = wheeled("limit left -1.05mm; wheel z 0.1mm; @wheel -30 in 1s; @wait until idle", **WORN)
    assert shop.pins.position.min() == shop.steps == -420
    assert len(shop.heard("event at_limit")) == 1
    assert shop.do("@wheel 1; @wait until idle").pins.carriage[-1] == -380


def test_a_limit_that_is_set_between_two_turns_does_not_bar_the_wheel():
    shop = wheeled("wheel z 0.01mm; @wheel -10; @wait until idle; limit left -2mm", **WORN)
    assert shop.do("@wheel -40; @wait until idle").steps == -200


def test_clicks_that_a_weak_motor_has_not_reached_long_after_the_hand_are_dropped():
    weak = WORN | {"motor__acceleration": "5mm/s2", "motor__start_rpm": 5}
    shop = wheeled("wheel z 0.1mm; @wheel -150 in 2s; @wheel 150 in 2s", **weak)
    hand_stopped_s = shop.now_s
    shop.do("@wait until idle").assert_sound()
    assert len(shop.heard("event wheel_too_fast")) == 1
    assert shop.pins.carriage[-1] == -40 * int(shop.ask("status")["dropped_clicks"])
    speeds = np.abs(shop.pins.speeds(0.1))[round(10 * (hand_stopped_s + 1.7)) :]
    assert (np.diff(speeds) <= 10).all()  # braking, to within a step in each window


def test_it_is_off_at_power_up_and_stores_no_clicks():
    shop = wheeled("@wheel 10; wheel z 0.1mm; @wait 0.5s; wheel off; @wheel 5")
    shop.do("wheel z 0.1mm; @power-cut; @wheel 5; @wait 0.5s")
    assert (len(shop.pins.step_ns), shop.ask("status")["wheel"]) == (0, "off")


def test_it_does_nothing_in_a_cut_nor_until_the_hand_has_stopped_after_it():
    shop = wheeled("wheel z 0.1mm; pitch 1mm; engage")
    shop.sim.engine.loop.sensors.spin_wheel(4 * 40, 2 * 10**9)
    shop.do("@wait 1s; stop; @wait 1.5s")
    assert len(shop.pins.step_ns) == 0
    assert shop.do("@wheel 1; @wait until idle").steps == round(STEPS_PER_MM / 10)


def test_a_stop_holds_though_the_hand_turns_on():
    shop = wheeled("wheel z 0.1mm", **WORN)
    shop.sim.engine.loop.sensors.spin_wheel(4 * 100, 2 * 10**9)
    shop.do("@wait 0.5s; stop; @wait 0.2s")
    steps = shop.steps
    assert 0 < steps == shop.do("@wait 2s").steps


def test_so_does_a_stop_that_falls_between_two_clicks():
    shop = wheeled("wheel z 0.01mm; @wheel 2; @wait 0.1s; stop; @wheel 5; @wait 0.3s", **WORN)
    assert shop.steps == 8
    assert shop.do("stop; @wheel 1; @wait until idle").steps == 12


def test_so_does_a_stop_that_is_heard_together_with_the_first_click():
    shop = wheeled("wheel z 0.1mm; @wheel 1 in 2ms", **WORN)
    shop.sim.engine.send(b"!")
    assert shop.do("@wheel 5; @wait 0.3s").steps == 0


@pytest.mark.parametrize("rest", ["0", "0.5", "1", "1.5"])
def test_a_tremble_between_clicks_moves_nothing(rest):
    shop = wheeled(f"wheel z 0.1mm; @wheel {rest}; @wait 0.4s")
    made = len(shop.pins.step_ns)
    shop.do("@wheel 0.25 in 5ms; @wheel -0.5 in 5ms; @wheel 0.25 in 5ms;" * 20 + "@wait 0.4s")
    assert len(shop.pins.step_ns) == made


@given(st.integers(0, 3), st.lists(st.integers(-9, 9), max_size=12))
def test_a_wheel_that_began_between_clicks_learns_its_detents(offset, turns):
    clicks, count = Clicks(offset), 0

    def rest_at(count):
        return clicks.take(count, 5000) + clicks.take(count, 10**6)

    rest_at(-4)
    rest_at(0)
    for turn in turns:
        count += 4 * turn
        assert rest_at(count) == turn


def test_with_a_scale_the_first_clicks_wait_for_the_screw_to_be_seated():
    shop = wheeled("@half-nut open; @carriage 1.1mm; @half-nut close; wheel z 0.01mm", **SCALED)
    before_mm = shop.carriage_mm
    out_mm = shop.do("@wheel 250 in 1s; @wait until idle").carriage_mm
    back_mm = shop.do("@wheel -250 in 1s; @wait until idle").carriage_mm
    assert out_mm - before_mm == pytest.approx(2.5, abs=0.007)
    assert out_mm - back_mm == pytest.approx(2.5, abs=0.002)
    shop.assert_sound()


@pytest.mark.parametrize("clicks_at_first", (9, 10, 11))
def test_it_is_not_idle_while_clicks_are_owed_after_the_seating(clicks_at_first):
    shop = wheeled("wheel z 0.001mm", **SCALED | {"leadscrew__backlash": "0mm"})
    shop.do(f"@wheel {clicks_at_first} in 3ms; @wait 3ms; @wheel 40 in 20ms")
    while shop.state != "idle":
        pass
    steps = shop.do("").steps
    assert shop.do("@wait 0.2s").steps == steps


def test_with_the_half_nut_open_it_says_so_once():
    shop = wheeled("@half-nut open; wheel z 0.01mm; @wheel 50 in 2s; @wait until idle", **SCALED)
    assert shop.unasked == ["event wheel_refused error=half_nut_open"]
    assert shop.steps == 0


def test_a_click_wakes_a_released_motor():
    shop = wheeled("wheel z 0.1mm; release; @wheel 2; @wait until idle", **WORN)
    assert shop.steps == 80


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("wheel z 5mm", "bad_value"),
        ("wheel z -0.1mm", "bad_value"),
        ("wheel z 0", "bad_value"),
        ("wheel z 1", "no_unit"),
        ("wheel z", "usage"),
        ("wheel y 0.1mm", "usage"),
        ("wheel x 0.1mm", "not_fitted"),
    ],
)
def test_a_bad_step_is_refused(line, name):
    shop = wheeled("wheel z 0.01mm", **WORN)
    assert shop.refusal(line) == name
    assert shop.ask("status")["click_mm"] == "0.01"


def test_a_lathe_with_no_handwheel_says_so():
    assert Shop().refusal("wheel z 0.1mm") == "not_fitted"
