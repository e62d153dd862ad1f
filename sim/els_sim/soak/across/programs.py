"""Random G-code programs, each with the bar that it fits. Z 0 is the finished end."""

import math
from dataclasses import dataclass, field
from random import Random

CLEAR_Z_MM = 1  # no bar reaches so far
SCROLL_DEPTH_MM = 0.2
COARSEST_LEAD_MM = 1.5

_STOCK_MM = 25
_LANE_MM = 0.6  # from the bar's surface to the rapids along it
_SEAT_DEPTH_MM = 1.5  # of the plain length at the free end, on which a thread is cut
_PULL_OUT_MM = 1
_THREADS = ((1.0, 1), (1.5, 1), (0.7, 1), (1.27, 1), (0.75, 2), (0.5, 3))  # pitch, and starts


@dataclass
class RandomProgram:
    """`out` is the cross-slide's way out of the work. Lines are numbered from 1."""

    diameter_mm: float
    bore_mm: float
    facing_mm: float  # by which the bar's end stands past Z 0
    out: int
    lines: list[str] = field(default_factory=list)
    ends_mm: list[tuple[float, float]] = field(default_factory=list)  # Z and diameter, by move
    thread_lines: set[int] = field(default_factory=set)  # with the rapids between the passes
    pause_lines: set[int] = field(default_factory=set)

    @property
    def text(self) -> str:
        return "".join(line + "\n" for line in self.lines)

    @property
    def stock(self) -> str:
        """As `@stock` takes it."""
        return (
            f"{self.diameter_mm}mm long {_STOCK_MM}mm bore {self.bore_mm}mm end {self.facing_mm}mm"
        )

    def diameter_at(self, depth_mm: float) -> float:
        """So far under the surface that is cut."""
        return (self.diameter_mm if self.out > 0 else self.bore_mm) - 2 * self.out * depth_mm

    @property
    def lane_mm(self) -> float:
        """The diameter on which the tool is clear all along the bar."""
        return self.diameter_at(-_LANE_MM)


def random_program(chance: Random) -> RandomProgram:
    if chance.random() < 0.25:
        bore_mm = round(chance.uniform(6, 14), 2)
        program = RandomProgram(round(bore_mm + 9, 2), bore_mm, 0, -1)
    else:
        facing_mm = chance.choice((0, 0.15, 0.3))
        program = RandomProgram(round(chance.uniform(9, 14), 2), 0, facing_mm, 1)
    _Writer(program, chance).write()
    return program


