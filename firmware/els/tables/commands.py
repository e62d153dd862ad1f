"""The console's commands, a row each. Board, host, page, soak and judge all go by these rows."""

from typing import NamedTuple

from els.tables.states import (
    ANY,
    AT_REST,
    AT_REST_OR_FAULT,
    IDLE,
    IDLE_OR_FAULT,
    NOT_ON_A_RAMP,
)

LATHE, CROSS_SLIDE = 1, 2  # whole settings; and those with a cross-slide
# How a command may set a slide moving.
RAPID, CUT, CYCLE = "rapid", "cut", "cycle"
HELD = "held"  # for as long as the line is repeated
BY_HAND = "by_hand"  # it lets a hand do so


class Command(NamedTuple):
    """The board has a row as a list, and so takes its fields by position."""

    usage: str  # commas part its forms, and capitals are the operator's own words
    module: str  # of console/, which has its function: do_NAME
    help: str  # its purpose, and then more. With "# " before it, a line fits 80 columns
    needs: int = 0
    allowed_in: tuple[str, ...] = ANY  # where its forms differ in this, its function asks more
    across: tuple[str, ...] = ()  # what follows the name, if the state is the cross-slide's
    reads_first: bool = False  # its function asks for that state, once the line is known to be good
    moves: str = ""
    on_page: bool = False  # els ui's page may send it as it is


