"""Draws a job's plan: its path over the part that it would leave."""

from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

from els_job.moves import RAPID
from els_job.planner import Plan
from els_sim.judge.work.chuck import Part, Trail
from els_sim.plots import section
from els_work.work import Work

_MOST_TRAILS = 4000


def draw(plan: Plan) -> Figure:
    part = Part(plan.work or Work(0.01), 0)
    for stage in plan.stages:
        if stage.outline and len(stage.outline.numbers):
            cuts = np.array([move.kind != RAPID for move in stage.moves])[stage.outline.numbers]
            changes = (np.flatnonzero(np.diff(cuts)) + 1).tolist()[:_MOST_TRAILS]
            part.trails += [
                Trail(stage.tool.out, stage.outline.points[first : last + 1], bool(cuts[first]))
                for first, last in pairwise([0, *changes, len(cuts)])
            ]
    return section.draw(part, f"{plan.program.path.name}, as planned")
