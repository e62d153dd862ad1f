"""The work between cuts: all of it is done, and a fault that is planted in any part is found."""

from random import Random

import pytest

from els import reporter
from els.exact.ratio import Ratio
from els.fittings.clicks import Clicks
from els.fittings.handwheel import Handwheel
from els.fittings.reading import Reading
from els.fittings.scale import Scale
from els.fittings.stop_switch import StopSwitch
from els.mailbox.page import Page
from els.mailbox.watches import ScaleWatch, SwitchWatch
from els.motion import axis, held_jog
from els.motion.limits import Limits
from els.motion.protractor import Protractor
from els.tables.commands import COMMANDS
from els_sim import script
from els_sim.soak import lathes, shift
from els_sim.soak.carriage import BrokenPromise
from els_sim.soak.handwheel_tasks import HandwheelTasks
from els_sim.soak.machinist import Machinist
from els_sim.soak.scale_tasks import ScaleTasks
from els_sim.soak.setting_tasks import SettingTasks
from els_sim.soak.stop_switch_tasks import StopSwitchTasks
from els_sim.soak.timed_move_tasks import TimedMoveTasks

pytestmark = pytest.mark.slow

ACROSS = {"cycle thread", "cycle turn", "cycle face", "cycle part", "go", "hold", "again"}
ACROSS |= {"diameter", "jog x", "goto x", "wheel x", "limit in", "@pin x_alarm", "@new-work"}
ACROSS |= {"@stock", "@store", "@attend", "jobs", "jobs remove", "job", "job off"}
ACROSS |= {"override", "single", "tool", "touch", "trim", "park"}


def test_the_workload_use_every_command_and_every_directive(tmp_path):
    """So a new one needs a task. The panel's keys and the tool post have tests of their own."""
    unused = set(COMMANDS) | {*script._DIRECTIVES, "@replay"} - {"@key", "@tool"}
    unused |= {"@pin stop_switch", "@scale unplug", "angle zero", "limit left clear", "scale off"}
    unused |= ACROSS
    unused -= {"store"}  # which @store types
    # Only the choice of lines matters here, so a lathe that is quick to simulate makes the cuts.
    shifts = (("scaled-geared", every_task), ("two-axis", every_cycle), ("fine", any_job))
    for name, work in shifts:
        user, workload = shift.set_up(lathes.LatheProfile.named(name), tmp_path, Random(0))
        user.begin()
        for _ in work(workload):
            words = [line.split() for line in user.lines]
            unused -= {" ".join(line[:length]) for line in words for length in (1, 2, 3)}
            if not unused or (work is every_cycle and not unused & ACROSS):
                break
    assert not unused


def every_task(workload):
    for task in workload.tasks.kinds:
        task()
        yield workload.tidy()


def every_cycle(workload):
    for _ in range(2):  # so that the session has earned its attendant
        yield workload.work("program")
    yield workload.wind_up()
    for kind in ("whole part", "thread", "turn", "face", *("between cuts", "part") * 10):
        yield workload.work(kind)


def any_job(workload):
    for _ in range(30):
        yield workload.any(may_cut_power=True)


def clicks(user):
    handwheel = HandwheelTasks(user)
    handwheel.choose("0.1mm")
    handwheel.tremble(3)
    handwheel.turn(20, 0.9)
    handwheel.turn(-250, 5)


def a_run(user):
    user.limit("right", 1)
    TimedMoveTasks(user).time_a_run("left", "300mm/min", turn_round=False)
    user.wait(1)
    user.type("jog 1mm")


def a_switch(user):
    user.type("jog 20mm")
    user.wait(0.1)
    StopSwitchTasks(user).press(1)


def a_wind_and_a_shoulder(user):
    user.limit("left", 0.5)
    ScaleTasks(user).wind(1.3)
    user.type("goto -0.5mm")
    user.await_rest()


def a_slip(user):
    user.select("feed", "200mm/min")
    user.engage()
    user.wait(0.2)
    ScaleTasks(user).slip(0.3, by_the_nut=False)


def an_open_nut(user):
    user.select("pitch", "1mm")
    ScaleTasks(user).forget_the_nut("engage")


def marks(user):
    settings = SettingTasks(user)
    settings.units("in")
    settings.zero(12.5)
    settings.zero_angle()
    user.turn(0.3, 0.2)
    settings.read_angle(7)


