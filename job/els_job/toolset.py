"""The tools file: what each numbered tool is like. docs/tools.md has its keys."""

import functools
import re
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from els.errors import Refusal, nearest
from els.exact import units
from els.tables.tools import MOST_TOOLS, TOOL_KINDS
from els_job import inserts
from els_text import toml_file
from els_text.exact import fraction
from els_text.textfile import read_text
from els_work import cutters
from els_work.cutters import Cutter, Insert

KINDS = TOOL_KINDS[1:]
_MOST_ENTRIES = 16 * MOST_TOOLS
# By key: the least, and the most.
_LENGTHS_MM = {
    "nose_radius": (0, 20),
    "edge_length": (1, 50),
    "width": (0.1, 30),
    "shank": (1, 60),
    "bar": (0.5, 100),
    "reach": (0.1, 1000),
    "cut": (0.001, 30),
    "feed": (0.001, 5),
}
_ANGLES_DEG = {"point_angle": (20, 120), "approach_angle": (30, 125)}
_CHOICES = {"kind": KINDS, "hand": ("right", "left"), "side": ("front", "rear")}
_OF_ANY = "kind insert nose_radius cut feed side"
_KEYS = {
    "turn": "point_angle approach_angle edge_length hand shank",
    "bore": "point_angle approach_angle edge_length bar reach",
    "thread": "point_angle hand shank",
    "inside-thread": "point_angle bar reach",
    "groove": "width reach shank bar",
    "part": "width reach shank",
}
_ALL_KEYS = sorted({*_LENGTHS_MM, *_ANGLES_DEG, *_CHOICES, "insert"})
_USUAL_POINT_DEG, _USUAL_APPROACH_DEG, _USUAL_EDGE_MM = 55, 93, 7
_USUAL_SHANK_MM, _USUAL_BAR_MM = 12, 6
_LEAST_CLEARANCE_DEG, _SQUARE_APPROACH_DEG = 2, 75  # a square insert has no room at 93


@dataclass(frozen=True)
class ToolFacts:
    kind: str
    cutter: Cutter
    nose_mm: float
    tip_mm: complex  # from the nose's centre: Z, and the radius times i
    label: str  # its kind, and what tells it from another
    is_rear: bool
    cut_mm: float | None  # the heaviest
    feed_mm: float | None  # for a turn


@dataclass(frozen=True)
class ToolSet:
    """Without a `path` it is the starter set, of which nobody has said that it is theirs."""

    tools: dict[int, ToolFacts]
    path: Path | None = None

    @property
    def name(self) -> str:
        return str(self.path or "the starter set")

    def get(self, number: int) -> ToolFacts | None:
        """With 0, for a program that names no tool: tool 1, if the set is the owner's."""
        return self.tools.get(number or bool(self.path))

    @staticmethod
    @functools.cache
    def starter() -> "ToolSet":
        text = resources.files("els_job").joinpath("starter.toml").read_text("utf-8")
        return ToolSet(parse(text, Path("starter.toml")).tools)


def load(path: Path) -> ToolSet:
    return parse(read_text(path), path)


def parse(text: str, path: Path) -> ToolSet:
    given: dict[int, dict[str, Any]] = {}
    tables: dict[int, str] = {}
    for typed, value in toml_file.flatten(
        toml_file.document(text, path, "tools", _MOST_ENTRIES), True
    ):
        try:
            found = re.fullmatch(r"(tool\.0*([1-9]\d?))(?:\.([^.]+))?", typed.lower())
            if not found or (found[3] is None) != (value == {}):
                raise Refusal(
                    "bad_file",
                    f"{typed[:40]} is in no tool's table; begin each like [tool.1], up to "
                    f"{MOST_TOOLS}",
                )
            keys = given.setdefault(int(found[2]), {})
            if tables.setdefault(int(found[2]), found[1]) != found[1] or found[3] in keys:
                raise Refusal("bad_file", f"{typed[:40]} is given twice; keep one")
            if found[3]:
                keys[found[3]] = _checked(found[3], value)
        except Refusal as refusal:
            raise toml_file.located(refusal, path, text, typed.lower()) from None
    if not given:
        raise Refusal("bad_file", f'{path} has no tools; begin with [tool.1] and kind = "turn"')
    tools = {}
    for number, keys in given.items():
        try:
            tools[number] = _facts(keys)
        except Refusal as refusal:
            named = Refusal(refusal.name, f"tool {number}: {refusal.sentence}")
            raise toml_file.located(named, path, text, tables[number]) from None
    return ToolSet(tools, path)


