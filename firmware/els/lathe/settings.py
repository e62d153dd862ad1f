"""The rules for the settings of tables/settings.py, for the board and the host alike.

A setting is held as canonical text with no space, which is what `get` shows and `save` stores.
"""

from els.errors import Refusal, nearest
from els.exact import units
from els.exact.ratio import Ratio
from els.lathe.screws import screw_lead
from els.tables import messages as m
from els.tables.settings import DEFAULTS as DEFAULTS
from els.tables.settings import KEYS as KEYS  # as names, which are held once
from els.tables.settings import SETTINGS

LONGEST_NAME = 48
_UNITS = {
    "length": units.LENGTH_MM,
    "time": units.TIME_NS,
    "acceleration": units.ACCELERATION_MM_S2,
}


def _quantity(key: str, text: str, kind: str, least: str, most: str) -> str:
    known = _UNITS[kind]
    try:
        value = units.quantity(text, known)
    except Refusal as refusal:
        raise refusal.within(m.OF_KEY, key)
    if not units.quantity(least, known) <= value <= units.quantity(most, known):
        raise Refusal(m.OUT_OF_RANGE, key, text, least, most)
    return units.canonical(text if units.split_unit(text)[1] else least)


def _name(key: str, text: str) -> str:
    text = units.unescape(text)
    if not 0 < len(text.encode()) <= LONGEST_NAME or min(text.encode()) < ord(" "):
        raise Refusal(m.BAD_NAME, key, LONGEST_NAME)
    return units.escape(text)


def _pitch(key: str, text: str, lead: str) -> str:
    if not Ratio(1, 10) <= units.pitch_mm(lead) <= 50:
        raise Refusal(m.SCREW_OUT_OF_RANGE, key, text)
    return units.canonical(lead)


def known_key(typed: str) -> str:
    if typed.lower() not in KEYS:
        raise Refusal(m.UNKNOWN_KEY, typed[:40], nearest(typed.lower(), KEYS))
    return typed.lower()


def check(key: str, text: str, lead: str | None = None) -> str:
    """The canonical text of one setting. A screw's `lead` may have been read already."""
    default, (rule, *terms) = SETTINGS[known_key(key)]
    key, text = key.lower(), text.strip()
    if rule in ("name", "board"):
        return _name(key, text if rule == "name" else text.lower())
    if text.lower() == default or (rule == "choice" and text.lower() in terms):
        return text.lower()
    if rule == "choice":
        raise Refusal(m.NOT_A_CHOICE, key, text, " or ".join(terms))
    if rule == "whole":
        return str(units.whole_number(text, key, *terms))
    if rule == "pitch":
        return _pitch(key, text, lead or screw_lead(key, text))
    if rule == "gearing":
        from els.lathe.transmission import gearing  # apart, to leave room for a screw's name

        return gearing(key, text)
    if rule != "filter":
        return _quantity(key, text, rule, *terms)
    if not units.split_unit(text)[0]:
        raise Refusal(m.BAD_FILTER, key, text)
    return _quantity(key, text, "time", "0us", "50us")


def complete(given: dict[str, str]) -> dict[str, str]:
    """Every setting: the checked ones that are `given`, and defaults for the rest."""
    values = {}
    for key in KEYS:
        value = given.get(key) or SETTINGS[key][0]
        if value is None:
            raise Refusal(m.KEY_MISSING, key)
        values[key] = value
    return values
