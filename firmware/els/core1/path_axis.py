"""One axis on a job's path: its steps, its backlash, and its way out of a thread.

Invariant: POSITION is where the slide truly stands, and SLACK and LOOSE agree, as they do at rest.
"""

from els.core1.compat import ptr32
from els.core1.guards import watch_rotor
from els.core1.layout import *
from els.tables.records import STEP_BITS


def move_axis(s: ptr32, a: ptr32, pio: ptr32, beat: int, elapsed: int) -> None:
    if beat and not a[LEFT_PATH]:
        a[SHARE] = a[SHARE] + a[BEAT_GAIN]
        a[BEAT_GAIN] = a[BEAT_GAIN] + a[BEAT_CURVE]
    if a[ALONE_CREDIT] < 0:
        a[ALONE_CREDIT] = (s[SPEED] >> 2) * elapsed + a[ALONE_CREDIT]
    way = a[SHARE] >> STEP_BITS
    if way | a[ALONE_TO_GO] and not pio[FIFO_STATUS] & FIFO_FULL:
        if way:
            way = way >> 31 | 1
            a[SHARE] = a[SHARE] - (way << STEP_BITS)
        elif a[ALONE_CREDIT] >= 0:
            way = s[FLANK]
            a[ALONE_TO_GO] = a[ALONE_TO_GO] - 1
            a[ALONE_CREDIT] = a[ALONE_CREDIT] - TIMED_STEP_COST
        if way:
            make_step(s, a, pio, way)


def make_step(s: ptr32, a: ptr32, pio: ptr32, way: int) -> None:
    """What is withheld on the way there is withheld on the way back too."""
    if s[FLANK] ^ way:
        turn_round(s, way)
    is_made = 0 if s[TRIPPED] & TRIP_ALARM else 1
    if s[SLACK]:
        s[SLACK] = s[SLACK] - 1
        s[LOOSE] = s[SLACK]
    elif is_made and a[MISSED] * way >= 0 and (s[LIMIT + way] - s[POSITION]) * way > 0:
        s[POSITION] = s[POSITION] + way
    else:
        a[MISSED] = a[MISSED] + way
        is_made = 0
    if is_made:
        pio[FIFO] = s[WORD + way]
        s[HEADING] = way
        a[STEPPED] = a[STEPPED] + (1 << FRACTION_BITS)


def turn_round(s: ptr32, way: int) -> None:
    """At power-up nothing is known of the flank, so no backlash is owed."""
    if s[FLANK]:
        s[SLACK] = s[BACKLASH] - s[SLACK]
        s[LOOSE] = s[SLACK]
    s[FLANK] = way
    s[WANT_FLANK] = way


def tick_axis(t: ptr32, s: ptr32, a: ptr32) -> None:
    speed = s[SPEED]
    stepped = a[STEPPED]
    a[STEPPED] = 0
    s[TICK_POSITION] = s[POSITION]
    s[IN_BACKLASH] = s[SLACK]
    if t[THREADING]:
        if t[HOLD] and a[OUT_WAY] and not a[LEFT_PATH]:
            a[LEFT_PATH] = 1
            a[ALONE] = a[OUT_WAY]
            t[SPOILT] = 1
    elif not t[PATH_LEVEL] | t[QUITTING] | a[ALONE] and t[BEATS] and needs_loading(s, a):
        a[ALONE] = a[NEEDS_FLANK]
        speed = 0
    if a[ALONE]:
        speed = pace_alone(t, s, a, speed)
    elif t[THREADING]:
        speed = watch_rotor(s, speed, stepped)
    else:
        speed = stepped
        s[LAG] = 0
        s[TREND] = 0
    s[SPEED] = speed


def needs_loading(s: ptr32, a: ptr32) -> int:
    """The computer has planned a stop wherever a screw may."""
    return a[NEEDS_FLANK] and s[FLANK] ^ a[NEEDS_FLANK] | s[SLACK]


def pace_alone(t: ptr32, s: ptr32, a: ptr32, speed: int) -> int:
    """The next tick's speed: across the backlash and, once it has left the path, on to GOAL."""
    way = a[ALONE]
    if s[FLANK] ^ way and s[CREEP_SPEED] >= speed:
        turn_round(s, way)
    to_go = (a[GOAL] - s[POSITION]) * way * a[LEFT_PATH]
    to_go = (to_go if to_go > 0 else 0) + s[SLACK]
    faster = speed + s[RAMP]
    if s[FLANK] ^ way:  # it is still going the other way
        to_go = WRAP_MASK
        speed -= s[RAMP]
    elif t[HALTING] or (speed > 0 and to_go <= s[BRAKE_STEPS + (speed >> s[BRAKE_SHIFT])]):
        speed -= s[RAMP]
    elif faster <= s[SLACK_TOP_SPEED] and to_go > s[BRAKE_STEPS + (faster >> s[BRAKE_SHIFT])]:
        speed = faster
    if speed < s[CREEP_SPEED]:
        speed = s[CREEP_SPEED]
        to_go = 0 if t[HALTING] else to_go
    a[ALONE_TO_GO] = to_go
    if not to_go:
        a[ALONE] = 0
        speed = 0
    return speed
