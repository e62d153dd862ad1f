"""A hand-fed thread is counted off, and its dial is told."""

import json
import math

import pytest

from els.errors import Refusal
from support import els, lathe_with
from watched import Watched

READY = "zero; limit left -4mm; goto 2mm; @spindle 200; @wait 0.3s;"
PASS = "engage; return;"


def typed(lathe, **fields):
    for field, text in fields.items():
        lathe.monitor.drafts.put(field, text)
    return lathe.next_pass.view()


@pytest.mark.parametrize("name", ["M10", "1/2-13 lh", "Tr20x4"])
@pytest.mark.parametrize("is_nut", [False, True])
def test_the_schedule_is_that_of_els_thread(name, is_nut):
    sheet = json.loads(els("thread", name, "--json", *["--internal"] * is_nut).out)["infeed"]
    rows = typed(Watched("pitch " + name), dial="top", side="inside" * is_nut)["rows"]
    back = " back from 0" * is_nut
    assert [row for _, row in rows] == [
        f"{one['top_slide_mm']:.3f} mm{back}; {one['depth_mm']:.3f} mm deep" for one in sheet
    ]


DEPTH_MM = 17 / 24 * math.sqrt(3) / 2 * 1.5  # of M10, by ISO 68-1


@pytest.mark.parametrize(
    ("fields", "reading"),
    [
        ({}, f"{DEPTH_MM:.3f} mm"),
        ({"dial": "diameter"}, f"{2 * DEPTH_MM:.3f} mm"),
        ({"dial": "top"}, f"{DEPTH_MM / math.cos(math.radians(29.5)):.3f} mm"),
        ({"division": "0.025mm"}, f"{DEPTH_MM * 40:.1f} divisions"),
        ({"turn": "0.1in"}, f"{DEPTH_MM / 25.4:.4f} in"),
        ({"turn": "0.4mm", "division": "20um"}, f"2 turns and {DEPTH_MM * 50 - 40:.1f} divisions"),
    ],
)
def test_the_dial_reads_in_its_own_units(fields, reading):
    assert typed(Watched("pitch M10"), passes="1", **fields)["reading"] == reading


@pytest.mark.parametrize(
    "fields",
    [{"division": "0mm"}, {"turn": "two"}, {"division": "2mm", "turn": "1mm"}, {"passes": "0"}],
)
def test_a_dial_that_cannot_be_is_said_so_and_the_plain_depth_is_given(fields):
    lathe = Watched("pitch M10;" + READY)
    assert typed(lathe, **fields)["complaint"]
    assert "feed in 0.197 mm deep" in lathe.guide["advice"]


def test_every_start_is_cut_at_one_depth_before_the_next():
    lathe, led = Watched("pitch 1mm starts 3;" + READY), []
    for _ in range(4):
        led.append((lathe.next_pass.number, start := lathe.next_pass.start))
        lathe.do(f"engage start {start}; return")
    assert led == [(1, 1), (1, 2), (1, 3), (2, 1)]
    lathe.next_pass.ask("back", "")
    assert lathe.next_pass.title == "Pass 2 of 7, start 1"


def test_a_pass_that_is_stopped_keeps_its_start_and_counts_once():
    lathe = Watched("pitch 0.5mm starts 2;" + READY + "engage start 2&; @wait 0.8s; stop")
    assert lathe.next_pass.title == "Pass 1 of 4, start 2"
    with pytest.raises(Refusal, match="not finished"):
        lathe.next_pass.ask("start", "1")
    count = lathe.do("engage start 2&; @wait 0.5s; stop; engage start 2; return").next_pass.count
    assert (count.cut_on(1), count.cut_on(2)) == (0, 1)


def test_running_back_with_the_spindle_is_no_pass():
    lathe = Watched("pitch M10;" + READY + "limit right 2mm; engage")
    for rpm in -200, 200:
        lathe.do(f"@spindle {rpm} in 0.4s; @wait 1s; status")
    assert lathe.next_pass.number == 3


def test_the_count_outlasts_a_skim_and_a_change_of_schedule_but_not_new_work():
    lathe = Watched("pitch M10;" + READY + PASS + "feed 0.5mm;" + PASS + "pitch last")
    assert typed(lathe, passes="3")["title"] == "Pass 2 of 10"
    lathe.monitor.new_work()
    assert lathe.next_pass.title == "Pass 1 of 3"


def test_only_a_finished_thread_goes_deeper_and_only_a_little():
    lathe = Watched("pitch M10")
    with pytest.raises(Refusal, match="cut its passes first"):
        lathe.next_pass.ask("deeper", "0.02mm")
    for _ in range(10):
        lathe.next_pass.ask("skip", "")
    for slip in "0.2mm", "-0.02mm", "0mm", "2":
        with pytest.raises(Refusal):
            lathe.next_pass.ask("deeper", slip)
    for _ in range(2):
        lathe.next_pass.ask("deeper", "0.02mm")
        lathe.next_pass.ask("skip", "")
    assert lathe.next_pass.count.depths_mm[-1] == pytest.approx(DEPTH_MM + 0.04)


def test_a_driven_slide_is_counted_by_its_depth_if_the_threads_own_diameter_was_touched():
    lathe = Watched("pitch M10; diameter 9.9mm;" + READY, lathe_with("two-axis"))
    assert "feed in 0.197 mm deep, to diameter 9.505 mm," in lathe.guide["advice"]
    for diameter_mm, number in (11, 1), (9.505, 2), (9.505, 2), (9.03, 4):
        lathe.do(f"goto x {diameter_mm}mm; engage; goto x 11mm; return")
        assert f"Pass {number} of 10" in lathe.guide["advice"]
    assert lathe.do("diameter 14mm").guide["advice"].startswith("Set the depth of cut")
