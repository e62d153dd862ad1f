"""The board's figures and sentences, as the page shows them."""

from decimal import ROUND_FLOOR, Decimal

from els.errors import Message, Refusal
from els.tables import messages
from els.tables.messages import PAGE
from els_host.console import news as console_news
from els_host.console import status_text
from els_host.console.layout import Pairs, rounded
from els_host.ui.pages import Json

_SHOWN_AS_STATE = ("stop", "pass", "at_limit", "cycle_done")
_IF_IT_CUTS_THE_POWER = (
    "But not if your stop cuts the motor's power: then set estop.cuts_power in the lathe file."
)
_PLACES = ("position", "diameter", "limit_left", "limit_right", "run_in")
_PLACES_ACROSS = ("limit_in_diameter", "limit_out_diameter")


def sentence(text: str) -> str:
    first = text.partition(" ")[0].rstrip(".")
    is_a_key = "." in first or "_" in first  # which keeps its case
    return (text if is_a_key else text[:1].upper() + text[1:]).removesuffix(".") + "."


def told(message: Message, half: str = "") -> str:
    return sentence(message.text(PAGE, half))


def refusal(refused: Refusal) -> Json:
    return {"error": refused.name, "sentence": told(refused.message)}


def news(line: str) -> str | None:
    if line.split()[1] in _SHOWN_AS_STATE:
        return None
    try:
        return sentence(console_news.event(line, PAGE))
    except (LookupError, ValueError, ArithmeticError):  # another firmware's
        return line


def figures(status: Pairs) -> Pairs:
    """Each in the chosen unit, to a readout's digits; or `none`, or `set`."""
    unit, shown = status["units"], rounded(status)
    keys = {stem: f"{stem}_{unit}" for stem in _PLACES + _PLACES_ACROSS}
    angle_deg = Decimal(status["angle_deg"]).quantize(Decimal("0.1"), ROUND_FLOOR)  # never 360
    return {stem: shown[key] for stem, key in keys.items() if key in shown} | {
        "unit": unit,
        "rpm": status["rpm"].lstrip("-"),
        "angle": str(angle_deg),
        "division": status_text.division(status) if "divisions" in status else "",
        "wheel": status_text.wheel(status) if "wheel" in status else "",
    }


def job(status: Pairs) -> str:
    if status["mode"] == "none":
        return ""
    is_left = status["hand"] == "left"
    if status["mode"] == "thread":
        starts = f", {status['starts']} starts" * (status["starts"] != "1")
        return status["thread"] + " left hand" * is_left + starts
    rate = status["thread"] + " a turn" * ("per_minute_mm" not in status)
    return f"Feed {rate}" + ", away from the chuck" * is_left


def groove(status: Pairs, is_lost: bool) -> str:
    if status["mode"] != "thread":
        return ""
    if status["helix"] == "set":
        return "groove set"
    return "groove kept" if "groove" in status else "groove lost" if is_lost else "no groove yet"


def faults(latched: list[tuple[str, Message]], status: Pairs) -> list[Json]:
    """The emergency stop's is worded for how it stands now."""
    shown = [fault(name, message) for name, message in latched]
    for each in (each for each in shown if each["name"] == "estop"):
        if status.get("estop") == "closed":
            each |= {"cause": "The emergency stop has been released.", "remedy": "Press Clear."}
        if "power_was_cut" not in status and status.get("scale") != "on":
            each["survived"] += " " + _IF_IT_CUTS_THE_POWER
    return shown


def fault(name: str, message: Message) -> Json:
    """One that is not in three parts is another firmware's sentence."""
    parts = [told(message), "", ""]
    if message.number == messages.FAULT:
        halves = zip(message.figures, ("cause", "", "remedy"), strict=True)
        parts = [told(part, half) for part, half in halves if isinstance(part, Message)]
    return {"name": name, **dict(zip(("cause", "survived", "remedy"), parts, strict=True))}
