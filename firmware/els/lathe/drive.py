"""One screw with its motor and driver, as exact numbers; and the change-gear arithmetic."""

from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.lathe import quadrature
from els.lathe.gearing import driven_turns
from els.tables import messages as m
from els.threads.thread import Thread

# The pulse timer may run this much above the top speed, so that an overspeed shows as steps
# the motor cannot keep, and never hides as a backlog.
PULSE_HEADROOM = Ratio(103, 100)
_PULSE_OVERHEAD_NS = 64  # the pulse timer's rounding, for each step
MOST_STEPS_PER_S = 470_000
RAMP_STEPS_PER_S = 310_000  # the follower's, onto and off the helix
LONG_PATH_STEPS_PER_S = 200_000  # and above a step a count
# Where it serves two axes: what is left for one, while the other takes the long path.
PAIRED_STEPS_PER_S, PAIRED_LONG_PATH_STEPS_PER_S = 155_000, 60_000
PATH_STEPS_PER_S = 60_000  # on each axis, in a job
MOST_COUNTS_PER_S = 8_000_000
_LONGEST_BRAKING_S = 60
LEAST_STEPS_S2 = 500  # a weaker ramp is lost in the follower's rounding


class Drive:
    """`screw`, `motor` and `driver` are the tables of `values` that hold its keys."""

    feed_gearing = Ratio(1)

    def __init__(self, values: dict[str, str], screw: str, motor: str, driver: str) -> None:
        self.values = values
        self._read_spindle()
        self.steps_per_rev = int(values[motor + ".steps_per_rev"])
        steps_per_rev = Ratio(self.steps_per_rev)
        self.screw_pitch_mm = units.pitch_mm(values[screw + ".pitch"])
        self.steps_per_screw_turn = steps_per_rev / driven_turns(values[motor + ".gearing"])
        self.steps_per_mm = self.steps_per_screw_turn / self.screw_pitch_mm
        self.steps_per_full_step = max(
            steps_per_rev / int(values[motor + ".full_steps_per_rev"]), Ratio(1)
        )
        backlash_mm = units.length_mm(values[screw + ".backlash"])
        self.backlash_steps = (backlash_mm * self.steps_per_mm).round()

        self.pulse_ns = self._time_ns(driver, ".pulse")
        self.dir_setup_ns = self._time_ns(driver, ".dir_setup")
        self.dir_hold_ns = self._time_ns(driver, ".dir_hold")
        self.invert_step = values[driver + ".invert_step"] == "true"
        self.invert_dir = values[driver + ".invert_dir"] == "true"
        self.invert_enable = values[driver + ".invert_enable"] == "true"
        self.alarm = values[driver + ".alarm"]

        paired = values["cross_slide.pitch"] != "none"
        self.max_rpm = int(values[motor + ".max_rpm"])
        self.start_rpm = int(values[motor + ".start_rpm"])
        self.max_steps_per_s = min(
            steps_per_rev * self.max_rpm / 60,
            Ratio(10**9, 2 * self.pulse_ns + _PULSE_OVERHEAD_NS) / PULSE_HEADROOM,
            Ratio(PAIRED_STEPS_PER_S if paired else MOST_STEPS_PER_S),
        )
        self.long_path_steps_per_s = (
            PAIRED_LONG_PATH_STEPS_PER_S if paired else LONG_PATH_STEPS_PER_S
        )
        self.ramp_steps_per_s = PAIRED_LONG_PATH_STEPS_PER_S if paired else RAMP_STEPS_PER_S
        self.start_steps_per_s = min(steps_per_rev * self.start_rpm / 60, self.max_steps_per_s)
        self.acceleration_steps_s2 = (
            units.acceleration_mm_s2(values[motor + ".acceleration"]) * self.steps_per_mm
        )
        self._check(screw, motor)

    def _read_spindle(self) -> None:
        values = self.values
        self.counts_per_encoder_turn = 4 * int(values["spindle.encoder_ppr"])
        self.counts_per_spindle_turn = (
            driven_turns(values["spindle.gearing"]) * self.counts_per_encoder_turn
        )
        self.invert_encoder = values["spindle.invert_encoder"] == "true"
        if values["spindle.filter"] == "auto":
            self.filter_ns = quadrature.auto_filter_ns(self.counts_per_spindle_turn)
        else:
            self.filter_ns = quadrature.typed_filter_ns(units.time_ns(values["spindle.filter"]))
        self.max_counts_per_s = (
            quadrature.passed_counts_per_s(self.filter_ns) if self.filter_ns else MOST_COUNTS_PER_S
        )

    def _time_ns(self, driver: str, key: str) -> int:
        text = self.values[driver + key]
        return units.time_ns(self.values[text + key] if text == "driver" else text).ceil()

    def _check(self, screw: str, motor: str) -> None:
        if self.start_rpm > self.max_rpm:
            raise Refusal(m.START_ABOVE_MAX, motor, self.start_rpm, self.max_rpm)
        if not Ratio(1) <= self.steps_per_mm <= 100_000:
            raise Refusal(m.STEPS_A_MM, self.steps_per_mm.decimal(2), motor, screw)
        least = max(self.max_steps_per_s / _LONGEST_BRAKING_S, Ratio(LEAST_STEPS_S2))
        if self.acceleration_steps_s2 < least:
            raise Refusal(m.WEAK_BRAKES, motor)

    def feed_travel(self) -> Ratio:
        """How far the power feed moves the slide, for a move of 1 by the screw's own nut."""
        return self.feed_gearing

    def travel(self, thread: Thread | None) -> Ratio:
        """The same for whichever of the two drives `thread`."""
        return self.feed_travel() if thread and thread.is_feed else Ratio(1)

    def moves_as(self, other: "Drive") -> bool:
        """Whether a step takes the slide to the same place on both."""
        mine = (self.steps_per_mm, self.feed_travel(), self.invert_dir)
        return mine == (other.steps_per_mm, other.feed_travel(), other.invert_dir)

    def screw_turns(self, thread: Thread) -> Ratio:
        """p/P: turns of the screw for one turn of the spindle."""
        turns = thread.lead_mm / self.screw_pitch_mm
        return turns / self.feed_gearing if thread.is_feed else turns

    def lead_steps(self, thread: Thread) -> Ratio:
        return self.screw_turns(thread) * self.steps_per_screw_turn

    def steps_per_count(self, thread: Thread) -> Ratio:
        """The change gears, as one exact fraction."""
        return self.lead_steps(thread) / self.counts_per_spindle_turn

    def max_spindle_rpm(self, thread: Thread) -> int:
        steps_per_s = self.max_steps_per_s
        if self.steps_per_count(thread) > 1:
            steps_per_s = min(steps_per_s, Ratio(self.long_path_steps_per_s))
        motor_bound = steps_per_s / self.lead_steps(thread)
        encoder_bound = Ratio(self.max_counts_per_s) / self.counts_per_spindle_turn
        return (min(motor_bound, encoder_bound) * 60).floor()
