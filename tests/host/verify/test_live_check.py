import pytest

from benchtop import Bench
from els.console import checking
from els.core1 import layout as f
from support import els, lathe_with

CUT = ("pitch 1.5mm", "@spindle 120", "engage")


@pytest.fixture
def bench(monkeypatch):
    return Bench(monkeypatch)


def verify(*flags):
    outcome = els("verify", "--port", "bench", "--json", *flags)
    assert outcome.status == (0 if outcome.json["ok"] else 1)
    return outcome.json


def test_the_simulated_board_runs_its_own_cut():
    report = els("verify", "--port", "sim", "--lathe", "wm280v", "--json").json
    assert (report["ok"], report["steps_per_count"]) == (True, "3/8")
    assert report["steps"] == pytest.approx(report["counts"] * -3 / 8, abs=2)


@pytest.mark.parametrize(
    "cut",
    [
        ("limit left -3mm", *CUT),
        ("pitch 1mm lh starts 2", "@spindle -60", "engage"),
        ("set leadscrew.feed_gearing 4:13", "save", "feed 0.1mm", "@spindle 200", "engage"),
        ("set leadscrew.feed_reversed true", "save", "feed 0.1mm", "@spindle 200", "engage"),
    ],
)
def test_a_cut_in_progress_passes_and_is_only_looked_at(bench, cut):
    bench.do(*cut)
    bench.typed = b""
    assert verify()["problems"] == []
    assert set(bench.typed.rpartition(b"\r")[2].split()) == {b"version", b"get", b"status"}


@pytest.mark.parametrize(
    ("lines", "flags", "problem"),
    [
        (CUT[:2], (), "not following (state=idle)"),
        (("pitch 1.5mm", "engage"), (), "too short a way"),
        (CUT, ("--pitch", "1.5mm lh"), "the board is set to pitch 1.5mm"),
        (CUT, ("--lathe", "g0602"), "motor.max_rpm: 2400 in the file, 2000 on the board"),
        (("set motor.max_rpm 1000", *CUT), (), "not saved"),
        (("feed 2ipm", "engage"), (), "feed 2ipm does not follow the spindle"),
        (("@pin estop on",), (), "fault estop"),
    ],
)
def test_each_shortcoming_fails_the_check(bench, lines, flags, problem):
    bench.do(*lines)
    assert any(problem in sentence for sentence in verify(*flags)["problems"])


def test_with_a_scale_the_advice_can_be_followed(monkeypatch):
    bench = Bench(monkeypatch, lathe_with("mx210", scale__resolution="5um"))
    assert "send scale off, open the half-nut" in verify()["problems"][0]
    bench.do("scale off", "@half-nut open", *CUT)
    assert verify()["problems"] == []


def test_other_firmware_fails_the_check(bench, monkeypatch):
    monkeypatch.setattr(checking, "__version__", "0.0.1")
    assert "els flash" in verify()["problems"][0]


def test_steps_that_are_a_thousandth_off_fail_the_check(bench):
    bench.do(*CUT, "@wait 1s")
    bench.engine.words[f.GAIN] += bench.engine.words[f.GAIN] // 1000
    assert "the exact ratio gives" in verify()["problems"][0]
