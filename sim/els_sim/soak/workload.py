"""The random jobs of a shift. Each begins and ends with the carriage and the spindle at rest."""

from collections.abc import Callable
from random import Random

from els_sim.soak import lathes, noise
from els_sim.soak.machinist import GENTLE, TOP_RPM, Machinist
from els_sim.soak.setting_tasks import SettingTasks
from els_sim.soak.side_tasks import SideTasks

_EFFORTS = (0.05, 0.15, GENTLE, GENTLE, 0.5)
_LONGEST_NOISY_REST_S = 5  # spikes take time to simulate
_FURTHEST_MM = 2500  # from zero: half of the longest bed, beyond which no limit can be typed
_MOST_LOOKS = 30  # at a pass, before the operator loses patience and stops it


class Workload:
    def __init__(self, machinist: Machinist, chance: Random) -> None:
        self._user, self._chance = machinist, chance
        self.tasks = SideTasks(machinist, chance)

    def any(self, may_cut_power: bool) -> None:
        self._age_the_lathe()
        cuts = (self._thread, self._thread, self._feed, self._by_hand)
        self._chance.choice((*cuts, self._between_cuts, self._between_cuts))()
        if may_cut_power and self._chance.random() < 0.15:
            self._user.power_cut()
        self.tidy()

    def warm_up(self) -> None:
        """Have the board make what it makes once, at first need, which is no leak."""
        SettingTasks(self._user).handle_settings()
        for thread in lathes.THREADS:  # as many grooves as it will ever keep
            self._user.select("pitch", thread)
            self._user.type("pickup")
        self._user.type("run left")
        self.tidy()

    def wind_up(self) -> None:
        """What can only be a session's last work."""

    def _age_the_lathe(self) -> None:
        user, chance = self._user, self._chance
        user.wear(*chance.choice(lathes.FLAWS))
        others = [line for line in ("index", "estop", "alarm") if chance.random() < 0.3]
        user.make_noise(chance.choice(("a", "b", "both", None)), others)
        user.load(chance.random() < 0.5)

    def cut_at(self, due_ns: int) -> None:
        """Be in mid-cut at that time, if it is half a second away or more."""
        self._user.select("pitch", self._chance.choice(lathes.THREADS[:4]))
        self._user.make_noise(None)
        self._user.wait(max(0, (due_ns - self._user.sim.now_ns) / 1e9 - 0.7))
        self._user.engage()
        self._user.spin(self._chance.uniform(100, 200), GENTLE)
        self._user.wait(1)
        self.tidy()

    def rest(self, seconds: float) -> None:
        """Now and then engaged, so that the carriage must set off on a clock that has run on."""
        if seconds > _LONGEST_NOISY_REST_S:
            self._user.make_noise(None)
        engaged = self._chance.random() < 0.5 and self._user.engage()
        self._user.wait(seconds)
        if engaged:
            self._spin()
            self._user.await_helix()
            self.tidy()

    def _spin(self, way: int = 1) -> None:
        share = self._chance.choice((0.1, 0.2, 0.4, self._chance.uniform(0.05, 0.94)))
        self._user.spin(way * share * min(self._user.max_rpm, TOP_RPM), self._effort())

    def _effort(self) -> float:
        return self._chance.choice(_EFFORTS)

    def _homeward(self) -> int:
        """The way that brings the count back to where it began, and so over its wrap again."""
        return -1 if self._user.inspector.carriage.encoder.count > 0 else 1

    def _thread(self) -> None:
        user, chance = self._user, self._chance
        user.select("pitch", chance.choice(lathes.THREADS))
        assert user.thread
        user.set_ripple(chance.random() < 0.3)
        user.zero()
        for side in ("left", "right"):
            user.limit(side, chance.uniform(1, 4) * float(user.thread.lead_mm.ceil()))
        way = self._homeward()
        for _ in range(chance.randint(1, 4)):
            self._spin(way)
            if user.engage(chance.randint(1, user.thread.starts)):
                user.await_helix()
                self._watch_until("at_limit")
            user.recover()
            if user.inspector.carriage.has_scale and chance.random() < 0.6:
                self.tasks.wind_back()
            elif user.type("return") is None:
                user.type("stop")
            self._watch_until("idle")

    def _feed(self) -> None:
        self._user.select("feed", self._chance.choice(lathes.FEEDS))
        self._spin(self._homeward())
        self._user.engage()
        for _ in range(self._chance.randint(1, 4)):
            self._user.wait(self._chance.uniform(0.05, 0.6))
            self._user.select("feed", self._chance.choice(lathes.FEEDS))
            self._meddle()

    def _by_hand(self) -> None:
        user, chance = self._user, self._chance
        user.select("pitch", chance.choice(lathes.THREADS))
        user.type(f"jog {chance.uniform(-1, 1):.3f}mm")
        self._watch_until("idle")
        user.type("pickup")
        user.limit(chance.choice(("left", "right")), chance.choice((0, 0.2, 1)))
        user.engage()
        for _ in range(chance.randint(2, 6)):
            user.turn(chance.uniform(-1, 1) * chance.choice((0.01, 0.2, 1)), self._effort())
            user.bounce(chance.randint(-6, 6), chance.randint(1, 3))
            user.status()

    def _between_cuts(self) -> None:
        user, chance = self._user, self._chance
        for side in ("left", "right"):
            if chance.random() < 0.6:
                user.limit(side, chance.choice((0, 0.3, 2, 6)))
        for _ in range(chance.randint(2, 6)):
            self.tasks.next()
            if chance.random() < 0.3:
                self._meddle()
            if chance.random() < 0.7:
                user.stop()
                user.recover()

    def _watch_until(self, state: str) -> None:
        for _ in range(_MOST_LOOKS):
            if self._user.status()["state"] in (state, "idle", "fault"):
                return
            self._user.wait(self._chance.uniform(0.02, 0.25))
            if self._chance.random() < 0.15:
                self._meddle()

    def _meddle(self) -> None:
        user, chance = self._user, self._chance
        way = -1 if user.rpm < 0 else 1
        mishaps: tuple[tuple[float, Callable[[], object]], ...] = (
            (6, lambda: self._spin(way)),
            (4, lambda: self._spin(-way)),
            (3, lambda: self._rock(way)),
            (2, lambda: user.sleep(chance.uniform(0.05, 1))),
            (6, lambda: user.type(noise.static(chance))),
            (2, lambda: user.type(chance.choice(("stop", "sta!tus")))),
            (1, lambda: user.assert_pin(chance.choice(("estop", "alarm")))),
            (1, lambda: user.spin(way * min(1.1 * user.max_rpm, 2 * TOP_RPM), self._effort())),
            (0.5, lambda: user.jerk(-user.rpm / 2)),
            (0.5, user.glitch),
            (8, self.tasks.any),
        )
        chance.choices(mishaps, [weight for weight, _ in mishaps])[0][1]()

    def _rock(self, way: int) -> None:
        self._user.rock(self._chance.choice((1, 5, 10)))
        self._spin(way)

    def tidy(self) -> None:
        self._user.stop()
        self._user.spin(0, 1)
        self._user.recover()
        self._user.type("limit clear")
        if self._user.may_have_stalled:
            self._user.settle_screw()
        if abs(self._user.inspector.position_mm) > _FURTHEST_MM:  # a feed ran on through a rest
            self._user.zero()
