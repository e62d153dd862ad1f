"""Tools are touched off once, and the pins show where each tip then goes."""

import numpy as np
import pytest

from cycling import apart_mm
from programs import IDLE
from tooled import REAR, TIPS_MM, ToolShop
from two_axes import MACHINES, TwoAxes
from workshop import Shop

pytestmark = pytest.mark.slow


def near(shop, z_mm, diameter_mm, steps=1):
    """Two steps of the cross-slide make one on the diameter."""
    return (
        pytest.approx(z_mm, abs=steps * shop.z_step_mm + 1e-4),
        pytest.approx(diameter_mm, abs=2 * steps * shop.x_step_mm + 1e-4),
    )


def turn(shop, number, diameter_mm):
    """Gives the tip's rows."""
    shop.change(number).go_to(1, 21)
    began_s, rpm = shop.now_s, -900 if number == REAR else 900
    shop.do(f"feed 0.3mm; cycle turn to -3mm diameter {diameter_mm}mm")
    shop.do(f"@spindle {rpm} in 0.5s; go; {IDLE}; @spindle 0 in 0.5s; cycle off")
    return shop.tips[shop.row(began_s) :]


@pytest.mark.parametrize("name", MACHINES)
def test_after_a_power_cut_one_zero_and_one_diameter_serve_all_three(name):
    shop = ToolShop(name=name).change(2).do("@power-cut; @wait 1s")
    assert [shop.sim.status()[key] for key in ("tool", "zero")] == ["none", "lost"]
    shop.do(f"tool 2; jog -0.9mm; {IDLE}; jog x -0.9mm; {IDLE}").mark()
    for number, diameter_mm in (1, 20.5), (3, 20.1), (2, 19.7):
        assert tuple(turn(shop, number, diameter_mm).min(0)) == near(shop, -3, diameter_mm, 2)
    shop.assert_sound()


def test_the_rulers_read_the_tip_and_nothing_moves():
    shop = ToolShop()
    steps = len(shop.pins.step_ns), len(shop.x_pins.step_ns)
    for number in (1, 3, 2, 3, 1) * 20:
        assert shop.change(number).reads == pytest.approx(shop.tip, abs=1e-4)
    assert steps == (len(shop.pins.step_ns), len(shop.x_pins.step_ns))
    assert shop.ask("tool")["tools"] == "1,2,3"


@pytest.mark.parametrize("number", [1, 2, 3])
def test_touch_moves_one_tool_and_a_mark_moves_all(number):
    shop = ToolShop().change(number)
    z_mm, diameter_mm = shop.tip
    shop.do(f"touch z {z_mm + 1:.5f}mm; touch x {diameter_mm + 1:.5f}mm")
    for other in 1, 2, 3:
        off_mm = np.subtract(shop.change(other).reads, shop.tip)
        assert off_mm == pytest.approx([int(other == number)] * 2, abs=1e-4)
    shop.change(number).mark()
    for other in {1, 2, 3} - {number}:
        across = 1 if REAR in (number, other) else -1  # the centre has moved nearer to one side
        assert np.subtract(shop.change(other).reads, shop.tip) == pytest.approx(
            [-1, across], abs=1e-4
        )


@pytest.mark.parametrize("number", [2, 3])
def test_a_trim_takes_twice_itself_off_the_diameter(number):
    shop = ToolShop().change(number).do("trim x -0.05mm; trim z 0.1mm")
    assert tuple(turn(shop, number, 20.5).min(0)) == near(shop, -2.9, 20.4, 2)


def test_limits_stay_on_the_bed_and_a_change_says_where_they_put_the_tip():
    shop = ToolShop().change(1).do("limit left -2mm; limit in 28mm")
    said = shop.put_in(2).ask("tool 2")
    wanted = -2 + TIPS_MM[2][0], 28 + 2 * TIPS_MM[2][1]
    assert (float(said["limit_left_mm"]), float(said["limit_in_diameter_mm"])) == near(
        shop, *wanted
    )
    assert shop.change(3).refusal("jog -4.9mm") == shop.refusal("jog x -1.9mm") == "past_limit"
    shop.do(f"jog -4.8mm; {IDLE}; jog x -1.8mm; {IDLE}")
    assert shop.put_in(1).tip == near(shop, -2, 28)


def test_a_rear_tool_s_jog_and_run_keep_the_slide_s_own_ways():
    shop = ToolShop().change(3)
    x_mm, diameter_mm = shop.x_mm[-1], shop.tip[1]
    shop.do(f"jog x 1mm; {IDLE}")
    assert shop.x_mm[-1] == pytest.approx(x_mm + 1, abs=0.0011)
    assert shop.reads[1] == pytest.approx(diameter_mm - 2, abs=0.0021)
    assert shop.do(f"run in; {IDLE}").x_mm[-1] < x_mm + 0.9
    shop.assert_sound()


