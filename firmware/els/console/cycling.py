"""`cycle`: reads its words, and plans it."""

from els import modules
from els.console.context import Context
from els.cycles.cycle import Cycle
from els.cycles.lengthwise import Lengthwise
from els.cycles.plan import Plan
from els.errors import Message, Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.motion.axis import Axis
from els.reporter import Pairs
from els.tables import messages as m
from els.tables.overlays import PLAN_MODULES
from els.tables.states import IDLE, IDLE_OR_FAULT
from els.threads import tapers

# For each cycle: the words that it needs, and those that it may have. In capitals, their values.
FORMS = {
    "thread": ("to Z", "passes N spring N depth D infeed I taper T at Z clear C inside groove"),
    "turn": ("to Z diameter D", "cut C finish F taper T at Z clear C keyway"),
    "face": ("to Z diameter D", "cut C finish F clear C keyway"),
    "part": ("diameter D", "peck P clear C keyway"),
}
_HINTS = {"thread": m.THREAD_HINT, "turn": m.TURN_HINT}
_FLAGS = ("inside", "groove", "keyway")
_USUAL = {"clear": "0.5mm", "cut": "0.5mm", "finish": "0.1mm", "spring": "1", "infeed": "flank"}
_MOST_SPRING_PASSES = 20


def _form(name: str, key: str) -> str:
    """The least that must be typed, with that key."""
    needed, optional = FORMS[name]
    words = optional.split()
    return f"{needed} {key} {words[words.index(key) + 1]}" if key in words else needed


class _Options:
    def __init__(self, name: str, words: list[str]) -> None:
        needed, optional = ([w for w in form.split() if w.islower()] for form in FORMS[name])
        self.given: dict[str, str] = {}
        key, known = "", needed + optional
        for typed in words:
            word = units.tidy(typed)
            if word in known and word not in self.given:
                key, self.given[word] = word, ""
            elif word in known:
                raise Refusal(m.OPTION_TWICE, word)
            elif key in _FLAGS or not key or self._is_a_stray(key, word):
                hint = Message(_HINTS[name]) if name in _HINTS else ""
                raise Refusal(m.UNKNOWN_OPTION, name, typed[:24], ", ".join(known), hint)
            else:
                self.given[key] = (self.given[key] + " " + typed).strip()
        for key in known:
            if key not in _FLAGS and not self.given.get(key, key not in needed):
                raise Refusal(m.OPTION_LACKS_FIGURE, key, name, _form(name, key))

    def _is_a_stray(self, key: str, word: str) -> bool:
        """A word of letters after a value is its unit, or a misspelt option."""
        if not (self.given[key] and word.isalpha()) or key == "taper":
            return False
        return units.split_unit(word)[1] not in units.LENGTH_MM

    def text(self, key: str) -> str:
        return self.given.get(key) or _USUAL[key]

    def length_mm(self, key: str, may_be_zero: bool = False) -> Ratio:
        length_mm = units.length_mm(self.text(key))
        if length_mm < 0 or not (length_mm or may_be_zero):
            wrong = m.LENGTH_MINUS if may_be_zero else m.LENGTH_NOT_POSITIVE
            raise Refusal(wrong, key, self.text(key))
        return length_mm

    def travel_mm(self, key: str, axis: Axis) -> Ratio:
        """One that would round to no move at all is refused."""
        length_mm, step_mm = self.length_mm(key), axis.ruler.length_mm(1)
        if length_mm < step_mm:
            least = axis.ruler.spelt(step_mm + Ratio(1, 700 if axis.ruler.inches else 2000))
            raise Refusal(m.UNDER_A_STEP, key, axis.name, least)
        return length_mm

    def place_mm(self, key: str) -> Ratio | None:
        return units.length_mm(self.given[key]) if key in self.given else None

    def taper(self, usual: Ratio) -> Ratio:
        return tapers.parse_taper(self.given["taper"]) if "taper" in self.given else usual


