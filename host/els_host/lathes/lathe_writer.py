"""Writing lathe files, with everything that their owner wrote left as it was."""

import os
import re
from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

import tomlkit

from els.errors import Refusal
from els.exact import units
from els.lathe import settings
from els.lathe.figures import Lathe
from els_build import resources
from els_host.lathes import lathefile, parts
from els_text import outfile, toml_file
from els_text.textfile import encoding_of, read_text

_FREE_TEXT = ("name", "board")


def spelt(key: str, value: str) -> str:
    """A canonical value as a person would write it: `12tpi` as `12 tpi`."""
    if key in _FREE_TEXT:
        return units.unescape(value)
    return re.sub(r"^([\d./]+)(?=[a-z])", r"\1 ", value)


def render(lathe: Lathe, old_text: str | None = None) -> str:
    """A whole new file; or `old_text`, a sound one, with only the values that differ changed."""
    old = {} if old_text is None else lathefile.parse(old_text, Path()).lathe.values
    document = tomlkit.parse(toml_file.plain_spaces(old_text or ""))
    for key in _keys_to_write(lathe.values, old):
        _put(document, key, lathe.values[key])
    return tomlkit.dumps(document)


def _keys_to_write(new: dict[str, str], old: dict[str, str]) -> list[str]:
    wanted = {key for key in settings.KEYS if new[key] != old.get(key)}
    for part, fitting_key in parts.FITTING_KEYS.items():
        own = parts.keys_of(part)
        if not old and all(new[key] == settings.DEFAULTS[key] for key in own):
            wanted -= set(own)
        elif new[fitting_key] == parts.ABSENT and wanted & set(own):
            wanted.add(fitting_key)  # or the table's mere presence would fit the part
    return [key for key in settings.KEYS if key in wanted]


def _put(document: MutableMapping[str, Any], key: str, value: str) -> None:
    section, _, name = key.rpartition(".")
    typed: str | int | bool = spelt(key, value)
    if key not in _FREE_TEXT:
        typed = int(value) if value.isdigit() else {"true": True, "false": False}.get(value, typed)
    # A file may spell its keys in any case, and a section in two.
    tables = [document[own] for own in _spellings(document, section)] if section else [document]
    for table, wanted in [(document, key), *((table, name) for table in tables)]:
        for own in _spellings(table, wanted):
            table[own] = typed
            return
    if tables:
        tables[0][name] = typed
    else:
        document[section] = {name: typed}


def _spellings(table: MutableMapping[str, Any], name: str) -> list[str]:
    return [own for own in table if own.lower() == name]


def check_target(path: Path) -> None:
    """Refuses a place where a lathe file cannot, or should not, be written."""
    is_profile = not path.exists() and str(path).lower() in lathefile.profiles()
    if is_profile or path.resolve().parent == resources.LATHES.resolve():
        raise Refusal("bad_file", f"{path} is a profile; name a file of your own, like lathe.toml")
    if path.exists() and not path.is_file():
        raise Refusal("bad_file", f"{path} is not a file; name one, like lathe.toml")
    folder = path.resolve().parent
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise Refusal("bad_file", f"cannot write {path}; check the folder and its permissions")


def update(path: Path, lathe: Lathe) -> None:
    """Make the file at `path`, which is sound or absent, say what `lathe` does."""
    write(path, lathe, read_text(path) if path.exists() else None)


def write(path: Path, lathe: Lathe, old_text: str | None) -> None:
    """Whatever happens, the file is the old one or the new, in its own encoding and line ends."""
    parts.require_pins(lathe)
    text = render(lathe, old_text)
    read_back = lathefile.parse(text, path).lathe.values
    if read_back | {"name": lathe.values["name"]} != lathe.values:  # a name may get tidied
        raise Refusal("bad_file", f"{path} is laid out too oddly to rewrite; name a new file")
    old = path.read_bytes() if path.exists() else b""
    if b"\r" in old:
        text = text.replace("\n", "\r\n")
    try:
        data = text.encode(encoding_of(old))
    except UnicodeEncodeError:
        data = text.encode()
    if data != old:
        outfile.write(path, data)
