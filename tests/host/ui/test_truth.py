"""The page says nothing that would spoil the work, and keeps nothing that a reload would lose."""

import pytest

from support import lathe_with

pytestmark = pytest.mark.slow

TWO_AXES = lathe_with("two-axis")
SET_UP = ("zero", "limit left -200mm", "goto 2mm")


def into_the_cut(user, button="Engage", beyond_mm=-1):
    user.press(button)
    user.until(lambda: user.rig.carriage_mm < beyond_mm)


def plan(user, cycle, *fields):
    choose(user, cycle)
    for label, text in fields:
        user.fill(label, text)
    user.press("Plan")
    user.until(lambda: user.text("#plan"), "no plan")


def choose(user, cycle):
    user.press("Cycle")
    user.page.get_by_role("radio", name=cycle).check()


def test_the_start_outlasts_a_reload_holds_in_a_cut_and_has_its_own_count(at_the_page):
    user = at_the_page()
    user.fill("Thread or pitch", "Tr20x8P4")
    user.press("Use Tr20x4, 2 starts", *["Slower"] * 5)
    user.console("zero", "limit left -12mm", "goto 2mm")
    user.spindle(rpm="30")
    user.press("Start")
    user.sees("#start", "2 of 2")
    user.reload()
    user.sees("#start", "2 of 2")
    user.sees("#advice", "Pass 1 of 23, start 2")
    into_the_cut(user)
    assert not user.may_press("Start") and user.rig.orders[-1] == "engage start 2"
    user.sees("#state", "On the limit")
    user.press("Return")
    user.sees("#advice", "Pass 2 of 23, start 2")
    user.press("Start")
    user.sees("#advice", "Pass 1 of 23, start 1")


@pytest.mark.parametrize("stop", ["E-stop", "STOP", "a fault"])
def test_after_a_stop_in_the_groove_the_tool_comes_out_first(at_the_page, stop):
    user = at_the_page()
    user.console("pitch M10", *SET_UP)
    user.sees("#job-facts", "no groove yet")
    user.spindle()
    into_the_cut(user)
    if stop == "a fault":
        user.rig.at_the_lathe(lambda board: board.spindle.run_at(1100, 0.8))
    else:
        user.press(stop)
    user.sees("#advice", "Wind the tool out")
    user.spindle("off")
    if stop == "E-stop":
        user.press("E-stop")
        user.sees("#fault", "released")
    if stop != "STOP":
        user.press("Clear")
    user.sees("#advice", "Wind the tool out before anything else. Then press Return.")
    user.sees("#return", "to Z 2.000")
    user.sees("#job-facts", "groove set")
    user.press("Return")
    user.sees("#advice", "start the spindle")
    user.spindle()
    user.sees("#advice", "Pass 1 of 10")


def test_a_groove_that_is_picked_up_is_confirmed_and_then_left(at_the_page):
    user = at_the_page()
    user.console("pitch M10", *SET_UP, "goto -4mm")
    user.press("Pick up")
    user.sees("#state", "The groove is picked up")
    user.sees("#advice", "Wind the tool out before the spindle starts", "jog Right past Z 1 mm")
    user.sees("#job-facts", "groove set")


@pytest.mark.parametrize(
    ("cuts_power", "survived"),
    [("true", "The position and the groove are lost."), ("false", "not if your stop cuts")],
)
def test_the_emergency_stop_is_told_as_it_is(at_the_page, cuts_power, survived):
    user = at_the_page(lathe_with(estop__cuts_power=cuts_power))
    user.press("E-stop")
    user.sees("#fault", "is open", survived)
    user.press("E-stop")
    user.sees("#fault", "has been released", survived)
    assert "open" not in user.text("#fault")


def test_a_lost_position_stays_lost_until_z_and_both_limits_are_set_again(at_the_page):
    user = at_the_page()
    user.console("pitch M10", *SET_UP, "limit right 9mm", "release")
    user.sees("#advice", "Z is lost")
    user.press("Limits")
    user.fill("Right limit", "8")
    user.page.keyboard.press("Enter")
    user.sees("#limit-right", "set Z first")
    user.console("limit right here")
    assert user.rig.status["position"] == "kept"
    user.sees("#z-note", "lost")
    user.sees("#limit-left", "lost")
    user.press("Position", "Zero")
    user.sees("#advice", "The left limit dates from before")
    user.sees("#engage", "set the limits again")
    user.rig.let_pass(1)  # a button that has just come is barred for less long
    assert not user.may_press("Engage") and user.text("#z-note") == ""
    user.console("limit left -9mm")
    user.press("Engage")
    user.sees("#state", "Engaged")


