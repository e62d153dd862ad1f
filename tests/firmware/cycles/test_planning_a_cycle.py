"""What `cycle` refuses, and that the figure which it offers will do."""

import math
import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cycling import touched_off
from els.errors import Refusal
from els.exact.angles import tangent
from els.exact.ratio import Ratio
from els.threads.pitch import parse_thread
from els.threads.tapers import of_thread, parse_taper
from els_text.exact import fraction
from two_axes import TwoAxes
from workshop import Shop

SPIN = "@spindle 300 in 0.3s"


@pytest.mark.parametrize(
    ("text", "taper"),
    [
        ("1:16", "1/16"),
        ("1 in 20", "1/20"),
        ("-1:12,5", "-2/25"),
        ("7:24", "7/24"),
        ("MT2", Fraction("0.59941") / 12),
        ("2 mt", Fraction("0.59941") / 12),
        ("Morse 0", Fraction("0.62460") / 12),
        ("-JT33", Fraction("-0.76194") / 12),
        ("3/4 in/ft", "1/16"),
        ("90deg", "2"),
        ("90°", "2"),
        ("none", "0"),
    ],
)
def test_a_taper_is_read_exactly(text, taper):
    assert fraction(parse_taper(text)) == Fraction(taper)


@pytest.mark.parametrize(
    "text", ["", "-", "MT9", "16", "1:0", "1:-4", "--1:4", "175deg", "3mm", "1:2:3"]
)
def test_what_is_no_taper_is_refused(text):
    with pytest.raises(Refusal, match="1:16"):
        parse_taper(text)


@given(st.integers(0, 85_000))
def test_the_tangent_is_good_to_twelve_decimals(millidegrees):
    ours = fraction(tangent(Ratio(millidegrees, 1000)))
    assert ours == pytest.approx(math.tan(math.radians(millidegrees / 1000)), abs=1e-12)


@pytest.mark.parametrize(
    ("text", "tpi", "taper"),
    [("R1/2", 14, "1/16"), ("Rc 1/8", 28, "1/16"), ("1 BSPT", 11, "1/16"), ("G1/2", 14, "0")],
)
def test_tapered_pipe_threads_bring_their_taper(text, tpi, taper):
    thread = parse_thread(text)
    assert fraction(thread.pitch_mm) == Fraction(254, 10 * tpi)
    assert fraction(of_thread(parse_thread(thread.name))) == Fraction(taper)


def test_a_cycle_needs_a_cross_slide_and_all_but_threading_a_diameter():
    assert Shop("pitch M10").refusal("cycle thread to -20mm") == "not_fitted"
    shop = TwoAxes("pitch M10; cycle thread to -20mm; feed 0.1mm")
    for line in ("turn to -5mm diameter 8mm", "face to -1mm diameter 0", "part diameter 0"):
        assert shop.refusal("cycle " + line) == "no_diameter"


