"""Random commands, spindle moves and faults, judged from the metal and the console alone.

`els_sim.soak` holds the promises, and raises BrokenPromise from whichever rule breaks one: never
past a limit, no step unless commanded, on the helix whenever `following`, one reply a line, and no
stall, fault or refusal that was not provoked. Its tasks bring the handwheel, the scale, the stop
switch and the commands between cuts.
"""

import sys
import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from els_sim.soak import lathes, noise
from els_sim.soak.machinist import GENTLE, TOP_RPM, Machinist
from els_sim.soak.side_tasks import SideTasks

pytestmark = pytest.mark.slow

EXAMPLES, SCALED_EXAMPLES = 6, 4  # for each lathe; a scale is slow to simulate
EFFORTS = st.sampled_from([GENTLE, 0.1, 0.6])
SEEDS = st.integers(0, 2**32)
WAYS = st.sampled_from([1, -1])
SPEEDS = st.sampled_from([0.2, 0.05, 0.5, 0.9, 0.01, 0, 1.1])  # shares of the top rpm
JOBS = st.sampled_from(
    [("pitch", thread) for thread in lathes.THREADS]
    + [("feed", feed) for feed in lathes.FEEDS + lathes.TIMED_FEEDS[::3]]
)
FLAWS = st.tuples(
    st.sampled_from(lathes.FLAWS),
    st.sampled_from([None, "a", "b", "both"]),
    st.lists(st.sampled_from(["index", "estop", "alarm"]), unique=True),
    st.booleans(),
)


class Work(RuleBasedStateMachine):
    def __init__(self, name):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.user = Machinist(lathes.LatheProfile.named(name), Path(self.folder.name))
        self.tasks = SideTasks(self.user, Random(0))

    def rpm(self, share):
        return share * min(self.user.max_rpm, TOP_RPM)

    @initialize(job=JOBS, share=SPEEDS, room_mm=st.sampled_from([3, 1, 8]), flaws=FLAWS)
    def set_up(self, job, share, room_mm, flaws):
        self.user.begin()
        self.age(flaws)
        self.user.select(*job)
        self.user.limit("left", room_mm)
        self.user.limit("right", room_mm)
        self.user.spin(self.rpm(share), 1)
        self.user.engage()

    @rule(flaws=FLAWS)
    def age(self, flaws):
        encoder, noisy_line, other_lines, loaded = flaws
        self.user.wear(*encoder)
        self.user.make_noise(noisy_line, other_lines)
        self.user.load(loaded)

    @rule(degrees=st.sampled_from([1, 10, 15]))
    def rock(self, degrees):
        self.user.rock(degrees)

    @rule(seconds=st.sampled_from([0.1, 0.7]))
    def sleep(self, seconds):
        self.user.sleep(seconds)

    @rule(job=JOBS)
    def select(self, job):
        self.user.select(*job)

    @rule(start=st.integers(0, 6), afresh=st.booleans(), watch=st.booleans())
    def engage(self, start, afresh, watch):
        if afresh:
            self.user.stop()
            self.user.recover()
        if self.user.engage(start % self.user.thread.starts + 1) and watch:
            self.user.await_helix()

    @rule(line=st.sampled_from(["return", "stop", "sta!tus", "pickup", "limit clear", "save"]))
    def command(self, line):
        self.user.type(line)

    @rule(way=WAYS, distance_mm=st.sampled_from([1, 0.1, 0.01, 0.001, 3]))
    def jog(self, way, distance_mm):
        self.user.type(f"jog {way * distance_mm}mm")

    @rule(side=st.sampled_from(["left", "right"]), room_mm=st.sampled_from([2, 0.3, 0.002, 0, 6]))
    def limit(self, side, room_mm):
        self.user.limit(side, room_mm)

    @rule()
    def zero(self):
        self.user.zero()

    @rule(chance=st.randoms(use_true_random=True))
    def static(self, chance):
        assert self.user.type(noise.static(chance)) is None

    @rule(seconds=st.sampled_from([0.1, 0.001, 0.02, 0.4]))
    def watch(self, seconds):
        self.user.wait(seconds)
        self.user.status()

    @rule(way=WAYS, share=SPEEDS, effort=EFFORTS)
    def spin(self, way, share, effort):
        self.user.spin(way * self.rpm(share), effort)
        self.user.status()

    @rule(way=WAYS, turns=st.sampled_from([0.5, 0.02, 0.001, 1.3]), effort=EFFORTS)
    def turn_by_hand(self, way, turns, effort):
        self.user.turn(way * turns, effort)
        self.user.status()

    @precondition(lambda self: not self.user.rpm)
    @rule(counts=st.integers(-5, 5), bounces=st.integers(1, 3), ripple=st.booleans())
    def bounce(self, counts, bounces, ripple):
        self.user.bounce(counts, bounces)
        self.user.set_ripple(ripple)

    def run_task(self, seed, afresh):
        if afresh:
            self.user.stop()
            self.user.recover()
        self.tasks.chance.seed(seed)
        self.tasks.next()

    # Two rules, as there are as many tasks as there are other rules.
    @rule(seed=SEEDS)
    def task_in_the_midst(self, seed):
        self.run_task(seed, afresh=False)

    @rule(seeds=st.tuples(SEEDS, SEEDS))
    def tasks_from_rest(self, seeds):
        self.run_task(seeds[0], afresh=True)
        self.run_task(seeds[1], afresh=False)

    @rule(kind=st.sampled_from(["estop", "alarm", "jerk", "glitch", "power"]), mend=st.booleans())
    def mishap(self, kind, mend):
        if kind == "jerk":
            self.user.jerk(-self.user.rpm / 2)
        elif kind == "glitch":
            self.user.glitch()
        elif kind == "power":
            self.user.power_cut()
        else:
            self.user.assert_pin(kind)
        if mend:
            self.user.recover()

    def teardown(self):
        with self.folder:
            note(
                "\n".join(
                    ["# The lathe, then the script", self.user.profile.toml, *self.user.lines]
                )
            )
            if sys.exception() is None:
                self.user.finish()


@pytest.mark.parametrize("name", lathes.NAMES)
def test_no_sequence_of_commands_spindle_moves_and_faults_breaks_a_promise(name):
    # Shrinking takes minutes. A failure prints its script, which `els sim --script` runs.
    examples = (
        SCALED_EXAMPLES if "scale" in lathes.LatheProfile.named(name).lathe.fitted else EXAMPLES
    )
    brief = settings(max_examples=examples, stateful_step_count=30, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Work(name), settings=brief)
