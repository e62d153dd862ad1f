"""What holds for each of the four cycles alike."""

import pytest

from cycling import depth_mm
from placed_work import IDLE, along_mm, at_the_work, route

JOBS = {
    "thread": ("pitch 0.5mm", "thread to -2mm depth 0.1mm passes 1 spring 0 clear 0.2mm"),
    "turn": ("feed 0.5mm", "turn to -2mm diameter 9.8mm clear 0.2mm"),
    "face": ("feed 0.5mm", "face to -0.1mm diameter 8mm clear 0.2mm"),
    "part": ("feed 0.5mm", "part diameter 8mm clear 0.2mm"),
}
EVERY = pytest.mark.parametrize("name", JOBS)


def planned(name, rpm, **changes):
    cut, line = JOBS[name]
    return at_the_work(cut=cut, rpm=rpm, **changes).do(f"@wait 0.1s; cycle {line}")


def deepest_mm(shop, since_s):
    return depth_mm(shop)[shop.row(since_s) - 1 :].max()


@EVERY
def test_it_waits_clear_of_standing_work_until_it_is_held(name):
    shop = planned(name, 0).do("go; @wait 0.6s")
    assert (shop.state, depth_mm(shop)[-1]) == ("waiting", pytest.approx(-0.2))
    assert shop.do("hold; @wait 0.3s").state == "idle"


@EVERY
def test_a_spindle_that_is_started_too_fast_is_a_fault_with_the_tool_clear(name):
    shop = planned(name, 0, motor__max_rpm=60, cross_slide__max_rpm=60).do("go; @wait 0.5s")
    began_s = shop.now_s
    assert shop.do("@spindle 600; @wait 0.5s").sim.faults == ["overspeed"]
    assert deepest_mm(shop, began_s) == pytest.approx(-0.2)


@pytest.mark.parametrize("name", ["thread", "turn"])
def test_an_open_half_nut_holds_it_before_the_tool_goes_in(name):
    shop = planned(name, 300, scale__resolution="5um").do("@half-nut open")
    began_s = shop.now_s
    assert [held["cause"] for held in shop.do(f"go; {IDLE}").events("cycle_held")] == [
        "half_nut_open"
    ]
    assert deepest_mm(shop, began_s) <= 0


@pytest.mark.parametrize("name", ["thread", "turn"])
def test_a_spindle_that_stops_as_the_tool_comes_up_to_the_work_is_waited_for(name):
    shop = planned(name, 300).do(f"jog x 5mm; {IDLE}; go")
    while not shop.events("pass"):
        shop.do("@wait 20ms")
    began_s = shop.now_s
    assert shop.do("@spindle 0; @wait 1s").state == "waiting"
    assert deepest_mm(shop, began_s) <= 0
    assert len(shop.do(f"@spindle 300; {IDLE}").events("cycle_done")) == 1


def test_a_spindle_that_stops_as_the_blade_comes_up_to_the_work_is_waited_for():
    shop = planned("part", 300).do(f"jog x 5mm; {IDLE}; go")
    while not shop.events("pass"):
        shop.do("@wait 20ms")
    assert shop.do("@spindle 0; @wait 1s").state == "waiting"
    assert len(shop.do(f"@spindle 300 in 0.1s; {IDLE}").events("cycle_done")) == 1


@pytest.mark.parametrize(
    ("cut", "line", "at_mm"),
    [
        ("feed 0.2mm", "turn to -3mm diameter 9.8mm", -0.5),
        ("feed 60mm/min", "turn to -3mm diameter 9.8mm", -0.5),
        ("pitch 0.5mm", "thread to -1mm depth 0.3mm passes 1 spring 0 groove", -0.85),
    ],
)
def test_a_hold_ends_the_pass_at_once_and_leaves_it_to_be_cut(cut, line, at_mm):
    shop = at_the_work(cut=cut, rpm=300).do(f"cycle {line}; go")
    shop.run_until(lambda status: float(status["position_mm"]) <= at_mm, "20ms").do(f"hold; {IDLE}")
    assert along_mm(shop)[shop.pass_rows()[0]].max() < 0.2 - at_mm
    assert shop.events("cycle_held") == [{"pass": "1", "passes": "1", "cause": "hold"}]


