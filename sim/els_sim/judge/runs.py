"""Sorts the spindle's motion into runs one way, rocks within a run, and reversals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from els.lathe.figures import Lathe
from els_sim.judge.infer import Flags
from els_sim.judge.true_motion import Places
from els_sim.lathe.encoder import Floats
from els_text.exact import fraction

_PLACES = 4  # of a count; beyond them an angle is a float's noise
_ROCK_TURNS = 10 / 360  # a chuck that falls back no further has not been reversed
_UNSEEN_COUNTS, _UNSEEN_STEPS = 5, 3  # how much further it may go before a board can be sure


@dataclass(frozen=True)
class OneWayRun:
    way: int  # +1 is forward
    places: Places
    rocked: Floats  # how many counts the spindle is short of the furthest that it came
    reversing: Flags  # it is turning round on purpose, or the backlash is still to be crossed


class RunSplitter:
    def __init__(self, lathe: Lathe, steps_per_count: float, way: int, angle: float) -> None:
        self._rock = _ROCK_TURNS * float(fraction(lathe.counts_per_spindle_turn)) + 10**-_PLACES
        self._reversed = self._rock + _UNSEEN_COUNTS + _UNSEEN_STEPS / steps_per_count
        self._crossing_ns = _crossing_ns(lathe)
        self._way, self._furthest, self._crossed_ns = way, way * angle, 0

    def split(self, places: Places) -> Iterator[OneWayRun]:
        while len(places.time_ns):
            onward = self._way * places.angle
            furthest = np.maximum(np.maximum.accumulate(onward), self._furthest)
            rocked = (furthest - onward).round(_PLACES)
            turned = np.flatnonzero(rocked > self._reversed)
            end = int(turned[0]) if len(turned) else len(rocked)
            # Beyond a rock the board may have begun to cross, and must then cross back.
            is_beyond = rocked > self._rock
            crossed_ns = np.where(is_beyond, places.time_ns + self._crossing_ns, self._crossed_ns)
            crossed_ns = np.maximum.accumulate(crossed_ns)
            reversing = is_beyond | (places.time_ns < crossed_ns)
            if end:
                self._crossed_ns = int(crossed_ns[end - 1])
                yield OneWayRun(self._way, places[:end], rocked[:end], reversing[:end])
            self._furthest = float(furthest[-1])
            if len(turned):
                self._way, self._furthest = -self._way, -float(onward[end])
                self._crossed_ns = int(places.time_ns[end]) + self._crossing_ns
            places = places[end:]


def _crossing_ns(lathe: Lathe) -> int:
    """Time to cross the backlash with a sixth of the motor's acceleration and half its speed."""
    steps = lathe.backlash_steps
    ramps_s = 2 * math.sqrt(6 * steps / fraction(lathe.acceleration_steps_s2))
    return round(1e9 * (ramps_s + 2 * steps / float(fraction(lathe.max_steps_per_s))))
