"""A held jog button, as the console's `run`.

The board moves only while `run` is repeated. Each line here stands for one message from the page,
and none is repeated on its behalf, so a break anywhere between finger and board ends the move.
"""

import math
import time
from dataclasses import dataclass

from els.errors import Refusal
from els.lathe.figures import Lathe
from els_host.board.link import OnReply
from els_host.ui.monitor import BoardMonitor
from els_text.exact import fraction

LAPSE_S = 0.3  # as the board's
_WAYS = ("left", "right", "in", "out")
_SPEEDS = {"creep": " 15mm/min", "slow": "", "rapid": " rapid"}
_CRAWL_STEPS_PER_S = 2


@dataclass
class _Press:
    key: object
    way: str
    asked_s: float
    is_held: bool = True
    has_run: bool = False
    awaits_reply: bool = False


class JogButton:
    """Once a press has ended, for whatever reason, only a new one moves anything."""

    def __init__(self, monitor: BoardMonitor) -> None:
        self._monitor = monitor
        self._press = _Press(None, "", 0, is_held=False)

    def keep(self, key: object, way: str, speed: str, refuse: OnReply) -> None:
        """The button is still down. `key` tells one press from the next."""
        if way not in _WAYS or speed not in _SPEEDS:
            raise Refusal("usage", "there is no such jog; reload the page")
        now_s = time.monotonic()
        if key != self._press.key:
            self.let_go()
            self._press = _Press(key, way, now_s)
        press = self._press
        if press.is_held and now_s - press.asked_s > LAPSE_S:
            self.forget(key)
            raise Refusal("late", "the jog ended, as the page fell silent; press again")
        press.asked_s = now_s
        if press.is_held and not press.awaits_reply:
            press.awaits_reply = True
            line = f"run {press.way}{_SPEEDS[speed]}"
            self._monitor.send(line, lambda reply: self._answered(press, reply, refuse), LAPSE_S)

    def let_go(self) -> None:
        press = self._press
        if press.is_held:
            press.is_held = False
            if time.monotonic() - press.asked_s <= LAPSE_S:
                self._brake(press)

    def forget(self, key: object = None) -> None:
        """End that press, or the present one, and leave the board to its own lapse."""
        self._press.is_held = False
        if key is not None:
            self._press = _Press(key, "", 0, is_held=False)

    def _answered(self, press: _Press, reply: str | Refusal, refuse: OnReply) -> None:
        press.awaits_reply = False
        press.has_run |= isinstance(reply, str)
        if not press.is_held:
            self._brake(press)  # however late: the board has only now taken that run
        elif isinstance(reply, Refusal):
            press.is_held = False
            refuse(reply)

    def _brake(self, press: _Press) -> None:
        """A stop ends a cut too, so only a run that the board took may be ended by one."""
        snapshot = self._monitor.snapshot
        if self._press.is_held or not (press.has_run and snapshot):  # a newer press takes over
            return
        if press.way in ("in", "out") and snapshot.status["engaged"] == "true":
            line = _crawl(press.way, snapshot.board.lathe)
        else:
            self._monitor.stop()  # a line would wait its turn behind a status
            line = "stop"  # after which the board takes a new run at once
        if line and not press.awaits_reply:
            self._monitor.send(line, lambda reply: None, LAPSE_S)


def _crawl(way: str, lathe: Lathe | None) -> str | None:
    """A run so slow that the cross-slide all but stands until it lapses."""
    if not (lathe and lathe.cross_slide):
        return None
    um_per_minute = 60_000 * _CRAWL_STEPS_PER_S / fraction(lathe.cross_slide.steps_per_mm)
    return f"run {way} {math.ceil(um_per_minute)}/1000mm/min"
