"""A job's thread passes: on the programmed line, on one helix, and left only outward."""

import math
from dataclasses import dataclass

import numpy as np

from els_job.moves import THREAD
from els_sim.judge.work.path import Path
from els_sim.judge.work.programmed import ProgrammedPath
from els_sim.judge.work.setup import Gauges
from els_sim.lathe.encoder import Floats
from els_work.groove import Groove
from els_work.tools import Vee

_LATE_S = 200e-6  # from a count to its step, through the longest filter
_GROOVE_LEADS = 0.4  # a tool that has been lifted by less is surely still in its groove
_LEAST_LIFT_MM, _NEARBY_MOVES = 0.02, 4
_AHEAD_STEPS = 0.25  # just after a step, the slide is about so far ahead of its mean


@dataclass
class AnnouncedPass:
    """The lengths that the board said would be ramps; and when it said that it gave the pass up."""

    run_in_mm: float
    run_out_mm: float
    corner_mm: float
    left_ns: int | None = None


@dataclass(frozen=True)
class PassErrors:
    path_mm: Floats  # for each row; 0 where a ramp or a pull-out excuses it
    off_helix_mm: Floats  # as a share of what is allowed, in `off_helix_shares`
    off_helix_shares: Floats


class ThreadChain:
    """The thread moves from number `first` on. It leads along the axis `along`."""

    def __init__(self, programmed: ProgrammedPath, first: int) -> None:
        moves, end = programmed.moves, first + 1
        while end < len(moves) and moves[end].kind == THREAD and programmed.chained[end]:
            if moves[end].spindle != moves[first].spindle:
                break
            end += 1
        self._programmed, self.numbers = programmed, np.arange(first, end)
        self.start, self.end = programmed.starts[first], programmed.ends[end - 1]
        self._travels = programmed.ends[first:end] - programmed.starts[first:end]
        self._axes, lengths_mm = np.abs(self._travels).argmax(1), np.abs(self._travels).max(1)
        self._leads_mm = np.array([float(move.lead_mm or 1) for move in moves[first:end]])
        self._corners_mm = np.append(0, lengths_mm.cumsum())
        self._angles = np.append(0, (lengths_mm / self._leads_mm).cumsum())
        self._main, self._way = int(lengths_mm.argmax()), moves[first].spindle.way or 1
        self.along = int(self._axes[self._main])
        self.travel = self._travels[self._main]
        self.heading = int(np.sign(self.travel[self.along]))
        across = 1 - self.along
        later_mm = programmed.ends[first + self._main :, across]
        lifts_mm = later_mm[: len(self.numbers) + _NEARBY_MOVES] - later_mm[0]
        came_mm = programmed.starts[max(0, first - 1), across] - self.start[across]
        lifts_mm = np.append(lifts_mm[np.abs(lifts_mm) > _LEAST_LIFT_MM], came_mm)
        self._out = int(np.sign(lifts_mm[0]))  # as the program takes the tool
        self._clear_mm = abs(lifts_mm[0]) if len(lifts_mm) > 1 else np.inf

    def _lifts_mm(self, points: Floats) -> Floats:
        """Above the path, across it."""
        corners = np.vstack((self.start, self._programmed.ends[self.numbers]))
        onward = corners[:, self.along] * self.heading
        kept = np.append(True, np.diff(np.maximum.accumulate(onward)) > 0)
        across = 1 - self.along
        path = np.interp(points[:, self.along] * self.heading, onward[kept], corners[kept, across])
        return np.asarray((points[:, across] - path) * self._out)

    def errors(
        self,
        path: Path,
        points: Floats,
        announced: AnnouncedPass,
        gauges: Gauges,
        unseen_counts: float,
        stop_ns: int,
        angle: list[float],
    ) -> PassErrors:
        """The job's fixed `angle` is put in that list by its first pass."""
        lifts_mm = np.zeros(len(points))
        if announced.left_ns is not None:  # what counts is where it would have been
            lifts_mm = np.maximum(self._lifts_mm(points), 0)
            points = points.copy()
            points[:, 1 - self.along] -= lifts_mm * self._out
        offs_mm = np.array(
            [self._programmed.off_mm(points, np.full(len(points), n)) for n in self.numbers]
        )
        rows, at = np.arange(len(points)), offs_mm.argmin(0)
        off_mm, axes = offs_mm[at, rows], self._axes[at]
        gone_mm = np.abs(points - self._programmed.starts[self.numbers[at]])[rows, axes]
        along_mm, steps_mm = (
            self._corners_mm[at] + gone_mm,
            np.array([gauges.z_step_mm, gauges.x_step_mm]),
        )

        reach_mm = np.zeros(len(points))
        corners = [(0, announced.run_in_mm), (self._corners_mm[-1], announced.run_out_mm)]
        for corner_mm, length_mm in corners + [
            (mm, announced.corner_mm) for mm in self._corners_mm[1:-1]
        ]:
            is_near = np.abs(along_mm - corner_mm) <= length_mm + steps_mm.sum()
            reach_mm[is_near] = np.maximum(reach_mm[is_near], length_mm + steps_mm.sum())
        leads_mm = self._leads_mm[at]
        has_stepped = np.diff(points, axis=0, prepend=points[:1])[rows, axes] != 0
        on_helix = (reach_mm == 0) & has_stepped & (path.time_ns < stop_ns)
        if announced.left_ns is not None:
            deep_mm = np.minimum(_GROOVE_LEADS * leads_mm, self._clear_mm - steps_mm.max())
            on_helix &= (lifts_mm < deep_mm) & (axes == self.along)

        turned = (gone_mm - _AHEAD_STEPS * steps_mm[axes]) / leads_mm + self._angles[at]
        beside = (path.turns * self._way - turned) * self._way
        if on_helix.any() and not angle:
            first = beside[on_helix]
            angle.append(float(first[0] + np.median((first - first[0] + 0.5) % 1 - 0.5)))
        helix_mm = np.abs((beside - sum(angle) + 0.5) % 1 - 0.5) * leads_mm * on_helix
        allowed_mm = steps_mm[axes] + leads_mm * (
            unseen_counts * gauges.count_turns + _LATE_S * path.top_turns_per_s
        )
        return PassErrors(off_mm * (off_mm > reach_mm), helix_mm, helix_mm / allowed_mm)

    def groove(self, zero_mm: float, out: int, angle: float) -> Groove | None:
        """For the picture, as a sharp 60 degree tool would cut it. A scroll is not drawn."""
        if self.along:
            return None
        lead_mm = float(self._leads_mm[self._main])
        root = np.vstack((self.start, self._programmed.ends[self.numbers])) + np.array([zero_mm, 0])
        signed_mm = lead_mm * self.heading * self._way
        phase_mm = root[self._main, 0] - signed_mm * (angle + self._way * self._angles[self._main])
        root = root[np.unique(root[:, 0], return_index=True)[1]]
        return Groove(Vee(0, math.tan(math.pi / 6), lead_mm), out, signed_mm, phase_mm, root)
