"""`els gears` on a banjo of known reach."""

import io
import itertools
import math
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from els_host import cli
from els_host.shop.change_gears import find_trains
from els_host.shop.wheels import BanjoReach, WheelSet, parse_wheels
from support import els, refused

# The chart in the manuals of the Grizzly G0765 and the WEN 3455, for both screws. A, B, C and D; or
# A, the idler and D.
MAKERS = """40-65-30 40-65-60-30 40-65-35 40-65-40 40-65-45 40-50-60-57 40-65-50 40-65-55 40-65-60
40-60-65 20-65-35 20-65-40 20-65-45 20-50-60-57 20-65-50 20-65-55 20-65-60 20-60-65
20-50-40-60 20-50-60 40-50-30-60 40-50-35-60 40-50-40-60 20-60-30 50-40-60 40-60-40 35-60-30
40-60-30"""
# toolsandmods.com's chart for inch threads on the 7x, then Ed Nisley's trials (softsolder.com).
FIT = """20-65-55-80 40-55-21-65 45-55-21-65 35-65-45-80 60-55-21-65 30-60-55-65 80-55-21-65
50-65-55-80 35-55-57-60 50-60-55-65 55-40-40-65 50-45-55-65 50-40-55-65 57-30-35-55 50-30-55-65
50-30-60-65 57-35-65-50 21-50-60-40 45-55-50-65"""
DO_NOT_FIT = """55-50-21-60 55-60-21-50 20-45-80-21 20-21-80-45 80-21-20-45 45-57-50-21 45-21-50-57
21-30-45-50 45-50-21-30"""
NO_SUM_SORTS = "50-21-45-57"  # listed as not fitting, though its sums are among those that do


def is_listed_on_a_7x(train):
    """With only the train's own wheels on the shelf, so that an idler must be the chart's."""
    teeth = [int(wheel) for wheel in train.split("-")]
    stages = [(teeth[0], teeth[2])] if len(teeth) == 3 else [tuple(teeth[:2]), tuple(teeth[2:])]
    seven = parse_wheels("7x")
    wheels = WheelSet(tuple(sorted(teeth)), seven.margin_teeth, seven.mesh)
    ratio = math.prod(Fraction(*stage) for stage in stages)
    return stages in [found.stages for found in find_trains(ratio, wheels, every_order=True)]


def test_every_train_of_the_7x_makers_chart_is_allowed():
    assert [train for train in MAKERS.split() if not is_listed_on_a_7x(train)] == []


def test_the_7x_bounds_sort_every_owners_report_but_one():
    assert [train for train in FIT.split() if not is_listed_on_a_7x(train)] == []
    misfits = [*DO_NOT_FIT.split(), NO_SUM_SORTS]
    assert [train for train in misfits if is_listed_on_a_7x(train)] == [NO_SUM_SORTS]


def test_one_millimetre_on_an_inch_7x_is_first_the_train_that_is_known_to_fit():
    asked = ("gears", "1mm", "--screw", "16tpi", "--wheels", "7x,21")
    first, second = els(*asked, "--json").json["trains"][:2]
    assert (first["stages"], first["room_teeth"]) == ([[21, 50], [60, 40]], 1)
    assert second["error_ppm"] == pytest.approx(-874.1, abs=0.1)
    assert els(*asked).out.splitlines()[4].startswith("21/50 × 60/40")
    unbounded = els(*asked, "--mesh", "none", "--json").json
    assert (unbounded["mesh"], unbounded["trains"][0]["stages"]) == (None, [[21, 20], [30, 50]])


def slacks(pairs, shelf, margin, others, last, reverse):
    """What each condition has to spare; for a single pair, with the best idler on the shelf."""

    def meshing(sums):
        bounds = [others] * (len(sums) - 1) + [last]
        return [min(n - least, most - n) for n, (least, most) in zip(sums, bounds, strict=True)]

    if len(pairs) == 1 and not reverse:
        ((a, d),) = pairs
        idlers = Counter(shelf) - Counter((a, d))
        return max((meshing([a + idler, idler + d]) for idler in idlers), key=min, default=[-1])
    found = meshing([a + b for a, b in pairs])
    for (a, b), (c, d) in itertools.pairwise(pairs):
        found += [a + b - c - margin, c + d - b - margin]
    return found


SPANS = st.tuples(st.integers(40, 90), st.integers(100, 200))


