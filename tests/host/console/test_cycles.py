"""A cross-slide and its cycles, as `els console`, `els send` and `els status` show them."""

import pytest

from benchtop import Bench, type_in
from els_host.board.client import Client
from els_host.console import status_text
from els_host.console.wording import for_people
from support import els, lathe_with

# A keyway needs no spindle. It takes two seconds, in two pecks.
PARTING = ("diameter 10mm", "feed 60mm/min", "cycle part diameter 8mm peck 0.5mm keyway")


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    return Bench(monkeypatch, lathe_with("two-axis", driver__alarm="low", cross_slide__alarm="low"))


def piped(monkeypatch, *lines):
    """The second word of each reply."""
    type_in(monkeypatch, *lines)
    heard = els("console").out.splitlines()
    return [line.split()[1] for line in heard if line.startswith(("ok ", "error "))]


def test_a_refused_plan_does_not_let_the_old_one_run(bench, monkeypatch):
    bench.do(*PARTING)
    replies = piped(monkeypatch, "cycle part diameter 9", "GO", "again 0.1mm")
    assert replies == ["no_unit:", "skipped:", "skipped:"]
    assert bench.do("status")["cycle_state"] == "planned"


def test_a_running_cycle_is_held_even_after_a_refusal(bench, monkeypatch):
    bench.do(*PARTING, "go", "@wait 0.3s")
    piped(monkeypatch, "jog 1mm", "hold")
    status = bench.do("@wait 1s", "status")
    assert (status["cycle_state"], status["diameter_mm"]) == ("held", "11")


def test_a_stopped_cycle_is_not_set_moving_by_a_hold_after_a_refusal(bench, monkeypatch):
    bench.do(*PARTING, "go", "@wait 0.8s", "stop", "@wait 0.2s")
    assert piped(monkeypatch, "jog 1mm", "hold") == ["in_the_work:", "skipped:"]
    assert float(bench.do("@wait 1s", "status")["diameter_mm"]) < 10


def test_a_cycle_that_gives_up_fails_the_script(bench):
    bench.do("pitch M10", "cycle thread to -9mm", "go")
    outcome = els("send", "@spindle -100", "@wait 1s", "jog 1mm")
    assert "cause=wrong_way" in outcome.out
    assert (outcome.status, b"jog" in bench.typed) == (1, False)


def test_one_wait_lasts_for_the_whole_cycle(bench):
    bench.do("diameter 10mm", "pitch M10", "@spindle 400", "cycle thread to -9mm passes 2 spring 0")
    assert els("send", "go", "@wait until idle").status == 0
    assert bench.do("status")["cycle_state"] == "done"


def test_the_status_shows_the_diameter_and_the_pass(bench):
    bench.do("limit out here")
    expected = {"diameter_mm": None, "limit_out_diameter_mm": "set", "x_steps": 0}
    assert expected.items() <= els("status", "--json").json.items()
    assert "Limits    out at an unknown diameter\n" in els("status").out

    status = bench.do("limit clear", *PARTING, "go", "hold", "@wait 1s", "status")
    found = els("status", "--json").json
    expected = {"diameter_mm": 11.0, "x_steps": 500, "pass": 1, "passes": 2, "cycle": "part"}
    assert repr({key: found[key] for key in expected}) == repr(expected)
    assert els("status").out.splitlines()[7:] == [
        "Diameter  11 mm",
        "Cycle     parting, held at pass 1 of 2",
    ]
    assert status_text.as_line(status, 55) == "idle | 0 rpm | 0.000 mm | dia 11.000 mm | held 1/2"


@pytest.mark.parametrize("pin", ["alarm", "x_alarm"])
def test_the_status_tells_whose_alarm_it_was_as_the_board_did(bench, pin):
    heard = []
    Client(bench.port, on_line=heard.append).ask(f"@pin {pin} on")
    assert els("status").out.splitlines()[-1] == heard[0]


def test_a_running_cycle_is_to_be_held_and_not_stopped_for_the_self_test(bench):
    bench.do(*PARTING, "go")
    assert "els send hold" in els("selftest").err


@pytest.mark.parametrize(
    ("cycle", "words"),
    [
        ("thread to -9mm passes 3 spring 2", "Depth 0.920 mm, in 3 passes and 2 spring passes"),
        ("thread to -9mm", "The spindle is at rest"),
        ("thread to 9mm", "Spindle in reverse"),
        ("thread to -8mm depth 1mm taper 1:16", "10.000 mm at 0.000 mm, and 10.500 mm at -8"),
        ("thread to -9mm taper 1:16", "1:16 that widens toward the headstock"),
        ("thread to -9mm taper -1:16", "widens toward the tailstock"),
        ("thread to -9mm taper 1:16 inside", "widens toward the tailstock"),
    ],
)
def test_a_plan_is_told_as_it_will_be_cut(bench, cycle, words):
    bench.do("diameter 10mm", "pitch M10")
    assert words in " ".join(for_people(Client(bench.port).send(f"cycle {cycle}")).split())


@pytest.mark.parametrize(
    ("diameter", "cycle", "is_doubted"),
    [
        ("19.8mm", "", False),
        ("18.4mm", "inside", False),  # ISO 965-2 gives 18.376 to 18.676 for a 6H nut
        ("18.4mm", "", True),
        ("20mm", "inside", True),
        ("21mm", "", True),  # where a finished cycle leaves the tool
    ],
)
def test_a_thread_on_an_unlikely_diameter_is_queried(bench, diameter, cycle, is_doubted):
    bench.do(f"diameter {diameter}", "pitch M20x1.5")
    told = for_people(Client(bench.port).send(f"cycle thread to -9mm {cycle}"))
    assert ("CHECK" in told) == is_doubted
