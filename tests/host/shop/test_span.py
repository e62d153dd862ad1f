import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from els.errors import Refusal
from els_host.shop.span import InvoluteGear, measure
from support import els, refused

WORKED = "--teeth 12 --module 5 --helix 25 --width 30 --backlash 0.1 --tolerance 0.02"


def span(words):
    return els("span", *words.split(), "--json").json


def printed(figure):
    """Within one unit of the last digit."""
    return pytest.approx(float(figure), abs=10 ** -len(figure.partition(".")[2]))


def test_the_worked_helical_example():
    found = span(WORKED)
    assert found["transverse_pressure_angle_deg"] == printed("21.880232")
    assert (found["span_teeth"], found["span_mm"]) == (2, printed("23.25"))
    assert found["min_width_mm"] == printed("9.83")
    assert (found["span_min_mm"], found["span_max_mm"]) == (printed("23.18"), printed("23.22"))
    table = found["table"]
    assert (table["ideal_teeth"], table["unit_span"]) == (16, printed("4.6523"))
    assert table["span_mm"] == printed("23.26")


@pytest.mark.parametrize(
    ("words", "span_teeth", "figure", "unit_mm"),
    [
        ("--teeth 24 --module 3 --shift 0.4", 4, "32.8266", 1),  # KHK
        (
            "--teeth 103 --module 8 --helix 15.8 --shift -0.02748",
            13,
            "307.943",
            1,
        ),  # ISO/TR 6336-30
        ("--teeth 12 --dp 1", 2, "4.5963", 25.4),  # Machinery's Handbook
        ("--teeth 18 --dp 1", 2, "4.6803", 25.4),
        ("--teeth 19 --dp 1", 3, "7.6464", 25.4),
        ("--teeth 81 --dp 1", 9, "26.2275", 25.4),
    ],
)
def test_published_spans_and_their_teeth(words, span_teeth, figure, unit_mm):
    found = span(words)
    assert (found["span_teeth"], found["span_mm"] / unit_mm) == (span_teeth, printed(figure))


def test_a_transverse_module_and_a_left_hand_helix_give_the_same_gear():
    found = span(f"--teeth 12 --transverse-module {5 / math.cos(math.radians(25)):.9f} --helix -25")
    assert (found["span_mm"], found["min_width_mm"]) == (printed("23.25"), printed("9.83"))


@given(st.integers(20, 200), st.sampled_from([14.5, 15, 20, 25]), st.floats(-0.3, 0.6))
def test_the_span_is_the_distance_between_two_drawn_involutes(teeth, angle_deg, shift):
    found = measure(InvoluteGear(teeth, 2, angle_deg, 0, shift))
    angle, radius = math.radians(angle_deg), found.contact_diameter_mm / 2
    at_contact = math.acos(teeth * math.cos(angle) / radius)
    half_tooth = (math.pi / 2 + 2 * shift * math.tan(angle)) / teeth  # on the reference circle
    half_tooth += (math.tan(angle) - angle) - (math.tan(at_contact) - at_contact)
    half_span = math.pi * (found.span_teeth - 1) / teeth + half_tooth
    assert found.span_mm == pytest.approx(2 * radius * math.sin(half_span))


@given(
    st.integers(3, 10_000),
    st.floats(0, 90),
    st.floats(-90, 90),
    st.floats(-5, 5),
    st.none() | st.floats(0, 100),
)
def test_any_gear_is_refused_or_measured_on_its_teeth(teeth, angle_deg, helix_deg, shift, width_mm):
    try:
        found = measure(InvoluteGear(teeth, 1, angle_deg, helix_deg, shift), None, width_mm)
    except Refusal:
        return
    reference_mm = teeth / math.cos(math.radians(helix_deg))
    assert abs(found.contact_diameter_mm - reference_mm - 2 * shift) <= 2.001
    assert width_mm is None or found.min_width_mm < width_mm


@pytest.mark.parametrize(
    ("readings", "verdict", "status"),
    [
        ("23.17 23.23 23.20", "pass", 0),  # the mean is judged, not each reading
        ("23.19,23.21", "pass", 0),
        ("23,19 0.9134in", "pass", 0),
        ("23.25 23.24", "thick", 1),
        ("23.18", "thin", 1),
    ],
)
def test_the_mean_of_the_readings_is_judged(readings, verdict, status):
    words = ["span", *WORKED.split(), "--readings", *readings.split()]
    outcome = els(*words, "--json")
    assert (outcome.json["verdict"], outcome.status) == (verdict, status)
    assert ("FAIL" if status else "PASS") in els(*words).out


def test_a_diametral_pitch_gear_is_measured_in_inches():
    outcome = els("span", "--teeth", 12, "--dp", 1, "--tolerance", 0.001, "--readings", 4.596)
    assert outcome.status == 0
    assert "W = 4.5963 in" in outcome.out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--teeth 20 --module 2 --span-teeth 6", "beyond the tips at Ø44.00; span 3"),
        ("--teeth 80 --module 2 --span-teeth 2", "below the flanks"),
        ("--teeth 10 --module 2 --shift 1.5 --span-teeth 4", "point"),
        ("--teeth 12 --module 5 --helix 25 --width 9.8", "wider than 9.83 mm"),
        ("--teeth 103 --module 8 --helix 15.8 --width 80", "span 12 instead"),
        ("--teeth 0 --module 2", "--teeth"),
        ("--teeth 20.5 --module 2", "--teeth"),
        ("--teeth 20 --module 0", "above zero"),
        ("--teeth 20 --module nan", "not a number"),
        ("--teeth 20 --module 2 --dp 12", "not allowed with"),
        ("--teeth 20 --module 2 --helix 90", "helix angle"),
        ("--teeth 20 --module 2 --pressure-angle 0", "pressure angle"),
        ("--teeth 20 --module 2 --shift -3", "no flank"),
        ("--teeth 20 --module 2 --width 0", "no width"),
        ("--teeth 20 --module 2 --backlash -1", "--backlash"),
        ("--teeth 20 --module 2 --backlash 100", "leave no span"),
        ("--teeth 20 --module 2 --readings 15.3", "--tolerance"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(words, cause):
    assert cause in refused("span", *words.split())
