"""An `els` that knows more settings than the board's firmware does, or fewer."""

import re
from pathlib import Path

import pytest

from benchtop import Bench, type_in
from els_host.lathes import lathe_writer, lathefile
from support import els, lathe_with

NEWER_KEY = b"panel.type"


class OtherBoard(Bench):
    """Its `get` is rewritten on the way, and it knows no key that is left out."""

    def __init__(self, monkeypatch, lacks=NEWER_KEY, instead=b""):
        super().__init__(monkeypatch, lathe_with("mx210"))
        board, write = self.port.board, self.port.write
        emit, line = board._emit, bytearray()

        def rewriting(data):
            line.extend(data)
            if line.endswith(b"\n"):
                emit(re.sub(rb" %s=\S+" % lacks, instead, bytes(line)))
                line.clear()

        board._emit = rewriting
        self.port.write = lambda data: write(data.replace(lacks, b"no.such_key"))


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def older(monkeypatch):
    board = OtherBoard(monkeypatch)
    assert NEWER_KEY.decode() not in board.do("get")
    return board


def test_a_setting_that_the_board_lacks_reads_as_its_default(older):
    assert els("config", "diff", "mx210").status == 0
    assert els("config", "pull").status == 0
    assert lathefile.load("lathe.toml").lathe.values == lathe_with("mx210").values
    older.do("pitch 1.5mm", "@spindle 120", "engage")
    assert els("verify", "--port", "bench", "--lathe", "mx210", "--json").json["problems"] == []


def test_an_older_board_takes_a_push_of_what_it_knows(older):
    assert els("config", "push", "g0602").status == 0
    assert older.do("@power-cut", "get")["leadscrew.pitch"] == "12tpi"


def test_a_push_to_an_older_board_that_cannot_be_saved_is_undone(older):
    def full(path, data):
        raise OSError("no space")

    before, older.engine.files.write = older.do("get"), full
    assert (els("config", "push", "g0602").status, older.do("get")) == (1, before)


@pytest.mark.parametrize("argv", [("config", "push"), ("setup",)])
def test_a_value_that_an_older_board_cannot_hold_changes_nothing(older, monkeypatch, argv):
    lathe_writer.update(Path("lathe.toml"), lathe_with("g0602", panel__type="tm1638"))
    type_in(monkeypatch, "no", "yes")
    outcome = els(*argv)
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
    assert "panel.type" in outcome.err and "run els flash" in outcome.err
    assert b"stage" not in older.typed
    found = els("config", "diff", "--json").json["differences"]
    assert {"key": "panel.type", "file": "tm1638", "board": "none"} in found


def test_a_board_from_before_the_cross_slide_is_not_given_half_of_one(monkeypatch):
    board = OtherBoard(monkeypatch, rb"cross_slide\.\w+")
    outcome = els("config", "push", "two-axis")
    assert outcome.status == 1 and re.search("old for cross_slide.pitch.*els flash", outcome.err)
    assert b"stage" not in board.typed
    assert els("config", "push", "g0602").status == 0
    assert b"cross_slide" not in board.typed


def test_a_board_that_would_ignore_a_stop_that_cuts_the_power_is_not_given_one(monkeypatch):
    board = OtherBoard(monkeypatch, b"estop.cuts_power")
    lathe_writer.update(Path("lathe.toml"), lathe_with("g0602", estop__cuts_power="true"))
    outcome = els("config", "push")
    assert outcome.status == 1 and "too old for estop.cuts_power = true" in outcome.err
    assert b"stage" not in board.typed
    assert els("config", "push", "g0602").status == 0


def test_setup_reaches_the_machine_of_an_older_board(older, monkeypatch):
    lathe_writer.update(Path("lathe.toml"), lathe_with("g0602"))
    type_in(monkeypatch, "no", "yes")
    assert "Mark the chuck" in els("setup").out
    assert older.do("get")["leadscrew.pitch"] == "12tpi"


@pytest.mark.parametrize("action", ["push", "pull", "diff"])
@pytest.mark.parametrize(
    ("lacks", "instead", "cause"),
    [
        (NEWER_KEY, b" panel.type=none coolant.pump=on", "not know, coolant.pump"),
        (b"leadscrew.pitch", b"", "has no leadscrew.pitch"),
    ],
)
def test_an_unknown_setting_or_a_vital_one_missing_is_refused(
    monkeypatch, action, lacks, instead, cause
):
    board = OtherBoard(monkeypatch, lacks, instead)
    lathe_writer.update(Path("lathe.toml"), lathe_with("g0602"))
    before = Path("lathe.toml").read_bytes()
    outcome = els("config", action)
    assert outcome.status == 1 and cause in outcome.err
    assert b"stage" not in board.typed
    assert Path("lathe.toml").read_bytes() == before
