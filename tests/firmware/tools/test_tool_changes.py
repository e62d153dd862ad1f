"""A job parks and asks for its tools; and the operator does what operators do meanwhile."""

import random

import numpy as np
import pytest

from emulated import micropython
from gcode import tools
from programs import IDLE, written
from tooled import ToolShop
from two_axes import MACHINES, TwoAxes

pytestmark = pytest.mark.slow

TOOLS = tools(
    '[tool.1]|kind = "turn"|[tool.2]|kind = "thread"|[tool.4]|kind = "bore"|'
    '[tool.3]|kind = "groove"|width = "2 mm"|side = "rear"'
)
STUD = (
    "G7 G21 G95|T1 M6|M3 S900|G0 X19 Z1|G1 Z-8 F0.3|X21|"
    "T3 M6|M4 S900|G0 X22 Z-6|G1 X17 F0.2|G0 X22|"
    "T2 M6|M3 S200|G0 X18.4 Z3|G33 Z-7 K1|G0 X22|G28|M2"
)
BUSH = "G7 G21 G95|T4 M6|M3 S900|G0 X12 Z1|G1 Z-6 F0.3|X11|T1 M6|G0 X19 Z1|G1 Z-2|X21|M2"
PARK = 12, 34  # tool 1's tip


def ready(folder, text=STUD, touched=(2, 3), **changes):
    shop = ToolShop(touched, **changes).change(1).go_to(*PARK).do("park here")
    return shop.go_to(3, 24).store(folder, text, TOOLS)


def wanted(shop):
    return shop.sim.status().get("wants_tool")


def run_on(shop):
    """Until the job wants a tool, or is done. The spindle is set as it asks."""
    shop.do(f"go; {IDLE}")
    for _ in range(3):
        if shop.state != "waiting":
            break
        asked = shop.events("job_waits")[-1]
        rpm = float(asked["rpm"]) * (-1 if asked["spindle"] == "reverse" else 1)
        shop.do(f"@spindle {rpm} in 0.5s; @wait 1s; {IDLE}")
    return shop.do("@spindle 0 in 0.5s")


def finish(shop):
    for _ in range(4):
        if shop.job_state != "done":
            run_on(shop.put_in(int(wanted(shop))) if wanted(shop) else shop)
    assert shop.job_state == "done", shop.sim.problems
    return shop


def least_diameters(shop, began_s):
    rows = shop.pins.time_ns > began_s * 1e9
    return [shop.tips[rows & (shop.numbers == number), 1].min() for number in (1, 2, 3)]


@pytest.mark.parametrize("name", MACHINES)
def test_each_tool_is_asked_for_at_the_park_and_cuts_its_size(tmp_path, name):
    shop = ready(tmp_path, name=name).do("@stock 20mm long 30mm")
    began_s, asked = shop.now_s, []
    while len(asked) < 3 and wanted(run_on(shop)):
        event = shop.events("job_waits")[-1]
        asked.append((event["for"], event["tool"], event["kind"]))
        assert shop.put_in(1).tip == pytest.approx(PARK, abs=0.006)
        shop.put_in(int(event["tool"]))
    assert asked == [("tool", "3", "groove"), ("tool", "2", "thread")]
    assert least_diameters(shop, began_s) == pytest.approx([19, 18.4, 17], abs=4 * shop.x_step_mm)
    assert shop.job_state == "done"
    shop.assert_sound()


def legs(shop, began_s):
    """Which slide moved, in order. Both at once would make a long list."""
    rows = (shop.pins.rise | shop.x_pins.rise) & (shop.pins.time_ns > began_s * 1e9)
    is_x = shop.x_pins.rise[rows]
    return "".join("zx"[int(each)] for each in is_x[np.diff(is_x, prepend=~is_x[0])])


def test_a_bore_is_left_along_z_and_the_ways_take_one_slide_at_a_time(tmp_path):
    shop = ready(tmp_path, BUSH, (4,)).do("@stock 20mm long 30mm bore 11.5mm")
    began_s = run_on(shop).put_in(4).now_s
    tips = run_on(shop).tips[shop.row(began_s) :]
    left = tips[tips[:, 0].argmin() :]
    assert left[(left[:, 0] > -5.9) & (left[:, 0] < 0), 1] == pytest.approx(11, abs=0.003)
    assert len(legs(shop, began_s)) < 12
    finish(shop).assert_sound()


@pytest.mark.parametrize(
    ("before", "name"),
    [
        ("park clear", "no_park"),
        ("tool 2; touch clear; tool 1", "not_touched"),
        ("tool 2 rear; tool 1", "not_touched"),
        ("limit right 8mm", "past_limit"),
        ("limit left -9mm", "past_limit"),  # for tool 2 alone, whose tip lies further right
        (f"jog -8mm; {IDLE}; jog x -1.5mm; {IDLE}; park here", "no_park"),
        ("@power-cut; @wait 1s; zero 3mm; diameter 24mm; park here; job part", "no_tool"),
        ("@power-cut; @wait 1s; tool 1; diameter 24mm; park here; job part", "no_zero"),
    ],
)
def test_what_a_later_stage_lacks_is_refused_before_anything_moves(tmp_path, before, name):
    shop = ready(tmp_path).do(before)
    began_s, reads = shop.now_s, shop.reads
    assert shop.refusal("go") == name
    assert not (shop.do("@wait 0.2s").pins.rise | shop.x_pins.rise)[shop.row(began_s) + 1 :].any()
    assert (shop.reads, shop.sim.status()["tool"]) == (reads, "none" if name == "no_tool" else "1")


