"""Reading the console's lines. Kept apart so that `els status` loads no simulator."""

from els.errors import Message
from els.exact.units import unescape
from els.tables.commands import COMMANDS
from els.tables.messages import MESSAGES

_NUMBERS = {row[1]: number for number, row in MESSAGES.items()}


def is_reply(line: str) -> bool:
    return line == "ok" or line.startswith(("ok ", "error "))


def pairs(reply: str) -> dict[str, str]:
    """The key=value pairs of an `ok` or `event` line."""
    return dict(word.split("=", 1) for word in reply.split() if "=" in word)


def explained(data: dict[str, str], prefix: str = "") -> Message | None:
    """From the reply to `explain`. None if there is nothing, or it is another firmware's."""
    number, figures = _NUMBERS.get(data.get(prefix + "message", "")), list[object]()
    if number is None:
        return None
    for name in MESSAGES[number][2]:
        key = prefix + name
        figures.append(unescape(data[key]) if key in data else explained(data, key + "."))
    return None if None in figures else Message(number, *figures)


def how_it_moves(line: str) -> str:
    """As its command's row has it; empty for a line that cannot move a slide."""
    row = COMMANDS.get("".join(line.lower().split()[:1]))
    return row.moves if row else ""


def side_ahead(status: dict[str, str]) -> str:
    """The limit toward which the pitch or the feed that is set would take the carriage."""
    in_reverse = status["rpm"].startswith("-") and "per_minute_mm" not in status
    return "left" if (status["hand"] == "right") != in_reverse else "right"


def is_for_x(line: str) -> bool:
    """Whether a move or a limit is the cross-slide's."""
    rest = "".join(line.lower().split()[1:2])
    return rest.startswith("x") or rest in ("in", "out")
