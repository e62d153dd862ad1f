"""The commands that set the board up."""

from els import modules
from els.console.commands import usage
from els.console.context import Context
from els.errors import Refusal
from els.exact import units
from els.lathe import pins
from els.lathe.screws import screw_lead
from els.reporter import Pairs
from els.tables import messages as m
from els.tables.settings import KEYS, SETTINGS


def _known_key(typed: str) -> str:
    from els.lathe import settings

    return settings.known_key(typed)


def do_get(els: Context, rest: str) -> Pairs:
    keys = (_known_key(rest),) if rest else KEYS
    return [(key, els.config.values.get(key, "unset")) for key in keys]


def _setting(els: Context, command: str, rest: str) -> dict[str, str]:
    words = rest.replace("=", " ", 1 if "=" in rest.split(None, 1)[0] else 0).split(None, 1)
    key = _known_key(words[0]) if words else ""
    if len(words) != 2:
        raise usage(command)
    text = words[1].lstrip("= ")
    if len(text) > 1 and text[:1] == text[-1:] == '"':
        text = text[1:-1]
    lead = None
    if SETTINGS[key][1][0] == "pitch" and text.lower() != SETTINGS[key][0]:
        lead = screw_lead(key, text.strip())  # first, as a name needs the room that the rules take
    from els.lathe import settings

    value = settings.check(key, text, lead)
    if key == "board" and value != els.config.values[key]:  # whatever is stored must stay usable
        _require_board(els, units.unescape(value))
    return {key: value}


def _require_board(els: Context, name: str) -> None:
    known = (els.config.files.read(pins.BOARDS_PATH) or b"").decode().split("\n")
    if known[0] and name not in known:
        raise Refusal(m.UNKNOWN_BOARD, name, ", ".join(known))


def _change(els: Context, change: dict[str, str]) -> None:
    from els.lathe.transmission import doubt

    modules.require_room()
    els.config.change(change)
    for key, value in change.items():
        els.report.note(doubt(key, value))


def do_set(els: Context, rest: str) -> Pairs:
    change = _setting(els, "set", rest)
    els.require_state()
    _change(els, change)
    return list(change.items())


def do_stage(els: Context, rest: str) -> Pairs:
    if rest.lower() == "apply":
        staged, els.config.staged = els.config.staged, {}
        try:
            _change(els, staged)
        except MemoryError:  # the line may be sent again
            els.config.staged = staged
            raise
    elif rest.lower() == "drop":
        els.config.staged = {}
    else:
        els.config.staged.update(_setting(els, "stage", rest))
    return [("staged", len(els.config.staged))]


def do_save(els: Context, rest: str) -> Pairs:
    els.config.save()
    return [("saved", True)]
