"""What a thread or a feed would be, before it is set: `pitch` itself leaves the groove."""

import functools

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.exact.units import MM_PER_INCH
from els.lathe.figures import Lathe
from els.mailbox.gear import Gear
from els.mailbox.motor import Motor
from els.motion.ruler import Ruler
from els.threads.forms import DRYSEAL, Form
from els.threads.pitch import parse_feed, parse_thread
from els.threads.thread import Thread
from els_host.board import board_status
from els_host.console.layout import Pairs
from els_host.ui import words
from els_host.ui.pages import Json


def cut_in(status: Pairs) -> Thread | None:
    """The thread or the feed that is set. The same object, for as long as it is."""
    return _parsed(board_status.job(status))


def thread_in(status: Pairs) -> Thread | None:
    return cut_in(status) if status["mode"] == "thread" else None


@functools.lru_cache(maxsize=16)
def _parsed(line: str) -> Thread | None:
    command, _, text = line.partition(" ")
    try:
        return {"pitch": parse_thread, "feed": parse_feed}[command](text)
    except (KeyError, Refusal):  # nothing is set, or it is a newer firmware's
        return None


def fields(status: Pairs) -> Json | None:
    """What is set, as the forms would have it."""
    command, _, typed = board_status.job(status).partition(" ")
    if status["mode"] == "none":
        return None
    named = _parsed(f"{command} {status['thread']}")
    return {
        "command": command,
        "typed": typed,
        "text": status["thread"],
        "hand": "lh" * (status["hand"] == "left"),
        "starts": "" if named and str(named.starts) == status["starts"] else status["starts"],
    }


def look_up(command: str, text: str, lathe: Lathe | None, unit: str) -> Json:
    """By the firmware's own readers and gears, so it refuses what the board would."""
    if lathe is None:
        raise Refusal("no_settings", "the board has no settings; run els config push")
    thread = parse_feed(text) if command == "feed" else parse_thread(text)
    if thread.per_minute_mm:
        ruler = Ruler()
        ruler.inches, steps_per_mm = unit == "in", lathe.steps_per_mm / abs(lathe.travel(thread))
        ruler.speed(thread.per_minute_mm, steps_per_mm, Motor(lathe).top_speed, "carriage")
        rows = [["A minute", _spelt(thread.per_minute_mm, unit)], ["Spindle", "any, or at rest"]]
    else:
        rows = [["A turn", _spelt(thread.lead_mm, unit)]] if thread.is_feed else _rows(thread, unit)
        rows.append(["Top speed", f"{Gear(thread, lathe).max_rpm} rpm"])
    same = {"thread": thread.name, "hand": thread.hand, "starts": str(thread.starts)}
    same["mode"] = "feed" if thread.is_feed else "thread"
    return {
        "name": thread.name if thread.is_feed else words.job(same),
        "rows": rows,
        "status": same,
        "sentence": words.told(thread.note) if thread.note else "",
    }


def _rows(thread: Thread, unit: str) -> list[list[str]]:
    per_inch = MM_PER_INCH / thread.pitch_mm
    is_inch = per_inch.denominator <= 2 and (
        thread.series not in ("M", "MJ", "Tr", "BA") or thread.name.endswith("tpi")
    )
    rows = [["Pitch", f"{per_inch.decimal(1)} tpi" if is_inch else _spelt(thread.pitch_mm, unit)]]
    if thread.starts > 1:
        rows.append(["Lead", _spelt(thread.lead_mm, unit)])
    form = Form(thread, False)
    depth = "the insert's" if thread.series in DRYSEAL else _spelt(form.depth_mm, unit)
    return [*rows, [f"Depth, {form.angle_deg.decimal(1)}°", depth]]


def _spelt(length_mm: Ratio, unit: str) -> str:
    return (
        f"{(length_mm / MM_PER_INCH).decimal(4) if unit == 'in' else length_mm.decimal(3)} {unit}"
    )
