"""What stays in force from one line to the next, but for the tool and its place."""

import copy
from fractions import Fraction

from els_job.gcode import choices, codes
from els_job.gcode.errors import BadLine
from els_job.gcode.figures import INCH, MILLIMETRE, ONE, in_mm
from els_job.gcode.options import Options
from els_job.gcode.words import Block
from els_job.moves import Spindle, Surface

_FASTEST_RPM = 20_000
_UNITS = {"mm": MILLIMETRE, "in": INCH}
_WAYS = {"M3": 1, "M4": -1, "M5": 0}
_PER_TURN = ("G95", "G99")
# A feed of up to the first can only be for a turn, and one from the second only for a minute.
_COARSEST_MM_TURN, _SLOWEST_MM_MIN = 1, 5
_SURFACE_MM = {MILLIMETRE: Fraction(1000), INCH: Fraction("304.8")}  # a metre, and a foot


class Modes:
    """`dialect` names whose defaults hold. If it `infers_feeds`, the first F tells their kind."""

    def __init__(self, options: Options, dialect: str, x: str, infers_feeds: bool) -> None:
        why = f"{dialect}'s default"
        self.x_mode = choices.x_mode(options.x, x, why)
        self.units = choices.units(options.units, why)
        self.feed_mode = choices.feed_mode(options.feed, why)
        self.unit = _UNITS[self.units.way]
        self.motion: str | None = None
        self.plane = "G18"
        self.incremental = self.centres_are_places = False
        self.spindle = Spindle()
        self.feed_length: int | None = None  # so a change of units leaves the speed as it was
        self._is_linuxcnc = dialect == "LinuxCNC"
        self._infers_feeds, self._needs_feeds = infers_feeds, True
        self._feed_mm: Fraction | None = None
        self._feed_cleared_by = self._feed_note = ""
        self._is_by_surface = False
        self._most_rpm: Fraction | None = None

    def take(self, block: Block, line: int) -> None:
        """In LinuxCNC's order, which sets the feed before the units."""
        given, numbers = block.codes, block.numbers
        if codes.UNITS in given and not self.units.used:
            # LinuxCNC starts in its machine's units, and a file is written for one that has its
            # own. So the F of an opening "G20 F4" is in inches.
            self._set_units(given[codes.UNITS], line)
        if codes.FEED_MODE in given:
            self._set_feed_mode(given[codes.FEED_MODE], line)
        if "F" in numbers:
            self._set_feed(numbers["F"], given.get(codes.UNITS), line)
        if codes.SPEED_MODE in given:
            self._set_speed_mode(given[codes.SPEED_MODE] == "G96", numbers)
        if "S" in numbers:
            self._set_speed(numbers["S"], line)
        if not given:
            return
        if codes.SPINDLE in given:
            self.spindle = self.spindle._replace(way=_WAYS[given[codes.SPINDLE]])
        if codes.UNITS in given:
            self._set_units(given[codes.UNITS], line)
        if code := given.get(codes.X_MODE):
            self.x_mode.say("diameter" if code == "G7" else "radius", code, line)
        if codes.DISTANCE in given:
            self.incremental = given[codes.DISTANCE] == "G91"
        if codes.CENTRES in given:
            self.centres_are_places = given[codes.CENTRES] == "G90.1"
        self.plane = given.get(codes.PLANE, self.plane)
        self.motion = given.get(codes.MOTION, None if codes.NO_CYCLE in given else self.motion)

    def without_feeds(self) -> "Modes":
        """A copy, for a profile. The cycle has the feed."""
        other = copy.copy(self)
        other.x_mode, other.units = copy.copy(self.x_mode), copy.copy(self.units)
        other.feed_mode, other._needs_feeds = copy.copy(self.feed_mode), False
        return other

    def length(self, number: int) -> int:
        self.units.used = True
        return number * self.unit.scale

    def radius(self, number: int) -> int:
        """Of an X, as a radius."""
        self.units.used = self.x_mode.used = True
        length = number * self.unit.scale
        return length // 2 if self.x_mode.way == "diameter" else length

    def notes(self) -> list[str]:
        feeds = self.feed_mode.note() if self.feed_mode.used and not self.feed_mode.said else ""
        notes = self.x_mode.note(), self.units.note(), feeds, self._feed_note
        return [note for note in notes if note]

    def _set_units(self, code: str, line: int) -> None:
        self.units.say("in" if code == "G20" else "mm", code, line)
        self.unit = _UNITS[self.units.way]

    # ---- Feeds. ----

    def _set_feed_mode(self, code: str, line: int) -> None:
        way = "turn" if code in _PER_TURN else "minute"
        # LinuxCNC clears the feed even if the mode stays.
        if code in ("G94", "G95") or way != self.feed_mode.way:
            if self._feed_mm:
                self._feed_cleared_by = f"{code} on line {line}"
            self._feed_mm = None
        self.feed_mode.say(way, code, line)

    def _set_feed(self, number: int, units_code: str | None, line: int) -> None:
        if number < 0:
            raise BadLine("F is negative; take out the minus, as X and Z give the direction")
        self.feed_length = self.length(number)
        self._feed_mm = in_mm(self.feed_length)
        if units_code and (units_code == "G20") != (self.unit is INCH) and not self._feed_note:
            self._feed_note = (
                f"The F on line {line} is in the units from before its {units_code}, as in "
                "LinuxCNC; on the next line it would be in the new ones."
            )

    def feed_mm(self) -> tuple[Fraction | None, Fraction | None]:
        """Per turn and per minute, for a move that needs one of them."""
        mode, feed_mm = self.feed_mode, self._feed_mm
        if not self._needs_feeds:
            return None, None
        if feed_mm:
            if not mode.used:
                self._infer_mode(feed_mm)
            return (feed_mm, None) if mode.way == "turn" else (None, feed_mm)
        if feed_mm is not None:
            cause = "has a feed of F0"
        elif self._feed_cleared_by:
            cause = f"has no feed, as {self._feed_cleared_by} cleared it"
        else:
            cause = "has no feed"
        in_inches = self.unit is INCH
        if mode.way == "turn":
            example = f"F{0.004 if in_inches else 0.1} ({self.unit.name} a turn)"
        else:
            example = f"F{2 if in_inches else 50} ({self.unit.name} a minute)"
        raise BadLine(f"{self.motion} {cause}; give one, such as {example}")

    def _infer_mode(self, feed_mm: Fraction) -> None:
        mode, typed = self.feed_mode, "F" + self.unit.typed(self.feed_length or 0)
        mode.used = True
        if not (self._infers_feeds and mode.is_assumed):
            return
        if feed_mm <= _COARSEST_MM_TURN:
            mode.assume("turn", f"as {typed} would be too slow for a minute")
        elif self._is_linuxcnc:  # LinuxCNC's own default is the safe one
            return
        elif feed_mm >= _SLOWEST_MM_MIN:
            mode.assume("minute", f"as {typed} would be too coarse for a turn")
        else:
            raise BadLine(
                f"the file does not say whether {typed} is for a turn or for a minute; add --feed "
                "turn or --feed minute"
            )

    # ---- The spindle. ----

    def _set_speed_mode(self, is_by_surface: bool, numbers: dict[str, int]) -> None:
        if is_by_surface and not ("S" in numbers or self.spindle.surface):
            raise BadLine("G96 has no cutting speed; give it as S, or use G97")
        if is_by_surface and "D" in numbers:
            self.limit_speed(numbers.pop("D"))
        self._is_by_surface = is_by_surface
        if self.spindle.surface and not is_by_surface:
            self.spindle = Spindle(self.spindle.way)

    def limit_speed(self, number: int) -> None:
        """For a cutting speed."""
        if number <= 0:
            raise BadLine("the spindle's top speed is not above 0; give it in rpm")
        self._most_rpm = Fraction(number, ONE)
        if surface := self.spindle.surface:
            self.spindle = self.spindle._replace(surface=surface._replace(most_rpm=self._most_rpm))

    def renew_speed(self, line: int) -> None:
        """Another tool cuts other diameters."""
        if surface := self.spindle.surface:
            self.spindle = self.spindle._replace(surface=surface._replace(line=line))

    def _set_speed(self, number: int, line: int) -> None:
        if number < 0:
            raise BadLine("S is negative; take out the minus, and use M4 for reverse")
        if number > _FASTEST_RPM * ONE:
            raise BadLine(f"S is too fast for a lathe; give at most S{_FASTEST_RPM}, in rpm")
        speed, way = Fraction(number, ONE), self.spindle.way
        if self._is_by_surface and speed:
            surface = Surface(speed * _SURFACE_MM[self.unit], self._most_rpm, line)
            self.spindle = Spindle(way, None, surface)
        else:
            self.spindle = Spindle(way, speed or None)
