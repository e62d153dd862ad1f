"""The `python` engine: the follower's source under CPython, behind a model of the PIO."""

from array import array
from bisect import bisect_right
from collections import deque

import numpy as np

from els.core1 import layout as f
from els.lathe import quadrature
from els.lathe.figures import Lathe
from els.mailbox import page
from els.mailbox.counts import Counts
from els_sim.engines.engine import Encoder, resting_levels
from els_sim.engines.hosted import HostedEngine
from els_sim.engines.python.core1 import Core1
from els_sim.engines.python.input_filter import InputFilter
from els_sim.engines.python.pulses import Outputs
from els_sim.engines.storage import Storage
from els_sim.lathe.sensors import Rows
from els_sim.signals.trace import ENC_A, ENC_B, SPIKE_ALARM, SPIKE_ESTOP, Changes

_SPIKES = SPIKE_ESTOP | SPIKE_ALARM
_VOTE_NS = 100_000  # a vote on a pin looks this far past the lap in which it began
# Both wrap early in every run, so that every run is a test of it.
_FIRST_COUNT = f.WRAP_MASK + 1 - 5000  # in phase with lines that are low
_FIRST_US = f.WRAP_MASK - 700_000


class PythonEngine(HostedEngine):
    def __init__(self, lathe: Lathe, encoder: Encoder, files: Storage | None = None) -> None:
        self._outputs = Outputs(resting_levels(lathe))
        self._filter = InputFilter()
        self._spiked_gpios = 0
        self.count = self._counter = _FIRST_COUNT  # as fetched, and as it stands now
        # Fetched but still to come.
        self._edge_ns: list[int] = []
        self._edge_counts: list[int] = []
        self._index_ns: deque[int] = deque()
        self._glitch_ns: deque[int] = deque()
        self._spikes: deque[tuple[int, int]] = deque()  # times, and the GPIOs inverted from then
        super().__init__(lathe, encoder, files)

    def power_up(self) -> None:
        self._glitched: set[int] = set()  # counters
        self._others: set[int] = set()  # those that count besides the spindle's
        self._outputs.drop(self.now_ns)
        self.words = page.new_words()
        self.words[f.COUNT] = self.words[f.SEEN] = self._counter
        self.core1 = Core1(self.words, self._outputs, _FIRST_US - self.now_ns // 1000)
        self.core1.invert_inputs(self.now_ns, self._spiked_gpios)
        self.core1.run([], [], self.now_ns)
        self.drive_inputs()

    def drain_pins(self) -> Changes:
        return self._outputs.take(self.now_ns)

    def drive_inputs(self) -> None:
        self.core1.sio.steady = self.inputs.steady

    def take_edges(self, edges: Changes) -> None:
        """Count the encoder's next edges, as the PIO would."""
        spiked = len(edges.levels) and np.count_nonzero(edges.levels & _SPIKES)
        if spiked or self._filter.levels & _SPIKES:
            spikes = np.concatenate(([self._filter.levels], edges.levels)) & _SPIKES
            at = np.flatnonzero(np.diff(spikes))
            gpios = [self.inputs.turned[levels] for levels in spikes[at + 1].tolist()]
            self._spikes.extend(zip(edges.time_ns[at].tolist(), gpios, strict=True))
        counted = self._filter.feed(edges, self.fetched_ns)
        if len(counted.moves):
            self._edge_ns += counted.time_ns.tolist()
            self._edge_counts += ((self.count + counted.moves.cumsum()) & f.WRAP_MASK).tolist()
            self.count = self._edge_counts[-1]
        self._index_ns.extend(counted.index_ns)
        self._glitch_ns.extend(counted.glitch_ns)

    def run_core1(self, sensed: Rows, until_ns: int) -> None:
        for _, levels in sensed:  # core 1 looks at these once a tick, so their times do not matter
            for counter in self._others:
                if abs(self._count_to(counter, levels)) == 2:
                    self._glitched.add(counter)
        while self._spikes and self._spikes[0][0] <= until_ns + _VOTE_NS:
            time_ns, self._spiked_gpios = self._spikes.popleft()
            self.core1.invert_inputs(time_ns, self._spiked_gpios)
        self.core1.sio.known_until_ns = self.fetched_ns
        done = bisect_right(self._edge_ns, until_ns)
        self.core1.run(self._edge_ns[:done], self._edge_counts[:done], until_ns)
        while self._index_ns and self._index_ns[0] <= until_ns:
            before = bisect_right(self._edge_ns, self._index_ns.popleft())
            self.words[f.INDEX_COUNT] = self._edge_counts[before - 1] if before else self._counter
        while self._glitch_ns and self._glitch_ns[0] <= until_ns:
            self._glitch_ns.popleft()
            self._glitched.add(quadrature.SPINDLE)
        del self._edge_ns[:done], self._edge_counts[:done]
        self._counter = self.words[f.COUNT]

    def _count_to(self, counter: int, levels: int) -> int:
        """Gives by how much the count moved."""
        counts = Counts(self.words)
        old = counts.count(counter)
        new = quadrature.in_phase(old, levels >> 2 * (counter - quadrature.SCALE) & 3)
        counts.restart_at(new & f.WRAP_MASK, counter)
        return new - old

    def _set_filter(self, filter_ns: int) -> None:
        """It takes effect where the edges fetched so far end."""
        if bool(filter_ns) != bool(self._filter.length_ns):
            lines = self._filter.levels & (ENC_A | ENC_B)
            count = quadrature.in_phase(self.count, lines) & f.WRAP_MASK
            if count != self.count:
                self._edge_ns.append(max([self.fetched_ns, *self._edge_ns[-1:]]))
                self._edge_counts.append(count)
                self.count = count
        self._filter.set_length(filter_ns)

    # ---- Hardware, as the firmware sees it. ----

    def start(self, pins: dict[str, int]) -> None:
        self._set_filter(quadrature.LONGEST_AUTO_FILTER_NS)
        self.core1.running = True

    def configure(self, lathe: Lathe) -> None:
        self._set_filter(lathe.filter_ns)
        self.core1.configure(lathe)

    def switch(self, track: "array[int] | None") -> None:
        self.core1.switch(track)

    def enable_driver(self, on: bool) -> None:
        super().enable_driver(on)
        self.core1.pulses.is_heeded = self.core1.x_pulses.is_heeded = on

    def start_counter(self, counter: int, filter_ns: int) -> None:
        self._others.add(counter)
        self._count_to(counter, self.loop.sensors.levels)

    def now_us(self) -> int:
        return (self.now_ns // 1000 + self.core1.timer_offset_us) & f.WRAP_MASK

    def take_glitch(self, counter: int = 0) -> bool:
        glitch = counter in self._glitched
        self._glitched.discard(counter)
        return glitch
