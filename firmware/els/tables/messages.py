"""The catalogue: every refusal, fault, note and event, for the console, the page and the panel.

A text is a cause, then "; " and a remedy. Braces name its figures, which the code gives in the
order in which they first stand here. A figure may be another message: of that, `{cause}` and
`{remedy}` take only the one half. Where the page's words differ, they are `<console's|page's>`.
"""

import re

CONSOLE, PAGE = 0, 1
# By number: its name in a refusal, its key, its figures' names, and its halves for each audience.
MESSAGES: dict[int, tuple[str, str, list[str], list[tuple[str, str]]]] = {}
_written: list[tuple[str, str]] = []


def worded(text: str, audience: int) -> str:
    return re.sub(r"<(.*?)\|(.*?)>", lambda choice: choice.group(1 + audience), text)


def _add(name: str, text: str) -> int:
    _written.append((name, text))
    return len(_written) - 1


def _part(text: str) -> int:
    """A note, a piece of another message, or a refusal that takes its name from its cause."""
    return _add("", text)


# fmt: off
PLAIN = _part("{sentence}")  # the computer's own, which never crosses the wire

# ---- Lines and commands. ----

TAKES_NOTHING = _add("usage", "{command} takes nothing after it; type {command} alone")
UNKNOWN_COMMAND = _add("unknown_command", "there is no command {typed}; try {guess}, or help")
UNKNOWN_LIKE_HELP = _add("unknown_command", "there is no command {typed}; try help")
USAGE = _add("usage", "{command} is incomplete or misspelt; type {forms}")
NEEDS_SETTINGS = _add("no_settings", "the board has no whole settings; run els config push")
NO_CROSS_SLIDE = _add("not_fitted",
    "this lathe has no driven cross-slide; give its lathe file a [cross_slide] table")
STARTS_WITHOUT_THREAD = _add("no_pitch", "no thread is set; type one like pitch 1.5mm starts 2")
NEW_BESIDE_LAST = _part(
    "engaged at rest, so this is a new groove; for the one already cut, <type stop|press STOP>, "
    "then pitch last")
NEW_BESIDE_EARLIER = _part(
    "engaged at rest, so this is a new groove; for the one already cut, stop, set the pitch, and "
    "engage it running")
OPTION_TWICE = _add("usage", "{option} is given twice; keep one")
UNKNOWN_OPTION = _add("usage", "cycle {cycle} takes no {typed}; its words are {options}{hint}")
THREAD_HINT = _part("; pitch sets the thread and its hand")
TURN_HINT = _part("; a larger diameter bores")
OPTION_LACKS_FIGURE = _add("usage", "{option} needs its figure after it; type cycle {cycle} {form}")
LENGTH_NOT_POSITIVE = _add("bad_value", "{option} cannot be {typed}; give more than 0")
LENGTH_MINUS = _add("bad_value", "{option} cannot be {typed}; give 0 or more")
UNDER_A_STEP = _add("bad_value",
    "{option} is less than a step of the {slide}; give {least} or more")
CYCLE_WITHOUT_THREAD = _add("no_pitch",
    "no thread is set; <type one like pitch M10 first|choose one under Thread>")
BAD_INFEED = _add("bad_value", "infeed cannot be {typed}; type flank or radial")
DRYSEAL_DEPTH = _add("usage",
    "{thread} is a Dryseal thread; <add depth, as|give its Depth, under Options, as> the insert's "
    "maker gives it")
CYCLE_WITHOUT_FEED = _add("no_pitch",
    "no feed is set; <type one like feed 0.1mm first|choose one under Feed>")
KEYWAY_FEED = _add("no_pitch", "a keyway needs a feed per minute; type one like feed 200mm/min")
TURNED_MINUS = _add("through_axis",
    "a turned diameter cannot be minus; for a tool behind the work, say so<, as in tool 3 rear| at "
    "the console>")
NO_CYCLE = _add("no_cycle", "no cycle is planned; type one like cycle thread to -20mm")
SIZE_AT_THE_TOOL = _part(
    "the diameter holds at the tool's Z, {place}; if it is that of the work's end, add the end's "
    "Z, as in at 0mm")
UNKNOWN_CYCLE = _add("usage",
    "there is no cycle {typed}; type thread, turn (also for a bore or a taper), face, part or off")
AGAIN_MINUS = _add("bad_value", "again only goes deeper, for a bore too; give it no minus")
DIAMETER_MINUS = _add("bad_value",
    "a diameter cannot be minus; give what the work measures, and for a tool behind it say so "
    "first<, as in tool 3 rear| at the console>")
NO_HANDWHEEL = _add("not_fitted",
    "this lathe has no handwheel; set handwheel.clicks_per_rev to fit one")
UNKNOWN_BOARD = _add("bad_value",
    "there is no board {typed}; use one of {boards}, or for a pin map of your own run els flash "
    "first")
NO_SCALE = _add("not_fitted", "this lathe has no scale; set scale.resolution to fit one")
NOISE = _add("noise", "that line held bytes that are not text; check the cable, and retype it")
LINE_TOO_LONG = _add("too_long", "that line is over {most} bytes; shorten it")
LINE_CANCELLED = _add("cancelled",
    "a stop cancelled <that line|that>; <retype it|press again> if you still want it")
