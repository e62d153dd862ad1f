"""`els plan`, `els sim --job`, `els jobs` and `els cut`, as a user runs them."""

import io
import os
import re
import sys

import pytest

from programs import BALL, TAPERED_THREAD, program, written
from support import els, refused, started

pytestmark = pytest.mark.slow

SHORT = program("G1 Z0 F0.5;M0;G1 X21;G0 Z1")


@pytest.fixture
def board(tmp_path):
    return "--port", "sim", "--storage", tmp_path / "board"


def test_plan_gives_the_contract_s_keys_and_draws_the_path(tmp_path):
    outcome = els("plan", written(tmp_path, TAPERED_THREAD), "--json", "--plot", tmp_path / "a.svg")
    plan = outcome.json
    assert (outcome.status, plan["ok"], plan["problems"]) == (0, True, [])
    threads = [move for move in plan["moves"] if move["kind"] == "thread"]
    assert [move["line"] for move in threads] == [5, 6, 11, 12]
    assert [thread["rpm"] for thread in plan["threads"]] == [110, 140]
    assert all(thread["run_in_mm"] > 0 < thread["corner_mm"] for thread in plan["threads"])
    assert "<svg" in (tmp_path / "a.svg").read_text()


def test_plan_tells_a_machinist_the_reach_and_the_time(tmp_path):
    said = els("plan", written(tmp_path, BALL)).out
    for words in "2 arcs", "Z -14.000 to 1.000 mm, diameter 0.000 to 14.000 mm", "sound":
        assert words in said


def test_a_rehearsal_gives_the_judge_s_findings(tmp_path):
    outcome = els("sim", "--job", written(tmp_path, BALL), "--stock", "12mm long 20mm", "--json")
    (job,) = outcome.json["jobs"]
    assert (outcome.status, job["done"], job["rapid_mm"]) == (0, True, 0)
    assert 0 < job["path_error_um"] <= job["tolerance_um"]


@pytest.mark.parametrize("command", [["plan"], ["sim", "--job"]])
def test_a_rapid_through_the_bar_is_not_sound(tmp_path, command):
    outcome = els(*command, written(tmp_path, program("G0 Z-5")), "--stock", "22mm long 20mm")
    assert (outcome.status, "mm through metal" in outcome.out) == (1, True)


@pytest.mark.parametrize("command", [["plan"], ["sim", "--job"], ["jobs", "store"], ["cut"]])
@pytest.mark.parametrize(
    ("moves", "words"),
    [("G1 Z0", "3: .*F"), ("G2 X30 Z-9 I1 K0 F1", "3: .*centre"), ("G81", "3: ")],
)
def test_bad_input_gets_one_line(tmp_path, command, moves, words):
    assert re.search(f"part.ngc.*{words}", refused(*command, written(tmp_path, program(moves))))


def test_a_lathe_with_one_axis_is_told_what_it_lacks(tmp_path):
    assert "cross-slide" in refused("plan", written(tmp_path, SHORT), "--lathe", "example")


def test_jobs_are_stored_listed_and_removed(tmp_path, board):
    empty = els("jobs", *board, "--json").json
    for name in "Kugel ø12", "b":
        assert els("jobs", "store", written(tmp_path, SHORT, name), *board).status == 0
    assert els("jobs", *board, "--json").json["jobs"] == ["Kugel ø12", "b"]
    els("jobs", "remove", "Kugel ø12", *board)
    assert els("jobs", "remove", "b", *board, "--json").json | {"notes": []} == empty
    outcome = els("jobs", "remove", "b", *board)
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)


def cut(tmp_path, board, monkeypatch, typed):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(typed.encode())))
    return els("cut", written(tmp_path, SHORT), *board)


def test_cut_leads_the_operator_from_touching_off_to_the_end(tmp_path, board, monkeypatch):
    outcome = cut(tmp_path, board, monkeypatch, "diameter 22mm\nzero 2mm\n\n")
    said = " ".join(outcome.out.split())
    for words in "like diameter 20mm", "No zero is set", "600 rpm", "The job is done":
        assert words in said
    assert outcome.status == 0


@pytest.mark.parametrize("typed", ["", "diameter 22mm\n", "diameter 22mm\nq\n"])
def test_cut_moves_nothing_until_it_is_told_to(tmp_path, board, monkeypatch, typed):
    outcome = cut(tmp_path, board, monkeypatch, typed)
    assert (outcome.status, "nothing has moved" in outcome.err) == (1, True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_at_a_terminal_enter_holds_and_the_command_ends_cleanly(tmp_path):
    keys, terminal = os.openpty()
    path = written(tmp_path, program("G1 Z-1 F0.2;G0 X21"))
    script = [
        ("like diameter", "diameter 20mm"),
        ("No zero is set", "zero 1mm"),
        ("The tool is at Z 1.000", ""),
        ("for the spindle to be", ""),
        ("Press Enter to go on", ""),
    ]
    with started("cut", path, "--port", "sim", stdin=terminal) as cut:
        for awaited, typed in script:
            assert any(awaited in line for line in cut.stdout)
            os.write(keys, f"{typed}\n".encode())
        assert "The job is done" in cut.stdout.read()
        assert (cut.wait(), cut.stderr.read()) == (0, "")
    os.close(keys)
    os.close(terminal)
