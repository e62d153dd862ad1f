"""The board's lines as sentences, for a person at a terminal."""

from collections.abc import Callable

from els_host.console import cycle_text, job_text, news, status_text, tool_text
from els_host.console.layout import Pairs, length, rounded, wrapped
from els_host.lathes.lathe_writer import spelt
from els_text.replies import explained, is_reply, pairs

_DRIVES = {"half_nut": " Use the half-nut.", "feed_shaft": " Use the power feed."}
# Pairs that are a sentence by themselves. An empty one is no news.
_PLAIN = {
    ("helix", "set"): "The groove is set.",
    ("helix", "forgotten"): "The old groove is set aside.",
    ("helix", "none"): "",
    ("driver", "off"): "The motor is released; the next move switches it on.",
    ("position", "lost"): "The position is lost: set the zero and the limits again.",
    ("position", "kept"): "The position is kept.",
    ("x_position", "lost"): "The diameter is lost: touch off, and set it and its limits again.",
    ("x_position", "kept"): "",
    ("units", "mm"): "Lengths are shown in millimetres.",
    ("units", "in"): "Lengths are shown in inches.",
    ("single", "on"): "A job waits for go before each move.",
    ("single", "off"): "A job goes on from move to move.",
    ("park", "set"): "The park is here.",
    ("park", "none"): "No park is set.",
    ("saved", "true"): "The settings are saved.",
    ("dead_line", "enc_a"): "The encoder's A line never changed; check its wire.",
    ("dead_line", "enc_b"): "The encoder's B line never changed; check its wire.",
}


def for_people(line: str) -> str:
    """One or more rows that fit the terminal."""
    word, _, rest = line.partition(" ")
    try:
        if word == "event":
            return news.event_for_people(line)
        if word == "fault":
            return news.fault_for_people(line)
        if word == "error":
            name, _, sentence = rest.partition(": ")
            return wrapped(f"Refused ({name}): {sentence}.")
        if is_reply(line):
            return _reply(pairs(line))
    except (LookupError, ValueError, ArithmeticError):
        pass  # a garbled line, or another firmware's, must not end the console
    return wrapped(line)


def _reply(values: Pairs) -> str:
    if "message" in values:
        message = explained(values)
        return wrapped(f"It said: {message.text()}." if message else "There is nothing to explain.")
    if "faults" in values:
        return status_text.for_people(values)
    if values and all("." in key or key in ("name", "board") for key in values):
        return "\n".join(wrapped(f"{key} = {spelt(key, text)}") for key, text in values.items())
    left, sentences = rounded(values), []
    for key, (tell, others) in _TELLERS.items():
        if key in left:
            sentences.append(tell(left))
            told = {stem + unit for stem in [key, *others.split()] for unit in ("", "_mm")}
            told |= {each[:-2] + "in" for each in told if each.endswith("_mm")}
            left = {each: value for each, value in left.items() if each not in told}
    sentences += [_PLAIN[pair] for pair in left.items() if pair in _PLAIN]
    if unknown := {key: value for key, value in left.items() if (key, value) not in _PLAIN}:
        sentences.append(f"Also: {news.spelt_out(unknown)}.")
    return wrapped(" ".join(filter(None, sentences)) or "OK.")


def _cut(values: Pairs) -> str:
    way = "away from the headstock" if values["hand"] == "left" else "toward the headstock"
    top = f" Spindle up to {values['max_rpm']} rpm."
    if "per_minute_mm" in values:
        text = f"Feed {length(values, 'per_minute')} per minute, {way}."
    elif values["mode"] == "feed":
        text = f"Feed {length(values, 'lead')} per turn, {way}.{top}"
    else:
        starts = "" if values["starts"] == "1" else f", {values['starts']} starts"
        text = f"Pitch {values['thread']}, {values['hand']} hand{starts}: "
        text += f"{length(values, 'lead')} per turn.{top}"
    if "pi_error_ppb" in values:
        text += f" Pi is taken to {values['pi_error_ppb'].lstrip('-')} parts in a billion."
    return text + _DRIVES.get(values.get("drive", ""), "")


