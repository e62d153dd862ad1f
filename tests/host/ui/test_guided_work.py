"""The main flows, in Chromium and in Firefox. A thread is cut by the guide line alone."""

import re

import pytest

from els.threads.pitch import parse_thread
from els_sim.judge import Judge
from firefox import firefox
from screen import chromium
from support import lathe_with

pytestmark = pytest.mark.slow

PITCH_MM, LENGTH_MM = 0.7, 4
DEPTH_MM = 0.6134 * PITCH_MM  # ISO 68-1


@pytest.fixture(scope="module", params=[chromium, firefox])
def browser(request):
    with request.param() as launched:
        yield launched


class Apprentice:
    """He knows his drawing, and does just what the guide says, phrase by phrase."""

    def __init__(self, user, is_left, stops_in_pass):
        self.user, self.rig, self.is_left = user, user.rig, is_left
        self.depth_mm = None  # of the tool; None while it is wound out
        self.cuts_mm, self.advice, self._stops_in_pass = [], [], stops_in_pass
        self.end_mm = self.dial_is_set = self.is_done = None
        self._deeds = {
            r"Choose a thread": self.choose,
            r"touch the tool's tip to the work at its very end": self.touch,
            r"Set the dial to 0": lambda: setattr(self, "dial_is_set", self.depth_mm == 0),
            r"press Zero": lambda: self.show_me("Zero"),
            r"Set the left limit where the cut must end": lambda: self.limit("Left", -LENGTH_MM),
            r"Set the right limit a little beyond the end": lambda: self.limit("Right", 1),
            r"Set the left limit in that groove": lambda: self.limit("Left", -LENGTH_MM),
            r"Wind the tool out|With the tool clear": lambda: setattr(self, "depth_mm", None),
            r"jog Right past Z (\S+) mm": lambda z: self.jog("Right", lambda mm: mm > float(z)),
            r"hold Left until it stops": lambda: self.jog("Left", lambda mm: mm < 0.01 - LENGTH_MM),
            r"start the spindle (forward)": self.start_spindle,
            r"feed in to (\S+) mm on the cross-slide's dial": self.feed_in,
            r"press Engage": self.engage,
            r"press Return": lambda: self.move("Return"),
            r"See to the cause": self.release,
            r"press Clear": lambda: user.press("Clear"),
            r"try the thread": lambda: setattr(self, "is_done", True),
        }

    def work(self):
        while not self.is_done:
            assert len(self.advice) < 40, self.advice
            self.advice.append(advice := self.user.until(self._new_advice))
            found = [(re.search(words, advice), deed) for words, deed in self._deeds.items()]
            deeds = sorted(((it.start(), it, deed) for it, deed in found if it), key=lambda d: d[0])
            assert deeds, advice
            for _, words, deed in deeds:
                deed(*words.groups())

    def _new_advice(self):
        advice = self.user.text("#advice")
        is_under_way = not advice or advice.startswith(("It stops by itself", "The carriage moves"))
        return None if is_under_way or [advice] == self.advice[-1:] else advice

    def show_me(self, *labels):
        """The button beside the advice opens the tab, if that is not open yet."""
        if name := self.user.text("#show-me"):
            self.user.press(name)
        self.user.press(*labels)

    def choose(self):
        self.user.fill("Thread or pitch", "M4")
        self.user.press("Left hand" if self.is_left else "Right hand")
        self.user.press("Use M4 left" if self.is_left else "Use M4")

    def touch(self):
        self.jog("Left", lambda mm: mm < -1)
        self.end_mm, self.depth_mm = self.rig.comes_to_rest(), 0

    def limit(self, side, z_mm):
        self.show_me()
        self.user.fill(side + " limit", str(z_mm))
        self.user.page.evaluate("() => document.activeElement.form.querySelector('button').click()")

    def jog(self, way, is_there):
        assert self.depth_mm is None, "the tool was dragged along the work"
        while not is_there(float(self.user.text("#z"))):  # a busy computer may end a press
            with self.user.holding(way):
                self.rig.let_pass(0.25)
            self.rig.comes_to_rest()

    def move(self, label):
        assert self.depth_mm is None, "the tool was dragged along the work"
        self.user.press(label)

    def start_spindle(self, way):
        assert self.depth_mm is None, "the spindle was started with the tool in the groove"
        self.user.spindle(way)

    def feed_in(self, reading):
        z_mm = self.rig.carriage_mm - self.end_mm
        assert self.dial_is_set
        assert z_mm == pytest.approx(-LENGTH_MM, abs=0.002) if self.is_left else z_mm > 0.5
        self.depth_mm = float(reading)

    def engage(self):
        self.user.press("Engage")
        if len(self.cuts_mm) + 1 == self._stops_in_pass:
            self._stops_in_pass = None
            self.user.until(lambda: -3.5 < float(self.rig.status["position_mm"]) < -0.5)
            self.rig.monitor.snapshot.board.hands.do("estop", 1)  # a browser might be too late
            self.user.sees("#state", "fault")
            self.user.until(lambda: self.user.text("#rpm") == "0")
            assert -LENGTH_MM < self.rig.comes_to_rest() - self.end_mm < 1
            return
        self.user.sees("#state", "On the limit")
        reached_mm = self.rig.carriage_mm - self.end_mm
        assert reached_mm == pytest.approx(1 if self.is_left else -LENGTH_MM, abs=0.002)
        self.cuts_mm.append(self.depth_mm)

    def release(self):
        self.user.press("E-stop")
        self.user.sees("#fault", "has been released")


