"""The judge of the work: it passes good cycles, and catches each way of spoiling one."""

import math

import numpy as np
import pytest

from els.cycles import crosswise, plan, pull_out, threading
from els.exact.ratio import Ratio
from els_work.shapes import rings
from support import lathe_with
from workshop import Shop

# 400 steps a mm along the bed, and 1000 across it. It is quick, so that the tests are.
QUICK = {"cross_slide__acceleration": "400mm/s2", "cross_slide__max_rpm": 600}
THREAD = "pitch 1mm; diameter 8mm; @spindle 600; cycle thread to -3mm spring 0 clear 0.2mm"
TURN = "feed 0.3mm; diameter 8mm; @spindle 900; cycle turn to -2mm clear 0.2mm finish 0mm"
GO = "go; @wait until idle"
TAN_30, TAN_29_5 = math.tan(math.radians(30)), math.tan(math.radians(29.5))


def shop(text, **changes):
    return Shop(text, lathe_with("two-axis", **QUICK | changes))


def faults(done, words):
    """The work's own judge must find it, whatever the others do."""
    return [text for cycle in done.result.cycles for text in cycle.problems if words in text]


def radii(done, z_mm, out=1):
    return [done.result.part.work.surface_mm(place, out) for place in z_mm]


def test_a_thread_s_passes_are_measured_and_take_equal_chips():
    done = shop(f"@encoder phase 30% duty 57% eccentric 1%; {THREAD} passes 2; {GO}")
    done.do("again 0.02mm; @wait until idle").assert_sound()
    first, last, fitted = done.result.cycles[0].passes
    depth_mm, root_mm = 0.613435, 1 / 6  # ISO 724's h3, and the flat that it leaves
    area_mm2 = depth_mm * (root_mm + depth_mm * TAN_30)
    assert [last.depth_mm, fitted.depth_mm] == pytest.approx([depth_mm, depth_mm + 0.02], abs=1e-3)
    assert [first.chip_mm2, last.chip_mm2] == pytest.approx([area_mm2 / 2] * 2, rel=0.01)
    assert first.offset_mm == pytest.approx((depth_mm - first.depth_mm) * TAN_29_5, abs=0.005)
    assert 0 < last.clear_at_end_mm <= last.retract_mm == pytest.approx(0.2)
    assert (first.complete, first.rpm) == (True, pytest.approx(600))


def test_the_section_of_a_two_start_thread_has_a_root_at_each_pitch_on_both_sides():
    done = shop(f"{THREAD.replace('1mm', '0.5mm starts 2')} passes 1 groove; {GO}")
    done.assert_sound()
    for turns in 0, 0.5:
        (edge,) = rings(done.result.part.work.section(turns))
        at_the_root = (np.abs(edge[:, 1] - (4 - 0.613435 / 2)) < 1e-3) & (abs(edge[:, 0] + 1.5) < 1)
        roots_mm = np.sort(edge[at_the_root, 0])[-6:][::2]
        assert np.diff(roots_mm) == pytest.approx([0.5, 0.5], abs=1e-6)


def test_a_bored_cone_is_left_as_asked():
    done = shop(f"{TURN} diameter 8.8mm taper 1:5; {GO}")
    done.assert_sound()
    assert radii(done, [-0.01, -1, -1.99, -2.01], -1) == pytest.approx(
        [4.4, 4.3, 4.2, 4], abs=0.002
    )
    assert 0 < done.result.cycles[0].taper_error_steps <= 1


def test_a_tool_may_leave_a_bore_across_its_end_and_then_pass_along_the_outside():
    done = shop(f"{TURN} diameter 8.4mm; {GO}; goto x 10mm; @wait until idle; goto -1mm")
    done.do("@wait until idle").assert_sound()
    assert radii(done, [-0.5, -1.5, -2.5], -1) == pytest.approx([4.2, 4.2, 4])


