"""What is checked before a job moves, and its ways to the first point and back after a hold."""

import numpy as np
import pytest

from programs import IDLE, JobShop, program

pytestmark = pytest.mark.slow

TURN = program("G0 X18;G1 Z-4 F0.5;G1 X21;G0 Z1", "G0 X21 Z1")
BORE = program("G0 X12;G1 Z-4 F0.5;G1 X9;G0 Z1", "G0 X9 Z1")
GROOVE = program("G1 X16 F0.2;G1 X21", "G0 X21 Z-5")


def corners(shop, since_s=0):
    """Of the tool's way, which must be along one axis at a time."""
    rows = np.flatnonzero(shop.since(since_s))
    points = np.column_stack((shop.tool_z_mm, shop.radius_mm))[rows].round(4)
    points = points[np.append(True, np.diff(points, axis=0).any(1))]
    ways = np.sign(np.diff(points, axis=0))
    assert (np.abs(ways).sum(1) == 1).all()
    turns = np.flatnonzero(np.diff(ways, axis=0).any(1)) + 1
    return [tuple(point) for point in points[[*turns, -1]].tolist()]


@pytest.mark.parametrize(
    ("text", "at", "way"),
    [
        (TURN, (10, 40), [(1, 20), (1, 10.5)]),
        (TURN, (10, 4), [(10, 10.5), (1, 10.5)]),
        (TURN, (-3, 20), [(-3, 10.5), (1, 10.5)]),
        (GROOVE, (8, 2), [(8, 10.5), (-5, 10.5)]),
    ],
    ids=["from outside", "from beyond the end", "from the surface", "to a groove"],
)
def test_the_way_to_the_first_point_keeps_clear(tmp_path, text, at, way):
    shop = JobShop(tmp_path, text, at=at).do(f"@spindle 600 in 0.1s; single on; go; {IDLE}")
    assert corners(shop) == way


def test_from_inside_a_bore_it_refuses_and_says_where_to_go(tmp_path):
    shop = JobShop(tmp_path, BORE, at=(-2, 10))
    assert "take it out, to Z 1" in shop.sim.send("go")
    assert not shop.do("@wait 0.1s").stepped.any()
    assert shop.do(f"goto 1mm; {IDLE}").run().job_state == "done"


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("left -3.5mm", "line 4 would pass the left limit by 0.5mm"),
        ("in 18.2mm", "line 3 would pass the in limit by 0.2mm"),
    ],
)
def test_the_whole_job_is_checked_against_the_limits(tmp_path, limit, words):
    shop = JobShop(tmp_path, TURN).do(f"limit {limit}")
    assert words in shop.sim.send("go")
    assert not shop.do("@wait 0.1s").stepped.any()


def test_a_limit_on_the_job_s_very_end_does_not_stop_it(tmp_path):
    shop = JobShop(tmp_path, TURN, at=(1, 21)).do("limit left -4mm; limit in 18mm; limit right 1mm")
    assert shop.do("limit out 21mm").run().job_state == "done"
    shop.assert_sound()


@pytest.mark.parametrize(
    "setting", ["leadscrew.backlash 0.1mm", "cross_slide.pitch 1mm", "motor.acceleration 99mm/s2"]
)
def test_a_job_runs_only_with_the_settings_that_it_was_made_for(tmp_path, setting):
    shop = JobShop(tmp_path, TURN).do(f"set {setting}; zero 3mm; diameter 32mm")
    assert (shop.refusal("go"), shop.refusal("job part")) == ("stale_job", "stale_job")


def test_a_setting_that_the_job_does_not_rest_on_may_change(tmp_path):
    assert JobShop(tmp_path, TURN).do("set lathe.name other").run().job_state == "done"


@pytest.fixture
def held(tmp_path):
    """Half way along a cut."""
    return JobShop(tmp_path, TURN, at=(1, 21)).start(-1).do(f"hold; {IDLE}")