@pytest.mark.parametrize("hand", ["rh", "lh"])
def test_the_guide_leads_from_a_fresh_page_to_a_sound_thread(at_the_page, hand):
    user, lathe = at_the_page(), lathe_with()
    judge = Judge(lathe)
    judge.expect(0, parse_thread("M4 " + hand))
    user.rig.at_the_lathe(lambda board: board.watch(judge))
    apprentice = Apprentice(user, hand == "lh", stops_in_pass=3)
    apprentice.work()

    verdict = user.rig.at_the_lathe(lambda board: judge.finish())
    assert verdict.problems == [] and verdict.pass_count == len(apprentice.cuts_mm) + 1 == 6
    assert verdict.measured_pitch_mm == pytest.approx(PITCH_MM, rel=1e-3)
    assert verdict.measured_hand == ("left" if hand == "lh" else "right")
    assert apprentice.cuts_mm == sorted(set(apprentice.cuts_mm))
    assert apprentice.cuts_mm[-1] == pytest.approx(DEPTH_MM, abs=0.001)


def test_a_cycle_is_planned_rehearsed_held_and_finished(at_the_page):
    user = at_the_page(lathe_with("two-axis"))
    user.press("Cycle")
    for label, text in ("Thread", "M10"), ("Tool is on", "10"), ("End Z", "-6"), ("Passes", "2"):
        user.fill(label, text)
    user.press("Plan")
    user.sees("#advice", "start the spindle forward")
    user.spindle()
    user.press("Rehearse")
    user.sees("#rehearsal", "it is sound")
    user.press("Go", "Hold")
    user.sees("#advice", "The tool is clear")
    user.reload()
    user.press("Go")
    user.until(lambda: abs(user.rig.cross_slide_mm + 0.6134 * 1.5) < 0.001)
    user.sees("#state", "The cycle is done")
    assert user.rig.carriage_mm == pytest.approx(0, abs=0.001)


def test_stop_ends_a_cut_that_has_no_limit(at_the_page):
    user = at_the_page()
    user.press("Feed", "0.2mm", "Use 0.2mm")
    user.spindle()
    user.press("Engage")
    user.sees("#advice", "no left limit")
    user.until(lambda: user.rig.carriage_mm < -0.5)
    user.press("STOP")
    user.sees("#advice", "Wind the tool out")
    assert user.rig.comes_to_rest() > -100
