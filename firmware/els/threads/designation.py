"""Thread designations as people type them: which series a text names, and which reader takes it."""

from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.threads import inch, metric
from els.threads.thread import Thread, spelt

# No fraction with a denominator below 16604 is nearer to pi, and its terms are small enough to
# leave the steps-per-count fraction room in 32 bits.
PI = Ratio(355, 113)
PI_ERROR_PPB = 85

# A series' name stands before the size or after it, but these few only before.
_PREFIXES = "m:M mf:MF tr:Tr g:G r:R rc:R w:Whit"
_NAMES = (
    "unc:UNC unf:UNF unef:UN uns:UN un:UN nc:UNC nf:UNF bsw:BSW bsf:BSF whitworth:Whit whit:Whit"
    " bsp:G bspp:G bspt:R npt:NPT acme:Acme ba:BA module:mod mod:mod dp:DP"
)


def read(body: str) -> "Thread | None":
    """The right-hand thread that tidy text names, or None if it looks like no designation."""
    words = body.split()
    is_worm = "worm" in words
    series, rest = _take_series(_without_class(" ".join(w for w in words if w != "worm")))
    if is_worm or series in ("mod", "DP"):
        return _worm(series, rest)
    if series in ("M", "MF", "Tr"):
        return metric.read(series, rest)
    if series == "BA":
        return metric.read_ba(rest)
    return inch.read(series, rest)


def _without_class(body: str) -> str:
    """Drop a tolerance class (-6g, 6H/5g6g, -2A, 2G): it does not change the pitch."""
    at = max(body.rfind("-"), body.rfind(" "))
    grades = body[at + 1 :].replace("/", "")
    if at <= 0 or not grades or len(grades) % 2:
        return body
    for i in range(0, len(grades), 2):
        if grades[i] not in "123456789" or grades[i + 1] not in "abcefgh":
            return body
    return body[:at].rstrip(" -")


def _take_series(body: str) -> "tuple[str, str]":
    rest = body.lstrip("abcdefghijklmnopqrstuvwxyz")
    head = body[: len(body) - len(rest)]
    for entry in (_PREFIXES + " " + _NAMES).split():
        word, _, series = entry.partition(":")
        if head == word:
            return series, rest.strip()
    for entry in _NAMES.split():
        word, _, series = entry.partition(":")
        if body.endswith(word):
            return series, body[: -len(word)].rstrip(" -")
    return "", body


def _worm(series: str, size_text: str) -> Thread:
    if series not in ("mod", "M", "DP") or not size_text:
        raise Refusal(
            "bad_pitch", "a worm needs its module or diametral pitch; type one like 1.5mod or 16dp"
        )
    size = units.number(size_text)
    if size <= 0:
        raise Refusal("bad_pitch", "a worm's size must be above zero; for a left hand, add lh")
    if series == "DP":
        worm = Thread(spelt(size) + "DP", PI * units.MM_PER_INCH / size)
    else:
        worm = Thread(spelt(size) + "mod", PI * size)
    worm.series = "DP" if series == "DP" else "mod"
    worm.pi_error_ppb = PI_ERROR_PPB
    return worm
