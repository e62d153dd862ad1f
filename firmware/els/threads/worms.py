"""Worms, by module or by diametral pitch."""

from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.tables import messages as m
from els.threads.thread import Thread, spelt

# No fraction with a denominator below 16604 is nearer to pi, and its terms are small enough to
# leave the steps-per-count fraction room in 32 bits.
PI = Ratio(355, 113)
PI_ERROR_PPB = 85


def read(series: str, size_text: str, typed: str) -> Thread:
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
