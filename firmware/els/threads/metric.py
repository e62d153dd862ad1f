"""The series whose pitch is in millimetres: ISO metric, trapezoidal and BA."""

from els.errors import Message, Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.tables import messages as m
from els.threads import tables
from els.threads.naming import ambiguous, positive, sized, unlisted
from els.threads.thread import MOST_STARTS, Thread, spelt


def read(series: str, text: str, typed: str) -> Thread:
    """What follows M, MF, MJ or Tr: `8`, `8 fine`, `8x1`, `39x26tpi`, `20x8(P4)`, `16xPh3P1.5`."""
    prefix = "M" if series == "MF" else series
    tables = ("M", "MF") if series == "M" else (series,)
    for word, table in (("fine", "MF"), ("coarse", "M")):
        if prefix == "M" and text.endswith(word):
            text, tables = text[: -len(word)], (table,)
    text = text.replace("mm", "").replace("*", "x")
    size_text, by, pitch_text = text.partition("x" if "x" in text else "-")
    diameter_mm = _figure(size_text, prefix, typed)
    size = spelt(diameter_mm)
    # The name holds no lead, so that it stays true when the number of starts is changed.
    name, starts = prefix + size, 1
    if pitch_text[-3:] == "tpi" or pitch_text[-1:] == '"':  # or the pitch, as in M39x1/26"
        tpi = _figure(pitch_text.rstrip('tpi"'), prefix, typed)
        tpi = tpi if pitch_text.endswith("tpi") else units.ONE / tpi
        return sized(f"{name}x{spelt(tpi)}tpi", prefix, units.MM_PER_INCH / tpi, diameter_mm)
    if by:
        pitch_mm, starts = _pitch_and_starts(pitch_text, prefix, typed)
    else:
        pitch_mm = _listed_pitch(prefix, size, tables)
    if by or pitch_mm not in _pitches("M", size) or prefix != "M":
        name += "x" + spelt(pitch_mm)
    return sized(name, prefix, pitch_mm, diameter_mm).cut_as(starts, False)


def read_ba(text: str, typed: str) -> Thread:
    size = text.replace("no", "").strip(" #.")
    pitches = _pitches("BA", size) if units.is_digits(size) else []
    if not pitches:
        raise unlisted(f"'{typed}'", "BA", Message(m.OR_PITCH_ALONE))
    return sized(size + "BA", "BA", pitches[0], None)


def _pitches(table: str, size: str) -> list[Ratio]:
    return [units.number(pitch) for pitch in tables.listed(table, size)]


def _listed_pitch(prefix: str, size: str, tables: tuple[str, ...]) -> Ratio:
    for table in tables:
        pitches = _pitches(table, size)
        # M35 alone says "coarse", and has no such pitch: even its one fine pitch is a guess.
        if len(pitches) == 1 and table == tables[0]:
            return pitches[0]
        if pitches:
            raise ambiguous(prefix + size, [f"{prefix}{size}x{spelt(p)}" for p in pitches])
    if prefix == "MJ":
        raise Refusal(m.MJ_LACKS_PITCH, size)
    raise unlisted(prefix + size, tables[0], Message(m.OR_ADD_PITCH, prefix + size))


def _pitch_and_starts(text: str, prefix: str, typed: str) -> tuple[Ratio, int]:
    text = text.strip()
    if text.startswith("ph"):
        text = text[2:]
    lead_text, _, pitch_text = text.replace("(", " ").replace(")", " ").partition("p")
    if not (lead_text.strip() and pitch_text.strip()):  # 1.5, P1.5 or 1.5P
        return _figure(lead_text + pitch_text, prefix, typed), 1
    lead_mm = _figure(lead_text.rstrip(" -"), prefix, typed)
    pitch_mm = _figure(pitch_text, prefix, typed)
    starts = lead_mm / pitch_mm
    if starts.denominator != 1 or starts > MOST_STARTS:
        raise Refusal(m.LEAD_NOT_WHOLE, lead_mm.exact(), MOST_STARTS, pitch_mm.exact())
    return pitch_mm, starts.numerator


def _figure(text: str, prefix: str, typed: str) -> Ratio:
    value = positive(text)
    if value is None:
        like = ("Tr20x4", "Tr20x8(P4)") if prefix == "Tr" else ("M10", "M10x1.25")
        raise Refusal(m.BAD_METRIC_SIZE, typed, *like)
    return value
