"""Lathe files: TOML, checked by the firmware's own rules."""

import functools
import re
import sys
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from els.errors import Refusal, nearest
from els.exact import units
from els.lathe import settings, transmission
from els.lathe.figures import Lathe
from els_build import boards, resources
from els_host.lathes import parts, toml_bounds
from els_host.shop.wheels import parse_mesh, parse_wheels
from els_text.textfile import read_text

EXAMPLE = "example"
TWO_AXIS = "two-axis"  # the profile with a cross-slide
USUAL = "lathe.toml"  # what `els setup` writes, and `els config` reads, unless told otherwise
_HOST_KEYS = ("gears.wheels", "gears.margin", "gears.mesh")  # the board has no use for these
_LONGEST_VALUE, _LONGEST_WHEELS = 200, 2000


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
            warn(f"{_place(path, text, key)}: {doubt.text()}")
    return file


def warn(sentence: str) -> None:
    """Once: a command may load one file twice, as the settings and as the simulated machine."""
    _say_once(f"els: warning: {sentence}", sys.stderr)


@functools.cache
def _say_once(line: str, stream: TextIO) -> None:
    print(line, file=stream)


def parse(text: str, path: Path) -> LatheFile:
    given: dict[str, str] = {}
    document = _document(text, path)
    for typed, value in _flatten(document):
        key = typed.lower()
        try:
            if key in given:
                raise Refusal("bad_file", f"{key} is given twice; keep one")
            given[key] = _check(typed, value)
        except Refusal as refusal:
            raise _located(refusal, path, text, key) from None
    wheels, margin, mesh = (given.pop(key, None) for key in _HOST_KEYS)
    tables = {name.lower().partition(".")[0] for name in document}
    for part in parts.FITTING_KEYS:
        try:
            if part in tables:
                given |= parts.implied(part, given)
        except Refusal as refusal:
            raise _located(refusal, path, text, part) from None
    try:
        lathe = Lathe(given)
    except Refusal as refusal:
        named = [word for word in re.findall(r"\w+\.\w+", refusal.sentence) if word in given]
        raise _located(refusal, path, text, named[0] if named else "") from None
    try:
        parts.require_pins(lathe)
    except Refusal as refusal:
        raise _located(refusal, path, text, parts.unwired(lathe)[0]) from None
    return LatheFile(path, lathe, wheels, None if margin is None else int(margin), mesh)


def plain_spaces(text: str) -> str:
    """Text copied from a web page has no-break spaces, which look the same and are not TOML."""
    return text.replace("\u00a0", " ")


def _document(text: str, path: Path) -> dict[str, Any]:
    toml_bounds.check(text, path)
    try:
        return tomllib.loads(plain_spaces(text))
    except tomllib.TOMLDecodeError as error:
        found = re.search(r" \(at line (\d+)", str(error))
        number = int(found[1]) if found else text.rstrip().count("\n") + 1
        line = text.split("\n")[number - 1].strip()
        raise Refusal("bad_file", f"{path}:{number}: {_not_toml(line, str(error))}") from None
    except ValueError:
        raise Refusal("bad_file", f"{path} holds an endless number; check the path") from None


def _not_toml(line: str, complaint: str) -> str:
    """The cause and the remedy, for the slips that people make most."""
    key, equals, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if complaint.startswith(("Cannot overwrite", "Cannot declare")):
        return f"{key[:40]} is given twice; keep one"
    if line.startswith(("```", "~~~")):
        return "this line was copied from around an example, and is no part of it; delete it"
    if re.search("[“”„‘’]", value):
        return 'these quotes are curly; retype them as plain ones, like "12 tpi"'
    if value.lower() in ("true", "false") and not value.islower():
        return f"{value} must be in lower case; write {value.lower()}"
    if equals and re.fullmatch(r"\w{1,48}", key) and re.fullmatch(r"[^\"'\[{]{1,48}", value):
        return f'this value needs quotes; write {key} = "{value}"'
    cause = complaint.partition(" (at ")[0].lower()[:100]
    return f'{cause}; write each line as key = "value" or [section]'


def _flatten(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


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
        wheels = ",".join(map(_text, value if isinstance(value, list) else [value]))
        parse_wheels(_short(key, wheels, _LONGEST_WHEELS))
        return wheels
    if key == "gears.mesh":
        mesh = "-".join(map(_text, value if isinstance(value, list) else [value]))
        parse_mesh(_short(key, mesh), key)
        return mesh
    if key == "gears.margin":
        return str(units.whole_number(_short(key, _text(value)), key, 0, 200))
    return check_value(key, _short(key, _text(value)))


def _short(key: str, text: str, longest: int = _LONGEST_VALUE) -> str:
    if len(text.strip()) > longest:
        raise Refusal("bad_value", f"{key} is over {longest} characters long; shorten it")
    return text.strip()


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, str | float) or (isinstance(value, int) and abs(value) < 10**24):
        return str(value)
    raise Refusal("bad_value", "that is not one plain value; give a number, or text in quotes")


def _located(refusal: Refusal, path: Path, text: str, key: str) -> Refusal:
    return Refusal(refusal.name, f"{_place(path, text, key)}: {refusal.sentence}")


def _place(path: Path, text: str, key: str) -> str:
    """The file, and the line that sets `key`, or begins that table."""
    place, section = str(path), ""
    for number, line in enumerate(text.lower().split("\n"), 1):
        if header := re.match(r"\s*\[++([^]]*)\]", line):
            section = header[1].strip() + "."
            if section.replace('"', "") == key + ".":
                return f"{path}:{number}"
        elif "=" in line:
            here = re.sub(r"[\s\"']", "", section + line.partition("=")[0])
            # Or an inline table that holds the key, or a dotted key of the table.
            if key == here or key.startswith(here + ".") or here.startswith(key + "."):
                place = f"{path}:{number}"
    return place
