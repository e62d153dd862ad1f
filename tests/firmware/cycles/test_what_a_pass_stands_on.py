"""The zero, the carriage's place and the spindle are checked before a tool goes in."""

import numpy as np
import pytest

from bar import IDLE, SCALE, Bar

TURN = "cycle turn to -2mm diameter 9.8mm clear 0.2mm"
JOBS = {
    "turn": TURN,
    "face": "goto 0; cycle face to -0.1mm diameter 8mm clear 0.2mm",
    "part": "goto -3mm; cycle part diameter 9mm clear 0.2mm",
    "thread": "pitch 0.5mm; cycle thread to -3mm depth 0.1mm passes 1 spring 0 clear 0.2mm",
}
FEEDS = pytest.mark.parametrize("name", ["turn", "face", "part"])


def x_steps(shop):
    return len(shop.x_pins.step_ns)


@pytest.mark.parametrize("mark", ["zero 6mm", "zero 1.02mm", "diameter 14mm"])
@pytest.mark.parametrize("before", ["status", "go", "go; again"])
def test_go_from_the_first_pass_is_refused_after_a_new_mark(before, mark):
    shop = Bar().run(f"{TURN}; {before}; {mark}")
    steps = x_steps(shop)
    assert shop.refusal("go") == "stale_cycle"
    assert x_steps(shop.do("@wait 0.2s")) == steps


def test_a_cycle_that_was_held_before_it_cut_anything_is_as_stale():
    shop = Bar(rpm=0).run(f"{TURN}; go; hold; zero 6mm")
    assert shop.refusal("go") == "stale_cycle"


def test_a_first_diameter_makes_only_a_finished_cycle_stale():
    shop = Bar("").run(f"release; {JOBS['thread']}; diameter 10mm; go")
    assert (len(shop.events("cycle_done")), shop.refusal("go")) == (1, "stale_cycle")


def test_the_same_marks_typed_again_change_nothing():
    shop = Bar().run(f"{TURN}; go; goto 3mm; zero 3mm; diameter 10.4mm; @new-work; go")
    assert len(shop.events("cycle_done")) == 2
    shop.assert_sound()


def test_on_the_same_work_a_new_mark_moves_no_cut_and_the_board_says_so():
    shop = (
        Bar().do(f"{TURN}; go").reach(-0.5).run("hold; zero 7mm; go; diameter 11mm; again 0.05mm")
    )
    assert len(shop.heard("# the zero or the diameter has changed")) == 2
    assert shop.diameters(-1.98, -2.02) == pytest.approx([9.7, 10], abs=0.002)
    shop.assert_sound()


def wound_while_waiting(name, then):
    shop = Bar(rpm=0, **SCALE).run(f"{JOBS[name]}; go")
    return shop.do(f"@half-nut open; @carriage 5mm; {then}")


@pytest.mark.parametrize("name", JOBS)
def test_a_carriage_that_is_wound_while_the_cycle_waits_is_seen_and_brought_back(name):
    shop = wound_while_waiting(name, "@half-nut close")
    start_mm = {"face": -0.1, "part": -3}.get(name, 1)
    assert float(shop.ask("status")["position_mm"]) == pytest.approx(start_mm + 5, abs=0.11)
    shop.run("@spindle 600 in 0.1s").assert_sound()
    assert len(shop.events("cycle_done")) == 1


@pytest.mark.parametrize("name", JOBS)
def test_a_half_nut_that_is_opened_while_the_cycle_waits_holds_it_clear(name):
    shop = wound_while_waiting(name, "@wait 0.1s")
    steps = x_steps(shop)
    assert x_steps(shop.run("@spindle 600 in 0.1s")) == steps
    assert [event["cause"] for event in shop.events("cycle_held")] == ["half_nut_open"]
    assert shop.problems() == ["the cycle never finished: the board held it, with half_nut_open"]


def test_a_carriage_that_is_moved_in_a_facing_pass_holds_it():
    shop = Bar(cut="feed 0.05mm", **SCALE).run("goto 0").do(f"{JOBS['face']}; go")
    shop.run_until(lambda status: float(status["diameter_mm"]) < 9.8, "50ms")
    shop.do(f"@carriage -0.15mm; {IDLE}")
    assert [event["cause"] for event in shop.events("cycle_held")] == ["moved"]


@FEEDS
def test_a_feed_per_minute_waits_for_the_spindle_before_each_pass(name):
    shop = Bar(cut="feed 200mm/min").run(f"{JOBS[name]}; go; @spindle 0 in 0.1s")
    assert shop.do("again 0.05mm; @wait 1s").state == "waiting"
    assert float(shop.ask("status")["diameter_mm"]) == 10.4
    assert len(shop.run("@spindle 900 in 0.1s").events("cycle_done")) == 2
    shop.assert_sound()


def test_a_feed_per_minute_never_takes_over_twice_its_chip_as_the_spindle_runs_down():
    shop = Bar(cut="feed 180mm/min").do("cycle turn to -9mm diameter 9.8mm; go").reach(-0.5)
    first = len(shop.z_mm)
    shop.do("@spindle 0 in 1s; @wait 0.5s")
    turns = np.ptp(shop.pins.count[first:]) / 2400
    assert np.ptp(shop.z_mm[first:]) == pytest.approx(0.2 * turns * 3 / 2, rel=0.05)
    assert shop.state == "waiting"
    shop.run("@spindle 900 in 0.3s").assert_sound()


def test_a_keyway_is_cut_at_rest_with_an_infeed_that_the_cross_slide_can_keep():
    shop = Bar("20mm long 15mm bore 14mm", 14, "feed 450mm/min", 0, cross_slide__max_rpm=180)
    shop.run("cycle turn to -6mm diameter 14.08mm cut 0.02mm finish 0.02mm keyway; go")
    assert [event["depth_mm"] for event in shop.events("pass")] == ["0.02", "0.04"]
    assert np.abs(shop.pins.speeds(0.2)).max() * shop.z_step_mm >= 7.5
    shop.assert_sound()


def test_with_the_spindle_running_that_infeed_is_kept_within_the_cross_slide_too():
    shop = Bar(cut="feed 450mm/min", cross_slide__max_rpm=180).run(f"{TURN}; go")
    assert len(shop.events("cycle_done")) == 1
    shop.assert_sound()


def test_a_keyway_needs_a_feed_per_minute_and_a_spindle_that_stays_at_rest():
    shop = Bar()
    assert shop.refusal(f"{TURN} keyway") == "no_pitch"
    assert shop.do(f"feed 60mm/min; {TURN} keyway").refusal("go") == "turning"
    assert shop.do("@spindle 0 in 0.1s; feed 0.1mm").refusal("go") == "stale_cycle"
    shop.do("feed 60mm/min; go").reach(0.5).run("@spindle 100 in 0.1s")
    assert [event["cause"] for event in shop.events("cycle_held")] == ["turning"]


def test_status_tells_the_start_and_whether_the_tool_was_left_in_the_work():
    def told():
        return tuple(shop.ask("status")[key] for key in ("start", "in_work"))

    shop = Bar(cut="pitch 0.5mm starts 2", rpm=600)
    shop.do("cycle thread to -4mm depth 0.1mm passes 1 spring 0; go")
    assert told() == ("1", "false")
    shop.run_until(lambda status: status["start"] == "2" and float(status["position_mm"]) < -2)
    shop.run_until(lambda status: float(status["position_mm"]) > 0).reach(-1).run("stop")
    assert told() == ("2", "true")
    assert shop.do("cycle off") and told() == ("2", "true")
    assert shop.run("jog x 1mm") and told() == ("2", "false")
