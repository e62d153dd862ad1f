"""NanoEls's dialect, as lathecode writes it: no rapids, and both axes the other way round."""

import re
from fractions import Fraction

from els_job.gcode import codes, leads
from els_job.gcode.errors import BadLine
from els_job.gcode.interpreter import Interpreter
from els_job.gcode.words import Block
from els_job.moves import RAPID, THREAD
from els_work import cutters
from els_work.cutters import Cutter

HEADER = re.compile(
    r"; *Axes expected: Z\+ points (left|right), X\+ points (up|down)", re.IGNORECASE
)
_TOOL = re.compile(r"(?im)^; *TOOL +(RECT|ROUND|ANG)((?: +[A-Z]{1,2}[0-9]{1,3}(?:\.[0-9]+)?)*)")
_UNITS = re.compile(r"(?im)^; *UNITS +(\w+)")
_INSIDE = re.compile(r"(?im)^; *INSIDE\b")
_UNIT_MM = {"MM": 1, "CM": 10, "M": 1000, "FT": 304.8, "IN": 25.4}
_USUAL_WIDTH_MM, _USUAL_CORNER_MM = 3.0, 0.4


class NanoEls(Interpreter):
    vocabulary = codes.NANOELS
    starts_mirrored = False  # lathecode turns only its distances round for "X+ points down"

    def change_tool(self, block: Block) -> None:
        if block.numbers.pop("T", None) is not None:
            self.passed["T"] = None

    def _motion_of(self, block: Block) -> str | None:
        if not self.has_axes(block.numbers):
            return None
        return block.codes.get(codes.MOTION, "G1")

    def run(self, block: Block) -> None:
        """The F of a thread is its lead, and leaves the feed alone."""
        is_a_thread = block.codes.get(codes.MOTION) == "G32"
        if is_a_thread and "F" in block.numbers:
            block.numbers["K"] = block.numbers.pop("F")
        super().run(block)

    def move(self, motion: str, block: Block) -> None:
        numbers, tip = block.numbers, self.tip
        self.modes.motion = "G1"
        if motion == "G32":
            self._thread(numbers)
        elif None in tip.place:  # it only says where the tool begins
            if self.starts_mirrored and "X" in numbers and not self.modes.incremental:
                numbers["X"] = abs(numbers["X"])
            self.go(numbers)
            tip.add(RAPID)
        else:  # there, G0 too goes at the feed
            super().move("G1", block)

    def _thread(self, numbers: dict[str, int]) -> None:
        if "K" not in numbers:
            raise BadLine("G32 has no lead; give it as F")
        _, (along, across) = self.travel(numbers, "thread")
        lead, unit = self.modes.length(numbers.pop("K")), self.modes.unit
        lead_mm = leads.lead_mm(lead, (along or across, 0), unit, "F")  # along Z, if that moves
        self.tip.add(
            THREAD, lead_mm * max(Fraction(1), Fraction(abs(across), abs(along or across)))
        )


def tool_of(text: str) -> tuple[Cutter, str] | None:
    """That lathecode's header describes, and in words. None for one whose shape is not read."""
    found, units = _TOOL.search(text), _UNITS.search(text)
    scale = _UNIT_MM.get(units[1].upper(), 1) if units else 1
    given = re.findall(r"([A-Z]+)([0-9.]+)", found[2].upper()) if found else []
    sizes = {letter: float(figure) * scale for letter, figure in given}
    kind, corner_mm = (found[1].upper(), sizes.get("R", 0)) if found else ("RECT", _USUAL_CORNER_MM)
    width_mm = 2 * corner_mm if kind == "ROUND" else sizes.get("L") or _USUAL_WIDTH_MM
    if kind == "ANG" or not 0 < 2 * corner_mm + 1e-3 <= width_mm + 1e-3:
        return None
    out = -1 if _INSIDE.search(text) else 1
    cutter = cutters.bare_blade(width_mm, corner_mm, out)
    return cutter, f"{width_mm:g} mm wide, with corners of {corner_mm:g} mm"
