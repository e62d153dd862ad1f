"""A stored job's format. docs/job-format.md describes it; the computer writes it, in els_job.

A job is a header and then records, all in little-endian 32-bit words.
"""

JOB_FORMAT = 2  # which has stages. A job that needs none is written as 1
JOB_MAGIC = 0x424F4A45  # EJOB
JOB_FOLDER, JOB_SUFFIX = "jobs", ".job"
MOST_JOBS, LONGEST_JOB_NAME = 32, 48

TICK_BITS = 10  # a tick is 1 << TICK_BITS microseconds
RING_RECORDS = 64  # that a board holds at a time

# The header's words. Places are from the zero and the centre, in steps << PLACE_BITS.
MAGIC, FORMAT, CHECKSUM = 0, 1, 2  # the last is the CRC-32 of all that follows it
FINGERPRINT, RECORDS = 3, 4
FIRST_POINT = 5  # Z, and then X
EXTENTS = 7  # the least Z, the most Z, the least X and the most X
EXTENT_LINES = 11  # that reach them
# What the program tells of the work: see els_job/envelope.py.
WORK_END, WORK_CLEAR, WORK_OUTSIDE, WORK_LANE, WORK_IS_BORED = 15, 16, 17, 18, 19
LEAST_LANE = 20  # the furthest out that the program goes before its first point
# A job has a stage for each tool, and for each time that it parks. The header is the first one's.
# A later one begins with a STAGE gate as long as a header, whose words are the same from 5 on.
TOOL = 21  # its number, or 0 for whichever is in the post; above that, flags and its kind
STAGE_LINE, NEXT_STAGE = 22, 23  # the latter is a record, or 0
TOOL_MASK, TOOL_KIND_SHIFT = 255, 16
PARKS, LEAVES_ALONG_Z, STAYS, AT_THE_REAR = 256, 512, 1024, 2048
HEADER_WORDS = 24
PLACE_BITS = 8

# A move's record: so many beats, each of which takes either axis on by a step at most.
HEAD = 0
BEATS_AND_RAMP = 1  # the ramp is the speed that the path may gain or lose in a tick
BEAT_COST = 2  # the length of a beat << TICK_BITS. Speeds are lengths a tick
Z_GAIN, X_GAIN = 3, 4  # for a beat, in steps << STEP_BITS
RUNWAY = 5  # the path may pass the record's end at a speed from which it can stop in this
FEED = 6  # its speed at a rate of 1 << RATE_BITS
CAP = 7  # the most that the motors can keep
Z_CURVE, X_CURVE = 5, 6  # in a thread, instead: by which the gains grow with each beat
RECORD_WORDS = 8
BEATS_BITS, STEP_BITS, RATE_BITS = 14, 28, 12
RATE_RPM = 1024  # at which a feed per turn has that rate

# HEAD, from its low bits: the kind; flags; the flank that must bear, plus 1, of Z and X; the line.
KIND_MASK = 15
FROM_REST, ENDS_A_MOVE, LEAVES_A_THREAD = 16, 32, 64
FLANK_SHIFT, LINE_SHIFT = 7, 11
RAPID, PER_TURN, PER_MINUTE, KEYWAY, THREAD = 0, 1, 2, 3, 4
# Core 1 stops before a gate, and core 0 does as it says.
GATE = 8
END, ENTER, SPINDLE, DWELL, PAUSE, PASS, RUNG, STAGE = 8, 9, 10, 11, 12, 13, 14, 15

WAY, RPM = 1, 2  # of SPINDLE. Its way is +1 or -1, 0 for either, or AT_REST; an rpm of 0 is any
AT_REST = 2
DWELL_MS = 1
# A PASS is followed by rungs: the same thread, with longer and longer ramps.
PASS_RECORDS = 1  # of all of them
LANE_AXIS, LANE_WAY, LANE_STEPS = 2, 3, 4  # the way out: 0 is Z; a way of 0 is none; from its start
# A RUNG is followed by its moves, whose lengths are angles of the spindle.
RUNG_RECORDS, TOP_RPM, COUNT_COST = 1, 2, 3
EARLY = 4  # by which it sets off before the job's angle, in turns << TURN_BITS, less whole turns
RUN_IN_UM, RUN_OUT_UM, CORNER_UM = 5, 6, 7
TURN_BITS = 28
OVER_TOP_PERCENT = 112  # a pass is given up above this share of its rung's top speed
