"""The half-nut closed: exact ratios, forward, backward and rocking."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from els.threads.pitch import parse_thread
from els_host.lathes import lathefile
from els_sim.signals.trace import Changes
from els_text.exact import fraction
from support import lathe_with, shared
from workshop import COUNTS_PER_TURN, STEPS_PER_MM, Shop

INCH = Fraction(254, 10)


@pytest.mark.parametrize(
    ("cut", "screw", "ratio"),
    [
        ("2mm", "8mm", "1/4"),
        ("12tpi", "4tpi", "1/3"),
        ("2mm", "4tpi", "40/127"),
        ("1 3/8 BSW", "6mm", "127/180"),
        ("3mm", "7mm", "3/7"),
    ],
)
def test_the_board_gives_the_textbook_change_gear_ratio(cut, screw, ratio):
    assert Shop(leadscrew__pitch=screw).ask(f"pitch {cut}")["ratio"] == ratio


@pytest.mark.parametrize(
    ("name", "cut", "steps_per_count"),
    [
        ("g0602", "1.5mm", "16875/32512"),
        ("g0602", "12tpi", "375/512"),
        ("g0602", "1.25mm", "28125/65024"),
        ("g9972", "1.5mm", "5625/16256"),
        ("pm1022v", "1.5mm", "45/127"),
        ("wm280v", "1.5mm", "3/8"),
        ("mx210", "1.5mm", "1/2"),
    ],
)
def test_real_conversions_give_their_published_steps_per_count(name, cut, steps_per_count):
    lathe = lathefile.load(str(shared(f"lathes/{name}.toml"))).lathe
    assert fraction(lathe.steps_per_count(parse_thread(cut))) == Fraction(steps_per_count)


@pytest.mark.parametrize(
    ("cut", "lead_mm"),
    [
        ("1.5mm", -Fraction(3, 2)),
        ("1.5mm lh", Fraction(3, 2)),
        ("0.125mm", -Fraction(1, 8)),
        ("12tpi", -INCH / 12),
    ],
)
def test_the_carriage_keeps_within_a_step_and_comes_home_with_the_spindle(cut, lead_mm):
    shop = Shop(f"pitch {cut}; engage; @turn 3 in 1s")
    assert shop.steps == round(3 * lead_mm * STEPS_PER_MM)
    shop.do("@turn -4 in 1s" + "; @turn 0.01 in 50ms; @turn -0.01 in 50ms" * 4 + "; @turn 1")
    assert np.abs(shop.pins.errors(lead_mm * STEPS_PER_MM / COUNTS_PER_TURN)).max() < 1
    assert (shop.pins.count[-1], shop.steps) == (0, 0)
    shop.assert_sound()


def test_the_carriage_retraces_the_same_steps_in_reverse():
    count, position = Shop("pitch 1.5mm; engage; @turn 1; @turn -1").pins.settled()
    top = np.argmax(count)
    out = dict(zip(count[:top], position[:top], strict=True))
    back = dict(zip(count[top + 3 :], position[top + 3 :], strict=True))
    assert len(back) > 4000
    assert back == {at: out[at] for at in back}


@pytest.mark.parametrize("cut", ["1.75mm", "5.75tpi", "6mm", "1.23456mm"])
def test_coarse_and_odd_pitches_neither_overflow_nor_drift(cut):
    lead_mm = INCH / Fraction(cut[:-3]) if cut.endswith("tpi") else Fraction(cut[:-2])
    shop = Shop(f"pitch {cut}; engage; @turn 2 in 2s; @wait 50ms")
    assert shop.steps == round(-2 * lead_mm * STEPS_PER_MM)
    shop.assert_sound()


def test_a_geared_encoder_with_a_fraction_of_a_count_a_turn_loses_nothing():
    shop = Shop(
        "pitch 1mm; engage; @turn 9 in 2s", spindle__encoder_ppr=1000, spindle__gearing="40:36"
    )
    assert (shop.pins.count[-1], shop.steps) == (40000, round(-9 * STEPS_PER_MM))


def test_a_ratio_too_large_for_32_bits_is_refused_and_never_rounded():
    assert Shop().refusal("pitch 1.234567891mm") == "inexact"


@settings(max_examples=25)
@given(
    pitch_um=st.integers(50, 3000),
    left=st.booleans(),
    screw=st.sampled_from([("8tpi", INCH / 8), ("3mm", Fraction(3)), ("16tpi", INCH / 16)]),
    lines=st.integers(500, 2500),
    encoder=st.tuples(st.integers(30, 60), st.integers(30, 60)),
    motor=st.tuples(st.integers(18, 30), st.integers(18, 40)),
    turns=st.lists(st.integers(-30, 30), min_size=1, max_size=4),
)
def test_any_pitch_on_any_lathe_follows_its_fraction(
    pitch_um, left, screw, lines, encoder, motor, turns
):
    shop = Shop(
        leadscrew__pitch=screw[0],
        spindle__encoder_ppr=lines,
        spindle__gearing="{}:{}".format(*encoder),
        motor__gearing="{}:{}".format(*motor),
    )
    ratio = Fraction(pitch_um, 1000) / screw[1] * 1000 * Fraction(motor[1], motor[0])
    ratio /= 4 * lines * Fraction(*encoder)
    reply = shop.ask(f"pitch {pitch_um}um {'lh' if left else ''}")
    assert Fraction(reply["steps_per_count"]) == ratio
    shop.do("engage;" + ";".join(f"@turn {n / 100} in 300ms" for n in [*turns, 1]))
    errors = shop.pins.errors(ratio if left else -ratio)
    assert np.abs(errors).max() <= (1 if ratio < 1 else ratio + Fraction(1, 2))
    assert shop.sim.faults == []


def test_inverted_pins_cut_the_same_thread_the_other_way_up():
    inverted = lathe_with(
        driver__invert_step=True, driver__invert_dir=True, spindle__invert_encoder=True
    )
    plain, flipped = (Shop("pitch 1mm; engage; @turn 1", lathe) for lathe in (None, inverted))
    assert plain.steps == flipped.steps == round(-STEPS_PER_MM)
    assert plain.pins.levels[-1] & 12 == 0
    assert flipped.pins.levels[-1] & 12 == 12
    flipped.assert_sound()


def test_a_feed_goes_through_the_feed_shaft_and_so_does_the_position():
    shop = Shop("feed 0.1mm; engage; @turn 10 in 2s", leadscrew__feed_gearing="4:13")
    assert shop.steps == round(-STEPS_PER_MM * Fraction(13, 4))
    assert float(shop.ask("status")["position_mm"]) == pytest.approx(-1, abs=0.001)
    shop.do("stop; limit left -2mm; pitch 1mm")
    status = shop.ask("status")
    assert float(status["position_mm"]) == pytest.approx(-1, abs=0.002)
    assert float(status["limit_left_mm"]) == pytest.approx(-2, abs=0.002)
    assert status["drive"] == "half_nut"
    assert shop.do("feed 0.1mm; pitch 1mm;" * 10).ask("status") == status


def test_the_counter_and_the_timer_wrap_in_mid_cut_unnoticed():
    shop = Shop("pitch 1.5mm; engage")
    engine = shop.sim.engine
    before = (engine.count, engine.now_us())
    shop.do("@spindle 300 in 300ms; @wait 1s")
    assert engine.count < before[0]
    assert engine.now_us() < before[1]
    assert np.abs(shop.pins.errors(-Fraction(16875, 32512))).max() <= 0.5
    shop.assert_sound()


@pytest.mark.parametrize("cut", ["0.5mm", "1.5mm", "2.5mm", "6mm"])
@pytest.mark.parametrize("rest_counts", range(100, 106))
def test_an_encoder_resting_on_an_edge_does_not_chatter_the_motor(cut, rest_counts):
    count = Fraction(1, COUNTS_PER_TURN)
    wobble = f"@turn -{count} in 5ms; @turn {count} in 5ms;"
    shop = Shop(f"pitch {cut}; engage; @turn {rest_counts * count}; {wobble}")
    settled = len(shop.pins.step_ns)
    shop.do(wobble * 10)
    assert len(shop.pins.step_ns) == settled
    shop.do(f"@turn {1 - rest_counts * count}; @wait 20ms")
    assert shop.steps == round(-Fraction(cut[:-2]) * STEPS_PER_MM)


@pytest.mark.parametrize("rock_ms", [300, 400, 900])
def test_a_rocked_coarse_encoder_is_never_called_locked_beyond_a_count_and_a_half(rock_ms):
    rock = f"@turn 0.3 in {rock_ms}ms; @turn -0.3 in {rock_ms}ms;"
    shop = Shop("pitch 1mm; engage;" + rock * 2 + "@wait 100ms", spindle__encoder_ppr=15)
    ratio = STEPS_PER_MM / 60
    assert np.abs(shop.pins.errors(-ratio, locked=True)).max() <= 1.5 * ratio
    assert shop.steps == 0


def test_a_coarse_encoder_gives_evenly_spread_steps():
    lathe = lathe_with(
        spindle__encoder_ppr=15,
        spindle__gearing="1:2",
        leadscrew__pitch="2mm",
        motor__steps_per_rev=1600,
        motor__gearing="1:1",
    )
    shop = Shop("pitch 1.5mm; limit left -30mm; @spindle 300 in 300ms; @wait 100ms", lathe)
    assert shop.ask("status")["steps_per_count"] == "40"
    shop.do("engage; @wait until idle")
    gaps_ns = np.diff(shop.pins.step_ns[5000:15000])
    even_ns = 1e9 / (1200 * 5)
    assert 0.9 * even_ns < gaps_ns.min() <= gaps_ns.max() < 1.6 * even_ns
    assert shop.steps == -30 * 800
    shop.assert_sound()


def test_a_bouncing_edge_does_not_hurry_a_coarse_encoder_s_steps():
    shop = Shop("pitch 1.5mm; engage", spindle__encoder_ppr=15)
    quadrature, time_ns, levels = [0, 1, 3, 2], [0], [0]
    for count in range(1, 7):
        for bounce, back in enumerate((0, 1, 0, 1, 0)):
            time_ns.append(count * 70_000_000 + bounce * 3000)
            levels.append(quadrature[(count - back) % 4])
    shop.sim.replay(iter([Changes(np.array(time_ns), np.array(levels, np.uint8))]))
    assert shop.do("@wait 100ms").steps == round(-6 * STEPS_PER_MM / 40)
    assert np.diff(shop.pins.step_ns).min() > 500_000


def test_a_motor_may_reverse_at_its_start_speed_with_no_ramp():
    shop = Shop("pitch 1.5mm; engage", motor__start_rpm=300, motor__acceleration="100mm/s2")
    shop.do("@spindle 50; @wait 100ms; @spindle -50; @wait 100ms;" * 2 + "@spindle 0")
    assert shop.state == "following"
    shop.assert_sound()


def test_a_pitch_too_coarse_for_the_encoder_or_the_motor_is_refused():
    assert Shop(spindle__encoder_ppr=1).refusal("pitch 3mm") == "too_coarse"
    assert Shop(motor__max_rpm=1, motor__start_rpm=1).refusal("pitch 3mm") == "too_coarse"


def test_no_ramp_is_begun_above_310000_steps_a_second():
    fast = {"motor__steps_per_rev": 10_000, "motor__max_rpm": 2400, "driver__pulse": "1us"}
    shop = Shop("pitch 0.25mm; pickup; @spindle 5300", **fast)  # 312,992 steps a second
    assert shop.refusal("engage") == "too_fast"
    shop.do("@spindle 5200; engage; @spindle 6000; @wait 20ms")
    assert (shop.sim.faults, shop.steps) == (["overspeed"], 0)


def test_steps_that_must_be_spread_have_a_lower_top_speed():
    shop = Shop(motor__steps_per_rev=10_000, motor__max_rpm=2400, driver__pulse="1us")
    for pitch_mm, steps_per_s in ((Fraction(1, 4), 400_000), (Fraction(1, 2), 200_000)):
        top_rpm = steps_per_s * 60 // (10 * STEPS_PER_MM * pitch_mm)
        assert int(shop.ask(f"pitch {pitch_mm}mm")["max_rpm"]) == top_rpm
