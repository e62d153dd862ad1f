"""From steps owed to steps made: the limit, and the ramps in spindle angle."""

from els.core1.backlash import follow_into_slack
from els.core1.compat import ptr32
from els.core1.layout import *


def step_is_due(s: ptr32, pio: ptr32) -> bool:
    return not (s[OWED] | s[CREDIT]) >> 31 and not pio[FIFO_STATUS] & FIFO_FULL


def take_step(s: ptr32, sio: ptr32, pio: ptr32) -> None:
    """Pay for one step of the helix, and make it unless a ramp or the limit withholds it.

    No step is made unless `ahead`, the room before the limit, is above 0.
    """
    heading = s[HEADING]
    ahead = (s[LIMIT + heading] - s[POSITION]) * heading
    if not s[MODE] and s[RUN_OUT] >= ahead:
        begin_run_out(s, ahead, sio)
    if not s[MODE] ^ CORNERING:
        ahead = round_corner(s, ahead)
    elif s[MODE]:  # a timed move ends on its last step
        if s[TO_GO]:
            s[TO_GO] = s[TO_GO] - 1
        else:
            ahead = 0
    if ahead > 0:
        pio[FIFO] = s[STEP_WORD]
        s[POSITION] = s[POSITION] + heading
        if s[FLANK] ^ heading | s[IN_BACKLASH]:
            follow_into_slack(s, heading)
    s[OWED] = s[OWED] - s[STEP_COST]
    s[CREDIT] = s[CREDIT] - s[PACE_COST]


def begin_run_out(s: ptr32, ahead: int, sio: ptr32) -> None:
    """Leave the helix by a corner that is exactly `ahead` steps long, so it ends on the limit."""
    sio[GPIO_CLEAR] = s[LOCKED_PIN]
    s[CORNER] = ahead << 2
    s[OPENING] = ahead << 2
    s[CARRY] = (ahead << 1) - 1
    s[SLOPE] = -1
    s[MODE] = CORNERING


def round_corner(s: ptr32, ahead: int) -> int:
    """Second-order Bresenham. Gives `ahead`, or 0 if the parabola skips this step.

    The carriage stands on the step nearest to OPENING**2 / (4 * CORNER) from the corner's resting
    end, whichever way it came, and CARRY holds the remainder.
    """
    rise = s[OPENING] + s[SLOPE]
    s[OPENING] = s[SLOPE] + rise
    carry = 0 - s[CORNER] + s[CARRY] + rise
    if not (carry | rise) >> 31:
        s[CARRY] = carry
    else:
        ahead = 0
        if not rise >> 31:
            s[CARRY] = s[CARRY] + rise
    if s[OPENING] >= s[CORNER]:
        s[MODE] = LOCKED
    return ahead
