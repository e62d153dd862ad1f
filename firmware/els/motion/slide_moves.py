"""The moves that cycles and jobs share. Each is a generator that yields until the next round."""

from collections.abc import Callable, Iterator

from els.errors import Refusal
from els.mailbox.motor import Pace
from els.motion.axis import Axis
from els.motion.fitting import Fitting
from els.motion.readiness import Retry
from els.motion.slide import Slide
from els.motion.spindle import Spindle
from els.tables import messages as m

_STEADY_US, _STEADY_PERCENT = 150_000, 4
_UNSTEADY_US = 3_000_000  # a spindle that is cranked by hand never settles


class Held(Exception):
    """What was being done is given up. The tool may be anywhere in it."""


class MoveWatch(Fitting):
    """One on each slide, to hear of every move."""

    def __init__(self, axis: Axis, permit: Callable[[Axis, int, bool], None]) -> None:
        self._axis, self._permit = axis, permit

    def permit(self, heading: int, cutting: bool) -> None:
        self._permit(self._axis, heading, cutting)


def is_near(speed: int, other: int) -> bool:
    return abs(speed - other) * 100 <= abs(other) * _STEADY_PERCENT


class SlideMoves:
    """One is made for each run. `hold` is why that must be given up, if it must."""

    def __init__(self, spindle: Spindle) -> None:
        self.spindle, self.hold = spindle, ""
        self.state, self.elapsed_us = "moving", 0

    def raise_if_held(self) -> None:
        if self.hold:
            raise Held

    def make_ready(
        self, slide: Slide, heading: int, cutting: bool, stays: bool = False
    ) -> Iterator[None]:
        """Wake the drivers and seat the screw, as for any move: see readiness.py."""
        readiness = slide.readiness

        def ask() -> bool:
            if not stays:
                readiness.permit(heading, cutting)
            if self.hold == "stop":  # by the stop switch, as it was asked
                raise Refusal(m.STOP_CAME_FIRST)
            readiness.require(heading, cutting, cutting)
            return True

        retry = Retry()
        while not retry.attempt(ask):
            yield

    def move(
        self, slide: Slide, steps: int, pace: Pace | None = None, approaching: bool = False
    ) -> Iterator[None]:
        """With no pace, a rapid. A hold ends it only if it is `approaching` a cut."""
        page = slide.axis.page
        if steps != page.position_steps() and not (approaching and self.hold):
            yield from self.make_ready(slide, 1 if steps > page.position_steps() else -1, False)
            slide.axis.move_to(slide.axis.limits.clamp(steps), pace)
        while not page.is_at_rest():
            if approaching and self.hold:
                page.set_stop(True)
            yield
        if approaching:
            self.raise_if_held()

    def await_steady(self, will_do: Callable[[], bool]) -> Iterator[None]:
        """Until the spindle keeps a speed that will do."""
        spindle, self.state = self.spindle, "waiting"
        steady_us = turning_us = speed = 0
        while steady_us < _STEADY_US and turning_us < _UNSTEADY_US:
            self.raise_if_held()
            yield
            steady_us, turning_us = steady_us + self.elapsed_us, turning_us + self.elapsed_us
            if not will_do():
                steady_us = turning_us = 0
            elif not is_near(spindle.counts_per_s, speed):
                # Only part way, so that a ripple is soon measured from its middle, not a crest.
                steady_us, between = 0, (3 * speed + spindle.counts_per_s) // 4
                speed = between if is_near(spindle.counts_per_s, between) else spindle.counts_per_s
        self.state = "moving"
