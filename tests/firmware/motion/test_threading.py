"""Passes to a shoulder: ramps, limits, returns, starts, and the helix through all of them."""

import math
from fractions import Fraction

import numpy as np
import pytest

from els_host.lathes import lathefile
from els_text.exact import fraction
from support import shared
from workshop import COUNTS_PER_TURN, STEPS_PER_MM, Shop, spread_on_helix

LEAD_STEPS = Fraction(3, 2) * STEPS_PER_MM
RATIO = -LEAD_STEPS / COUNTS_PER_TURN
SHOULDER = -math.floor(8 * STEPS_PER_MM)
READY = "pitch 1.5mm; limit left -8mm;"
PASS = "engage; @wait until idle;"
BACK = "return; @wait until idle;"


def assert_one_groove(shop):
    errors = shop.pins.errors(RATIO, locked=True)
    assert len(errors) > 5000
    assert spread_on_helix(errors, LEAD_STEPS) <= 2  # within a step either way
    shop.pins.assert_within_motor_limits()
    shop.assert_sound()


@pytest.mark.parametrize("name", ["g0602", "g9972", "mx210", "pm1022v", "wm280v"])
@pytest.mark.slow
def test_passes_at_three_speeds_lie_on_one_helix_and_end_on_the_limit(name):
    lathe = lathefile.load(str(shared(f"lathes/{name}.toml"))).lathe
    steps_per_mm = fraction(lathe.steps_per_mm)
    shop = Shop("pitch 1.5mm; limit left -6mm", lathe)
    between = {
        60: "@wait 137ms",
        300: "engage; @wait 330ms; stop; @wait until idle; jog 0.77mm; @wait until idle",
        600: "@spindle -100 in 500ms; @spindle 0 in 200ms; @turn 0.3; jog 1.3mm; @wait until idle",
    }
    for rpm, detour in between.items():
        shop.do(f"@spindle {rpm} in 300ms; {detour}; @spindle {rpm} in 300ms; {PASS}")
        assert (shop.state, shop.steps) == ("at_limit", -math.floor(6 * steps_per_mm))
        shop.do(BACK)
    lead_steps = Fraction(3, 2) * steps_per_mm
    errors = shop.pins.errors(-lead_steps / fraction(lathe.counts_per_spindle_turn), locked=True)
    assert spread_on_helix(errors, lead_steps) <= 1
    assert shop.pins.position.min() == -math.floor(6 * steps_per_mm)
    shop.pins.assert_within_motor_limits()
    shop.assert_sound()


def test_three_starts_lie_a_third_of_the_lead_apart():
    shop = Shop("pitch 0.5mm starts 3; limit left -8mm; @spindle 300 in 200ms")
    phases = []
    for start in (1, 2, 3, 1):
        began_s = shop.now_s
        shop.do(f"engage start {start}; @wait until idle; {BACK}")
        errors = shop.pins.errors(RATIO, locked=True, since_s=began_s)
        phases.append((errors.min() + errors.max()) / 2)
    for later, thirds in zip(phases[1:], (1, 2, 3), strict=True):
        offset = phases[0] - later - float(thirds * LEAD_STEPS / 3)
        assert spread_on_helix(np.array([0, offset]), LEAD_STEPS) < 0.01
    assert shop.refusal("engage start 4") == "bad_start"


def test_engaged_at_rest_on_the_helix_it_locks_at_once_and_moves_nothing():
    shop = Shop("pitch 1.5mm")
    assert shop.ask("engage")["state"] == "following"
    shop.do("@turn 0.4; stop; @turn 2")
    steps = len(shop.pins.step_ns)
    assert shop.ask("engage")["state"] == "following"
    assert len(shop.do("@wait 100ms").pins.step_ns) == steps


def test_engaged_off_the_helix_it_waits_for_the_angle_and_never_lunges():
    shop = Shop("pitch 1.5mm; engage; stop; @turn 0.25")
    assert shop.ask("engage")["state"] == "waiting"
    assert shop.do("@wait 200ms; @turn 0.6 in 3s").steps == 0
    shop.do("@turn 1.65 in 8s")
    assert (shop.state, shop.steps) == ("following", round(-LEAD_STEPS * Fraction(3, 2)))
    assert_one_groove(shop)


