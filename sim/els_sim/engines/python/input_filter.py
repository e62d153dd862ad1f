"""The counter and the index watcher of els/board/pio.py, in a few operations for each edge.

The filtered programs are followed to the cycle; test_filter.py holds this file against
the real ones. Time 0 is a moment at which both take a sample.
"""

from dataclasses import dataclass

import numpy as np

from els.exact.clock import CYCLE_NS
from els.lathe import quadrature
from els_sim.signals.arrays import behind, differences
from els_sim.signals.decode import NO_INTS, PHASE, Ints
from els_sim.signals.trace import ENC_A, ENC_B, ENC_Z, Changes

_SYNCHRONISER_NS = 2 * CYCLE_NS  # from a pad to the PIO
_DMA_NS = 40  # from a push to the mailbox

_SAMPLES = 17
# In cycles of the divided clock.
_LOOK = 4  # between samples, until they agree
_SPAN = (_SAMPLES - 1) * _LOOK
_IDLE = 11  # between samples, while they agree with the count
_PUSH_TO_SAMPLE = 4
# From the sample that moves the count to the next: by the old phase, and by the change of phase.
_LAPS = ((0, 17, 19, 15), (0, 17, 18, 15), (0, 17, 16, 15), (0, 17, 17, 14))
_ROOMY = _SPAN + 2 * _IDLE + 19  # after so long, the counter is idle again
_MOVES = ((0, 1, 1, -1),) * 2 + ((0, 1, -1, -1),) * 2  # a glitch moves once, and then again
_UNFILTERED_MOVES = np.array([0, 1, 0, -1], np.int64)
_GLITCH = 2
# By 4 x the old phase + the change of phase.
_LAP_BY_TURN, _MOVE_BY_TURN = np.array([_LAPS, _MOVES], np.int64).reshape(2, -1)
_IS_GLITCH = np.arange(16, dtype=np.int64) & 3 == _GLITCH
_PHASES = PHASE[np.arange(256, dtype=np.int64) & (ENC_A | ENC_B)].astype(np.int64)  # by the levels
_PHASE_OF: list[int] = _PHASES.tolist()
_FEWEST_FOR_NUMPY = 48
# From the index watcher's last sample of a kind, to its push and to its next sample.
_LOW_TO_HIGH, _HIGH_TO_PUSH, _HIGH_TO_LOW = 5, 36, 38


@dataclass(frozen=True)
class Counted:
    """What reaches the mailbox, and when. Some of it may lie a little beyond the time asked for."""

    time_ns: Ints
    moves: Ints  # of the count
    glitch_ns: list[int]
    index_ns: list[int]


_NOTHING = Counted(NO_INTS, NO_INTS, [], [])