def _checked(key: str, value: Any) -> str | float:
    if key not in _ALL_KEYS:
        guess = nearest(key, _ALL_KEYS)
        raise Refusal("unknown_key", f"a tool has no key {key[:40]}; the nearest is {guess}")
    text = toml_file.plain_value(key, value)
    if key in _CHOICES:
        choice = re.sub(r"[ _]+", "-", text.lower())
        if choice not in _CHOICES[key]:
            choices = ", ".join(_CHOICES[key])
            raise Refusal("bad_value", f"{key} cannot be '{text[:24]}'; give one of {choices}")
        return choice
    if key == "insert":
        return text
    if key in _ANGLES_DEG:
        figure, unit = units.number(re.sub(r"(?i) *(deg(rees?)?|°)$", "", text), text), "deg"
    else:
        figure, unit = units.length_mm(text.lower().removesuffix("/rev").replace("ipr", "in")), "mm"
    least, most = (_LENGTHS_MM | _ANGLES_DEG)[key]
    if not least <= float(fraction(figure)) <= most:
        raise Refusal("bad_value", f"{key} cannot be {text[:24]}; give {least} to {most} {unit}")
    return float(fraction(figure))


def _facts(keys: dict[str, Any]) -> ToolFacts:
    if "kind" not in keys:
        raise Refusal("bad_file", 'it has no kind; add one, like kind = "turn"')
    kind = keys["kind"]
    if strays := [key for key in keys if key not in f"{_OF_ANY} {_KEYS[kind]}".split()]:
        raise Refusal("unknown_key", f"a tool of kind {kind} has no {strays[0]}; take that out")
    make = _pointed if kind in ("turn", "bore") else _threading if "thread" in kind else _blade
    cutter, nose_mm, tip_mm, detail = make(kind, keys)
    if cutter.out < 0:
        tip_mm = tip_mm.conjugate()
    if keys.get("hand") == "left":
        cutter, tip_mm = cutter.mirrored(-1, 1), -tip_mm.conjugate()
    label = ", ".join(filter(None, (kind, detail)))
    is_rear = keys.get("side") == "rear"
    return ToolFacts(
        kind, cutter, nose_mm, tip_mm, label, is_rear, keys.get("cut"), keys.get("feed")
    )


_Made = tuple[Cutter, float, complex, str]  # with its nose, its tip as if outside, and a detail


def _pointed(kind: str, keys: dict[str, Any]) -> _Made:
    code = keys.get("insert")
    coded = inserts.turning(code) if code else inserts.Figures(_USUAL_POINT_DEG, _USUAL_EDGE_MM, 0)
    point_deg, nose_mm = (
        keys.get("point_angle", coded.point_deg),
        keys.get("nose_radius", coded.nose_mm),
    )
    has_room = point_deg + _USUAL_APPROACH_DEG + _LEAST_CLEARANCE_DEG <= 180
    approach_deg = keys.get(
        "approach_angle", _USUAL_APPROACH_DEG if has_room else _SQUARE_APPROACH_DEG
    )
    if point_deg + approach_deg + _LEAST_CLEARANCE_DEG > 180:
        most_deg = 180 - _LEAST_CLEARANCE_DEG - point_deg
        raise Refusal(
            "bad_value", f"its trailing edge would rub; keep approach_angle to {most_deg:g}"
        )
    insert = Insert(nose_mm, point_deg, approach_deg, keys.get("edge_length", coded.edge_mm))
    if point_deg == inserts.ROUND:
        insert = Insert(nose_mm, 1, 89.5, nose_mm)
    if kind == "turn":
        cutter = cutters.turning(insert, keys.get("shank", _USUAL_SHANK_MM))
    else:
        cutter = cutters.boring(insert, keys.get("bar", _USUAL_BAR_MM), keys.get("reach"))
    detail = code or (f"nose {nose_mm:g} mm" if nose_mm else "")
    return cutter, nose_mm, -nose_mm * (1 + 1j), detail


def _threading(kind: str, keys: dict[str, Any]) -> _Made:
    code, nose_mm = keys.get("insert"), keys.get("nose_radius", 0)
    point_deg = keys.get("point_angle", inserts.thread_point_deg(code) if code else 60)
    if kind == "thread":
        cutter = cutters.threading(point_deg, keys.get("shank", _USUAL_SHANK_MM))
    else:
        cutter = cutters.inside_threading(
            point_deg, keys.get("bar", _USUAL_BAR_MM), keys.get("reach")
        )
    return cutter, nose_mm, -nose_mm * 1j, f"{point_deg:g} degrees"


def _blade(kind: str, keys: dict[str, Any]) -> _Made:
    if "width" not in keys and "insert" not in keys:
        raise Refusal("bad_file", 'a blade needs its width; add one, like width = "2 mm"')
    width_mm, nose_mm = (
        keys.get("width") or inserts.blade_width_mm(keys["insert"]),
        keys.get("nose_radius", 0),
    )
    if 2 * nose_mm > width_mm:
        raise Refusal(
            "bad_value", "its corners are wider than it is; keep nose_radius to half the width"
        )
    if "bar" in keys:
        cutter = cutters.inside_blade(width_mm, nose_mm, keys["bar"], keys.get("reach"))
    else:
        cutter = cutters.blade(
            width_mm, nose_mm, keys.get("reach"), keys.get("shank", _USUAL_SHANK_MM)
        )
    return cutter, nose_mm, nose_mm * (1 - 1j), f"{width_mm:g} mm wide"
