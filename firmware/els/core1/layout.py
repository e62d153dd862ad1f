"""The mailbox's layout: an axis has one page of 32-bit words, which both cores see.

The carriage's page comes first, and the cross-slide's after it. "The carriage" below is either.
Thumb reaches the first 32 words fastest. Only els.core1 and els.mailbox may use these indexes.
"""

from els.exact.clock import HALF_WRAP as HALF_WRAP
from els.exact.clock import WRAP_MASK as WRAP_MASK
from els.tables.records import RING_RECORDS as RING_RECORDS
from els.tables.records import TICK_BITS as TICK_BITS

COUNT = 0  # of the master: written by DMA, or on the second page by `hand_over`
COUNTED_AT = 1  # when it last changed
POSITION = 2  # of the carriage, in steps; backlash take-up is not in it
FREE_STEPS = 3  # left of the straight; each tick counts them anew
SLACK_SPEED = 4  # at which backlash is being taken up
TICK_AT = 5  # time of the last tick, and so core 1's heartbeat
TICK_POSITION = 6
SPEED = 7  # along HEADING; all speeds are in steps a tick << FRACTION_BITS
LAG = 8  # how far a model of the rotor trails the steps
TREND = 9  # SPEED, but for the pull of LAG
LEASE = 10  # ticks that core 1 may go on without word from core 0

# The gear. An order from core 0 replaces GAIN, or these, or these and the move.
GAIN = 11  # OWED for one count
STEP_COST = 12  # OWED for one step: GAIN / STEP_COST is the exact ratio
OWED = 13  # the carried remainder, along HEADING; a step is due at 0
TURN_BACK = 14  # OWED below this reverses HEADING: the dead band against chatter
BATCH = 15  # most counts taken in one lap
SPREAD = 16  # above one step a count: the longest count period to spread over, in us
BEHIND = 17  # spreading with OWED above this, the carriage is off the helix
IN_HAND = 18  # for a coarse encoder, half a count more: a late edge must not find us idle
PACE_SHIFT = 19
PACE_CAP = 20
PACE = 21  # CREDIT for one microsecond
PACE_COST = 22  # CREDIT for one step
CREDIT = 23  # a step waits while this is below 0
# The move.
SEEN = 24  # the count that OWED stands for
HEADING = 25  # +1 or -1
WAY = 26  # +1 if a rising count drives the carriage along HEADING, else -1
STEP_WORD = 27  # for the pulse timer; bit 0 is the direction
MODE = 28
CORNER = 29  # 4 x the length of the ramp, in steps
OPENING = 30  # how far into the ramp: at rest up to 0, on the helix from CORNER
SLOPE = 31  # +1 if HEADING leads out of the corner, -1 if into it
CARRY = 32  # the ramp's own remainder
TO_GO = 33  # steps left of a timed move
WANT_FLANK = 34  # the screw flank that should bear: +1, -1, or 0 before the first move
CRUISE = 35  # the timed move's top speed; 0 brakes to rest

PACED_AT = 36
BOUNCE = 37  # the count before the last: a return to it tells nothing of speed
TRIPPED = 38  # TRIP_ bits; core 1 sets them, core 0 clears them
INDEX_COUNT = 39  # written by DMA: COUNT at the last index pulse

# Backlash. The carriage truly stands at POSITION + FLANK * (LOOSE - SLACK).
FLANK = 40  # the way that the screw is being loaded
SLACK = 41  # steps that way which are still to be taken up
LOOSE = 42  # steps that way before the screw pushes the carriage
ROCKED = 43  # how far POSITION has fallen back, against FLANK
IN_BACKLASH = 44  # any of those three is not 0
SLACK_DUE = 45  # the CREDIT, counted from TICK_AT, at which the next of SLACK is due

# Core 0's wishes.
STOP = 46
GLIDING = 47  # it is changing GAIN
RUN_OUT = 48  # steps before a limit at which the ramp begins
ROCK = 49  # ROCKED beyond this is a reversal
LIMIT = 51  # LIMIT + heading is the limit that lies that way

# The machine, written only at rest.
WORD = 54  # WORD + heading is the STEP_WORD for that heading
PINS_WATCHED = 56
PINS_SOUND = 57
ESTOP_PIN = 58
LOCKED_PIN = 59
BACKLASH = 60
SLACK_TOP_SPEED = 61  # of the motor, take-up and helix together
TOP_SPEED = 62
START_SPEED = 63
CREEP_SPEED = 64
RAMP = 65  # what a timed ramp gains or loses in a tick
STIFFNESS = 66  # of the model rotor's spring, in 4096ths
DAMPING = 67  # in 256ths
MOST_LAG = 68
STARTING_LAG = 69
STALLING_LAG = 70
BRAKE_GRACE = 71
BRAKE_SHIFT = 72

TOOK = 73  # four words: the time of each count of a coarse encoder's last line

# An order is taken only if the world is still as core 0 saw it when it planned.
ORDER_WORDS = 77  # core 0 writes this last; core 1 answers with 0
ORDER_TAKEN = 78
IF_MODE = 79
IF_POSITION = 80
IF_COUNT_FROM = 81
IF_COUNT_SPAN = 82
ORDER = 83  # new words for GAIN and onward

MORE_STEPS = 108  # for TO_GO. Core 0 writes it only while it is 0, and core 1 only clears it

