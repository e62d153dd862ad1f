"""Thread designations as people type them: which series a text names, and which reader takes it."""

from els.errors import Message, Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.tables import messages as m
from els.threads.naming import ambiguous, spelt_size
from els.threads.thread import Thread, plain_name

_OFFER_NO_NAME = (
    m.PITCH_NOT_POSITIVE,
    m.WORM_NOT_POSITIVE,
    m.PITCH_TOO_LARGE,
    m.UNLISTED,
    m.BEYOND_A_LATHE,
    m.ROUND_IT,
)


def read(body: str, options: str, typed: str) -> Thread:
    """The right-hand thread that plain text names. `options` followed it: ` lh starts 2`."""
    typed = " ".join(units.plain_spaces(typed).split())
    try:
        if "/" in body and not body.endswith("mm"):
            _refuse_a_lost_space(body, typed)
        return _read(body, typed)
    except Refusal as refusal:
        if options and refusal.message.number not in _OFFER_NO_NAME:
            # Without them, the name that it offers would be another thread.
            whole = refusal.message
            raise Refusal(m.ADD_OPTIONS, whole, whole, options).named(refusal.name)
        raise


def _read(body: str, typed: str) -> Thread:
    try:
        pitch_mm = units.pitch_mm(body)
    except Refusal as refusal:
        thread = _read_name(body, typed)
        if thread:
            return thread
        if refusal.name in ("no_unit", "bad_pitch"):
            raise refusal
        raise Refusal(m.NOT_A_THREAD, typed).named(refusal.name)
    thread = Thread(plain_name(body), pitch_mm)
    if thread.name.endswith("in") and ("/" in body or '"' in body):  # as a size is written
        from els.threads import inch

        size = spelt_size(pitch_mm / units.MM_PER_INCH)
        screws = inch.screws(size)
        if screws:
            thread.note = Message(m.SIZE_AS_PITCH, pitch_mm.decimal(4), size, screws[0])
    return thread


def _read_name(body: str, typed: str) -> Thread | None:
    """The readers get tidied pieces of the name, so a refusal quotes `typed` instead."""
    words = body.split()
    is_worm = "worm" in words
    series, rest = _series_and_size(" ".join([w for w in words if w != "worm"]))
    if is_worm or series in ("mod", "DP"):
        from els.threads import worms

        return worms.read(series, rest, typed)
    if series in ("M", "MF", "MJ", "Tr", "BA"):
        from els.threads import metric  # only the one, to spare RAM

        if series == "BA":
            return metric.read_ba(rest, typed)
        return metric.read(series, rest.lstrip("-"), typed)
    parts = _inch_parts(series, rest.lstrip("-") if series else rest)
    from els.threads import inch

    return inch.read(series, parts, typed)


def _inch_parts(series: str, text: str) -> tuple[str, str, Ratio | None, Ratio | None]:
    from els.threads import inch_sizes  # here, so that it can go before the reader comes

    return inch_sizes.take_apart(series, text)


def _refuse_a_lost_space(body: str, typed: str) -> None:
    texts, has_another_slash = _with_a_space(body)
    if texts:
        raise ambiguous(typed, ([] if has_another_slash else _names(texts)) or texts)


def _with_a_space(body: str) -> tuple[list[str], bool]:
    from els.threads import inch_sizes

    return inch_sizes.with_a_space(body)


def _names(texts: list[str]) -> list[str]:
    """Of those that are threads."""
    names = []
    for text in texts:
        try:
            names.append(_read(text, text).name)
        except Refusal:
            continue
    return names


def _series_and_size(text: str) -> tuple[str, str]:
    from els.threads import series_names  # here, so that it can go before a reader comes

    return series_names.take(text)
