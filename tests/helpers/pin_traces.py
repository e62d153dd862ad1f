"""Traces made by plain arithmetic, with no firmware, to try the judge and the readers on."""

from fractions import Fraction

import numpy as np

from els.threads.pitch import parse_thread
from els_sim.judge import Judge
from els_sim.signals.trace import DIR, ENC_A, ENC_B, LOCKED, STEP, Changes

FOUR_WIRES = ENC_A | ENC_B | STEP | DIR
# The example lathe at 1.5 mm, right hand, as the reference gives it for the same machine.
RATIO = -Fraction(16875, 32512)
COUNTS_A_TURN = 4096


def trace(counts=((), ()), steps=((), ()), locks=(), end_ns=None, pulse_ns=2500, setup_ns=5000):
    """`counts` and `steps` are (times, moves of ±1); `locks` are the times that the wire flips."""
    count_ns, count_moves, step_ns, step_moves = (
        np.asarray(part, np.int64) for part in (*counts, *steps)
    )
    after = np.cumsum(count_moves)
    on_a = np.maximum(after, after - count_moves) % 2 == 1
    turned = np.diff(step_moves > 0, prepend=False)
    flips = [
        (count_ns[on_a], ENC_A),
        (count_ns[~on_a], ENC_B),
        (step_ns[turned] - setup_ns, DIR),
        (step_ns, STEP),
        (step_ns + pulse_ns, STEP),
        (np.asarray(locks, np.int64), LOCKED),
    ]
    time_ns = np.concatenate([[0], *(times for times, _ in flips)])
    wires = np.concatenate([[0], *(np.full(len(times), wire) for times, wire in flips)])
    order = np.argsort(time_ns, kind="stable")
    time_ns, levels = time_ns[order], np.bitwise_xor.accumulate(wires[order])
    end_ns = time_ns[-1] + 100_000_000 if end_ns is None else end_ns
    return Changes(np.append(time_ns, end_ns), np.append(levels, levels[-1]).astype(np.uint8))


def pieces(changes, rows):
    for begin in range(0, len(changes.time_ns), rows):
        yield Changes(changes.time_ns[begin : begin + rows], changes.levels[begin : begin + rows])


def steps_along(time_s, position):
    """The steps that keep a motor at the nearest whole step to a finely sampled path."""
    moves = np.diff(np.floor(np.asarray(position) + 0.5)).astype(int)
    assert np.abs(moves).max() <= 1
    return (np.asarray(time_s)[1:][moves != 0] * 1e9).astype(np.int64), moves[moves != 0]


class Job:
    """A lead screw's work, written move by move. The carriage is exact but for rounding."""

    def __init__(self, ratio=RATIO, counts_a_turn=COUNTS_A_TURN, rpm=300):
        self.ratio, self.counts_a_turn, self.rpm = ratio, counts_a_turn, rpm
        self.now_ns, self.count, self.motor = 50_000_000, 0, 0
        self.place = Fraction(0)  # where the carriage should be
        self.counts, self.steps, self.locks = ([], []), ([], []), []

    def _turn(self, way, travel):
        period_ns = round(60e9 / self.rpm / self.counts_a_turn)
        self.now_ns += period_ns
        self.count += way
        self.counts[0].append(self.now_ns)
        self.counts[1].append(way)
        if travel:
            self.place += travel
        top, bottom = self.place.as_integer_ratio()
        due = (2 * top + bottom) // (2 * bottom) - self.motor
        for step in range(abs(due)):
            self.steps[0].append(self.now_ns + 1000 + step * period_ns // abs(due))
            self.steps[1].append(1 if due > 0 else -1)
        self.motor += due

    def rest(self, counts):
        for _ in range(counts):
            self._turn(1, 0)
        return self

    def ramp(self, counts, up, ratio=None):
        top, bottom = (ratio or self.ratio).as_integer_ratio()
        halves = range(1, 2 * counts, 2)
        for half in halves if up else reversed(halves):
            self._turn(1, Fraction(top * half, bottom * 2 * counts))
        return self

    def cut(self, *moves):
        """Locked. A move is a number of counts, or a function that does the job some harm."""
        self.locks.append(self.now_ns + 1)
        for move in moves:
            if callable(move):
                move(self)
                continue
            way = 1 if move > 0 else -1
            travel = way * self.ratio
            for _ in range(abs(move)):
                self._turn(way, travel)
        self.locks.append(self.now_ns + 2)
        return self

    def thread_pass(self, *moves, ramp=1200):
        return self.ramp(ramp, up=True).cut(*moves).ramp(ramp, up=False)

    def come_back(self, wait_counts=0, ramp=2000):
        """A rapid to the start, then a wait for the same angle of the spindle, or a later one."""
        counts = int(abs(self.place) / abs(self.ratio) / Fraction(3, 2)) - ramp
        speed = -self.place / (counts + ramp)
        self.rest(300).ramp(ramp, True, speed)
        for _ in range(counts):
            self._turn(1, speed)
        self.ramp(ramp, False, speed).rest(300)
        return self.rest(-self.count % self.counts_a_turn + wait_counts)

    def trace(self, **options):
        return trace(self.counts, self.steps, self.locks, **options)


def drop_count(job):
    job._turn(1, 0)


def drop_steps(steps):
    def harm(job):
        del job.steps[0][-steps:], job.steps[1][-steps:]

    return harm


def judged(changes, lathe, thread="1.5mm", rows=10_000, **options):
    judge = Judge(lathe, **options)
    judge.expect(0, parse_thread(thread) if isinstance(thread, str) else thread)
    for piece in pieces(changes, rows):
        judge.feed(piece)
    return judge.finish()
