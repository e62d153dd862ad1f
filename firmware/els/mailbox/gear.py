"""The change gears: a thread on a lathe, as the plain integers that core 1 works in."""

from els.core1 import layout as f
from els.errors import Refusal
from els.lathe.drive import Drive
from els.tables import messages as m
from els.threads.thread import Thread

LARGEST_TERM = 1 << 28  # see add_counts, in core1/counts.py
_FINE_TERM = 1 << 22  # small terms are scaled up to this, so that any phase can be expressed
_MOST_STEPS_PER_COUNT = 1000
_PACE_UNIT = 512
_LONGEST_SPREAD_US = 1_000_000
_ROCK_DEGREES = 10  # a chuck that falls back no further is left in the slack


class Gear:
    """A thread on a lathe: `gain / step_cost` steps a count, toward `sense` as it rises."""

    def __init__(self, thread: Thread, drive: Drive) -> None:
        self.thread = thread
        self.ratio = ratio = drive.steps_per_count(thread)
        self.lead_steps = drive.lead_steps(thread)
        self.max_rpm = drive.max_spindle_rpm(thread)
        self.ramp_speed = drive.ramp_steps_per_s
        self.max_counts_per_s = (drive.counts_per_spindle_turn * (self.max_rpm + 1) / 60).ceil()
        self.sense = 1 if thread.left_hand != drive.invert_encoder else -1
        if ratio > _MOST_STEPS_PER_COUNT or self.max_rpm < 1:
            raise Refusal(m.TOO_COARSE, thread.name, ratio.round())
        scale = 1 + ratio.denominator % 2  # half a step must be whole
        largest = max(ratio.numerator, ratio.denominator) * scale
        if largest > LARGEST_TERM:
            raise Refusal(m.INEXACT, thread.name, ratio)
        scale *= max(1, _FINE_TERM // largest)
        self.gain = ratio.numerator * scale
        self.step_cost = ratio.denominator * scale
        # The rotor's own inertia smooths uneven counts, until one is half a full step.
        self.is_coarse = ratio >= 2 and ratio * 2 >= drive.steps_per_full_step
        # From a full step a count, their ripple takes a share of what a ramp may ask.
        self.ramp_percent = 150 if self.is_coarse and ratio >= drive.steps_per_full_step else 100
        rock_counts = (drive.counts_per_spindle_turn * _ROCK_DEGREES / 360).ceil() + 1
        self.rock_counts = rock_counts if drive.backlash_steps else 0
        self.rock_steps = (ratio * rock_counts).ceil() + 1 if drive.backlash_steps else 0

    def cuts_as(self, other: "Gear") -> bool:
        same_ratio = self.ratio == other.ratio and self.lead_steps == other.lead_steps
        return same_ratio and self.sense == other.sense

    def speed(self, counts_per_s: int) -> int:
        """The carriage's speed on the helix, in steps a second."""
        return abs(counts_per_s) * self.gain // self.step_cost

    def words(self, creep_speed: int, gain: int | None = None) -> dict[int, int]:
        """The mailbox's gear, for `gain` or any gain between that and our own."""
        gain = self.gain if gain is None else gain
        in_hand = gain // 2 if self.is_coarse else 0
        return ratio_words(gain, self.step_cost, max(gain, self.gain), creep_speed, in_hand)


def ratio_words(
    gain: int, cost: int, peak: int, creep_speed: int, in_hand: int = 0
) -> dict[int, int]:
    """For `gain / cost` steps a count of any master, where no count earns more than `peak`."""
    shift = 0
    while cost >> shift >= _PACE_UNIT:
        shift += 1
    spread_us = min(1_250_000 * peak // (cost * creep_speed) + 1, _LONGEST_SPREAD_US)
    spread_us = spread_us if peak > cost else 0
    return {
        f.GAIN: gain,
        f.STEP_COST: cost,
        f.OWED: -cost // 2,
        # Reverse at a whole step of error; but never for a single count, which may be chatter.
        f.TURN_BACK: 1 - cost * 3 // 2 if peak < cost else -cost - peak,
        f.BATCH: min(f.IDLE_BATCH, 2 * LARGEST_TERM // peak),
        f.SPREAD: spread_us,
        # A count and a half; but paced by the line, uneven edges reach 1.8.
        f.BEHIND: peak * (19 if in_hand else 15) // 10 - cost // 2,
        f.IN_HAND: in_hand,
        f.PACE: peak >> shift,  # the slowest, until a count gives a better
        f.PACE_COST: spread_us * (cost >> shift),
        f.PACE_SHIFT: shift,
        f.PACE_CAP: (2 * peak if in_hand else peak + max(peak // 2, cost)) >> shift,
    }
