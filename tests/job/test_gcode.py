"""What the reader makes of a program. Lines are written here with | between them."""

import codecs
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from els_job.gcode.reader import Options, parse, read
from els_job.moves import Move, Spindle


def program(lines, **options):
    return parse(lines.replace("|", "\n"), Path("a.ngc"), Options(**options))


def last(lines, **options):
    return program(lines, **options).moves[-1]


def places(lines, **options):
    return [(move.z_mm, move.radius_mm) for move in program(lines, **options).moves]


def test_with_nothing_said_x_is_a_radius_in_mm_and_the_feed_is_per_minute():
    assert last("G1 X5 Z-0.1 F50|X6") == Move(
        "feed", 2, Fraction(-1, 10), 6, Spindle(), per_minute_mm=50
    )


def test_a_diameter_in_inches_is_exact_to_its_last_digit():
    tiny = "." + "0" * 23 + "1"
    assert last(f"G7 G20 G0 X{tiny}").radius_mm == Fraction(127, 10**25)


def test_a_thousand_small_steps_end_exactly_where_they_should():
    assert places("G0 Z0 X1|G91 G20" + "|Z-.001" * 1000)[-1] == (Fraction("-25.4"), 1)


def test_flags_apply_only_where_the_file_does_not_say():
    assert places("G0 X1|G8 X1|G21 X1", x="diameter", units="in") == [
        (None, Fraction("12.7")),
        (None, Fraction("25.4")),
        (None, 1),
    ]


@pytest.mark.parametrize(
    ("lines", "options", "x_note", "units_note"),
    [
        (
            "G0 X1",
            {},
            "X is a radius, LinuxCNC's default; --x diameter changes that.",
            "Lengths are in mm, LinuxCNC's default; --units in changes that.",
        ),
        (
            "G0 X1",
            {"x": "diameter", "units": "in"},
            "X is a diameter, as --x diameter says.",
            "Lengths are in inches, as --units in says.",
        ),
        (
            "G20|G0 Z1|G7 X1",
            {"x": "radius", "units": "in"},
            "X is a diameter, as G7 on line 3 says; --x radius does not apply.",
            "Lengths are in inches, as G20 on line 1 says.",
        ),
        (
            "G21 G0 X1|G7 X2|G20 X1",
            {},
            "X is a radius (until G7 on line 2), LinuxCNC's default; --x diameter changes that.",
            "Lengths are in mm (until G20 on line 3), as G21 on line 1 says.",
        ),
    ],
)
def test_the_notes_say_how_x_and_the_units_were_taken(lines, options, x_note, units_note):
    assert program(lines, **options).notes[1:3] == [x_note, units_note]


def test_a_place_is_unknown_until_the_file_gives_it_outright():
    assert places("M0|G0 X3|G91 Z-1 X1|G90 Z2") == [(None, None), (None, 3), (None, 4), (2, 4)]


def test_the_f_of_an_opening_g20_is_in_inches():
    assert last("G20 G95 F.004|G1 Z1").per_turn_mm == Fraction("0.1016")


def test_an_f_beside_a_later_change_of_units_is_in_the_old_ones_and_a_note_says_so():
    found = program("G21 G0 Z0|G20 G1 Z1 F10")
    assert found.moves[-1].per_minute_mm == 10
    assert found.notes[-1].startswith("The F on line 2 is in the units from before its G20")


@pytest.mark.parametrize("centre", ["K-5", "I0 K-5", "R5"])
def test_a_ball_end_has_its_centre_on_the_axis_though_x_is_a_diameter(centre):
    move = last(f"G7 G0 X0 Z0|G3 X10 Z-5 {centre} F9")
    assert (move.centre_mm, move.clockwise, move.radius_mm) == ((-5, 0), False, 5)


def test_a_negative_r_goes_the_longer_way_round():
    assert last("G0 X0 Z0|G3 X5 Z-5 R-5 F9").centre_mm == (0, 5)


