"""The TOML files that people write: reading one, and saying on which line it is wrong."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from els.errors import Refusal
from els_text import toml_bounds

_LONGEST_VALUE = 200


def plain_spaces(text: str) -> str:
    """Text copied from a web page has no-break spaces, which look the same and are not TOML."""
    return text.replace("\u00a0", " ")


def document(text: str, path: Path, kind: str, most_entries: int) -> dict[str, Any]:
    """Of a `kind` of file, such as lathe. An entry is a key, a table or a list."""
    toml_bounds.check(text, path, kind, most_entries)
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


def flatten(
    table: dict[str, Any], keeps_empty: bool = False, prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Each value, after its dotted key. If it `keeps_empty` tables, such a one is a value."""
    for name, value in table.items():
        if isinstance(value, dict) and (value or not keeps_empty):
            yield from flatten(value, keeps_empty, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def plain_value(key: str, value: Any) -> str:
    return short(key, text_of(value))


def short(key: str, text: str, longest: int = _LONGEST_VALUE) -> str:
    if len(text.strip()) > longest:
        raise Refusal("bad_value", f"{key} is over {longest} characters long; shorten it")
    return text.strip()


def text_of(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, str | float) or (isinstance(value, int) and abs(value) < 10**24):
        return str(value)
    raise Refusal("bad_value", "that is not one plain value; give a number, or text in quotes")


def located(refusal: Refusal, path: Path, text: str, key: str) -> Refusal:
    return Refusal(refusal.name, f"{place(path, text, key)}: {refusal.sentence}")


def place(path: Path, text: str, key: str) -> str:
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