def test_go_retraces_the_way_out(held):
    z_mm, radius_mm = (round(mm, 4) for mm in held.place)
    held.do(f"jog x 3mm; {IDLE}; jog 10mm; {IDLE}; jog x -8mm; {IDLE}; single on")
    began_s, held.sim.attendant.is_there = held.now_s, False
    held.do(f"go; {IDLE}")
    back = [(z_mm + 10, 12), (z_mm, 12), (z_mm, radius_mm), (-4, 9)]
    assert np.allclose(corners(held, began_s), back)
    held.do(f"single off; go; {IDLE}").assert_sound()


@pytest.mark.parametrize("gap", ["M0", ""])
def test_the_backlash_that_the_way_back_leaves_is_taken_up_before_the_next_move(tmp_path, gap):
    text = program(f"G1 X21 Z0 F0.5;{gap};G1 X22 Z-1;G1 Z0;{gap};G1 X21 Z1")
    shop = JobShop(tmp_path, text, "nanoels-h4", (1, 20)).do("@spindle 600 in 0.1s; single on")
    while shop.do(f"go; {IDLE}").job_state != "done":
        shop.do(f"jog x 0.3mm; {IDLE}; jog 0.1mm; {IDLE}; jog x 0.1mm; {IDLE}")
    assert shop.place == pytest.approx((1, 10.5))
    shop.assert_sound()


def test_it_does_not_come_back_into_the_cut_while_the_spindle_stands(held):
    held.sim.attendant.is_there = False
    place = held.do(f"jog x 3mm; {IDLE}; @spindle 0 in 0.2s; @wait 0.3s").place
    assert (held.do("go; @wait 1s").place, held.state) == (place, "waiting")
    held.do(f"@spindle 600 in 0.2s; {IDLE}").assert_sound()


def test_a_way_out_of_too_many_corners_is_refused_until_the_tool_is_brought_back(held):
    held.do(f"jog x 2mm; {IDLE}; jog 0.1mm; {IDLE};" * 8)
    assert held.refusal("go") == "no_way_back"
    held.do(f"jog -0.8mm; {IDLE}; jog x -16mm; {IDLE}; go; {IDLE}")
    assert held.job_state == "done"


def test_a_limit_that_was_set_meanwhile_is_heeded(held):
    assert held.do("limit left -3mm").refusal("go") == "past_limit"
    assert held.do(f"limit left clear; go; {IDLE}").job_state == "done"


def test_a_diameter_that_is_corrected_in_mid_cut_leaves_no_step_in_the_work(held):
    held.do(f"diameter 18.1mm; go; {IDLE}")
    assert (held.radius_mm.min(), held.job_state) == (pytest.approx(9), "done")


def test_a_diameter_that_is_corrected_at_a_pause_holds_for_the_next_cut(tmp_path):
    cut = "G0 X{};G1 Z-2 F0.5;G1 X21;G0 Z1"
    text = program(f"{cut.format(19)};M0;{cut.format(18)}", "G0 X21 Z1")
    shop = JobShop(tmp_path, text, at=(1, 21)).do(f"@spindle 600 in 0.1s; go; {IDLE}")
    shop.do(f"diameter 21.1mm; go; {IDLE}")  # it measured 0.1 mm too big
    assert shop.radius_mm.min() == pytest.approx(8.95)
    shop.assert_sound()


def test_marks_for_another_piece_of_work_are_refused_in_the_middle_of_a_job(held):
    assert held.do("zero 5mm").refusal("go") == "stale_job"


def test_there_is_one_plan_and_a_job_that_is_half_done_is_not_dropped_by_mistake(held):
    assert held.refusal("cycle turn to -3mm") == "job_begun"
    assert held.refusal("jobs remove part") == "job_begun"
    assert held.refusal("job another") == "unknown_job"
    assert held.do(f"go; {IDLE}").job_state == "done"
    held.do("feed 0.1mm; cycle turn to -3mm")
    assert held.refusal("job") == "no_job"


@pytest.mark.parametrize("line", ["jog 1mm", "jog x 1mm", "diameter 9mm", "job off", "go"])
def test_a_job_that_runs_has_both_slides(tmp_path, line):
    shop = JobShop(tmp_path, TURN, at=(1, 21)).start(0)
    assert shop.refusal(line) == "busy"
    shop.do(IDLE).assert_sound()


