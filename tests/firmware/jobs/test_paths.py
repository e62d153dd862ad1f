"""A job's lines and arcs, by the pins."""

import math

import numpy as np
import pytest

from programs import BALL, BALL_PATH, IDLE, JobShop, arc, program
from two_axes import FLAWS, MACHINES

pytestmark = pytest.mark.slow


def cutting_time_s(shop, from_mm, to_mm):
    z_mm = shop.tool_z_mm
    return np.ptp(shop.pins.time_ns[[(z_mm <= from_mm).argmax(), (z_mm <= to_mm).argmax()]]) / 1e9


@pytest.mark.parametrize("name", MACHINES)
def test_a_ball_with_a_filleted_neck_is_sound(tmp_path, name):
    shop = JobShop(tmp_path, BALL, name, first=FLAWS, at=(2, 15))
    shop.do("@stock 12mm long 20mm").run()
    assert shop.off_mm(BALL_PATH).max() <= shop.within_mm
    assert shop.tool_z_mm.min() == pytest.approx(-14, abs=shop.z_step_mm / 2)
    assert shop.place == pytest.approx((1, 7), abs=shop.within_mm / 2)
    shop.pins.assert_within_motor_limits(0.02)
    shop.x_pins.assert_within_motor_limits(0.02)
    shop.assert_sound()
    assert shop.result.jobs[0].done


def test_a_rapid_is_straight_and_the_job_ends_where_its_last_move_does(tmp_path):
    shop = JobShop(tmp_path, program("G0 X26 Z-9;G0 X23 Z4"), "nanoels-h4", at=(1, 20)).run()
    assert shop.off_mm([(1, 10), (-9, 13), (4, 11.5)]).max() <= shop.within_mm
    assert (shop.place, shop.job_state) == (pytest.approx((4, 11.5)), "done")


def test_a_whole_circle_takes_up_both_screws_slack_at_each_turn(tmp_path):
    shop = JobShop(tmp_path, program("G94 F120 G2 I-1 K0"), "nanoels-h4", at=(1, 20)).run()
    assert shop.off_mm(arc(1, 9, 1, 90, 450)).max() <= shop.within_mm
    assert (np.ptp(shop.tool_z_mm), np.ptp(shop.radius_mm)) == pytest.approx((2, 2), abs=0.003)


def test_the_tool_does_not_slow_where_the_path_is_smooth(tmp_path):
    points = arc(1, 0, 10, 90, 110)[1:]
    lines = ";".join(f"G1 X{2 * radius_mm:.4f} Z{z_mm:.4f}" for z_mm, radius_mm in points)
    shop = JobShop(tmp_path, program("G94 F480;" + lines), at=(1, 20)).run()
    length_mm = 10 * (math.asin(0.3) - math.asin(0.05))
    assert cutting_time_s(shop, 0.5, -2) == pytest.approx(length_mm / 8, rel=0.02)
    assert shop.off_mm([(1, 10), *points]).max() <= shop.within_mm


@pytest.mark.parametrize(
    ("feed", "then", "mm_s"),
    [
        ("G95 F0.2", "", 2),
        ("G95 F0.2", "@spindle 300 in 0.1s", 1),
        ("G95 F0.2", "@spindle 900 in 0.1s", 3),
        ("G95 F0.2", "override 50", 1),
        ("G94 F120", "override 200", 4),
        ("G94 F120", "@spindle 900 in 0.1s", 2),
        ("G94 F120", "@spindle 150 in 0.1s", 0.5),
    ],
)
def test_the_feed_is_the_program_s_by_the_spindle_and_the_override(tmp_path, feed, then, mm_s):
    shop = JobShop(tmp_path, program(f"{feed} G1 Z-4"), at=(1, 20)).start(0.9).do(f"{then};{IDLE}")
    assert cutting_time_s(shop, -1.5, -3.5) == pytest.approx(2 / mm_s, rel=0.01)
    shop.assert_sound()


@pytest.mark.parametrize(("percent", "mm_s"), [(200, 27), (20, 5.4)])
def test_the_override_slows_a_rapid_but_never_hurries_it(tmp_path, percent, mm_s):
    """A rapid goes at nine tenths of the motor's top speed."""
    shop = JobShop(tmp_path, program("G0 Z-12"), at=(1, 20)).do(f"override {percent}").run()
    assert cutting_time_s(shop, -4, -7) == pytest.approx(3 / mm_s, rel=0.01)


