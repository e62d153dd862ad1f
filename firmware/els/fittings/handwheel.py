"""The handwheel: its clicks move the end of a timed move, which core 1 ramps to."""

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.fittings.clicks import Clicks
from els.interface import Hardware
from els.lathe.figures import Lathe
from els.lathe.quadrature import WHEEL
from els.mailbox.counts import Counts
from els.mailbox.motor import pace_of
from els.motion.fitting import Fitting
from els.motion.moves import Moves
from els.motion.readiness import Retry
from els.phases import Phase
from els.reporter import Pairs
from els.tables import messages as m
from els.tables.states import AT_REST

_FILTER_NS = 20_480  # a wheel spun at 20 turns a second gives a count in 125 us
_REACH_MS = 120  # core 1 is never given more than it would be braking for by then
_NEXT_CLICK_MS = 15  # but it gets one more click so long before it would brake
_LONGEST_CLICK_MS = 150  # at the motor's top speed
_UNEVEN_MS = 30  # a hand may be so far ahead of that speed, and lose nothing
_STALE_US = 1_500_000  # a click that still waits so long after the last would come as a surprise
_FINEST_MM = Ratio(1, 10_000)

_COUNTING = 0
_OUTRUN = 1  # it counts, and the operator has been told of clicks that were dropped
_BARRED = 2  # the hand must stop before it counts again
_DROP, _BAR, _HAND_RESTS = 0, 1, 2
_TRANSITIONS = {
    _COUNTING: {_DROP: _OUTRUN, _BAR: _BARRED},
    _OUTRUN: {_BAR: _BARRED, _HAND_RESTS: _COUNTING},
    _BARRED: {_HAND_RESTS: _COUNTING},
}


