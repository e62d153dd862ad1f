"""An inch thread's name, taken apart. Apart from inch.py, so that the two take turns in RAM."""

from typing import TypeAlias

from els.exact import units
from els.exact.ratio import Ratio
from els.threads.naming import positive, spelt_size

_DIGITS = "0123456789"

# How the size is marked, the text without that, the size, and the threads per inch.
Parts: TypeAlias = tuple[str, str, Ratio | None, Ratio | None]


def take_apart(series: str, text: str) -> Parts:
    mark, text = _take_mark(_without_customs(series, text))
    size, tpi = _size_and_count(text)
    return mark, text, size, tpi


def with_a_space(body: str) -> tuple[list[str], bool]:
    """11/4 may be 1 1/4, as halves to 64ths are mixed so: each reading, and if a slash follows."""
    for at in range(len(body)):
        if body[at : at + 1] != "/":
            continue
        before, after = body[:at].rstrip(_DIGITS), body[at + 1 :].lstrip(_DIGITS)
        top, bottom = body[len(before) : at], int("0" + body[at + 1 : len(body) - len(after)])
        if bottom < 2 or 64 % bottom or int("0" + top) < bottom:
            continue
        sizes = [
            f"{top[:cut]}-{top[cut:]}/{bottom}"
            for cut in range(1, len(top))
            if top[cut] != "0" and int(top[cut:]) < bottom and int(top) % 2
        ]
        if sizes:
            sizes.append(spelt_size(Ratio(int(top), bottom)))
            return [before + size + after for size in sizes], "/" in after
    return [], False


def _without_customs(series: str, text: str) -> str:
    """What only one series is written with."""
    if series == "G":
        return text.rstrip("ab -")  # the tolerance class, as in G1/2A
    size, _, pitch = text.partition("x")
    if series == "Whit" and pitch.strip().startswith("1/"):  # the pitch, as in W21.8x1/14"
        return size + "x" + pitch.strip(' "inch')[2:]
    return "3/4" if series == "GHT" and not text else text


def _take_mark(text: str) -> tuple[str, str]:
    """Whether the size is marked as a screw number (#), inches (in) or mm, and the rest."""
    for mark in ("#", "no.", "no"):
        if text.startswith(mark):
            return "#", text[len(mark) :].strip()
    for mark in ('"', "inch", "in", "mm"):
        if mark in text and not text.endswith("mm"):  # that would be of the pitch
            return "mm" if mark == "mm" else "in", text.replace(mark, " ", 1).strip()
    return "", text


def _size_and_count(text: str) -> tuple[Ratio | None, Ratio | None]:
    counted = text.endswith("tpi")
    if counted:
        text = text[:-3].strip()
    elif _size(text) is not None:
        return _size(text), None
    # A dash also joins a mixed number (1-1/2-6, 2-4-1/2), so try each place until both halves read.
    for at, sign in enumerate(units.letters(text)):
        if sign in "-x*" or (sign == " " and "/" in text[:at]):
            size, tpi = _size(text[:at]), positive(text[at + 1 :])
            if size is not None and tpi is not None and tpi >= 1:
                return size, tpi
    return None, None


def _size(text: str) -> Ratio | None:
    return Ratio(0) if text.strip() == "0" else positive(text)
