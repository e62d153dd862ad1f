import itertools
import math
from fractions import Fraction

import pytest

from els.threads.pitch import parse_thread
from els_text.exact import fraction
from support import els, refused

# Sizes and pitches in millimetres, as FreeCAD's hole feature lists them. Ours are counts per inch.
FREECAD = {
    "M{}": "1 .25 1.1 .25 1.2 .25 1.4 .3 1.6 .35 1.8 .35 2 .4 2.2 .45 2.5 .45 3 .5 3.5 .6 4 .7"
    " 4.5 .75 5 .8 6 1 7 1 8 1.25 9 1.25 10 1.5 11 1.5 12 1.75 14 2 16 2 18 2.5 20 2.5 22 2.5 24 3"
    " 27 3 30 3.5 33 3.5 36 4 39 4 42 4.5 45 4.5 48 5 52 5 56 5.5 60 5.5 64 6 68 6",
    "{} UNC": "#1 .397 #2 .454 #3 .529 #4 .635 #5 .635 #6 .794 #8 .794 #10 1.058 #12 1.058"
    " 1/4 1.270 5/16 1.411 3/8 1.588 7/16 1.814 1/2 1.954 9/16 2.117 5/8 2.309 3/4 2.540 7/8 2.822"
    " 1 3.175 1-1/8 3.628 1-1/4 3.628 1-3/8 4.233 1-1/2 4.233 1-3/4 5.080 2 5.644 2-1/4 5.644"
    " 2-1/2 6.35 2-3/4 6.35 3 6.35 3-1/4 6.35 3-1/2 6.35 3-3/4 6.35 4 6.35",
    "{} UNF": "#0 .317 #1 .353 #2 .397 #3 .454 #4 .529 #5 .577 #6 .635 #8 .706 #10 .794 #12 .907"
    " 1/4 .907 5/16 1.058 3/8 1.058 7/16 1.270 1/2 1.270 9/16 1.411 5/8 1.411 3/4 1.588 7/8 1.814"
    " 1 2.117 1-1/8 2.117 1-1/4 2.117 1-3/8 2.117 1-1/2 2.117",
    "{} BSW": "1/8 .635 3/16 1.058 1/4 1.270 5/16 1.411 3/8 1.588 7/16 1.814 1/2 2.117 9/16 2.117"
    " 5/8 2.309 11/16 2.309 3/4 2.540 7/8 2.822 1 3.175 1-1/8 3.629 1-1/4 3.629 1-1/2 4.233"
    " 1-3/4 5.080 2 5.644 2-1/4 6.350 2-1/2 6.350 2-3/4 7.257 3 7.257 3-1/4 7.815 3-1/2 7.815"
    " 3-3/4 8.467 4 8.467",
    "{} BSF": "3/16 .794 7/32 .907 1/4 .977 9/32 .977 5/16 1.154 3/8 1.270 7/16 1.411 1/2 1.588"
    " 9/16 1.588 5/8 1.814 11/16 1.814 3/4 2.116 7/8 2.309 1 2.540 1-1/8 2.822 1-1/4 2.822"
    " 1-3/8 3.175 1-1/2 3.175 1-5/8 3.175 1-3/4 3.629 2 3.629 2-1/4 4.233 2-1/2 4.233 2-3/4 4.233"
    " 3 5.080",
    "G{}": "1/16 .907 1/8 .907 1/4 1.337 3/8 1.337 1/2 1.814 5/8 1.814 3/4 1.814 7/8 1.814 1 2.309"
    " 1-1/8 2.309 1-1/4 2.309 1-1/2 2.309 1-3/4 2.309 2 2.309 2-1/4 2.309 2-1/2 2.309 2-3/4 2.309"
    " 3 2.309 3-1/2 2.309 4 2.309 4-1/2 2.309 5 2.309 5-1/2 2.309 6 2.309",
    "{} NPT": "1/4 1.411 3/8 1.411 1/2 1.814 3/4 1.814 1 2.209 1-1/4 2.209 1-1/2 2.209 2 2.209"
    " 2-1/2 3.175 3 3.175 3-1/2 3.175 4 3.175 5 3.175 6 3.175",
}


