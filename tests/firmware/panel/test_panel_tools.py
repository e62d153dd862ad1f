"""Tools from the keys, with no computer."""

import pytest

from front_panel import Operator, Turner
from programs import program, written

pytestmark = pytest.mark.slow


def test_a_tool_is_chosen_touched_off_and_trimmed_and_the_park_is_set():
    turner = Turner("zero 5mm; diameter 20mm")
    turner.turn_to("tooL")
    turner.tap("up engage hand up")
    turner.insist("engage")
    turner.tap("hand down")
    turner.insist("engage")
    turner.tap("hand up units up")
    turner.insist("engage")
    turner.tap("hand hand down down")
    turner.insist("engage")
    turner.tap("hand engage")
    assert turner.commands[:3] == ["tool 2", "tool 2 rear", "touch z -1mm"]
    assert turner.commands[-2:] == ["trim x -0.01mm", "park here"]
    assert set(turner.results) == {"ok"}
    assert [turner.status(key) for key in ("position_mm", "park")] == ["-1", "set"]
    assert (turner.sim.carriage_mm, turner.x_mm) == (0, 0)


def test_a_job_shows_the_tool_that_it_waits_for_and_engage_takes_it(tmp_path):
    path = written(tmp_path, program("G1 Z0 F0.2;T3 M6;G0 X21 Z-4;G1 X19;G0 X21"))
    turner = Turner(
        f"@store {path}; zero 1mm; diameter 22mm; park here; tool 3; touch z 1mm; touch x 22mm; "
        "tool 1; job part; @spindle 600 in 0.1s; go; @usb suspend; @wait 4s"
    )
    assert {"tooL 3", "PArt oFF"} <= set(turner.watch(4))
    turner.insist("engage")
    turner.do("@wait 4s")
    assert "donE" in turner.watch(3)
    assert min(turner.x_places_mm) == pytest.approx(-1.5, abs=0.011)


def test_a_lathe_with_one_axis_has_no_more_pages():
    with pytest.raises(AssertionError, match="no page"):
        Operator().turn_to("tooL")