class _Counter:
    def __init__(self, cycle_ns: int, sample_ns: int, phase: int) -> None:
        self.cycle_ns, self._sample_ns = cycle_ns, sample_ns
        self._phase = self._sampled = phase  # the count's, and the last sample's
        self._alike = _SAMPLES  # samples in a row
        self.time_ns: list[int] = []
        self.turns: list[int] = []  # 4 x the old phase + the change of phase

    def hold(self, phase: int, until_ns: int) -> None:
        """Take the samples before `until_ns`, all of which find the lines at `phase`."""
        sample_ns, cycle_ns = self._sample_ns, self.cycle_ns
        if sample_ns >= until_ns:
            return
        if phase != self._sampled:
            self._sampled, self._alike = phase, 0
        if self._alike < _SAMPLES - 1:
            looks = _SAMPLES - 1 - self._alike
            if sample_ns + looks * _LOOK * cycle_ns > until_ns:
                looks = -((sample_ns - until_ns) // (_LOOK * cycle_ns))
            self._alike += looks
            sample_ns += looks * _LOOK * cycle_ns
        while sample_ns < until_ns and phase != self._phase:
            turn = (phase - self._phase) & 3
            sample_ns += _LAPS[self._phase][turn] * cycle_ns
            self.time_ns.append(sample_ns - _PUSH_TO_SAMPLE * cycle_ns)
            self.turns.append(4 * self._phase + turn)
            self._phase = (self._phase + _MOVES[self._phase][turn]) & 3
        if sample_ns < until_ns:
            sample_ns = until_ns + (sample_ns - until_ns) % (_IDLE * cycle_ns)
        self._sample_ns = sample_ns

    def pushes(self) -> tuple[Ints, Ints]:
        return np.array(self.time_ns, np.int64), np.array(self.turns, np.int64)

    def is_idle_at(self, time_ns: int, phase: int) -> bool:
        settled = self._alike >= _SAMPLES - 1 and self._phase == self._sampled == phase
        return settled and self._sample_ns < time_ns + _IDLE * self.cycle_ns

    def count_roomy(self, edge_ns: Ints, phases: Ints) -> tuple[Ints, Ints]:
        """As `hold`, for single counts that each find the counter idle: the pushes and turns.

        Each shifts the idle samples by the same time wherever it falls, so the shifts add up.
        """
        old = behind(self._phase, phases[:-1])
        turns = 4 * old + ((phases - old) & 3)
        busy_ns = ((_SPAN + _LAP_BY_TURN) * self.cycle_ns)[turns]
        idle_ns = self._sample_ns + busy_ns.cumsum() - busy_ns
        next_ns = edge_ns + (idle_ns - edge_ns) % (_IDLE * self.cycle_ns) + busy_ns
        self._sample_ns, self._phase = int(next_ns[-1]), int(phases[-1])
        self._sampled = self._phase
        return next_ns - _PUSH_TO_SAMPLE * self.cycle_ns, turns


class _Index:
    def __init__(self, cycle_ns: int, sample_ns: int) -> None:
        self.cycle_ns, self._sample_ns = cycle_ns, sample_ns
        self._awaits_high, self._alike = False, 0

    def hold(self, high: bool, until_ns: int) -> list[int]:
        """Take the samples before `until_ns`. Gives the push that they lead to, if they do."""
        pushes, look_ns = [], _LOOK * self.cycle_ns
        while self._sample_ns < until_ns:
            looks = -((self._sample_ns - until_ns) // look_ns)
            wanted = high == self._awaits_high
            if not wanted or self._alike + looks < _SAMPLES:
                self._alike = self._alike + looks if wanted else 0
                self._sample_ns += looks * look_ns
                break
            last_ns = self._sample_ns + (_SAMPLES - 1 - self._alike) * look_ns
            if high:
                pushes.append(last_ns + _HIGH_TO_PUSH * self.cycle_ns)
            self._sample_ns = last_ns + (_HIGH_TO_LOW if high else _LOW_TO_HIGH) * self.cycle_ns
            self._awaits_high, self._alike = not high, 0
        return pushes


class InputFilter:
    """Off until `set_length`, and then a count comes with its edge. The lines begin low."""

    def __init__(self) -> None:
        self.length_ns = self.levels = self._until_ns = 0
        self._counter, self._index = _Counter(0, 0, 0), _Index(0, 0)

    def set_length(self, length_ns: int) -> None:
        """From the end of what it has been fed."""
        cycle_ns = length_ns // quadrature.FILTER_STEP_NS * CYCLE_NS
        if not self.length_ns:
            phase = int(PHASE[self.levels & (ENC_A | ENC_B)])
            self._counter = _Counter(cycle_ns, self._until_ns, phase)
            self._index = _Index(cycle_ns, self._until_ns)
        self.length_ns, self._counter.cycle_ns, self._index.cycle_ns = length_ns, cycle_ns, cycle_ns

    def feed(self, edges: Changes, until_ns: int) -> Counted:
        """`edges` are all those since the last call, up to and including `until_ns`."""
        if self.length_ns and len(edges.levels) < _FEWEST_FOR_NUMPY:
            return self._feed_singly(edges, until_ns)
        levels = behind(self.levels, edges.levels)
        self.levels, self._until_ns = int(levels[-1]), until_ns
        phases, highs = _PHASES.take(levels), levels & ENC_Z != 0
        if not self.length_ns:
            turns = np.diff(phases) & 3
            return Counted(
                edges.time_ns[turns != 0],
                _UNFILTERED_MOVES[turns[turns != 0]],
                edges.time_ns[turns == _GLITCH].tolist(),
                edges.time_ns[highs[1:] & ~highs[:-1]].tolist(),
            )
        seen_ns = np.concatenate((edges.time_ns, [until_ns + 1])) + _SYNCHRONISER_NS
        push_ns, turns = self._count(*_stretches(phases, seen_ns))
        highs, end_ns = _stretches(highs, seen_ns)
        pushes = [
            time_ns
            for high, ends_ns in zip(highs.tolist(), end_ns.tolist(), strict=True)
            for time_ns in self._index.hold(high, ends_ns)
        ]
        return _counted(push_ns, turns, pushes)

    def _feed_singly(self, edges: Changes, until_ns: int) -> Counted:
        counter, index, levels = self._counter, self._index, self.levels
        counter.time_ns, counter.turns, pushes = [], [], []
        for time_ns, after in zip(edges.time_ns.tolist(), edges.levels.tolist(), strict=True):
            if (levels ^ after) & (ENC_A | ENC_B):
                counter.hold(_PHASE_OF[levels], time_ns + _SYNCHRONISER_NS)
            if (levels ^ after) & ENC_Z:
                pushes += index.hold(levels & ENC_Z != 0, time_ns + _SYNCHRONISER_NS)
            levels = after
        self.levels, self._until_ns = levels, until_ns
        counter.hold(_PHASE_OF[levels], until_ns + 1 + _SYNCHRONISER_NS)
        pushes += index.hold(levels & ENC_Z != 0, until_ns + 1 + _SYNCHRONISER_NS)
        if not (counter.turns or pushes):
            return _NOTHING
        return _counted(*counter.pushes(), pushes)

    def _count(self, phases: Ints, end_ns: Ints) -> tuple[Ints, Ints]:
        counter, parts = self._counter, []
        done = 0
        if len(phases) > _FEWEST_FOR_NUMPY:
            # The first two stretches see out what the last call left, and the last may be short.
            parts.append(self._count_singly(phases[:2], end_ns[:2]))
            done = 2
            roomy = differences(end_ns[1:-1]).min() >= _ROOMY * counter.cycle_ns
            single = np.count_nonzero(differences(phases) & 1) == len(phases) - 1
            if roomy and single and counter.is_idle_at(int(end_ns[1]), int(phases[1])):
                parts.append(counter.count_roomy(end_ns[1:-2], phases[2:-1]))
                counter.hold(int(phases[-2]), int(end_ns[-2]))
                done = -1
        parts.append(self._count_singly(phases[done:], end_ns[done:]))
        push_ns, turns = zip(*parts, strict=True)
        return np.concatenate(push_ns), np.concatenate(turns)

    def _count_singly(self, phases: Ints, end_ns: Ints) -> tuple[Ints, Ints]:
        counter = self._counter
        counter.time_ns, counter.turns = [], []
        for phase, ends_ns in zip(phases.tolist(), end_ns.tolist(), strict=True):
            counter.hold(phase, ends_ns)
        return counter.pushes()


def _counted(push_ns: Ints, turns: Ints, index_push_ns: list[int]) -> Counted:
    # For the index, one channel takes the push and the next copies the count.
    index_ns = [time_ns + 2 * _DMA_NS for time_ns in index_push_ns]
    glitch_ns = push_ns[_IS_GLITCH[turns]].tolist()
    return Counted(push_ns + _DMA_NS, _MOVE_BY_TURN[turns], glitch_ns, index_ns)


def _stretches(values: Ints, end_ns: Ints) -> tuple[Ints, Ints]:
    """Join the neighbours that have the same value."""
    last = np.empty(len(values), bool)
    last[:-1], last[-1] = values[1:] != values[:-1], True
    return values[last], end_ns[last]
