"""The random jobs of a lathe with a cross-slide, among those of any lathe."""

from random import Random

from els_sim.soak.across.cross_slide_tasks import CrossSlideTasks
from els_sim.soak.across.cycle_task import CycleTask
from els_sim.soak.across.job_shelf import JobShelf
from els_sim.soak.across.job_task import JobTask
from els_sim.soak.across.machinist import TwoAxisMachinist
from els_sim.soak.across.parts import random_part
from els_sim.soak.across.programs import random_program
from els_sim.soak.across.tool_task import change_tools
from els_sim.soak.across.whole_part import WholePart
from els_sim.soak.workload import Workload

WHOLE_PART, PROGRAM = "whole part", "program"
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
    PROGRAM,
    PROGRAM,
)


class TwoAxisWorkload(Workload):
    _user: TwoAxisMachinist

    def __init__(self, machinist: TwoAxisMachinist, chance: Random) -> None:
        super().__init__(machinist, chance)
        self._cross_slide = CrossSlideTasks(machinist, chance, self.tasks.handwheel)
        self._shelf = JobShelf(machinist, chance)
        self._deck: list[str] = []

    def any(self, may_cut_power: bool) -> None:
        """Each kind comes once before any comes again, so that a short soak has them all.

        With a scale, whose readings the single cycles' checks cannot allow for, there are only
        parts and programs.
        """
        kinds = () if self._user.inspector.carriage.has_scale else KINDS
        sample = self._chance.sample
        self._deck = self._deck or [*sample(kinds, len(kinds)), *sample((WHOLE_PART, PROGRAM), 2)]
        kind = self._deck.pop()
        if kind == "carriage":
            super().any(may_cut_power)
        else:
            self._age_the_lathe()
            self.work(kind, may_cut_power)

    def work(self, kind: str, may_cut_power: bool = False) -> None:
        if kind == WHOLE_PART:
            WholePart(self._user, self._chance).make()
        elif kind == PROGRAM:
            self._run_a_program(may_cut_power)
        elif kind == "by hand":
            self._cross_slide.thread()
        elif kind == "between cuts":
            self._cross_slide.between_cuts()
            change_tools(self._user, self._chance)
        else:
            CycleTask(self._user, self._chance, random_part(kind, self._chance)).run()
        self.tidy()

    def _run_a_program(self, may_cut_power: bool) -> None:
        """Now and then one that was stored earlier. A power cut must leave them all."""
        user, chance, shelf = self._user, self._chance, self._shelf
        if shelf.programs and chance.random() < 0.2:
            name = chance.choice(list(shelf.programs))
        else:
            name = shelf.store(random_program(chance))
        if may_cut_power and chance.random() < 0.5:
            user.power_cut()
        shelf.check()
        JobTask(user, chance, name, shelf.programs[name]).run()
        if chance.random() < 0.3:
            shelf.remove(name)

    def wind_up(self) -> None:
        """`@attend` cannot be undone, and would leave the operator no pause to work in."""
        for name, program in list(self._shelf.programs.items())[:1] * (self._user.programs > 1):
            JobTask(self._user, self._chance, name, program).run_attended()
        for name in list(self._shelf.programs):
            self._shelf.remove(name)
        self.tidy()

    def warm_up(self) -> None:
        self._user.type("run out")
        self.tidy()
        super().warm_up()
