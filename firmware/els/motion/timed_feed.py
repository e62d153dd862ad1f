"""An engagement at a feed per minute: one timed move, to the limit."""

from els.mailbox.motor import Pace
from els.motion.axis import Axis


class TimedFeed:
    """`pace` may be changed in the cut."""

    def __init__(self, axis: Axis, heading: int, pace: Pace) -> None:
        self._axis, self._heading, self.pace = axis, heading, pace
        axis.move_to(axis.limits.end_steps(heading), pace)

    def state(self) -> str:
        arrived = self._axis.page.is_at_rest() and not self._axis.limits.room_steps(self._heading)
        return "at_limit" if arrived else "moving"

    def ramp_in_use_steps(self) -> int:
        """It has no helix to ramp onto."""
        return 0

    def update(self, elapsed_us: int) -> None:
        self._axis.orders.keep_to(self.pace)
