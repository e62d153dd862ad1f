"""A `status` reply as rows, and as the console's bottom line. An older firmware has fewer keys."""

from els_host.board.board_status import (
    fault_lines,
    job,
    latched_faults,
    runs_a_cycle,
    runs_a_job,
    stale_limits,
)
from els_host.console import cycle_text, job_text, tool_text
from els_host.console.layout import Pairs, length, rounded, wrapped
from els_host.console.news import fault_for_people

_LABEL_COLUMNS = 10
_STATES = {
    "idle": "at rest",
    "waiting": "engaged, and waiting for the groove to come round",
    "following": "engaged, and following the spindle",
    "at_limit": "engaged, and resting on a limit",
    "fault": "stopped by a fault",
}
_IN_A_CYCLE = {"waiting": "waiting for the spindle", "following": "cutting"}
OLD_GROOVE = "a cycle, or engage with the spindle running, takes its groove"
_SWITCH = {"on": "the stop switch is on", "off": "the stop switch is clear"}


def state(pairs: Pairs) -> str:
    if (runs_a_cycle(pairs) or runs_a_job(pairs)) and pairs["state"] != "fault":
        plan = "job" if runs_a_job(pairs) else "cycle"
        return f"in a {plan}, and {_IN_A_CYCLE.get(pairs['state'], pairs['state'])}"
    if pairs["state"] == "moving" and pairs.get("engaged") == "true":
        return "engaged, and moving"
    return _STATES.get(pairs["state"], pairs["state"])


def limits(pairs: Pairs) -> str:
    ends = {side: length(pairs, f"limit_{side}") for side in ("left", "right")}
    along = [f"{side} {at}" for side, at in ends.items() if at != "none"]
    return ", ".join(along + limits_across(pairs)) or "none"


def limits_across(pairs: Pairs) -> list[str]:
    sides = [side for side in ("in", "out") if f"limit_{side}_diameter_mm" in pairs]
    ends = {side: length(pairs, f"limit_{side}_diameter") for side in sides}
    return [
        f"{side} at {'an unknown diameter' if at == 'set' else 'diameter ' + at}"
        for side, at in ends.items()
        if at != "none"
    ]


def diameter(pairs: Pairs) -> str:
    is_lost = pairs.get("x_position") == "lost"
    if pairs["diameter_mm"] == "none":
        return "lost" if is_lost else "not set"
    return length(pairs, "diameter") + (" (check the limits)" if is_lost else "")


def division(pairs: Pairs) -> str:
    nearest, off_deg = f"division {pairs['division']} of {pairs['divisions']}", pairs["off_deg"]
    if not float(off_deg):
        return f"on {nearest}"
    return f"{off_deg.lstrip('-')} deg {'short of' if off_deg[0] == '-' else 'past'} {nearest}"


def wheel(pairs: Pairs) -> str:
    if pairs["wheel"] == "off":
        return "off"
    dropped = pairs["dropped_clicks"]
    steps = f"{length(pairs, 'click')} per click, {length(pairs, 'wheel_turn')} per turn"
    if pairs["wheel"] == "x":
        steps = f"on the cross-slide, {steps}"
    return steps if dropped == "0" else f"{steps}; clicks dropped: {dropped}"


def scale(pairs: Pairs) -> str:
    return "on" if pairs["scale"] == "on" else "off, so keep the half-nut closed"


def piped(status: Pairs) -> str:
    """Scripts read these rows, so one is added only for what is in use."""
    rows = [f"{label:<{_LABEL_COLUMNS}}{text}" for label, text in _rows(status).items()]
    return "\n".join(rows + fault_lines(status))


