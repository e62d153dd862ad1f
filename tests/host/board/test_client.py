import threading

import pytest

from benchtop import Bench
from els_host.board.client import AtRepl, BoardBusy, Client, NoAnswer
from support import els, lathe_with, refused

CUT = ("pitch 1.5mm", "@spindle 300", "engage", "@wait 500ms")


@pytest.fixture
def bench(monkeypatch):
    return Bench(monkeypatch)


class Talker:
    """A port that answers each line by a rule."""

    in_waiting = 0

    def __init__(self, answer):
        self._answer, self._output = answer, b""

    def write(self, data):
        self._output += b"".join(map(self._answer, data.replace(b"\b", b"").splitlines()))

    def read(self, size):
        data, self._output = self._output, b""
        return data


@pytest.mark.parametrize("left", [b"jog 5mm", b"jog 5mm" + b" " * 300, b"j", b"@turn 5", b"\xff\1"])
def test_connecting_never_completes_a_half_typed_line(bench, left):
    bench.port.write(left)
    bench.port.board.step()
    status = bench.do("@wait 1s", "status")
    assert (status["steps"], status["counts"], bench.carriage_mm) == ("0", "0", 0)


def test_connecting_leaves_a_cut_running_and_sends_no_stop_byte(bench):
    bench.do(*CUT)
    assert els("status", "--json").json["state"] == "following"
    assert not set(bench.typed) & set(b"!\x03")


def test_mpremote_is_let_in_straight_after_a_command(bench):
    els("status")
    bench.engine.send(b"\r\x03")
    terminal = bench.engine.controller.terminal
    terminal.receive(bench.engine.now_us(), at_rest=True)
    assert terminal.wants_repl


def test_a_backlog_of_old_replies_is_not_taken_for_new_ones(bench):
    bench.engine.terminal_reads = False
    bench.port.write(b"status\n" * 150)
    bench.port.board.step()
    bench.port.board.wait(10**9)
    bench.engine.terminal_reads = True
    assert els("send", "get board").out == "ok board=pico\n"


def test_a_reply_is_awaited_for_as_long_as_the_board_is_seating_the_screw(monkeypatch):
    slack = lathe_with("mx210", scale__resolution="5um", leadscrew__backlash="3mm")
    port, heard = Bench(monkeypatch, slack).port, []
    client = Client(port, on_line=heard.append, timeout_s=1.2)
    client.ask("@half-nut open")
    began_s = port.now_s()
    assert client.send("jog 1mm").startswith("error half_nut_open")
    assert port.now_s() - began_s > 2.4 and "event seating" in heard


@pytest.mark.parametrize("line", ["angle zero", "help engage", "wheel off", "run left", "units in"])
def test_an_unquoted_line_is_not_sent_as_two(bench, line):
    assert f'like "{line}"' in refused("send", *line.split())
    assert bench.typed == b""


def test_commands_that_may_take_a_word_may_still_stand_alone(bench):
    assert els("send", "zero", "angle", "help", "status", "zero", "release").status == 0


def test_a_micropython_prompt_is_recognised():
    def repl(line):
        error = b"Traceback (most recent call last):\r\nNameError: name '%s' isn't defined\r\n"
        return line + b"\r\n" + (error % line if line else b"") + b">>> "

    with pytest.raises(AtRepl, match="els flash"):
        Client(Talker(repl))


@pytest.mark.parametrize("answer", [lambda line: line + b"\n", lambda line: b"\xfe\x00" * 50])
def test_another_device_is_not_taken_for_a_board(answer):
    with pytest.raises(NoAnswer, match="is not leadscrew"):
        Client(Talker(answer), timeout_s=0.02)


def test_a_flooded_board_is_not_taken_for_one_that_may_be_flashed():
    with pytest.raises(BoardBusy):
        Client(Talker(lambda line: b"error overrun: too fast\r\nerror ov"), timeout_s=0.02)


