"""Where a job must stop for core 0: for the spindle, a dwell, a pause, and at its first point."""

import math

import numpy as np

from els.tables import records as r
from els_job.moves import CUTS, DWELL, PAUSE, RAPID, THREAD, Move
from els_job.passes import USUAL_RPM

Gate = tuple[int, ...]  # its kind, its line, and its words

_STEADYING_S = 0.15  # for which the board watches the spindle before a cut


def _kind(move: Move, keyway: bool) -> int:
    if move.kind == THREAD:
        return r.THREAD
    if move.kind not in CUTS:
        return r.RAPID
    if move.per_turn_mm:
        return r.PER_TURN
    return r.KEYWAY if keyway and not move.spindle.way else r.PER_MINUTE


class Stretches:
    """Of the moves from `first` on, which ends on the first point, and is number 0 here.

    `gates` come before the move of their number. The tool need not stop between moves that share
    a number in `runs`; and if they share one in `alike`, they have one feed too.
    """

    def __init__(self, moves: list[Move], first: int, keyway: bool) -> None:
        self.gates: dict[int, list[Gate]] = {}
        self.waiting_s = 0.0
        self._asked: tuple[int, int] | None = None  # of the spindle
        self._was_on = False
        kinds = [_kind(move, keyway) for move in moves]
        for at, move in enumerate(moves):
            # A thread has ended by the time that the spindle matters again.
            leaves_a_thread = at > 0 and move.kind == RAPID and moves[at - 1].kind == THREAD
            if not leaves_a_thread:
                self._add_gates(max(0, at - first), move, kinds[at])
            if at == first:
                self.gates.setdefault(0, []).append((r.ENTER, move.line))

        moves = moves[first:]
        self.kinds = np.array(kinds[first:], np.int64)
        rpm = np.array([float(move.spindle.rpm or USUAL_RPM) for move in moves])
        feeds = np.array([float(move.per_turn_mm or move.per_minute_mm or 0) for move in moves])
        is_per_turn = self.kinds == r.PER_TURN
        self.rated_mm_s = np.where(feeds, feeds * np.where(is_per_turn, r.RATE_RPM, 1) / 60, np.inf)
        self.feed_mm_s = np.where(feeds, feeds * np.where(is_per_turn, rpm, 1) / 60, np.inf)
        breaks = np.diff(self.kinds, prepend=-1) != 0
        breaks[[number for number in self.gates if number < len(moves)]] = True
        self.runs = breaks.cumsum()
        self.alike = (breaks | (np.diff(feeds, prepend=0) != 0)).cumsum()

    def _add_gates(self, number: int, move: Move, kind: int) -> None:
        way, rpm = move.spindle.way, math.ceil(move.spindle.rpm or 0)
        wanted: tuple[int, int] | None = (way, rpm) if way else None
        if kind == r.KEYWAY:
            wanted = r.AT_REST, 0
        elif move.kind in CUTS and not way:
            wanted = int(kind == r.THREAD), rpm
        gates: list[Gate] = []
        if wanted and wanted != self._asked and move.kind != PAUSE:
            gates.append((r.SPINDLE, move.line, *wanted))
            self._asked = wanted
            self.waiting_s += _STEADYING_S
        elif self._was_on and not wanted:
            self._asked = None  # it was stopped, so the next M3 is waited for
        self._was_on = bool(way)
        if move.kind == DWELL:
            gates.append((r.DWELL, move.line, math.ceil((move.dwell_s or 0) * 1000)))
            self.waiting_s += float(move.dwell_s or 0)
        elif move.kind == PAUSE:
            gates.append((r.PAUSE, move.line))
        if gates:
            self.gates.setdefault(number, []).extend(gates)