class Handwheel(Fitting):
    """Clicks wait here until core 1 is near them.

    Those that wait only because the motor must ramp, or cross the backlash, are all made. They are
    dropped only while the hand itself is faster than the motor's top speed, or long after it.
    """

    def __init__(self, moves: Moves, hardware: Hardware) -> None:
        self._z_moves = moves
        self._turn(moves)
        hardware.start_counter(WHEEL, _FILTER_NS)
        self._counts = Counts(self._axis.words)
        self._clicks = Clicks(self._counts.count(WHEEL))
        self.click_mm: Ratio | None = None  # None while it is off
        self._owed = self._dropped = 0  # clicks
        self._carry = 0  # the fraction of a step that the clicks so far have left over
        self._lead_us = 0  # how far the hand is ahead of the motor's top speed
        self._click_us = 0  # how long a click takes at that speed
        self._waited_us = 0  # since the last click
        self._phase = Phase(_TRANSITIONS, _COUNTING)

    def _turn(self, moves: Moves) -> None:
        self.moves, self._slide, self._axis = moves, moves.slide, moves.slide.axis
        self._retry = Retry()
        self._goal_steps: int | None = None  # the end of the move that core 1 has, or is to get

    def configure(self, lathe: Lathe) -> None:
        self._sense = -1 if lathe.values["handwheel.invert"] == "true" else 1
        self._clicks_per_rev = int(lathe.values["handwheel.clicks_per_rev"])
        self.refit()

    def refit(self) -> None:
        try:
            self.choose(self.click_mm)
        except Refusal:
            self.choose(None)
            self._slide.report.event("wheel_off")

    def choose(self, click_mm: Ratio | None, moves: Moves | None = None) -> None:
        """A move that it has begun is finished. `moves` are those of the axis to be turned."""
        moves, slide = moves or self.moves, self._slide
        if moves is not self.moves and slide.owner is self and slide.readiness.is_busy():
            raise slide.refusal("moving")
        ruler, speed = moves.slide.axis.ruler, moves.slide.axis.motor.top_speed
        if click_mm is not None:
            most_mm = ruler.length_mm(speed * _LONGEST_CLICK_MS // 1000 + 1)
            if not _FINEST_MM <= click_mm <= most_mm:
                least = "0.00001in" if ruler.inches else "0.0001mm"
                raise Refusal(m.BAD_CLICK, least, ruler.spelt(most_mm))
            self._click_steps = click_mm * ruler.steps_per_mm
            self._click_us = (self._click_steps * 1_000_000 / speed).floor()
            self._pace = pace_of(Ratio(speed))
        if moves is not self.moves:
            if slide.owner is self:
                slide.give_to(None)
            self._turn(moves)
            self.stop()  # clicks that were meant for the other axis must not reach this one
        self.click_mm = click_mm
        self._owed = self._dropped = self._carry = self._lead_us = 0

    def pairs(self) -> Pairs:
        if self.click_mm is None:
            return [("wheel", "off")]
        return [
            ("wheel", "z" if self.moves is self._z_moves else "x"),
            ("click_mm", self.click_mm),
            ("wheel_turn_mm", self.click_mm * self._clicks_per_rev),
            ("dropped_clicks", self._dropped),
        ]

    def stop(self) -> None:
        """It holds if the hand is turning, even between two clicks or before the first."""
        if self._clicks.is_turning(self._counts.count(WHEEL)):
            self._phase.on(_BAR)

    def update(self, elapsed_us: int) -> None:
        slide = self._slide
        clicks = self._sense * self._clicks.take(self._counts.count(WHEEL), elapsed_us)
        if slide.owner is not self:
            if self._owed or self._goal_steps is not None or slide.state() != "idle":
                self._phase.on(_BAR)
            self._owed, self._goal_steps, self._retry.awaited = 0, None, None
        if self._clicks.is_still():
            self._phase.on(_HAND_RESTS)
        if self.click_mm and self._phase.now != _BARRED:
            self._owed += clicks * slide.axis.sense
            lead_us = max(0, self._lead_us - elapsed_us) + abs(clicks) * self._click_us
            self._lead_us = min(lead_us, 2 * (self._click_us + _UNEVEN_MS * 1000))
        if self._owed or self._goal_steps is not None:
            try:
                self._drive()
                if self._owed and slide.at_rest():  # that came to no step: it is not idle yet
                    self._drive()
            except Refusal as refusal:
                self._owed, self._goal_steps = 0, None
                self._phase.on(_BAR)
                slide.report.event("wheel_refused", ("error", refusal.name))
        waits = self._owed and not (clicks or self._retry.awaited)
        self._waited_us = self._waited_us + elapsed_us if waits else 0
        too_fast = self._lead_us > self._click_us + _UNEVEN_MS * 1000
        if self._owed and (too_fast or self._waited_us > _STALE_US):
            self._drop()

    def _drive(self) -> None:
        page, goal = self._axis.page, self._goal_steps
        if not (self._retry.awaited or page.is_at_rest()):
            if goal is not None and self._owed * page.heading() > 0:
                self._go_further(goal)
            return
        if not self._retry.awaited and goal in (None, page.position_steps()):
            if goal is not None and not self._axis.limits.room_steps(page.heading()):
                self._slide.announce_limit()
            self._goal_steps = None
            if not self._owed:
                return
            self._give(page.position_steps(), True)
        # Also where core 1 came to rest just before it heard of more.
        self._slide.give_to(self)
        self._retry.attempt(self._set_off)

    def _set_off(self) -> None:
        if self._goal_steps in (None, self._slide.readiness.from_steps()):
            self._goal_steps = None
        elif self._goal_steps is not None:
            self._slide.require(AT_REST)
            self._goal_steps = self.moves.travel(self._goal_steps, self._pace, self)

    def _go_further(self, goal: int) -> None:
        page = self._axis.page
        if page.go_further(0):
            near = self._axis.motor.reach_steps(page.speed(), _NEXT_CLICK_MS)
            steps = self._give(goal, abs(goal - page.position_steps()) <= near)
            page.go_further(abs(steps - goal))

    def _give(self, goal: int, at_least_one: bool) -> int:
        """Move the goal on by the owed clicks that are within reach. A limit takes the rest."""
        axis, way = self._axis, 1 if self._owed > 0 else -1
        top, bottom = self._click_steps.numerator, self._click_steps.denominator
        reach = axis.motor.reach_steps(axis.page.speed(), _REACH_MS)
        room = (reach - abs(goal - axis.page.position_steps())) * bottom // top
        clicks = way * min(abs(self._owed), max(room, at_least_one))
        steps, self._carry = divmod(self._carry + clicks * top + bottom // 2, bottom)
        self._carry -= bottom // 2
        self._owed -= clicks
        self._goal_steps = axis.limits.clamp(goal + steps)
        if self._goal_steps != goal + steps:
            self._owed = self._carry = 0
        return self._goal_steps

    def _drop(self) -> None:
        self._dropped += abs(self._owed)
        self._owed = 0
        if self._phase.now == _COUNTING:
            self._phase.on(_DROP)
            self._slide.report.event("wheel_too_fast")