def test_a_face_and_a_parting_cut_leave_their_profiles():
    done = shop("feed 0.3mm; diameter 8mm; @spindle 900")
    done.do(f"cycle face to -0.3mm diameter 6mm finish 0mm clear 0.2mm; {GO}")
    done.do(f"goto -1mm; @wait until idle; cycle part diameter 7mm clear 0.1mm; {GO}")
    done.assert_sound()
    assert radii(done, [-3.5, -2, -0.6, -0.2]) == pytest.approx([4, 3.5, 4, 3])


def test_a_stop_and_a_hold_in_the_groove_spoil_nothing():
    done = shop(f"{THREAD} passes 1; go")
    for line in "stop", "hold":
        while float(done.sim.status()["position_mm"]) > -0.6:
            done.do("@wait 10ms")
        done.do(f"{line}; @wait until idle; hold; @wait until idle; go")
    done.do("@wait until idle").assert_sound()
    assert [cut.interrupted for cut in done.result.cycles[0].passes] == ["stop", "hold", None]


def test_wrong_backlash_across_makes_a_pass_too_shallow():
    done = shop(f"set cross_slide.backlash 0mm; jog x 0.1mm; @wait until idle; {THREAD} passes 1")
    (cut,) = done.do(GO).result.cycles[0].passes
    assert cut.depth_error_steps == pytest.approx(-10, abs=0.5)
    assert faults(done, "mm deep, for 0.6134 asked")


def test_a_wrong_pitch_across_spoils_a_cone():
    done = shop(f"set cross_slide.pitch 2.1mm; {TURN} diameter 8mm taper -1:2; {GO}")
    assert done.result.cycles[0].taper_error_um == pytest.approx(500 / 21, abs=1.5)
    assert not done.result.ok


def test_a_wrong_pitch_along_the_bed_passes_the_end_and_the_limit():
    done = shop(f"set leadscrew.pitch 4.8mm; limit left -2mm; {TURN} diameter 7.8mm; {GO}")
    assert done.result.cycles[0].past_limit_mm == pytest.approx(2 / 24, abs=0.003)
    assert faults(done, "beyond its end")


def test_a_wrong_pitch_across_passes_a_limit_and_draws_back_too_far():
    done = shop(f"set cross_slide.pitch 1.6mm; {TURN} diameter 7.8mm; limit in 7.8mm; {GO}")
    assert faults(done, "the cross-slide passed its limit")
    assert done.result.cycles[0].retract_mm == pytest.approx(0.25, abs=0.002)
    assert faults(done, "drew back")


def test_a_jog_along_the_bed_with_the_tool_in_the_groove_is_a_drag():
    done = shop(f"{THREAD} passes 1; {GO}; @spindle 0; goto -1mm; @wait until idle")
    done.do("goto x 7.5mm; @wait until idle; jog -1mm; @wait until idle")
    assert done.result.cycles[0].drag_mm == pytest.approx(1, abs=0.03)
    assert faults(done, "dragged")


def test_a_jog_into_the_shoulder_is_a_rapid_through_metal():
    done = shop(f"{TURN} diameter 7.4mm; {GO}; goto x 7.6mm; @wait until idle; goto -2.5mm")
    assert done.do("@wait until idle").result.cycles[0].rapid_mm == pytest.approx(0.5, abs=0.03)


def test_a_later_cycle_meets_the_shoulder_that_an_earlier_one_left():
    turned = f"{TURN} diameter 7mm; {GO}; goto x 7mm; @wait until idle"
    facing = "@spindle 900; cycle face to {} diameter 6.8mm cut 3mm finish 0mm clear 0.1mm"
    shop(f"{turned}; {facing.format('-1.9mm')}; {GO}").assert_sound()
    crashed = shop(f"{turned}; {facing.format('-2.5mm')}; {GO}")
    assert 0.3 < crashed.result.cycles[1].rapid_mm < 0.5


