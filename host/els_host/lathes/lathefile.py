"""Lathe files: TOML, checked by the firmware's own rules."""

import functools
import re
import sys
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from els.errors import Refusal, nearest
from els.exact import units
from els.lathe import settings, transmission
from els.lathe.figures import Lathe
from els_build import boards, resources
from els_host.lathes import parts
from els_host.shop.wheels import parse_mesh, parse_wheels
from els_text import toml_file
from els_text.textfile import read_text

EXAMPLE = "example"
TWO_AXIS = "two-axis"  # the profile with a cross-slide
USUAL = "lathe.toml"  # what `els setup` writes, and `els config` reads, unless told otherwise
_HOST_KEYS = ("gears.wheels", "gears.margin", "gears.mesh")  # the board has no use for these
_LONGEST_WHEELS, _MOST_ENTRIES = 2000, 300


@dataclass(frozen=True)
class LatheFile:
    path: Path
    lathe: Lathe
    wheels: str | None  # as `els gears --wheels` takes them
    margin_teeth: int | None
    mesh: str | None  # as `els gears --mesh` takes it


def profiles() -> list[str]:
    return sorted(path.stem for path in resources.LATHES.glob("*.toml"))


def find(path_or_profile: str) -> Path:
    path = Path(path_or_profile)
    if path.is_file():
        return path
    if path_or_profile.lower() in profiles():
        return resources.LATHES / f"{path_or_profile.lower()}.toml"
    if path.exists():
        return path
    raise Refusal(
        "bad_file",
        f"there is no lathe file or profile {path_or_profile}; check the path, or see els lathes",
    )


def load(path_or_profile: str | None) -> LatheFile:
    """What `--lathe` names; with no name, the example lathe. Warns of doubtful values."""
    path = find(path_or_profile) if path_or_profile else resources.LATHES / f"{EXAMPLE}.toml"
    text = read_text(path)
    file = parse(text, path)
    for key, value in file.lathe.values.items():
        if doubt := transmission.doubt(key, value):
            warn(f"{toml_file.place(path, text, key)}: {doubt.text()}")
    return file


def warn(sentence: str) -> None:
    """Once: a command may load one file twice, as the settings and as the simulated machine."""
    _say_once(f"els: warning: {sentence}", sys.stderr)


@functools.cache
def _say_once(line: str, stream: TextIO) -> None:
    print(line, file=stream)


def parse(text: str, path: Path) -> LatheFile:
    given: dict[str, str] = {}
    document = toml_file.document(text, path, "lathe", _MOST_ENTRIES)
    for typed, value in toml_file.flatten(document):
        key = typed.lower()
        try:
            if key in given:
                raise Refusal("bad_file", f"{key} is given twice; keep one")
            given[key] = _check(typed, value)
        except Refusal as refusal:
            raise toml_file.located(refusal, path, text, key) from None
    wheels, margin, mesh = (given.pop(key, None) for key in _HOST_KEYS)
    tables = {name.lower().partition(".")[0] for name in document}
    for part in parts.FITTING_KEYS:
        try:
            if part in tables:
                given |= parts.implied(part, given)
        except Refusal as refusal:
            raise toml_file.located(refusal, path, text, part) from None
    try:
        lathe = Lathe(given)
    except Refusal as refusal:
        named = [word for word in re.findall(r"\w+\.\w+", refusal.sentence) if word in given]
        raise toml_file.located(refusal, path, text, named[0] if named else "") from None
    try:
        parts.require_pins(lathe)
    except Refusal as refusal:
        raise toml_file.located(refusal, path, text, parts.unwired(lathe)[0]) from None
    return LatheFile(path, lathe, wheels, None if margin is None else int(margin), mesh)


def check_value(key: str, text: str) -> str:
    """The canonical text of a setting, as a person writes it."""
    if key == "name":
        text = units.escape(unicodedata.normalize("NFC", text).strip())
    value = settings.check(key, text)
    if key == "board":
        boards.load(units.unescape(value))
    return value


def _check(typed: str, value: Any) -> str:
    key, known = typed.lower(), settings.KEYS + _HOST_KEYS
    if key not in known:
        guess = nearest(key, known)
        raise Refusal("unknown_key", f"there is no key {typed[:60]}; the nearest is {guess}")
    if key == "gears.wheels":
        wheels = ",".join(map(toml_file.text_of, value if isinstance(value, list) else [value]))
        parse_wheels(toml_file.short(key, wheels, _LONGEST_WHEELS))
        return wheels
    if key == "gears.mesh":
        mesh = "-".join(map(toml_file.text_of, value if isinstance(value, list) else [value]))
        parse_mesh(toml_file.short(key, mesh), key)
        return mesh
    if key == "gears.margin":
        return str(units.whole_number(toml_file.plain_value(key, value), key, 0, 200))
    return check_value(key, toml_file.plain_value(key, value))
