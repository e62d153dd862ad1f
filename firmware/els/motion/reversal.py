"""Tells a spindle that has been reversed from a chuck that has only rocked back."""

from els.mailbox.gear import Gear


class ReversalDetector:
    """`heading` is the way that the spindle is sending the carriage, rocks aside."""

    def __init__(self, heading: int, count: int) -> None:
        self.heading, self._furthest_count = heading, count

    def turns_round_at(self, count: int, gear: Gear) -> bool:
        back_counts = (self._furthest_count - count) * self.heading * gear.sense
        turned_round = 0 < gear.rock_counts < back_counts
        if turned_round:
            self.heading = -self.heading
        if turned_round or back_counts < 0:
            self._furthest_count = count
        return turned_round
