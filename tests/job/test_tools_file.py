"""The tools file, and the shapes that it gives, swept through the work."""

import pytest
import shapely

from els.errors import Refusal
from els_job import inserts, toolset
from els_work.stock import Stock
from gcode import planned, tools

START = "G7 G21 G95 M3 S600|T1 M6|"


@pytest.mark.parametrize(
    ("code", "point_deg", "edge_mm", "nose_mm"),
    [
        ("DCMT070204", 55, 7.75, 0.4),
        ("ccmt 09 t3 08-pm", 80, 9.67, 0.8),
        ("VBMT110302", 35, 11.07, 0.2),
        ("TCMT16T304", 60, 16.5, 0.4),
        ("CCMT21.51", 80, 6.45, 0.4),
        ("CNMG432", 80, 12.9, 0.8),
    ],
)
def test_an_insert_s_code_gives_its_shape(code, point_deg, edge_mm, nose_mm):
    """ISO 1832 drops the fraction of an edge's length."""
    found = inserts.turning(code)
    assert (found.point_deg, found.nose_mm, int(found.edge_mm)) == (
        point_deg,
        nose_mm,
        int(edge_mm),
    )


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        ('[tool.0]|kind = "turn"', 2, "begin each like [tool.1]"),
        ('[tool.1]|nose_radius = "1 mm"', 1, "it has no kind"),
        ('[tool.1]|kind = "knurl"', 2, "give one of turn, bore"),
        ('[tool.1]|kind = "turn"|nose_raduis = "1 mm"', 3, "the nearest is nose_radius"),
        ('[tool.1]|kind = "turn"|nose_radius = 0.4', 3, "unit"),
        ('[tool.1]|kind = "turn"|insert = "XYZ"', 1, "give a code like DCMT070204"),
        ('[tool.1]|kind = "turn"|width = "2 mm"', 1, "has no width"),
        ('[tool.1]|kind = "part"', 1, "needs its width"),
        ('[tool.1]|kind = "turn"|[tool.01]|kind = "turn"', 4, "given twice"),
    ],
)
def test_a_bad_tool_is_refused_by_its_line(text, line, said):
    with pytest.raises(Refusal) as caught:
        tools(text)
    assert said in caught.value.sentence and f":{line}:" in caught.value.sentence


def test_the_starter_set_has_a_tool_of_each_kind():
    assert {tool.kind for tool in toolset.ToolSet.starter().tools.values()} == set(toolset.KINDS)


def problems(tool, moves, stock):
    return " ".join(planned(START + moves, stock, tools=tools("[tool.1]|" + tool)).problems)


@pytest.mark.parametrize(
    ("tool", "near", "too_far", "stock", "said"),
    [
        (
            'kind = "thread"',
            "G0 X9.5 Z3|G33 Z-9 K1|G0 X32",
            "G0 X9.5 Z3|G33 Z-19.5 K1|G0 X32",
            Stock(0, 40, 15, cut_away=shapely.box(-20, 5, 1, 16)),
            "holder would meet the work",
        ),
        (
            'kind = "bore"|bar = "8 mm"',
            "G0 X12.4 Z1|G1 Z-5 F0.1|X12|G0 Z1",
            "G0 X12.4 Z1|G1 Z-5 F0.1|X4|G0 Z1",
            Stock(0, 40, 15, 6),
            "the bore's far wall",
        ),
        (
            'kind = "part"|width = "2 mm"',
            "G0 X22 Z-15|G1 X10 F0.05|G0 X22",
            "G0 X22 Z-18.5|G1 X10 F0.05|G0 X22",
            Stock(0, 20, 10),
            "the chuck's jaws",
        ),
        (
            'kind = "groove"|width = "2 mm"|reach = "4 mm"',
            "G0 X22 Z-5|G1 X13 F0.05|G0 X22",
            "G0 X22 Z-5|G1 X11 F0.05|G0 X22",
            Stock(0, 40, 10),
            "holder would meet the work",
        ),
    ],
    ids=["shoulder", "far wall", "jaws", "reach"],
)
def test_a_holder_that_would_meet_metal_is_found_where_a_point_would_pass(
    tool, near, too_far, stock, said
):
    assert problems(tool, near, stock) == ""
    assert said in problems(tool, too_far, stock)
    assert planned(START.replace("T1", "T9") + too_far, stock).ok


def test_a_blade_takes_its_width_from_its_tip_toward_the_chuck():
    plan = planned(START.replace("T1", "T3") + "G0 X22 Z-5|G1 X10 F0.05|G0 X22", Stock(0, 40, 10))
    gone = Stock(0, 40, 10).bar.difference(plan.work.metal).buffer(-0.01).buffer(0.01, join_style=2)
    assert gone.bounds == pytest.approx((-7, 5, -5, 10), abs=0.01)


def test_a_tool_that_the_file_lacks_is_a_point_with_a_note():
    plan = planned(START.replace("T1", "T9") + "G0 X19 Z1|G1 Z-5 F0.1")
    assert plan.ok and "Tool 9 is not in the starter set, and is taken as a point." in plan.notes
