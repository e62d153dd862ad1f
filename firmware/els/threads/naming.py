"""What the readers of designations share: how they take a number, and how they say no."""

from els.errors import Message, Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.tables import messages as m
from els.threads import tables
from els.threads.thread import Thread, spelt


def head_of(groups: str, word: str) -> str:
    """The first word of the group that has `word`, in any case. Groups are `| A b c | D e |`."""
    at = groups.lower().find(" " + word.lower() + " ")
    return "" if at < 0 else groups[groups.rfind("|", 0, at) + 1 :].split(None, 1)[0]


def positive(text: str) -> Ratio | None:
    try:
        value = units.number(text)
    except Refusal:
        return None
    return value if value > 0 else None


def spelt_size(size: Ratio) -> str:
    if size.denominator == 1 or 64 % size.denominator or size > 99:
        return spelt(size)
    whole = size.floor()
    return (f"{whole}-" if whole else "") + str(size - whole)


def sized(name: str, series: str, pitch_mm: Ratio, diameter_mm: Ratio | None) -> Thread:
    if diameter_mm is not None and pitch_mm * 2 >= diameter_mm:
        # Most often a bolt's length (M8x30), or a lead (Tr8x8), typed where the pitch belongs.
        raise Refusal(m.PITCH_TOO_LARGE, name)
    thread = Thread(name, pitch_mm)
    thread.series = series
    thread.diameter_mm = diameter_mm
    return thread


def ambiguous(typed: str, readings: list[str]) -> Refusal:
    if len(readings) == 1:
        return Refusal(m.ONE_READING, typed, readings[0])
    return Refusal(m.SEVERAL_READINGS, typed, ", ".join(readings[:-1]), readings[-1])


def unlisted(typed: str, series: str, remedy: Message | str) -> Refusal:
    """`remedy` names no pitch: any would be a guess, and the wrong one for most threads."""
    known = tables.sizes(series)
    return Refusal(m.UNLISTED, typed, series, known[0], known[-1], remedy)
