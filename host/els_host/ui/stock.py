"""The bar in the chuck, guessed from the job: no board knows what is really there."""

from dataclasses import replace

from els.threads.thread import Thread
from els_host.console.layout import Pairs
from els_text.exact import fraction
from els_work.stock import Stock
from els_work.work import Work

_USUAL_RADIUS_MM = 8.0
_USUAL_LENGTH_MM = 15.0
_LEAST_RADIUS_MM = 0.25
_RADIUS_PITCHES = 4
_SAME_BAR_MM = 0.25
_WALL = 1.6  # a bore's outside is drawn so many times its size
_DRAWN_LENGTH_MM = 2000.0  # it goes on into the chuck, wherever that is drawn


def guess(
    status: Pairs, plan: Pairs | None, thread: Thread | None, touched_mm: float | None
) -> tuple[Stock, bool]:
    """In the operator's Z; and whether its radii are measured, and not only for show.

    `touched_mm` is the radius that the tool was last said to stand on.
    """
    if plan and plan["from_diameter_mm"] != "none":
        touched_mm = float(plan["from_diameter_mm"]) / 2
    radius_mm = _usual_radius_mm(thread) if touched_mm is None else touched_mm
    radius_mm = max(radius_mm, _LEAST_RADIUS_MM)
    end_mm = _planned_end_mm(plan) if plan else _limited_end_mm(status)
    if plan and plan["side"] == "inside":
        bored_mm = radius_mm + float(plan["depth_mm"])
        if plan["to_diameter_mm"] != "none":
            bored_mm = max(radius_mm, float(plan["to_diameter_mm"]) / 2)
        outside_mm = bored_mm if plan["cycle"] == "face" else bored_mm * _WALL
        return Stock(end_mm, _DRAWN_LENGTH_MM, outside_mm, radius_mm), touched_mm is not None
    return Stock(end_mm, _DRAWN_LENGTH_MM, radius_mm), touched_mm is not None


def is_another(bar: Stock, plan: Pairs, is_a_tube: bool) -> bool:
    """Whether the plan begins on a surface that this bar cannot have."""
    if plan["from_diameter_mm"] == "none" or plan["cycle"] not in ("turn", "thread"):
        return False
    radius_mm = float(plan["from_diameter_mm"]) / 2
    if plan["side"] == "outside":
        is_too_large = radius_mm > bar.radius_mm + _SAME_BAR_MM and not is_a_tube
        return is_too_large or radius_mm <= bar.bore_radius_mm
    is_too_large = radius_mm + float(plan["depth_mm"]) >= bar.radius_mm and not is_a_tube
    return is_too_large or radius_mm < bar.bore_radius_mm - _SAME_BAR_MM


def grown(bar: Stock, guessed: Stock, work: Work, is_a_tube: bool) -> Stock:
    """With what a later plan shows of it: a drilled hole, or a tube's outside."""
    if is_a_tube and (not guessed.bore_radius_mm or guessed.radius_mm > bar.radius_mm):
        bar = replace(bar, radius_mm=guessed.radius_mm)
    mouth_mm = work.surface_mm(work.metal.bounds[2] - _SAME_BAR_MM, -1) or 0
    if mouth_mm + _SAME_BAR_MM < guessed.bore_radius_mm < bar.radius_mm:
        bar = replace(bar, bore_radius_mm=guessed.bore_radius_mm)
    return bar


def _usual_radius_mm(thread: Thread | None) -> float:
    if thread is None:
        return _USUAL_RADIUS_MM
    if thread.diameter_mm:
        return float(fraction(thread.diameter_mm)) / 2
    return max(_USUAL_RADIUS_MM, _RADIUS_PITCHES * float(fraction(thread.pitch_mm)))


def _planned_end_mm(plan: Pairs) -> float:
    """Most people call the end of the work 0."""
    left_mm, right_mm = sorted(float(plan[key]) for key in ("from_mm", "to_mm"))
    if plan["cycle"] == "face":
        return right_mm
    if left_mm < 0:
        return 0.0
    return right_mm + (_USUAL_LENGTH_MM if plan["cycle"] == "part" else 0)


def _limited_end_mm(status: Pairs) -> float:
    left, right = status["limit_left_mm"], status["limit_right_mm"]
    if left != "none" and float(left) >= 0:
        return float(left) + _USUAL_LENGTH_MM
    if status.get("hand") == "left" and left == "none" and right != "none":
        return max(float(right), 0.0)
    return 0.0
