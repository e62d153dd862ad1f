"""From levels to motion: what a counter and a stepper driver make of the wires."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from els.lathe.drive import Drive
from els_sim.signals.trace import DIR, ENC_A, ENC_B, STEP, Changes

Ints = NDArray[np.int64]

PHASE = np.array([0, 1, 3, 2], np.uint8)  # by B·2 + A; forward is A,B = 00, 10, 11, 01
_COUNT = np.array([0, 1, 0, -1], np.int64)  # by change of phase
_GLITCH = 2  # both lines at once: two counts, and no telling which way


def with_previous(levels: NDArray[np.uint8], previous: int | None) -> NDArray[np.uint8]:
    """The levels behind those that stood before them. A trace's first row is no edge."""
    return np.concatenate((levels[:1] if previous is None else [previous], levels)).astype(np.uint8)


class Quadrature:
    """Counts every edge of the encoder's two lines."""

    def __init__(self) -> None:
        self.forward = self.backward = self.glitches = 0
        self.first_glitch_ns: int | None = None
        self._levels: int | None = None

    @property
    def count(self) -> int:
        return self.forward - self.backward

    def decode(self, changes: Changes, lathe: Drive | None) -> tuple[NDArray[np.intp], Ints]:
        """The rows at which the count changes, and the count after each."""
        phase = PHASE.take(with_previous(changes.levels, self._levels) & (ENC_A | ENC_B))
        self._levels = int(changes.levels[-1])
        turn = np.diff(phase) & 3
        if (glitched := turn == _GLITCH).any():
            self.glitches += int(glitched.sum())
            if self.first_glitch_ns is None:
                self.first_glitch_ns = int(changes.time_ns[glitched.argmax()])
        rows = np.flatnonzero((turn & 1).view(bool))
        moves = _COUNT.take(turn[rows])
        if lathe and lathe.invert_encoder:
            moves = -moves
        counts = self.count + np.cumsum(moves)
        forward = int(np.count_nonzero(moves > 0))
        self.forward += forward
        self.backward += len(moves) - forward
        return rows, counts


@dataclass(frozen=True)
class Steps:
    """The steps in a stretch of a trace, with the other edges that a driver times."""

    rows: NDArray[np.intp]
    time_ns: Ints
    position: Ints  # of the motor, after each step
    pulse_end_ns: Ints
    dir_change_ns: Ints


class StepDir:
    """Counts the leading edges of `step`, the way that `dir` says."""

    def __init__(self) -> None:
        self.forward = self.backward = 0
        self._levels: int | None = None

    @property
    def position(self) -> int:
        return self.forward - self.backward

    def decode(self, changes: Changes, lathe: Drive | None) -> Steps:
        levels = with_previous(changes.levels, self._levels)
        self._levels = int(changes.levels[-1])
        if lathe:
            levels ^= STEP * lathe.invert_step | DIR * lathe.invert_dir
        pulse, plus = (levels & STEP) != 0, (levels & DIR) != 0
        rows = np.flatnonzero(pulse[1:] > pulse[:-1])
        toward_tailstock = plus[1:][rows]
        position = self.position + np.cumsum(2 * toward_tailstock.astype(np.int64) - 1)
        forward = int(np.count_nonzero(toward_tailstock))
        self.forward += forward
        self.backward += len(rows) - forward
        time_ns = changes.time_ns
        ends = np.flatnonzero(pulse[1:] < pulse[:-1])
        turns = np.flatnonzero(plus[1:] != plus[:-1])
        return Steps(rows, time_ns[rows], position, time_ns[ends], time_ns[turns])
