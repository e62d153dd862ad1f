"""The time column of a sigrok CSV, which is in whole units and has been written in two ways.

libsigrok 0.5 rounds the sample period down and adds it up, from one period on: 400 kHz gives
2, 4, 6, 8 µs. Since 2020 it rounds each true time down, from zero: 0, 2, 5, 7. Either way the
sample's number can be recovered, and with it the exact time.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from els_sim.captures.source import UNIT_NS
from els_sim.signals.decode import Ints

Times = NDArray[np.float64]


def unit_ns(sample_ns: Fraction) -> Fraction:
    """sigrok takes the largest that is no longer than a sample."""
    return next(ns for ns in UNIT_NS.values() if ns <= sample_ns)


class SigrokClock:
    """Takes the column's first times, to tell how it was written."""

    def __init__(self, sample_ns: Fraction, first_times: Times) -> None:
        self._period = float(sample_ns / unit_ns(sample_ns))
        self._whole = math.floor(self._period)
        late = self._numbers_if_true(first_times) * self._period - first_times
        fits_true = bool((np.abs(late - 0.5) < 0.501).all())
        fits_added = not (first_times % self._whole).any()
        self.fits = bool((first_times % 1 == 0).all()) and (fits_true or fits_added)
        self._added_up = fits_added and not (fits_true and self._begins_as_true(first_times))

    def _begins_as_true(self, times: Times) -> bool:
        if times[0] in (0, self._whole):
            return bool(times[0] == 0)
        # Its first rows were cut off, so go by the pace.
        return bool(abs(times[-1] - times[0] - (len(times) - 1) * self._period) <= 1)

    def _numbers_if_true(self, times: Times) -> Times:
        return np.ceil((times + 0.5) / self._period - 0.5)

    def sample_numbers(self, times: Times, previous: int | None) -> Ints:
        """`previous` is the number of the row before these."""
        if self._added_up:
            return np.rint(times / self._whole).astype(np.int64)
        numbers = self._numbers_if_true(times).astype(np.int64)
        if self._period > 1:
            return numbers
        # It divides in floating point, so a time may be one short, which here is a whole sample.
        rows = np.arange(len(numbers), dtype=np.int64)
        least = numbers[0] if previous is None else previous + 1
        rising = np.maximum.accumulate(np.maximum(numbers - rows, least)) + rows
        return np.asarray(np.minimum(rising, numbers + 1))
