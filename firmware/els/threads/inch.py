"""The series counted in threads per inch: Unified, Whitworth, cycle, pipe threads and Acme."""

from els.errors import Message, Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.tables import messages as m
from els.threads import tables
from els.threads.inch_sizes import Parts
from els.threads.naming import ambiguous, head_of, sized, spelt_size, unlisted
from els.threads.thread import LONGEST_LEAD_MM, Thread, spelt

# A series that heads a group lends the others its table.
_TABLES = (
    "| G R Rp | NPT NPTF NPS NPSM NPSF NPSH | UNC UNJC | UNF UNJF | UNEF UNJEF | Acme StubAcme |"
)
# One that heads a group here is their form, which is cut at any size and count. The rest are pipes,
# sized by the bore, so that the size is not the thread's diameter.
_FORMS = (
    "| UN UNC UNF UNEF | UNJ UNJC UNJF UNJEF | Whit BSW BSF | ME | BSB | BSCy | Acme | StubAcme |"
)
_ALSO_IN_MM = ("Whit", "BSCy")  # gas bottles and lenses; bottom brackets
_LAST_NUMBER, _LAST_WHITWORTH_IN, _COARSEST_METRIC_MM = 14, 6, 8
_LEAST_PITCHES = 4  # in any screw's diameter


def read(series: str, parts: Parts, typed: str) -> Thread | None:
    """`1/4-20`, `#10-32`, `1 1/2 x 8 tpi`, or with a series a size alone. With none, Unified."""
    mark, text, size, tpi = parts
    form = head_of(_FORMS, series)
    if (
        size is None
        or (mark == "#" and not (_is_screw_number(size) and _is_unified(series)))
        or (mark == "mm" and not (tpi and form in _ALSO_IN_MM))
    ):
        if not series and mark != "#":
            return None
        raise Refusal(m.BAD_INCH_SIZE, typed)
    if not mark:
        is_inches = (series and not form) or ("/" in text and size.denominator > 1)
        mark = "in" if is_inches else _usual_mark(form, size, tpi)
    if tpi is None:
        key = f"#{size}" if mark == "#" else spelt(size) if series == "PG" else spelt_size(size)
        _refuse_a_slash_for_a_dash(series, text)
        if not series:
            _refuse_size_alone(key, text, size)
            return None
        series = "BSW" if series == "Whit" else series
        tpi = _listed_count(series, key)
    elif not mark:
        return _of_unknown_size(series, form, text, size, tpi, typed)
    return _thread(series, form, mark, size, tpi)


def screws(key: str) -> list[str]:
    """The names of the common threads of that size."""
    return [
        _name(series, key, count)
        for series in "UNC UNF BSW BSF G NPT Acme UNEF".split()  # noqa: SIM905 (less RAM)
        for count in tables.listed(series, key)
    ]


def _thread(series: str, form: str, mark: str, size: Ratio, tpi: Ratio) -> Thread:
    count = spelt(tpi)
    key = spelt(size) if series == "PG" else spelt_size(size)
    diameter_mm = size * units.MM_PER_INCH
    if mark == "#":
        key, diameter_mm = "#" + key, _screw_inches(size) * units.MM_PER_INCH
    elif mark == "mm":
        key, diameter_mm = spelt(size) + mark, size
    is_pipe = series and not form
    marked = key + "in" if mark == "in" != _usual_mark(form, size, tpi) and not is_pipe else key
    if series != form:
        table = head_of(_TABLES, series) or series
        counts = tables.listed(table, key)
        if count in counts:
            marked = key
        # Drawings call many a special thread by the nearest series; 1-14 was the fine one once.
        elif form and (not counts or table == "UNEF" or (table, key, count) == ("UNF", "1", "14")):
            series = form
        else:
            usual = spelt(_listed_count(series, key))
            can_be = form and _suits_mm(diameter_mm, tpi)
            other = Message(m.OR_ANOTHER, _name(form, marked, count)) if can_be else ""
            raise Refusal(
                m.WRONG_COUNT, key, series, usual, count, _name(series, key, usual), other
            )
    return sized(
        _name(series, marked, count),
        series or "UN",
        units.MM_PER_INCH / tpi,
        None if is_pipe else diameter_mm,
    )


