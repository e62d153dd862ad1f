"""A job's threads, by the pins: one groove, wherever and however fast a pass begins."""

import numpy as np
import pytest

from programs import IDLE, SCROLL, TAPERED_THREAD, JobShop, program
from two_axes import FLAWS, MACHINES

pytestmark = pytest.mark.slow

PASS = "G0 X{x} Z{z};G33 Z-5 K{lead};G0 X22;G0 Z2"


def passes(*starts, lead=1):
    return ";".join(PASS.format(x=x, z=z, lead=lead) for x, z in starts)


def in_the_pass(shop, radius_mm, from_mm=-1, to_mm=-3):
    z_mm = shop.tool_z_mm
    return (np.abs(shop.radius_mm - radius_mm) < 0.003) & (to_mm < z_mm) & (z_mm < from_mm)


@pytest.mark.parametrize("name", MACHINES)
def test_a_scroll_keeps_one_groove_at_two_speeds(tmp_path, name):
    shop = JobShop(tmp_path, SCROLL, name, first=FLAWS).run()
    z_mm, radius_mm = shop.tool_z_mm, shop.radius_mm
    cutting = (z_mm < 0) & (radius_mm > 12) & (radius_mm < 14)
    assert set(z_mm[cutting].round(6)) == {-0.1, -0.2}
    assert np.abs(shop.phases_mm(cutting, 2, True)).max() <= shop.x_step_mm + 2 * 2 / 2400
    shop.x_pins.assert_within_motor_limits(0.02)
    shop.assert_sound()


@pytest.mark.parametrize("name", MACHINES)
def test_a_tapered_thread_is_fed_down_a_flank_and_pulls_out_on_its_helix(tmp_path, name):
    shop = JobShop(tmp_path, TAPERED_THREAD, name, first=FLAWS).run()
    z_mm, radius_mm = shop.tool_z_mm, shop.radius_mm
    second = shop.since(shop.heard("event job_pass ")[1])
    on_the_cone = (radius_mm < 6) & (z_mm > -5) & (z_mm < 1)
    above_mm = radius_mm - np.where(second, 4.65 + (1.9 - z_mm) / 32, 4.8 + (2 - z_mm) / 32)
    assert np.abs(above_mm[on_the_cone]).max() <= shop.within_mm
    phases_mm = shop.phases_mm(on_the_cone, 1) + 0.1 * second[on_the_cone & shop.pins.rise]
    assert np.abs(phases_mm).max() <= shop.z_step_mm + 2 / 2400
    for pins in shop.pins, shop.x_pins:
        pins.assert_within_motor_limits(0.02)
    shop.assert_sound()
    assert shop.result.jobs[0].passes == 2


def test_a_pass_that_starts_a_pitch_further_along_cuts_the_next_start(tmp_path):
    text = program(passes((19.6, 2), (19.5, 3), lead=2), "G0 X22 Z2", "M3 S150")
    shop = JobShop(tmp_path, text, at=(2, 22)).run()
    phases_mm = np.abs(shop.phases_mm(in_the_pass(shop, 9.8) | in_the_pass(shop, 9.75), 2))
    assert set(phases_mm.round(2)) == {0, 1}
    shop.assert_sound()


def test_passes_far_apart_in_speed_keep_the_groove_whatever_the_override(tmp_path):
    text = program(f"{passes((19.6, 4))};S900;{passes((19.5, 4))}", "G0 X22 Z4", "M3 S100")
    shop = JobShop(tmp_path, text, at=(4, 22)).do("override 30").run()
    slow, fast = (float(event["run_in_mm"]) for event in shop.events("job_pass"))
    assert slow < fast / 4
    phases_mm = shop.phases_mm(in_the_pass(shop, 9.8) | in_the_pass(shop, 9.75), 1)
    assert np.abs(phases_mm).max() <= shop.z_step_mm + 1 / 2400


def test_the_job_waits_for_a_spindle_that_the_motor_can_follow(tmp_path):
    text = program(passes((19.6, 6), lead=3), "G0 X22 Z6", "M3 S1000")
    shop = JobShop(tmp_path, text, at=(6, 22)).do("@spindle 1000 in 0.2s; go; @wait 2s")
    assert 300 < int(shop.events("job_waits")[0]["max_rpm"]) <= 30 * 60 / 3
    assert (shop.state, shop.tool_z_mm.min()) == ("waiting", 6)
    assert shop.do(f"@spindle 300 in 0.5s; {IDLE}").job_state == "done"
    shop.assert_sound()


@pytest.fixture
def threading(tmp_path):
    """Half way along the only pass."""
    text = program(passes((19, 2)), "G0 X22 Z2", "M3 S200")
    return JobShop(tmp_path, text, at=(2, 22)).start(-1.5)