@pytest.mark.parametrize("spelling", FREECAD)
def test_the_tables_agree_with_freecad(spelling):
    figures = FREECAD[spelling].split()
    for size, pitch_mm in zip(figures[0::2], figures[1::2], strict=True):
        ours_mm = fraction(parse_thread(spelling.format(size)).pitch_mm)
        assert abs(ours_mm - Fraction(pitch_mm)) <= Fraction("0.001"), size


def test_ba_pitches_are_powers_of_nine_tenths_to_two_figures():
    for size in range(17):
        assert fraction(parse_thread(f"{size}BA").pitch_mm) == round(Fraction(9, 10) ** size, 2)


def test_pitch_and_lead_are_exact_strings():
    found = els("thread", "Tr60x18(P9)", "LH", "--json").json
    assert [found[key] for key in ("pitch_mm", "lead_mm", "starts", "hand")] == [
        "9",
        "18",
        2,
        "left",
    ]
    coarse = els("thread", "4", "1/2", "tpi", "--json").json
    assert float(Fraction(coarse["pitch_mm"])) == pytest.approx(5.644, abs=0.001)


def test_a_worm_gives_its_true_pitch_and_what_the_board_cuts():
    worm = els("thread", "2mod", "starts", "2", "--json").json
    assert (worm["pitch_mm"], worm["lead_mm"]) == (2 * math.pi, 4 * math.pi)
    assert worm["board_lead_mm"] == "1420/113"
    assert "355/113, which cuts 85 ppb long" in els("thread", "2mod").out


@pytest.mark.parametrize(
    ("typed", "angle_deg", "depth_mm"),
    [
        ("M10", 60, (10 - 8.160) / 2),  # from the minor diameters
        ("M10 --internal", 60, (10 - 8.376) / 2),
        ("G1/8", 55, 0.581),
        ("0BA", 47.5, 0.6),
        ("Tr8x1.5", 30, (8 - 6.2) / 2),
        ("Tr20x4", 30, (20 - 15.5) / 2),
        ("Tr60x9", 30, (60 - 50) / 2),
        ("Tr120x14", 30, (120 - 104) / 2),
        ("1/2-10 Acme", 29, (0.5 - 0.38) / 2 * 25.4),
        ("3/8-12 Acme", 29, (0.375 - 0.2817) / 2 * 25.4),
        ("10tpi --form acme", 29, 0.06 * 25.4),
        ("3 NPT", 60, 0.1 * 25.4),
        ("2mod", 40, 4.5),
        ("10dp", 29, 0.2157 * 25.4),
    ],
)
def test_angle_and_depth_are_the_published_ones(typed, angle_deg, depth_mm):
    found = els("thread", *typed.split(), "--json").json
    assert found["angle_deg"] == angle_deg
    assert found["depth_mm"] == pytest.approx(depth_mm, abs=0.001)


def test_each_pass_takes_an_equal_chip_and_the_last_reaches_full_depth():
    found = els("thread", "M24", "--passes", 7, "--json").json
    depths = [0] + [one["depth_mm"] for one in found["infeed"]]
    tip_mm = 3 / 6  # the root's flat is a sixth of the pitch
    areas = [depth * (tip_mm + depth / math.sqrt(3)) for depth in depths]
    chips = [after - before for before, after in itertools.pairwise(areas)]
    assert chips == pytest.approx([areas[-1] / 7] * 7)
    assert sum(one["cut_mm"] for one in found["infeed"]) == pytest.approx(found["depth_mm"])
    slide_mm = found["infeed"][-1]["top_slide_mm"]
    assert slide_mm * math.cos(math.radians(29.5)) == pytest.approx(found["depth_mm"])


def test_a_person_is_told_what_is_assumed_and_what_is_not_cut():
    assert "assumed" in els("thread", "12tpi").out
    assert "assumed" not in els("thread", "M8").out
    assert "1 in 16" in els("thread", "1/2", "NPT").out


def test_bad_input_gets_one_line():
    assert "#10-24UNC or #10-32UNF" in refused("thread", "#10")
    assert "--passes" in refused("thread", "M8", "--passes", 0)
    assert "cut through" in refused("thread", "Tr0.5x0.24")
