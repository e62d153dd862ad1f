"""Takes a described tool through the work, to find where any of it but the insert meets metal."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from els_work import shapes
from els_work.cutters import Cutter
from els_work.shapes import Flags, Floats, Shape
from els_work.work import Work

_MOST_CUTS = 150  # that are taken one at a time; more are taken in so many lots
_AHEAD_MM = 500.0


def meets(shape: Shape, outlines: Sequence[Floats], moves: Floats) -> Flags:
    """For each move, which is a pair of points: whether any of the outlines touches the shape."""
    met = np.zeros(len(moves), np.bool_)
    if len(moves) and not shape.is_empty:
        shapely.prepare(shape)
        for outline in outlines:
            met |= shapely.intersects(shape, shapes.hulls(outline, moves))
    return met


def meets_metal(work: Work, outlines: Sequence[Floats], moves: Floats, out: int) -> Flags:
    """A bar in a bore may also meet its far wall."""
    met = meets(work.firm, outlines, moves)
    return met | meets_far_wall(work, outlines, moves) if out < 0 else met


def meets_far_wall(work: Work, outlines: Sequence[Floats], moves: Floats) -> Flags:
    return meets(shapes.other_half(work.firm), outlines, moves)


def meets_jaws(work: Work, cutter: Cutter, moves: Floats) -> Flags:
    jaws = work.jaws.buffer(-work.slack_mm, join_style="mitre")
    return meets(jaws.union(shapes.other_half(jaws)), (cutter.insert, *cutter.holder), moves)


def taken_by(cutter: Cutter, moves: Floats) -> Shape:
    """Past the centre, a tool that came from outside cuts the other half."""
    taken = shapes.covered(cutter.insert, moves)
    is_past = cutter.out > 0 and len(moves) and moves[:, :, 1].min() < 0
    return taken.union(shapes.other_half(taken)) if is_past else taken


def cut(work: Work, cutter: Cutter, points: Floats) -> Flags:
    """From point to point. Gives the moves in which the holder met metal that was still there."""
    moves = shapes.pairs_of(points)
    met, lot = np.zeros(len(moves), np.bool_), math.ceil(len(moves) / _MOST_CUTS)
    for first in range(0, len(moves), max(1, lot)):
        rows = slice(first, first + lot)
        is_near = meets_metal(work, cutter.holder, moves[rows], cutter.out)
        if lot == 1 and is_near[0]:
            met[rows] = meets(work.firm, _ahead(cutter, moves[first], work.slack_mm), moves[rows])
        work.remove(taken_by(cutter, moves[rows]))
        if is_near.any():
            met[rows] |= meets_metal(work, cutter.holder, moves[rows], cutter.out)
    return met


def _ahead(cutter: Cutter, move: Floats, slack_mm: float) -> list[Floats]:
    """The parts of the holder that come to the metal before the insert can take it off."""
    travel = move[1] - move[0]
    if not travel.any():
        return []
    way = np.array([[[0, 0], travel * _AHEAD_MM / np.hypot(*travel)]])
    front: Shape = shapes.covered(cutter.insert, way).buffer(-slack_mm, join_style="mitre")
    front = front.difference(
        shapes.covered(cutter.insert, -way).buffer(slack_mm, join_style="mitre")
    )
    parts = (shapely.Polygon(part).intersection(front) for part in cutter.holder)
    return [ring[:-1] for part in parts for ring in shapes.rings(part)]
