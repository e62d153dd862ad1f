"""Names of threads, by way of the page, `els console` and `els sim`."""

from benchtop import type_in
from els_host.board.client import Client
from els_host.board.sim_port import SimPort
from els_host.ui import picker, words
from spellings import CYRILLIC_M10
from support import els, lathe_with

LATHE = lathe_with("two-axis")


def test_cyrillic_letters_reach_the_board_from_the_console_and_the_simulator(monkeypatch):
    type_in(monkeypatch, f"pitch {CYRILLIC_M10}")
    assert "M10x1.5" in els("console", "--port", "sim").out
    assert "M10x1.5: lead 1.5 mm" in els("sim", CYRILLIC_M10, "--length", "3mm").out


def test_the_picker_shows_the_note_and_no_depth_that_the_cycle_would_refuse():
    assert "needs its series" in picker.look_up("pitch", '1/4"', LATHE, "mm")["sentence"]
    assert ["Pitch", "26 tpi"] in picker.look_up("pitch", "M39x26tpi", LATHE, "mm")["rows"]
    rows = picker.look_up("pitch", "1/2 NPTF", LATHE, "mm")["rows"]
    assert ["Depth, 60°", "the insert's"] in rows


def test_a_refusal_sends_nobody_to_type_what_the_page_has_a_control_for():
    client = Client(SimPort(LATHE))

    def on_the_page(line):
        assert client.send(line).startswith("error")
        return words.told(client.explain())

    said = on_the_page("pitch M8 fine lh starts 2")
    assert said.endswith("type one of those, with the same hand and starts.")
    client.ask("pitch 1/2 NPTF")
    client.ask("diameter 20mm")
    said = on_the_page("cycle thread to -16mm")
    assert "give its Depth, under Options" in said
