"""The host's end of the console: one line out, one reply back, and whatever comes between."""

import contextlib
import os
import re
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from els.console.terminal import LONGEST_LINE_BYTES
from els.errors import Message, Refusal
from els.exact import units
from els.lathe.figures import Lathe
from els_build.tracebacks import TracebackReader
from els_host.board import ports
from els_host.outcome import Failure
from els_text.replies import explained, is_reply, pairs

TIMEOUT_S = 3.0
AFTERMATH_S = 0.05  # a fault that a line causes shows within this
_LONGEST_REPLY_BYTES = 8192
_LONGEST_WRITE_BYTES = 1024  # more than any line or directive that could be accepted
_GREETING_TRIES = 3
_STILL_WORKING = "event seating"  # said each second while a reply is held
_HELD = ("event cycle_held ", "event job_held ")
_OUR_LINE = re.compile(r"ok \w+=|(error|fault) \w+: |event \w+")
# A line end alone would run whatever someone left half typed, and a stop byte would end a cut.
# A control byte would spoil that line too, but as noise, which shuts mpremote out for a second.
_RUB_OUT = b"\b" * LONGEST_LINE_BYTES + b"\r"


class NoAnswer(Failure):
    """The port is silent, or gone, or something other than the firmware is on it."""


class AtRepl(NoAnswer):
    """MicroPython answers, but the firmware is not running."""


class BoardBusy(Failure):
    """The firmware runs, so it may be cutting, but it has not come to our line."""


class Refused(Failure):
    """The board answered `error`."""

    def __init__(self, line: str, reply: str) -> None:
        self.name, _, self.sentence = reply.removeprefix("error ").partition(": ")
        super().__init__(f"the board refused '{line}': {self.sentence}")


def check_line(line: str) -> None:
    """A line end would make two lines of it, and Ctrl-C would end the firmware."""
    if any(letter < " " and letter != "\t" for letter in line):
        raise Refusal("bad_line", f"{line[:40]!r} holds a control character; give one plain line")


def _bounded(line: bytes) -> bytes:
    """A stop must not wait behind an endless line, so a shorter one earns the same refusal."""
    return line if len(line) <= _LONGEST_WRITE_BYTES else line[:1].ljust(_LONGEST_WRITE_BYTES, b"x")


