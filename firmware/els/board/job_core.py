"""Changes core 1's loop: from the follower to a job's path, and back.

The two never run at once, so they take turns in the follower's own RAM. A heap that has been in
use for a day may have no other 7 KB in one piece. Both are viper functions with no constants, which
run wherever they lie. The build's LOOPS file has the path's machine code, and then as much of the
follower's.
"""

import _thread
from array import array
from collections.abc import Callable

from machine import mem32
from uctypes import bytearray_at

from els.core1 import follower
from els.errors import Refusal
from els.mailbox import page
from els.mailbox.heartbeat import CoreSilent
from els.mailbox.track import parts
from els.tables import messages as m
from els.tables.chip import CORE1_STACK_BYTES, LOOPS, PIO1, RAM, RAM_BYTES, SIO, TIMER, X_PIO

_CODE_OFFSET = 12  # of `bytecode`, in py/objfun.h's mp_obj_fun_bc_t; checked before it is trusted
_CHECKED_BYTES = 256
_TRIES = 1000


class SecondCore:
    def __init__(self, words: "array[int]", start_follower: Callable[[], None]) -> None:
        self._words, self._start_follower = words, start_follower
        self._file = file = open(LOOPS, "rb")  # noqa: SIM115 (so that a switch needs little RAM)
        size_bytes, address = file.seek(0, 2) // 2, mem32[id(follower.follow) + _CODE_OFFSET]
        self._code = bytearray_at(address, size_bytes)
        file.seek(size_bytes)
        is_in_ram = 0 <= address - RAM < RAM_BYTES - size_bytes
        if not is_in_ram or file.read(_CHECKED_BYTES) != self._code[:_CHECKED_BYTES]:
            raise Refusal(m.CANNOT_RUN_JOBS)

    def new_track(self, words: int) -> "array[int]":
        track = array("i", range(words))  # from bytes, it would need a second block as large
        for at in range(words):
            track[at] = 0
        return track

    def switch(self, track: "array[int] | None") -> None:
        self._file.seek(len(self._code) if track is None else 0)
        self._file.readinto(self._code)
        # MicroPython cannot start a thread again once it has failed to find one a stack.
        bytearray(CORE1_STACK_BYTES)
        for _ in range(_TRIES):
            try:
                if track is None:
                    self._start_follower()
                else:
                    words, (z, x) = self._words, parts(track)
                    carriage = (track, words, z, page.FOREVER, TIMER, SIO, PIO1)
                    cross_slide = (page.x_words(words), x, X_PIO)
                    _thread.start_new_thread(follower.follow, carriage + cross_slide)
                return
            except OSError:  # the last thread has not quite ended
                pass
        raise CoreSilent
