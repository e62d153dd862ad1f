"""The verdict on a part: one bar, from cut to cut, with the operator's own moves between."""

import pytest

from bar import IDLE, Bar
from els.cycles import moves, plan, way_back
from els.errors import Refusal
from els_sim import script
from workshop import Shop

TURN = "cycle turn to -3mm diameter 8mm cut 1mm finish 0mm"
THREAD = "cycle thread to {}mm depth 0.3mm passes 1 spring 0"
TUBE = "10mm long 15mm bore 6mm"


def threaded(stock="10mm long 15mm"):
    return Bar(stock, cut="pitch 1mm", rpm=400).run(f"{THREAD.format(-4)}; go")


@pytest.mark.parametrize("stock", ["", "10mm long 15mm"])
@pytest.mark.parametrize(("to_mm", "hits"), [(-2.5, True), (-2, False)])
def test_a_threading_tool_s_flank_must_clear_a_shoulder_that_its_tip_does(stock, to_mm, hits):
    """At the shoulder's top, 1.3 mm above its tip, the tool reaches 0.83 mm to the side."""
    shop = Bar(stock).run(f"{TURN}; go; goto x 8mm; pitch 1mm; @spindle 300")
    shop.run(f"{THREAD.format(to_mm)} groove; go")
    assert bool(shop.problems("a shoulder 1.000 mm high")) == hits != shop.result.ok


@pytest.mark.parametrize("stock", ["", "10mm long 15mm"])
@pytest.mark.parametrize(
    ("pitch", "words"),
    [
        ("1.25mm", "pitch of 1.25 mm over a right-hand pitch of 1 mm"),
        ("1mm lh; @spindle -400", "left-hand pitch of 1 mm over a right-hand"),
        ("0.5mm starts 2", "0.5 mm, 2 starts over"),
        ("1mm; @spindle 0; jog 0.4mm; pickup; @spindle 400", "second groove"),
    ],
)
def test_another_thread_over_the_first_is_not_sound(stock, pitch, words):
    shop = threaded(stock).run(f"pitch {pitch}; goto x 10mm; {THREAD.format(-4)}; go")
    assert shop.problems(words)


def test_so_is_one_that_is_engaged_by_hand():
    by_hand = "goto x 9.4mm; limit left -2mm; engage; goto x 11mm"
    threaded().run(by_hand).assert_sound()
    assert threaded().run(f"pitch 1.5mm; {by_hand}").problems("1.5 mm over")


@pytest.mark.parametrize(
    "between",
    [
        "@new-work; goto x 10mm",
        "feed 0.4mm; goto x 10mm; cycle turn to -5mm diameter 9mm; go; goto x 9mm",
    ],
)
def test_a_thread_that_is_gone_is_no_hindrance_to_another(between):
    threaded().run(f"{between}; pitch 1.25mm; {THREAD.format(-4)}; go").assert_sound()


@pytest.mark.parametrize(
    ("stock", "moves", "rapid_mm"),
    [
        ("10mm long 15mm", "goto x 4mm; goto -2mm", 2),
        ("10mm long 15mm", "goto -2mm; goto x 7mm", 1.5),
        (TUBE, "goto x 5mm; goto -2mm; goto x 12mm", 2),
        (TUBE, "goto x -8mm; goto -2mm", 2),
        ("10mm long 15mm end -4mm", "goto x 4mm; goto -5mm", 1),
    ],
)
def test_a_rapid_through_the_bar_is_not_sound_though_no_cycle_has_run(stock, moves, rapid_mm):
    (problem,) = Bar(stock).run(moves).problems()
    assert problem.startswith("a rapid went")
    assert float(problem.split()[3]) == pytest.approx(rapid_mm, abs=0.02)


def test_a_cut_may_be_put_on_by_hand_and_the_bar_remembers_it():
    shop = Bar().run("goto -1mm; jog x -0.3mm; limit left -3mm; engage; return")
    shop.assert_sound()
    assert shop.diameters(-2, -3.1) == pytest.approx([9.4, 10], abs=0.003)


@pytest.mark.parametrize(
    "moves",
    [
        "goto x 12mm; goto -5.1mm",
        "cycle turn to -5.1mm diameter 9.8mm; go",
        "goto -3.1mm; cycle part diameter 9mm; go",
    ],
)
def test_the_tip_or_the_blade_s_other_corner_may_hit_the_jaws(moves):
    assert Bar("10mm long 5mm").run(moves).problems("hit the chuck's jaws")
    Bar("10mm long 5.2mm").run(moves).assert_sound()


def test_a_cycle_that_is_planned_below_the_true_surface_rapids_into_it():
    shop = Bar("12mm long 15mm").run("cycle face to -0.2mm diameter 8mm cut 2mm finish 0mm; go")
    assert shop.problems("a rapid went 0.1")


def test_a_blade_may_pass_where_a_part_has_been_cut_off():
    shop = Bar("4mm long 15mm", 4).run("goto -2mm; cycle part diameter 0; go; goto 1mm")
    shop.run("goto x 1mm; goto -3.9mm").assert_sound()


