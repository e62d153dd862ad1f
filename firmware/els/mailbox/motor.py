"""The motor's and the driver's limits, as the plain integers that core 1 and the PIO work in."""

from typing import TypeAlias

from els.core1 import layout as f
from els.exact.clock import CLOCK_MHZ
from els.exact.ratio import Ratio, isqrt
from els.lathe.drive import PULSE_HEADROOM, Drive

Pace: TypeAlias = tuple[int, int]  # a timed move's CRUISE and PACE_COST

# Shares of the lathe's acceleration. Plans use less than braking may, so braking can catch up.
_PLANNED_PERCENT = 72
_RAMP_PERCENT = 85
_RAPID_PERCENT = 90  # of the top speed
_REACTION_TICKS = 2
_STEP = 1 << f.FRACTION_BITS
_SOFTEST, _STIFFEST = 4, 1024  # time constants of 32 and 2 ticks
_LONGEST_LAG = 1 << 24  # so that lag x stiffness fits a word

# The pulse timer's word, low bit first: direction, hold, set-up, low time. See board/pio.py.
TURN_BITS, TURN_UNIT_CYCLES = 8, 32
LOW_BITS, LOW_UNIT_CYCLES = 14, 4
HIGH_OVERHEAD_CYCLES = 3
LOW_OVERHEAD_CYCLES = 11


def _cycles(time_ns: int) -> int:
    return Ratio(time_ns * CLOCK_MHZ, 1000).ceil()


def per_tick(steps_per_s: Ratio) -> int:
    """A speed in the follower's unit."""
    return (steps_per_s * (f.TICK_US << f.FRACTION_BITS) / 1_000_000).floor()


def pace_of(steps_per_s: Ratio) -> Pace:
    """The follower's speeds are a step a second apart, so the cost of a step trims the nearest."""
    cruise = max(4, per_tick(steps_per_s))
    return cruise, (Ratio((cruise >> 2) * 1_000_000) / steps_per_s).round()


def pulse_loops(drive: Drive) -> int:
    """Turns of the PIO's delay loop that make a pulse long enough."""
    return max(0, _cycles(drive.pulse_ns) - HIGH_OVERHEAD_CYCLES)


