"""The board's budget for RAM, held with no MicroPython image.

The program by which `els bench --board` measures the heap runs here on the unix port, with the
same .mpy files. Whatever it has grown by since the calibration is taken off the emulated board's
figure. Nothing is smaller with 64-bit words, so that errs on the safe side.

To calibrate, copy the first figures from `els bench --board`, and the second from
`pytest -s` of this file.
"""

import os
import subprocess
from pathlib import Path

import pytest

from els_build import contents
from els_sim.bench import heap

pytestmark = pytest.mark.slow

# Free on the emulated board, with MicroPython 1.25; in use here; and the budget for the former.
HEAP = {"free": (83_344, 224_547, 80 * 1024), "least": (33_536, 296_451, 32 * 1024)}
# At 1260 the table of names doubles. Each ASCII sign that is typed may become one.
NAMES = (1117, 1181, 1260 - 95)

FOLLOWER = "els/core1/follower.mpy"
STAND_INS = """
import sys
from array import array
class Anything:
    def __getattr__(self, name): return self
    def __call__(self, *arguments, **keywords): return self
    def __getitem__(self, key): return 0
    def __setitem__(self, key, value): pass
    def __bool__(self): return False
for name in "machine", "rp2", "_thread", "uctypes", "els.core1.follower":
    sys.modules[name] = Anything()
from els import boot
hardware = boot.hardware
hardware.files = type(hardware.files)("")
hardware.start = hardware.configure = hardware.start_counter = Anything()
hardware.take_glitch = Anything()
hardware.now_us = lambda: 0
class Core:
    def __init__(self):
        self.code, self.file = __import__("els.board.job_core"), open("els/core1/loops.bin", "rb")
    def new_track(self, words):
        return array("i", bytes(4 * words))
hardware.job_core = Core
import main
"""


def left_over(micropython, folder, files):
    """Of each budget."""
    for path, data in files.items():
        Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, path).write_bytes(data)
    output = subprocess.run(
        [micropython, "-X", "heapsize=1M", "-c", STAND_INS],
        cwd=folder,
        env=os.environ | {"MICROPYPATH": ""},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=60,
    ).stdout
    spare = {}
    for what, (free_bytes, used_then_bytes, budget_bytes) in HEAP.items():
        used_bytes = heap.told(output, what)[1] + len(files[FOLLOWER])
        spare[what] = free_bytes - max(0, used_bytes - used_then_bytes) - budget_bytes
        print(what, used_bytes)
    print("names", heap.names(output))
    names, names_then, most_names = NAMES
    return spare | {"names": most_names - names - max(0, heap.names(output) - names_then)}


def test_the_firmware_keeps_within_its_budgets(micropython_binary, tmp_path):
    spare = left_over(micropython_binary, tmp_path, heap.files())
    assert min(spare.values()) >= 0, spare


@pytest.mark.parametrize(
    "weight",
    [
        "DEAD = bytearray(8192)",
        f"DEAD = {'dead weight ' * 683!r}",
        "\n".join(f"def dead{number}(a):\n    return a{' + a' * 100}" for number in range(36)),
    ],
    ids=["a buffer", "a text", "code"],
)
def test_8_kb_of_dead_weight_passes_one(micropython_binary, tmp_path, weight):
    heavier = contents.compile_module("boot.py", contents.sources()["boot.py"] + weight)
    files = heap.files() | {"els/boot.mpy": heavier}
    assert min(left_over(micropython_binary, tmp_path, files).values()) < 0
