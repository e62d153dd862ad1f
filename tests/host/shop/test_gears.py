import csv
import itertools
import math
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from els_host.shop.change_gears import best_train, find_trains
from els_host.shop.wheels import BanjoReach, WheelSet, parse_wheels
from support import els, refused


def gears(thread, screw, wheels, *more):
    return els("gears", thread, "--screw", screw, "--wheels", wheels, *more, "--json").json


def exact_trains(found):
    return [train["stages"] for train in found["trains"] if train["exact"]]


def brute_force(ratio, wheels, margin, most_stages):
    """Every way to pick wheels off the shelf, with the error of each that mounts."""
    errors = {}
    for stages in range(1, most_stages + 1):
        for picked in set(itertools.permutations(wheels, 2 * stages)):
            pairs = list(zip(picked[0::2], picked[1::2], strict=True))
            if all(
                a + b >= c + margin and c + d >= b + margin
                for (a, b), (c, d) in itertools.pairwise(pairs)
            ):
                error = Fraction(math.prod(picked[0::2]), math.prod(picked[1::2])) / ratio - 1
                if abs(error) <= Fraction(1, 10):
                    errors[tuple(pairs)] = error
    return errors


@pytest.mark.parametrize(
    ("thread", "screw", "wheels", "ratio", "stages"),
    [
        ("2mm", "8mm", "20-120/5,127", "1/4", [[20, 80]]),
        ("2mm", "8mm", "20-120/5,127", "1/4", [[30, 120]]),
        ("12tpi", "4tpi", "20-120/5,127", "1/3", [[40, 120]]),
        ("2mm", "4tpi", "20-120/5,127", "40/127", [[40, 127]]),
        ("2mm", "4tpi", "40,127", "40/127", [[40, 127]]),
        ("1 3/8 BSW", "6mm", "20-120/5,127", "127/180", [[127, 40], [20, 90]]),
        ("1 3/8 BSW", "6mm", "127,20,40,90", "127/180", [[127, 40], [20, 90]]),
        ("3mm", "7mm", "20-70/5", "3/7", [[20, 35], [30, 40]]),
        ("38tpi", "16tpi", "7x", "8/19", [[20, 50], [60, 57]]),
    ],
)
def test_the_handbook_answers_are_among_the_exact_trains(thread, screw, wheels, ratio, stages):
    found = gears(thread, screw, wheels)
    assert found["ratio"] == ratio
    assert stages in exact_trains(found)


def test_the_7x_makers_38_tpi_train_mounts_with_a_margin_of_ten_and_no_more():
    makers = [[20, 50], [60, 57]]
    assert makers in exact_trains(gears("38tpi", "16tpi", "7x", "--margin", 10))
    assert makers not in exact_trains(gears("38tpi", "16tpi", "7x", "--margin", 11))


@given(
    wheels=st.lists(st.sampled_from([*range(20, 125, 5), 21, 57, 63, 127]), min_size=2, max_size=7),
    ratio=st.builds(Fraction, st.integers(1, 9), st.sampled_from([2, 3, 4, 5, 7, 8, 9, 11])),
    margin=st.integers(0, 50),
    most_stages=st.integers(1, 3),
    few=st.integers(1, 4),
)
def test_the_search_agrees_with_brute_force(wheels, ratio, margin, most_stages, few):
    expected = brute_force(ratio, wheels, margin, most_stages)
    owned = WheelSet(tuple(sorted(wheels)), margin)
    everything = list(find_trains(ratio, owned, most_stages, 10**6, every_order=True))
    assert {tuple(train.stages): train.error for train in everything} == expected
    assert [abs(train.error) for train in everything] == sorted(map(abs, expected.values()))

    # Asked for a few, it prunes; they must still be the best few.
    choices = {
        tuple(tuple(sorted(side)) for side in zip(*stages, strict=True)): abs(error)
        for stages, error in expected.items()
    }
    errors = sorted(choices.values())
    best = [abs(train.error) for train in find_trains(ratio, owned, most_stages, few)]
    assert best == errors[: errors.count(0) + few]


def test_a_wheel_is_used_only_as_often_as_it_is_owned():
    assert [[20, 40], [20, 40]] in exact_trains(gears("1mm", "4mm", "20,20,40,40"))
    assert "no train" in refused("gears", "1mm", "--screw", "4mm", "--wheels", "20,40,40,41")


def test_errors_are_signed_in_ppm_and_in_microns():
    train = gears("1mm", "8tpi", "20,63")["trains"][0]  # 20/63 of 3.175 mm is 127/126 mm
    assert (train["stages"], train["exact"]) == ([[20, 63]], False)
    assert train["error_ppm"] == pytest.approx(1e6 / 126)
    assert train["error_um_per_100_mm"] == pytest.approx(1e5 / 126)


def test_a_worm_is_judged_against_pi_itself():
    train = gears("1mod", "5mm", "71,113")["trains"][0]
    assert not train["exact"]
    assert train["error_ppm"] == pytest.approx((355 / 113 / math.pi - 1) * 1e6)


