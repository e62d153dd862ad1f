"""A cycle in words: its plan, how far it has come, and why it is held."""

from decimal import Decimal
from fractions import Fraction

from els_host.console.layout import Pairs, length
from els_host.console.tool_text import REAR_TOOL

PLAN_KEYS = (
    "cycle passes depth run_in run_out from to from_diameter to_diameter clear taper at keyway "
    "spring starts infeed groove spindle max_rpm rpm nominal_diameter pitch deeper at_diameter "
    "tool_side"
)
_NAMES = {"thread": "threading", "turn": "turning", "face": "facing", "part": "parting"}
_RESTING = {
    "none": "No cycle is planned.",
    "planned": "The cycle has not begun; go runs it.",
    "done": "The cycle is done; again repeats its last pass, and go all of it.",
}


def plan(values: Pairs) -> str:
    """All that the operator should check before `go`."""
    name = values["cycle"]
    sentences = ["Planned: " + extent(values), passes(values)]
    if "deeper_mm" in values:
        sentences.append(f"That includes {length(values, 'deeper')} by again, which go leaves out.")
    if values.get("rpm") == "0":
        sentences.append(
            "The spindle is at rest; once it runs, cycle gives the run-in and run-out."
        )
    elif name in ("thread", "turn") and float(values["run_out_mm"]):
        sentences.append(ramps(values))
    return " ".join(sentences + needs(values) + ["CHECK: " + each for each in doubts(values)])


def ramps(values: Pairs) -> str:
    return f"Run-in {length(values, 'run_in')}, run-out {length(values, 'run_out')}."


def needs(values: Pairs) -> list[str]:
    """Of the work, the room about it, and the spindle."""
    sentences = []
    if values.get("groove") == "true":
        sentences.append("Full depth to the end, so the work needs a relief groove.")
    if values.get("keyway") == "true":
        sentences.append("The spindle must be at rest.")
    sentences.append(f"The tool comes {length(values, 'clear')} clear.")
    if values.get("max_rpm", "0") != "0":
        way = {"forward": " forward,", "reverse": " in reverse,"}.get(values.get("spindle", ""), "")
        sentences.append(f"Spindle{way} up to {values['max_rpm']} rpm.")
    if values.get("tool_side") == "rear" and "spindle" in values:
        way = "in reverse" if values["spindle"] == "reverse" else "forward"
        upright = REAR_TOOL[values["spindle"]].removeprefix("so ")
        sentences.append(f"The tool is behind the work: with the spindle {way}, set it {upright}.")
    return sentences


def doubts(values: Pairs, for_a_nut: str = "add inside") -> list[str]:
    """A screw is cut on its nominal size, and a nut in a bore about a pitch smaller."""
    nominal = values.get("nominal_diameter_mm", "none")
    if "none" in (nominal, values["from_diameter_mm"]) or Fraction(values["taper"]):
        return []
    under_mm = Fraction(nominal) - Fraction(values["from_diameter_mm"])
    pitches, inside = under_mm / Fraction(values["pitch_mm"]), values["side"] == "inside"
    if abs(pitches - inside) <= (Fraction(3, 4) if inside else Fraction(1, 2)):
        return []
    usual = "a nut's bore is about a pitch smaller" if inside else "for a nut, " + for_a_nut
    return [
        f"the tool is on diameter {length(values, 'from_diameter')}, and this thread's is "
        f"{length(values, 'nominal_diameter')}; stand it on the work's surface ({usual})."
    ]


def extent(values: Pairs) -> str:
    name, side = values["cycle"], values["side"]
    job = {
        "thread": f"an {side} thread",
        "turn": "a bore" if side == "inside" else "a turning cut",
        "face": "a facing cut",
        "part": "a parting cut",
    }.get(name, name)
    start, end = length(values, "from"), length(values, "to")
    text = f"{job} " + (f"at {start}" if start == end else f"from {start} to {end}")
    taper = Fraction(values.get("taper", "0"))
    has_diameter = values["from_diameter_mm"] != "none"
    if has_diameter and not taper:
        text += f", from diameter {length(values, 'from_diameter')}"
        text += f" to {length(values, 'to_diameter')}"
    if taper:
        wider = "headstock" if (taper > 0) == (side == "outside") else "tailstock"
        text += f", on a taper of 1:{float(1 / abs(taper)):.5g} that widens toward the {wider}"
        if has_diameter:
            return f"{text}. {_sizes_of_a_taper(values)}"
        if values.get("at_mm", "none") != "none":
            text += f", with its size at {length(values, 'at')}"
    return text + "."


def _sizes_of_a_taper(values: Pairs) -> str:
    """Like with like: a thread's crests at both places, and not its root at one of them."""
    at = length(values, "from" if values.get("at_mm", "none") == "none" else "at")
    surface, end = length(values, "from_diameter"), length(values, "to")
    if values["cycle"] == "thread":
        crest = length(less_deep(values, "depth"), "to_diameter")
        return f"Its crests are on diameter {surface} at {at}, and {crest} at {end}."
    size = f"{length(values, 'at_diameter')} at {at}, and " if "at_diameter_mm" in values else ""
    return f"From diameter {surface}, it cuts to {size}{length(values, 'to_diameter')} at {end}."


def less_deep(values: Pairs, stem: str) -> Pairs:
    """The plan, if it stopped short by the length that `stem` names."""
    found, out = dict(values), 1 if values["side"] == "outside" else -1
    for unit in ("_mm", "_in"):
        if stem + unit in values:
            less, diameter = Decimal(values[stem + unit]), values["to_diameter" + unit]
            found["depth" + unit] = str(Decimal(values["depth" + unit]) - less)
            if values["cycle"] != "face" and diameter != "none":
                found["to_diameter" + unit] = str(Decimal(diameter) + 2 * out * less)
    return found


def passes(values: Pairs) -> str:
    spring = int(values.get("spring", "0"))
    cuts = _counted(int(values["passes"]) - spring, "pass")
    text = f"Depth {length(values, 'depth')}, in {cuts}"
    if spring:
        text += f" and {_counted(spring, 'spring pass')}"
    if values.get("starts", "1") != "1":
        text += f" on each of {values['starts']} starts"
    return text + (f", with {values['infeed']} infeed." if "infeed" in values else ".")


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 'es'}"


def progress(values: Pairs) -> str:
    """For the reply to `go`, `hold`, `again` or `cycle`."""
    state = values["cycle_state"]
    if "pass" not in values:
        return _RESTING.get(state, f"The cycle is {state}.")
    depth = f", to a depth of {length(values, 'depth')}" if "depth_mm" in values else ""
    held = "held " if state == "held" else ""  # a hold is answered while the cycle still runs
    return f"The cycle is {held}at pass {values['pass']} of {values['passes']}{depth}."


def stage(status: Pairs) -> str:
    if "pass" not in status:
        return status["cycle_state"]
    name = _NAMES.get(status["cycle"], status["cycle"])
    held = "held at " if status["cycle_state"] == "held" else ""
    return f"{name}, {held}pass {status['pass']} of {status['passes']}"


def briefly(status: Pairs) -> str:
    if "pass" not in status:
        return f"cycle {status['cycle_state']}"
    word = "held" if status["cycle_state"] == "held" else "pass"
    return f"{word} {status['pass']}/{status['passes']}"