@pytest.mark.parametrize("spin_up", ["150ms", "400ms", "2s"])
@pytest.mark.parametrize("off_turns", [0.05, 0.5, 0.9])
def test_the_spindle_may_be_started_after_engage(spin_up, off_turns):
    shop = Shop(
        READY + f"engage; @turn 0.5; stop; @turn {off_turns}", motor__acceleration="200mm/s2"
    )
    shop.do(f"engage; @spindle 600 in {spin_up}; @wait until idle")
    assert shop.steps == SHOULDER
    assert_one_groove(shop)


@pytest.mark.parametrize("wait_ms", range(1000, 2600, 200))
def test_the_limit_holds_when_the_spindle_speeds_up_on_the_way(wait_ms):
    shop = Shop(READY + "engage; @spindle 120 in 100ms", motor__acceleration="200mm/s2")
    shop.do(f"@wait {wait_ms}ms; @spindle 900 in 250ms; @wait until idle")
    assert shop.pins.position.min() == shop.steps == SHOULDER
    assert_one_groove(shop)


def test_at_the_limit_it_holds_and_leaves_on_the_helix_when_the_spindle_reverses():
    shop = Shop(READY + "limit right here; @spindle 300 in 200ms;" + PASS)
    steps = len(shop.pins.step_ns)
    assert len(shop.do("@wait 2.33s").pins.step_ns) == steps
    assert shop.unasked == ["event at_limit position_mm=-7.9996"]
    shop.do("@spindle -300 in 1s; @wait until idle")
    assert (shop.state, shop.steps) == ("at_limit", 0)
    shop.do("@spindle 450 in 1s; @wait until idle")
    assert shop.steps == SHOULDER
    assert_one_groove(shop)


def test_every_pass_cuts_the_same_run_out_whatever_its_speed():
    shop, run_outs = Shop(READY), []
    for rpm in (500, 90):
        began_s = shop.now_s
        shop.do(f"@spindle {rpm} in 300ms; @wait 50ms; {PASS}")
        count, position = shop.pins.settled(since_s=began_s)
        last_mm = (position < SHOULDER + 1400) & (position > SHOULDER)
        run_outs.append(set(zip(count[last_mm] % COUNTS_PER_TURN, position[last_mm], strict=True)))
        shop.do(BACK)
    assert len(run_outs[0]) > 2000
    assert run_outs[0] == run_outs[1]


def test_a_faster_pass_lengthens_the_ramps_and_says_so():
    shop = Shop(READY + "@spindle 100 in 200ms;" + PASS + BACK)
    short_mm = float(shop.ask("status")["run_in_mm"])
    shop.do("@spindle 600 in 300ms; @wait 50ms")
    run_in_mm = float(shop.ask("status")["run_in_mm"])
    assert short_mm < 15**2 / (2 * 500) < run_in_mm
    shop.do(PASS)
    assert f"event longer_ramps run_in_mm={run_in_mm}" in shop.unasked
    _, position = shop.pins.settled(locked=True, since_s=shop.sim.console[-3].time_s)
    assert -position[0] / STEPS_PER_MM == pytest.approx(run_in_mm, abs=0.02)


def test_stop_ramps_down_in_about_the_braking_distance():
    shop = Shop("pitch 1.5mm; engage; @spindle 800 in 500ms")
    before = shop.steps
    shop.do("stop; @wait until idle")
    braking_mm = 20**2 / (2 * 500)
    assert braking_mm <= (before - shop.steps) / STEPS_PER_MM <= 1.3 * braking_mm
    assert shop.state == "idle"
    assert_one_groove(shop)


def test_return_may_follow_stop_at_once():
    shop = Shop("pitch 1.5mm; engage; @spindle 800 in 500ms; stop; return; @wait until idle")
    assert shop.steps == 0
    assert_one_groove(shop)