def wrapped(owner, name, change):
    """A plant that passes what a method gives through `change`."""
    method = getattr(owner, name)
    return owner, name, lambda *args, **keys: change(method(*args, **keys))


def nothing(*_, **__):
    return None


def three_counts_a_click(self, count, elapsed_us, take=Clicks.take):
    return take(self, count * 4 // 3, elapsed_us)


def drop(self, goal):
    self._drop()


def place_30_um_out(self, steps, place_at=Page.place_at):
    place_at(self, steps + 12)


PLANTS = {
    "a click too many": (clicks, wrapped(Clicks, "take", lambda n: n + (n > 0)), "clicks|too_fast"),
    "a tremble": (clicks, (Clicks, "take", three_counts_a_click), "nobody asked for"),
    "a needless drop": (
        clicks,
        (Handwheel, "_go_further", drop),
        "nothing provoked wheel_too_fast",
    ),
    "no drop": (clicks, (Handwheel, "_drop", nothing), "nobody asked for"),
    "a late lapse": (a_run, (held_jog, "_LAPSE_US", 600_000), "nobody asked for"),
    "a slow run": (a_run, wrapped(axis, "pace_of", lambda p: (p[0], p[1] * 51 // 50)), "speed"),
    "a false refusal": (a_run, wrapped(Limits, "clamp", lambda at: at - 9), "refused for nothing"),
    "a dead switch": (a_switch, (SwitchWatch, "begin", nothing), "ran on over the stop switch"),
    "no way off": (a_switch, (SwitchWatch, "let_pass", nothing), "could not leave"),
    "onto the switch": (a_switch, (StopSwitch, "permit", nothing), "further onto"),
    "no correction": (a_wind_and_a_shoulder, (Reading, "correct", nothing), "steps out"),
    "a bad correction": (a_wind_and_a_shoulder, (Page, "place_at", place_30_um_out), "steps out"),
    "a blind scale": (a_slip, (ScaleWatch, "arm", nothing), "following_error was not raised"),
    "no seating": (an_open_nut, (Scale, "prepare", nothing), "began with the half-nut open"),
    "an angle": (marks, wrapped(Protractor, "angle_deg", lambda deg: -deg + 360), "the angle"),
    "a short inch": (marks, (reporter, "MM_PER_INCH", Ratio(25)), "twin in inches"),
}


def machinist(work, folder):
    needs_a_scale = work in (a_wind_and_a_shoulder, a_slip, an_open_nut)
    return Machinist(
        lathes.LatheProfile.named("scaled-geared" if needs_a_scale else "inverted"), folder
    )


@pytest.mark.parametrize("name", PLANTS)
def test_a_planted_fault_is_found(monkeypatch, tmp_path, name):
    work, plant, found = PLANTS[name]
    monkeypatch.setattr(*plant)
    user = machinist(work, tmp_path)
    with pytest.raises(BrokenPromise, match=found):
        work(user) or user.finish()


@pytest.mark.parametrize("work", list({work: None for work, _, _ in PLANTS.values()}))
def test_the_same_work_is_sound_with_nothing_planted(tmp_path, work):
    user = machinist(work, tmp_path)
    work(user)
    user.finish()


def test_a_release_that_waits_for_the_last_steps_of_a_take_up_is_no_lost_step(tmp_path):
    user, _ = shift.set_up(lathes.LatheProfile.named("sloppy"), tmp_path, Random(0))
    user.begin()
    user.type("jog -0.2mm")
    user.await_rest()
    user.type("jog 0.2mm")
    user.wait(0.03)
    user.type("stop")
    TimedMoveTasks(user).release(0)
    user.wait(0.5)
    assert user.status()["state"] == "idle"
    user.finish()


def test_a_groove_that_was_given_up_with_an_unplugged_scale_need_not_be_found_again(tmp_path):
    user = Machinist(lathes.LatheProfile.named("scaled"), tmp_path)
    user.begin()
    user.select("pitch", "1.5mm")
    user.spin(120, 0.2)
    for after_the_pass in (lambda: ScaleTasks(user).unplug(1), user.finish):
        assert user.engage()
        user.wait(1.5)
        user.stop()
        after_the_pass()
