"""One pass of the tool, as few points as will draw it."""

from dataclasses import dataclass, field

from els_host.console.layout import Pairs
from els_host.ui.pages import Json

Point = tuple[float, float]  # along the bed, and the radius

MOST_POINTS = 100
_STRAIGHT_MM = 0.004


@dataclass
class Stroke:
    kind: str  # as a cycle's name
    is_inside: bool
    plan: Pairs | None
    points: list[Point]
    groove: dict[str, float] = field(default_factory=dict)  # of a thread
    shown_mm: float | None = None  # the radius to draw, where nothing measures it

    @property
    def heading(self) -> float:
        return self.points[-1][0] - self.points[0][0]

    def covers(self, z_mm: float) -> bool:
        return (z_mm - self.points[0][0]) * (z_mm - self.points[-1][0]) < 0

    def add(self, point: Point) -> None:
        points = self.points
        if len(points) > 1 and _lies_between(points[-2], points[-1], point):
            points.pop()
        elif len(points) >= MOST_POINTS:
            del points[1:-1:2]
        points.append(point)

    def view(self) -> Json:
        points = [[round(each, 4) for each in point] for point in self.points]
        return {"kind": self.kind, "inside": self.is_inside, "points": points} | self.groove


def _lies_between(first: Point, middle: Point, last: Point) -> bool:
    before, after = complex(*middle) - complex(*first), complex(*last) - complex(*middle)
    turn = before.conjugate() * after
    return turn.real >= 0 and abs(turn.imag) <= _STRAIGHT_MM * abs(before)
