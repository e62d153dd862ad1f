"""The page's server with no page or thread, on a board whose time passes only as it is asked."""

import asyncio
from types import SimpleNamespace
from unittest import mock

from els_host.board.client import Client
from els_host.board.sim_port import SimPort
from els_host.ui import guide, monitor
from els_host.ui.monitor import BoardMonitor
from support import lathe_with


class Watched:
    def __init__(self, lines="", lathe=None):
        self.client = Client(SimPort(lathe or lathe_with()))
        link = SimpleNamespace(status=self.client.status())
        loop = mock.Mock(call_soon_threadsafe=lambda work: work())
        with (
            mock.patch.object(monitor, "Link", lambda *_: link),
            mock.patch.object(asyncio, "get_running_loop", lambda: loop),
        ):
            self.monitor = BoardMonitor(None)
        self.client.on_line = self.monitor._heard
        link.submit = lambda line, on_reply, within_s: on_reply(self.client.send(line))
        self.look()
        self.do(lines)

    def look(self):
        self.client.listen(0.03)
        self.monitor._poller.hear("")  # which goes by the wall clock
        return self.monitor._poll(self.client)

    def send(self, line):
        replies = []
        self.monitor.send(line, replies.append, 1)
        return replies[0]

    def do(self, lines):
        """A line waits for what it began to end, unless it ends in an ampersand."""
        for line in filter(None, map(str.strip, lines.split(";"))):
            reply = self.send(line.removesuffix("&"))
            assert reply.startswith("ok"), (line, reply)
            while self.look()["state"] in ("moving", "following", "waiting"):
                if line.endswith("&") or line.startswith("@"):
                    break
        return self

    @property
    def guide(self):
        return guide.at_work(self.monitor.situation())

    @property
    def next_pass(self):
        return self.monitor.situation().next_pass

    @property
    def sketch(self):
        return self.monitor._sketch
