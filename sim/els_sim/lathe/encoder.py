"""The encoder's disc, with its flaws: angles in, edges out. Angles are in counts."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from els.errors import Refusal
from els.lathe.figures import Lathe
from els_sim.signals.arrays import differences
from els_sim.signals.decode import LEVELS, Ints
from els_sim.signals.trace import ENC_B, ENC_Z, NO_CHANGES, Changes

Floats = NDArray[np.float64]

FIRST_ANGLE = 0.5  # midway between two edges
_NARROWEST_COUNT = 0.05
_INVERTING_ROUNDS = 20  # each leaves `eccentric` of the last one's error


@dataclass(frozen=True)
class Flaws:
    phase: float = 0.0  # B comes late by this share of a count
    duty: float = 0.5  # each line's high time
    eccentric: float = 0.0  # the speed's error, once a turn of the encoder
    index_counts: int = 1  # the index pulse's width

    @property
    def narrowest_count(self) -> float:
        return 1 - abs(self.phase) - 4 * abs(self.duty - 0.5)

    def __post_init__(self) -> None:
        if self.narrowest_count < _NARROWEST_COUNT:
            raise Refusal(
                "bad_script",
                "with that phase and duty one line's edge would pass the other's; "
                "keep the phase nearer 0% and the duty nearer 50%",
            )


class Encoder:
    def __init__(self, lathe: Lathe) -> None:
        self._counts_per_turn = lathe.counts_per_encoder_turn
        self._wiring = -1 if lathe.invert_encoder else 1
        self.count = 0
        self._flaws = Flaws()
        # Where each count of the first line begins, and the next.
        self._edges = np.arange(5, dtype=float)
        self._offset = self._wobble_from = 0.0

    def set_flaws(self, flaws: Flaws, angle: float) -> None:
        """The disc is shifted so that the change itself makes no edge."""
        share = self._share(angle)
        levels = LEVELS[np.arange(-1, 5, dtype=np.int64) * self._wiring & 3]
        of_b, rises = levels[1:] ^ levels[:-1] == ENC_B, levels[1:] > levels[:-1]
        widening = 2 * (flaws.duty - 0.5)  # of each edge: a line is four counts long
        self._edges = (
            np.arange(5, dtype=float) + of_b * flaws.phase + np.where(rises, -widening, widening)
        )
        self._flaws, self._wobble_from = flaws, angle
        self._offset = float(self._within(np.array([self.count], np.int64), share)[0] - angle)

    def angles_after(self, moved: Ints, angle: float) -> Floats:
        """The disc stands at `angle`: that, and where it must stand after each of these moves."""
        seen = self._within(self.count + np.cumsum(moved), self._share(angle))
        angles = seen
        for _ in range(_INVERTING_ROUNDS if self._wobble else 1):
            angles = angles + seen - self._seen(angles)
        return np.append(angle, angles)

    @property
    def error_counts(self) -> tuple[float, float]:
        """The least and the most by which an edge is out of its true place."""
        errors = self._edges - np.arange(5, dtype=float) - self._offset
        return float(errors.min() - self._wobble), float(errors.max() + self._wobble)

    def follow(self, time_ns: Ints, angle: Floats) -> Changes:
        """The edges of a disc that turns evenly from each of these angles to the next."""
        seen = self._seen(angle)
        past_first = seen - self._edges[0]
        lines = np.floor(past_first / 4) * 4  # in counts
        later_edges = self._edges[1:4] - self._edges[0]
        whole = lines.astype(np.int64) + later_edges.searchsorted(past_first - lines, "right")
        whole[0] = self.count
        crossed = differences(whole)
        cell = np.arange(len(crossed), dtype=np.intp).repeat(np.abs(crossed).astype(np.intp))
        if not len(cell):
            return NO_CHANGES
        moved = np.sign(crossed)[cell]
        counts = self.count + moved.cumsum()
        turned = differences(seen)
        turned[turned == 0] = 1
        share = (self._edge_at(counts + (moved < 0)) - seen[cell]) / turned[cell]
        into_ns = np.ceil(np.minimum(share, 1.0) * differences(time_ns)[cell])
        return self._lines(time_ns[cell] + np.maximum(into_ns, 1.0).astype(np.int64), counts)

    def move(self, time_ns: Ints, moved: Ints) -> Changes:
        """The lines, as the disc moves by so many counts at each of these times."""
        return self._lines(time_ns, self.count + moved.cumsum()) if len(moved) else NO_CHANGES

    def _lines(self, time_ns: Ints, counts: Ints) -> Changes:
        self.count, per_turn = int(counts[-1]), self._counts_per_turn
        counts = counts if self._wiring > 0 else -counts
        levels = LEVELS[counts & 3]
        levels[(counts - per_turn // 2) % per_turn < self._flaws.index_counts] |= ENC_Z
        return Changes(time_ns, levels)

    @property
    def _wobble(self) -> float:
        return self._flaws.eccentric * self._counts_per_turn / math.tau

    def _seen(self, angle: Floats) -> Floats:
        if not self._wobble:
            return angle + self._offset
        turns = (angle - self._wobble_from) / self._counts_per_turn
        return np.asarray(angle + self._offset + self._wobble * np.sin(math.tau * turns))

    def _share(self, angle: float) -> float:
        """How far through the present count that is."""
        begin, end = self._edge_at(self.count + np.arange(2, dtype=np.int64))
        return float((self._seen(np.array([angle], float))[0] - begin) / (end - begin))

    def _within(self, count: Ints, share: float) -> Floats:
        return (1 - share) * self._edge_at(count) + share * self._edge_at(count + 1)

    def _edge_at(self, count: Ints) -> Floats:
        return np.asarray((count & ~3) + self._edges[count & 3])
