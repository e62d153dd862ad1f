"""The random jobs of a shift. Each begins and ends with the carriage and the spindle at rest."""

from collections.abc import Callable
from random import Random

from els_sim.soak import lathes, noise
from els_sim.soak.errands import Errands
from els_sim.soak.machinist import GENTLE, TOP_RPM, Machinist
from els_sim.soak.marking import Marking

_EFFORTS = (0.05, 0.15, GENTLE, GENTLE, 0.5)
_LONGEST_NOISY_REST_S = 5  # spikes take time to simulate
_LONG_REST_S = 200  # in which a feed per minute may run further than a limit can be typed
_MOST_LOOKS = 30  # at a pass, before the operator loses patience and stops it


class Jobs:
    def __init__(self, machinist: Machinist, chance: Random) -> None:
        self._hand, self._chance = machinist, chance
        self.errands = Errands(machinist, chance)

    def any(self, may_cut_power: bool) -> None:
        self._age_the_lathe()
        cuts = (self._thread, self._thread, self._feed, self._by_hand)
        self._chance.choice((*cuts, self._between_cuts, self._between_cuts))()
        if may_cut_power and self._chance.random() < 0.15:
            self._hand.power_cut()
        self.tidy()

    def warm_up(self) -> None:
        """Have the board make what it makes once, at first need, which is no leak."""
        Marking(self._hand).paperwork()
        for thread in lathes.THREADS:  # as many grooves as it will ever keep
            self._hand.select("pitch", thread)
            self._hand.type("pickup")
        self._hand.type("run left")
        self.tidy()

    def _age_the_lathe(self) -> None:
        hand, chance = self._hand, self._chance
        hand.wear(*chance.choice(lathes.FLAWS))
        others = [line for line in ("index", "estop", "alarm") if chance.random() < 0.3]
        hand.make_noise(chance.choice(("a", "b", "both", None)), others)
        hand.load(chance.random() < 0.5)

    def cut_at(self, due_ns: int) -> None:
        """Be in mid-cut at that time, if it is half a second away or more."""
        self._hand.select("pitch", self._chance.choice(lathes.THREADS[:4]))
        self._hand.make_noise(None)
        self._hand.wait(max(0, (due_ns - self._hand.sim.now_ns) / 1e9 - 0.7))
        self._hand.engage()
        self._hand.spin(self._chance.uniform(100, 200), GENTLE)
        self._hand.wait(1)
        self.tidy()

    def rest(self, seconds: float) -> None:
        """Now and then engaged, so that the carriage must set off on a clock that has run on."""
        if seconds > _LONGEST_NOISY_REST_S:
            self._hand.make_noise(None)
        engaged = self._chance.random() < 0.5 and self._hand.engage()
        self._hand.wait(seconds)
        if engaged:
            self._spin()
            self._hand.await_helix()
            self.tidy()
            if seconds >= _LONG_REST_S:
                self._hand.zero()

    def _spin(self, way: int = 1) -> None:
        share = self._chance.choice((0.1, 0.2, 0.4, self._chance.uniform(0.05, 0.94)))
        self._hand.spin(way * share * min(self._hand.max_rpm, TOP_RPM), self._effort())

    def _effort(self) -> float:
        return self._chance.choice(_EFFORTS)

    def _homeward(self) -> int:
        """The way that brings the count back to where it began, and so over its wrap again."""
        return -1 if self._hand.inspector.carriage.encoder.count > 0 else 1

    def _thread(self) -> None:
        hand, chance = self._hand, self._chance
        hand.select("pitch", chance.choice(lathes.THREADS))
        assert hand.thread
        hand.set_ripple(chance.random() < 0.3)
        hand.zero()
        for side in ("left", "right"):
            hand.limit(side, chance.uniform(1, 4) * float(hand.thread.lead_mm.ceil()))
        way = self._homeward()
        for _ in range(chance.randint(1, 4)):
            self._spin(way)
            if hand.engage(chance.randint(1, hand.thread.starts)):
                hand.await_helix()
                self._watch_until("at_limit")
            hand.recover()
            if hand.inspector.carriage.has_scale and chance.random() < 0.6:
                self.errands.wind_back()
            elif hand.type("return") is None:
                hand.type("stop")
            self._watch_until("idle")

    def _feed(self) -> None:
        self._hand.select("feed", self._chance.choice(lathes.FEEDS))
        self._spin(self._homeward())
        self._hand.engage()
        for _ in range(self._chance.randint(1, 4)):
            self._hand.wait(self._chance.uniform(0.05, 0.6))
            self._hand.select("feed", self._chance.choice(lathes.FEEDS))
            self._meddle()

    def _by_hand(self) -> None:
        hand, chance = self._hand, self._chance
        hand.select("pitch", chance.choice(lathes.THREADS))
        hand.type(f"jog {chance.uniform(-1, 1):.3f}mm")
        self._watch_until("idle")
        hand.type("pickup")
        hand.limit(chance.choice(("left", "right")), chance.choice((0, 0.2, 1)))
        hand.engage()
        for _ in range(chance.randint(2, 6)):
            hand.turn(chance.uniform(-1, 1) * chance.choice((0.01, 0.2, 1)), self._effort())
            hand.bounce(chance.randint(-6, 6), chance.randint(1, 3))
            hand.status()

    def _between_cuts(self) -> None:
        hand, chance = self._hand, self._chance
        for side in ("left", "right"):
            if chance.random() < 0.6:
                hand.limit(side, chance.choice((0, 0.3, 2, 6)))
        for _ in range(chance.randint(2, 6)):
            self.errands.next()
            if chance.random() < 0.3:
                self._meddle()
            if chance.random() < 0.7:
                hand.stop()
                hand.recover()

    def _watch_until(self, state: str) -> None:
        for _ in range(_MOST_LOOKS):
            if self._hand.status()["state"] in (state, "idle", "fault"):
                return
            self._hand.wait(self._chance.uniform(0.02, 0.25))
            if self._chance.random() < 0.15:
                self._meddle()

    def _meddle(self) -> None:
        hand, chance = self._hand, self._chance
        way = -1 if hand.rpm < 0 else 1
        mishaps: tuple[tuple[float, Callable[[], object]], ...] = (
            (6, lambda: self._spin(way)),
            (4, lambda: self._spin(-way)),
            (3, lambda: self._rock(way)),
            (2, lambda: hand.sleep(chance.uniform(0.05, 1))),
            (6, lambda: hand.type(noise.static(chance))),
            (2, lambda: hand.type(chance.choice(("stop", "sta!tus")))),
            (1, lambda: hand.assert_pin(chance.choice(("estop", "alarm")))),
            (1, lambda: hand.spin(way * min(1.1 * hand.max_rpm, 2 * TOP_RPM), self._effort())),
            (0.5, lambda: hand.jerk(-hand.rpm / 2)),
            (0.5, hand.glitch),
            (8, self.errands.any),
        )
        chance.choices(mishaps, [weight for weight, _ in mishaps])[0][1]()

    def _rock(self, way: int) -> None:
        self._hand.rock(self._chance.choice((1, 5, 10)))
        self._spin(way)

    def tidy(self) -> None:
        self._hand.stop()
        self._hand.spin(0, 1)
        self._hand.recover()
        self._hand.type("limit clear")
