"""A program's path as straight pieces: arcs become chords, and runs of tiny moves are merged."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from els_job.moves import ARC, CUTS, FEED, RAPID, Move
from els_work.shapes import Flags, Floats

Ints = NDArray[np.int64]

CHORD_MM = 0.0005  # the furthest that a chord lies from its arc
_MERGED_MM = 0.0008  # and a merged piece from its moves
_TINY_MM, _MOST_MERGED = 0.05, 32


def ends_of(moves: list[Move]) -> Floats:
    """Z and radius, of moves whose ends are known."""
    return np.array([(float(move.z_mm or 0), float(move.radius_mm or 0)) for move in moves])


@dataclass(frozen=True)
class Arcs:
    """For each move; a straight one has no sweep."""

    centres: Floats
    radii_mm: Floats  # at its beginning, and at its end
    from_rad: Floats
    sweep_rad: Floats  # + is anticlockwise

    @staticmethod
    def of(moves: list[Move], ends: Floats) -> "Arcs":
        centres = np.array([tuple(map(float, move.centre_mm or (0, 0))) for move in moves])
        ways = np.array([(-1 if move.clockwise else 1) * (move.kind == ARC) for move in moves])
        starts = np.vstack((ends[:1], ends[:-1])) - centres
        stops = ends - centres
        from_rad = np.arctan2(starts[:, 1], starts[:, 0])
        turn_rad = (np.arctan2(stops[:, 1], stops[:, 0]) - from_rad) * ways % math.tau
        radii_mm = np.column_stack((np.hypot(*starts.T), np.hypot(*stops.T)))
        return Arcs(centres, radii_mm, from_rad, np.where(turn_rad, turn_rad, math.tau) * ways)

    def chords(self, within_mm: float) -> Ints:
        """How many each needs."""
        radii_mm = np.maximum(self.radii_mm.max(1), 2 * within_mm)
        most_rad = 2 * np.arccos(1 - within_mm / radii_mm)
        return np.asarray(np.maximum(np.ceil(np.abs(self.sweep_rad) / most_rad), 1), np.int64)


@dataclass(frozen=True)
class Outline:
    """Piece n goes from `points[n]` to the next, and belongs to the move `numbers[n]`."""

    points: Floats
    numbers: Ints

    @staticmethod
    def of(ends: Floats, arcs: Arcs, chords: Ints) -> "Outline":
        """From the end of the first move on."""
        numbers = np.repeat(np.arange(len(ends), dtype=np.int64), chords)[chords[0] :]
        done = np.arange(1, len(numbers) + 1) + chords[0] - (chords.cumsum() - chords)[numbers]
        share = done / chords[numbers]
        angles = arcs.from_rad[numbers] + arcs.sweep_rad[numbers] * share
        radii_mm = arcs.radii_mm[numbers, 0] + np.diff(arcs.radii_mm)[numbers, 0] * share
        points = arcs.centres[numbers]
        points += radii_mm[:, None] * np.column_stack((np.cos(angles), np.sin(angles)))
        points[share == 1] = ends[numbers[share == 1]]
        return Outline(np.vstack((ends[:1], points)), numbers).moving()

    @property
    def deltas(self) -> Floats:
        return np.diff(self.points, axis=0)

    @property
    def lengths_mm(self) -> Floats:
        return np.asarray(np.hypot(*self.deltas.T))

    def keeping(self, ends: Flags) -> "Outline":
        return Outline(self.points[np.append(True, ends)], self.numbers[ends])

    def moving(self) -> "Outline":
        return self.keeping(np.asarray(self.deltas.any(1)))

    def merged(self, moves: list[Move], stretches: Ints) -> "Outline":
        """Tiny straight moves of one of the `stretches` become as few as keep to them."""
        is_straight = np.array([move.kind in (RAPID, FEED) for move in moves])
        is_tiny = is_straight[self.numbers] & (self.lengths_mm < _TINY_MM)
        stretch = stretches[self.numbers]
        joins = np.append(False, is_tiny[1:] & is_tiny[:-1] & (stretch[1:] == stretch[:-1]))
        joins[::_MOST_MERGED] = False
        if not joins.any():
            return self
        # Each group is a line of its own, whose third figure numbers its points.
        groups, firsts = np.cumsum(~joins) - 1, np.flatnonzero(~joins)
        rows = np.insert(np.arange(1, len(joins) + 1), firsts, firsts)
        numbered = np.column_stack((self.points[rows], rows))
        lines = shapely.linestrings(numbered, indices=np.insert(groups, firsts, groups[firsts]))
        fewer = shapely.simplify(lines, _MERGED_MM, preserve_topology=False)
        kept = np.zeros(len(self.points), np.bool_)
        kept[shapely.get_coordinates(fewer, include_z=True)[:, 2].astype(np.int64)] = True
        # A line that comes back along itself keeps its far end only by chance.
        turns = (self.deltas[1:] * self.deltas[:-1]).sum(1) < 0
        kept[1:-1] |= turns & (self.lengths_mm[1:] > _MERGED_MM)
        kept[firsts], kept[-1] = True, True
        return self.keeping(kept[1:]).moving()

    def cuts(self, moves: list[Move]) -> Flags:
        return np.array([move.kind in CUTS for move in moves])[self.numbers]