@pytest.mark.parametrize(
    ("thread", "lead"),
    [
        ("Z-20 K1.1", "1.1"),
        ("X20 K.7", "0.7"),
        ("Z-4 X3 K1.5", "1.2"),
        ("Z-5 X12 K1", "12/13"),
        ("G7 Z-4 X6 K1.5", "1.2"),
        ("G20 Z-1 K.05", "1.27"),
    ],
)
def test_a_threads_lead_is_exact_along_its_longer_axis(thread, lead):
    assert last(f"G0 X0 Z0|G33 {thread}").lead_mm == Fraction(lead)


def test_a_pipe_tapers_lead_is_right_to_a_femtometre():
    true = Decimal("1.814") * 32 / Decimal(32**2 + 1).sqrt()
    assert abs(last("G0 X9 Z0|G33 Z-16 X9.5 K1.814").lead_mm - Fraction(true)) < 1e-17


def test_every_move_carries_the_spindles_state():
    moves = program("G0 Z0|S300 Z1|M3 Z2|M4 S0 G4 P1|M5 S20.5 M1").moves
    assert [move.spindle[:2] for move in moves] == [
        (0, None),
        (0, 300),
        (1, 300),
        (-1, None),
        (0, 20.5),
    ]


def test_the_spindle_is_the_operators_so_a_feed_per_turn_needs_no_m3_or_s():
    assert last("G95 G1 Z1 F.1").per_turn_mm == Fraction(1, 10)


def test_a_line_dwells_then_moves_then_pauses_however_it_is_written():
    moves = program("G0 Z0|M0 Z5 G4 P.5").moves[1:]
    assert [(move.kind, move.z_mm) for move in moves] == [("dwell", 0), ("rapid", 5), ("pause", 5)]


@pytest.mark.parametrize("lines", ["G0 Z1 M2", "G0 Z1|M30", "(a)|%|G0 Z1| % "])
def test_nothing_after_the_end_is_read(lines):
    assert places(lines + "|G0 Z2|anything ( at all" + "!" * 2000) == [(1, None)]


def test_a_last_percent_needs_no_first():
    assert places("G0 Z1|%|(end)") == [(1, None)]


def test_figures_at_the_limits_are_taken():
    lines = "S20000 G0 X5000 Z-5000|G4 P3600|G33 Z0 K500|Z1 K.001|G2 Z2 R100000 F1|" + " " * 1000
    assert len(program(lines).moves) == 5


STUD = "%\n(Ø10 stud, 90° tool)\nG7 G21\nG0 X10 Z1 ; 50 µm over\nG1 Z-5.5 F40\nM30\n%\n"


@pytest.mark.parametrize(
    "saved",
    [
        STUD.encode(),
        STUD.replace("\n", "\r\n").encode(),
        STUD.replace("\n", "\r").encode(),
        STUD.encode("utf-8-sig"),
        STUD.encode("utf-16"),
        STUD.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + STUD.encode("utf-16-be"),
        STUD.encode("cp1252"),
        STUD.lower().encode(),
        STUD.replace(" ", "").encode(),
        STUD.replace(" ", "\xa0").encode(),
        " ".join(STUD).encode(),
        STUD.partition("\nM30")[0].encode() + b"\x1a",
    ],
    ids=lambda saved: "",
)
def test_a_file_reads_alike_however_it_was_saved(tmp_path, saved):
    (tmp_path / "stud.nc").write_bytes(saved)
    assert read(tmp_path / "stud.nc", Options()).moves == [
        Move("rapid", 4, 1, 5, Spindle()),
        Move("feed", 5, Fraction(-11, 2), 5, Spindle(), per_minute_mm=40),
    ]


def test_a_program_may_be_larger_than_other_text_files(tmp_path):
    (tmp_path / "long.nc").write_text(f"({'-' * 900})\n" * 5000 + "G0 Z1")
    assert read(tmp_path / "long.nc", Options()).moves[0].line == 5001
