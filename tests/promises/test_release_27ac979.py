"""The two promises, against what release 27ac979 stored and said.

That release made the files in 27ac979/ from its lathe.toml, and they are never made again. board/
is what it stored after `set motor.max_rpm 555`, `save` and `pitch M10 lh starts 2`. console.txt is
its answer to console.els, and commands.json has its `--json` output.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from els_host.lathes import lathefile
from promised import broken, broken_replies, parts
from support import SOURCES, els

DATA = Path(__file__).with_name("27ac979")
COMMANDS = json.loads((DATA / "commands.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA, tmp_path / "data"))


def test_the_comparison_allows_new_keys_and_new_sentences_and_nothing_else():
    old = {"a": [{"b": 1}], "reply": "error busy: wait"}
    assert broken(old, {"a": [{"b": 1, "c": 2}], "reply": "error busy: hold on"}) == []
    assert broken(old, old | {"a": [{"b": 2}]}) == [".a.b was 1, and is 2"]
    assert broken(old, old | {"a": [{}]}) == [".a.b is gone"]
    assert broken(old, old | {"reply": "error engaged: wait"})


@pytest.mark.parametrize("then", COMMANDS, ids=lambda then: then["command"])
def test_a_command_s_json_and_exit_status_hold(then):
    now = els(*shlex.split(then["command"]))
    assert (now.status, broken(then["json"], now.json)) == (then["status"], [])


def test_the_console_s_replies_hold():
    assert broken_replies() == []


def test_the_stored_files_open_whole_and_stay_as_they_are():
    reply = els(
        "send", "--port", "sim", "--storage", "board", "--lathe", "lathe.toml", "get", "status"
    )
    values, status = map(parts, reply.out.splitlines())
    stored = Path("board/settings.els").read_text(encoding="utf-8").splitlines()[1:]
    assert len(stored) == 23
    assert broken(dict(line.split("=") for line in stored), values) == []
    expected = {"thread": "M10", "hand": "left", "starts": "2", "faults": "none", "saved": "true"}
    assert broken(expected, status) == []
    assert {path.name: path.read_bytes() for path in Path("board").glob("[!.]*")} == {
        path.name: path.read_bytes() for path in (DATA / "board").iterdir()
    }


def test_the_stored_pitch_cuts_a_true_thread():
    Path("cut.els").write_text("engage\n@turn 2\n")
    found = els(
        "sim", "--script", "cut.els", "--storage", "board", "--lathe", "lathe.toml", "--json"
    )
    # Two turns of a 3 mm lead, toward the tailstock; 1600 steps to 1/8 in.
    assert (found.status, found.json["steps"]) == (0, round(6 * 1600 / 3.175))


def test_a_pull_loses_nothing_of_the_board_s_or_of_the_lathe_file_s():
    before = lathefile.load("lathe.toml")
    assert els("config", "pull", "lathe.toml", "--port", "sim", "--storage", "board").status == 0
    assert lathefile.load("lathe.toml").lathe.values == before.lathe.values | {
        "motor.max_rpm": "555"
    }
    assert "wheels = [20, 30, 35" in Path("lathe.toml").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_lap_counter_that_the_manual_names_still_runs():
    run = subprocess.run(
        [sys.executable, "-m", "els_sim.bench.laps"],
        env=os.environ | {"PYTHONPATH": SOURCES},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert re.search(r"count\+step +\d+", run.stdout)
