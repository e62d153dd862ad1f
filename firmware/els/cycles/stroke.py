"""The cutting stroke of a pass, in step with the spindle or by the minute, on either axis."""

from collections.abc import Iterator

from els.cycles.moves import CycleMoves, nearest_pace
from els.exact.ratio import Ratio
from els.mailbox.gear import Gear
from els.motion import checks
from els.motion.axis import Axis
from els.motion.engagement import Engagement
from els.motion.helix import Helix
from els.motion.ramps import Ramps
from els.motion.slide import Slide
from els.threads.thread import Thread

_LEAST_RUN_BACK_DEG, _LEAST_RUN_BACK_DEG_PER_S = Ratio(1, 2), 30  # any less is a chuck that settles


class Stroke:
    """An engagement between two fences, so that core 1 ends it, whichever way the chuck turns."""

    def __init__(self, axis: Axis, helix: Helix, ramps: Ramps, start: int, to_steps: int) -> None:
        self._axis, self._helix, self._to_steps = axis, helix, to_steps
        from_steps = axis.page.position_steps()
        heading = 1 if to_steps > from_steps else -1
        axis.limits.fence(-heading, from_steps)
        axis.limits.fence(heading, to_steps)
        axis.page.set_stop(False)
        axis.page.set_gliding(False)
        self._engagement = Engagement(axis, helix, ramps, start)
        self._heading, self._furthest_counts, self._back_us = heading, self._onward_counts(), 0

    def _onward_counts(self) -> int:
        spindle = self._axis.master
        return spindle.forward(spindle.count()) * self._helix.way

    def _is_reversed(self, elapsed_us: int) -> bool:
        """By the count, as the measured speed lags a reversal by tens of milliseconds."""
        spindle, counts = self._axis.master, self._onward_counts()
        back_counts = self._furthest_counts - counts
        if back_counts <= 1:  # one may be an edge that chatters
            self._furthest_counts, self._back_us = max(counts, self._furthest_counts), 0
            return False
        self._back_us += elapsed_us
        back_deg = Ratio(360 * back_counts) / spindle.counts_per_turn
        is_brisk = back_deg * 1_000_000 > _LEAST_RUN_BACK_DEG_PER_S * self._back_us
        is_running = checks.is_turning(spindle, -self._helix.way)
        return is_running or (back_deg >= _LEAST_RUN_BACK_DEG and is_brisk)

    def advance(self, moves: CycleMoves) -> bool:
        """Once a round, until it gives False at the end. A reversed spindle holds the cycle."""
        engagement, spindle = self._engagement, moves.spindle
        engagement.update(moves.elapsed_us)
        state = engagement.state()
        if state == "at_limit" and self._axis.page.position_steps() == self._to_steps:
            return False
        checks.watch_speed(self._helix.gear, spindle, state == "waiting")
        if self._is_reversed(moves.elapsed_us):
            moves.hold = moves.hold or "wrong_way"
            if self._axis.page.is_locked():  # it is no rock, so the slide need not wait to follow
                self._axis.page.take_up_toward(-self._heading)
        moves.state = "waiting" if state == "at_limit" else state
        return True


def feed_speed(axis: Axis, feed: Thread) -> int:
    """In steps a second, at the spindle's present speed. Refuses one that is too fast."""
    if feed.per_minute_mm:
        axis.pace(feed.per_minute_mm, axis.travel)
        return (feed.per_minute_mm * axis.ruler.steps_per_mm / 60).ceil()
    gear = Gear(feed, axis.drive)
    checks.require_speed(gear, axis.master)
    return gear.speed(axis.master.counts_per_s)


def feed_in(
    moves: CycleMoves, slide: Slide, feed: Thread, to_steps: int, is_keyway: bool
) -> Iterator[None]:
    """A cut by the clock: by the minute, or too short for ramps in spindle angle."""
    if feed.per_minute_mm and is_keyway:
        return moves.move(slide, to_steps, nearest_pace(slide.axis, feed.per_minute_mm), True)
    return moves.plunge(slide, to_steps, feed.per_minute_mm or feed.lead_mm, not feed.lead_mm)


def feed_along(
    moves: CycleMoves,
    slide: Slide,
    feed: Thread,
    to_steps: int,
    is_keyway: bool,
    evenly: bool = False,
) -> Iterator[None]:
    """The spindle may turn either way. On a hold the slide brakes where it is.

    Steps come `evenly` only by the clock.
    """
    axis, spindle = slide.axis, moves.spindle
    if not (is_keyway or checks.is_turning(spindle)):
        yield from moves.await_spindle(0)
    distance, way = to_steps - axis.page.position_steps(), 1 if spindle.rpm() > 0 else -1
    is_timed = evenly or feed.per_minute_mm
    gear = None if is_timed else Gear(feed.cut_as(1, distance * way > 0), axis.drive)
    ramps = Ramps(axis.motor, gear)
    if gear and abs(distance) > 2 * ramps.least_room_steps(gear.speed(spindle.counts_per_s)):
        helix = Helix(gear, spindle.count(), axis.page.position_steps())
        helix.way = way
        stroke = Stroke(axis, helix, ramps, 1, to_steps)
        while stroke.advance(moves):
            moves.raise_if_held()
            yield
        axis.page.set_stop(True)
    else:
        yield from feed_in(moves, slide, feed, to_steps, is_keyway)
    moves.state = "moving"
    yield from moves.dwell()