OVERRUN = _add("overrun", "replies were not being read; send that again")
NO_MEMORY = _add("no_memory",
    "the board has too little memory for that line, and nothing has changed; <send it|try> again, "
    "and if it still fails, report it")

# ---- Numbers and units. ----

BAD_NUMBER = _add("bad_number", "'{typed}' is not a number; type one like 1.5 or 4 1/2")
BAD_WHOLE_NUMBER = _add("bad_value",
    "{what} cannot be '{typed}'; give a whole number, {least} to {most}")
BAD_UNIT = _add("bad_unit", "'{typed}' is not in a unit for this; use one of {units}")
NO_UNIT = _add("no_unit", "{typed} needs a unit; add one of {units}")
PITCH_NOT_POSITIVE = _add("bad_pitch",
    "a pitch must be above zero, not {typed}; for a left hand, add lh")
PITCH_LACKS_UNIT = _add("no_unit", "{typed} could be {typed}mm or {typed}tpi; type one of those")
BAD_PITCH_UNIT = _add("bad_unit", "'{typed}' is not in a unit of pitch; use mm, tpi or in")
TOO_MANY_DIGITS = _add("bad_number", "'{typed}' has too many digits; give it with fewer")

# ---- Threads and tapers. ----

ADD_OPTIONS = _part("{cause}; {remedy}<, and add{options}|, with the same hand and starts>")
NOT_A_THREAD = _part(
    "'{typed}' is not a pitch or a thread; type one like 1.5mm, 12tpi, M10 or 1/2-13")
SIZE_AS_PITCH = _part(
    "that is a pitch of {pitch} mm; a {size} in screw needs its series, like {screw}")
DIAMETER_UNKNOWN = _part(
    "that is {count} tpi; {figure} could be mm or inches, so the diameter is unknown")
WORM_LACKS_SIZE = _add("bad_pitch",
    "a worm needs its module or diametral pitch; type one like 1.5mod or 16dp")
WORM_NOT_POSITIVE = _add("bad_pitch", "a worm's size must be above zero; for a left hand, add lh")
FORM_CUTS_THROUGH = _add("bad_pitch", "the {form} form would cut through {thread}; check it")
BAD_INCH_SIZE = _add("bad_number",
    "'{typed}' is not a size of inch or pipe thread; type one like #10-32, 1/2 BSW or G1/4")
WRONG_COUNT = _add("bad_pitch",
    "{size} {series} has {usual} tpi, not {count}; type {thread}{other}")
OR_ANOTHER = _part(", or {thread}")
FORM_LACKS_COUNT = _add("ambiguous",
    "{size} needs its threads per inch; type it as {size}-TPI {form}")
NUMBER_LACKS_COUNT = _add("unknown_thread",
    "{size} needs its threads per inch; type it as {size}-TPI")
MJ_LACKS_PITCH = _add("ambiguous", "MJ{size} needs its pitch; type it as MJ{size}xPITCH")
LEAD_NOT_WHOLE = _add("bad_pitch",
    "a lead of {lead} is not 1 to {most} whole pitches of {pitch}; type the lead and then the "
    "pitch, like Tr20x8(P4)")
BAD_METRIC_SIZE = _add("bad_number",
    "'{typed}' is not a diameter and a pitch; type one like {example} or {other}")
PITCH_TOO_LARGE = _add("bad_pitch",
    "{thread} has a pitch of half its diameter or more; give the pitch, not a length, and add "
    "starts N for a longer lead")
ONE_READING = _add("ambiguous", "{typed} is not enough; if you mean {reading}, type that")
SEVERAL_READINGS = _add("ambiguous", "{typed} could be {readings} or {last}; type one of those")
UNLISTED = _add("unknown_thread",
    "{typed} is not among the {series} sizes, which run from {first} to {last}; check the "
    "size{hint}")
OR_ADD_COUNT = _part(", or add its threads per inch: {size}-TPI {form}")
OR_ADD_PITCH = _part(", or add the pitch, as in {size}xPITCH")
OR_PITCH_ALONE = _part(", or give the pitch alone, in mm")
NO_THREAD_NAMED = _add("no_pitch", "no thread is named; type one like 1.5mm, 12tpi or M10")
STARTS_DISAGREE = _add("bad_pitch",
    "that designation has {named} starts, not {asked}; for {asked}, type {thread}")
NO_FEED_GIVEN = _add("no_pitch", "no feed is given; type one like 0.1mm or 0.004in")
FEED_NOT_POSITIVE = _add("bad_pitch", "a feed must be above zero; to feed the other way, add lh")
PITCH_TOO_LONG = _add("bad_pitch", "that is too long for a pitch; keep to {most} letters")
BOTH_HANDS = _add("bad_pitch", "a thread has one hand; type lh or rh, not both")
BAD_TAPER = _add("bad_taper",
    "'{typed}' is not a taper; type one like 1:16, MT0 to MT6, JT0 to JT6, JT33, or an included "
    "angle up to {most}deg")
BEYOND_A_LATHE = _add("bad_pitch",
    "{thread} is beyond what a lathe cuts; keep to {least} to {most} mm a turn")
