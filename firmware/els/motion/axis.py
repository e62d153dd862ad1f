"""An axis: all that one screw has of its own, and the moves that need no spindle."""

from array import array
from collections.abc import Callable, Iterator

from els.errors import Refusal
from els.exact.clock import since
from els.exact.ratio import Ratio
from els.lathe.drive import Drive
from els.mailbox.gear import Gear
from els.mailbox.heartbeat import Heartbeat
from els.mailbox.motor import Motor, Pace, pace_of
from els.mailbox.orders import Order, Orders
from els.mailbox.page import Page
from els.motion.limits import LEFT, RIGHT, SIDE_NAMES, X_SIDE_NAMES, Limits
from els.motion.ruler import Ruler
from els.motion.spindle import Spindle
from els.tables import messages as m

_WAKING_US = 200_000  # the slowest common drivers ask for this, from `enable` to a step


class Power:
    """Both axes' drivers are switched together."""

    def __init__(self, enable: Callable[[bool], None]) -> None:
        self.enable, self.released = enable, False
        self.was_cut = False  # by the emergency stop that is latched


class Axis:
    """`words` are its page of the mailbox, and `master` is what it follows in a cut.

    It has no `motor` until it is configured, and cannot move without one. A `travel` is how far
    the drive in use moves it, for a move of 1 by the half-nut.
    """

    def __init__(
        self,
        words: "array[int]",
        pins: dict[str, int],
        master: Spindle,
        heartbeat: Heartbeat,
        power: Power,
        is_across: bool = False,
    ) -> None:
        self.words, self.page, self.orders = words, Page(words), Orders(words, heartbeat)
        self.pins, self.master, self.heartbeat, self.power = pins, master, heartbeat, power
        self.name = "cross-slide" if is_across else "carriage"
        self.ruler = Ruler(2 if is_across else 1)
        sides = X_SIDE_NAMES if is_across else SIDE_NAMES
        self.limits = Limits(self.page, self.ruler, self.name, sides)
        self.has_scale = False  # that is fitted, and switched on
        self.travel = Ratio(1)
        self.sense = 1  # -1 while its steps are turned round, for a tool behind the work

    def configure(self, drive: Drive, travel: Ratio) -> None:
        self.drive, self.motor = drive, Motor(drive)
        self.page.configure(self.motor, self.pins, drive.alarm)
        if travel * self.sense < 0:
            self.page.swap_ways()
        self.travel, self.ruler.steps_per_mm = travel, drive.steps_per_mm / abs(travel)

    @property
    def released(self) -> bool:
        return self.power.released

    def position_mm(self) -> Ratio:
        return self.ruler.position_mm(self.page.position_steps())

    def change_drive(self, travel: Ratio) -> Callable[[int], int]:
        """As `Ruler.regear`, with the limits kept in their places."""
        if (travel < 0) != (self.travel < 0):
            self.page.swap_ways()
            self.page.mirror_flank()
        steps_per_mm, self.travel = self.ruler.steps_per_mm * abs(self.travel / travel), travel
        moved = self.ruler.regear(steps_per_mm, self.page.position_steps())
        for side in (LEFT, RIGHT):
            limit = self.limits.steps(side)
            self.limits.set(side, None if limit is None else moved(limit))
        return moved

    def fit_gear(self, gear: Gear, gain: int | None = None) -> Order:
        return self.orders.fit_gear(gear, self.motor.creep_speed, self.master.counts_per_s, gain)

    def pace(self, per_minute_mm: Ratio, travel: Ratio) -> Pace:
        """A speed that the motor can keep, through that drive."""
        steps_per_mm = self.ruler.steps_per_mm * abs(self.travel / travel)
        return pace_of(
            self.ruler.speed(per_minute_mm, steps_per_mm, self.motor.top_speed, self.name)
        )

    def settle(self) -> None:
        """After a stop: give core 1 the tick that it needs to halt what was all but still."""
        for _ in range(2):
            if not self.page.is_at_rest():
                self.heartbeat.await_tick()

    def move_to(self, target_steps: int, pace: Pace | None = None) -> None:
        """From rest. With no pace, a rapid."""
        distance_steps = target_steps - self.page.position_steps()
        heading, pace = 1 if distance_steps > 0 else -1, pace or self.motor.rapid_pace
        self.page.set_stop(False)
        if distance_steps and not self.orders.travel(heading, abs(distance_steps), pace):
            self.page.set_stop(True)
            raise Refusal(m.STOPPED_SETTING_OFF, self.name)

    def release(self) -> None:
        """At rest. A hand may now turn the screw, so nothing is known of its flank."""
        self.power.enable(False)
        self.power.released = True
        self.page.bear_on(0)

    # ---- These take time, and yield until the next round. ----

    def wake(self) -> Iterator[None]:
        self.power.enable(True)
        try:
            yield from self.wait(_WAKING_US)
            self.power.released = False
        finally:
            self.power.enable(not self.released)

    def wait(self, time_us: int) -> Iterator[None]:
        began_us = self.heartbeat.ticked_at_us()
        while since(self.heartbeat.ticked_at_us(), began_us) < time_us:
            yield