def test_again_finds_its_way_back_to_a_groove():
    shop = planned("part", 300).do(f"go; {IDLE}; jog 0.5mm; {IDLE}")
    assert route(shop, "again 0.05mm") == [(0, -0.2), (0, 1.05), (0, -0.2)]


def test_after_a_cone_each_slide_moves_as_it_did_before():
    def jog_s():
        began_s = shop.now_s
        return shop.do(f"jog 2mm; {IDLE}").pins.step_ns[-1] / 1e9 - began_s

    shop = at_the_work(rpm=300, cross_slide__acceleration="20mm/s2")
    before_s = jog_s()
    shop.do(f"cycle turn to 1.8mm diameter 9.8mm taper 1:1; go; {IDLE}")
    assert jog_s() == pytest.approx(before_s, abs=0.003)
    assert len(shop.do(f"cycle part diameter 9mm; go; {IDLE}").events("cycle_done")) == 2
    assert depth_mm(shop)[shop.pass_rows()[-1]].max() == pytest.approx(0.5)


def test_cycle_off_frees_a_tool_that_a_stop_left_in_the_work():
    shop = planned("turn", 300).do("go").reach(-0.2).do(f"stop; {IDLE}")
    assert shop.refusal("jog 1mm") == "in_the_work"
    shop.do("cycle off").ask("jog 1mm")


@pytest.mark.parametrize(
    ("cut", "rpm", "line"),
    [
        ("pitch 3mm", 700, "thread to -90mm depth 1mm"),
        ("pitch 1mm", 400, "thread to -50mm taper 1:1"),
        ("feed 300mm/min", 0, "part diameter 8mm"),
    ],
)
def test_one_that_would_outrun_either_slide_is_refused(cut, rpm, line):
    shop = at_the_work(cut=cut, rpm=rpm, cross_slide__max_rpm=60).do("@wait 0.1s")
    assert shop.refusal("cycle " + line) == "too_fast"


def test_a_spindle_near_the_top_speed_is_told_in_each_pass_of_a_thread():
    shop = at_the_work(cut="pitch 0.5mm", rpm=450, motor__max_rpm=60)
    shop.do(f"cycle thread to -2mm depth 0.1mm passes 1 clear 0.2mm; go; {IDLE}")
    assert len(shop.events("near_top_speed")) == 2


def test_released_drivers_are_woken_before_the_first_move():
    shop = at_the_work().do("release; diameter 10mm; cycle part diameter 9.9mm clear 0.1mm")
    asked_ns = shop.sim.now_ns
    assert route(shop, "go") == [(0, -0.1), (0, 0.05), (0, -0.1)]
    assert shop.x_pins.step_ns[shop.x_pins.step_ns > asked_ns][0] - asked_ns >= 200_000_000
    shop.assert_sound()


@pytest.mark.parametrize(("way", "words"), [(-1, "forward"), (1, "in reverse")])
def test_a_thread_names_the_way_that_its_spindle_must_turn(way, words):
    shop = at_the_work(way=way, cut="pitch 0.5mm", rpm=way * 100)
    assert f"the spindle {words};" in shop.do(f"cycle thread to {way * 3}mm").sim.send("go")


def test_a_keyway_ends_its_cycle_with_no_spindle_to_dwell_for():
    shop = at_the_work(cut="feed 60mm/min", rpm=0)
    shop.do("cycle part diameter 9.9mm keyway; go; @wait 1.5s")
    assert len(shop.events("cycle_done")) == 1


def test_a_plunge_slows_with_a_spindle_that_bogs_down():
    shop = at_the_work(cut="pitch 1mm", rpm=300).do("cycle thread to -9mm passes 1; go")
    shop.run_until(lambda status: float(status["diameter_mm"]) < 10, "20ms")
    from_mm = depth_mm(shop.do("@spindle 150; @wait 50ms"))[-1]
    assert depth_mm(shop.do("@wait 0.4s"))[-1] - from_mm == pytest.approx(0.1, abs=0.01)  # a turn
