"""Lengths in the board's chosen units, and text that fits the terminal."""

import shutil
import textwrap
from decimal import ROUND_HALF_UP, Decimal

Pairs = dict[str, str]

_MOST_COLUMNS, _LEAST_COLUMNS = 80, 20
_PLACES = {"mm": Decimal("0.001"), "in": Decimal("0.0001")}
_READOUTS = ("position", "from", "to", "limit_left", "limit_right", "run_in", "run_out", "return")
_READOUTS_ACROSS = ("diameter", "depth", "deeper", "offset")  # however their keys begin


def columns() -> int:
    return max(_LEAST_COLUMNS, min(shutil.get_terminal_size().columns, _MOST_COLUMNS))


def wrapped(text: str, first: str = "", indent: str = "  ") -> str:
    """`first` goes before the first row, and `indent` before the others."""
    return textwrap.fill(
        text, columns(), initial_indent=first, subsequent_indent=indent, break_on_hyphens=False
    )


def length(pairs: Pairs, stem: str) -> str:
    """The board gives an `_in` twin only while inches are chosen."""
    unit = "in" if f"{stem}_in" in pairs else "mm"
    value = pairs[f"{stem}_{unit}"]
    return value if value.isalpha() else f"{value} {unit}"


def rounded(pairs: Pairs) -> Pairs:
    """Places and depths, to a readout's fixed digits. A pitch or a click stays exact."""
    shown = dict(pairs)
    for key, value in pairs.items():
        stem, _, unit = key.rpartition("_")
        is_readout = stem in _READOUTS or stem.endswith(_READOUTS_ACROSS)
        if is_readout and unit in _PLACES and not value.isalpha():
            shown[key] = str(Decimal(value).quantize(_PLACES[unit], ROUND_HALF_UP) + 0)  # no -0
    return shown


def spelt_time(duration_s: float) -> str:
    minutes, seconds = divmod(max(1, round(duration_s)), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
