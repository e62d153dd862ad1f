"""What is in the simulated chuck, and where it lies among the slides' true places."""

import math
from dataclasses import dataclass, field

from els_sim.judge.work.findings import CycleFinding
from els_sim.judge.work.path import Path
from els_sim.judge.work.setup import CycleSetup
from els_sim.lathe.encoder import Floats
from els_work import shapes
from els_work.guess import Guess
from els_work.stock import Stock
from els_work.tools import Vee
from els_work.work import Work

_SAME_BAR_MM = 0.25  # a radius that is typed anew within this is only a better measurement
_UNKNOWN_RADIUS_DEPTHS = 8


@dataclass(frozen=True)
class Trail:
    """A stretch of the tool's way in a cycle, for a picture."""

    out: int
    points: Floats
    cuts: bool


@dataclass
class Part:
    work: Work
    axis_mm: float  # the cross-slide's place at the centre
    guess: Guess | None = None  # unless the stock was described
    is_measured: bool = True  # if not, the centre's place is a guess too
    zero_mm: float = 0.0  # the carriage's place at the operator's position 0
    trails: list[Trail] = field(default_factory=list)
    threads: list[tuple[Vee, CycleFinding]] = field(default_factory=list)  # and their tools

    @property
    def sure_radii_mm(self) -> tuple[float, float]:
        return self.guess.sure_radii_mm if self.guess else (-math.inf, math.inf)

    def keep_trail(self, path: Path, out: int, cuts: bool) -> None:
        points = path.points(self.axis_mm)
        rows = shapes.corner_rows(points, self.work.slack_mm)
        self.trails.append(Trail(out, points[rows], cuts))


class Chuck:
    """`part` lasts from cut to cut. `touching_mm` is the slack of its work."""

    def __init__(self, touching_mm: float) -> None:
        self._touching_mm = touching_mm
        self.part: Part | None = None
        self.last_part: Part | None = None  # that a cycle has cut, even if it has been taken out
        self._stock: Stock | None = None
        self._axis_mm: float | None = None

    def put_in(self, stock: Stock | None, axis_mm: float | None) -> None:
        """With no `axis_mm`, it is not there until `find_centre`."""
        self._stock, self._axis_mm = stock, axis_mm
        self.change_work()

    def find_centre(self, axis_mm: float) -> None:
        if self._stock and self._axis_mm is None:
            self.put_in(self._stock, axis_mm)

    def turn_round(self, *others: Part) -> None:
        """The cross-slide's places are now mirrored, for a tool on the other side."""
        for part in {id(each): each for each in (self.part, *others) if each}.values():
            part.axis_mm = -part.axis_mm
        self._axis_mm = self._axis_mm and -self._axis_mm

    def change_work(self) -> None:
        """For another bar like the one that was described. Otherwise there is nothing to hit."""
        self.part = None
        if self._stock and self._axis_mm is not None:
            self.part = Part(Work(self._touching_mm, self._stock), self._axis_mm)

    def part_for(self, setup: CycleSetup) -> Part:
        """That a cycle is about to cut."""
        if self._stock and self._axis_mm is None:  # no diameter was given: the tool is on the bar
            radius_mm = self._stock.radius_mm if setup.out > 0 else self._stock.bore_radius_mm
            self.find_centre(setup.out * setup.top - radius_mm)
        if not (self.part and self._suits(self.part, setup)):
            work, axis_mm = Work(self._touching_mm), setup.axis_mm
            is_measured = axis_mm is not None or setup.asked.nominal_mm is not None
            axis_mm = _likely_axis_mm(setup) if axis_mm is None else axis_mm
            self.part = Part(work, axis_mm, Guess(work), is_measured)
        part = self.last_part = self.part
        part.zero_mm = setup.start_mm - setup.asked.from_mm
        if part.guess:
            _lay(part.guess, setup, part)
        return part

    def _suits(self, part: Part, setup: CycleSetup) -> bool:
        if part.guess is None:
            return True
        if setup.axis_mm is not None and abs(setup.axis_mm - part.axis_mm) > _SAME_BAR_MM:
            return False
        surface = setup.likely_surface(part.axis_mm)
        return bool(surface[:, 1].min() > 0) and part.guess.suits(surface, setup.out)


def _likely_axis_mm(setup: CycleSetup) -> float:
    diameter_mm = setup.asked.nominal_mm
    if diameter_mm is None:
        rise_mm = abs(setup.slope) * setup.asked.length_mm
        diameter_mm = 2 * (_UNKNOWN_RADIUS_DEPTHS * setup.depth_mm + rise_mm + 1)
    return setup.out * setup.top - diameter_mm / 2


def _lay(guess: Guess, setup: CycleSetup, part: Part) -> None:
    sure_mm = setup.out * setup.sure_height - part.axis_mm
    guess.lay(setup.likely_surface(part.axis_mm), setup.out, setup.start_mm, sure_mm)
    if setup.asked.name == "face":  # it begins on the face, whatever an earlier cycle began on
        z_mm = [setup.start_mm, setup.start_mm - setup.asked.heading * shapes.FAR_MM]
        floor = setup.points(z_mm, [setup.bottom] * 2, part.axis_mm)
        part.work.remove(shapes.beyond(floor, setup.out))
