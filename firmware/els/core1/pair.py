"""Two axes in one loop: whose turn it is, what the cross-slide follows, and when both stop."""

from els.core1.braking import let_go
from els.core1.compat import ptr32
from els.core1.layout import *


def hand_over(s: ptr32, other: ptr32) -> int:
    """Bring the master's count to the axis whose turn begins, and give the laps of that turn.

    With none, the follower returns.
    """
    laps = 1
    master = s[MASTER]
    if not master:
        if not other[MODE] ^ RESTING and not s[TICK_AT] ^ other[TICK_AT]:
            laps = FOREVER  # until its tick: a cross-slide at rest has nothing to do sooner
            if s[LEAVE]:
                s[LEAVE] = 0
                laps = 0
    elif master & BY_SPINDLE:
        s[COUNT] = other[COUNT]
    else:
        s[COUNT] = other[POSITION] & WRAP_MASK
        if s[PULL_GAIN] and not s[MODE] | other[MODE] and s[OWED] < HALF_WRAP:
            pull_out(s, other)
    return laps


def pull_out(s: ptr32, other: ptr32) -> None:
    """Owe one more step of the carriage to the cam, or one less: a parabola, and then a line.

    Invariant: the cam has added PULL_GAIN * min(n, PULL_RAMP) for each n from 1 to PULLED.
    """
    pulled = s[PULLED]
    onward = (other[POSITION] - s[PULL_FROM]) * s[PULL_WAY] - pulled
    if onward > 0 or (onward and pulled):
        onward = 1 if onward > 0 else -1
        s[PULLED] = pulled + onward
        pulled += (onward + 1) >> 1
        pulled = pulled if pulled < s[PULL_RAMP] else s[PULL_RAMP]
        s[OWED] = s[PULL_GAIN] * pulled * onward * s[HEADING] + s[OWED]
        s[FREE_STEPS] = 0  # the straight cannot turn round


def heed_other(s: ptr32, other: ptr32, now: int) -> None:
    """Each tick: a trip on one axis brakes both. On a cone, following the carriage is braking."""
    theirs = other[TRIPPED] & (TRIP_OTHER - 1)
    if s[MASTER] == BY_CARRIAGE and not s[MODE]:
        theirs &= TRIP_ALARM  # then the carriage stops dead
        if s[PULLED] and (other[MODE] or is_straining(s)):
            finish_pull_out(s, other, now)
    if (TRIP_OTHER if theirs else 0) != s[TRIPPED] & TRIP_OTHER:
        s[TRIPPED] = s[TRIPPED] ^ TRIP_OTHER


def is_straining(s: ptr32) -> bool:
    """The spindle's speed is changing faster than the cam may pass on."""
    return (s[LAG] if s[LAG] > 0 else 0 - s[LAG]) > s[MOST_LAG] - (s[MOST_LAG] >> 3)


def finish_pull_out(s: ptr32, other: ptr32, now: int) -> None:
    """The cam would ask too much of the motor: go on out by the clock, or on a stop brake."""
    pulling = s[SPEED]
    last_tick = pulling
    room = (s[LIMIT + s[HEADING]] - s[POSITION]) * s[HEADING]
    pulling = let_go(s, pulling, last_tick, room, now)
    if other[STOP] | other[TRIPPED] or pulling < 0 or s[PULL_GAIN] * s[HEADING] < 0:
        s[CRUISE] = 0
