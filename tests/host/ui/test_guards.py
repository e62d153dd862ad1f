"""What the server turns away, and that nothing then reaches the board."""

import asyncio
import contextlib
import json
import os
import signal
import socket
import threading
import time
import urllib.parse
import urllib.request

import aiohttp
import pytest

from els_host.ui import jog, monitor, pages
from els_host.ui.listener import Listener
from screen import PATIENCE_S, Rig
from support import eventually, lathe_with, refused, started

MOVE = {"do": "line", "line": "goto -5mm"}


@pytest.fixture(autouse=True)
def patient(patient_server, monkeypatch):
    monkeypatch.setattr(jog, "LAPSE_S", PATIENCE_S)


@pytest.fixture
def rig():
    with Rig() as serving:
        yield serving


class Tab:
    """A page, without a browser."""

    def __init__(self, loop, socket):
        self._run, self._socket, self._id = loop.run_until_complete, socket, 0
        self.state = self.next("state")

    def next(self, kind):
        while (message := self._run(self._socket.receive_json(timeout=PATIENCE_S)))["kind"] != kind:
            self.state = message if message["kind"] == "state" else getattr(self, "state", None)
        return message

    def send(self, text):
        sending = self._socket.send_str if isinstance(text, str) else self._socket.send_bytes
        with contextlib.suppress(ConnectionError):
            self._run(sending(text))

    def tell(self, message):
        self.send(json.dumps({"seen": self.state["at"]} | message))

    def ask(self, message):
        self._id += 1
        self.tell({"id": self._id} | message)
        return self.next("answer")

    def do(self, *lines):
        for line in lines:
            assert "error" not in self.ask({"do": "line", "line": line})

    def sees(self, condition):
        while not condition(self.state):
            self.state = self.next("state")

    def close_code(self):
        while (frame := self._run(self._socket.receive(PATIENCE_S))).type == aiohttp.WSMsgType.TEXT:
            pass
        return frame.data

    def close(self):
        self._run(self._socket.close())


class Web:
    def __init__(self):
        async def session():
            return aiohttp.ClientSession()

        self._loop = asyncio.new_event_loop()
        self._session = self._loop.run_until_complete(session())
        self._tabs = []

    def get(self, address, **headers):
        async def getting():
            async with self._session.get(address, headers=headers) as response:
                return response.status

        return self._loop.run_until_complete(getting())

    def open(self, rig, address=None, **headers):
        headers = {key: text for key, text in ({"Origin": rig.origin} | headers).items() if text}

        async def opening():
            return await self._session.ws_connect(address or rig.socket, headers=headers)

        self._tabs.append(Tab(self._loop, self._loop.run_until_complete(opening())))
        return self._tabs[-1]

    def close(self):
        self._loop.run_until_complete(self._session.close())
        self._loop.close()


@pytest.fixture
def web():
    with contextlib.closing(Web()) as opened:
        yield opened


def test_a_page_with_the_token_can_move_the_carriage(rig, web):
    assert web.get(rig.address) == web.get(f"{rig.origin}/{rig.listener.token}/main.js") == 200
    assert "error" not in web.open(rig).ask(MOVE)
    assert rig.comes_to_rest() == pytest.approx(-5, abs=0.001)


def test_every_request_needs_the_token(rig, web):
    wrong = rig.listener.token[:-1] + "g"
    for path in ("/", "/?token=", f"/?token={wrong}", "/?token=é", "/main.js", f"/{wrong}/main.js"):
        assert web.get(rig.origin + path) == 403
    for path in ("/socket", f"/{wrong}/socket", "//socket"):
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            web.open(rig, rig.origin + path)
    assert web.get(f"{rig.origin}/{rig.listener.token}/..%2Fserver.py") == 404
    assert rig.orders == []


@pytest.mark.parametrize("listen", [None, "localhost:0"])
def test_a_wrong_host_or_origin_is_refused_even_with_the_token(web, listen):
    with Rig(listen=listen) as rig:
        port = rig.listener.port
        for headers in (
            {"Origin": "http://shop.example"},
            {"Origin": "null"},
            {"Origin": f"http://127.0.0.1:{port + 1}"},
            {"Host": f"shop.example:{port}", "Origin": f"http://shop.example:{port}"},
            {"Host": f"127.0.0.1.shop.example:{port}"},
            {"Host": "127.0.0.1", "Origin": "http://127.0.0.1"},
        ):
            assert web.get(rig.address, **headers) == 403
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                web.open(rig, **headers)
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            web.open(rig, Origin=None)
        assert web.get(rig.address, Host=f"localhost:{port}") == 200
        assert rig.orders == []


