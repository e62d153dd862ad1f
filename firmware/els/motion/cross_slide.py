"""The cross-slide. Its positions are diameters, and mean nothing until one has been given."""

from collections.abc import Callable

from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.lathe.drive import Drive
from els.mailbox.page import x_words
from els.mailbox.pair import Pair
from els.motion import faults
from els.motion.axis import Axis
from els.motion.slide import Slide
from els.tables import messages as m


class CrossSlide(Slide):
    """It may move in a cut that the operator has engaged. `hindrance` says when else it may not."""

    def __init__(self, carriage: Slide, hindrance: Callable[[], Refusal | None]) -> None:
        z = carriage.axis
        pins = {"alarm": z.pins["x_alarm"]}  # it hears of the emergency stop from the carriage
        axis = Axis(x_words(z.words), pins, z.master, z.heartbeat, z.power, True)
        super().__init__(axis, carriage.report, carriage.faults)
        self.pair, self._hindrance = Pair(z.words, axis.orders), hindrance
        self.has_diameter = False
        axis.ruler.inches = z.ruler.inches

    def configure(self, drive: Drive) -> None:
        self.axis.configure(drive, Ratio(1))
        self.pair.begin()

    def state(self) -> str:
        state = super().state()
        return "moving" if state == "idle" and self._hindrance() else state

    def refusal(self, state: str) -> Refusal:
        return self._hindrance() or super().refusal(state)

    def set_diameter(self, diameter_mm: Ratio) -> None:
        self.axis.ruler.mark(self.axis.page.position_steps(), diameter_mm)
        self.has_diameter = True
        self.position_lost = self.position_lost and self.axis.limits.any_set()

    def require_diameter(self) -> None:
        if not self.has_diameter:
            raise Refusal(m.NO_DIAMETER)

    def diameter_mm(self, steps: int) -> Ratio | None:
        return self.axis.ruler.position_mm(steps) if self.has_diameter else None

    def announce_limit(self) -> None:
        diameter_mm = self.diameter_mm(self.axis.page.position_steps())
        self.report.event("x_at_limit", ("diameter_mm", diameter_mm))

    def disengage(self) -> None:
        """On a cone it brakes by following the carriage, and the cycle stops it after that."""
        if not self.pair.is_on_the_cone():
            super().disengage()

    def latch(self, fault: str, cause: Message | None) -> Message:
        super().latch(fault, cause)
        return faults.of_the_cross_slide(fault)

    def forget_places(self) -> None:
        super().forget_places()
        self.has_diameter = False