class _Writer:
    """Each operation begins and ends off the end of the bar."""

    def __init__(self, program: RandomProgram, chance: Random) -> None:
        self._program, self._chance = program, chance
        self._z_mm, self._diameter_mm = 2.0, program.lane_mm
        self._seat_mm = round(chance.uniform(5.5, 7), 2)
        self._slope = chance.choice((0, 1 / 32))  # of the seat and its thread, on the radius

    def write(self) -> None:
        program, chance = self._program, self._chance
        program.lines.append("G18 G21 G7 G90")
        self._spindle(chance.randint(400, 650))
        self._move("G0", self._z_mm, self._diameter_mm)
        if program.facing_mm:
            self._face()
        for number in range(chance.randint(0, 2)):
            self._rough(0.5 * (number + 1))
        self._maybe_pause()
        self._contour()
        if chance.random() < 0.7:
            self._thread()
        if program.out > 0 and chance.random() < 0.3:
            self._scroll()
        self._move("G0", 3, program.lane_mm)
        program.lines.append(chance.choice(("M2", "M30")))

    # ---- Lines. ----

    def _move(self, code: str, z_mm: float | None, diameter_mm: float | None, *more: str) -> None:
        words = [code]
        if diameter_mm is not None:
            self._diameter_mm = round(diameter_mm, 4)
            words.append(f"X{self._diameter_mm:.4f}")
        if z_mm is not None:
            self._z_mm = round(z_mm, 4)
            words.append(f"Z{self._z_mm:.4f}")
        self._program.lines.append(" ".join([*words, *more]))
        self._program.ends_mm.append((self._z_mm, self._diameter_mm))

    def _spindle(self, rpm: int) -> None:
        self._program.lines.append(f"{self._chance.choice(('M3', 'M3', 'M3', 'M4'))} S{rpm}")

    def _feed(self) -> None:
        chance = self._chance
        per_turn, per_minute = chance.uniform(0.15, 0.35), chance.randint(90, 240)
        self._program.lines.append(chance.choice((f"G95 F{per_turn:.3f}", f"G94 F{per_minute}")))

    def _maybe_dwell(self) -> None:
        if self._chance.random() < 0.25:
            self._program.lines.append(f"G4 P{self._chance.uniform(0.05, 0.5):.2f}")

    def _maybe_pause(self) -> None:
        """Between two rapids, where a corrected diameter is taken up."""
        if self._chance.random() < 0.4:
            self._move("G0", self._z_mm + 0.5, None)
            self._program.lines.append("M0")
            self._program.pause_lines.add(len(self._program.lines))

    def _go_back(self, code: str) -> None:
        self._move(code, None, self._program.lane_mm)
        self._move("G0", CLEAR_Z_MM, None)

    # ---- Operations. ----

    def _face(self) -> None:
        self._feed()
        self._move("G0", 0, None)
        self._move("G1", None, self._chance.choice((0, -0.3)))
        self._move("G0", CLEAR_Z_MM, None)

    def _rough(self, depth_mm: float) -> None:
        self._feed()
        self._move("G0", CLEAR_Z_MM, self._program.diameter_at(depth_mm))
        self._move("G1", -self._seat_mm, None)
        self._maybe_dwell()
        self._go_back("G1")

    def _seat_at(self, z_mm: float, depth_mm: float = 0) -> float:
        return self._program.diameter_at(_SEAT_DEPTH_MM + depth_mm + self._slope * z_mm)

    def _contour(self) -> None:
        chance = self._chance
        corner_mm = round(chance.uniform(0.3, 0.6), 2)
        self._feed()
        self._move("G0", CLEAR_Z_MM, self._seat_at(-corner_mm, corner_mm))
        self._move("G1", 0, None)
        self._rise(chance.choice(("cone", "round")), corner_mm)
        self._move("G1", -self._seat_mm, self._seat_at(-self._seat_mm))
        for shape in chance.sample(("cone", "round", "fillet", "hollow", "bulge"), 3):
            if chance.random() < 0.3:
                self._feed()
            self._rise(shape, round(chance.uniform(0.15, 0.4), 2))
            self._maybe_dwell()
        self._go_back("G1")

    def _rise(self, shape: str, size_mm: float) -> None:
        """A hollow or a bulge ends as deep as it began, so the cross-slide turns round in it."""
        out = self._program.out
        convex, concave = ("G3", "G2")[::out]
        z_mm, diameter_mm = self._z_mm - size_mm, self._diameter_mm + 2 * out * size_mm
        if shape == "cone":
            self._move("G1", z_mm, diameter_mm)
        elif shape == "round":
            self._move(convex, z_mm, diameter_mm, "I0", f"K{-size_mm}")
        elif shape == "fillet":
            self._move(concave, z_mm, diameter_mm, f"I{out * size_mm}", "K0")
        else:
            code = concave if shape == "hollow" else convex
            self._move(code, self._z_mm - 4 * size_mm, None, f"R{4 * size_mm:.2f}")

    def _thread_to(self, z_mm: float, diameter_mm: float, lead_mm: float) -> None:
        """K is along the move, and `lead_mm` along its longer axis."""
        travels_mm = abs(z_mm - self._z_mm), abs(diameter_mm - self._diameter_mm) / 2
        along_mm = lead_mm * math.hypot(*travels_mm) / max(travels_mm)
        self._move("G33", z_mm, diameter_mm, f"K{along_mm:.5f}")

    def _thread(self) -> None:
        program, chance = self._program, self._chance
        (pitch_mm, starts), first = chance.choice(_THREADS), len(program.lines)
        pulls_out = bool(self._slope) or chance.random() < 0.3
        end_mm = _PULL_OUT_MM + 0.3 - self._seat_mm
        self._spindle(chance.randint(110, 200))
        for number in range(1, 2 if starts > 1 else chance.randint(2, 3)):
            depth_mm = 0.15 * number
            for start in range(starts):
                from_mm = 2 + start * pitch_mm - depth_mm / 2  # down a flank
                self._move("G0", from_mm, self._seat_at(from_mm, depth_mm))
                self._thread_to(end_mm, self._seat_at(end_mm, depth_mm), pitch_mm * starts)
                if pulls_out:
                    lifted_mm = self._diameter_mm + 1.8 * program.out * _PULL_OUT_MM
                    self._thread_to(end_mm - _PULL_OUT_MM, lifted_mm, pitch_mm * starts)
                self._go_back("G0")
            self._maybe_pause()
            if chance.random() < 0.3:
                program.lines.append(f"S{chance.randint(110, 200)}")
        program.thread_lines.update(range(first + 1, len(program.lines) + 2))

    def _scroll(self) -> None:
        program, chance = self._program, self._chance
        first, lead_mm = len(program.lines), chance.choice((1, COARSEST_LEAD_MM))
        self._spindle(chance.randint(70, 120))
        for number in reversed(range(1, chance.randint(2, 3))):
            self._move("G0", CLEAR_Z_MM, program.lane_mm)
            self._move("G0", -SCROLL_DEPTH_MM / number, None)
            self._thread_to(self._z_mm, self._seat_at(0, 1.8), lead_mm)
            self._move("G0", CLEAR_Z_MM, None)
        program.thread_lines.update(range(first + 1, len(program.lines) + 2))
