"""The metal, as the tool leaves it.

A `height` is the cross-slide's place times `out`. So on the outside and in a bore alike, the metal
lies below its surface.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from els_sim.judge.infer import Flags
from els_sim.judge.work.asked import Vee
from els_sim.judge.work.findings import CycleFinding
from els_sim.judge.work.path import Path
from els_sim.lathe.encoder import Floats
from els_sim.signals.decode import Ints

_RING_TURNS = 0.25  # a tool that stands for so long is taken to cut all the way round
_GROOVE_CELLS = 4096  # for a pitch
_TRAIL_POINTS = 600


class Surface:
    """The outside or the bore, cell by cell along the bed. Where no metal is known, it is -inf."""

    def __init__(self, out: int, cell_mm: float) -> None:
        self.out, self.cell_mm = out, cell_mm
        self.axis_mm: float | None = None  # the cross-slide's place at the centre, if it is known
        self._first = 0
        # The stock; what is left all the way round; and the threads' cuts in two opposite sections.
        self._rows: Floats = np.zeros((4, 0))
        self._grooves: dict[float, Floats] = {}  # by signed lead: the depth at each phase

    @property
    def z_mm(self) -> Floats:
        return np.asarray((self._first + np.arange(self._rows.shape[1])) * self.cell_mm, float)

    @property
    def stock(self) -> Floats:
        return np.asarray(self._rows[0])

    def section(self, half: int) -> Floats:
        """Through the spindle's angle 0, or with `half` 1, opposite to that."""
        return np.asarray(np.minimum(self._rows[1], self._rows[2 + half]))

    def _cells(self, z_mm: Floats | float) -> Ints:
        """The first and the last are always empty, and stand for all that lies beyond them."""
        cells = np.rint(np.asarray(z_mm) / self.cell_mm).astype(np.int64) - self._first
        return np.asarray(np.clip(cells, 0, self._rows.shape[1] - 1))

    def _span(self, one_mm: float, other_mm: float) -> slice:
        low, high = sorted(self._cells(np.array([one_mm, other_mm])).tolist())
        return slice(low, high + 1)

    def height(self, z_mm: Floats) -> Floats:
        """Threads aside. The lowest within a cell either way, so that a shoulder may be touched."""
        around = self._around(z_mm)
        return np.asarray(np.where(np.isinf(around), around[1], around).min(axis=0))

    def is_beside(self, z_mm: Floats) -> Flags:
        """Beyond an end of the known metal, or on it."""
        return np.asarray(np.isinf(self._around(z_mm)).any(axis=0))

    def _around(self, z_mm: Floats) -> Floats:
        cells = self._cells(z_mm) + np.array([[-1], [0], [1]])
        return np.asarray(self._rows[1].take(cells, mode="clip"))

    def lay(self, z_mm: list[float], heights: list[float], slack_mm: float) -> None:
        """Stock through these points, the first of which the tool stands on.

        What earlier cycles left is kept, and has not grown toward the tailstock. But if the tool
        stands below it, the operator has cut it down by other means.
        """
        self._reach(min(z_mm), max(z_mm))
        span, order = self._span(min(z_mm), max(z_mm)), np.argsort(z_mm)
        along = self.z_mm[span]
        laid = np.interp(along, np.take(z_mm, order), np.take(heights, order))
        stock, turned = self._rows[0, span], self._rows[1, span]
        known = np.flatnonzero(np.isfinite(turned))
        fresh = np.isinf(turned)
        if len(known):
            fresh[known[-1] :] = False
            nearest = known[np.abs(along[known] - z_mm[0]).argmin()]
            if turned[nearest] > laid[nearest] + slack_mm:
                np.minimum(turned, laid, out=turned)
        stock[fresh] = turned[fresh] = laid[fresh]

    def _reach(self, low_mm: float, high_mm: float) -> None:
        low, high = math.floor(low_mm / self.cell_mm) - 2, math.ceil(high_mm / self.cell_mm) + 2
        if not self._rows.size:
            self._first = low
        before = max(self._first - low, 0)
        after = max(high + 1 - self._first - self._rows.shape[1], 0)
        empty = np.array([[-np.inf], [-np.inf], [np.inf], [np.inf]])
        self._rows = np.hstack((empty.repeat(before, 1), self._rows, empty.repeat(after, 1)))
        self._first -= before

    def turn(self, path: Path) -> None:
        """With a pointed tool."""
        np.minimum.at(self._rows[1], self._cells(path.z_mm), self.out * path.x_mm)

    def sink(self, one_mm: float, other_mm: float, height: float) -> None:
        """With a tool as wide as that."""
        turned = self._rows[1, self._span(one_mm, other_mm)]
        np.minimum(turned, height, out=turned)

    def thread(self, path: Path, vee: Vee) -> None:
        """The tool nicks each section once a turn, and cuts a ring wherever it stands."""
        heights = self.out * path.x_mm
        halves = np.floor(2 * path.turns)
        for row in np.flatnonzero((np.diff(halves) != 0) & (np.diff(path.z_mm) != 0)).tolist():
            half = max(halves[row], halves[row + 1])
            self._nick(2 + int(half) % 2, path.z_mm[row], heights[row], vee)
        stands = np.append(0, np.flatnonzero(np.diff(path.z_mm)) + 1)
        turned = np.abs(np.diff(path.turns[np.append(stands, len(path) - 1)]))
        lowest = np.minimum.reduceat(heights, stands)
        rings = turned >= _RING_TURNS
        rings[0] = turned[0] > 0  # it stood there before this path, too
        for stand in np.flatnonzero(rings).tolist():
            self._nick(1, path.z_mm[stands[stand]], lowest[stand], vee)

    def _nick(self, row: int, z_mm: float, height: float, vee: Vee) -> None:
        reach_mm = vee.tip_mm / 2 + vee.flare * vee.pitch_mm * 2
        span = self._span(z_mm - reach_mm, z_mm + reach_mm)
        beside_mm = (self._first + np.arange(span.start, span.stop)) * self.cell_mm - z_mm
        cut = self._rows[row, span]
        np.minimum(cut, height + vee.rise_mm(beside_mm), out=cut)

    def chip_mm2(self, lead_mm: float, phase_mm: float, depth_mm: float, vee: Vee) -> float:
        """Cut a pass into the groove as it is seen along the helix. Gives the chip's section."""
        length_mm = abs(lead_mm)
        cells = _GROOVE_CELLS * round(length_mm / vee.pitch_mm)
        groove = self._grooves.setdefault(lead_mm, np.zeros(cells))
        phases_mm = np.arange(len(groove)) * length_mm / len(groove)
        beside_mm = (phases_mm - phase_mm + length_mm / 2) % length_mm - length_mm / 2
        chip = np.maximum(depth_mm - vee.rise_mm(beside_mm) - groove, 0)
        groove += chip
        return float(chip.mean() * length_mm)


