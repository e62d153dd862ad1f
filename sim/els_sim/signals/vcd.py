"""Writes a trace as a Value Change Dump, for PulseView, GTKWave and `els verify`."""

import functools
from collections import deque
from operator import itemgetter
from typing import BinaryIO

import numpy as np

from els import __version__
from els_sim.signals.decode import Ints, with_previous
from els_sim.signals.trace import CAPTURED_WIRES, WIRES, Changes

_CODES = dict(zip(CAPTURED_WIRES.values(), "abcdejk", strict=True))


@functools.cache
def _lines(wires: int) -> list[str]:
    """By changed wires · (`wires` + 1) + levels."""
    return [
        "".join(
            f"{int(bool(levels & wire))}{code}\n" for wire, code in _CODES.items() if changed & wire
        )
        for changed in range(wires + 1)
        for levels in range(wires + 1)
    ]


class VcdWriter:
    """A probe that streams to disk. The first row's levels are given at time 0.

    `sensors` are more wires, by name and bit. They begin low, and `sense` tells of their edges.
    """

    def __init__(
        self, file: BinaryIO, sensors: dict[str, int] | None = None, cross_slide: bool = False
    ) -> None:
        wires = CAPTURED_WIRES if cross_slide else WIRES
        self._wires = sum(wires.values())
        self._sensor_codes = dict(zip((sensors or {}).values(), "fghi", strict=False))
        self._sensed: deque[tuple[int, str]] = deque()
        self._sensor_levels = 0
        codes = [*map(_CODES.get, wires.values()), *self._sensor_codes.values()]
        names = zip(codes, [*wires, *(sensors or {})], strict=True)
        self._file = file
        self._levels: int | None = None
        self._stamped_ns = self._end_ns = 0
        self._write(
            f"$version leadscrew {__version__} $end\n$timescale 1 ns $end\n$scope module els $end\n"
            + "".join(f"$var wire 1 {code} {name} $end\n" for code, name in names)
            + "$upscope $end\n$enddefinitions $end\n"
        )

    def sense(self, rows: list[tuple[int, int]]) -> None:
        """Times and levels, before `feed` comes to them."""
        for time_ns, levels in rows:
            changed, self._sensor_levels = levels ^ self._sensor_levels, levels
            self._sensed.extend(
                (time_ns, f"{int(bool(levels & wire))}{code}\n")
                for wire, code in self._sensor_codes.items()
                if changed & wire
            )

    def feed(self, changes: Changes) -> None:
        if not len(changes.time_ns):
            return
        wires, texts = self._wires, _lines(self._wires)
        levels = with_previous(changes.levels, self._levels).astype(np.intp) & wires
        if self._levels is None:
            low = "".join(f"0{code}\n" for code in self._sensor_codes.values())
            self._write(f"#0\n$dumpvars\n{texts[wires * (wires + 1) + levels[0]]}{low}$end\n")
        self._levels, self._end_ns = int(levels[-1]), int(changes.time_ns[-1])
        changed = levels[1:] ^ levels[:-1]
        rows = np.flatnonzero(changed)
        lines = [texts[line] for line in (changed * (wires + 1) + levels[1:])[rows].tolist()]
        time_ns = changes.time_ns[rows]
        if self._sensed and self._sensed[0][0] <= self._end_ns:
            time_ns, lines = self._with_sensed(time_ns, lines)
        if not lines:
            return
        later = np.diff(time_ns, prepend=self._stamped_ns) > 0
        self._stamped_ns = int(time_ns[-1])
        entries = zip(later.tolist(), time_ns.tolist(), lines, strict=True)
        self._write("".join([f"#{ns}\n{line}" if new else line for new, ns, line in entries]))

    def _with_sensed(self, time_ns: Ints, lines: list[str]) -> tuple[Ints, list[str]]:
        entries = list(zip(time_ns.tolist(), lines, strict=True))
        while self._sensed and self._sensed[0][0] <= self._end_ns:
            entries.append(self._sensed.popleft())
        entries.sort(key=itemgetter(0))
        return np.array([ns for ns, _ in entries], np.int64), [line for _, line in entries]

    def finish(self) -> None:
        if self._end_ns > self._stamped_ns:
            self._write(f"#{self._end_ns}\n")
        self._file.flush()

    def _write(self, text: str) -> None:
        self._file.write(text.encode("ascii"))
