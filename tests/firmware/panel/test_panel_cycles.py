"""Cycles from the keys: planning, running, holding, stopping and going again."""

import pytest

from els.panel.keypad import NAMES
from front_panel import Turner

pytestmark = pytest.mark.slow

SLACK_MM = 0.011  # the motor may have crossed it
DEPTH_MM = 0.6134  # of an outside thread of 1 mm, by ISO 68-1
THREAD = "pitch 1mm; limit left -8mm; @spindle 300;"
FEED = "feed 0.3mm; limit left -3mm; diameter 12mm; @spindle 600;"
VIEW = "@key mode for 900ms; @key mode for 900ms;"
PLAN = "cycle thread to -8mm passes 3 spring 0;"
DONE = THREAD + "cycle thread to -8mm passes 1 spring 0; go; @wait until idle; @wait 600ms;"


def in_the_first_pass(setup="", **changes):
    turner = Turner(THREAD + setup + PLAN + "go", **changes)
    while turner.sim.carriage_mm > -2:
        turner.do("@wait 50ms")
    return turner


def finish(turner):
    turner.do("@wait until idle; @wait 600ms")


# ---- Planning. ----


def test_engage_plans_to_the_limit_shows_the_gist_and_moves_nothing():
    turner = Turner(THREAD + VIEW)
    assert turner.watch(1.5) == ["CyCLE", "touch"]
    turner.tap("engage")
    assert turner.commands == ["cycle thread to -8mm"]
    *gist, run_out = turner.watch(4.25)
    assert gist == ["PASS 8", "dEEP 0.61", "L -8.00", "outSIdE"]  # seven cuts and a spring pass
    told = turner.sim.send("cycle").split("run_out_mm=")[1].split()[0]
    assert run_out == f"out {float(told):.2f}"
    assert (turner.x_mm, turner.sim.carriage_mm) == (0, 0)


@pytest.mark.parametrize(
    ("setup", "keys", "line"),
    [
        (THREAD, "hand up hand up up hand up", "thread to -8mm passes 4 inside groove"),
        ("pitch 1mm lh; limit right 9mm;", "", "thread to 9mm"),
        (
            FEED,
            "hand hand hand down units up hand down hand" + " up" * 7,
            "turn to -3mm diameter 11.1mm cut 0.4mm taper MT2",
        ),
        (FEED + "units in;", "hand up hand hand up", "turn to -3mm diameter 12.7mm cut 0.02in"),
    ],
)
def test_the_pages_make_the_plan(setup, keys, line):
    turner = Turner(setup + VIEW)
    turner.tap(keys + " engage")
    assert (turner.commands, turner.results) == (["cycle " + line], ["ok"])


@pytest.mark.parametrize(
    ("setup", "keys", "word"),
    [
        ("", "", "no PItch"),
        ("pitch 1mm;", "", "SEt End"),
        ("pitch 1mm; limit left here;", "", "At End"),
        ("pitch 1mm; limit left -1mm; @spindle 300;", "", "too nEAr"),
        (THREAD + "diameter 1mm;", "", "too dEEP"),
        ("feed 0.1mm; limit left -3mm;", "", "SEt dIA"),
        (FEED, "", "SEt to"),
        (FEED, "hand hand hand up", "no Cut"),  # or it would be taken for a bore
    ],
)
def test_a_plan_that_cannot_be_made_has_its_word(setup, keys, word):
    turner = Turner(setup + VIEW)
    turner.tap(keys + " engage")
    assert turner.panel.text.strip() == word
    assert turner.sim.send("cycle").startswith("error no_cycle")


@pytest.mark.parametrize(
    "change",
    ["jog x 0.01mm", "jog 0.1mm", "limit left -9mm", "pitch 1.25mm", "@key hand; @key up"],
)
def test_a_plan_is_made_afresh_if_what_it_was_made_from_has_changed(change):
    turner = Turner(THREAD + VIEW + f"@key engage; {change}; @wait 800ms")
    turner.tap("engage")
    assert [command.split()[:2] for command in turner.commands] == [["cycle", "thread"]]


# ---- Starting. ----


def test_neither_a_stuck_key_nor_hammering_nor_a_palm_starts_a_cycle():
    turner = Turner(THREAD + VIEW)
    turner.do("@key engage for 2s; @key engage for 3s")  # the one plans, and the other asks
    turner.tap("engage " * 5)
    assert turner.reads() == ["SUrE"]
    turner.hold("return engage", 1000)
    turner.hold("", 200)
    assert (turner.commands, turner.x_mm) == (["cycle thread to -8mm"], 0)


def test_noise_in_the_answer_is_no_yes():
    turner = Turner(THREAD + VIEW + "@key engage; @key engage")
    turner.hold("engage", 300)
    masks = iter([2])
    turner.panel.noise = lambda: next(masks, 0)
    turner.hold("engage", 1200)
    assert turner.commands == []


def test_a_yes_is_not_for_a_plan_that_the_console_has_made_since():
    turner = Turner(THREAD + VIEW + "@key engage; @key engage")
    turner.hold("engage", 300)
    turner.do("cycle thread to -8mm inside")
    turner.hold("engage", 1000)
    assert turner.commands == []


