"""The commands between cuts: moves, limits, the handwheel, and releasing the motors."""

from els.console.commands import usage
from els.console.context import Context
from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.motion.limits import LEFT, RIGHT
from els.motion.moves import Moves
from els.reporter import Pairs
from els.tables import messages as m
from els.tables.states import NOT_ON_A_RAMP

_SIDES = {"left": LEFT, "right": RIGHT, "in": LEFT, "out": RIGHT}
_RUN_SHARE = 4  # with no speed given, a run is so many times slower than a rapid


def _moves(els: Context, word: str) -> Moves:
    """Of the axis that a letter or a side names."""
    return els.x_moves() if word in ("x", "in", "out") else els.moves


def _take_word(rest: str) -> tuple[str, str]:
    """The first word in lower case, and the others as they were typed."""
    word = rest.split()[0]
    return word.lower(), rest[len(word) :].strip()


def _take_axis(els: Context, command: str, rest: str) -> tuple[Moves, str]:
    letter = rest[:1].lower()
    figure = rest[1:].strip() if letter in "xz" else rest
    if not figure:
        raise usage(command)
    return _moves(els, letter), figure


def _place_mm(els: Context, moves: Moves, text: str) -> Ratio:
    place_mm = units.length_mm(text)
    if moves is not els.moves:
        els.require_cross_slide().require_diameter()
    return place_mm


def _target(els: Context, moves: Moves, steps: int) -> Pairs:
    if moves is els.moves:
        return els.target(steps)
    return els.state() + [("to_diameter_mm", els.require_cross_slide().diameter_mm(steps))]


def do_limit(els: Context, rest: str) -> Pairs:
    side, where = _take_word(rest)
    moves = _moves(els, side)
    way = _SIDES.get(side, 0) * moves.slide.axis.sense
    if side == "clear" and not where:
        for slide in els.carriage.slides():  # all or none
            slide.require(NOT_ON_A_RAMP)
        moves.clear_limits((LEFT, RIGHT))
        if els.carriage.cross_slide:
            els.x_moves().clear_limits((LEFT, RIGHT))
    elif not (way and where):
        raise usage("limit")
    elif where.lower() == "clear":
        moves.clear_limits((way,))
    else:
        place_mm = None if where.lower() == "here" else _place_mm(els, moves, where)
        els.require_state()
        try:
            moves.set_limit(way, place_mm)
        except Refusal as refusal:
            is_mirrored = way != _SIDES[side] and refusal.message.number == m.LIMIT_BEHIND
            raise Refusal(m.LIMIT_OF_A_REAR_TOOL) if is_mirrored else refusal
    return els.state() + els.limits()


def do_return(els: Context, rest: str) -> Pairs:
    return els.target(els.moves.go_back())


def do_jog(els: Context, rest: str) -> Pairs:
    moves, distance = _take_axis(els, "jog", rest)
    distance_mm = units.length_mm(distance)
    els.require_state()
    return _target(els, moves, moves.jog(distance_mm * moves.slide.axis.sense))


def do_goto(els: Context, rest: str) -> Pairs:
    moves, place = _take_axis(els, "goto", rest)
    place_mm = _place_mm(els, moves, place)
    els.require_state()
    carriage = els.carriage
    if moves.slide is not carriage and not carriage.tool and carriage.at_rest():
        from els.console.tooling import require_side

        require_side(els)
    return _target(els, moves, moves.go_to(place_mm))


def do_run(els: Context, rest: str) -> Pairs:
    side, speed = _take_word(rest)
    if side not in _SIDES:
        raise usage("run")
    moves = _moves(els, side)
    axis = moves.slide.axis
    if speed.lower() in ("", "rapid"):
        steps_per_s = min(axis.motor.rapid_speed, axis.motor.top_speed)
        steps_per_s = steps_per_s if speed else max(1, steps_per_s // _RUN_SHARE)
        per_minute_mm = axis.ruler.length_mm(60 * steps_per_s)
    else:
        per_minute_mm = units.quantity(speed, units.SPEED_MM_MIN)
    if moves not in els.held_jogs:
        from els.motion.held_jog import HeldJog

        els.held_jogs[moves] = HeldJog(moves)
    pace = axis.pace(per_minute_mm, axis.travel)
    els.held_jogs[moves].ask(els.caller, _SIDES[side] * axis.sense, pace)
    return els.state() + els.position() + [("per_minute_mm", per_minute_mm)] + els.diameter()


def do_wheel(els: Context, rest: str) -> Pairs:
    wheel = els.fittings and els.fittings.wheel
    if not wheel:
        raise Refusal(m.NO_HANDWHEEL)
    name, step = _take_word(rest)
    if (name, bool(step)) not in (("off", False), ("z", True), ("x", True)):
        raise usage("wheel")
    if step:
        wheel.choose(units.length_mm(step), _moves(els, name))
    else:
        wheel.choose(None)
    return wheel.pairs()


def do_release(els: Context, rest: str) -> Pairs:
    els.moves.release(els.carriage.slides())
    return els.state() + els.driver() + els.trust() + els.diameter() + els.x_trust()
