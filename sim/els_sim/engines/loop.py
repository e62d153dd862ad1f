"""Closes the loop from a board's steps, through the carriage, back to its scale's pins."""

from collections.abc import Callable

from els.lathe.figures import Lathe
from els_sim.lathe.sensors import Rows, Sensors
from els_sim.signals.trace import Changes

LAG_NS = 500_000  # from a step to its count


class SensorLoop:
    """`drain` gives the changes of the board's pins since it was last called."""

    def __init__(self, lathe: Lathe, drain: Callable[[], Changes]) -> None:
        self.sensors, self._drain = Sensors(lathe), drain
        self.on_rows: Callable[[Rows], None] = lambda rows: None
        self._felt: list[Changes] = []

    def run(self, now_ns: int, until_ns: int, run: Callable[[Rows, int], None]) -> None:
        """`run` takes the sensors' edges up to a time, and runs the board until then."""
        sensors = self.sensors
        while True:
            now_ns = min(until_ns, now_ns + LAG_NS) if sensors.has_scale else until_ns
            if rows := sensors.edges_until(now_ns):
                self.on_rows(rows)
            run(rows, now_ns)
            if sensors.has_scale:
                self._feel()
            if now_ns == until_ns:
                return

    def take_pins(self) -> Changes:
        if self.sensors.has_scale:
            self._feel()
        if not self._felt:
            return self._drain()
        felt, self._felt = self._felt, []
        return Changes.joined(felt)

    def _feel(self) -> None:
        pins = self._drain()
        self.sensors.feel(pins)
        if len(pins.time_ns):
            self._felt.append(pins)
