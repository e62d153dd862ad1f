"""The series counted in threads per inch: Unified, Whitworth, pipe threads and Acme."""

from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.threads import tables
from els.threads.naming import ambiguous, positive, sized, unlisted
from els.threads.thread import Thread, spelt

_TABLES = ("UNC", "UNF", "BSW", "BSF", "G", "NPT", "Acme")
_UNIFIED = ("", "UN", "UNC", "UNF")  # a size and a count with no series are taken as Unified
_ANY_COUNT = ("", "UN", "Whit", "Acme")  # forms, which are cut at any count
_PIPES = ("G", "R", "NPT")  # sized by the bore, so the size is not the thread's diameter
_LAST_NUMBER = 14


def read(series: str, text: str) -> "Thread | None":
    """`1/4-20`, `#10-32`, `1 1/2 x 8 tpi`, or with a series a size alone."""
    if series == "G":
        text = text.rstrip("ab")  # the tolerance class, as in G1/2A
    mark, text = _take_mark(text)
    size, tpi = _size_and_count(text)
    if size is None or (mark == "#" and not (_is_screw_number(size) and series in _UNIFIED)):
        if not series and mark != "#":
            return None
        raise Refusal(
            "bad_number", f"'{text}' is not a size here; type one like #10-32, 1/2 BSW or G1/4"
        )
    if not mark and series in _UNIFIED and _reads_as_number(size, tpi, series):
        mark = "#"
    key = f"#{size}" if mark == "#" else _inches(size)
    if tpi is None and series == "UN":  # UNEF and UNS too, which have no table here
        raise Refusal("ambiguous", f"{key} needs its threads per inch; type it like {key}-32 UN")
    if tpi is None and not series:
        _refuse_size_alone(key, text)
        return None
    if tpi is None and series == "Whit":
        series = "BSW"
    if tpi is None or series not in _ANY_COUNT:
        tpi = _listed_count(series, key, tpi)
    if mark == "in" and series in ("", "UN") and _reads_as_number(size, tpi, series):
        key += "in"
    diameter_mm = (_screw_inches(size) if mark == "#" else size) * units.MM_PER_INCH
    return sized(
        _name(series, key, spelt(tpi)),
        series or "UN",
        units.MM_PER_INCH / tpi,
        None if series in _PIPES else diameter_mm,
    )


def _take_mark(text: str) -> "tuple[str, str]":
    """Whether the size is marked as a screw number (#) or as inches (in), and the rest."""
    for mark in ("#", "no.", "no"):
        if text.startswith(mark):
            return "#", text[len(mark) :].strip()
    for mark in ('"', "inch", "in"):
        if mark in text:
            return "in", text.replace(mark, " ", 1).strip()
    return "", text


def _size_and_count(text: str) -> "tuple[Ratio | None, Ratio | None]":
    counted = text.endswith("tpi")
    if counted:
        text = text[:-3].strip()
    elif _size(text) is not None:
        return _size(text), None
    # A dash also joins a mixed number (1-1/2-6, 2-4-1/2), so try each place until both halves read.
    for at, sign in enumerate(text):
        if sign in "-x*" or (sign == " " and "/" in text[:at]):
            size, tpi = _size(text[:at]), positive(text[at + 1 :])
            if size is not None and tpi is not None and tpi >= 1:
                return size, tpi
    return None, None


def _size(text: str) -> "Ratio | None":
    return Ratio(0) if text.strip() == "0" else positive(text)


def _is_screw_number(size: Ratio) -> bool:
    return size.denominator == 1 and size <= _LAST_NUMBER


def _screw_inches(number: Ratio) -> Ratio:
    return (number * 13 + 60) / 1000


def _reads_as_number(size: Ratio, tpi: "Ratio | None", series: str) -> bool:
    """Is an unmarked 4 a #4 screw, or four inches?"""
    if not _is_screw_number(size):
        return False
    if tpi is None:
        return bool(series) and not 1 <= size.numerator <= 4  # the inch sizes end at 4
    return _screw_inches(size) * tpi >= 4  # no screw's pitch is over a quarter of its diameter


def _inches(size: Ratio) -> str:
    if size.denominator == 1 or 64 % size.denominator or size > 99:
        return spelt(size)
    whole = size.floor()
    return (f"{whole}-" if whole else "") + str(size - whole)


def _name(series: str, key: str, tpi: str) -> str:
    if series in ("G", "R"):
        return series + key
    if series in ("BSW", "BSF", "NPT"):
        return key + series
    return f"{key}-{tpi}{series}"


def _listed_count(series: str, key: str, typed: "Ratio | None") -> Ratio:
    table = "G" if series == "R" else series  # the tapered pipe threads have the same counts
    counts = tables.listed(table, key)
    if not counts:
        if tables.listed(series, "#" + key):
            raise ambiguous(f"{key} {series}", [f"#{key} {series}"])
        raise unlisted(key, table, "give the pitch alone, like 12tpi")
    tpi = units.number(counts[0])
    if typed is not None and typed != tpi:
        raise Refusal(
            "bad_pitch",
            f"{key} {series} has {counts[0]} tpi, not {typed.exact()}; "
            + f"type {_name(series, key, counts[0])}, or {typed.exact()}tpi",
        )
    return tpi


def _refuse_size_alone(key: str, text: str) -> None:
    """Returns for a bare number that is no likely size, which the caller refuses as a pitch."""
    readings = [
        _name(table, key, count) for table in _TABLES for count in tables.listed(table, key)
    ]
    if key.startswith("#"):
        if readings:
            raise ambiguous(key, readings)
        raise Refusal("unknown_thread", f"{key} needs its threads per inch, as in {key}-20")
    if readings and "/" in text:
        raise ambiguous(text, [text + "mm", text + "tpi"] + readings, "no_unit")
