"""A chain of thread moves, as each motor's place against the spindle's angle.

That is straight lines, from rest to rest, with every corner rounded by a parabola. The lines are
exact fractions. Only the width of a rounding comes from floats, and that moves no groove.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise

from els.lathe.figures import Lathe
from els.tables import records as r
from els_job.motors import TICK_S, motors_of
from els_text.exact import fraction

Pair = tuple[Fraction, Fraction]  # for Z and for X
Piece = tuple[int, int, int, int, int, int, int]  # beats, ramp, cost, both gains, both curves

SLOWEST_RPM = 10
_RAMP_SHARE = 0.6  # of a motor's acceleration, at a rung's top speed
_BRAKING_SHARE, _RAMP_BRAKING_SHARE = 0.85, 0.2  # that are left for a stop
_OVER_TOP = r.OVER_TOP_PERCENT / 100
_SPEED_SHARE = 0.98
_BEATS_A_STEP, _MOST_COUNTS_A_BEAT = 2, 100
_MOST_BEATS, _MOST_CURVED_BEATS, _MOST_COUNTS = (1 << r.BEATS_BITS) - 1, 4096, 60_000
_MOST_COUNT_COST, _MOST_COST_A_US = 1 << 22, 300_000
_LEAST_RING_S = 1.0  # that half a ring of records must last, so that core 0 is sure to refill it
_GRAIN = 1 << 24  # parts of a turn


@dataclass(frozen=True)
class Ramps:
    """The lengths in which a pass is not exact, along the longer axis of each move."""

    run_in_mm: float
    run_out_mm: float
    corner_mm: float  # to either side of a corner between them


@dataclass(frozen=True)
class Rung:
    """A pass for a spindle at up to `top_rpm`. It sets off `early_turns` before the job's angle."""

    top_rpm: int
    count_cost: int
    early_turns: Fraction
    turns: Fraction
    ramps: Ramps
    pieces: list[Piece]


@dataclass
class _Rounding:
    """Of the corners `first` to `last`, which are so near that they share one half-width."""

    first: int
    last: int
    half: float = 0.0
    begin: float = 0.0
    end: float = 0.0


