"""The reader against LinuxCNC's own interpreter, on seeded random programs."""

import random
import re
from math import cos, hypot, pi, sin
from pathlib import Path

import pytest

from els.errors import Refusal
from els_job.gcode.reader import Options, parse
from rs274 import Refused, Rs274

PRINTED_MM = 0.00005 * 25.4 + 1e-9  # rs274 prints four decimals, of inches too
TOLERANCES = {"lead_mm": 0.002, "per_turn_mm": 1e-9, "per_minute_mm": 1e-9}


@pytest.fixture(scope="module")
def linuxcnc(tmp_path_factory):
    return Rs274(tmp_path_factory.mktemp("rs274"))


def ours(text):
    found = []
    for move in parse(text, Path("a.ngc"), Options()).moves:
        keys = "z_mm", "radius_mm", "per_turn_mm", "per_minute_mm", "lead_mm", "dwell_s"
        row = {key: float(getattr(move, key)) for key in keys if getattr(move, key) is not None}
        row |= {"kind": move.kind, "line": move.line, "way": move.spindle.way}
        row["rpm"] = move.spindle.rpm
        if move.centre_mm:
            row["centre_z_mm"], row["centre_radius_mm"] = map(float, move.centre_mm)
            row["clockwise"] = move.clockwise
        found.append(row)
    return found


def assert_alike(found, expected, text):
    assert [move["kind"] for move in found] == [move["kind"] for move in expected]
    for mine, theirs in zip(found, expected, strict=True):
        assert mine == {
            key: pytest.approx(value, abs=TOLERANCES.get(key, PRINTED_MM))
            if isinstance(value, float)
            else value
            for key, value in theirs.items()
        }, text.splitlines()[mine["line"] - 1]


