"""The scale's count, as a place in the axis's steps."""

from els.exact.clock import since
from els.exact.ratio import Ratio
from els.lathe.quadrature import SCALE, in_phase
from els.mailbox.counts import Counts
from els.motion.axis import Axis

_TREMBLE_MM = Ratio(4, 1000)  # what a running lathe may shake a fine scale by
_BOTH_HIGH = 3


class Reading:
    """`count_mm` is minus for a scale that counts up toward the headstock."""

    def __init__(self, axis: Axis, count_mm: Ratio) -> None:
        self._axis, self._counts, self.count_mm = axis, Counts(axis.words), count_mm
        self._first_raw = self._counts.count(SCALE)
        self._tremble_counts = (_TREMBLE_MM / abs(count_mm)).ceil()
        self.sure_counts = 2 * self._tremble_counts  # so many are a move
        self.count_steps = count_mm * axis.ruler.steps_per_mm
        self.mark()

    def count(self) -> int:
        """No bed is long enough for this to wrap."""
        return since(self._counts.count(SCALE), self._first_raw)

    def may_be_unplugged(self) -> bool:
        """Then both lines are high; but so they are at one place in four."""
        count = self._counts.count(SCALE)
        return in_phase(count, _BOTH_HIGH) == count

    def forward(self) -> int:
        """With + toward the tailstock."""
        return self.count() if self.count_mm > 0 else -self.count()

    def mark(self) -> None:
        """Take the position to be right as it stands."""
        self._zero_steps = -self.count_steps * self.count() + self._axis.page.position_steps()

    def regear(self) -> None:
        """As the ruler has been: about where the carriage stands."""
        here, old = self._axis.page.position_steps(), self.count_steps
        self.count_steps = self.count_mm * self._axis.ruler.steps_per_mm
        self._zero_steps = (self._zero_steps - here) * self.count_steps / old + here

    def correct(self, exactly: bool) -> None:
        """At rest. Otherwise steps are the finer measure, and stand while the scale allows them."""
        page, steps = self._axis.page, self.count_steps * self.count() + self._zero_steps
        doubt_steps = abs(self.count_steps) * self._tremble_counts + 1
        if exactly or abs(steps - page.position_steps()) > doubt_steps:
            page.place_at(steps.round())
