"""The cross-slide from the keys: jogs, the diameter, its limits and the handwheel."""

import sys

import pytest

from front_panel import Operator, Turner

ACROSS = "@key mode for 900ms; @key mode;"
SLACK_MM = 0.0101  # the motor may have crossed it
WHEEL = {"handwheel__clicks_per_rev": 100}


def test_mode_gives_the_jog_keys_to_the_other_slide_and_each_keeps_its_step():
    turner = Turner(ACROSS)
    assert turner.reads() == ["CroSS"]
    turner.tap("down down")
    assert turner.reads() == ["C", "-0.40"]
    turner.tap("units mode")
    assert turner.reads() == ["CArrIAGE"]
    turner.do("@key up; @wait 200ms; @key mode; @key up")
    assert turner.commands == ["jog x -0.1mm", "jog x -0.1mm", "jog 1mm", "jog x 0.01mm"]
    assert turner.x_mm == pytest.approx(-0.19, abs=SLACK_MM)
    assert turner.sim.carriage_mm == pytest.approx(1, abs=0.04)


def test_the_jog_view_always_opens_on_the_carriage():
    turner = Turner(ACROSS)
    turner.press("mode mode mode")
    turner.tap("down")
    assert turner.commands == ["jog -1mm"]


def test_a_held_key_runs_the_cross_slide_until_it_is_let_go():
    turner = Turner(ACROSS)
    turner.do("@key up for 1500ms")
    assert turner.commands == ["jog x 0.1mm", "run out 30mm/min", "stop"]
    assert turner.x_mm == pytest.approx(0.1 + 0.5, abs=0.05)  # a step, then a second of run


def test_any_key_stops_the_cross_slide():
    turner = Turner(ACROSS + "jog x 20mm")
    turner.do("@key down for 1s")
    assert (turner.commands, turner.status("state")) == (["stop"], "idle")
    assert turner.x_mm < 1


def test_the_tool_can_be_run_out_while_the_carriage_waits_on_its_limit():
    cut = "pitch 1mm; limit left -2mm; @spindle 200; engage; @wait until idle; @wait 600ms"
    turner = Turner(ACROSS + cut)
    turner.do("@key up; @key up for 1s")
    assert turner.commands == ["jog x 0.1mm", "jog x 0.1mm", "run out 30mm/min", "stop"]


@pytest.mark.parametrize(
    ("units", "keys", "shown", "diameter_mm"),
    [
        ("mm", "up up units up units down", "12.09", 12.09),  # 11, 12, 12.1, 12.09
        ("in", "up units down", "0.490", 0.49 * 25.4),  # from 0.409 to 0.5, 0.49
    ],
)
def test_a_hold_of_units_takes_the_measured_diameter_digit_by_digit(
    units, keys, shown, diameter_mm
):
    turner = Turner(f"units {units}; diameter 10.4mm;" + ACROSS)
    turner.press("units")
    turner.tap(keys)
    assert turner.reads() == ["dIA", shown]
    assert float(turner.status("diameter_mm")) == pytest.approx(diameter_mm)
    turner.do("@key mode; @wait 1500ms")
    assert (turner.reads(), turner.x_mm) == (["d", shown], 0)


def test_the_limit_key_and_the_pages_are_the_chosen_slides_alone():
    turner = Turner("diameter 20mm; limit left -5mm;" + ACROSS)
    assert turner.panel.leds[:2] == "00"
    turner.tap("limit")
    assert (turner.reads(), turner.panel.leds[:2]) == (["In", "End"], "10")
    turner.tap("down")
    assert (turner.reads(), turner.x_mm) == (["At", "End"], 0)
    turner.turn_to("out End")
    turner.do("@key up; @wait 1500ms")
    assert turner.reads() == ["o", "20.00"]
    turner.do("@key mode; @key limit for 900ms")
    limits = [turner.status(f"limit_{side}_mm") for side in ("in_diameter", "out_diameter", "left")]
    assert (limits, turner.reads()) == (["none", "none", "-5"], ["no", "End"])


def test_the_handwheel_turns_the_slide_that_is_shown():
    turner = Turner("wheel z 0.01mm;" + ACROSS, **WHEEL)
    turner.do("@wait 600ms; @wheel 20 in 200ms; @wait 100ms; @key engage")
    assert (turner.commands, turner.sim.carriage_mm) == (["stop"], 0)  # it had only just moved
    assert turner.x_mm == pytest.approx(0.2, abs=SLACK_MM)
    turner.do("@wait 600ms")
    turner.turn_to("dIAL")
    turner.tap("up mode mode")
    assert turner.commands[1:] == ["wheel x 0.1mm", "wheel z 0.1mm"]


def test_a_click_too_coarse_for_the_cross_slide_switches_the_handwheel_off():
    turner = Turner("wheel z 2mm;" + ACROSS, **WHEEL)
    assert (turner.reads(), turner.status("wheel")) == (["dIAL", "oFF"], "off")


@pytest.mark.parametrize(("pin", "lost"), [("x_alarm", "dIA LoSt"), ("alarm", "PoS LoSt")])
def test_an_alarm_says_which_slide_has_lost_its_place(pin, lost):
    turner = Turner(f"@pin {pin} on", driver__alarm="high", cross_slide__alarm="high")
    assert set(turner.watch(2)) == {"StEPPEr", lost}


def test_a_lathe_with_one_axis_loads_none_of_this(monkeypatch):
    for module in ("two_axes", "cycle_view", "cycle_pages"):
        monkeypatch.setitem(sys.modules, "els.panel." + module, None)  # an import of it fails
    operator = Operator("@key mode for 900ms; @key mode")
    assert operator.reads() == ["0", "---"]
    with pytest.raises(ImportError):
        Turner()
