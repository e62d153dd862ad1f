"""An emergency stop that cuts the drivers' power: what is lost, and that everyone says so."""

import pytest

from els.lathe import store
from els_host.board.board_status import as_json, fault_lines
from els_host.ui import words
from els_text.replies import explained
from front_panel import Operator, Turner
from support import lathe_with
from two_axes import TwoAxes
from workshop import SCALED, Shop

CUTS = {"estop__cuts_power": "true"}
CUTTING = "pitch 1.5mm; limit left -40mm; @spindle 200; @wait 50ms; engage; @wait 900ms;"
PRESSED = "@pin estop on; @wait 200ms;"
RELEASED = "@pin estop off;"


def said(shop):
    return [line for line in shop.unasked if line.startswith("fault estop")]


def trust(shop, *keys):
    status = shop.ask("status")
    return [status.get(key) for key in keys or ("position", "helix")]


def test_a_stop_that_cuts_the_power_loses_the_position_and_the_groove():
    shop = Shop(CUTTING + PRESSED, **CUTS)
    (line,) = said(shop)
    assert "cuts the drivers' power; the position and the helix are lost;" in line
    assert shop.refusal("clear") == "fault"
    shop.do(RELEASED + "clear")
    assert trust(shop, "state", "position", "helix", "power_was_cut") == [
        "idle",
        "lost",
        "none",
        None,
    ]
    assert shop.refusal("return") == "no_pass"
    assert shop.do("engage").unasked[-1] == "event stale_limits"


def test_the_judge_takes_the_groove_after_such_a_stop_for_a_new_one():
    shop = Shop(CUTTING + PRESSED + RELEASED + "clear; @spindle 0; @wait 300ms; jog 0.4mm", **CUTS)
    shop.do("@wait until idle; engage; @spindle 200 in 300ms; @wait 1s")
    assert shop.result.problems == said(shop)


def test_a_scale_keeps_the_place_of_a_carriage_that_is_pushed_while_the_power_is_off():
    shop = Shop(CUTTING + "@stall 100ms;" + PRESSED, **SCALED | CUTS)
    shop.do("@half-nut open; @carriage 3.175mm; @half-nut close;" + RELEASED + "clear")
    assert "the position and the helix are kept;" in said(shop)[0]
    assert trust(shop) == ["kept", "set"]
    assert float(shop.ask("status")["position_mm"]) == pytest.approx(shop.carriage_mm, abs=0.015)


def test_a_scale_that_is_switched_off_while_the_power_is_off_keeps_nothing():
    shop = Shop(CUTTING + PRESSED + "scale off; @wait 20ms", **SCALED | CUTS)
    assert trust(shop) == ["lost", "none"]
    assert "helix are lost" in said(shop)[-1]


@pytest.mark.parametrize(
    ("scale", "position", "told"),
    [
        ("none", "lost", "the position and the helix are lost, and so is the diameter"),
        ("5um", "kept", "the position and the helix are kept, but the diameter is lost"),
    ],
)
def test_the_diameter_is_lost_and_a_plan_is_stale_on_every_screen(scale, position, told):
    plan = "pitch 1mm; diameter 10mm; cycle thread to -5mm;"
    shop = TwoAxes(plan + PRESSED, scale__resolution=scale, **CUTS)
    status = shop.ask("status")
    assert (status["position"], status["x_position"], status["diameter_mm"]) == (
        position,
        "lost",
        "none",
    )
    assert [line.split("; ")[1] for line in said(shop)] == [told]
    assert fault_lines(status) == said(shop)
    assert as_json(status)["power_was_cut"] is True
    shown = words.fault("estop", explained(shop.ask("explain 1")))
    assert shown["survived"].lower() == told.replace("helix", "groove") + "."
    shop.do(RELEASED + "clear; diameter 10mm; @spindle 100; @wait 100ms")
    assert shop.refusal("go") == "stale_cycle"


@pytest.mark.parametrize("touch", ["diameter 12mm", "limit left -3mm"])
def test_a_place_that_is_given_while_the_stop_is_open_is_lost_again(touch):
    shop = TwoAxes(f"{PRESSED} {touch}; @wait 200ms; {RELEASED} clear", **CUTS)
    assert trust(shop, "position", "diameter_mm") == ["lost", "none"]
    assert len(said(shop)) == 2


@pytest.mark.parametrize("between", ["", "clear;"])
def test_a_place_that_is_given_after_the_release_lasts_until_the_next_press(between):
    shop = TwoAxes(PRESSED + RELEASED + between + "diameter 12mm; limit left -3mm", **CUTS)
    assert trust(shop.do("@wait 200ms"), "position", "diameter_mm") == ["kept", "12"]
    shop.do("@pin estop on;" + RELEASED + "clear")
    assert trust(shop, "state", "position", "diameter_mm") == ["idle", "lost", "none"]


def test_a_stop_that_is_open_at_power_up_says_so_once():
    shop = Shop("@pin estop on; @power-cut; @wait 500ms", **CUTS)
    assert len(said(shop)) == 2  # once in each life
    assert fault_lines(shop.ask("status")) == said(shop)[1:]
    assert trust(shop) == ["lost", "none"]


def test_the_key_counts_for_a_stop_that_is_latched_already():
    shop = Shop(CUTTING + PRESSED + RELEASED)
    assert trust(shop, "position", "helix", "power_was_cut") == ["kept", "set", None]
    assert trust(shop.do("set estop.cuts_power true; @wait 20ms")) == ["lost", "none"]


def test_settings_that_were_stored_without_the_key_lose_nothing():
    values = dict(lathe_with().values)
    del values["estop.cuts_power"]
    shop = Shop(**CUTS)
    shop.sim.files.write(store.SETTINGS_PATH, store.encode(values))
    shop.do("@power-cut;" + CUTTING + PRESSED)
    assert trust(shop, "position", "helix", "saved") == ["kept", "set", "true"]


@pytest.mark.parametrize(("scale", "lost"), [("none", "PoS LoSt"), ("5um", "dIA LoSt")])
def test_the_panel_shows_what_is_lost(scale, lost):
    turner = Turner("diameter 10mm; @pin estop on", scale__resolution=scale, **CUTS)
    assert set(turner.watch(2)) == {"E-StoP", lost}


def test_the_panel_shows_the_loss_behind_an_earlier_fault_that_lost_nothing():
    operator = Operator("pitch 1.5mm; engage; @spindle 1100 in 1s; @pin estop on", **CUTS)
    seen = set()
    for _ in range(8):
        operator.do("@wait 250ms")
        seen.add(operator.panel.text.strip())
    assert {"too FASt", "PoS LoSt"} <= seen
