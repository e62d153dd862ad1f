"""Runs a program's path through the work, to find its rapids through metal, and the jaws."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from els_job.envelope import Envelope
from els_job.moves import RAPID, THREAD, Move
from els_job.outline import Outline
from els_work import contour, shapes
from els_work.shapes import Flags, Floats
from els_work.work import Work

_ALONG_A_GROOVE_MM = 0.05  # a move out of a thread that goes no further along it is clear of it


def leaves_a_groove(thread: Floats, after: Floats) -> Flags:
    """Of travels: the move after a thread, if it is square to it, is in its groove."""
    along = np.abs(thread).argmax(-1)[..., None]
    return np.asarray(np.abs(np.take_along_axis(after, along, -1))[..., 0] <= _ALONG_A_GROOVE_MM)


def cut(work: Work, points: Floats, out: int) -> None:
    """A job's feed, with whatever tool."""
    if not work.metal.is_empty:
        cuts = shapes.pairs_of(points[shapes.corner_rows(points, work.slack_mm / 3)])
        work.remove(contour.taken_by(cuts, out, work.metal.bounds[2], work.slack_mm))


def found(
    work: Work, moves: list[Move], outline: Outline, envelope: Envelope, is_cut: bool
) -> Iterator[tuple[int, str]]:
    """Each is a line, and a sentence. Work that `is_cut` already is left as it is."""
    points, lines = outline.points, np.array([move.line for move in moves])[outline.numbers]
    kinds = np.array([move.kind for move in moves])[outline.numbers]
    is_rapid, is_thread = kinds == RAPID, kinds == THREAD
    spared = np.zeros(len(kinds), np.bool_)
    spared[1:] = is_thread[:-1] & leaves_a_groove(outline.deltas[:-1], outline.deltas[1:])
    if not work.jaws.is_empty:
        ways = shapely.linestrings(shapes.pairs_of(points))
        for at in np.flatnonzero(shapely.intersects(work.jaws.buffer(-work.slack_mm), ways))[:1]:
            yield (
                int(lines[at]),
                "the tool would hit the chuck's jaws; stop short, or pull the bar out",
            )
    changes = (np.flatnonzero(np.diff(is_rapid + 2 * is_thread) * (not is_cut)) + 1).tolist()
    for first, last in pairwise([0, *changes, len(kinds)]):
        if is_cut or is_rapid[first]:
            through_mm = work.length_in_metal_mm(points[first : last + 1])
            for at in np.flatnonzero(through_mm * (is_rapid & ~spared)[first:last]):
                yield (
                    int(lines[first + at]),
                    f"this rapid would go {through_mm[at]:.3f} mm through metal; take the tool "
                    "clear first, or make it a feed",
                )
        elif not is_thread[first]:
            cut(work, points[first : last + 1], envelope.out)