def _engaged(values: Pairs) -> str:
    start = "" if values["start"] == "1" else f" on start {values['start']}"
    run_in = f" Run-in {length(values, 'run_in')}." if float(values["run_in_mm"]) else ""
    groove = ", in the groove that was cut" if values.get("groove", "new") != "new" else ""
    return f"Engaged{start}{groove}.{run_in}"


def _old_groove(values: Pairs) -> str:
    if values.get("helix") == "set":
        return "The groove is the one that was cut."
    return f"This thread has been cut; {status_text.OLD_GROOVE}."


def _running(values: Pairs) -> str:
    speed, position = length(values, "per_minute"), length(values, "position")
    if values.get("diameter_mm", "none") != "none":
        position += f" and diameter {length(values, 'diameter')}"
    return f"Running at {speed} per minute, now at {position}."


def _moving_across(values: Pairs) -> str:
    if values["to_diameter_mm"] == "none":
        return "Moving the cross-slide."
    return f"Moving to diameter {length(values, 'to_diameter')}."


def _diameter(values: Pairs) -> str:
    at, limits = length(values, "diameter"), ", ".join(status_text.limits_across(values))
    text = "" if at == "none" else f"The tool is on diameter {at}."
    return text + (f" The cross-slide's limits: {limits}." if limits else "")


def _angle(values: Pairs) -> str:
    near = f", {status_text.division(values)}" if "divisions" in values else ""
    return f"The spindle is at {values['angle_deg']} deg{near}."


def _measured(values: Pairs) -> str:
    turns = f", or {values['turns']} turns by the settings" if "turns" in values else ""
    lines = f": an encoder of {values['encoder_ppr']} lines" if "encoder_ppr" in values else ""
    return f"{values['counts']} counts{turns}{lines}."


_LIMITS_ACROSS = "limit_in_diameter limit_out_diameter"
# In order: the key that calls for a sentence, the sentence, and the other keys that it stands for.
_TELLERS: dict[str, tuple[Callable[[Pairs], str], str]] = {
    "side": (cycle_text.plan, cycle_text.PLAN_KEYS),
    "cycle_state": (cycle_text.progress, "state cycle pass passes depth keyway"),
    "job": (job_text.progress, "state tool tool_side " + job_text.KEYS),
    "tool": (tool_text.reply, tool_text.KEYS),
    "jobs": (job_text.listing, "free_bytes"),
    "stored": (lambda values: f"Stored {values['stored']}.", ""),
    "override": (lambda values: f"A job's feeds are at {values['override']} %.", ""),
    "mode": (
        _cut,
        "thread lead starts hand ratio steps_per_count max_rpm per_minute drive pi_error_ppb",
    ),
    "start": (_engaged, "state run_in groove"),
    "groove": (_old_groove, "helix"),
    "per_minute_mm": (_running, "state position diameter"),
    "to_diameter_mm": (_moving_across, "state"),
    "to_mm": (lambda values: f"Moving to {length(values, 'to')}.", "state"),
    "position_mm": (lambda values: f"Position {length(values, 'position')}.", ""),
    "state": (lambda values: status_text.state(values).capitalize() + ".", ""),
    "limit_left_mm": (
        lambda values: f"Limits: {status_text.limits(values)}.",
        f"limit_right {_LIMITS_ACROSS}",
    ),
    "diameter_mm": (_diameter, _LIMITS_ACROSS),
    "angle_deg": (_angle, "divisions division off_deg"),
    "wheel": (
        lambda values: f"Handwheel: {status_text.wheel(values)}.",
        "click wheel_turn dropped_clicks",
    ),
    "scale": (lambda values: f"The scale is {status_text.scale(values)}.", "scale_counts"),
    "counts": (_measured, "turns encoder_ppr"),
    "staged": (lambda values: f"Settings staged: {values['staged']}.", ""),
    "version": (lambda values: f"{values['name']} {values['version']}.", "name settings_format"),
}
