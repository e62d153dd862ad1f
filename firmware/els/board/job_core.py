"""Changes core 1's loop: from the follower to a job's path, and back."""

import _thread
from array import array
from collections.abc import Callable

from els.core1 import path
from els.mailbox import page
from els.mailbox.heartbeat import CoreSilent
from els.mailbox.track import parts
from els.tables.registers import PIO1, SIO, TIMER, X_PIO

_TRIES = 1000


class SecondCore:
    def __init__(self, words: "array[int]", start_follower: Callable[[], None]) -> None:
        self._words, self._start_follower = words, start_follower

    def new_track(self, words: int) -> "array[int]":
        return array("i", bytes(4 * words))

    def switch(self, track: "array[int] | None") -> None:
        for _ in range(_TRIES):
            try:
                if track is None:
                    self._start_follower()
                else:
                    words, (z, x) = self._words, parts(track)
                    carriage = (track, words, z, page.FOREVER, TIMER, SIO, PIO1)
                    cross_slide = (page.x_words(words), x, X_PIO)
                    _thread.start_new_thread(path.run_path, carriage + cross_slide)
                return
            except OSError:  # the last thread has not quite ended
                pass
        raise CoreSilent
