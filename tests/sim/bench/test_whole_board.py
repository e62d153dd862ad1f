"""Level 4 against level 3, and `els bench --board`."""

import ast
import functools

import pytest

from els_build import resources
from els_sim.bench import figures, whole_board
from els_sim.emulator.chip import Chip
from els_sim.engines.compiled import assembler
from emulated import micropython, read_until
from support import els

pytestmark = pytest.mark.board

PROGRAMS = ("counter", "filtered_counter", "index_pulse", "filtered_index_pulse", "pulse_timer")


def test_our_assembler_gives_micropythons_words():
    main = (
        f"import pio\nprint([(list(p[0]), p[-5], p[-4]) for p in (pio.{', pio.'.join(PROGRAMS)})])"
    )
    source = (resources.FIRMWARE_PACKAGE / "board" / "pio.py").read_bytes()
    chip = Chip(micropython().with_files({"pio.py": source, "main.py": _after_usb(main)}))
    theirs = ast.literal_eval(read_until(chip, ")]\r\n").splitlines()[0])
    ours = [getattr(assembler.firmware_programs(), name) for name in PROGRAMS]
    assert theirs == [(p.words, p.exec_control(0), p.shift_control) for p in ours]


def _after_usb(program):
    return f"import time\ntime.sleep_ms(300)\n{program}".encode()


@pytest.mark.lengthy
def test_a_busy_core_0_leaves_the_latency_as_the_rig_measures_it(monkeypatch):
    micropython()
    monkeypatch.setattr(whole_board, "measure", functools.partial(whole_board.measure, 24, 1))
    found, rig = els("bench", "--board", "--json").json, figures.latency(runs=2)
    least_us = found["busy_latency_us"] - found["busy_jitter_us"]
    assert least_us * 1000 == pytest.approx(rig.least_ns, abs=50)
    assert found["busy_latency_us"] * 1000 == pytest.approx(rig.worst_ns, abs=800)
    assert 0 < found["stop_ms"] < 50
    assert 0 < found["ready_ms"] < 3000
    assert found["ready_ms"] < found["fitted_ready_ms"] < 3000
    assert 80 * 1024 < found["free_heap_bytes"] < 264 * 1024
    assert 58_000 < found["cycle_heap_bytes"] < found["free_heap_bytes"] - 10_000
    assert 8_192 < found["largest_free_bytes"] < found["free_heap_bytes"]
    assert 32 * 1024 <= found["least_free_heap_bytes"] < found["free_heap_bytes"] - 10_000
    # That is at 1260 names, and each ASCII sign that is typed may become one.
    assert 500 < found["most_names"] < 1260 - 95