def test_a_message_of_over_a_kilobyte_closes_the_page(rig, web):
    def padded(tab, message, size):
        return json.dumps(message | {"seen": tab.state["at"], "id": 1}).ljust(size)

    tab = web.open(rig)
    tab.send(padded(tab, {"do": "take"}, 1024))
    assert "error" not in tab.next("answer")
    tab.send(padded(tab, MOVE, 1025))
    assert tab.close_code() == aiohttp.WSCloseCode.MESSAGE_TOO_BIG
    assert (rig.comes_to_rest(), rig.orders) == (0, [])


@pytest.mark.parametrize("text", ["goto -5mm", "[]", "[" * 1000, b"{}"])
def test_what_is_no_json_object_closes_the_page(rig, web, text):
    tab = web.open(rig)
    tab.send(text)
    assert tab.close_code() == aiohttp.WSCloseCode.UNSUPPORTED_DATA


def test_a_flood_closes_the_page_but_its_last_stop_is_heeded(rig, web, monkeypatch):
    monkeypatch.setattr(pages, "MESSAGES_PER_S", 0)
    for last, orders in (MOVE, []), ({"do": "stop"}, ["!"]):
        tab = web.open(rig)
        for _ in range(100):
            tab.tell({"do": "let_go"})
        tab.tell(last)
        assert tab.close_code() == aiohttp.WSCloseCode.POLICY_VIOLATION
        assert rig.orders == orders


def test_only_so_many_pages_may_be_open(rig, web):
    for _ in range(16):
        web.open(rig)
    with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
        web.open(rig)


def test_a_line_is_dropped_if_the_board_is_slow_to_come_to_it(rig, web, monkeypatch):
    tab, is_deaf, read = web.open(rig), threading.Event(), rig.port.read
    monkeypatch.setattr(rig.port, "read", lambda size: is_deaf.set() or time.sleep(0.01) or b"")
    is_deaf.wait()
    rig.let_pass(0.2)  # by when it awaits a status
    replies = []
    rig.monitor.send("goto -5mm", replies.append, within_s=0.01)
    time.sleep(0.05)
    monkeypatch.setattr(rig.port, "read", read)
    assert eventually(lambda: replies)[0].name == "not_sent"
    assert rig.orders == []
    monkeypatch.setattr(monitor, "STALE_S", 0)
    assert tab.ask(MOVE)["error"] == "no_board"


@pytest.mark.parametrize("is_cutting", [False, True])
def test_a_move_that_lies_in_the_cable_is_cancelled_unless_that_would_end_a_cut(
    web, monkeypatch, is_cutting
):
    with Rig(lathe_with("two-axis")) as rig:
        tab, cable, write = web.open(rig), [], rig.port.write
        tab.do("diameter 9mm", "feed 9mm/min", *["engage"] * is_cutting)
        tab.sees(lambda state: (state["status"]["engaged"] == "true") == is_cutting)
        monkeypatch.setattr(monitor, "_RECALL_S", 0.05)
        monkeypatch.setattr(
            rig.port,
            "write",
            lambda data: (cable.append if cable or b"goto" in data else write)(data),
        )
        tab.tell({"do": "line", "line": "goto x 10mm"})
        eventually(lambda: len(cable) == 2 - is_cutting)
        rig.let_pass(0.2)
        assert b"".join(cable) == b"goto x 10mm\n" + b"!" * (not is_cutting)
        monkeypatch.setattr(rig.port, "write", write)
        write(b"".join(cable))
        rig.let_pass(0.6)
        assert rig.cross_slide_mm == pytest.approx(0.5 * is_cutting, abs=0.001)


