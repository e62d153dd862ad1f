"""One pass of the tool, as the statuses show it."""

from dataclasses import dataclass, field, replace

import numpy as np

from els_host.console.layout import Pairs
from els_work import shapes
from els_work.groove import Groove
from els_work.tools import Tool
from els_work.work import Work

Point = tuple[float, float]  # along the bed, and the radius

MOST_POINTS = 100
STRAIGHT_MM = 0.004


@dataclass
class ObservedPass:
    kind: str  # as a cycle's name
    out: int
    plan: Pairs | None
    points: list[Point] = field(default_factory=list)
    groove: Groove | None = None  # of a thread, but for its root
    shown_mm: float | None = None  # the radius to draw, where nothing measures it

    @property
    def heading(self) -> float:
        return self.points[-1][0] - self.points[0][0]

    def covers(self, z_mm: float) -> bool:
        return (z_mm - self.points[0][0]) * (z_mm - self.points[-1][0]) < 0

    def add(self, point: Point) -> None:
        self.points.append(point)
        within_mm = STRAIGHT_MM
        while len(self.points) > MOST_POINTS:
            rows = shapes.corner_rows(np.array(self.points), within_mm)
            self.points, within_mm = [self.points[row] for row in rows], 2 * within_mm

    def cut(self, work: Work) -> None:
        points = np.array(self.points)
        if self.groove:
            root = points[np.unique(points[:, 0], return_index=True)[1]]
            if len(root) > 1:
                work.add_groove(replace(self.groove, root=root))
        elif self.kind != "thread":
            work.cut(self._tool(), points)

    def _tool(self) -> Tool:
        if self.kind == "face" and self.plan:
            return Tool.square(self.out, float(self.plan["from_mm"]) - float(self.plan["to_mm"]))
        return Tool.blade(self.out) if self.kind == "part" else Tool.turning(self.out)
