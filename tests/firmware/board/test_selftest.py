"""`els selftest`, on the emulated board."""

import contextlib
import functools
from types import SimpleNamespace

import pytest

from els_build import boards
from els_host.flash.repl import Repl
from els_host.reports import bench_report, selftest_report
from els_sim.bench import figures
from els_sim.bench.trial import Inexact
from els_sim.emulator.chip import Chip
from emulated import Rig, micropython, served
from support import els, lathe_with, refused


@pytest.mark.parametrize("name", boards.names())
def test_the_self_test_keeps_to_gpios_that_reach_no_header(name):
    board = boards.load(name)
    gpios = selftest_report.spare_gpios(board)
    assert len(set(gpios) - set(board.header)) == 4
    assert gpios[1] == gpios[0] + 1


def test_the_simulated_port_is_sent_to_the_bench():
    assert "els bench" in refused("selftest", "--port", "sim")


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        ((b"25024 24944 24942", b""), None),
        ((b"25024 24944 24941", b""), "20 µs behind"),
        ((b"25023 24944 24944", b""), "25023 steps came where 25024 were due"),
        ((b"", b"Traceback:\r\nValueError: fault overspeed\r\n"), "fault overspeed"),
    ],
)
def test_a_rate_holds_only_if_every_step_came_and_in_time(answer, complaint):
    board = selftest_report.RemoteSelfTest(Repl(SimpleNamespace(exec_raw=lambda *_, **__: answer)))
    with pytest.raises(Inexact, match=complaint) if complaint else contextlib.nullcontext():
        board.sustain(100_000, 1)


def test_the_table_marks_a_missed_target(capsys):
    rates = {"max_steps_per_s": 470_000, "max_counts_per_s": 8_000_000}
    bounds = {"max_steps_bound": "a cap", "max_counts_bound": "another"}
    times = {"worst_latency_us": 2.04, "jitter_us": 0.9}
    selftest_report.print_figures(bench_report.judged(rates | bounds | times))
    missed = [line for line in capsys.readouterr().out.splitlines() if "MISSED" in line]
    assert len(missed) == 1 and "2.04" in missed[0]


def run_closely(chip, time_ns, every_cycle=False):
    """The emulator's short cuts do not hold where one PIO machine watches another's pins."""
    watcher = chip.pio.blocks[1].machines[3]
    while chip.time_ns < time_ns:
        Chip.run_until(chip, min(time_ns, chip.time_ns + 20_000), every_cycle=watcher.enabled)


@pytest.fixture(scope="module")
def booted():
    micropython()
    slide = {"cross_slide__pitch": "2mm", "cross_slide__steps_per_rev": 800}
    rig = Rig(lathe_with(driver__invert_enable="true", **slide), None)
    rig.expect("event ready")
    rig.chip.mcu.adc.channel_values[3] = 1950  # a third of a Pico's supply, on GPIO 29
    rig.chip.run_until = functools.partial(run_closely, rig.chip)
    return rig


@pytest.fixture
def board(booted, monkeypatch):
    monkeypatch.setenv("ELS_TIMEOUT", "60")
    # A real board has a quarter of a second at each rate; the emulated one has two ticks.
    for name, value in {"RUN_S": 0.002, "TIMED_COUNTS": 512, "TIMED_RUNS": 1}.items():
        monkeypatch.setattr(selftest_report, name, value)
    return booted


@pytest.mark.board
def test_the_self_test_is_refused_while_the_carriage_can_move_or_settings_are_unsaved(board):
    for lines, cause in [
        (("pitch 1mm", "engage"), "can move"),
        (("stop", "set motor.max_rpm 555"), "els send save"),
    ]:
        for line in lines:
            board.ask(line)
        with served(board.chip) as url:
            assert cause in refused("selftest", "--port", url)
    assert board.ask("get motor.max_rpm") == {"motor.max_rpm": "555"}
    board.ask("save")


@pytest.mark.board
@pytest.mark.lengthy
def test_the_self_test_agrees_with_the_bench_and_moves_no_pin_of_the_lathe(board, monkeypatch):
    def short_search(run, first, cap):
        """One rate that must hold, and for the steps one at which they must fall behind."""
        if cap < 500_000:
            with pytest.raises(Inexact, match=r"behind|were due"):
                run(500_000)
        run(first // 2)
        return figures.Rate(first // 2, "")

    monkeypatch.setattr(figures, "highest_rate", short_search)
    board.chip.edges()
    with served(board.chip) as url:
        outcome = els("selftest", "--port", url, "--json")
    assert (outcome.status, outcome.err) == (1, "")
    edges, off = board.chip.edges(), [(board.pins["enable"], 1), (board.pins["x_enable"], 0)]
    lathes_edges = [(e.gpio, e.level) for e in edges if e.gpio not in (23, 24, 25, 29)]
    assert lathes_edges == off  # the drivers are switched off, until the restart
    assert sum(edge.gpio == 23 for edge in edges) > 2000

    bench, found = figures.latency(runs=2), outcome.json
    assert found["missed"][:2] == ["max_steps_per_s", "max_counts_per_s"]
    assert bench.least_ns < found["worst_latency_us"] * 1000 < bench.worst_ns + 500
    least_us = found["worst_latency_us"] - found["jitter_us"]
    assert least_us * 1000 == pytest.approx(bench.least_ns, abs=100)
    board.expect("event ready.*\n")
    assert (board.drives("enable"), board.drives("x_enable")) == (0, 1)
