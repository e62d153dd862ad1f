"""`cycle turn`, `face` and `part`."""

import math
from fractions import Fraction

import numpy as np
import pytest

from cycling import depth_mm, touched_off
from two_axes import FLAWS, MACHINES

FEED = "feed 0.2mm; @spindle 900 in 0.5s"
IDLE = "@wait until idle"


def cuts(shop):
    """The rows of each pass in which the carriage steps toward the headstock."""
    leftward = np.diff(shop.z_mm, prepend=0) < 0
    return [rows[leftward[rows]] for rows in shop.pass_rows()]


@pytest.mark.parametrize(("diameter_mm", "inside"), [(7.4, False), (12.6, True)])
def test_equal_roughing_cuts_leave_the_finishing_cut(diameter_mm, inside):
    shop = touched_off(inside=inside, before=FEED)
    plan = shop.ask(
        f"cycle turn to -2mm diameter {diameter_mm}mm cut 0.5mm finish 0.1mm clear 0.2mm"
    )
    assert (plan["passes"], plan["depth_mm"]) == ("4", "1.3")
    deep_mm = depth_mm(shop.do(f"go; {IDLE}"))
    assert [set(deep_mm[rows].round(6)) for rows in cuts(shop)] == [{0.4}, {0.8}, {1.2}, {1.3}]
    returning = np.diff(shop.z_mm, prepend=0) > 0
    assert set(deep_mm[returning].round(6)) == {-0.2} == {deep_mm.min().round(6)}
    assert (shop.z_mm.min(), shop.z_mm[-1]) == (-2, 0)
    shop.assert_sound()


