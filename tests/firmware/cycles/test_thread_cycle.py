"""`cycle thread`, on real machines with their flaws."""

import math
from fractions import Fraction

import numpy as np
import pytest

from cycling import apart_mm, depth_mm, thread_passes, touched_off
from support import els
from two_axes import FLAWS, MACHINES

SPIN = "@spindle 300 in 0.5s"
IDLE = "@wait until idle"
TAN_Q = math.tan(math.radians(29.5))


def equal_chips_mm(pitch_mm, inside, passes):
    """ISO 68-1: a screw is 17/24 H deep and a nut 5/8 H, on flats of P/6 and P/8."""
    sharp_mm = pitch_mm * math.sqrt(3) / 2
    full_mm, flat_mm = (
        (sharp_mm * 5 / 8, pitch_mm / 8) if inside else (sharp_mm * 17 / 24, pitch_mm / 6)
    )
    depths_mm = np.linspace(0, full_mm, 100_001)
    areas = depths_mm * (flat_mm + depths_mm * math.tan(math.radians(30)))
    return np.interp(areas[-1] * np.arange(1, passes + 1) / passes, areas, depths_mm)


@pytest.mark.slow
@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.parametrize(("thread", "inside"), [("M10", False), ("M20x1.5", True)])
def test_eight_passes_keep_their_depths_and_flanks_though_the_rpm_changes(name, thread, inside):
    shop = touched_off(name, 18.5 if inside else 10, inside, FLAWS)
    shop.do(
        f"pitch {thread}; {SPIN}; cycle thread to -10mm passes 8 spring 0 {'inside' * inside}; go"
    )
    shop.run_until(lambda status: status["pass"] == "5", "50ms")
    shop.do(f"@spindle {240 if inside else 345} in 0.3s; {IDLE}")

    passes, wanted_mm = thread_passes(shop, 1.5, -10), equal_chips_mm(1.5, inside, 8)
    for one, deep_mm in zip(passes, wanted_mm, strict=True):
        assert np.abs(one.depths_mm - deep_mm).max() <= shop.x_step_mm
        behind_mm = apart_mm(one.phase_mm, passes[-1].phase_mm, 1.5)
        assert behind_mm == pytest.approx((wanted_mm[-1] - deep_mm) * TAN_Q, abs=2 * shop.z_step_mm)
        assert one.rest_mm > 0
    assert depth_mm(shop).min() == pytest.approx(-0.5) == depth_mm(shop)[-1]
    assert (shop.z_mm.min(), shop.z_mm.max(), shop.z_mm[-1]) == (-10, 0, 0)
    assert len(shop.events("cycle_done")) == 1
    shop.assert_sound()


def test_the_depths_are_those_of_els_thread():
    shop = touched_off(before="pitch 1/4 BSW; " + SPIN).do(
        f"cycle thread to -5mm passes 3; go; {IDLE}"
    )
    schedule = els("thread", "1/4 BSW", "--passes", 3, "--json").json["infeed"]
    wanted_mm = [one["depth_mm"] for one in (*schedule, schedule[-1])]  # and a spring pass
    cut_mm = [one.depths_mm.mean() for one in thread_passes(shop, 1.27, -5)]
    assert cut_mm == pytest.approx(wanted_mm, abs=shop.x_step_mm / 2)


@pytest.mark.parametrize(("depth_in", "behind_in"), [(0.008, 0.0209), (0.032, 0.0074)])
def test_the_flank_offsets_are_those_of_linuxcncs_g76(depth_in, behind_in):
    """Its test has K 0.045 and Q 29.5. Our schedule is another, so `depth` sets the same K - d."""
    shop = touched_off(before="pitch 16tpi; " + SPIN)
    left_in, low_in, high_in = 0.045 - depth_in, 0.01, 0.2
    for _ in range(30):  # the whole depth at which our first of two passes leaves as much
        whole_in = (low_in + high_in) / 2
        flat_in, flare = 1 / 16 / 6, math.tan(math.radians(30))
        area = whole_in * (flat_in + flare * whole_in) / 2
        first_in = (math.sqrt(flat_in**2 + 4 * flare * area) - flat_in) / (2 * flare)
        low_in, high_in = (
            (whole_in, high_in) if whole_in - first_in < left_in else (low_in, whole_in)
        )
    shop.do(f"cycle thread to -10mm passes 2 spring 0 depth {whole_in:.7f}in; go; {IDLE}")
    first, last = thread_passes(shop, 25.4 / 16, -10)
    assert (last.depths_mm.mean() - first.depths_mm.mean()) / 25.4 == pytest.approx(
        left_in, abs=5e-5
    )
    behind_mm = apart_mm(first.phase_mm, last.phase_mm, 25.4 / 16)
    assert behind_mm / 25.4 == pytest.approx(behind_in, abs=0.00005 + shop.z_step_mm / 25.4 / 2)


@pytest.mark.parametrize(
    ("hand", "end_mm", "rpm"), [("lh", 6, 300), ("lh", -6, -300), ("rh", 6, -300)]
)
def test_either_hand_is_cut_in_either_direction_with_the_flank_behind(hand, end_mm, rpm):
    shop = touched_off(before=f"pitch 1mm {hand}; @spindle {-rpm} in 0.3s")
    assert shop.ask(f"cycle thread to {end_mm}mm passes 2 spring 0")["spindle"] == (
        "forward" if rpm > 0 else "reverse"
    )
    assert shop.refusal("go") == "wrong_way"
    shop.do(f"@spindle {rpm} in 0.6s; go; {IDLE}")
    first, last = thread_passes(shop, 1, end_mm, left_hand=hand == "lh")
    behind_mm = (last.depths_mm.mean() - first.depths_mm.mean()) * TAN_Q * -np.sign(end_mm)
    assert apart_mm(first.phase_mm, last.phase_mm, 1) == pytest.approx(
        behind_mm, abs=shop.z_step_mm
    )
    shop.assert_sound()