ROUND_IT = _add("bad_number", "{figure}... has too many digits; round it")

# ---- Moves and cuts. ----

TOO_COARSE = _add("too_coarse",
    "{thread} needs {steps} steps a count, too many for this encoder and motor; choose a finer "
    "pitch")
INEXACT = _add("inexact",
    "{thread} needs {steps} steps a count, which 32 bits cannot hold exactly; give the pitch, or a "
    "gearing, with fewer digits")
BAD_SPEED = _add("too_fast",
    "the {slide}'s motor cannot keep that speed; keep between {slowest}/min and {fastest}/min")
STOPPED_SETTING_OFF = _add("busy", "the {slide} was stopped as it set off; see status")
CYCLE_RUNNING = _add("busy",
    "a cycle is running; wait for its end, or <type hold or stop|press Hold or STOP>")
ENGAGED_ON_LIMIT = _add("engaged",
    "the carriage is engaged, on its limit; <type return or stop|press Return or STOP>")
ENGAGED = _add("engaged", "the carriage is engaged ({state}); <type stop|press STOP> first")
FEED_TURNS_ROUND = _add("engaged",
    "the feed cannot turn round in a cut; <type stop|press STOP> first")
NO_GROOVE_KEPT = _add("no_helix",
    "no groove is kept; set the thread's pitch, and for an old one pickup")
PICKUP_WITHOUT_THREAD = _add("no_pitch", "no thread is set; type one like pitch 1.5mm")
PICKUP_TURNING = _add("turning", "the spindle is turning; stop it, with the tool in the groove")
ENGAGE_WITHOUT_PITCH = _add("no_pitch",
    "no pitch is set; <type pitch 1.5mm, or feed 0.1mm|choose one under Thread>")
BAD_START = _add("bad_start", "this thread's last start is {starts}; type 1 to {starts}")
FEED_CHANGES_KIND = _add("engaged",
    "a cut is by the turn or by the minute; <type stop|press STOP> first")
SPINDLE_TOO_FAST = _add("too_fast",
    "{thread} needs the spindle below {max_rpm} rpm, and it is at {rpm}; slow it down")
RAMP_TOO_FAST = _add("too_fast", "a ramp needs the spindle below {max_rpm} rpm; slow it down")
NO_ROOM_TO_RAMP = _add("too_short",
    "the ramps need {room} before the {side} limit; return or jog back, or slow the spindle")
TOO_NEAR_TO_BRAKE = _add("too_short",
    "the carriage is too near to brake; <type stop|press STOP> first")
NO_DIAMETER = _add("no_diameter",
    "no diameter is set; touch the tool to the work, measure that, and <type it like diameter "
    "12mm|set it under Position>")
ON_A_RAMP = _add("busy", "the carriage is on a ramp; try again in a moment")
LIMIT_TOO_NEAR_FOR_FEED = _add("too_short",
    "the limit is too near for that feed; choose a finer one")
FEED_TOO_FAR = _add("engaged", "that feed is too far from this one; <type stop|press STOP> first")
FEED_TOO_COARSE = _add("engaged",
    "the encoder is too coarse to change such a feed; <type stop|press STOP> first")
FAULT_JUST_CAME = _add("fault",
    "{fault} has only just come; see to it, then <type clear|press Clear>")
FAULT_REMAINS = _add("fault", "{cause}, still; {remedy}, then <type clear|press Clear>")
ALREADY_PAST_LIMIT = _add("past_limit", "the {slide} is {room} past the {side} limit; go back")
WOULD_PASS_LIMIT = _add("past_limit", "the {side} limit is {room} away; go no further")
LIMIT_BEHIND = _add("past_limit",
    "the {slide}, at {place}, is already further {side} than that; jog it back first ({lower_side} "
    "is minus)")
NO_PASS = _add("no_pass", "there is no pass to return from; use jog")
LEAVING_THE_LIMIT = _add("busy",
    "the {slide} was leaving the limit, and is stopped; <type it again|press again>")
MOVE_CANCELLED = _add("cancelled", "a stop or a fault came first; see status")
LONGER_THAN_A_BED = _add("bad_value", "that is longer than a lathe's bed; check the figure")
FAULT_LATCHED = _add("fault", "{fault} is latched; fix the cause, then <type clear|press Clear>")
MOVING = _add("busy", "the {slide} is moving; wait until it rests, or <type stop|press STOP>")
RUN_STOPPED = _add("stopped", "this run was stopped; let go for a moment, then run again")

# ---- Optional parts. ----

BAD_CLICK = _add("bad_value", "a click cannot be that; keep it between {least} and {most}")
CARRIAGE_HELD = _add("busy", "the scale shows the carriage moving; let go of it, and try again")
NO_ROOM_TO_SEAT = _add("too_short", "seating the screw needs {room} on one side; move a limit")
CARRIAGE_PUSHED = _add("busy", "the carriage was pushed back; let go of it, and try again")
SCALE_REVERSED = _add("scale_reversed",
    "the scale counts against the motor, so the position is lost; change scale.invert, or run els "
    "setup")
HALF_NUT_OPEN = _add("half_nut_open",
    "the screw turned and the scale did not move; {lever}, or check leadscrew.backlash and the "
    "scale's cable (if that was out, set the limits again)")
