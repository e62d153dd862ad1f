"""Noise, uneven and coarse encoders, wide index pulses and a sleeping computer stop no good cut."""

import math
from fractions import Fraction

import numpy as np
import pytest

from els.motion.index import IndexCheck
from support import lathe_with, shared
from workshop import STEPS_PER_MM, WORN, Shop

UNEVEN = "@encoder phase 30% duty 57.5%;"
CUTTING = "pitch 1.5mm; limit left -40mm; engage; @spindle 600 in 400ms;"


def disc(lines):
    """800 steps a mm, so `pitch 2mm` is 400 / `lines` steps a count."""
    return lathe_with(
        spindle__encoder_ppr=lines,
        leadscrew__pitch="2mm",
        motor__steps_per_rev=1600,
        motor__gearing="1:1",
        motor__start_rpm=30,
        motor__max_rpm=600,
        motor__acceleration="200mm/s2",
    )


@pytest.mark.parametrize("flaws", [UNEVEN, "@encoder phase -30% duty 42.5%;"])
@pytest.mark.parametrize("lines", [4, 16, 30, 50])
@pytest.mark.slow
def test_an_uneven_coarse_encoder_cuts_the_whole_thread_twice_in_one_groove(lines, flaws):
    shop = Shop(flaws + "pitch 2mm; limit left -10mm; @spindle 200; @wait 0.3s", disc(lines))
    shop.do("engage; @wait until idle; return; @wait until idle; @spindle 120; @wait 0.3s")
    assert shop.do("engage; @wait until idle").steps == -8000
    assert shop.result.verdict.pass_count == 2
    assert shop.result.metal.groove_error_um < 2000 / (4 * lines) / 3  # a third of a count
    shop.assert_sound()


@pytest.mark.parametrize("wait_ms", range(0, 60, 10))
def test_the_motor_never_stops_dead_to_wait_for_an_uneven_encoder_s_long_count(wait_ms):
    shop = Shop("@encoder phase -30% duty 43%; pitch 5mm; @spindle -66; @wait 0.5s", disc(15))
    shop.do(f"engage; @wait 2s; @wait {wait_ms}ms; @spindle -50 in 0.2s")
    assert np.diff(shop.pins.step_ns)[-1500:].max() < 2 * 300_000  # the helix's pace at 50 rpm
    shop.do("@spindle -66 in 0.2s; @wait 0.4s; @spindle -33 in 0.2s").assert_sound()


@pytest.mark.parametrize("rpm", [120, 150, 180, 210, 230])
@pytest.mark.slow
def test_an_uneven_encoder_s_ripple_fits_on_top_of_a_ramp(rpm):
    shop = Shop(UNEVEN + f"pitch 5mm; limit left -40mm; @spindle {rpm}; @wait 0.5s", disc(15))
    shop.do("engage; @wait until idle").assert_sound()


@pytest.mark.parametrize("ramp_ms", range(200, 300, 10))
def test_a_coarse_encoder_s_rpm_keeps_up_with_a_spindle_that_gains_speed(ramp_ms):
    shop = Shop(UNEVEN + "@spindle 100; @wait 0.3s", disc(15))
    shop.sim.spindle.run_at(1100, ramp_ms / 1000)
    for elapsed_ms in range(100, 200, 10):
        shop.sim.wait((10 if elapsed_ms > 100 else 100) * 10**6)
        before_30_ms = 100 + 1000 * (elapsed_ms - 30) / ramp_ms
        assert int(shop.sim.status()["rpm"]) > 0.85 * before_30_ms


@pytest.mark.parametrize("lines", [4, 30])
def test_an_uneven_encoder_reads_a_steady_rpm(lines):
    shop = Shop(UNEVEN + "@spindle 200; @wait 0.3s", disc(lines))
    (rpm,) = {int(shop.do("@wait 13ms").ask("status")["rpm"]) for _ in range(30)}
    assert abs(rpm - 200) <= 60 / (4 * lines) / 2  # the board keeps whole counts a second


