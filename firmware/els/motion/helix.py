"""The helix that every pass of a thread comes back to, and the exact moves that join it."""

from typing import TypeAlias

from els.exact.ratio import Ratio
from els.mailbox import orders
from els.mailbox.gear import Gear
from els.mailbox.orders import Order

# Its shape, a step's length first; its origin; its way.
Record: TypeAlias = tuple[tuple[int, ...], int, int]


class Helix:
    """position = origin + gain * count, modulo the lead, for each start.

    Lengths are integers, in a unit so fine that the lead and a pitch are whole numbers of it.
    """

    def __init__(self, gear: Gear, count: int, position_steps: int) -> None:
        self.gear = gear
        self.way = 1  # that the spindle turns to cut it: forward, until it is seen to do otherwise
        self._fineness = gear.lead_steps.denominator * gear.thread.starts
        self._step = gear.step_cost * self._fineness
        self._lead = (gear.lead_steps * self._step).floor()
        self._gain = gear.sense * gear.gain * self._fineness
        self._origin = position_steps * self._step - count * self._gain

    def record(self) -> Record:
        """All that there is to keep of it, without its gear."""
        return (self._step, self._lead, self._gain, self.gear.thread.starts), self._origin, self.way

    def take_up(self, record: Record) -> bool:
        """Lie in that groove, if it is of the same thread."""
        if record[0] == self.record()[0]:
            _, self._origin, self.way = record
        return record == self.record()

    def shifted(self, steps: Ratio) -> "Helix":
        """The same thread, so much further toward the tailstock."""
        helix = Helix(self.gear, 0, 0)
        helix.way, helix._origin = self.way, self._origin + (steps * self._step).round()
        return helix

    def _beyond(self, count: int, position_steps: int, start: int) -> int:
        """How far toward the tailstock from a position the groove lies, give or take leads."""
        offset = (start - 1) * self._lead // self.gear.thread.starts
        return self._origin - offset + count * self._gain - position_steps * self._step

    def _owed(self, error: int, heading: int) -> int:
        """The follower's OWED, for an error along `heading`."""
        return error // self._fineness - self.gear.step_cost // 2 - (heading < 0)

    def lock(self, count: int, position_steps: int, start: int) -> Order | None:
        """The move that locks at once, if the carriage stands on the helix."""
        half_lead = self._lead // 2
        error = (self._beyond(count, position_steps, start) + half_lead) % self._lead - half_lead
        if abs(error) >= max(self._step, abs(self._gain) + self._step // 2):
            return None
        heading = self.gear.sense
        if self._owed(error * heading, heading) >= 0:
            heading = -heading  # so that nothing is owed, and nothing moves until the spindle does
        return orders.lock(self.gear, heading, self._owed(error * heading, heading))

    def run_in(
        self, count: int, position_steps: int, start: int, heading: int, ramp_steps: int, wait: int
    ) -> tuple[Order, int]:
        """The move that ramps onto the first turn of the helix that is `wait` steps or more
        away, and the counts until it begins.

        A ramp of n steps takes as long as 2n on the helix, so it begins n steps early.
        """
        wait = max(wait, 1)
        early = self._beyond(count, position_steps, start) * heading + ramp_steps * self._step
        early = -(-(early + wait * self._step) % self._lead) - wait * self._step
        whole_steps, owed = divmod(self._owed(early, heading), self.gear.step_cost)
        owed -= self.gear.step_cost
        move = orders.run_in(self.gear, heading, owed, ramp_steps, -1 - whole_steps)
        return move, Ratio(-early - self._step, abs(self._gain)).floor()