# The optional inputs.
WHEEL_COUNT = 109  # written by DMA
SCALE_COUNT = 110  # written by DMA
SCALE_SEEN = 111
SCALE_PLACE = 112  # where the steps had put the carriage at the last tick
SCALE_ERROR = 113  # by how much the steps lead the scale; MOST_ERROR is the tolerance
STEP_ERROR = 114  # SCALE_ERROR for one step; 0 while the scale is not watched
COUNT_ERROR = 115  # and for one count
PLAY_ERROR = 116  # the tolerance is so much wider, unless the screw bears on CUT_FLANK
CUT_FLANK = 117
SWITCH_PIN = 118
SWITCH_PASS = 119  # the heading that leads off the stop switch, or 0

# The cross-slide's master, and its pull-out: a cam on the carriage's position.
MASTER = 120  # 0 on the carriage's page
PULL_FROM = 121
PULL_WAY = 122  # the carriage's heading in the cut
PULL_GAIN = 123  # OWED for each step of the carriage grows by this, signed as the way out; 0: none
PULL_RAMP = 124  # for so many steps
PULLED = 125  # the carriage's steps beyond PULL_FROM that OWED stands for

LEAVE = 121  # on the carriage's page, which has no cam: core 1 clears it, and its loop returns

BRAKE_STEPS = 126  # a table, by SPEED >> BRAKE_SHIFT
BRAKE_ROWS = 256
PAGE_WORDS = 382
MAILBOX_WORDS = 2 * PAGE_WORDS

BY_SPINDLE = 1
BY_CARRIAGE = 2

LOCKED = 0  # on the helix. Zero, because viper tests for zero fastest.
CORNERING = 1  # on a ramp in spindle angle, or at rest beyond its end
TIMED = 2  # on a ramp in time: a jog, a return or a stop
RESTING = 3

TRIP_ESTOP = 1
TRIP_ALARM = 2
TRIP_LEASE = 4
TRIP_OVERSPEED = 8
TRIP_JERK = 16
TRIP_SURGE = 32
# These two brake as the others do, and core 0 decides what they mean.
TRIP_SCALE = 64
TRIP_SWITCH = 128
TRIP_OTHER = 256  # for as long as the other axis has a trip; core 1 clears this one too

TICK_US = 1 << TICK_BITS
TICK_GRACE_US = 8
LATE = TICK_US + TICK_GRACE_US
FRACTION_BITS = 12
TIMED_STEP_COST = 0x100000  # a tick of PACE = SPEED >> 2
IDLE_BATCH = 0x100000
FOREVER = -1
PIN_LOOKS = 64  # some 25 us of them, so a spike of 10 us is outvoted
PIN_FIRST_VOTES = 4
# No GPIO has the sign bit, so as a watched pin it is always active. The scale's watch rides on
# that, and a lathe with no scale pays for no test.
SCALE_PIN = -0x80000000
PAIR_BIT = 30  # nor this bit, and a second axis rides on it in the same way
MOST_ERROR = 0x400000
SCREW_ERROR_BITS = 9  # a screw's pitch may differ from the scale by one part in 512

# A job's track: the words of core1/path.py, which runs in the follower's stead. They exist only
# while a job is the plan. Its lengths and speeds are the records'.
LAPPED_AT = 0
DUE = 1  # the next beat is, once this is down to 0
BEATS = 2  # left of the record in hand
PATH_SPEED = 3
PATH_LEVEL = 4  # that, rounded up to whole ramps
PATH_BRAKE = 5  # the length in which it stops from there
AHEAD = 6  # the length of all the beats that are left, as far as LOOKED
HALTING = 7  # for a stop or a fault
QUITTING = 8  # for that, or a hold
ENDED = 9  # it rests, and will not move again
SLOWED = 10  # a motor could not keep a feed
# Records are numbered on and on, and lie in the ring by their low bits.
TAKEN = 11
LOOKED = 12
FILLED = 13  # by core 0
BARRED = 14  # it may look no further
# In a thread.
THREADING = 15  # the spindle is the master
THREAD_SEEN = 16  # the count that DUE stands for; until the pass begins, one that is still to come
THREAD_WAY = 17
THREAD_COST = 18  # of DUE, that a count pays
THREAD_COUNTS = 19  # in this tick
ARM = 20  # core 0 writes what is left of DUE as THREAD_SEEN comes, plus 1; core 1 answers with 0
SPOILT = 21  # the pass was given up
LAST_COUNT = 22
# Core 0's wishes.
HOLD = 23
SINGLE = 24
RATES = 25  # by the kind of move
IN_USE = 32  # the record in hand, as it came
# An axis's part of the track. The cross-slide's comes after the carriage's.
Z_PART, X_PART = 40, 52
SHARE = 0  # of a step, by which the path lies beyond POSITION less a half: see STEP_BITS
BEAT_GAIN = 1
BEAT_CURVE = 2
NEEDS_FLANK = 3
MISSED = 4  # steps that a limit or an alarm has withheld
STEPPED = 5  # in this tick
ALONE = 6  # its heading, while it moves by itself: across its backlash, or out of a thread
GOAL = 7
ALONE_TO_GO = 8
ALONE_CREDIT = 9
OUT_WAY = 10  # the heading out of this thread, to GOAL; 0 for the axis that leads it
LEFT_PATH = 11
RING = 64
MOST_COUNTS = 128  # that one lap takes
THREAD_AHEAD = 0x400000  # a thread cannot wait for a record, so it looks so much further

# Word offsets in the RP2040's TIMER, SIO and PIO blocks.
TIME_US = 10
GPIO_IN = 1
GPIO_SET = 5
GPIO_CLEAR = 6
FIFO_STATUS = 1
FIFO = 4
FIFO_FULL = 0x10000
# The cross-slide's pulse timer is two machines on, so its `pio` is two words on. FIFO_STATUS is
# then FLEVEL, where FIFO_FULL is the low bit of that machine's level: a FIFO of one word.
X_MACHINE = 2