class RandomProgram:
    """It follows the modes only so far as to write lines that LinuxCNC will take."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.scale, self.x_scale, self.incremental = 1, 1, False
        self.z, self.x, self.motion = 0, 10, "G0"
        self.has_feed, self.turning, self.has_speed = False, False, False
        lines = [["G18", "G21", "G0", "X10", "Z0"], *(self.line() for _ in range(150))]
        lines.append([self.rng.choice(["M2", "M30"])])
        self.text = "\n".join(self.spelled(n, words) for n, words in enumerate(lines, 1))

    def sometimes(self, *words):
        return [self.rng.choice(words)] if self.rng.random() < 0.12 else []

    def line(self):
        rng = self.rng
        words = self.modes()
        motion = rng.choice(["G0", "G1", "G1", "G2", "G3", "G33", None])
        if motion == "G33" and not (self.turning and self.has_speed):
            motion = "G1"
        if motion in ("G1", "G2", "G3") and not self.has_speed:
            motion = "G0"
        needs_feed = motion in ("G1", "G2", "G3") and not self.has_feed
        if needs_feed or (motion != "G33" and rng.random() < 0.2):
            words.append(f"F{rng.uniform(0.01, 90):.3f}")
            self.has_feed = True
        if motion in ("G2", "G3"):
            words += self.arc()
        else:
            words += self.straight(motion) if motion else []
            if self.sometimes("G4"):
                words += ["G4", f"P{rng.uniform(0, 9):.2f}"]
        if motion and (motion != self.motion or rng.random() < 0.3):
            words.append(motion)
            self.motion = motion
        rng.shuffle(words)
        return words + self.sometimes("M0", "M1")

    def modes(self):
        words = []
        for group in ("G7 G8", "G20 G21", "G90 G91", "G94 G95", "G18", "M3 M3 M4 M5"):
            words += self.sometimes(*group.split())
        words += self.sometimes("S0", "S80", "S350.5", "S1200", "S600")
        for word in words:
            self.scale = {"G20": 25.4, "G21": 1}.get(word, self.scale)
            self.x_scale = {"G7": 0.5, "G8": 1}.get(word, self.x_scale)
            self.incremental = {"G91": True, "G90": False}.get(word, self.incremental)
            self.turning = {"M3": True, "M4": True, "M5": False}.get(word, self.turning)
            self.has_feed &= word not in ("G94", "G95")
            self.has_speed = word != "S0" if word[0] == "S" else self.has_speed
        return words

    def go(self, axis, to_mm):
        scale = self.scale * (self.x_scale if axis == "x" else 1)
        origin = getattr(self, axis) if self.incremental else 0
        figure = f"{(to_mm - origin) / scale:.4f}"
        setattr(self, axis, origin + float(figure) * scale)
        return axis.upper() + figure

    def straight(self, motion):
        rng = self.rng
        words = [
            self.go(axis, getattr(self, axis) + rng.choice([-1, 1]) * rng.uniform(10, 40))
            for axis in rng.choice(["z", "x", "zx"])
        ]
        return [*words, f"K{rng.uniform(0.2, 4) / self.scale:.4f}"] if motion == "G33" else words

    def arc(self):
        rng = self.rng
        radius, first, last = rng.uniform(0.5, 40), rng.uniform(0, 2 * pi), rng.uniform(0.1, 6.1)
        k, i = radius * cos(first), radius * sin(first)
        centre = [f"I{i / self.scale:.4f}", f"K{k / self.scale:.4f}"]
        if rng.random() < 0.1:
            return rng.choice([centre, [f"I{radius:.2f}"], [f"K-{radius:.2f}"]])  # a whole circle
        z, x = self.z + k - radius * cos(first + last), self.x + i - radius * sin(first + last)
        by_radius = [f"R{rng.choice([-1, 1]) * (radius + 0.01) / self.scale:.4f}"]
        return [self.go("z", z), self.go("x", x), *rng.choice([centre, by_radius])]

    def spelled(self, number, words):
        rng = self.rng
        words = [re.sub(r"^([GM])", rng.choice([r"\1", r"\g<1>0", r"\1 "]), word) for word in words]
        words.insert(rng.randrange(len(words) + 1), rng.choice(["", "", "(X9; M2)"]))
        text = rng.choice(["", " ", "\t"]).join(words)
        text += rng.choice(["", "", " ; G1 (Z5"])
        # rs274 takes spaces within an N word too, but then does not print its number.
        return f"N{number}" + rng.choice([text, text, text.lower(), " ".join(text)])


@pytest.mark.parametrize("seed", range(40))
def test_a_random_program_makes_the_moves_that_linuxcnc_makes(linuxcnc, seed):
    text = RandomProgram(seed).text
    assert_alike(ours(text), linuxcnc.moves(text), text)


def test_the_random_programs_use_every_code_and_make_every_kind_of_move():
    texts = [RandomProgram(seed).text for seed in range(8)]
    codes = re.findall(r"([GM])0?(\d+)", "".join(texts).upper().replace(" ", ""))
    core = "G0 G1 G2 G3 G4 G7 G8 G18 G20 G21 G33 G90 G91 G94 G95 M0 M1 M2 M3 M4 M5 M30"
    assert {letter + number for letter, number in codes} >= set(core.split())
    kinds = {move["kind"] for text in texts for move in ours(text)}
    assert kinds == {"rapid", "feed", "arc", "thread", "dwell", "pause"}


def both_take(linuxcnc, text):
    """Whether both read it; they must agree."""
    try:
        expected = linuxcnc.moves(text)
    except Refused:
        with pytest.raises(Refusal):
            ours(text)
        return False
    assert_alike(ours(text), expected, text)
    return True


@pytest.mark.parametrize(
    ("units", "radius", "misfit"),
    [
        ("G21", 5, 0.028),
        ("G21", 200, 0.2),
        ("G21", 4000, 2.8),
        ("G20", 0.5, 0.0028),
        ("G20", 10, 0.01),
        ("G20", 400, 0.28),
    ],
)
def test_an_arc_near_the_limit_of_misfit_is_refused_when_linuxcnc_refuses_it(
    linuxcnc, units, radius, misfit
):
    rng, verdicts = random.Random(radius), set()
    for _ in range(16):
        end_radius = radius + rng.choice([-1, 1]) * misfit * rng.uniform(0.96, 1.05)
        angle = rng.uniform(0.1, 0.3)
        end = f"Z{end_radius * sin(angle):.7f} X{radius - end_radius * cos(angle):.7f}"
        text = f"N1 G18 {units} G0 X0 Z0\nN2 G3 {end} I{radius} F1\nM2"
        verdicts.add(both_take(linuxcnc, text))
    assert verdicts == {True, False}


@pytest.mark.parametrize(("units", "shortfall"), [("G21", 0.00127), ("G20", 0.00005)])
def test_an_r_just_short_of_a_half_circle_is_refused_when_linuxcnc_refuses_it(
    linuxcnc, units, shortfall
):
    rng, verdicts = random.Random(units), set()
    for _ in range(16):
        z, x = round(rng.uniform(-9, 9), 3), round(rng.uniform(1, 9), 3)
        radius = rng.choice([-1, 1]) * (hypot(z, x) / 2 - shortfall * rng.uniform(0.95, 1.05))
        text = f"N1 G18 {units} G0 X0 Z0\nN2 G2 Z{z} X{x} R{radius:.8f} F1\nM2"
        verdicts.add(both_take(linuxcnc, text))
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("lines", "taken"),
    [
        ("G0", True),
        ("G1 F5", True),
        ("G1 X0 F5", True),
        ("G2 I1 F5|K2", True),
        ("F5|G20|G1 X1", True),
        ("G20 F5 G1 X1", True),
        ("G2 I0.002 F5", True),
        ("G2 I0.001 F5", False),
        ("G1", False),
        ("F5|G94|G1 X1", False),
        ("F5|G95|G1 X1", False),
        ("G33 Z1 K1|Z2", False),
        ("G33 Z1 K1|K2", False),
        ("G33 Z1 K1 F1", False),
        ("G33 K1", False),
        ("G2 X1 R1 I1 F5", False),
        ("G2 R1 F5", False),
        ("G2 X1 F5", False),
        ("G0 X1(a)2", False),
        ("G0 X1 (a(b))", False),
        ("G0 N7 X1", False),
        ("M0 M2", False),
        ("G4", False),
    ],
)
def test_an_odd_line_is_taken_or_refused_as_by_linuxcnc(linuxcnc, lines, taken):
    numbered = enumerate(["G18 G21 M3 S100 G0 X0 Z0", *lines.split("|"), "M2"], 1)
    assert both_take(linuxcnc, "\n".join(f"N{n} {line}" for n, line in numbered)) == taken
