"""`els setup` with a driven cross-slide."""

import sys
from pathlib import Path

import pytest

from benchtop import type_in
from els_host.board import ports
from els_host.lathes import lathe_writer, lathefile
from els_host.setup.operator import SimulatedOperator
from els_host.setup.slides import CARRIAGE, CROSS_SLIDE
from support import els, lathe_with

TODAYS_ANSWERS = [""] * 11
CARRIAGES_MOVES = "y y y"


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ELS_PORT", raising=False)
    monkeypatch.setattr(ports, "attached", list)


def written():
    return lathefile.load("lathe.toml").lathe


def commission(monkeypatch, believed, true, answers):
    """The changes are the cross-slide's keys. Its machine is quick, and so is the test."""
    quick = {"spindle__encoder_ppr": 30, "motor__steps_per_rev": 400}
    for name, changes in (("lathe.toml", believed), ("machine.toml", true)):
        own = {"steps_per_rev": 400} | changes
        keys = {key if "__" in key else f"cross_slide__{key}": own[key] for key in own}
        lathe_writer.update(Path(name), lathe_with("two-axis", **quick, **keys))
    type_in(monkeypatch, "no", "yes", *answers.split())
    return els("setup", "--port", "sim", "--lathe", "machine.toml")


def test_a_cross_slide_is_named_with_the_other_parts_and_its_screw_is_never_guessed(monkeypatch):
    figures = ["", "20 TPI", "1270", "20:40", "300", "", "high"]
    type_in(monkeypatch, *TODAYS_ANSWERS, "a driven cross slide", *figures, "")
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    assert "has no usual answer" in els("setup", "--lathe", "mx210").out
    slide = written().cross_slide
    assert (slide.steps_per_mm, slide.max_rpm, slide.alarm) == (2000, 300, "high")


@pytest.mark.parametrize(("flags", "fitted"), [((), ["cross_slide"]), (("--parts",), [])])
def test_a_pipe_takes_a_cross_slide_off_only_if_it_asks_about_parts(monkeypatch, flags, fitted):
    type_in(monkeypatch, *TODAYS_ANSWERS, "none")
    assert els("setup", "--lathe", "two-axis", *flags).status == 0
    assert written().fitted == fitted


def test_a_board_with_no_pins_for_it_is_not_asked_for_its_figures(monkeypatch):
    type_in(monkeypatch, "", "rp2040-zero", *TODAYS_ANSWERS[2:], "cross-slide")
    outcome = els("setup", "--parts", "--lathe", "mx210")
    assert outcome.status == 2 and "too few pins for a cross-slide" in outcome.err
    assert "driven cross-slide" not in outcome.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("believed", "true", "answers"),
    [
        (
            {"pitch": "2mm"},
            {"pitch": "1.5mm", "invert_enable": True, "invert_dir": True, "backlash": "0.21mm"},
            f"{CARRIAGES_MOVES}  y  y y y  y 1 y  y y",
        ),
        (
            {"alarm": "low", "driver__alarm": "high"},
            {"alarm": "high", "driver__alarm": "low"},
            f"y y y y  {CARRIAGES_MOVES}  y y y",
        ),
    ],
)
def test_commissioning_finds_the_cross_slides_true_figures(monkeypatch, believed, true, answers):
    outcome = commission(monkeypatch, believed, true, answers)
    assert outcome.status == 0, outcome.out + outcome.err
    assert written().values == lathefile.load("machine.toml").lathe.values


def test_an_alarm_that_is_not_wired_is_named_with_its_pin(monkeypatch):
    outcome = commission(monkeypatch, {"alarm": "low"}, {}, "y y")
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
    assert "cross-slide's alarm was not heard" in outcome.err and "GP22 (pin 29)" in outcome.err


def test_crossed_alarm_wires_are_found(monkeypatch):
    hold, other = SimulatedOperator.hold_alarm, {CARRIAGE: CROSS_SLIDE, CROSS_SLIDE: CARRIAGE}
    monkeypatch.setattr(
        SimulatedOperator, "hold_alarm", lambda self, s, on: hold(self, other[s], on)
    )
    alarms = {"alarm": "low", "driver__alarm": "low"}
    outcome = commission(monkeypatch, alarms, alarms, "y")
    assert "the carriage's alarm came as the cross-slide's" in outcome.err


def test_a_driver_that_has_tripped_is_not_silenced_by_another_level(monkeypatch):
    monkeypatch.setattr(SimulatedOperator, "drivers_are_well", lambda self: False)
    outcome = commission(monkeypatch, {"alarm": "low"}, {"alarm": "high"}, "y y y")
    assert "on the cross-slide, the driver stopped" in outcome.err
    assert written().cross_slide.alarm == "low"


def test_a_cross_slide_that_is_not_there_is_not_passed(monkeypatch):
    lathe_writer.update(Path("lathe.toml"), lathe_with("two-axis", spindle__encoder_ppr=30))
    machine = lathe_with("two-axis", spindle__encoder_ppr=30, cross_slide__pitch="none")
    lathe_writer.update(Path("machine.toml"), machine)
    type_in(monkeypatch, "no", *["yes"] * 5)
    outcome = els("setup", "--port", "sim", "--lathe", "machine.toml")
    assert outcome.status == 1 and "the cross-slide motor is free either way" in outcome.err
