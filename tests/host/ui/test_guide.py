"""Each row of the guide's table is reached on the firmware, and names no press that is refused."""

import random
import re
from dataclasses import replace

import pytest

from els_host.ui import guide
from support import ROOT, lathe_with
from watched import Watched

SPIN = "@spindle 300; @wait 0.3s;"
HALT = "@spindle 0; @wait 1s;"
M10 = "pitch M10; zero; limit left -6mm; goto 2mm;"
LEFT = "pitch M10 lh; zero; limit right 1mm;"
CUTTING = M10 + SPIN + "engage&; @wait 0.7s;"
PASS = "engage; return;"
PLAN = "diameter 10mm; pitch M10; cycle thread to -9mm passes 1 spring 0;"
IN_A_CYCLE = PLAN + SPIN + "go&; @wait 2.6s;"
STUD = ROOT / "tests/promises/job-format-1/stud.ngc"
AT_A_PAUSE = f"diameter 8mm; zero 1mm; @store {STUD}; job stud; @spindle 200; @wait 0.3s; go;"
ESTOP = "@pin estop on; @wait 0.3s;"

# By row: what leads to it, and what its advice must then say.
ONE_AXIS = {
    "fault in a cut": (CUTTING + ESTOP, "Wind the tool out now"),
    "fault": (ESTOP, "press Clear"),
    "engaged on the limit": (M10 + SPIN + "engage", "Wind the tool out, then press Return"),
    "engaged with no spindle": (M10 + "engage&", "as soon as the spindle turns"),
    "cutting to no limit": ("feed 9mm/min; engage&", "no left limit"),
    "cutting": (CUTTING, "stops by itself at Z -5.999 mm"),
    "moving": ("jog 30mm&", ""),
    "picked up": (M10 + "goto -3mm; pickup", "Wind the tool out before the spindle starts"),
    "stopped in a cut": (CUTTING + "stop", "Wind the tool out before anything else. Then press R"),
    "unknown tool": ("tool 2; touch z 1mm; @power-cut; @wait 1s", "Say which tool is in"),
    "lost Z": (M10 + "release", "press Zero"),
    "stale limit": (M10 + "release; zero; limit right here", "The left limit dates"),
    "nothing set": ("", "Choose a thread"),
    "lost groove": (M10 + SPIN + PASS + "release; zero; limit left -8mm", "Pick it up"),
    "on the stop switch": ("pitch M10; @pin stop_switch on; @wait 0.1s", "jog off it"),
    "shifted limit": (
        M10 + SPIN + PASS * 10 + "zero -8mm",
        "left limit, which is now at Z -16.000",
    ),
    "no zero": ("pitch M10", "Set the dial to 0, and press Zero"),
    "reversed away from its limit": (M10 + "@spindle -99; @wait 0.3s", "Run the spindle forward"),
    "no left limit": ("pitch M10; zero", "Set the left limit"),
    "no right limit": ("pitch M10 lh; zero", "right limit a little beyond the end"),
    "no relief": (LEFT, "Set the left limit in that groove"),
    "away from the relief": (LEFT + "limit left -6mm", "hold Left"),
    "on the limit": (M10 + SPIN + "engage; stop", "Wind the tool out, then press Return"),
    "finished thread": (M10 + SPIN + PASS * 10, "try the thread"),
    "short of the start": (M10 + "goto 0mm; units in", "jog Right past Z 0.05 in"),
    "no spindle": (M10, "start the spindle forward, at up to 940 rpm"),
    "wrong spindle": (M10 + "@spindle 999; @wait 0.3s", "at up to 940 rpm"),
    "no room": ("pitch M10; limit left -1mm; @spindle 900; @wait 0.3s", "Slow the spindle"),
    "next pass": (M10 + SPIN + PASS, "Pass 2 of 10: feed in to 0.327 mm on the cross-slide's dial"),
    "ready": ("feed 0.1mm; limit left -9mm;" + SPIN, "press Engage"),
}
TWO_AXES = {
    "fault in a driven cut": (IN_A_CYCLE + ESTOP, "the spindle must stand"),
    "cycle with no spindle": (IN_A_CYCLE + "@spindle 0 in 0.2s; @wait 1s", "Press Hold before"),
    "cycle": (IN_A_CYCLE, "Hold pulls the tool out"),
    "job": (AT_A_PAUSE + "go&", "Press Hold before"),
    "stopped job": (AT_A_PAUSE + "go&; @wait 1.5s; stop", "Press Hold now"),
    "unfinished job": (AT_A_PAUSE, "half done"),
    "stopped cycle": (IN_A_CYCLE + "stop", "Press Hold now"),
    "stopped, and must be jogged out": (IN_A_CYCLE + "stop; release", "Jog the tool out"),
    "stale plan": (PLAN + "zero 1mm", "Plan it again"),
    "finished and stale": (PLAN + SPIN + "go; zero 1mm", "Make another plan"),
    "put into the work": (
        IN_A_CYCLE + "hold;" + HALT + "goto -4mm; goto x 9.4mm",
        "Jog it clear before the spindle starts",
    ),
    "finished cycle": (PLAN + SPIN + "go", "measure it"),
    "plan with no spindle": (PLAN, "Read the plan, then start the spindle forward"),
    "keyway with a spindle": (
        "diameter 9mm; feed 90mm/min; cycle part diameter 8mm keyway;" + SPIN,
        "Stop the spindle",
    ),
    "plan with a wrong spindle": (PLAN + "@spindle -300; @wait 0.3s", "Run the spindle forward"),
    "plan": (IN_A_CYCLE + "hold", "The tool is clear. To go on, press Go"),
}
NO_LINE_LEADS_TO = {"open half-nut", "doubted position", "unsound plan"}


