"""A plan's time, and its rehearsal."""

import pytest

from els_host.board.client import Client
from els_host.board.sim_port import SimPort
from els_host.console.layout import spelt_time
from els_host.ui import duration
from els_host.ui.plans import Plans, identity
from els_host.ui.poller import StatusPoller
from els_host.ui.rehearsal import rehearse
from support import lathe_with


class Planner:
    def __init__(self, *lines):
        self.client, self.plans = Client(SimPort(lathe_with("two-axis"))), Plans()
        self.do(*lines)

    def do(self, *lines):
        for line in lines:
            reply = self.client.send(line)
            assert reply.startswith("ok"), reply
            self.plans.note(line, reply)
        self.snapshot = StatusPoller().poll(self.client)
        self.job, self.view = self.plans.job(self.snapshot), self.plans.view(self.snapshot)


@pytest.mark.slow
@pytest.mark.parametrize(
    "lines",
    [
        ["pitch M10 lh", "@spindle -300", "cycle thread to 0mm passes 2 depth 0.4mm"],
        ["pitch 1mm starts 2", "@spindle 400", "cycle thread to -3mm passes 1 spring 0 inside"],
        ["feed 0.3mm", "@spindle 900", "cycle turn to -3mm diameter 8mm taper 1:8"],
        ["feed 200mm/min", "@spindle 900", "cycle face to 6mm diameter 4mm"],
        ["feed 0.1mm", "@spindle 900", "cycle part diameter 6mm peck 1mm"],
    ],
)
def test_a_rehearsal_is_of_the_same_plan_and_takes_about_the_time_that_was_shown(lines):
    planner = Planner("zero 7mm", "diameter 10mm", *lines[:2], "@wait 0.3s", lines[2])
    snapshot, result = planner.snapshot, rehearse(planner.job)
    assert (result["stage"], result["problems"]) == ("sound", [])
    assert identity(result["plan"]) == identity(snapshot.plan)
    estimate_s = duration.estimate_s(
        snapshot.plan, snapshot.status, snapshot.board.lathe, planner.view["rpm"]
    )
    assert estimate_s == pytest.approx(result["took_s"], rel=0.15)


def test_a_rehearsal_shows_the_part_that_was_asked_for():
    planner = Planner("diameter 12mm", "feed 0.4mm", "@spindle 900", "@wait 0.3s")
    planner.do("cycle turn to -2mm diameter 11.5mm finish 0mm")
    (ring,) = rehearse(planner.job)["part"]["metal"]
    front = {(z, radius) for z, radius in ring if radius > 0}
    assert front == {(0, 5.75), (-2, 5.75), (-2, 6), (-6, 6)}


def test_a_rehearsal_has_the_boards_unsaved_settings_and_its_limits():
    planner = Planner("pitch M10", "set motor.max_rpm 100", "cycle thread to -9mm")
    planner.plans.assume("400")  # the lathe file's motor could keep 1200
    planner.do()
    result = rehearse(planner.job)
    assert result["stage"] == "unsound" and "333" in result["problems"][0]
    planner.plans.assume("100")
    planner.do("limit left -5mm")
    assert "left limit" in rehearse(planner.job)["problems"][0]


def test_a_plan_from_elsewhere_is_shown_but_not_rehearsed():
    planner = Planner("pitch M10", "cycle thread to -9mm passes 4")
    assert planner.job.cycle == "cycle thread to -9mm passes 4"
    planner.client.ask("cycle thread to -9mm passes 7")  # as the panel would
    planner.do()
    assert planner.job is None
    assert ["Passes", "8"] in planner.view["rows"] and not planner.view["can_rehearse"]


def test_a_plan_warns_of_a_wrong_diameter_a_bore_and_a_changed_thread():
    planner = Planner("diameter 8.5mm", "pitch M10", "cycle thread to -9mm")
    assert "choose Inside" in planner.view["doubts"][0]
    planner.do("cycle thread to -9mm inside")
    assert planner.view["doubts"] == []
    planner.do("pitch M8")
    assert "another thread" in planner.view["doubts"][0] and planner.job is None
    planner.do("feed 0.1mm", "cycle turn to -9mm diameter 9mm")
    assert "This is a bore" in planner.view["doubts"][0]


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.2, "1 s"), (59.6, "1 min 0 s"), (125, "2 min 5 s"), (3725, "1 h 2 min")],
)
def test_a_time_is_spelt(seconds, text):
    assert spelt_time(seconds) == text
