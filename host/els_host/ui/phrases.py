"""The pieces of the guide's sentences that depend on the situation."""

import math
import re
from collections.abc import Callable

from els_host.console import cycle_text
from els_host.shop.figures import MM_PER_INCH
from els_host.ui.situation import Situation


def _way_back(s: Situation) -> str:
    is_off_the_end = s.ends_at_zero and not s.is_over_the_work
    if s.can_return or (is_off_the_end and s.status.get("return_mm", "none") != "none"):
        return "press Return"
    if s.ends_at_zero:
        inches = math.ceil(s.clear_mm / MM_PER_INCH * 20) / 20
        place = f"{inches:g} in" if s.has("units", "in") else f"{math.ceil(s.clear_mm)} mm"
        return f"jog Right past Z {place}, off the end of the work"
    return f"jog {s.other_side.capitalize()}, to where a pass begins"


def _cutting(s: Situation) -> str:
    if s.has("state", "waiting"):
        return "Engaged, waiting for the groove"
    return "Cutting the thread" if s.is_threading else "Feeding"


def _rest(s: Situation) -> str:
    if s.has("cycle_state", "held"):
        return cycle_text.stage(s.status).capitalize()
    if s.has("cycle_state", "done"):
        return "The cycle is done"
    return "At rest, motor released" if s.has("driver", "off") else "At rest"


def _before_go(s: Situation) -> str:
    if not (s.plan and s.has("cycle_state", "held")):
        return "Read the plan, then"
    if s.ignores_new_marks:
        return "The rest is cut as it was planned, whatever Z and the diameter now read. To go on,"
    return "The tool is clear. " * (s.status["position_mm"] == s.plan["from_mm"]) + "To go on,"


def _behind(s: Situation) -> str:
    is_rear = s.has("tool_side", "rear")
    return " (it is behind the work, so In takes it away from the centre)" * is_rear


def _take_out(s: Situation) -> str:
    if s.is_driven:
        return "Jog the tool out of the cut" + _behind(s)
    return "Wind the tool clear, toward the centre" if s.is_a_nut else "Wind the tool out"


def _shifted_limit(s: Situation) -> str:
    side = s.shifted_limits[0]
    return f"{side} limit, which is now at Z {s.shown('limit_' + side)}"


def _or_deeper(s: Situation) -> str:
    to_mm = s.plan["to_diameter_mm"] if s.plan and s.plan["cycle"] == "part" else "none"
    is_parted = to_mm != "none" and float(to_mm) <= 0
    return "" if is_parted else " You can cut a little deeper."


def _zero_it(s: Situation) -> str:
    return (
        "Set the dial to 0, and press Zero" if s.is_threading and not s.is_driven else "Press Zero"
    )


def _from_where(s: Situation) -> str:
    return "beyond the work's end, " * (s.side == "left" and not (s.ends_at_zero or s.has_begun))


def _stale_limit(s: Situation) -> str:
    side = s.stale_limits[0]
    names = {} if s.has("tool_side", "rear") else {"in": "least diameter", "out": "most diameter"}
    return names.get(side, side + " limit")


PHRASES: dict[str, Callable[[Situation], str]] = {
    "side": lambda s: s.side,
    "limit": lambda s: s.shown("limit_" + s.side),
    "stale_limit": _stale_limit,
    "way": lambda s: s.way + f", at up to {s.top_rpm} rpm" * (s.top_rpm > 0),
    "take_out": _take_out,
    "behind": _behind,
    "when": lambda s: "now" if s.rpm else "before the spindle starts",
    "feed": lambda s: "feed out" if s.is_a_nut else "feed in",
    "shifted_limit": _shifted_limit,
    "or_deeper": _or_deeper,
    "way_back": _way_back,
    "zero_it": _zero_it,
    "from_where": _from_where,
    "pass": lambda s: s.next_pass.title if s.next_pass else "",
    "infeed": lambda s: s.next_pass.infeed if s.next_pass else "",
    "or_a_cycle": lambda s: " Or plan a cycle." * s.is_driven,
    "or_more": lambda s: "" if s.is_driven else " You can add a pass.",
    "before_go": _before_go,
    "rest": _rest,
    "cutting": _cutting,
    "stage": lambda s: cycle_text.stage(s.status).capitalize(),
}


def filled(text: str, situation: Situation) -> str:
    return re.sub(r"\{(\w+)\}", lambda name: PHRASES[name[1]](situation), text)
