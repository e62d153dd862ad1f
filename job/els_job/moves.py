"""What a program asks of the tool's tip. Nothing here knows of a lathe or a board."""

from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from els_work.cutters import Cutter

RAPID, FEED, ARC, THREAD, DWELL, PAUSE = "rapid", "feed", "arc", "thread", "dwell", "pause"
TOOL, PARK = "tool", "park"
CUTS = (FEED, ARC, THREAD)


class Surface(NamedTuple):
    """A cutting speed. All the moves that share one are cut at one speed of the spindle."""

    mm_min: Fraction
    most_rpm: Fraction | None
    line: int  # from which it holds


class Spindle(NamedTuple):
    way: int = 0  # +1 forward, -1 in reverse; 0 if the program has not started it, or stopped it
    rpm: Fraction | None = None  # None until the program has given one
    surface: Surface | None = None  # from which `rpm` has been worked out


@dataclass(frozen=True, slots=True)
class Move:
    """It ends at `z_mm` and `radius_mm`; each is None while the file has not yet said.

    An arc's ends may lie a little unlike from its centre: its radius then changes evenly with the
    angle. One that ends where it began is a whole circle.
    """

    kind: str
    line: int
    z_mm: Fraction | None
    radius_mm: Fraction | None
    spindle: Spindle
    centre_mm: tuple[Fraction, Fraction] | None = None  # Z and radius
    clockwise: bool = False  # with Z to the right and the radius upward
    per_turn_mm: Fraction | None = None
    per_minute_mm: Fraction | None = None
    lead_mm: Fraction | None = None  # of a thread, along its longer axis
    dwell_s: Fraction | None = None
    tool: int | None = None  # that is called for

    def as_json(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "kind": self.kind,
            "line": self.line,
            "z_mm": None if self.z_mm is None else float(self.z_mm),
            "diameter_mm": None if self.radius_mm is None else 2 * float(self.radius_mm),
        }
        if self.centre_mm:
            found["centre_z_mm"] = float(self.centre_mm[0])
            found["centre_diameter_mm"] = 2 * float(self.centre_mm[1])
            found["clockwise"] = self.clockwise
        for key in ("per_turn_mm", "per_minute_mm", "lead_mm", "dwell_s"):
            if (figure := getattr(self, key)) is not None:
                found[key] = float(figure)
        return found | {"tool": self.tool} if self.tool else found


@dataclass(frozen=True)
class Program:
    path: Path
    moves: list[Move]
    notes: list[str] = field(default_factory=list)  # whole sentences, on how the file was taken
    # Those that move by a distance from a place that the file has not yet given.
    unplaced_lines: set[int] = field(default_factory=set)
    dialect: str = "linuxcnc"
    own_tool: Cutter | None = None  # that the file says it was made for, if it calls for none
    nosed_tools: set[int] = field(default_factory=set)  # whose nose, in the set, was allowed for

    def at(self, line: int, sentence: str) -> str:
        return f"{self.path}:{line}: {sentence}"
