"""The stretches of a job that core 1 runs: its moves from gate to gate, and a thread's pass."""

from array import array
from collections.abc import Iterator

from els.exact.ratio import Ratio
from els.mailbox.track import Track
from els.motion import checks
from els.motion.slide_moves import SlideMoves
from els.motion.spindle import Spindle
from els.reporter import Reporter
from els.tables import records as r

_NOTICE_MS = 20  # that core 1 is given of a pass
_WAYS = ("either", "forward", "stopped", "reverse")  # by a SPINDLE record's
_FASTEST_RPM = 16_000  # that is reckoned with, so that a rate fits its word
_FULL_RATE = 1 << r.RATE_BITS


class PathRun(SlideMoves):
    """`way` and `rpm` are what the program asks of the spindle. `wishes`: override, and single."""

    def __init__(self, track: Track, spindle: Spindle, report: Reporter, wishes: list[int]) -> None:
        super().__init__(spindle)
        self.track, self._report, self._wishes = track, report, wishes
        self.way = self.rpm = self.line = self._full_rpm = self.asked_rpm = 0
        self.has_slowed = self.is_behind = False  # the latter of the tool

    def tell(self, name: str, *pairs: tuple[str, object]) -> None:
        self._report.event(name, *(pairs + (("line", self.line),)))

    # ---- The spindle. ----

    def _quarter_rpm(self) -> int:
        """Its speed, the way that is asked for."""
        spindle = self.spindle
        turn = spindle.counts_per_turn
        speed = spindle.forward(spindle.counts_per_s) * 240 * turn.denominator // turn.numerator
        return min(speed * self.way if self.way & 1 else abs(speed), 4 * _FASTEST_RPM)

    def _will_do(self, top_rpm: int = 0) -> bool:
        if self.way == r.AT_REST:
            return not checks.is_turning(self.spindle)
        is_too_fast = 0 < 4 * top_rpm < self._quarter_rpm()
        return checks.is_turning(self.spindle, self.way) and not is_too_fast

    def wanted(self) -> tuple[tuple[str, object], ...]:
        return ("spindle", _WAYS[self.way]), ("rpm", self.rpm or None)

    def _ask_for_spindle(self, top_rpm: int = 0) -> None:
        self.asked_rpm = min(self.rpm or top_rpm, top_rpm or self.rpm)
        self.tell(
            "job_waits", ("for", "spindle"), *(self.wanted() + (("max_rpm", top_rpm or None),))
        )

    def await_spindle(self, top_rpm: int = 0) -> Iterator[None]:
        has_asked, self.asked_rpm = False, self.rpm
        for _ in self.await_steady(lambda: self._will_do(top_rpm)):
            if not (has_asked or self._will_do(top_rpm)):
                has_asked = True
                self._ask_for_spindle(top_rpm)
            yield
        # With no speed in the program, a feed per minute slows once half of this one is lost.
        self._full_rpm = self.rpm or max(1, self._quarter_rpm() // 8)

    def _rates(self) -> tuple[int, int, int, int]:
        """By the kind of move."""
        rate, speed = _FULL_RATE * self._wishes[0] // 100, self._quarter_rpm()
        rapid = min(rate, _FULL_RATE)
        if not self._will_do():
            return rapid, 0, 0, 0
        if self.way == r.AT_REST:
            return rapid, 0, 0, rate
        full = 4 * self._full_rpm
        return rapid, rate * speed // (4 * r.RATE_RPM), rate * min(speed, full) // max(1, full), 0

    # ---- The moves. ----

    def choose_rung(self, index: int, end_index: int) -> Iterator[None]:
        """Of the PASS at `index`: the one with the shortest ramps that do for this speed."""
        track, rungs = self.track, []
        while index + 1 < end_index:
            rung = track.record(index + 1)
            rungs.append((rung[r.TOP_RPM], index + 1))
            index += 1 + rung[r.RUNG_RECORDS]
        yield from self.await_spindle(rungs[-1][0])
        speed = min(self._quarter_rpm() // 4, rungs[-1][0])
        index = min(rung for rung in rungs if rung[0] >= speed)[1]
        self.rung = track.record(index)
        track.go_to(index + 1, self.rung[r.RUNG_RECORDS], end_index)

    def follow(self, rung: "array[int] | None") -> Iterator[None]:
        """Until core 1 has ended. With a `rung`, it begins with that pass."""
        track, least_speed = self.track, self._quarter_rpm() // 2
        if rung:
            keys = ("run_in_mm", "run_out_mm", "corner_mm")
            lengths = [Ratio(length_um, 1000) for length_um in rung[r.RUN_IN_UM :]]
            self.tell("job_pass", *zip(keys, lengths))
        track.wish(self._rates(), False, bool(self._wishes[1]))
        track.start()
        while not track.has_ended():
            yield
            track.fill()
            rates, head, is_off_speed = self._rates(), track.head(), False
            self.line, kind = head >> r.LINE_SHIFT or self.line, head & r.KIND_MASK
            if rung and kind == r.THREAD:
                # Out before it has stopped, as a spindle that is reversed must first slow down.
                most_speed = 4 * rung[r.TOP_RPM] * r.OVER_TOP_PERCENT // 100
                is_off_speed = not least_speed <= self._quarter_rpm() <= most_speed
                if track.awaits_angle():
                    self._arm(rung)
            waits = r.RAPID < kind < r.THREAD and not rates[kind]
            if waits and self.state != "waiting":
                self._ask_for_spindle()
            self.state = "waiting" if waits else "moving"
            track.wish(rates, is_off_speed or bool(self.hold), bool(self._wishes[1]))
            slowed = track.take_slowed()
            if slowed & r.KIND_MASK and not self.has_slowed:
                self.has_slowed = True
                self._report.event("job_slowed", ("line", slowed >> r.LINE_SHIFT))
        self.state = "moving"

    def _arm(self, rung: "array[int]") -> None:
        """For the spindle's next time round to the pass. The job's angle is count 0."""
        spindle, sense = self.spindle, self.spindle.forward(self.way)
        turn, early = spindle.counts_per_turn, Ratio(rung[r.EARLY], 1 << r.TURN_BITS)
        early += Ratio(int(self.is_behind), 2)
        soonest = spindle.count() * sense + abs(spindle.counts_per_s) * _NOTICE_MS // 1000 + 2
        counts = (-early + (Ratio(soonest) / turn + early).ceil()) * turn
        count, cost = counts.floor(), rung[r.COUNT_COST]
        self.track.arm(spindle.raw(count * sense), sense, cost, ((counts - count) * cost).floor())
