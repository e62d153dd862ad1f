"""What stays in force from one line to the next, but for the tool's place."""

from fractions import Fraction

from els_job.gcode import choices
from els_job.gcode.errors import BadLine
from els_job.gcode.figures import INCH, MILLIMETRE, ONE, in_mm
from els_job.gcode.words import DISTANCE, FEED_MODE, MOTION, SPINDLE, UNITS, X_MODE, Block
from els_job.moves import Spindle

_FASTEST_RPM = 20_000
_UNITS = {"G20": INCH, "G21": MILLIMETRE}
_WAYS = {"M3": 1, "M4": -1, "M5": 0}


class Modes:
    def __init__(self, x: str | None, units: str | None) -> None:
        self.x_mode, self.units = choices.x_mode(x), choices.units(units)
        self.unit = _UNITS[self.units.code]
        self.motion: str | None = None
        self.incremental = False
        self.spindle = Spindle()
        self._per_turn = False
        self._feed_mm: Fraction | None = None  # so a change of units leaves the speed as it was
        self._feed_cleared_by = ""
        self._feed_note = ""

    def take(self, block: Block, line: int) -> None:
        """In LinuxCNC's order, which sets the feed before the units."""
        codes, numbers = block
        if UNITS in codes and not self.units.used:
            # LinuxCNC starts in its machine's units, and a file is written for one that has its
            # own. So the F of an opening "G20 F4" is in inches.
            self._set_units(codes[UNITS], line)
        if FEED_MODE in codes:
            if self._feed_mm:
                self._feed_cleared_by = f"{codes[FEED_MODE]} on line {line}"
            self._per_turn, self._feed_mm = codes[FEED_MODE] == "G95", None
        if "F" in numbers:
            self._set_feed(numbers["F"])
            if codes.get(UNITS, self.units.code) != self.units.code and not self._feed_note:
                self._feed_note = (
                    f"The F on line {line} is in the units from before its {codes[UNITS]}, as in "
                    "LinuxCNC; on the next line it would be in the new ones."
                )
        if "S" in numbers:
            self._set_speed(numbers["S"])
        if not codes:
            return
        if SPINDLE in codes:
            self.spindle = Spindle(_WAYS[codes[SPINDLE]], self.spindle.rpm)
        if UNITS in codes:
            self._set_units(codes[UNITS], line)
        if X_MODE in codes:
            self.x_mode.say(codes[X_MODE], line)
        if DISTANCE in codes:
            self.incremental = codes[DISTANCE] == "G91"
        if MOTION in codes:
            self.motion = codes[MOTION]

    def length(self, number: int) -> int:
        self.units.used = True
        return number * self.unit.scale

    def radius(self, number: int) -> int:
        """As a radius."""
        self.units.used = self.x_mode.used = True
        length = number * self.unit.scale
        return length // 2 if self.x_mode.code == "G7" else length

    def feed_mm(self) -> tuple[Fraction | None, Fraction | None]:
        """Per turn and per minute, for a move that needs one of them."""
        if self._feed_mm:
            return (self._feed_mm, None) if self._per_turn else (None, self._feed_mm)
        if self._feed_mm is not None:
            cause = "has a feed of F0"
        elif self._feed_cleared_by:
            cause = f"has no feed, as {self._feed_cleared_by} cleared it"
        else:
            cause = "has no feed"
        in_inches = self.unit is INCH
        if self._per_turn:
            example = f"F{0.004 if in_inches else 0.1} ({self.unit.name} a turn)"
        else:
            example = f"F{2 if in_inches else 50} ({self.unit.name} a minute)"
        raise BadLine(f"{self.motion} {cause}; give one, such as {example}")

    def notes(self) -> list[str]:
        return [note for note in (self.x_mode.note(), self.units.note(), self._feed_note) if note]

    def _set_units(self, code: str, line: int) -> None:
        self.units.say(code, line)
        self.unit = _UNITS[code]

    def _set_feed(self, number: int) -> None:
        if number < 0:
            raise BadLine("F is negative; take out the minus, as X and Z give the direction")
        self._feed_mm = in_mm(self.length(number))

    def _set_speed(self, number: int) -> None:
        if number < 0:
            raise BadLine("S is negative; take out the minus, and use M4 for reverse")
        if number > _FASTEST_RPM * ONE:
            raise BadLine(f"S is too fast for a lathe; give at most S{_FASTEST_RPM}, in rpm")
        self.spindle = Spindle(self.spindle.way, Fraction(number, ONE) if number else None)
