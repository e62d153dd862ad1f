"""The linear scale. It corrects the position at rest; in motion core 1 only watches it."""

from collections.abc import Iterator

from els.exact.ratio import Ratio
from els.fittings.reading import Reading
from els.fittings.seating import Seating
from els.interface import Hardware
from els.lathe import quadrature
from els.lathe.figures import Lathe
from els.motion.carriage import Carriage
from els.motion.faults import Trip
from els.motion.fitting import Fitting
from els.reporter import Pairs

_SETTLING_US = 20_000  # from the last step until the carriage is taken to stand
_FASTEST_MM_S = 500  # that a hand may wind it, for the filter
_WOUND_MM = Ratio(1, 20)


class Scale(Fitting):
    def __init__(self, carriage: Carriage, hardware: Hardware) -> None:
        self._carriage, self._axis, self._hardware = carriage, carriage.axis, hardware
        self._count_mm: Ratio | None = None
        self._on = True
        self._rested_us = self._count = 0
        self._rest_count: int | None = None  # once it has settled
        self._limit_count: int | None = None  # while it waits on a limit

    def configure(self, lathe: Lathe) -> None:
        count_mm = lathe.scale_count_mm()
        filter_ns = quadrature.longest_filter_ns(abs(count_mm) * 10**9 / _FASTEST_MM_S)
        self._hardware.start_counter(quadrature.SCALE, filter_ns)
        if count_mm != self._count_mm:
            self._count_mm, self.reading = count_mm, Reading(self._axis, count_mm)
            self._seating = Seating(self._carriage, self.reading)
        self._seating.configure(lathe)
        self._axis.has_scale = self._on
        self.refit()

    def switch(self, on: bool) -> None:
        """Off, it is only counted. On again, it takes the position as that stands."""
        if on != self._on:
            self._on = self._axis.has_scale = on
            self._seating.unseat()
            self.reading.mark()
            if self._axis.released and not on:  # nothing is left that knows where it is
                self._carriage.lose_position()

    def refit(self) -> None:
        self._seating.unseat()
        self.reading.regear()

    def update(self, elapsed_us: int) -> None:
        carriage, count = self._carriage, self.reading.count()
        last_count, self._count = self._count, count
        glitched = self._hardware.take_glitch(quadrature.SCALE)
        # Core 1 may trip just as we give the watch up, having seen the same hand.
        strayed = self._seating.watch.take_trip() and self._seating.is_seated
        if not self._on:
            return
        if glitched or strayed or carriage.faults or self._axis.released:
            self._seating.unseat()
        if glitched:
            raise Trip("scale_glitch")
        if self._is_wound_off_the_limit(count, strayed):
            self._seating.unseat()
            carriage.stop()
            carriage.report.event("disengaged")
        elif strayed:
            if self.reading.may_be_unplugged() and count == last_count:
                self._seating.doubt_position()
            raise Trip("following_error")
        cycle = carriage.cycle
        if carriage.at_rest() or (cycle and cycle.is_waiting_clear()):
            self._track(count, elapsed_us)
        elif cycle and cycle.is_in_a_pass() and self._axis.page.is_at_rest():
            if self._has_settled(count, elapsed_us) and self._is_wound(count, self._rest_count):
                self._seating.unseat()
                cycle.give_up_pass("moved")
        else:
            self._rested_us, self._rest_count = 0, None

    def permit(self, heading: int, cutting: bool) -> None:
        self._rested_us, self._rest_count = 0, None
        self._seating.watch.cut_on(heading if cutting else 0)

    def prepare(self, heading: int, cutting: bool, in_place: bool) -> Iterator[None] | None:
        """Before every cut, as the nut may have been opened with the carriage left standing."""
        if self._on and (cutting or not self._seating.is_seated):
            return self._seating.seat(heading, in_place)
        return None

    def pairs(self) -> Pairs:
        return [("scale", "on" if self._on else "off"), ("scale_counts", self.reading.forward())]

    def _is_wound_off_the_limit(self, count: int, strayed: bool) -> bool:
        """The pass is over, so a carriage that moves now has a hand on it."""
        carriage = self._carriage
        if not (carriage.cut_events.was_at_limit and carriage.state() == "at_limit"):
            self._limit_count = None
            return False
        if self._limit_count is None:
            self._limit_count = count
        return strayed or self._is_wound(count, self._limit_count)

    def _is_wound(self, count: int, from_count: int | None) -> bool:
        wound = 0 if from_count is None else abs(count - from_count)
        return wound > 1 and abs(self.reading.count_mm) * wound > _WOUND_MM

    def _has_settled(self, count: int, elapsed_us: int) -> bool:
        if self._rest_count is None:
            self._rested_us += elapsed_us
            if self._rested_us >= _SETTLING_US:
                self._rest_count = count
        return self._rest_count is not None

    def _track(self, count: int, elapsed_us: int) -> None:
        seating, rest_count = self._seating, self._rest_count
        if not self._has_settled(count, elapsed_us):
            return
        if rest_count is not None:
            if abs(count - rest_count) < (self.reading.sure_counts if seating.is_seated else 1):
                return
            seating.unseat()  # it has been moved, so who knows which flank bears
            if abs(count - rest_count) >= self.reading.sure_counts:
                self._carriage.stands_in_a_cut, seating.was_wound = False, True
        self._rest_count = count
        self.reading.correct(exactly=not seating.is_seated)
