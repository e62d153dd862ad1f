"""What the reader refuses, and how. Lines are written here with | between them."""

import random
import re
from pathlib import Path

import pytest

from els.errors import Refusal
from els_job.gcode.reader import Options, parse, read

START = "G0 X0 Z0|"


def program(lines):
    return parse(lines.replace("|", "\n"), Path("a.ngc"), Options())


def refusal(lines):
    with pytest.raises(Refusal) as caught:
        program(lines)
    assert caught.value.name == "bad_gcode"
    assert re.fullmatch(r"a\.ngc:\d+: [ -~]+; [ -~]+", caught.value.sentence)
    return caught.value.sentence


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("G17|G2 I1 F1", "put G18 before it"),
        ("G33.1 Z1 K1", "G33.1 is not read"),
        ("M19", "M19 is not read; take it out"),
        ("G83 Z-5", "drill from the tailstock"),
        ("G10 L2 P1 X0", "set the zero"),
        ("G54|G55", "a second zero"),
        ("G8 T10000", "no such tool"),
        ("G8 T1.5", "no such tool"),
        ("Y1", "no Y axis"),
        ("G8 U1", "use X, after G91"),
        ("A1", "nothing on this line uses its A"),
        ("B1", "B words"),
        ("X1e3", "uses its E"),
        ("#1", "neither set nor used"),
        ("X#<depth>", "#<depth> has not been set"),
        ("X#5221", "#5221 has not been set"),
        ("#5221=1", "the machine's own"),
        ("X[1+2", "not closed"),
        ("X[1/0]", "has no answer"),
        ("X[9**99]", "comes to over"),
        ("X[9**999]", "comes to over"),
        ("X" + "[" * 40 + "1" + "]" * 40, "nested over 30 deep"),
        ("X[__import__]", "missing or misspelt"),
        ("o100 sub", "o100 sub has no end; add o100 endsub"),
        ("o100 call", "there is no o100 sub"),
        ("o1 endif", "out of place"),
        ("o1 if 1", "one figure in [ ]"),
        ("G0 /X1", "a / is not first"),
        ("G92", "names no axis"),
        ("G8 G96 M3", "no cutting speed"),
        ("G41.1 D1|G42.1 D1", "put G40 before it"),
        ("G41.1 D1|G1 X0.2 F1", "shorter than the tool's nose"),
        ("G42.1 D2|G1 X5 F1|G2 X6 Z0 R0.5", "does not fit this arc"),
        ("G42.1 D2|G1 Z-5 F1|X0.5", "without gouging"),
        ("G42.1 D2|G1 Z-5 F1|G40|G2 I1", "must be a straight one"),
        ("G41.1 D1|G33 Z-5 K1", "put G40 before it"),
        ("G76 P1 Z-5 I-1 J0.1", "G76 lacks K"),
        ("G76 P1 Z-5 I-1 J0.0001 K1", "over 500 passes"),
        ("G76 P1 Z-1 I-1 J0.1 K1 E1 L2", "too short"),
        ("X1,5", "with a point"),
        ("X1.2.3", "mistyped"),
        ("X1(a)2", "mistyped"),
        ("X", "X has no number"),
        ("X-.", "X has no number"),
        ("X\u22121", "U+2212"),
        ("X\uff11", "U+FF11"),
        ("\u017f100", "U+017F"),
        ("X1\fZ1", "U+000C"),
        ("X1 (a", "not closed"),
        ("X1 (a (b))", "another inside"),
        ("X1)", "closes no comment"),
        ("% X1", "line of its own"),
        ("%|X1", "follows the % on line 2"),
        ("X1 X1", "X is given twice"),
        ("X1 N2", "put N first"),
        ("G0 G1 X1", "G0 and G1"),
        ("M3 M5", "M3 and M5"),
        ("X1 I1", "I has no arc"),
        ("X1 K1", "K has no arc"),
        ("X1 R1", "R has no arc"),
        ("G2 I1 P2 F1", "P has no G4"),
        ("G2 I1 F1 G4 P2", "dwell on its own"),
        ("G1 X1", "G1 has no feed; give one, such as F50 (mm a minute)"),
        ("G20 G95 G2 I1", "G2 has no feed; give one, such as F0.004 (in a turn)"),
        ("G1 X1 F0", "F0"),
        ("F5|G95|G1 X1", "G95 on line 3 cleared it"),
        ("F-1", "F is negative"),
        ("S-1", "S is negative"),
        ("G4 P-1", "P is negative"),
        ("G4", "no time"),
        ("G4 P3600.1", "over an hour"),
        ("S20001", "at most S20000"),
        ("Z-5000.001", "5000 mm"),
        ("G20 X197", "196.85039 in"),
        ("G91 Z3000|Z3000", "5000 mm"),
        ("X" + "0" * 25, "24 digits"),
        ("X1" + " " * 999, "1001 characters"),
        ("G33 Z1", "no lead"),
        ("G33 Z1 K1|Z2", "no lead"),
        ("G33 Z1 K1 F1", "takes no F"),
        ("G33 Z0 K1", "ends where it starts"),
        ("G33 Z1 K-1", "from 0.001 to 500 mm"),
        ("G33 Z1 K.0009", "from 0.001 to 500 mm"),
        ("G33 Z1 K501", "from 0.001 to 500 mm"),
        ("G2 Z1 F1", "no centre"),
        ("G2 Z1 K1 R1 F1", "both R and a centre"),
        ("G2 Z0 R1 F1", "whole circle with I and K"),
        ("G2 I0 F1", "no radius"),
        ("G2 Z1 R100001 F1", "over 100000 mm"),
        ("G2 I100001 F1", "over 100000 mm"),
        ("G2 Z10 I3 K4 F1", "starts 5 mm from its centre but ends 6.7082 mm from it; I3 K5 would"),
        ("G20 G2 Z1 I.3 K.4 F1", "I0.3 K0.5 would fit"),
        ("G3 X10 Z-5 K-5 F1", "it fits as it is with --x diameter"),
        ("G2 Z6 X8 R4 F1", "the least that would do is R5"),
        ("G20 G2 Z1 X1 R-.5 F1", "the least that would do is R-0.70711"),
        ("G2 Z.002 R0 F1", "the least that would do is R0.0013"),
    ],
)
def test_a_bad_line_is_refused_by_its_number_with_a_remedy(lines, said):
    sentence = refusal(START + lines + "|G0 Z1")
    assert sentence.startswith(f"a.ngc:{2 + lines.count('|')}: ")
    assert said in sentence


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("", "1: the file is empty"),
        ("(a)|G21|M3 S100|G4 P1|M2|G0 X1", "5: the program has no moves"),
        ("G21|X1", "2: X has no move to use it"),
        ("G0 X1|G2 X2 Z1 R5 F1", "2: the arc starts from an unknown Z"),
        ("G91 G0 X1 Z1|G33 Z1 K1", "2: the thread starts from an unknown X and Z"),
        ("G91 G0 Z10001", "1: Z goes further than 5000 mm"),
    ],
)
def test_a_program_with_no_proper_start_is_refused(lines, said):
    assert refusal(lines).startswith(f"a.ngc:{said}")


