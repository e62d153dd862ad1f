"""What a page is refused, or asked twice about, although the board would obey."""

from els.errors import Refusal
from els_host.ui.pages import Json
from els_host.ui.situation import Situation
from els_text.replies import side_ahead

_STILL_RPM = 10  # a little above the board's own figure
_GO_NOTES = {
    "planned": "cuts now",
    "held": "resumes the cut",
    "done": "the next part",
    "running": "running",
}


def objection(line: str, s: Situation) -> Refusal | None:
    command, *words = line.lower().split()
    if command == "engage" and s.doubts_a_limit:
        return Refusal(
            "stale_limits", "a limit dates from before the position was lost; set it again first"
        )
    is_to_a_z = words[:1] in (["z"], ["left"], ["right"])
    is_to_a_z &= command in ("goto", "limit") and not {"here", "clear"} & set(words)
    if is_to_a_z and s.has("zero", "lost"):
        return Refusal("no_zero", "Z is lost, so that figure is no place; set Z first")
    if [command, *words] == ["cycle", "off"] and _is_stuck(s):
        return Refusal(
            "in_the_work",
            "the tool is in the work, and the plan guards it; take the tool out first",
        )
    return None


def _is_stuck(s: Situation) -> bool:
    return s.has("in_work", "true") and s.has("cycle_state", "held")


def buttons(s: Situation) -> Json:
    """For each: its small print, the question that its first tap asks, and whether it is barred."""
    start = s.next_pass.start if s.next_pass else 1
    engage = "engage" + f" start {start}" * (start > 1)
    # Only a driven slide is known not to have been wound out.
    drags = "Tool out? Tap again" * (s.is_driven and s.has("in_work", "true"))
    returns = s.status.get("return_mm", "")
    return {
        "engage": {
            "line": engage,
            "note": _engage_note(s),
            "sure": "New groove? Tap again" * _cuts_beside_a_groove(s),
            "is_barred": s.has("mode", "none") or objection(engage, s) is not None,
        },
        "return": {
            "note": {"": "retract first", "none": "no pass yet"}.get(returns)
            or "to Z " + s.figure("return"),
            "sure": drags,
            "is_barred": returns == "none",
        },
        "new_work": {"sure": "Lose the count?" * (s.has_begun and not s.is_done)},
        "go": {
            "note": _GO_NOTES.get(s.status.get("cycle_state", ""), ""),
            "sure": "Not sound! Tap again" * s.is_unsound,
        },
        "move": {"sure": drags},
        "forget": {"is_barred": _is_stuck(s)},
    }


def _engage_note(s: Situation) -> str:
    if s.has("mode", "none"):
        return "nothing is set"
    if s.doubts_a_limit:
        return "set the limits again"
    side = side_ahead(s.status)
    return "to Z " + s.figure("limit_" + side) if s.has_limit(side) else f"no {side} limit"


def _cuts_beside_a_groove(s: Situation) -> bool:
    """The board takes up an old groove only while the spindle runs."""
    is_aside = s.is_threading and s.has("helix", "none") and "groove" in s.status
    return s.has_lost_the_groove or (is_aside and abs(s.rpm) <= _STILL_RPM)
