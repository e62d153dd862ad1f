"""The spindle's angle, for marking out and dividing."""

from els.exact.ratio import Ratio
from els.motion.spindle import Spindle

_MILLIDEGREES = 360_000


class Protractor:
    """The angle rises as the spindle turns forward."""

    def __init__(self, spindle: Spindle) -> None:
        self._spindle = spindle
        self.zero_count = self.divisions = 0

    def angle_deg(self, count: int) -> Ratio:
        return Ratio((self._turns(count) * _MILLIDEGREES).round() % _MILLIDEGREES, 1000)

    def nearest_division(self, count: int) -> tuple[int, Ratio]:
        """Its number, from 0 at the zero; and by how many degrees the spindle is past it."""
        parts = self._turns(count) * self.divisions
        nearest = parts.round()
        return nearest % self.divisions, (parts - nearest) * 360 / self.divisions

    def _turns(self, count: int) -> Ratio:
        return Ratio(self._spindle.forward(count - self.zero_count)) / self._spindle.counts_per_turn
