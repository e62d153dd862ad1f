"""Random work other than cutting, with whatever is fitted. Each task may begin in any state."""

from collections.abc import Callable
from random import Random

from els_sim.soak import lathes
from els_sim.soak.handwheel_tasks import HandwheelTasks
from els_sim.soak.inspector import SIDES
from els_sim.soak.machinist import GENTLE, Machinist
from els_sim.soak.scale_tasks import ScaleTasks
from els_sim.soak.setting_tasks import SettingTasks
from els_sim.soak.stop_switch_tasks import StopSwitchTasks
from els_sim.soak.timed_move_tasks import TimedMoveTasks

_DISTANCES_MM = (0.003, 0.04, 0.3, 1, 4)
_SHARES = (0.02, 0.3, 0.95, 1.4, 5)  # of the motor's top speed, for a hand on the wheel


class SideTasks:
    def __init__(self, user: Machinist, chance: Random) -> None:
        self._user, self.chance = user, chance
        self._settings, self._timed_moves = SettingTasks(user), TimedMoveTasks(user)
        self.handwheel, self._scale = HandwheelTasks(user), ScaleTasks(user)
        self._stop_switch = StopSwitchTasks(user)
        fitted = {
            "handwheel": [self._wheel, self._wheel, self._wheel_in_a_move, self._stop_the_wheel],
            "stop_switch": [self._press_the_switch, self._run_onto_the_switch],
            "scale": [self._wind, self._forget_the_nut, self._slip, self._unplug, self._scale_off],
        }
        self.kinds: list[Callable[[], None]] = [
            *(self._mark, self._divide, self._read_up, self._go_to, self._release),
            *(self._run, self._time_a_run, self._feed_by_the_minute, self._add_a_start),
            *(task for part in user.profile.lathe.fitted for task in fitted.get(part, ())),
        ]
        self._deck: list[Callable[[], None]] = []

    def any(self) -> None:
        self.chance.choice(self.kinds)()

    def next(self) -> None:
        """Each comes once before any comes again, so that a short soak has them all."""
        self._deck = self._deck or self.chance.sample(self.kinds, len(self.kinds))
        self._deck.pop()()

    def wind_back(self) -> None:
        """To somewhere between the limits."""
        carriage = self._user.inspector.carriage
        left, right = (min(carriage.room_steps(side), 20_000) for side in (-1, 1))
        self._scale.wind(self.chance.uniform(-left, right) / float(carriage.steps_per_mm))

    def _toss(self) -> bool:
        return self.chance.random() < 0.5

    def _way(self) -> int:
        return self.chance.choice((-1, 1))

    def _side(self) -> str:
        return self.chance.choice(list(SIDES))

    def _distance_mm(self) -> float:
        return self._way() * self.chance.choice(_DISTANCES_MM) * self.chance.uniform(0.7, 1.3)

    def _set_off(self) -> None:
        """Something for a mishap to happen in, unless a cut is going on."""
        if self._toss():
            self._user.type(f"jog {self._way() * self.chance.choice((1, 5))}mm")
        else:
            self._timed_moves.run(self._side(), self.chance.choice(lathes.RUN_SPEEDS), [], tuple)
        self._user.wait(self.chance.uniform(0.001, 0.2))

    def _mark(self) -> None:
        self._settings.units(self.chance.choice(("mm", "in")))
        self._settings.zero(self.chance.uniform(-50, 50))
        self._user.type(f"limit {self._side()} clear")

    def _divide(self) -> None:
        if self.chance.random() < 0.3:
            self._settings.zero_angle()
        self._user.turn(self.chance.uniform(-0.3, 0.3), GENTLE)
        self._settings.read_angle(self.chance.choice((0, 1, 6, 7, 360)))

    def _read_up(self) -> None:
        self._settings.help(self.chance.randrange(1000))
        self._settings.handle_settings()

    def _add_a_start(self) -> None:
        if self._user.select("pitch", self.chance.choice(lathes.THREADS[:4])):
            self._user.select("starts", "2")

    def _go_to(self) -> None:
        self._timed_moves.go_to(self._distance_mm(), inches=self._toss())
        self._user.wait(self.chance.uniform(0.01, 0.4))

    def _release(self) -> None:
        self._timed_moves.release(self._distance_mm())

    def _run(self) -> None:
        user, chance = self._user, self.chance
        gaps_s = [chance.uniform(0.001, 0.28) for _ in range(chance.randint(1, 3))]
        line = chance.choice(("status", "status", "stop", "sta!tus", "limit clear", "jog 0.2mm"))
        speed = chance.choice(lathes.RUN_SPEEDS)
        self._timed_moves.run(self._side(), speed, gaps_s, lambda: user.type(line))
        if self._toss():
            user.wait(0.4 + user.inspector.carriage.braking_ns / 1e9)

    def _time_a_run(self) -> None:
        speed = self.chance.choice(lathes.RUN_SPEEDS)
        self._timed_moves.time_a_run(self._side(), speed, turn_round=self._toss())

    def _feed_by_the_minute(self) -> None:
        for _ in range(self.chance.randint(1, 2)):
            self._timed_moves.feed_by_the_minute(self.chance.choice(lathes.TIMED_FEEDS))

    def _spin_of_the_wheel(self) -> tuple[int, float]:
        return self._way() * self.chance.choice((1, 3, 20, 250)), self.chance.choice(_SHARES)

    def _wheel(self) -> None:
        if self.chance.random() < 0.8:
            self.handwheel.choose(self.chance.choice((*lathes.CLICKS, None)))
        self.handwheel.tremble(self.chance.randint(1, 3))
        self.handwheel.turn(*self._spin_of_the_wheel(), and_back=self._toss())

    def _wheel_in_a_move(self) -> None:
        self.handwheel.choose(self.chance.choice(lathes.CLICKS))
        self._set_off()
        self.handwheel.turn(*self._spin_of_the_wheel())

    def _stop_the_wheel(self) -> None:
        self.handwheel.choose(self.chance.choice(lathes.CLICKS))
        line = self.chance.choice(("stop", "sta!tus", "estop"))
        self.handwheel.interrupt(*self._spin_of_the_wheel(), line)

    def _press_the_switch(self) -> None:
        self._stop_switch.press(self.chance.choice((0, 0.05, 3)))

    def _run_onto_the_switch(self) -> None:
        self._set_off()
        self._press_the_switch()

    def _wind(self) -> None:
        self._scale.wind(2 * self._distance_mm())
        if self._toss():
            self._scale.push(self.chance.uniform(-0.3, 0.3))

    def _forget_the_nut(self) -> None:
        self._scale.forget_the_nut(self.chance.choice(("engage", "jog 1mm", "jog -1mm")))

    def _slip(self) -> None:
        self._set_off()
        self._scale.slip(self.chance.choice((0.005, 0.05, 0.3)), by_the_nut=self._toss())

    def _unplug(self) -> None:
        self._scale.unplug(self._way())

    def _scale_off(self) -> None:
        self._scale.do_without(round(self._distance_mm(), 3))