def test_a_million_lines_are_the_most():
    assert program("G0 Z1 M2" + "|" * 1_000_000).moves
    assert refusal("G0 Z1 M2" + "|" * 1_000_001).startswith("a.ngc:1000001: the file has over")


def test_a_file_of_over_32_mb_is_refused_unread(tmp_path):
    with (tmp_path / "huge.nc").open("wb") as file:
        file.truncate(32_000_001)
    with pytest.raises(Refusal, match=r"huge\.nc:1: the file is over 32 MB"):
        read(tmp_path / "huge.nc", Options())


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(Refusal, match="cannot read"):
        read(tmp_path / "none.nc", Options())


def test_the_figures_that_a_refused_arc_offers_do_fit():
    rng, offers = random.Random(1), 0
    for _ in range(300):
        z, x, i, k = (f"{rng.uniform(-1, 1) * 10 ** rng.randint(-1, 2):.4f}" for _ in range(4))
        arc = f"{START}{rng.choice(['G20', 'G21'])} {rng.choice(['G7', 'G8'])} G2 F1 Z{z} X{x} "
        for centre in (f"I{i} K{k}", f"R{k}"):
            try:
                program(arc + centre)
            except Refusal as refused:
                offers += 1
                assert program(arc + re.search(r"I\S+ K\S+|R\S+$", refused.sentence)[0]).moves
    assert offers > 300


def test_no_mangled_program_does_worse_than_be_refused():
    sound = ["G0 X5 Z0 M3 S9", "G1 Z-2 F9", "G2 X7 Z-4 R2", "G3 I1 K1", "G33 Z-9 K1", "G4 P1 M0"]
    figures = ["0", "-0", "1", "-7.5", ".001", "9" * 24, "." + "0" * 23 + "1", "4999", "", "."]
    pieces = [letter + figure for letter in "XZIKRFSPNGM" for figure in figures]
    pieces += ["G2", "G7", "G20", "G33", "G91", "G95", "M2", *"()%;#[/{}\\_+-\0\n\r\x85ß²٣\ud800"]
    rng, taken = random.Random(2), 0
    for _ in range(6000):
        words = re.split("( |\n)", "\n".join(sound))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(words))
            change = rng.choice([rng.choice(pieces), words[at][:1] + rng.choice(figures)])
            words[at] = rng.choice([change, words[at] + change])
        try:
            taken += bool(program("".join(words)).moves)
        except Refusal as refused:
            assert re.fullmatch(r"a\.ngc:\d+: [ -~]+; [ -~]+", refused.sentence)
    assert 100 < taken < 5900