def test_send_prints_replies_and_what_comes_between_them(bench):
    outcome = els("send", "help", "", "limit left -3mm", *CUT[:3], "@wait until idle")
    kinds = [line.split()[0] for line in outcome.out.splitlines()]
    assert (outcome.status, kinds[0], kinds.count("ok"), kinds[-2]) == (0, "#", 7, "event")


def test_a_refused_limit_is_never_followed_by_engage(bench):
    outcome = els("send", "pitch 1.5mm", "limit left 20mm", "engage")
    assert outcome.status == 1
    assert outcome.out.splitlines()[-1].startswith("error past_limit")
    assert b"engage" not in bench.typed


def test_a_fault_fails_send_and_status(bench):
    assert els("send", "@pin estop on", "version").status == 1
    assert b"version" not in bench.typed
    outcome = els("status")
    assert outcome.status == 1
    assert "fault estop: the emergency stop is open" in outcome.out


@pytest.mark.parametrize("lines", [["engage", "start", "2"], ["status", "zero\nengage"], ["\x03"]])
def test_lines_that_would_do_something_else_are_refused_unsent(bench, lines):
    refused("send", *lines)
    assert bench.typed == b""


def test_what_follows_a_stop_byte_is_not_run(bench):
    bench.do(*CUT)
    els("send", "!jog 5mm")
    assert b"jog" not in bench.typed
    assert bench.do("@wait 1s", "status")["state"] == "idle"


def test_ctrl_c_in_send_stops_the_carriage(bench, monkeypatch):
    def interrupt(self, duration_s):
        raise KeyboardInterrupt

    monkeypatch.setattr(Client, "listen", interrupt)
    assert els("send", *CUT).status == 130
    assert bench.do("@wait 1s", "status")["state"] == "idle"


def test_status_as_json_has_numbers_and_exact_ratios(bench):
    bench.do("pitch 12tpi lh", "limit right 12.7mm", "jog 2.54mm", "@wait until idle")
    status = els("status", "--json").json
    expected = {"position_mm": 2.54, "steps": 3600, "limit_right_mm": 12.7, "limit_left_mm": None}
    expected |= {"steps_per_count": "375/512", "hand": "left", "faults": [], "saved": True}
    assert status.items() >= expected.items()


class SlowWire(Talker):
    """It holds `status` in mid-write until it is let go, and then never answers it."""

    def __init__(self):
        super().__init__(
            lambda line: b"error unknown_command: %s\n" % line if b"hello" in line else b""
        )
        self.events, self.held, self.let_go = [], threading.Event(), threading.Event()

    def write(self, data):
        self.events.append((b"begin", data))
        if data == b"status\n":
            self.held.set()
            self.let_go.wait()
        self.events.append((b"end", data))
        super().write(data)


def test_a_stop_waits_for_a_write_that_is_under_way_but_not_for_its_reply():
    wire = SlowWire()
    client = Client(wire, timeout_s=3600)
    wire.events.clear()
    asking = threading.Thread(target=client.send, args=("status",), daemon=True)
    stopping = threading.Thread(target=client.stop, daemon=True)
    asking.start()
    wire.held.wait()
    stopping.start()
    stopping.join(0.1)  # its chance to barge in
    wire.let_go.set()
    stopping.join(30)
    events, was_still_asking = list(wire.events), asking.is_alive()
    wire._output = b"ok\n"
    assert events == [(edge, data) for data in (b"status\n", b"!") for edge in (b"begin", b"end")]
    assert was_still_asking


@pytest.mark.parametrize("start", ["jog 1mm", "@wait 1s"])
def test_an_endless_line_is_refused_without_holding_the_wire_against_a_stop(bench, start):
    client = Client(bench.port)
    before = len(bench.typed)
    assert client.send(start + " " * 60_000 + "0").startswith("error too_long")
    assert len(bench.typed) - before < 1100
    assert client.status()["steps"] == "0"
