"""`els ui` on a simulated board whose metal a test can measure, and a browser to work it."""

import asyncio
import contextlib
import os
import shutil
import threading

import pytest
from playwright import sync_api

from els_host.board.client import Client
from els_host.board.sim_port import PacedSimPort
from els_host.ui import server
from els_host.ui.listener import Listener
from els_host.ui.monitor import BoardMonitor
from els_host.ui.router import RequestRouter
from support import eventually, lathe_with

PATIENCE_S = 60
_QUESTIONS = ("status", "status brief", "get", "cycle", "explain", "explain 1", "explain 2")
_QUIET = ("--disable-background-networking", "--disable-component-update", "--disable-sync")


class Tap(PacedSimPort):
    """A board with its own supply: it runs on while its cable is `pulled`."""

    pulled = False

    def __init__(self, lathe):
        super().__init__(lathe)
        self.writes = []

    def write(self, data):
        if self.pulled:
            raise OSError("no such device")
        self.writes.append(data)
        return super().write(data)

    def read(self, size=1):
        if self.pulled:
            raise OSError("no such device")
        return super().read(size)

    def close(self):
        pass


class Rig:
    """The server runs in a thread."""

    def __init__(self, lathe=None, listen=None):
        self.port = Tap(lathe or lathe_with())
        self.listener = Listener(listen)
        self.origin = f"http://127.0.0.1:{self.listener.port}"
        self.address = f"{self.origin}/?token={self.listener.token}"
        self.socket = f"{self.origin}/{self.listener.token}/socket"
        self.monitor, self.errors = None, []

    def __enter__(self):
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True)
        self._thread.start()
        eventually(lambda: self.monitor and self.monitor.snapshot)
        return self

    def __exit__(self, *_):
        self._loop.call_soon_threadsafe(self._ended.set)
        self._thread.join()
        PacedSimPort.close(self.port)
        assert not self.errors

    async def _serve(self):
        self._loop, self._ended = asyncio.get_running_loop(), asyncio.Event()
        self._loop.set_exception_handler(lambda loop, error: self.errors.append(error))
        monitor = BoardMonitor(lambda: Client(self.port, "bench"))
        async with server.serving(self.listener, RequestRouter(monitor)):
            self.monitor = monitor
            await self._ended.wait()
        await monitor.close()

    @property
    def status(self):
        return self.monitor.snapshot.status

    @property
    def orders(self):
        """All that reached the board, but for questions."""
        lines = [data.decode().strip() for data in list(self.port.writes)]
        return [line for line in lines if line not in _QUESTIONS and "hello" not in line]

    def send(self, line):
        """With none of the page's guards. Gives the reply, or a refusal."""
        replies = []
        self._loop.call_soon_threadsafe(self.monitor.send, line, replies.append, PATIENCE_S)
        return eventually(lambda: replies)[0]

    def at_the_lathe(self, action):
        """Gives what `action` makes of the simulated board, between two of its ticks."""
        found = []
        self.port.board.reach_in(lambda board: found.append(action(board)))
        return eventually(lambda: found)[0]

    @property
    def carriage_mm(self):
        return self.at_the_lathe(lambda board: board.carriage.carriage_mm)

    @property
    def cross_slide_mm(self):
        return self.at_the_lathe(lambda board: board.cross_slide.carriage_mm)

    def let_pass(self, duration_s):
        """By the simulator's clock, which a busy computer slows."""
        until_s = self.port.now_s() + duration_s
        eventually(lambda: self.port.now_s() >= until_s)

    def comes_to_rest(self):
        """Where the carriage stands, once it has stood for longer than a jog takes to lapse."""

        def is_still():
            before_mm = self.carriage_mm
            self.let_pass(0.4)
            return self.carriage_mm == before_mm

        eventually(is_still)
        return self.carriage_mm


@contextlib.contextmanager
def chromium():
    """The one on the PATH, or else Playwright's own."""
    with sync_api.sync_playwright() as playwright:
        found = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
        found.append(playwright.chromium.executable_path)
        path = next((each for each in found if each and os.path.exists(each)), None)
        if path is None:
            pytest.skip("there is no Chromium; install it, or run playwright install chromium")
        sync_api.expect.set_options(timeout=PATIENCE_S * 1000)
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)
