"""The straight: the short path through the loop, on which nearly every step of a cut is made."""

from els.core1.compat import ptr32
from els.core1.layout import *


def run_straight(s: ptr32, laps: int, moved: int, timer: ptr32, pio: ptr32) -> int:
    """Bresenham's line: a count earns GAIN, and a step costs STEP_COST. Gives the counts taken.

    It checks no limit, as FREE_STEPS end before the limit's ramp. Whatever else it cannot do, it
    leaves untouched for the long path, by setting them to 0.
    """
    if s[OWED] >> 31:
        if laps < 0:  # spin until a count comes, or the tick can wait no longer
            while not s[COUNT] ^ s[SEEN] and (s[TICK_AT] ^ timer[TIME_US]) & 2047 ^ LATE:
                pass
        moved = take_onward_counts(s, moved)
    take_free_step(s, pio)
    return moved


def glance(s: ptr32, now: int, pio: ptr32) -> None:
    """A lap of the straight in mid-tick, so that an edge need not wait for the whole of it."""
    if s[FREE_STEPS] and s[COUNT] ^ s[SEEN] and s[OWED] >> 31:
        caught = 0
        caught = take_onward_counts(s, caught)
        take_free_step(s, pio)
        s[COUNTED_AT] = now


def take_onward_counts(s: ptr32, moved: int) -> int:
    count = s[COUNT]
    moved = (0 - s[SEEN] + count) * s[WAY] & WRAP_MASK
    if (s[BATCH] - moved) >> 31:
        if moved & HALF_WRAP:  # backward
            s[FREE_STEPS] = 0
        else:  # a backlog, which the long path would only lengthen
            s[OWED] = s[GAIN] * s[BATCH] + s[OWED]
            s[SEEN] = (s[WAY] * s[BATCH] + s[SEEN]) & WRAP_MASK
    else:
        s[OWED] = s[GAIN] * moved + s[OWED]
        s[SEEN] = count
    return moved


def take_free_step(s: ptr32, pio: ptr32) -> None:
    if not s[OWED] >> 31 and not pio[FIFO_STATUS] & FIFO_FULL:
        pio[FIFO] = s[STEP_WORD]
        s[POSITION] = s[POSITION] + s[HEADING]
        s[OWED] = s[OWED] - s[STEP_COST]
        s[FREE_STEPS] = s[FREE_STEPS] - 1


def measure_straight(s: ptr32, heading: int, ahead: int, sio: ptr32) -> None:
    """Count out the FREE_STEPS until the next tick, and set the `locked` pin.

    There are none unless the carriage is locked and the screw bears the way that it is going.
    """
    free = 0 - s[RUN_OUT] + ahead
    if not s[FREE_STEPS] or s[GLIDING]:  # all else that could end the straight has set them to 0
        off = s[MODE] | s[IN_BACKLASH] | s[GLIDING]
        if off or (s[SPREAD] and s[OWED] > s[BEHIND]):
            sio[GPIO_CLEAR] = s[LOCKED_PIN]
        elif not s[SPREAD] or s[OWED] + (s[GAIN] >> 1) <= s[BEHIND]:
            sio[GPIO_SET] = s[LOCKED_PIN]
        if off or s[SPREAD] or s[FLANK] ^ heading:
            free = 0
    s[FREE_STEPS] = 0 if free >> 31 else free
