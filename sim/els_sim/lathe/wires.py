"""The encoder's lines and the board's pins, merged into one trace."""

import numpy as np

from els_sim.lathe.cable import Cable
from els_sim.lathe.spindle import Spindle
from els_sim.signals.trace import DIR, ENC_A, ENC_B, LOCKED, STEP, X_DIR, X_STEP, Changes

_ENCODER, _BOARD = ENC_A | ENC_B, STEP | DIR | LOCKED | X_STEP | X_DIR
_SEEN_SHIFT = 7  # the lines as the board sees them ride above the wires' own bits


class Wires:
    def __init__(self, spindle: Spindle, cable: Cable) -> None:
        self._spindle, self._cable = spindle, cable
        start = Changes(np.zeros(1, np.int64), np.zeros(1, np.uint8))
        self._true, self._seen = [start], [start]
        self._levels = self.last_step_ns = 0

    @property
    def locked(self) -> bool:
        return bool(self._levels & LOCKED)

    def edges_until(self, time_ns: int) -> Changes:
        """An engine's `Encoder`."""
        self._true.append(self._spindle.edges_until(time_ns))
        self._seen.append(self._cable.carry(self._true[-1], time_ns))
        return self._seen[-1]

    def take(self, board: Changes, now_ns: int) -> tuple[Changes, Changes]:
        """The trace up to now: with the encoder's lines as they left it, and as they arrived."""
        true, seen = _take(self._true, now_ns), _take(self._seen, now_ns)
        sources = (
            (true.time_ns, true.levels, _ENCODER),
            (seen.time_ns, seen.levels.astype(np.uint16) << _SEEN_SHIFT, _ENCODER << _SEEN_SHIFT),
            (board.time_ns, board.levels, _BOARD),
        )
        times, flips = [], []
        for time_ns, levels, wires in sources:
            levels = np.concatenate(([self._levels], levels)).astype(np.uint16) & np.uint16(wires)
            times.append(time_ns)
            flips.append(levels[1:] ^ levels[:-1])
        if np.array_equal(times[0], times[1]):  # a sound cable adds no rows
            times[:2], flips[:2] = times[:1], [flips[0] | flips[1]]
        stepped = board.time_ns[flips[-1] & (STEP | X_STEP) != 0]
        if len(stepped):
            self.last_step_ns = int(stepped[-1])
        time_ns = np.concatenate([*times, [now_ns]])
        order = np.argsort(time_ns, kind="stable")
        flipped = np.concatenate([*flips, np.zeros(1, np.uint16)])[order]
        time_ns, levels = (
            time_ns[order],
            np.bitwise_xor.accumulate(flipped) ^ np.uint16(self._levels),
        )
        self._levels = int(levels[-1])
        first = max(np.searchsorted(time_ns, 0, side="right") - 1, 0)  # one row for time 0
        time_ns, levels = time_ns[first:], levels[first:]
        arrived = (levels & _BOARD | levels >> _SEEN_SHIFT).astype(np.uint8)
        at_source = (levels & (_BOARD | _ENCODER)).astype(np.uint8)
        return Changes(time_ns, at_source), Changes(time_ns, arrived)


def _take(fetched: list[Changes], now_ns: int) -> Changes:
    """An engine fetches a little ahead; what is still to come stays in the list."""
    edges = Changes.joined(fetched)
    time_ns, levels = edges.time_ns, edges.levels
    done = np.searchsorted(time_ns, now_ns, side="right")
    fetched[:] = [Changes(time_ns[done:], levels[done:])]
    return Changes(time_ns[:done], levels[:done])
