"""Turns down text that no file of ours resembles, before a TOML parser meets it.

The parsers take time and memory as the square of a key's parts, or of a table's keys, and they
recurse into what is nested. This is one pass, which knows only where strings and comments lie.
"""

import re
from pathlib import Path

from els.errors import Refusal

_LONGEST_TEXT = 100_000
_MOST_KEY_PARTS = _DEEPEST = 8  # ours need three of each at most
_TOKENS = re.compile(
    r'''"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|"(?:\\.|[^"\\\n])*"?'''
    r"""|'{3}.*?(?:'{3,5}|\Z)|'[^'\n]*'?"""
    r"|#[^\n]*|[][{}=,.\n]",
    re.DOTALL,
)


def check(text: str, path: Path, kind: str, most_entries: int) -> None:
    if len(text) > _LONGEST_TEXT:
        raise Refusal("bad_file", f"{path} is far too long for a {kind} file; check the path")
    dots = depth = entries = 0
    for token in _TOKENS.finditer(text):
        mark = token[0][0]
        if mark in "\"'#":
            continue
        dots = dots + 1 if mark == "." else 0
        depth = max(0, depth + (mark in "[{") - (mark in "]}"))
        entries += mark in "[{="
        if dots >= _MOST_KEY_PARTS:
            wrong = (
                "this has too many dots for a key; write one like motor.max_rpm, and text in quotes"
            )
        elif depth > _DEEPEST:
            wrong = 'brackets are nested too deeply; write each line as key = "value" or [section]'
        elif entries > most_entries:
            wrong = f"there are far more keys and tables than a {kind} file has; check the path"
        else:
            continue
        number = text.count("\n", 0, token.start()) + 1
        raise Refusal("bad_file", f"{path}:{number}: {wrong}")
