"""Runs a script and keeps the pins, decoded here without the simulator's judge."""

import textwrap
from fractions import Fraction
from functools import cached_property

import numpy as np

from els_sim import script
from els_sim.signals.trace import DIR, ENC_A, ENC_B, LOCKED, STEP
from els_sim.simulation import Simulation
from els_text.exact import fraction
from els_text.replies import pairs
from support import lathe_with

# The example lathe, from its figures: 1000 steps x 60/20 on a 12 tpi screw, 1024 lines.
STEPS_PER_MM = Fraction(3000) / (Fraction(254, 10) / 12)
COUNTS_PER_TURN = 4096

# A small lathe with a worn screw: 400 steps a mm, 260 of them slack, and 2400 counts a turn.
WORN = {
    "spindle__encoder_ppr": 600,
    "leadscrew__pitch": "2mm",
    "leadscrew__backlash": "0.65mm",
    "motor__steps_per_rev": 800,
    "motor__gearing": "1:1",
    "motor__start_rpm": 120,
    "motor__max_rpm": 360,
    "motor__acceleration": "60mm/s2",
}


class Shop:
    def __init__(self, text="", lathe=None, engine="python", **changes):
        self.lathe = lathe or lathe_with(**changes)
        self.sim = Simulation(self.lathe, engine)
        self._chunks = []
        self.sim.watch(self, true_lines=True)
        self.do(text)

    def feed(self, changes):
        self._chunks.append(changes)

    def do(self, text):
        for action in script.parse(textwrap.dedent(text).replace(";", "\n")):
            action(self.sim)
        self.sim.wait(1)
        self.__dict__.pop("pins", None)
        return self

    def ask(self, line):
        reply = self.sim.send(line)
        assert reply.startswith("ok"), reply
        return pairs(reply)

    def refusal(self, line):
        reply = self.sim.send(line)
        assert reply.startswith("error "), reply
        return reply.split()[1].rstrip(":")

    @property
    def state(self):
        return self.sim.status()["state"]

    @property
    def unasked(self):
        return [line.reply for line in self.sim.console if line.sent is None]

    @property
    def now_s(self):
        return self.sim.now_ns / 1e9

    @property
    def steps(self):
        return int(self.pins.position[-1])

    @property
    def carriage_mm(self):
        """The metal's own place, whatever the board believes."""
        return self.sim.carriage_mm

    def heard(self, beginning):
        """The times of the unasked lines that begin so."""
        console = self.sim.console
        return [
            line.time_s for line in console if not line.sent and line.reply.startswith(beginning)
        ]

    @cached_property
    def pins(self):
        time_ns = np.concatenate([chunk.time_ns for chunk in self._chunks])
        return Pins(time_ns, np.concatenate([chunk.levels for chunk in self._chunks]), self.lathe)

    @cached_property
    def result(self):
        return self.sim.finish()

    def assert_sound(self):
        assert self.result.problems == [], self.result.problems
        assert self.result.verdict.stalled is False


class Pins:
    def __init__(self, time_ns, levels, lathe):
        self.time_ns, self.levels, self.lathe = time_ns, levels, lathe
        active = (levels & STEP > 0) != lathe.invert_step
        self.rise = np.append(False, active[1:] > active[:-1])
        self.step_ns = time_ns[self.rise]

    @cached_property
    def _moved(self):
        a, b = self.levels & ENC_A > 0, self.levels & ENC_B > 0
        a_changed, b_changed = (np.diff(line, prepend=line[0]).astype(np.int8) for line in (a, b))
        # A leads B when A changes to differ from B, or B changes to agree with A.
        return (a_changed - b_changed) * (2 * (a ^ b).astype(np.int8) - 1)

    @cached_property
    def edge(self):
        return self._moved != 0

    @cached_property
    def count(self):
        return np.cumsum(self._moved, dtype=np.int64) * (-1 if self.lathe.invert_encoder else 1)

    @cached_property
    def way(self):
        return np.where((self.levels & DIR > 0) != self.lathe.invert_dir, 1, -1)

    @cached_property
    def position(self):
        return np.cumsum(self.rise * self.way)

    @cached_property
    def carriage(self):
        """`position`, through the backlash of a screw that is loaded the way it first turns."""
        slack, carriage, places = self.lathe.backlash_steps, 0, [0]
        motor = np.cumsum(self.way[self.rise]).tolist()
        behind = slack if motor and motor[0] < 0 else 0  # how far the carriage can lag toward -
        for position in motor:
            if carriage < position - behind:
                carriage = position - behind
            elif carriage > position - behind + slack:
                carriage = position - behind + slack
            places.append(carriage)
        return np.array(places)[np.cumsum(self.rise)]

    def runs(self):
        """The motor's steps, as the length of each run in one direction."""
        ways = self.way[self.rise]
        return [int(run.sum()) for run in np.split(ways, np.flatnonzero(np.diff(ways)) + 1)]

    def settled(self, locked=False, since_s=0):
        """(count, position) as they stand just before each encoder edge."""
        rows = np.flatnonzero(self.edge) - 1
        rows = rows[self.time_ns[rows] >= since_s * 1e9]
        if locked:
            rows = rows[self.levels[rows] & LOCKED > 0]
        return self.count[rows], self.position[rows]

    def errors(self, steps_per_count, locked=False, since_s=0):
        """Position less the ideal, in steps; exact until the last division."""
        count, position = self.settled(locked, since_s)
        top, bottom = steps_per_count.numerator, steps_per_count.denominator
        return (position * bottom - count * top) / bottom

    def speeds(self, window_s=0.01):
        """Steps a second over each window."""
        marks = np.arange(0, self.time_ns[-1], window_s * 1e9)
        position = self.position[np.searchsorted(self.time_ns, marks, side="right") - 1]
        return np.diff(position) / window_s

    def assert_within_motor_limits(self, window_s=0.01):
        """To within the steps that a window can gain or lose at its ends, and a standing start."""
        lathe, speeds = self.lathe, self.speeds(window_s)
        assert np.abs(speeds).max() <= fraction(lathe.max_steps_per_s) + 1 / window_s
        start = float(fraction(lathe.start_steps_per_s))
        free = start * (np.minimum(np.abs(speeds[1:]), np.abs(speeds[:-1])) <= start)
        most = float(fraction(lathe.acceleration_steps_s2)) * window_s + 2 / window_s
        assert (np.abs(np.diff(speeds)) <= most + free).all()


def spread_on_helix(errors, lead_steps):
    """The width of the band that holds all errors, whole leads aside."""
    lead = float(lead_steps)
    return np.ptp((errors - errors[0] + lead / 2) % lead)


# An old inch lathe with a glass scale: 1600 steps to 1/8 in, so about 2 um a step.
SCALED = {
    "leadscrew__pitch": "8tpi",
    "leadscrew__backlash": "0.3mm",
    "motor__steps_per_rev": 1600,
    "motor__gearing": "1:1",
    "motor__max_rpm": 600,
    "motor__acceleration": "200mm/s2",
    "scale__resolution": "5um",
}