def test_a_new_bar_like_the_last_is_whole_again():
    shop = Bar().run(f"{TURN}; go; @new-work; goto x 9mm; goto -1mm")
    assert shop.problems("a rapid went")


def test_a_held_cycle_that_is_resumed_on_a_new_bar_leaves_passes_out():
    shop = Bar().do("cycle turn to -3mm diameter 9mm; go")
    shop.run_until(lambda status: status["pass"] == "2", "100ms").run("hold; @new-work; go")
    assert shop.problems("with pass 1 unfinished")


def test_a_feed_by_hand_into_standing_work_is_not_sound_unless_it_is_a_keyway():
    moves = "goto x 9.8mm; limit left -1mm; engage"
    assert Bar(cut="feed 300mm/min", rpm=0).run(moves).problems("into work that stood still")
    keyway = Bar(cut="feed 300mm/min", rpm=0)
    keyway.sim.allow_keyways()
    keyway.run(moves).assert_sound()


def test_a_carriage_that_is_wound_unseen_parts_in_the_wrong_place():
    shop = Bar(rpm=0).run("goto -1mm; cycle part diameter 9mm; go")
    shop.run("@half-nut open; @carriage -5mm; @half-nut close; @spindle 900")
    assert shop.problems("mm from its place along the bed")


def test_a_cycle_that_waits_for_ever_is_not_sound_but_one_that_was_held_is():
    assert Bar(rpm=0).run(f"{TURN}; go").problems("never finished")
    Bar(rpm=0).run(f"{TURN}; go; hold").assert_sound()


def test_the_recovery_from_a_stop_in_a_face_is_sound():
    shop = Bar("", cut="feed 0.2mm").do("zero; cycle face to -1mm diameter 6mm; go")
    shop.run_until(lambda status: float(status["diameter_mm"]) < 9).do(f"stop; hold; {IDLE}")
    shop.assert_sound()


# No setting makes the firmware do these things, so it is made faulty for the length of a test.


@pytest.mark.parametrize("stock", ["", TUBE])
def test_a_way_back_through_the_wall_is_caught(monkeypatch, stock):
    monkeypatch.setattr(way_back.WayBack, "moves", lambda _: [])
    shop = Bar(stock, 6).run("cycle turn to -2mm diameter 6.2mm; go; goto x 14mm; goto -1mm; again")
    assert shop.problems("a rapid went")


def test_a_plan_that_outlives_its_zero_is_caught(monkeypatch):
    monkeypatch.setattr(plan.Plan, "has_new_marks", lambda *_: False)
    assert Bar().run(f"{TURN}; go; zero 6mm; go").problems("set off 5.000 mm from where")


def test_a_cycle_in_standing_work_is_caught(monkeypatch):
    monkeypatch.setattr("els.motion.checks.is_turning", lambda *_: True)
    monkeypatch.setattr("els.motion.spindle.Spindle.rpm", lambda _: 900)
    monkeypatch.setattr(moves.CycleMoves, "dwell", lambda _: iter(()))
    shop = Bar("", cut="feed 300mm/min", rpm=0).run(f"{TURN}; go")
    assert shop.problems("fed 2.99")


def test_a_feed_that_is_too_coarse_along_a_cone_is_caught(monkeypatch):
    monkeypatch.setattr("els.cycles.turning.isqrt", lambda _: 511)
    shop = Bar("", cut="feed 0.2mm").do("zero")
    assert shop.run("cycle turn to -1mm diameter 8mm taper 90deg; go").problems("at 1.4")


@pytest.mark.parametrize(
    "rest",
    [
        "",
        "16mm",
        "long 20mm",
        "16 long 20mm",
        "16mm long",
        "16mm long 0mm",
        "-16mm long 20mm",
        "16mm long 20mm long 30mm",
        "16mm long 20mm bore 16mm",
        "16mm long 9000mm",
        "16mm wide 20mm",
    ],
)
def test_a_bar_that_cannot_be_is_refused_before_the_script_runs(rest):
    with pytest.raises(Refusal, match="script:1: "):
        script.parse(f"@stock {rest}")


def test_a_bar_may_be_given_in_inches_and_before_its_diameter():
    shop = Shop("@stock 1/2in long 1 1/2 in end -0.1in; diameter 0.6in", Bar("").lathe)
    assert (
        shop.do(f"goto x 0.4in; {IDLE}; goto -0.2in; {IDLE}")
        .result.problems[0]
        .startswith("a rapid went 2.53")
    )


def test_one_axis_cannot_judge_a_bar_and_says_so():
    assert "cross-slide" in Shop("@stock 16mm long 20mm").result.problems[0]


def test_the_text_of_help_is_not_taken_for_a_stop():
    shop = Bar("10mm long 15mm", cut="pitch 1mm", rpm=400)
    shop.do(f"{THREAD.format(-4)}; go; help; {IDLE}")
    assert shop.result.ok
    assert shop.result.cycles[0].passes[0].depth_mm == pytest.approx(0.3, abs=0.002)
