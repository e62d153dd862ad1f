"""Puts the console's lines, and the operator's own actions, in their places among the edges."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

import numpy as np

from els.lathe.figures import Lathe
from els.tables.commands import COMMANDS, CUT, RAPID
from els_sim.signals.trace import Changes
from els_sim.simulation import Exchange
from els_sim.soak.carriage import BrokenPromise, CarriageCheck

REPLY_NS = 5_000_000  # a reply tells of a moment up to this long after its line was typed
# These are answered once the screw is seated.
SETS_OFF = tuple(name for name, row in COMMANDS.items() if row.moves in (RAPID, CUT))
_SET_OFF_NS = 1_000_000  # this long before a move's reply, the carriage is between two motions


class Transcript(ABC):
    """A probe. It reads `console` as that grows, and is some lines behind until time passes."""

    def __init__(self, lathe: Lathe, console: list[Exchange]) -> None:
        self._console, self._lines_read = console, 0
        self._unheard: deque[Exchange | tuple[int, Callable[[], None]]] = deque()
        self.carriage = CarriageCheck(lathe)
        self._now_ns = 0
        self._unwatched = Changes(np.zeros(0, np.int64), np.zeros(0, np.uint8))

    @abstractmethod
    def _hear_typed(self, exchange: Exchange) -> None:
        """At the moment when the line was typed."""

    @abstractmethod
    def _hear(self, exchange: Exchange) -> None:
        """At the moment of which the board's line tells."""

    def at(self, time_ns: int, happen: Callable[[], None]) -> None:
        """Call `happen` at that time, after all that has been said so far."""
        self._read()
        self._unheard.append((time_ns, happen))

    def feed(self, changes: Changes) -> None:
        self._read()
        self._unwatched = changes
        while self._unheard:
            news = self._unheard.popleft()
            if not isinstance(news, Exchange):
                self._watch_until(news[0])
                news[1]()
                continue
            time_ns = round(news.time_s * 1e9)
            if news.sent is not None:
                self._watch_until(time_ns)
                self._hear_typed(news)
                lead_ns = _SET_OFF_NS if news.sent.lower().startswith(SETS_OFF) else REPLY_NS
                if news.sent.lower() == "release":  # it forgets the flank only after the last step
                    lead_ns = 0
                time_ns += max(0, round(news.took_s * 1e9) - lead_ns)  # for the brakes
            elif news.reply.startswith("event ready"):
                time_ns += REPLY_NS  # pulses that were on their way belong to the old life
            self._watch_until(time_ns)
            self._hear(news)
        self._watch(self._unwatched)

    def _watch(self, changes: Changes) -> None:
        self.carriage.watch(changes)

    def _read(self) -> None:
        self._unheard.extend(self._console[self._lines_read :])
        self._lines_read = len(self._console)

    def _watch_until(self, until_ns: int) -> None:
        time_ns, levels = self._unwatched.time_ns, self._unwatched.levels
        self._now_ns, cut = until_ns, np.searchsorted(time_ns, until_ns, "right")
        self._watch(Changes(time_ns[:cut], levels[:cut]))
        self._unwatched = Changes(time_ns[cut:], levels[cut:])

    def _fault_is_coming(self) -> bool:
        """One that came while a line waited for its reply is recorded after that line."""
        lines = (news.reply for news in self._unheard if isinstance(news, Exchange))
        return any(line.startswith("fault ") for line in lines)

    def _require(self, holds: bool, otherwise: str) -> None:
        if not holds:
            raise BrokenPromise(otherwise, self._now_ns)
