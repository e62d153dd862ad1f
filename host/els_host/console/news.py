"""What the board says unasked, for people: its events and its faults."""

from els.tables.messages import CONSOLE, EVENTS, WHY_HELD, worded
from els_host.console import job_text, tool_text
from els_host.console.layout import Pairs, length, rounded, wrapped
from els_text.replies import pairs


def spelt_out(values: Pairs) -> str:
    """For what has no wording of its own, as from a newer firmware: nothing is hidden."""
    return ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in values.items())


def event_for_people(line: str) -> str:
    return wrapped(event(line))


def event(line: str, audience: int = CONSOLE) -> str:
    name, values = [*line.split(), ""][1], rounded(pairs(line))
    lengths = {key[:-3]: length(values, key[:-3]) for key in values if key.endswith("_mm")}
    text = EVENTS.get(name + _case(name, values))
    if text is None:
        words = name.replace("_", " ").capitalize()
        return f"{words}: {spelt_out(values)}." if values else f"{words}."
    if name == "cycle_held":
        text += " " + WHY_HELD.get(values["cause"], WHY_HELD[""])
    typed = {"command": values.get("command", "").replace("_", " ")}
    if name.startswith("job_") and "spindle" in values:
        typed["wanted"] = job_text.spindle_wanted(values)
    elif values.get("for") == "tool":
        typed["wanted"] = tool_text.wanted(values["tool"], values["kind"])
    return worded(text, audience).format_map(values | lengths | typed)


def _case(name: str, values: Pairs) -> str:
    if name == "x_at_limit" and values["diameter_mm"] == "none":
        return "/no_diameter"
    if name == "longer_ramps" and "run_out_mm" in values:
        return "/in_a_cycle"
    if name == "job_waits" and values["for"] in ("operator", "spindle", "tool"):
        return "/" + values["for"]
    if name == "job_held" and values["cause"] != "hold":
        return "/cause"
    if name == "pass" and values.get("start", "1") != "1":
        return "/later_start"
    if name == "panel" and "command" not in values:
        return "/no_pins" if "pins" in values else "/unknown"
    return "/refused" if name == "panel" and values["result"] != "ok" else ""


def fault_for_people(line: str) -> str:
    name, _, sentence = line.removeprefix("fault ").partition(": ")
    return wrapped(f"FAULT ({name}): {sentence.replace('the helix', 'the groove')}.")
