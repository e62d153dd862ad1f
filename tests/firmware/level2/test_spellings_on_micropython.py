"""Names of threads, as UTF-8 bytes at the console of real MicroPython."""

import pytest

from els_build import boards
from els_text.replies import pairs
from spellings import AMBIGUOUS, READ
from support import lathe_with

pytestmark = pytest.mark.slow


def test_each_spelling_is_read_or_refused_as_on_the_host(on_micropython):
    job = [["type", f"pitch {typed}\r\n".encode().hex()] for typed in [*READ, *AMBIGUOUS]]
    log = on_micropython("trials", "record", boards.load("pico").pins, lathe_with().values, job)
    said = bytes.fromhex("".join(entry[2] for entry in log if entry[0] == "wrote")).decode()

    read = [pairs(line) for line in said.splitlines() if line.startswith("ok ")]
    assert [(reply["thread"], reply["hand"]) for reply in read] == [
        (name, hand) for name, _, hand in READ.values()
    ]
    for reply, (_, pitch_mm, _) in zip(read, READ.values(), strict=True):
        assert float(reply["lead_mm"]) == pytest.approx(float(pitch_mm), abs=1e-6)
    refusals = [line for line in said.splitlines() if line.startswith("error ambiguous")]
    for line, readings in zip(refusals, AMBIGUOUS.values(), strict=True):
        assert readings in line
    assert "a 1/4 in screw needs its series" in said
