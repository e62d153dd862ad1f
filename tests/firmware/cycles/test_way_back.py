"""From wherever the operator parks, a cycle goes back by a safe way, or refuses."""

import pytest

from bar import Bar

TUBE, BORE = "10mm long 15mm bore 6mm", "cycle turn to -2mm diameter 6.2mm clear 0.2mm"
TURN = "cycle turn to -2mm diameter 9.8mm clear 0.2mm"


def bored():
    return Bar(TUBE, 6).run(f"{BORE}; go")


def test_from_outside_a_tube_the_carriage_leaves_the_work_before_the_tool_comes_in():
    shop = bored().run("goto x 14mm; goto -1.5mm")
    assert shop.corners("again 0.02mm")[:2] == [(1, 14), (1, 5.6)]
    shop.assert_sound()


def test_it_comes_out_of_an_outside_groove_before_it_goes_along():
    shop = Bar(TUBE).run("goto -5mm; cycle part diameter 8mm; go; goto 1mm; goto x 6mm")
    shop.run(f"{BORE}; go; goto x 12mm; goto -6mm; goto x 8.5mm")
    assert shop.corners("again")[:3] == [(-6, 12), (1, 12), (1, 5.6)]
    shop.assert_sound()


def test_from_in_front_of_a_tube_it_comes_straight_across():
    shop = bored().run("goto x 14mm; goto 9mm; goto 4mm")
    assert shop.corners("again")[:2] == [(4, 5.6), (1, 5.6)]
    shop.assert_sound()


def test_from_beyond_the_far_wall_it_leaves_the_work_first_too():
    shop = bored().run("goto x -14mm; goto -1.5mm")
    assert shop.corners("again")[0] == (1, -14)
    shop.assert_sound()


def test_from_the_smaller_hole_beyond_a_bore_it_draws_back_before_it_moves_out():
    shop = Bar("10mm long 15mm bore 4mm", 4).run("cycle turn to -2mm diameter 6mm cut 1mm; go")
    shop.run(f"goto x 6mm; {BORE}; go; goto x 3mm; goto -5mm")
    assert shop.corners("again")[:2] == [(-2, 3), (-2, 5.6)]
    shop.assert_sound()


@pytest.mark.parametrize(
    "cycle",
    [TURN, "goto -1mm; cycle part diameter 9mm", "goto 0; cycle face to -0.1mm diameter 5mm"],
)
def test_a_tool_that_is_parked_in_the_bore_leaves_it_before_an_outside_cut(cycle):
    shop = Bar(TUBE).run(f"{cycle}; go; goto 2mm; goto x 5mm; goto -4mm")
    assert shop.corners("again")[0] == (2, 5)
    shop.assert_sound()


@pytest.mark.parametrize(("beyond_mm", "parked_mm"), [(2, 4), (-12, 8.5)])
def test_it_passes_a_collar_as_far_out_as_the_operator_did(beyond_mm, parked_mm):
    shop = Bar().run("goto -11mm; cycle part diameter 8mm; go; goto -3mm; goto x 10mm")
    shop.run("cycle part diameter 7mm; go; goto x 7mm; cycle part diameter 6.8mm clear 0.1mm; go")
    shop.run(f"goto x 11mm; goto {beyond_mm}mm; goto x {parked_mm}mm")
    assert shop.corners("again")[:2] == [(beyond_mm, 11), (-3, 11)]
    shop.assert_sound()


def test_a_cycle_that_has_not_begun_or_is_held_finds_its_way_too():
    shop = Bar(TUBE, 6).run(f"{BORE}; goto x 12mm; goto -1mm").do("go").reach(-1.2)
    shop.run("hold; goto x 12mm; goto -3mm; go").assert_sound()
    assert len(shop.events("cycle_done")) == 1


def test_a_stop_on_the_way_back_loses_nothing_of_it():
    shop = bored().run("goto x 14mm; goto -9mm").do("again; @wait 0.15s; stop")
    assert shop.run("status").corners("go")[:2] == [(1, 14), (1, 5.6)]
    shop.assert_sound()


@pytest.mark.parametrize(
    ("parking", "remedy"),
    [
        ("goto x 14mm; goto -3mm; limit right -1mm", "limit clear; goto 1mm"),
        ("goto -1mm; @stock none; goto x 14mm", "goto 1mm"),
        ("goto x 12mm; limit left -3mm; engage; limit clear", "goto 1mm"),
        ("goto x 12mm" + "; jog -0.5mm; jog x 0.1mm" * 8, "goto 1mm"),
    ],
)
def test_in_doubt_it_refuses_and_moves_nothing_until_the_tool_is_brought_clear(parking, remedy):
    shop = bored().run(parking)
    places = shop.z_mm[-1], shop.x_mm[-1]
    assert shop.refusal("again 0.02mm") == shop.refusal("go") == "no_way_back"
    assert shop.sim.console[-1].reply.endswith("to Z 1mm, by hand")
    assert (shop.do("@wait 0.2s").z_mm[-1], shop.x_mm[-1]) == places
    assert shop.run(remedy).ask("again")["depth_mm"] == "0.1"


def test_the_z_that_a_refusal_gives_is_far_enough():
    """1.0019 mm is 0.039445 in, which is a step beyond 0.0394 in."""
    shop = Bar(TUBE, 6, motor__steps_per_rev=4000).run(f"{BORE}; go")
    shop.run("zero 1.0019mm; units in; goto 0.5mm; goto x 14mm")
    assert shop.refusal("again") == "no_way_back"
    assert shop.sim.console[-1].reply.endswith("to Z 0.0395in, by hand")
    assert shop.run("goto 0.0395in").ask("again")["depth_mm"] == "0.1"
