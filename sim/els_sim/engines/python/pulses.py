"""The pulse timers of firmware/els/board/pio.py, in time instead of cycles, and their pins."""

from bisect import bisect_left
from typing import Any

import numpy as np

from els.core1 import layout as f
from els.exact.clock import CYCLE_NS
from els.lathe.drive import Drive
from els.mailbox import motor
from els_sim.signals.trace import DIR, LOCKED, NO_CHANGES, STEP, X_DIR, Changes

LATENCY_NS = 1500  # about what the chip takes from an edge to its step
_LOW_UNIT_NS = motor.LOW_UNIT_CYCLES * CYCLE_NS
_LOW_OVERHEAD_NS = motor.LOW_OVERHEAD_CYCLES * CYCLE_NS
_TURN_UNIT_NS = motor.TURN_UNIT_CYCLES * CYCLE_NS
_DECAY_NS = 500_000  # the last queued pulse is out by then


class Outputs:
    """The step, dir and locked pins. They outlast a restart of the board."""

    def __init__(self, resting_levels: int) -> None:
        self._levels = resting_levels
        self.toggles: list[int] = [0]  # time_ns << 8 | the wires that flip; roughly in order

    def take(self, until_ns: int) -> Changes:
        if not self.toggles:
            return NO_CHANGES
        self.toggles.sort()
        done = bisect_left(self.toggles, (until_ns + 1) << 8)
        if not done:
            return NO_CHANGES
        toggles = np.array(self.toggles[:done], dtype=np.int64)
        del self.toggles[:done]
        flips = toggles.astype(np.uint8)
        flips[0] ^= self._levels
        levels = np.bitwise_xor.accumulate(flips)
        self._levels = int(levels[-1])
        return Changes(toggles >> 8, levels)

    def drop(self, time_ns: int) -> None:
        """The board loses power, and dir and locked go back to low."""
        self.toggles[:] = [t for t in self.toggles if t >> 8 <= time_ns or not t & LOCKED]
        levels = self._levels
        for toggle in self.toggles:
            levels ^= toggle & 0xFF
        self.toggles.append(time_ns << 8 | levels & LOCKED)
        self.toggles.append((time_ns + _DECAY_NS) << 8 | levels & (DIR | X_DIR))


class PulseTimer(list[int]):
    """Its PIO's registers, as the follower sees them: a write is a step. `clock` holds the time."""

    def __init__(self, outputs: Outputs, clock: list[int], shift: int, fifo_words: int) -> None:
        super().__init__([0] * 16)
        self._toggles, self._clock, self._fifo_words = outputs.toggles, clock, fifo_words
        self._step, self._dir = STEP << shift, DIR << shift
        self.is_heeded = True  # not while the driver is off
        self.room_ns = 0  # when the FIFO, if it is full, will take a word again
        self._direction = self._high_ns = self._free_ns = 0

    def configure(self, drive: Drive) -> None:
        self._high_ns = (motor.pulse_loops(drive) + motor.HIGH_OVERHEAD_CYCLES) * CYCLE_NS

    def make_room(self, now_ns: int) -> None:
        if self.room_ns <= now_ns:
            self.room_ns = 0
            list.__setitem__(self, f.FIFO_STATUS, 0)

    def __setitem__(self, register: Any, word: Any) -> None:
        now_ns = self._clock[0]
        rise_ns = now_ns + LATENCY_NS
        low_ns = (word >> 17) * _LOW_UNIT_NS + _LOW_OVERHEAD_NS
        if rise_ns < self._free_ns:
            rise_ns = self._free_ns
            room_ns = rise_ns - (self._fifo_words - 1) * (self._high_ns + low_ns)
            if room_ns > now_ns:
                self.room_ns = room_ns
                list.__setitem__(self, f.FIFO_STATUS, f.FIFO_FULL)
        if word & 1 != self._direction:
            self._direction = word & 1
            rise_ns += ((word >> 1 & 0xFF) + 1) * _TURN_UNIT_NS
            self._toggles.append(rise_ns << 8 | self._dir)
            rise_ns += ((word >> 9 & 0xFF) + 1) * _TURN_UNIT_NS
        fall_ns, wire = rise_ns + self._high_ns, self._step if self.is_heeded else 0
        self._toggles += (rise_ns << 8 | wire, fall_ns << 8 | wire)
        self._free_ns = fall_ns + low_ns
