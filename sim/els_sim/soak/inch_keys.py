"""In inches, every `_mm` key has an `_in` key that agrees with it. In millimetres none has."""

from fractions import Fraction

_MM_PER_INCH = Fraction(254, 10)
_ROUNDING_IN = Fraction(1, 200_000)  # half of the fifth place


def first_mismatch(said: dict[str, str], inches: bool) -> str | None:
    """The first key whose `_in` key is wrong."""
    for key, text in said.items():
        if key.endswith("_mm"):
            text_in = said.get(key.removesuffix("mm") + "in")
            if not (_agree(text, text_in) if inches else text_in is None):
                return key
    return None


def _agree(text_mm: str, text_in: str | None) -> bool:
    if text_in is None or text_mm.isalpha() or text_in.isalpha():
        return text_mm == text_in
    return abs(Fraction(text_mm) / _MM_PER_INCH - Fraction(text_in)) <= _ROUNDING_IN
