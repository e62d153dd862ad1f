"""Spikes that the board's input filter ignores are no fault of the carriage's."""

from pathlib import Path

import numpy as np
import pytest

from els_host.lathes import lathe_writer
from els_sim import captures
from els_sim.captures.spikes import SpikeFilter
from els_sim.engines.python.input_filter import InputFilter
from els_sim.signals.decode import Quadrature
from els_sim.signals.trace import ENC_A, ENC_B, STEP, Changes
from support import els, lathe_with

CUT = "pitch 1.5mm\n@noise {noise}\nengage\n@spindle 120 in 100ms\n@wait 500ms\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def record(noise):
    Path("cut.els").write_text(CUT.format(noise=noise), encoding="utf-8")
    return els("sim", "--script", "cut.els", "--vcd", "run.vcd", "--json").json


def verify(name="run.vcd", *flags):
    return els("verify", name, "--pitch", "1.5mm", "--json", *flags).json


@pytest.mark.parametrize("line", ["a", "b", "both"])
def test_a_cut_with_spikes_that_the_board_ignored_is_sound(line):
    record("off")
    clean = verify()
    assert record(f"1us every 250us on {line}")["ok"]
    found = verify()
    assert (found["problems"], clean["spikes"]) == ([], 0)
    assert (found["counts_forward"], found["counts_backward"]) == (clean["counts"], 0)
    lines = 2 if line == "both" else 1
    assert found["spikes"] == pytest.approx(lines * found["duration_s"] / 250e-6, rel=0.01)
    assert "spindle.filter of 1.536" in str(found["notes"])


def test_an_analyser_at_one_megahertz_may_stretch_a_spike_past_the_filter():
    assert record("1.4us every 250us on both")["ok"]
    trace = Changes.joined(list(captures.read("run.vcd")))
    samples = trace.levels[trace.time_ns.searchsorted(np.arange(0, 600_000_000, 1000), "right") - 1]
    rows = np.flatnonzero(np.diff(samples, prepend=255))
    lines = (f"{at / 1e6:.6f}," + ",".join(f"{samples[at]:05b}"[::-1]) for at in rows)
    Path("run.csv").write_text("Time [s],enc_a,enc_b,step,dir,locked\n" + "\n".join(lines))
    assert verify("run.csv")["problems"] == []


@pytest.mark.parametrize(("width", "filter_"), [("3us", "auto"), ("1us", "0us")])
def test_a_spike_that_gets_past_the_filter_is_still_a_glitch(width, filter_):
    record(f"{width} every 50ms on both")
    lathe_writer.update(Path("my.toml"), lathe_with(spindle__filter=filter_))
    found = verify("run.vcd", "--lathe", "my.toml")
    assert found["glitches"] and "both encoder lines" in str(found["problems"])


@pytest.mark.parametrize("rows_a_piece", [1, 3, 50, 10_000])
def test_the_count_is_that_of_the_boards_own_filter_however_the_file_is_cut_up(rows_a_piece):
    chance = np.random.default_rng(1)
    edge_ns = np.arange(1, 301, dtype=np.int64) * 20_000
    spike_ns = edge_ns + chance.integers(-3000, 3000, 300)
    ends_ns = spike_ns + chance.integers(100, 1500, 300)
    spiked = chance.choice([ENC_A, ENC_B, ENC_A | ENC_B], 300)
    time_ns = np.concatenate(([0], edge_ns, spike_ns, ends_ns, edge_ns + 9000))
    flips = np.concatenate(([0], [ENC_A, ENC_B] * 150, spiked, spiked, [STEP] * 300))
    order = time_ns.argsort(kind="stable")
    trace = Changes(time_ns[order], np.bitwise_xor.accumulate(flips[order]).astype(np.uint8))
    pieces = (
        Changes(trace.time_ns[at : at + rows_a_piece], trace.levels[at : at + rows_a_piece])
        for at in range(0, len(order), rows_a_piece)
    )
    cleaned, counter, board = (
        Changes.joined(list(SpikeFilter(1536).clean(pieces))),
        Quadrature(),
        InputFilter(),
    )
    counter.decode(cleaned, None)
    board.set_length(1536)
    assert board.feed(trace, 10_000_000).moves.tolist() == [1] * 300
    assert (counter.forward, counter.backward, counter.glitches) == (300, 0, 0)
    assert np.array_equal(cleaned.time_ns, trace.time_ns)
    assert np.array_equal(cleaned.levels & STEP, trace.levels & STEP)


def test_a_capture_may_begin_and_end_within_a_spike():
    time_ns = np.array([0, 700, 20_000, 40_000, 59_500, 60_000], np.int64)
    trace = Changes(time_ns, np.array([3, 0, 1, 3, 0, 0], np.uint8))
    cleaned = Changes.joined(list(SpikeFilter(1536).clean([trace])))
    assert cleaned.levels.tolist() == [0, 0, 1, 3, 3, 3]
