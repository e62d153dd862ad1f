"""The two promises, against what release 049635b stored and said of a lathe with two axes.

That release made the files in 049635b/ from its lathe.toml, and they are never made again. board/
is what it stored after `set cross_slide.max_rpm 150`, `save` and `feed 60mm/min`. console.txt is
its answer to console.els, and commands.json has its `--json` output.
"""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from promised import broken, broken_replies, parts
from support import els

pytestmark = pytest.mark.slow

DATA = Path(__file__).with_name("049635b")
COMMANDS = json.loads((DATA / "commands.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA, tmp_path / "data"))


@pytest.mark.parametrize("then", COMMANDS, ids=lambda then: then["command"])
def test_a_command_s_json_and_exit_status_hold(then):
    now = els(*shlex.split(then["command"]))
    assert (now.status, broken(then["json"], now.json)) == (then["status"], [])


def test_the_replies_of_every_cycle_hold():
    assert broken_replies() == []


def test_the_stored_files_open_whole_and_stay_as_they_are():
    board = ("--port", "sim", "--storage", "board", "--lathe", "lathe.toml")
    values, status = map(parts, els("send", *board, "get", "status").out.splitlines())
    stored = Path("board/settings.els").read_text(encoding="utf-8").splitlines()[1:]
    assert "cross_slide.max_rpm=150" in stored
    assert broken(dict(line.split("=") for line in stored), values) == []
    assert broken({"per_minute_mm": "60", "faults": "none", "saved": "true"}, status) == []
    assert {path.name: path.read_bytes() for path in Path("board").glob("[!.]*")} == {
        path.name: path.read_bytes() for path in (DATA / "board").iterdir()
    }
