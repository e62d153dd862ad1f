"""The simulator can fail, checks 32 bits, and skips nothing that matters."""

import gc
import sys
from array import array
from types import FunctionType, ModuleType

import numpy as np
import pytest

from els.core1 import layout as f
from els.mailbox.page import new_words
from els_sim.engines.python import core1, viper
from els_sim.engines.python.working_page import WorkingPage
from els_sim.simulation import Simulation
from support import lathe_with
from workshop import Shop

CUT = "pitch 1.5mm; engage; @spindle 300 in 300ms; @wait 500ms;"


def test_a_wrong_ratio_is_not_sound():
    shop = Shop("set spindle.encoder_ppr 1023;" + CUT)
    assert shop.result.verdict.max_error_steps > 1
    assert (shop.result.faults, shop.result.ok) == ([], False)


def test_one_dropped_count_is_not_sound():
    shop = Shop(CUT)
    shop.sim.engine.count -= 1
    assert (shop.do("@wait 500ms").result.faults, shop.result.ok) == ([], False)


def test_a_stall_is_not_sound():
    shop = Shop("set motor.acceleration 50000mm/s2; jog 5mm; @wait until idle")
    assert shop.result.verdict.stalled
    assert (shop.result.faults, shop.result.ok) == ([], False)


@pytest.mark.parametrize(
    "line", ["x = s[0] * s[0] >> 20", "s[1] = s[0] << 12", "laps += s[0] << 11"]
)
def test_a_result_beyond_32_bits_is_an_error(line):
    follow = viper.compile_follower(f"def follow(s, laps, timer, sio, pio):\n    {line}\n")
    follow(array("i", [1 << 10, 0]), 1, [], [], [])
    with pytest.raises(OverflowError):
        follow(array("i", [1 << 20, 0]), 1, [], [], [])


@pytest.mark.parametrize(
    ("result", "fits", "overflows"),
    [
        ("s[0] + 1", 2**31 - 2, 2**31 - 1),
        ("1 + s[0]", 2**31 - 2, 2**31 - 1),
        ("s[0] - 1", 1 - 2**31, -(2**31)),
        ("0 - s[0]", 1 - 2**31, -(2**31)),
        ("s[0] + -1", 1 - 2**31, -(2**31)),
        ("s[0] + s[0]", -(2**30), -(2**30) - 1),
        ("s[0] * 2", 2**30 - 1, 2**30),
    ],
)
def test_a_store_to_a_working_page_is_checked_to_the_last_bit(result, fits, overflows):
    follow = viper.compile_follower(f"def follow(s):\n    s[1] = {result}\n")
    follow([fits, 0])
    with pytest.raises(OverflowError):
        follow([overflows, 0])


def test_a_working_page_takes_every_word_and_gives_back_all_but_the_table():
    mailbox = new_words()
    page = WorkingPage(mailbox)
    for at in range(f.PAGE_WORDS):
        mailbox[at] = 1000 + at
        page.load()
        assert page.words == mailbox.tolist()
        if at < f.BRAKE_STEPS:
            page.words[at] = -at
            page.store()
            assert (mailbox[at], page.words) == (-at, mailbox.tolist())
            mailbox[at] = 1000 + at  # as it was at the last load
            page.load()
            assert page.words == mailbox.tolist()


def test_skipping_idle_laps_moves_no_step(monkeypatch):
    script = "pitch 4mm; jog 0.1mm; @wait 40ms; engage; @turn 0.05 in 150ms; @wait 20ms"
    skipping = Shop(script, leadscrew__backlash="0.01mm").pins.step_ns
    wake_us = core1.next_wake_us
    monkeypatch.setattr(core1, "next_wake_us", lambda *state: min(1, wake_us(*state)))
    polling = Shop(script, leadscrew__backlash="0.01mm").pins.step_ns
    assert len(skipping) == len(polling) > 400
    assert np.abs(skipping - polling).max() <= 2000


def held_bytes(root):
    seen, waiting, total = set(), [root], 0
    while waiting:
        thing = waiting.pop()
        if id(thing) not in seen and not isinstance(thing, (type, ModuleType, FunctionType)):
            seen.add(id(thing))
            total += thing.nbytes if isinstance(thing, np.ndarray) else sys.getsizeof(thing)
            waiting += gc.get_referents(thing)
    return total


def test_memory_does_not_grow_with_the_length_of_the_run():
    sim = Simulation(lathe_with())
    sim.send("pitch 1.5mm")
    sim.set_speed(300)
    sim.send("engage")
    held = []
    for _ in range(40):
        sim.wait(300_000_000)
        held.append(held_bytes(sim))
    assert max(held[20:]) < max(held[:20]) + 400_000  # the pins of those 6 s would be 2 MB
