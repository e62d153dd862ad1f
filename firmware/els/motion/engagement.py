"""One engagement, from `engage` to `stop`: core 0 keeps core 1 supplied with a sound plan.

Nothing here is urgent. If core 0 is late, the carriage waits a turn longer, or brakes by the clock.
"""

from els.errors import Refusal
from els.mailbox.orders import Order
from els.motion import glide
from els.motion.axis import Axis
from els.motion.faults import Trip
from els.motion.helix import Helix
from els.motion.ramps import Ramps
from els.motion.reversal import ReversalDetector
from els.phases import Phase
from els.tables import messages as m

_HANDOVER_MS = 30  # a ramp begins no sooner than this after it is planned
_STEADY_MS = 100  # nor until the spindle has kept its speed for this long
_SETTLING_COUNTS = 10  # nor until a coarse encoder's pacing has found its place
_ANY_COUNTS = 1 << 24

_NEW = 0  # it may still lock at once
_LOADING_NEW = 1  # the same, once core 1 has loaded the screw
_UNPLANNED = 2  # core 1 has no run-in: the carriage is moving, or is to get one
_LOADING = 3  # core 1 is loading the screw, with the carriage at rest
_PLANNED = 4  # core 1 has a run-in
_RETRACING = 5  # the same, off a limit that the spindle has passed by less than a turn
_LOAD, _STAND, _TRY_LOCK, _PLAN, _DROP_PLAN, _REACH_LIMIT, _TURN_PAST_LIMIT = 0, 1, 2, 3, 4, 5, 6
_TRANSITIONS = {
    _NEW: {_LOAD: _LOADING_NEW, _TRY_LOCK: _UNPLANNED},
    _LOADING_NEW: {_STAND: _NEW},
    _UNPLANNED: {_LOAD: _LOADING, _PLAN: _PLANNED},
    _LOADING: {_STAND: _UNPLANNED},
    _PLANNED: {_LOAD: _LOADING, _DROP_PLAN: _UNPLANNED, _REACH_LIMIT: _RETRACING},
    _RETRACING: {_LOAD: _LOADING, _DROP_PLAN: _UNPLANNED, _TURN_PAST_LIMIT: _PLANNED},
}


