"""A job's path: records in, steps out. Core 1 runs this instead of the follower, which returns.

It is pasted together as the follower is, and is in RAM only while it runs. `t` is the track,
and `a` the part of it for the axis whose page is `s`.
"""

from els.core1.compat import micropython, ptr32
from els.core1.guards import count_down_lease, vote_on_pins
from els.core1.layout import *
from els.core1.path_axis import move_axis, tick_axis
from els.core1.path_speed import look_ahead, pace_path
from els.core1.scale import watch_scale
from els.tables.records import (
    BEAT_COST,
    BEATS_AND_RAMP,
    BEATS_BITS,
    FLANK_SHIFT,
    FROM_REST,
    KIND_MASK,
    RECORD_WORDS,
    STEP_BITS,
    THREAD,
    X_CURVE,
    X_GAIN,
    Z_CURVE,
    Z_GAIN,
)


@micropython.viper
def run_path(  # type: ignore[no-untyped-def]  # noqa: ANN201
    t: ptr32,
    s: ptr32,
    a: ptr32,
    laps: int,
    timer: ptr32,
    sio: ptr32,
    pio: ptr32,
    other: ptr32,
    other_a: ptr32,
    other_pio: ptr32,
):
    """Go round once for each bit of `laps`, or until told to LEAVE.

    Invariant: each axis stands on the step nearest to the path, give or take its MISSED steps.
    """
    while laps:
        laps >>= 1
        now = timer[TIME_US] & WRAP_MASK
        elapsed = (now - t[LAPPED_AT]) & 2047
        t[LAPPED_AT] = now
        pay_toward_beat(t, s, now, elapsed)
        if not t[BEATS] and t[TAKEN] ^ t[LOOKED]:
            take_record(t, a, other_a)
        beat = take_beat(t, a, other_a)
        ticks = (s[TICK_AT] ^ now) >> TICK_BITS
        if ticks:
            t[HALTING] = s[STOP] | s[TRIPPED] | other[STOP] | other[TRIPPED]

        sides = 2
        while sides:
            sides -= 1
            move_axis(s, a, pio, beat, elapsed)
            if ticks:
                guard_axis(s, now, sio)
                tick_axis(t, s, a)
            swap = s
            s = other
            other = swap
            swap = a
            a = other_a
            other_a = swap
            swap = pio
            pio = other_pio
            other_pio = swap

        if ticks:
            look_ahead(t)
            pace_path(t, s, a, other, other_a)
            if s[LEAVE]:
                s[LEAVE] = 0
                laps = 0


def pay_toward_beat(t: ptr32, s: ptr32, now: int, elapsed: int) -> None:
    """By the clock; or in a thread by the spindle's counts, which only ever pay onward."""
    count = s[COUNT]
    if count ^ t[LAST_COUNT]:
        t[LAST_COUNT] = count
        s[COUNTED_AT] = now
    if t[DUE] > 0:
        if t[THREADING]:
            count = (count - t[THREAD_SEEN]) * t[THREAD_WAY] & WRAP_MASK
            if not count & HALF_WRAP:
                count = count if count < MOST_COUNTS else MOST_COUNTS
                t[THREAD_SEEN] = count * t[THREAD_WAY] + t[THREAD_SEEN] & WRAP_MASK
                t[THREAD_COUNTS] = t[THREAD_COUNTS] + count
                t[DUE] = t[DUE] - count * t[THREAD_COST]
        else:
            t[DUE] = t[DUE] - elapsed * t[PATH_SPEED]


def take_beat(t: ptr32, a: ptr32, other_a: ptr32) -> int:
    """1 if one is due, and both axes have made the steps of the last."""
    beat = 0
    if t[DUE] <= 0 and t[BEATS] and not (a[SHARE] | other_a[SHARE]) >> STEP_BITS:
        beat = t[IN_USE + BEAT_COST]
        t[AHEAD] = t[AHEAD] - (beat >> TICK_BITS)
        t[BEATS] = t[BEATS] - 1
        if t[BEATS]:
            t[DUE] = t[DUE] + beat
        beat = 1
    return beat


def guard_axis(s: ptr32, now: int, sio: ptr32) -> None:
    s[TICK_AT] = now & (0 - TICK_US)
    pins = (sio[GPIO_IN] ^ s[PINS_SOUND]) & s[PINS_WATCHED]
    if pins < 0:  # SCALE_PIN
        watch_scale(s)
    vote_on_pins(s, pins, sio)
    count_down_lease(s)


def take_record(t: ptr32, z: ptr32, x: ptr32) -> None:
    """Copied, as core 0 may fill its place in the ring at once."""
    word = RECORD_WORDS
    while word:
        word -= 1
        t[IN_USE + word] = t[(t[TAKEN] & (RING_RECORDS - 1)) * RECORD_WORDS + RING + word]
    t[TAKEN] = t[TAKEN] + 1
    word = t[IN_USE]
    if word & FROM_REST:
        t[THREADING] = 0
        t[DUE] = 0
        t[PATH_SPEED] = 0
        t[PATH_LEVEL] = 0
        t[PATH_BRAKE] = 0
    t[DUE] = t[DUE] + t[IN_USE + BEAT_COST]
    t[BEATS] = t[IN_USE + BEATS_AND_RAMP] & ((1 << BEATS_BITS) - 1)
    z[NEEDS_FLANK] = (word >> FLANK_SHIFT & 3) - 1
    x[NEEDS_FLANK] = (word >> (FLANK_SHIFT + 2) & 3) - 1
    z[BEAT_GAIN] = t[IN_USE + Z_GAIN]
    x[BEAT_GAIN] = t[IN_USE + X_GAIN]
    word = -1 if word & KIND_MASK == THREAD else 0
    z[BEAT_CURVE] = t[IN_USE + Z_CURVE] & word
    x[BEAT_CURVE] = t[IN_USE + X_CURVE] & word
