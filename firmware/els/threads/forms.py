"""A thread's form, its depth and its infeed, for `cycle thread` and `els thread` alike."""

from els.errors import Refusal
from els.exact.angles import tangent
from els.exact.ratio import Ratio, isqrt
from els.exact.units import MM_PER_INCH
from els.threads.thread import Thread

# Each form: its included angle in half degrees, and the series that have it.
FORMS = (
    ("metric", 120, ("M",)),
    ("unified", 120, ("UN", "UNC", "UNF")),
    ("whitworth", 110, ("BSW", "BSF", "Whit", "G", "R")),
    ("ba", 95, ("BA",)),
    ("npt", 120, ("NPT",)),
    ("acme", 58, ("Acme",)),
    ("trapezoidal", 60, ("Tr",)),
    ("worm-40", 80, ("mod",)),
    ("worm-29", 58, ("DP",)),
)
MOST_PASSES = 200
_MEAN_CUTS_PER_MM = 10
_FINE = 10**12  # lengths are rounded to so many parts of a millimetre, to keep their terms short
_ONE_OVER_PI = Ratio(318_309_886_184, _FINE)


def _rounded(length_mm: Ratio) -> Ratio:
    return Ratio((length_mm * _FINE).round(), _FINE)


def clearance_mm(name: str, pitch_mm: Ratio) -> Ratio:
    """At the root of an Acme or a trapezoidal thread."""
    if name == "acme":
        return MM_PER_INCH / (100 if pitch_mm * 10 >= MM_PER_INCH else 200)  # from 10 tpi
    return Ratio(15 if pitch_mm < 2 else 25 if pitch_mm < 6 else 50 if pitch_mm < 14 else 100, 100)


class Form:
    """The named form, else the series' own; a plain pitch is taken as a 60 degree thread.

    `depth_mm` is on the radius, from the turned or bored surface. It may be changed.
    """

    def __init__(self, thread: Thread, internal: bool, name: "str | None" = None) -> None:
        own = [row[0] for row in FORMS if thread.series in row[2]]
        plain = "metric" if thread.name.endswith("mm") else "unified"
        self.name = name = name or (own[0] if own else plain)
        self.angle_deg = Ratio(next(row[1] for row in FORMS if row[0] == name), 2)
        # Half a degree less than the flank, so that the trailing one is shaved, not left in steps.
        self.infeed_deg = (self.angle_deg - 1) / 2
        self._flare = tangent(self.angle_deg / 2)
        above, below = self._heights(thread.pitch_mm, internal)
        self.depth_mm = _rounded((above + below) * thread.pitch_mm)
        if thread.diameter_mm and not internal and self.depth_mm * 2 >= thread.diameter_mm:
            raise Refusal("bad_pitch", f"the {name} form would cut through {thread.name}; check it")
        # The groove is half a pitch wide at the pitch line, and narrows from there down.
        tip = max(Ratio(0), Ratio(1, 2) - below * self._flare * 2)
        self.tip_width_mm = _rounded(tip * thread.pitch_mm)

    def _heights(self, pitch_mm: Ratio, internal: bool) -> "tuple[Ratio, Ratio]":
        """Above and below the pitch line, in pitches."""
        name, sharp = self.name, Ratio(1, 2) / self._flare
        if name in ("metric", "unified"):
            return (sharp / 4, sharp * 3 / 8) if internal else (sharp * 3 / 8, sharp / 3)
        if name.startswith("worm"):
            return _ONE_OVER_PI, _ONE_OVER_PI * (1250 if name == "worm-40" else 1157) / 1000
        if name in ("acme", "trapezoidal"):
            return Ratio(1, 4), clearance_mm(name, pitch_mm) / pitch_mm + Ratio(1, 4)
        half = sharp / 3 if name == "whitworth" else Ratio(3 if name == "ba" else 4, 10)
        return half, half

    def usual_passes(self) -> int:
        return min(max(3, (self.depth_mm * _MEAN_CUTS_PER_MM).ceil()), MOST_PASSES)

    def depth_after(self, done: int, passes: int) -> Ratio:
        """Each pass takes the same area of chip, so that the load on the tool is even."""
        if done >= passes:
            return self.depth_mm
        # The width at depth d is tip + 2 flare d, and its square grows as the area does.
        tip = (self.tip_width_mm * _FINE).round()
        top = tip + (self.depth_mm * self._flare * 2 * _FINE).round()
        width = isqrt(tip * tip + (top * top - tip * tip) * done // passes)
        return _rounded(self.depth_mm * (width - tip) / (top - tip))

    def behind_mm(self, left_mm: Ratio) -> Ratio:
        """How far behind the last one a pass lies, if it is fed down the flank."""
        return left_mm * tangent(self.infeed_deg)
