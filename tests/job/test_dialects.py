"""How a file's dialect, X and feeds are told; and the words that every dialect may have."""

import math
import random
import re
from fractions import Fraction

import pytest

from els.errors import Refusal
from gcode import ends, planned, read, refused, tools

CUT = "|G0 X20 Z1|G1 Z-5 F0.1"
LATHECODE = "; Axes expected: Z+ points {}, X+ points {}|G21|G90|F200|X-5|Z0|G91|X{}|Z{}"


@pytest.mark.parametrize(
    ("lines", "dialect", "why", "diameter_mm"),
    [
        ("G21" + CUT, "linuxcnc", "nothing in the file speaks for another", 40),
        ("G7 T0101" + CUT, "linuxcnc", "G7 on line 1", 20),
        ("T1 M6" + CUT, "linuxcnc", "M6 on line 1", 40),
        ("G90 G94|G28|T1" + CUT, "linuxcnc", "G90 on line 1", 40),
        ("G17 G54 G40 G49 G80 G90 G98 G94" + CUT + " Y0", "linuxcnc", "G49 on line 1", 40),
        ("(G7 is for LinuxCNC)|G99" + CUT, "fanuc", "G99 on line 2", 20),
        ("G90 G95|G50 S900" + CUT, "fanuc", "G50 on line 2", 20),
        ("T0101" + CUT, "fanuc", "T0101 on line 1", 20),
        ("G28 U0 W0" + CUT, "fanuc", "U0 on line 1", 20),
        ("G99 M31" + CUT, "haas", "M31 on line 1", 20),
        (CUT + "|M2|G50", "linuxcnc", "nothing", 40),
        ("%" + CUT + "|%|G50", "linuxcnc", "nothing", 40),
    ],
)
def test_the_plan_begins_with_the_dialect_and_why(lines, dialect, why, diameter_mm):
    found = read(lines)
    assert found.dialect == dialect and why in found.notes[0]
    assert found.notes[1].startswith("X is a") and found.notes[2].startswith("Lengths are in")
    assert ends(found.moves)[-1] == (-5, diameter_mm)


@pytest.mark.parametrize(
    ("lines", "said", "options"),
    [
        ("T1|G97 S500 M3" + CUT, "1: nothing in the file tells whether X", {"x": "diameter"}),
        ("G7|G50 S900" + CUT, "2: G7 on line 1 is LinuxCNC's, but G50", None),
        ("T0101|G91" + CUT, "add --dialect linuxcnc or --dialect fanuc", {"dialect": "fanuc"}),
        ("G0 X22 Z2|G90 X20 Z-5 F0.2", "2: G90 on line 2 may be Fanuc's", {"dialect": "fanuc"}),
        ("T0101|G0 X20. Z1.|G1 Z0. F2.", "add --feed turn or --feed minute", {"feed": "turn"}),
        ("G99|G0 X1. Z0.1|G1 Z0. F0.1", "look like inches; add --units in", {"units": "in"}),
        ("G99|G0 X9. Z0.1|G1 Z0. F0.005", "look like inches; add --units in", {"units": "in"}),
        ("G21|F50|X-5|Z3", "add --dialect nanoels", {"dialect": "nanoels"}),
        ("G0 X0 Z0|G3 X10 Z-5 K-5 F9", "fits as it is with --x diameter", {"x": "diameter"}),
    ],
)
def test_real_doubt_is_refused_with_the_flag_that_settles_it(lines, said, options):
    assert said in refused(lines)
    assert options is None or read(lines, **options).moves


def test_arcs_that_fit_only_as_diameters_settle_it():
    found = read("G0 X0 Z0|G3 X10 Z-5 K-5 F0.1|G2 X14 Z-7 I2")
    assert (found.dialect, ends(found.moves)[-1]) == ("fanuc", (-7, 14))


@pytest.mark.parametrize(("feed", "key"), [("0.2", "per_turn_mm"), ("60.", "per_minute_mm")])
def test_a_fanuc_file_with_no_feed_mode_is_read_by_its_first_feed_and_says_so(feed, key):
    found = read(f"T0101|G0 X20. Z1.|G1 Z0. F{feed}")
    assert getattr(found.moves[-1], key) == Fraction(feed)
    assert any(note.startswith("Feeds are per") and "--feed" in note for note in found.notes)


