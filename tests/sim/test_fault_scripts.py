"""The scripts of faults that lay between two cuts. Each one's comment has the right result."""

import pytest

from els_text.replies import pairs
from emulated import micropython
from support import els, shared

pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path):
    def run(name, old="", new="", engine="python"):
        text = shared(f"faults/{name}.els").read_text(encoding="utf-8")
        lathe = shared("faults/all-fitted.toml") if "all-fitted" in text else "two-axis"
        assert old in text
        (tmp_path / "script.els").write_text(text.replace(old, new) if old else text)
        options = ("--lathe", lathe, "--engine", engine, "--json")
        return els("sim", "--script", tmp_path / "script.els", *options).json

    return run


def replies(report, beginning):
    return [line["reply"] for line in report["console"] if line["reply"].startswith(beginning)]


def depths(cycle):
    return [cut["depth_mm"] for cut in cycle["passes"]]


def test_again_waits_for_the_spindle(run):
    report = run("again-at-rest")
    assert depths(report["cycles"][0]) == pytest.approx([0.4, 0.5], abs=0.001)
    assert report["cross_slide_mm"] == pytest.approx(-0.3 + 0.5)


def test_a_flank_in_the_shoulder_is_not_sound(run):
    assert "a shoulder 2.075 mm high" in run("flank-in-shoulder")["problems"][0]


def test_a_keyway_takes_two_passes(run):
    report = run("keyway", "finish 0.02mm", "finish 0.02mm keyway")
    assert (depths(report["cycles"][0]), report["ok"]) == (pytest.approx([0.02, 0.04]), True)
    assert not run("keyway")["ok"]


@pytest.mark.parametrize("name", ["lift-off-a-face", "second-groove", "way-back"])
def test_it_is_sound(run, name):
    assert run(name)["problems"] == []


def test_a_carriage_that_was_wound_goes_back_to_its_z(run):
    report = run("moved-while-waiting")
    assert report["cycles"][0]["done"] and report["ok"]
    assert report["carriage_mm"] == pytest.approx(-1, abs=0.02)


def test_go_on_the_next_bar_is_refused(run):
    report = run("next-bar")
    assert (len(replies(report, "error stale_cycle")), len(report["cycles"][0]["passes"])) == (1, 2)


def test_a_pipe_thread_has_its_size_at_the_end_or_warns(run):
    report = run("pipe-stand-off", "spring 0", "spring 0 at 0mm")
    to_mm = float(pairs(replies(report, "ok cycle=")[0])["to_diameter_mm"])
    assert (to_mm, report["ok"], replies(report, "#")) == (
        pytest.approx(11.622, abs=0.002),
        True,
        [],
    )
    assert "at 0mm" in replies(run("pipe-stand-off"), "#")[0]


def test_a_reversal_in_the_groove_is_reported_and_less_than_it_was(run):
    assert 0 < run("reversed-in-the-groove")["run_back_error_um"] < 100


def test_a_steep_cone_is_sound_at_the_typed_feed(run):
    report = run("steep-cone")
    assert report["cycles"][0]["passes"][-1]["feed_mm"] == pytest.approx(0.2, rel=0.01)
    assert report["ok"]


@pytest.mark.board
@pytest.mark.lengthy
def test_a_board_with_every_part_has_room_for_help_in_a_cycle(run):
    micropython()
    report = run("help-in-a-cycle", engine="chip")
    assert report["faults"] == []
    assert [line["reply"] for line in report["console"] if line["sent"] == "help"] == ["ok"] * 2
