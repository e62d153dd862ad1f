"""The `compiled` engine: core 0 under CPython, with the rig for its core 1."""

from array import array
from collections import deque

import numpy as np

from els.core1 import layout as f
from els.lathe.figures import Lathe
from els_build import boards
from els_sim.engines.compiled.rig import Rig
from els_sim.engines.engine import Encoder, resting_levels
from els_sim.engines.hosted import HostedEngine
from els_sim.engines.storage import Storage
from els_sim.lathe.sensors import Rows
from els_sim.signals.trace import DIR, LOCKED, STEP, X_STEP, X_WIRES, Changes

_OUTPUTS = {"step": STEP, "dir": DIR, "locked": LOCKED} | X_WIRES


class CompiledEngine(HostedEngine):
    """By default the counter and the timer wrap early, so that every run is a test of that."""

    def __init__(
        self,
        lathe: Lathe,
        encoder: Encoder,
        first_count: int = f.WRAP_MASK - 100,
        first_us: int = 2**32 - 20 * f.TICK_US,
        files: Storage | None = None,
    ) -> None:
        self._first_count, self._first_us = first_count, first_us
        pins = boards.load(lathe.board).pins
        self._levels = 0
        self._wires = {pins[name]: wire for name, wire in _OUTPUTS.items() if name in pins}
        self._coming: deque[tuple[int, int]] = deque()  # times and levels, as fetched
        self._rows: list[tuple[int, int]] = []
        super().__init__(lathe, encoder, files)

    def power_up(self) -> None:
        self.rig = Rig(self.board_pins, self._first_count, self._first_us)
        self.words = self.rig.words
        self.drive_inputs()
        self._drive_sensed(self.rig.chip.time_ns, self.loop.sensors.levels)
        self.rig.start(self.lathe.filter_ns)
        self.rig.configure(self.lathe)
        self.rig.chip.edges()
        self._zero_ns = self.rig.chip.time_ns - self.now_ns  # the chip's time at our time 0
        self._output_levels = resting_levels(self.lathe)
        self._rows.append((self.now_ns, self._output_levels))

    def drive_inputs(self) -> None:
        chip = self.rig.chip
        chip.drive(chip.time_ns, self.inputs.mask, self.inputs.gpios(self._levels))

    def _drive_sensed(self, chip_ns: int, levels: int) -> None:
        self.rig.chip.drive(chip_ns, self.inputs.sensed[-1], self.inputs.sensed[levels])

    def take_edges(self, edges: Changes) -> None:
        self._coming.extend(zip(edges.time_ns.tolist(), edges.levels.tolist(), strict=True))

    def run_core1(self, sensed: Rows, until_ns: int) -> None:
        chip, coming = self.rig.chip, self._coming
        for time_ns, levels in sensed:
            self._drive_sensed(self._zero_ns + time_ns, levels)
        while coming and coming[0][0] <= until_ns:
            time_ns, self._levels = coming.popleft()
            chip.drive(self._zero_ns + time_ns, self.inputs.mask, self.inputs.gpios(self._levels))
        chip.run_until(self._zero_ns + until_ns)
        for time_ns, gpio, level in chip.edges():
            wire = self._wires[gpio] & ~(0 if self.driver_is_on else STEP | X_STEP)
            self._output_levels = self._output_levels & ~wire | (wire if level else 0)
            self._rows.append((time_ns - self._zero_ns, self._output_levels))

    def drain_pins(self) -> Changes:
        table, self._rows = np.array(self._rows, dtype=np.int64).reshape(-1, 2), []
        return Changes(table[:, 0], table[:, 1].astype(np.uint8))

    def next_tick_ns(self) -> int:
        """When the timer next reads a whole number of ticks."""
        timer_ns = self._first_us * 1000 + self._zero_ns + self.now_ns
        return self.now_ns + -timer_ns % (f.TICK_US * 1000)

    # ---- Hardware, as the firmware sees it. ----

    def start(self, pins: dict[str, int]) -> None:
        """The rig has started already, before our time began."""

    def configure(self, lathe: Lathe) -> None:
        self.rig.configure(lathe)

    def new_track(self, words: int) -> "array[int]":
        track: array[int] = self.rig.new_track(words)
        return track

    def switch(self, track: "array[int] | None") -> None:
        self.rig.switch(track is not None)
        self.pause()  # our time catches up with the chip's

    def start_counter(self, counter: int, filter_ns: int) -> None:
        self.rig.start_counter(counter, filter_ns)

    def now_us(self) -> int:
        # Core 1 may be part of an instruction ahead, and must never seem to be in the future.
        return (self._first_us + int(self.rig.chip.cores[1].clock.nanos) // 1000) & f.WRAP_MASK

    def take_glitch(self, counter: int = 0) -> bool:
        return self.rig.take_glitch(counter)