def test_every_start_is_cut_at_one_depth_before_the_next():
    shop = touched_off(before="pitch 1mm starts 3; @spindle 150 in 0.3s")
    shop.do(f"cycle thread to -8mm passes 2 spring 0 infeed radial; go; {IDLE}")
    passes = thread_passes(shop, 3, -8)
    assert [
        len({round(one.depths_mm.mean(), 6) for one in three})
        for three in (passes[:3], passes[3:], passes)
    ] == [1, 1, 2]
    phases_mm = [(passes[0].phase_mm - one.phase_mm + 0.5) % 3 - 0.5 for one in passes]
    assert phases_mm == pytest.approx([0, 1, 2] * 2, abs=shop.z_step_mm)
    shop.assert_sound()


def test_the_last_pass_lies_in_the_groove_that_was_picked_up_and_that_engage_follows():
    shop = touched_off(before="pitch 1.5mm; @turn 0.37; jog -2.2mm; @wait until idle; pickup")
    groove_mm = shop.z_mm[-1] + shop.pins.count[-1] * 1.5 / 2400
    shop.do(f"goto 0; {IDLE}; {SPIN}; cycle thread to -6mm passes 2 spring 0; go; {IDLE}")
    last = thread_passes(shop, 1.5, -6)[-1]
    assert apart_mm(last.phase_mm, groove_mm, 1.5) == pytest.approx(0, abs=shop.z_step_mm)
    shop.do("engage; @wait 0.8s")
    engaged_mm = shop.z_mm[-1] + shop.pins.count[-1] * 1.5 / 2400
    assert apart_mm(engaged_mm, groove_mm, 1.5) == pytest.approx(0, abs=shop.z_step_mm)


@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.parametrize("rpm", [20, 300])
def test_every_pass_leaves_the_work_at_one_spot_within_the_run_out_that_was_told(name, rpm):
    shop = touched_off(name, before=f"pitch 1.5mm; @spindle {rpm} in 0.3s; @wait 0.2s")
    end_mm = -6 if rpm == 20 else -10
    plan = shop.ask(f"cycle thread to {end_mm}mm passes 2 spring 0")
    passes = thread_passes(shop.do(f"go; {IDLE}"), 1.5, end_mm)
    exits_mm = [one.exit_mm for one in passes]
    assert np.ptp(exits_mm) < 0.06
    assert min(exits_mm) > end_mm + float(plan["run_in_mm"])  # so still on the helix
    assert np.ptp(passes[-1].depths_mm) == 0
    shop.assert_sound()


def test_a_spindle_that_speeds_up_in_a_pass_gets_a_longer_run_out_in_time():
    shop = touched_off("nanoels-h4", before="pitch 1.5mm; @spindle 100 in 0.3s")
    shop.do("cycle thread to -20mm passes 1 spring 0; go").reach(-3).do(
        f"@spindle 330 in 0.8s; {IDLE}"
    )
    (one,) = thread_passes(shop, 1.5, -20)
    assert (one.rest_mm > 0, bool(shop.events("longer_ramps"))) == (True, True)
    shop.assert_sound()


def test_with_groove_the_tool_keeps_its_depth_to_the_end():
    shop = touched_off(before="pitch 1.5mm; " + SPIN)
    plan = shop.ask("cycle thread to -3mm passes 1 spring 0 groove")
    (one,) = thread_passes(shop.do(f"go; {IDLE}"), 1.5, -3)
    assert plan["run_out_mm"] == plan["run_in_mm"]
    assert one.rest_mm == pytest.approx(-0.6134 * 1.5, abs=shop.x_step_mm)
    shop.assert_sound()


@pytest.mark.slow
@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.parametrize("inside", [False, True])
def test_half_inch_npt_is_within_two_steps_of_its_cone(name, inside):
    shop = touched_off(name, 20, inside, f"{FLAWS}; pitch 1/2 NPT; @spindle 200 in 0.5s")
    shop.do(f"cycle thread to -20mm passes 2 spring 0 {'inside' * inside}; go; {IDLE}")
    last = thread_passes(shop, 25.4 / 14, -20, Fraction(1, 16))[-1]
    assert np.abs(last.depths_mm - 0.8 * 25.4 / 14).max() <= 2 * shop.x_step_mm
    assert last.rest_mm > 0
    shop.assert_sound()


def test_again_cuts_the_last_pass_deeper_on_the_same_helix():
    shop = touched_off(before="pitch 1.5mm; " + SPIN).do("cycle thread to -5mm passes 2 spring 0")
    assert shop.refusal("again") == "not_done"
    shop.do(f"go; {IDLE}; again 0.02mm; {IDLE}; jog 30mm; {IDLE}; jog x 5mm; {IDLE}")
    shop.do(f"again 0.01mm; {IDLE}; again; {IDLE}")
    last, *agains = thread_passes(shop, 1.5, -5)[1:]
    deeper_mm = [one.depths_mm.mean() - last.depths_mm.mean() for one in agains]
    assert deeper_mm == pytest.approx([0.02, 0.03, 0.03], abs=shop.x_step_mm)
    for one in agains:
        assert apart_mm(one.phase_mm, last.phase_mm, 1.5) == pytest.approx(0, abs=shop.z_step_mm)
    assert shop.refusal("again -0.01mm") == "bad_value"
    shop.assert_sound()
