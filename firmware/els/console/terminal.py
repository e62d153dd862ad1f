"""Bytes to lines and back. It drains its input while anything moves, and never waits."""

from collections.abc import Callable

from els.errors import Refusal
from els.exact.clock import since
from els.exact.units import plain_spaces
from els.interface import Hardware
from els.tables import messages as m

LONGEST_LINE_BYTES = 200
_CTRL_C, _BACKSPACE, _TAB, _LF, _CR, _BANG, _DELETE = 3, 8, 9, 10, 13, 33, 127
_READ_PIECES, _READING_US = 256, 100_000  # a flood must not make a round endless
_MOST_WAITING_LINES, _MOST_WAITING_BYTES = 128, 2048
_MOST_OVERRUN_LINES = 4096  # or the refusals of a long flood would shut the console for hours
_BUSY_OUTPUT_BYTES = 256  # a line waits while this much is unsent
_MOST_OUTPUT_BYTES, _LONGEST_EVENT_BYTES = 4096, 320
_STALLED_US = 500_000
_TYPING_US = 20_000
_NOISY_US = 1_000_000

# In place of a line that must be refused, the queue holds one of these. No line has such a byte.
_NOISE, _TOO_LONG, _CANCELLED = b"\1", b"\2", b"\3"
_NEVER_WAIT = ("status", "status brief", "stop", "explain")


def _queue(capacity_bytes: int) -> bytearray:
    """MicroPython keeps the room that a bytearray has had, so a flood asks for no memory."""
    queue = bytearray(capacity_bytes)
    queue[:] = b""
    return queue


