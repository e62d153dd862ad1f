"""What people are shown: inches, the spindle's angle, and help."""

from fractions import Fraction

import pytest

from els.tables.commands import COMMANDS
from els_text.replies import pairs
from two_axes import two_axis_lathe
from workshop import Shop


def test_in_inches_every_mm_key_has_its_twin():
    shop = Shop("units in; pitch 13tpi; limit left -0.2in; @spindle 300 in 0.3s; engage")
    shop.do("@wait until idle; status; return; @wait until idle; zero 1in; run left; feed 2ipm")
    said = [pairs(line.reply) for line in shop.sim.console if "_mm=" in line.reply]
    assert len(said) >= 8
    for reply in said:
        for key, value in reply.items():
            if key.endswith("_mm") and value == "none":
                assert reply[key[:-2] + "in"] == "none"
            elif key.endswith("_mm"):
                inches = Fraction(value) / Fraction("25.4")
                assert abs(Fraction(reply[key[:-2] + "in"]) - inches) <= Fraction(1, 200_000)
    assert said[0]["lead_in"] == "0.076923"


def test_the_units_are_kept_over_a_restart_and_mm_has_no_twins():
    shop = Shop("units inch; @power-cut")
    assert shop.ask("status")["units"] == "in"
    said = shop.do("units mm; @power-cut").ask("status")
    assert said["units"] == "mm"
    assert [key for key in said if key.endswith("_in")] == []
    assert shop.refusal("units 2in") == "usage"


def test_units_chosen_in_a_cut_are_stored_once_it_is_over():
    shop = Shop("pitch 1mm; engage; units in; stop; @wait 20ms; @power-cut")
    assert (shop.ask("status")["units"], shop.ask("status")["thread"]) == ("in", "1mm")


def test_a_refusal_speaks_in_the_chosen_units():
    assert "is 0.5in away" in Shop("units in; limit right 0.5in").sim.send("jog 1in")


@pytest.mark.parametrize("invert", ["false", "true"])
@pytest.mark.parametrize(("turns", "degrees"), [(0.25, 90), (-0.125, 315), (3.5, 180), (2, 0)])
def test_the_angle_is_the_chuck_s_from_its_zero(turns, degrees, invert):
    shop = Shop(f"@turn 0.375; angle zero; @turn {turns}", spindle__invert_encoder=invert)
    assert shop.ask("status")["angle_deg"] == shop.ask("angle")["angle_deg"] == str(degrees)


def test_the_angle_of_a_geared_encoder_does_not_drift():
    shop = Shop("@turn 45.25 in 3s", spindle__encoder_ppr=1000, spindle__gearing="40:36")
    assert float(shop.ask("angle")["angle_deg"]) == pytest.approx(90, abs=360 * 9 / 40000)


@pytest.mark.parametrize(
    ("turns", "division", "off_deg"),
    [(0.125, "1", "-15"), (0.5, "3", "0"), (-0.03125, "0", "-11.25")],
)
def test_dividing_gives_the_nearest_division_and_the_way_to_it(turns, division, off_deg):
    shop = Shop(f"divide 6; @turn {turns}")
    said = shop.ask("status")
    assert (said["division"], said["off_deg"]) == (division, off_deg)
    assert "division" not in shop.do("divide off").ask("status")


@pytest.mark.parametrize("name", list(COMMANDS))
def test_each_command_has_help_that_fits_80_columns_and_whose_examples_run(name):
    shop = Shop(f"diameter 20mm; help {name}", two_axis_lathe(handwheel__clicks_per_rev=100))
    lines = shop.unasked
    assert lines[0].startswith(f"# {name} ")
    assert max(map(len, lines)) <= 80
    for example in filter(None, lines[-1].partition("Try: ")[2].split(", ")):
        shop.do("stop; @wait until idle").ask(example)


def test_help_for_a_word_that_is_no_command_names_the_nearest():
    assert "try engage" in Shop().sim.send("help engag")


@pytest.mark.parametrize("across", [False, True])
def test_a_brief_status_is_part_of_the_whole_and_does_not_wait_for_the_brakes(across):
    shop = Shop(
        "divide 6; @turn 0.3; jog -1mm; @wait until idle", two_axis_lathe() if across else None
    )
    brief = shop.ask("STATUS Brief")
    keys = "state rpm position_mm counts steps angle_deg divisions division off_deg"
    assert " ".join(brief) == keys + " diameter_mm x_steps" * across
    assert brief.items() <= (shop.ask("status") | {"rpm": brief["rpm"]}).items()
    assert shop.do("jog 50mm; @wait 0.5s; stop").ask("status brief")["state"] == "moving"
    assert shop.refusal("status please") == "usage"
