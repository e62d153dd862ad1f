"""The cross-slide's ties to the carriage: its turn in the loop, the cone, and the pull-out."""

from array import array

from els.core1 import layout as f
from els.exact.ratio import Ratio
from els.mailbox.gear import LARGEST_TERM, ratio_words
from els.mailbox.orders import Orders
from els.mailbox.page import x_words


class Pair:
    """A slope is in steps of the cross-slide for a step of the carriage."""

    def __init__(self, mailbox: "array[int]", orders: Orders) -> None:
        self._carriage, self._words, self._orders = mailbox, x_words(mailbox), orders
        self._cost = 1

    def begin(self) -> None:
        """`Page.configure`, of either page, ends it."""
        for words in self._words, self._carriage:
            words[f.PINS_SOUND] |= 1 << f.PAIR_BIT
            words[f.PINS_WATCHED] |= 1 << f.PAIR_BIT

    def is_on_the_cone(self) -> bool:
        return self._words[f.MASTER] == f.BY_CARRIAGE and self._words[f.MODE] == f.LOCKED

    def is_paid(self) -> bool:
        """On the cone: it has made every step that the carriage's have earned."""
        words = self._words
        return words[f.OWED] < 0 and words[f.SEEN] == self._carriage[f.POSITION] & f.WRAP_MASK

    def follow_spindle(self) -> None:
        """At rest."""
        words = self._words
        words[f.PULL_GAIN] = words[f.PULLED] = 0
        words[f.MASTER] = f.BY_SPINDLE

    def follow_carriage(
        self, slope: Ratio, most_pull: Ratio, exact_steps: Ratio, heading: int, creep_speed: int
    ) -> bool:
        """With both at rest, and the cross-slide on the step nearest to `exact_steps`.

        A slope whose terms do not fit a word is rounded, by under a step in a million of them.
        """
        words, steepest = self._words, abs(slope) + most_pull
        most_cost = (Ratio(LARGEST_TERM // 2) / max(steepest, Ratio(1))).floor()
        self._cost = cost = 2 * (most_cost // slope.denominator * slope.denominator or most_cost)
        gain, peak = (abs(slope) * cost).round(), max(1, (steepest * cost).floor())
        order, here = ratio_words(gain, cost, peak, creep_speed), words[f.POSITION]
        owed = ((exact_steps - here) * heading * cost).floor() - cost // 2
        order[f.MODE], order[f.HEADING], order[f.OWED] = f.LOCKED, heading, min(owed, -1)
        order[f.WAY] = heading if slope >= 0 else -heading
        words[f.PULL_GAIN] = words[f.PULLED] = words[f.RUN_OUT] = 0
        words[f.ROCK] = f.WRAP_MASK  # the pull-out crosses the backlash within its own ramp
        words[f.MASTER] = f.BY_CARRIAGE
        return self._orders.follow(order, here, self._carriage[f.POSITION], (0, 0))

    def arm_pull(self, from_steps: int, way: int, curve: Ratio, ramp_steps: int) -> None:
        """Before it begins. The slope gains `curve` for each of the carriage's `ramp_steps`."""
        words, size = self._words, max(1, (abs(curve) * self._cost).floor())
        words[f.PULL_GAIN] = 0
        words[f.PULL_FROM], words[f.PULL_WAY], words[f.PULL_RAMP] = from_steps, way, ramp_steps
        words[f.PULL_GAIN] = size if curve > 0 else -size

    def pull_now(self) -> None:
        words, here = self._words, self._carriage[f.POSITION]
        if (words[f.PULL_FROM] - here) * words[f.PULL_WAY] > 0:
            words[f.PULL_FROM] = here

    def steps_before_pull(self) -> int:
        words = self._words
        return (words[f.PULL_FROM] - self._carriage[f.POSITION]) * words[f.PULL_WAY]
