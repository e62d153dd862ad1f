"""The random jobs of a lathe with a cross-slide, among those of any lathe."""

from random import Random

from els_sim.soak.across.cross_slide_tasks import CrossSlideTasks
from els_sim.soak.across.cycle_task import CycleTask
from els_sim.soak.across.machinist import TwoAxisMachinist
from els_sim.soak.across.parts import random_part
from els_sim.soak.across.whole_part import WholePart
from els_sim.soak.workload import Workload

WHOLE_PART = "whole part"
KINDS = (
    "thread",
    "thread",
    "turn",
    "face",
    "part",
    "by hand",
    "between cuts",
    "carriage",
    "carriage",
)


class TwoAxisWorkload(Workload):
    _user: TwoAxisMachinist

    def __init__(self, machinist: TwoAxisMachinist, chance: Random) -> None:
        super().__init__(machinist, chance)
        self._cross_slide = CrossSlideTasks(machinist, chance, self.tasks.handwheel)
        self._deck: list[str] = []

    def any(self, may_cut_power: bool) -> None:
        """Each kind comes once before any comes again, so that a short soak has them all.

        With a scale, whose readings the single cycles' checks cannot allow for, all are parts.
        """
        kinds = () if self._user.inspector.carriage.has_scale else KINDS
        self._deck = self._deck or [*self._chance.sample(kinds, len(kinds)), WHOLE_PART]
        kind = self._deck.pop()
        if kind == "carriage":
            super().any(may_cut_power)
        else:
            self._age_the_lathe()
            self.work(kind)

    def work(self, kind: str) -> None:
        if kind == WHOLE_PART:
            WholePart(self._user, self._chance).make()
        elif kind == "by hand":
            self._cross_slide.thread()
        elif kind == "between cuts":
            self._cross_slide.between_cuts()
        else:
            CycleTask(self._user, self._chance, random_part(kind, self._chance)).run()
        self.tidy()

    def warm_up(self) -> None:
        self._user.type("run out")
        self.tidy()
        super().warm_up()
