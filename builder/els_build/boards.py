"""The boards in boards/: their pin maps, and their MicroPython builds."""

import functools
import tomllib
from dataclasses import dataclass, replace

from els.errors import Refusal
from els.lathe import pin_rules
from els_build import resources


@dataclass(frozen=True)
class Build:
    """A board's own MicroPython, which sets its flash and its crystal up as they need."""

    file: str  # on micropython.org
    sdk_board: str  # the Pico SDK's name for the board, which every image carries
    sha256: str | None = None


@dataclass(frozen=True)
class Board:
    key: str
    name: str  # as its MicroPython gives it
    micropython: Build
    pins: dict[str, int]  # signal -> GPIO number
    header: dict[int, str]  # GPIO number -> where it is on the board's edge


def names() -> list[str]:
    return sorted(path.stem for path in resources.BOARDS.glob("*.toml"))


def load(key: str) -> Board:
    if key not in names():
        raise Refusal("bad_value", f"there is no board {key}; use one of {', '.join(names())}")
    path = resources.BOARDS / f"{key}.toml"
    try:
        board = parse(key, path.read_text(encoding="utf-8-sig"))
    except (KeyError, ValueError, TypeError, AttributeError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise Refusal(
            "bad_pins", f"{path} is no pin map ({cause}); mend it, or reinstall els"
        ) from None
    return replace(board, pins=dict(board.pins), header=dict(board.header))  # the caller's own


@functools.cache
def parse(key: str, text: str) -> Board:
    """Refuses a map that breaks the firmware's rules, or uses a GPIO that the board keeps in."""
    document = tomllib.loads(text)
    header = {int(gpio): place for gpio, place in document["header"].items()}
    for signal, gpio in pin_rules.check(document["pins"]).items():
        if gpio not in header and not (signal == "locked" and gpio in document["leds"]):
            raise Refusal(
                "bad_pins",
                f"{signal} is on GPIO {gpio}, which the {document['name']} does not bring out; "
                f"use one of {', '.join(map(str, sorted(header)))}",
            )
    build = Build(**document["micropython"])
    return Board(key, document["name"], build, document["pins"], header)
