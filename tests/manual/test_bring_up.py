"""The page on bringing up a board, followed on a simulated one."""

import re
import shlex

import pytest

from benchtop import Bench
from els_text.replies import pairs
from support import ROOT, els, lathe_with

PAGE = (ROOT / "docs" / "bring-up.md").read_text(encoding="utf-8")


def run(command):
    assert re.search(rf"(?m)[`\n]{re.escape(command)}[`\n]", PAGE), f"the page lacks {command}"
    return els(*shlex.split(command)[1:])


def faults():
    return els("status", "--json").json["faults"]


@pytest.fixture
def bench(monkeypatch):
    """With the motor's power off, and so with its driver's alarm raised."""
    bench = Bench(monkeypatch, lathe_with("fitted", driver__alarm="high"))
    bench.do("@pin alarm on")
    return bench


def test_the_inputs_give_what_the_page_expects(bench):
    assert "driver_alarm" in run("els status").out
    assert run('els send "set driver.alarm none"').status == run("els send clear").status == 0
    assert faults() == []
    bench.do("@pin estop on")
    assert faults() == ["estop"]
    bench.do("@pin estop off")
    assert run("els send clear").status == run("els send measure").status == 0
    bench.do("@turn 10 in 2s")
    assert pairs(run('els send "measure 10"').out)["turns"] == "10"
    run('els send "angle zero"')
    bench.do("@turn 1")
    assert pairs(run("els send angle").out)["angle_deg"] == "0"


def test_the_outputs_step_with_the_half_nut_open(bench):
    bench.do("@half-nut open")
    assert run('els send "scale off"').status == 0
    assert run('els send "set driver.alarm none" clear').status == 0
    bench.do("@spindle 200 in 1s")
    assert run('els send "pitch 1.5mm" engage').status == 0
    assert bench.do("@wait 1s", "status")["state"] == "following"
    assert run("els send stop").status == 0
    assert (bench.carriage_mm, faults()) == (0, [])
