"""The soak of the cross-slide and the cycles: a fault that is planted in any part is found."""

from random import Random

import pytest

from els.cycles.plan import Plan, Roughing
from els.cycles.way_back import WayBack
from els.exact.ratio import Ratio
from els.motion.carriage import Carriage
from els.motion.cross_slide import CrossSlide
from els.motion.limits import Limits
from els.motion.moves import Moves
from els_sim.soak import lathes
from els_sim.soak.across.cycle_task import CycleTask
from els_sim.soak.across.machinist import TwoAxisMachinist
from els_sim.soak.across.parts import PartSpec
from els_sim.soak.across.whole_part import WholePart
from els_sim.soak.carriage import BrokenPromise

pytestmark = pytest.mark.slow

LINE = "cycle turn to -1.5mm diameter 19.6mm finish 0mm clear 0.3mm"
SHOULDER = PartSpec("turn", ("feed", "0.35mm"), LINE, 20, -1.5, 1, 0.3)


def moves(user):
    for line in ("diameter 20mm", "limit in 19mm", "goto x 19.5mm"):
        user.insist(line)
    user.await_rest()
    for _ in range(2):
        user.type("run in rapid")
        user.wait(0.2)
    user.stop()
    user.insist("jog x 3mm")
    user.wait(0.05)
    user.type("stop")
    user.wait(1)


def a_stop_in_the_cut(user):
    task = CycleTask(user, Random(1), SHOULDER)
    assert task.plan() and task.start("go")
    while user.status()["state"] != "following":
        user.wait(0.05)
    user.stop()
    assert task.start("go") and task.see_through()


def changed(owner, name, change):
    """A plant that passes a method's last argument through `change`."""
    method = getattr(owner, name)
    return owner, name, lambda *args: method(*args[:-1], change(args[-1]))


def a_loose_limit(self, side, steps, set_limit=Limits.set):
    set_limit(self, side, steps and steps + 2 * side)


def a_shy_retreat(self, clear_steps=Plan.clear_steps):
    return clear_steps(self) - 3 * self.out


PLANTS = {
    "a wrong place": (moves, changed(Moves, "go_to", lambda mm: mm * 1001 / 1000), "did not end"),
    "a loose limit": (moves, (Limits, "set", a_loose_limit), "limit of X|passed a limit"),
    "no stop": (moves, (CrossSlide, "disengage", lambda self: None), "nobody asked for"),
    "a wrong diameter": (
        moves,
        changed(CrossSlide, "set_diameter", lambda mm: mm + 1),
        "limit of X|not on the diameter",
    ),
    "no way out": (
        a_stop_in_the_cut,
        (Plan, "withdraw", lambda self, moves: iter(())),
        "first move was not out",
    ),
    "a shallow cut": (
        a_stop_in_the_cut,
        (Roughing, "left_mm", lambda self, number: Ratio(1, 100)),
        "deep, for 0.2000 asked",
    ),
    "a shy retreat": (a_stop_in_the_cut, (Plan, "clear_steps", a_shy_retreat), "less than clear"),
}


def worked(work, folder):
    user = TwoAxisMachinist(lathes.LatheProfile.named("two-axis"), folder)
    user.begin()
    work(user)
    user.finish()


@pytest.mark.parametrize("name", PLANTS)
def test_a_planted_fault_is_found(monkeypatch, tmp_path, name):
    work, plant, found = PLANTS[name]
    monkeypatch.setattr(*plant)
    with pytest.raises(BrokenPromise, match=found):
        worked(work, tmp_path)


def a_jog_of_a_step_from_a_limit(user):
    for line in ("limit in here", "jog x -0.0016mm"):
        user.move(line)


@pytest.mark.parametrize("work", [moves, a_stop_in_the_cut, a_jog_of_a_step_from_a_limit])
def test_the_same_work_is_sound_with_nothing_planted(tmp_path, work):
    worked(work, tmp_path)


def test_a_part_is_in_the_way_until_it_is_taken_out_of_the_chuck(tmp_path):
    def plunge(user, line):
        task = CycleTask(user, Random(1), SHOULDER)
        assert task.plan() and task.start("go") and task.see_through()
        user.do(line)
        for move in ("goto x 19mm", "jog -1mm"):
            user.insist(move)
            user.await_rest()

    worked(lambda user: plunge(user, "@new-work"), tmp_path)
    with pytest.raises(BrokenPromise, match="through metal"):
        worked(lambda user: plunge(user, "status"), tmp_path)


# Each seed's drawing and operator meet that plant.
PART_PLANTS = {
    "a way back that is straight": (WayBack, "moves", lambda self: [], "not as drawn", 4),
    "a forgotten groove": (Carriage, "old_groove", lambda self: None, "second groove", 0),
    "a plan that outlives its zero": (Plan, "has_new_marks", lambda *_: False, "outlived", 0),
    "a shallow cut": (Roughing, "left_mm", lambda *_: Ratio(1, 50), "not as drawn", 0),
}


@pytest.mark.parametrize("name", PART_PLANTS)
def test_a_fault_that_lies_between_cuts_is_found_in_a_whole_part(monkeypatch, tmp_path, name):
    *plant, found, seed = PART_PLANTS[name]
    monkeypatch.setattr(*plant)
    with pytest.raises(BrokenPromise, match=found):
        worked(lambda user: WholePart(user, Random(seed)).make(), tmp_path)
