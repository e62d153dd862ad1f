"""Carries out a line by its row of tables/commands.py; and the commands that never wait to load.

A command's function takes the rest of its line, and gives its reply's pairs.
"""

from els import modules
from els.console.context import Context
from els.errors import Message, Refusal, nearest
from els.exact import units
from els.reporter import Pairs
from els.tables import messages as m
from els.tables.commands import COMMANDS, CROSS_SLIDE, LATHE, Command
from els.tables.messages import MESSAGES


def execute(els: Context, line: str) -> Pairs:
    words = line.split(None, 1)
    if not words:
        return []
    name, rest = words[0].lower(), words[1].strip() if len(words) > 1 else ""
    forms, module, _, needs, allowed_in, across, reads_first = find(name)[:7]
    if rest and not forms:
        raise Refusal(m.TAKES_NOTHING, name)
    if not rest and forms and forms[0] + forms[-1] != "[]":
        raise usage(name)
    if needs == LATHE:
        els.require_lathe()
    elif needs == CROSS_SLIDE:
        els.require_cross_slide()
    is_across = any(" ".join(rest.lower().split()).startswith(text) for text in across)
    els.rule = allowed_in, is_across
    if allowed_in and not reads_first:  # before anything is loaded, which is too slow for mid-cut
        els.require_state()
    pairs: Pairs = getattr(modules.load("els.console." + module), "do_" + name)(els, rest)
    return pairs


def find(name: str) -> Command:
    row = COMMANDS.get(name)
    if row:
        return row
    means_stop = name in ("disengage", "halt", "abort", "off", "pause")
    guess = "stop" if means_stop else nearest(name, COMMANDS)
    if guess == "help":
        raise Refusal(m.UNKNOWN_LIKE_HELP, name[:24])
    raise Refusal(m.UNKNOWN_COMMAND, name[:24], guess)


def usage(name: str) -> Refusal:
    forms = " or ".join(name + " " + form for form in find(name)[0].split(", "))
    return Refusal(m.USAGE, name, forms)


def do_stop(els: Context, rest: str) -> Pairs:
    els.carriage.stop()
    for held_jog in els.held_jogs.values():
        held_jog.end(els.caller)
    for slide in els.carriage.slides():
        slide.axis.settle()
    return els.state()


def do_status(els: Context, rest: str) -> Pairs:
    carriage, spindle = els.carriage, els.spindle
    count, steps = spindle.count(), els.axis.page.position_steps()  # first, so that they agree
    pairs = els.state() + [("rpm", spindle.rpm())] + els.position()
    tally: Pairs = [("counts", spindle.forward(count)), ("steps", steps)]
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
        + [("faults", ",".join(carriage.faults) or None)]
        + tally
        + [("saved", els.config.saved), ("engaged", carriage.is_cutting())]
        + els.angle(count)
        + els.units()
        + els.driver()
        + [("start", carriage.start)]
        + els.tool()
        + els.in_work()
        + els.old_groove()
        + els.marks()
        + els.cross_slide()
        + [pair for fitting in carriage.readiness.fittings for pair in fitting.pairs()]
    )


def do_clear(els: Context, rest: str) -> Pairs:
    if els.carriage.faults:
        els.require_lathe()
        els.guard.clear()
    return els.state()


def do_explain(els: Context, rest: str) -> Pairs:
    if not rest:
        return _as_data("", els.last_refusal)
    for name, _, message in els.guard.latched[units.whole_number(rest, "fault", 1, 99) - 1 :]:
        return _as_data("", message) + [("fault", name)]
    return _as_data("", None)


def _as_data(prefix: str, message: Message | None) -> Pairs:
    if message is None:
        return [("message", None)]
    _, key, names, _ = MESSAGES[message.number]
    pairs: Pairs = [(prefix + "message", key)]
    for name, figure in zip(names, message.figures):
        if isinstance(figure, Message):
            pairs += _as_data(prefix + name + ".", figure)
        else:
            pairs.append((prefix + name, units.escape(str(figure))))
    return pairs
