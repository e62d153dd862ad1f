"""A connection that keeps itself up, in a thread of its own, so that the operator never waits."""

import contextlib
import math
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from els.errors import Message, Refusal
from els_host.board.board_status import fault_lines
from els_host.board.client import Client, NoAnswer, Refused
from els_host.outcome import Failure

_LISTEN_S = 0.02
_STATUS_S = 0.2
_RETRY_S = 0.5
_UNANSWERED = "the link broke before the board answered; see what it is doing"

OnReply = Callable[[str | Refusal], None]


@dataclass(frozen=True)
class _QueuedLine:
    text: str
    stops: int  # a line typed before the latest stop is void
    void_at_s: float
    on_reply: OnReply | None


class Link:
    """A line is sent now or never: none waits for a replug, a refusal or a stop to pass.

    `show` is given the board's lines, and our own, which begin with `els:`. `look` gives the
    status, and may put other questions to the client too. Both are called in the link's thread.
    """

    def __init__(
        self,
        connect: Callable[[], Client],
        show: Callable[[str], None],
        look: Callable[[Client], dict[str, str]] = Client.status,
        status_s: float = _STATUS_S,
    ) -> None:
        self._connect, self._show, self._look, self._status_s = connect, show, look, status_s
        self._lines: queue.SimpleQueue[_QueuedLine] = queue.SimpleQueue()
        self._stops = 0
        self._closing = threading.Event()
        self._client: Client | None = None
        self.status: dict[str, str] | None = None  # None while there is no board
        self._attach()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def submit(
        self, line: str, on_reply: OnReply | None = None, within_s: float = math.inf
    ) -> None:
        """`on_reply` is called once, in place of `show`: with an `ok` line, or a refusal."""
        waiting = _QueuedLine(line, self._stops, time.monotonic() + within_s, on_reply)
        if self._client is None:
            self._give_up(waiting, "there is no board, so that line was not sent")
        else:
            self._lines.put(waiting)

    def stop(self) -> bool:
        """False if there was no board to tell."""
        self._stops += 1
        if client := self._client:
            with contextlib.suppress(NoAnswer):
                client.stop()
                return True
        self._show("els: there is no board to stop; use the emergency stop")
        return False

    def close(self) -> None:
        """Lines that were typed ahead, a `stop` perhaps, are sent first."""
        self._closing.set()
        self._thread.join(1)
        if client := self._client:
            self._client = None
            client.close()

    def _attach(self) -> None:
        client = self._connect()
        try:
            self.status = client.status()
        except BaseException:
            client.close()
            raise
        self._drop_waiting_lines("the board was away")
        client.on_line, self._client = self._show, client
        self._show(f"# connected to {client.name}")
        for line in fault_lines(self.status):
            self._show(line)

    def _run(self) -> None:
        while not self._closing.is_set():
            if client := self._client:
                try:
                    self._converse(client)
                except NoAnswer as failure:
                    self._client = self.status = None
                    client.close()
                    if not self._closing.is_set():
                        self._show(f"els: {failure}. A cut carries on. Waiting for the board")
            elif not self._closing.wait(_RETRY_S):
                self._drop_waiting_lines("the board was away")
                with contextlib.suppress(Refusal, Failure):
                    self._attach()

    def _converse(self, client: Client) -> None:
        due_s = 0.0
        while True:
            closing = self._closing.is_set()
            if not self._lines.empty():
                self._send(client, self._lines.get())
                due_s = 0.0
            elif time.monotonic() >= due_s:
                due_s = time.monotonic() + self._status_s
                with contextlib.suppress(Refused):  # a stop cancels any line, ours too
                    self.status = self._look(client)
                if closing:
                    return
            elif closing:
                return
            else:
                client.listen(_LISTEN_S)

    def _send(self, client: Client, line: _QueuedLine) -> None:
        if line.stops != self._stops:
            return self._drop(line, "a stop came after it")
        if time.monotonic() > line.void_at_s:
            return self._drop(line, "the board was slow to answer")
        try:
            reply = client.send(line.text)
            answer: str | Refusal = reply
            if line.stops != self._stops:
                client.stop()  # the first may have overtaken this line
            if line.on_reply and reply.startswith("error"):
                answer = _refusal(Refused(line.text, reply), client.explain())
        except Refusal as refusal:
            reply, answer = f"error {refusal.name}: {refusal.sentence}", refusal
        except NoAnswer:
            if line.on_reply:
                line.on_reply(Refusal("no_answer", _UNANSWERED))
            raise
        # Counted before the refusal is told: a line that answers it was not typed ahead.
        typed_ahead = self._lines.qsize() if reply.startswith("error") else 0
        if line.on_reply:
            line.on_reply(answer)
        else:
            self._show(reply)
        for _ in range(typed_ahead):
            self._drop(self._lines.get(), "the line before it was refused")
        return None

    def _drop_waiting_lines(self, why: str) -> None:
        while not self._lines.empty():
            self._drop(self._lines.get(), why)

    def _drop(self, line: _QueuedLine, why: str) -> None:
        self._give_up(line, f"'{line.text}' was not sent, as {why}")

    def _give_up(self, line: _QueuedLine, sentence: str) -> None:
        if line.on_reply:
            line.on_reply(Refusal("not_sent", sentence))
        else:
            self._show("els: " + sentence)


def _refusal(refused: Refused, message: Message | None) -> Refusal:
    if message is None:
        return Refusal(refused.name, refused.sentence)
    return Refusal(message.number, *message.figures).named(refused.name)
