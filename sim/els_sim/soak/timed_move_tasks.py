"""Moves by the clock: `goto`, `run`, a feed per minute, and `release`."""

from collections.abc import Callable

from els_sim.soak.inspector import LAPSE_NS, SIDES
from els_sim.soak.machinist import Machinist
from els_text.exact import fraction

_LOOK_S = 0.1
_SHARES = {"": 0.9 / 4, "rapid": 0.9}  # of the motor's top speed


class TimedMoveTasks:
    def __init__(self, user: Machinist) -> None:
        self._user, self._carriage = user, user.inspector.carriage
        self._lapses_ns = 0

    def go_to(self, distance_mm: float, inches: bool = False) -> None:
        at_mm = float(self._user.status()["position_mm"]) + distance_mm
        self._user.type(f"goto {at_mm / 25.4:.5f}in" if inches else f"goto {at_mm:.4f}mm")

    def run(self, side: str, speed: str, gaps_s: list[float], meddle: Callable[[], object]) -> None:
        """A stream of lines, so far apart, with `meddle` before the last. None ends it."""
        user, line = self._user, f"run {side} {speed}".strip()
        self.let_go()
        for gap_s in gaps_s:
            user.type(line)
            user.wait(gap_s)
        meddle()
        with user.provoking("stopped"):
            user.type(line)
        self._lapses_ns = user.sim.now_ns + LAPSE_NS

    def time_a_run(self, side: str, speed: str, turn_round: bool) -> None:
        """With room for it, a run reaches its speed and keeps it."""
        user, line = self._user, f"run {side} {speed}".strip()
        self.let_go()
        # Asked first: a driver that the other run is still waking is on, but must be woken anew.
        setting_off_ns = user.setting_off_ns
        if turn_round:
            user.type(f"run {'left' if side == 'right' else 'right'} rapid")
            user.wait(2 * _LOOK_S)
        steps_per_s = float(fraction(user.profile.lathe.max_steps_per_s)) * _SHARES.get(speed, 0)
        steps_per_s = steps_per_s or self._steps_per_s(speed)
        self._time(SIDES[side] * steps_per_s, setting_off_ns, lambda: user.type(line) is not None)
        self._lapses_ns = user.sim.now_ns + LAPSE_NS

    def let_go(self) -> None:
        """Until the last stream has lapsed."""
        if (left_ns := self._lapses_ns + 10_000_000 - self._user.sim.now_ns) > 0:
            self._user.wait(left_ns / 1e9)

    def feed_by_the_minute(self, feed: str) -> None:
        """Begin it, or change to it in the cut."""
        user = self._user
        if user.select("feed", feed) and (user.status()["engaged"] == "true" or user.engage()):
            speed = self._steps_per_s(feed.removesuffix(" lh"))
            self._time(speed if feed.endswith("lh") else -speed, user.setting_off_ns, lambda: True)

    def release(self, drag_mm: float) -> None:
        user = self._user
        if (said := user.type("release")) is None:
            return
        user.require(not user.sim.engine.driver_is_on, "release left the driver on")
        if self._carriage.has_scale:
            user.wind(drag_mm)
        else:
            user.require(said["position"] == "lost", "release did not own to a lost position")
            user.settle_screw()

    def _steps_per_s(self, speed: str) -> float:
        self._user.wait(0.001)  # for the inspector to hear of a change of drive
        per_minute_mm = float(speed.removesuffix("mm/min").removesuffix("ipm"))
        per_minute_mm *= 25.4 if speed.endswith("ipm") else 1
        return per_minute_mm / 60 * float(self._carriage.steps_per_mm)

    def _time(self, steps_per_s: float, setting_off_ns: int, ask: Callable[[], bool]) -> None:
        """It must come to that speed, unless `ask` is refused or a limit is in the way."""
        user, carriage = self._user, self._carriage
        give_up_ns = user.sim.now_ns + setting_off_ns + carriage.braking_ns
        while ask():
            user.wait(0.001)
            from_steps, from_ns = carriage.position, user.sim.now_ns
            user.wait(_LOOK_S)
            due_steps = steps_per_s * (user.sim.now_ns - from_ns) / 1e9
            if abs(carriage.position - from_steps - due_steps) <= 1.5 + abs(due_steps) / 500:
                return
            if carriage.room_steps(1 if steps_per_s > 0 else -1) <= carriage.doubt_steps:
                return
            side_is_open = carriage.room_steps(1 if steps_per_s > 0 else -1) == float("inf")
            user.require(
                from_ns < give_up_ns or (not side_is_open and carriage.position != from_steps),
                "the carriage never came to the speed that was asked for",
            )
