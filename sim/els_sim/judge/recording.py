"""What the judge saw, thinned to a fixed size, for a picture to be drawn from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from els.lathe.figures import Lathe
from els_sim.judge.ideal import Floats, Ideal
from els_sim.judge.sampler import Motion
from els_sim.judge.verdict import LockedPass
from els_sim.judge.work.chuck import Part
from els_sim.signals.decode import Ints
from els_sim.signals.trace import Changes

_MOST_POINTS = 1 << 16
_MOST_BANDS = 1 << 11


@dataclass
class RecordedPass:
    """A pass, and its ideal: carriage = origin + ratio · count."""

    found: LockedPass
    ideal: Ideal
    lathe: Lathe | None
    helix: int
    origin_steps: float


class Recording:
    def __init__(self, title: str = "") -> None:
        self.title = title
        self.lathe: Lathe | None = None
        self.wires, self.timed = 0, True
        self.grooves: list[RecordedPass] = []
        self.part: Part | None = None  # if a cycle has cut one
        self.points: Ints = np.zeros((3, 0), np.int64)  # time_ns, count, carriage
        self.bands: Floats = np.zeros((4, 0))  # time_ns, least and most error, helix
        self._point_ns = self._band_ns = 1
        self._helix = 0
        self._last = np.zeros((3, 0), np.int64)

    def add_motion(self, changes: Changes, motion: Motion) -> None:
        """Keep the first row of each slice of time, and widen the slices as they fill."""
        rows = np.append(_firsts(changes.time_ns // self._point_ns), len(changes.time_ns) - 1)
        count = motion.counts[np.searchsorted(motion.count_rows, rows, "right")]
        carriage = motion.carriage[np.searchsorted(motion.steps.rows, rows, "right")]
        fresh = np.array([changes.time_ns[rows], count, carriage])
        points, self._last = np.hstack((self.points, fresh[:, :-1])), fresh[:, -1:]
        while len(kept := _firsts(points[0] // self._point_ns)) > _MOST_POINTS:
            self._point_ns *= 2
        self.points = points[:, kept]

    def add_residuals(self, time_ns: Ints, residual: Floats) -> None:
        """Keep the extremes of each slice of time, so that thinning hides no error."""
        helix = np.full(len(residual), self._helix)
        bands = np.hstack((self.bands, [time_ns, residual, residual, helix]))
        slices = bands[0].astype(np.int64) // self._band_ns
        while len(kept := _firsts(slices)) > _MOST_BANDS:
            self._band_ns, slices = self._band_ns * 2, slices // 2
        open_ = bands[3] == self._helix  # these still lack their origin, so cannot be merged
        kept = np.union1d(kept, _firsts(open_))
        least, most = np.minimum.reduceat(bands[1], kept), np.maximum.reduceat(bands[2], kept)
        self.bands = np.array([bands[0, kept], least, most, bands[3, kept]])

    def add_pass(
        self, found: LockedPass, datum_steps: float, ideal: Ideal, lathe: Lathe | None
    ) -> None:
        self.grooves.append(RecordedPass(found, ideal, lathe, self._helix, datum_steps))

    def end_helix(self, origin_steps: float) -> None:
        self.bands[1:3, self.bands[3] == self._helix] -= origin_steps
        for groove in self.grooves:
            groove.origin_steps += origin_steps * (groove.helix == self._helix)
        self._helix += 1

    def end_trace(self, lathe: Lathe | None, wires: int, timed: bool) -> None:
        self.lathe, self.wires, self.timed = lathe, wires, timed
        self.points = np.hstack((self.points, self._last))


def _firsts(keys: NDArray[np.int64 | np.bool_]) -> Ints:
    return np.append(0, np.flatnonzero(keys[1:] != keys[:-1]) + 1)