def test_every_row_is_tried():
    assert {*ONE_AXIS, *TWO_AXES, *NO_LINE_LEADS_TO} == guide.ROWS.keys()


@pytest.mark.parametrize("row", [*ONE_AXIS, *TWO_AXES])
def test_the_advice_suits_where_the_tool_is(row):
    lathe = lathe_with("two-axis") if row in TWO_AXES else lathe_with(stop_switch__active="high")
    lines, advice = (ONE_AXIS | TWO_AXES)[row]
    found = Watched(lines, lathe).guide
    assert found["situation"] == row and advice in found["advice"]


def test_an_open_nut_and_a_passing_doubt_come_before_the_next_pass():
    situation = Watched(M10 + SPIN).monitor.situation()
    assert "half-nut is open" in guide.at_work(replace(situation, is_nut_open=True))["advice"]
    doubted = replace(situation, status=situation.status | {"position": "lost"})
    assert "in doubt" in guide.at_work(doubted)["advice"]


def test_a_new_zero_in_mid_thread_leaves_the_limit_right_but_new_work_does_not():
    lathe = Watched(M10 + SPIN + PASS + "zero 3mm")
    assert lathe.guide["situation"] == "next pass"
    lathe.monitor.new_work()
    assert lathe.guide["situation"] == "shifted limit"
    assert "Pass 1 of 10" in lathe.do("limit left -6mm").guide["advice"]


def test_a_held_cycle_says_that_it_ignores_a_new_touch_off():
    lathe = Watched(IN_A_CYCLE + "hold; diameter 11.4mm; @wait 0.4s", lathe_with("two-axis"))
    assert "cut as it was planned" in lathe.guide["advice"]


def test_a_nuts_tool_comes_clear_toward_the_centre():
    lathe = Watched(M10 + SPIN)
    lathe.monitor.drafts.put("side", "inside")
    assert re.search(r"feed out to \S+ mm back from 0", lathe.guide["advice"])
    assert "toward the centre" in lathe.do("engage").guide["advice"]


def test_a_tool_that_has_run_back_off_the_work_is_only_to_return():
    lathe = Watched(M10 + SPIN + "engage; @spindle -300 in 0.4s; @wait 2s; stop")
    assert float(lathe.look()["position_mm"]) > 2 and "press Return" in lathe.guide["advice"]


def test_an_older_board_is_guided_by_the_keys_that_it_has():
    def advice(lines):
        situation = Watched(lines).monitor.situation()
        newer = ("zero", "stale_limits", "return_mm", "in_work", "start")
        status = {key: value for key, value in situation.status.items() if key not in newer}
        return guide.at_work(replace(situation, status=status))["advice"]

    assert "Set the left limit" in advice("pitch M10")
    assert "left limit dates from before" in advice(M10 + "release")
    assert "Pass 2 of 10" in advice(M10 + SPIN + PASS)
    assert "press Return" in advice(M10 + SPIN + "engage; stop")


def test_a_groove_is_missed_even_if_only_half_a_pass_was_cut():
    lathe = Watched(CUTTING + "stop; release; jog 9mm; zero; limit left -9mm")
    assert lathe.guide["situation"] == "lost groove"
    lathe.monitor.new_work()
    assert lathe.guide["situation"] == "short of the start"


def test_a_thread_that_was_begun_in_reverse_is_not_led_forward():
    begun = "pitch M10 lh; zero; limit left -6mm; goto 2mm; @spindle -300; @wait 0.3s;" + PASS
    assert "start the spindle in reverse" in Watched(begun + HALT).guide["advice"]
    assert "Run the spindle in reverse" in Watched(begun + HALT + SPIN).guide["advice"]


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["example", "two-axis"])
def test_it_never_names_a_press_that_the_board_refuses(profile):
    chance, pressed = random.Random(0), set()
    lines = "pitch M10;pitch 3mm lh;feed 0.3mm;feed 200mm/min;zero;goto 2mm;goto -0.7mm;release"
    lines += ";limit left -0.8mm;limit left -3mm;limit right 3mm;limit clear;pickup;diameter 10mm"
    lines += ";cycle thread to -5mm passes 1;cycle turn to -1mm diameter 9.9mm;cycle off"
    lathe = Watched("", lathe_with(profile))
    for _ in range(250):
        rpm = chance.choice([0, 200, 450, 900, 1500, -200, -450])
        line = chance.choice([*lines.split(";"), *[f"@spindle {rpm}"] * 6])
        if lathe.send(line).startswith("ok"):
            lathe.do("@wait 0.3s; stop; clear")
        advice = lathe.guide["advice"]
        for button in "Engage", "Go", "Return":
            if f"press {button}" in advice:
                assert (reply := lathe.send(button.lower())).startswith("ok"), (advice, reply)
                lathe.do("stop")
                pressed.add(button)
    assert "Engage" in pressed and ("Go" in pressed) == (profile == "two-axis")
