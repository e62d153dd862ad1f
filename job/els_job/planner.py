"""From a program to a job for one lathe: its stages, the ways between them, and the work."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from els.jobs.stored import fingerprint
from els.lathe.figures import Lathe
from els.tables import records as r
from els.tables.tools import TOOL_KINDS
from els_job import collisions, encoding
from els_job.envelope import Envelope
from els_job.findings import MOST_PROBLEMS, Findings
from els_job.motors import motors_of
from els_job.moves import Program
from els_job.stage_plan import UNPLACED, StagePlan
from els_job.stages import MOST_STAGES, stages_of
from els_job.toolset import ToolFacts, ToolSet
from els_work.shapes import FAR_MM, NOTHING, Floats, Shape
from els_work.stock import Stock
from els_work.work import Work


@dataclass
class Plan(Findings):
    lathe: Lathe = field(kw_only=True)
    data: bytes = b""  # none, if it has problems
    stages: list[StagePlan] = field(default_factory=list)
    envelope: Envelope | None = None  # of them all
    sure_metal: Shape = NOTHING  # the part, as far as the program shows it
    work: Work | None = None  # as the job would leave it

    @property
    def points(self) -> Floats:
        """Of all its stages."""
        each = [stage.outline.points for stage in self.stages if stage.outline]
        return np.vstack([np.zeros((0, 2)), *each])

    @property
    def tools(self) -> dict[int, ToolFacts | None]:
        """Those that it calls for, in the order of their first calls."""
        return {each.stage.tool: each.tool.facts for each in self.stages if each.stage.tool}

    @property
    def has_stages(self) -> bool:
        """It parks, or names a tool."""
        return any(each.stage.tool or each.stage.parks for each in self.stages)


def touching_mm(lathe: Lathe) -> float:
    """A tool that is no further into the metal may only be on the other side of a step."""
    return 3 * max(motor.step_mm for motor in motors_of(lathe))


def plan(
    program: Program,
    lathe: Lathe,
    keyway: bool = False,
    stock: Stock | None = None,
    trusts_rapids: bool = False,
    tools: ToolSet | None = None,
) -> Plan:
    """With `keyway`, a feed per minute with the spindle off is cut in work that stands."""
    made, tools = Plan(program, notes=list(program.notes), lathe=lathe), tools or ToolSet.starter()
    stages = stages_of(program)
    if len(stages) > MOST_STAGES:
        sentence = f"the job changes its tool or parks over {MOST_STAGES} times; split it here"
        made.problem(stages[MOST_STAGES].line, sentence)
    for stage in stages[:MOST_STAGES]:
        made.records += 1 if not made.stages else r.HEADER_WORDS // r.RECORD_WORDS
        made.stages.append(StagePlan(stage, lathe, keyway, tools, made))
    envelopes = [each.envelope for each in made.stages if each.envelope]
    if envelopes:
        cutting = [each for each in envelopes if each.lane_mm > -FAR_MM] or envelopes
        made.envelope = Envelope.round_all(cutting, stock) if made.has_stages else envelopes[0]
    if made.ok and not any(each.moves for each in made.stages):
        made.problem(program.moves[-1].line, UNPLACED)
    elif made.ok and len(made.points) == 1:
        made.problem(
            program.moves[-1].line, "the tool never leaves its first point; check the file"
        )
    if made.ok and made.envelope:
        _Assembly(made, made.envelope, stock, trusts_rapids, tools)
    return made


class _Assembly:
    def __init__(
        self,
        made: Plan,
        envelope: Envelope,
        stock: Stock | None,
        trusts_rapids: bool,
        tools: ToolSet,
    ) -> None:
        self._plan, self._envelope, self._motors = made, envelope, motors_of(made.lathe)
        work = made.work = Work(touching_mm(made.lathe), stock)
        if stock is None and not trusts_rapids:
            made.sure_metal = collisions.sure_metal(made.stages, work.slack_mm)
            work.restock(made.sure_metal)
        self._leaves_along_z = [False]  # as each stage is come to
        for stage, (line, sentence) in islice(self._collisions(work, stock is None), MOST_PROBLEMS):
            if stage.tool.facts and not tools.path:
                sentence += (
                    f", or if yours is not the starter set's {stage.tool.facts.label}, add --tools"
                )
            elif stock is None:
                sentence += ", or if there is none, add --stock none"
            made.problem(line, sentence)
        if made.ok:
            last = made.stages[-1]
            last.writer.add(encoding.head(r.END, made.program.moves[-1].line))
            stages = [(self._header(at), each.writer.data) for at, each in enumerate(made.stages)]
            made.data = encoding.job(stages, fingerprint(made.lathe))

    def _collisions(self, work: Work, is_cut: bool) -> Iterator[tuple[StagePlan, collisions.Found]]:
        stages = self._plan.stages
        for stage in stages:
            found: list[collisions.Found] = []
            is_along_z = False
            if stage.outline:
                first, last = (stage.moves[at].line for at in (0, -1))
                if self._plan.has_stages:
                    found += collisions.on_the_way(
                        work, stage.tool, self._way_in(stage), first, "here"
                    )
                if len(stage.outline.numbers):
                    found += islice(collisions.in_the_stage(work, stage, is_cut), MOST_PROBLEMS)
                if stage is not stages[-1]:
                    is_along_z, met = self._way_out(work, stage, last)
                    found += met
            self._leaves_along_z.append(is_along_z)
            yield from ((stage, each) for each in found)

    def _way_in(self, stage: StagePlan) -> Floats:
        """Its end, as jobs/ways.py finds it from a park beyond the work."""
        assert stage.outline
        (z_mm, radius_mm), envelope = stage.outline.points[0], self._envelope
        is_by_the_mouth = stage.tool.out < 0 and radius_mm < envelope.outside_mm
        lane_mm = radius_mm if is_by_the_mouth else max(radius_mm, envelope.lane_mm)
        return np.array(
            [[max(z_mm, envelope.clear_mm), lane_mm], [z_mm, lane_mm], [z_mm, radius_mm]]
        )

    def _way_out(
        self, work: Work, stage: StagePlan, line: int
    ) -> tuple[bool, list[collisions.Found]]:
        """Whether it is along Z, and what it meets. A bore is left so, and so is a hollow face."""
        assert stage.outline
        (z_mm, radius_mm), envelope = stage.outline.points[-1], self._envelope
        clear_mm, lane_mm = max(z_mm, envelope.clear_mm), max(radius_mm, envelope.lane_mm)
        along = np.array([[z_mm, radius_mm], [clear_mm, radius_mm]])
        across = np.array([[z_mm, radius_mm], [z_mm, lane_mm], [clear_mm, lane_mm]])
        if stage.threads[-1:].any():  # which is left by the way that it was come to
            across = across[1:]
        met = [
            list(collisions.on_the_way(work, stage.tool, way, line, "out, from here"))
            for way in (across, along)
        ]
        is_along_z = bool(stage.tool.out < 0 or radius_mm <= 0 or (met[0] and not met[1]))
        return is_along_z, met[is_along_z]

    def _header(self, at: int) -> dict[int, int]:
        stage, envelope = self._plan.stages[at], self._envelope
        early = stage.stage.moves[: stage.stage.first]
        lane_mm = max((float(move.radius_mm) for move in early if move.radius_mm), default=-FAR_MM)
        kind = (
            TOOL_KINDS.index(stage.tool.facts.kind) if stage.tool.facts and stage.stage.tool else 0
        )
        flags = r.PARKS * stage.stage.parks | r.LEAVES_ALONG_Z * self._leaves_along_z[at]
        places_mm = {
            r.WORK_END: (0, envelope.end_mm),
            r.WORK_CLEAR: (0, envelope.clear_mm),
            r.WORK_OUTSIDE: (1, envelope.outside_mm),
            r.WORK_LANE: (1, envelope.lane_mm),
            r.LEAST_LANE: (
                1,
                lane_mm if stage.stage.first is not None and not stage.stage.line else -FAR_MM,
            ),
        }
        header = {
            r.WORK_IS_BORED: int(stage.tool.out < 0),
            r.TOOL: stage.stage.tool
            | flags
            | r.STAYS * (not stage.outline)
            | r.AT_THE_REAR
            * bool(stage.stage.tool and stage.tool.facts and stage.tool.facts.is_rear)
            | kind << r.TOOL_KIND_SHIFT,
            r.STAGE_LINE: stage.stage.line,
        }
        if stage.outline:
            points, numbers = stage.outline.points, np.append(0, stage.outline.numbers)
            places_mm |= {r.FIRST_POINT + axis: (axis, points[0, axis]) for axis in (0, 1)}
            if stage is not self._plan.stages[-1]:  # its way out must keep within the limits too
                axis, corner = int(not self._leaves_along_z[at + 1]), points[-1].copy()
                if corner[0] < envelope.clear_mm:
                    corner[axis] = max(corner[axis], (envelope.clear_mm, envelope.lane_mm)[axis])
                points, numbers = np.vstack((points, corner)), np.append(numbers, numbers[-1])
            for word in range(4):
                axis = word >> 1
                row = points[:, axis].argmax() if word & 1 else points[:, axis].argmin()
                places_mm[r.EXTENTS + word] = axis, points[row, axis]
                header[r.EXTENT_LINES + word] = stage.moves[numbers[row]].line
        for word, (axis, place_mm) in places_mm.items():
            header[word] = encoding.place(self._motors[axis], place_mm)
        return header
