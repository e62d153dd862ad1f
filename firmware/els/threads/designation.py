"""Thread designations as people type them: which series a text names, and which reader takes it."""

from els.errors import Message, Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.tables import messages as m
from els.threads.naming import ambiguous, spelt_size
from els.threads.thread import Thread, plain_name, spelt

# No fraction with a denominator below 16604 is nearer to pi, and its terms are small enough to
# leave the steps-per-count fraction room in 32 bits.
PI = Ratio(355, 113)
PI_ERROR_PPB = 85

_DIGITS = "0123456789"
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
        return _worm(series, rest, typed)
    if series in ("M", "MF", "MJ", "Tr", "BA"):
        from els.threads import metric  # only the one, to spare RAM

        if series == "BA":
            return metric.read_ba(rest, typed)
        return metric.read(series, rest.lstrip("-"), typed)
    from els.threads import inch

    return inch.read(series, rest.lstrip("-") if series else rest, typed)


def _refuse_a_lost_space(body: str, typed: str) -> None:
    """11/4 may be 1 1/4. Only halves to 64ths are mixed so, and millimetres never."""
    for at in range(len(body)):
        if body[at : at + 1] != "/" or body.endswith("mm"):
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
            texts = [before + size + after for size in sizes]
            raise ambiguous(typed, ([] if "/" in after else _names(texts)) or texts)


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


def _worm(series: str, size_text: str, typed: str) -> Thread:
    if series not in ("mod", "M", "DP") or not size_text:
        raise Refusal(m.WORM_LACKS_SIZE)
    size = units.number(size_text, typed)
    if size <= 0:
        raise Refusal(m.WORM_NOT_POSITIVE)
    if series == "DP":
        worm = Thread(spelt(size) + "DP", PI * units.MM_PER_INCH / size)
    else:
        worm = Thread(spelt(size) + "mod", PI * size)
    worm.series = "DP" if series == "DP" else "mod"
    worm.pi_error_ppb = PI_ERROR_PPB
    return worm
