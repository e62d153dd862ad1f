"""What the lathe is doing, in plain words, and what the operator would usually do next."""

from decimal import Decimal

from els_host.board.board_status import runs_a_cycle
from els_host.console import cycle_text
from els_host.console.layout import Pairs, length, rounded
from els_host.ui.pages import Json
from els_text.replies import side_ahead


def _say(state: str, tone: str, advice: str, tab: str = "") -> Json:
    """`tab` is the one in which the advice can be followed."""
    return {"state": state, "tone": tone, "advice": advice, "tab": tab}


def cut_off(is_there: bool, status: Pairs | None) -> Json:
    """`status` is the last that was heard."""
    advice = left_alone(status) if status else ""
    if is_there:
        return _say("Waiting for the board", "lost", advice)
    return _say("No link to the board", "lost", f"{advice} Check the board's cable.")


def left_alone(status: Pairs) -> str:
    """What the lathe does now that nobody can tell it anything."""
    if runs_a_cycle(status):
        return "The cycle goes on to its end. If in doubt, use the emergency stop."
    if status["engaged"] != "true":
        return "A jog has ended; a rapid goes on to its end." * (status["state"] == "moving")
    if status[f"limit_{side_ahead(status)}_mm"] == "none":
        return "It is engaged with NO LIMIT ahead: use the emergency stop."
    return "The cut goes on to its limit. If in doubt, use the emergency stop."


def at_work(status: Pairs, hands: Json | None) -> Json:
    """`hands` is how the simulator's levers stand, if this is one."""
    status = rounded(status)
    if status["state"] == "fault":
        return _say("Stopped by a fault", "fault", "See to the cause, then press Clear.")
    if runs_a_cycle(status):
        return _in_a_cycle(status)
    if status["engaged"] == "true":
        found = _engaged(status, hands is not None)
    elif status["state"] == "moving":
        found = _say("Moving", "moving", "")
    else:
        found = _at_rest(status, hands is not None)
    if hands and hands["nut_open"]:
        found |= {"advice": "The half-nut is open: the screw cannot move the carriage.", "tab": ""}
    return found


def _in_a_cycle(status: Pairs) -> Json:
    state = cycle_text.stage(status).capitalize()
    if status["state"] == "waiting" and status["rpm"] == "0":
        advice = "It goes on when the spindle starts. Press Hold before you reach in."
        return _say(f"{state}: waiting for the spindle", "live", advice)
    return _say(state, "live", "Hold pulls the tool out and waits. STOP only brakes.")


def _engaged(status: Pairs, is_simulated: bool) -> Json:
    side = side_ahead(status)
    if status["state"] == "at_limit":
        advice = "Retract the tool, then press Return."
        if is_simulated and status.get("diameter_mm", "none") == "none":
            advice = "Press Return. On a real lathe, retract the tool first."
        return _say("On the limit, still engaged", "live", advice)
    if status["rpm"] == "0" and "per_minute_mm" not in status:
        advice = "The carriage moves as soon as the spindle turns. STOP disengages."
        return _say("Engaged, spindle at rest", "live", advice)
    if status[f"limit_{side}_mm"] == "none":
        advice = f"There is no {side} limit: it goes on until you press STOP."
    else:
        advice = f"It stops by itself at Z {length(status, f'limit_{side}')}."
    if status["state"] == "waiting":
        return _say("Engaged, waiting for the groove", "live", advice)
    return _say("Cutting the thread" if status["mode"] == "thread" else "Feeding", "live", advice)


def _at_rest(status: Pairs, is_simulated: bool) -> Json:
    state = "At rest, motor released" if status["driver"] == "off" else "At rest"
    stage = status.get("cycle_state")
    if status["position"] == "lost":
        return _say(state, "warn", "The position was lost. Set Z and the limits again.", "limits")
    if stage == "held":
        advice = "Go cuts that pass again. After a STOP, Hold takes the tool out and back."
        return _say(cycle_text.stage(status).capitalize(), "warn", advice, "cycle")
    if stage == "done":
        return _say(
            "The cycle is done", "rest", "Measure it. You can cut a little deeper.", "cycle"
        )
    if stage == "planned":
        spindle = " start the spindle," * (status["rpm"] == "0" and "keyway" not in status)
        return _say(state, "rest", f"Read the plan,{spindle} then press Go.", "cycle")
    return _say(state, "rest", *_next_step(status, is_simulated))


def _next_step(status: Pairs, is_simulated: bool) -> tuple[str, str]:
    if status["mode"] == "none":
        return "Choose a thread, or a feed.", "thread"
    side = side_ahead(status)
    if status[f"limit_{side}_mm"] == "none":
        by_hand = f"Set the {side} limit where the cut must end, such as at a shoulder."
        return by_hand + " Or plan a cycle." * ("diameter_mm" in status), "limits"
    if Decimal(status[f"limit_{side}_mm"]) == Decimal(status["position_mm"]):
        back = "right" if side == "left" else "left"
        return f"The tool is on the limit. Retract it, and jog {back} or press Return.", ""
    if "per_minute_mm" in status:
        return "Set the depth of cut, then press Engage.", ""
    if status["rpm"] == "0":
        where = "simulated " * is_simulated
        return f"Start the {where}spindle, at up to {status['max_rpm']} rpm.", "sim" * is_simulated
    if abs(int(status["rpm"])) > int(status["max_rpm"]):
        return f"Slow the spindle to {status['max_rpm']} rpm or less.", "sim" * is_simulated
    if is_simulated and status.get("diameter_mm", "none") == "none":
        return "Press Engage to cut a pass.", ""  # there is no slide to feed in by hand
    return "With the tool beyond the end of the work, feed it in and press Engage.", ""
