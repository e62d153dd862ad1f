"""Finds the series that a designation names, by any of its names."""

from els.exact import units
from els.threads.naming import head_of

# Each series, and its other names. They stand before the size or after it; one letter only before.
_NAMES = (
    "| M | MF | MJ | Tr | BA | UN uns unr ns | UNC nc unrc | UNF nf unrf | UNEF nef unref"
    " | UNJ unjs | UNJC | UNJF | UNJEF | Whit w whitworth | BSW | BSF | BSB brass | ME"
    " | BSCy bsc cei cycle | G bsp bspp bspf pf | R rc bspt pt | Rp ps | NPT mnpt fnpt mpt fpt"
    " | NPTF | NPS npsc | NPSM | NPSF | NPSH | GHT | PG | Acme | StubAcme stub | mod module | DP |"
)


def _without_class(body: str) -> str:
    """Drop a tolerance class (-6g, 6H/5g6g, -2A, 2G): it does not change the pitch."""
    at = max(body.rfind("-"), body.rfind(" "))
    grades = units.letters(body[at + 1 :].replace("/", ""))
    if at <= 0 or not grades or len(grades) % 2:
        return body
    for i in range(0, len(grades), 2):
        if grades[i] not in "123456789" or grades[i + 1] not in "abcefgh":
            return body
    return body[:at].rstrip(" -")


def take(body: str) -> tuple[str, str]:
    """The first series named, and the rest: `G1/2`, `1/4-20unc`, `1/4 unf x 28`."""
    at, body = 0, _without_class(body)
    while at < len(body):
        rest = body[at:].lstrip("abcdefghijklmnopqrstuvwyz")  # an x is no part of a name
        word = body[at : len(body) - len(rest)]
        for unit in ("inch", "in", "tpi"):
            if word.startswith(unit):
                at, word = at + len(unit), word[len(unit) :]
        series = head_of(_NAMES, word) if len(word) > (1 if at else 0) else ""
        if series:
            size, count = body[:at].rstrip(" -"), rest.lstrip(" -x*")
            return series, (size + "x" + count if size and count else size or rest.strip())
        at += len(word) or 1
    return "", body