def for_people(status: Pairs) -> str:
    status = rounded(status)
    rows = _rows(status) | {"State": state(status)}
    if status["rpm"] == "0" and "angle_deg" in status:
        rows["Spindle"] = f"stopped, at {status['angle_deg']} deg"
    if status["mode"] == "thread" and status["rpm"] != "0":
        rows["Cutting"] += f"; run-in {length(status, 'run_in')}"
    rows["Helix"] = "set: the next pass follows it" if status["helix"] == "set" else "not set"
    if "groove" in status:
        rows["Helix"] = f"cut before: {OLD_GROOVE}"
    if status.get("starts", "1") != "1" and "start" in status:
        rows["Cutting"] += f"; on start {status['start']}"
    if status["position"] == "kept" and (stale := stale_limits(status)):
        rows["Limits"] += f" (set {' and '.join(stale)} again: the position was lost since)"
    if status.get("in_work") == "true":
        named = [rows["Tool"]] if "Tool" in rows else []
        rows["Tool"] = ", ".join(
            [*named, "left in the work; take it out before any move along the bed"]
        )
    if status["mode"] != "thread":
        del rows["Helix"]
    if "Diameter" in rows:  # beside the other axis's place
        rows = {label: rows[label] for label in ("State", "Spindle", "Position", "Diameter")} | rows
    lines = [
        wrapped(text, label.replace("Helix", "Groove").ljust(_LABEL_COLUMNS), " " * _LABEL_COLUMNS)
        for label, text in rows.items()
    ]
    return "\n".join(lines + [fault_for_people(line) for line in fault_lines(status)])


def _rows(status: Pairs) -> dict[str, str]:
    has_top = status["mode"] != "none" and "per_minute_mm" not in status
    lost = " (lost: do not trust it)" if status["position"] == "lost" else ""
    rows = {
        "State": status["state"],
        "Spindle": f"{status['rpm']} rpm",
        "Position": length(status, "position") + lost,
        "Cutting": job(status) + (f", up to {status['max_rpm']} rpm" if has_top else ""),
        "Limits": limits(status),
        "Helix": status["helix"],
        "Settings": "saved" if status["saved"] == "true" else "changed, and not saved",
    }
    if "diameter_mm" in status:
        rows["Diameter"] = diameter(status)
    if status.get("tool", "1") != "1" or status.get("tool_side") == "rear":
        rows["Tool"] = tool_text.in_the_post(status)
    if status.get("park") == "set":
        rows["Park"] = "set"
    if "cycle_state" in status:
        rows["Cycle"] = cycle_text.stage(status)
    if "job_state" in status:
        rows["Job"] = job_text.stage(status)
    if "divisions" in status:
        rows["Dividing"] = division(status)
    if status.get("driver") == "off":
        rows["Motor"] = "released; the next move switches it on"
    if "scale" in status:
        rows["Scale"] = scale(status)
    if "wheel" in status:
        rows["Handwheel"] = wheel(status)
    if "stop_switch" in status:
        rows["Switch"] = _SWITCH[status["stop_switch"]]
    return rows


def as_line(status: Pairs, columns: int) -> str:
    """The fields that matter least come last, and are left out where they would not fit."""
    status = rounded(status)
    faults = latched_faults(status)
    more = [f"+{len(faults) - 1}"] if len(faults) > 1 else []
    line = " | ".join(
        [
            " ".join([status["state"], *faults[:1], *more]),
            f"{status['rpm']} rpm",
            length(status, "position") + (" (lost)" if status["position"] == "lost" else ""),
        ]
    )
    for field in _other_fields(status):
        if len(f"{line} | {field}") <= columns:
            line += f" | {field}"
    return line[:columns]


def _other_fields(status: Pairs) -> list[str]:
    warnings = {
        "stop switch": status.get("stop_switch") == "on",
        "released": status.get("driver") == "off",
        "scale off": status.get("scale") == "off",
    }
    fields = [f"dia {diameter(status)}"] if "diameter_mm" in status else []
    if status.get("tool", "1") != "1":
        fields.append("tool?" if status["tool"] == "none" else f"tool {status['tool']}")
    fields += [word for word, applies in warnings.items() if applies]
    if "cycle_state" in status:
        fields.append(cycle_text.briefly(status))
    if "job_state" in status:
        fields.append(job_text.briefly(status))
    stopped = status["rpm"] == "0"
    if stopped and "divisions" in status:
        off_deg = float(status["off_deg"])
        fields.append(f"div {status['division']}/{status['divisions']} {off_deg:+.2f} deg")
    fields.append(job(status))
    if "click_mm" in status:
        fields.append(f"wheel {length(status, 'click')}")
    if stopped and "angle_deg" in status and "divisions" not in status:
        fields.append(f"{float(status['angle_deg']):.1f} deg")
    return fields
