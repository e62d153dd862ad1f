"""A screw as its owner names it, turned into the plain pitch that is stored."""

from els.errors import Refusal
from els.exact import units
from els.tables import messages as m


def screw_lead(key: str, text: str) -> str:
    """A plain pitch as it is; a designation as its lead, which needs no table to read again."""
    try:
        units.pitch_mm(text)
        return text
    except Refusal as refusal:
        if refusal.name == "no_unit":
            raise refusal.within(m.OF_KEY, key)
        if refusal.name == "bad_pitch":
            raise _no_screw("bad_pitch", key, text)
    from els.threads.pitch import parse_thread

    try:
        screw = parse_thread(text)
    except Refusal as refusal:
        if refusal.name in ("bad_number", "bad_unit", "no_pitch"):
            raise _no_screw(refusal.name, key, text)
        raise refusal.within(m.KEY_CANNOT_BE, key, text)
    if screw.pi_error_ppb is not None:
        raise _no_screw("bad_unit", key, text)
    lead = screw.lead_mm.exact() + "mm"
    if screw.lead_mm.numerator % units.MM_PER_INCH.numerator == 0:
        lead = (units.MM_PER_INCH / screw.lead_mm).exact() + "tpi"
    if screw.left_hand:
        driver = "driver" if key == "leadscrew.pitch" else "cross_slide"
        raise Refusal(m.SCREW_WITH_HAND, key, text, lead, driver)
    return lead


def _no_screw(name: str, key: str, text: str) -> Refusal:
    return Refusal(m.NOT_A_SCREW, key, text).named(name)
