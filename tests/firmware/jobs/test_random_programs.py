"""Seeded programs of every kind of move, in an operator's restless hands.

ELS_PROGRAMS is how many.
"""

import math
import os
import random

import pytest

from els_job.loading import JobOptions
from els_sim import job_run
from programs import IDLE, written
from two_axes import FLAWS, MACHINES, TwoAxes

pytestmark = pytest.mark.slow

OPTIONS = JobOptions(trusts_rapids=True)


class Programmer:
    def __init__(self, chance):
        self.chance, self.z, self.radius = chance, 2, 15
        self.lines = ["G18 G21 G8", f"M3 S{chance.choice([200, 500, 900])}", "G0 X15 Z2"]
        kinds = [self.rapid, self.wait, self.curve, *[self.feed, self.arc, self.thread] * 3]
        for _ in range(chance.randint(3, 10)):
            chance.choice(kinds)(chance.choice([0.001, 0.01, 0.1, 1, 1, 3]))
        self.go("G0", 0.1, 0.1)

    def go(self, words, dz, dr):
        self.z, self.radius = round(self.z + dz, 4), round(self.radius + dr, 4)
        self.lines.append(f"{words} X{self.radius:.4f} Z{self.z:.4f}")

    def anywhere(self, size):
        return (self.chance.uniform(-size, size) * (self.chance.random() < 0.75) for _ in "zx")

    def rapid(self, size):
        self.go("G0", *self.anywhere(size))

    def wait(self, size):
        self.lines.append(self.chance.choice(["G4 P0.1", "M0"]))

    def feed(self, size):
        feeds = ["G95 F0.1", "G95 F1", "G94 F60", "G94 F3000"]
        self.go(self.chance.choice(feeds) + " G1", *self.anywhere(size))

    def arc(self, size):
        start, end = self.chance.uniform(0, 7), self.chance.uniform(0, 7)
        k, i = (round((size / 2 + 0.002) * way(start), 4) for way in (math.cos, math.sin))
        size, is_open = math.hypot(i, k), self.chance.random() < 0.85
        words = f"G94 F400 G{self.chance.choice('23')} I{i:.4f} K{k:.4f}"
        self.go(words, (k + size * math.cos(end)) * is_open, (i + size * math.sin(end)) * is_open)

    def curve(self, size):
        """As CAM writes one."""
        heading, bend = self.chance.uniform(0, 7), self.chance.uniform(-0.003, 0.003)
        for at in range(200):
            way = heading + at * bend
            self.go("G94 F180 G1", 0.003 * math.cos(way), 0.003 * math.sin(way))

    def thread(self, size):
        choice = self.chance.choice
        self.lines.append(f"M{choice('334')} S{choice([100, 150, 400])}")
        onward, out, order = choice([-1, 1]), choice([-1, 1]), choice([1, 1, 1, -1])
        words = f"G33 K{choice([0.5, 1, 1.5, 2.54])}"
        legs = [(self.chance.uniform(2, 4), choice([0, 0, 0.1, -0.1, 1]))]
        for along, across in legs + [(1, 0.7)] * choice([0, 1]):
            self.go(words, *(onward * along, out * across)[::order])
        self.go("G0", *(0, out / 2)[::order])


def meddle(shop, chance):
    kind = chance.choice(["hold", "stop", "spindle", "sleep", "override", "single"])
    shop.sim.attendant.is_there = False
    if kind == "spindle":
        shop.do(f"@spindle 0 in 1.5s; @wait 0.5s; @spindle {shop.sim.spindle.rpm:.1f} in 1.5s")
    elif kind == "sleep":
        shop.do("@attend; @usb suspend; @wait 1s; @usb resume")
    elif kind == "override":
        shop.do(f"override {chance.choice([30, 100, 200])}")
    else:
        shop.do("single on; @wait 2s; single off" if kind == "single" else f"{kind}; {IDLE}")
    if shop.job_state in ("held", "waiting") and shop.state == "idle":
        shop.do(f"hold; {IDLE}")
        for slide in chance.choices(["x", ""], k=chance.randint(0, 3)):
            shop.do(f"jog {slide} {chance.choice([-0.3, 0.3])}mm; {IDLE}")
        shop.do("go")
    shop.do("@attend")


# The last three have a shallow way out, and moves smaller than a step or than a scale's seating.
@pytest.mark.parametrize(
    "seed", sorted({*range(int(os.environ.get("ELS_PROGRAMS", 3))), 82, 167, 195})
)
def test_two_parts_are_sound_whatever_the_operator_does(tmp_path, seed):
    chance = random.Random(seed)
    scale = {"scale__resolution": "5um"} if seed % 4 == 3 else {}
    shop = TwoAxes(FLAWS * (seed % 2), chance.choice([*MACHINES]), **scale)
    writer = Programmer(chance)
    plan = OPTIONS.plan(OPTIONS.read(written(tmp_path, "\n".join(writer.lines))), shop.lathe)
    job_run.rehearse(shop.sim, plan, OPTIONS)
    shop.do(f"goto 20mm; {IDLE}; go")
    for _ in range(6):
        if shop.do(f"@wait {chance.randint(20, 3000)}ms").job_state != "done":
            meddle(shop, chance)
    shop.do(IDLE).assert_sound()
    assert [job.done for job in shop.result.jobs] == [True, True]