@pytest.mark.parametrize("recall_s", [0.05, PATIENCE_S])
def test_a_jog_that_lies_in_the_cable_does_not_run_its_course(rig, web, monkeypatch, recall_s):
    tab, cable, write = web.open(rig), [], rig.port.write
    monkeypatch.setattr(monitor, "_RECALL_S", recall_s)
    monkeypatch.setattr(
        rig.port, "write", lambda data: (cable.append if cable or b"run" in data else write)(data)
    )
    tab.tell({"do": "run", "way": "left", "speed": "rapid", "id": 1})
    eventually(lambda: cable)
    monkeypatch.setattr(jog, "LAPSE_S", 0)
    tab.ask({"do": "take"})  # which ends any press
    eventually(lambda: len(cable) == 1 + (recall_s < 1))
    monkeypatch.setattr(rig.port, "write", write)
    write(b"".join(cable))
    eventually(lambda: "!" in "".join(rig.orders))
    if recall_s < 1:
        assert rig.comes_to_rest() == 0


def test_news_goes_when_the_next_thing_is_done(web):
    with Rig() as rig:
        tab = web.open(rig)
        tab.do("limit left -9mm", "release", "pitch 1mm")
        tab.sees(lambda state: state["status"]["zero"] == "lost")
        assert tab.ask({"do": "line", "line": "engage"})["error"] == "stale_limits"
        rig.send("engage")  # as the panel may
        tab.sees(lambda state: "before the position was lost" in state["news"])
        tab.do("zero")
        assert tab.next("state")["news"] == ""


def test_the_forms_are_kept_within_bounds_and_only_for_the_page_in_control(rig, web):
    tab, other = web.open(rig), web.open(rig)
    draft = {"do": "draft", "field": "turn", "text": "2mm"}
    tab.tell(draft)
    assert tab.ask(draft | {"text": "9" * 500})["error"] == "usage"
    assert other.ask(draft | {"text": "3mm"})["error"] == "watching"
    assert rig.monitor.drafts.texts == {"turn": "2mm"}


def test_the_policy_names_the_socket_for_browsers_whose_self_does_not(rig):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    policy = direct.open(rig.address).headers["Content-Security-Policy"]
    assert f"connect-src 'self' ws://127.0.0.1:{rig.listener.port};" in policy


def test_a_page_sends_only_the_lines_that_it_has_controls_for(rig, web):
    tab = web.open(rig)
    for line in (
        *("set motor.max_rpm 9", "save", "@replay notes.txt", " @spindle 100", "run left", ""),
        *("zero\x03", "zero 1mm!goto 5mm", "zero " + "9" * 200, "zero \ud800", 5, None),
    ):
        assert tab.ask({"do": "line", "line": line})["error"] in ("bad_line", "usage")
    for message in ({"do": "dance"}, {"do": []}, {"do": "run", "way": "left 9", "speed": "slow"}):
        assert tab.ask(message)["error"] == "usage"
    assert tab.ask({"do": "hand", "what": "spindle", "to": 10**9})["error"] == "usage"
    assert rig.orders == []
    assert tab.ask({"do": "line", "line": "zero\ngoto 5mm"})["error"]
    assert rig.comes_to_rest() == 0


def test_a_move_that_was_held_up_or_that_crossed_a_stop_is_not_sent(rig, web):
    tab = web.open(rig)
    seen_ms = tab.state["at"]
    run = {"do": "run", "way": "left", "speed": "slow"}
    for message in MOVE, run:
        assert tab.ask(message | {"seen": seen_ms - 1000 * PATIENCE_S - 1})["error"] == "late"
    rig.let_pass(0.05)
    web.open(rig).ask({"do": "stop"})
    for message in MOVE, run:
        assert tab.ask(message | {"seen": seen_ms})["error"] == "cancelled"
    assert rig.orders == ["!"]


def test_a_watching_page_can_move_nothing_and_inherits_nothing(rig, web):
    first, second = web.open(rig), web.open(rig)
    run = {"do": "run", "way": "left", "speed": "slow"}
    for message in MOVE, run, {"do": "hand", "what": "spindle", "to": 100}:
        assert second.ask(message)["error"] == "watching"
    first.close()
    second.sees(lambda state: state["control"] == "nobody")
    assert second.ask(MOVE)["error"] == "watching"
    assert rig.orders == []


