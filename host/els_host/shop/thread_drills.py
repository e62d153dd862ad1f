"""The stock drill to use before a tap. docs/threads.md names the sources."""

import functools
import math
import string
from dataclasses import dataclass
from fractions import Fraction

from els.exact.ratio import Ratio
from els.threads.naming import spelt_size
from els.threads.thread import Thread
from els_host.shop.figures import MM_PER_INCH
from els_host.shop.thread_forms import figure
from els_host.shop.thread_nominals import size_of
from els_host.shop.thread_sizes import Sizes

# Ten-thousandths of an inch: from #1 to #60, and from A to Z.
_NUMBERED = (
    "2280 2210 2130 2090 2055 2040 2010 1990 1960 1935 1910 1890 1850 1820 1800 1770 1730 1695 1660"
    " 1610 1590 1570 1540 1520 1495 1470 1440 1405 1360 1285 1200 1160 1130 1110 1100 1065 1040"
    " 1015 995 980 960 935 890 860 820 810 785 760 730 700 670 635 595 550 520 465 430 420 410 400"
)
_LETTERED = (
    "2340 2380 2420 2460 2500 2570 2610 2660 2720 2770 2810 2900 2950 3020 3160 3230 3320 3390 3480"
    " 3580 3680 3770 3860 3970 4040 4130"
)
_NPT_DRILLS = {  # with no reamer; charts differ on the other sizes
    "1/8": "R",
    "1/4": "7/16 in",
    "3/8": "37/64 in",
    "1/2": "23/32 in",
    "3/4": "59/64 in",
    "1": "1-5/32 in",
    "1-1/4": "1-1/2 in",
}
_TAPPED_FORMS = ("metric", "unified", "unj", "whitworth", "cycle", "ba", "pg")
_SEALING = ("R", "Rp")  # their bores have closer limits than a rule of thumb keeps
_LARGEST_MM = 100
_THREE_QUARTERS = 0.75 * 0.75 * math.sqrt(3)  # of an American thread's double depth, in pitches
_LEAST_LEFT = 0.6  # pitches on the diameter: about half a thread
_ROUNDING_MM = 1e-6
_CUTS_OVER_MM = 0.05  # a twist drill's hole is at least so much larger than the drill


@dataclass(frozen=True)
class Drill:
    diameter_mm: float
    name: str = ""  # of an inch drill


@functools.cache
def _inch_drills() -> dict[str, Drill]:
    names = [*(f"#{number}" for number in range(1, 61)), *string.ascii_uppercase]
    figures = (Fraction(int(each), 10_000) for each in f"{_NUMBERED} {_LETTERED}".split())
    inches = {f"{spelt_size(Ratio(n, 64))} in": Fraction(n, 64) for n in range(1, 4 * 64)}
    inches |= dict(zip(names, figures, strict=True))
    return {name: Drill(float(size * MM_PER_INCH), name) for name, size in inches.items()}


def tap_drill(thread: Thread, form_name: str, found: Sizes) -> Drill | None:
    """For about three quarters of a full thread, in a hole that is no less than the nut's bore."""
    if thread.series in ("NPT", "NPTF"):
        return _inch_drills().get(_NPT_DRILLS.get(size_of(thread), ""))
    if form_name not in _TAPPED_FORMS or thread.series in _SEALING or found.bore_mm is None:
        return None
    if found.bore_mm > _LARGEST_MM:
        return None
    pitch_mm, least_mm = figure(thread.pitch_mm), found.bore_mm - _ROUNDING_MM
    if thread.series.startswith("UN"):
        wanted_mm = found.turn_mm - _THREE_QUARTERS * pitch_mm
        drill = _inch_drill(wanted_mm, least_mm)
        if drill.diameter_mm > found.bore_mm + _bore_tolerance_mm(pitch_mm):
            drill = _inch_drill(wanted_mm, least_mm - _CUTS_OVER_MM)
    else:
        drill = _metric_drill(found.turn_mm - pitch_mm, least_mm)
    return drill if found.turn_mm - drill.diameter_mm >= _LEAST_LEFT * pitch_mm else None


def _inch_drill(wanted_mm: float, least_mm: float) -> Drill:
    fitting = [each for each in _inch_drills().values() if each.diameter_mm >= least_mm]
    return min(fitting, key=lambda each: abs(each.diameter_mm - wanted_mm))


def _bore_tolerance_mm(pitch_mm: float) -> float:
    """Of a class 2B nut, in ASME B1.1. Those under 1/4 in may have more."""
    return pitch_mm * (0.25 - 0.4 * pitch_mm / float(MM_PER_INCH))


def _metric_drill(wanted_mm: float, least_mm: float) -> Drill:
    """Where stock sizes lie a quarter of a millimetre apart or more, charts take the smaller."""
    per_mm = 20 if wanted_mm < 3 else 10 if wanted_mm < 14 else 4 if wanted_mm < 32 else 2
    steps = round(wanted_mm * per_mm, 6)
    nearest = round(steps) if per_mm >= 10 else math.floor(steps)
    return Drill(max(nearest, math.ceil(least_mm * per_mm)) / per_mm)
