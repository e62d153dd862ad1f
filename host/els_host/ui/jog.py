"""A held jog button, as the console's `run`.

The board moves only while `run` is repeated. Each line here stands for one message from the page,
and none is repeated on its behalf, so a break anywhere between finger and board ends the move.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from els.errors import Refusal
from els_host.ui.station import Station
from els_sim.exact import fraction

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
    runs: bool = False
    awaits_reply: bool = False


class Jog:
    """Once a press has ended, for whatever reason, only a new one moves anything."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._press = _Press(None, "", 0, is_held=False)

    def keep(self, key: object, way: str, speed: str, refuse: Callable[[str], None]) -> None:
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
            self._station.send(line, lambda reply: self._answered(press, reply, refuse), LAPSE_S)

    def let_go(self) -> None:
        press = self._press
        if press.is_held:
            press.is_held = False
            if not press.awaits_reply:
                self._brake(press)

    def forget(self, key: object = None) -> None:
        """End that press, or the present one, and leave the board to its own lapse."""
        self._press.is_held = False
        if key is not None:
            self._press = _Press(key, "", 0, is_held=False)

    def _answered(self, press: _Press, reply: str, refuse: Callable[[str], None]) -> None:
        press.awaits_reply, press.runs = False, reply.startswith("ok")
        if not press.is_held:
            self._brake(press)
        elif not press.runs:
            press.is_held = False
            refuse(reply)

    def _brake(self, press: _Press) -> None:
        """`stop` would end a cut too. So in one, the cross-slide crawls until its run lapses."""
        sight = self._station.sight
        if not (press.runs and sight) or time.monotonic() - press.asked_s > LAPSE_S:
            return
        line, slide = "stop", sight.board.lathe and sight.board.lathe.cross_slide
        if press.way in ("in", "out") and sight.status["engaged"] == "true":
            if not slide:
                return
            crawl_um_min = math.ceil(60_000 * _CRAWL_STEPS_PER_S / fraction(slide.steps_per_mm))
            line = f"run {press.way} {crawl_um_min}/1000mm/min"
        self._station.send(line, lambda reply: None, LAPSE_S)