@given(
    shelf=st.lists(st.sampled_from([*range(20, 85, 5), 21, 57, 127]), min_size=4, max_size=7),
    ratio=st.builds(Fraction, st.integers(2, 6), st.integers(2, 7)),
    margin=st.integers(0, 25),
    others=SPANS,
    last=SPANS,
    most_stages=st.sampled_from([1, 2, 2, 3]),
    reverse=st.booleans(),
    few=st.integers(1, 4),
)
def test_the_search_within_bounds_agrees_with_brute_force(
    shelf, ratio, margin, others, last, most_stages, reverse, few
):
    expected, best_of_choice = {}, {}
    for stages in range(1, most_stages + 1):
        for picked in set(itertools.permutations(shelf, 2 * stages)):
            pairs = tuple(zip(picked[0::2], picked[1::2], strict=True))
            error = abs(Fraction(math.prod(picked[0::2]), math.prod(picked[1::2])) / ratio - 1)
            if error > Fraction(1, 10):
                continue
            if (room := min(slacks(pairs, shelf, margin, others, last, reverse))) >= 0:
                rank = expected[pairs] = (error, -room, stages)
                choice = tuple(sorted(picked[0::2])), tuple(sorted(picked[1::2]))
                best_of_choice[choice] = min(rank, best_of_choice.get(choice, rank))

    def ranked(trains):
        return [(abs(train.error), -train.room_teeth, len(train.stages)) for train in trains]

    wheels = WheelSet(tuple(sorted(shelf)), margin, BanjoReach(others, last))
    every = list(find_trains(ratio, wheels, most_stages, 10**6, True, reverse))
    assert dict(zip((tuple(each.stages) for each in every), ranked(every), strict=True)) == expected
    assert ranked(every) == sorted(expected.values())
    ranks = sorted(best_of_choice.values())
    exact = sum(not error for error, _, _ in ranks)
    best = find_trains(ratio, wheels, most_stages, few, False, reverse)
    assert ranked(best) == ranks[: exact + few]


def test_the_idler_of_a_single_pair_is_one_that_reaches_both_wheels():
    asked = ("gears", "4mm", "--screw", "7mm", "--stages", 1, "--mesh", "70-135", "--wheels")
    best = els(*asked, "20,30,35,40,45,65", "--json").json["trains"][0]
    assert (best["stages"], best["idler_teeth"], best["room_teeth"]) == ([[20, 35]], 65, 15)
    assert "a wider --mesh" in refused(*asked, "20,35,45")  # 20 + 45 falls short


def test_with_no_bounds_a_choice_of_wheels_is_shown_in_its_roomiest_order():
    # 30/55 × 45/25 clears its shafts by 15 teeth, and 45/25 × 30/55 by 40.
    out = els("gears", "54mm", "--screw", "55mm", "--wheels", "25,30,45,55", "--top", 1).out
    assert out.splitlines()[4].startswith("45/25 × 30/55")


@pytest.mark.parametrize("profile", ["7x-inch", "7x-metric"])
def test_a_7x_profile_has_the_bounds_of_the_named_set(profile):
    found = els("gears", "1mm", "--lathe", profile, "--json").json
    assert found["mesh"] == str(parse_wheels("7x").mesh) == "70-135,86-135"


@pytest.mark.parametrize("typed", ['"60-120"', '"60 \u2013 120"', '"60 to 120"', "[60, 120]"])
def test_a_lathe_file_gives_the_bounds_and_the_flag_overrides_them(tmp_path, typed):
    path = tmp_path / "lathe.toml"
    text = els("lathes", "south-bend-9").out + f"mesh = {typed}\n"
    path.write_text(text, encoding="utf-8")
    assert els("gears", "1mm", "--lathe", path, "--json").json["mesh"] == "60-120"
    assert els("gears", "1mm", "--lathe", path, "--mesh", "9-99", "--json").json["mesh"] == "9-99"


def test_the_simulator_compares_with_a_train_that_mounts(tmp_path):
    path = tmp_path / "lathe.toml"
    path.write_text(els("lathes", "7x-inch").out.replace("[20, ", "[21, 20, "), encoding="utf-8")
    found = els("sim", "1mm", "--lathe", path, "--length", "1mm", "--json").json
    assert found["change_gears"]["stages"] == [[21, 50], [60, 40]]


def test_a_better_train_that_the_bounds_shut_out_is_mentioned():
    asked = ("gears", "1mm", "--screw", "16tpi", "--wheels")
    assert "beyond the banjo's bounds" in els(*asked, "7x,127").out
    assert "beyond the banjo's bounds" not in els(*asked, "7x,21").out
    assert "a wider --mesh than 10-20" in refused(*asked, "7x", "--mesh", "10-20")


@pytest.mark.parametrize("typed", ["70", "135-70", "70-135,135-86", "Wide", "70.5-135", "1-99999"])
def test_bad_bounds_are_quoted_as_typed(typed):
    said = refused("gears", "1mm", "--lathe", "7x-inch", "--mesh", typed)
    assert f"--mesh cannot be '{typed}'" in said


@pytest.mark.parametrize("at_a_terminal", [True, False])
def test_a_chart_shows_its_progress_only_at_a_terminal(monkeypatch, capsys, at_a_terminal):
    stderr = io.StringIO()
    stderr.isatty = lambda: at_a_terminal
    monkeypatch.setattr("sys.stderr", stderr)
    assert cli.main(["gears", "--screw", "3mm", "--wheels", "20,30,40", "--chart", "csv"]) == 0
    out = capsys.readouterr().out
    rows = len(out.splitlines()) - 1
    assert "\r" not in out
    if at_a_terminal:
        *_, last, wiped = filter(None, stderr.getvalue().split("\r"))
        assert (f"pitch {rows} of {rows}" in last, wiped.strip()) == (True, "")
    else:
        assert stderr.getvalue() == ""
