"""The bridge from the firmware's fractions to the standard library's."""

from fractions import Fraction

from els.exact.ratio import Ratio


def fraction(ratio: Ratio) -> Fraction:
    return Fraction(ratio.numerator, ratio.denominator)
