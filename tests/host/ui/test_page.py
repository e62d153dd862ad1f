"""The page in Chromium, worked by its labels. What moved is measured on the simulated metal."""

import contextlib
import itertools
import re

import pytest
from playwright.sync_api import expect

from screen import Rig
from support import eventually, lathe_with

pytestmark = pytest.mark.slow

# A network that holds everything back while `stalled`, and then delivers it all.
STALLING = """
window.net = { stalled: false, kept: [] };
net.resume = () => { net.stalled = false; net.kept.splice(0).forEach((send) => send()); };
window.WebSocket = class extends WebSocket {
  constructor(address) {
    super(address);
    this.addEventListener("message", (event) => net.stalled && event.stopImmediatePropagation());
  }
  send(data) { net.stalled ? net.kept.push(() => super.send(data)) : super.send(data); }
};
"""


@pytest.fixture
def open_page(browser, patient_server):
    complaints, rigs = [], {}
    with contextlib.ExitStack() as stack:

        def opening(lathe=None, width=1280, height=800, **options):
            if not rigs:
                rigs[0] = stack.enter_context(Rig(lathe))
            rig = rigs[0]
            context = browser.new_context(viewport={"width": width, "height": height}, **options)
            stack.callback(context.close)
            page = context.new_page()
            page.add_init_script(STALLING)
            page.on("pageerror", complaints.append)
            page.on("console", complaints.append)  # as for anything that the policy blocks
            page.on("request", lambda it: it.url.startswith(rig.origin) or complaints.append(it))
            page.goto(rig.address)
            expect(page.locator("body")).not_to_have_class("stale")
            return rig, page

        yield opening
    assert not complaints


def button(page, name):
    return page.get_by_role("button", name=re.compile(f"^{name}"))


def type_in(page, label, text):
    page.get_by_role("textbox", name=re.compile(f"^{label}")).fill(text)


def state_is(page, text):
    expect(page.get_by_role("status").first).to_contain_text(text)


def set_up_m10(page, limit):
    button(page, "M10").click()
    expect(page.locator("#thread")).to_contain_text("940 rpm")
    button(page, "Use M10").click()
    page.get_by_role("tab", name="Limits").click()
    type_in(page, "Left limit", limit)
    page.keyboard.press("Enter")
    start_spindle(page)


def start_spindle(page):
    button(page, "Spindle forward").click()
    expect(page.locator("#rpm")).to_have_text("300")


def hold_until_it_moves(rig, page, name):
    """A press ends if this computer stalls for 0.3 s, so it may take more than one."""

    def moves():
        page.mouse.up()
        before_mm = rig.comes_to_rest()
        button(page, name).hover()
        expect(button(page, name)).to_be_enabled()
        page.mouse.down()
        rig.let_pass(0.5)
        return abs(rig.carriage_mm - before_mm) > 0.5 and rig.status["state"] == "moving"

    eventually(moves)


def groove_px(page):
    """The width of the thread's first turn, as it is drawn."""
    turns = page.locator("#cut-grooves").get_attribute("d").split("Z")[:-1]
    corners = [[float(x) for x in re.findall(r"[ML](\S+) ", turn)] for turn in turns]
    return max(each[1] - each[0] for each in corners)


def test_an_m10_thread_is_cut_to_a_shoulder_and_come_back_to(open_page):
    rig, page = open_page()
    expect(page.get_by_text("Choose a thread, or")).to_be_visible()
    set_up_m10(page, "-6")
    widths_px = []
    for _ in range(2):
        button(page, "Engage").click()
        state_is(page, "On the limit")
        assert rig.carriage_mm == pytest.approx(-6, abs=0.001)
        button(page, "Return").click()
        state_is(page, "At rest")
        assert rig.carriage_mm == 0
        widths_px.append(groove_px(page))
    assert 0 < widths_px[0] < widths_px[1]
    assert rig.orders == ["pitch M10", "limit left -6mm", *["engage", "return"] * 2]

    page.reload()
    expect(button(page, "Engage")).to_be_enabled()
    assert groove_px(page) > 0
    page.get_by_role("tab", name="Thread").click()
    for size, groove in ("M8", "no groove yet"), ("M10", "groove kept"):
        type_in(page, "Thread or pitch", size)
        button(page, "Use " + size).click()
        expect(page.locator("#job-facts")).to_contain_text(groove)
    expect(page.locator("#advice")).to_contain_text("Pass 3 of 10")
    button(page, "Spindle off").click()
    expect(page.locator("#rpm")).to_have_text("0")
    button(page, "Engage").click()
    expect(button(page, r"New groove\?")).to_be_visible()
    assert rig.orders[-1] == "pitch M10"


