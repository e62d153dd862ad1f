"""The stop switch: it ends any motion onto it with a ramp, and lets the carriage leave."""

from els_sim.exact import fraction
from els_sim.soak.inspector import SIDES
from els_sim.soak.machinist import Machinist
from els_text.replies import pairs

_NOTICE_S = 0.003  # a move may end in the ticks before the switch is seen
_BOUNCE_S = 0.06


class Switching:
    def __init__(self, hand: Machinist) -> None:
        self._hand, self._carriage = hand, hand.inspector.carriage
        self._ran_on = (0.0, 0.0)  # the stretch in which a cam that overran it is let back over

    def press(self, leave_mm: float) -> None:
        hand, carriage = self._hand, self._carriage
        hand.wait(0.001)
        met_mm, met_steps, first = hand.sim.carriage_mm, carriage.position, len(hand.sim.console)
        with hand.provoking("stop_switch"):
            hand.do("@pin stop_switch on")
            hand.wait(_BOUNCE_S)
            if events := hand.heard("event stop_switch", first):
                hand.await_rest()
                self._ran_on = met_mm, hand.sim.carriage_mm
                self._leave(SIDES[pairs(events[0])["side"]], leave_mm)
            elif not min(self._ran_on) - 0.05 <= met_mm <= max(self._ran_on) + 0.05:
                creep = float(fraction(hand.bench.lathe.start_steps_per_s)) * _NOTICE_S + 2
                still = abs(carriage.position - met_steps) <= creep
                hand.require(still, "the carriage ran on over the stop switch")
                if hand.status()["state"] == "idle":
                    hand.require(not hand.engage(), "a cut began on the stop switch")
            hand.do("@pin stop_switch off")
            hand.wait(_BOUNCE_S)

    def _leave(self, side: int, distance_mm: float) -> None:
        hand = self._hand
        onward = hand.type(f"jog {side * 0.1}mm")
        hand.require(onward is None, "a jog went further onto the stop switch")
        if distance_mm:
            first = len(hand.sim.console)
            hand.type(f"jog {-side * distance_mm}mm")
            hand.await_rest()
            held = hand.heard("event stop_switch", first) or hand.heard("error stop_switch", first)
            hand.require(not held, "the carriage could not leave the stop switch")
