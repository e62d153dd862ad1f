"""The board's count of the encoder against the disc's own."""

import numpy as np

from els.exact.clock import since
from els_sim.signals.decode import Quadrature
from els_sim.signals.trace import ENC_A, ENC_B, Changes

_Range = tuple[int, int]


class CountCheck:
    """The counter is the true count plus an offset. Each look narrows what that can be."""

    def __init__(self) -> None:
        self._disc = Quadrature()
        self._lost_before = self._first_ns = 0
        self._offset: _Range | None = None
        self._last_offset: _Range | None = None  # before the latest loss

    @property
    def lost_counts(self) -> int:
        """In all, whichever way; losses that cancel between two looks are not seen."""
        return self._lost_before + _gap(self._offset, self._last_offset)

    @property
    def problems(self) -> list[str]:
        lost = f"the board lost {self.lost_counts} of the encoder's counts"
        return [f"{lost}, the first by {self._first_ns / 1e9:.4f} s"] if self.lost_counts else []

    def start_afresh(self) -> None:
        """The board has begun to count anew."""
        self._lost_before, self._offset, self._last_offset = self.lost_counts, None, None

    def look(self, true: Changes, seen: Changes, counter: int | None, latency_ns: int) -> None:
        """`true` and `seen` are the same rows, before and after the cable. They end at now."""
        before = self._disc.count
        rows, counts = self._disc.decode(true, None)
        if counter is None:
            self.start_afresh()
            return
        # An edge since this row may be still on its way, and a spike may be still in the count.
        row = int(true.time_ns.searchsorted(int(true.time_ns[-1]) - latency_ns)) - 1
        if row < 0 or np.count_nonzero((true.levels[row:] ^ seen.levels[row:]) & (ENC_A | ENC_B)):
            return
        landed = int(rows.searchsorted(row, "right"))
        recent = counts[landed - 1 :].tolist() if landed else [before, *counts.tolist()]
        least = counter - max(recent)
        if self._offset:
            least = self._offset[0] + since(least, self._offset[0])
        offset = least, least + max(recent) - min(recent)
        if _gap(offset, self._offset):
            self._first_ns = self._first_ns or int(true.time_ns[-1])
            self._lost_before, self._last_offset = self.lost_counts, self._offset
        elif self._offset:
            offset = max(offset[0], self._offset[0]), min(offset[1], self._offset[1])
        self._offset = offset


def _gap(one: _Range | None, other: _Range | None) -> int:
    return max(0, one[0] - other[1], other[0] - one[1]) if one and other else 0