@pytest.mark.parametrize(
    ("feed", "rpm", "mm_s"), [("0.2mm lh", 900, 3), ("0.2mm", -900, 3), ("120mm/min", -900, 2)]
)
def test_the_feed_goes_toward_the_end_whichever_way_the_spindle_turns(feed, rpm, mm_s):
    shop = touched_off(before=f"feed {feed}; @spindle {rpm} in 0.5s")
    (rows,) = cuts(shop.do(f"cycle turn to -3mm diameter 9.9mm; go; {IDLE}"))
    middle = rows[len(rows) // 4 : -len(rows) // 4]
    speed_mm_s = np.ptp(shop.z_mm[middle]) / np.ptp(shop.pins.time_ns[middle]) * 1e9
    assert speed_mm_s == pytest.approx(mm_s, rel=0.002)
    shop.assert_sound()


def off_the_cone_steps(shop, rows, start_mm, taper):
    """Just before each step of the carriage, by when the cross-slide has answered the last."""
    return np.abs(depth_mm(shop, taper)[rows[1:] - 1] - start_mm).max() / shop.x_step_mm


@pytest.mark.slow
@pytest.mark.parametrize("name", MACHINES)
def test_a_morse_2_taper_is_within_two_steps_of_the_true_cone_over_its_length(name):
    """ASME B5.10: 0.572 in at the small end, and 0.700 in at 2 9/16 in from there."""
    shop = touched_off(name, 18, before=f"{FLAWS}; feed 0.4mm; @spindle 1200 in 1s")
    shop.do(f"cycle turn to -2 9/16 in diameter 0.572in taper MT2 cut 2mm; go; {IDLE}")
    last, start_mm = cuts(shop)[-1], (18 - 0.572 * 25.4) / 2
    assert np.ptp(shop.z_mm[last]) == pytest.approx(2.5625 * 25.4, abs=2 * shop.z_step_mm)
    assert off_the_cone_steps(shop, last, start_mm, Fraction("0.59941") / 12) <= 2
    assert 18 - 2 * depth_mm(shop)[last[-1]] == pytest.approx(0.700 * 25.4, abs=0.0005 * 25.4)
    shop.assert_sound()


@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.parametrize(("degrees", "inside"), [(60, False), (-30, False), (118, True)])
def test_a_steep_cone_is_cut_with_ramps_that_the_cross_slide_can_follow(name, degrees, inside):
    taper = 2 * math.tan(math.radians(degrees / 2))
    shop = touched_off(name, inside=inside, before="feed 0.1mm; @spindle 900 in 0.5s")
    start_mm = 0.1 if degrees < 0 else 1.7
    diameter_mm = 10 - 2 * start_mm * shop.out
    shop.do(f"cycle turn to -1mm diameter {diameter_mm:g}mm taper {degrees}deg cut 1mm; go; {IDLE}")
    z_step_steps = abs(taper) / 2 * shop.z_step_mm / shop.x_step_mm  # which are spread, so may lag
    assert off_the_cone_steps(shop, cuts(shop)[-1], start_mm, taper) <= 1 + z_step_steps
    assert depth_mm(shop).min() == pytest.approx(-0.5)
    shop.assert_sound()


def test_a_roughing_pass_on_a_cone_ends_where_it_leaves_the_stock():
    shop = touched_off(before=FEED)
    shop.do(f"cycle turn to -8mm diameter 8mm taper 1:4 cut 0.25mm finish 0; go; {IDLE}")
    assert [shop.z_mm[rows[-1]] for rows in cuts(shop)] == pytest.approx([-2, -4, -6, -8])


def test_facing_steps_along_the_bed_and_lifts_off_before_it_comes_back():
    shop = touched_off(diameter_mm=3, before=FEED)
    shop.do(f"cycle face to -0.7mm diameter 0 cut 0.3mm; go; {IDLE}")
    travel_mm, in_metal = np.diff(shop.x_mm, prepend=0), depth_mm(shop) > 0
    for rows, face_mm in zip(shop.pass_rows(), (-0.3, -0.6, -0.7), strict=True):
        rows = rows[in_metal[rows]]
        assert set(shop.z_mm[rows[travel_mm[rows] < 0]].round(6)) == {face_mm}
        assert set(shop.z_mm[rows[travel_mm[rows] > 0]].round(6)) == {round(face_mm + 0.5, 6)}
        assert depth_mm(shop)[rows].max() == pytest.approx(1.5)
    assert (shop.z_mm[-1], depth_mm(shop)[-1]) == pytest.approx((0, -0.5))
    shop.assert_sound()


def test_parting_pecks_at_the_feed_and_never_moves_the_carriage():
    shop = touched_off(diameter_mm=6, before="feed 0.05mm; @spindle 1200 in 0.5s")
    deep_mm = depth_mm(shop.do(f"cycle part diameter 0 peck 1.2mm; go; {IDLE}"))
    assert [deep_mm[rows].max() for rows in shop.pass_rows()] == pytest.approx([1, 2, 3])
    assert [deep_mm[rows[-1]] for rows in shop.pass_rows()] == pytest.approx([-0.5] * 3)
    rows = shop.pass_rows()[1]
    begun, ended = (rows[np.argmax(deep_mm[rows] >= mm)] for mm in (1.05, 1.95))
    assert shop.pins.count[ended] - shop.pins.count[begun] == pytest.approx(
        0.9 / 0.05 * 2400, abs=50
    )
    assert not shop.pins.rise.any()
    shop.assert_sound()


def test_again_takes_a_little_more_off_and_the_feed_may_be_changed_for_it():
    shop = touched_off(before=FEED).do(f"cycle turn to -1mm diameter 9.8mm; go; {IDLE}")
    shop.do(f"feed 0.1mm; again 0.015mm; {IDLE}")
    assert depth_mm(shop)[cuts(shop)[-1]] == pytest.approx(0.115)
    shop.assert_sound()


def test_a_feed_shaft_and_a_scale_serve_a_cycle_too():
    shop = touched_off(before=FEED, leadscrew__feed_gearing="1:2", scale__resolution="1um")
    shop.do(f"cycle turn to -2mm diameter 9.6mm taper 1:10; go; {IDLE}")
    assert len(shop.events("cycle_done")) == 1
    assert shop.carriage_mm == pytest.approx(0, abs=0.003)
    assert np.ptp(shop.x_mm[cuts(shop)[-1]]) == pytest.approx(0.1, abs=shop.x_step_mm)
    shop.assert_sound()