def test_a_feed_that_a_motor_cannot_keep_is_slower_and_the_board_says_so(tmp_path):
    shop = JobShop(tmp_path, program("G95 F0.5 G1 X12 Z0"), at=(1, 20)).start(0.99)
    shop.do(f"@spindle 1500 in 0.1s; {IDLE}")
    assert [event["line"] for event in shop.events("job_slowed")] == ["3"]
    shop.x_pins.assert_within_motor_limits(0.02)
    assert shop.off_mm([(1, 10), (0, 6)]).max() <= shop.within_mm


@pytest.mark.parametrize("feed", ["G95 F0.2", "G94 F120"])
@pytest.mark.parametrize("rpm", [0, -600])
def test_a_feed_waits_for_a_spindle_that_stands_or_runs_the_wrong_way(tmp_path, feed, rpm):
    shop = JobShop(tmp_path, program(f"{feed} G1 Z-1"), at=(1, 20))
    shop.do(f"@spindle {rpm} in 0.1s; go; @wait 1s")
    assert (shop.state, shop.place) == ("waiting", (1, 10))
    asked = shop.events("job_waits")[0]
    assert (asked["for"], asked["spindle"], asked["rpm"]) == ("spindle", "forward", "600")
    assert shop.do(f"@spindle 600 in 0.2s; {IDLE}").place == pytest.approx((-1, 10))


def test_a_dwell_lasts_and_a_pause_waits_for_go(tmp_path):
    text = program("G0 Z0;G4 P0.7;G0 Z-1;M0;G0 Z-2", spindle="")
    shop = JobShop(tmp_path, text, at=(1, 20)).do(f"go; {IDLE}; @wait 1s")
    assert (shop.job_state, shop.place) == ("waiting", pytest.approx((-1, 10)))
    assert np.diff(shop.pins.step_ns).max() == pytest.approx(0.7e9, rel=0.05)
    assert shop.do(f"go; {IDLE}").place == pytest.approx((-2, 10))


def test_single_makes_one_move_for_each_go(tmp_path):
    text = program("G1 Z0 F0.5;G2 X22 Z-1 I1 K0;G0 X24;G0 Z1")
    shop, places = JobShop(tmp_path, text, at=(2, 20)).do("single on; @spindle 600 in 0.1s"), []
    while shop.job_state != "done":
        places.append(shop.do(f"go; {IDLE}").place)
    assert np.allclose(places, [(1, 10), (0, 10), (-1, 11), (-1, 12), (1, 12)])


def test_a_second_part_is_cut_like_the_first_and_counted(tmp_path):
    shop = JobShop(tmp_path, program("G1 X18 F0.5;G1 Z-1;G1 X21;G0 Z2"), at=(2, 21)).run().run()
    assert [event["parts"] for event in shop.events("job_done")] == ["1", "2"]
    assert [job.done for job in shop.result.jobs] == [True, True]
    assert shop.place == pytest.approx((2, 10.5))
    shop.assert_sound()


@pytest.mark.parametrize(("keyway", "z_mm"), [(True, -1), (False, 1)])
def test_only_a_keyway_is_cut_in_standing_work(tmp_path, keyway, z_mm):
    text = program("G94 F300 G1 Z-1", spindle="")
    shop = JobShop(tmp_path, text, at=(1, 20), keyway=keyway).do("go; @wait 2s")
    assert shop.place == pytest.approx((z_mm, 10))


def test_a_keyway_waits_while_the_spindle_turns(tmp_path):
    shop = JobShop(tmp_path, program("G94 F60 G1 Z-1", spindle=""), at=(1, 20), keyway=True)
    z_mm = shop.start(0.5).tool_z_mm[-1]
    shop.sim.attendant.is_there = False
    assert shop.do("@spindle 200 in 0.1s; @wait 1s").tool_z_mm[-1] > z_mm - 0.1
    assert shop.do(f"@spindle 0 in 0.1s; @wait 1s; {IDLE}").place == pytest.approx((-1, 10))


def test_inches_and_distances_on_a_lathe_whose_every_line_is_inverted(tmp_path):
    text = "G20 G8 G95 M3 S300\nG0 X.4 Z.05\nG91 G1 X.01 Z-.05 F.01\nG33 Z-.2 K.05\nG0 X.05\n"
    lines = "driver__invert_dir", "cross_slide__invert_dir", "spindle__invert_encoder"
    shop = JobShop(tmp_path, text, at=(2, 22), first="units in", **dict.fromkeys(lines, "true"))
    assert shop.run().place == pytest.approx((-5.08, 11.684))
    shop.assert_sound()
