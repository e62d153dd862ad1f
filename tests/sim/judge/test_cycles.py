"""The judges of the pins and of the groove, on a lathe with a cross-slide."""

import pytest

from support import lathe_with
from workshop import Shop

THREAD = "pitch 1mm; @spindle 500; cycle thread to -4mm passes 2 spring 0"


def shop(text, **changes):
    return Shop(text, lathe_with("two-axis", **changes))


def test_every_pass_of_every_start_lies_on_the_helix_less_its_flank_offset():
    done = shop(f"{THREAD.replace('1mm', '0.5mm starts 2')}; go; @wait until idle")
    done.do("engage; @wait 400ms; stop")
    done.assert_sound()
    assert [cut.start for cut in done.result.verdict.passes] == [1, 2, 1, 2, 1]
    assert 0 < done.result.metal.groove_error_um < 2.5  # a step


def test_a_pass_that_slipped_is_out_of_the_groove():
    slipped = shop(f"{THREAD}; go; @wait 1500ms; @stall 5ms; @wait until idle")
    assert any("out of the groove" in problem for problem in slipped.result.problems)


@pytest.mark.parametrize(("rpm", "to"), [(800, "2mm"), (-800, "-2mm")])
def test_a_turning_cycle_feeds_toward_its_end_whichever_way_the_spindle_turns(rpm, to):
    done = shop(f"feed 0.2mm; diameter 8mm; @spindle {rpm}; cycle turn to {to} diameter 7.8mm; go")
    done.do("@wait until idle")
    assert done.sim.diameter_mm == pytest.approx(9)
    done.assert_sound()
    assert done.result.verdict.pass_count == 1
    assert 0 < done.result.metal.groove_error_um < 2.5


def test_the_cross_slide_has_its_own_backlash_and_can_stall():
    slack = shop("set cross_slide.backlash 0mm; jog x 1mm; @wait until idle; jog x -1mm")
    assert slack.do("@wait until idle").sim.cross_slide_mm == pytest.approx(0.01)
    rash = shop("set cross_slide.acceleration 4m/s2; jog x 1mm; @wait until idle")
    assert rash.result.problems[0].startswith("on the cross-slide, the motor stalled")


def test_the_cross_slide_s_pulses_are_held_to_its_own_driver():
    hasty = shop(
        "set cross_slide.pulse 2us; jog x 0.1mm; @wait until idle", cross_slide__pulse="4us"
    )
    assert "cross_slide.pulse asks for 4 µs" in hasty.result.problems[0]


def test_a_jog_of_the_cross_slide_does_not_end_the_judged_cut():
    cut = shop("pitch 1mm; @spindle 300; engage; @wait 500ms; jog x 0.1mm; @wait 200ms")
    cut.do("@stall 10ms; @wait 200ms; stop")
    assert any("out of the groove" in problem for problem in cut.result.problems)


def test_the_groove_outlives_an_alarm_of_the_cross_slide():
    cut = shop("pitch 1mm; @spindle 300; engage; @wait 600ms", cross_slide__alarm="high")
    cut.do("@pin x_alarm on; @wait until idle; @pin x_alarm off; clear")
    cut.do("jog -1mm; @stall 30ms; @wait until idle; engage; @wait 600ms; stop")
    assert any("out of the groove" in problem for problem in cut.result.problems)


def test_waiting_ends_quietly_while_a_cycle_waits_for_the_spindle():
    waiting = shop("pitch 1mm; cycle thread to -4mm passes 1 spring 0; go; @wait until idle")
    assert waiting.state == "waiting"
    waiting.do("@spindle 500 in 100ms; @wait until idle").assert_sound()
    assert waiting.heard("event cycle_done")


def test_waiting_sees_a_feed_per_minute_through_with_no_limit_and_no_spindle():
    done = shop("feed 200mm/min; diameter 8mm; cycle turn to -2mm diameter 7.6mm keyway; go")
    done.do("@wait until idle").assert_sound()
    assert done.heard("event cycle_done")


def test_waiting_for_a_cycle_that_cannot_see_the_spindle_ends_and_says_so():
    stuck = shop("@encoder dead a; pitch 1mm; @spindle 300; cycle thread to -4mm; go")
    assert "would never end" in stuck.do("@wait until idle").result.problems[0]
