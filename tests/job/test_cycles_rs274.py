"""Threading cycles, the nose, loops and roughing against LinuxCNC's own interpreter."""

import math
import random
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pytest
import shapely

from els.errors import Refusal
from gcode import left_by, read, rows_of, strokes, tools
from rs274 import Refused, Rs274

WITHIN_MM = 0.003  # rs274 prints four decimals, of inches too
CUTS = ("feed", "arc", "thread")
NOSES = {1: (0.4, 2), 2: (0.8, 2), 3: (0.2, 3), 4: (0.4, 1), 7: (0.3, 2)}
TOOLS = tools(
    "|".join(
        f'[tool.{number}]|kind = "{"bore" if way == 3 else "turn"}"|nose_radius = "{mm} mm"'
        + '|hand = "left"' * (way == 1)
        for number, (mm, way) in NOSES.items()
    )
)


@pytest.fixture(scope="module")
def linuxcnc(tmp_path_factory):
    found = Rs274(tmp_path_factory.mktemp("rs274"))
    found.use_tools(NOSES)
    return found


def cuts_of(rows):
    """Each with its start, but not those that go nowhere."""
    rows, found = [row for row in rows if row["kind"] in ("rapid", *CUTS)], []
    for before, row in pairwise(rows):
        start, end = ((each["z_mm"], each["radius_mm"]) for each in (before, row))
        if row["kind"] in CUTS and math.dist(start, end) > WITHIN_MM:
            keys = "centre_z_mm", "centre_radius_mm", "clockwise", "lead_mm"
            found.append((row["kind"], *start, *end, *(row[key] for key in keys if key in row)))
    return found


def assert_same_cuts(linuxcnc, text, nosed=TOOLS):
    mine, theirs = cuts_of(rows_of(read(text, tools=nosed))), cuts_of(linuxcnc.moves(text))
    assert [cut[0] for cut in mine] == [cut[0] for cut in theirs]
    for cut, expected in zip(mine, theirs, strict=True):
        assert cut[1:] == pytest.approx(expected[1:], abs=WITHIN_MM)
    return len(mine)


@pytest.mark.parametrize(
    ("name", "least"), [("lathe_pawn", 80), ("threading", 200), ("g76", 97), ("lathecomp", 19)]
)
def test_linuxcnc_s_own_samples_are_cut_as_it_cuts_them(tmp_path, name, least):
    linuxcnc, is_pointed = Rs274(tmp_path), name == "g76"  # which it refuses with a nose
    linuxcnc.use_tools({} if is_pointed else NOSES)
    text = linuxcnc.sample(name + ".ngc").removesuffix("%\n")
    nosed = tools('[tool.9]|kind = "turn"') if is_pointed else TOOLS
    assert assert_same_cuts(linuxcnc, text, nosed) >= least


def a_thread(rng):
    units, scale = rng.choice([("G21", 1), ("G20", 1 / 25.4)])
    x_mode, heading = rng.choice(["G7", "G8"]), rng.choice([-1, -1, 1])
    pitch = rng.uniform(0.5, 3)
    figures = {
        "P": pitch,
        "Z": 2 + heading * rng.uniform(12, 30),
        "I": rng.choice([-1, 1]) * rng.uniform(0.3, 2),
        "J": rng.uniform(0.1, 0.3) * pitch,
        "K": rng.uniform(0.5, 1.2) * pitch,
        "E": rng.uniform(0.5, 2) * pitch,
    }
    words = [f"{letter}{mm * scale:.4f}" for letter, mm in figures.items()]
    more = [f"R{rng.uniform(1, 2):.1f}", f"Q{rng.choice([0, 14, 29.5])}", f"H{rng.randrange(3)}"]
    words += [word for word in [*more, f"L{rng.randrange(4)}"] if rng.random() < 0.7]
    start = f"G0 X{rng.uniform(12, 30) * scale:.4f} Z{2 * scale:.4f}"
    return f"G18 {units} {x_mode} M3 S200\n{start}\nG76 {' '.join(words)}\nG1 X2 F5\nM2"


@pytest.mark.parametrize("seed", range(40))
def test_g76_cuts_the_passes_that_linuxcnc_cuts(linuxcnc, seed):
    assert assert_same_cuts(linuxcnc, a_thread(random.Random(seed))) > 2