class Terminal:
    """`stop` is called the moment a stop byte is read, and says whether all was already at rest."""

    def __init__(self, hardware: Hardware, stop: Callable[[], bool]) -> None:
        self._hardware, self._stop = hardware, stop
        self._line = bytearray()
        self._spoiled = b""
        self._cancelled = self._after_cr = False
        self._waiting = _queue(_MOST_WAITING_BYTES + LONGEST_LINE_BYTES + 1)  # each with its LF
        self._waiting_lines = self._overrun_lines = 0
        self._output = _queue(_MOST_OUTPUT_BYTES + _LONGEST_EVENT_BYTES)
        self._unsent_lines = 0
        self._typed_us = self._sent_us = hardware.now_us()
        self._noise_us: int | None = None
        self._echoing = False
        self.wants_repl = False
        self.owes_reply = False  # the last line is still being carried out

    def busy(self) -> bool:
        """Whether another round now would get more done."""
        stalled = since(self._hardware.now_us(), self._sent_us) > _TYPING_US
        lines = (self._waiting or self._overrun_lines) and not self.owes_reply
        return bool(self._output or lines) and not stalled

    def receive(self, now_us: int, at_rest: bool) -> None:
        """At rest no stop byte is urgent, so a burst of lines may wait its turn in the cable."""
        if self._noise_us is not None and since(now_us, self._noise_us) > _NOISY_US:
            self._noise_us = None
        began_us = self._hardware.now_us()
        for _ in range(_READ_PIECES):
            may_wait = at_rest and self._is_full()
            byte = -1 if self.wants_repl or may_wait else self._hardware.read_byte()
            if byte < 0:
                break
            if self._cancelled and byte > 32 and since(now_us, self._typed_us) > _TYPING_US:
                self._cancelled = bool(self._line)  # after a pause, a new line and not the rest
            self._typed_us = now_us
            if not self._echoing:
                byte = self._take_letters(byte)
            if byte >= 0:
                self._take(byte, now_us)
            if since(self._hardware.now_us(), began_us) > _READING_US:
                break
        # Programs send whole lines. One letter and a pause is a person, who needs an echo.
        if len(self._line) == 1 and not self._echoing and 32 < self._line[0] < _DELETE:
            self._echoing = since(now_us, self._typed_us) > _TYPING_US
            self._echo(bytes(self._line))

    def _is_full(self) -> bool:
        has_too_many = self._waiting_lines >= _MOST_WAITING_LINES
        return has_too_many or len(self._waiting) >= _MOST_WAITING_BYTES

    def _take_letters(self, byte: int) -> int:
        """The quick way through a flood, to a stop byte behind it. Gives the first other byte."""
        line, read_byte = self._line, self._hardware.read_byte
        for _ in range(LONGEST_LINE_BYTES - len(line)):
            if not (33 < byte < 127 or byte == 32):
                break
            line.append(byte)
            self._after_cr = False
            byte = read_byte()
        return byte

    def _take(self, byte: int, now_us: int) -> None:
        after_cr, self._after_cr = self._after_cr, byte == _CR
        if byte in (_BANG, _CTRL_C):
            # mpremote asks for the REPL with CR, Ctrl-C. Noise must not.
            deliberate = byte == _CTRL_C and not self._line and self._noise_us is None
            self._cancelled = self._cancelled or bool(self._line)
            self._line = bytearray()
            self._end_echo()
            self._cancel_waiting_lines()
            self.wants_repl = self._stop() and deliberate
            if not self._output.endswith(b"event stop\r\n"):
                self.say("event stop")
        elif byte in (_CR, _LF):
            if not (after_cr and byte == _LF):
                self._end_line(now_us)
        elif byte in (_BACKSPACE, _DELETE):
            if self._line:
                end = len(self._line) - 1
                while end and self._line[end] & 0xC0 == 0x80:  # all of a UTF-8 letter
                    end -= 1
                self._line = self._line[:end]
                self._echo(b"\b \b")
        elif byte < 32 and byte != _TAB:
            self._spoiled, self._noise_us = _NOISE, now_us
        elif len(self._line) >= LONGEST_LINE_BYTES:
            self._spoiled = self._spoiled or _TOO_LONG
        else:
            self._line.append(byte)
            self._echo(bytes((byte,)))

    def _cancel_waiting_lines(self) -> None:
        waiting, at = self._waiting, 0
        for _ in range(self._waiting_lines):
            end = waiting.find(b"\n", at)
            waiting[at:end] = _CANCELLED if end > at else b""
            at += 2 if end > at else 1

    def _end_line(self, now_us: int) -> None:
        typed, spoiled = self._line, _CANCELLED if self._cancelled else self._spoiled
        self._line, self._spoiled, self._cancelled = bytearray(), b"", False
        if self._echoing:
            self._end_echo()
        full = self._overrun_lines or self._is_full()
        busy = self.owes_reply or len(self._output) >= _BUSY_OUTPUT_BYTES
        held_up = full or busy or self._waiting
        if held_up and not spoiled and bytes(typed).strip().lower() == b"stop":
            self._stop()  # now as well as in its turn, which may never come
        if self._overrun_lines >= _MOST_OVERRUN_LINES:
            self._unsent_lines += 1
        elif full:
            self._overrun_lines += 1
        else:
            try:
                self._waiting += spoiled or bytes(typed).decode().encode()
            except UnicodeError:
                self._waiting += _NOISE
                self._noise_us = now_us
            self._waiting.append(_LF)
            self._waiting_lines += 1

    def next_line(self, braking: bool) -> str | Refusal | None:
        """The next line to answer, or why it cannot be; None until its reply would fit.

        While `braking`, a line waits too, so that `return` may follow `stop` at once.
        """
        if len(self._output) >= _BUSY_OUTPUT_BYTES:
            return None
        if self._waiting:
            typed = bytes(self._waiting[: self._waiting.find(b"\n")])
            line = plain_spaces(typed.decode()).strip()
            is_spoiled = typed in (_NOISE, _TOO_LONG, _CANCELLED)
            if braking and not is_spoiled and line.lower() not in _NEVER_WAIT:
                return None
            self._waiting[: len(typed) + 1] = b""
            self._waiting_lines -= 1
            if typed == _TOO_LONG:
                return Refusal(m.LINE_TOO_LONG, LONGEST_LINE_BYTES)
            return Refusal(m.NOISE if typed == _NOISE else m.LINE_CANCELLED) if is_spoiled else line
        if self._overrun_lines:
            self._overrun_lines -= 1
            return Refusal(m.OVERRUN)
        return None

    def say(self, line: str) -> None:
        if len(self._output) > _MOST_OUTPUT_BYTES:
            self._unsent_lines += 1  # replies never get here: next_line holds them back
            return
        if len(self._output) < _BUSY_OUTPUT_BYTES:  # no line has yet had to wait for the reader
            self._sent_us = self._hardware.now_us()
        self._output += line.encode() + b"\r\n"

    def send(self) -> None:
        now_us = self._hardware.now_us()  # not the round's, or a slow line would pass for a stall
        if not self._output:
            self._sent_us = now_us
            if self._unsent_lines:
                self.say(f"event unsent lines={self._unsent_lines}")
                self._unsent_lines = 0
            return
        sent = self._hardware.write(self._output)
        if sent:
            self._output[:sent], self._sent_us = b"", now_us
        elif since(now_us, self._sent_us) > _STALLED_US:
            # Nobody is reading. A command must not lie in wait, to move the carriage later.
            self._sent_us = now_us - _STALLED_US - 1
            if len(self._output) >= _BUSY_OUTPUT_BYTES:
                self._overrun_lines += self._waiting_lines
                self._waiting[:], self._waiting_lines = b"", 0

    def _echo(self, data: bytes) -> None:
        if self._echoing and len(self._output) < _MOST_OUTPUT_BYTES:
            self._output += data

    def _end_echo(self) -> None:
        self._echo(b"\r\n")
        self._echoing = False
