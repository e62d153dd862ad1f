"""The handwheel: every click is made or owned to, and none counts unless the carriage is idle."""

from fractions import Fraction

from els.exact import units
from els_sim.soak.machinist import Machinist, as_time
from els_text.exact import fraction

_STILL_S = 0.3  # after which a hand has stopped
_BRAKING_NS = 200_000_000  # from then until the brakes are on
_SLOWEST_CLICKS_PER_S, _FASTEST_CLICKS_PER_S = 5, 2000
_LONGEST_SPIN_S = 0.8


class HandwheelTasks:
    """A `share` is the hand's speed, as a share of the motor's top speed."""

    def __init__(self, user: Machinist) -> None:
        self._user, self._carriage = user, user.inspector.carriage
        self._click_mm, self._boots = Fraction(0), 0
        self._still_ns = 0

    def choose(self, click: str | None) -> None:
        self._user.insist(f"wheel z {click}" if click else "wheel off")
        self._click_mm = fraction(units.length_mm(click)) if click else Fraction(0)
        self._boots = self._user.boots

    def tremble(self, counts: int) -> None:
        """Less than a click either way. No step is permitted for it."""
        for quarters in (counts, -2 * counts, 2 * counts, -counts):
            self._spin(quarters / 4, 0.01)

    def turn(self, clicks: int, share: float, and_back: bool = False) -> None:
        user = self._user
        user.wait(max(0.001, (self._still_ns - user.sim.now_ns) / 1e9))
        clicks, seconds = self._plan(clicks, share)
        # With a count made first, a move that ends just now cannot leave it in doubt.
        was_idle = user.status()["state"] == "idle"
        self._spin(0.25, 0.01)
        is_idle = user.status()["state"] == "idle"
        self._spin(-0.25, 0.01)
        if not (is_idle and self._click_steps):
            self._spin(clicks, seconds)
        elif was_idle:
            self._turn_live(clicks, seconds, and_back and share < 1)

    def interrupt(self, clicks: int, share: float, line: str) -> None:
        """A stop or a fault in mid-spin holds, though the hand turns on."""
        user = self._user
        user.wait(_STILL_S)
        if user.status()["state"] != "idle" or not self._click_steps:
            return
        clicks, seconds = self._plan(clicks, share)
        self._permit(seconds)
        with user.provoking("wheel_too_fast"):
            self._spin(clicks, seconds)
        user.assert_pin("estop") if line == "estop" else user.type(line)
        self._spin(clicks, seconds)

    @property
    def _click_steps(self) -> float:
        """It is off at power-up."""
        is_on = self._boots == self._user.boots
        return float(self._click_mm * self._carriage.steps_per_mm) * is_on

    @property
    def _top_steps_per_s(self) -> float:
        return float(fraction(self._user.profile.lathe.max_steps_per_s))

    def _plan(self, clicks: int, share: float) -> tuple[int, float]:
        rate = share * self._top_steps_per_s / (self._click_steps or 100)
        rate = min(max(rate, _SLOWEST_CLICKS_PER_S), _FASTEST_CLICKS_PER_S)
        most = int(rate * _LONGEST_SPIN_S)
        clicks = max(-most, min(most, clicks))
        return clicks, max(abs(clicks), 1) / rate

    def _spin(self, clicks: float, seconds: float) -> None:
        self._user.do(f"@wheel {clicks:g} in {as_time(seconds)}")
        self._still_ns = self._user.sim.now_ns + round(_STILL_S * 1e9)

    def _permit(self, seconds: float) -> None:
        """Clicks that had to wait for the seating, the slack or a ramp are made late."""
        user, now_ns = self._user, self._user.sim.now_ns
        late_ns = user.setting_off_ns + _BRAKING_NS + self._carriage.braking_ns
        until_ns = now_ns + round(seconds * 1e9) + late_ns
        user.inspector.at(now_ns, lambda: user.inspector.permit_clicks(until_ns))

    def _turn_live(self, clicks: int, seconds: float, and_back: bool) -> None:
        user, carriage, click_steps = self._user, self._carriage, self._click_steps
        too_fast = abs(clicks) * click_steps / seconds > self._top_steps_per_s
        out = 1 if clicks > 0 else -1
        from_steps, room_steps = carriage.position, carriage.room_steps(out)
        and_back &= carriage.room_steps(-out) >= carriage.doubt_steps  # none goes back outside one
        dropped, first = -int(user.status()["dropped_clicks"]), len(user.sim.console)
        with user.provoking(*(["wheel_too_fast"] if too_fast else [])):
            for way in (1, -1) if and_back else (1,):
                self._permit(seconds)
                self._spin(way * clicks, seconds)
            dropped += int(user.await_rest()["dropped_clicks"])
        said_so = bool(user.heard("event wheel_too_fast", first))
        user.require(said_so == bool(dropped), f"{dropped} clicks were dropped, and not owned to")
        if user.heard("event wheel_refused", first):
            return
        due_steps = (abs(clicks) - dropped) * click_steps
        allowed = 0.999 + 2 * carriage.doubt_steps  # a fraction of a step is carried
        if and_back and due_steps + allowed > room_steps:
            return  # the limit took some of them
        due_steps = 0 if and_back else min(due_steps, max(room_steps, 0))
        made_steps = (carriage.position - from_steps) * out
        user.require(
            abs(made_steps - due_steps) <= allowed,
            f"the clicks came to {made_steps:.1f} steps, and should have to {due_steps:.1f}",
        )