def a_contour(rng):
    """It wanders, so that the nose meets corners of every kind, and some that it cannot reach."""
    code = rng.choice(["G41", "G42"])
    nose = rng.choice([f".1 D{rng.uniform(0.2, 2):.2f} L{rng.randrange(10)}", "", " D2"])
    lines = ["G18 G21 G8 F50", f"T{rng.choice(list(NOSES))} M6", "G0 X30 Z5", code + nose]
    here, heading = 5 + 30j, rng.uniform(0, math.tau)
    # LinuxCNC 2.9 makes a whole circle of a first arc, unless the tip is the nose's centre.
    enters_straight = not nose.endswith(("L0", "L9"))
    for number in range(rng.randint(2, 8)):
        heading += rng.choice([0, 0.03, math.pi / 2, -math.pi / 2, rng.uniform(-2.5, 2.5)])
        way, size = np.exp(1j * heading), rng.uniform(1.5, 8)
        if rng.random() < 0.4 and (number or not enters_straight):
            turn = rng.choice([-1, 1])
            sweep, centre = turn * rng.uniform(0.3, 2.5), 1j * turn * way * size
            end, heading = here + centre - centre * np.exp(1j * sweep), heading + sweep
            words = f"G{2.5 + turn / 2:.0f} I{centre.imag:.5f} K{centre.real:.5f}"
        else:
            end, words = here + way * size, rng.choice(["G1", "G1", "G1", "G0"])
        lines += [f"{words} X{end.imag:.5f} Z{end.real:.5f}", *rng.choice([[], [], ["G4 P1"]])]
        here = end
    return "\n".join([*lines, "G40", "G1 X60", "M2"])


def test_the_nose_is_allowed_for_as_linuxcnc_allows_for_it(linuxcnc):
    rng, alike, refused = random.Random(1), 0, 0
    for _ in range(120):
        text = a_contour(rng)
        try:
            alike += bool(assert_same_cuts(linuxcnc, text))
        except Refused:
            refused += 1
        except Refusal:
            refused += 1
            with suppress(Refused):  # or it gouges, by going right round an arc that is used up
                arcs = strokes(linuxcnc.moves(text), "arc")
                assert any(
                    np.hypot(*np.diff(arc, axis=0).T).sum() > 6 * math.dist(*arc[[0, -1]])
                    for arc in arcs
                )
    assert alike > 90 and refused


def an_expression(rng, depth=2):
    if not depth:
        return rng.choice([f"{rng.uniform(0.5, 9):.2f}", "-2", "#1", "#<a>", "#<_all>", "##2"])
    left, right = (an_expression(rng, rng.randrange(depth)) for _ in range(2))
    function = rng.choice(["SIN", "COS", "ABS", "FIX", "FUP", "ROUND", "-", ""])
    operators = rng.choices(["+", "-", "*", "LT", "GE", "EQ", "AND", "OR", "XOR"], k=2)
    return rng.choice(
        [
            f"{function}[{left} {operators[0]} {right} {operators[1]} 1.5]",
            f"[ATAN[{left}]/[{right}] MOD 7 / 2]",
            f"SQRT[ABS[{left}] ** 1.5]",
        ]
    )


def a_body(rng, labels, depth, looping, loop=None):
    """LinuxCNC 2.9 miscounts later loops after a do's continue, and dos after a while's break."""
    lines = []
    for _ in range(rng.randint(1, 3)):
        kind, o = (
            rng.choice(["cut", "set", *["if", looping, looping, "repeat", "call"] * bool(depth)]),
            next(labels),
        )
        count = f"#<n{o}>"
        jump = "break" if looping == "do" else rng.choice(["break", "continue"])
        inner = (
            a_body(rng, labels, depth - 1, looping, o if kind == looping else loop) if depth else []
        )
        lines += {
            "cut": [f"G1 X[{an_expression(rng)} MOD 50] Z[{an_expression(rng)} MOD 50]"],
            "set": [
                f"#<a> = [{an_expression(rng)} MOD 9] #<_all> = #<a>",
                "G92 X3 Z#<a>",
                "G1 X4 Z1",
            ],
            "if": [
                f"o{o} if [{an_expression(rng)} GT 2]",
                *inner,
                f"o{o} elseif [#<a> LT 4]",
                f"o{loop} {jump}" if loop else "G92.1",
                f"o{o} else",
                "G1 Z-1",
                f"o{o} endif",
            ],
            "while": [
                f"{count}=0",
                f"o{o} while [{count} LT 2]",
                f"{count}=[{count}+1]",
                *inner,
                f"o{o} endwhile",
            ],
            "do": [
                f"{count}=0",
                f"o{o} do",
                f"{count}=[{count}+1]",
                *inner,
                f"o{o} while [{count} LT 2]",
            ],
            "repeat": [f"o{o} repeat [2]", "G91 G1 X0.5", "G90", f"o{o} endrepeat"],
            "call": [f"o<cut> call [{an_expression(rng)} MOD 9] [3]", "G1 X#<_value> Z#1"],
        }[kind]
    return lines


