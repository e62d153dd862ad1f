"""Fanuc's dialect, system A, and Haas's. A cycle's own words tell which of its forms it is."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction

from els_job.gcode import boxes, codes, leads
from els_job.gcode.corners import Corner
from els_job.gcode.errors import BadLine
from els_job.gcode.figures import INCH, MM, ONE
from els_job.gcode.interpreter import Interpreter, whole
from els_job.gcode.lines import Mark, label_of
from els_job.gcode.profile import Profile
from els_job.gcode.roughing import Roughing
from els_job.gcode.steps import Step
from els_job.gcode.threading import BoxThread, FanucThread
from els_job.gcode.words import Block
from els_job.moves import RAPID, THREAD

_BOXES = {"G90": codes.DISTANCE, "G92": codes.PLACE, "G94": codes.FEED_MODE}
_USUAL_RETRACT_MM, _USUAL_LEAST_CUT_MM = 0.5, 0.025
_MOST_WHOLE_CUT = 10  # a D of more, with no point, is in the least increments
_COMMA = re.compile(r",(?=[ACR])")
_ROUND_AN_ARC = re.compile(r",R")
_BLOCK_AFTER_A_BLOCK = re.compile(r";\s*([FGIKMNPQRSTUWXZ][-+.0-9]+\s*)+(;|$)", re.IGNORECASE)


class Fanuc(Interpreter):
    vocabulary, usual_x, enters_square = codes.FANUC, "diameter", True
    reads_distances, unset_is_zero = True, False
    _has_a_lone_g90 = False  # as if for system B, where it is no cycle
    _pulls_out = False  # by M23
    _box: tuple[complex, float] | None = None  # the last G90's, G92's or G94's end, and its taper
    _cut_mm = 0.0  # from a cycle's first line, as are the rest
    _retract_mm = _peck_retract_mm = _USUAL_RETRACT_MM
    _last_passes, _pull_out_leads, _point_deg = 1, 0.0, 0
    _least_cut_mm, _finish_mm = _USUAL_LEAST_CUT_MM, 0.0

    def _block_of(self, text: str) -> Block:
        if ";" in self.lines.raw and _BLOCK_AFTER_A_BLOCK.search(
            re.sub(r"\(.*?\)", "", self.lines.raw)
        ):
            raise BadLine("a block follows the ; on this line; give it a line of its own")
        if "," in text:  # an arc has an R of its own, so its corner's takes a letter that is free
            is_an_arc = re.search(r"[IK]|R.*R", text)
            text = _COMMA.sub("", _ROUND_AN_ARC.sub("H", text) if is_an_arc else text)
        block = super()._block_of(text)
        self._find_box(block)
        given, numbers = block.codes, block.numbers
        if given.get(codes.PLACE) in ("G50", "G92") and "S" in numbers:
            self.modes.limit_speed(numbers.pop("S"))
        if codes.PULL_OUT in given:
            self._pulls_out = given[codes.PULL_OUT] == "M23"
        if given.get(codes.MOTION, self.modes.motion) != self.modes.motion:
            self._box = None
        for letter in block.whole:
            if letter in "XZUW" and numbers[letter] and "whole" not in self.notes:
                self.notes["whole"] = (
                    f"Figures with no point, such as {letter}{numbers[letter] // ONE} on line "
                    f"{self.lines.number}, are taken as whole {self.modes.unit.name}."
                )
        return block

    def _find_box(self, block: Block) -> None:
        """G90, G92 and G94 are cycles only where nothing else on the line says how to move."""
        given = block.codes
        moves = self.has_axes(block.numbers) and codes.MOTION not in given
        moves = moves and given.get(codes.PLACE, "G92") == "G92" and codes.WAIT not in given
        for code, group in _BOXES.items():
            if given.get(group) != code:
                continue
            if moves and (codes.MOTION in given or (code == "G90" and self._has_a_lone_g90)):
                raise BadLine(f"{code} may be a cycle here, or a mode; keep to one of its uses")
            if moves:
                given[codes.MOTION] = given.pop(group)
            elif code == "G90":
                self._has_a_lone_g90 = True

    def change_tool(self, block: Block) -> None:
        if "T" in block.numbers:
            self.call_for(*self.split_tool(block.numbers.pop("T")))

    def dwell_s(self, block: Block) -> Fraction | None:
        for letter in "PXU":
            if letter in block.numbers:
                is_ms = letter == "P" and letter in block.whole
                return Fraction(block.numbers.pop(letter), ONE * (1000 if is_ms else 1))
        return None

    def corner(self, numbers: dict[str, int]) -> Corner | None:
        for letter in "CRHIK":
            if letter in numbers:
                return Corner(abs(self.mm(numbers, letter)), letter in "RH", letter in "RH")
        return None

    def move(self, motion: str, block: Block) -> None:
        numbers = block.numbers
        if motion == "G1" and "A" in numbers:
            self._by_angle(numbers)
        if len(motion) == 2:
            super().move(motion, block)
        elif motion == "G32":
            lead_mm = self._lead_mm(numbers)
            if self.travel(numbers, "thread")[1] == (0, 0):
                raise BadLine(
                    "the thread ends where it starts; give the Z or the X of its other end"
                )
            self.tip.add(THREAD, lead_mm)
        elif motion in _BOXES:
            self._cut_box(motion, numbers)
        else:
            if motion != "G70" or self.is_a_profile:
                self.require_no_nose(motion)
            cycles = {
                "G70": self._finish,
                "G74": self._peck,
                "G75": self._peck,
                "G76": self._thread,
            }
            cycles.get(motion, self._rough)(motion, block)
            self.modes.motion = "G0"

    def _by_angle(self, numbers: dict[str, int]) -> None:
        """Of a line, from the Z axis. It gives the end's other figure."""
        angle = math.radians(numbers.pop("A") / ONE)
        has_z, has_x = (bool(numbers.keys() & letters) for letters in ("ZW", "XU"))
        gain = math.cos(angle) if has_z else math.sin(angle)
        if has_z == has_x or abs(gain) < 1e-9:
            raise BadLine("A needs one end of its line that it can reach; give either X or Z")
        _, (along, across) = self.travel(numbers, "line")
        length = (along if has_z else across) / gain
        self.tip.go(
            int(has_z), round(length * (math.sin(angle) if has_z else math.cos(angle))), True
        )

    def _lead_mm(self, numbers: dict[str, int]) -> Fraction:
        modes = self.modes
        if (modes.motion != "G76" or "K" in numbers) and numbers.pop("Q", 0):
            raise BadLine(
                "a thread's starting angle is not read; start a pitch further off instead"
            )
        lead = modes.length(numbers.pop("E")) if "E" in numbers else modes.feed_length
        if lead is None:
            raise BadLine(f"{modes.motion} has no lead; give it as F")
        return leads.lead_mm(lead, (1, 0), modes.unit, "F")

    def _fine_mm(self, block: Block, letter: str, usual: float = 0.0) -> float:
        """With no point, it is in the least increments: µm, or ten-thousandths of an inch."""
        scale = (10_000 if self.modes.unit is INCH else 1000) if letter in block.whole else 1
        return abs(self.mm(block.numbers, letter, usual * scale)) / scale

    def _depth_mm(self, block: Block) -> float:
        """A D."""
        if abs(block.numbers["D"]) > _MOST_WHOLE_CUT * ONE:
            return self._fine_mm(block, "D")
        return abs(self.mm(block.numbers, "D"))

    # ---- G90, G92 and G94. ----

    def _cut_box(self, code: str, numbers: dict[str, int]) -> None:
        """What a line leaves out is as in the last cut."""
        self.require_no_nose(code)
        has_z, has_x = (bool(numbers.keys() & letters) for letters in ("ZW", "XU"))
        start, end = self.ends(numbers, "cycle")
        last, taper_mm = self._box or (end, 0.0)
        end = complex(end.real if has_z else last.real, end.imag if has_x else last.imag)
        taper_mm = self.mm(numbers, "R", self.mm(numbers, "K" if code == "G94" else "I", taper_mm))
        self._box = end, taper_mm
        if code == "G92":
            lead_mm = self._lead_mm(numbers)
            box = BoxThread(start, end, taper_mm, lead_mm, float(lead_mm) * self._pulls_out)
            self.tip.follow([*box.steps(), Step(RAPID, start)])
        else:
            self.tip.follow(boxes.one_cut(start, end, taper_mm, 1 if code == "G90" else 1j))

    # ---- G70, G71 and G72. ----

    def _profile_lines(self, code: str, numbers: dict[str, int]) -> tuple[Mark, int]:
        """Where they begin, and the last one's N."""
        if not ("P" in numbers and "Q" in numbers):
            raise BadLine(f"{code} names no profile; give its first and last N as P and Q")
        first, last = (whole(numbers, letter, 0, 10**9) for letter in "PQ")
        if (mark := self.lines.find_label(first)) is None:
            raise BadLine(f"there is no line N{first}; number the profile's first line so")
        return mark, last

    def _texts(self, mark: Mark, last: int) -> Iterator[str]:
        lines, here = self.lines, self.lines.after
        lines.go_to(mark)
        while (text := lines.next()) is not None:
            if text and text != "%":
                yield text
                if label_of(text) == last:
                    return
        lines.go_to(here)
        raise BadLine(f"no line N{last} follows the profile's start; number its last line so")

    def _finish(self, code: str, block: Block) -> None:
        start, here = self.tip.point("cycle"), self.lines.after
        mark, last = self._profile_lines(code, block.numbers)
        self.modes.motion, self.is_a_profile = "G0", True
        self.run_lines(self._texts(mark, last))
        self.is_a_profile, self.tip.line = False, here[1]
        self.lines.go_to(here)
        with self.tip.uncompensated():
            self.tip.follow([Step(RAPID, start)])

    def _is_next(self, mark: Mark) -> bool:
        """Whether only comments lie between the last line and that place."""
        here = self.lines.after
        while self.lines.search() == "":
            pass
        found = self.lines.before
        self.lines.go_to(here)
        return found == mark

    def _rough(self, code: str, block: Block) -> None:
        numbers = block.numbers
        if "P" not in numbers and "Q" not in numbers:
            self._retract_mm = abs(self.mm(numbers, "R", self._retract_mm))
            self._cut_mm = abs(self.mm(numbers, "U" if code == "G71" else "W", self._cut_mm))
            return
        cut_mm = self._depth_mm(block) if "D" in numbers else self._cut_mm
        if not cut_mm:
            letter = "U" if code == "G71" else "W"
            raise BadLine(
                f"{code} has no depth of cut; give D, or {code} {letter}1. R0.5 before it"
            )
        start, here = self.tip.point("cycle"), self.lines.after
        shift = complex(self.mm(numbers, "W"), self.modes.radius(numbers.pop("U", 0)) / MM)
        for letter in "IKR":  # they change how Haas takes the stock off, and not what it leaves
            numbers.pop(letter, None)
        mark, last = self._profile_lines(code, numbers)
        if mark > here and not self._is_next(mark):  # a Fanuc would skip them
            raise BadLine("lines stand between this and its profile; move them before it")
        self.modes.motion = "G0"
        moves = self.profile(self._texts(mark, last))
        self.modes.motion, after = code, self.lines.after if mark >= here else here
        self.lines.go_to(here)  # which is the line that any refusal names
        profile = Profile(start, moves, 1 if code == "G71" else 1j)
        self.tip.follow(
            Roughing(profile, cut_mm, self._retract_mm, 0, shift, comes_back=True).steps()
        )
        self.lines.go_to(after)

    # ---- G74, G75 and G76. ----

    def _peck(self, code: str, block: Block) -> None:
        numbers = block.numbers
        if not self.has_axes(numbers):
            self._peck_retract_mm = abs(self.mm(numbers, "R", self._peck_retract_mm))
            return
        start, end = self.ends(numbers, "cycle")
        x_mm = self._fine_mm(block, "P", abs(self.mm(numbers, "I")))
        z_mm = self._fine_mm(block, "Q", abs(self.mm(numbers, "K")))
        relief_mm = self._depth_mm(block) if "D" in numbers else abs(self.mm(numbers, "R"))
        along, peck_mm, step_mm = (1, z_mm, x_mm) if code == "G74" else (1j, x_mm, z_mm)
        self.tip.follow(
            boxes.pecks(start, end, along, peck_mm, step_mm, self._peck_retract_mm, relief_mm)
        )

    def _thread(self, code: str, block: Block) -> None:
        numbers = block.numbers
        if not self.has_axes(numbers):
            self._prepare_thread(block)
            return
        start, end = self.ends(numbers, "thread")
        lead_mm, point_deg, pull_out_leads = (
            self._lead_mm(numbers),
            self._point_deg,
            self._pull_out_leads,
        )
        if "K" in numbers and "D" in numbers:  # on one line
            depth_mm, first_mm = abs(self.mm(numbers, "K")), self._depth_mm(block)
            taper_mm, pull_out_leads = self.mm(numbers, "I"), float(self._pulls_out)
            point_deg = whole(numbers, "A", 0, 120, 0)
            whole(numbers, "P", 1, 4, 1)  # how the cuts are shared out, which moves no groove
        else:
            depth_mm, first_mm = self._fine_mm(block, "P"), self._fine_mm(block, "Q")
            taper_mm = self.mm(numbers, "R")
        if not (first_mm and depth_mm > self._finish_mm):
            raise BadLine(
                "G76 lacks its depths, or leaves more than the whole; give the thread's and the "
                "first cut's as P and Q, in microns, or as K and D"
            )
        box = BoxThread(start, end, taper_mm, lead_mm, round(float(lead_mm) * pull_out_leads, 6))
        thread = FanucThread(
            box,
            depth_mm,
            first_mm,
            self._least_cut_mm,
            self._finish_mm,
            self._last_passes,
            point_deg,
        )
        self.tip.follow(thread.steps())

    def _prepare_thread(self, block: Block) -> None:
        if "P" in block.numbers:
            rest, self._point_deg = divmod(whole(block.numbers, "P", 0, 999_999), 100)
            self._last_passes, self._pull_out_leads = max(1, rest // 100), rest % 100 / 10
        self._least_cut_mm = self._fine_mm(block, "Q", self._least_cut_mm)
        self._finish_mm = self._fine_mm(block, "R", self._finish_mm)