@pytest.mark.parametrize("flaws", ["", UNEVEN])
@pytest.mark.parametrize("rpm", [100, 300, 500])
@pytest.mark.parametrize("lines", [16, 30, 50])
@pytest.mark.slow
def test_a_coarse_encoder_may_be_started_and_stopped_in_a_second(lines, rpm, flaws):
    there_and_stop = f"@spindle {rpm} in 1s; @spindle 0 in 1s; @wait 0.3s;"
    shop = Shop(flaws + "pitch 2mm; engage;" + there_and_stop * 2, disc(lines))
    assert abs(shop.steps + Fraction(400, lines) * int(shop.pins.count[-1])) <= Fraction(1, 2)
    assert abs(shop.pins.count[-1] - Fraction(rpm * 4 * lines, 30)) <= 1
    shop.assert_sound()


@pytest.mark.parametrize("line", ["a", "b", "both"])
def test_4000_spikes_a_second_at_1500_rpm_cost_no_count(line):
    shop = Shop(f"@noise 1us every 250us on {line}; pitch 0.5mm; engage; @spindle 1500 in 0.2s")
    status = shop.do("@wait 0.3s; @spindle 0 in 0.2s").ask("status")
    assert int(status["counts"]) == 4096 * 25 // 2
    assert shop.result.lost_counts == 0
    shop.assert_sound()


def test_spikes_on_both_lines_at_rest_leave_the_groove_alone():
    shop = Shop("pitch M10; pickup; @noise 100ns every 1ms on both; @wait 0.2s")
    status = shop.ask("status")
    assert (status["state"], status["helix"], status["counts"]) == ("idle", "set", "0")


@pytest.mark.parametrize("width", ["1us", "8us"])
@pytest.mark.parametrize("line", ["estop", "alarm"])
def test_spikes_on_the_stop_and_the_alarm_are_no_stop(line, width):
    shop = Shop(f"@noise {width} every 50us on {line};" + CUTTING, driver__alarm="high")
    assert shop.state == "following"


@pytest.mark.parametrize("wait_us", range(0, 1024, 205))
def test_a_real_stop_brakes_within_3_ms_through_the_noise(wait_us):
    shop = Shop(
        f"@noise 1us every 20us on estop; pitch 1mm; engage; @spindle 99 in 50ms; @wait {wait_us}us"
    )
    began_ns = shop.sim.now_ns
    pins = shop.do("@pin estop on").pins
    assert pins.time_ns[pins.levels & 16 > 0][-1] - began_ns < 3e6
    assert shop.sim.faults == ["estop"]


@pytest.mark.parametrize("rests_counts", range(4))
def test_a_pulse_too_long_for_the_filter_is_a_fault_and_leaves_the_carriage_where_it_was(
    rests_counts,
):
    shop = Shop(f"pitch 2mm; engage; @turn {rests_counts}/64; @wait 0.2s", disc(16))
    stood = shop.steps
    shop.do("@noise 10us every 1s on both; @wait 0.5s")
    assert (shop.sim.faults, shop.ask("status")["counts"]) == (
        ["encoder_glitch"],
        str(rests_counts),
    )
    assert abs(shop.steps - stood) <= 1  # of the 50 that two counts are worth


def test_spikes_on_the_index_are_no_pulse():
    Shop("@noise 1us every 250us on index;" + CUTTING, spindle__index=True).assert_sound()


@pytest.mark.parametrize("width", [6, 40])
def test_a_wide_index_pulse_may_be_met_from_either_side_or_trembled_on(width):
    shop = Shop(f"@encoder index {width}; @turn 2; @turn -3; @turn 0.5", spindle__index=True)
    edge = Fraction(width + 1, 4096)
    shop.do(f"@turn {edge} in 50ms;" + "@turn -3/4096 in 3ms; @turn 3/4096 in 3ms;" * 9 + "@turn 2")
    assert shop.sim.faults == []


