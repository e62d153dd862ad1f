"""The firmware on real MicroPython. conftest.py says what differs from the chip."""

import random
import runpy
from fractions import Fraction
from pathlib import Path

import pytest

from els.core1 import layout as f
from els_build import boards
from els_job.gcode import reader
from els_job.loading import JobOptions, storing_lines
from els_sim.engines.python.viper import checked_follower, checked_path_loop
from mistyping import mistyped
from programs import program
from support import lathe_with
from two_axes import two_axis_lathe

pytestmark = pytest.mark.slow

PINS = boards.load("pico").pins
LATHES = {
    "fine": lathe_with(),
    "worn": lathe_with(leadscrew__backlash="0.05mm", driver__invert_dir="true"),
    "coarse": lathe_with(spindle__encoder_ppr=50),
}


def typed(*lines):
    data = [line if isinstance(line, bytes) else line.encode() for line in lines]
    return [["type", (line + b"\r\n").hex()] for line in data]


def whole_job(lathe):
    def spin(rpm, time_ms):
        return [["spin", rpm * lathe.counts_per_encoder_turn // 60, time_ms]]

    def wait(time_ms):
        return [["wait", time_ms], *typed("status")]

    return [
        *typed("limit clear", "zero", "pitch 1.5mm starts 2", "limit left -4mm"),
        *spin(200, 100),
        *typed("engage"),
        *wait(900),
        *typed("return"),
        *wait(300),
        *typed("engage start 2"),
        *wait(400),
        *spin(-150, 200),
        *wait(100),
        *typed("stop"),
        *wait(100),
        *typed("jog 0.3mm"),
        *wait(150),
        *typed("limit clear", "feed 0.1mm lh", "engage"),
        *wait(200),
        *typed("feed 0,4 mm lh"),
        *wait(200),
        ["estop", 1],
        *wait(50),
        ["estop", 0],
        ["glitch"],
        *typed("engage", "clear", "pitch 4½ tpi", "pitch 1 3/8 BSW", "pitch M10", "engage"),
        *wait(500),
        *typed("sta!tus", "pitch 12", b"\xff\xfe\x01", "x" * 300, "help", "get", "measure 2"),
        *spin(0, 100),
        *typed("set motor.max_rpm 1900", "set motor.max_rpm 2000", "save"),
    ]


def on_cpython(lathe, job):
    lockstep = runpy.run_path(str(Path(__file__).with_name("lockstep.py")))
    board = lockstep["Board"](
        checked_follower(), PINS, lathe.values, [], run_path=checked_path_loop()
    )
    board.run(job)
    return board.log


def written(log):
    return bytes.fromhex("".join(entry[2] for entry in log if entry[0] == "wrote")).decode()


def test_the_compiled_follower_is_exact_after_a_billion_counts_and_across_both_wraps(
    on_micropython,
):
    fast = lathe_with(motor__max_rpm=30_000, driver__pulse="1us", motor__acceleration="5m/s2")
    legs = [-1_000_000, 1_002_000_000, -10_000_000]
    job = typed("pitch 1.5mm", "engage")
    marks = on_micropython("trials", "long_cut", PINS, fast.values, job, legs)

    steps_per_count = Fraction(3, 2) / (Fraction(254, 10) / 12) * 3000 / 4096
    assert steps_per_count == Fraction(16875, 32512)
    assert max(count for count, *_ in marks) > 10**9
    assert marks[-1][1] > 2**30  # microseconds
    assert {(mode, tripped) for *_, mode, tripped in marks} == {(f.LOCKED, 0)}
    errors = [abs(position + count * steps_per_count) for count, _, position, *_ in marks]
    assert max(errors) <= Fraction(1, 2)


@pytest.mark.parametrize("name", LATHES)
def test_a_whole_job_gives_the_same_replies_and_steps_as_under_cpython(on_micropython, name):
    lathe = LATHES[name]
    job = whole_job(lathe)
    expected = on_cpython(lathe, job)
    log = on_micropython("trials", "record", PINS, lathe.values, job)
    assert written(log).splitlines() == written(expected).splitlines()
    assert log == expected

    assert sum(entry[0] == "step" for entry in log) > 10_000
    for proof in ("event at_limit", "state=following", "fault estop", "error noise", "saved=true"):
        assert proof in written(log)


def test_the_optional_inputs_and_the_moves_between_cuts_do_too(on_micropython):
    lathe = lathe_with(
        scale__resolution="5um", handwheel__clicks_per_rev=100, stop_switch__active="high"
    )
    job = [
        *typed("units in", "zero 1in", "divide 7", "help run", "wheel z 0.001in"),
        *[["wheel", 1], ["wait", 200], ["wheel", -9], ["wheel", -400], ["wait", 300]],
        *typed("goto 0.99in"),
        ["wait", 300],
        *typed("release", "feed 2ipm", "engage"),
        *[["wait", 100], ["stop_switch", 1], ["wait", 20]],
        *typed("engage", "run right", "run right 5mm/min", "status"),
        *[["stop_switch", 0], ["wait", 400], ["half_nut", False]],
        *typed("jog 1mm"),
        ["wait", 100],
        *typed("clear", "engage", "release"),
        ["type", b"jog 1mm\n".hex() + "21"],
    ]
    expected = on_cpython(lathe, job)
    assert on_micropython("trials", "record", PINS, lathe.values, job) == expected
    for proof in ("wheel_too_fast", "event stop_switch", "following_error", "half_nut_open"):
        assert proof in written(expected)


def test_every_cycle_does_too(on_micropython):
    lathe = two_axis_lathe(cross_slide__acceleration="400mm/s2", cross_slide__max_rpm=600)
    done = ["until", "event cycle_done"]
    job = [
        *typed("units in", "diameter 20mm", "limit in 3mm", "jog x -0.1mm"),
        ["spin", 600 * 40, 200],
        *typed("pitch R1/8", "cycle thread to -3.5mm passes 2 spring 0 clear 0.2mm", "go"),
        *[["wait", 550], *typed("hold"), ["until", "event cycle_held"], *typed("go")],
        *[["wait", 500], *typed("stop", "jog 1mm", "go"), done, *typed("again 0.02mm"), done],
        *typed("feed 0.5mm", "cycle turn to -0.5mm diameter 20.2mm taper 30deg clear 0.1mm", "go"),
        *[done, *typed("cycle face to -0.1mm diameter 20mm", "go", "help cycle"), done],
        *typed("cycle part diameter 0", "cycle part diameter 19mm peck 1mm", "go"),
        *[["wait", 400], ["estop", 1], ["wait", 50], *typed("status")],
    ]
    expected = on_cpython(lathe, job)
    log = on_micropython("trials", "record", PINS, lathe.values, job)
    assert written(log).splitlines() == written(expected).splitlines()
    assert log == expected
    assert sum(entry[0] == "x_step" for entry in log) > 5000
    assert written(log).count("event cycle_done") == 4
    for proof in ("event cycle_held", "error in_the_work", "error past_limit", "fault estop"):
        assert proof in written(log)


def test_a_stored_job_does_too(on_micropython):
    lathe = two_axis_lathe(cross_slide__acceleration="400mm/s2", cross_slide__max_rpm=600)
    text = program("G2 X21 Z0.5 I0.5 K0 F0.3;G4 P0.01;G33 X21.2 Z-3 K1;G0 X22;M0;G0 X21.5 Z1")
    plan = JobOptions().plan(reader.parse(text, Path("a"), reader.Options()), lathe)
    held = ["until", "event job_held"]
    job = [
        *typed(*storing_lines("Bush%20ø", plan.data), "jobs", "job bush ø", "override 150%"),
        *[*typed("zero 1.1mm", "diameter 20.1mm", "go"), ["spin", 600 * 40, 200], ["wait", 450]],
        *[*typed("hold"), held, *typed("jog x 0.1mm"), ["wait", 100], *typed("go")],
        *[["until", "event job_pass "], ["wait", 200], *typed("hold"), held, *typed("go")],
        *[["until", "for=operator"], *typed("diameter 22.02mm", "go"), ["until", "job_done"]],
    ]
    expected = on_cpython(lathe, job)
    log = on_micropython("trials", "record", PINS, lathe.values, job)
    assert written(log).splitlines() == written(expected).splitlines()
    assert log == expected
    assert ("error" in written(log), "job_pass_left" in written(log)) == (False, True)


def test_mistyped_lines_get_the_same_replies_as_under_cpython(on_micropython):
    chance = random.Random(2)
    job = typed(*(mistyped(chance) for _ in range(800)))
    log = on_micropython("trials", "record", PINS, LATHES["fine"].values, job)
    assert written(log).splitlines() == written(on_cpython(LATHES["fine"], job)).splitlines()


def test_the_follower_allocates_nothing_in_any_mode(on_micropython):
    lathe = lathe_with(spindle__encoder_ppr=50, leadscrew__backlash="0.05mm")
    arguments = (PINS, lathe.values, whole_job(lathe))
    modes = on_micropython("trials", "modes_followed_with_the_heap_locked", *arguments)
    assert modes == sorted([f.LOCKED, f.CORNERING, f.TIMED, f.RESTING])


def test_the_heap_does_not_grow_over_thousands_of_rounds_and_commands(on_micropython):
    lathe = lathe_with(leadscrew__backlash="0.05mm", motor__steps_per_rev=200)
    used_bytes = on_micropython(
        "trials", "heap_after_each_job", PINS, lathe.values, whole_job(lathe), 24
    )
    # The first jobs load the thread tables. One 32-byte block kept a job would come to 500.
    assert max(used_bytes[-5:]) - max(used_bytes[3:8]) < 256