CLOSE_THE_NUT = _part("close the half-nut")
PUT_THE_FEED_IN = _part("put the power feed in")
ON_THE_SWITCH = _add("stop_switch", "the carriage is on the stop switch; move it {way}, off it")
SWITCH_IS_ON = _add("stop_switch", "the stop switch is on; jog off it, or check its wire")

# ---- Cycles. ----

NOTHING_ACROSS = _add("nothing_to_cut",
    "the tool is already on that diameter; give where the cut ends")
NEW_MARKS = _add("stale_cycle",
    "the zero or the diameter has changed since the cycle was planned; stand the tool at its "
    "start, and <type the cycle again|plan the cycle again>")
CUTS_AS_PLANNED = _part("the zero or the diameter has changed; this cuts where it was planned")
CYCLE_OTHER_TOOL = _add("stale_cycle",
    "the cycle was planned for tool {tool}; put that back, or <type the cycle again|plan the cycle "
    "again>")
CYCLE_NOT_DONE = _add("not_done", "the cycle has passes still to cut; <type go|press Go>")
AGAIN_TOO_HEAVY = _add("bad_value",
    "that is a heavier cut than any in this cycle; the most is <again |>{most}")
CYCLE_PLACE_LOST = _add("stale_cycle",
    "the place that the cycle was planned from is lost; jog the tool out of the work, touch off, "
    "and <type the cycle again|plan the cycle again>")
CYCLE_OTHER_PITCH = _add("stale_cycle",
    "the cycle was for another pitch; <type the cycle again|plan the cycle again>")
IN_THE_WORK = _add("in_the_work",
    "the cycle stopped with the tool in the work; take it out first, with {way}")
BY_A_JOG_OUT = _part("<jog x 1mm|a jog out>")
BY_A_JOG_BEHIND = _part("<hold or jog x -1mm|Hold, or jog in>")
BY_A_JOG_IN = _part("a small <jog x|jog> toward the centre")
BY_HOLD_OR_OUT = _part("<hold or jog x 1mm|Hold, or jog out>")
BY_HOLD_OR_IN = _part("<hold or a small jog x|Hold, or a small jog> toward the centre")
ALREADY_THERE = _add("too_short", "the tool is already there; give the Z where the cut ends")
TOO_STEEP = _add("too_steep", "the cross-slide cannot follow that; the steepest taper is {most}:1")
TAPER_TOO_FAST = _add("too_fast",
    "the cross-slide cannot keep up with this taper above {rpm} rpm; slow the spindle")
TAPER_FEED_TOO_FAST = _add("too_fast",
    "the cross-slide cannot keep up with this taper above {rpm} rpm; slow the spindle, or lower "
    "the feed")
TAPER_SPEED_TOO_HIGH = _add("too_fast",
    "the cross-slide cannot keep up with this taper above {speed}/min; lower the feed")
CONE_STOPPED = _add("busy", "the cross-slide was stopped as it set off")
STOP_CAME_FIRST = _add("cancelled", "a stop came first")
BEHIND_THE_CENTRE = _add("through_axis",
    "the tool is past the centre; bring it back, or if it cuts from the other side, say so<, as in "
    "tool 3 rear| at the console>")
KEYWAY_TURNING = _add("turning", "a keyway is cut in work that stands; stop the spindle")
PAST_THE_CENTRE = _add("through_axis", "the tool would pass the centre; {advice}")
FAR_PAST_THE_CENTRE = _add("through_axis", "the tool would pass the centre too far; {advice}")
BEYOND_TRAVEL = _add("bad_value", "the {slide} cannot go so far; check the figures")
CYCLE_PAST_LIMIT = _add("past_limit", "the cycle would pass the {side} limit; {advice}")
NO_FURTHER = _part("go no further than {place}")
NO_FURTHER_ON_TAPER = _part("on that taper, go no further than {place}")
NO_ROOM_TO_CLEAR = _part(
    "the tool has no room to come clear; move that limit, or check the diameter")
NO_ROOM_TO_CUT = _part("the tool has no room to cut; check the limits and the diameter")
MOST_CLEAR = _part("the most that it can retract is clear {most}")
MOST_AGAIN = _part("the most is <again |>{most}")
MOST_DEPTH = _part("the most is depth {most}")
NEAREST_DIAMETER = _part("the nearest that will do is diameter {diameter}")
SHORTER_THREAD = _part("the taper alone takes it there; cut a shorter thread")
CANNOT_COME_CLEAR = _add("past_limit", "the tool cannot come clear")
TOO_MANY_PASSES = _add("bad_value", "that is over {most} passes; cut {least}mm or more")
GROOVE_LOST = _add("no_helix",
    "the groove is lost; put the tool in it, and <type pickup|press Pick up, under Thread>")
NEEDS_FORWARD = _add("wrong_way", "this thread needs the spindle forward; turn it that way")
NEEDS_REVERSE = _add("wrong_way", "this thread needs the spindle in reverse; turn it that way")
THREAD_TOO_SHORT = _add("too_short",
    "the run-in, the run-out and one full thread need {least}; start further back or slow the "
    "spindle{hint}")