@pytest.mark.parametrize("way", [1, -1])
def test_a_spindle_that_turns_round_just_past_the_index_between_two_looks_is_no_fault(way):
    check = IndexCheck(0)  # 1440 counts a turn; the pulse lies from 1000 to 1005
    looks = [(500, None), (1020, 1000), (1900, None), (2420, None), (2430, 2445), (1900, None)]
    looks += [(990, 1005), (400, None)]
    for count, pulse in looks:
        assert check.error(way * count, pulse and way * pulse, 1440) is None
    assert "came 9 counts" in check.error(way * 1020, way * 1009, 1440).text()


@pytest.mark.parametrize("way", [1, -1])
def test_a_wide_index_pulse_still_shows_counts_lost_either_way(way):
    shop = Shop(f"@encoder index 6; @turn {-2 * way}; @turn {2 * way}", spindle__index=True)
    shop.sim.engine.count += 6 * way  # which puts it just where the other side's pulse was
    assert shop.do(f"@turn {-way}").sim.faults == ["encoder_index"]


@pytest.mark.parametrize("filtering", ["auto", "0us"])
@pytest.mark.parametrize("rests_counts", range(4))
@pytest.mark.parametrize("line", ["a", "b"])
def test_measure_names_a_dead_line(line, rests_counts, filtering):
    shop = Shop(f"@turn {rests_counts}/4096; measure", spindle__filter=filtering)
    assert shop.do(f"@encoder dead {line}; @turn 1").ask("measure 1")["dead_line"] == f"enc_{line}"
    assert "dead_line" not in shop.do("@encoder; @turn 1").ask("measure 1")
    assert "dead_line" not in shop.do("@wait 1s").ask("measure")


def test_a_sleeping_computer_leaves_the_cut_the_limits_and_the_groove_alone():
    shop = Shop("pitch 1.5mm; limit left -8mm; engage; @usb suspend; @spindle 600 in 400ms")
    assert shop.do("@wait until idle").steps == -math.floor(8 * STEPS_PER_MM)
    assert shop.unasked == []
    assert shop.do("@wait 4s; @usb resume").unasked[-1] == "event at_limit position_mm=-7.9996"
    shop.do("return; @wait until idle; engage; @wait until idle").assert_sound()
    assert shop.result.verdict.pass_count == 2


def test_a_spindle_that_sags_under_the_tool_cuts_the_same_groove():
    shop = Shop("@load 20; pitch 1.5mm; limit left -12mm; @spindle 500 in 0.2s; engage; @wait 0.8s")
    assert shop.ask("status")["rpm"] == "400"
    assert shop.do("@wait until idle; @wait 1s").ask("status")["rpm"] == "500"
    shop.do("@load 0; return; @wait until idle; engage; @wait until idle").assert_sound()


@pytest.mark.parametrize(
    ("capture", "net_counts"),
    [
        ("avago_adns_2051_move_mouse_left_right.sr --map enc_a=XA,enc_b=XB", 29),
        ("rotary-sin.sr --map enc_a=0,enc_b=1", 0),
        ("rotary-ramp.sr --map enc_a=0,enc_b=1", 12732),
    ],
)
@pytest.mark.parametrize("worn", [False, True])
def test_a_capture_ends_on_the_exact_step_or_in_a_fault_that_it_calls_for(
    capture, net_counts, worn
):
    name, _, mapping = capture.partition(" ")
    script = f"pitch M10; engage; @replay {shared('captures/' + name)} {mapping}; @wait 1s"
    shop = Shop(script, **(WORN if worn else {}))
    ratio = Fraction(1, 4) if worn else Fraction(16875, 32512)
    assert shop.pins.count[-1] == net_counts
    if worn and net_counts > 10_000:  # up to speed in 0.3 s and down again: 88 mm/s2, of 60
        assert np.ptp(shop.pins.time_ns[shop.pins.edge]) < 0.6e9
        assert shop.sim.faults == ["spindle_jerk"]
    else:
        assert int(shop.ask("status")["steps"]) == round(-ratio * net_counts)
        shop.assert_sound()