def test_a_size_alone_gets_its_note_and_cyrillic_letters_set_the_thread(open_page):
    rig, page = open_page()
    type_in(page, "Thread or pitch", '1/4"')
    expect(page.locator("#thread")).to_contain_text("a 1/4 in screw needs its series")
    type_in(page, "Thread or pitch", "\u041c10\u04451,5")
    button(page, "Use M10x1.5").click()
    expect(page.locator("#job")).to_have_text("M10x1.5")
    assert rig.status["thread"] == "M10x1.5"


def test_a_cycle_is_planned_rehearsed_and_cut(open_page):
    rig, page = open_page(lathe_with("two-axis"))
    start_spindle(page)
    page.get_by_role("tab", name="Cycle").click()
    type_in(page, "Thread", "M10")
    type_in(page, "Tool is on diameter", "10")
    button(page, "Plan").click()
    expect(page.get_by_text("Fill in “End Z”")).to_be_visible()
    type_in(page, "End Z", "-6")
    type_in(page, "Passes", "1")
    button(page, "Plan").click()
    for fact in ("Passes2", "Time at 300 rpmabout", "Run-in0.2", "Run-out2."):
        expect(page.locator("#plan")).to_contain_text(fact)
    expect(button(page, "Engage")).to_be_hidden()

    button(page, "Rehearse").click()
    expect(page.get_by_text("it is sound")).to_be_visible()
    expect(page.get_by_role("img", name="The rehearsed part")).to_be_visible()
    assert (rig.carriage_mm, rig.cross_slide_mm) == (0, 0)

    button(page, "Go").click()
    state_is(page, "Threading, pass")
    # ISO 68-1: a bolt's thread is 0.6134 of a pitch deep.
    eventually(lambda: rig.cross_slide_mm == pytest.approx(-0.6134 * 1.5, abs=0.001))
    state_is(page, "The cycle is done")
    assert rig.carriage_mm == pytest.approx(0, abs=0.001)
    assert groove_px(page) > 0
    assert rig.orders == ["pitch M10", "diameter 10mm", "cycle thread to -6mm passes 1", "go"]


def test_a_fault_shows_its_cause_what_survived_and_the_remedy(open_page):
    rig, page = open_page()
    set_up_m10(page, "-200")
    button(page, "Engage").click()
    eventually(lambda: rig.carriage_mm < -1)
    button(page, "E-stop").click()
    for text in ("The emergency stop is open", "groove are kept", "Release it", "press Clear"):
        expect(page.get_by_role("alert")).to_contain_text(text)
    stopped_mm = rig.comes_to_rest()
    expect(button(page, "Left")).to_be_disabled()
    button(page, "Clear").click()
    expect(page.get_by_role("alert")).to_contain_text("still")
    button(page, "E-stop").click()
    rig.let_pass(0.5)  # or it would be a double tap
    button(page, "Clear").click()
    state_is(page, "in the work")
    assert rig.comes_to_rest() == stopped_mm


def test_a_jog_ends_when_the_button_is_let_go_or_slid_off(open_page):
    rig, page = open_page()
    hold_until_it_moves(rig, page, "Left")
    page.mouse.up()
    left_mm = rig.comes_to_rest()
    hold_until_it_moves(rig, page, "Right")
    page.mouse.move(5, 5)
    assert left_mm < 0 and rig.comes_to_rest() > left_mm


@pytest.mark.parametrize("broken", ["network", "cable"])
def test_a_link_that_drops_in_a_held_jog_ends_it_for_good(open_page, broken):
    rig, page = open_page()
    hold_until_it_moves(rig, page, "Left")
    if broken == "network":
        page.evaluate("net.stalled = true")
    else:
        rig.port.pulled = True
    state_is(page, "No link")
    expect(page.locator("#z")).to_have_css("opacity", "0.25")
    stopped_mm, orders = rig.comes_to_rest(), rig.orders

    rig.port.pulled = False
    page.evaluate("net.resume()")  # the finger is still down
    state_is(page, "At rest")
    assert rig.comes_to_rest() == stopped_mm
    assert rig.orders == orders


def test_a_cut_goes_on_to_its_limit_with_no_link_and_stop_says_that_it_cannot_help(open_page):
    rig, page = open_page()
    set_up_m10(page, "-15")
    button(page, "Engage").click()
    eventually(lambda: float(rig.status["position_mm"]) < -1)
    rig.port.pulled = True
    state_is(page, "No link to the board")
    page.keyboard.press("Escape")
    expect(page.get_by_role("alert")).to_contain_text("Use the emergency stop")
    assert rig.comes_to_rest() == pytest.approx(-15, abs=0.001)
    rig.port.pulled = False
    state_is(page, "On the limit")
    assert groove_px(page) > 0


