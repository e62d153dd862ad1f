"""The random jobs of a lathe with a cross-slide, among those of any lathe."""

from random import Random

from els_sim.soak.across.cycling import Cycling
from els_sim.soak.across.parts import random_part
from els_sim.soak.across.sliding import Sliding
from els_sim.soak.across.turner import Turner
from els_sim.soak.jobs import Jobs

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


class TwoAxisJobs(Jobs):
    _hand: Turner

    def __init__(self, turner: Turner, chance: Random) -> None:
        super().__init__(turner, chance)
        self._sliding = Sliding(turner, chance, self.errands.wheeling)
        self._deck: list[str] = []

    def any(self, may_cut_power: bool) -> None:
        """Each kind comes once before any comes again, so that a short soak has them all."""
        self._deck = self._deck or self._chance.sample(KINDS, len(KINDS))
        kind = self._deck.pop()
        if kind == "carriage":
            super().any(may_cut_power)
        else:
            self._age_the_lathe()
            self.work(kind)

    def work(self, kind: str) -> None:
        if kind == "by hand":
            self._sliding.thread()
        elif kind == "between cuts":
            self._sliding.between_cuts()
        else:
            Cycling(self._hand, self._chance, random_part(kind, self._chance)).run()
        self.tidy()

    def warm_up(self) -> None:
        self._hand.type("run out")
        self.tidy()
        super().warm_up()
