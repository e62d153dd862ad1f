"""LinuxCNC's dialect, of which grbl's and grblHAL's are parts."""

from els_job.gcode import codes, leads, roughing
from els_job.gcode.corners import Corner
from els_job.gcode.errors import BadLine
from els_job.gcode.figures import MM, ONE
from els_job.gcode.interpreter import Interpreter, whole
from els_job.gcode.profile import Profile
from els_job.gcode.threading import MOST_PASSES, LinuxCncThread
from els_job.gcode.words import Block
from els_job.moves import RAPID, THREAD

_MOST_FINISHING_PASSES = 100


class LinuxCnc(Interpreter):
    vocabulary = codes.LINUXCNC
    waits_for_m6 = True  # with none in the file, as grbl has none, T alone changes the tool
    _next_tool = (0, 0)
    _kept_origin = (0, 0)  # for G92.3

    def change_tool(self, block: Block) -> None:
        given, numbers = block.codes, block.numbers
        if has_t := "T" in numbers:
            self._next_tool = self.split_tool(numbers.pop("T"))
        if codes.CHANGE in given or (has_t and not self.waits_for_m6):
            self.call_for(*self._next_tool)
        if given.get(codes.LENGTH) == "G43" and "H" in numbers:
            self.use_offset(whole(numbers, "H", 0, 99) or self.tool)

    def shift(self, code: str, block: Block) -> None:
        origin = self.tip.origin
        if code == "G92":
            if not self.has_axes(block.numbers):
                raise BadLine("G92 names no axis; give X or Z, or add --dialect fanuc")
            super().shift(code, block)
        else:
            origin[:] = self._kept_origin if code == "G92.3" else (0, 0)
        if code != "G92.2":
            self._kept_origin = origin[0], origin[1]

    def corner(self, numbers: dict[str, int]) -> Corner | None:
        if self.is_a_profile:
            for letter in "AC":
                if letter in numbers:
                    return Corner(abs(self.mm(numbers, letter)), letter == "A", True)
        return None

    def move(self, motion: str, block: Block) -> None:
        if len(motion) == 2:
            # In a profile a rapid is a feed, and may have a corner, unless it leads to the start.
            is_fed = self.is_a_profile and motion == "G0" and bool(self.tip.moves)
            super().move("G1" if is_fed else motion, block)
        elif motion == "G33":
            self._thread(block.numbers)
        else:
            if motion != "G70" or self.is_a_profile:
                self.require_no_nose(motion)
            (self._thread_cycle if motion == "G76" else self._profile_cycle)(motion, block.numbers)
            self.modes.motion = None

    def _thread(self, numbers: dict[str, int]) -> None:
        if "K" not in numbers:
            raise BadLine("G33 has no lead; give K, the travel in one turn, on each of its lines")
        if "F" in numbers:
            raise BadLine("G33 takes no F; give the lead as K")
        _, end = self.travel(numbers, "thread")
        modes = self.modes
        self.tip.add(THREAD, leads.lead_mm(modes.length(numbers.pop("K")), end, modes.unit))

    def _thread_cycle(self, code: str, numbers: dict[str, int]) -> None:
        if missing := [letter for letter in "PZIJK" if letter not in numbers]:
            raise BadLine(f"G76 lacks {missing[0]}; give P, Z, I, J and K, or add --dialect fanuc")
        modes = self.modes
        start, end = self.ends(numbers, "thread")
        crest_mm, first_mm, depth_mm = (modes.radius(numbers.pop(each)) / MM for each in "IJK")
        if not (crest_mm and 0 < first_mm < depth_mm):
            raise BadLine(
                "G76's depths do not fit; give an I that is not 0, and a J between 0 and K"
            )
        flank_deg, ends = numbers.pop("Q", 0) / ONE, whole(numbers, "L", 0, 3, 0)
        if abs(flank_deg) >= 80:
            raise BadLine("G76's Q is too steep; give the infeed's angle, such as Q29.5")
        thread = LinuxCncThread(
            start,
            end.real,
            leads.lead_mm(modes.length(numbers.pop("P")), (1, 0), modes.unit, "P"),
            crest_mm,
            first_mm,
            depth_mm,
            max(1, numbers.pop("R", 0) / ONE),
            flank_deg,
            whole(numbers, "H", 0, MOST_PASSES, 0),
            max(0, round(self.mm(numbers, "E"), 6)),
            bool(ends & 1),
            bool(ends & 2),
        )
        self.tip.follow(thread.steps())
        self.tip.go(1, round((end.imag - start.imag) * MM), True)
        if end.imag != start.imag:
            self.tip.add(RAPID)

    def _profile_cycle(self, code: str, numbers: dict[str, int]) -> None:
        if "Q" not in numbers:
            raise BadLine(f"{code} names no profile; give its subroutine's number as Q")
        label, tip = str(whole(numbers, "Q", 0, 10**9)), self.tip
        with tip.uncompensated():
            if self.has_axes(numbers):
                self.go(numbers)
                tip.add(RAPID)
        start = tip.point("cycle")
        moves = self.profile(self.flow.call(label, []))
        distance_mm = self.mm(numbers, "D")
        if code == "G70":
            last_mm, count = (
                self.mm(numbers, "E"),
                whole(numbers, "P", 1, _MOST_FINISHING_PASSES, 1),
            )
            profile = Profile(start, moves, None)
            for left in reversed(range(count)):
                with tip.uncompensated():
                    tip.follow(roughing.way_back(profile, tip.point("cycle")))
                tip.follow(
                    roughing.finishing(profile, last_mm + left * (distance_mm - last_mm) / count)
                )
            return
        unit_mm = self.modes.unit.scale / 100
        cut_mm, retract_mm = self.mm(numbers, "I", unit_mm), self.mm(numbers, "R", unit_mm / 2)
        if cut_mm <= 0 or retract_mm < 0:
            raise BadLine(f"{code}'s cut is not above 0, or its R is minus; check I and R")
        shift = complex(self.mm(numbers, "W"), self.mm(numbers, "U"))
        profile = Profile(start, moves, 1 if code.startswith("G71") else 1j)
        tip.follow(
            roughing.Roughing(profile, cut_mm, retract_mm, distance_mm, shift, code[3:]).steps()
        )
