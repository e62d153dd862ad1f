"""What the keys do, and what the display shows."""

import pytest

from els.panel import pages, readout
from els.tables.faults import FAULTS
from els.tables.messages import PANEL_WORDS
from els_sim.lathe.tm1638 import LedAndKey
from front_panel import Operator
from support import refused
from workshop import SCALED


@pytest.mark.parametrize(
    ("setup", "keys", "commands"),
    [
        ("", "up", ["pitch 1mm"]),
        ("pitch M10", "up down down", ["pitch 1.75mm", "pitch 1.5mm", "pitch 1.25mm"]),
        ("pitch 1.3mm", "up", ["pitch 1.5mm"]),
        ("pitch 1.3mm lh", "down", ["pitch 1.25mm lh"]),
        ("pitch 1/2-13", "down down", ["pitch 12tpi", "pitch 11.5tpi"]),
        ("pitch 6mm", "up", []),
        ("pitch 0.2mm", "down", []),
        ("pitch M10x1.25", "units units", ["pitch 20tpi", "pitch M10x1.25"]),
        ("pitch 2mm", "mode up mode", ["feed 0.1mm", "feed 0.12mm", "pitch 2mm"]),
        ("feed 0.1mm", "units up hand", ["feed 0.004in", "feed 0.005in", "feed 0.005in lh"]),
        ("pitch 2mm starts 3", "hand hand", ["pitch 2mm starts 3 lh", "pitch 2mm starts 3"]),
        ("pitch 1mm", "limit", ["limit left here"]),
        ("pitch 1mm lh", "limit", ["limit right here"]),
        ("pitch 1mm; @spindle -100", "limit", ["limit right here"]),
        ("pitch 1mm; @key mode for 1s", "up units down", ["jog 1mm", "jog -0.1mm"]),
        ("pitch 8tpi; @key mode for 1s", "units units up", ["jog 0.001in"]),
        ("pitch 1mm; units in; @key mode for 1s", "down", ["jog -0.05in"]),
        ("feed 55mm/min lh", "up units", ["feed 60mm/min lh", "feed 2ipm lh"]),
        ("feed 2ipm", "down mode", ["feed 1.5ipm", "pitch 20tpi"]),
        ("feed 50mm/min; @spindle -100", "limit", ["limit left here"]),
        ("feed 50mm/min; engage", "up hand", ["feed 60mm/min", "stop"]),
    ],
)
def test_each_key_types_its_console_line(setup, keys, commands):
    operator = Operator(setup)
    operator.tap(keys)
    assert operator.commands == commands
    assert operator.sim.finish().problems == []


def test_a_long_press_does_only_its_second_meaning():
    operator = Operator("pitch 1mm; jog 2mm; @wait 1s; limit left -5mm")
    operator.do("@key limit for 3s; @key units for 1s")
    assert operator.commands == ["limit clear", "zero"]


@pytest.mark.parametrize(
    ("setup", "text", "leds"),
    [
        ("", "   0 ---", "00000000"),
        ("pitch 1.25mm; @spindle 300", " 300 1.25", "00000000"),
        ("pitch 11.5tpi lh; @spindle -60", " -60 11.5", "00101000"),
        ("feed 0.004in; limit right 1mm; @spindle 1200", "1200 .004", "01110000"),
        ("pitch 1mm; limit left -1mm; @spindle 60; engage; @wait 3s", "  60   1", "10000101"),
        ("jog -12.5mm; @wait 2s; @key mode for 1s", "J  -12.50", "00000000"),
        ("pitch 8tpi; jog 1in; @wait 2s; @key mode for 1s", "J   1.000", "00100000"),
        ("pitch 1mm; units in; jog -0.5in; @wait 2s; @key mode for 1s", "J  -0.500", "00100000"),
        ("pitch 1mm; units in", "   0   1", "00000000"),
        ("feed 2.5ipm", "CLoc  2.5", "00110000"),
        ("pitch 6mm; @spindle 900; @key engage", "too FASt", "00000000"),
        ("@key return", "no PASS ", "00000000"),
    ],
)
def test_the_display_and_the_leds_tell_the_state(setup, text, leds):
    operator = Operator(setup + "; @wait 500ms")
    assert (operator.panel.text, operator.panel.leds) == (text, leds)


def test_every_word_can_be_read_on_seven_segments():
    panel = LedAndKey()
    panel.lit = True
    for word in [
        *PANEL_WORDS.values(),
        *pages.TITLES,
        "PoS LoSt",
        "Cut LoSt",
        "-1234567",
        "by 8.90",
    ]:
        readout.draw(panel.memory, word, (False,) * 8)
        assert panel.text.rstrip() == word


def test_every_fault_that_a_working_panel_can_meet_has_a_word():
    no_panel_then = {"no_settings", "bad_settings", "no_pins"}
    assert set(FAULTS) - no_panel_then <= set(PANEL_WORDS)


def test_engage_clears_a_fault_once_its_cause_is_gone_and_does_not_engage():
    operator = Operator("pitch 1mm; @spindle 100; @pin estop on; @wait 1s")
    assert (operator.reads(), operator.panel.leds) == (["E-StoP"], "11111111")
    operator.tap("return up engage")
    assert operator.reads() == ["StILL"]
    operator.do("@pin estop off; @key engage for 2s")
    assert operator.commands == ["clear", "clear"]
    assert operator.status("state") == "idle"


def test_a_fault_that_loses_the_position_says_so():
    operator = Operator("@pin alarm on; @wait 300ms", driver__alarm="high")
    seen = set()
    for _ in range(8):
        operator.do("@wait 250ms")
        seen.add(operator.panel.text.strip())
    assert {"StEPPEr", "PoS LoSt"} <= seen


def test_the_panel_comes_and_goes_with_its_setting():
    operator = Operator("@wait 200ms", panel__type="none")
    assert operator.panel.scans == 0
    operator.do("set panel.type tm1638; @wait 300ms")
    assert operator.reads() == ["0", "---"]
    operator.do("set panel.type none; @key up")
    assert (operator.reads(), operator.commands) == ([], [])
    assert "set panel.type" in operator.sim.finish().problems[0]


def test_a_board_with_no_pins_for_a_panel_says_so_and_works_on():
    operator = Operator(panel__type="none")
    del operator.sim.engine.controller.pins["panel_dio"]
    operator.do("set panel.type tm1638; pitch 1mm")
    assert "event panel pins=missing" in [line.reply for line in operator.sim.console]
    assert operator.status("thread") == "1mm"


@pytest.mark.parametrize("line", ["@key", "@key start", "@key up for", "@key up for 2"])
def test_a_misspelt_key_directive_is_refused_with_its_line(line, tmp_path):
    (tmp_path / "job.els").write_text(f"status\n{line}\n")
    assert "job.els:2: " in refused("sim", "--script", tmp_path / "job.els")


def test_with_a_scale_a_drivers_alarm_loses_nothing_and_the_display_agrees():
    operator = Operator("@pin alarm on; @wait 300ms", driver__alarm="high", **SCALED)
    for _ in range(4):
        operator.do("@wait 500ms")
        assert operator.reads() == ["StEPPEr"]


def test_the_stop_switch_has_a_word_and_the_console_still_hears_of_it():
    operator = Operator("jog -20mm; @wait 200ms", stop_switch__active="low")
    operator.do("@pin stop_switch on; @wait 300ms")
    assert operator.reads() == ["bEd", "StoP"]
    assert "event stop_switch side=left" in [line.reply for line in operator.sim.console]
