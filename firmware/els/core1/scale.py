"""The scale's watch: the carriage must go where the steps send it."""

from els.core1.compat import ptr32
from els.core1.layout import *


def watch_scale(s: ptr32) -> None:
    """Each tick: add up what the steps asked, less what the scale saw.

    It outlasts a rest, so that many short moves are judged as one long one. At rest POSITION
    changes only as core 0 corrects it, which is no motion.
    """
    counts = ((s[SCALE_COUNT] - s[SCALE_SEEN] + HALF_WRAP) & WRAP_MASK) - HALF_WRAP
    s[SCALE_SEEN] = (s[SCALE_SEEN] + counts) & WRAP_MASK
    place = (s[LOOSE] - s[SLACK]) * s[FLANK] + s[POSITION]
    asked = 0 if s[MODE] == RESTING else (place - s[SCALE_PLACE]) * s[STEP_ERROR]
    s[SCALE_PLACE] = place
    error = s[SCALE_ERROR] + asked - counts * s[COUNT_ERROR] if s[STEP_ERROR] else 0

    off = (error if error > 0 else 0 - error) - (
        (asked if asked > 0 else 0 - asked) >> SCREW_ERROR_BITS
    )
    most = (
        MOST_ERROR
        if s[FLANK] == s[CUT_FLANK] and not s[IN_BACKLASH]
        else MOST_ERROR + s[PLAY_ERROR]
    )
    if off > most:
        off = most + 1
        if s[MODE] != RESTING:
            s[TRIPPED] = s[TRIPPED] | TRIP_SCALE
    s[SCALE_ERROR] = 0 if off < 0 else off if error > 0 else 0 - off