def test_a_new_pitch_says_that_the_helix_is_forgotten():
    shop = Shop()
    assert "helix" not in shop.ask("pitch 1.5mm")
    assert shop.do("engage; stop").ask("pitch 1.5mm")["helix"] == "forgotten"


def test_engage_is_refused_above_the_top_rpm_and_too_near_the_limit():
    shop = Shop("pitch 3mm; @spindle 900")
    assert shop.ask("status")["max_rpm"] == "470"  # 2000 rpm / 3 x 25.4 / 12 / 3
    assert shop.refusal("engage") == "too_fast"
    shop.do("limit left -0.5mm; @spindle 400")
    assert shop.refusal("engage") == "too_short"
    assert len(shop.do("@wait 500ms").pins.step_ns) == 0


def test_a_pass_at_the_very_top_rpm_is_sound():
    shop = Shop(f"pitch 1.5mm; limit left -30mm; @spindle 940 in 500ms; @wait 20ms; {PASS}")
    assert shop.steps == -math.floor(30 * STEPS_PER_MM)
    assert_one_groove(shop)


def test_a_rippling_spindle_cuts_the_same_groove():
    shop = Shop(READY + "@ripple 8; @spindle 400 in 300ms;" + (PASS + BACK) * 3)
    assert_one_groove(shop)


def test_jog_and_return_respect_the_limits():
    shop = Shop(READY + "@spindle 300 in 200ms;" + PASS + "limit right -1mm")
    assert shop.refusal("jog -0.01mm") == "past_limit"
    assert shop.refusal("jog 7.5mm") == "past_limit"
    assert shop.do(BACK).steps == -math.ceil(STEPS_PER_MM)
    assert shop.do("jog -7mm; @wait until idle").steps == SHOULDER
    assert shop.refusal("limit left -7mm") == "past_limit"


def test_moving_the_limit_that_holds_the_carriage_does_not_set_it_off():
    shop = Shop(READY + "@spindle 300 in 200ms;" + PASS + "limit clear; @wait 1s")
    assert (shop.state, shop.steps) == ("idle", SHOULDER)


def test_a_limit_set_in_mid_cut_is_met_or_refused():
    shop = Shop("pitch 1.5mm; engage; @spindle 300 in 200ms")
    assert shop.refusal("limit left here") == "too_short"
    assert shop.do("limit left -8mm; @wait until idle").steps == SHOULDER
    shop.pins.assert_within_motor_limits()


def test_zero_leaves_the_limits_and_the_helix_where_they_are():
    shop = Shop(READY + "@spindle 300 in 200ms;" + PASS + "jog 5mm; @wait until idle")
    assert float(shop.ask("zero")["limit_left_mm"]) == pytest.approx(-5, abs=0.001)
    assert shop.do(PASS).steps == SHOULDER
    assert_one_groove(shop)


def test_many_small_jogs_add_up_exactly():
    shop = Shop("jog 0.001mm; @wait 20ms;" * 50)
    assert shop.steps == round(STEPS_PER_MM / 20)


def test_pickup_sets_the_helix_through_the_tool():
    shop = Shop(READY + "engage; stop; @turn 0.37; jog -2mm; @wait until idle; pickup")
    count, position = int(shop.pins.count[-1]), shop.steps
    shop.do("jog 3mm; @wait until idle; @spindle 300 in 200ms")
    assert shop.refusal("pickup") == "turning"
    errors = shop.do(PASS).pins.errors(RATIO, locked=True)
    through_tool = np.array([float(position - RATIO * count)])
    assert spread_on_helix(np.concatenate((through_tool, errors)), LEAD_STEPS) <= 1


def test_the_pitch_cannot_change_while_engaged():
    shop = Shop("pitch 1.5mm; engage")
    assert [shop.refusal(line) for line in ("pitch 1mm", "feed 0.1mm", "jog 1mm", "save")] == [
        "engaged"
    ] * 4
    assert shop.ask("status")["lead_mm"] == "1.5"


