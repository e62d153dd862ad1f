"""Noise on the wires, and a sleeping computer, as the python and the compiled engine meet them."""

import pytest

from els.core1 import layout as f
from els.errors import Refusal
from els.lathe import settings
from els.threads.pitch import parse_feed
from els_sim.engines import choice as engines
from els_sim.signals.trace import ENC_A, ENC_B, ENC_Z, SPIKE_ALARM, SPIKE_ESTOP
from els_text.replies import pairs
from support import lathe_with
from wires import Wires, spike, spikes, spikes_across_edges, turning

pytestmark = pytest.mark.slow

MS = 1_000_000
BOTH = ENC_A | ENC_B


class Board:
    def __init__(self, name, **changes):
        self.wires = Wires()
        self.engine = engines.create(name, lathe_with(**changes), self.wires)
        self.wait(10)

    def wait(self, time_ms):
        """Gives what the board said meanwhile."""
        self.engine.run_until(self.engine.now_ns + time_ms * MS)
        return b"".join(data for _, data in self.engine.take_output()).decode()

    def ask(self, line):
        self.engine.send(line.encode() + b"\n")
        reply = self.wait(8)
        assert reply.startswith("ok"), reply
        return pairs(reply)

    def play(self, rows):
        """Gives the counts that the board made of them, and its faults."""
        before = self.engine.counter()
        self.engine.run_until(self.wires.schedule(self.engine.now_ns, rows))
        self.wait(6)
        return (self.engine.counter() - before) % 2**30, self.ask("status")["faults"]


@pytest.fixture(params=["python", "compiled"])
def name(request):
    return request.param


@pytest.mark.parametrize("wires", [(ENC_A,), (ENC_B,), (BOTH,)], ids=["a", "b", "both"])
def test_4000_spikes_a_second_at_1500_rpm_cost_no_count_and_raise_no_fault(name, wires):
    board, counts = Board(name), 100_000 if name == "python" else 800
    edges = turning(1500, counts)
    assert board.play(edges + spikes(edges[-1][0], wires)) == (counts, "none")
    assert board.play(edges + spikes_across_edges(edges, wires)) == (counts, "none")


@pytest.mark.parametrize("lines", [100, 600, 1012, 1024, 2500, 4050])
@pytest.mark.parametrize("phase_error", [0.3, -0.3])
def test_the_default_counts_exactly_at_4000_rpm_with_30_percent_of_phase_error(
    name, lines, phase_error
):
    board = Board(name, spindle__encoder_ppr=lines)
    assert board.play(turning(4000, 400, lines, phase_error)) == (400, "none")


@pytest.mark.parametrize(("length", "counts"), [("auto", 8), ("0us", 4)])
def test_a_spike_on_a_as_b_changes_loses_four_counts_but_for_the_filter(name, length, counts):
    edges = turning(100, 8)
    rows = edges + spike(edges[1][0] - 500, 1000, ENC_A)
    assert Board(name, spindle__filter=length).play(rows) == (counts, "none")


@pytest.mark.parametrize(("length", "faults"), [("auto", "none"), ("0us", "encoder_glitch")])
def test_100_ns_on_both_lines_is_a_glitch_but_for_the_filter(name, length, faults):
    assert Board(name, spindle__filter=length).play(spike(1000, 100, BOTH)) == (0, faults)


@pytest.mark.parametrize(("length", "latched_at"), [("auto", 2), ("0us", 7)])
def test_the_index_ignores_spikes_between_its_pulses_and_within_one(name, length, latched_at):
    board, edges = Board(name, spindle__filter=length), turning(100, 8)
    first = board.engine.counter()
    rows = edges + spike(edges[1][0] + 5000, edges[4][0] - edges[1][0], ENC_Z)
    board.play(rows + spike(edges[3][0] + 5000, 1000, ENC_Z))
    assert board.engine.words[f.INDEX_COUNT] - first == (2 if length == "auto" else 4)
    board.play(rows + spike(edges[6][0] + 5000, 1000, ENC_Z))
    assert board.engine.words[f.INDEX_COUNT] - first == 8 + latched_at


@pytest.mark.parametrize(("wire", "fault"), [(SPIKE_ESTOP, "estop"), (SPIKE_ALARM, "driver_alarm")])
@pytest.mark.parametrize("alarm", ["low", "high"])
def test_the_encoders_levels_can_invert_the_stop_and_the_alarm(name, alarm, wire, fault):
    board = Board(name, driver__alarm=alarm)
    assert board.play(spike(1000, 3 * MS, wire)) == (0, fault)
    board.ask("clear")


def test_a_change_of_length_keeps_the_groove_and_switching_off_forgets_it(name):
    board = Board(name)
    for line in ("pitch 1.5mm", "pickup", "set spindle.filter 3us"):
        board.ask(line)
    assert board.engine.controller.carriage.helix is not None
    board.ask("set spindle.filter 0us")
    assert board.engine.controller.carriage.helix is None


def test_the_count_is_in_phase_with_the_lines_after_a_restart_or_a_change_of_program(name):
    board = Board(name, spindle__filter="0us")
    assert board.engine.counter() % 4 == 0
    board.play(turning(100, 3))
    board.engine.power_cut()
    board.wait(10)
    assert (board.engine.counter() % 4, board.ask("status")["counts"]) == (3, "0")
    board.play([(1000, BOTH)])  # which the unfiltered counter cannot count
    board.ask("set spindle.filter auto")
    assert board.engine.counter() % 4 == 1


def test_nothing_is_read_or_written_while_the_computer_sleeps(name):
    board = Board(name)
    board.engine.set_usb(True)
    board.engine.send(b"jog 1mm\n")
    board.engine.set_input("estop", True)
    assert board.wait(20) == ""
    board.engine.set_usb(False)
    assert [line.split(":")[0] for line in board.wait(20).splitlines()] == [
        "fault estop",
        "error fault",
    ]


# A count lasts 15 ms / (4 x lines) at 4000 rpm. 70 % of it must hold 648 ns for each 512 of filter.
@pytest.mark.parametrize(
    ("lines", "filter_ns"),
    [(16, 2048), (1012, 2048), (1013, 1536), (1024, 1536), (2000, 1024), (4050, 512), (4051, 0)],
)
def test_auto_is_the_longest_filter_that_the_encoder_allows(lines, filter_ns):
    assert lathe_with(spindle__encoder_ppr=lines).filter_ns == filter_ns


@pytest.mark.parametrize(
    ("typed", "stored", "filter_ns"),
    [("0 us", "0us", 0), ("1 ns", "1ns", 512), ("1024ns", "1024ns", 1024), ("AUTO", "auto", 1536)],
)
def test_a_typed_time_is_rounded_up(typed, stored, filter_ns):
    lathe = lathe_with(spindle__filter=typed)
    assert (lathe.values["spindle.filter"], lathe.filter_ns) == (stored, filter_ns)


@pytest.mark.parametrize(("typed", "remedy"), [("off", "0us for none"), ("2", "needs a unit")])
def test_a_filter_that_is_no_time_is_refused_with_a_remedy(typed, remedy):
    with pytest.raises(Refusal, match=remedy):
        settings.check("spindle.filter", typed)


def test_a_filter_that_is_too_long_lowers_the_top_speed():
    lathe = lathe_with(spindle__filter="50us")  # 98 x 512 ns, so a count must last 98 x 648
    assert lathe.max_spindle_rpm(parse_feed("0.1mm")) == 60 * 10**9 // (98 * 648 * 4096) == 230
