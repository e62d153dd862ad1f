"""The commands that say which tool is in the post, where its tip lies, and where it is changed."""

from els.console.commands import usage
from els.console.context import Context
from els.errors import Message, Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.memory.tools import Offsets, Tools
from els.reporter import Pairs
from els.tables import messages as m
from els.tables import tools as t

_TOUCHED = (None, "z", "x", "z,x")  # by a tool's flags


def _tools(els: Context) -> Tools:
    return Tools(els.config.files, els.carriage)


def _told(els: Context) -> int:
    if not els.carriage.tool:
        raise Refusal(m.TOOL_UNKNOWN)
    return els.carriage.tool


def _pairs(els: Context, tools: Tools) -> Pairs:
    number, pairs = els.carriage.tool, els.tool()
    if number:
        flags, z_nm, x_nm = tools.offsets(number)
        pairs += [
            ("touched", _TOUCHED[flags & (t.TOUCHED if els.carriage.cross_slide else t.TOUCHED_Z)]),
            ("offset_z_mm", Ratio(z_nm, 1_000_000)),
            ("offset_x_mm", Ratio(x_nm, 1_000_000)),
        ]
    return pairs + els.position() + els.diameter() + els.limits()


def do_tool(els: Context, rest: str) -> Pairs:
    tools, carriage, words = _tools(els), els.carriage, rest.lower().split()
    if not words:
        return _pairs(els, tools) + [("tools", ",".join(map(str, tools.touched())) or None)]
    if words[1:] not in ([], ["front"], ["rear"]):
        raise usage("tool")
    number = units.whole_number(words[0], "the tool", 1, t.MOST_TOOLS)
    offsets, is_rear = tools.offsets(number), words[-1] == "rear"
    if is_rear:
        els.require_cross_slide()
    if words[1:] and is_rear != bool(offsets[0] & t.REAR):
        offsets[0] ^= t.REAR
        if tools.touched() != [1] or number != 1:  # a lone tool 1 is touched off by `diameter`
            offsets[0] &= ~t.TOUCHED_X
    els.require_state()
    slide, was_known = carriage.cross_slide, carriage.tool
    turns_round = slide and (slide.axis.sense < 0) != bool(offsets[0] & t.REAR)
    if turns_round or was_known not in (0, number):
        _require_out(els)
    tools.select(number, offsets)
    if turns_round and els.cycle:
        els.drop_plan()
        els.report.note(Message(m.CYCLE_DROPPED))
    if not was_known and (carriage.zero == "set" or (slide and slide.has_diameter)):
        els.report.note(Message(m.MARKS_ARE_THIS_TOOLS, number))
    return _pairs(els, tools)


def _require_out(els: Context) -> None:
    """The plan is what knows the way out, and only for the tool that it has."""
    if els.cycle:
        els.cycle.require_out()
    elif els.job and els.job.is_stuck():
        raise Refusal(m.JOB_IN_THE_GROOVE)


def _axis_and_length(els: Context, command: str, rest: str) -> tuple[int, Ratio]:
    letter, figure = rest[:1].lower(), rest[1:].strip()
    if letter not in ("z", "x") or not figure:
        raise usage(command)
    if letter == "x":
        els.require_cross_slide()
    return int(letter == "x"), units.length_mm(figure)


def _change(els: Context, tools: Tools, offsets: Offsets) -> Pairs:
    tools.select(els.carriage.tool, offsets)
    if els.cycle and els.cycle.plan.tool == els.carriage.tool:
        els.report.note(Message(m.PLAN_IS_OLDER))
    return _pairs(els, tools)


def do_touch(els: Context, rest: str) -> Pairs:
    tools, carriage = _tools(els), els.carriage
    offsets = tools.offsets(_told(els))
    if rest.lower() == "clear":
        els.require_state()
        return _change(els, tools, [offsets[0] & t.REAR | t.TOUCHED * (carriage.tool == 1), 0, 0])
    axis, place_mm = _axis_and_length(els, "touch", rest)
    els.require_state()
    if axis:
        slide = els.require_cross_slide()
        if place_mm < 0:
            raise Refusal(m.DIAMETER_MINUS)
        if not slide.has_diameter:
            if not offsets[0] & t.TOUCHED_X:
                raise Refusal(m.TOUCH_WITHOUT_MARK, "diameter", "diameter")
            slide.set_diameter(place_mm)  # which is all that is not known
    elif carriage.zero == "lost":
        raise Refusal(m.TOUCH_WITHOUT_MARK, "zero", "zero")
    tools.reads_further(offsets, axis, place_mm - carriage.slides()[axis].axis.position_mm())
    offsets[0] |= t.TOUCHED_Z << axis
    if not axis and carriage.zero == "none":
        els.report.note(Message(m.ZERO_NOT_SET))
    return _change(els, tools, offsets)


def do_trim(els: Context, rest: str) -> Pairs:
    tools = _tools(els)
    axis, by_mm = _axis_and_length(els, "trim", rest)
    if abs(by_mm) > t.MOST_TRIM_MM:
        raise Refusal(m.TRIM_TOO_LONG, els.axis.ruler.spelt(Ratio(t.MOST_TRIM_MM)))
    offsets = tools.offsets(_told(els))
    els.require_state()
    tools.reads_further(offsets, axis, -by_mm * (1 + axis))
    return _change(els, tools, offsets)


def do_park(els: Context, rest: str) -> Pairs:
    if rest.lower() not in ("here", "clear"):
        raise usage("park")
    els.require_state()
    if els.job and els.job.is_on_its_way():
        raise Refusal(m.JOB_BEGUN, els.job.name)
    for slide in els.carriage.slides():
        slide.park_steps = slide.axis.page.position_steps() if rest.lower() == "here" else None
    return els.park() + els.position() + els.diameter()


def doubt_of_mark(els: Context, axis: int) -> Message | None:
    """Of a `zero` or a `diameter`, which moves all tools by what it finds of this one."""
    number = els.carriage.tool
    if not number:
        return Message(m.MARK_WITHOUT_TOOL)
    if _tools(els).offsets(number)[0] & t.TOUCHED_Z << axis:
        return None
    return Message(m.MARK_BY_NEW_TOOL, number, "zx"[axis : axis + 1])


def require_side(els: Context) -> None:
    """For a move to a diameter, which would go the wrong way with a tool on the other side."""
    if _tools(els).has_a_rear_one():
        _told(els)
