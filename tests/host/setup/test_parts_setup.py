"""`els setup` with a scale, a handwheel or a stop switch."""

import sys
from pathlib import Path

import pytest

from benchtop import Bench, type_in
from els_host.board import ports
from els_host.commands import setup
from els_host.lathes import lathe_writer, lathefile
from els_host.setup.operator import SimulatedOperator
from support import els, lathe_with

SCALE = {"scale__resolution": "5um"}
WHEEL = {"handwheel__clicks_per_rev": 100}
SWITCH = {"stop_switch__active": "high"}
TODAYS_ANSWERS = [""] * 11


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ELS_PORT", raising=False)
    monkeypatch.setattr(ports, "attached", list)


def save(name, changes):
    lathe = lathe_with("mx210", spindle__encoder_ppr=30, **changes)
    lathe_writer.update(Path(name), lathe)
    return lathe


def written():
    return lathefile.load("lathe.toml").lathe


def commission(monkeypatch, believed, true):
    save("lathe.toml", believed)
    save("machine.toml", true)
    type_in(monkeypatch, "no", *["yes"] * 12)
    return els("setup", "--port", "sim", "--lathe", "machine.toml")


def test_a_person_is_asked_about_the_parts_and_asked_again_after_a_slip(monkeypatch):
    type_in(monkeypatch, *TODAYS_ANSWERS, "dro", "a scale and a stop switch", "1 µm", "", "")
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    assert els("setup", "--lathe", "mx210").status == 0
    values = written().values
    assert (values["scale.resolution"], values["stop_switch.active"]) == ("1um", "high")
    assert "handwheel" not in Path("lathe.toml").read_text()


@pytest.mark.parametrize(
    ("flags", "more", "fitted"),
    [((), ["yes"], ["scale"]), (("--parts",), ["wheel", ""], ["handwheel"])],
)
def test_a_pipe_is_asked_about_the_parts_only_if_it_wants_to_be(monkeypatch, flags, more, fitted):
    save("start.toml", SCALE)
    type_in(monkeypatch, *TODAYS_ANSWERS, *more)
    assert els("setup", "--lathe", "start.toml", *flags).status == 0
    assert written().fitted == fitted


def test_a_scale_on_a_board_with_too_few_pins_writes_nothing(monkeypatch):
    save("start.toml", SCALE)
    type_in(monkeypatch, "", "xiao", *TODAYS_ANSWERS)
    outcome = els("setup", "--lathe", "start.toml")
    assert (outcome.status, Path("lathe.toml").exists()) == (2, False)
    assert "too few pins for a scale" in outcome.err


@pytest.mark.parametrize(
    ("believed", "true"),
    [
        (SCALE, {"scale__resolution": "1um", "scale__invert": True}),
        (SCALE, {"scale__resolution": "0.0002in"}),  # 1.6 % from 5 um
        (WHEEL | SWITCH, WHEEL | {"handwheel__invert": True, "stop_switch__active": "low"}),
    ],
)
def test_commissioning_finds_the_parts_true_figures(monkeypatch, believed, true):
    outcome = commission(monkeypatch, believed, true)
    assert outcome.status == 0, outcome.out + outcome.err
    assert written().values == lathefile.load("machine.toml").lathe.values


@pytest.mark.parametrize(("believed_mm", "true_mm"), [(0, 0.3), (0.3, 0.28), (0.5, 0)])
def test_the_scale_measures_the_backlash_to_a_count(monkeypatch, believed_mm, true_mm):
    believed, true = (SCALE | {"leadscrew__backlash": f"{mm}mm"} for mm in (believed_mm, true_mm))
    outcome = commission(monkeypatch, believed, true)
    assert outcome.status == 0, outcome.out + outcome.err
    assert "short of zero" not in outcome.out
    found_mm = float(written().values["leadscrew.backlash"].removesuffix("mm"))
    assert found_mm == pytest.approx(true_mm, abs=0.0051)


@pytest.mark.parametrize(
    ("believed", "words"),
    [
        (WHEEL, ("the handwheel gave no clicks", "GP16 (pin 21)")),
        (SWITCH, ("whether it is pressed or not", "GP18 (pin 24)")),
    ],
)
def test_a_part_that_is_not_there_is_named_with_its_pin(monkeypatch, believed, words):
    outcome = commission(monkeypatch, believed, {})
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
    assert all(each in outcome.err for each in words)


def test_a_scale_of_no_usual_resolution_is_not_written_down(monkeypatch):
    save("lathe.toml", SCALE)
    save("machine.toml", {"scale__resolution": "7um"})
    type_in(monkeypatch, "no", *["yes"] * 4, "no")
    outcome = els("setup", "--port", "sim", "--lathe", "machine.toml")
    assert "the scale's counts disagree" in outcome.err
    assert written().values["scale.resolution"] == "5um"


@pytest.fixture
def bench(monkeypatch):
    """A board that outlives the command, with the simulator's hands at it."""
    bench = Bench(monkeypatch, save("lathe.toml", SCALE))
    commission = setup.commission

    def with_simulated_hands(session):
        session.operator = SimulatedOperator(session.board, bench.port.board)
        commission(session)

    monkeypatch.setattr(setup, "commission", with_simulated_hands)
    type_in(monkeypatch, "no", *["yes"] * 5)
    return bench


def test_an_unplugged_scale_is_named_and_left_switched_on(bench):
    bench.do("@scale unplug", "clear")
    outcome = els("setup")
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
    assert "the scale gave no counts" in outcome.err and "GP14 (pin 19)" in outcome.err
    assert bench.do("status")["scale"] == "on"


def test_ctrl_c_in_a_move_stops_it_and_switches_the_scale_on(bench):
    read = bench.port.read

    def interrupting(size):
        if bench.carriage_mm < 2:
            return read(size)
        bench.port.read = read
        raise KeyboardInterrupt

    bench.port.read = interrupting
    assert els("setup").status == 130
    status = bench.do("status")
    assert (status["state"], status["scale"]) == ("idle", "on")
    assert bench.carriage_mm < 5


def test_a_released_motor_is_not_taken_for_a_wrong_enable_line(bench):
    bench.do("release")
    outcome = els("setup")
    assert "the motor is released" in outcome.err
    assert "Mark the chuck" not in outcome.out
