"""A thread is come back to after a feed or another pitch. Grooves are measured from the pins."""

from fractions import Fraction

import numpy as np
import pytest

from bar import Bar
from workshop import COUNTS_PER_TURN, Shop

IDLE = "@wait until idle"
SPIN, HALT = "@spindle 300 in 0.1s; @wait 0.1s", "@spindle 0 in 0.1s; @wait 0.3s"


def groove_mm(shop, pitch_mm=1):
    """Engage for half a turn or more. Gives where the groove crosses the spindle's angle 0."""
    shop.do("engage" if shop.sim.spindle.rpm else f"engage; {SPIN}")
    shop.do(f"@wait 0.5s; {HALT}")
    turns = Fraction(int(shop.pins.count[-1]), COUNTS_PER_TURN)
    place_mm = (shop.carriage_mm + float(turns) * pitch_mm) % pitch_mm
    shop.do(f"stop; {SPIN}")
    return place_mm


def apart_mm(one_mm, other_mm):
    return abs((one_mm - other_mm + 0.5) % 1 - 0.5)


def cut_once(**changes):
    shop = Shop(f"pitch 1mm; {SPIN}", **changes)
    return shop, groove_mm(shop)


@pytest.mark.parametrize("name", ["1mm", "M6", "last"])
@pytest.mark.parametrize(
    "between", ["feed 0.2mm", "pitch 2mm", "pitch 1mm lh", "starts 2", "status"]
)
def test_with_the_spindle_running_the_same_thread_takes_its_old_groove(between, name):
    shop, first_mm = cut_once()
    assert shop.do(f"{between}; jog 0.37mm; {IDLE}").ask(f"pitch {name}")["groove"] == "last"
    assert apart_mm(groove_mm(shop), first_mm) < 0.002
    shop.assert_sound()


def test_so_it_does_after_another_thread_has_been_cut():
    shop, first_mm = cut_once()
    groove_mm(shop.do("pitch 0.7mm"))
    assert shop.ask("pitch last")["thread"] == "0.7mm"
    assert shop.ask("pitch 1mm")["groove"] == "earlier"
    assert apart_mm(groove_mm(shop), first_mm) < 0.002


@pytest.mark.parametrize("reversed_", ["false", "true"])
def test_a_groove_keeps_its_place_through_the_feed_shaft(reversed_):
    shop, first_mm = cut_once(leadscrew__feed_gearing="1:3", leadscrew__feed_reversed=reversed_)
    shop.do(f"feed 0.2mm; jog 1.37mm; {IDLE}; pitch last")
    assert apart_mm(groove_mm(shop), first_mm) < 0.002


def test_an_engage_at_rest_fixes_a_new_groove_and_says_that_pitch_last_would_not():
    shop, first_mm = cut_once()
    said = shop.do(f"{HALT}; jog 0.37mm; {IDLE}").ask("pitch 1mm")
    assert (said["helix"], said["groove"]) == ("forgotten", "last")
    at_mm = (shop.carriage_mm + shop.pins.count[-1] / COUNTS_PER_TURN) % 1
    assert shop.ask("engage")["groove"] == "new" and "pitch last" in shop.unasked[-1]
    assert apart_mm(groove_mm(shop.do("stop")), at_mm) < 0.002 < apart_mm(at_mm, first_mm)


def test_pitch_last_mends_that_if_nothing_has_been_cut_and_holds_at_rest_too():
    shop, first_mm = cut_once()
    shop.do(f"{HALT}; jog 0.37mm; {IDLE}; pitch 1mm; engage; @turn 0.05 in 0.1s; stop; pitch last")
    assert apart_mm(groove_mm(shop), first_mm) < 0.002
    shop.assert_sound()


@pytest.mark.parametrize(
    "loss",
    [
        "release",
        "@power-cut",
        "set spindle.filter 0us",
        "set spindle.encoder_ppr 1000",
        "set leadscrew.pitch 2mm",
        f"{HALT}; @noise 5us every 1ms on both; @wait 5ms; @noise off; @wait 0.1s; clear",
    ],
)
def test_a_groove_that_was_set_aside_is_lost_as_the_one_in_force_would_be(loss):
    shop, _ = cut_once()
    assert shop.do(f"feed 0.2mm; {loss}").refusal("pitch last") == "no_helix"
    assert "groove" not in shop.ask("pitch 1mm")


def test_the_last_four_grooves_are_kept():
    shop = Shop("; ".join(f"pitch {pitch}mm; pickup" for pitch in range(1, 6)))
    kept = [shop.ask(f"pitch {pitch}mm").get("groove") for pitch in range(1, 6)]
    assert kept == [None, "earlier", "earlier", "earlier", "last"]


def test_the_judge_of_one_axis_finds_a_board_that_forgets(monkeypatch):
    monkeypatch.setattr("els.motion.carriage.Carriage.old_groove", lambda _: None)
    shop, _ = cut_once()
    groove_mm(shop.do(f"feed 0.2mm; jog 0.37mm; {IDLE}; pitch 1mm"))
    assert any("out of the groove" in problem for problem in shop.result.problems)


@pytest.mark.parametrize("then", ["goto 1.3mm; goto x 10mm; {}; go", "again 0.02mm"])
def test_a_cycle_takes_the_old_groove(then):
    thread = "cycle thread to -3mm depth 0.2mm passes 1 spring 0"
    shop = Bar(cut="pitch 1mm", rpm=400).run(f"{thread}; go; feed 0.2mm; pitch M6")
    shop.run(then.format(thread)).assert_sound()
    phases_mm = []
    for rows in shop.pass_rows():
        row = rows[np.argmax(shop.z_mm[rows] < -2.3)]
        phases_mm.append(shop.z_mm[row] + shop.pins.count[row] / 2400)
    assert apart_mm(*phases_mm) < 0.005


@pytest.mark.parametrize(
    ("text", "in_work"),
    [
        ("engage; stop", "false"),
        (f"{SPIN}; engage; @wait 0.5s", "false"),
        (f"{SPIN}; engage; @wait 0.5s; stop; {IDLE}", "true"),
        (f"{SPIN}; engage; @wait 0.5s; @pin estop on; {IDLE}", "true"),
        (f"{SPIN}; engage; @wait 0.5s; stop; return; {IDLE}", "false"),
        (f"limit left -1mm; {SPIN}; engage; {IDLE}; stop", "false"),
        ("pickup", "true"),
    ],
)
def test_status_tells_whether_a_cut_was_left_unfinished(text, in_work):
    assert Shop(f"pitch 1mm; {text}").ask("status")["in_work"] == in_work


def test_status_tells_the_start_that_was_last_engaged():
    shop = Shop("pitch 1mm starts 3; engage start 2; stop")
    assert (shop.ask("status")["start"], shop.do("pitch 2mm").ask("status")["start"]) == ("2", "1")
