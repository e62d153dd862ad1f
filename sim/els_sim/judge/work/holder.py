"""A described tool's holder against the work, for the moves that are no job's."""

from els_job import collisions
from els_job.stage_tool import StageTool
from els_job.toolset import ToolFacts
from els_sim.judge.helix import when
from els_sim.judge.work.chuck import Part
from els_sim.judge.work.path import Path
from els_sim.judge.work.setup import CycleSetup
from els_sim.lathe.encoder import Floats
from els_work import shapes
from els_work.shapes import Flags

# By cycle: the kinds that suit it outside, and inside.
_KINDS = {
    "turn": ("turn", "bore"),
    "face": ("turn", "bore"),
    "thread": ("thread", "inside-thread"),
    "part": ("groove part", ""),
}
_GROOVE_DEPTHS = 1.3  # of the thread's own, which leaves room for `again`


def for_a_cycle(
    number: int, facts: ToolFacts, setup: CycleSetup, is_sure: bool
) -> StageTool | None:
    """A tool that is only the starter set's must suit the cut."""
    name = setup.asked.name
    is_backward = name == "turn" and setup.asked.heading > 0
    if not is_sure and (is_backward or facts.kind not in _KINDS[name][setup.out < 0].split()):
        return None
    groove_mm = _GROOVE_DEPTHS * setup.depth_mm * (name == "thread")
    return StageTool(number, facts.cutter.out, facts, facts.cutter, groove_mm)


def corners(part: Part, path: Path) -> tuple[Floats, list[int]]:
    """Of the path, in the work's own terms; and their rows."""
    points = path.points(part.axis_mm)
    rows = shapes.corner_rows(points, part.work.slack_mm / 3)
    return points[rows], rows


def problems(part: Part, tool: StageTool, path: Path, rubs: Flags | None = None) -> list[str]:
    """With the metal as it is now, unless it is known which of the path's straights `rubs`."""
    if tool.cutter is None or len(path) < 2:
        return []
    (points, rows), found = corners(part, path), []
    if (hits := tool.hits_jaws(part.work, points)).any():
        at_ns = int(path.time_ns[rows[int(hits.argmax()) + 1]])
        found.append(f"{tool.name} hit the chuck's jaws{when(at_ns, True)}")
    if (rubs := tool.rubs(part.work, points) if rubs is None else rubs).any():
        at = int(rubs.argmax())
        what = collisions.what_rubs(part.work, tool, points[at : at + 2])
        found.append(f"{what.format('met')}{when(int(path.time_ns[rows[at + 1]]), True)}")
    return found
