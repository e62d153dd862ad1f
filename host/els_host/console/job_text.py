"""A job in words: which it is, and how far it has come."""

from els.exact.units import unescape
from els_host.console import tool_text
from els_host.console.layout import Pairs

KEYS = "job_state line parts override single wants_tool kind"
_STAGES = {
    "planned": "ready; go runs it",
    "running": "running",
    "held": "held; go goes on",
    "waiting": "waiting; go goes on",
    "done": "done; go makes another",
}
_SPINDLE = {
    "forward": "forward",
    "reverse": "in reverse",
    "either": "turning",
    "stopped": "at rest",
}


def stage(values: Pairs) -> str:
    state = values["job_state"]
    at = "" if values["line"] == "none" or state == "done" else f", at line {values['line']},"
    more = [f"{values['parts']} made"] * (values["parts"] != "0")
    more += [f"feeds at {values['override']} %"] * (values["override"] != "100")
    more += ["a move at a time"] * (values["single"] == "on")
    text = f"{unescape(values['job'])}{at} is {_STAGES.get(state, state)}"
    if "wants_tool" in values:
        wanted = tool_text.wanted(values["wants_tool"], values["kind"])
        text = f"{unescape(values['job'])}{at} waits for {wanted}; put it in, and type go"
    return text + (f" ({', '.join(more)})" if more else "")


def briefly(values: Pairs) -> str:
    line = "" if values["line"] == "none" else f" L{values['line']}"
    return f"job {values['job_state']}{line}"


def progress(values: Pairs) -> str:
    return "No job is the plan." if "job_state" not in values else f"The job {stage(values)}."


def listing(values: Pairs) -> str:
    names = ", ".join(map(unescape, values["jobs"].split(",")))
    return f"Jobs: {names}. Room for {int(values['free_bytes']) // 1024:,} kB more."


def spindle_wanted(values: Pairs) -> str:
    words = [_SPINDLE.get(values["spindle"], values["spindle"])]
    top = values.get("max_rpm", "none")
    if values["rpm"] != "none" and (top == "none" or int(values["rpm"]) <= int(top)):
        words.append(f"at {values['rpm']} rpm")
    return ", ".join(words + [f"below {top} rpm"] * (top != "none"))
