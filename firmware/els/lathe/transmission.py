"""A gearing as its owner writes it, turned into the plain form that is stored."""

from els.errors import Message, Refusal
from els.exact import units
from els.tables import messages as m

_MOST_STAGES = 4
_MOST_TEETH = 9999
_FEWEST_TEETH = 8  # of a real wheel or pulley; a smaller figure is a term of a ratio
# What may stand for a colon, with the division sign; and for a comma, with the middle dot.
_SIGNS = {":": ("/", " to ", "\u00f7"), ",": ("x", "*", ";", "\u00b7")}


def gearing(key: str, text: str) -> str:
    """`20/40 x 30/45` gives `20:40,30:45`, and `1 : 5,18` gives `1:5.18`."""
    body = typed = units.tidy(text)
    for plain, signs in _SIGNS.items():
        for sign in signs:
            body = body.replace(sign, plain)
    # In a ratio to one, a comma parts no stages. But 1,000 may be a thousand.
    is_to_one = body.count(":") == 1 and "1" in body.replace(":", " ").split()
    if is_to_one and typed.count(",") == 1 and ",000" not in typed:
        body = body.replace(",", ".")
    stages = [stage.strip("( )").split(":") for stage in body.split(",")]
    if _figure(body):
        raise Refusal(m.GEARING_EITHER_WAY, key, text)
    if len(stages) > _MOST_STAGES or any(len(stage) != 2 for stage in stages):
        raise Refusal(m.BAD_GEARING, key, text, _MOST_STAGES)
    pairs = [[_figure(side) for side in stage] for stage in stages]
    if not all(all(pair) for pair in pairs):
        raise Refusal(m.BAD_TEETH, key, text, _MOST_TEETH)
    return ",".join(":".join(pair) for pair in pairs)


def _figure(text: str) -> str:
    """The shortest spelling of one side of a stage; empty if it is none."""
    text = text.strip()
    if text.endswith("t"):  # 20T, as pulleys are sold
        text = text[:-1].strip()
    if not units.is_digits(text.replace(".", "", 1)):
        return ""
    try:
        value = units.number(text)
    except Refusal:
        return ""
    shortest = value.exact()
    return shortest if value and value <= _MOST_TEETH and "/" not in shortest else ""


def doubt(key: str, value: str) -> Message | None:
    """A warning about a checked setting, or nothing.

    A gearbox's label says 3:1 for a reduction, and here that is a step-up. Real teeth pass.
    """
    if key in ("motor.gearing", "cross_slide.gearing"):
        for stage in value.split(","):
            driver, driven = stage.split(":")
            is_ratio = "." in stage or int(driven) < _FEWEST_TEETH
            if is_ratio and units.number(driver) > units.number(driven):
                return Message(m.STEP_UP, key, stage, driven + ":" + driver)
    return None
