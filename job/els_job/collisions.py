"""Runs a job's stages through the work, to find where a tool meets metal or the jaws."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from els_job.moves import RAPID, THREAD
from els_job.stage_plan import StagePlan
from els_job.stage_tool import StageTool
from els_work import shapes, sweep
from els_work.shapes import FAR_MM, NOTHING, Floats, Shape
from els_work.work import Work

Found = tuple[int, str]  # a line, and a sentence


def sure_metal(stages: list[StagePlan], slack_mm: float) -> Shape:
    """The part as the program leaves it, where its cuts show that there is any."""
    shown, taken = [NOTHING], [NOTHING]
    for each in stages:
        if each.outline and each.envelope:
            shown.append(each.envelope.metal_shown(each.outline))
            taken.append(each.envelope.taken(each.moves, each.outline, slack_mm))
            cuts = shapes.pairs_of(each.outline.points)[
                each.outline.cuts(each.moves) & ~each.threads
            ]
            taken.append(each.tool.taken_by(cuts))
            if each.envelope.out < 0 and len(stages) > 1:  # it was drilled, nobody says how far
                taken.append(
                    shapely.box(-FAR_MM, 0, FAR_MM, each.outline.points[:, 1].min() + slack_mm)
                )
    metal = shapely.union_all(shown)
    return shapes.solid(metal if metal.is_empty else metal.difference(shapely.union_all(taken)))


def on_the_way(
    work: Work, tool: StageTool, points: Floats, line: int, which: str
) -> Iterator[Found]:
    """That the board takes by itself, into a stage or out of it."""
    through_mm, rubs = tool.rapids(work, points)
    if through_mm.any() or rubs.any() or tool.hits_jaws(work, points).any():
        yield (
            line,
            f"{tool.name} would meet the work on its way {which}; add a G0 to where it is clear",
        )


def in_the_stage(work: Work, stage: StagePlan, is_cut: bool) -> Iterator[Found]:
    """Work that `is_cut` already is left as it is."""
    assert stage.outline
    tool, points, numbers = stage.tool, stage.outline.points, stage.outline.numbers
    lines = np.array([move.line for move in stage.moves])[numbers]
    kinds = np.array([move.kind for move in stage.moves])[numbers]
    is_rapid, is_thread = kinds == RAPID, kinds == THREAD
    for at in np.flatnonzero(tool.hits_jaws(work, points))[:1]:
        yield (
            int(lines[at]),
            f"{tool.name} would hit the chuck's jaws; stop short, or pull the bar out",
        )
    has_rubbed = False
    changes = (np.flatnonzero(np.diff(is_rapid + 2 * is_thread) * (not is_cut)) + 1).tolist()
    for first, last in pairwise([0, *changes, len(kinds)]):
        run, rapids = points[first : last + 1], is_rapid[first:last]
        rubs = np.zeros(last - first, np.bool_)
        if is_cut or is_thread[first]:
            rubs = tool.rubs(work, run)
        elif not rapids[0]:
            rubs = tool.cut(work, run)
        if rapids.any():
            through_mm, grazes = tool.rapids(work, run)
            rubs |= grazes & rapids
            for at in np.flatnonzero(through_mm * (rapids & ~stage.leaves_a_groove[first:last])):
                yield (
                    int(lines[first + at]),
                    f"this rapid would go {through_mm[at]:.3f} mm through metal; take the tool "
                    "clear first, or make it a feed",
                )
        if rubs.any() and not has_rubbed:
            has_rubbed, at = True, first + int(rubs.argmax())
            yield int(lines[at]), _rubbing(work, tool, points[at : at + 2])


def what_rubs(work: Work, tool: StageTool, move: Floats) -> str:
    """With {} for its verb."""
    assert tool.cutter
    parts = (tool.cutter.insert, *tool.cutter.holder)
    if tool.out < 0 and sweep.meets_far_wall(work, parts, move[None]).any():
        return f"{tool.name}'s bar {{}} the bore's far wall"
    is_the_insert = sweep.meets(work.firm, parts[:1], move[None]).any() and not tool.groove_mm
    return f"{tool.name}'s {'insert' if is_the_insert else 'holder'} {{}} the work"


def _rubbing(work: Work, tool: StageTool, move: Floats) -> str:
    what = what_rubs(work, tool, move)
    if what.endswith("wall"):
        remedy = "use a thinner bar, or a wider hole"
    elif "insert" in what:
        remedy = "take it further clear before this rapid"
    else:
        remedy = "stop short of the shoulder, cut less deep, or use a tool with more room"
    return f"{what.format('would meet')}; {remedy}"
