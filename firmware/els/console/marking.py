"""The commands that change what is shown, and move nothing: zeros, the units, the angle."""

from els.console.commands import usage
from els.console.context import Context
from els.errors import Message, Refusal
from els.exact import units
from els.reporter import Pairs
from els.tables import messages as m

_MOST_DIVISIONS = 1000


def _doubt(els: Context, axis: int) -> Message | None:
    if els.carriage.tool == 1 or not els.carriage.at_rest():  # loading is too slow for mid-cut
        return None
    from els.console.tooling import doubt_of_mark

    return doubt_of_mark(els, axis)


def do_zero(els: Context, rest: str) -> Pairs:
    position_mm = units.length_mm(rest or "0")
    doubt = _doubt(els, 0)
    els.axis.ruler.mark(els.axis.page.position_steps(), position_mm)
    els.report.note(doubt)
    els.carriage.zero = "set"
    return [("position_mm", position_mm)] + els.limits()


def do_diameter(els: Context, rest: str) -> Pairs:
    slide, diameter_mm = els.require_cross_slide(), units.length_mm(rest)
    if diameter_mm < 0:
        raise Refusal(m.DIAMETER_MINUS)
    els.require_state()
    els.report.note(_doubt(els, 1))
    slide.set_diameter(diameter_mm)
    return els.diameter() + els.x_limits()


def do_units(els: Context, rest: str) -> Pairs:
    digits, unit = units.split_unit(rest)
    if digits or unit not in ("mm", "in"):
        raise usage("units")
    els.last_pitch.show_inches(unit == "in")
    els.last_pitch.remember()
    return els.units()


def do_angle(els: Context, rest: str) -> Pairs:
    count = els.spindle.count()
    if rest.lower() == "zero":
        els.protractor.zero_count = count
    elif rest:
        raise usage("angle")
    return els.angle(count)


def do_divide(els: Context, rest: str) -> Pairs:
    off = rest.lower() == "off"
    divisions = 0 if off else units.whole_number(rest, "the divisions", 1, _MOST_DIVISIONS)
    els.protractor.divisions = divisions
    return els.angle(els.spindle.count())
