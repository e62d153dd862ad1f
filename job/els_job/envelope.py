"""What a program tells of the work that it is meant for, when nobody has described that."""

from dataclasses import dataclass

import numpy as np
import shapely

from els_job.moves import THREAD, Move
from els_job.outline import Outline
from els_work import contour, shapes
from els_work.shapes import FAR_MM, Flags, Floats, Shape
from els_work.stock import Stock

_STAND_OFF_MM = 10.0  # a program that cuts no further past Z 0 takes that for the work's end
_ROOM_MM = 1.0  # that a tool leaves beside the work, on its way to the park
_PAST_45_DEG = 1.02  # a facing cut's lead-in, however it is rounded, tells of no bore
_WALL_MM = 0.5  # there is surely so much metal behind a bore


@dataclass(frozen=True)
class Envelope:
    out: int  # the cross-slide's heading away from the work: -1 in a bore
    end_mm: float  # the work probably ends here
    clear_mm: float  # and surely by here
    outside_mm: float  # a tool at this radius is in no bore that the program knows of
    lane_mm: float  # and at this one it is clear of all that the program cuts
    faces_work: Flags  # the pieces that go along the work

    @staticmethod
    def of(moves: list[Move], outline: Outline) -> "Envelope":
        cuts, pairs = outline.cuts(moves), shapes.pairs_of(outline.points)
        along_mm, across_mm = outline.deltas.T
        lengthwise = cuts & (np.abs(along_mm) > _PAST_45_DEG * np.abs(across_mm))
        is_thread = np.array([move.kind == THREAD for move in moves])[outline.numbers]
        sides = _sides(outline, lengthwise, lengthwise | (cuts & ~is_thread))
        out = -1 if (sides * np.abs(along_mm) * lengthwise).sum() < 0 else 1
        if not cuts.any():
            return Envelope(out, 0, 0, outline.points[:, 1].max(), -FAR_MM, cuts)
        clear_mm, lane_mm = max(0.0, pairs[cuts, :, 0].max()), pairs[cuts, :, 1].max()
        radii_mm = pairs[lengthwise & (sides >= 0), :, 1].min(1)
        outside_mm = radii_mm.max() if out > 0 and len(radii_mm) else lane_mm
        if out < 0:
            outside_mm += _WALL_MM
        end_mm = 0 if clear_mm <= _STAND_OFF_MM else clear_mm
        return Envelope(out, end_mm, clear_mm, outside_mm, lane_mm, sides == out)

    @staticmethod
    def round_all(envelopes: list["Envelope"], stock: Stock | None) -> "Envelope":
        """For the ways between a job's stages, which must clear what any of them cuts."""
        end_mm, clear_mm, outside_mm, lane_mm = np.max(
            [(each.end_mm, each.clear_mm, each.outside_mm, each.lane_mm) for each in envelopes], 0
        )
        if stock:
            clear_mm, lane_mm = max(clear_mm, stock.end_mm), max(lane_mm, stock.radius_mm)
        clear_mm = max(clear_mm, end_mm + _ROOM_MM, stock.end_mm + _ROOM_MM if stock else 0)
        return Envelope(1, end_mm, clear_mm, outside_mm, lane_mm + _ROOM_MM, np.zeros(0, np.bool_))

    def metal_shown(self, outline: Outline) -> Shape:
        """Behind the cuts along the work."""
        behind = np.array([[0, 0], [0, -FAR_MM if self.out > 0 else _WALL_MM]])
        metal = shapes.covered(behind, shapes.pairs_of(outline.points)[self.faces_work])
        end_mm = self.end_mm if self.end_mm == 0 else self.end_mm - _STAND_OFF_MM
        return metal.intersection(shapely.box(-FAR_MM, 0, end_mm, FAR_MM))

    def taken(self, moves: list[Move], outline: Outline, slack_mm: float) -> Shape:
        """By a point."""
        is_thread = np.array([move.kind == THREAD for move in moves])[outline.numbers]
        cuts = outline.cuts(moves) & ~(is_thread & ~self.faces_work)
        return contour.taken_by(
            shapes.pairs_of(outline.points)[cuts], self.out, self.end_mm, slack_mm
        )


def _sides(outline: Outline, lengthwise: Flags, cuts: Flags) -> Floats:
    """For each cut onward along the bed, the side of it on which the tool comes back; else 0."""
    along_mm, radii_mm = outline.deltas[:, 0], outline.points[:, 1]
    sides = np.zeros(len(along_mm))
    if not lengthwise.any():
        return sides
    onward = along_mm * np.sign(along_mm[lengthwise][0])
    voters = np.flatnonzero(cuts & (onward > 0))
    returns = np.append(np.flatnonzero(onward < 0), len(along_mm) - 1)
    lanes_mm = radii_mm[returns[np.searchsorted(returns[:-1], voters)] + 1]
    above_mm = lanes_mm - (radii_mm[voters] + radii_mm[voters + 1]) / 2
    sides[voters] = np.sign(np.round(above_mm, 6))
    if returns.size == 1:  # it never comes back, and only a way out of a bore would have to
        sides[voters] = np.where(above_mm.max() < 0 and onward[-1] == 0, -1, 1)
    return sides