@pytest.mark.parametrize("seed", range(30))
def test_parameters_loops_and_calls_come_to_the_moves_that_linuxcnc_makes(linuxcnc, seed):
    rng, labels = random.Random(seed), iter(range(1, 10_000))
    subroutine = ["o<cut> sub", "#<a>=#2", "G1 X#1 Z#<a>", "#1=7", "o<cut> endsub [#1 + #<_x>]"]
    start = ["G18 G21 F10 G0 X0 Z0", "#1=2.5 #2=1 #<a>=3 #<_all>=-1", "G1 X77"]
    looping = ["while", "do"][seed % 2]
    body = [line for _ in range(3) for line in a_body(rng, labels, 3, looping)]
    assert assert_same_cuts(linuxcnc, "\n".join([*subroutine, *start, *body, "M2"]))


# ---- Roughing need only leave the same part. ----


def a_profile(rng, pockets):
    """Its points: how far along the cuts, and how high."""
    points = [(0, rng.uniform(1, 4))]
    for _ in range(rng.randint(2, 6)):
        along, height = points[-1]
        rise = rng.choice([0, rng.uniform(0.5, 3), -rng.uniform(0.3, 1) * pockets * (height > 2)])
        if not rise and len(points) > 1 and points[-2][1] == height:  # LinuxCNC refuses two in line
            rise = 0.7
        points.append(
            (along + (rng.uniform(2, 6) if rise <= 0 or len(points) % 3 else 0), height + rise)
        )
    return [*points, (points[-1][0] + 3, points[-1][1] + 0.4)]


def left_by_both(linuxcnc, text, stock, toward):
    return (
        left_by(strokes(rows, "feed", "arc"), stock, toward)
        for rows in (rows_of(read(text, tools=TOOLS)), linuxcnc.moves(text))
    )


@pytest.mark.parametrize("seed", range(24))
def test_g71_and_g72_leave_the_part_that_linuxcnc_leaves(linuxcnc, seed):
    rng = random.Random(seed)
    code, out = rng.choice(["G71", "G72"]), rng.choice([-1, 1])

    def place(along, height):
        return (-along, 40 + out * height) if code == "G71" else (out * height, 80 - along)

    points = a_profile(rng, seed % 2)
    z, x = place(0, 25)
    profile = [f"G1 Z{z:.3f} X{x:.3f}" for z, x in (place(*point) for point in points)]
    cycle = f"{code} Q1 Z{z} X{x} D{rng.choice([0, 0.3])} I{rng.uniform(0.5, 2):.2f}"
    text = "\n".join(["G18 G21 F50", "o1 sub", *profile, "o1 endsub", cycle, "M2"])
    corners = [place(0.5, 24), place(points[-1][0] - 0.5, -5)]
    stock, toward = shapely.MultiPoint(corners).envelope, np.subtract(place(0, 1), place(0, 0))
    mine, theirs = left_by_both(linuxcnc, text, stock, toward)
    assert 0 < mine.area < stock.area
    assert mine.symmetric_difference(theirs).buffer(-WITHIN_MM / 2).is_empty


@pytest.mark.parametrize("lines", [28, 32], ids=["G71.1", "G71.2 and G70"])
def test_linuxcnc_s_pawn_is_the_same_after_each_of_its_cycles(linuxcnc, lines):
    text = "\n".join([*linuxcnc.sample("lathe_g70_71_demo.ngc").split("\n")[:lines], "M2"])
    mine, theirs = left_by_both(linuxcnc, text, shapely.box(-37, 0, 0, 14), (0, 1))
    assert mine.symmetric_difference(theirs).buffer(-WITHIN_MM).is_empty
