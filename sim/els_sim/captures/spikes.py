"""Takes the spikes that the board's input filter ignores out of a capture's encoder lines.

The true edges keep their times. The python engine's model of the filter would delay each by the
phase of the board's own samples, which no capture shows, and so could put a count after its step.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from els_sim.signals.arrays import behind
from els_sim.signals.trace import ENC_A, ENC_B, NO_CHANGES, Changes

_BOTH = ENC_A | ENC_B


class SpikeFilter:
    """A level that lasts less than `shortest_ns` is left out."""

    def __init__(self, shortest_ns: float) -> None:
        self._shortest_ns = shortest_ns
        self._raw = self._clean = self._edges_dropped = 0  # the levels are the last row's

    @property
    def spikes(self) -> int:
        """In the last trace that was cleaned; one on both lines is two."""
        return self._edges_dropped // 2

    def clean(self, trace: Iterable[Changes]) -> Iterator[Changes]:
        """A row is held back until it is known how long its levels last."""
        held, has_begun, self._edges_dropped = NO_CHANGES, False, 0
        for changes in trace:
            rows = Changes.joined([held, changes])
            known = int(rows.time_ns.searchsorted(rows.time_ns[-1] - self._shortest_ns, "right"))
            if known:
                if not has_begun:
                    self._begin(rows)
                    has_begun = True
                yield self._clean_first(rows, known)
            held = Changes(rows.time_ns[known:], rows.levels[known:])
        if not has_begun:
            yield held
            return
        before = self._clean
        last = self._clean_first(held, len(held.levels))
        lines = behind(before, last.levels) & _BOTH
        for row in np.flatnonzero(lines[1:] ^ lines[:-1] == _BOTH)[:1]:  # it ends within a spike
            last.levels[row:] = last.levels[row:] & (0xFF ^ _BOTH) | lines[row]
        yield last

    def _begin(self, rows: Changes) -> None:
        """A capture that begins within a spike on both lines must not show a glitch."""
        early = rows.levels[: rows.time_ns.searchsorted(rows.time_ns[0] + self._shortest_ns)]
        changed = (early ^ early[0]) & _BOTH
        for row in np.flatnonzero(changed)[:1]:
            if changed[row] == _BOTH:
                early[:row] ^= _BOTH
        self._raw = self._clean = int(early[0])

    def _clean_first(self, rows: Changes, known: int) -> Changes:
        raw = behind(self._raw, rows.levels)
        changed, levels = raw[1:] ^ raw[:-1], rows.levels[:known].copy()
        for line in (ENC_A, ENC_B):
            edges = np.flatnonzero(changed & line)
            lasts = np.append(np.diff(rows.time_ns[edges]) >= self._shortest_ns, True)
            edges = edges[edges < known]
            steady = edges[lasts[: len(edges)]]
            if len(steady) < len(edges) or (self._raw ^ self._clean) & line:
                values = behind(self._clean & line, levels[steady] & line)
                stretches = np.diff(steady, prepend=0, append=known)
                levels = levels & (0xFF ^ line) | np.repeat(values, stretches.astype(np.intp))
                self._edges_dropped += len(edges) - int(np.count_nonzero(np.diff(values)))
        self._raw, self._clean = int(rows.levels[known - 1]), int(levels[-1])
        return Changes(rows.time_ns[:known], levels)