@pytest.mark.parametrize(
    ("thread", "screw", "idler_by_stages"),
    [
        ("2mm", "4mm", {1: True, 2: False, 3: True}),
        ("2mm lh", "4mm", {1: False, 2: True, 3: False}),
        ("2mm", "Tr20x4 LH", {1: False, 2: True, 3: False}),
        ("2mm lh", "4mm lh", {1: True, 2: False, 3: True}),
    ],
)
def test_an_idler_is_called_for_where_the_hand_needs_one(thread, screw, idler_by_stages):
    trains = gears(thread, screw, "20-60/5", "--stages", 3)["trains"]
    needs = {(len(train["stages"]), train["needs_idler"]) for train in trains}
    assert needs == set(idler_by_stages.items())


def test_a_person_sees_the_working_and_where_the_idler_goes():
    out = els("gears", "3mm", "--screw", "7mm", "--wheels", "20-70/5").out
    assert "3 mm / 7 mm = 3/7" in out
    assert out.index("between 30 and 70") < out.index("20/35 × 30/40")
    assert "no spare wheel" in els("gears", "2mm", "--screw", "4tpi", "--wheels", "40,127").out


def test_named_sets_hold_the_makers_wheels_and_take_extras():
    seven = (20, 20, 30, 35, 40, 40, 45, 50, 55, 57, 60, 65, 80, 80)
    banjo = BanjoReach((70, 135), (86, 135))
    assert parse_wheels("7x") == WheelSet(seven, 10, banjo)
    assert parse_wheels("South-Bend-9").teeth == (16, 24, 36, 40, 44, 46, 48, 52, 54, 56, 60, 80)
    assert parse_wheels("7x, 127", 12) == WheelSet((*seven, 127), 12, banjo)


def test_a_lathe_file_gives_screw_wheels_and_margin(tmp_path):
    path = tmp_path / "lathe.toml"
    path.write_text(
        '[spindle]\nencoder_ppr = 600\n[leadscrew]\npitch = "16 tpi"\n'
        "[motor]\nsteps_per_rev = 800\n[gears]\nwheels = [20, 50, 57, 60]\nmargin = 10\n"
    )
    assert [[20, 50], [60, 57]] in exact_trains(
        els("gears", "38tpi", "--lathe", path, "--json").json
    )
    assert els("gears", "38tpi", "--lathe", path, "--margin", 0, "--json").json["margin_teeth"] == 0
    assert "[gears] wheels" in refused("gears", "38tpi", "--lathe", "example")


def test_the_simulator_is_given_the_best_train_or_none():
    train = best_train(Fraction(3, 7), "20,30,35,40", None)
    assert (str(train), train.stages) == ("20/35 × 30/40", [(20, 35), (30, 40)])
    assert (train.exact, train.error_ppm) == (True, 0)
    assert best_train(Fraction(50), "20,30,35,40", None) is None


def test_every_row_of_the_chart_cuts_what_it_says():
    chart = ("gears", "--screw", "8tpi", "--wheels", "south-bend-9", "--chart")
    rows = {row["thread"]: row for row in csv.DictReader(els(*chart, "csv").out.splitlines())}
    assert (rows["13tpi"]["error_ppm"], rows["0.2mm"]["A"]) == ("0", "")
    for name, row in rows.items():
        teeth = [int(row[wheel]) for wheel in "ABCD" if row[wheel]]
        if teeth:
            cut_mm = 3.175 * math.prod(teeth[0::2]) / math.prod(teeth[1::2])
            asked_mm = 25.4 / float(name[:-3]) if name.endswith("tpi") else float(name[:-2])
            error_ppm = (cut_mm / asked_mm - 1) * 1e6
            assert float(row["error_ppm"]) == pytest.approx(error_ppm, rel=1e-5, abs=1e-6)
            assert max(Counter(teeth).values()) == 1
    assert [line.split()[0] for line in els(*chart).out.splitlines()[3:]] == list(rows)
    assert [row["thread"] for row in els(*chart, "--json").json["chart"]] == list(rows)


def test_the_plot_shows_each_wheel_and_the_idler(tmp_path):
    path = tmp_path / "train.svg"
    els("gears", "2mm", "--screw", "4tpi", "--wheels", "40,65,127", "--plot", path)
    picture = path.read_text(encoding="utf-8")
    assert all(f"<!-- {label}" in picture for label in ("40 ", "65 ", "127 ", "idler", "screw"))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--wheels", ""], "empty"),
        (["--wheels", "20,0"], "'0'"),
        (["--wheels", "20,30.5"], "'30.5'"),
        (["--wheels", "20,-30"], "'-30'"),
        (["--wheels", "20-120/0"], "step"),
        (["--wheels", "20-72/5"], "do not lead"),
        (["--wheels", "southbend"], "nearest is south-bend-9"),
        (["--wheels", "20,21,22"], "within 10%"),
        (["--wheels", "20-200"], "the limit is 140"),
        (["--wheels", "20-80", "--stages", 3], "the limit is 40"),
        (["--wheels", "7x", "--stages", 4], "1 to 3"),
        (["--wheels", "7x", "--plot", "train.doc"], ".png"),
        (["--wheels", "7x", "--chart"], "no thread"),
        ([], "--wheels"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(more, cause):
    assert cause in refused("gears", "1mm", "--screw", "3mm", *more)
