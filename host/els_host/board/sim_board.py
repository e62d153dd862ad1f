"""A simulated board as its USB cable shows it: bytes in, bytes out, and `@` directives."""

import re
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from els.errors import Refusal
from els.lathe.figures import Lathe
from els_sim import script
from els_sim.lathe.stepper import Stepper
from els_sim.machine import REPLY_TIMEOUT_NS, Machine
from els_sim.signals.trace import Changes, across
from els_text.replies import is_reply

_TICK_NS = 10_000_000
_TYPING_NS = 20_000_000
_MOST_LAG_S = 0.25  # a clock further behind than this slips, and does not race to catch up
_MOST_HELD_BYTES = 4096
_LONGEST_DIRECTIVE_BYTES = 1000
_STOP_BYTES, _LINE_ENDS, _RUB_OUTS = b"!\x03", b"\r\n", b"\b\x7f"


class _Abandoned(Exception):
    """A stop byte, or the end of the session, came while a directive was letting time pass."""


class _CrossSlide(Stepper):
    def feed(self, changes: Changes) -> None:
        super().feed(across(changes))


class SimBoard(Machine):
    """Keeps no record, so it can run for ever. `receive` must not wait."""

    def __init__(
        self,
        lathe: Lathe,
        receive: Callable[[], bytes],
        emit: Callable[[bytes], None],
        paced: bool,
        engine: str = "python",
        storage: Path | None = None,
    ) -> None:
        super().__init__(lathe, engine, storage)
        self.carriage = Stepper(lathe)  # where a dial indicator would find it
        self.watch(self.carriage)
        self.hands.work(self.carriage.apron)
        self.cross_slide = _CrossSlide(lathe.cross_slide) if lathe.cross_slide else None
        if self.cross_slide:
            self.watch(self.cross_slide)
        self._receive, self._emit, self._paced = receive, emit, paced
        self._epoch_s = time.monotonic() - self.now_ns / 1e9
        self._unread = b""
        self._held = bytearray()  # typed, and not yet dealt with
        self._directive: bytearray | None = None  # the one being typed
        self._typed_ns = self._column = self._owed_replies = 0
        self._after_cr = self._after_directive = self._echoing = False
        self._directing = self._peeking = self._abandoned = self._reaching = False
        self._actions: deque[Callable[[SimBoard], None]] = deque()

    def step(self) -> None:
        """Deal with what was typed, and let one tick pass."""
        while self._actions:
            self._reaching = True
            self._actions.popleft()(self)
            self._reaching = False
        self._held += self._receive()
        while self._held:
            self._take(self._held.pop(0))
        # As the firmware does: one letter and a pause is a person, who needs an echo.
        paused = self.now_ns - self._typed_ns > _TYPING_NS
        if len(self._directive or b"") == 1 and paused and not self._echoing:
            self._echoing = True
            self._emit(b"@")
        self.wait(_TICK_NS)

    def reach_in(self, action: Callable[["SimBoard"], None]) -> None:
        """Do something to the lathe while the console goes on. Any thread may call this."""
        self._actions.append(action)

    def abandon(self) -> None:
        """End a directive's wait. Any thread may call this."""
        self._abandoned = True

    def _take(self, byte: int) -> None:
        second_half = self._after_cr and byte == ord("\n")
        self._after_cr, self._typed_ns = byte == ord("\r"), self.now_ns
        if second_half and self._after_directive:
            return
        self._after_directive = False
        if self._directive is not None and byte not in _STOP_BYTES:
            self._edit_directive(self._directive, byte)
        elif byte == ord("@") and not self._column:
            self._directive = bytearray(b"@")
        else:
            self._end_directive()
            self.engine.send(bytes((byte,)))
            if byte in _LINE_ENDS and not second_half:
                self._owed_replies += 1
            if byte in _LINE_ENDS + _STOP_BYTES:
                self._column = 0
            elif byte in _RUB_OUTS:
                self._column = max(self._column - 1, 0)
            elif byte & 0xC0 != 0x80:  # a UTF-8 letter is rubbed out as one
                self._column += 1

    def _edit_directive(self, line: bytearray, byte: int) -> None:
        if byte in _LINE_ENDS:
            self._end_directive()
            self._after_directive = True
            self._emit(self._direct(line).encode() + b"\r\n")
        elif byte in _RUB_OUTS:
            line.pop()
            self._echo(b"\b \b")
            if not line:
                self._directive, self._echoing = None, False
        elif len(line) <= _LONGEST_DIRECTIVE_BYTES:
            line.append(byte)
            self._echo(bytes((byte,)))

    def _end_directive(self) -> None:
        self._echo(b"\r\n")
        self._directive, self._echoing = None, False

    def _echo(self, data: bytes) -> None:
        if self._echoing:
            self._emit(data)

    def _direct(self, line: bytearray) -> str:
        """Carry out a directive in its turn, and give its reply."""
        self._await_replies()
        self._directing, self._abandoned = True, False
        try:
            if len(line) > _LONGEST_DIRECTIVE_BYTES:
                raise Refusal("too_long", "that directive is too long; shorten it")
            script.directive(line.decode(errors="replace"))(self)
            self.settle()
            reply = f"error failed: {self.problems[0]}" if self.problems else "ok"
        except Refusal as refusal:
            reply = f"error {refusal.name}: {refusal.sentence}"
        except _Abandoned:
            reply = "error cancelled: a stop ended the wait; the spindle carries on as it was told"
        self._directing = False
        self.problems.clear()
        self._await_replies()
        return re.sub(r"[\x00-\x1f]", " ", reply)

    def _await_replies(self) -> None:
        self.give_up_ns = self.now_ns + REPLY_TIMEOUT_NS
        while (self._owed_replies or self._unread) and self.now_ns < self.give_up_ns:
            self.wait(_TICK_NS // 10)
        self._owed_replies = 0

    # ---- Where a live board differs from a scripted one. ----

    def wait(self, duration_ns: int) -> None:
        if not self._reaching:
            super().wait(duration_ns)

    def ask_aside(self, line: str) -> str:
        self._await_replies()
        self._peeking = True
        try:
            return self.ask(line)
        finally:
            self._peeking = False

    def hear(self, line: str, time_ns: int) -> None:
        """A line of the simulator's own, such as what the panel shows."""
        self._await_replies()
        self._emit(line.encode() + b"\r\n")

    def listen(self) -> list[str]:
        """Pass the console's output on, but for the reply to the simulator's own line."""
        replies = []
        for _, data in self.engine.take_output():
            if not self._peeking:
                self._emit(data)
            *lines, self._unread = (self._unread + data).split(b"\n")
            for raw in lines:
                line = raw.decode(errors="replace").strip()
                self.overhear(line)
                if not self._peeking:
                    self._owed_replies = max(self._owed_replies - is_reply(line), 0)
                elif is_reply(line):
                    replies.append(line)
                else:
                    self._emit(raw + b"\n")
        self._unread = self._unread[-_MOST_HELD_BYTES:]
        return replies

    def run_until(self, time_ns: int) -> None:
        slice_ns = _TICK_NS if self._paced else 10 * _TICK_NS
        while self.now_ns < time_ns:
            super().run_until(min(time_ns, self.now_ns + slice_ns))
            if self._paced:
                self._keep_to_the_wall_clock()
            if self._directing:
                self._look_for_a_stop()

    def _look_for_a_stop(self) -> None:
        """Lines wait for a directive to end. A stop byte does not, and cancels them."""
        if len(self._held) < _MOST_HELD_BYTES:
            self._held += self._receive()
        if self._abandoned or any(byte in self._held for byte in _STOP_BYTES):
            raise _Abandoned

    def _keep_to_the_wall_clock(self) -> None:
        ahead_s = self._epoch_s + self.now_ns / 1e9 - time.monotonic()
        if ahead_s > 0:
            time.sleep(ahead_s)
        elif ahead_s < -_MOST_LAG_S:
            self._epoch_s -= ahead_s