def test_the_handwheel_is_dead_in_a_job_and_its_way_out_is_retraced(tmp_path):
    shop = JobShop(tmp_path, TURN, at=(1, 21), handwheel__clicks_per_rev=100).start(0)
    shop.do(f"@wheel 5; hold; {IDLE}; @wait 1s; wheel x 0.1mm; @wheel 20; {IDLE}")
    assert shop.radius_mm[-1] > 9.5
    shop.do(f"go; @wheel 5; {IDLE}").assert_sound()
    assert shop.place == pytest.approx((1, 10.5))


def test_with_a_scale_the_screw_is_not_seated_with_the_tool_at_a_shoulder(tmp_path):
    text = program("G1 Z-1 F0.3;G4 P0.1;G0 X22;G4 P0.1;G0 X23")
    shop = JobShop(tmp_path, text, at=(2, 22), scale__resolution="5um").run()
    assert np.ptp(shop.tool_z_mm[shop.tool_z_mm.argmin() :]) == 0
    shop.assert_sound()


@pytest.mark.parametrize("then", ["hold", "@pin estop on; @wait 0.3s; @pin estop off; clear"])
@pytest.mark.parametrize("text", [TURN, program("G33 Z-4 K1;G0 X22")], ids=["a feed", "a thread"])
def test_with_a_scale_it_goes_on_after_a_hold_or_a_fault(tmp_path, text, then):
    shop = JobShop(tmp_path, text, at=(2, 22), scale__resolution="5um").start(0)
    shop.do(f"{then}; {IDLE}; hold; {IDLE}; go; {IDLE}")
    assert [text for text in shop.result.problems if "estop" not in text] == []
    assert shop.result.jobs[0].done


def test_with_a_scale_an_open_half_nut_is_found_before_either_slide_moves(tmp_path):
    shop = JobShop(tmp_path, TURN, at=(2, 22), scale__resolution="5um").do("@half-nut open").run()
    assert [event["cause"] for event in shop.events("job_held")] == ["half_nut_open"]
    assert (shop.carriage_mm, shop.radius_mm[-1]) == (0, 11)


def test_with_a_scale_a_job_is_sound_and_a_stall_stops_it(tmp_path):
    shop = JobShop(tmp_path, TURN, at=(2, 22), scale__resolution="5um")
    shop.run().assert_sound()
    shop = JobShop(tmp_path, TURN, at=(2, 22), scale__resolution="5um").start(0)
    assert shop.do(f"@stall 0.4s; {IDLE}").sim.faults == ["following_error"]
    assert shop.tool_z_mm.min() > -2


def test_the_stop_switch_holds_a_job_on_its_path_and_bars_the_way_on(tmp_path):
    shop = JobShop(tmp_path, TURN, at=(1, 21), stop_switch__active="high").start(0)
    place = shop.do(f"@pin stop_switch on; {IDLE}").place
    assert (shop.job_state, place[0] > -0.3) == ("held", True)
    assert shop.refusal("go") == "stop_switch"
    assert (shop.do("@wait 1s").place, shop.job_state) == (place, "held")
    assert shop.do(f"@pin stop_switch off; go; {IDLE}").job_state == "done"


@pytest.mark.parametrize("loss", ["release", "@pin estop on; @wait 0.1s; @pin estop off; clear"])
def test_a_job_does_not_go_on_from_a_place_that_was_lost(tmp_path, loss):
    shop = JobShop(tmp_path, TURN, at=(1, 21), estop__cuts_power="true").start(0)
    shop.do(f"hold; {IDLE}; {loss}; zero 0mm; diameter 18mm")
    assert shop.refusal("go") == "stale_job"


def test_a_job_outlives_neither_its_cross_slide_nor_a_new_one(tmp_path):
    shop = JobShop(tmp_path, TURN, at=(1, 21)).do("set cross_slide.pitch none")
    assert shop.refusal("go") == "not_fitted"
    shop.do("set cross_slide.pitch 2mm; diameter 21mm")
    assert shop.refusal("go") in ("stale_job", "no_cycle")
    assert shop.do("job part").run().job_state == "done"
