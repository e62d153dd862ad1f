"""Finds the locked stretches in a trace that has no `locked` wire.

The counts are cut into blocks. A block is flat if the carriage keeps its distance from the ideal
throughout. The last of a ramp looks flat too, so a run of flat blocks is trimmed at each end by
more, the gentler the ramp beside it. A short hole between two runs, with the spindle turning
steadily on, is no stop but steps gone missing: it is kept, so that it is judged.
"""

import math

import numpy as np
from numpy.typing import NDArray

from els_sim.judge.ideal import NO_SAMPLES, Ideal, Samples
from els_sim.signals.decode import Ints

Flags = NDArray[np.bool_]

_BLOCK_TOLERANCES = 32  # a block's travel, so a flat one is within 3 to 6 % of the ratio
_NEAR = 0.25  # of the ratio; the blocks this near measure how gentle a ramp is
_TRIM_BLOCKS, _TRIM_PER_NEAR_BLOCK = 1.5, 0.6
_LONGEST_HOLE, _MOST_FAR_IN_HOLE = 12, 2  # blocks
_MOST_REACH, _MOST_SAMPLES_HELD = 256, 1 << 19

# What is known of a block, as the rows of one table.
_FLAT, _TRAVELS, _IS_NEAR, _STEADY = range(4)


class LockFinder:
    """Gives the samples back, somewhat later, each marked as locked or not."""

    def __init__(self, ideal: Ideal, has_backlash: bool) -> None:
        self._ideal, self._has_backlash = ideal, has_backlash
        block = math.ceil(_BLOCK_TOLERANCES * ideal.tolerance_steps / ideal.steps_per_count)
        self._block = min(block, _MOST_SAMPLES_HELD // 4)
        self._reach = max(min(_MOST_REACH, _MOST_SAMPLES_HELD // self._block), 8)
        self._held = NO_SAMPLES
        self._table: Flags = np.zeros((4, 0), bool)
        self._heading = 0  # of the spindle, in the last block
        self._given = 0  # blocks in the table whose samples are no longer held

    def sift(self, samples: Samples, last: bool = False) -> tuple[Samples, Flags]:
        self._held += samples
        context = self._reach + _LONGEST_HOLE + 1
        known = self._table.shape[1] - self._given
        whole = max(len(self._held) - 1, 0) // self._block
        if whole > known:
            fresh = self._held[known * self._block : whole * self._block + 1]
            self._table = np.hstack((self._table, self._describe(fresh)))
        ready = whole if last else max(whole - context, 0)
        locked = np.repeat(self._decide()[self._given :][:ready], np.intp(self._block))
        if last:
            locked = np.append(locked, np.zeros(len(self._held) - len(locked), bool))
        given, self._held = self._held[: len(locked)], self._held[len(locked) :]
        forget = max(self._given + ready - context, 0)
        self._table, self._given = self._table[:, forget:], self._given + ready - forget
        return given, locked

    def _describe(self, samples: Samples) -> Flags:
        """`samples` are whole blocks and one more, so that no move falls between two blocks."""

        def spread(values: NDArray[np.float64] | Ints) -> NDArray[np.float64]:
            blocks, after = values[:-1].reshape(-1, self._block), values[self._block :: self._block]
            most, least = np.maximum(blocks.max(1), after), np.minimum(blocks.min(1), after)
            return np.asarray(most - least, float)

        r, band = self._ideal.steps_per_count, 2 * self._ideal.tolerance_steps
        wander, span = spread(self._ideal.residual(samples)), spread(samples.count)
        headings = np.append(self._heading, np.sign(np.diff(samples.count[:: self._block])))
        self._heading = int(headings[-1])
        one_way = (span == self._block) & (headings[1:] != -headings[:-1])
        leap = np.abs(np.diff(samples.carriage)).reshape(-1, self._block).max(1) > 2 * r + 2
        # Backlash is taken up at each reversal, and the carriage is off the helix meanwhile.
        reversed_under_load = ~one_way & self._has_backlash
        flat = (wander <= band) & ~reversed_under_load
        near = ~flat & (wander <= band + _NEAR * span * r)
        return np.array([flat, flat & (span * r > 3 * band), near, one_way & ~leap], bool)

    def _decide(self) -> Flags:
        table = self._table
        locked = self._clear_of_ramp(table) & self._clear_of_ramp(table[:, ::-1])[::-1]
        sure = np.flatnonzero(locked)
        gaps = np.diff(sure) - 1
        for hole in np.flatnonzero((gaps > 0) & (gaps <= _LONGEST_HOLE)):
            inside = slice(sure[hole] + 1, sure[hole + 1])
            far = ~(table[_FLAT, inside] | table[_IS_NEAR, inside])
            locked[inside] = table[_STEADY, inside].all() and far.sum() <= _MOST_FAR_IN_HOLE
        return locked

    def _clear_of_ramp(self, table: Flags) -> Flags:
        """Which blocks have enough flat travel behind them."""
        here = np.arange(1, table.shape[1] + 1, dtype=np.int64)

        def since(barrier: Flags, counted: Flags) -> Ints:
            begin = np.maximum(np.maximum.accumulate(here * barrier), here - self._reach)
            total = np.append(0, np.cumsum(counted))
            return np.asarray(total[here] - total[begin], np.int64)

        flat_blocks = since(~table[_FLAT], table[_TRAVELS])
        near_blocks = since(~(table[_FLAT] | table[_IS_NEAR]), table[_IS_NEAR])
        return flat_blocks > _TRIM_BLOCKS + _TRIM_PER_NEAR_BLOCK * near_blocks