OR_A_RELIEF = _part(
    ", or <add groove if there is a relief|choose End in a relief, under Options, if there is one>")
NOTHING_TO_TURN = _add("nothing_to_cut",
    "the tool is already on that diameter; give the finished one")
NO_WAY_BACK = _add("no_way_back",
    "the way back from here may lead through the work or past a limit; bring the tool clear, to Z "
    "{place}, by hand")

# ---- Jobs. ----

NO_JOB = _add("no_job", "no job is the plan; type jobs to list them, and then job NAME")
UNKNOWN_JOB = _add("unknown_job",
    "no job {typed} is stored; type jobs to list them, or store it with els jobs store")
BAD_JOB_NAME = _add("bad_value",
    "a job cannot be named '{typed}'; use 1 to {most} plain letters, and neither off nor none")
JOB_DAMAGED = _add("bad_job", "the job {job} is damaged; store it again")
JOB_TOO_NEW = _add("bad_job",
    "the job {job} is in a format that this firmware lacks; run els flash, or store it again")
JOB_OTHER_SETTINGS = _add("stale_job", "the job {job} was made for other settings; store it again")
CANNOT_RUN_JOBS = _add("not_fitted",
    "this MicroPython cannot run jobs; install the usual one, with BOOTSEL held and els flash")
NO_ROOM_FOR_JOB = _add("no_room",
    "the job needs {needed} bytes, and {free} are free; remove another job, or an older copy")
TOO_MANY_JOBS = _add("no_room", "the board holds {most} jobs already; remove one")
STORE_BROKEN = _add("not_saved", "the job did not arrive whole, and nothing has changed; try again")
JOB_RUNNING = _add("busy",
    "a job is running; wait for its end, or <type hold or stop|press Hold or STOP>")
JOB_BEGUN = _add("job_begun", "the job {job} is half done; finish it with go, or type job off")
JOB_BY_HALF_NUT = _add("feed_shaft",
    "a job goes by the half-nut, and a feed is set; close the half-nut, and set any pitch")
JOB_WITHOUT_ZERO = _add("no_zero", "the zero is lost; touch the work's end, and type zero")
ZERO_NOT_SET = _part("no zero has been set, so Z 0 is where the carriage stood at power-up")
JOB_PAST_LIMIT = _add("past_limit",
    "line {line} would pass the {side} limit by {excess}; check the zero and the diameter, or move "
    "the limit")
NO_WAY_IN = _add("no_way_in",
    "the tool may be in a bore, so no way to the job's first point is known to be clear; take it "
    "out, to Z {place}")
JOB_PLACE_LOST = _add("stale_job",
    "the place that the job had reached is lost; jog the tool out of the work, touch off, and type "
    "job {job} to begin again")
JOB_GROOVE_LOST = _add("no_helix",
    "the groove of the job's thread is lost; finish that with pickup, or type job {job} for a new "
    "part")
JOB_NEW_MARKS = _add("stale_job",
    "the zero or the diameter has moved by over {most} since the job began; put it back, or type "
    "job {job} to begin again")
JOB_KEEPS_MARKS = _part(
    "the zero or the diameter has changed in mid-cut or mid-thread; the job keeps to the old one")
JOB_TAKES_MARKS = _part("the rest of the job goes by the new zero and diameter")
JOB_NO_WAY_BACK = _add("no_way_back",
    "the tool's way out cannot be retraced; bring it back to Z {place} and diameter {diameter}, or "
    "type job {job} to begin again")
JOB_IN_THE_GROOVE = _add("in_the_work",
    "the job stopped with the tool in a groove; take it out first, with hold")
JOB_NO_WAY_OUT = _add("in_the_work",
    "the program gives no way out of this thread; jog the tool out, and type job {job} to begin "
    "again")
JOB_OTHER_TOOL = _add("other_tool",
    "the job was cutting with tool {tool}; put that back and say so, or type job {job} to begin "
    "again")

# ---- Tools. ----

TOOL_UNKNOWN = _add("no_tool",
    "the board does not know which tool is in the post; type its number, like tool 1")
NOT_TOUCHED_OFF = _add("not_touched",
    "line {line} needs tool {tool}, which is not touched off; put it in, type tool {tool}, touch "
    "the work, and type touch {axis} with its place")
TOOL_IS_AT_THE_REAR = _add("other_tool",
    "line {line} needs tool {tool} behind the work, as the tools file says; put it in, type tool "
    "{tool} rear, and touch it off")
TOUCH_WITHOUT_MARK = _add("no_marks",
    "there is no {mark} to touch off against; first set the {command} with a tool that is touched "
    "off, such as tool 1")
OFFSET_TOO_LONG = _add("bad_value",
    "that would put the tip over {most} mm from the other tools'; check the figure and its unit")
TRIM_TOO_LONG = _add("bad_value", "a trim is of {most} at most; check its unit, or use touch")
TOOLS_TOO_NEW = _add("bad_tools",
    "the tools' offsets are in a format that this firmware lacks; run els flash")
TOOLS_DAMAGED = _part("the tools' offsets were damaged, and are lost; touch each tool off again")
MARK_WITHOUT_TOOL = _part(
    "the board does not know which tool is in the post; say so before you change it, like tool 1")