def test_what_is_passed_over_and_figures_with_no_point_get_one_note_each():
    notes = read("G99 M8 M41|G0 X20 Z1|G1 Z-5 F0.1 M8|M9").notes
    assert notes[3:] == [
        "Figures with no point, such as X20 on line 2, are taken as whole mm.",
        "These cannot change the path, and are passed over: M8, M41, M9.",
    ]


def test_mirror_turns_x_round_with_its_arcs_and_its_nose():
    nosed = {"tools": tools('[tool.1]|kind = "turn"|nose_radius = "0.4 mm"')}
    program = "G8 T1 M6|G0 X{0}9 Z2|G4{1}|G1 X{0}5 F9|Z0|G{2} X{0}7 Z-2 I0 K-2|G40|G1 X{0}9"
    mirrored = read(program.format("-", 1, 2), mirror=True, **nosed)
    assert mirrored.moves == read(program.format("", 2, 3), **nosed).moves


def test_a_program_at_negative_x_is_listed_but_refused_until_it_is_mirrored():
    lines = "G8 M3|G0 X-10 Z1|G1 Z-5 F50"
    assert "add --mirror" in planned(lines).problems[0]
    assert planned(lines, mirror=True).ok


@pytest.mark.parametrize("header", [("left", "up", 1, 3), ("right", "down", -1, -3)])
def test_lathecode_s_axes_are_as_its_header_says(header):
    found = read(LATHECODE.format(*header)).moves
    assert ends(found) == [(0, 10), (0, 8), (-3, 8)]
    assert [move.kind for move in found] == ["rapid", "rapid", "feed", "feed"]


def test_nanoels_has_a_thread_s_lead_along_z_and_keeps_its_feed():
    found = read("F50|X-5 Z0|G32 Z1 X-7 F1.5|G0 Z2", dialect="nanoels").moves
    assert (found[1].lead_mm, found[2].per_minute_mm) == (3, 50)


# ---- Tools, the park and the spindle. ----


@pytest.mark.parametrize(
    ("lines", "called"),
    [
        ("T2|G0 X1|M6|T3|G0 X2", [2]),
        ("G90|T2|G0 X1|T3|G0 X2", [2, 3]),
        ("T2 M6 G43 H2|G0 X1|T0 M6 G49", [2]),
        ("T2 M6|G43 H12|G0 X1", [12]),
        ("G99 T0202|G0 X9.|T0200|T0313|T4", [2, 13, 4]),
    ],
)
def test_a_tool_is_called_for_by_its_offset_s_number(lines, called):
    assert [move.tool for move in read(lines).moves if move.kind == "tool"] == called


@pytest.mark.parametrize(
    ("park", "left"),
    [
        ("G28", [("park", None, None)]),
        ("G30", [("park", None, None)]),
        ("G53 G0 X0", [("park", 1, None)]),
        ("G91 G28 Z0", [("park", None, 20)]),
        ("G28 U0", [("park", 1, None)]),
        ("G28 X30", [("rapid", 1, 30), ("park", 1, None)]),
    ],
)
def test_a_park_forgets_the_axes_that_it_names(park, left):
    found = [move.as_json() for move in read("G7|G0 X20 Z1|" + park).moves[1:]]
    assert [(each["kind"], each["z_mm"], each["diameter_mm"]) for each in found] == left


def test_g92_before_any_place_is_known_is_refused():
    assert "set that with zero and diameter" in refused("G8|G92 X0 Z0|G1 X-1 F9")


