"""The events of a cut, each told once: the limit, longer ramps, a spindle near its top speed."""

from els.mailbox.gear import Gear
from els.motion.axis import Axis
from els.reporter import Reporter

_WARN_PERCENT, _CALM_PERCENT = 90, 85  # of the top rpm


class CutEvents:
    def __init__(self, axis: Axis, report: Reporter) -> None:
        self._axis, self._report = axis, report
        self._warned = self.was_at_limit = False
        self._cut_ramp_steps: int | None = None  # the ramp with which the last pass ended
        self.announced_steps = 0  # and the one that the operator was last told of

    def new_thread(self) -> None:
        self._cut_ramp_steps = None

    def new_pass(self) -> None:
        self._warned = self.was_at_limit = False

    def note_limit(self, at_limit: bool, ramp_steps: int) -> None:
        if at_limit and not self.was_at_limit:
            self.announce_limit()
            self._cut_ramp_steps = ramp_steps
        self.was_at_limit = at_limit

    def announce_limit(self) -> None:
        self._report.event("at_limit", ("position_mm", self._axis.position_mm()))

    def outgrows_last_pass(self, ramp_steps: int) -> bool:
        return self._cut_ramp_steps is not None and ramp_steps > self._cut_ramp_steps

    def announce_ramps(self, steps: int) -> None:
        self._cut_ramp_steps, self.announced_steps = None, steps
        self._report.event("longer_ramps", ("run_in_mm", self._axis.ruler.length_mm(steps)))

    def note_speed(self, gear: Gear) -> None:
        percent = abs(self._axis.master.counts_per_s) * 100 // gear.max_counts_per_s
        if percent >= _WARN_PERCENT:
            self.warn_of_speed(gear)
        elif percent < _CALM_PERCENT:
            self._warned = False

    def warn_of_speed(self, gear: Gear) -> None:
        if not self._warned:
            self._warned, rpm = True, abs(self._axis.master.rpm())
            self._report.event("near_top_speed", ("rpm", rpm), ("max_rpm", gear.max_rpm))