class Client:
    """Talks to the firmware on an open port. Making one moves, stops and changes nothing.

    `on_line` is given each line that is not a reply: `event`, `fault` and `#` lines.
    """

    def __init__(
        self,
        port: ports.Port,
        name: str = "the port",
        on_line: Callable[[str], None] = lambda line: None,
        timeout_s: float = TIMEOUT_S,
    ) -> None:
        self.port, self.name, self.on_line, self._timeout_s = port, name, on_line, timeout_s
        self._unread = b""
        self._owed_replies = 0
        self._tracebacks = TracebackReader()
        self._writing = threading.Lock()
        self._greet()

    def send(self, line: str) -> str:
        """The reply to one line, `ok` or `error`."""
        check_line(line)
        before, bang, _ = line.strip().partition("!")  # what follows a stop would be a new line
        self._write(_bounded(before.encode(errors="replace")) + bang.encode() + b"\n")
        self._owed_replies += 1  # more than one, if a wait was interrupted
        # A simulator's directive takes as long as it says; a real board refuses it at once.
        patience_s = float("inf") if line.lstrip().startswith("@") else self._timeout_s
        for heard in self._lines(patience_s, is_timeout=True):
            if not is_reply(heard):
                self.on_line(heard)
                continue
            self._owed_replies -= 1
            if not self._owed_replies:
                return heard
        raise NoAnswer(f"the board on {self.name} stopped answering; check its cable and power")

    def ask(self, line: str) -> dict[str, str]:
        """The pairs of an `ok`. An `error` is raised, as `Refused`."""
        reply = self.send(line)
        if reply.startswith("error"):
            raise Refused(line, reply)
        return pairs(reply)

    def status(self) -> dict[str, str]:
        return self.ask("status")

    def explain(self) -> Message | None:
        """The refusal of the last line. An older firmware does not give it."""
        return explained(pairs(self.send("explain")))

    def stop(self) -> None:
        """Send the stop byte, which has no reply. Any thread may, at any time.

        It waits for a write that is under way, but never for a reply.
        """
        self._write(b"!")

    @contextlib.contextmanager
    def stopping_on_ctrl_c(self) -> Iterator[None]:
        """For work that may set the carriage moving."""
        try:
            yield
        except KeyboardInterrupt:
            with contextlib.suppress(NoAnswer):
                self.stop()
            raise

    def listen(self, duration_s: float) -> None:
        """Let time pass, and hand on the lines that come."""
        for heard in self._lines(duration_s):
            if is_reply(heard):
                self._owed_replies = max(self._owed_replies - 1, 0)
            else:
                self.on_line(heard)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.port.close()

    def _greet(self) -> None:
        """Skip all stale output, by a word that the board will quote in refusing it."""
        ours = foreign = False
        for _ in range(_GREETING_TRIES):
            word = "hello" + secrets.token_hex(4)
            self._write(_RUB_OUT + word.encode() + b"\r")
            may_be_lost = False
            for heard in self._lines(self._timeout_s, is_timeout=True):
                if heard.startswith("error ") and word in heard:
                    return
                if heard.startswith("NameError") and word in heard:
                    raise AtRepl(
                        f"the board on {self.name} is at MicroPython's prompt; "
                        "unplug it and plug it in again, or install the firmware with els flash"
                    )
                if _OUR_LINE.match(heard):
                    ours = True
                else:
                    foreign = True
                may_be_lost |= heard.startswith(("error overrun", "error cancelled", "event ready"))
            if not may_be_lost:
                break
        if ours:
            raise BoardBusy(
                f"the board on {self.name} is too busy with earlier input to answer; "
                "close any other program that uses it, wait, and try again"
            )
        if foreign or self._unread:
            raise NoAnswer(
                f"what answers on {self.name} is not leadscrew; check the port, or run els flash"
            )
        raise NoAnswer(
            f"nothing answers on {self.name}; check the port, "
            "unplug the board and plug it in again, or run els flash"
        )

    def _lines(self, duration_s: float, is_timeout: bool = False) -> Iterator[str]:
        now_s: Callable[[], float] = getattr(self.port, "now_s", time.monotonic)
        until_s = now_s() + duration_s
        while True:
            while b"\n" in self._unread:
                raw, _, self._unread = self._unread.partition(b"\n")
                text = raw.decode(errors="replace")
                if line := "".join(letter for letter in text if letter.isprintable()).strip():
                    if is_timeout and line == _STILL_WORKING:
                        until_s = now_s() + duration_s
                    yield self._tracebacks.read(line)
            if now_s() >= until_s:
                return
            with self._watching_the_cable():
                data = self.port.read(self.port.in_waiting or 1)
            self._unread = self._unread[-_LONGEST_REPLY_BYTES:] + data

    def _write(self, data: bytes) -> None:
        # On Windows all of pyserial's writes share one OVERLAPPED, so two at once can lose either.
        with self._writing, self._watching_the_cable():
            self.port.write(data)

    @contextlib.contextmanager
    def _watching_the_cable(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise NoAnswer(
                f"the link to {self.name} broke; check the cable, and that no other program uses it"
            ) from None


class LinePrinter:
    """Prints a board's lines as they come, and notes whether any was bad news."""

    def __init__(self) -> None:
        self.failed = False

    def show(self, line: str) -> None:
        gave_up = line.startswith(_HELD) and pairs(line).get("cause") != "hold"
        self.failed = self.failed or gave_up or line.startswith(("error ", "fault "))
        print(line, flush=True)


def _timeout_s() -> float:
    """An emulated chip, served on a terminal, answers far more slowly than a real one."""
    text = os.environ.get("ELS_TIMEOUT")
    return units.whole_number(text, "ELS_TIMEOUT", 1, 3600) if text else TIMEOUT_S


def open_client(
    name: str | None, lathe: Lathe | None = None, storage: Path | None = None, paced: bool = False
) -> Client:
    """A client on the port that `--port` means. The other arguments are for `sim`."""
    name, timeout_s = ports.find_port(name), _timeout_s()
    with contextlib.ExitStack() as on_failure:
        port = ports.open_port(name, lathe, storage, paced)
        on_failure.callback(port.close)
        client = Client(port, name, timeout_s=timeout_s)
        on_failure.pop_all()
    return client


def connect(
    name: str | None, lathe: Lathe | None = None, storage: Path | None = None
) -> contextlib.AbstractContextManager[Client]:
    return contextlib.closing(open_client(name, lathe, storage))
