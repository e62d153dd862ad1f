"""The pairs of a `status` reply, read for their meaning, and typed for programs."""

from els.errors import Message
from els.motion import faults
from els.tables import messages
from els.tables.faults import FAULTS
from els.threads.thread import as_typed

_WHOLE = (
    "rpm",
    "max_rpm",
    "start",
    "starts",
    "counts",
    "steps",
    "pi_error_ppb",
    "divisions",
    "division",
    "scale_counts",
    "dropped_clicks",
    "x_steps",
    "pass",
    "passes",
    "parts",
    "override",
)


def latched_faults(status: dict[str, str], key: str = "faults") -> list[str]:
    return [name for name in status.get(key, "none").split(",") if name != "none"]


def fault_messages(status: dict[str, str]) -> list[tuple[str, Message]]:
    """What the board said as it latched each, but for any figures."""
    # A scale that was switched on only after the fault has saved nothing.
    has_scale = status.get("scale") == "on" and status.get("position") != "lost"
    across = [name for name in latched_faults(status, "x_faults") if name in FAULTS]
    unknown = Message(messages.PLAIN, "see the board's manual")
    along = {
        name: faults.of_the_carriage(name, None, has_scale) if name in FAULTS else unknown
        for name in latched_faults(status)
        if name not in across or status["position"] == "lost"
    }
    if "following_error" in along and status["position"] == "lost":
        along["following_error"] = faults.of_a_doubted_scale()
    if status.get("power_was_cut") == "true":
        along["estop"] = faults.of_a_power_cut(has_scale, "x_position" in status)
    return [*along.items(), *((name, faults.of_the_cross_slide(name)) for name in across)]


def fault_lines(status: dict[str, str]) -> list[str]:
    return [f"fault {name}: {message.text()}" for name, message in fault_messages(status)]


def may_move(status: dict[str, str]) -> bool:
    return status.get("state") not in ("idle", "fault")


def limits_mm(status: dict[str, str]) -> dict[str, str]:
    """By side, those whose place is known. The cross-slide's are diameters."""
    keys = {side: f"limit_{side}_mm" for side in ("left", "right")}
    keys |= {side: f"limit_{side}_diameter_mm" for side in ("in", "out")}
    return {
        side: status[key] for side, key in keys.items() if not status.get(key, "none").isalpha()
    }


def stale_limits(status: dict[str, str]) -> list[str]:
    """The sides whose limits date from before the position was lost."""
    if "stale_limits" in status:
        return latched_faults(status, "stale_limits")
    sides = ("left", "right") if status["position"] == "lost" else ()  # as an older board tells it
    return [side for side in sides if side in limits_mm(status)]


def runs_a_cycle(status: dict[str, str]) -> bool:
    return status.get("cycle_state") == "running"


def runs_a_job(status: dict[str, str]) -> bool:
    return status.get("job_state") == "running"


def way_to_rest(status: dict[str, str]) -> str:
    """A stop would leave the tool of a cycle or a job in the work."""
    return "els send hold" if runs_a_cycle(status) or runs_a_job(status) else "els send stop"


def left_running(status: dict[str, str] | None) -> str | None:
    """For someone who leaves the board to itself."""
    if status is None or not may_move(status):
        return None
    still = "A cycle is still running" if runs_a_cycle(status) else "The carriage is still engaged"
    still = "A job is still running" if runs_a_job(status) else still
    return f"{still}. To stop it: {way_to_rest(status)}"


def as_json(status: dict[str, str]) -> dict[str, object]:
    typed: dict[str, object] = dict(status)
    for key, value in status.items():
        if key.endswith(("_mm", "_in", "_deg")):
            if value != "set":  # a limit of the cross-slide's, while no diameter is known
                typed[key] = None if value == "none" else float(value)
        elif key in ("line", "tool", "wants_tool"):
            typed[key] = None if value == "none" else int(value)
        elif key in _WHOLE:
            typed[key] = int(value)
        elif key in ("saved", "engaged", "in_work", "keyway", "power_was_cut"):
            typed[key] = value == "true"
        elif key in ("x_faults", "stale_limits"):
            typed[key] = latched_faults(status, key)
    return typed | {"faults": latched_faults(status)}


def job(status: dict[str, str]) -> str:
    """What is set to be cut, as one would type it."""
    if status["mode"] == "none":
        return "no pitch"
    starts = None if status["starts"] == "1" else status["starts"]
    typed = as_typed(status["thread"], status["hand"] == "left", starts)
    return f"{'feed' if status['mode'] == 'feed' else 'pitch'} {typed}"
