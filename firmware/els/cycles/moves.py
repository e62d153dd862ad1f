"""The moves that a cycle is made of. Each is a generator that yields until the next round."""

from collections.abc import Callable, Iterator

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.mailbox.motor import Pace, pace_of
from els.motion import checks
from els.motion.axis import Axis
from els.motion.carriage import Carriage
from els.motion.faults import Trip
from els.motion.slide import Slide
from els.motion.slide_moves import SlideMoves, is_near
from els.reporter import Pairs

_MOST_LINE_UPS = 4


def nearest_pace(axis: Axis, per_minute_mm: Ratio) -> Pace:
    """That the motor can keep. A feed was checked for the slide that cuts, not for the infeed."""
    speed = per_minute_mm * axis.ruler.steps_per_mm / 60
    return pace_of(max(Ratio(1), min(speed, Ratio(axis.motor.top_speed))))


class CycleMoves(SlideMoves):
    def __init__(self, carriage: Carriage, announce: Callable[[Pairs], None]) -> None:
        super().__init__(carriage.axis.master)
        self._carriage, self.announce = carriage, announce
        self.is_lined_up = False  # for a pass, and until that is over

    def line_up(
        self, steps: int, heading: int, way: int | None, stays: bool = False
    ) -> Iterator[None]:
        """Have the carriage there, and the spindle turning that way; with None, standing.

        A hand may be on the lathe while the spindle is waited for. So the screw is seated last,
        which proves the half-nut and the place, even for a pass in which the carriage `stays`.
        """
        carriage, tries = self._carriage, 0
        while not self.is_lined_up:
            yield from self.move(carriage, steps, None, True)
            if way is not None:
                yield from self.await_spindle(way)
            yield from self.make_ready(carriage, heading, True, stays)
            if carriage.axis.page.position_steps() == steps:
                self.is_lined_up = way is None or checks.is_turning(self.spindle, way)
            else:
                tries += 1
                self.hold = self.hold or ("moved" if tries == _MOST_LINE_UPS else "")
            self.raise_if_held()

    def plunge(
        self, slide: Slide, steps: int, feed_mm: Ratio, per_minute: bool = False
    ) -> Iterator[None]:
        """A cut by the clock, at that feed. It slows and waits as the spindle does.

        It never goes faster than it set off, which is the speed that was checked. A feed per
        minute slows only with a spindle that has lost half of its speed.
        """
        axis, spindle = slide.axis, self.spindle
        if axis.limits.clamp(steps) == axis.page.position_steps():
            return
        if not checks.is_turning(spindle):
            yield from self.await_spindle(0)
        way, most_rpm = 1 if spindle.rpm() > 0 else -1, abs(spindle.rpm())
        most_rpm = max(1, most_rpm // 2 if per_minute else most_rpm)
        per_turn_mm = feed_mm / most_rpm if per_minute else feed_mm

        def pace(rpm: int) -> Pace:
            return nearest_pace(axis, per_turn_mm * rpm)

        while axis.limits.clamp(steps) != axis.page.position_steps():
            if not checks.is_turning(spindle, way):
                yield from self.await_spindle(way)
            paced_rpm = min(abs(spindle.rpm()), most_rpm)
            paced = pace(paced_rpm)
            axis.move_to(axis.limits.clamp(steps), paced)
            while not axis.page.is_at_rest():
                rpm = min(abs(spindle.rpm()), most_rpm)
                if self.hold or not checks.is_turning(spindle, way):
                    axis.page.set_stop(True)
                elif not is_near(rpm, paced_rpm):
                    paced_rpm, paced = rpm, pace(rpm)
                axis.orders.keep_to(paced)
                yield
            self.raise_if_held()

    def load(self, axis: Axis, heading: int) -> Iterator[None]:
        """Take the backlash up."""
        if axis.page.slack_steps(heading):
            axis.page.set_stop(False)
            axis.orders.travel(heading, 0, axis.motor.rapid_pace)
            while not axis.page.is_at_rest():
                yield

    def await_spindle(self, way: int) -> Iterator[None]:
        """Until it turns steadily: that way, or with 0 either. No tool enters standing work."""
        yield from self.await_steady(lambda: checks.is_turning(self.spindle))
        if self.spindle.rpm() * way < 0:
            self.hold = "wrong_way"
        self.raise_if_held()

    def dwell(self) -> Iterator[None]:
        """For a turn, which squares the shoulder that a feed has left as a spiral."""
        spindle = self.spindle
        count = spindle.count()
        while checks.is_turning(spindle) and not self.hold:
            if spindle.counts_per_turn <= abs(spindle.count() - count):
                return
            yield

    def trip_unless(self, check: Callable[[], None]) -> None:
        """Of the spindle's speed, before a pass. It is too late for a refusal, so it is a fault."""
        try:
            check()
        except Refusal as refusal:
            name = "too_short" if refusal.name == "too_short" else "overspeed"
            raise Trip(name, refusal.message)

    def come_to_rest(self) -> Iterator[None]:
        """The carriage first, as on a cone the cross-slide must follow it to the last step."""
        slide, self.state, self.is_lined_up = self._carriage.cross_slide, "moving", False
        assert slide
        z, x = self._carriage.axis, slide.axis
        z.page.set_stop(True)
        while not (z.page.is_at_rest() and x.page.is_at_rest()):
            if not slide.pair.is_on_the_cone() or (z.page.is_at_rest() and slide.pair.is_paid()):
                x.page.set_stop(True)
            yield
        slide.pair.follow_spindle()
        z.limits.unfence()
        x.limits.unfence()
