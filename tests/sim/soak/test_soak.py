"""The soak: a short one is sound, and each kind of fault that is planted makes it fail."""

import json
import shlex
import tempfile
from argparse import Namespace
from pathlib import Path

import pytest

from els.console.caller import Caller
from els.core1 import layout as f
from els.errors import Refusal
from els.mailbox.motor import Motor
from els.motion import checks
from els.motion.carriage import Carriage
from els.motion.faults import Trip
from els.motion.helix import Helix
from els.motion.limits import Limits
from els_host.reports import soak_report
from els_sim.soak import lathes
from els_sim.soak.carriage import BrokenPromise
from els_sim.soak.machinist import Machinist
from els_sim.soak.timed_move_tasks import TimedMoveTasks
from support import els, refused

pytestmark = pytest.mark.slow


@pytest.fixture
def soak(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def run(seed, minutes, as_json=True):
        status = soak_report.run(Namespace(seed=seed, minutes=minutes, json=as_json))
        out = capsys.readouterr().out
        return status, json.loads(out) if as_json else out

    return run


def arguments(command):
    return shlex.split(command.replace("\\", "/"))[1:]


def test_a_short_soak_crosses_both_wraps_and_loses_nothing(soak, tmp_path):
    status, report = soak(3, 2)
    assert (status, report["problem"], report["ok"]) == (0, None, True)
    assert report["simulated_s"] >= 120
    assert report["steps"] > 50_000
    for key in ("timer_wraps_in_a_cut", "counter_wraps", "power_cuts", "faults"):
        assert report[key], key
    assert list(tmp_path.iterdir()) == []


def test_a_seed_gives_the_same_soak_every_time(soak):
    assert soak(1, 0.05) == soak(1, 0.05) != soak(2, 0.05)


@pytest.mark.parametrize("minutes", [0, -1, float("nan"), float("inf")])
def test_a_soak_of_no_sensible_length_is_refused(soak, minutes):
    with pytest.raises(Refusal, match="--minutes cannot be"):
        soak(1, minutes)


def test_a_leak_fails_the_soak(soak, monkeypatch):
    execute = Caller.reply

    def hoard(self, line):
        self.history = [*getattr(self, "history", []), line]
        return execute(self, line)

    monkeypatch.setattr(Caller, "reply", hoard)
    status, report = soak(3, 2)
    assert status == 1
    assert "memory grew" in report["problem"]
    assert els(*arguments(report["reproduce"]), "--json").json["problem"] == report["problem"]


def test_a_failure_prints_its_seed_and_a_script_that_shows_it_again(soak, monkeypatch):
    monkeypatch.setattr(Motor, "braking_steps", lambda self, speed: 1)
    status, text = soak(3, 2, as_json=False)
    rows = {line[:17].strip(): line[17:] for line in text.splitlines()}
    assert (status, rows["Soak"][:7]) == (1, "seed 3,")
    assert rows["Verdict"].startswith("FAILED: the motor stalled")
    assert rows["Verdict"] in els(*arguments(rows["Reproduce"])).out
    argv = arguments(rows["Its script"])
    assert "stalled" in els(*argv).out
    assert Path(argv[2]).read_text(encoding="utf-8").startswith(("pitch", "status"))


def two_passes(user):
    user.select("pitch", "1mm starts 3")
    user.limit("left", 6)
    user.spin(200, 0.3)
    for start in (1, 2):
        user.engage(start)
        for _ in range(10):
            user.wait(0.1)
            user.status()
        user.type("return")
        user.wait(0.4)
        user.status()
    user.engage()
    user.type("stop")
    user.wait(1)
    user.finish()


def a_limit_that_core_1_overruns(patch):
    set_limit, limit_steps = Limits.set, Limits.steps
    patch(Limits, "set", lambda self, side, steps: set_limit(self, side, steps + side))
    patch(Limits, "steps", lambda self, side: (at := limit_steps(self, side)) and at - side)


def a_stop_that_is_ignored(patch):
    stop = Carriage.stop
    patch(Carriage, "stop", lambda self: self.state() == "at_limit" and stop(self))


def every_start_in_one_groove(patch):
    beyond = Helix._beyond
    patch(Helix, "_beyond", lambda self, count, steps, start: beyond(self, count, steps, 1))


def a_false_alarm(patch):
    def cry_wolf(*_):
        raise Trip("overspeed")

    patch(checks, "watch_speed", cry_wolf)


def a_second_reply(patch):
    execute = Caller.reply
    patch(Caller, "reply", lambda self, line: execute(self, line) + "\r\nok")


def a_lost_step(patch):
    select = Carriage.select

    def slip(self, thread):
        self.axis.page._words[f.POSITION] += 1
        select(self, thread)

    patch(Carriage, "select", slip)


@pytest.mark.parametrize(
    ("plant", "found"),
    [
        (a_limit_that_core_1_overruns, "passed a limit"),
        (a_stop_that_is_ignored, "nobody asked for"),
        (every_start_in_one_groove, "off the helix"),
        (a_false_alarm, "nothing provoked the fault overspeed"),
        (a_second_reply, "replies"),
        (a_lost_step, "1 steps out"),
    ],
)
def test_a_planted_fault_is_found(monkeypatch, tmp_path, plant, found):
    plant(monkeypatch.setattr)
    with pytest.raises(BrokenPromise, match=found):
        two_passes(Machinist(lathes.LatheProfile.named("fine"), tmp_path))


def a_crash(patch):
    patch(Carriage, "engage", lambda *_: 1 // 0)


def a_crash_on_the_second_lathe(patch):
    """So the repeat must begin in the middle of the random choices."""
    select, names = Carriage.select, []

    def crash(self, thread):
        names.append(self.axis.master._lathe.name)
        if names[-1] != names[0] and self.axis.master.count():
            raise ValueError(thread.name, self.axis.master.count())
        select(self, thread)

    patch(Carriage, "select", crash)


@pytest.mark.parametrize(
    "plant",
    [a_stop_that_is_ignored, a_false_alarm, a_second_reply, a_crash, a_crash_on_the_second_lathe],
)
def test_the_printed_command_repeats_each_kind_of_complaint(soak, monkeypatch, plant):
    plant(monkeypatch.setattr)
    status, report = soak(3, 2)
    again = els(*arguments(report["reproduce"]), "--json")
    assert (status, again.status, again.json["problem"]) == (1, 1, report["problem"])
    assert again.json["seed"] == 3


@pytest.mark.parametrize(
    "text",
    ["", "[]", "{}", "[" * 100_000, '{"seed":1,"lathe":"fine","duration_s":1,"chance_state":[1]}'],
    ids=len,
)
def test_a_file_that_no_soak_left_is_refused(tmp_path, text):
    (path := tmp_path / "start.json").write_text(text, encoding="utf-8")
    assert "not what a failed soak leaves" in refused("bench", "--soak", "--repeat", path)


def test_the_same_passes_are_sound_with_nothing_planted(tmp_path):
    user = Machinist(lathes.LatheProfile.named("fine"), tmp_path)
    two_passes(user)
    assert [said.reply for said in user.sim.console].count(
        "event at_limit position_mm=-5.9993"
    ) == 2


def engaged_and_long_at_rest(folder, counts):
    user = Machinist(lathes.LatheProfile.named("coarse"), folder)
    user.select("pitch", "0.5mm")
    user.engage()
    user.turn(counts / 60, 0.25)
    user.wait(2)
    return user


@pytest.mark.parametrize("counts", [6, 7, 8, 9])  # each phase of the lines
def test_a_glitch_at_rest_moves_an_engaged_carriage_by_two_counts_at_most(tmp_path, counts):
    user = engaged_and_long_at_rest(tmp_path, counts)
    before_mm = user.sim.carriage_mm
    user.glitch()
    user.wait(1)
    assert 0 < abs(user.sim.carriage_mm - before_mm) <= 2 * 0.5 / 60
    assert int(user.status()["steps"]) == user.inspector.carriage.position


def test_a_step_with_both_encoder_lines_still_is_found(tmp_path):
    user = engaged_and_long_at_rest(tmp_path, 6)
    user.sim.engine.words[f.OWED] = 0
    with pytest.raises(BrokenPromise, match="ran on with the spindle at rest"):
        user.wait(0.1)


def test_a_run_that_turns_round_as_the_driver_wakes_is_given_time_to_wake_it_again(tmp_path):
    user = Machinist(lathes.LatheProfile.named("fine"), tmp_path)
    user.type("release")
    TimedMoveTasks(user).time_a_run("left", "", turn_round=True)
    assert user.sim.carriage_mm < 0