def _is_screw_number(size: Ratio) -> bool:
    return size.denominator == 1 and size <= _LAST_NUMBER


def _screw_inches(number: Ratio) -> Ratio:
    return (number * 13 + 60) / 1000


def _is_unified(series: str) -> bool:
    return series[:2] in ("", "UN")


def _usual_mark(form: str, size: Ratio, tpi: Ratio | None) -> str:
    """Is an unmarked 4 a #4 screw, or four inches? Empty where it might well be metric."""
    if _is_unified(form) and _is_screw_number(size):
        if tpi is None:  # the inch sizes end at 4
            return "#" if form and not 1 <= size.numerator <= 4 else "in"
        if _screw_inches(size) * tpi >= _LEAST_PITCHES:
            return "#"
    if tpi is None:
        return "in"
    if form in _ALSO_IN_MM and size > _LAST_WHITWORTH_IN and _suits_mm(size, tpi):
        return "mm"
    pitches = tables.listed("M", str(size)) + tables.listed("MF", str(size))
    return "" if size > _LAST_NUMBER or (spelt(tpi) in pitches and "Acme" not in form) else "in"


def _suits_mm(size: Ratio, tpi: Ratio) -> bool:
    return size * tpi >= units.MM_PER_INCH * _LEAST_PITCHES


def _name(series: str, key: str, tpi: str) -> str:
    if series in ("G", "R", "Rp", "PG"):
        return series + key
    if series in ("BSW", "BSF", "GHT") or series.startswith("NP"):
        return key + series
    return f"{key}-{tpi}{series}"


def _listed_count(series: str, key: str) -> Ratio:
    table, form = head_of(_TABLES, series) or series, head_of(_FORMS, series)
    counts = tables.listed(table, key)
    if len(counts) == 1:
        return units.number(counts[0])
    if counts:
        raise ambiguous(f"{key} {series}", [_name(series, key, count) for count in counts])
    if tables.listed(table, "#" + key):
        raise ambiguous(f"{key} {series}", [f"#{key} {series}"])
    if not tables.entries(table):
        raise Refusal(m.FORM_LACKS_COUNT, key, form)
    raise unlisted(key, table, Message(m.OR_ADD_COUNT, key, form) if form else "")


def _of_unknown_size(
    series: str, form: str, text: str, size: Ratio, tpi: Ratio, typed: str
) -> Thread:
    """`20-8 Acme` is seldom 20 in across, but its pitch is plain. That of `10x1.5` is not."""
    figure, count = spelt(size), spelt(tpi)
    if tpi * _LEAST_PITCHES <= size and tpi <= _COARSEST_METRIC_MM:
        if text.endswith("tpi"):
            return _thread(series, form, "in", size, tpi)
        metric = count + "mm" if form else f"M{figure}x{count}"
        raise ambiguous(typed, [metric, f"{figure}in-{count}{form}"])
    thread = _thread(series, form, "", size, tpi)
    thread.diameter_mm = None
    thread.note = Message(m.DIAMETER_UNKNOWN, count, figure)
    return thread


def _refuse_a_slash_for_a_dash(series: str, text: str) -> None:
    """`10/32` is a #10-32 screw, far more often than 5/16 in."""
    number, _, count = text.partition("/")
    key = "#" + number
    if _is_unified(series) and count in tables.listed("UNC", key) + tables.listed("UNF", key):
        raise ambiguous(text, [key + "-" + count + head_of(_FORMS, series)])


def _refuse_size_alone(key: str, text: str, size: Ratio) -> None:
    """Returns for a bare number that is no likely size, which the caller refuses as a pitch."""
    readings = screws(key)
    if key.startswith("#"):
        if readings:
            raise ambiguous(key, readings)
        raise Refusal(m.NUMBER_LACKS_COUNT, key)
    if readings and "/" in text:
        count = [text + "tpi"] if size * LONGEST_LEAD_MM >= units.MM_PER_INCH else []
        raise ambiguous(text, [text + "mm"] + count + readings).named("no_unit")
