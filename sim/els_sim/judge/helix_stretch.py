"""The part of a cycle's pass that must be on the helix: between its run-in and its run-out."""

import numpy as np

from els_sim.judge.true_motion import Places

_GENTLEST_RAMP = 3  # in speed² / acceleration. A stroke of less than two may go by the clock.
_SPARE_STEPS = 4


class HelixStretch:
    """A pass ends wherever a hold finds it, so places are held until a ramp's length is past them.

    A feed's ramps are not announced: they are allowed for by `steps_s2`, the acceleration.
    """

    def __init__(
        self, from_steps: float, heading: int, steps_per_count: float, steps_s2: float | None
    ) -> None:
        self._from_steps, self._heading = from_steps, heading
        self._steps_per_count, self._steps_s2 = steps_per_count, steps_s2
        self._held: Places | None = None
        self._furthest = self._feed_ramp_steps = 0.0
        self.way = 0  # the spindle's, from the first place that is released

    def release(self, places: Places, ramp_steps: float) -> Places:
        if self._steps_s2:
            speed = places.top_counts_per_s * self._steps_per_count
            needed = _GENTLEST_RAMP * speed**2 / self._steps_s2 + _SPARE_STEPS
            ramp_steps = self._feed_ramp_steps = max(self._feed_ramp_steps, needed)
        places = self._held + places if self._held else places
        come = np.maximum.accumulate((places.carriage - self._from_steps) * self._heading)
        come = np.maximum(come, self._furthest)
        begin = int(np.searchsorted(come, ramp_steps, "right"))
        end = max(begin, int(np.searchsorted(come, come[-1] - ramp_steps)))
        if not self.way and begin < end:
            onward = np.searchsorted(come, come[begin], "right")
            self.way = 1 if places.angle[onward] >= places.angle[begin] else -1
        self._held, self._furthest = places[end:], come[end - 1] if end else self._furthest
        return places[begin:end]