def test_a_cycle_waits_for_the_spindle_and_says_why_it_held_itself():
    turner = Turner("pitch 1mm; limit left -8mm;" + VIEW + "@key engage")
    turner.insist("engage")
    assert set(turner.watch(2)) == {"SPIndLE", "1 oF 8"}
    turner.do("@spindle -200; @wait until idle")
    assert turner.watch(3) == ["HELd", "1 oF 8", "SPIn dIr"]
    assert min(turner.x_places_mm) == 0


# ---- Holding and stopping. ----


@pytest.mark.parametrize("view", ["", "@key mode for 900ms; @key mode;", "@key hand for 900ms;"])
def test_the_consoles_cycle_shows_in_any_view_and_return_holds_it(view):
    turner = in_the_first_pass(view)
    assert (turner.reads(), turner.panel.leds[-2:]) == (["1", "oF", "3"], "01")
    turner.tap("return")
    assert turner.reads() == ["PULL", "out"]
    turner.do("@wait until idle")
    assert turner.watch(1.5) == ["HELd", "1 oF 3"]
    assert turner.commands == ["hold"]
    assert turner.x_mm == pytest.approx(0.5, abs=SLACK_MM)
    assert turner.sim.carriage_mm == pytest.approx(0, abs=0.04)


def test_a_held_cycle_goes_on_from_any_view_and_is_never_a_plain_pass():
    turner = in_the_first_pass()
    turner.do("@key return; @wait until idle; @wait 600ms; @key mode; @key up; @wait 800ms")
    turner.insist("engage")
    finish(turner)
    assert (turner.commands, turner.reads()) == (["hold", "jog 1mm", "go"], ["donE"])
    assert min(turner.x_places_mm) == pytest.approx(-DEPTH_MM, abs=SLACK_MM)


def test_a_second_return_stops_the_hold_but_only_once_the_tool_is_out():
    turner = in_the_first_pass(cross_slide__max_rpm=60, cross_slide__acceleration="5mm/s2")
    for keys, time_ms in [("return", 80), ("", 80)] * 2 + [("", 500), ("return", 80), ("", 400)]:
        turner.hold(keys, time_ms)
    assert (turner.commands, turner.status("state")) == (["hold", "hold", "stop"], "idle")
    assert turner.x_mm > 0


@pytest.mark.parametrize("keys", [*(key for key in NAMES if key != "return"), "return engage"])
def test_any_other_key_only_brakes(keys):
    turner = in_the_first_pass()
    x_mm = turner.x_mm
    turner.hold(keys, 1200)
    assert (turner.commands, turner.status("state")) == (["stop"], "idle")
    assert turner.x_mm == x_mm < 0


def test_after_a_stop_in_the_work_the_display_names_the_way_out_and_there_is_no_other():
    turner = in_the_first_pass()
    turner.do("@key engage; @wait 600ms")
    assert set(turner.watch(2)) == {"In Cut", "rEturn"}
    places = turner.x_mm, turner.sim.carriage_mm
    for keys in ("engage", "hand hand up", "mode down", "mode up"):  # ForGEt, and both slides
        turner.tap(keys)
        assert turner.reads() == ["In", "Cut"]
    assert (turner.x_mm, turner.sim.carriage_mm) == places
    turner.do("@wait 600ms; @key return; @wait until idle; @wait 300ms")
    assert (turner.commands[-1], turner.reads()) == ("hold", ["HELd"])
    assert turner.x_mm == pytest.approx(0.5, abs=SLACK_MM)


def test_after_an_alarm_the_tool_is_jogged_out_and_touched_off_again():
    turner = in_the_first_pass(cross_slide__alarm="high")
    turner.do("@pin x_alarm on; @wait 800ms; @pin x_alarm off")
    assert turner.panel.leds == "1" * 8
    turner.tap("engage")
    assert set(turner.watch(2)) == {"In Cut", "JoG out"}
    turner.tap("return")
    assert turner.reads() == ["oLd", "PLAn"]
    turner.do("@key mode; @key up for 1500ms; @wait 200ms; @key mode for 900ms; @wait 1500ms")
    assert (turner.reads(), turner.x_mm > 0) == (["touch"], True)


# ---- Going again. ----


def test_again_takes_the_chosen_depth_once():
    turner = Turner(DONE)
    turner.tap("up up up down")
    assert turner.reads() == ["Add", "0.02"]
    for _ in range(2):
        turner.insist("engage")
        finish(turner)
    assert turner.commands == ["again 0.02mm", "again"]
    assert min(turner.x_places_mm) == pytest.approx(-DEPTH_MM - 0.02, abs=SLACK_MM)


def test_the_whole_cycle_can_be_repeated_or_forgotten():
    turner = Turner(DONE)
    turner.tap("down")
    assert turner.reads() == ["rEPEAt"]
    turner.insist("engage")
    finish(turner)
    turner.tap("hand hand")
    turner.insist("up")
    assert (turner.commands, turner.reads()) == (["go", "cycle off"], ["touch"])


def test_a_diameter_is_turned_from_the_keys():
    turner = Turner(FEED + VIEW)
    turner.tap("hand hand hand down engage")
    turner.insist("engage")
    finish(turner)
    assert turner.reads() == ["donE"]
    assert min(turner.x_places_mm) == pytest.approx((11 - 12) / 2, abs=SLACK_MM)
