"""What the board says unasked, for people: its events and its faults."""

from els_host.console import cycle_text
from els_host.console.layout import Pairs, length, rounded, wrapped
from els_text.replies import pairs

# A name in braces is a key of the event, or the stem of a length.
EVENTS = {
    "ready": "The board has started, with firmware {version}.",
    "stop": "Stop.",
    "at_limit": "On the limit, at {position}.",
    "near_top_speed": "The spindle is at {rpm} rpm, and this cut allows {max_rpm}; slow it down.",
    "stale_limits": "The limits were set before the position was lost; set them again.",
    "longer_ramps": "The spindle is faster, so the run-in and the run-out are now {run_in}.",
    "pitch_dropped": "The last pitch does not suit the settings; set another.",
    "pitch_not_stored": "The pitch could not be stored, so a restart will forget it.",
    "unsent": "The board dropped {lines} lines while nothing was reading.",
    "seating": "Seating the screw: it creeps until the scale sees the carriage move.",
    "disengaged": "The carriage was moved off the limit, so the pass is over.",
    "stop_switch": "The carriage met the stop switch on its {side}; it may move away.",
    "wheel_too_fast": "The handwheel outran the motor, and clicks were dropped; turn it slower.",
    "wheel_off": "The handwheel is off, as the motor cannot keep its step; choose a finer one.",
    "wheel_refused": "The handwheel's move was refused ({error}); let it rest, then try again.",
    "x_at_limit": "The cross-slide is on its limit, at diameter {diameter}.",
    "pass": "Pass {pass} of {passes}, to a depth of {depth}.",
    "cycle_done": "The cycle is done, at a depth of {depth}; again repeats its last pass.",
    "cycle_held": "The cycle is held at pass {pass} of {passes}.",
}


def spelt_out(values: Pairs) -> str:
    """For what has no wording of its own, as from a newer firmware: nothing is hidden."""
    return ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in values.items())


def event_for_people(line: str) -> str:
    return wrapped(event(line))


def event(line: str) -> str:
    name, values = [*line.split(), ""][1], rounded(pairs(line))
    lengths = {key[:-3]: length(values, key[:-3]) for key in values if key.endswith("_mm")}
    if name in EVENTS:
        return _sentence(name, values).format_map(values | lengths)
    if name == "panel" and (sentence := _panel(values)):
        return sentence
    words = name.replace("_", " ").capitalize()
    return f"{words}: {spelt_out(values)}." if values else f"{words}."


def _sentence(name: str, values: Pairs) -> str:
    """An event's own, or the one that suits its keys."""
    if name == "x_at_limit" and values["diameter_mm"] == "none":
        return "The cross-slide is on its limit."
    if name == "longer_ramps" and "run_out_mm" in values:
        return "The spindle is faster, so the run-in is now {run_in}, and the run-out {run_out}."
    if name == "pass" and values.get("start", "1") != "1":
        return "Pass {pass} of {passes}, on start {start}."
    if name == "cycle_held":
        return f"{EVENTS[name]} {cycle_text.why_held(values['cause'])}"
    return EVENTS[name]


def _panel(values: Pairs) -> str | None:
    if "pins" in values:
        return "The pin map has no pins for the panel; run els flash."
    if "command" not in values:
        return None
    refused = "" if values["result"] == "ok" else f", refused ({values['result']})"
    return f"Panel: {values['command'].replace('_', ' ')}{refused}."


def fault_for_people(line: str) -> str:
    name, _, sentence = line.removeprefix("fault ").partition(": ")
    return wrapped(f"FAULT ({name}): {sentence.replace('the helix', 'the groove')}.")
