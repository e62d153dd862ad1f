from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio, isqrt
from els_text.exact import fraction

INCH = Fraction(254, 10)
fractions = st.fractions(-(10**6), 10**6, max_denominator=10**6)


def ratio(value):
    return Ratio(value.numerator, value.denominator)


@given(fractions, fractions.filter(bool))
def test_ratio_computes_as_fraction_does(a, b):
    x, y = ratio(a), ratio(b)
    assert [str(v) for v in (x + y, x - y, x * y, x / y)] == [
        str(v) for v in (a + b, a - b, a * b, a / b)
    ]
    assert (x < y, x <= y, x == y, x >= y, x > y) == (a < b, a <= b, a == b, a >= b, a > b)
    assert (x.floor(), x.ceil()) == (a // 1, -(-a // 1))
    assert abs(x.round() - a) <= Fraction(1, 2)
    assert abs(Fraction(x.decimal(3)) - a) <= Fraction(1, 2000)
    assert Fraction(x.exact()) == a


@given(st.integers(0, 10**30))
def test_isqrt_is_the_floor_of_the_root(n):
    assert isqrt(n) ** 2 <= n < (isqrt(n) + 1) ** 2


@pytest.mark.parametrize(
    ("typed", "mm"),
    [
        ("1.5mm", Fraction(3, 2)),
        ("1,5 MM", Fraction(3, 2)),
        ("1.5\u2003mm", Fraction(3, 2)),
        (".5mm", Fraction(1, 2)),
        ("12tpi", INCH / 12),
        ("4 1/2 tpi", INCH * 2 / 9),
        ("4-1/2TPI", INCH * 2 / 9),
        ("4½ tpi", INCH * 2 / 9),
        ("0.05in", INCH / 20),
        ('1/8"', INCH / 8),
        ("125 µm", Fraction(1, 8)),
    ],
)
def test_a_pitch_is_read_exactly_as_people_type_it(typed, mm):
    assert fraction(units.pitch_mm(typed)) == mm
    assert fraction(units.pitch_mm(units.canonical(typed))) == mm


@pytest.mark.parametrize(
    "typed", ["", "mm", "1.5.2mm", "1e3mm", "nan", "1/0mm", "4 3/2tpi", "1 2mm", "--1mm", "٣mm"]
)
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(Refusal):
        units.pitch_mm(typed)


@given(st.text())
def test_any_name_survives_the_console(name):
    escaped = units.escape(name)
    assert not set(escaped) & set(" !=\r\n\x03")
    assert units.unescape(escaped) == name


@pytest.mark.parametrize(
    ("read", "typed"),
    [
        (units.pitch_mm, "8 TPI lh"),
        (units.pitch_mm, "4½"),
        (units.pitch_mm, "\u22121,5 MM"),
        (units.pitch_mm, "1.5.2 MM"),
        (units.length_mm, "5 Light Years"),
        (units.length_mm, "1¼"),
        (units.length_mm, "1/0 In"),
        (units.time_ns, "2 µ Sec"),
        (units.canonical, "0.1234567890123 MM"),
    ],
)
def test_a_refusal_quotes_what_was_typed(read, typed):
    with pytest.raises(Refusal) as caught:
        read(typed)
    assert typed in caught.value.sentence
