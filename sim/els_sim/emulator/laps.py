"""Passes over core 1's idle laps.

A polling loop reads the timer on every lap. A lap that changes nothing will be repeated, until
an input changes or timed work falls due. So the clock moves on by whole laps, and the core meets
the next event on the very cycle on which it would have met it anyway.
"""

from collections.abc import Callable
from typing import Protocol

from els_sim.emulator.core import Core

_PC = 15


class PollingLoop(Protocol):
    """What must be known of a polling loop to skip it."""

    def memory(self, now_us: int) -> bytes:
        """All that one lap hands on to the next, or that its path depends on."""

    def idle_us(self, now_us: int) -> int:
        """How far the timer may count on from `now_us` before there is timed work."""


class Laps:
    def __init__(self, core: Core) -> None:
        self._clock = core.clock
        self._registers = core.cpu.registers
        self.find_loop: Callable[[], PollingLoop | None] = lambda: None  # with none, no skipping
        self.skips = True
        self._skipped_ns = 0.0
        self.forget()

    def forget(self) -> None:
        """Core 1 has been reset."""
        self._loop: PollingLoop | None = None
        # Both are by the address of the instruction that reads the timer.
        self._starts: dict[int, tuple[float, bytes]] = {}
        self._quiet_ns: dict[int, float] = {}  # the length of the last lap that changed nothing

    def disturb(self) -> None:
        self._starts.clear()

    def on_timer_read(self, now_us: int, fraction_ns: float) -> None:
        loop = self._loop = self._loop or self.find_loop()
        if loop is None or not self.skips:
            self._starts.clear()
            return
        place, memory = self._registers[_PC], loop.memory(now_us)
        run_ns = self._clock.nanos - self._skipped_ns
        start = self._starts.get(place)
        self._starts[place] = run_ns, memory
        if start is None or start[1] != memory:
            return
        lap_ns = run_ns - start[0]
        if lap_ns != self._quiet_ns.get(place):  # it may have held the tail of a busy one
            self._quiet_ns[place] = lap_ns
            return
        room_ns = self._clock.nanos_to_next_alarm
        if room_ns > lap_ns:
            room_ns = min(room_ns, loop.idle_us(now_us) * 1000 - fraction_ns)
            skip_ns = max(0, room_ns - 1) // lap_ns * lap_ns
            self._clock.tick(skip_ns)
            self._skipped_ns += skip_ns