@dataclass(frozen=True)
class Trail:
    """A stretch of the tool's way in a cycle, thinned for a picture."""

    out: int
    z_mm: Floats
    x_mm: Floats
    cuts: bool


@dataclass
class Workpiece:
    surfaces: dict[int, Surface] = field(default_factory=dict)  # by `out`
    trails: list[Trail] | None = None  # kept only if this is a list
    zero_mm: float = 0.0  # the carriage's place at the operator's position 0
    threads: list[tuple[Vee, CycleFinding]] = field(default_factory=list)  # and their tools

    def keep_trail(self, path: Path, out: int, cuts: bool) -> None:
        if self.trails is not None:
            rows = np.arange(0, len(path), 1 + len(path) // _TRAIL_POINTS)
            corners = [_ends_of_travel(places_mm) for places_mm in (path.z_mm, path.x_mm)]
            rows = np.unique(np.concatenate((rows, [len(path) - 1], *corners)))
            self.trails.append(Trail(out, path.z_mm[rows], path.x_mm[rows], cuts))


def _ends_of_travel(places_mm: Floats) -> Ints:
    """The rows at which a slide reaches and leaves its furthest, either way."""
    ends = [np.flatnonzero(places_mm == end)[[0, -1]] for end in (places_mm.min(), places_mm.max())]
    return np.concatenate(ends)