def assert_one_whole_groove(shop, braked=False):
    z_mm, is_deep = shop.tool_z_mm, shop.radius_mm < 9.9
    assert not (is_deep & (np.diff(z_mm, prepend=2) > 0)).any()
    cutting = is_deep & (z_mm > -4.5) & (z_mm < 1.5) & ~braked
    assert np.abs(shop.phases_mm(cutting, 1)).max() <= shop.z_step_mm + 1 / 2400
    assert (z_mm.min(), shop.job_state) == (pytest.approx(-5), "done")
    assert (shop.result.jobs[0].passes, shop.result.jobs[0].passes_given_up) == (1, 1)
    shop.assert_sound()


def test_a_hold_pulls_out_on_the_helix_and_go_cuts_that_pass_again(threading):
    shop = threading.do(f"hold; {IDLE}")
    assert (shop.job_state, shop.radius_mm[-1]) == ("held", pytest.approx(11))
    assert shop.sim.status()["in_work"] == "false"
    assert_one_whole_groove(shop.do(f"go; {IDLE}"))


@pytest.mark.parametrize("rpm", [0, -200])
def test_a_spindle_that_stops_or_reverses_in_a_pass_finds_the_tool_out(threading, rpm):
    threading.sim.attendant.is_there = False
    shop = threading.do(f"@spindle {rpm} in 1.5s; @wait 0.5s")
    assert (shop.state, shop.radius_mm[-1]) == ("waiting", pytest.approx(11))
    assert_one_whole_groove(shop.do(f"@spindle 200 in 0.5s; {IDLE}"))


def test_after_a_stop_in_the_groove_only_the_way_out_is_open(threading):
    stop_s = threading.now_s
    shop = threading.do(f"stop; {IDLE}")
    braked_s = shop.now_s
    assert (shop.radius_mm[-1], shop.sim.status()["in_work"]) == (pytest.approx(9.5), "true")
    for line in "jog 1mm", "jog x -0.1mm", "goto 2mm":
        assert shop.refusal(line) == "in_the_work"
    z_mm = shop.tool_z_mm[-1]
    assert shop.do(f"hold; {IDLE}").place == pytest.approx((z_mm, 11))
    shop.do(f"go; {IDLE}")
    assert_one_whole_groove(shop, shop.since(stop_s) & ~shop.since(braked_s))


def test_a_power_cut_leaves_no_job_to_go_on_with(threading):
    shop = threading.do("@power-cut")
    assert shop.refusal("go") == "no_cycle"
    assert shop.refusal("job") == "no_job"
    assert shop.do("job part").refusal("go") == "no_diameter"


def test_a_spindle_with_a_ripple_does_not_keep_a_pass_waiting(tmp_path):
    text = program("G33 Z-2 K1;G0 X21", spindle="M3 S400")
    shop = JobShop(tmp_path, text, at=(1, 20), first=FLAWS).run()
    assert shop.heard("event job_pass ")[0] < 1.5


@pytest.mark.parametrize("then", ["hold", "jog x 2mm"])
def test_a_stop_on_the_way_out_of_the_groove_counts_as_one_in_it(threading, then):
    shop = threading.run_until(lambda status: float(status["diameter_mm"]) > 19.02)
    assert shop.do(f"stop; {IDLE}").radius_mm[-1] < 9.9
    assert (shop.sim.status()["in_work"], shop.refusal("jog 1mm")) == ("true", "in_the_work")
    assert shop.do(f"{then}; {IDLE}").radius_mm[-1] >= 11
    assert_one_whole_groove(shop.do(f"go; {IDLE}"))


@pytest.mark.parametrize(
    "thread",
    [
        "G99|G0 X8. Z3.|G92 X10. Z-9. F1.",
        "G99|G0 X8. Z3.|G76 P010000|G76 X10. Z-9. P500 Q500 F1.",
        "G7|o1 sub|G0 X8|G0 Z3|o1 endsub|G0 X10 Z3|G33 Z-9 K1|o1 call",
    ],
    ids=["G92", "G76", "a call"],
)
def test_a_hold_leaves_an_inside_thread_by_its_own_retract_whatever_line_follows(tmp_path, thread):
    text = f"G21 M3 S200|{thread}|G0 X40. Z20.|M2".replace("|", "\n")
    shop = JobShop(tmp_path, text, at=(3, 8)).start(-3).do(f"hold; {IDLE}")
    assert shop.job_state == "held"
    assert (shop.radius_mm.max(), shop.radius_mm[-1]) == pytest.approx((5, 4), abs=0.002)
    shop.do(f"go; {IDLE}").assert_sound()
