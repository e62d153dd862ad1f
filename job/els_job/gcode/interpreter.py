"""Blocks, one after another, turned into moves."""

from fractions import Fraction

from els_job.gcode import arcs, leads
from els_job.gcode.errors import BadLine
from els_job.gcode.figures import MM, ONE, Point, in_mm
from els_job.gcode.modes import Modes
from els_job.gcode.words import MOTION, STOP, WAIT, Block
from els_job.moves import ARC, DWELL, FEED, PAUSE, RAPID, THREAD, Move

_FURTHEST = 5000 * MM
_LONGEST_DWELL_S = 3600

# The letters that a line may have, by its motion. P goes with G4.
_LETTERS = {
    None: frozenset("NFS"),
    "G0": frozenset("NFSXZ"),
    "G1": frozenset("NFSXZ"),
    "G2": frozenset("NFSXZIKR"),
    "G3": frozenset("NFSXZIKR"),
    "G33": frozenset("NSXZK"),
}
_UNUSED = {
    "X": "X has no move to use it; put G0 or G1 before it",
    "Z": "Z has no move to use it; put G0 or G1 before it",
    "I": "I has no arc to use it; add G2 or G3, or take it out",
    "K": "K has no arc or thread to use it; add G2, G3 or G33 and an end, or take it out",
    "R": "R has no arc to use it; add G2 or G3 and an end, or take it out",
    "P": "P has no G4 to use it; add G4 for a dwell, or take it out",
    "F": "G33 takes no F; give the lead as K",
}


