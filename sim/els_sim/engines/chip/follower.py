"""What the emulator must know of the follower to skip its idle laps. It only ever looks."""

from typing import Any

from els.core1 import layout as f
from els_build.uf2 import Sectors
from els_sim.emulator.chip import Chip
from els_sim.engines.python.core1 import is_paired, next_wake_us, x_wake_us
from els_sim.engines.python.path_loop import path_wake_us

_RAM = 0x2000_0000
_COUNTER_FIFO = 0x5020_0020
_FIRST_LOCAL = 4


class FollowerLoop:
    def __init__(self, words: Any) -> None:
        self.words, self._x_words = words, words[f.PAGE_WORDS :]
        # CREDIT and PACED_AT run with the clock, and one late lap brings them up to date.
        self._parts = [
            part
            for page in (words, self._x_words)
            for part in (
                page[: f.CREDIT],
                page[f.CREDIT + 1 : f.PACED_AT],
                page[f.PACED_AT + 1 : f.ORDER],
            )
        ]

    def memory(self, now_us: int) -> bytes:
        return b"".join(self._parts) + bytes([now_us % f.TICK_US < f.TICK_GRACE_US])

    def idle_us(self, now_us: int) -> int:
        # An idle lap is shorter in the first microseconds of a tick, so stop at both their ends.
        into_us = now_us % f.TICK_US
        alike_us = (f.TICK_GRACE_US if into_us < f.TICK_GRACE_US else f.TICK_US) - into_us
        if is_paired(self.words):
            alike_us = min(alike_us, x_wake_us(self.words, self._x_words, now_us))
        return min(alike_us, next_wake_us(self.words, now_us))


class PathLoop:
    """A job's, which takes the follower's place."""

    def __init__(self, words: Any, track: Any) -> None:
        self._words, self._x_words, self._track = words, words[f.PAGE_WORDS :], track
        # As above, for what runs with the clock.
        credits = [part + f.ALONE_CREDIT for part in (f.Z_PART, f.X_PART)]
        self._parts = [
            words[: f.ORDER],
            self._x_words[: f.ORDER],
            track[f.DUE + 1 : credits[0]],
            track[credits[0] + 1 : credits[1]],
        ]

    def memory(self, now_us: int) -> bytes:
        return b"".join(self._parts)

    def idle_us(self, now_us: int) -> int:
        if self._words[f.COUNT] != self._track[f.LAST_COUNT]:
            return 0
        return path_wake_us(self._track, self._words, self._x_words, now_us)


def _loop_in_use(chip: Chip) -> FollowerLoop | PathLoop | None:
    """Viper keeps a function's first argument in r4: a page of the mailbox, or a track."""
    loop, first = find(chip), chip.cores[1].cpu.registers[_FIRST_LOCAL] - _RAM
    if loop is None or first - _mailbox_at(chip) in (0, 4 * f.PAGE_WORDS):
        return loop
    if not 0 <= first < len(chip.mcu.sram) - 4 * f.RING:
        return None
    return PathLoop(loop.words, memoryview(chip.mcu.sram)[first : first + 4 * f.RING].cast("i"))


def _mailbox_at(chip: Chip) -> int:
    """It gives itself away as the place to which the DMA copies the count. -1 until then."""
    for channel in chip.mcu.dma.channels:
        if channel.active and channel.read_uint32(0) == _COUNTER_FIFO:
            return int(channel.read_uint32(4) - 4 * f.COUNT - _RAM)
    return -1


def find(chip: Chip) -> FollowerLoop | None:
    if (start := _mailbox_at(chip)) < 0:
        return None
    return FollowerLoop(memoryview(chip.mcu.sram)[start : start + 4 * f.MAILBOX_WORDS].cast("i"))


def power_up(flash: Sectors, first_us: int = 0) -> Chip:
    """A chip that skips the follower's idle laps whenever it runs it."""
    chip = Chip(flash, first_us)
    chip.laps.find_loop = lambda: _loop_in_use(chip)
    return chip
