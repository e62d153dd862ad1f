"""The encoder's lines and the board's pins, merged into one trace."""

from operator import is_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from els_sim.lathe.cable import Cable
from els_sim.lathe.spindle import SimSpindle
from els_sim.signals.arrays import behind
from els_sim.signals.decode import Ints
from els_sim.signals.trace import (
    DIR,
    ENC_A,
    ENC_B,
    LOCKED,
    NO_CHANGES,
    STEP,
    X_DIR,
    X_STEP,
    Changes,
)

_Levels = NDArray[Any]  # of 16 bits

_ENCODER, _BOARD = ENC_A | ENC_B, STEP | DIR | LOCKED | X_STEP | X_DIR
_SEEN_SHIFT = 7  # the lines as the board sees them ride above the wires' own bits
_SEEN = _ENCODER << _SEEN_SHIFT
_NO_FLIP = np.zeros(1, np.uint16)

# Tables, as one look-up is quicker than a mask, a shift and a cast: into merged levels, and out.
_ANY = np.arange(4 << _SEEN_SHIFT, dtype=np.uint16)
_AT_SOURCE, _AS_SEEN, _OF_BOARD = _ANY & _ENCODER, (_ANY & _ENCODER) << _SEEN_SHIFT, _ANY & _BOARD
_TRUE = (_ANY & (_BOARD | _ENCODER)).astype(np.uint8)
_ARRIVED = (_ANY & _BOARD | _ANY >> _SEEN_SHIFT).astype(np.uint8)


class Wires:
    def __init__(self, spindle: SimSpindle, cable: Cable) -> None:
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
        is_sound = len(self._true) == len(self._seen) and all(map(is_, self._true, self._seen))
        true = _take(self._true, now_ns)
        if is_sound:
            seen, self._seen = true, self._true.copy()
        else:
            seen = _take(self._seen, now_ns)
        if not (len(true.time_ns) or len(seen.time_ns) or len(board.time_ns)):
            return self._split(np.array([now_ns], np.int64), np.array([self._levels], np.uint16))
        if seen is true or np.array_equal(true.time_ns, seen.time_ns):  # the cable adds no rows
            both = _AT_SOURCE.take(true.levels) | _AS_SEEN.take(seen.levels)
            times, flips = [true.time_ns], [self._flips(both, _ENCODER | _SEEN)]
        else:
            times = [true.time_ns, seen.time_ns]
            flips = [
                self._flips(_AT_SOURCE.take(true.levels), _ENCODER),
                self._flips(_AS_SEEN.take(seen.levels), _SEEN),
            ]
        if len(board.time_ns):
            times.append(board.time_ns)
            flips.append(self._flips(_OF_BOARD.take(board.levels), _BOARD))
            stepped = (flips[-1] & (STEP | X_STEP)).nonzero()[0]
            if len(stepped):
                self.last_step_ns = int(board.time_ns[stepped[-1]])
        time_ns = np.concatenate([*times, [now_ns]])
        order = time_ns.argsort(kind="stable")
        flipped = np.concatenate([*flips, _NO_FLIP])[order]
        flipped[0] ^= self._levels
        time_ns, levels = time_ns[order], np.bitwise_xor.accumulate(flipped)
        self._levels = int(levels[-1])
        if time_ns[0] <= 0:
            first = time_ns.searchsorted(0, side="right") - 1  # one row for time 0
            time_ns, levels = time_ns[first:], levels[first:]
        return self._split(time_ns, levels)

    def _flips(self, levels: _Levels, wires: int) -> _Levels:
        levels = behind(self._levels & wires, levels)
        return levels[1:] ^ levels[:-1]

    @staticmethod
    def _split(time_ns: Ints, levels: _Levels) -> tuple[Changes, Changes]:
        return Changes(time_ns, _TRUE.take(levels)), Changes(time_ns, _ARRIVED.take(levels))


def _take(fetched: list[Changes], now_ns: int) -> Changes:
    """An engine fetches a little ahead; what is still to come stays in the list."""
    parts = [part for part in fetched if len(part.time_ns)]
    fetched.clear()
    if not parts:
        return NO_CHANGES
    edges = Changes.joined(parts)
    time_ns, levels = edges.time_ns, edges.levels
    if time_ns[-1] <= now_ns:
        return edges
    done = time_ns.searchsorted(now_ns, side="right")
    fetched.append(Changes(time_ns[done:], levels[done:]))
    return Changes(time_ns[:done], levels[:done])
