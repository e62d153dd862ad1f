"""A program's thread passes: the speeds that each is written for, and its way out."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from els.lathe.figures import Lathe
from els_job.moves import Move
from els_job.threads import SLOWEST_RPM, Chain, Pair, Ramps, Rung
from els_work.shapes import Flags, Floats

USUAL_RPM = 300  # that is reckoned with, where the program gives none
_OVER_S = Fraction(11, 10)  # a spindle that is set to S may run so much faster
_RUNG_RATIO, _MOST_RUNGS = 1.5, 5
_LEAST_LIFT_MM = Fraction(1, 50)
MOST_CHAINED = 500
_ALONG_A_GROOVE_MM = 0.05  # a move out of a thread that goes no further along it is clear of it


class Uncuttable(Exception):
    """Its text is a cause and a remedy."""


@dataclass(frozen=True)
class ThreadPass:
    line: int
    lead_mm: Fraction
    asked_rpm: Fraction | None
    rungs: list[Rung]
    flanks: tuple[int, int]

    @property
    def top_rpm(self) -> int:
        return self.rungs[-1].top_rpm

    @property
    def rpm(self) -> float:
        """At which it is expected to be cut."""
        return float(min(self.asked_rpm or USUAL_RPM, self.top_rpm))

    @property
    def rung(self) -> Rung:
        return next(rung for rung in self.rungs if rung.top_rpm >= self.rpm)

    @property
    def ramps(self) -> Ramps:
        return self.rung.ramps

    @property
    def time_s(self) -> float:
        """With half a turn of waiting for the groove."""
        return (float(self.rung.turns) + 0.5) * 60 / self.rpm


def leaves_a_groove(thread: Floats, after: Floats) -> Flags:
    """Of travels: the move after a thread, if it is square to it, is in its groove."""
    along = np.abs(thread).argmax(-1)[..., None]
    return np.asarray(np.abs(np.take_along_axis(after, along, -1))[..., 0] <= _ALONG_A_GROOVE_MM)


def point_of(move: Move) -> Pair:
    assert move.z_mm is not None and move.radius_mm is not None
    return move.z_mm, move.radius_mm


class PassPlanner:
    """Most of a program's passes are alike but for where they begin, and share their records."""

    def __init__(self, lathe: Lathe) -> None:
        self._lathe = lathe
        self._known: dict[object, tuple[list[Rung], tuple[int, int], int]] = {}

    def plan(self, before: Move, chain: list[Move], flanks: tuple[int, int]) -> ThreadPass:
        if len(chain) > MOST_CHAINED:
            raise Uncuttable(f"over {MOST_CHAINED} thread moves are chained; use fewer, and longer")
        points = [point_of(move) for move in [before, *chain]]
        moves = tuple(
            ((end[0] - begin[0], end[1] - begin[1]), move.lead_mm or Fraction(1))
            for (begin, end), move in zip(pairwise(points), chain, strict=True)
        )
        rpm = chain[0].spindle.rpm
        if (key := (moves, flanks, rpm)) not in self._known:
            shape = Chain(self._lathe, moves, flanks)
            rungs = [shape.rung(top) for top in _tops(shape, moves[shape.main][1], rpm)]
            self._known[key] = rungs, (shape.flanks[0], shape.flanks[1]), shape.main
        rungs, flanks, main = self._known[key]
        return ThreadPass(chain[0].line, moves[main][1], rpm, rungs, flanks)


def _tops(chain: Chain, lead_mm: Fraction, asked_rpm: Fraction | None) -> list[int]:
    if (full_steps := chain.full_steps_a_count()) > 1:
        raise Uncuttable(
            "the encoder is too coarse for this thread in a job; keep its lead to "
            f"{math.floor(1000 * lead_mm / full_steps) / 1000:g} mm, or cut it with cycle thread"
        )
    top = chain.top_rpm()
    if top < SLOWEST_RPM:
        raise Uncuttable(
            "this thread's moves are too short for their ramps, or for a slide to cross its "
            f"backlash, even at {SLOWEST_RPM} rpm; make them longer"
        )
    first = min(top, math.ceil((asked_rpm or USUAL_RPM // 2) * _OVER_S))
    count = min(_MOST_RUNGS - 1, math.ceil(math.log(top / first, _RUNG_RATIO)))
    return sorted({round(first * (top / first) ** (at / (count or 1))) for at in range(count + 1)})


@dataclass(frozen=True)
class WayOut:
    """Out of a thread: along `axis`, heading `way`, to `lane_mm`. A way of 0 is none."""

    axis: int
    way: int
    lane_mm: Fraction

    @staticmethod
    def of(before: list[Move], chain: list[Move], after: list[Move]) -> "WayOut":
        """Where the program takes the tool before it comes back; failing that, whence it came.

        The moves `before` and `after` are the nearest few that move.
        """
        points = [point_of(move) for move in [before[-1], *chain]]
        travels = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(points)]
        main = max(range(len(travels)), key=lambda at: max(map(abs, travels[at])))
        along = int(abs(travels[main][1]) > abs(travels[main][0]))
        axis, here = 1 - along, points[-1]
        for point in map(point_of, after):
            is_back = (point[along] - here[along]) * travels[main][along] < 0
            lift, onward = (place[axis] - points[main + 1][axis] for place in (here, point))
            if abs(lift) > _LEAST_LIFT_MM and (is_back or (onward - lift) * lift < 0):
                break
            here = point
            if is_back:
                break
        lift = here[axis] - points[main + 1][axis]
        if abs(lift) <= _LEAST_LIFT_MM and len(before) > 1:
            here = point_of(before[-2])
            lift = here[axis] - points[main][axis]
        if abs(lift) <= _LEAST_LIFT_MM:
            return WayOut(axis, 0, here[axis])
        way = 1 if lift > 0 else -1
        roots = [way * point[axis] for point in points]
        lane = max(way * here[axis], max(roots[main : main + 2]) + abs(lift), *roots)
        is_clear = way * here[axis] >= max(roots[main : main + 2]) + min(
            abs(lift), chain[main].lead_mm or 0
        )
        return WayOut(axis, way, way * (max(way * here[axis], *roots) if is_clear else lane))
