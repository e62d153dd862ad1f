"""The speed along a job's path, tick by tick. The computer has worked out every corner's."""

from els.core1.compat import ptr32
from els.core1.layout import *
from els.tables.records import (
    BEAT_COST,
    BEATS_AND_RAMP,
    BEATS_BITS,
    CAP,
    ENDS_A_MOVE,
    FEED,
    GATE,
    KIND_MASK,
    LEAVES_A_THREAD,
    RATE_BITS,
    RECORD_WORDS,
    RUNWAY,
    STEP_BITS,
    THREAD,
)

_LOOKS = 8  # records in a tick


def look_ahead(t: ptr32) -> None:
    """As far as it takes to brake. So where the ring runs low, it brakes on the path."""
    enough = t[PATH_BRAKE] + (t[PATH_LEVEL] << 1) + (THREAD_AHEAD if t[IN_USE] & THREAD else 0)
    enough += t[IN_USE + BEAT_COST] >> TICK_BITS
    enough += t[IN_USE + BEATS_AND_RAMP] >> BEATS_BITS
    if t[AHEAD] and t[TAKEN] == t[LOOKED]:  # SINGLE may have been set since it looked
        t[BARRED] = t[IN_USE] & ENDS_A_MOVE * t[SINGLE] | t[BARRED]
    looks = _LOOKS
    while looks and t[AHEAD] <= enough and t[LOOKED] ^ t[FILLED] and not t[BARRED]:
        looks -= 1
        at = (t[LOOKED] & (RING_RECORDS - 1)) * RECORD_WORDS + RING
        t[BARRED] = t[at] & (GATE | ENDS_A_MOVE * t[SINGLE])
        if not t[at] & GATE:
            beats = t[at + BEATS_AND_RAMP] & ((1 << BEATS_BITS) - 1)
            t[AHEAD] = (t[at + BEAT_COST] >> TICK_BITS) * beats + t[AHEAD]
            t[LOOKED] = t[LOOKED] + 1


def pace_path(t: ptr32, s: ptr32, a: ptr32, other: ptr32, other_a: ptr32) -> None:
    """It has ENDED once it rests: before a gate, after a single move, or because it must quit."""
    alone = a[ALONE] | other_a[ALONE]
    t[QUITTING] = (
        t[HALTING] | t[SPOILT] | t[ENDED] | (0 if t[IN_USE] & LEAVES_A_THREAD else t[HOLD])
    )
    if t[ARM]:
        arm_thread(t)
    if t[THREADING]:
        keep_to_thread(t, alone)
    else:
        # From rest, not before it has a record in hand: that says which flanks must bear.
        wanted = wanted_speed(t) if t[BEATS] | t[PATH_LEVEL] and not t[QUITTING] | alone else 0
        if wanted > t[IN_USE + CAP]:
            wanted = t[IN_USE + CAP]
            t[SLOWED] = t[IN_USE]
        ramp_path(t, wanted)
        busy = t[PATH_LEVEL] | alone | (a[SHARE] | other_a[SHARE]) >> STEP_BITS
        if not busy and (t[QUITTING] or (t[BARRED] and not t[AHEAD])):
            t[DUE] = t[DUE] if t[DUE] > 0 else 1
            t[ENDED] = 1
            s[MODE] = RESTING
            other[MODE] = RESTING


def wanted_speed(t: ptr32) -> int:
    """FEED times the rate, in two halves so that each fits a word."""
    return (t[IN_USE + FEED] >> RATE_BITS) * t[RATES + (t[IN_USE] & KIND_MASK)] + (
        (t[IN_USE + FEED] & ((1 << RATE_BITS) - 1)) * t[RATES + (t[IN_USE] & KIND_MASK)]
        >> RATE_BITS
    )


def ramp_path(t: ptr32, wanted: int) -> None:
    """By one ramp at most. PATH_BRAKE is the sum of the levels, so no square is needed."""
    level = t[PATH_LEVEL]
    ramp = t[IN_USE + BEATS_AND_RAMP] >> BEATS_BITS
    room = t[IN_USE + BEAT_COST] >> TICK_BITS
    gone = room - (t[DUE] >> TICK_BITS) if t[BEATS] else 0
    room = room * t[BEATS] + t[IN_USE + RUNWAY]
    room = (room if room < t[AHEAD] else t[AHEAD]) - gone
    if not t[AHEAD]:
        level = 0
    elif level - ramp >= wanted or (level > ramp and t[PATH_BRAKE] > room) or not wanted:
        t[PATH_BRAKE] = t[PATH_BRAKE] - level
        level -= ramp
    elif level < wanted and (not level or t[PATH_BRAKE] + level + ramp <= room):
        level += ramp
        t[PATH_BRAKE] = t[PATH_BRAKE] + level
    level = level if level > 0 else 0
    if not level or t[PATH_BRAKE] < 0:  # a thread's level was not built up ramp by ramp
        t[PATH_BRAKE] = 0
    t[PATH_LEVEL] = level
    t[PATH_SPEED] = wanted if level - ramp < wanted < level and wanted else level


def arm_thread(t: ptr32) -> None:
    """Only if the count at which the pass begins is still to come."""
    if (t[LAST_COUNT] - t[THREAD_SEEN]) * t[THREAD_WAY] & HALF_WRAP and not t[QUITTING]:
        t[DUE] = t[IN_USE + BEAT_COST] + t[ARM]
        t[THREADING] = 1
    t[ARM] = 0


def keep_to_thread(t: ptr32, alone: int) -> None:
    """Smooth its speed, at which the clock takes over on a stop, or once the tool is out."""
    speed = t[THREAD_COUNTS] * (t[THREAD_COST] >> TICK_BITS)
    speed = ((speed - t[PATH_SPEED]) >> 3) + t[PATH_SPEED]
    t[THREAD_COUNTS] = 0
    t[PATH_SPEED] = speed
    t[PATH_LEVEL] = speed
    if t[HALTING] or (t[SPOILT] and not alone) or not t[AHEAD]:
        t[THREADING] = 0
        if t[AHEAD] or not t[BARRED]:
            t[SPOILT] = 1
