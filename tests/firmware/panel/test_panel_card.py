"""The card and the manual keep up with the panel."""

import re
from xml.etree import ElementTree

import pytest

from els.panel import keypad, pages, readout
from els.tables import messages
from els.tables.messages import PANEL_WORDS
from els_sim.lathe.tm1638 import LedAndKey
from support import ROOT

CARD = ElementTree.parse(ROOT / "docs" / "panel-card.svg").getroot()
BACK = ElementTree.parse(ROOT / "docs" / "panel-card-cycles.svg").getroot()
MANUAL = (ROOT / "docs" / "panel.md").read_text(encoding="utf-8")


def on_the_card(kind, card=CARD):
    return [each.text for each in card.iter() if kind in each.get("class", "").split()]


def test_the_card_has_every_key_and_every_page_in_their_order():
    assert on_the_card("key") == list(keypad.NAMES)
    assert on_the_card("page") == list(pages.TITLES)


def test_the_card_and_the_manual_explain_every_word():
    words = {*PANEL_WORDS.values(), *pages.TITLES, readout.WAITING, "SUrE", "LEt Go"}
    assert [word for word in words if f"`{word}`" not in MANUAL] == []
    on_neither = words - {*on_the_card("w"), *on_the_card("w", BACK)}
    assert on_neither == {"no dIAL", "dIAL oFF", "FULL"}  # which explain themselves


def test_the_manual_explains_every_word_of_the_second_card():
    assert [word for word in on_the_card("w", BACK) if word not in " ".join(MANUAL.split())] == []


def test_every_word_on_the_second_card_can_be_read_on_seven_segments():
    panel = LedAndKey()
    panel.lit = True
    for word in on_the_card("w", BACK):
        readout.draw(panel.memory, word, (False,) * 8)
        assert panel.text.rstrip() == word


def test_every_refusal_of_a_cycle_has_a_word():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("firmware/els/cycles/*.py"))
    keys = re.findall(r"Refusal\(\s*m\.(\w+)", source)
    names = {messages.MESSAGES[getattr(messages, key)][0] for key in keys}
    assert "stale_cycle" in names
    assert names <= set(PANEL_WORDS)


@pytest.mark.parametrize(("card", "name"), [(CARD, "panel-card"), (BACK, "panel-card-cycles")])
def test_a_card_fits_both_a4_and_letter_with_a_margin_of_10_mm(card, name):
    width_mm, height_mm = (float(card.get(side).removesuffix("mm")) for side in ("width", "height"))
    assert width_mm + 20 <= 210
    assert height_mm + 20 <= 11 * 25.4
    assert f"({name}.svg)" in MANUAL