def test_a_rear_tool_clears_a_bore_toward_the_centre():
    shop = ToolShop().change(3).go_to(1, 20)
    began_s = shop.now_s
    said = shop.do("feed 0.3mm; @spindle -900 in 0.5s").ask("cycle turn to -3mm diameter 20.4mm")
    assert (said["tool_side"], said["spindle"]) == ("rear", "reverse")
    tips = shop.do(f"go; {IDLE}").tips[shop.row(began_s) :]
    assert tips[:, 1].max() == pytest.approx(20.4, abs=0.003)
    coming_back = (np.diff(tips[:, 0], prepend=9) > 0) & (tips[:, 0] < 0)
    assert tips[coming_back, 1].max() < 20.3
    shop.assert_sound()


@pytest.mark.parametrize("other", [2, 3])
def test_a_second_tool_falls_into_the_first_s_groove(other):
    shop, phases_mm = ToolShop().do("pitch 1.5mm"), []
    for number in 1, other, 1:
        began_s = shop.change(number).go_to(4, 24).now_s
        shop.do(f"limit left -8mm; @spindle 120 in 0.5s; engage; {IDLE}; @spindle 0 in 0.5s")
        rows = np.arange(shop.row(began_s), len(shop.tips))
        rows = rows[shop.pins.rise[rows] & (abs(shop.tips[rows, 0] + 3) < 2)]
        turns = shop.pins.count[rows] / 2400 + (number == REAR) / 2
        phases_mm.append((shop.tips[rows, 0] + 1.5 * turns).mean())
        shop.do("stop; limit clear")
    assert [apart_mm(each, phases_mm[0], 1.5) for each in phases_mm[1:]] == pytest.approx(
        [0, 0], abs=2 * shop.z_step_mm
    )
    shop.assert_sound()


def test_a_cycle_is_for_the_tool_that_it_was_planned_with():
    shop = ToolShop().change(1).do("feed 0.3mm; cycle turn to -3mm diameter 31mm").change(2)
    assert shop.refusal("go") == "stale_cycle"
    assert shop.change(3).refusal("go") == "no_cycle"


def test_with_a_rear_tool_on_the_board_no_cycle_is_planned_until_the_tool_is_known():
    shop = ToolShop().do("@power-cut; @wait 1s; zero; diameter 20mm; feed 0.3mm")
    assert (
        shop.refusal("cycle turn to -3mm diameter 19mm") == shop.refusal("goto x 30mm") == "no_tool"
    )
    assert shop.ask("tool 3")["diameter_mm"] == "20"
    assert shop.ask("cycle turn to -3mm diameter 19mm")["tool_side"] == "rear"


@pytest.mark.parametrize(
    ("before", "line", "name"),
    [
        ("", "tool 0", "bad_value"),
        ("", "tool 100", "bad_value"),
        ("", "tool 2 back", "usage"),
        ("", "touch y 1mm", "usage"),
        ("", "touch x -1mm", "bad_value"),
        ("", "touch z 3000mm", "bad_value"),
        ("", "trim z 6mm", "bad_value"),
        ("", "park", "usage"),
        ("jog -5mm", "tool 1", "busy"),
        ("jog -5mm", "trim z 1mm", "busy"),
        ("@power-cut; @wait 1s", "touch z 0", "no_tool"),
        ("@power-cut; @wait 1s; tool 2", "touch z 0", "no_marks"),
        ("@power-cut; @wait 1s; tool 7", "touch x 9mm", "no_marks"),
    ],
)
def test_a_refused_line_changes_no_offset(before, line, name):
    shop = ToolShop((2,))
    offsets = {key: mm for key, mm in shop.ask("tool").items() if key.startswith("offset")}
    assert shop.do(before).refusal(line) == name
    assert offsets.items() <= shop.do(IDLE).ask("tool 2").items()


def test_a_board_whose_offsets_are_cleared_has_tool_1_after_a_restart():
    shop = ToolShop((2,)).do("touch clear; @power-cut; @wait 1s")
    assert [shop.sim.status()[key] for key in ("tool", "zero")] == ["1", "none"]


def test_the_park_is_forgotten_with_the_place():
    shop = TwoAxes("park here")
    assert shop.sim.status()["park"] == "set"
    assert shop.do("@power-cut; @wait 1s").sim.status()["park"] == "none"


def test_a_lathe_with_one_axis_has_offsets_along_z():
    shop = Shop("zero; tool 2; touch z 4mm; @power-cut; @wait 1s; tool 1; zero 1mm")
    assert shop.ask("tool 2")["position_mm"] == "5"
    assert shop.refusal("tool 2 rear") == shop.refusal("touch x 9mm") == "not_fitted"


def test_the_judge_sees_a_cycle_that_is_cut_with_the_wrong_tool():
    shop = ToolShop().change(2).go_to(1, 21).do("@stock 20mm long 30mm").put_in(1)
    shop.do(f"feed 0.3mm; cycle turn to -3mm diameter 20mm; @spindle 900 in 0.5s; go; {IDLE}")
    assert shop.result.problems