MARKS_ARE_THIS_TOOLS = _part(
    "the zero and the diameter are taken to be tool {tool}'s; if another set them, set them again")
MARK_BY_NEW_TOOL = _part(
    "that has moved every tool, but tool {tool} is not touched off; set it again with one that is, "
    "and use touch {axis} for this one")
PLAN_IS_OLDER = _part("the cycle was planned before that; plan it again to cut by it")
CYCLE_DROPPED = _part("the cycle was for a tool on the other side, and is dropped")
LIMIT_OF_A_REAR_TOOL = _add("past_limit",
    "the tool is already past that; a rear tool nears the centre as the slide comes out, so limit "
    "out has the smaller diameter")
NO_PARK = _add("no_park",
    "line {line} goes to the park, and none is set; jog to where any tool is clear of the work, "
    "and type park here")
PARK_PAST_LIMIT = _add("past_limit", "the park lies past a limit; move the one or the other")
PARK_IN_THE_WORK = _add("no_park",
    "at the park, tool {tool} would be in the work; jog further away, and type park here")

# ---- Settings and pins. ----

START_ABOVE_MAX = _add("bad_value",
    "{motor}.start_rpm ({start_rpm}) is above {motor}.max_rpm ({max_rpm}); lower it")
STEPS_A_MM = _add("bad_value",
    "the motor makes {steps} steps a mm, outside 1 to 100000; check {motor}.steps_per_rev, "
    "{motor}.gearing and {screw}.pitch")
WEAK_BRAKES = _add("bad_value", "{motor}.acceleration is too low to brake this motor; raise it")
CROSS_SLIDE_LACKS_STEPS = _add("missing_key",
    "cross_slide.pitch fits a cross-slide, which needs cross_slide.steps_per_rev; set that first")
PIN_MISSING = _add("bad_pins", "the pin map has no {signal}; give it a GPIO number")
UNKNOWN_SIGNAL = _add("bad_pins", "there is no signal {signal}; the nearest is {guess}")
BAD_GPIO = _add("bad_pins", "{signal} cannot be {gpio}; use GPIO 0 to {most}")
GPIO_SHARED = _add("bad_pins", "{first} and {second} share GPIO {gpio}; move one")
PINS_APART = _add("bad_pins",
    "the PIO reads {first} and {second} side by side; put {second} on the next GPIO")
OF_KEY = _part("{key}: {cause}; {remedy}")
OUT_OF_RANGE = _add("bad_value", "{key} cannot be {typed}; keep to {least} to {most}")
NOT_A_CHOICE = _add("bad_value", "{key} cannot be '{typed}'; use {choices}")
BAD_NAME = _add("bad_value",
    "{key} must be one line of 1 to {most} bytes; give one that fits, counting 2 or 3 for an "
    "accented or Asian letter")
SCREW_OUT_OF_RANGE = _add("bad_value", "{key} cannot be {typed}; keep to 0.1mm to 50mm")
BAD_FILTER = _add("bad_value", "{key} cannot be '{typed}'; use auto, a time, or 0us for none")
UNKNOWN_KEY = _add("unknown_key", "there is no key {typed}; the nearest is {guess}")
KEY_MISSING = _add("missing_key", "{key} is missing, and has no default; set it")
BAD_SETTINGS = _add("bad_settings", "the stored settings are damaged")
UNKNOWN_FORMAT = _add("bad_settings", "the stored settings are in a format this firmware lacks")
KEY_CANNOT_BE = _part("{key} cannot be '{typed}': {cause}; {remedy}")
SCREW_WITH_HAND = _add("bad_unit",
    "{key} cannot be '{typed}', as it takes no hand; give {lead}, and if a move then goes the "
    "wrong way, change {driver}.invert_dir")
NOT_A_SCREW = _part(
    "{key} cannot be '{typed}'; give a pitch above zero, like 3mm or 8tpi, or the screw's thread, "
    "like Tr20x4, Tr20x8(P4) or 3/4-8 Acme")
GEARING_EITHER_WAY = _add("bad_value",
    "{key} cannot be '{typed}', which could be either way up; give teeth as driver:driven, like "
    "20:60, or a ratio, like 1:3 for a driven shaft 3 times slower")
BAD_GEARING = _add("bad_value",
    "{key} cannot be '{typed}'; give teeth as driver:driven, like 20:60, or up to {most} stages, "
    "like 20:40, 30:45; or a ratio, like 1:5.18")
BAD_TEETH = _add("bad_value",
    "{key} cannot be '{typed}'; give teeth, or the sides of a ratio, above 0 and up to {most}, "
    "with at most six decimals")
STEP_UP = _part(
    "{key}: {stage} is a step-up, with the screw faster than the motor; write a reduction as "
    "{reduction}, or a true step-up by its teeth")
NOT_SAVED = _add("not_saved", "the flash is full or worn; reinstall with els flash")
NEEDS_PINS = _add("fault", "the board has no pin map; run els flash")
PART_LACKS_PINS = _add("no_pins",
    "the pin map has no pins for the {part}; run els flash, and if this board has too few, use a "
    "Pico")
LIMITS_SET = _add("limits_set", "that would move the limits; type limit clear first")

# ---- Faults. ----