@pytest.mark.parametrize(("to", "crashes"), [("-1.8mm", False), ("-3.5mm", True)])
def test_a_thread_on_a_turned_diameter_must_end_before_the_shoulder(to, crashes):
    done = shop(f"{TURN} diameter 7.4mm; {GO}; goto 1mm; @wait until idle; goto x 7.4mm")
    done.do(f"@wait until idle; pitch 0.5mm; cycle thread to {to} passes 1 spring 0; {GO}")
    assert bool(faults(done, "a shoulder 0.300 mm high")) == crashes != done.result.ok


def test_a_cycle_that_was_planned_and_never_run_leaves_no_stock_behind():
    done = shop(f"{THREAD}; cycle off; goto -1mm; @wait until idle; jog x -1mm; @wait until idle")
    done.do("jog -1mm; @wait until idle").assert_sound()
    assert (done.result.cycles, done.result.part) == ([], None)


def test_go_on_a_new_bar_cuts_all_of_the_thread_again():
    done = shop(f"{THREAD} passes 1; {GO}; {GO}; @new-work; {GO}")
    chips_mm2 = [cut.chip_mm2 for cycle in done.result.cycles for cut in cycle.passes]
    assert chips_mm2 == pytest.approx([0.32, 0, 0.32], abs=0.005)


def test_the_spindle_feels_a_parting_cut():
    done = shop(f"@load 20%; feed 0.1mm; diameter 8mm; @spindle 900; cycle part diameter 7mm; {GO}")
    assert 720 <= done.result.cycles[0].passes[0].rpm < 780
    done.assert_sound()


def test_a_pass_that_ends_short_leaves_the_cycle_unfinished():
    done = shop(f"{TURN} diameter 7.8mm; go; @wait 700ms; @stall 50ms; @wait until idle")
    assert faults(done, "short of its end")
    assert faults(done, "pass 1 unfinished")


# No setting makes the firmware do these things, so it is made faulty for the length of a test.


def test_a_wrong_flank_offset_is_caught_though_the_board_announces_it(monkeypatch):
    monkeypatch.setattr("els.threads.forms.Form.behind_mm", lambda _, left_mm: left_mm / 2)
    done = shop(f"{THREAD} passes 2; {GO}")
    first = done.result.cycles[0].passes[0]
    assert first.offset_mm == pytest.approx(first.asked_offset_mm / 2 / TAN_29_5, abs=0.003)
    assert done.result.problems == faults(done, "behind the final pass") != []


def test_a_late_pull_out_is_a_ring(monkeypatch):
    monkeypatch.setattr(pull_out.PullOut, "length_steps", lambda *_: 0)
    done = shop(f"{THREAD} passes 1; {GO}", cross_slide__acceleration="200mm/s2")
    assert done.result.cycles[0].passes[0].clear_at_end_mm < 0
    assert faults(done, "cut a ring")
    assert faults(done, "dragged")


@pytest.mark.parametrize("job", [f"{THREAD} passes 1 groove", f"{TURN} diameter 7.6mm"])
def test_a_return_before_the_tool_is_clear_is_a_drag(monkeypatch, job):
    monkeypatch.setattr(plan.Plan, "withdraw", lambda *_: iter(()))
    assert shop(f"{job}; {GO}").result.cycles[0].drag_mm > 1.5


def test_a_plunge_at_a_rapid_s_speed_is_a_rapid_through_metal(monkeypatch):
    monkeypatch.setattr(threading, "_PLUNGE_MM", Ratio(5))
    assert shop(f"{THREAD} passes 1; {GO}").result.cycles[0].passes[0].rapid_mm > 0.5


def test_a_rapid_into_the_floor_of_a_parting_cut_is_caught(monkeypatch):
    monkeypatch.setattr(crosswise, "_GAP_MM", Ratio(-3, 10))
    done = shop(f"feed 0.1mm; diameter 8mm; @spindle 900; cycle part diameter 7mm; {GO}")
    assert 0.2 < done.result.cycles[0].rapid_mm < 0.3
