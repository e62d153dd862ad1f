"""A capture file, whatever its format, as a trace."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from els_sim.captures import channels, source
from els_sim.captures.dump import Dump
from els_sim.captures.sigrok import SigrokFile
from els_sim.captures.source import Progress, Source, bad
from els_sim.captures.spikes import SpikeFilter
from els_sim.captures.table import Table
from els_sim.signals.trace import CAPTURED_WIRES, Changes

_ROUNDING_NS = 3  # times are rounded to 1 ns, so intervals this close are the same


def _unseen(share: float) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True)
class Capture:
    """Iterate over it for its `Changes`, as often as needed; damage further in is refused then."""

    path: Path
    names: dict[str, str]  # wire -> channel
    guessed: bool  # by the channels' behaviour, which cannot tell enc_a from enc_b
    _source: Source
    _channels: dict[str, int]
    _spike_filter: SpikeFilter | None = None

    @property
    def wires(self) -> int:
        return sum(CAPTURED_WIRES[wire] for wire in self._channels)

    @property
    def timed(self) -> bool:
        """If not, a trace's times are the numbers of its samples."""
        return self._source.timed

    @property
    def stated_sample_ns(self) -> float:
        """0 if the file does not say."""
        return float(self._source.sample_ns or 0)

    @property
    def left_out(self) -> list[str]:
        return channels.left_out(self._source.names, self._channels)

    @property
    def spikes(self) -> int:
        """How many a `filtered` capture left out, as it was last read."""
        return self._spike_filter.spikes if self._spike_filter else 0

    def __iter__(self) -> Iterator[Changes]:
        return self.changes()

    def filtered(self, filter_ns: int) -> "Capture":
        """Without the encoder's spikes that may be shorter than that; sampling can add a sample."""
        if not (filter_ns and self.timed):
            return self
        return replace(self, _spike_filter=SpikeFilter(filter_ns + self.sample_ns()))

    def changes(self, progress: Progress = _unseen) -> Iterator[Changes]:
        rows = self._rows(progress)
        return self._spike_filter.clean(rows) if self._spike_filter else rows

    def _rows(self, progress: Progress) -> Iterator[Changes]:
        bits = [CAPTURED_WIRES[wire] for wire in self._channels]
        as_wires = np.array(
            [sum(bit for k, bit in enumerate(bits) if n >> k & 1) for n in range(2 ** len(bits))],
            np.uint8,
        )
        begin_ns = None
        for time_ns, levels in self._source.rows(list(self._channels.values()), progress):
            if len(levels):
                begin_ns = time_ns[0] if begin_ns is None else begin_ns
                kept = np.ones(len(levels), bool)
                kept[1:-1] = levels[1:-1] != levels[:-2]
                yield Changes(time_ns[kept] - begin_ns, as_wires[levels[kept]])
        if begin_ns is None:
            raise bad(self.path, "it holds no samples; capture again")

    def sample_ns(self) -> float:
        """The sample period: as the file states it, else as its first edges show."""
        if self.stated_sample_ns:
            return self.stated_sample_ns
        intervals_ns = np.unique(np.diff(next(self._rows(_unseen)).time_ns[:-1], prepend=0)[2:])
        spacings_ns = np.diff(intervals_ns, prepend=0)
        spacings_ns = spacings_ns[spacings_ns >= _ROUNDING_NS]
        if not len(spacings_ns):
            return 0
        period_ns = int(spacings_ns.min())
        periods = np.rint(spacings_ns / period_ns)
        on_grid = np.abs(spacings_ns - periods * period_ns) <= _ROUNDING_NS * (periods + 1)
        return period_ns + _ROUNDING_NS - 1 if on_grid.all() else 0


def read(
    path: Path | str, mapping: Mapping[str, str] | None = None, progress: Progress = _unseen
) -> Capture:
    """Open a capture. `mapping` gives the channel for some wires, as in {"step": "5"}."""
    path = Path(path)
    opened = _open(path)
    if not opened.names:
        raise bad(path, "it has no one-bit channels; export the digital channels, each on its own")
    named = channels.sampled(opened, mapping or {}, path)
    chosen = named or channels.by_behaviour(opened, path, progress)
    names = {wire: opened.names[channel] for wire, channel in chosen.items()}
    return Capture(path, names, not named, opened, chosen)


def _open(path: Path) -> Source:
    """By what is in the file, whatever its name."""
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise bad(path, "it is a pipe or a device; save the capture as a file")
    head = source.head_of(path)
    if not head:
        raise bad(path, "it is empty; capture again")
    if head.startswith(b"PK"):
        return SigrokFile(path)
    source.check_size(path, path.stat().st_size)
    text = next(source.text_blocks(path))[1]
    if re.search(r"(?i)\$(var|timescale|scope|enddefinitions)\s", text):
        return Dump(path)
    return Table(path)
