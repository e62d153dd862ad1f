"""The cutting stroke of a pass, in step with the spindle or by the minute, on either axis."""

from els.cycles.pilot import Pilot
from els.mailbox.gear import Gear
from els.motion import checks
from els.motion.axis import Axis
from els.motion.cam import Cam
from els.motion.engagement import Engagement
from els.motion.helix import Helix
from els.motion.slide import Slide
from els.threads.thread import Thread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


class Stroke:
    """An engagement between two fences, so that core 1 ends it, whichever way the chuck turns."""

    def __init__(self, axis: Axis, helix: Helix, cam: Cam, start: int, to_steps: int) -> None:
        self._axis, self._helix, self._to_steps = axis, helix, to_steps
        from_steps = axis.page.position_steps()
        heading = 1 if to_steps > from_steps else -1
        axis.limits.fence(-heading, from_steps)
        axis.limits.fence(heading, to_steps)
        axis.page.set_stop(False)
        axis.page.set_gliding(False)
        self._engagement = Engagement(axis, helix, cam, start)

    def advance(self, pilot: Pilot) -> bool:
        """Once a round, until it gives False at the end. A reversed spindle holds the cycle."""
        engagement, spindle = self._engagement, pilot.spindle
        engagement.update(pilot.elapsed_us)
        state = engagement.state()
        if state == "at_limit" and self._axis.page.position_steps() == self._to_steps:
            return False
        checks.watch_speed(self._helix.gear, spindle, state == "waiting")
        if spindle.counts_per_s * spindle.forward(self._helix.way) < 0 and checks.is_turning(
            spindle
        ):
            pilot.hold = pilot.hold or "wrong_way"
        pilot.state = "waiting" if state == "at_limit" else state
        return True


def feed_speed(axis: Axis, feed: Thread) -> int:
    """In steps a second, at the spindle's present speed. Refuses one that is too fast."""
    if feed.per_minute_mm:
        axis.pace(feed.per_minute_mm, axis.travel)
        return (feed.per_minute_mm * axis.ruler.steps_per_mm / 60).ceil()
    gear = Gear(feed, axis.drive)
    checks.require_speed(gear, axis.master)
    return gear.speed(axis.master.counts_per_s)


def feed_in(pilot: Pilot, slide: Slide, feed: Thread, to_steps: int) -> "Iterator[None]":
    """A cut too short for ramps in spindle angle."""
    if feed.per_minute_mm:
        pace = slide.axis.pace(feed.per_minute_mm, slide.axis.travel)
        return pilot.move(slide, to_steps, pace, True)
    return pilot.plunge(slide, to_steps, feed.lead_mm)


def feed_along(
    pilot: Pilot, slide: Slide, feed: Thread, to_steps: int, evenly: bool = False
) -> "Iterator[None]":
    """The spindle may turn either way. On a hold the slide brakes where it is.

    Steps come `evenly` only by the clock.
    """
    axis, spindle = slide.axis, pilot.spindle
    if not (feed.per_minute_mm or checks.is_turning(spindle)):
        yield from pilot.await_spindle(0)
    distance, way = to_steps - axis.page.position_steps(), 1 if spindle.rpm() > 0 else -1
    gear = None if feed.per_minute_mm else Gear(feed.cut_as(1, distance * way > 0), axis.drive)
    cam = Cam(axis.motor, gear)
    if (
        gear
        and not evenly
        and abs(distance) > 2 * cam.least_room_steps(gear.speed(spindle.counts_per_s))
    ):
        helix = Helix(gear, spindle.count(), axis.page.position_steps())
        helix.way = way
        stroke = Stroke(axis, helix, cam, 1, to_steps)
        while stroke.advance(pilot):
            pilot.heed()
            yield
        axis.page.set_stop(True)
    else:
        yield from feed_in(pilot, slide, feed, to_steps)
    pilot.state = "moving"
    yield from pilot.dwell()


def await_feed(pilot: Pilot, feed: Thread) -> "Iterator[None]":
    if not feed.per_minute_mm:
        yield from pilot.await_spindle(0)
