"""Finds a slip smaller than the tolerance, such as one dropped count.

Over a block of counts in one direction the rounding averages out, so the mean residual of every
block on a helix is the same. A slip moves it for good.
"""

import math
from dataclasses import dataclass

import numpy as np

from els_sim.judge.ideal import NO_SAMPLES, Floats, Ideal, Samples

_STEADY = 0.1  # the halves of a steady block take the same time, to within this
_NEAR_TOP_SPEED = 0.8


@dataclass(frozen=True)
class SlipRule:
    block: int  # counts
    rounding_steps: float  # how far rounding alone can set two blocks' means apart
    margin_steps: float
    latency_ns: int  # a step may come this long after its count
    top_steps_per_s: float

    @classmethod
    def of(cls, ideal: Ideal, claimed: bool, top_steps_per_s: float) -> "SlipRule":
        """Strict where the firmware `claimed` the lock; otherwise only whole steps count."""
        r, period = ideal.steps_per_count, ideal.ratio.denominator
        block = min(max(16, math.ceil(256 / max(r, 1)), math.ceil(32 / r)), 1 << 15)
        if period <= block:
            block -= block % -period
            between_passes = ideal.pitch_steps.denominator if ideal.pitch_steps else 1
            rounding = 1 / period - 1 / math.lcm(period, between_passes)
        else:
            # As the origin moves, the mean falls evenly, and jumps at each point's rounding.
            phases = np.sort(np.arange(block, dtype=np.int64) * r % 1)
            rounding = float(np.ptp(phases - np.arange(block, dtype=np.int64) / block)) + 1 / block
        if claimed:
            return cls(block, rounding, max(0.15, 0.6 * r), 3_000, top_steps_per_s)
        return cls(block, rounding, max(0.75, 0.6 * r), 20_000, top_steps_per_s)


class _OneWay:
    """The blocks of one direction. Each direction may break rounding's ties its own way."""

    def __init__(self) -> None:
        self.first: tuple[float, float] | None = None  # the least and most that the origin can be
        self.last = (0.0, 0.0)
        self.floor, self.ceiling = -math.inf, math.inf


class SlipWatch:
    """Watches one helix."""

    def __init__(self, ideal: Ideal, rule: SlipRule) -> None:
        self.slip_steps = 0.0
        self.slip_ns: int | None = None
        self._ideal, self._rule = ideal, rule
        self.forget_origin()
        self.new_pass()

    def forget_origin(self) -> None:
        """Moved by part of a step, it is rounded another way."""
        self._ways = {1: _OneWay(), -1: _OneWay()}

    def new_pass(self) -> None:
        self._tail, self._tail_residual = NO_SAMPLES, np.zeros(0)

    @property
    def drift_steps(self) -> float:
        drifts = [0.0]
        for way in self._ways.values():
            if way.first:
                drifts.append(max(way.last[0] - way.first[1] - self._rule.rounding_steps, 0))
                drifts.append(min(way.last[1] - way.first[0] + self._rule.rounding_steps, 0))
        return max(drifts, key=abs)

    def watch(self, samples: Samples, residual: Floats) -> None:
        block = self._rule.block
        samples, residual = self._tail + samples, np.concatenate((self._tail_residual, residual))
        moves = np.diff(samples.count)
        # A run of counts one way; a reversal's turning point begins the next run.
        begins = np.append(0, np.flatnonzero(moves[1:] != moves[:-1]) + 1)
        ends = np.append(begins[1:], len(moves))
        long = ends - begins >= block
        for begin, end in zip(begins[long].tolist(), ends[long].tolist(), strict=True):
            end -= (end - begin) % block
            if moves[begin]:
                blocks = slice(begin + 1, end + 1)
                self._weigh(int(moves[begin]), samples[blocks], residual[blocks])
        keep = ends[-1] - (ends[-1] - begins[-1]) % block
        self._tail, self._tail_residual = samples[keep:], residual[keep:]

    def _weigh(self, direction: int, samples: Samples, residual: Floats) -> None:
        rule, r = self._rule, self._ideal.steps_per_count
        mean = residual.reshape(-1, rule.block).mean(axis=1)
        time_ns = samples.time_ns.reshape(-1, rule.block)
        half = rule.block // 2 - 1
        early, late = time_ns[:, half] - time_ns[:, 0], time_ns[:, -1] - time_ns[:, -1 - half]
        counts_per_ns = half / np.maximum(np.minimum(early, late), 1)
        # Late steps make the carriage lag, which is no slip.
        lag_counts = np.floor(counts_per_ns * rule.latency_ns)
        lag_counts += counts_per_ns * 1e9 * r > _NEAR_TOP_SPEED * rule.top_steps_per_s
        if r >= 1:
            lag_counts += np.abs(early - late) > _STEADY * early
        lagless = mean + lag_counts * float(self._ideal.ratio) * direction
        least, most = np.minimum(mean, lagless), np.maximum(mean, lagless)

        way = self._ways[direction]
        way.first = way.first or (float(least[0]), float(most[0]))
        way.last = (float(least[-1]), float(most[-1]))
        floor = np.maximum(np.maximum.accumulate(least), way.floor)
        ceiling = np.minimum(np.minimum.accumulate(most), way.ceiling)
        way.floor, way.ceiling = float(floor[-1]), float(ceiling[-1])
        slipped = floor - ceiling > rule.rounding_steps + rule.margin_steps
        if slipped.any():
            self.slip_steps = max(self.slip_steps, way.floor - way.ceiling)
            if self.slip_ns is None:
                self.slip_ns = int(time_ns[slipped.argmax(), -1])
