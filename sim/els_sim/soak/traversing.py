"""Moves by the clock: `goto`, `run`, a feed per minute, and `release`."""

from collections.abc import Callable

from els_sim.exact import fraction
from els_sim.soak.inspector import LAPSE_NS, SIDES
from els_sim.soak.machinist import Machinist

_LOOK_S = 0.1
_SHARES = {"": 0.9 / 4, "rapid": 0.9}  # of the motor's top speed


class Traversing:
    def __init__(self, hand: Machinist) -> None:
        self._hand, self._carriage = hand, hand.inspector.carriage
        self._lapses_ns = 0

    def go_to(self, distance_mm: float, inches: bool = False) -> None:
        at_mm = float(self._hand.status()["position_mm"]) + distance_mm
        self._hand.type(f"goto {at_mm / 25.4:.5f}in" if inches else f"goto {at_mm:.4f}mm")

    def run(self, side: str, speed: str, gaps_s: list[float], meddle: Callable[[], object]) -> None:
        """A stream of lines, so far apart, with `meddle` before the last. None ends it."""
        hand, line = self._hand, f"run {side} {speed}".strip()
        self.let_go()
        for gap_s in gaps_s:
            hand.type(line)
            hand.wait(gap_s)
        meddle()
        with hand.provoking("stopped"):
            hand.type(line)
        self._lapses_ns = hand.sim.now_ns + LAPSE_NS

    def time_a_run(self, side: str, speed: str, turn_round: bool) -> None:
        """With room for it, a run reaches its speed and keeps it."""
        hand, line = self._hand, f"run {side} {speed}".strip()
        self.let_go()
        # Asked first: a driver that the other run is still waking is on, but must be woken anew.
        setting_off_ns = hand.setting_off_ns
        if turn_round:
            hand.type(f"run {'left' if side == 'right' else 'right'} rapid")
            hand.wait(2 * _LOOK_S)
        steps_per_s = float(fraction(hand.bench.lathe.max_steps_per_s)) * _SHARES.get(speed, 0)
        steps_per_s = steps_per_s or self._steps_per_s(speed)
        self._time(SIDES[side] * steps_per_s, setting_off_ns, lambda: hand.type(line) is not None)
        self._lapses_ns = hand.sim.now_ns + LAPSE_NS

    def let_go(self) -> None:
        """Until the last stream has lapsed."""
        if (left_ns := self._lapses_ns + 10_000_000 - self._hand.sim.now_ns) > 0:
            self._hand.wait(left_ns / 1e9)

    def feed_by_the_minute(self, feed: str) -> None:
        """Begin it, or change to it in the cut."""
        hand = self._hand
        if hand.select("feed", feed) and (hand.status()["engaged"] == "true" or hand.engage()):
            speed = self._steps_per_s(feed.removesuffix(" lh"))
            self._time(speed if feed.endswith("lh") else -speed, hand.setting_off_ns, lambda: True)

    def release(self, drag_mm: float) -> None:
        hand = self._hand
        if (said := hand.type("release")) is None:
            return
        hand.require(not hand.sim.engine.driver_is_on, "release left the driver on")
        if self._carriage.has_scale:
            hand.wind(drag_mm)
        else:
            hand.require(said["position"] == "lost", "release did not own to a lost position")
            hand.settle_screw()

    def _steps_per_s(self, speed: str) -> float:
        self._hand.wait(0.001)  # for the inspector to hear of a change of drive
        per_minute_mm = float(speed.removesuffix("mm/min").removesuffix("ipm"))
        per_minute_mm *= 25.4 if speed.endswith("ipm") else 1
        return per_minute_mm / 60 * float(self._carriage.steps_per_mm)

    def _time(self, steps_per_s: float, setting_off_ns: int, ask: Callable[[], bool]) -> None:
        """It must come to that speed, unless `ask` is refused or a limit is in the way."""
        hand, carriage = self._hand, self._carriage
        give_up_ns = hand.sim.now_ns + setting_off_ns + carriage.braking_ns
        while ask():
            hand.wait(0.001)
            from_steps, from_ns = carriage.position, hand.sim.now_ns
            hand.wait(_LOOK_S)
            due_steps = steps_per_s * (hand.sim.now_ns - from_ns) / 1e9
            if abs(carriage.position - from_steps - due_steps) <= 1.5 + abs(due_steps) / 500:
                return
            if carriage.room_steps(1 if steps_per_s > 0 else -1) <= carriage.doubt_steps:
                return
            side_is_open = carriage.room_steps(1 if steps_per_s > 0 else -1) == float("inf")
            hand.require(
                from_ns < give_up_ns or (not side_is_open and carriage.position != from_steps),
                "the carriage never came to the speed that was asked for",
            )