@pytest.mark.parametrize(
    ("before", "line", "name"),
    [
        ("", "go", "no_cycle"),
        ("", "cycle", "no_cycle"),
        ("", "cycle knurl", "usage"),
        ("", "cycle thread to -9mm", "no_pitch"),
        ("feed 0.1mm", "cycle thread to -9mm", "no_pitch"),
        ("pitch M10", "cycle part diameter 0", "no_pitch"),
        ("pitch M10", "cycle thread", "usage"),
        ("pitch M10", "cycle thread to", "usage"),
        ("pitch M10", "cycle thread -9mm", "usage"),
        ("pitch M10", "cycle thread to -9", "no_unit"),
        ("pitch M10", "cycle thread to 0", "too_short"),
        ("pitch M10", "cycle thread to -9mm to -8mm", "usage"),
        ("pitch M10", "cycle thread to -9mm insid", "usage"),
        ("pitch M10", "cycle thread to -9mm taper 1:16 insid", "bad_taper"),
        ("pitch M10", "cycle thread to -9mm inside 3", "usage"),
        ("pitch M10", "cycle thread to -9mm passes 0", "bad_value"),
        ("pitch M10", "cycle thread to -9mm depth 0", "bad_value"),
        ("pitch M10", "cycle thread to -9mm clear -1mm", "bad_value"),
        ("pitch M10", "cycle thread to -9mm infeed zigzag", "bad_value"),
        ("pitch M10", "cycle thread to -9mm diameter 8mm", "usage"),
        ("feed 0.1mm", "cycle turn to -9mm", "usage"),
        ("feed 0.1mm", "cycle turn to -9mm diameter 10mm", "nothing_to_cut"),
        ("feed 0.1mm", "cycle turn to -9mm diameter 2mm cut 1um", "bad_value"),
        ("feed 0.1mm", "cycle part diameter -2.1mm", "through_axis"),
        ("feed 0.1mm; @spindle 3000", "cycle part diameter 0", ""),
        ("feed 0.2mm; @spindle 3000", "cycle part diameter 0", "too_fast"),
        ("pitch M10; cycle thread to -9mm; pitch M12", "go", "stale_cycle"),
        ("pitch M10; cycle thread to -9mm; release", "go", "stale_cycle"),
        ("pitch M10; cycle thread to -9mm; limit left -5mm", "go", "past_limit"),
        ("pitch M10; cycle thread to -9mm; cycle off", "go", "no_cycle"),
        ("pitch M10; cycle thread to -3mm; @spindle 600", "go", "too_short"),
    ],
)
def test_a_bad_cycle_is_refused_and_moves_nothing(before, line, name):
    shop = TwoAxes("diameter 10mm;" + before)
    reply = shop.sim.send(line)
    assert reply.startswith(f"error {name}: " if name else "ok")
    shop.do("@wait 0.3s")
    assert not (shop.pins.rise.any() or shop.x_pins.rise.any())


@pytest.mark.parametrize("units", ["mm", "in"])
@pytest.mark.parametrize(
    ("before", "line", "name"),
    [
        ("pitch M10; limit left -7.7777mm", "thread to -9mm", "past_limit"),
        ("pitch M10; limit in 8.777mm", "thread to -9mm depth 0.9mm", "past_limit"),
        ("pitch M10; limit out 10.333mm", "thread to -9mm clear 0.5mm", "past_limit"),
        ("pitch 2mm", "thread to -19mm depth 5.5mm", "through_axis"),
        ("pitch 2mm", "thread to -19mm inside clear 6mm", "through_axis"),
        ("feed 0.1mm; limit in 7.111mm", "turn to -9mm diameter 6mm", "past_limit"),
        ("feed 0.1mm; limit out 11.111mm", "turn to -9mm diameter 12mm", "past_limit"),
        ("feed 0.1mm", "turn to -30mm taper -1:7 diameter 2mm", "through_axis"),
        ("feed 0.1mm", "turn diameter 4mm taper -1:5 to -100mm", "through_axis"),
        ("feed 0.1mm; limit out 13mm", "turn diameter 11mm taper -1:3 to -50mm", "past_limit"),
        ("pitch 1mm", "thread to -2mm taper 3:1", "too_steep"),
        ("feed 0.1mm; limit in 3.333mm", "part diameter 0mm", "past_limit"),
        ("feed 0.1mm; limit left -0.777mm", "face diameter 0 to -1mm", "past_limit"),
        ("feed 0.1mm", "turn to -0.1mm diameter 2mm taper 60:1", "too_steep"),
    ],
)
def test_the_figure_that_a_refusal_offers_will_do(before, line, name, units):
    shop = touched_off("nanoels-h4", before=f"units {units}").do(before)
    reply = shop.sim.send("cycle " + line)
    assert reply.startswith(f"error {name}: ")
    plan = shop.ask(f"cycle {line.rpartition(' ')[0]} {reply.split()[-1]}")
    is_inside = "inside" in line or re.search(r"diameter 1\d", line)
    assert plan["side"] == ("inside" if is_inside else "outside")


