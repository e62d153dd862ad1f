"""The commands that set the board up."""

from els import __version__
from els.console.commands import usage
from els.console.context import Context
from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.lathe import pins, settings, store
from els.lathe.gearing import driven_turns
from els.lathe.transmission import doubt


def do_get(els: Context, rest: str) -> "list[str]":
    keys = (settings.known_key(rest),) if rest else settings.KEYS
    return [key + "=" + els.config.values.get(key, "unset") for key in keys]


def _setting(els: Context, command: str, rest: str) -> "dict[str, str]":
    words = rest.replace("=", " ", 1 if "=" in rest.split(None, 1)[0] else 0).split(None, 1)
    key = settings.known_key(words[0]) if words else ""
    if len(words) != 2:
        raise usage(command)
    text = words[1].lstrip("= ")
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1]
    value = settings.check(key, text)
    if key == "board" and value != els.config.values[key]:  # whatever is stored must stay usable
        _require_board(els, units.unescape(value))
    return {key: value}


def _require_board(els: Context, name: str) -> None:
    known = (els.config.files.read(pins.BOARDS_PATH) or b"").decode().split("\n")
    if known[0] and name not in known:
        raise Refusal(
            "bad_value",
            f"there is no board {name}; use one of {', '.join(known)}, "
            + "or for a pin map of your own run els flash first",
        )


def _warn(els: Context, change: "dict[str, str]") -> None:
    for key, value in change.items():
        warning = doubt(key, value)
        if warning:
            els.say("# " + warning)


def do_set(els: Context, rest: str) -> "list[str]":
    change = _setting(els, "set", rest)
    els.config.change(change)
    _warn(els, change)
    return [key + "=" + value for key, value in change.items()]


def do_stage(els: Context, rest: str) -> "list[str]":
    if rest.lower() == "apply":
        staged, els.config.staged = els.config.staged, {}
        els.config.change(staged)
        _warn(els, staged)
    elif rest.lower() == "drop":
        els.config.staged = {}
    else:
        els.config.staged.update(_setting(els, "stage", rest))
    return [f"staged={len(els.config.staged)}"]


def do_save(els: Context, rest: str) -> "list[str]":
    els.config.save()
    return ["saved=true"]


def do_measure(els: Context, rest: str) -> "list[str]":
    turns = units.whole_number(rest, "the turns", 1, 1000) if rest else 0
    counts, lathe = els.spindle.take_measure(), els.config.lathe
    pairs = [f"counts={counts}"]
    if lathe:
        pairs.append("turns=" + (Ratio(counts) / lathe.counts_per_spindle_turn).decimal(3))
    if turns:
        gearing = driven_turns(els.config.values["spindle.gearing"])
        lines = Ratio(abs(counts), 4 * turns) / gearing
        pairs.append("encoder_ppr=" + lines.decimal(1))
    dead_line = els.spindle.take_dead_line()
    return pairs + (["dead_line=" + dead_line] if dead_line else [])


def do_version(els: Context, rest: str) -> "list[str]":
    return ["name=leadscrew", "version=" + __version__, f"settings_format={store.FORMAT_VERSION}"]


def do_scale(els: Context, rest: str) -> "list[str]":
    scale = els.fittings and els.fittings.scale
    if not scale:
        raise Refusal("not_fitted", "this lathe has no scale; set scale.resolution to fit one")
    if rest.lower() not in ("on", "off"):
        raise usage("scale")
    scale.switch(rest.lower() == "on")
    return scale.pairs()