def test_after_cut_again_the_plan_shows_what_go_will_cut(at_the_page):
    user = at_the_page(TWO_AXES)
    user.spindle()
    fields = ("Feed a turn", "0.5"), ("Tool is on", "13"), ("End Z", "-2"), ("To diameter", "12")
    plan(user, "Turn", *fields)
    user.press("Go")
    user.sees("#state", "done")
    user.sees("#again", "On the radius")
    user.fill("Last pass", "0.05")
    user.press("Cut again")
    user.sees("#plan-again", "0.050 mm deeper, to diameter 11.900 mm")
    user.sees("#plan-title", "from diameter 13.000 mm to 12.000 mm")
    user.sees("#state", "done")
    user.press("Rehearse")
    user.sees("#rehearsal", "it is sound")
    user.press("Go")
    places_mm = []
    user.sees("#state", "Turning")
    user.until(lambda: places_mm.append(user.rig.cross_slide_mm) or "done" in user.text("#state"))
    assert 13 + 2 * min(places_mm) == pytest.approx(12, abs=0.002)
    assert user.text("#plan-again") == ""


def test_nothing_carries_over_from_one_cycle_to_another(at_the_page):
    user = at_the_page(TWO_AXES)
    user.press("Cycle", "Turn", "Options")
    user.fill("Taper", "1:10")
    user.press("Options")
    user.sees("#cycle-form summary", "taper 1:10")
    fields = ("Feed a turn", "0.2"), ("Tool is on", "13"), ("End Z", "-4"), ("To diameter", "12")
    plan(user, "Turn", *fields)
    user.sees("#plan-title", "cuts to 12.000 mm at 0.000 mm, and 12.400 mm at -4.000 mm")
    user.press("Another plan", "Face")
    assert (user.typed("End Z"), user.typed("To diameter")) == ("", "")
    choose(user, "Thread")
    assert user.typed("End Z") == ""
    plan(user, "Thread", ("Thread", "M12"), ("End Z", "-9"))
    assert user.rig.orders[-1] == "cycle thread to -9mm"


def test_a_cycle_that_is_stopped_in_the_groove_says_so_and_keeps_its_guard(at_the_page):
    user = at_the_page(TWO_AXES)
    user.console("diameter 10mm", "pitch M10", "cycle thread to -30mm")
    user.spindle()
    user.press("Cycle")
    into_the_cut(user, "Go")
    user.spindle("off")
    user.sees("#state", "The cycle is still live")
    user.press("STOP")
    user.sees("#state", "Stopped with the tool in the work")
    user.sees("#advice", "Press Hold")
    user.rig.let_pass(1)
    assert not user.may_press("Forget")
    user.console("cycle off")  # as the panel may
    user.press("Position")
    user.fill("Rapid to Z", "5")
    at_mm = user.rig.carriage_mm
    user.press("Move to that Z")
    user.sees("#position", "Tool out?")
    assert user.rig.comes_to_rest() == at_mm


def test_a_rehearsal_meets_the_shoulder_that_is_in_the_picture(at_the_page):
    user = at_the_page(TWO_AXES)
    user.spindle()
    fields = ("Feed a turn", "1"), ("Tool is on", "14"), ("End Z", "-6"), ("To diameter", "12")
    user.console("goto 3mm")
    plan(user, "Turn", *fields)
    user.press("Go")
    user.sees("#state", "done")
    user.console("goto x 12mm")
    for end, verdict in ("-16", "it is not sound"), ("-4.5", "it is sound"):
        user.press("Another plan")
        plan(user, "Thread", ("Thread", "M12"), ("End Z", end), ("Passes", "2"))
        user.press("Rehearse")
        user.sees("#rehearsal", "on the work in the picture, " + verdict)
        if end == "-16":
            user.sees("#rehearsal", "shoulder")
            user.sees("#advice", "The rehearsal was not sound")
            user.press("Go")
            user.sees("#go", "Not sound! Tap again")
            assert user.rig.orders[-1].startswith("cycle thread")
    user.console("zero 4mm")  # as for a longer tool
    user.press("Another plan", "Plan", "Rehearse")
    user.sees("#rehearsal", "Z was set again after the cuts in the picture")


def test_a_reload_keeps_the_forms_and_shows_the_hand(at_the_page):
    user = at_the_page()
    user.console("pitch M10 lh")  # from elsewhere
    user.press("Creep", "Position")
    user.fill("Rapid to Z", "-7")
    user.reload()
    assert user.typed("Rapid to Z") == "-7mm"
    user.press("Thread")
    user.sees("#thread", "M10 left hand is set")
    assert user.page.locator(".chosen:visible").all_inner_texts() == ["Creep", "Left hand"]