@pytest.mark.parametrize(("first", "second"), [("0.1", "2"), ("2", "0.1"), ("0.2", "3.5")])
def test_a_feed_changes_in_mid_cut_with_a_ramp(first, second):
    shop = Shop(f"feed {first}mm; @spindle 300 in 200ms; engage; @wait 300ms")
    shop.do(f"feed {second}mm; @wait 500ms")
    began_s = shop.now_s
    errors = shop.do("@wait 300ms").pins.errors(
        -Fraction(second) * STEPS_PER_MM / COUNTS_PER_TURN, locked=True, since_s=began_s
    )
    assert len(errors) > 5000
    assert np.ptp(errors) <= 1
    shop.pins.assert_within_motor_limits()
    shop.assert_sound()


class TestBacklash:
    SLACK = round(STEPS_PER_MM / 10)

    def test_it_is_taken_up_on_every_reversal_even_by_a_smaller_jog(self):
        shop = Shop("jog -1mm; @wait until idle", leadscrew__backlash="0.1mm")
        home, nudge = shop.steps, round(STEPS_PER_MM / 100)
        assert home == round(-STEPS_PER_MM)
        for _ in range(3):
            shop.do("jog 0.01mm; @wait until idle")
            assert shop.steps == home + self.SLACK + nudge
            assert shop.do("jog -0.01mm; @wait until idle").steps == home
        shop.pins.assert_within_motor_limits()

    def test_it_never_accumulates_when_the_spindle_rocks_faster_than_it_is_taken_up(self):
        shop = Shop("pitch 1.5mm; engage; @turn 0.5", leadscrew__backlash="0.1mm")
        shop.do("@turn -0.02 in 60ms; @turn 0.02 in 60ms;" * 8 + "@turn 0.5; @wait 300ms")
        assert shop.steps == round(-LEAD_STEPS)
        shop.assert_sound()

    @pytest.mark.parametrize("way", [1, -1])
    def test_the_carriage_is_following_only_while_the_nut_has_it_on_the_helix(self, way):
        shop = Shop(f"pitch 1.5mm; engage; @turn {way / 2}", leadscrew__backlash="0.1mm")
        # Back by less than the take-up, and on again: the carriage itself has not moved.
        shop.do(f"@turn {-way / 50} in 40ms; @turn {way / 200} in 30ms; @wait 400ms")
        assert shop.state == "moving"
        assert shop.do(f"@turn {way / 20}").state == "following"
        assert shop.do(f"@turn {-way / 4}").state == "following"
        shop.assert_sound()

    def test_passes_after_a_return_fall_into_the_first_groove(self):
        shop = Shop(leadscrew__backlash="0.1mm")
        shop.do(READY + "@spindle 400 in 200ms;" + (PASS + BACK) * 2 + PASS)
        assert shop.steps == SHOULDER
        assert_one_groove(shop)


class TestReturnAfterAnInterruption:
    BEGUN = READY + "@spindle 300 in 200ms; engage; @wait 600ms; sto!p; @wait until idle;"

    @pytest.mark.parametrize(
        "meanwhile",
        [
            "",
            "engage; @wait 300ms; stop; @wait until idle;",
            "jog 0.5mm; @wait until idle;",
            "return; @wait 40ms; stop; @wait until idle;",
            "@pin estop on; @pin estop off; clear;",
        ],
    )
    def test_it_goes_to_where_the_pass_first_began(self, meanwhile):
        shop = Shop(self.BEGUN + meanwhile)
        assert SHOULDER < shop.steps < -1000
        assert shop.do(PASS).steps == SHOULDER
        assert shop.do(BACK).steps == 0

    @pytest.mark.parametrize(
        "anew",
        [
            BACK + "jog -1mm; @wait until idle;",
            "jog 6mm; @wait until idle;",
            "jog -1mm; @wait until idle;",
            "pitch 1mm;",
        ],
    )
    def test_a_pass_from_a_new_place_or_of_a_new_thread_has_its_own_beginning(self, anew):
        shop = Shop(self.BEGUN + anew)
        began = shop.steps
        assert began != 0
        assert shop.do(PASS + BACK).steps == began
