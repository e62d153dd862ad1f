"""`at`, the feed along a cone, the centre, and refusals that name the true cause."""

import math

import numpy as np
import pytest

from bar import IDLE, SCALE, Bar

PIPE = "cycle thread to -10mm passes 1 spring 0"


def pipe_plug():
    return Bar("", 13.255, "pitch 1/4 NPT", 200).do("zero 3mm")


def test_a_pipe_thread_that_begins_off_the_end_has_its_size_at_the_end():
    """ASME B1.20.1: 18 threads an inch, 0.8 of a pitch deep, and 1 in 16 on the diameter."""
    shop, root_mm = pipe_plug(), 13.255 - 2 * 0.8 * 25.4 / 18
    plan = shop.ask(f"{PIPE} at 0mm")
    assert float(plan["to_diameter_mm"]) == pytest.approx(root_mm + 10 / 16, abs=0.002)
    assert (plan["at_mm"], shop.heard("#")) == ("0", [])
    first_z_mm, first_x_mm = shop.z_mm[-1], shop.x_mm[-1]
    at_the_end = np.argmax(shop.run("go").z_mm <= first_z_mm - 3)
    assert 13.255 + 2 * (shop.x_mm[at_the_end] - first_x_mm) == pytest.approx(root_mm, abs=0.003)
    shop.assert_sound()


def test_without_at_a_cone_holds_at_the_tool_as_before_and_the_board_warns():
    shop = pipe_plug()
    assert float(shop.ask(PIPE)["to_diameter_mm"]) == pytest.approx(11.81, abs=0.002)
    assert "at 0mm" in shop.unasked[-1]


@pytest.mark.parametrize(
    ("stock", "on_mm", "size", "out", "made_mm"),
    [
        ("10mm long 15mm", 10, "9mm taper 1:4 at 0mm", 1, [9.25, 9.5]),
        ("10mm long 15mm", 10, "9.8mm taper 1:4 at -3mm", 1, [9.3, 9.55]),
        ("12mm long 15mm bore 6mm", 6, "7mm taper 1:4 at 0mm", -1, [6.75, 6.5]),
    ],
)
def test_a_turned_cone_has_its_diameter_at_that_z(stock, on_mm, size, out, made_mm):
    shop = Bar(stock, on_mm).run(f"cycle turn to -3mm diameter {size} cut 1mm; go")
    assert shop.diameters(-1, -2, out=out) == pytest.approx(made_mm, abs=0.005)
    shop.assert_sound()


@pytest.mark.parametrize(("feed", "mm_s"), [("0.2mm", 2), ("90mm/min", 1.5)])
@pytest.mark.parametrize("degrees", [30, 90, 135])
def test_the_feed_holds_along_the_surface_of_a_cone(degrees, feed, mm_s):
    half = math.radians(degrees / 2)
    length_mm, diameter_mm = 2 * math.cos(half), 10 - 4 * math.sin(half)
    shop = Bar("", cut=f"feed {feed}", rpm=600).do("zero")
    shop.run(
        f"cycle turn to -{length_mm:.3f}mm diameter {diameter_mm:.3f}mm taper {degrees}deg; go"
    )
    rows = shop.pass_rows()[-1]
    rows = rows[np.diff(shop.z_mm, prepend=0)[rows] < 0]
    rows = rows[len(rows) // 4 : -len(rows) // 4]
    along_mm = math.hypot(np.ptp(shop.z_mm[rows]), np.ptp(shop.x_mm[rows]))
    assert along_mm * 1e9 / np.ptp(shop.pins.time_ns[rows]) == pytest.approx(mm_s, rel=0.01)
    shop.assert_sound()


@pytest.mark.parametrize("cycle", ["goto 0; cycle face to -0.2mm", "goto -1mm; cycle part"])
def test_facing_and_parting_may_go_a_little_past_the_centre(cycle):
    shop = Bar("4mm long 15mm", 4).do(cycle.replace(";", f"; {IDLE};").partition("cycle")[0])
    line = "cycle" + cycle.partition("cycle")[2]
    assert shop.refusal(f"{line} diameter -2.1mm") == "through_axis"
    assert shop.sim.console[-1].reply.endswith("diameter -2mm")
    assert min(mm for _, mm in shop.corners(f"{line} diameter -1.6mm; go")) == -1.6
    assert shop.diameters(-0.1) == [None]
    shop.assert_sound()


@pytest.mark.parametrize(
    ("before", "line"),
    [
        ("goto x -10mm; pitch M10", "cycle thread to -9mm"),
        ("goto x -10mm", "cycle turn to -9mm diameter -9mm"),
        ("goto x -10mm", "cycle face to 0mm diameter 0"),
        ("goto x -10mm", "cycle part diameter -5mm"),
        ("status", "cycle turn to -9mm diameter -9mm"),
        ("status", "diameter -10mm"),
    ],
)
def test_a_tool_behind_the_work_must_be_declared(before, line):
    assert "as in tool 3 rear" in Bar("").run(before).sim.send(line)


def test_a_thread_with_no_room_blames_no_taper():
    shop = Bar("", cut="pitch 1mm").run("limit in here")
    assert shop.sim.send("cycle thread to -9mm").endswith("check the limits and the diameter")


@pytest.mark.parametrize("line", ["turn to -9mm diameter 9mm", "thread to -9mm"])
@pytest.mark.parametrize("taper", ["1000000:1", "-1000000:1"])
def test_an_absurd_taper_is_refused_as_too_steep(line, taper):
    shop = Bar("", cut="pitch 1mm" if "thread" in line else "feed 0.1mm")
    assert shop.refusal(f"cycle {line} taper {taper}") == "too_steep"


@pytest.mark.parametrize("units", ["mm", "in"])
@pytest.mark.parametrize(
    ("cut", "line"),
    [
        ("feed 0.1mm", "turn to -9mm diameter 9mm clear"),
        ("feed 0.1mm", "part diameter 9mm clear"),
        ("pitch 1mm", "thread to -9mm depth"),
    ],
)
def test_a_length_of_less_than_a_step_is_refused_with_one_that_will_do(cut, line, units):
    shop = Bar("", cut=f"units {units}; {cut}", rpm=0)
    assert shop.refusal(f"cycle {line} 0.000000001mm") == "bad_value"
    least = shop.sim.console[-1].reply.split()[-3]
    assert float(least[:-2]) * (25.4 if units == "in" else 1) < 0.004
    shop.ask(f"cycle {line} {least}")


def test_a_spindle_that_reverses_in_the_groove_has_the_tool_on_its_way_out_at_once():
    sloppy = {"leadscrew__backlash": "0.3mm", "cross_slide__backlash": "0.15mm"}
    shop = Bar("", cut="pitch 1.5mm", rpm=300, **SCALE | sloppy).run("jog x -0.2mm")
    surface_mm = shop.x_mm[-1]
    shop.do("cycle thread to -8mm passes 2 spring 0; go").reach(-1).run("@spindle -200 in 0.4s")
    pins, turned = shop.pins, shop.pins.count.argmax()
    first_ns = shop.x_pins.step_ns[shop.x_pins.step_ns > pins.time_ns[turned]][0]
    rows = slice(turned, turned + np.argmax(shop.x_mm[turned:] > surface_mm))
    off_mm = shop.z_mm[rows] + pins.count[rows] * 1.5 / 2400
    off_um = 1000 * np.abs(off_mm - off_mm[0])
    assert off_um[: np.searchsorted(pins.time_ns[rows], first_ns)].max() < 15
    assert shop.result.metal.run_back_error_um == pytest.approx(off_um.max(), abs=6)
    shop.assert_sound()
