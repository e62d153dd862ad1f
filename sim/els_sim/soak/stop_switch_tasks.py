"""The stop switch: it ends any motion onto it with a ramp, and lets the carriage leave."""

from els_sim.soak.inspector import SIDES
from els_sim.soak.machinist import Machinist
from els_text.exact import fraction
from els_text.replies import pairs

_NOTICE_S = 0.003  # a move may end in the ticks before the switch is seen
_BOUNCE_S = 0.06


class StopSwitchTasks:
    def __init__(self, user: Machinist) -> None:
        self._user, self._carriage = user, user.inspector.carriage
        self._ran_on = (0.0, 0.0)  # the stretch in which a cam that overran it is let back over

    def press(self, leave_mm: float) -> None:
        user, carriage = self._user, self._carriage
        user.wait(0.001)
        met_mm, met_steps, first = user.sim.carriage_mm, carriage.position, len(user.sim.console)
        with user.provoking("stop_switch"):
            user.do("@pin stop_switch on")
            user.wait(_BOUNCE_S)
            if events := user.heard("event stop_switch", first):
                user.await_rest()
                self._ran_on = met_mm, user.sim.carriage_mm
                self._leave(SIDES[pairs(events[0])["side"]], leave_mm)
            elif not min(self._ran_on) - 0.05 <= met_mm <= max(self._ran_on) + 0.05:
                creep = float(fraction(user.profile.lathe.start_steps_per_s)) * _NOTICE_S + 2
                still = abs(carriage.position - met_steps) <= creep
                user.require(still, "the carriage ran on over the stop switch")
                if user.status()["state"] == "idle":
                    user.require(not user.engage(), "a cut began on the stop switch")
            user.do("@pin stop_switch off")
            user.wait(_BOUNCE_S)

    def _leave(self, side: int, distance_mm: float) -> None:
        user = self._user
        onward = user.type(f"jog {side * 0.1}mm")
        user.require(onward is None, "a jog went further onto the stop switch")
        if distance_mm:
            first = len(user.sim.console)
            user.type(f"jog {-side * distance_mm}mm")
            user.await_rest()
            held = user.heard("event stop_switch", first) or user.heard("error stop_switch", first)
            user.require(not held, "the carriage could not leave the stop switch")
