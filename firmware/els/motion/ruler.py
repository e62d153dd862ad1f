"""The ruler along an axis: millimetres against steps, and where zero is."""

from collections.abc import Callable

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.exact.units import MM_PER_INCH
from els.mailbox.page import END_OF_TRAVEL
from els.tables import messages as m

_LONGEST_BED_MM = 5000


class Ruler:
    """A position changes `span` times as fast as the slide moves: 2 makes it a diameter."""

    def __init__(self, span: int = 1) -> None:
        self.steps_per_mm, self._span = Ratio(1), span
        self.inches = False  # what people are shown
        self.mark(0, Ratio(0))

    def mark(self, steps: int, position_mm: Ratio) -> None:
        """Call that step this position."""
        self.length_steps(position_mm)
        self._mark_steps, self._mark_mm = steps, position_mm

    def position_mm(self, steps: int) -> Ratio:
        return self.length_mm((steps - self._mark_steps) * self._span) + self._mark_mm

    def position_steps(self, position_mm: Ratio) -> Ratio:
        return self.length_steps(position_mm - self._mark_mm) / self._span + self._mark_steps

    def spelt(self, length_mm: Ratio) -> str:
        """For a sentence, in the chosen units."""
        if self.inches:
            return (length_mm / MM_PER_INCH).decimal(4) + "in"
        return length_mm.decimal(3) + "mm"

    def speed(self, per_minute_mm: Ratio, steps_per_mm: Ratio, most: int, slide: str) -> Ratio:
        """In steps a second, from 1 to `most`."""
        speed = per_minute_mm * steps_per_mm / 60
        if speed < 1 or speed > most:
            slowest, fastest = (self.spelt(Ratio(60 * n) / steps_per_mm) for n in (1, most))
            refusal = Refusal(m.BAD_SPEED, slide, slowest, fastest)
            raise refusal if speed > most else refusal.named("bad_value")
        return speed

    def length_mm(self, steps: int) -> Ratio:
        return Ratio(steps) / self.steps_per_mm

    def length_steps(self, length_mm: Ratio) -> Ratio:
        steps = length_mm * self.steps_per_mm
        if abs(length_mm) > _LONGEST_BED_MM or abs(steps) > END_OF_TRAVEL // 2:
            raise Refusal(m.LONGER_THAN_A_BED)
        return steps

    def regear(self, steps_per_mm: Ratio, here_steps: int) -> Callable[[int], int]:
        """Change the size of a step. Gives where a mark must go to keep its place on the bed."""
        growth = steps_per_mm / self.steps_per_mm

        def moved(steps: int) -> int:
            distance = min((growth * abs(steps - here_steps)).round(), END_OF_TRAVEL // 2)
            return here_steps + (distance if steps > here_steps else -distance)

        self.steps_per_mm, self._mark_steps = steps_per_mm, moved(self._mark_steps)
        return moved
