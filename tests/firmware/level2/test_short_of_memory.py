"""A line that the board has no room for is refused, and costs nothing. On real MicroPython."""

import random
import re

import pytest

from els.tables.commands import COMMANDS
from els_build import boards
from els_text.replies import pairs
from two_axes import two_axis_lathe

pytestmark = pytest.mark.slow

PINS, LATHE = boards.load("pico").pins, two_axis_lathe()


def typed(*lines):
    return [["type", line.encode().hex() + "0a"] for line in lines]


BEFORE = typed("zero 5mm", "diameter 12mm", "pitch 1mm", "limit left -9mm", "pickup")
GREEDY = [
    "cycle thread to -5mm",
    "pitch 1/2-13",
    "set handwheel.clicks_per_rev 100",
    "set leadscrew.pitch Tr20x4",
    "help",
    "run left",
    "jog 1mm",
    "engage",
]


@pytest.mark.parametrize(
    ("free_bytes", "hole_bytes"), [(7000, 7000), (60_000, 1000)], ids=["whole", "in one piece"]
)
@pytest.mark.parametrize("line", GREEDY)
def test_it_is_refused_and_all_is_as_it_was(on_micropython, line, free_bytes, hole_bytes):
    after = typed("status", "get handwheel.clicks_per_rev", "cycle thread to -5mm")
    arguments = (
        PINS,
        LATHE.values,
        BEFORE + typed("status"),
        free_bytes,
        hole_bytes,
        typed(line, "stop"),
        after,
    )
    *_, first, refusal, stop, second, wheel, plan = on_micropython(
        "trials", "said_when_short", *arguments
    ).splitlines()
    assert refusal.startswith("error no_memory: ")
    assert first == second and pairs(first)["helix"] == "set"
    assert (stop, wheel) == ("ok state=idle", "ok handwheel.clicks_per_rev=none")
    assert plan.startswith("ok cycle=thread")


def test_staged_settings_outlast_a_refusal_however_far_the_line_had_got(on_micropython):
    before, apply = typed("stage scale.resolution 5um"), typed("stage apply")
    refusals = 0
    for free_bytes in range(20_000, 100_000, 16_000):
        after = apply + typed("get scale.resolution")
        arguments = PINS, LATHE.values, before, free_bytes, free_bytes, apply, after
        said = on_micropython("trials", "said_when_short", *arguments)
        assert said.splitlines()[-1] == "ok scale.resolution=5um"
        refusals += "no_memory" in said
    assert refusals > 1


def test_a_cycle_goes_on_to_its_end_and_may_be_held(on_micropython):
    running = [*BEFORE, *typed("cycle thread to 1mm passes 1"), ["spin", 20_000, 200], *typed("go")]
    short = [*typed("help", "get", "hold"), ["wait", 1500]]
    after = [*typed("go"), ["wait", 6000]]
    said = on_micropython(
        "trials", "said_when_short", PINS, LATHE.values, running, 9000, 9000, short, after
    )
    assert said.count("error no_memory") == 2 and "fault" not in said
    assert "cause=hold" in said and "event cycle_done" in said


def test_no_letter_that_is_typed_becomes_a_name_for_ever(on_micropython):
    """MicroPython's table of names never shrinks, and there are a million letters."""
    chance, letters = random.Random(0), map(chr, range(0x4E00, 0x9000))
    rests = "1mm|M10x1-6g|1/2-13 UNC|11/4|x 1mm|name a|motor.gearing 1:2|leadscrew.pitch 8tpi"
    rests += "|thread to -5mm taper MT2|left 1mm|z 1mm|start 1|Tr20x8(P4)|2BA|W21.8x1/14"

    def lines():
        for name in COMMANDS:
            for rest in rests.split("|"):
                for at in (0, len(rest), chance.randrange(len(rest))):
                    yield f"{name} {rest[:at]}{next(letters)}{rest[at:]}"

    jobs = [[*BEFORE, *typed(*lines())], typed(*lines())]
    told = on_micropython("trials", "names_after_each", PINS, LATHE.values, jobs)
    first, second = map(int, re.findall(r"n_qstr=(\d+)", "".join(told)))
    assert second - first < 5
