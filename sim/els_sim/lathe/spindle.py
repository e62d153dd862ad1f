"""The spindle: motions in; its true angle, and its encoder's edges, out."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from els.lathe.figures import Lathe
from els_sim.lathe.encoder import FIRST_ANGLE, Encoder, Flaws, Floats
from els_sim.signals.decode import PHASE, Ints
from els_sim.signals.trace import ENC_A, ENC_B, NO_CHANGES, Changes
from els_text.exact import fraction

Motion = Callable[[Floats], Floats]  # seconds since it began -> turns since it began

_GRID_NS = 200_000  # the angle is linear between points this far apart
SAG_NS = 100_000_000  # the time constant with which it slows under load, and recovers
_MOVES = np.array([0, 1, 2, -1], np.int64)  # by the change of phase; 2 replays a glitch as a glitch


def _ramp(seconds: Floats, from_speed: float, to_speed: float, ramp_s: float) -> Floats:
    ramping = np.minimum(seconds, ramp_s)
    gained = (to_speed - from_speed) * ramping**2 / (2 * ramp_s) if ramp_s else 0.0
    return np.asarray(from_speed * ramping + gained + to_speed * (seconds - ramping))


class SimSpindle:
    """A new motion begins where the edges fetched so far end."""

    def __init__(self, lathe: Lathe) -> None:
        self.counts_per_turn = float(fraction(lathe.counts_per_spindle_turn))
        self.encoder = Encoder(lathe)
        self.on_angles: Callable[[Ints, Floats], None] = lambda time_ns, counts: None
        self._wiring = -1 if lathe.invert_encoder else 1
        self.rpm = 0.0  # where the present motion ends up
        self.load = 0.0  # the share of its speed that its motor loses while `cutting`
        self.cutting = self._driven = False
        self._ripple = self._sag = self._sagged_turns = 0.0
        self._now_ns = self._began_ns = 0
        self._counts = self._began_counts = FIRST_ANGLE
        self._motion: Motion | None = None
        self._from_rpm = self._ramp_s = 0.0
        self._replay: Iterator[tuple[Ints, Ints]] | None = None
        self._replay_ahead = (np.zeros(0, np.int64), np.zeros(0, np.int64))

    def _begin(self, motion: Motion | None, rpm: float = 0.0) -> None:
        self._motion, self.rpm, self._replay = motion, rpm, None
        self._began_ns, self._began_counts = self._now_ns, self._counts
        self._driven, self._sagged_turns, self._ramp_s = False, 0.0, 0.0

    @property
    def present_rpm(self) -> float:
        """Short of `rpm` while a ramp lasts."""
        left_s = self._ramp_s - (self._now_ns - self._began_ns) / 1e9
        if left_s <= 0:
            return self.rpm
        return self.rpm - (self.rpm - self._from_rpm) * left_s / self._ramp_s

    def run_at(self, rpm: float, ramp_s: float = 0.0) -> None:
        from_speed, ripple = self.present_rpm / 60, self._ripple / math.tau
        phase = math.tau * self._counts / self.counts_per_turn

        def motion(seconds: Floats) -> Floats:
            turns = _ramp(seconds, from_speed, rpm / 60, ramp_s)
            if ripple:
                turns += ripple * (np.sin(phase + math.tau * turns) - math.sin(phase))
            return turns

        self._begin(motion if rpm or (from_speed and ramp_s) else None, rpm)
        self._driven, self._from_rpm, self._ramp_s = True, from_speed * 60, ramp_s

    def set_flaws(self, flaws: Flaws) -> None:
        self.encoder.set_flaws(flaws, self._counts)

    def set_ripple(self, percent: float) -> None:
        self._ripple = percent / 100
        self.run_at(self.rpm)

    def turn_by_hand(self, turns: float, duration_s: float) -> None:
        def motion(seconds: Floats) -> Floats:
            share = np.minimum(seconds / duration_s, 1.0)
            return turns * (share - np.sin(math.tau * share) / math.tau)

        self._begin(motion)

    def run_for(self, turns: float, rpm: float, ramp_s: float) -> float:
        """From rest up to `rpm` and back to rest, in just so many turns. Gives its seconds."""
        speed = rpm / 60
        slows_s = turns / abs(speed)

        def motion(seconds: Floats) -> Floats:
            since_s = np.maximum(seconds - slows_s, 0.0)
            return _ramp(seconds, 0, speed, ramp_s) - _ramp(since_s, 0, speed, ramp_s)

        self._begin(motion)
        return slows_s + ramp_s

    def replay(self, capture: Iterator[Changes]) -> None:
        """Move as a capture's lines did. `replaying` is true until it ends."""
        self._begin(None)
        began_ns = self._now_ns

        def moves() -> Iterator[tuple[Ints, Ints]]:
            last = None
            for changes in capture:
                phases = PHASE[changes.levels & (ENC_A | ENC_B)]
                if len(phases):
                    moved = _MOVES[np.diff(phases, prepend=phases[0] if last is None else last) & 3]
                    last = phases[-1]
                    yield changes.time_ns + began_ns + 1, moved * self._wiring

        self._replay = moves()

    @property
    def replaying(self) -> bool:
        return self._replay is not None

    def edges_until(self, until_ns: int) -> Changes:
        after_ns, self._now_ns = self._now_ns, max(until_ns, self._now_ns)
        if self._replay is not None:
            edge_ns, moved = self._replayed(self._replay, until_ns)
            angles = self.encoder.angles_after(moved, self._counts)
            # Between its edges a capture tells nothing, so the spindle is taken to stand there.
            time_ns = np.append(np.append(after_ns, np.repeat(edge_ns, 2)), until_ns)
            angle, edges = np.repeat(angles, 2), self.encoder.move(edge_ns, moved)
        elif self._motion is not None and until_ns > after_ns:
            time_ns = np.append(np.arange(after_ns, until_ns, _GRID_NS, dtype=np.int64), until_ns)
            angle = self._angles(self._motion, time_ns)
            edges = self.encoder.follow(time_ns, angle)
        else:
            time_ns, angle, edges = (
                np.array([self._now_ns], np.int64),
                np.array([self._counts], float),
                NO_CHANGES,
            )
        self._counts = float(angle[-1])
        self.on_angles(time_ns, angle)
        return edges

    def _angles(self, motion: Motion, time_ns: Ints) -> Floats:
        turns = motion((time_ns - self._began_ns) / 1e9)
        if self._driven and (self.load or self._sag or self._sagged_turns):
            wanted = self.load * self.cutting
            sag = wanted + (self._sag - wanted) * np.exp((time_ns[0] - time_ns) / SAG_NS)
            sagged = self._sagged_turns + np.append(0, np.cumsum(np.diff(turns) * sag[1:]))
            self._sag, self._sagged_turns = float(sag[-1]), float(sagged[-1])
            turns = turns - sagged
        angle = self._began_counts + turns * self.counts_per_turn
        angle[0] = self._counts
        return angle

    def _replayed(self, replay: Iterator[tuple[Ints, Ints]], until_ns: int) -> tuple[Ints, Ints]:
        time_ns, moved = self._replay_ahead
        while not len(time_ns) or time_ns[-1] <= until_ns:
            more = next(replay, None)
            if more is None:
                self._replay = None
                break
            time_ns, moved = np.append(time_ns, more[0]), np.append(moved, more[1])
        done = np.searchsorted(time_ns, until_ns, side="right")
        self._replay_ahead = time_ns[done:], moved[done:]
        real = moved[:done] != 0
        return time_ns[:done][real], moved[:done][real]