def test_a_tool_that_the_file_has_at_the_rear_is_refused_at_the_front(tmp_path):
    shop = ready(tmp_path).do("tool 3 front; touch x 30mm; tool 1")
    assert shop.refusal("go") == "other_tool"


@pytest.mark.parametrize(
    "meanwhile",
    [
        f"jog 5mm; {IDLE}; jog x 1mm; {IDLE}",
        "tool 3; tool 2; tool 1",
        "hold; status",
        "@usb suspend; @wait 2s; @usb resume",
    ],
)
def test_what_is_done_at_the_park_does_not_upset_the_job(tmp_path, meanwhile):
    shop = ready(tmp_path).do("@stock 20mm long 30mm")
    began_s = shop.now_s
    finish(run_on(shop).do(meanwhile))
    assert least_diameters(shop, began_s) == pytest.approx([19, 18.4, 17], abs=0.004)
    shop.assert_sound()


def test_a_tool_is_touched_off_again_at_its_change_and_trimmed(tmp_path):
    shop = ready(tmp_path).do("@stock 20mm long 30mm")
    began_s = shop.now_s
    run_on(shop).change(3).go_to(2, 20.5).touch().do("trim x -0.05mm")
    finish(run_on(shop))
    assert least_diameters(shop, began_s) == pytest.approx([19, 18.4, 16.9], abs=0.004)
    shop.assert_sound()


@pytest.mark.parametrize("slip", ["zero", "diameter 20mm"])
def test_a_mark_that_is_moved_far_at_a_change_is_taken_for_other_work(tmp_path, slip):
    shop = run_on(ready(tmp_path)).change(3).do(slip)
    assert shop.refusal("go") == "stale_job"
    finish(shop.mark()).assert_sound()


def test_the_second_part_needs_no_touching_off(tmp_path):
    shop = finish(ready(tmp_path).do("@stock 20mm long 30mm")).do("@new-work")
    began_s = shop.now_s
    finish(run_on(shop))
    assert least_diameters(shop, began_s) == pytest.approx([19, 18.4, 17], abs=0.004)
    assert shop.sim.status()["parts"] == "2"
    shop.assert_sound()


def test_a_held_job_goes_on_only_with_the_tool_that_was_cutting(tmp_path):
    shop = ready(tmp_path).do("@spindle 900 in 0.5s; go").reach(-2).do(f"hold; {IDLE}")
    assert shop.do("tool 2").refusal("go") == "other_tool"
    finish(run_on(shop.do("tool 1"))).assert_sound()


@pytest.mark.parametrize("seed", range(4))
def test_a_hold_at_any_moment_is_taken_up_again(tmp_path, seed):
    shop, chance = ready(tmp_path).do("@stock 20mm long 30mm; @attend"), random.Random(seed)
    for _ in range(chance.randint(6, 22)):
        if shop.job_state != "done":
            shop.do(f"go; @wait {chance.uniform(0.05, 2.5):.3f}s; hold; {IDLE}")
    shop.do(f"go; {IDLE}" if shop.job_state == "held" else "")
    assert shop.job_state == "done"
    shop.assert_sound()


def test_the_judge_sees_a_wrong_touch_and_a_wrong_tool(tmp_path):
    shop = ready(tmp_path).change(2).do("touch x 27mm").change(1)
    assert "tool 2 was touched off" in finish(run_on(shop)).result.problems[0]
    shop = run_on(ready(tmp_path, BUSH, (4,)))
    assert finish(run_on(shop)).result.problems


@pytest.mark.parametrize(
    "engine", ["compiled", pytest.param("chip", marks=[pytest.mark.board, pytest.mark.lengthy])]
)
def test_a_change_to_a_rear_tool_gives_the_same_steps_on_the_chip(tmp_path, engine):
    if engine == "chip":
        micropython()
    text = "G7 G21 G95|T1 M6|M3 S600|G0 X31 Z2|G1 Z1.5 F0.3|T2 M6|G0 X31 Z2|G1 X30.5|G0 X31"
    lines = (
        "zero 3mm; diameter 32mm; park here; @tool 2 at 0.3mm -32.2mm; tool 2 rear; touch z 3.3mm; "
        "touch x 32.4mm; @tool 1; tool 1"
    )
    expected, shop = (
        TwoAxes(f"{lines}; @store {written(tmp_path, text.replace('|', chr(10)))}", engine=each)
        for each in ("python", engine)
    )
    for each in expected, shop:
        each.do(f"job part; @attend; go; {IDLE}; @wait 0.3s; {IDLE}")
    assert (shop.pins.runs(), shop.x_pins.runs()) == (expected.pins.runs(), expected.x_pins.runs())
    assert (shop.job_state, shop.x_mm.max()) == ("done", pytest.approx(0.95, abs=0.011))
    shop.assert_sound()


def test_a_tool_that_ends_past_the_centre_leaves_along_z_for_the_next(tmp_path):
    text = "G7 G21 G95|T1 M6|M3 S900|G0 X22 Z-0.2|G1 X-0.8 F0.3|T2 M6|G0 X22 Z2|M2"
    shop = ready(tmp_path, text).do("@stock 20mm long 30mm")
    began_s = shop.now_s
    tips = run_on(shop).tips[shop.row(began_s) :]
    left = tips[tips[:, 1].argmin() :]
    assert left[left[:, 0] < 0, 1] == pytest.approx(-0.8, abs=0.003)
    finish(shop).assert_sound()