def _plan_thread(els: Context, options: _Options, to_mm: Ratio | None) -> Lengthwise:
    from els.cycles.threading import Threading
    from els.threads import forms

    thread, given, slide = els.carriage.thread, options.given, els.require_cross_slide()
    if thread is None or thread.is_feed:
        raise Refusal(m.CYCLE_WITHOUT_THREAD)
    infeed = options.text("infeed").lower()
    if infeed not in ("flank", "radial"):
        raise Refusal(m.BAD_INFEED, given["infeed"])
    form = forms.Form(thread, "inside" in given)
    if thread.series in forms.DRYSEAL and "depth" not in given:
        raise Refusal(m.DRYSEAL_DEPTH, thread.name)
    if "depth" in given:
        form.depth_mm = options.travel_mm("depth", slide.axis)
    cuts = form.usual_passes()
    if "passes" in given:
        cuts = units.whole_number(given["passes"], "passes", 1, forms.MOST_PASSES)
    spring = units.whole_number(options.text("spring"), "spring", 0, _MOST_SPRING_PASSES)
    clear_mm = options.travel_mm("clear", slide.axis)
    plan = Threading(els.carriage, slide, to_mm, clear_mm)
    plan.at_mm = options.place_mm("at")
    ways = [flag for flag in _FLAGS if flag in given] + [infeed]
    plan.lay_out(form, cuts, spring, options.taper(tapers.of_thread(thread)), ways)
    return plan


def _plan_feed(els: Context, name: str, options: _Options, to_mm: Ratio | None) -> Plan:
    thread, slide = els.carriage.thread, els.require_cross_slide()
    slide.require_diameter()
    if thread is None or not thread.is_feed:
        raise Refusal(m.CYCLE_WITHOUT_FEED)
    if "keyway" in options.given and not thread.per_minute_mm:
        raise Refusal(m.KEYWAY_FEED)
    place = (els.carriage, slide, to_mm, options.travel_mm("clear", slide.axis))
    diameter_mm = units.length_mm(options.text("diameter"))
    cut_mm, finish_mm = options.length_mm("cut"), options.length_mm("finish", True)
    if name == "turn":
        from els.cycles.turning import Turning

        turning = Turning(*place)
        turning.at_mm = options.place_mm("at")
        if diameter_mm < 0:
            raise Refusal(m.TURNED_MINUS)
        turning.lay_out(diameter_mm, options.taper(Ratio(0)), cut_mm, finish_mm)
        return turning
    from els.cycles.crosswise import Facing, Parting

    if name == "face":
        options.travel_mm("clear", els.axis)  # by which it lifts off the face
        facing = Facing(*place)
        facing.lay_out(diameter_mm, cut_mm, finish_mm)
        return facing
    parting = Parting(*place)
    parting.lay_out(diameter_mm, options.length_mm("peck") if "peck" in options.given else None)
    return parting


def _warn_of_stand_off(els: Context, name: str) -> None:
    """A thread is always begun off the work's end, and a turning cut unless that is at Z 0."""
    here_mm = els.axis.position_mm()
    if name == "thread" or here_mm.decimal(2) != "0":
        els.report.note(Message(m.SIZE_AT_THE_TOOL, els.axis.ruler.spelt(here_mm)))


def plan_cycle(els: Context, rest: str) -> Pairs:
    typed, *words = rest.split() or [""]
    name = typed.lower()
    if not name:
        cycle = els.require_cycle()
        return cycle.plan.pairs() + [("cycle_state", cycle.stage())]
    if name not in FORMS and (name != "off" or words):
        raise Refusal(m.UNKNOWN_CYCLE, typed[:24])
    els.carriage.require(IDLE_OR_FAULT if name == "off" else IDLE)
    plan: Plan | None = None
    if name != "off":
        if els.cycle:
            els.cycle.require_out()  # or the groove's floor would be taken for the surface
        options = _Options(name, words)
        to_mm = options.place_mm("to")
        if name == "thread":
            plan = _plan_thread(els, options, to_mm)
        else:
            plan = _plan_feed(els, name, options, to_mm)
        plan.is_keyway = "keyway" in options.given
        plan.check()
        if "at" not in options.given and getattr(plan, "taper", None):
            _warn_of_stand_off(els, name)
    els.drop_plan()
    els.cycle, modules.in_use[:] = Cycle(plan) if plan else None, PLAN_MODULES.get(name, [])
    return plan.pairs() if plan else [("cycle_state", None)]