def test_a_page_that_comes_back_on_a_new_connection_keeps_control(rig, web):
    old, new = (web.open(rig, rig.socket + "?page=tablet") for _ in range(2))
    assert new.state["control"] == "yours"
    assert old.ask(MOVE)["error"] == "watching"


def test_a_press_that_a_stop_has_ended_never_runs_again(rig, web):
    tab = web.open(rig)
    run = {"do": "run", "way": "left", "speed": "slow", "id": 77}
    tab.tell(run)
    eventually(lambda: rig.orders)
    tab.ask({"do": "stop"})
    rig.let_pass(0.5)  # the board itself would take a run again by now
    tab.ask({"do": "take"})
    tab.state = tab.next("state")
    tab.tell(run)
    tab.tell({"do": "let_go"})
    tab.ask({"do": "take"})
    rig.let_pass(0.2)
    assert set(rig.orders[1:]) <= {"!", "stop"} and rig.orders[0] == "run left"


def test_letting_go_of_a_jog_never_ends_a_cut(web):
    with Rig(lathe_with("two-axis")) as rig:
        tab = web.open(rig)
        tab.do("feed 30mm/min", "engage")
        tab.sees(lambda state: state["status"]["engaged"] == "true")
        assert tab.ask({"do": "run", "way": "left", "speed": "slow"})["error"] == "engaged"
        tab.tell({"do": "let_go"})
        tab.tell({"do": "run", "way": "in", "speed": "slow", "id": 99})
        tab.tell({"do": "let_go"})
        eventually(lambda: len(rig.orders) == 5)
        rig.let_pass(0.6)
        before_mm = rig.carriage_mm
        # Left to lapse, it would have fed in for 0.3 s at 81 mm/min: 0.4 mm.
        assert -0.2 < rig.cross_slide_mm <= 0
        rig.let_pass(0.1)
        assert rig.carriage_mm < before_mm


@pytest.mark.parametrize(
    ("listen", "remedy"),
    [
        *((text, "HOST:PORT") for text in ("", "8080", ":8080", "127.0.0.1", "127.0.0.1:65536")),
        ("http://127.0.0.1:80", "HOST:PORT"),
        ("a..b:8080", "no address of this computer"),
    ],
)
def test_a_bad_listen_is_refused(listen, remedy):
    assert remedy in refused("ui", "--port", "sim", "--listen", listen)


def test_a_port_in_use_and_a_missing_board_are_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        listen = f"127.0.0.1:{taken.getsockname()[1]}"
        assert "in use" in refused("ui", "--port", "sim", "--listen", listen)
    assert "there is no port" in refused("ui", "--port", "no-such-port")


def test_it_listens_on_loopback_with_a_new_token_each_run():
    with contextlib.closing(Listener()) as one, contextlib.closing(Listener()) as other:
        assert one.socket.getsockname()[0] == "127.0.0.1"
        assert one.token != other.token and len(one.token) >= 32


def test_listening_to_all_takes_the_address_that_was_reached_but_no_strange_name():
    with contextlib.closing(Listener("0.0.0.0:0")) as listener:

        def objection(name):
            return listener.objection(listener.token, f"{name}:{listener.port}", None, "192.0.2.7")

        assert not listener.is_private and "0.0.0.0" not in "".join(listener.addresses())
        assert objection("192.0.2.7") is objection(socket.gethostname() + ".local") is None
        assert objection("192.0.2.8") and objection("shop.example") and objection("0.0.0.0")


@pytest.mark.skipif(os.name == "nt", reason="it sends a signal")
def test_the_command_prints_the_address_first_and_ends_quietly_on_ctrl_c():
    def heed_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with started("ui", "--port", "sim", "--no-browser", preexec_fn=heed_ctrl_c) as process:
        address = process.stdout.readline().strip()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"STOP" in direct.open(address).read()
        with socket.create_connection(("127.0.0.1", urllib.parse.urlsplit(address).port)) as raw:
            raw.sendall(b"\x16\x03\x01 not http\r\n\r\n")  # as from a browser that tries https
            assert b"400" in raw.recv(100)
        process.send_signal(signal.SIGINT)
        assert (process.wait(PATIENCE_S), process.stderr.read()) == (0, "")