ESTOP_FAULT = _add("estop", "the emergency stop is open; release it, or check its wire")
DRIVER_ALARM_FAULT = _add("driver_alarm", "the driver stopped; fix the cause and check the limits")
OVERSPEED_FAULT = _add("overspeed",
    "the spindle outran the motor; slow it below <max_rpm|the top speed>")
SPINDLE_SURGE_FAULT = _add("spindle_surge",
    "the spindle sped up faster than the motor can; turn it up gently")
SPINDLE_JERK_FAULT = _add("spindle_jerk",
    "the spindle's speed jumped, or fell faster than the motor can; start and stop it more gently, "
    "check the encoder's cable and the limits")
TOO_SHORT_FAULT = _add("too_short", "the limit is too near to ramp at this speed; slow the spindle")
ENCODER_GLITCH_FAULT = _add("encoder_glitch",
    "both encoder lines changed at once; check the encoder's wiring and shield")
ENCODER_INDEX_FAULT = _add("encoder_index",
    "the index pulse disagrees with the count; check spindle.encoder_ppr with measure, and the "
    "wiring")
FOLLOWING_ERROR_FAULT = _add("following_error",
    "the scale shows that the carriage did not follow the motor; check the half-nut, the belt, the "
    "backlash setting and the scale's cable (if that was out, both are lost: set the limits "
    "again)")
SCALE_GLITCH_FAULT = _add("scale_glitch",
    "both of the scale's lines changed at once; check its cable and the limits")
CORE0_LATE_FAULT = _add("core0_late", "the console's core stopped answering; report it")
CORE0_HANG_FAULT = _add("core0_hang", "the console's core hung and the board restarted; report it")
CORE0_CRASH_FAULT = _add("core0_crash",
    "the console's core failed and the board restarted; report it")
CORE1_HANG_FAULT = _add("core1_hang",
    "the stepping core stopped and the board restarted; report it")
NO_SETTINGS_FAULT = _add("no_settings",
    "the board has no settings; run els config push, or use set")
BAD_SETTINGS_FAULT = _add("bad_settings", "the stored settings are damaged; run els config push")
NO_PINS_FAULT = _add("no_pins", "the board has no pin map; run els flash")
FAULT = _part("{cause}; {kept}; {remedy}")
THEN_CLEAR = _part("; {remedy}, then <type clear|press Clear>")
ALL_LOST = _part("the position and the <helix|groove> are lost")
HELIX_LOST = _part("the position is kept, but the <helix|groove> is lost")
ALL_KEPT = _part("the position and the <helix|groove> are kept")
ON_THE_CROSS_SLIDE = _part("on the cross-slide, {cause}")
DIAMETER_KEPT = _part("the diameter is kept, and the carriage loses nothing by it")
DIAMETER_LOST = _part("the diameter is lost, and the carriage loses nothing by it")
CUTS_THE_POWER = _part("{cause}, which cuts the drivers' power")
BUT_NOT_THE_DIAMETER = _part("{kept}, but the diameter is lost")
AND_THE_DIAMETER = _part("{kept}, and so is the diameter")
SCALE_IN_DOUBT = _part(
    "the scale did not follow the motor, and may be unplugged; check its cable, the half-nut and "
    "the belt, and set the limits again")
LOST_IF_UNPLUGGED = _part("the position is lost, and if it was, the <helix|groove> too")
TOO_FAST_TO_JOIN = _part("the spindle is too fast to ramp onto the <helix|groove>")
NO_INDEX_PULSE = _part("no index pulse came in two turns")
INDEX_SLIPPED = _part("the index pulse came {counts} counts from its place")
# fmt: on