def test_a_second_page_watches_and_stops_and_takes_control_only_at_rest(open_page):
    rig, first = open_page()
    _, second = open_page()
    expect(second.get_by_text("Another page has control")).to_be_visible()
    expect(button(second, "Left")).to_be_disabled()
    set_up_m10(first, "-900")
    button(first, "Engage").click()
    state_is(second, "Cutting")
    eventually(lambda: rig.carriage_mm < -1)
    button(second, "Take control").click()
    expect(second.get_by_text("Another page is working the lathe")).to_be_visible()
    button(second, "STOP").click()
    state_is(first, "in the work")
    assert rig.comes_to_rest() > -899
    button(second, "Take control").click()
    expect(button(second, "Left")).to_be_enabled()
    expect(button(first, "Left")).to_be_disabled()


def test_escape_stops_even_while_a_figure_is_being_typed(open_page):
    rig, page = open_page()
    page.get_by_role("tab", name="Position").click()
    type_in(page, "Rapid to Z", "-900")
    page.keyboard.press("Enter")  # which must not move anything
    assert rig.comes_to_rest() == 0
    button(page, "Move to that Z").click()
    state_is(page, "Moving")
    type_in(page, "Call this place", "1")
    page.keyboard.press("Escape")
    assert -899 < rig.comes_to_rest() < 0


def test_a_figure_keeps_its_unit_when_the_units_change(open_page):
    rig, page = open_page()
    page.get_by_role("tab", name="Position").click()
    type_in(page, "Rapid to Z", "-2")
    page.get_by_role("tab", name="More").click()
    button(page, "Inches").click()
    expect(page.locator("#z")).to_have_text("0.0000")
    page.get_by_role("tab", name="Position").click()
    button(page, "Move to that Z").dblclick()
    expect(page.locator("#z")).to_contain_text("−0.078")
    assert rig.orders == ["units in", "goto z -2mm"]


def test_a_name_stays_text_and_only_fitted_parts_show(open_page):
    name = "<img src=x><b>Old</b> & co"
    _, page = open_page(lathe_with(name=name))
    expect(page.locator("#name")).to_have_text(name)
    assert page.locator("header img, header b").count() == 0
    page.get_by_role("tab", name="More").click()
    shown = page.locator("body").inner_text()
    assert not re.search(r"Diameter|Cycle\b|Handwheel|Scale o|Stop switch", shown)


def test_the_simulated_handwheel_and_half_nut_move_the_metal(open_page):
    rig, page = open_page(lathe_with(handwheel__clicks_per_rev=100))
    page.get_by_role("tab", name="More").click()
    type_in(page, "Handwheel click", "0.1")
    button(page, "Handwheel on Z").click()
    expect(page.get_by_text("0.1 mm per click")).to_be_visible()
    button(page, "Turn the handwheel forward").click()
    eventually(lambda: rig.carriage_mm > 0.09)
    wheeled_mm, shown = rig.comes_to_rest(), rig.status["position_mm"]
    button(page, "Wind the carriage left").click()
    expect(page.get_by_text("The half-nut holds the carriage")).to_be_visible()
    button(page, "Half-nut").click()
    expect(page.get_by_text("The half-nut is open")).to_be_visible()
    button(page, "Wind the carriage left").click()
    eventually(lambda: rig.carriage_mm < wheeled_mm - 0.49)
    assert rig.status["position_mm"] == shown


def test_stop_is_in_view_and_every_button_suits_a_thumb_at_any_size(open_page):
    _, page = open_page(lathe_with("two-axis", handwheel__clicks_per_rev=100), has_touch=True)
    for width, height in (390, 844), (800, 480), (800, 1280), (1440, 900):
        page.set_viewport_size({"width": width, "height": height})
        for tab in page.get_by_role("tab").all():
            tab.click()
            page.evaluate("scrollTo(0, 9999)")
            expect(button(page, "STOP")).to_be_in_viewport(ratio=1)
            assert page.evaluate("document.documentElement.scrollWidth") == width
            small = page.evaluate(
                """[...document.querySelectorAll("button, input")]
                .filter((each) => each.offsetWidth)
                .filter((each) => Math.min(each.offsetWidth, each.offsetHeight) < 48)
                .map((each) => each.outerHTML)"""
            )
            assert not small
        boxes = [each.bounding_box() for each in page.locator("#drive button:visible").all()]
        for one, other in itertools.combinations(boxes, 2):
            assert one["x"] + one["width"] <= other["x"] or one["y"] + one["height"] <= other["y"]
