"""How the board is asked for what the page shows."""

import pytest

from els_host.board.client import Client
from els_host.board.sim_port import SimPort
from els_host.ui import poller
from support import lathe_with


class Asked(Client):
    knows_brief = True

    def __init__(self, monkeypatch):
        monkeypatch.setattr(poller, "_STATUS_S", 1000)
        monkeypatch.setattr(poller, "_PLAN_S", 0)
        self.poller, self.lines = poller.StatusPoller(), []
        super().__init__(SimPort(lathe_with("two-axis")), on_line=self.poller.hear)
        self.look()

    def send(self, line):
        self.lines.append(line)
        return super().send(line if self.knows_brief else line.replace("brief", "x"))

    def look(self, *behind_its_back):
        for line in behind_its_back:
            self.ask(line)
        self.lines.clear()
        return self.poller.poll(self)


@pytest.fixture
def board(monkeypatch):
    return Asked(monkeypatch)


def test_the_whole_status_is_asked_for_only_when_something_has_happened(board):
    assert board.look("zero 3mm").status["position_mm"] == "3"
    assert board.lines == ["status brief"]
    assert board.look("pitch M10", "engage").status["engaged"] == "true"
    board.poller.hear(board.send("limit right 9mm"))
    assert board.look().status["limit_right_mm"] == "9"
    assert board.look("@pin estop on").status["faults"] == "estop"


def test_a_firmware_with_no_brief_status_is_asked_for_the_whole(board):
    board.knows_brief = False
    assert board.look("zero 3mm").status["position_mm"] == "3"
    board.look()
    assert board.lines == ["status"]


def test_a_plan_is_asked_for_again_when_the_spindle_or_the_panel_changes_it(board):
    board.poller.hear(board.send("pitch M10"))
    assert board.look("cycle thread to -9mm").plan["rpm"] == "0"
    board.look()
    assert "cycle" not in board.lines
    assert board.look("@spindle 300", "@wait 0.3s").plan["rpm"] == "300"
    board.poller.hear("event panel key=engage command=cycle_thread_to_-8mm result=ok")
    assert board.look("cycle thread to -8mm").plan["to_mm"] == "-8"
