"""The whole board, with every part fitted and 10 KB less RAM, as MicroPython 1.29 leaves."""

import os
import random
import re

import pytest

from els_build import contents
from emulated import Rig, micropython
from support import lathe_with

pytestmark = [pytest.mark.board, pytest.mark.lengthy]

LATHE = lathe_with(
    "two-axis",
    spindle__encoder_ppr=100,
    panel__type="tm1638",
    handwheel__clicks_per_rev=100,
    scale__resolution="5um",
    stop_switch__active="high",
)
MAIN = b"ballast = bytearray(10 * 1024)\nfrom els.boot import run\nrun()"
LINES = (
    "help; help cycle; get; status; version; measure; zero; units in; units mm; divide 24; save; "
    "set motor.acceleration 190mm/s2; stage leadscrew.pitch 3/4-8 Acme; stage motor.gearing 1:3; "
    "stage cross_slide.pitch Tr10x2; pitch 1/4-20 UNC; pitch 11/4; pitch Tr20x4; pitch М8х1; "
    "wheel z 0.01mm; run left; run out; jog x 0.01mm; stop; go; hold; again; explain; cycle; "
    "cycle off; feed 100mm/min|engage|stop; pitch M20x1|pickup|cycle thread to -5mm taper 1:16|go; "
    "feed 0.2mm|cycle turn to -3mm diameter 19mm taper MT2; cycle face to -1mm diameter 15mm; "
    "feed 0.2mm|cycle part diameter 15mm peck 1mm|go; " + "x" * 199
).split("; ")


@pytest.mark.parametrize("seed", os.environ.get("ELS_SEEDS", "0").split())
def test_random_lines_with_no_pause_between_them_all_find_room(seed):
    files = contents.firmware_files() | contents.lathe_files(LATHE) | {contents.MAIN: MAIN}
    board = Rig(LATHE, micropython().with_files(files))
    chosen = random.Random(int(seed)).sample(LINES, len(LINES))
    lines = ["diameter 20mm", *"|".join(chosen).split("|"), "status"]
    board.unread = ""
    board.engine.send("".join(line + "\n" for line in lines).encode())
    for _ in range(300):
        board.wait(100)
        replies = re.findall(r"(?m)^(?:ok|error).*\n", board.unread)
        if len(replies) == len(lines):
            break
    assert re.findall("no_memory|overrun|Traceback|fault core.*", board.unread) == []
    assert len(replies) == len(lines) and " position=kept " in replies[-1]