@pytest.mark.parametrize(
    ("words", "rpm"),
    [
        ("G21 G96 S100", 100_000 / (math.pi * 20) // 100 * 100),
        ("G21 G96 S100 D900", 900),
        ("G20 G96 S300", 300 * 12 / (math.pi * 20) // 1),
    ],
)
def test_g96_becomes_one_speed_that_suits_the_largest_diameter_that_is_cut(words, rpm):
    found = read(f"G7 G95 M3|{words}|G0 X90 Z1|X20|G1 Z-5 F0.1|X4")
    assert {move.spindle.rpm for move in found.moves} == {rpm}
    assert f"for G96 set {rpm:.0f} rpm from line 2" in found.notes[-1]


# ---- Limits. ----


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("o1 while [1]|o1 endwhile", "repeated over 100,000 lines"),
        ("o1 do|#1=[" + "1+" * 400 + "1]|o1 while [1]", "repeated over 100,000 lines"),
        ("o1 repeat [999999]|G76 P1 Z-9 I-1 J0.01 K1|G0 Z0|o1 endrepeat", "over 100,000 moves"),
        ("o1 sub|o1 call|o1 endsub|o1 call", "nested over 10 deep"),
        ("o1 sub|G71 Q1|o1 endsub|o1 call", "is in a profile"),
    ],
)
@pytest.mark.slow
def test_a_program_that_would_never_end_meets_a_limit(lines, said):
    assert said in refused("G8 G0 X9 Z0 F9|" + lines)


def test_no_text_is_evaluated_as_python(tmp_path):
    victim = tmp_path / "x"
    for text in (
        f"X[open('{victim}','w')]",
        f"#1=[__import__('os').mkdir('{victim}')]",
        "#<a>=#<__class__>",
    ):
        assert refused("G0 X0|" + text)
    assert not victim.exists()


SOUND = [
    "G7 G95 G18|#1=2|o1 sub|G0 X4|G1 Z-3 A1|G3 X10 Z-6 R3|G1 Z-9|o1 endsub|T1 M6|G96 S90 D900 M3|"
    "G71 Q1 X12 Z1 D0.2 I[#1/2] F0.1|G42|G70 Q1 X12 Z1|G40|o2 repeat [2]|G92 Z1|o2 endrepeat|G28|"
    "G0 X12 Z2|G76 P1 Z-5 I-2 J0.3 K1 E1 L2",
    "G21 G99|T0101|G50 S900|G0 X22. Z2.|G72 W1. R0.5|G72 P1 Q2 W0.1 F0.2|N1 G41 G0 Z-4.|"
    "G1 X12. R1.|Z-2. C0.5|N2 X4. A30.|G70 P1 Q2|G40|G90 X20. Z-3. R1.|G94 X3. W-1.|G0 X22.|"
    "G75 X18. W-2. P500 Q900|G76 P011060 Q50 R0.02|G76 X19. Z-9. P600 Q200 F1.|G92 X19. Z-5.|"
    "G32 U1. W-3.",
    "; TOOL RECT R0.2 L2|; Axes expected: Z+ points left, X+ points up|G90|F200|X-5|Z0|G91|X1|Z3|"
    "G32 Z4 F1",
]


@pytest.mark.slow
@pytest.mark.parametrize("sound", SOUND, ids=["linuxcnc", "fanuc", "nanoels"])
def test_no_mangled_program_does_worse_than_be_refused(sound):
    assert read(sound).moves
    figures = ["0", "-0", "1", "2", "-7.5", ".001", "0.00000001", "4999", "9" * 24, "", "#1", "[0]"]
    pieces = [letter + figure for letter in "ACDEFHIJKLNPQRSTUWXZ" for figure in figures]
    pieces += re.findall(r"[GM][\d.]+|o\d \w+", " ".join(SOUND))
    pieces += [*"|[]#<>=,/;%", "G2", "G91", "G20"]
    rng, taken = random.Random(3), 0
    for number in range(1200):
        words = re.split("([ |])", sound)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(words))
            change = rng.choice([rng.choice(pieces), words[at][:1] + rng.choice(figures), ""])
            words[at] = rng.choice([change, words[at] + change])
        try:
            taken += bool((planned if number % 20 == 0 else read)("".join(words)))
        except Refusal as refusal:
            assert re.fullmatch(r"a\.ngc:\d+: [ -~]+; [ -~]+", refusal.sentence)
    assert 100 < taken < 1100
