"""The commands of a cut."""

from els.console.commands import usage
from els.console.context import Context
from els.errors import Refusal
from els.exact import units
from els.threads.pitch import parse_feed, parse_thread
from els.threads.thread import MOST_STARTS, Thread, as_typed


def _select(els: Context, thread: Thread) -> "list[str]":
    had_helix = els.carriage.has_groove()
    els.carriage.select(thread)
    els.last_pitch.remember()
    if thread.note:
        els.say("# " + thread.note)
    return els.thread() + (["helix=forgotten"] if had_helix else []) + els.old_groove()


def do_pitch(els: Context, rest: str) -> "list[str]":
    els.require_lathe()
    els.carriage.require("pitch")  # before the tables are loaded, which is too slow for mid-cut
    if rest.lower() != "last":
        return _select(els, parse_thread(rest))
    els.carriage.select_last()
    els.last_pitch.remember()
    return els.thread() + ["helix=set", "groove=last"]


def do_starts(els: Context, rest: str) -> "list[str]":
    gear = els.carriage.gear
    if gear is None or gear.thread.is_feed:
        raise Refusal("no_pitch", "no thread is set; type one like pitch 1.5mm starts 2")
    return do_pitch(els, as_typed(gear.thread.name, gear.thread.left_hand, rest))


def do_feed(els: Context, rest: str) -> "list[str]":
    els.require_lathe()
    return _select(els, parse_feed(rest))


def do_engage(els: Context, rest: str) -> "list[str]":
    words = rest.lower().split()
    if words and (len(words) != 2 or words[0] != "start"):
        raise usage("engage")
    start = units.whole_number(words[1], "the start", 1, MOST_STARTS) if words else 1
    carriage = els.carriage
    old = carriage.old_groove()
    carriage.engage(start)
    pairs = els.state() + [f"start={start}"] + els.run_in()
    if not (old and carriage.helix):
        return pairs
    if old.record()[1] == carriage.helix.record()[1]:
        return pairs + ["groove=" + els.groove_name(old)]
    is_last = carriage.grooves.is_last(old)
    way = "type stop, then pitch last" if is_last else "stop, set the pitch, and engage it running"
    els.say("# engaged at rest, so this is a new groove; for the one already cut, " + way)
    return pairs + ["groove=new"]


def do_pickup(els: Context, rest: str) -> "list[str]":
    els.carriage.pick_up()
    return ["helix=set"] + els.position()
