"""The reader's arithmetic: whole numbers, as exact as fractions and several times faster.

A *number* is what a word says, times ONE. A *length* is millimetres, times MM. MM is a hundred
times ONE, so that any number is a whole length, even as a diameter in inches.
"""

from fractions import Fraction
from typing import NamedTuple

MOST_DIGITS = 24
ONE: int = 10**MOST_DIGITS
MM = 100 * ONE

Point = tuple[int, int]  # lengths: Z and radius


class Unit(NamedTuple):
    name: str
    scale: int  # from a number to a length
    decimals: int  # of a figure that we suggest

    @property
    def last_decimal(self) -> int:
        """As a length."""
        return int(self.scale * ONE // 10**self.decimals)

    def typed(self, length: float) -> str:
        """The length as a file in this unit would give it."""
        rounded = round(length / (self.scale * ONE), self.decimals) + 0.0  # never -0
        return f"{rounded:.{self.decimals}f}".rstrip("0").rstrip(".")


MILLIMETRE = Unit("mm", 100, 4)
INCH = Unit("in", 2540, 5)


def in_mm(length: int) -> Fraction:
    return Fraction(length, MM)
