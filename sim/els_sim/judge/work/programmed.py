"""The path that a program asks for, and how far a point lies from it. The planner is not asked."""

import math

import numpy as np

from els_job.moves import ARC, Move
from els_sim.lathe.encoder import Floats
from els_sim.signals.decode import Ints


class ProgrammedPath:
    """`moves` are those that go somewhere, after the `first` point. Points are Z and radius."""

    def __init__(self, moves: list[Move]) -> None:
        self.moves: list[Move] = []
        self.chained: list[bool] = []  # with nothing between it and the move before
        points: list[tuple[float, float]] = []
        last: Move | None = None
        for move in moves:
            if move.z_mm is not None and move.radius_mm is not None:
                point = float(move.z_mm), float(move.radius_mm)
                if not points or point != points[-1] or move.kind == ARC:
                    self.moves += [move] * bool(points)
                    is_next = len(self.moves) > 1 and self.moves[-2] is last
                    self.chained += [is_next] * bool(points)
                    points.append(point)
            last = move
        self.first = np.array(points[0]) if points else None
        centres = [[*map(float, move.centre_mm or (0, 0))] for move in self.moves]
        self.starts, self.ends, self._centres = (
            np.array(each).reshape(-1, 2) for each in (points[:-1], points[1:], centres)
        )
        self._ways = np.array(
            [(move.kind == ARC) * (1 - 2 * move.clockwise) for move in self.moves]
        )
        numbers = np.arange(len(self.moves), dtype=np.int64)
        self._from_mm, self._to_mm = (
            np.hypot(*(each - self._centres).T) for each in (self.starts, self.ends)
        )
        sweep_rad = self._turned_rad(self.ends, numbers)
        self.sweep_rad = np.where(self._ways, np.where(sweep_rad, sweep_rad, math.tau), 0)
        chords_mm = np.hypot(*(self.ends - self.starts).T)
        self.lengths_mm = np.where(self._ways, self.sweep_rad * self._from_mm, chords_mm)

    def _turned_rad(self, points: Floats, numbers: Ints) -> Floats:
        start, here = self.starts[numbers] - self._centres[numbers], points - self._centres[numbers]
        turned = np.arctan2(here[:, 1], here[:, 0]) - np.arctan2(start[:, 1], start[:, 0])
        return np.asarray(turned * self._ways[numbers] % math.tau)

    def half_way(self, number: int) -> Floats:
        """Round an arc."""
        z_mm, radius_mm = self.starts[number] - self._centres[number]
        angle = math.atan2(radius_mm, z_mm) + self._ways[number] * self.sweep_rad[number] / 2
        size_mm = (self._from_mm[number] + self._to_mm[number]) / 2
        return np.asarray(
            self._centres[number] + size_mm * np.array([math.cos(angle), math.sin(angle)])
        )

    def off_mm(self, points: Floats, numbers: Ints) -> Floats:
        """From each point to the move of its number."""
        starts, travels = self.starts[numbers], self.ends[numbers] - self.starts[numbers]
        shares = ((points - starts) * travels).sum(1) / np.maximum((travels**2).sum(1), 1e-300)
        found = np.hypot(*(points - starts - travels * shares.clip(0, 1)[:, None]).T)
        if len(rows := np.flatnonzero(self._ways[numbers])):
            points, numbers = points[rows], numbers[rows]
            shares = self._turned_rad(points, numbers) / self.sweep_rad[numbers]
            radii_mm = self._from_mm[numbers] + (self._to_mm - self._from_mm)[numbers] * shares
            beside_mm = np.abs(np.hypot(*(points - self._centres[numbers]).T) - radii_mm)
            to_ends = (np.hypot(*(points - each[numbers]).T) for each in (self.starts, self.ends))
            found[rows] = np.minimum(np.where(shares <= 1, beside_mm, np.inf), np.minimum(*to_ends))
        return np.asarray(found)

    def off_nearby_mm(self, points: Floats, numbers: Ints, enough_mm: float) -> Floats:
        """The same, but at a corner the point may belong to a neighbour."""
        found = self.off_mm(points, numbers)
        for apart in 1, -1, 2, -2, 3, -3, 4, -4:
            rows = np.flatnonzero(found > enough_mm)
            near = (numbers[rows] + apart).clip(0, len(self.moves) - 1)
            found[rows] = np.minimum(found[rows], self.off_mm(points[rows], near))
        return found
