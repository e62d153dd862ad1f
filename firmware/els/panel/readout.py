"""What the panel shows: eight seven-segment digits and eight LEDs."""

from els.exact.ratio import Ratio
from els.exact.units import MM_PER_INCH
from els.motion import faults
from els.motion.axis import Axis
from els.motion.carriage import Carriage
from els.panel.pitches import list_of
from els.tables.faults import ALL, NOTHING, POSITION
from els.tables.messages import PANEL_WORDS

_DIGITS = 8
_POINT = 0x80
_LETTERS = " -0123456789ACEFGHIJLPSUbcdhnortuy"
_SEGMENTS = (  # bit 0 is segment a
    b"\x00\x40\x3f\x06\x5b\x4f\x66\x6d\x7d\x07\x7f\x6f"
    b"\x77\x39\x79\x71\x3d\x76\x30\x1e\x38\x73\x6d\x3e\x7c\x58\x5e\x74\x54\x5c\x50\x78\x1c\x6e"
)

WAITING = "HoLd on"  # while the carriage is made ready for a line

_LOST = {NOTHING: "PoS LoSt", POSITION: "Cut LoSt"}


def refusal(name: str) -> str:
    return PANEL_WORDS.get(name, "rEFUSEd")


def fault(carriage: Carriage, second_page: bool) -> str:
    name = carriage.faults[0]
    word = PANEL_WORDS.get(name, "FAULt")
    kept = faults.survives(name, carriage.axis.has_scale)
    if carriage.axis.power.was_cut:  # whichever fault came first
        across = carriage.cross_slide
        if carriage.position_lost:
            kept = NOTHING
        elif second_page and kept == ALL and across and not across.has_diameter:
            return "dIA LoSt"
    elif name == "following_error" and carriage.position_lost:
        kept = NOTHING
    return _LOST.get(kept, word) if second_page else word


def rpm_and_pitch(carriage: Carriage) -> str:
    rpm, thread = carriage.axis.master.rpm(), carriage.thread
    speed = f"{rpm if -1000 < rpm < 10_000 else min(abs(rpm), 9999):4d}"
    if thread is None:
        return labelled(speed, "---")
    figure = short(list_of(thread).figure(thread))
    return labelled("CLoc" if thread.per_minute_mm else speed, figure)


def short(figure: Ratio) -> str:
    """In four digits."""
    whole = figure.floor()
    text = figure.decimal(max(0, 4 - len(str(whole)))) if whole else figure.decimal(4)
    return text[1:] if not whole and len(text) > 4 else text  # the point lights in the digit before


def fixed(figure: Ratio, places: int) -> str:
    whole, _, part = figure.decimal(places).partition(".")
    return whole + "." + (part + "000")[:places]


def length(length_mm: Ratio, inches: bool) -> str:
    return fixed(length_mm / MM_PER_INCH, 3) if inches else fixed(length_mm, 2)


def labelled(label: str, value: object) -> str:
    """One at the left of the display, and the other at its right."""
    text = str(value)
    return label + " " * (_DIGITS - len(label) - len(text) + text.count(".")) + text


def leds(carriage: Carriage, axis: Axis, inches: bool) -> tuple[bool, ...]:
    if carriage.faults:
        return (True,) * _DIGITS
    state, thread = carriage.state(), carriage.thread
    engaged = carriage.is_cutting()
    return (
        axis.limits.steps(-axis.sense) is not None,
        axis.limits.steps(axis.sense) is not None,
        inches,
        thread is not None and thread.is_feed,
        thread is not None and thread.left_hand,
        state == "at_limit",
        state == "moving" and not engaged,
        engaged,
    )


def draw(cells: bytearray, text: str, lit: tuple[bool, ...]) -> None:
    for digit in range(_DIGITS):
        cells[2 * digit], cells[2 * digit + 1] = 0, lit[digit]
    digit = 0
    for letter in text:
        if letter == ".":
            cells[2 * digit - 2] |= _POINT
        elif digit < _DIGITS:
            cells[2 * digit] = _SEGMENTS[_LETTERS.index(letter)]
            digit += 1