def step_word(drive: Drive, heading: int) -> int:
    """What the pulse timer takes for one step. Its low time also caps the motor's speed."""
    period_cycles = (Ratio(CLOCK_MHZ * 10**6) / (drive.max_steps_per_s * PULSE_HEADROOM)).floor()
    pulse_cycles = _cycles(drive.pulse_ns)
    least_low = Ratio(pulse_cycles - LOW_OVERHEAD_CYCLES, LOW_UNIT_CYCLES).ceil()
    low = max(least_low, (period_cycles - pulse_cycles - LOW_OVERHEAD_CYCLES) // LOW_UNIT_CYCLES)
    word = min(low, (1 << LOW_BITS) - 1)
    for time_ns in (drive.dir_setup_ns, drive.dir_hold_ns):
        word = word << TURN_BITS | _cycles(time_ns) // TURN_UNIT_CYCLES
    return word << 1 | ((heading > 0) != drive.invert_dir)


def _ramp(acceleration: int) -> int:
    return max(1, acceleration * _RAMP_PERCENT // 100)


def _rotor(acceleration: int, grace: int, start_speed: int, top_speed: int) -> dict[int, int]:
    """A spring that `acceleration` stretches by `grace`, damped to 0.7 of critical."""
    stiffness = max(_SOFTEST, min(_STIFFEST, 4096 * acceleration // grace + 1))
    root = isqrt(stiffness << 8)  # 1024 / the time constant in ticks
    # Steps are whole, and a tick may come a little late.
    most_lag = max(grace, 4096 * acceleration // stiffness) + _STEP * 3 // 4 + top_speed // 128
    most_lag = min(_LONGEST_LAG, most_lag)
    return {
        f.STIFFNESS: stiffness,
        f.DAMPING: root * 35 // 100,
        f.MOST_LAG: most_lag,
        # A jump in speed stretches it by about half of what that covers in a time constant.
        f.STARTING_LAG: min(_LONGEST_LAG, most_lag + start_speed * 512 // root),
        f.STALLING_LAG: most_lag
        + max(grace // 4, top_speed // 24),  # an overspeed gains 3 % a tick
    }


class Motor:
    """Speeds here are whole steps a second. Its ramps may be held below what the drive can do."""

    def __init__(
        self, drive: Drive, most_steps_s2: Ratio | None = None, most_creep: int | None = None
    ) -> None:
        self._drive = drive
        steps_s2 = min(drive.acceleration_steps_s2, most_steps_s2 or drive.acceleration_steps_s2)
        self._gain = per_tick(steps_s2 * f.TICK_US / 1_000_000)  # in a tick
        # A weak motor's ramp loses much to rounding, and a plan may not ask more than is left.
        ramp_steps_s2 = Ratio(_ramp(self._gain) * 10**12, f.TICK_US * f.TICK_US * _STEP)
        planned = min(steps_s2 * _PLANNED_PERCENT / 100, ramp_steps_s2 * 9 / 10)
        self.planned_steps_s2 = planned.floor()
        # A jump to this speed costs half a full step of lag, even on top of another motion.
        harmless = isqrt((drive.acceleration_steps_s2 * drive.steps_per_full_step).floor())
        creep = max(1, min(drive.start_steps_per_s.floor(), harmless) * 3 // 4)
        self.creep_speed = min(creep, most_creep or creep)
        self.top_speed = max(1, min(drive.max_steps_per_s.floor(), drive.long_path_steps_per_s))
        self.rapid_speed = max(1, drive.max_steps_per_s.floor() * _RAPID_PERCENT // 100)
        self.rapid_pace = max(4, per_tick(Ratio(self.rapid_speed))), f.TIMED_STEP_COST

    def braking_steps(self, speed: int) -> int:
        reaction_steps = speed * _REACTION_TICKS * f.TICK_US // 1_000_000
        return speed * speed // (2 * self.planned_steps_s2) + reaction_steps + 1

    def reach_steps(self, speed: int, time_ms: int) -> int:
        """The longest timed move, from `speed`, in which the brakes are on within that time."""
        later = min(self.top_speed, speed + self.planned_steps_s2 * time_ms // 1000)
        return (speed + later) * time_ms // 2000 + self.braking_steps(later)

    def feed_change(self, elapsed_us: int) -> int:
        """How much speed a changing feed may gain or lose at once."""
        return max(1, min(self.creep_speed, self.planned_steps_s2 * elapsed_us // 2_000_000))

    def words(self) -> dict[int, int]:
        """The mailbox's words for this machine."""
        drive, words = self._drive, self.ramp_words()
        top, start = per_tick(drive.max_steps_per_s), per_tick(drive.start_steps_per_s)
        grace = drive.steps_per_full_step * 3 / 2  # it stalls at two full steps of lag
        slack_speed = min(self.rapid_speed, drive.long_path_steps_per_s // 2)
        words.update(_rotor(min(top, self._gain), (grace * _STEP).floor(), start, top))
        words[f.WORD - 1], words[f.WORD + 1] = step_word(drive, -1), step_word(drive, 1)
        words[f.BACKLASH] = drive.backlash_steps
        words[f.SLACK_TOP_SPEED] = per_tick(Ratio(slack_speed))
        words[f.TOP_SPEED], words[f.START_SPEED] = top, start
        words[f.BRAKE_GRACE] = grace.floor() + 1
        return words

    def ramp_words(self) -> dict[int, int]:
        """Those of them that say how it gains and loses speed."""
        top, shift = per_tick(self._drive.max_steps_per_s), 0
        while top >> shift >= f.BRAKE_ROWS:
            shift += 1
        words = {
            f.CREEP_SPEED: max(4, per_tick(Ratio(self.creep_speed))),
            f.RAMP: _ramp(min(top, self._gain)),
            f.BRAKE_SHIFT: shift,
            f.BRAKE_STEPS: 0,
        }
        for row in range(1, (top >> shift) + 1):
            speed = ((row + 1) << shift) * 1_000_000 // (f.TICK_US << f.FRACTION_BITS)
            words[f.BRAKE_STEPS + row] = self.braking_steps(speed)
        return words
