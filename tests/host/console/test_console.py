import contextlib
import threading

import pytest
from prompt_toolkit.application import create_app_session
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from benchtop import Bench, Cable, type_in
from els_host.board.client import Client
from els_host.board.link import Link
from els_host.console import screen
from els_host.console.completion import completions
from support import els, eventually


class Plug(Cable):
    pulled = False

    def write(self, data):
        if self.pulled:
            raise OSError("no such device")
        return self._port.write(data)


@pytest.fixture
def bench(monkeypatch):
    return Bench(monkeypatch)


def test_piped_lines_are_all_answered_but_no_move_follows_a_refusal(bench, monkeypatch):
    type_in(
        monkeypatch, "\ufeffpitch 1mm\r", "# a note", "", "limit left 9mm", "ENGAGE", "get board"
    )
    outcome = els("console")
    replies = [line.split()[1] for line in outcome.out.splitlines()]
    assert replies == ["mode=thread", "past_limit:", "skipped:", "board=pico"]
    assert outcome.status == 1
    assert b"ENGAGE" not in bench.typed


def test_nothing_that_moves_or_loses_the_position_follows_a_refusal(bench, monkeypatch):
    type_in(monkeypatch, "zero 1", "goto 1mm", "run left", "wheel z 0.1mm", "release", "wheel off")
    replies = [line.split()[1] for line in els("console").out.splitlines()]
    assert replies == ["no_unit:", *["skipped:"] * 4, "not_fitted:"]


def test_a_piped_ctrl_c_stops_the_carriage_and_does_not_reach_the_board(bench, monkeypatch):
    type_in(monkeypatch, "pitch 1mm", "engage", "\x03", "status")
    assert "state=idle" in els("console").out.splitlines()[-1]
    assert b"\x03" not in bench.typed


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("PI", {"pitch", "pickup"}),
        ("limit ", {"left", "right", "in", "out", "here", "clear"}),
        ("pitch M10 lh ", {"starts"}),
        ("set motor.m", {"motor.max_rpm"}),
        ("set motor.max_rpm ", set()),
        ("nonsense ", set()),
        ("help r", {"return", "run", "release"}),
        ("help run ", set()),
        ("wheel ", {"z", "x", "off"}),
        ("wheel z ", set()),
        ("run left ", {"rapid"}),
        ("limit left ", {"here", "clear"}),
        ("jog ", {"x"}),
        ("goto 5mm ", set()),
        ("cycle ", {"thread", "turn", "face", "part", "off"}),
        ("cycle off ", set()),
        ("cycle part ", {"diameter", "peck", "clear", "keyway"}),
        ("cycle turn to ", set()),
        ("cycle thread to -9mm inside in", {"infeed"}),
        ("cycle thread infeed ", {"flank", "radial"}),
    ],
)
def test_completion_offers_what_the_firmware_takes(line, words):
    assert set(completions(line)) == words


def test_the_link_survives_a_replug_and_sends_nothing_typed_meanwhile(bench):
    plug, shown = Plug(bench.port), []
    with contextlib.closing(Link(lambda: Client(plug), shown.append)) as link:
        plug.pulled = True
        eventually(lambda: link.status is None)
        link.submit("jog 5mm")
        bench.do("@pin estop on")
        plug.pulled = False
        eventually(lambda: any(line.startswith("fault estop") for line in shown))
        link.submit("get board")
        eventually(lambda: "ok board=pico" in shown)
    assert b"jog" not in bench.typed


@pytest.mark.parametrize("first", ["@wait 30s", "limit left 9mm"])
def test_a_line_typed_ahead_of_a_stop_or_a_refusal_is_dropped(bench, first):
    shown, gate = [], threading.Event()
    plug = Plug(bench.port)
    with contextlib.closing(Link(lambda: Client(plug), shown.append)) as link:
        plug.read = lambda size: bench.port.read(size) if gate.is_set() else b""
        link.submit(first)
        link.submit("jog 5mm")
        if first.startswith("@"):
            link.stop()
        gate.set()
        eventually(lambda: any("'jog 5mm' was not sent" in line for line in shown))
    assert b"jog" not in bench.typed


def test_a_line_that_answers_a_refusal_at_once_is_sent(bench):
    shown = []
    with contextlib.closing(Link(lambda: Client(Plug(bench.port)), shown.append)) as link:
        link.submit("limit left 9mm", lambda refusal: link.submit("get board"))
        eventually(lambda: len(shown) > 1)
    assert shown[1] == "ok board=pico"


@pytest.mark.parametrize("keys", ["jog 5!", "jog 5\x03", "\x1b[200~jog 5!\x1b[201~"])
def test_a_stop_key_needs_no_enter_and_wipes_the_line(bench, monkeypatch, tmp_path, keys):
    monkeypatch.setattr(screen.platformdirs, "user_state_path", lambda *a, **k: tmp_path)
    bench.do("pitch 1mm", "engage")
    with create_pipe_input() as keyboard, create_app_session(keyboard, DummyOutput()):
        keyboard.send_text(keys)

        def finish():
            with contextlib.suppress(AssertionError):
                eventually(lambda: b"!" in bench.typed)
            keyboard.send_text("version\r\x04")

        typist = threading.Thread(target=finish)
        typist.start()
        screen.talk(lambda: Client(Cable(bench.port)), colour=True)
        typist.join()
    assert b"jog" not in bench.typed
    assert bench.do("status")["state"] == "idle"
    assert "+version" in (tmp_path / "console_history").read_text()
