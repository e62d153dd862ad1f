"""Numbers and quantities as people type them, read exactly."""

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.tables import messages as m

MM_PER_INCH = Ratio(127, 5)
ONE = Ratio(1)

LENGTH_MM = {"mm": ONE, "in": MM_PER_INCH, "um": Ratio(1, 1000), "thou": MM_PER_INCH / 1000}
TIME_NS = {"us": Ratio(1000), "ns": ONE, "ms": Ratio(10**6), "s": Ratio(10**9)}
SPEED_MM_MIN = {"mm/min": ONE, "mm/s": Ratio(60), "ipm": MM_PER_INCH, "in/s": MM_PER_INCH * 60}
ACCELERATION_MM_S2 = {"mm/s2": ONE, "in/s2": MM_PER_INCH, "m/s2": Ratio(1000)}

# Each a sign, and then its ASCII. After the fractions: a fraction slash, micro, Greek mu; and after
# the square: a minus, an en dash, a double prime, a closing quote. One text spares RAM.
_SPELLINGS = (
    "½ 1/2|¼ 1/4|¾ 3/4|⅛ 1/8|⅜ 3/8|⅝ 5/8|⅞ 7/8|\u2044/|\u00b5u|\u03bcu|×x|²2"
    '|\u2212-|\u2013-|\u2033"|\u201d"'
)
# CPython splits words at these, and MicroPython does not.
_RARE_SPACES = (
    "\x1c\x1d\x1e\x1f\x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"
    "\u2028\u2029\u202f\u205f\u3000\ufeff"
)
_UNIT_ALIASES = {'"': "in", "inch": "in", "inches": "in", "sec": "s", "in/min": "ipm"}
_LONGEST_NUMBER = 24


def tidy(text: str) -> str:
    """Lower case, single spaces, and ASCII for the signs that keyboards and editors offer."""
    if not _is_plain(text):
        for spelling in _SPELLINGS.split("|"):
            text = text.replace(spelling[:1], spelling[1:])
    return " ".join(plain_spaces(text).replace("^2", "2").lower().split())


def plain_spaces(text: str) -> str:
    if not _is_plain(text):
        for space in letters(_RARE_SPACES):
            text = text.replace(space, " ")
    return text


def _is_plain(text: str) -> bool:
    data = text.encode("utf-8", "replace")
    return not text or 32 <= min(data) <= max(data) < 127


def letters(text: str) -> list[str]:
    """MicroPython keeps for ever each letter that is got by an index or a loop, but not a slice."""
    return [text[at : at + 1] for at in range(len(text))]


def is_digits(text: str) -> bool:
    # str.isdigit would also take digits of other scripts under CPython.
    return bool(text) and not text.strip("0123456789")


def number(text: str, typed: str = "") -> Ratio:
    """`3`, `-1.5`, `1,5`, `.05`, `3/8`, `4 1/2` or `4-1/2`.

    Where `text` is a tidied piece of what was `typed`, a refusal quotes the latter.
    """
    body = tidy(text)
    sign = -1 if body.startswith("-") else 1
    if body[:1] in ("+", "-"):
        body = body[1:].lstrip()
    if len(body) <= _LONGEST_NUMBER:
        value = _fraction(body) if "/" in body else _decimal(body)
        if value is not None:
            return value * sign
    raise Refusal(m.BAD_NUMBER, (typed or text).strip())


def _fraction(body: str) -> Ratio | None:
    top, _, bottom = body.partition("/")
    whole, gap, top = top.strip().replace("-", " ").rpartition(" ")
    whole, bottom = whole.strip() if gap else "0", bottom.strip()
    if not (is_digits(whole) and is_digits(top) and is_digits(bottom) and int(bottom)):
        return None
    part = Ratio(int(top), int(bottom))
    return None if gap and part >= 1 else part + int(whole)


def _decimal(body: str) -> Ratio | None:
    whole, _, part = body.replace(",", ".").partition(".")
    if not is_digits(whole + part):
        return None
    return Ratio(int(whole + part), 10 ** len(part))


def whole_number(text: str, what: str, least: int, most: int) -> int:
    body = text.strip()
    if is_digits(body) and len(body) <= _LONGEST_NUMBER and least <= int(body) <= most:
        return int(body)
    raise Refusal(m.BAD_WHOLE_NUMBER, what, body, least, most)


def split_unit(text: str) -> tuple[str, str]:
    """`4 1/2 TPI` gives `4 1/2` and `tpi`. Either may be empty."""
    body = tidy(text)
    unit = body.lstrip("0123456789.,/+- ")
    digits = body[: len(body) - len(unit)].strip()
    unit = unit.replace(" ", "")
    return digits, _UNIT_ALIASES.get(unit, unit)


def quantity(text: str, units: dict[str, Ratio]) -> Ratio:
    """A number with one of `units`, in the unit that the table is named for."""
    digits, unit = split_unit(text)
    value, text = number(digits, text), text.strip()
    if unit in units:
        return value * units[unit]
    known = ", ".join(sorted(units))
    if unit:
        raise Refusal(m.BAD_UNIT, text, known)
    if not value:
        return value  # nothing is the same in every unit
    raise Refusal(m.NO_UNIT, text, known)


def length_mm(text: str) -> Ratio:
    return quantity(text, LENGTH_MM)


def time_ns(text: str) -> Ratio:
    return quantity(text, TIME_NS)


def acceleration_mm_s2(text: str) -> Ratio:
    return quantity(text, ACCELERATION_MM_S2)


def pitch_mm(text: str) -> Ratio:
    """A length, or threads per inch. Always above zero."""
    digits, unit = split_unit(text)
    value, text = number(digits, text), text.strip()
    if value <= 0:
        raise Refusal(m.PITCH_NOT_POSITIVE, text)
    if not unit:
        raise Refusal(m.PITCH_LACKS_UNIT, text)
    if unit == "tpi":
        return MM_PER_INCH / value
    if unit not in LENGTH_MM:
        raise Refusal(m.BAD_PITCH_UNIT, text)
    return value * LENGTH_MM[unit]


def canonical(text: str) -> str:
    """The same quantity in its own unit, with no space: `4 1/2 TPI` gives `4.5tpi`."""
    digits, unit = split_unit(text)
    shortest = number(digits, text).exact()
    if len(shortest) > _LONGEST_NUMBER:  # it could not be read back
        raise Refusal(m.TOO_MANY_DIGITS, text.strip())
    return shortest + unit


def escape(text: str) -> str:
    """Free text as one console value: URL-style, so with no space and no stop byte."""
    return "".join(
        chr(byte) if 33 < byte < 127 and byte not in (37, 61) else f"%{byte:02X}"
        for byte in text.encode()
    )


def unescape(text: str) -> str:
    """Undo `escape`. A % that begins no escape stands for itself."""
    pieces = text.split("%")
    data = pieces[0].encode()
    for piece in pieces[1:]:
        if len(piece) >= 2 and not piece[:2].lower().strip("0123456789abcdef"):
            data += bytes((int(piece[:2], 16),)) + piece[2:].encode()
        else:
            data += b"%" + piece.encode()
    try:
        return data.decode()
    except UnicodeError:
        return text