def test_in_inches_nothing_stays_in_millimetres(at_the_page):
    user = at_the_page(lathe_with("two-axis", handwheel__clicks_per_rev=100))
    user.press("M10")
    user.sees("#thread", "0.92 mm")
    user.press("Use M10", "More", "Inches")
    user.sees("#more", "Handwheel click, in")
    user.press("Handwheel on Z")
    user.sees("#wheel-now", "0.0005 in per click")
    user.press("Thread")
    user.sees("#thread", "0.0362 in")
    user.press("Cycle", "Options")
    assert user.typed("Retract by", "placeholder") == "0.0197"
    plan(user, "Thread", ("End Z", "-0.3"), ("Passes", "1"))
    user.press("Rehearse", "Pass by pass")
    user.sees("#rehearsal-rows", "0.0362 in deep")
    assert "mm" not in user.text("#rehearsal") and "µm" not in user.text("#rehearsal")


def test_the_dial_is_told_in_its_own_units_and_passes_can_be_added(at_the_page):
    user = at_the_page()
    user.console("pitch M10", *SET_UP)
    user.spindle()
    user.press("Passes", "Cross-slide, as")
    for label, text in ("One division", "0.001in"), ("A full turn", "0.05in"), ("Passes", "1"):
        user.fill(label, text)
    user.reload()
    # 2 × 0.61343 × 1.5 mm is 0.07245 in.
    user.sees("#advice", "Pass 1 of 1: feed in to 1 turn and 22.5 divisions on the cross-slide's")
    user.press("Skip this pass")
    user.sees("#state", "The thread is cut")
    user.press("Spring")
    user.sees("#advice", "Pass 2 of 2 (spring): feed in to 1 turn and 22.5 divisions")
    user.fill("Radius", "0.0254")
    user.press("Deeper")
    user.sees("#advice", "Pass 2 of 2: feed in to 1 turn and 24.5 divisions")


def in_view(user, selector):
    """All of it, and under nothing else."""
    return user.page.evaluate(
        """(it) => {
          it = document.querySelector(it);
          const { left, right, top, bottom } = it.getBoundingClientRect();
          const points = [top + 2, bottom - 2].map((y) => [(left + right) / 2, y]);
          const isWhole = it.scrollHeight <= it.clientHeight + 1;
          return isWhole && points.every((at) => it.contains(document.elementFromPoint(...at)));
        }""",
        selector,
    )


def test_on_a_phone_a_refusal_and_a_fault_come_into_view(at_the_page):
    user = at_the_page(width=390, height=844)
    user.console("limit left here")
    user.rig.let_pass(1)
    user.page.evaluate("scrollTo(0, 500)")
    with user.holding("Left"):
        user.sees("#advice", "left limit")
    user.until(lambda: in_view(user, "#advice"))
    user.press("E-stop")
    user.until(lambda: in_view(user, "#fault"))


def test_on_a_small_panel_a_fault_does_not_hide_the_advice(at_the_page):
    user = at_the_page(None, 800, 480)
    user.console("pitch M10", "pickup")
    user.press("E-stop")
    user.sees("#fault-advice", "Wind the tool out")
    assert in_view(user, "#fault-advice") and in_view(user, "#fault button")


@pytest.mark.parametrize(("width", "height"), [(800, 480), (768, 1024), (1024, 768), (1280, 800)])
def test_what_comes_next_is_on_the_screen(at_the_page, width, height):
    user = at_the_page(TWO_AXES, width, height)
    user.press("M10")
    user.sees("#thread", "Use M10")
    assert in_view(user, "#thread .primary")
    edges = user.page.evaluate(
        """() => [...document.querySelectorAll("[role=tab]:not([hidden])")].flatMap((tab) => {
          const text = new Range();
          text.selectNodeContents(tab);
          return [text.getBoundingClientRect().left, text.getBoundingClientRect().right];
        })"""
    )
    assert min(right - left for left, right in zip(edges[1::2], edges[2::2], strict=False)) >= 10
    user.console("diameter 10mm")
    plan(user, "Thread", ("Thread", "M10"), ("End Z", "-9"))
    user.page.evaluate("document.querySelector('#side').scrollTop = 0")
    user.until(lambda: in_view(user, "#go"))


@pytest.mark.parametrize(("width", "height"), [(390, 844), (800, 480), (768, 1024), (1024, 768)])
def test_the_longest_advice_is_shown_whole(at_the_page, width, height):
    user = at_the_page(None, width, height)
    user.console("pitch M10")
    user.sees("#advice", "touch the tool's tip")
    assert in_view(user, "#advice")
    user.console("pitch 1mm starts 2", "limit left -9mm")
    user.spindle()
    user.sees("#advice", "beyond the work's end")
    user.page.evaluate("scrollTo(0, 0)")
    assert in_view(user, "#advice")
