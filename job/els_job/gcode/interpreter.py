"""Lines, one after another, turned into moves: all that the dialects have in common."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import ClassVar, Self

from els.tables.tools import MOST_TOOLS
from els_job.gcode import arcs, codes, expressions, words
from els_job.gcode.corners import Corner
from els_job.gcode.errors import BadLine
from els_job.gcode.expressions import Parameters
from els_job.gcode.figures import INCH, MM, ONE, Point
from els_job.gcode.flow import Flow
from els_job.gcode.lines import Lines
from els_job.gcode.modes import Modes
from els_job.gcode.nose import TIPS, Nose
from els_job.gcode.options import Options
from els_job.gcode.tip import Tip
from els_job.gcode.words import Block
from els_job.moves import DWELL, PARK, PAUSE, RAPID, TOOL, Move

_LONGEST_DWELL_S = 3600
_AXES = (("Z", "W"), ("X", "U"))  # a place's letter, and a distance's
_ALWAYS = frozenset("NFS")
_UNUSED = {
    "X": "X has no move to use it; put G0 or G1 before it, or add --dialect nanoels",
    "Z": "Z has no move to use it; put G0 or G1 before it, or add --dialect nanoels",
    "U": "U is not read here; use X, after G91, or add --dialect fanuc",
    "W": "W is not read here; use Z, after G91, or add --dialect fanuc",
    "I": "I has no arc to use it; add G2 or G3, or take it out",
    "K": "K has no arc or thread to use it; add G2, G3 or G33 and an end, or take it out",
    "R": "R has no arc to use it; add G2 or G3 and an end, or take it out",
    "P": "P has no G4 to use it; add G4 for a dwell, or take it out",
    "Y": "the lathe has no Y axis; use X and Z",
    "J": "the lathe has no Y axis for J to lie along; give an arc's centre with I and K",
}
_WORDS_OF_THE_PASSED = {"G64": "PQ", "G1900": "DELK", "G1901": "DELK"} | {
    f"M{number}": "P" for number in range(50, 54)
}


class FitsOtherwise(BadLine):
    """An arc that would fit if X were read the other way."""


class Interpreter:
    """A dialect adds its `vocabulary`, and its own codes. Each takes the words that it uses."""

    vocabulary: ClassVar[codes.Vocabulary]
    usual_x: ClassVar[str] = "radius"
    enters_square: ClassVar[bool] = False  # see nose.py
    unset_is_zero: ClassVar[bool] = True  # of a numbered parameter
    reads_distances = False  # as U and W
    is_a_profile = False  # that it is reading, for a cycle

    def __init__(self, lines: Lines, modes: Modes, options: Options) -> None:
        self.lines, self.modes, self.options, self.tip = lines, modes, options, Tip(modes)
        self.parameters = Parameters(self.unset_is_zero)
        self.parameters.of_the_tool = self._parameter
        self.flow = Flow(lines, self.parameters)
        self.ended = False
        self.tool = 0  # in the post; 0 until the program has called for one
        self.centred_arcs = 0
        self.notes: dict[str, str] = {}  # by subject, so that each is said once
        self.nosed_tools: set[int] = set()
        self.passed: dict[str, None] = {}
        self._frame = ""

    def run_all(self) -> None:
        self.run_lines(self.flow.program())

    def run_lines(self, texts: Iterable[str]) -> None:
        for text in texts:
            self.run(self._block_of(text))
            if self.ended:
                break

    def profile(self, texts: Iterable[str]) -> list[Move]:
        """The moves of those lines, which are not made, and leave no mode changed."""
        other, line = self._for_a_profile(), self.tip.line
        self.parameters.of_the_tool = other._parameter
        other.run_lines(texts)
        moves = other.tip.finish()
        self.parameters.of_the_tool, self.centred_arcs = self._parameter, other.centred_arcs
        self.tip.line, self.ended = line, other.ended
        return moves

    def _for_a_profile(self) -> Self:
        other = copy.copy(self)
        other.modes = self.modes.without_feeds()
        other.tip = self.tip.apart(other.modes)
        other.is_a_profile = other.reads_distances = True
        return other

    def _block_of(self, text: str) -> Block:
        words.require_plain(text)
        if text[0] == "/":
            line, text = self.lines.number, text[1:]
            self.notes.setdefault("/", f"Lines that begin with / are run, from line {line} on.")
        if "#" in text or "[" in text:
            text = expressions.worked_out(text, self.parameters)
        return words.block_of(text, self.vocabulary)

    def _parameter(self, name: str) -> float | None:
        modes = self.modes
        if name in ("_METRIC", "_IMPERIAL"):
            return float((modes.unit is INCH) == (name == "_IMPERIAL"))
        if name not in ("_Z", "_X"):
            return None
        axis = int(name == "_X")
        if (place := self.tip.place[axis]) is None:
            raise BadLine(f"the tool's {name[1]} is not yet known; first go somewhere with G0")
        return (place - self.tip.origin[axis]) / modes.unit.scale / ONE

    # ---- A line. ----

    def run(self, block: Block) -> None:
        given, numbers = block.codes, block.numbers
        self.tip.line = line = self.lines.number
        for code in block.passed:
            self.passed[code] = None
            for letter in _WORDS_OF_THE_PASSED.get(code, ""):
                numbers.pop(letter, None)
        self.modes.take(block, line)
        if "T" in numbers or len(given) > (codes.MOTION in given):
            self._before_the_move(block)
        motion = self._motion_of(block)
        if motion:
            self.move(motion, block)
        if not numbers.keys() <= _ALWAYS:
            _require_used(numbers)
        if codes.STOP in given:
            if given[codes.STOP] in ("M0", "M1"):
                self.tip.add(PAUSE)
            else:
                self.ended = True

    def _before_the_move(self, block: Block) -> None:
        given = block.codes
        self.change_tool(block)
        if codes.WAIT in given:
            self._dwell(block)
        if codes.FRAME in given:
            self._set_frame(given[codes.FRAME])
        if codes.NOSE in given:
            self._set_nose(given[codes.NOSE], block.numbers)
        if code := given.get(codes.PLACE):
            if self.is_a_profile:
                raise BadLine(f"{code} is in a profile; keep those to G0, G1, G2 and G3")
            if code in ("G28", "G30", "G53"):
                self._park(code, block)
            else:
                self.shift(code, block)
            if code == "G53" or not self.has_axes(block.numbers):
                given.pop(codes.MOTION, None)

    def has_axes(self, numbers: dict[str, int]) -> bool:
        if "X" in numbers or "Z" in numbers:
            return True
        return self.reads_distances and ("U" in numbers or "W" in numbers)

    def _motion_of(self, block: Block) -> str | None:
        motion, numbers = self.modes.motion, block.numbers
        if codes.MOTION in block.codes or self.has_axes(numbers):
            return motion
        if motion in ("G2", "G3") and ("I" in numbers or "K" in numbers):
            return motion  # a whole circle
        return None

    # ---- What each dialect supplies, or may add to. ----

    def change_tool(self, block: Block) -> None:
        raise NotImplementedError

    def dwell_s(self, block: Block) -> Fraction | None:
        return Fraction(block.numbers.pop("P"), ONE) if "P" in block.numbers else None

    def shift(self, code: str, block: Block) -> None:
        """From now on, where the tool stands has the figures of this line."""
        tip, numbers = self.tip, block.numbers
        for axis, (letter, _) in enumerate(_AXES):
            if letter in numbers:
                if (place := tip.place[axis]) is None:
                    raise BadLine(
                        f"{code} names the tool's place before the file has put it anywhere; set "
                        "that with zero and diameter on the board, and make this a G0"
                    )
                tip.origin[axis] = place - self.axis_length(axis, numbers.pop(letter))

    def corner(self, numbers: dict[str, int]) -> Corner | None:
        return None

    def move(self, motion: str, block: Block) -> None:
        if motion == "G1":
            self.go(block.numbers)
            self.tip.feed(corner=self.corner(block.numbers))
        elif motion == "G0":
            self.go(block.numbers)
            self.tip.add(RAPID)
        else:
            self._arc(block, -1 if motion == "G2" else 1)

    # ---- Places. ----

    def axis_length(self, axis: int, number: int) -> int:
        return self.modes.radius(number) if axis else self.modes.length(number)

    def mm(self, numbers: dict[str, int], letter: str, usual: float = 0.0) -> float:
        """Takes a length that is never a diameter."""
        return self.modes.length(numbers.pop(letter)) / MM if letter in numbers else usual

    def go(self, numbers: dict[str, int]) -> None:
        """It makes no move, but has the tool at the line's end."""
        modes, tip = self.modes, self.tip
        if "Z" in numbers:
            tip.go(0, modes.length(numbers.pop("Z")), modes.incremental)
        elif self.reads_distances and "W" in numbers:
            tip.go(0, modes.length(numbers.pop("W")), True)
        if "X" in numbers:
            tip.go(1, modes.radius(numbers.pop("X")), modes.incremental)
        elif self.reads_distances and "U" in numbers:
            tip.go(1, modes.radius(numbers.pop("U")), True)

    def travel(self, numbers: dict[str, int], needed_by: str) -> tuple[Point, Point]:
        """Goes to the move's end. Gives its start, and its end as seen from there."""
        start = self.tip.known(needed_by)
        self.go(numbers)
        end = self.tip.known(needed_by)
        return start, (end[0] - start[0], end[1] - start[1])

    def ends(self, numbers: dict[str, int], needed_by: str) -> tuple[complex, complex]:
        """Where the tool is, and where the line says. The tool stays."""
        start, (z, radius) = self.tip.point(needed_by), self.tip.known(needed_by)
        self.go(numbers)
        end = self.tip.point(needed_by)
        self.tip.put(0, z)
        self.tip.put(1, radius)
        return start, end

    def _set_frame(self, code: str) -> None:
        if self._frame not in ("", code):
            raise BadLine(
                f"{code} is a second zero, after {self._frame}, and the board has one; make a file "
                "for each"
            )
        self._frame = code
        if code != "G54":
            self.notes["frame"] = f"{code} is taken for the board's own zero."

    def _park(self, code: str, block: Block) -> None:
        """All of it, whichever axes are named; but only those are forgotten."""
        tip, numbers = self.tip, block.numbers
        named = [at for at, letters in enumerate(_AXES) if numbers.keys() & letters] or [0, 1]
        if code == "G30":
            numbers.pop("P", None)
        before = tip.place[:]
        for axis, (letter, by) in enumerate(_AXES):
            is_a_distance = self.modes.incremental or by in numbers
            number = numbers.pop(by) if by in numbers else numbers.pop(letter, None)
            if number is not None and code != "G53" and (number or not is_a_distance):
                tip.go(axis, self.axis_length(axis, number), is_a_distance)
        if tip.place != before:
            tip.add(RAPID)
        for axis in named:
            tip.put(axis, None)
        tip.add(PARK)

    # ---- Arcs and dwells. ----

    def _arc(self, block: Block, turn: int) -> None:
        numbers, modes = block.numbers, self.modes
        if modes.plane != "G18":
            raise BadLine(f"the arc is in the plane of {modes.plane}; put G18 before it")
        if codes.WAIT in block.codes:  # LinuxCNC would also take P as the arc's number of turns
            raise BadLine("G4 and an arc cannot share a line; put the dwell on its own")
        by_centre = "I" in numbers or "K" in numbers
        if by_centre and "R" in numbers:
            raise BadLine("the arc has both R and a centre; keep R, or I and K")
        if not by_centre and "R" not in numbers:
            raise BadLine("the arc has no centre; give I and K, or R")
        start, end = self.travel(numbers, "arc")
        if by_centre:
            centre = self._centre(numbers, start)
            self._check_centre(end, centre)
        else:
            radius = modes.length(numbers.pop("R"))
            centre = arcs.centre_by_radius(end, radius, turn < 0, modes.unit)
        self.tip.feed((start[0] + centre[0], start[1] + centre[1]), turn, self.corner(numbers))

    def _centre(self, numbers: dict[str, int], start: Point) -> Point:
        """From the start."""
        modes, origin = self.modes, self.tip.origin
        if modes.centres_are_places and not ("I" in numbers and "K" in numbers):
            raise BadLine("after G90.1 an arc needs both I and K; give the other")
        z, radius = modes.length(numbers.pop("K", 0)), modes.length(numbers.pop("I", 0))
        if modes.centres_are_places:
            return z + origin[0] - start[0], radius + origin[1] - start[1]
        return z, radius

    def _check_centre(self, end: Point, centre: Point) -> None:
        x_mode, unit = self.modes.x_mode, self.modes.unit
        self.centred_arcs += bool(end[1])
        try:
            arcs.check_centre(end, centre, unit)
        except arcs.Misfit as misfit:
            # The likeliest cause is X read the wrong way, and a new centre would only hide that.
            other_end = end[0], (2 * end[1] if x_mode.way == "diameter" else end[1] // 2)
            if x_mode.said or not arcs.fits(other_end, centre, unit):
                raise
            raise FitsOtherwise(
                f"{misfit}, but it fits as it is with {x_mode.other_flag}"
            ) from None

    def _dwell(self, block: Block) -> None:
        time_s = self.dwell_s(block)
        if time_s is None:
            raise BadLine("G4 has no time; give it in seconds, such as P0.5")
        if not 0 <= time_s <= _LONGEST_DWELL_S:
            cause = "P is negative" if time_s < 0 else "the dwell is over an hour"
            raise BadLine(f"{cause}; give it in seconds, from P0 to P{_LONGEST_DWELL_S}")
        self.tip.add(DWELL, dwell_s=time_s)

    # ---- Tools. ----

    def split_tool(self, number: int) -> tuple[int, int]:
        """Of a T: the tool, and its offset. In T0102 they differ."""
        whole, part = divmod(number, ONE)
        if part or not 0 <= whole < 10_000:
            raise BadLine(f"there is no such tool; give T1 to T{MOST_TOOLS}, or the like of T0101")
        return divmod(whole, 100) if whole > MOST_TOOLS else (whole, whole)

    def call_for(self, tool: int, offset: int) -> None:
        """The board has one offset for each tool, so it is asked for the offset's number."""
        if self.is_a_profile:
            raise BadLine("a tool is changed within a profile; move that before the cycle")
        if tool and offset:
            self.tool = tool
            self.modes.renew_speed(self.tip.line)
            self.tip.add(TOOL, tool=tool)
            self.use_offset(offset)

    def use_offset(self, offset: int) -> None:
        moves = self.tip.moves
        if offset != self.tool and self.tool:
            self.notes[f"offset {offset}"] = (
                f"Line {self.tip.line} gives tool {self.tool} the offset {offset}, so the job asks "
                f"for tool {offset}; touch that one off for it."
            )
            if moves[-1].kind == TOOL:
                moves[-1] = replace(moves[-1], tool=offset)
            else:
                self.tip.add(TOOL, tool=offset)

    def _set_nose(self, code: str, numbers: dict[str, int]) -> None:
        if code == "G40":
            self.tip.compensate(None)
            return
        if self.tip.is_compensating and not self.enters_square:
            raise BadLine(f"{code} comes with G41 or G42 still in force; put G40 before it")
        side = 1 if code.startswith("G41") else -1
        if "." not in code:
            tool = self.split_tool(numbers.pop("D"))[0] if "D" in numbers else None
            self.tip.compensate(self._nose_of(tool, side, code))
            return
        way, part = divmod(numbers.pop("L", 0), ONE)
        if "D" not in numbers or part or not 0 <= way < len(TIPS):
            raise BadLine(f"{code} is incomplete; give the nose's diameter as D, and L from 0 to 9")
        radius_mm = self.mm(numbers, "D") / 2
        nose = Nose(side * radius_mm, TIPS[way] * abs(radius_mm), False)
        self.tip.compensate(lambda: nose if radius_mm else None)

    def _nose_of(self, tool: int | None, side: int, code: str) -> Callable[[], Nose | None]:
        def nose() -> Nose | None:
            tools, number = self.options.tools, self.tool if tool is None else tool
            described = tools.get(number)
            if not (described and described.nose_mm):
                whose = (
                    f"Tool {number} has no nose in {tools.name}" if number else "No tool is named"
                )
                self.notes[f"nose {number}"] = f"{whose}, so {code} moves nothing aside."
                return None
            self.nosed_tools.add(number)
            tip_mm = described.tip_mm.conjugate() if self.options.mirror else described.tip_mm
            self.notes[f"nose {number}"] = (
                f"G41 and G42 allow for tool {number}'s nose, of {described.nose_mm:g} mm in "
                f"{tools.name}."
            )
            return Nose(side * described.nose_mm, tip_mm, self.enters_square)

        return nose

    def require_no_nose(self, code: str) -> None:
        if self.is_a_profile:
            raise BadLine(f"{code} is in a profile; keep those to G0, G1, G2 and G3")
        if self.tip.is_compensating:
            raise BadLine(f"{code} cannot be cut under G41 or G42; put G40 before it")


def _require_used(numbers: dict[str, int]) -> None:
    """A post that was made for a mill may give a Y of 0."""
    for letter, number in numbers.items():
        if letter not in _ALWAYS and (number or letter not in "YJ"):
            unused = f"nothing on this line uses its {letter}; take it out, or add its code"
            raise BadLine(_UNUSED.get(letter, unused))


def whole(
    numbers: dict[str, int], letter: str, least: int, most: int, usual: int | None = None
) -> int:
    """Takes it."""
    if letter not in numbers and usual is not None:
        return usual
    value, part = divmod(numbers.pop(letter, -ONE), ONE)
    if part or not least <= value <= most:
        raise BadLine(
            f"{letter} is missing or out of range; give a whole number, {least} to {most}"
        )
    return value