class Chain:
    """`moves` are each a travel and a lead, in millimetres. `flanks` bear as it begins."""

    def __init__(
        self, lathe: Lathe, moves: tuple[tuple[Pair, Fraction], ...], flanks: tuple[int, int]
    ) -> None:
        self._motors, self._counts = motors_of(lathe), fraction(lathe.counts_per_spindle_turn)
        self._most_counts_per_s = lathe.max_counts_per_s
        lengths_mm = [max(map(abs, travel)) for travel, _ in moves]
        turns = [length / lead for length, (_, lead) in zip(lengths_mm, moves, strict=True)]
        self._angles = [Fraction(0), *accumulate(turns)]
        self._marks = [float(angle) for angle in self._angles]
        self._lengths_mm = [0.0, *map(float, accumulate(lengths_mm))]
        self.main = lengths_mm.index(max(lengths_mm))
        # By axis, in steps a turn: before the first move, in each, and after the last.
        self._slopes = [
            [Fraction(0)]
            + [
                travel[axis] * motor.steps_per_mm / each
                for (travel, _), each in zip(moves, turns, strict=True)
            ]
            + [Fraction(0)]
            for axis, motor in enumerate(self._motors)
        ]
        self.flanks = [self._first_flank(axis, flanks[axis]) for axis in (0, 1)]
        self._leads = [self._slack_leads(axis) for axis in (0, 1)]

    def _first_flank(self, axis: int, flank: int) -> int:
        """An axis that stands at first keeps the flank that the cut presses on."""
        moving = [slope for slope in self._slopes[axis] if slope]
        if moving and (self._slopes[axis][1] or not flank):
            return 1 if moving[0] > 0 else -1
        return flank

    def _slack_leads(self, axis: int) -> list[Fraction]:
        """By how much the motor takes each corner early, so that it has crossed the backlash."""
        flank, leads = self.flanks[axis], []
        for before, after in pairwise(self._slopes[axis]):
            turns_round = after * flank < 0
            flank = -flank if turns_round else flank
            slack_steps = self._motors[axis].backlash_steps
            leads.append(slack_steps / abs(after - before) if turns_round else Fraction(0))
        return leads

    # ---- What the motors allow. ----

    def full_steps_a_count(self) -> float:
        return max(
            float(max(map(abs, slopes)) / motor.steps_per_mm / self._counts) / motor.full_step_mm
            for slopes, motor in zip(self._slopes, self._motors, strict=True)
        )

    def top_rpm(self) -> int:
        """Below SLOWEST_RPM if it cannot be cut."""
        turns_per_s = [self._most_counts_per_s / float(self._counts)]
        for slopes, motor in zip(self._slopes, self._motors, strict=True):
            if any(slopes):
                turns_per_s.append(motor.top_mm_s / motor.step_mm / float(max(map(abs, slopes))))
        moves = r.RING_RECORDS // 8  # each has a straight and its roundings
        for early, late in zip(self._marks, self._marks[moves:], strict=False):
            turns_per_s.append((late - early) / _LEAST_RING_S)
        most = math.floor(60 * min(turns_per_s) * _SPEED_SHARE / _OVER_TOP)
        return bisect_left(range(1, most + 1), True, key=lambda rpm: not self._roundings(rpm))

    def _size(self, rounding: _Rounding, rpm: int) -> bool:
        """False if a slide would not be across its backlash by the end of a move."""
        corners, marks = range(rounding.first, rounding.last + 1), self._marks
        half = 1 / _GRAIN
        for slopes, motor in zip(self._slopes, self._motors, strict=True):
            near = slopes[rounding.first : rounding.last + 2]
            change_mm = float(max(near) - min(near)) * motor.step_mm
            half = max(half, (rpm / 60) ** 2 * change_mm / (2 * _RAMP_SHARE * motor.mm_s2))
        rounding.half, rounding.begin = half, marks[rounding.first] - half
        rounding.end = marks[rounding.last] + half
        for slopes, leads in zip(self._slopes, self._leads, strict=True):
            for at in corners:
                if lead := float(leads[at]):
                    before, after = abs(float(slopes[at])), abs(float(slopes[at + 1]))
                    # The slide stands short of the corner until the path comes back to it.
                    standing = before * (lead / after + half / (before + after))
                    if standing > marks[at + 1] - marks[at] or lead > marks[at] - marks[at - 1]:
                        return False
                    rounding.begin = min(rounding.begin, marks[at] - lead - half)
                    rounding.end = max(rounding.end, marks[at] + standing)
        return True

    def _roundings(self, rpm: int) -> list[_Rounding]:
        """None if they would take over half of the longest move."""
        found: list[_Rounding] = []
        for at in range(len(self._angles)):
            rounding = _Rounding(at, at)
            while self._size(rounding, rpm):
                if not found or found[-1].end <= rounding.begin:
                    found.append(rounding)
                    break
                rounding.first = found.pop().first
            else:
                return []
        main_turns = self._marks[self.main + 1] - self._marks[self.main]
        for before, after in pairwise(found):
            if before.last == self.main and after.begin - before.end >= main_turns / 2:
                return found
        return []

    def _length_mm(self, turns: float) -> float:
        """From the chain's start to that angle."""
        at = min(max(bisect_left(self._marks, turns), 1), len(self._marks) - 1)
        (begin, end), (from_mm, to_mm) = (
            each[at - 1 : at + 1] for each in (self._marks, self._lengths_mm)
        )
        return from_mm + (to_mm - from_mm) * (turns - begin) / (end - begin)

    def _ramps(self, roundings: list[_Rounding]) -> Ramps:
        length_mm, corners_mm = self._length_mm, self._lengths_mm
        reaches_mm = [
            max(
                corners_mm[each.last] - length_mm(each.begin),
                length_mm(each.end) - corners_mm[each.first],
            )
            for each in roundings[1:-1]
        ]
        run_out_mm = corners_mm[-1] - length_mm(roundings[-1].begin)
        return Ramps(length_mm(roundings[0].end), run_out_mm, max(reaches_mm, default=0))

    # ---- The records. ----

    def rung(self, top_rpm: int) -> Rung:
        roundings = self._roundings(top_rpm)
        halves = [
            Fraction(math.ceil(each.half * _GRAIN), _GRAIN)
            for each in roundings
            for _ in range(each.first, each.last + 1)
        ]
        bends = [
            _Bends(
                [
                    (angle - lead, half, after - before)
                    for angle, lead, half, (before, after) in zip(
                        self._angles, leads, halves, pairwise(slopes), strict=True
                    )
                    if after != before
                ]
            )
            for slopes, leads in zip(self._slopes, self._leads, strict=True)
        ]
        knots = sorted({knot for each in bends for knot in each.knots})
        counts_a_us = float(self._counts) * top_rpm * _OVER_TOP / 60e6
        count_cost = min(_MOST_COUNT_COST, math.floor(_MOST_COST_A_US / counts_a_us))
        pieces = list(self._pieces(bends, knots, count_cost * self._counts))
        turns = knots[-1] - knots[0]
        return Rung(top_rpm, count_cost, -knots[0], turns, self._ramps(roundings), pieces)

    def _pieces(
        self, bends: list["_Bends"], knots: list[Fraction], turn_cost: Fraction
    ) -> Iterator[Piece]:
        """Each aims at the exact place from where the last one truly ended, so nothing adds up."""
        angle, places = knots[0], [0, 0]
        for begin, end in pairwise(knots):
            slopes = [(each.at(begin)[1], each.at(end)[1]) for each in bends]
            steepest = [max(map(abs, pair)) for pair in slopes]
            is_curved = any(first != last for first, last in slopes)
            counts = (end - begin) * self._counts
            beats = max(_BEATS_A_STEP * max(steepest) * (end - begin), counts / _MOST_COUNTS_A_BEAT)
            most = _MOST_CURVED_BEATS if is_curved else _MOST_BEATS
            parts = math.ceil(max(beats / most, counts / _MOST_COUNTS))
            count = math.ceil(beats / parts)
            share = _RAMP_BRAKING_SHARE if is_curved else _BRAKING_SHARE
            turns_s2 = min(
                share * motor.mm_s2 / motor.step_mm / max(float(slope), 1)
                for motor, slope in zip(self._motors, steepest, strict=True)
            )
            ramp = math.floor(turns_s2 * TICK_S**2 * turn_cost / (1 << r.TICK_BITS))
            for part in range(1, parts + 1):
                aim = begin + (end - begin) * part / parts
                cost = max(1 << r.TICK_BITS, round((aim - angle) * turn_cost / count))
                angle += count * cost / turn_cost
                gains, curves = [], []
                for axis, (first, last) in enumerate(slopes):
                    place = bends[axis].at(aim if aim == knots[-1] else angle)[0]
                    change = (last - first) / (end - begin) * (cost / turn_cost) ** 2
                    curve = round(change * (1 << r.STEP_BITS))
                    curved = curve * count * (count - 1) // 2
                    to_go = place * (1 << r.STEP_BITS) - places[axis] - curved
                    gain = round(to_go / count) if steepest[axis] else 0
                    places[axis] += gain * count + curved
                    gains.append(gain)
                    curves.append(curve)
                yield count, max(1, ramp), cost, gains[0], gains[1], curves[0], curves[1]


class _Bends:
    """One motor's place: a sum of changes of slope, each an angle, a half-width and the change."""

    def __init__(self, bends: list[tuple[Fraction, Fraction, Fraction]]) -> None:
        changes: dict[Fraction, Fraction] = {}
        for angle, half, change in bends:
            for way in -1, 1:
                knot = angle + way * half
                changes[knot] = changes.get(knot, Fraction(0)) - way * change / (2 * half)
        self.knots, zero = sorted(changes), Fraction(0)
        self._from: list[tuple[Fraction, Fraction, Fraction]] = []  # place, slope and curvature
        place = slope = curvature = zero
        for last, knot in pairwise([*self.knots[:1], *self.knots]):
            place += (slope + curvature * (knot - last) / 2) * (knot - last)
            slope += curvature * (knot - last)
            curvature += changes[knot]
            self._from.append((place, slope, curvature))

    def at(self, angle: Fraction) -> Pair:
        """The place in steps, and the slope."""
        row = bisect_left(self.knots, angle) - 1
        if row < 0:
            return Fraction(0), Fraction(0)
        (place, slope, curvature), past = self._from[row], angle - self.knots[row]
        return place + (slope + curvature * past / 2) * past, slope + curvature * past
