"""Finds the ratio at which a lead screw ran, when nobody has said what it should be."""

from itertools import pairwise

import numpy as np

from els.lathe.figures import Lathe
from els_sim.judge.ideal import Floats
from els_sim.judge.infer import Flags
from els_sim.judge.sampler import Sampler
from els_sim.signals.decode import Ints
from els_sim.signals.trace import Changes

_FIRST_STRIDE_STEPS = 64
_MOST_POINTS = 1 << 17
_AGREEMENT = 0.02
_ENDS_DROPPED = 0.15  # of a straight run, for the last of its ramps


class RatioFinder:
    """A probe. It notes the count at every so many steps, more sparsely as the trace goes on."""

    def __init__(self, lathe: Lathe | None) -> None:
        self._lathe, self._sampler = lathe, Sampler()
        self._stride = _FIRST_STRIDE_STEPS
        self._points = np.zeros((4, 0), np.int64)  # the carriage's travel, count, carriage, locked
        self._travel = self._carriage = 0

    def feed(self, changes: Changes) -> None:
        if not len(changes.time_ns):
            return
        motion = self._sampler.sample(changes, self._lathe)
        samples = motion.samples
        if not len(samples):
            return
        moves = np.abs(np.diff(samples.carriage, prepend=self._carriage))
        travel = self._travel + np.cumsum(moves)
        noted = travel // self._stride != (travel - moves) // self._stride
        fresh = (travel, samples.count, samples.carriage, motion.stretches > 0)
        self._points = np.hstack((self._points, [values[noted] for values in fresh]))
        self._travel, self._carriage = int(travel[-1]), int(samples.carriage[-1])
        while self._points.shape[1] > _MOST_POINTS:
            self._stride *= 2
            self._points = self._points[:, np.diff(self._points[0] // self._stride, prepend=0) > 0]

    def ratio(self) -> float | None:
        """Signed steps a count, or None if no ratio ever held steady."""
        _, count, carriage, locked = self._points
        counts, steps = np.diff(count), np.diff(carriage)
        ratios = np.where(counts != 0, steps / np.where(counts, counts, 1), np.nan)
        steady = np.append(_agree(ratios[1:], ratios[:-1]), False)[: len(ratios)] & (steps != 0)
        steady &= locked[1:] == locked.max(initial=0)
        if not steady.any():
            return None
        rough = _first_common(ratios[steady], np.abs(counts[steady]))

        leverage = covariance = 0.0
        matches = _agree(ratios, rough)
        for begin, end in pairwise([0, *(np.flatnonzero(np.diff(matches)) + 1), len(matches)]):
            if matches[begin]:
                dropped = int(_ENDS_DROPPED * (end - begin)) + (end - begin > 4)
                run = slice(begin + dropped, end + 1 - dropped)
                x, y = count[run] - count[run].mean(), carriage[run] - carriage[run].mean()
                leverage, covariance = leverage + x @ x, covariance + x @ y
        return float(covariance / leverage) if leverage and covariance else None


def _first_common(ratios: Floats, counts: Ints) -> float:
    """The earliest ratio that held for at least half as many counts as any did.

    A rapid beside a running spindle is steady too, but it comes after the cut.
    """
    order = np.argsort(ratios)
    ranked, turned = ratios[order], np.append(0, np.cumsum(counts[order]))
    reach = _AGREEMENT * np.abs(ratios)
    low, high = np.searchsorted(ranked, ratios - reach), np.searchsorted(ranked, ratios + reach)
    held = turned[high] - turned[low]
    first = (2 * held >= held.max()).argmax()
    return float(np.median(ranked[low[first] : high[first]]))


def _agree(ratios: Floats, others: Floats | float) -> Flags:
    return np.abs(ratios - others) <= _AGREEMENT * np.abs(others)
