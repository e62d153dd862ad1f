"""How each core knows that the other is alive: core 1 ticks, and core 0 renews a lease."""

from els.core1 import layout as f
from els.exact.clock import since
from els.interface import Hardware

LEASE_TICKS = 500  # for one command or one import, or for the rest of a round
_SILENT_US = 100_000


class CoreSilent(Exception):
    """Core 1 has stopped ticking."""


class Heartbeat:
    def __init__(self, hardware: Hardware) -> None:
        self._hardware, self._words = hardware, hardware.words

    def extend_lease(self) -> None:
        self._words[f.LEASE] = self._words[f.PAGE_WORDS + f.LEASE] = LEASE_TICKS

    def renew_lease(self) -> None:
        """As `extend_lease`, and raises CoreSilent if core 1 is not there to take it."""
        self.extend_lease()
        # A flash write holds core 1 up too, so one late tick proves nothing: wait for another.
        if since(self._hardware.now_us(), self.ticked_at_us()) > _SILENT_US:
            self.await_tick()

    def ticked_at_us(self) -> int:
        return self._words[f.TICK_AT]

    def await_tick(self) -> None:
        tick_at, began_us = self._words[f.TICK_AT], self._hardware.now_us()
        while self._words[f.TICK_AT] == tick_at:
            if since(self._hardware.now_us(), began_us) > _SILENT_US:
                raise CoreSilent
            self._hardware.pause()
