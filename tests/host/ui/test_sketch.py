"""The live picture, against where the simulated tool really was."""

import json

import pytest
import shapely

from els_host.ui.observed_pass import MOST_POINTS, ObservedPass
from els_host.ui.rehearsal import RehearsalInput, rehearse
from support import lathe_with
from watched import Watched


class Drawn(Watched):
    def __init__(self, lathe):
        super().__init__("", lathe)

    def cut(self, *lines):
        return self.do(";".join(lines)).sketch.view()

    @property
    def grooves(self):
        return self.sketch.work.grooves


def apart_mm(one, other):
    return abs((one.phase_mm - other.phase_mm + 1) % 2 - 1)


@pytest.mark.parametrize(("hand", "side", "end_mm"), [("rh", "left", -5), ("lh", "right", 5)])
def test_passes_lie_in_one_groove_and_a_second_start_lies_between(hand, side, end_mm):
    lathe = Drawn(lathe_with())
    lathe.cut(
        f"pitch 1mm {hand} starts 2", f"limit {side} {end_mm}mm", "@spindle 300", "@wait 0.3s"
    )
    lathe.cut("engage")
    (first,) = lathe.grooves
    lathe.cut("return", "engage start 2", "return", "engage")
    other, second = lathe.grooves[-2:]
    assert apart_mm(first, second) < 0.02
    assert apart_mm(first, other) == pytest.approx(1, abs=0.02)
    assert first.ends_mm[end_mm > 0] == pytest.approx(end_mm, abs=0.001)
    assert second.root[0, 1] < first.root[0, 1] == other.root[0, 1]
    assert lathe.sketch.view()["stock"]["end"] >= max(end_mm, 0) - 0.001


def test_a_new_zero_moves_the_ruler_and_a_new_thread_clears_the_work():
    lathe = Drawn(lathe_with())
    before = lathe.cut(
        "pitch M10", "limit left -4mm", "@spindle 300", "@wait 0.3s", "engage", "stop"
    )
    after = lathe.cut("zero")
    assert (after["stock"], after["tool"]["z"]) == (before["stock"], before["tool"]["z"])
    assert after["zero"] == after["limits"]["left"] == pytest.approx(-4, abs=0.001)
    assert len(lathe.grooves) == 1
    assert lathe.cut("pitch M16")["stock"]["radius"] == 8 and not lathe.grooves


def test_the_tool_is_drawn_where_it_is_through_a_power_feed():
    lathe = Drawn(lathe_with(leadscrew__feed_gearing="1:2", leadscrew__feed_reversed="true"))
    view = lathe.cut("jog -1mm", "feed 0.1mm", "jog -2mm")
    assert view["tool"]["z"] == pytest.approx(-3, abs=0.005)


@pytest.mark.parametrize(
    ("cycle", "deepest_mm", "is_inside"),
    [
        ("turn to -2mm diameter 9.6mm finish 0mm", 4.8, False),
        ("turn to -2mm diameter 10.4mm finish 0mm", 5.2, True),
        ("part diameter 9mm", 4.5, False),
    ],
)
def test_a_cycle_is_drawn_at_its_measured_depth_and_afresh_for_the_next_part(
    cycle, deepest_mm, is_inside
):
    lathe = Drawn(lathe_with("two-axis"))
    lathe.cut("diameter 10mm", "feed 0.3mm", "@spindle 600", "@wait 0.3s", f"cycle {cycle}")
    lathe.cut("go", "again 0.1mm")
    view, drawn = lathe.cut("go"), lathe.sketch.drawn()
    metal = shapely.MultiPolygon([shapely.Polygon(ring) for ring in drawn["metal"]])
    _, least_mm, _, most_mm = metal.intersection(shapely.LineString([(-1, 0), (-1, 9)])).bounds
    assert (least_mm if is_inside else most_mm) == pytest.approx(deepest_mm, abs=0.005)
    assert bool(drawn["hole"]) == is_inside
    assert view["stock"]["bore" if is_inside else "radius"] == 5


def test_a_stroke_keeps_its_corners_and_stays_small():
    stroke = ObservedPass("turn", 1, None, [(0, 0), (0, -2)])
    for number in range(1, 1000):
        stroke.add((-number / 100, -2))
    assert len(stroke.points) <= MOST_POINTS
    assert (stroke.points[:2], stroke.points[-1]) == ([(0, 0), (0, -2)], (-9.99, -2))


TURNED = "goto 2mm; diameter 14mm; feed 0.4mm; @spindle 400; @wait 0.3s;"
TURNED += "cycle turn to -9mm diameter 12mm cut 1mm; go;"
BORED = "diameter 10mm; feed 0.4mm; @spindle 400; @wait 0.3s; cycle turn to -3mm diameter 11mm; go;"


@pytest.mark.parametrize(
    ("lines", "radii_mm", "keeps_the_cut"),
    [
        (TURNED + "diameter 20mm; cycle turn to -3mm diameter 21mm", (16.8, 10), False),
        (TURNED + "diameter 6mm; cycle turn to -3mm diameter 7mm", (7, 3), True),
        (TURNED + "diameter 20mm; cycle turn to -3mm diameter 19mm", (10, 0), False),
        (BORED + "diameter 6mm; cycle turn to -3mm diameter 7mm", (5.6, 3), False),
        (BORED + "diameter 30mm; cycle turn to -3mm diameter 29mm", (15, 5), True),
    ],
)
def test_a_plan_that_cannot_be_on_the_old_bar_is_drawn_on_a_new_one(lines, radii_mm, keeps_the_cut):
    sketch = Watched(lines, lathe_with("two-axis")).sketch
    bar = sketch.view()["stock"]
    assert (bar["radius"], bar["bore"]) == pytest.approx(radii_mm, abs=0.005)
    assert sketch.work.removed.is_empty != keeps_the_cut


@pytest.mark.slow
def test_each_cycle_of_a_good_part_is_sound_on_what_the_last_ones_left():
    lathe = Watched(TURNED, lathe_with("two-axis"))
    for lines in (
        "goto x 12mm; goto 0mm; cycle face to -0.5mm diameter 0mm",
        "goto -7mm; goto x 12mm; cycle part diameter 9.5mm",
        "goto 2mm; goto x 12mm; cycle turn to -9mm diameter 11.8mm",
        "goto x 11.8mm; pitch M12x1; cycle thread to -7.5mm passes 2 groove",
        "goto x 15mm; goto -11mm; goto x 14mm; feed 0.4mm; cycle part diameter 0mm",
    ):
        job = lathe.do(lines).monitor._rehearsal_of(lathe.monitor.snapshot)
        assert (
            job.stock and rehearse(RehearsalInput.of(json.loads(job.as_json())))["problems"] == []
        )
        lathe.do("go")