# fmt: off
COMMANDS = {
    "pitch": Command("THREAD [lh] [starts N], last", "cutting",
        allowed_in=IDLE, needs=LATHE, on_page=True,
        help="""1.5mm, 12tpi, M10, 1/2-13
Sets the thread. lh is a left hand. pitch last goes back to the last thread
that was cut, with its groove. Set again by name, a thread that was cut keeps
its groove only for a cycle, or an engage with the spindle running.
Try: pitch 1.25mm, pitch 3/8 BSW lh, pitch 2mm starts 3"""),
    "starts": Command("N", "cutting", allowed_in=IDLE, reads_first=True,
        help="""the same pitch with N starts
That is another thread. Cut the second start with engage start 2."""),
    "feed": Command("LENGTH|SPEED [lh]", "cutting", needs=LATHE, on_page=True,
        help="""for each turn, or each minute
It goes toward the headstock, or with lh away. It may be changed in a cut.
A feed per minute needs no spindle, and goes on if the spindle stops.
Try: feed 0.1mm, feed 0.004ipr, feed 50mm/min, feed 2ipm lh"""),
    "engage": Command("[start N]", "cutting",
        allowed_in=IDLE, moves=CUT, on_page=True, reads_first=True,
        help="""begin the cut
The carriage waits for the groove to come round, and follows it to the limit.
With a scale, the board first makes sure that the half-nut is closed."""),
    "stop": Command("", "commands",
        help="""ramp to rest; ! and Ctrl-C too
The groove and the position are kept."""),
    "pickup": Command("", "cutting", allowed_in=IDLE, on_page=True,
        help="""the tool is in the groove: keep it
Stop the spindle, and put the tool in the old thread's groove first."""),
    "cycle": Command("[thread|turn|face|part ...|off]", "running", needs=CROSS_SLIDE, on_page=True,
        help="""plan a cut for both axes
It moves nothing. Stand the tool where a pass begins, at the work's surface.
cycle thread to Z [passes N] [spring N] [depth D] [infeed flank|radial]
  [taper T] [at Z] [clear C] [inside] [groove]
cycle turn to Z diameter D [cut C] [finish F] [taper T] [at Z] [clear C]
cycle face to Z diameter D [cut C] [finish F] [clear C]
cycle part diameter D [peck P] [clear C]
A taper is on the diameter: 1:16, MT2, JT33, 3deg. Its size holds at the Z
after at. Add keyway to cut work that stands. cycle off drops the plan."""),
    "go": Command("", "running",
        allowed_in=IDLE, needs=CROSS_SLIDE, moves=CYCLE, on_page=True, reads_first=True,
        help="""run the cycle or job, or resume it
A cycle's first move is out of the work. A job goes on along its path."""),
    "hold": Command("", "running", needs=CROSS_SLIDE, moves=CYCLE, on_page=True,
        help="""pull out, return and wait
go cuts that pass again. A job brakes on its path, but pulls out of a thread."""),
    "again": Command("[DEPTH]", "running",
        allowed_in=IDLE, needs=CROSS_SLIDE, moves=CYCLE, on_page=True, reads_first=True,
        help="""the last pass, so much deeper
To fit a thread to its nut, type again 0.02mm until the nut goes on."""),
    "jobs": Command("[remove NAME]", "storing", allowed_in=IDLE_OR_FAULT,
        help="""the stored jobs, and the room left
The computer stores one, with els jobs store FILE."""),
    "job": Command("[NAME|off]", "jobs", needs=CROSS_SLIDE,
        help="""make a stored job the plan
It moves nothing. Set the zero and the diameter, and type go."""),
    "override": Command("PERCENT", "jobs", needs=CROSS_SLIDE,
        help="""of the job's feeds, 10 to 200
Rapids obey it below 100, and threads never. Try: override 50"""),
    "single": Command("on|off", "jobs", needs=CROSS_SLIDE,
        help="""wait for go before each move
A thread and the move out of it count as one."""),
    "store": Command("begin NAME BYTES, data BASE64, end", "storing", allowed_in=IDLE_OR_FAULT,
        help="""take a job in, piece by piece
It is for els jobs store."""),
    "limit": Command("left|right POSITION|here|clear, in|out DIAMETER|here|clear", "moving",
        allowed_in=NOT_ON_A_RAMP, needs=LATHE, across=("in ", "out "), on_page=True,
        reads_first=True,
        help="""no move passes one; left is the chuck
In and out are the cross-slide's, as diameters. limit clear removes them all.
A restart forgets them. Try: limit left here, limit right 25mm, limit in 8mm"""),
    "return": Command("", "moving", allowed_in=AT_REST, moves=RAPID, on_page=True,
        help="""rapid to where the pass began
Withdraw the tool first."""),
    "jog": Command("[x] DISTANCE", "moving",
        allowed_in=AT_REST, across=("x",), moves=RAPID, reads_first=True,
        help="""rapid so far; minus is to the chuck
x is the cross-slide's own travel, and minus is in.
Try: jog -0.5mm, jog 10thou, jog x 1mm"""),
    "goto": Command("POSITION, x DIAMETER", "moving",
        allowed_in=AT_REST, across=("x",), moves=RAPID, on_page=True, reads_first=True,
        help="""rapid to that position
Try: goto 0, goto -1.5in, goto x 12mm"""),
    "run": Command("left|right|in|out [SPEED|rapid]", "moving", needs=LATHE, moves=HELD,
        help="""move while the line is repeated
It brakes once 300 ms pass without the line. The usual speed is a quarter of
a rapid's. Try: run left, run right rapid, run out 100mm/min"""),
    "wheel": Command("z|x STEP, off", "moving", moves=BY_HAND, on_page=True,
        help="""the handwheel's travel for a click
It is off at power-up. It does nothing in a cycle, nor to z in a cut.
Try: wheel z 0.01mm, wheel x 0.001in, wheel off"""),
    "release": Command("", "moving",
        allowed_in=AT_REST_OR_FAULT, needs=LATHE, moves=BY_HAND, on_page=True,
        help="""let the screw be turned by hand
The next move switches the motor on again. With no scale, the position and
the groove are lost."""),
    "zero": Command("[POSITION]", "marking", on_page=True,
        help="""call this place 0, or that position
The limits and the groove stay where they are on the bed. Try: zero 25mm"""),
    "diameter": Command("DIAMETER", "marking",
        allowed_in=NOT_ON_A_RAMP, across=("",), on_page=True, reads_first=True,
        help="""the tool's tip stands on this one
Touch the tool to the work, and measure the work. Try: diameter 11.96mm"""),
    "tool": Command("[N [front|rear]]", "tooling",
        allowed_in=IDLE_OR_FAULT, needs=LATHE, reads_first=True,
        help="""tool N, 1 to 99, is in the post
Nothing moves, and Z and the diameter now read its tip. rear is behind the
work, and is remembered. Try: tool 2, tool 3 rear"""),
    "touch": Command("z POSITION, x DIAMETER, clear", "tooling",
        allowed_in=IDLE_OR_FAULT, needs=LATHE, reads_first=True,
        help="""this tool's tip is here
Only its own offset changes, and that is kept over a restart. zero and
diameter move all tools alike. Try: touch z 0, touch x 11.96mm"""),
    "trim": Command("z|x DISTANCE", "tooling",
        allowed_in=IDLE_OR_FAULT, needs=LATHE, reads_first=True,
        help="""this tool cuts so much further to +
trim x -0.01mm takes 0.02 mm off an outside diameter."""),
    "park": Command("here|clear", "tooling", allowed_in=IDLE, needs=CROSS_SLIDE, reads_first=True,
        help="""where a job goes to change the tool
Every tool must be clear of the work there. A restart forgets it."""),
    "units": Command("mm|in", "marking", on_page=True,
        help="""what you are shown
It is kept over a restart. A length that you type always needs its own unit."""),
    "angle": Command("[zero]", "marking", needs=LATHE, on_page=True,
        help="""the spindle's angle, or make it 0
It rises as the spindle turns forward."""),
    "divide": Command("N|off", "marking", needs=LATHE, on_page=True,
        help="""show the nearest of N divisions
Division 0 is at angle 0. Turn the chuck until off_deg is 0."""),
    "status": Command("[brief]", "commands",
        help="""state, rpm, position and more
A brief one has only what moves, and is quicker. Try: status brief"""),
    "clear": Command("", "commands", on_page=True,
        help="""acknowledge a fault
See to its cause first. Nothing resumes."""),
    "explain": Command("[FAULT_NUMBER]", "commands",
        help="""the last refusal or a fault, as data
It is for els ui, which words things in its own way."""),
    "get": Command("[KEY]", "setting_up",
        help="show settings"),
    "set": Command("KEY VALUE", "setting_up", allowed_in=IDLE_OR_FAULT, reads_first=True,
        help="""change a setting
It lasts until a restart, unless you save. Try: set motor.max_rpm 900"""),
    "stage": Command("KEY VALUE, apply, drop", "setting_up",
        help="""change several settings as one
Stage each, then stage apply. The board takes all of them or none."""),
    "save": Command("", "setting_up", allowed_in=IDLE_OR_FAULT,
        help="keep the settings over a restart"),
    "measure": Command("[TURNS]", "checking",
        help="""counts since the last measure
Type measure, turn the chuck ten times, and type measure 10."""),
    "scale": Command("on|off", "checking",
        allowed_in=IDLE_OR_FAULT, on_page=True, reads_first=True,
        help="""whether the scale is believed
While it is off, keep the half-nut closed. A restart switches it on."""),
    "help": Command("[COMMAND]", "help",
        help="this list, or more about one command"),
    "version": Command("", "checking",
        help="the firmware's version"),
}
# fmt: on