@pytest.mark.parametrize("line", ["turn to -9mm", "face to -1mm", "part"])
def test_a_tool_that_stands_on_its_limit_is_offered_no_diameter(line):
    shop = touched_off(before="feed 0.1mm").do("limit in here")
    assert "no room to cut" in shop.sim.send(f"cycle {line} diameter 8mm")


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("thread to -9mm internal", "inside"),
        ("thread to -9mm lh", "pitch sets"),
        ("thread to -9mm 8 passes", "cycle thread to Z passes N"),
        ("turn to -9mm diameter 8mm inside", "a larger diameter bores"),
        ("bore to -9mm", "turn (also for a bore"),
    ],
)
def test_a_machinist_s_own_word_is_met_with_ours(line, remedy):
    setting = "pitch M10" if "thread" in line else "feed 0.1mm"
    assert remedy in touched_off(before=setting).sim.send("cycle " + line)


def test_a_feed_a_minute_that_a_steep_taper_s_refusal_offers_will_do():
    shop = touched_off("nanoels-h4", before="feed 300mm/min")
    line = "cycle turn to -2mm diameter 2mm taper 120deg"
    most = re.search(r"above (\S+)mm/min", shop.sim.send(line))[1]
    assert float(most) == pytest.approx(3.75 * 0.9 * 60 / math.sin(math.radians(60)), rel=0.002)
    shop.do(f"feed {most}mm/min").ask(line)


def test_a_thread_that_is_all_run_out_is_refused_with_the_length_that_it_needs():
    shop = touched_off("nanoels-h4", before="pitch M10;" + SPIN)
    least = re.search(r"need (\S+);", shop.sim.send("cycle thread to -5mm"))[1]
    plan = shop.ask("cycle thread to -" + least)
    ramps_mm = float(plan["run_in_mm"]) + float(plan["run_out_mm"])
    assert float(least[:-2]) == pytest.approx(ramps_mm + 1.5, abs=0.002)


def test_a_taper_that_the_cross_slide_cannot_keep_up_with_gives_the_rpm_at_which_it_can():
    shop = touched_off("nanoels-h4", before="feed 0.3mm; @spindle 1500 in 0.3s")
    line = "cycle turn to -1mm diameter 8mm taper 90deg cut 1mm"
    rpm = int(re.fullmatch(r"error too_fast: .* above (\d+) rpm; .*", shop.sim.send(line))[1])
    across_mm = 0.3 * math.sin(math.radians(45))
    assert rpm == pytest.approx(3.75 * 0.9 / across_mm * 60, rel=0.02)  # a rapid is 90 % of the top
    shop.do(f"@spindle {rpm} in 0.3s; @wait 0.1s; {line}; go; @wait until idle")
    assert (len(shop.events("cycle_done")), shop.sim.faults) == (1, [])


def test_again_may_not_pass_a_limit_and_a_refused_one_is_forgotten():
    shop = touched_off(before="feed 0.3mm; @spindle 900 in 0.3s").do("limit in 9.7mm")
    shop.do("cycle turn to -1mm diameter 9.8mm; go; @wait until idle")
    assert shop.sim.send("again 0.2mm").endswith("again 0.05mm")
    assert shop.ask("again 0.05mm")["depth_mm"] == "0.15"


@pytest.mark.parametrize(
    ("job", "most"),
    [
        ("feed 0.3mm; cycle turn to -1mm diameter 9.8mm cut 0.3mm", "0.3mm"),
        ("pitch 1mm; cycle thread to -6mm depth 0.2mm passes 1 spring 0", "0.2mm"),
    ],
)
def test_again_refuses_a_slip_of_the_decimal_point(job, most):
    shop = touched_off(before="@spindle 500 in 0.3s").do(f"{job}; go; @wait until idle")
    assert shop.sim.send("again 2mm").endswith(f"the most is again {most}")
    shop.ask(f"again {most}")


def test_a_refused_cycle_leaves_the_last_plan():
    shop = touched_off(before="pitch M10").do("cycle thread to -9mm passes 3")
    shop.refusal("cycle thread to -9mm passes 999")
    assert (shop.ask("cycle")["passes"], shop.ask("status")["cycle_state"]) == ("4", "planned")
