"""The soak of stored jobs: its programs can be planned, and a fault that is planted is found."""

import shlex
from random import Random

import pytest

from els.jobs.job import Job
from els.jobs.path_run import PathRun
from els.jobs.setting_off import SettingOff
from els_job.loading import JobOptions
from els_sim import script
from els_sim.soak import lathes
from els_sim.soak.across.job_shelf import JobShelf
from els_sim.soak.across.job_task import JobTask
from els_sim.soak.across.machinist import TwoAxisMachinist
from els_sim.soak.across.programs import RandomProgram, random_program
from els_sim.soak.carriage import BrokenPromise
from support import els

pytestmark = pytest.mark.slow

LINES = ["G18 G21 G7 G95", "M3 S600", "G0 X9 Z1", "G1 Z-3 F0.3", "G1 X11", "G0 Z3", "M2"]
SHOULDER = RandomProgram(10, 0, 0, 1, LINES, [(1, 9), (-3, 9), (-3, 11), (3, 11)])


def test_random_programs_fit_their_bars_and_have_every_kind_of_move(tmp_path):
    words, bores = set(), set()
    for seed in range(12):
        program, path = random_program(Random(seed)), tmp_path / "part.ngc"
        path.write_text(program.text, encoding="utf-8")
        options = JobOptions(stock=script.read_stock(program.stock))
        lathe = lathes.LatheProfile.named(lathes.TWO_AXIS_NAMES[seed % 3]).lathe
        assert options.plan(options.read(path), lathe).problems == [], program.text
        words |= set(program.text.split())
        bores.add(bool(program.bore_mm))
    assert words >= {"G0", "G1", "G2", "G3", "G4", "G33", "G94", "G95", "M0", "M3", "M4"}
    assert bores == {False, True}


def stored(folder):
    user = TwoAxisMachinist(lathes.LatheProfile.named("two-axis"), folder)
    user.begin()
    shelf = JobShelf(user, Random(0))
    return user, shelf, JobTask(user, Random(0), shelf.store(SHOULDER), SHOULDER)


def a_stop_that_is_ignored(patch):
    patch(Job, "stop", lambda self: None)


def a_datum_that_is_out(patch):
    marks = SettingOff._marks
    patch(SettingOff, "_marks", lambda self: [mark + 20 for mark in marks(self)])


def a_feed_that_is_too_fast(patch):
    rates = PathRun._rates
    patch(PathRun, "_rates", lambda self: (rates(self)[0], 2 * rates(self)[1], 0, 0))


def a_stop_in_the_cut(user, task):
    task.set_up()
    user.insist("go")
    user.spin(600, 1)
    while user.status()["line"] != "4":
        user.wait(0.05)
    user.type("stop")
    user.wait(1)
    task.make_part()


@pytest.mark.parametrize(
    ("plant", "found"),
    [
        (a_stop_that_is_ignored, "nobody asked for"),
        (a_datum_that_is_out, "not sound|never saw|last point"),
        (a_feed_that_is_too_fast, "faster than its feed"),
    ],
)
def test_a_planted_fault_is_found(monkeypatch, tmp_path, plant, found):
    plant(monkeypatch.setattr)
    user, _, task = stored(tmp_path)
    with pytest.raises(BrokenPromise, match=found):
        a_stop_in_the_cut(user, task)


def test_the_same_work_is_sound_with_nothing_planted(tmp_path):
    user, _, task = stored(tmp_path)
    a_stop_in_the_cut(user, task)
    user.finish()
    assert user.programs == 1


def test_a_job_that_has_gone_from_the_board_is_missed(tmp_path):
    user, shelf, _ = stored(tmp_path)
    user.power_cut()
    shelf.check()
    user.insist(f"jobs remove {next(iter(shelf.programs))}")
    with pytest.raises(BrokenPromise, match="the board's jobs are none"):
        shelf.check()


def test_the_saved_script_finds_its_program_and_runs_it_again(tmp_path):
    user, _, task = stored(tmp_path)
    task.run_attended()
    assert "event job_done" in els(*shlex.split(user.save().replace("\\", "/"))[1:]).out
