"""Fanuc's and Haas's words and cycles. The figures are worked out from what each word means."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
import shapely

from gcode import ends, left_by, planned, read, refused, rows_of, strokes, tools

START = "G21 G99 T0101|G0 X22. Z2.|"


def moves(lines, **options):
    return read(START + lines, **options).moves[2:]


def test_u_is_on_the_diameter_and_w_along_the_bed():
    assert ends(moves("G1 U-2. W-5. F0.1|W-1.|X10.")) == [(-3, 20), (-4, 20), (-4, 10)]


@pytest.mark.parametrize(
    ("words", "time_s"), [("X1.5", 1.5), ("U2", 2), ("P250", 0.25), ("P.5", 0.5)]
)
def test_a_dwell_is_in_seconds_but_for_a_p_with_no_point(words, time_s):
    (move,) = moves("G4 " + words)
    assert (move.kind, move.dwell_s, move.z_mm) == ("dwell", time_s, 2)


def test_g98_and_g99_choose_the_feed_and_a_change_needs_a_new_one():
    first, second = moves("G1 Z0. F0.1|G98 Z-1. F50.")
    assert (first.per_turn_mm, second.per_minute_mm) == (Fraction("0.1"), 50)
    assert "G98 on line 4 cleared it" in refused(START + "G1 Z0. F0.1|G98 Z-1.")


def test_g32_has_its_lead_along_the_longer_axis_and_keeps_it():
    found = moves("G32 X23. Z-10. F1.5|X29. Z-11.")
    assert [(move.kind, move.lead_mm) for move in found] == [("thread", 1.5)] * 2


def test_g50_limits_the_speed_or_names_the_place():
    (cut,) = moves("G50 S800|G96 S200 M3|G1 Z0. F0.1")
    assert cut.spindle.rpm == 800
    assert ends(moves("G50 X20. Z0.|G0 X10. Z-1.")) == [(1, 12)]


def test_g90_turns_box_after_box_and_keeps_its_z_and_its_taper():
    found = moves("G90 X20. Z-10. R-0.5 F0.2|X18.")
    box = [(2, 19), (-10, 20), (-10, 22), (2, 22)]
    assert ends(found) == [*box, (2, 17), (-10, 18), *box[2:]]
    assert [move.kind for move in found] == ["rapid", "feed", "feed", "rapid"] * 2


def test_g94_faces():
    assert ends(moves("G94 X4. Z0. F0.1|Z-1."))[4:] == [(-1, 22), (-1, 4), (2, 4), (2, 22)]


@pytest.mark.parametrize(
    ("first", "cuts"), [("", [(-10, 19)]), ("M23|", [(-8.5, 19), (-10, 22)])], ids=["square", "M23"]
)
def test_g92_threads_and_comes_back(first, cuts):
    found = moves(first + "G92 X19. Z-10. F1.5")
    assert (ends(found, "thread"), ends(found)[0], ends(found)[-1]) == (cuts, (2, 19), (2, 22))


def pass_starts(found):
    return [
        end
        for end, move, then in zip(ends(found), found, found[1:], strict=False)
        if (move.kind, then.kind) == ("rapid", "thread")
    ]


def test_g76_on_two_lines_deepens_by_the_root_of_the_pass_and_ends_as_programmed():
    found = moves("G76 P020060 Q100 R0.05|G76 X18. Z-10. P1000 Q400 F1.5")
    depths = [0.4, 0.4 * 2**0.5, 0.4 * 3**0.5, 0.8, 0.9, 0.95, 1, 1]
    behind = [(1 - depth) * math.tan(math.pi / 6) for depth in depths]
    expected = [(2 + mm, 20 - 2 * depth) for mm, depth in zip(behind, depths, strict=True)]
    assert pass_starts(found) == [pytest.approx(each, abs=1e-5) for each in expected]
    assert (ends(found, "thread")[-1], ends(found)[-1]) == ((-10, 18), (2, 22))


def test_g76_on_one_line_is_the_same_thread_in_inches():
    found = read("G20 G99|G0 X1. Z0.2|G76 X0.9 Z-1. K0.04 D0.02 F0.0625").moves
    diameters = [round(diameter / 25.4, 4) for _, diameter in pass_starts(found)]
    assert diameters == [0.94, 0.9234, 0.9107, 0.9]
    assert found[-3].lead_mm == Fraction("25.4") / 16


def test_g76_cuts_a_nut_outward_and_never_behind_its_start():
    found = read("G21 G99|G0 X8. Z3.|G76 P011060 Q50|G76 X10. Z-9. P800 Q250 F1.5").moves
    assert min(diameter for _, diameter in ends(found)) == 8
    assert pass_starts(found)[0][1] == 8.9 and pass_starts(found)[-1] == (3, 10)


def test_a_tapered_g76_lies_on_the_line_and_the_helix_of_its_g32():
    g32 = moves("G0 X18.|G32 X19. Z-14. F1.")
    g76 = moves("G76 P011000|G76 X19. Z-14. R-0.5 P600 Q200 F1.")
    assert pass_starts(g76)[-1] == pass_starts(g32)[0]
    assert ends(g76, "thread")[-2] == (-13, 18 + 15 / 16)


def test_g75_pecks_groove_after_groove_and_g74_along_the_bed():
    found = moves("G75 R0.2|G75 X19. Z-1. P1000 Q2000 F0.05")
    assert ends(found, "feed") == [(z, x) for z in (2, 0, -1) for x in (20, 19)]
    assert (2, 20.4) in ends(found, "rapid") and ends(found)[-1] == (2, 22)
    assert ends(moves("G0 X0.|G74 Z-3. K2. F0.1"), "feed") == [(0, 0), (-2, 0), (-3, 0)]


@pytest.mark.parametrize("word", ["C1.", ",C1.", "K-1."])
def test_a_chamfer_takes_so_much_off_each_move(word):
    assert ends(moves(f"G1 Z0. F0.1|X30. {word}|W-5.")) == [(0, 22), (0, 28), (-1, 30), (-5, 30)]


def test_a_round_corner_touches_both_moves():
    _, arc, last = moves("G1 Z-10. R2. F0.1|X30.")
    assert (arc.centre_mm, arc.clockwise, ends([arc, last])) == (
        (-8, 13),
        True,
        [(-10, 26), (-10, 30)],
    )


def test_an_angle_gives_a_line_its_other_figure():
    assert ends(moves("G1 X24. A135. F0.1|Z-2. A150.")) == [
        (1, 24),
        (-2, round(24 + 2 * 3**0.5, 6)),
    ]


def test_the_nose_comes_on_square_to_the_second_move():
    nosed = tools('[tool.1]|kind = "turn"|nose_radius = "0.8 mm"')
    found = moves("G42 G0 X10.|G1 Z-5. F0.1|X14. Z-7.|G40 G0 X22.", tools=nosed)
    inset = 0.8 * (1 - math.tan(math.pi / 8))  # for a chamfer at 45 degrees
    assert ends(found)[:2] == [(1.2, 10), (round(-5 - inset, 6), 10)]


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("G1 Z0. C1. F0.1|G0 X30.", "4: line 3 asks for a corner, but no feed follows"),
        ("G1 Z0. C1. F0.1", "3: line 3 asks for a corner"),
        ("G1 Z0. C3. F0.1|X30.", "4: the corner before this line is too big"),
        ("G1 A30. F0.1", "give either X or Z"),
        ("G32 Z-5.", "G32 has no lead"),
        ("G32 Z-5. F1. Q180000", "starting angle is not read"),
        ("G76 X19. Z-5. F1.", "G76 lacks its depths"),
        ("G76 X21. Z-5. P1000 Q100 F1.", "beyond the X that the cycle starts from"),
        ("G71 P1 Q2 F0.1|N1 G0 X10.|N2 G1 Z-5.", "no depth of cut"),
        ("G71 P1 Q2 D1. F0.1", "there is no line N1"),
        ("G71 P1 Q2 D1. F0.1|N1 G0 X10.", "3: no line N2 follows"),
        ("G71 P1 Q2 D1. F0.1|G0 X50.|N1 G0 X10.|N2 G1 Z-5.", "lines stand between"),
        ("G71 P1 Q2 D1. F0.1|N1 G0 X10.|G1 Z-9.|X12. Z-5.|N2 Z-12.", "3: the profile turns back"),
        ("G71 P1 Q2 D1. F0.1|N1 G0 X10.|N2 G70 P1 Q2", "is in a profile"),
        ("N1 G70 P1 Q1", "is in a profile"),
        ("G71 P1 Q2 D0.000001 F0.1|N1 G0 X10.|N2 G1 Z-5.", "too many cuts"),
        ("G75 X10. Z-5. P500 F0.1", "has no step"),
        ("G75 X10. Z-500. P1 Q500 F0.1", "over 100,000 moves"),
        ("G0 X10.; G1 Z-5. F0.1;", "a block follows the ;"),
        ("G0 X#100", "#100 has not been set"),
        ("G90|G90 X20. Z-5. F0.1", "may be a cycle here, or a mode"),
        ("M98 P1000", "write the subprogram out"),
    ],
)
def test_what_cannot_be_understood_is_refused(lines, said):
    assert said in refused(START + lines)


# ---- G71 and G72. ----


def a_profile(rng):
    """How far along the cuts, and how high; with pockets, walls and slopes."""
    points = [(0, rng.uniform(1, 4)), (3, 4)]
    for _ in range(rng.randint(1, 7)):
        along, height = points[-1]
        rise = rng.choice([0, rng.uniform(0.2, 3), -rng.uniform(0, height - 0.5)])
        is_a_wall = rise and points[-2][0] != along and rng.random() < 0.4
        points.append((along + rng.uniform(0.5, 5) * (not is_a_wall), min(height + rise, 11)))
    return [
        (round(along, 3), round(height, 3))
        for along, height in [*points, (points[-1][0] + 2, 11.5)]
    ]


@pytest.mark.parametrize("seed", range(60))
def test_roughing_leaves_its_allowance_in_light_cuts_and_no_rapid_meets_metal(seed):
    rng = random.Random(seed)
    code, out, cut_mm = (
        rng.choice(["G71", "G72"]),
        rng.choice([-1, 1]),
        round(rng.uniform(0.4, 2), 2),
    )

    def place(along, height):
        return (-along, 30 + out * height) if code == "G71" else (out * height, 60 - along)

    def words(point):
        return f"Z{point[0]:.3f} X{2 * point[1]:.3f}"

    points = a_profile(rng)
    toward = np.subtract(place(0, 1), place(0, 0))
    lines = [
        f"N1 G0 {words(place(*points[0]))}",
        *(f"G1 {words(place(*each))}" for each in points[1:]),
    ]
    cycle = f"{code} P1 Q2 D{cut_mm} U{0.4 * toward[1]} W{0.2 * toward[0]} F0.2"
    rows = rows_of(read("|".join(["G21 G99", f"G0 {words(place(0, 12))}", cycle, *lines, "N2"])))

    length = points[-1][0]
    metal = shapely.MultiPoint([place(0.01, 12), place(length, -1)]).envelope
    part = shapely.Polygon([place(a, h + 0.2) for a, h in [(0, -9), *points, (length, -9)]]) & metal
    for row, (start, end) in zip(rows[1:], strokes(rows, "rapid", "feed"), strict=True):
        if row["kind"] == "rapid":
            assert not shapely.LineString([start, end]).intersects(metal.buffer(-1e-4))
        else:
            deep = shapely.LineString(np.array([start, end]) + (cut_mm + 1e-3) * toward)
            is_a_wall = abs((end - start) @ toward[::-1]) < 1e-6
            assert is_a_wall or not deep.intersects(metal.buffer(-1e-4))
            metal = left_by([[start, end]], metal, toward)
    assert metal.symmetric_difference(part).buffer(-1e-3).is_empty
    assert (rows[-1]["z_mm"], rows[-1]["radius_mm"]) == place(0, 12)


def test_g70_cuts_the_profile_at_its_own_feed_and_comes_back():
    profile = "N1 G0 X10.|G1 Z-5. F0.05|N2 X22.|"
    found = moves("G71 U3. R0.5|G71 P1 Q2 U0.4 W0.1 F0.2|" + profile + "G70 P1 Q2|G0 Z9.")
    assert {move.per_turn_mm for move in found[:-5]} == {None, Fraction("0.2")}
    assert ends(found[-5:]) == [(2, 10), (-5, 10), (-5, 22), (2, 22), (9, 22)]
    assert (found[-4].per_turn_mm, found[-4].line) == (Fraction("0.05"), 6)


def test_a_posted_facing_cut_with_its_leads_at_45_degrees_is_no_bore():
    plan = planned(
        "G98 G18 G21|M31|G53 G0 X0.|T101|G99 M22|G97 S900 M3|G0 X44. Z5.|Z0.414|G1 X26.828 F0.1|"
        "X24. Z-1.|X-1.6|X1.228 Z0.414|G0 X44.|G53 X0.|M30"
    )
    assert plan.ok and plan.stages[0].tool.facts.kind == "turn"
