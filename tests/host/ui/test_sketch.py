"""The live picture, against where the simulated tool really was."""

import pytest
import shapely

from els_host.board.client import Client
from els_host.board.sim_port import SimPort
from els_host.ui.observed_pass import MOST_POINTS, ObservedPass
from els_host.ui.poller import StatusPoller
from els_host.ui.sketch import Sketch
from support import lathe_with


class Watched:
    def __init__(self, lathe):
        self.port, self.sketch, self._poller = SimPort(lathe), Sketch(lathe), StatusPoller()
        self.client = Client(self.port, on_line=self.hear)
        self.look()

    def hear(self, line):
        self._poller.hear(line)
        self.sketch.hear(line)

    def look(self):
        self.client.listen(0.03)
        snapshot = self._poller.poll(self.client)
        self.sketch.see(snapshot.status, snapshot.plan)
        return snapshot.status

    def do(self, *lines):
        for line in lines:
            self._poller.hear(reply := self.client.send(line))
            assert reply.startswith("ok"), reply
            while self.look()["state"] not in ("idle", "at_limit"):
                pass
        return self.sketch.view()

    @property
    def grooves(self):
        return self.sketch.work.grooves


def apart_mm(one, other):
    return abs((one.phase_mm - other.phase_mm + 1) % 2 - 1)


@pytest.mark.parametrize(("hand", "side", "end_mm"), [("rh", "left", -5), ("lh", "right", 5)])
def test_passes_lie_in_one_groove_and_a_second_start_lies_between(hand, side, end_mm):
    lathe = Watched(lathe_with())
    lathe.do(f"pitch 1mm {hand} starts 2", f"limit {side} {end_mm}mm", "@spindle 300", "@wait 0.3s")
    lathe.do("engage")
    (first,) = lathe.grooves
    lathe.do("return", "engage start 2", "return", "engage")
    other, second = lathe.grooves[-2:]
    assert apart_mm(first, second) < 0.02
    assert apart_mm(first, other) == pytest.approx(1, abs=0.02)
    assert first.ends_mm[end_mm > 0] == pytest.approx(end_mm, abs=0.001)
    assert second.root[0, 1] < first.root[0, 1] == other.root[0, 1]
    assert lathe.sketch.view()["stock"]["end"] >= max(end_mm, 0) - 0.001


def test_a_new_zero_moves_the_ruler_and_a_new_thread_clears_the_work():
    lathe = Watched(lathe_with())
    before = lathe.do(
        "pitch M10", "limit left -4mm", "@spindle 300", "@wait 0.3s", "engage", "stop"
    )
    after = lathe.do("zero")
    assert (after["stock"], after["tool"]["z"]) == (before["stock"], before["tool"]["z"])
    assert after["zero"] == after["limits"]["left"] == pytest.approx(-4, abs=0.001)
    assert len(lathe.grooves) == 1
    assert lathe.do("pitch M16")["stock"]["radius"] == 8 and not lathe.grooves


def test_the_tool_is_drawn_where_it_is_through_a_power_feed():
    lathe = Watched(lathe_with(leadscrew__feed_gearing="1:2", leadscrew__feed_reversed="true"))
    view = lathe.do("jog -1mm", "feed 0.1mm", "jog -2mm")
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
    lathe = Watched(lathe_with("two-axis"))
    lathe.do("diameter 10mm", "feed 0.3mm", "@spindle 600", "@wait 0.3s", f"cycle {cycle}")
    lathe.do("go", "again 0.1mm")
    view, drawn = lathe.do("go"), lathe.sketch.drawn()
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
