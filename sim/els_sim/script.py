"""Scripts: console lines, `#` comments and `@` directives. All is checked before anything runs."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from operator import methodcaller
from pathlib import Path

from els.errors import Refusal, nearest
from els.exact import units
from els.exact.ratio import Ratio
from els.panel import keypad
from els.tables.tools import MOST_OFFSET_MM, MOST_TOOLS
from els_job import loading
from els_job.loading import JobOptions
from els_job.moves import Program
from els_sim import captures
from els_sim.lathe import cable
from els_sim.lathe.encoder import Flaws
from els_sim.lathe.sensors import FASTEST_MM_S
from els_sim.machine import Machine
from els_sim.signals.trace import ENC_A, ENC_B
from els_sim.simulation import Simulation
from els_text.exact import fraction
from els_text.textfile import read_text, unreadable
from els_work.stock import Stock

Action = Callable[[Simulation], object]
Directive = Callable[[Machine], object]

MOST_RPM = 20_000
_LONGEST_NS = 24 * 3600 * 10**9
_TAP_NS = 150_000_000
_USUAL_CLICKS_PER_S, _MOST_CLICKS_PER_S = 20, 5000
_USUAL_WINDING_MM_S, _LONGEST_WINDING_MM, _LONGEST_WINDING_S = 100, 5000, 600
_SHORTEST_SPIKE_NS, _MOST_SPIKES_PER_S = 10, 200_000
_FLAWS = {"phase": 95, "duty": 100, "eccentric": 20}  # the most per cent of each
_USUAL_OPTIONS = JobOptions()
_COMMENT = re.compile(r"^\s*#.*|\s#(?!\d).*")  # but #10-32 is a thread


@dataclass(frozen=True)
class _Replay:
    capture: captures.Capture

    def __call__(self, sim: Machine) -> None:
        sim.replay(iter(self.capture))


@dataclass(frozen=True)
class _Store:
    program: Program
    options: JobOptions

    def __call__(self, sim: Machine) -> None:
        sim.load_job(self.program, self.options)


def replayed(actions: list[Action]) -> list[Path]:
    """The captures and the programs that these read."""
    programs = [action.program.path for action in actions if isinstance(action, _Store)]
    return [action.capture.path for action in actions if isinstance(action, _Replay)] + programs


def load(path: Path, options: JobOptions = _USUAL_OPTIONS) -> list[Action]:
    text = read_text(path)
    if not text.strip():
        raise Refusal("bad_script", f"{path} is empty; write console lines and @ directives in it")
    return parse(text, path, options)


def parse(
    text: str, path: Path = Path("script"), options: JobOptions = _USUAL_OPTIONS
) -> list[Action]:
    actions: list[Action] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line := _COMMENT.sub("", line).strip():
            try:
                actions.append(
                    directive(line, path.parent, options) if line[0] == "@" else _typed(line)
                )
            except Refusal as refusal:
                raise Refusal(refusal.name, f"{path}:{number}: {refusal.sentence}") from None
    return actions


def _typed(line: str) -> Action:
    return lambda sim: sim.send(line)


def directive(line: str, folder: Path = Path(), options: JobOptions = _USUAL_OPTIONS) -> Directive:
    """One `@` line. A file that it names is looked for in `folder` first."""
    name, rest = [*line.split(None, 1), ""][:2]
    name = name.lower()
    if name == "@replay":
        return _replay(rest.strip(), folder)
    if name == "@store":
        return _store(rest.strip(), folder, options)
    if name not in _DIRECTIVES:
        guess = nearest(name, [*_DIRECTIVES, "@replay", "@store"])
        raise Refusal("bad_script", f"there is no directive {name[:24]}; the nearest is {guess}")
    usage, read = _DIRECTIVES[name]
    rest = units.tidy(rest)
    action = read(rest) if rest or usage[:1] in ("", "[") else None
    if action is None:
        raise Refusal("bad_script", f"{name} is incomplete or misspelt; write {name} {usage}")
    return action


def _number(text: str, unit: str, what: str, most: int) -> float:
    value = units.number(text.removesuffix(unit))
    if abs(value) > most:
        raise Refusal("bad_script", f"{what} cannot be {text}; keep it within {most}")
    return float(fraction(value))


def _time_ns(text: str) -> int:
    time_ns = units.time_ns(text)
    if not Ratio(0) <= time_ns <= _LONGEST_NS:
        raise Refusal("bad_script", f"a time cannot be {text}; keep it between 0 and a day")
    return time_ns.round()


def _spindle(rest: str) -> Directive:
    speed, timed, time = rest.partition(" in")
    rpm, ramp_ns = _number(speed, "rpm", "the rpm", MOST_RPM), _time_ns(time) if timed else 0
    return lambda sim: sim.set_speed(rpm, ramp_ns)


def _turn(rest: str) -> Directive:
    amount, timed, time = rest.partition(" in")
    turns = _number(amount, "turns", "the turns", 50_000)
    duration_ns = _time_ns(time) if timed else round(max(abs(turns), 0.5) * 1e9)
    if 2 * abs(turns) * 60e9 >= MOST_RPM * duration_ns:
        raise Refusal("bad_script", f"no chuck turns {amount} times so fast; allow more time")
    return lambda sim: sim.turn(turns, duration_ns)


def _wait(rest: str) -> Directive | None:
    if rest.startswith("until"):
        return methodcaller("wait_until_idle") if rest == "until idle" else None
    duration_ns = _time_ns(rest)
    return lambda sim: sim.wait(duration_ns)


def _ripple(rest: str) -> Directive | None:
    percent = _number(rest, "%", "the ripple", 99)
    return (lambda sim: sim.spindle.set_ripple(percent)) if percent >= 0 else None


def _encoder(rest: str) -> Directive | None:
    """What is not named is flawless."""
    words = rest.replace(" %", "%").split()
    given = dict(zip(words[::2], words[1::2], strict=False))
    if words in ([], ["off"]):
        given = {}
    elif 2 * len(given) != len(words) or given.keys() - {*_FLAWS, "index", "dead"}:
        return None
    dead = {"a": ENC_A, "b": ENC_B, "none": 0}.get(given.pop("dead", "none"))
    if dead is None:
        return None
    width = units.whole_number(given.pop("index", "1"), "the index pulse's counts", 1, 1000)
    shares = {name: _number(text, "%", f"the {name}", _FLAWS[name]) for name, text in given.items()}
    if shares.get("eccentric", 0) < 0:
        return None
    flaws = Flaws(**{name: percent / 100 for name, percent in shares.items()}, index_counts=width)

    def fit(sim: Machine) -> None:
        sim.set_flaws(flaws)
        sim.cable.dead_lines = dead

    return fit


def _noise(rest: str) -> Directive | None:
    if rest == "off":
        return lambda sim: sim.cable.end_noise()
    found = re.fullmatch(r"(.+) every (.+) on (\w+)", rest)
    if not found or found[3] not in cable.LINES:
        return None
    width_ns, period_ns, lines = _time_ns(found[1]), _time_ns(found[2]), cable.LINES[found[3]]
    if not _SHORTEST_SPIKE_NS <= width_ns <= period_ns - _SHORTEST_SPIKE_NS:
        raise Refusal(
            "bad_script",
            f"a spike cannot last {found[1]}; keep it between {_SHORTEST_SPIKE_NS}ns and the "
            "time from one to the next",
        )
    if period_ns * _MOST_SPIKES_PER_S < 10**9:
        raise Refusal("bad_script", f"spikes cannot come every {found[2]}; leave 5us or more")
    return lambda sim: sim.cable.add_noise(lines, width_ns, period_ns)


def _load(rest: str) -> Directive | None:
    percent = _number(rest, "%", "the load", 90)
    return (lambda sim: setattr(sim.spindle, "load", percent / 100)) if percent >= 0 else None


def _usb(rest: str) -> Directive | None:
    return (lambda sim: sim.set_usb(rest == "suspend")) if rest in ("suspend", "resume") else None


def _pin(rest: str) -> Directive | None:
    name, _, level = rest.partition(" ")
    if name not in ("alarm", "x_alarm", "estop", "stop_switch") or level not in ("on", "off"):
        return None
    return lambda sim: sim.set_input(name, level == "on")


def _wheel(rest: str) -> Directive:
    amount, timed, time = rest.partition(" in")
    counts = round(4 * _number(amount, "clicks", "the clicks", 50_000))
    duration_ns = (
        _time_ns(time) if timed else max(abs(counts), 4) * 10**9 // (4 * _USUAL_CLICKS_PER_S)
    )
    if abs(counts) * 10**9 > 4 * _MOST_CLICKS_PER_S * duration_ns:
        raise Refusal("bad_script", f"no hand makes {amount} clicks so fast; allow more time")
    return lambda sim: sim.hands.spin_wheel(counts, duration_ns)


def _half_nut(rest: str) -> Directive | None:
    if rest not in ("open", "close"):
        return None
    return lambda sim: sim.hands.set_half_nut(rest == "open")


def _carriage(rest: str) -> Directive:
    found = re.fullmatch(r"(.*?)(?: in ([^a-z].*))?", rest)  # the distance may be in inches
    assert found
    distance_mm = fraction(units.length_mm(found[1]))
    if abs(distance_mm) > _LONGEST_WINDING_MM:
        raise Refusal("bad_script", f"{found[1]} is longer than a lathe's bed; check the figure")
    usual_ns = round(max(abs(float(distance_mm)) / _USUAL_WINDING_MM_S, 0.1) * 1e9)
    duration_ns = _time_ns(found[2]) if found[2] else usual_ns
    if not abs(distance_mm) * 10**9 / FASTEST_MM_S <= duration_ns <= _LONGEST_WINDING_S * 10**9:
        raise Refusal(
            "bad_script",
            f"no hand winds {found[1]} in {found[2]}; keep below {FASTEST_MM_S} mm/s, "
            f"and within {_LONGEST_WINDING_S} s",
        )
    return lambda sim: sim.wind(float(distance_mm), duration_ns)


def _stall(rest: str) -> Directive:
    duration_ns = _time_ns(rest)
    return lambda sim: sim.hands.stall(duration_ns)


def _scale(rest: str) -> Directive | None:
    if rest not in ("plug", "unplug"):
        return None
    return lambda sim: sim.hands.plug_scale(rest == "plug")


def _key(rest: str) -> Directive | None:
    name, timed, time = rest.partition(" for")
    duration_ns = _time_ns(time) if timed else _TAP_NS
    return (lambda sim: sim.press(name, duration_ns)) if name in keypad.NAMES else None


def _power_cut(rest: str) -> Directive | None:
    return None if rest else methodcaller("power_cut")


def _new_work(rest: str) -> Directive | None:
    return None if rest else methodcaller("change_work")


def _stock(rest: str) -> Directive | None:
    if rest == "none":
        return lambda sim: sim.put_in_stock(None)
    stock = read_stock(rest)
    return None if stock is None else lambda sim: sim.put_in_stock(stock)


def read_stock(rest: str) -> Stock | None:
    """None if it is incomplete or misspelt."""
    diameter, *words = re.split(r"\b(long|bore|end)\b", rest)
    given = dict(zip(words[::2], words[1::2], strict=True), diameter=diameter)
    if (
        "long" not in given
        or 2 * len(given) != len(words) + 2
        or not all(map(str.strip, given.values()))
    ):
        return None
    mm = {key: float(fraction(units.length_mm(text.strip()))) for key, text in given.items()}
    if max(map(abs, mm.values())) > _LONGEST_WINDING_MM or min(mm["diameter"], mm["long"]) <= 0:
        raise Refusal("bad_script", "no bar has that size; keep it above 0, and within 5000 mm")
    if not 0 <= mm.get("bore", 0) < mm["diameter"]:
        raise Refusal("bad_script", "the bore must lie within the bar; give a smaller diameter")
    return Stock(mm.get("end", 0), mm["long"], mm["diameter"] / 2, mm.get("bore", 0) / 2)


def _named_file(name: str, folder: Path) -> Path:
    return folder / name if os.path.exists(folder / name) else Path(name)


def _store(name: str, folder: Path, options: JobOptions) -> Directive:
    if not name:
        raise Refusal("bad_script", "@store names no file; write @store FILE")
    program = options.read(_named_file(name.strip('"'), folder))
    loading.name_of(program.path)
    return _Store(program, options)


def _tool(rest: str) -> Directive | None:
    number, is_placed, place = rest.partition(" at")
    lengths = re.fullmatch(r" (0(?= )|.+?[a-z\"]) ?([-+.\d].*)", place)
    if is_placed and not lengths:
        return None
    tool = units.whole_number(number, "the tool", 1, MOST_TOOLS)
    if not lengths:
        return lambda sim: sim.put_in_tool(tool)
    z_mm, x_mm = (float(fraction(units.length_mm(text))) for text in lengths.groups())
    if max(abs(z_mm), abs(x_mm)) > MOST_OFFSET_MM:
        raise Refusal(
            "bad_script", f"no tool lies so far from another; keep within {MOST_OFFSET_MM} mm"
        )
    return lambda sim: sim.put_in_tool(tool, (z_mm, x_mm))


def _attend(rest: str) -> Directive | None:
    return None if rest else methodcaller("attend")


def _replay(rest: str, folder: Path) -> Directive:
    name, _, mapped = rest.partition(" --map ")
    if not name:
        raise Refusal("bad_script", "@replay names no capture; write @replay FILE")
    name = name.strip().strip('"')
    path = _named_file(name, folder)
    mapping = captures.parse_map(mapped) if mapped else None
    try:
        capture = captures.read(path, mapping)
    except OSError as error:
        raise unreadable(path, error) from None
    if capture.wires & (ENC_A | ENC_B) != ENC_A | ENC_B or not capture.timed:
        raise Refusal(
            "bad_script",
            f"{name} lacks two encoder lines or a sample rate; add --map enc_a=NAME,enc_b=NAME",
        )
    return _Replay(capture)


_DIRECTIVES: dict[str, tuple[str, Callable[[str], Directive | None]]] = {
    "@spindle": ("RPM [in TIME]", _spindle),
    "@turn": ("TURNS [in TIME]", _turn),
    "@wait": ("TIME, or @wait until idle", _wait),
    "@ripple": ("PERCENT", _ripple),
    "@encoder": (
        "[phase 30%] [duty 57%] [eccentric 1%] [index COUNTS] [dead a|b]",
        _encoder,
    ),
    "@noise": (f"WIDTH every TIME on {'|'.join(cable.LINES)}, or @noise off", _noise),
    "@load": ("PERCENT", _load),
    "@usb": ("suspend|resume", _usb),
    "@pin": ("alarm|x_alarm|estop|stop_switch on|off", _pin),
    "@wheel": ("CLICKS [in TIME]", _wheel),
    "@half-nut": ("open|close", _half_nut),
    "@carriage": ("DISTANCE [in TIME]", _carriage),
    "@stall": ("TIME", _stall),
    "@scale": ("unplug|plug", _scale),
    "@key": ("|".join(keypad.NAMES) + " [for TIME]", _key),
    "@power-cut": ("", _power_cut),
    "@stock": ("DIAMETER long LENGTH [bore D] [end Z], or @stock none", _stock),
    "@tool": ("N [at Z X]", _tool),
    "@attend": ("", _attend),
    "@new-work": ("", _new_work),
}