@pytest.mark.parametrize("wait_ms", [560, 570, 580])
def test_a_spindle_reversed_just_at_the_limit_takes_a_100_line_encoder_off_it(wait_ms):
    shop = Shop(spindle__encoder_ppr=100, leadscrew__backlash="0.05mm")
    shop.do("@encoder phase -20% duty 57% eccentric 1%; @load 15; jog 0.2mm; @wait until idle")
    shop.do("pitch 32tpi lh starts 2; zero; limit left -3mm; @spindle -355.2 in 39ms; @wait 50ms")
    shop.do(f"engage start 2; @wait {wait_ms}ms; @spindle 622.2 in 227ms; @wait 0.2s")
    assert (shop.sim.faults, shop.state) == ([], "following")


def start_of(pitch_mm, rpm, share):
    """At that share of the example lathe's 500 mm/s2."""
    return f"@spindle {rpm} in {rpm / 60 * pitch_mm / (share * 500) * 1000:.1f}ms"


def fling_off_a_limit(pitch_mm, back, turns):
    """A hand's acceleration peaks at 2 pi turns / time**2: here, a quarter of the motor's."""
    time_ms = 1000 * math.sqrt(math.tau * turns * pitch_mm / (500 / 4))
    return f"@turn -{back} in 300ms; @wait 280ms; @turn {turns} in {time_ms:.1f}ms"


def hundred_lines(flaws, pitch_mm, angle, limit, motion):
    setup = f"@encoder {flaws}; pitch {pitch_mm}mm; jog -0.3mm; @wait until idle;"
    setup += f"@turn {angle} in 50ms; @wait 280ms; limit right {limit}; engage; @wait 100ms;"
    return Shop(
        setup + motion + "; @wait 150ms", spindle__encoder_ppr=100, leadscrew__backlash="0.05mm"
    )


@pytest.mark.parametrize(
    "case",
    [
        ("phase 30% duty 57%", 1.95, 0.00515, "here", fling_off_a_limit(1.95, 0.01315, 0.2129)),
        (
            "phase -30% duty 43% eccentric 1%",
            1.5,
            0.0006,
            "here",
            fling_off_a_limit(1.5, 0.0212, 0.2798),
        ),
        (
            "phase -20% duty 57% eccentric 1%",
            3,
            0.00329,
            "here",
            fling_off_a_limit(3, 0.00433, 0.2706),
        ),
        ("phase -20% duty 57% eccentric 1%", 3, 0.00886, "clear", start_of(3, 228, 1 / 4)),
        ("off", 3, 0.004, "clear", start_of(3, 450, 0.3)),
    ],
    ids=range(5),
)
def test_a_hundred_line_encoder_may_be_flung_or_started_hard_where_the_motor_can_follow(case):
    hundred_lines(*case).assert_sound()


@pytest.mark.parametrize("share", [0.5, 0.6, 0.7, 0.8])
def test_a_start_too_hard_for_a_hundred_lines_is_a_fault_before_it_is_a_stall(share):
    shop = hundred_lines("off", 3, 0.002, "clear", start_of(3, 300, share))
    assert shop.sim.faults in (["spindle_surge"], ["spindle_jerk"])
    assert shop.result.verdict.stalled is False


def test_a_spike_on_the_stop_s_line_is_no_stop_wherever_a_wait_ends():
    shop = Shop("@noise 1us every 7us on estop; @wait 2ms")
    engine = shop.sim.engine
    for _ in range(12_000):
        engine.run_until(engine.now_ns + 1000)
    assert shop.do("@wait 20ms").sim.faults == []
