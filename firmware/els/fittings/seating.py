"""Seating: the screw creeps until the scale moves, which proves the nut and finds the flank."""

from collections.abc import Iterator

from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.fittings.reading import Reading
from els.lathe.figures import Lathe
from els.mailbox.motor import pace_of
from els.mailbox.watches import ScaleWatch
from els.motion.carriage import Carriage
from els.tables import messages as m

_MOST_ERROR_MM = Ratio(1, 10)  # a tick at 100 mm/s makes it 0.2
_FEED_SHAFT_PLAY_MM = 1  # an apron's gears and clutch have more than the nut
_STANDING_US = 20_000
_MOST_LOOKS = 50  # for a hand to let go


class Seating:
    """While it `is_seated`, the flank is known and core 1 holds the carriage to its steps."""

    def __init__(self, carriage: Carriage, reading: Reading) -> None:
        self._carriage, self._axis, self._reading = carriage, carriage.axis, reading
        self.watch = ScaleWatch(carriage.axis.words)
        self.is_seated = self._has_agreed = False
        self.was_wound = False  # by hand, since it was last seated
        self._doubted_at: int | None = None  # the carriage's losses, while a doubt may yet pass

    def configure(self, lathe: Lathe) -> None:
        self._backlash_steps = lathe.backlash_steps
        self._play_steps = lathe.backlash_steps // 4  # a screw is not worn alike all along
        self._lag_steps = lathe.steps_per_full_step * 2
        self.watch.begin()

    def unseat(self) -> None:
        self.is_seated = False
        self.watch.disarm()

    def doubt_position(self) -> None:
        """If the scale is out, it has missed a move. The groove stays, in case it is not."""
        self._carriage.doubt_marks()
        self._carriage.losses += 1

    def _note_silence(self) -> None:
        """If the scale has just seen the carriage wound, an open nut is the likelier cause."""
        if not self.was_wound:
            self.doubt_position()
        elif not self._carriage.position_lost:
            self._carriage.position_lost, self._doubted_at = True, self._carriage.losses

    def seat(self, heading: int, in_place: bool) -> Iterator[None]:
        try:
            yield from self._seat(heading, in_place)
        except GeneratorExit:  # a stop, and the position has counted steps that were only slack
            self._axis.settle()
            if self._axis.page.is_at_rest():
                self._reading.correct(exactly=not self.is_seated)
            raise

    def _seat(self, heading: int, in_place: bool) -> Iterator[None]:
        axis, page, reading = self._axis, self._axis.page, self._reading
        yield from self._await_standstill()
        was_seated = self.is_seated
        reading.correct(exactly=not was_seated)
        from_steps, from_count = page.position_steps(), reading.forward()
        probe_steps = self._probe_steps()
        way = self._way_with_room(heading, probe_steps)
        self.unseat()
        if not was_seated:
            page.bear_on(way)  # so that all of the slack is crossed at a creep
        slack_steps = page.slack_steps(way)

        creep = min(Ratio(axis.motor.creep_speed), axis.ruler.steps_per_mm)  # 1 mm/s at most
        axis.move_to(from_steps + way * probe_steps, pace_of(creep))
        while not page.is_at_rest():
            if abs(reading.forward() - from_count) >= reading.sure_counts:
                page.set_stop(True)
            yield
        yield from axis.wait(_STANDING_US)

        followed = (reading.forward() - from_count) * way
        if 2 * followed <= reading.sure_counts:
            backward = -2 * followed > reading.sure_counts
            # A carriage that moved unseen stays ahead by the slack that had lain behind it.
            behind_steps = self._backlash_steps - slack_steps
            behind_steps = 0 if backward else behind_steps if was_seated else behind_steps // 2
            yield from self._undo(
                from_steps, way, slack_steps - page.slack_steps(way), behind_steps
            )
            if reading.may_be_unplugged() and not backward:
                self._note_silence()
            raise self._refusal(backward)
        if self._doubted_at == self._carriage.losses:
            self._carriage.position_lost = False
        self.was_wound, self._doubted_at = False, None
        page.bear_on(way)
        reading.correct(exactly=not was_seated)
        self.watch.arm(reading.count_steps, self._most_error_steps(), self._play_steps)
        self.is_seated = self._has_agreed = True
        if in_place:
            yield from self._move_to(from_steps)
            # Loaded again before the reply, or a chuck that is turned at once would be missed.
            axis.orders.travel(heading, 0, axis.motor.rapid_pace)
            yield from self._await_rest()

    def _await_standstill(self) -> Iterator[None]:
        for _ in range(_MOST_LOOKS):
            count = self._reading.count()
            yield from self._axis.wait(_STANDING_US)
            if abs(self._reading.count() - count) < self._reading.sure_counts:
                return
            self.unseat()
        raise Refusal(m.CARRIAGE_HELD)

    def _most_error_steps(self) -> Ratio:
        """More only where the rotor's lag and the scale's own counts would use it all."""
        least = self._lag_steps + abs(self._reading.count_steps) * 2
        return max(_MOST_ERROR_MM * self._axis.ruler.steps_per_mm, least * 5 / 4)

    def _probe_steps(self) -> int:
        """How far a carriage that the scale cannot see would be moved."""
        steps = self._most_error_steps() + self._play_steps
        if self._axis.travel != 1:
            steps = steps + self._axis.ruler.steps_per_mm * _FEED_SHAFT_PLAY_MM
        return steps.ceil() + (0 if self.is_seated else self._backlash_steps)

    def _way_with_room(self, heading: int, probe_steps: int) -> int:
        for way in (heading, -heading):
            if self._axis.limits.room_steps(way) >= probe_steps:
                return way
        room = self._axis.ruler.spelt(self._axis.ruler.length_mm(probe_steps))
        raise Refusal(m.NO_ROOM_TO_SEAT, room)

    def _undo(
        self, from_steps: int, way: int, slack_steps: int, behind_steps: int
    ) -> Iterator[None]:
        """Turn the screw back to where it was, or each try would move an unseen carriage on."""
        page = self._axis.page
        page.place_at(page.position_steps() + way * slack_steps)
        page.bear_on(-way)
        yield from self._move_to(self._axis.limits.clamp(from_steps - way * behind_steps))
        page.bear_on(way)
        yield from self._move_to(from_steps)

    def _move_to(self, steps: int) -> Iterator[None]:
        self._axis.move_to(steps)
        yield from self._await_rest()

    def _await_rest(self) -> Iterator[None]:
        while not self._axis.page.is_at_rest():
            yield

    def _refusal(self, backward: bool) -> Refusal:
        if backward and self._has_agreed:
            return Refusal(m.CARRIAGE_PUSHED)
        if backward:
            self._carriage.lose_position()
            return Refusal(m.SCALE_REVERSED)
        lever = Message(m.CLOSE_THE_NUT if self._axis.travel == 1 else m.PUT_THE_FEED_IN)
        return Refusal(m.HALF_NUT_OPEN, lever)
