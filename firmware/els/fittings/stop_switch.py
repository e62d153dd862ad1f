"""The stop switch on the bed. Core 1 brakes for it; this says which way the carriage may leave."""

from els.errors import Refusal
from els.interface import Hardware
from els.lathe.figures import Lathe
from els.mailbox.watches import SwitchWatch
from els.motion.carriage import Carriage
from els.motion.fitting import Fitting
from els.motion.limits import SIDE_NAMES
from els.reporter import Pairs
from els.tables import messages as m

_BOUNCE_US = 50_000


class StopSwitch(Fitting):
    """The switch has no side of its own: it lies the way that the carriage ran onto it."""

    def __init__(self, carriage: Carriage, hardware: Hardware) -> None:
        self._carriage, self._page, self._hardware = carriage, carriage.axis.page, hardware
        self._watch, self._gpio = (
            SwitchWatch(carriage.axis.words),
            carriage.axis.pins["stop_switch"],
        )
        self._side = 0
        self._met_steps = self._rest_steps = 0  # where it met the switch, and how far it ran on
        self._open_us = _BOUNCE_US
        self._running_on = False
        self._asked_heading = 0  # of the last move, if that found the switch open

    def configure(self, lathe: Lathe) -> None:
        self._active_high = lathe.values["stop_switch.active"] == "high"
        self._watch.begin(self._gpio, not self._active_high)

    def update(self, elapsed_us: int) -> None:
        steps = self._page.position_steps()
        self._open_us = 0 if self._is_pressed() else min(self._open_us + elapsed_us, _BOUNCE_US)
        side = self._page.heading() if self._watch.take_trip() else self._side_met_unseen()
        if side:
            self._carriage.stop()
            self._side, self._met_steps, self._running_on = side, steps, True
            self._watch.let_pass(-self._side)
            self._carriage.report.event("stop_switch", ("side", SIDE_NAMES[self._side]))
        if self._running_on:
            self._rest_steps, self._running_on = steps, not self._page.is_at_rest()
        elif self._open_us == _BOUNCE_US and not self._has_overrun(steps):
            self._side = 0
            self._watch.let_pass(0)

    def permit(self, heading: int, cutting: bool) -> None:
        self.update(0)
        pressed = self._is_pressed()
        self._asked_heading = 0 if pressed or heading == -self._side else heading
        if not pressed:
            return
        if heading == self._side:
            raise Refusal(m.ON_THE_SWITCH, SIDE_NAMES[-heading])
        if not self._side and cutting:
            raise Refusal(m.SWITCH_IS_ON)
        self._watch.let_pass(heading)

    def pairs(self) -> Pairs:
        return [("stop_switch", "on" if self._is_pressed() else "off")]

    def _side_met_unseen(self) -> int:
        """Core 1 heeds it only in motion, and a move that is being made ready has pauses."""
        paused = self._carriage.readiness.is_busy() and self._page.is_at_rest()
        return self._asked_heading if paused and not self._open_us else 0

    def _is_pressed(self) -> bool:
        """Two looks, so that a spike is no press."""
        return all(self._hardware.reads_high(self._gpio) == self._active_high for _ in range(2))

    def _has_overrun(self, steps: int) -> bool:
        """A striker may have passed right over the switch, and must pass it again to come back."""
        side = self._side
        return 0 < (steps - self._met_steps) * side <= (self._rest_steps - self._met_steps) * side
