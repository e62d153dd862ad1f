"""Level 4: what only the whole board can show. A boot is slow, so the tests share one."""

import multiprocessing
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from els_build import contents
from els_sim.signals.trace import ENC_A, ENC_B, Changes
from emulated import MS, Rig, micropython
from support import lathe_with

pytestmark = pytest.mark.board

STEPS_PER_MM = 3000 / (Fraction("25.4") / 12)
# The firmware is as shipped, but that this main.py makes two commands break core 0.
MAIN = b"""
import time
from els import boot
from els.console import commands
commands.do_explain = lambda els, rest: time.sleep(60) if rest == "hang" else 1 // 0
boot.run()
"""


@pytest.fixture(scope="module")
def booted():
    lathe = lathe_with(spindle__encoder_ppr=256, spindle__index="true")
    files = contents.firmware_files() | contents.lathe_files(lathe) | {contents.MAIN: MAIN}
    return Rig(lathe, micropython().with_files(files))


@pytest.fixture
def board(booted):
    """Idle at position 0, with a pitch of 1.5 mm and the spindle at rest."""
    booted.spindle.run_at(0)
    booted.tamper = lambda edges: edges
    booted.wait(10)
    booted.unread = ""
    for line in ("clear", "limit clear", "zero", "pitch 1.5mm"):
        booted.ask(line)
    booted.step_times_ns.clear()
    yield booted
    booted.engine.send(b"!")
    booted.wait(50)


def cut(board, rpm=200):
    """Until the carriage is on the helix at full speed."""
    board.ask("engage")
    board.spindle.run_at(rpm, 0.05)
    while not board.drives("locked") or len(board.step_times_ns) < 300:
        board.wait(10)
        assert "fault" not in board.unread


def steps_end(board, within_ms):
    """With the spindle running on. Gives the last step's period over the usual one."""
    board.wait(within_ms)
    steps = len(board.step_times_ns)
    board.wait(30)
    assert len(board.step_times_ns) == steps
    board.spindle.run_at(0)
    periods = np.diff(board.step_times_ns)
    return periods[-1] / np.median(periods)


def watchdog_is_armed(board):
    return bool(board.chip.mcu.read_uint32(0x40058000) & 1 << 30)


def busy_channels(board):
    """By each one's BUSY bit, where the data sheet has it."""
    controls = (board.chip.mcu.read_uint32(0x50000010 + 0x40 * number) for number in range(12))
    return [number for number, control in enumerate(controls) if control & 1 << 24]


def leave_running(board, channel):
    """As any earlier program might have: enabled, and waiting for a word from the UART."""
    write, registers = board.chip.mcu.write_uint32, 0x50000000 + 0x40 * channel
    write(registers + 8, 1000)
    write(registers + 12, 21 << 15 | channel << 11 | 1)


def test_a_whitworth_thread_is_found_by_name(board):
    reply = board.ask("pitch 1 3/8 BSW")  # 6 TPI, on a screw of 12
    assert (reply["lead_mm"], reply["ratio"]) == ("4.233333", "2")


def test_the_board_knows_which_pin_maps_there_are(board):
    board.engine.send(b"set board uno\n")
    board.expect("error bad_value: there is no board uno; use one of pico, rp2040-zero, xiao")
    assert board.ask("stage board xiao") == {"staged": "1"}
    board.ask("stage drop")


def test_pulses_are_as_long_as_the_driver_needs_and_a_jog_ends_on_its_step(board):
    board.ask("jog 0.1mm")
    board.chip.run_until(board.chip.time_ns + 20 * MS)
    step = [edge for edge in board.chip.edges() if edge.gpio == board.pins["step"]]
    widths_ns = {fall.time_ns - rise.time_ns for rise, fall in pairwise(step) if rise.level}
    assert widths_ns == {2504}  # 2.5 µs, up to the next cycle
    board.wait(50)
    assert board.ask("status")["steps"] == str(round(STEPS_PER_MM / 10))


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded")
@pytest.mark.parametrize("motion", ["thread", "jog"])
def test_skipping_idle_time_moves_no_edge_by_a_single_cycle(board, motion):
    def pins(every_cycle):
        board.engine.run_until(board.engine.now_ns + 3 * MS, every_cycle=every_cycle)
        changes = board.engine.take_pins()
        return changes.time_ns.tolist(), changes.levels.tolist()

    if motion == "thread":
        cut(board)
    else:
        board.ask("jog 5mm")
        board.wait(15)
    context = multiprocessing.get_context("fork")  # the cheap way to have the same board twice
    answer = context.SimpleQueue()
    twin = context.Process(target=lambda: answer.put(pins(every_cycle=True)))
    twin.start()
    skipped = pins(every_cycle=False)
    twin.join()
    assert twin.exitcode == 0
    assert len(skipped[0]) > 30
    assert skipped == answer.get()


