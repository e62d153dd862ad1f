"""What the wires do to the signals on their way to the board: spikes, and a broken core."""

import math
from dataclasses import dataclass

import numpy as np

from els_sim.signals.arrays import behind
from els_sim.signals.decode import Ints
from els_sim.signals.trace import ENC_A, ENC_B, ENC_Z, SPIKE_ALARM, SPIKE_ESTOP, Changes

LINES = {
    "a": ENC_A,
    "b": ENC_B,
    "both": ENC_A | ENC_B,
    "index": ENC_Z,
    "estop": SPIKE_ESTOP,
    "alarm": SPIKE_ALARM,
}
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread evenly, and never repeat


@dataclass(frozen=True)
class _Spikes:
    """One in each period, each a little early or late, so that they meet every phase."""

    from_ns: int
    width_ns: int
    period_ns: int

    def edges_ns(self, after_ns: int, until_ns: int) -> Ints:
        first, last = ((ns - self.from_ns) // self.period_ns for ns in (after_ns, until_ns))
        numbers = np.arange(max(first - 1, 0), last + 1, dtype=np.int64)
        late_ns = numbers * _GOLDEN % 1 * (self.period_ns - self.width_ns) / 2
        begins_ns = self.from_ns + 1 + numbers * self.period_ns + late_ns.astype(np.int64)
        edges_ns = np.column_stack((begins_ns, begins_ns + self.width_ns)).ravel()
        return edges_ns[(edges_ns > after_ns) & (edges_ns <= until_ns)]


class Cable:
    """A change takes effect where the signals carried so far end."""

    def __init__(self) -> None:
        self.dead_lines = 0  # these keep the level that they last had
        self._spikes: dict[int, _Spikes] = {}  # by the lines that they invert
        self._inverting: set[int] = set()
        self._now_ns = self._sound = self._levels = 0

    def add_noise(self, lines: int, width_ns: int, period_ns: int) -> None:
        self._inverting.discard(lines)
        self._spikes[lines] = _Spikes(self._now_ns, width_ns, period_ns)

    def end_noise(self) -> None:
        self._spikes, self._inverting = {}, set()

    def carry(self, edges: Changes, until_ns: int) -> Changes:
        """What reaches the board, given the encoder's own edges up to `until_ns`."""
        if until_ns <= self._now_ns:
            return edges
        after_ns, self._now_ns = self._now_ns, until_ns
        if self._levels == self._sound and not (self._spikes or self.dead_lines):
            if len(edges.levels):
                self._levels = self._sound = int(edges.levels[-1])
            return edges
        sound = behind(self._sound, edges.levels)
        sound = sound & np.uint8(0xFF ^ self.dead_lines) | np.uint8(self._sound & self.dead_lines)
        self._sound = int(sound[-1])
        first = int(sound[0])
        times, flips = [np.array([after_ns + 1], np.int64), edges.time_ns], [sound[1:] ^ sound[:-1]]
        for lines, spikes in self._spikes.items():
            first ^= lines * (lines in self._inverting)
            times.append(spikes.edges_ns(after_ns, until_ns))
            flips.append(np.full(len(times[-1]), lines, np.uint8))
            if len(times[-1]) % 2:
                self._inverting ^= {lines}
        time_ns = np.concatenate(times)
        order = np.argsort(time_ns, kind="stable")
        levels = np.bitwise_xor.accumulate(
            np.concatenate([np.array([first], np.uint8), *flips])[order]
        )
        last = np.append(np.diff(time_ns[order]) > 0, True)  # of the rows at one time
        time_ns, levels = time_ns[order][last], levels[last]
        changed = levels != np.append(self._levels, levels[:-1])
        self._levels = int(levels[-1])
        return Changes(time_ns[changed], levels[changed])
