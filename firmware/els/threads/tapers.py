"""Tapers as people type them. Each is the diameter's growth for a length of 1."""

from els.errors import Refusal
from els.exact import units
from els.exact.angles import tangent
from els.exact.ratio import Ratio
from els.tables import messages as m
from els.threads.thread import Thread

# Hundred-thousandths of an inch a foot, from the Morse and Jacobs tables (ASME B5.10).
_NAMED = (
    "mt0:62460 mt1:59858 mt2:59941 mt3:60235 mt4:62326 mt5:63151 mt6:62565 "
    "jt0:59145 jt1:92508 jt2:97861 jt3:63898 jt4:62886 jt5:62010 jt6:62292 jt33:76194"
)
_WIDEST_DEG = 170


def of_thread(thread: Thread) -> Ratio:
    return Ratio(1, 16) if thread.series in ("NPT", "NPTF", "R") else Ratio(0)


def parse_taper(text: str) -> Ratio:
    """`1:16`, `MT2`, `JT33`, `3deg` (included), `0.6in/ft` or `none`; a minus turns it round."""
    body = units.tidy(text).replace(" in ", ":").replace("\u00b0", "deg")
    sign = -1 if body.startswith("-") else 1
    taper = _read(body[1:].strip() if body[:1] in "+-" else body)
    if taper is None or taper < 0:
        raise Refusal(m.BAD_TAPER, text[:40], _WIDEST_DEG)
    return taper * sign


def _read(body: str) -> Ratio | None:
    name = body.replace(" ", "").replace("morse", "mt").replace("jacobs", "jt")
    for entry in _NAMED.split():
        key, _, figure = entry.partition(":")
        if name in (key, key[2:] + key[:2]):
            return Ratio(int(figure), 1_200_000)
    if name in ("0", "none"):
        return Ratio(0)
    try:
        rise, colon, run = body.partition(":")
        if colon:
            return units.number(rise) / units.number(run)
        digits, unit = units.split_unit(body)
        figure_read = units.number(digits)
    except (Refusal, ZeroDivisionError):
        return None
    if unit in ("deg", "degrees") and Ratio(0) <= figure_read <= _WIDEST_DEG:
        return tangent(figure_read / 2) * 2
    return figure_read / 12 if unit in ("in/ft", "tpf") else None