def test_both_lines_changing_at_once_is_a_fault(board):
    def short_b_to_a(edges):
        return Changes(edges.time_ns, np.where(edges.levels & ENC_A, ENC_A | ENC_B, 0))

    board.tamper = short_b_to_a
    board.spindle.run_at(20)
    board.expect("fault encoder_glitch")
    board.tamper = lambda edges: edges
    board.wait(10)


def test_the_index_pulse_shows_up_lost_counts(board):
    def lose_eight_counts(edges):
        board.tamper = lambda edges: edges
        return Changes(edges.time_ns[8:], edges.levels[8:])

    board.spindle.run_at(600)
    board.wait(250)
    assert "fault" not in board.unread
    board.tamper = lose_eight_counts
    board.expect("fault encoder_index: the index pulse came 8 counts from its place", 250)


def test_a_terminal_that_stops_reading_cannot_keep_the_carriage_from_its_limit(board):
    board.ask("limit left -1mm")
    cut(board)
    board.chip.terminal.stop_reading()
    board.engine.send(b"status\n" * 5)
    board.wait(700)
    assert "at_limit" not in board.unread
    assert len(board.step_times_ns) == int(STEPS_PER_MM)
    board.chip.terminal.resume_reading()
    board.expect("event at_limit")
    board.wait(150)
    board.unread = ""
    assert board.ask("status")["faults"] == "none"


@pytest.mark.parametrize(
    ("line", "fault"), [("explain", "core0_crash"), ("explain hang", "core0_hang")]
)
def test_when_core_0_fails_the_carriage_brakes_and_the_restart_says_why(board, line, fault):
    cut(board)
    board.engine.send(line.encode() + b"\n")
    assert steps_end(board, within_ms=560) > 2
    assert ("ZeroDivisionError: divide by zero\r\n" in board.unread) == (line == "explain")
    board.expect("event ready", within_ms=4500)
    board.expect(f"fault {fault}")
    assert board.ask("status")["state"] == "fault"


def test_when_core_1_hangs_the_steps_end_and_the_restart_says_why(board):
    cut(board)
    restarts = board.chip.restarts
    core = board.chip.cores[1]
    core.held = core.cpu.waiting = True
    steps_end(board, within_ms=1)
    board.expect("fault core1_hang")
    assert board.chip.restarts == restarts + 1


def test_settings_and_pitch_survive_a_power_cut_and_engagement_does_not(board):
    for line in ("set motor.max_rpm 1900", "save", "set motor.start_rpm 50", "pitch 20tpi"):
        board.ask(line)
    cut(board)
    board.spindle.run_at(0)
    board.engine.set_usb(True)  # it needs no computer to start
    board.engine.power_cut()
    board.engine.set_usb(False)
    board.expect("event ready")
    status, settings = board.ask("status"), board.ask("get")
    assert (status["state"], status["lead_mm"]) == ("idle", "1.27")
    assert (settings["motor.max_rpm"], settings["motor.start_rpm"]) == ("1900", "60")


def test_ctrl_c_stops_first_and_yields_the_repl_only_at_rest(board):
    cut(board)
    board.engine.send(b"\x03")
    assert steps_end(board, within_ms=40) > 2
    assert ">>>" not in board.unread
    assert board.drives("enable") == 1
    assert watchdog_is_armed(board)

    board.engine.send(b"\x03")
    board.expect(">>> ")
    assert [board.drives(signal) for signal in ("enable", "step", "locked")] == [0, 0, 0]
    assert not watchdog_is_armed(board)

    for channel in range(12):
        leave_running(board, channel)
    assert len(busy_channels(board)) == 12
    board.engine.send(b"\x04")
    board.expect("event ready")
    assert busy_channels(board) == [0, 2]  # the count's, and the index pulse's
    assert board.ask("status")["counts"] == "0"
    steps = len(board.step_times_ns)
    board.ask("engage")
    board.spindle.turn_by_hand(0.125, 0.2)
    board.wait(220)
    assert len(board.step_times_ns) - steps == round(STEPS_PER_MM * Fraction("1.5") / 8)


def test_a_handwheel_that_is_unfitted_leaves_no_dma_to_write_into_the_next_heap(board):
    board.ask("set handwheel.clicks_per_rev 100")  # unsaved, so a soft reset unfits it
    assert busy_channels(board) == [0, 2, 4]
    board.engine.send(b"\x03")
    board.expect(">>> ")
    assert busy_channels(board) == []
    board.engine.send(b"\x04")
    board.expect("event ready")
    assert busy_channels(board) == [0, 2]
