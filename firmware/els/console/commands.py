"""The console's commands: their table, and the few that must never wait for an import.

A command is `do_NAME`, in the module that the table names. It takes the rest of its line, and
gives its reply's pairs. The other modules are imported when they are first needed, to spare RAM.
"""

from els.console.context import Context
from els.errors import Refusal, nearest

COMMANDS = (
    ("pitch", "THREAD [lh] [starts N], last", "cutting"),
    ("starts", "N", "cutting"),
    ("feed", "LENGTH|SPEED [lh]", "cutting"),
    ("engage", "[start N]", "cutting"),
    ("stop", "", "commands"),
    ("pickup", "", "cutting"),
    ("cycle", "[thread|turn|face|part ...|off]", "cycling"),
    ("go", "", "cycling"),
    ("hold", "", "cycling"),
    ("again", "[DEPTH]", "cycling"),
    ("limit", "left|right POSITION|here|clear, in|out DIAMETER|here|clear", "moving"),
    ("return", "", "moving"),
    ("jog", "[x] DISTANCE", "moving"),
    ("goto", "POSITION, x DIAMETER", "moving"),
    ("run", "left|right|in|out [SPEED|rapid]", "moving"),
    ("wheel", "z|x STEP, off", "moving"),
    ("release", "", "moving"),
    ("zero", "[POSITION]", "marking"),
    ("diameter", "DIAMETER", "marking"),
    ("units", "mm|in", "marking"),
    ("angle", "[zero]", "marking"),
    ("divide", "N|off", "marking"),
    ("status", "[brief]", "commands"),
    ("clear", "", "commands"),
    ("get", "[KEY]", "setting_up"),
    ("set", "KEY VALUE", "setting_up"),
    ("stage", "KEY VALUE, apply, drop", "setting_up"),
    ("save", "", "setting_up"),
    ("measure", "[TURNS]", "setting_up"),
    ("scale", "on|off", "setting_up"),
    ("help", "[COMMAND]", "help"),
    ("version", "", "setting_up"),
)


def execute(els: Context, line: str) -> "list[str]":
    words = line.split(None, 1)
    if not words:
        return []
    name, arguments, module = find(words[0].lower())
    rest = words[1].strip() if len(words) > 1 else ""
    if rest and not arguments:
        raise Refusal("usage", f"{name} takes nothing after it; type {name} alone")
    if not rest and arguments and arguments[0] + arguments[-1] != "[]":
        raise usage(name)
    command = getattr(__import__("els.console." + module, None, None, ("do",)), "do_" + name)
    pairs: list[str] = command(els, rest)
    return pairs


def find(name: str) -> "tuple[str, str, str]":
    for row in COMMANDS:
        if row[0] == name:
            return row
    means_stop = name in ("disengage", "halt", "abort", "off", "pause")
    guess = "stop" if means_stop else nearest(name, [row[0] for row in COMMANDS])
    guess += "" if guess == "help" else ", or help"
    raise Refusal("unknown_command", f"there is no command {name[:24]}; try {guess}")


def usage(name: str) -> Refusal:
    forms = " or ".join(name + " " + form for form in find(name)[1].split(", "))
    return Refusal("usage", f"{name} is incomplete or misspelt; type {forms}")


def do_stop(els: Context, rest: str) -> "list[str]":
    els.carriage.stop()
    for held_jog in els.held_jogs.values():
        held_jog.end(els.caller)
    for slide in els.carriage.slides():
        slide.axis.settle()
    return els.state()


def do_status(els: Context, rest: str) -> "list[str]":
    carriage, spindle = els.carriage, els.spindle
    count, steps = spindle.count(), els.axis.page.position_steps()  # first, so that they agree
    pairs = els.state() + [f"rpm={spindle.rpm()}"] + els.position()
    tally = [f"counts={spindle.forward(count)}", f"steps={steps}"]
    if rest:
        if rest.lower() != "brief":
            raise usage("status")
        return pairs + tally + els.angle(count) + els.diameter() + els.x_steps()
    return (
        pairs
        + els.thread()
        + els.run_in()
        + els.limits()
        + els.trust()
        + ["faults=" + (",".join(carriage.faults) or "none")]
        + tally
        + ["saved=" + ("true" if els.config.saved else "false")]
        + ["engaged=" + ("true" if carriage.engagement or carriage.cycle else "false")]
        + els.angle(count)
        + els.units()
        + els.driver()
        + [f"start={carriage.start}"]
        + els.in_work()
        + els.old_groove()
        + els.cross_slide()
        + [pair for fitting in carriage.readiness.fittings for pair in fitting.pairs()]
    )


def do_clear(els: Context, rest: str) -> "list[str]":
    if els.carriage.faults:
        els.require_lathe()
        els.guard.clear()
    return els.state()
