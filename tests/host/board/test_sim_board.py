import os
import signal
from collections.abc import Sized

import pytest

from els_host.board.client import Client
from els_host.board.sim_port import SimPort
from support import els, lathe_with, refused, started


def converse(port, *pieces):
    """The lines that come back, when each piece is typed after a pause."""
    output = b""
    for piece in pieces:
        port.write(piece)
        for _ in range(5):
            port.board.step()
        while port.in_waiting:
            output += port.read(port.in_waiting)
    return output.decode().splitlines()


@pytest.fixture
def port():
    port = SimPort(lathe_with())
    converse(port, b"")
    return port


@pytest.mark.parametrize("end", [b"\n", b"\r", b"\r\n"])
def test_lines_and_directives_sent_at_once_are_answered_once_each_in_order(port, end):
    lines = [b"measure", b"@turn 1", b"measure", b"@wait until idle", b"@nod", b"", b"get board"]
    replies = [" ".join(line.split()[:2]) for line in converse(port, end.join(lines) + end)]
    assert replies == [
        *("ok counts=0", "ok", "ok counts=4096", "ok", "error bad_script:", "ok", "ok board=pico")
    ]


def test_an_at_sign_inside_a_line_belongs_to_the_firmware(port):
    assert converse(port, b"set name a@b\n") == ["ok name=a@b"]


def test_a_person_sees_a_directive_as_they_type_and_correct_it(port):
    assert converse(port, b"@", b"wait 1x", b"\x7f", b"s\r") == ["@wait 1x\b \bs", "ok"]


@pytest.mark.parametrize("typed", [b"sta!", b"@spin!", b"@wait 30s\n!"])
def test_a_stop_byte_gets_through_whatever_is_under_way(port, typed):
    converse(port, b"pitch 1mm\n@spindle 300\nengage\n@wait 500ms\n")
    assert "event stop" in converse(port, typed)
    assert port.now_s() < 2
    assert Client(port).status()["state"] == "idle"


def test_a_wait_that_could_never_end_is_an_error(port):
    replies = converse(port, b"pitch 1mm\n@spindle 300\nengage\n@wait until idle\n")
    assert "would never rest" in replies[-1]


def test_each_command_gets_a_fresh_board_of_the_lathe_named():
    assert els("send", "--port", "sim", "set motor.max_rpm 77", "save").status == 0
    outcome = els("send", "--port", "sim", "--lathe", "mx210", "get motor.max_rpm")
    assert outcome.out == "ok motor.max_rpm=900\n"


def test_a_live_board_keeps_no_record_that_could_grow(port):
    client = Client(port)

    def held_after(rounds):
        for _ in range(rounds):
            for line in ("@pin estop on", "@pin estop off", "clear", "@key up", "help", "nonsense"):
                client.send(line)
        owned = [*vars(port.board).items(), *vars(port).items(), *vars(client).items()]
        return [(name, len(value)) for name, value in owned if isinstance(value, Sized)]

    assert held_after(1) == held_after(5)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="no pseudo-terminals here")
@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.slow
def test_a_served_board_outlives_its_clients_and_ends_cleanly(ending, monkeypatch):
    monkeypatch.setenv("ELS_TIMEOUT", "30")
    with started("sim", "--serve", "--lathe", "mx210") as server:
        path = server.stdout.readline().strip()
        assert els("send", "--port", path, "pitch 2mm", "engage", "@turn 0.25").status == 0
        assert els("status", "--port", path, "--json").json["position_mm"] == -0.5
        server.send_signal(ending)
        assert server.wait(30) == 0
        assert "Traceback" not in server.stderr.read()


def test_serving_without_pseudo_terminals_points_to_the_other_way(monkeypatch):
    monkeypatch.delattr(os, "openpty", raising=False)
    assert "--port sim" in refused("sim", "--serve")
