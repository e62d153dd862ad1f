"""What an operator's hands do at the apron: the half-nut, the carriage's handle, the handwheel."""

from collections.abc import Callable

from els.lathe.figures import Lathe
from els.threads.thread import Thread
from els_sim.engines.engine import Engine
from els_sim.lathe.apron import Apron, ApronEvent, Kind
from els_text.exact import fraction

_MS = 1_000_000
_LEVER_NS = 50 * _MS
_LET_GO_NS = 20 * _MS


class Hands:
    """Every model of the apron is told of each event. `wait` lets so many nanoseconds pass."""

    def __init__(self, lathe: Lathe, engine: Engine, wait: Callable[[int], None]) -> None:
        self._lathe, self._engine, self._wait = lathe, engine, wait
        self._sensors = engine.loop.sensors
        self._queues = list(self._sensors.events)
        self.nut_is_open = self.have_meddled = self._feeds = False

    def work(self, apron: Apron) -> None:
        """Call it before any time has passed."""
        self._queues.append(apron.events)
        if self._feeds:
            apron.events.append(ApronEvent(0, "drive", float(fraction(self._lathe.feed_travel()))))

    def set_half_nut(self, is_open: bool) -> None:
        self.nut_is_open = is_open
        self._do(0, "open" if is_open else "close")
        self._wait(_LEVER_NS)

    def wind(self, distance_mm: float, duration_ns: int) -> bool:
        """False if the closed nut held the carriage. A released motor is dragged round."""
        kind: Kind = "wind" if self._engine.driver_is_on else "drag"
        nudges = max(1, duration_ns // _MS)
        for number in range(nudges):
            self._do(number * duration_ns // nudges, kind, distance_mm / nudges)
        self._wait(duration_ns + _LET_GO_NS)
        backlash_mm = self._lathe.backlash_steps / fraction(self._lathe.steps_per_mm)
        return self.nut_is_open or kind == "drag" or abs(distance_mm) <= backlash_mm

    def stall(self, duration_ns: int) -> None:
        self._do(0, "stall")
        self._do(duration_ns, "recover")
        self._wait(duration_ns)

    def spin_wheel(self, counts: int, duration_ns: int) -> None:
        self._sensors.spin_wheel(counts, duration_ns)
        self._wait(duration_ns)

    def plug_scale(self, plugged: bool) -> None:
        self._sensors.scale_is_plugged = plugged and self._sensors.has_scale
        self._wait(_LET_GO_NS)

    def begin_with(self, thread: Thread | None) -> None:
        self.choose_drive(bool(thread and thread.is_feed))

    def choose_drive(self, feeds: bool) -> None:
        """The lever is always where the board takes it to be."""
        if feeds != self._feeds and self._lathe.feed_travel() != 1:
            self._feeds = feeds
            self._do(0, "drive", float(fraction(self._lathe.feed_travel())) if feeds else 1.0)

    def _do(self, in_ns: int, kind: Kind, amount: float = 0.0) -> None:
        self.have_meddled |= kind != "drive"
        for queue in self._queues:
            queue.append(ApronEvent(self._engine.now_ns + in_ns, kind, amount))
