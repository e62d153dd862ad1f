"""Figures as people type them, and as they like to read them."""

import contextlib
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction

from els.errors import Refusal
from els.exact import units
from els_text import symbols
from els_text.exact import fraction

MM_PER_INCH = fraction(units.MM_PER_INCH)
MOST_TEETH = 1000  # of a wheel in a train; three such multiply within 32 bits


@contextlib.contextmanager
def blaming(what: str) -> Iterator[None]:
    """A refusal in the block is headed by the flag or the key that it is about."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal(refusal.name, f"{what}: {refusal.sentence}") from None


def number(text: str, what: str, unit: str = "") -> Fraction:
    """A number, with or without its `unit` after it."""
    with blaming(what):
        return fraction(units.number(text.strip().lower().removesuffix(unit), text))


def positive(text: str, what: str, unit: str = "") -> Fraction:
    value = number(text, what, unit)
    if value <= 0:
        raise Refusal("bad_value", f"{what} cannot be {text.strip()}; give a number above zero")
    return value


def teeth(text: str, what: str = "a wheel's teeth") -> int:
    return units.whole_number(text, what, 1, MOST_TEETH)


def short(value: float | Fraction) -> str:
    """Six significant figures, with no trailing zeros."""
    return f"{float(value):.6g}"


def in_unit(length_mm: float, unit: str, places: int = 3) -> str:
    """With so many `places` in millimetres, and one more in inches."""
    if unit == "in":
        return f"{length_mm / MM_PER_INCH:.{places + 1}f} in"
    return f"{length_mm:.{places}f} mm"


def signed_ppm(error_ppm: float) -> str:
    """One decimal, or as many as it takes for an error not to read as none."""
    return f"{error_ppm:+.1f}" if abs(error_ppm) >= 1 else f"{error_ppm:+.2g}"


def table(rows: Sequence[Sequence[str]], align: str) -> str:
    """Rows in columns. `align` has a < or a > for each column."""
    rows = [[symbols.spelt_for(sys.stdout.encoding, cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)
        ).rstrip()
        for row in rows
    )