class Engagement:
    def __init__(self, axis: Axis, helix: Helix, ramps: Ramps, start: int) -> None:
        self._axis, self._helix, self._ramps, self.start = axis, helix, ramps, start
        # The way that the spindle last sent the carriage, or is expected to.
        self._heading = helix.way if helix.gear.thread.left_hand else -helix.way
        self._reversals = ReversalDetector(self._heading, axis.master.count())
        self._phase = Phase(_TRANSITIONS, _NEW)
        self._plan_heading = self._safe_speed = 0  # of the last run-in: which way, and how fast

    def _is_loading(self) -> bool:
        return self._phase.now in (_LOADING_NEW, _LOADING)

    def _planned_heading(self) -> int:
        """The way that core 1 is ready to set off, if any."""
        return self._plan_heading if self._phase.now in (_PLANNED, _RETRACING) else 0

    def state(self) -> str:
        page, limits = self._axis.page, self._axis.limits
        if page.is_locked():
            return "moving" if page.is_off_the_helix() else "following"
        if not (page.is_standing() or self._is_loading()):
            return "moving" if limits.room_steps(page.heading()) else self._state_on_a_limit()
        return "waiting" if limits.room_steps(self._heading) else self._state_on_a_limit()

    def _state_on_a_limit(self) -> str:
        """After a reversal the position gets there first, with slack still to be crossed."""
        return "moving" if self._axis.page.is_in_backlash() else "at_limit"

    def ramp_in_use_steps(self) -> int:
        """The length of the ramp that the carriage is on, or last was; 0 while it waits."""
        if self.state() == "waiting":
            return 0
        steps = self._axis.page.ramp_steps()
        return self._ramps.ramp_steps if steps is None else steps

    def update(self, elapsed_us: int) -> None:
        """Raises Trip if the limit is too near for a ramp up and a ramp down."""
        gear, spindle = self._helix.gear, self._axis.master
        heading = gear.sense * ((spindle.counts_per_s > 0) - (spindle.counts_per_s < 0))
        speed = gear.speed(spindle.counts_per_s)
        turned_round = self._reversals.turns_round_at(spindle.count(), gear)
        if self._axis.page.is_standing():
            self._phase.on(_STAND)
            self._heading = heading or self._heading
            self._make_ready(self._heading, speed)
        elif not self._is_loading():
            self._keep_up(speed, turned_round, elapsed_us)

    def _keep_up(self, speed: int, turned_round: bool, elapsed_us: int) -> None:
        """While the carriage moves: keep its run-out long enough for its speed."""
        axis, page, gear = self._axis, self._axis.page, self._helix.gear
        self._heading = page.heading()
        self._phase.on(_DROP_PLAN)
        if turned_round and page.is_cornering():  # a ramp hides it from core 1
            page.take_up_toward(self._reversals.heading)
        if page.is_gliding():
            speed = max(speed, glide.advance(axis, gear, elapsed_us))
            if not page.is_gliding():
                self._helix = Helix(gear, axis.master.count(), page.position_steps())
        self._ramps.fit(speed)
        page.set_run_out(self._ramps.ramp_steps)

    def _make_ready(self, heading: int, speed: int) -> None:
        """While it stands: load the screw, then lock at once or plan a run-in."""
        axis = self._axis
        if axis.page.is_gliding():
            axis.page.set_gliding(False)
            self._phase.on(_DROP_PLAN)
        onward, may_lock = self._reversals.heading, self._phase.now == _NEW  # a rock is no reversal
        if (axis.limits.room_steps(onward) or may_lock) and self._take_up_first(onward):
            return
        self._phase.on(_TRY_LOCK)
        if may_lock and speed <= axis.motor.creep_speed and self._lock():
            return
        if not axis.limits.room_steps(heading):
            self._hold_at_limit(heading)
        elif heading != self._planned_heading():
            self._plan(heading, speed, _HANDOVER_MS)
        elif speed > self._safe_speed:
            self._plan(heading, speed, _STEADY_MS)

    def _take_up_first(self, heading: int) -> bool:
        """Whether all else must wait until the screw bears on the flank that will drive."""
        if not self._axis.page.slack_steps(heading):
            return False
        if self._phase.now == _RETRACING and heading == self._planned_heading():
            # The tool may be still in its groove, so the carriage cannot let this turn go by.
            self._axis.page.take_up_toward(heading)
            return False
        if self._axis.orders.travel(heading, 0, self._axis.motor.rapid_pace):
            self._phase.on(_LOAD)
        return True

    def _lock(self) -> bool:
        """At once, as a half-nut would, if the carriage stands on the helix."""
        axis = self._axis
        count, position = axis.master.count(), axis.page.position_steps()
        axis.page.set_run_out(self._ramps.ramp_steps)
        move = self._helix.lock(count, position, self.start)
        drift = axis.orders.drift_counts(self._helix.gear)
        return move is not None and self._order(move, position, count, (-drift, drift))

    def _hold_at_limit(self, heading: int) -> None:
        """Keep the way out no more than a turn behind the spindle."""
        page, arrived = self._axis.page, self._planned_heading() != -heading
        if page.is_rocked() and heading == self._reversals.heading:
            page.take_up_toward(heading)  # it was no rock, but the limit hid that from core 1
        if arrived or page.steps_before_ramp() > self._helix.gear.lead_steps.ceil() + 2:
            self._plan(-heading, 0, 0)
            self._phase.on(_REACH_LIMIT if arrived else _TURN_PAST_LIMIT)
            if page.ramp_steps() == self._ramps.ramp_steps:
                self._safe_speed = self._ramps.top_speed()

    def _plan(self, heading: int, speed: int, wait_ms: int) -> None:
        axis, gear = self._axis, self._helix.gear
        room_steps = axis.limits.room_steps(heading)
        if room_steps < self._ramps.least_room_steps(speed):
            raise Trip("too_short")
        self._ramps.fit(speed)
        axis.page.set_run_out(self._ramps.ramp_steps)
        ramp_steps = min(self._ramps.ramp_steps, room_steps // 2)
        # Counts that pass before core 1 takes the order are a backlog. Spread steps work it off
        # at half their own speed, so it must be taken in the first third of the wait.
        haste = 3 if gear.ratio > 1 else 1
        wait_ms = max(wait_ms, haste * _HANDOVER_MS) if wait_ms else 0
        wait_steps = speed * wait_ms // 1000
        if gear.is_coarse and speed > axis.motor.creep_speed:
            wait_steps += (gear.ratio * _SETTLING_COUNTS).ceil()
        count, position = axis.master.count(), axis.page.position_steps()
        if gear.thread.is_feed and wait_ms:  # a feed has no phase to wait for
            self._helix = Helix(gear, count, position - heading * (ramp_steps + wait_steps + 1))
        move, counts = self._helix.run_in(
            count, position, self.start, heading, ramp_steps, wait_steps
        )
        onward = heading * gear.sense
        if self._order(move, position, count, (-onward * _ANY_COUNTS, onward * (counts // haste))):
            self._phase.on(_PLAN)
            self._plan_heading = heading
            self._safe_speed = max(axis.motor.creep_speed, speed * 11 // 10)

    def _order(self, move: Order, position: int, count: int, counts: tuple[int, int]) -> bool:
        axis = self._axis
        order = axis.fit_gear(self._helix.gear)
        order.update(move)
        return axis.orders.follow(order, position, axis.master.raw(count), counts)

    def change_feed(self, helix: Helix) -> None:
        """Either core 1 has the new feed, or is gliding to it, or this refuses."""
        if not self._is_loading() and self._axis.page.is_standing():
            if self._replan_feed(helix):
                return
        elif self._is_loading() or glide.begin(self._axis, helix.gear):
            self._helix = helix
            return
        raise Refusal(m.ON_A_RAMP)

    def _replan_feed(self, helix: Helix) -> bool:
        old, self._helix = self._helix, helix
        self._phase.on(_DROP_PLAN)
        try:
            self.update(0)
        except Trip:
            raise Refusal(m.LIMIT_TOO_NEAR_FOR_FEED)
        finally:
            if not (self._planned_heading() or self._is_loading()):
                self._helix = old
        return self._helix is not old
