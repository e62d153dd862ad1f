"""The standard forms of thread: their angles and their heights."""

from els.exact.ratio import Ratio
from els.exact.units import MM_PER_INCH

# Each form: its included angle in half degrees, and the series that have it. One text spares RAM.
_FORMS = (
    "metric 120 M|unified 120 UN UNC UNF UNEF NPSM|unj 120 UNJ UNJC UNJF UNJEF MJ"
    "|whitworth 110 BSW BSF Whit BSB ME G R Rp|cycle 120 BSCy|ba 95 BA|npt 120 NPT NPTF NPS NPSF"
    "|hose 120 GHT NPSH|pg 160 PG|acme 58 Acme|stub-acme 58 StubAcme|trapezoidal 60 Tr"
    "|worm-40 80 mod|worm-29 58 DP"
)
_ONE_OVER_PI = Ratio(318_309_886_184, 10**12)


def rows() -> list[list[str]]:
    return [row.split() for row in _FORMS.split("|")]


def clearance_mm(name: str, pitch_mm: Ratio) -> Ratio:
    """At the root of an Acme or a trapezoidal thread."""
    if name.endswith("acme"):
        return MM_PER_INCH / (100 if pitch_mm * 10 >= MM_PER_INCH else 200)  # from 10 tpi
    return Ratio(15 if pitch_mm < 2 else 25 if pitch_mm < 6 else 50 if pitch_mm < 14 else 100, 100)


def heights(name: str, sharp: Ratio, pitch_mm: Ratio, internal: bool) -> tuple[Ratio, Ratio]:
    """Above and below the pitch line, in pitches. A `sharp` vee would be so high."""
    if name in ("metric", "unified"):
        return (sharp / 4, sharp * 3 / 8) if internal else (sharp * 3 / 8, sharp / 3)
    if name == "unj":  # its root has a larger radius, and the nut's bore must clear that
        return (sharp * 3 / 16, sharp * 3 / 8) if internal else (sharp * 3 / 8, sharp * 7 / 24)
    if name.startswith("worm"):
        return _ONE_OVER_PI, _ONE_OVER_PI * (1250 if name == "worm-40" else 1157) / 1000
    if name in ("acme", "stub-acme", "trapezoidal"):
        half = Ratio(3 if name == "stub-acme" else 5, 20)
        return half, half + clearance_mm(name, pitch_mm) / pitch_mm
    if name == "whitworth":
        half = sharp / 3
    elif name == "cycle":  # rounded by a sixth of the pitch
        half = sharp / 2 - Ratio(1, 6)
    elif name == "hose":
        half = sharp * 3 / 8
    elif name == "pg":
        half = sharp * 2 / 5
    else:
        half = Ratio(3 if name == "ba" else 4, 10)
    return half, half
