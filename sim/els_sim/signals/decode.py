"""From levels to motion: what a counter and a stepper driver make of the wires."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from els.lathe.drive import Drive
from els_sim.signals.arrays import behind, differences
from els_sim.signals.trace import DIR, ENC_A, ENC_B, STEP, Changes

Ints = NDArray[np.int64]
NO_INTS: Ints = np.zeros(0, np.int64)

PHASE = np.array([0, 1, 3, 2], np.uint8)  # by B·2 + A; forward is A,B = 00, 10, 11, 01
LEVELS = np.array([0, ENC_A, ENC_A | ENC_B, ENC_B], np.uint8)  # by the count's phase
_COUNT = np.array([0, 1, 0, -1], np.int64)  # by change of phase
_WAYS = np.array([1 if levels & DIR else -1 for levels in range(256)], np.int64)
_GLITCH = 2  # both lines at once: two counts, and no telling which way


def with_previous(levels: NDArray[np.uint8], previous: int | None) -> NDArray[np.uint8]:
    """The levels behind those that stood before them. A trace's first row is no edge."""
    if previous is None:
        return np.concatenate((levels[:1], levels)).astype(np.uint8)
    return behind(previous, levels).astype(np.uint8, copy=False)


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
        turn = differences(phase) & 3
        rows = (turn & 1).view(bool).nonzero()[0]
        if np.count_nonzero(turn) > len(rows):
            glitched = turn == _GLITCH
            self.glitches += int(glitched.sum())
            if self.first_glitch_ns is None:
                self.first_glitch_ns = int(changes.time_ns[glitched.argmax()])
        if not len(rows):
            return rows, NO_INTS
        moves = _COUNT.take(turn[rows])
        if lathe and lathe.invert_encoder:
            moves = -moves
        counts = self.count + moves.cumsum()
        forward = (len(moves) + int(counts[-1]) - self.count) // 2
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
        levels = self._true_levels(changes, lathe)
        pulse, plus, time_ns = levels & STEP, levels & DIR, changes.time_ns
        rows, position = self._count(levels, pulse)
        ends, turns = (pulse[1:] < pulse[:-1]).nonzero()[0], (plus[1:] != plus[:-1]).nonzero()[0]
        return Steps(rows, time_ns[rows], position, time_ns[ends], time_ns[turns])

    def positions(self, changes: Changes, lathe: Drive | None) -> tuple[Ints, Ints]:
        """As `decode`, but only the time of each step and the position after it."""
        levels = self._true_levels(changes, lathe)
        rows, position = self._count(levels, levels & STEP)
        return changes.time_ns[rows], position

    def _true_levels(self, changes: Changes, lathe: Drive | None) -> NDArray[np.uint8]:
        levels = with_previous(changes.levels, self._levels)
        self._levels = int(changes.levels[-1])
        if lathe and (inverted := STEP * lathe.invert_step | DIR * lathe.invert_dir):
            levels ^= inverted
        return levels

    def _count(
        self, levels: NDArray[np.uint8], pulse: NDArray[Any]
    ) -> tuple[NDArray[np.intp], Ints]:
        rows = (pulse[1:] > pulse[:-1]).nonzero()[0]
        if not len(rows):
            return rows, NO_INTS
        before = self.position
        position = before + _WAYS.take(levels[1:][rows]).cumsum()
        forward = (len(rows) + int(position[-1]) - before) // 2
        self.forward += forward
        self.backward += len(rows) - forward
        return rows, position
