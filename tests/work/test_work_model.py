"""The model of the work, against areas and places that are worked out by hand."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from els_work import shapes
from els_work.groove import Groove
from els_work.picture import Picture, bands
from els_work.stock import Stock
from els_work.tools import TIP, Tool, Vee
from els_work.work import Work

TAN_30 = math.tan(math.radians(30))
VEE = Vee(0.1, TAN_30, 1)


def bar(bore_radius_mm=0):
    return Work(0.005, Stock(0, 30, 5, bore_radius_mm))


def points(*rows):
    return np.array(rows, float)


def groove(phase_mm=0.0, depth_mm=0.5, lead_mm=-1, vee=VEE, **finished):
    return Groove(
        vee, 1, lead_mm, phase_mm, points((-10, 5 - depth_mm), (2, 5 - depth_mm)), **finished
    )


def test_a_cone_takes_its_triangle_and_the_way_back_meets_nothing():
    work, before_mm2 = bar(), bar().metal.area
    met = work.cut(Tool.turning(1), points((1, 2.5), (-1, 3.5), (-4, 5), (-1, 3.6), (1, 2.6)))
    assert before_mm2 - work.metal.area == pytest.approx(4 * 2 / 2)
    assert met.tolist() == [False, True, False, False, False]


def test_a_blade_parts_off_what_lies_beyond_it_and_leaves_its_own_width_in_chips():
    work = bar(2)
    work.cut(Tool.blade(1), points((-5, 6), (-5, 1.9)))
    assert (work.parted.bounds, work.metal.bounds[2]) == ((-5, 2, 0, 5), -7)
    assert not work.meets_metal(TIP, points((-2, 4))).any()


def test_a_copy_is_not_cut_with_its_original():
    work = bar()
    copy = work.copy()
    work.cut(Tool.turning(1), points((1, 4), (-3, 4)))
    assert (work.surface_mm(-1, 1), copy.surface_mm(-1, 1)) == (4, 5)


@settings(max_examples=60)
@given(st.floats(-6, 3), st.floats(2, 7), st.sampled_from([Tool.blade(1), VEE.tool(1)]))
def test_a_tool_meets_the_metal_just_where_its_outline_overlaps_it(z_mm, radius_mm, tool):
    work = bar()
    work.cut(Tool.turning(1), points((1, 3), (-3, 3)))
    outline = shapely.MultiPoint(tool.outline + np.array([z_mm, radius_mm])).convex_hull
    met = work.meets_metal(tool, points((z_mm, radius_mm)))[0]
    assert met <= outline.intersects(work.metal)
    assert met >= outline.intersects(work.metal.buffer(-0.01, join_style="mitre"))


@pytest.mark.parametrize(("lead_mm", "far_root_mm"), [(-2, -4.5), (2, -3.5)])
def test_a_thread_s_hand_shows_a_quarter_of_a_turn_round(lead_mm, far_root_mm):
    work = bar()
    work.add_groove(groove(lead_mm=lead_mm))
    assert not work.section(0).contains(shapely.Point(-4, 4.55))
    assert not work.section(0.25).contains(shapely.Point(far_root_mm, 4.55))
    assert work.section(0.25).contains(shapely.Point(-8 - far_root_mm, 4.55))


def test_a_deeper_pass_takes_only_what_the_first_left_and_replaces_it():
    work = bar()
    work.add_groove(groove(depth_mm=0.2))
    areas_mm2 = [depth * (0.1 + depth * TAN_30) for depth in (0.2, 0.5)]
    assert work.chip_mm2(groove(), 0.5) == pytest.approx(areas_mm2[1] - areas_mm2[0])
    work.add_groove(last := groove())
    assert work.grooves == (last,)


@pytest.mark.parametrize(
    ("second", "stray_mm"),
    [
        (groove(3), None),
        (groove(0.3 * TAN_30, 0.2), None),
        (groove(0.2), 0.2),
        (groove(0.3, 0.2), 0.3 - 0.3 * TAN_30),
    ],
)
def test_a_pass_must_lie_within_the_groove_that_is_there(second, stray_mm):
    work = bar()
    work.add_groove(groove())
    clash = work.clash(second, 0.01)
    assert (clash and clash.stray_mm) == (stray_mm and pytest.approx(stray_mm))


def test_a_bar_is_drawn_whole_and_a_tube_with_its_hole():
    assert [len(shapes.rings(Picture.of(bar(bore)).metal)) for bore in (0, 2)] == [1, 2]
    assert (Picture.of(bar()).hole.area, Picture.of(bar(2)).hole.area) == (0, 4 * 50)


def test_a_right_hand_thread_leans_toward_the_chuck_as_it_goes_over_the_top():
    work = bar()
    work.add_groove(groove(0.5))
    found = bands(work, 1)
    assert len(found) == 10
    assert found[0][2] - found[0][1] == pytest.approx([-0.5, -9])