# The board sends an event as its name and its figures, and only the computer puts it into words.
# A name in braces is one of its keys, or the stem of a length. After a slash, a case of it.
EVENTS = {
    "ready": "The board has started, with firmware {version}.",
    "stop": "Stop.",
    "at_limit": "On the limit, at {position}.",
    "near_top_speed": "The spindle is at {rpm} rpm, and this cut allows {max_rpm}; slow it down.",
    "stale_limits": "<The limits were set before the position was lost; set them again|It is "
    "engaged, toward limits from before the position was lost; if in doubt, press STOP>.",
    "longer_ramps": "The spindle is faster, so the run-in and the run-out are now {run_in}.",
    "pitch_dropped": "The last pitch does not suit the settings; set another.",
    "pitch_not_stored": "The pitch could not be stored, so a restart will forget it.",
    "unsent": "The board dropped {lines} lines while nothing was reading.",
    "seating": "Seating the screw: it creeps until the scale sees the carriage move.",
    "disengaged": "The carriage was moved off the limit, so the pass is over.",
    "stop_switch": "The carriage met the stop switch on its {side}; it may move away.",
    "wheel_too_fast": "The handwheel outran the motor, and clicks were dropped; turn it slower.",
    "wheel_off": "The handwheel is off, as the motor cannot keep its step; choose a finer one.",
    "wheel_refused": "The handwheel's move was refused ({error}); let it rest, then try again.",
    "x_at_limit": "The cross-slide is on its limit, at diameter {diameter}.",
    "pass": "Pass {pass} of {passes}, to a depth of {depth}.",
    "cycle_done": "The cycle is done, at a depth of {depth}; again repeats its last pass.",
    "cycle_held": "The cycle is held at pass {pass} of {passes}.",
    "job_waits": "The job waits at line {line} ({for}).",
    "job_speed": "The program asks for the spindle {wanted}.",
    "job_slowed": "From line {line}, a motor cannot keep the feed, so the cut is slower.",
    "job_pass": "A thread's pass, at line {line}: run-in {run_in}, run-out {run_out}.",
    "job_pass_left": "The pass at line {line} was given up, and will be cut again.",
    "job_shifted": "The job has moved with the marks.",
    "job_held": "The job is held at line {line}.",
    "job_held/cause": "The job was held at line {line} ({cause}); see to that, then type go.",
    "job_done": "The job is done. Parts made: {parts}.",
    "job_waits/operator": "The job waits at line {line}; type go when you are ready.",
    "job_waits/tool": "The job waits at line {line} for {wanted}. Stop the spindle, put it in, "
    "and type go.",
    "job_waits/spindle": "The job waits at line {line} for the spindle to be {wanted}.",
    "x_at_limit/no_diameter": "The cross-slide is on its limit.",
    "longer_ramps/in_a_cycle": "The spindle is faster, so the run-in is now {run_in}, and the "
    "run-out {run_out}.",
    "pass/later_start": "Pass {pass} of {passes}, on start {start}.",
    "panel": "Panel: {command}.",
    "panel/refused": "Panel: {command}, refused ({result}).",
    "panel/no_pins": "The pin map has no pins for the panel; run els flash.",
}
WHY_HELD = {
    "hold": "The tool is clear, and <go|Go> cuts that pass.",
    "wrong_way": "The spindle turns the wrong way; reverse it, then <type go|press Go>.",
    "half_nut_open": "The half-nut is open; close it, then <type go|press Go>.",
    "moved": "The carriage was moved by hand; let go of it, then <type go|press Go>.",
    "turning": "A keyway is cut in work that stands; stop the spindle, then <type go|press Go>.",
    "": "It could not go on ({cause}); see to that, then <type go|press Go>.",
}

# By the name of a refusal, a fault or an event, in the letters that seven segments can make.
PANEL_WORDS = {
    "estop": "E-StoP",
    "driver_alarm": "StEPPEr",
    "overspeed": "too FASt",
    "too_fast": "too FASt",
    "spindle_jerk": "JoLt",
    "spindle_surge": "JoLt",
    "too_short": "too nEAr",
    "encoder_glitch": "EncodEr",
    "encoder_index": "Enc PULS",
    "core0_late": "CPU",
    "core0_hang": "CPU",
    "core0_crash": "CPU",
    "core1_hang": "CPU",
    "fault": "StILL",
    "no_pitch": "no PItch",
    "no_pass": "no PASS",
    "past_limit": "At End",
    "too_coarse": "CoArSE",
    "bad_pitch": "CoArSE",
    "busy": "bUSy",
    "engaged": "bUSy",
    "bad_value": "no Good",
    "turning": "SPInnInG",
    "following_error": "SLIPPEd",
    "scale_glitch": "SCALE",
    "scale_reversed": "SCAL dIr",
    "half_nut_open": "nut oPEn",
    "stop_switch": "bEd StoP",
    "stopped": "StoP",
    "cancelled": "StoP",
    "not_fitted": "no dIAL",
    "wheel_too_fast": "EASE oFF",
    "wheel_off": "dIAL oFF",
    "stale_limits": "oLd End",
    "no_diameter": "SEt dIA",
    "no_cycle": "no PLAn",
    "not_done": "not donE",
    "stale_cycle": "oLd PLAn",
    "no_helix": "Cut LoSt",
    "wrong_way": "SPIn dIr",
    "in_the_work": "In Cut",
    "through_axis": "too dEEP",
    "too_steep": "StEEP",
    "nothing_to_cut": "no Cut",
    "bad_taper": "no Good",
    "no_way_back": "no routE",
    "moved": "PUSHEd",
    "x_at_limit": "At End",
    "no_memory": "FULL",
    "no_job": "no Job",
    "unknown_job": "no Job",
    "bad_job": "bAd Job",
    "stale_job": "oLd Job",
    "job_begun": "not donE",
    "feed_shaft": "USE nut",
    "no_zero": "SEt PoS",
    "no_way_in": "no routE",
    "job_slowed": "SLo FEEd",
    "no_tool": "SEt tooL",
    "other_tool": "SEt tooL",
    "not_touched": "no touch",
    "no_marks": "SEt PoS",
    "no_park": "SEt PArc",
}

for _key, _number in list(globals().items()):
    if _key.isupper() and type(_number) is int and _key not in ("CONSOLE", "PAGE"):
        _name, _text = _written[_number]
        _figures = list({piece.partition("}")[0]: 0 for piece in _text.split("{")[1:]})
        for _at, _figure in enumerate(_figures):
            _text = _text.replace("{" + _figure + "}", "{" + str(_at) + "}")
        _halves = [worded(_text, audience).partition("; ")[::2] for audience in (CONSOLE, PAGE)]
        MESSAGES[_number] = _name, _key.lower(), _figures, list(dict.fromkeys(_halves))
