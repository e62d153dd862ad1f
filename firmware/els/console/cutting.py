"""The commands of a cut."""

from els.console.commands import usage
from els.console.context import Context
from els.errors import Message, Refusal
from els.exact import units
from els.reporter import Pairs
from els.tables import messages as m
from els.threads.pitch import parse_feed, parse_thread
from els.threads.thread import MOST_STARTS, Thread, as_typed


def _select(els: Context, thread: Thread) -> Pairs:
    had_helix = els.carriage.has_groove()
    els.carriage.select(thread)
    els.last_pitch.remember()
    els.report.note(thread.note)
    return els.thread() + ([("helix", "forgotten")] if had_helix else []) + els.old_groove()


def do_pitch(els: Context, rest: str) -> Pairs:
    if rest.lower() != "last":
        return _select(els, parse_thread(rest))
    els.carriage.select_last()
    els.last_pitch.remember()
    return els.thread() + [("helix", "set"), ("groove", "last")]


def do_starts(els: Context, rest: str) -> Pairs:
    gear = els.carriage.gear
    if gear is None or gear.thread.is_feed:
        raise Refusal(m.STARTS_WITHOUT_THREAD)
    els.require_state()
    return do_pitch(els, as_typed(gear.thread.name, gear.thread.left_hand, rest))


def do_feed(els: Context, rest: str) -> Pairs:
    return _select(els, parse_feed(rest))


def do_engage(els: Context, rest: str) -> Pairs:
    words = rest.lower().split()
    if words and (len(words) != 2 or words[0] != "start"):
        raise usage("engage")
    start = units.whole_number(words[1], "the start", 1, MOST_STARTS) if words else 1
    els.require_state()
    carriage = els.carriage
    old = carriage.old_groove()
    carriage.engage(start)
    pairs = els.state() + [("start", start)] + els.run_in()
    if not (old and carriage.helix):
        return pairs
    if old.record()[1] == carriage.helix.record()[1]:
        return pairs + els.groove(old)
    is_last = carriage.grooves.is_last(old)
    els.report.note(Message(m.NEW_BESIDE_LAST if is_last else m.NEW_BESIDE_EARLIER))
    return pairs + [("groove", "new")]


def do_pickup(els: Context, rest: str) -> Pairs:
    els.carriage.pick_up()
    return [("helix", "set")] + els.position()
