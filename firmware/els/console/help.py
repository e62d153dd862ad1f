"""`help`: a line for each command, and a few more about any one."""

from els.console.commands import COMMANDS, find
from els.console.context import Context

# By command: its purpose, and then the rest. With "# " before it, a line fits 80 columns.
# The build leaves these texts in flash, so on the board only `HELP[name]` gives one.
HELP = {
    "pitch": """1.5mm, 12tpi, M10, 1/2-13
Sets the thread. lh is a left hand. pitch last goes back to the last thread
that was cut, with its groove. Set again by name, a thread that was cut keeps
its groove only for a cycle, or an engage with the spindle running.
Try: pitch 1.25mm, pitch 3/8 BSW lh, pitch 2mm starts 3""",
    "starts": """the same pitch with N starts
That is another thread. Cut the second start with engage start 2.""",
    "feed": """for each turn, or each minute
It goes toward the headstock, or with lh away. It may be changed in a cut.
A feed per minute needs no spindle, and goes on if the spindle stops.
Try: feed 0.1mm, feed 0.004ipr, feed 50mm/min, feed 2ipm lh""",
    "engage": """begin the cut
The carriage waits for the groove to come round, and follows it to the limit.
With a scale, the board first makes sure that the half-nut is closed.""",
    "stop": """ramp to rest; ! and Ctrl-C too
The groove and the position are kept.""",
    "pickup": """the tool is in the groove: keep it
Stop the spindle, and put the tool in the old thread's groove first.""",
    "cycle": """plan a job for both axes
It moves nothing. Stand the tool where a pass begins, at the work's surface.
cycle thread to Z [passes N] [spring N] [depth D] [infeed flank|radial]
  [taper T] [at Z] [clear C] [inside] [groove]
cycle turn to Z diameter D [cut C] [finish F] [taper T] [at Z] [clear C]
cycle face to Z diameter D [cut C] [finish F] [clear C]
cycle part diameter D [peck P] [clear C]
A taper is on the diameter: 1:16, MT2, JT33, 3deg. Its size holds at the Z
after at. Add keyway to cut work that stands. cycle off drops the plan.""",
    "go": """run the cycle, or resume it
Its first move is out of the work.""",
    "hold": """pull out, return and wait
go cuts that pass again.""",
    "again": """the last pass, so much deeper
To fit a thread to its nut, type again 0.02mm until the nut goes on.""",
    "limit": """no move passes one; left is the chuck
In and out are the cross-slide's, as diameters. limit clear removes them all.
A restart forgets them. Try: limit left here, limit right 25mm, limit in 8mm""",
    "return": """rapid to where the pass began
Withdraw the tool first.""",
    "jog": """rapid so far; minus is to the chuck
x is the cross-slide's own travel, and minus is in.
Try: jog -0.5mm, jog 10thou, jog x 1mm""",
    "goto": """rapid to that position
Try: goto 0, goto -1.5in, goto x 12mm""",
    "run": """move while the line is repeated
It brakes once 300 ms pass without the line. The usual speed is a quarter of
a rapid's. Try: run left, run right rapid, run out 100mm/min""",
    "wheel": """the handwheel's travel for a click
It is off at power-up. It does nothing in a cycle, nor to z in a cut.
Try: wheel z 0.01mm, wheel x 0.001in, wheel off""",
    "release": """let the screw be turned by hand
The next move switches the motor on again. With no scale, the position and
the groove are lost.""",
    "zero": """call this place 0, or that position
The limits and the groove stay where they are on the bed. Try: zero 25mm""",
    "diameter": """the tool's tip stands on this one
Touch the tool to the work, and measure the work. Try: diameter 11.96mm""",
    "units": """what you are shown
It is kept over a restart. A length that you type always needs its own unit.""",
    "angle": """the spindle's angle, or make it 0
It rises as the spindle turns forward.""",
    "divide": """show the nearest of N divisions
Division 0 is at angle 0. Turn the chuck until off_deg is 0.""",
    "status": """state, rpm, position and more
A brief one has only what moves, and is quicker. Try: status brief""",
    "clear": """acknowledge a fault
See to its cause first. Nothing resumes.""",
    "get": "show settings",
    "set": """change a setting
It lasts until a restart, unless you save. Try: set motor.max_rpm 900""",
    "stage": """change several settings as one
Stage each, then stage apply. The board takes all of them or none.""",
    "save": "keep the settings over a restart",
    "measure": """counts since the last measure
Type measure, turn the chuck ten times, and type measure 10.""",
    "scale": """whether the scale is believed
While it is off, keep the half-nut closed. A restart switches it on.""",
    "help": "this list, or more about one command",
    "version": "the firmware's version",
}


def do_help(els: Context, rest: str) -> "list[str]":
    for name, arguments, _ in (find(rest.lower()),) if rest else COMMANDS:
        purpose, *more = HELP[name].split("\n")
        first, *others = [name + " " + form for form in arguments.split(", ")]
        for line in [first + " " * (38 - len(first)) + purpose] + (others + more if rest else []):
            els.say("# " + line)
    return []
