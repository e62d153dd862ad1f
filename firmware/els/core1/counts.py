"""From counts to steps owed, and the pace at which those are paid."""

from els.core1.compat import ptr32
from els.core1.layout import *


def take_counts(s: ptr32, moved: int, timer: ptr32, sio: ptr32) -> int:
    """Take the counts that have come, unless they must wait. Gives 0 if it took none.

    As on the straight, they wait while a step is owed; so a fast spindle's come several to a lap,
    and the other laps are short. But they cannot wait if they set the pace, or offset a pull-out.
    """
    if s[OWED] >> 31 or ((s[SPREAD] or s[PULL_GAIN]) and s[OWED] < HALF_WRAP):
        if s[SEEN] ^ s[COUNT]:
            moved = add_counts(s, moved, timer, sio)
    elif not s[STEP_COST] and s[SEEN] ^ s[COUNT]:  # the clock is the master: they earn nothing
        s[SEEN] = s[COUNT]
        moved = 1
    return moved


def add_counts(s: ptr32, moved: int, timer: ptr32, sio: ptr32) -> int:
    """Add GAIN to OWED for each count up to a BATCH, and give how many were taken.

    OWED always stands for the count in SEEN. 32 bits suffice: core 0 keeps GAIN and STEP_COST
    within 2**28, and BATCH * GAIN within 2**29; counts are taken only while OWED is below 2**29.
    """
    count = s[COUNT]
    batch = s[BATCH]
    moved = ((0 - s[SEEN] + count + batch) & WRAP_MASK) - batch
    if moved > batch:  # a backlog
        moved = batch if moved < HALF_WRAP else 0 - batch
        count = (s[SEEN] + moved) & WRAP_MASK
    s[OWED] = s[GAIN] * moved * s[WAY] + s[OWED]
    if s[OWED] < s[TURN_BACK]:
        reverse(s, sio)
    if s[SPREAD]:
        if s[BOUNCE] ^ count:
            spread(s, count, timer, sio)
        s[BOUNCE] = s[SEEN]
        if s[OWED] > s[BEHIND]:
            sio[GPIO_CLEAR] = s[LOCKED_PIN]
    s[SEEN] = count
    return moved


def reverse(s: ptr32, sio: ptr32) -> None:
    """Mirror all that has a way, so that the carriage retraces the very steps that it made."""
    s[HEADING] = 0 - s[HEADING]
    s[WAY] = 0 - s[WAY]
    s[STEP_WORD] = s[STEP_WORD] ^ 1
    s[OWED] = -1 - s[STEP_COST] - s[OWED]
    s[SLOPE] = 0 - s[SLOPE]
    s[CARRY] = s[CORNER] - 1 - s[CARRY]
    s[SPEED] = 0 - s[SPEED]
    s[LAG] = 0 - s[LAG]
    s[TREND] = 0 - s[TREND]
    if s[BACKLASH]:
        sio[GPIO_CLEAR] = s[LOCKED_PIN]


def spread(s: ptr32, count: int, timer: ptr32, sio: ptr32) -> None:
    """Above a step a count: pay what is owed over the time that the last count took.

    The pace decides when a step is made, never whether: OWED is not touched.
    """
    edge_at = timer[TIME_US] & WRAP_MASK
    period = (edge_at - s[COUNTED_AT]) & WRAP_MASK
    period = period if s[SPREAD] > period else s[SPREAD]
    pace = (s[OWED] + s[STEP_COST] + s[IN_HAND]) >> s[PACE_SHIFT]
    if s[IN_HAND]:  # counts are uneven but lines are not; and hurry by half
        period = pace_by_line(s, count, period, sio)
        pace >>= 1
        credit = (edge_at - s[PACED_AT]) & WRAP_MASK  # a step is on its way
        credit = 0 if credit >> 11 else credit * s[PACE] + s[CREDIT]
        whole = 0 - (s[STEP_COST] >> s[PACE_SHIFT]) * period
        s[CREDIT] = 0 if credit > 0 else credit if credit > whole else whole
    else:
        s[CREDIT] = 0
    s[PACE] = pace if s[PACE_CAP] > pace else s[PACE_CAP]
    s[PACE_COST] = (s[STEP_COST] >> s[PACE_SHIFT]) * period
    s[PACED_AT] = edge_at


def pace_by_line(s: ptr32, count: int, period: int, sio: ptr32) -> int:
    """The mean period of the last four counts; but more before one that is known to be long.

    What is owed must last until that count comes, or the motor would stop dead to wait for it.
    A hard start is learnt of late, and leaves a backlog: a rotor that strains gets longer for that.
    """
    quickening = s[TOOK + (count & 3)] * 7 >> 3 > period  # then the last line is no guide
    s[TOOK + (count & 3)] = period
    period = (s[TOOK] + s[TOOK + 1] + s[TOOK + 2] + s[TOOK + 3]) >> 2
    if quickening:
        if s[LAG] > s[MOST_LAG] >> 2:
            period += period >> 2
        if s[OWED] + (s[GAIN] >> 1) > s[BEHIND]:  # BEHIND allows for uneven edges, not for this
            sio[GPIO_CLEAR] = s[LOCKED_PIN]
    coming = s[TOOK + ((count + s[WAY]) & 3)] * 3 >> 2
    return period if quickening or period > coming else coming


def earn_credit(s: ptr32, timer: ptr32) -> None:
    """CREDIT grows with time only while a step waits for it, so no burst is ever saved up."""
    if s[CREDIT] >> 31 and not s[OWED] >> 31:
        paced_at = timer[TIME_US] & WRAP_MASK
        s[CREDIT] = ((paced_at - s[PACED_AT]) & 2047) * s[PACE] + s[CREDIT]
        s[PACED_AT] = paced_at
