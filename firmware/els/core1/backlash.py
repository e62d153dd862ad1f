"""Backlash: steps that load the screw, on a ramp of their own. POSITION never counts them.

Invariant: the carriage truly stands at POSITION + FLANK * (LOOSE - SLACK).
"""

from els.core1.compat import ptr32
from els.core1.layout import *


def follow_into_slack(s: ptr32, heading: int) -> None:
    """After a step: a rock stays in the slack, as with gears. Beyond ROCK it is a reversal."""
    s[IN_BACKLASH] = s[BACKLASH]
    back = 0 - s[FLANK] * heading
    if s[ROCKED] + back >= 0:
        s[ROCKED] = s[ROCKED] + back
    if 0 <= s[LOOSE] + back <= s[BACKLASH]:
        s[LOOSE] = s[LOOSE] + back
    if s[ROCKED] > s[ROCK] or not back:
        s[WANT_FLANK] = heading


def step_through_slack(s: ptr32, timer: ptr32, pio: ptr32) -> None:
    """Make the next step of SLACK, if SLACK_SPEED has brought it due."""
    credit = ((timer[TIME_US] - s[TICK_AT]) & 2047) * (s[SLACK_SPEED] >> 2)
    if credit >= s[SLACK_DUE] and s[SLACK] and not pio[FIFO_STATUS] & FIFO_FULL:
        pio[FIFO] = s[WORD + s[FLANK]]
        s[SLACK] = s[SLACK] - 1
        s[SLACK_DUE] = s[SLACK_DUE] + TIMED_STEP_COST
        if s[LOOSE]:
            s[LOOSE] = s[LOOSE] - 1


def slack_has_work(s: ptr32) -> int:
    return s[WANT_FLANK] ^ s[FLANK] | s[IN_BACKLASH]


def take_up_slack(s: ptr32) -> None:
    """Each tick: set SLACK_SPEED. The flank changes only at a speed that needs no ramp."""
    taking = s[SLACK_SPEED]
    if s[WANT_FLANK] - s[FLANK] and s[CREEP_SPEED] >= taking:
        change_flank(s)
        taking = 0
    if s[SLACK] | taking:
        credit = s[SLACK_DUE] - ((taking >> 2) << TICK_BITS)
        s[SLACK_DUE] = credit if credit > 0 else 0
        taking = ramp_slack(s, taking)
    s[SLACK_SPEED] = taking
    s[IN_BACKLASH] = s[SLACK] | s[LOOSE] | s[ROCKED]


def change_flank(s: ptr32) -> None:
    """What was taken up the other way is owed now. At power-up nothing is known, so none is."""
    if s[FLANK]:
        s[SLACK] = s[BACKLASH] - s[SLACK]
        s[LOOSE] = s[BACKLASH] - s[LOOSE]
    s[FLANK] = s[WANT_FLANK]
    s[FREE_STEPS] = 0
    s[ROCKED] = 0


def ramp_slack(s: ptr32, taking: int) -> int:
    """The take-up's next speed. With the helix's, it keeps within the motor's speed and ramp."""
    along = s[HEADING] * s[FLANK]
    onward = s[SPEED] * along
    pull = ((s[LAG] >> 4) * s[STIFFNESS] >> 8) * along
    faster = taking + s[RAMP] - (pull if pull > 0 else 0)
    slower = taking - s[RAMP] - pull
    brake = s[BRAKE_STEPS + (taking >> s[BRAKE_SHIFT])]
    margin = 0 if s[MODE] == TIMED else 1  # the spindle may slow as we do
    halt = s[STOP] | s[TRIPPED] | (s[WANT_FLANK] ^ s[FLANK])
    free_speed = s[CREEP_SPEED]
    # Up to its start speed the motor needs no ramp; but it may have only just turned round.
    if not halt and s[BACKLASH] - s[SLACK] > s[BRAKE_GRACE] >> 1:
        spare = (s[START_SPEED] * 3 >> 2) - (onward if onward > 0 else 0 - onward)
        free_speed = spare if spare > free_speed else free_speed
    top = slack_ceiling(s, taking, onward, brake)
    if not s[SLACK]:
        if brake > s[BRAKE_GRACE] and taking + onward > s[START_SPEED]:
            s[TRIPPED] = s[TRIPPED] | TRIP_JERK  # it was left no way to slow down
        taking = 0
    elif s[MODE] == RESTING or s[TRIPPED] & TRIP_ALARM or (halt and free_speed >= taking):
        taking = 0
    elif free_speed > taking:
        taking = free_speed
    elif halt or not top or brake << margin >= s[SLACK]:
        if taking > slower:
            taking = slower if slower > free_speed else free_speed
    elif faster > taking and top >= faster:
        brake = s[BRAKE_STEPS + (faster >> s[BRAKE_SHIFT])]
        taking = taking if brake << margin >= s[SLACK] else faster
    return taking


def slack_ceiling(s: ptr32, taking: int, onward: int, brake: int) -> int:
    """What the helix leaves of the motor's speed; or 0, to be done before any other ramp."""
    top = s[SLACK_TOP_SPEED] - (onward if onward > 0 else 0)
    if taking > top or (s[MODE] == TIMED and onward):
        top = 0
    elif onward > s[CREEP_SPEED]:
        room = (s[LIMIT + s[FLANK]] - s[POSITION]) * s[FLANK] - s[RUN_OUT]
        if s[BRAKE_STEPS + ((taking + onward) >> s[BRAKE_SHIFT])] - brake >= room:
            top = 0
    return top
