"""The G and M codes of each dialect, by modal group. A line may have one code of each group."""

from fractions import Fraction

from els_job.gcode.errors import BadLine
from els_job.gcode.figures import ONE

MOTION, WAIT, X_MODE, PLANE, UNITS = "motion", "wait", "X mode", "plane", "units"
DISTANCE, CENTRES, FEED_MODE, SPEED_MODE = "distance", "centres", "feed mode", "speed mode"
SPINDLE, STOP, CHANGE, LENGTH, NOSE = "spindle", "stop", "change", "length", "nose"
FRAME, PLACE, NO_CYCLE, PULL_OUT = "frame", "place", "no cycle", "pull-out"
PASSED = "passed"  # they cannot change the path, and a line may have any number of them

_SHARED = {
    WAIT: "G4",
    PLANE: "G17 G18 G19",
    UNITS: "G20 G21",
    DISTANCE: "G90 G91",
    SPEED_MODE: "G96 G97",
    FRAME: "G54 G55 G56 G57 G58 G59",
    NO_CYCLE: "G80",
    SPINDLE: "M3 M4 M5",
    STOP: "M0 M1 M2 M30",
    CHANGE: "M6",
}
_COOLANT_AND_GEARS = "M7 M8 M9 M40 M41 M42 M43 M44 M48 M49 G61 G64 "

_REMEDIES = {
    "G10": "set the zero and the tools' offsets on the board, and take it out",
    "G52": "use G54 alone, and add the shift to the figures",
    "G28.1": "type park here on the board, and take it out",
    "G30.1": "type park here on the board, and take it out",
    "G33.1": "the spindle is yours, so tap by hand, at an M0",
    "G73": "rough with G71 or G72",
    "G93": "post it with feeds per minute or per turn",
    "M98": "write the subprogram out in its place",
    "M97": "write the subprogram out in its place",
    "M99": "end with M30, and type go for each part",
} | dict.fromkeys(
    (f"G{number}" for number in range(81, 90)),
    "drill from the tailstock, or post it with no cycles",
)


class Vocabulary:
    def __init__(self, name: str, letters: str, groups: dict[str, str]) -> None:
        self.name, self.letters = name, frozenset(letters)
        self._codes = {
            (code[0], int(Fraction(code[1:]) * ONE)): (group, code)
            for group, codes in groups.items()
            for code in codes.split()
        }

    def code(self, letter: str, number: int) -> tuple[str, str]:
        """Its group, and its usual spelling."""
        if found := self._codes.get((letter, number)):
            return found
        code = f"{letter}{number / ONE:g}"
        others = (each for each in (LINUXCNC, FANUC) if (letter, number) in each._codes)
        if other := next(others, None):
            remedy = f"if the file is for {other.name}, add --dialect {other.name.lower()}"
        else:
            remedy = _REMEDIES.get(code, "take it out, and if it needs your hand, put an M0 there")
        raise BadLine(f"{code} is not read; {remedy}")


LINUXCNC = Vocabulary(
    "LinuxCNC",
    "ACDEFGHIJKLMNPQRSTUWXYZ",
    _SHARED
    | {
        MOTION: "G0 G1 G2 G3 G33 G70 G71 G71.1 G71.2 G72 G72.1 G72.2 G76",
        X_MODE: "G7 G8",
        CENTRES: "G90.1 G91.1",
        FEED_MODE: "G94 G95",
        LENGTH: "G43 G49",
        NOSE: "G40 G41 G42 G41.1 G42.1",
        PLACE: "G28 G30 G53 G92 G92.1 G92.2 G92.3",
        PASSED: _COOLANT_AND_GEARS + "G61.1 G98 G99 M50 M51 M52 M53",
    },
)
FANUC = Vocabulary(
    "Fanuc",
    "ACDEFGHIJKLMNPQRSTUWXYZ",
    _SHARED
    | {
        MOTION: "G0 G1 G2 G3 G32 G70 G71 G72 G74 G75 G76",
        FEED_MODE: "G94 G95 G98 G99",
        NOSE: "G40 G41 G42",
        PLACE: "G28 G30 G50 G53 G92",
        PULL_OUT: "M23 M24",
        # Haas's conveyor, parts catcher and pump, and its letting go of the brake, the tailstock
        # and the C axis; and the blank that Fanuc's screen draws.
        PASSED: _COOLANT_AND_GEARS + "M31 M33 M36 M37 M88 M89 M15 M22 M155 G1900 G1901",
    },
)
NANOELS = Vocabulary(
    "NanoEls",
    "FGMNSTXZ",
    {MOTION: "G0 G1 G32", PLANE: "G18", FEED_MODE: "G94", PASSED: _COOLANT_AND_GEARS + "M6"}
    | {group: _SHARED[group] for group in (UNITS, DISTANCE, SPINDLE, STOP)},
)