class Interpreter:
    def __init__(self, modes: Modes) -> None:
        self.modes = modes
        self.moves: list[Move] = []
        self.ended = False
        self.has_moved = False
        self.unplaced_lines: set[int] = set()
        self._line = 0
        self._z: int | None = None
        self._radius: int | None = None
        # The same place as moves carry it. Those along one axis share the other's fraction.
        self._z_mm: Fraction | None = None
        self._radius_mm: Fraction | None = None

    def run(self, block: Block, line: int) -> None:
        codes, numbers = block
        self._line = line
        self.modes.take(block, line)
        motion = self._motion_of(block)
        if WAIT in codes:
            self._dwell(numbers.pop("P", None), motion)
        if not numbers.keys() <= _LETTERS[motion]:
            raise BadLine(_UNUSED[next(key for key in numbers if key not in _LETTERS[motion])])
        if motion == "G1":
            self._feed(numbers)
        elif motion == "G0":
            self._go(numbers)
            self._add(RAPID)
        elif motion == "G33":
            self._thread(numbers)
        elif motion:
            self._arc(numbers, clockwise=motion == "G2")
        if STOP in codes:
            if codes[STOP] in ("M0", "M1"):
                self._add(PAUSE)
            else:
                self.ended = True

    def _motion_of(self, block: Block) -> str | None:
        codes, numbers = block
        motion = self.modes.motion
        if MOTION in codes or "X" in numbers or "Z" in numbers:
            return motion
        if motion in ("G2", "G3") and ("I" in numbers or "K" in numbers):
            return motion  # a whole circle
        return None

    def _go(self, numbers: dict[str, int]) -> None:
        if "Z" in numbers:
            self._z = self._moved("Z", self._z, self.modes.length(numbers["Z"]))
            self._z_mm = None if self._z is None else in_mm(self._z)
        if "X" in numbers:
            self._radius = self._moved("X", self._radius, self.modes.radius(numbers["X"]))
            self._radius_mm = None if self._radius is None else in_mm(self._radius)

    def _moved(self, axis: str, start: int | None, length: int) -> int | None:
        self.has_moved = True
        end, known, furthest = length, True, _FURTHEST
        if self.modes.incremental:
            if start is None:
                known, furthest = False, 2 * _FURTHEST  # from any start, a longer one ends beyond
                self.unplaced_lines.add(self._line)
            else:
                end += start
        if abs(end) > furthest:
            unit = self.modes.unit
            raise BadLine(
                f"{axis} goes further than {unit.typed(_FURTHEST)} {unit.name} from zero; "
                "check its decimal point and the units"
            )
        return end if known else None

    def _place(self, needed_by: str) -> Point:
        if self._z is None or self._radius is None:
            unknown = " and ".join(
                axis for axis, at in (("X", self._radius), ("Z", self._z)) if at is None
            )
            raise BadLine(
                f"the {needed_by} starts from an unknown {unknown}; "
                f"first go to its start with G90 G0, giving {unknown}"
            )
        return self._z, self._radius

    def _travel(self, numbers: dict[str, int], needed_by: str) -> tuple[Point, Point]:
        """Goes to the move's end. Gives its start, and its end as seen from there."""
        start = self._place(needed_by)
        self._go(numbers)
        end = self._place(needed_by)
        return start, (end[0] - start[0], end[1] - start[1])

    def _add(
        self, kind: str, lead_mm: Fraction | None = None, dwell_s: Fraction | None = None
    ) -> None:
        place = self._z_mm, self._radius_mm
        self.moves.append(
            Move(kind, self._line, *place, self.modes.spindle, lead_mm=lead_mm, dwell_s=dwell_s)
        )

    def _add_fed(
        self, kind: str, centre_mm: tuple[Fraction, Fraction] | None = None, clockwise: bool = False
    ) -> None:
        place, modes = (self._z_mm, self._radius_mm), self.modes
        self.moves.append(
            Move(kind, self._line, *place, modes.spindle, centre_mm, clockwise, *modes.feed_mm())
        )

    def _feed(self, numbers: dict[str, int]) -> None:
        self._go(numbers)
        self._add_fed(FEED)

    def _arc(self, numbers: dict[str, int], clockwise: bool) -> None:
        by_centre = "I" in numbers or "K" in numbers
        if by_centre and "R" in numbers:
            raise BadLine("the arc has both R and a centre; keep R, or I and K")
        if not by_centre and "R" not in numbers:
            raise BadLine("the arc has no centre; give I and K, or R")
        start, end = self._travel(numbers, "arc")
        unit = self.modes.unit
        if by_centre:
            centre = numbers.get("K", 0) * unit.scale, numbers.get("I", 0) * unit.scale
            self._check_centre(end, centre)
        else:
            centre = arcs.centre_by_radius(end, numbers["R"] * unit.scale, clockwise, unit)
        self._add_fed(ARC, (in_mm(start[0] + centre[0]), in_mm(start[1] + centre[1])), clockwise)

    def _check_centre(self, end: Point, centre: Point) -> None:
        x_mode, unit = self.modes.x_mode, self.modes.unit
        try:
            arcs.check_centre(end, centre, unit)
        except arcs.Misfit as misfit:
            # The likeliest cause is X read the wrong way, and a new centre would only hide that.
            other_end = end[0], (2 * end[1] if x_mode.code == "G7" else end[1] // 2)
            if x_mode.said or not arcs.fits(other_end, centre, unit):
                raise
            raise BadLine(f"{misfit}, but it fits as it is with {x_mode.other_flag}") from None

    def _thread(self, numbers: dict[str, int]) -> None:
        if "K" not in numbers:
            raise BadLine("G33 has no lead; give K, the travel in one turn, on each of its lines")
        _, end = self._travel(numbers, "thread")
        unit = self.modes.unit
        self._add(THREAD, lead_mm=leads.lead_mm(numbers["K"] * unit.scale, end, unit))

    def _dwell(self, number: int | None, motion: str | None) -> None:
        if number is None:
            raise BadLine("G4 has no time; give it in seconds, such as P0.5")
        if not 0 <= number <= _LONGEST_DWELL_S * ONE:
            cause = "P is negative" if number < 0 else "the dwell is over an hour"
            raise BadLine(f"{cause}; give it in seconds, from P0 to P{_LONGEST_DWELL_S}")
        if motion in ("G2", "G3"):  # LinuxCNC would also take P as the arc's number of turns
            raise BadLine("G4 and an arc cannot share a line; put the dwell on its own")
        self._add(DWELL, dwell_s=Fraction(number, ONE))
