"""Core 0 under CPython, on the simulated side of `Hardware`. An engine adds a core 1 to it."""

from abc import ABC, abstractmethod
from array import array
from collections import deque
from contextlib import suppress

from els.controller import ROUND_MS, Controller
from els.core1 import layout as f
from els.interface import JobCore, JobFiles, Pin
from els.lathe.figures import Lathe
from els.mailbox.heartbeat import CoreSilent
from els_build import boards
from els_sim.engines.engine import Encoder
from els_sim.engines.inputs import Inputs
from els_sim.engines.job_folder import JobFolder
from els_sim.engines.loop import SensorLoop
from els_sim.engines.storage import Storage
from els_sim.lathe import tm1638
from els_sim.lathe.sensors import Rows
from els_sim.signals.trace import Changes

_PAUSE_NS = 200_000
_BUSY_ROUND_NS = 500_000
_PREFETCH_NS = 100_000_000
_WATCHDOG_NS = 3_000_000_000


class HostedEngine(ABC):
    words: "array[int]"

    def __init__(self, lathe: Lathe, encoder: Encoder, files: Storage | None) -> None:
        self.lathe, self._encoder = lathe, encoder
        self.board_pins = boards.load(lathe.board).pins
        self.panel, self.inputs = tm1638.LedAndKey(), Inputs(lathe)
        self.loop = SensorLoop(lathe, self.drain_pins)
        self.files = files or Storage(lathe)
        self.now_ns = self.fetched_ns = 0
        self.terminal_reads = True  # False: a terminal that has stopped reading
        self._usb_suspended = False
        self._typed: deque[int] = deque()
        self._written: list[tuple[int, bytes]] = []
        self._is_off = False
        self._boot(None)

    # ---- What an engine supplies: core 1, the PIO and the pins. ----

    @abstractmethod
    def power_up(self) -> None:
        """Begin again, with new `words`."""

    @abstractmethod
    def take_edges(self, edges: Changes) -> None:
        """The encoder's next edges, ahead of their time: those up to `fetched_ns`."""

    @abstractmethod
    def run_core1(self, sensed: Rows, until_ns: int) -> None:
        """`sensed` are the edges of the scale and the handwheel until then."""

    @abstractmethod
    def drive_inputs(self) -> None:
        """`inputs` have changed."""

    @abstractmethod
    def drain_pins(self) -> Changes: ...

    @abstractmethod
    def start(self, pins: dict[str, int]) -> None: ...

    @abstractmethod
    def configure(self, lathe: Lathe) -> None: ...

    @abstractmethod
    def switch(self, track: "array[int] | None") -> None: ...

    @abstractmethod
    def now_us(self) -> int: ...

    @abstractmethod
    def start_counter(self, counter: int, filter_ns: int) -> None: ...

    @abstractmethod
    def take_glitch(self, counter: int = 0) -> bool: ...

    def _boot(self, restart: str | None) -> None:
        self._restart = restart
        self.core0_runs = True  # False: a hang
        self.power_up()
        self.enable_driver(True)
        self._typed.clear()
        self._round_ns = self._fed_ns = self.now_ns
        self.controller = Controller(self)

    def _reboot(self, restart: str | None) -> None:
        """CPython would end a seating whenever it collected it, and so run the old firmware."""
        self._is_off = True
        with suppress(CoreSilent):
            self.controller.carriage.readiness.cancel()
        self._is_off = False
        self._boot(restart)

    def _fetch(self, until_ns: int) -> None:
        edges, self.fetched_ns = self._encoder(until_ns), until_ns
        self.take_edges(edges)

    def _advance(self, until_ns: int) -> None:
        if self.fetched_ns < until_ns:
            self._fetch(until_ns)
        self.loop.run(self.now_ns, until_ns, self._run_stretch)

    def _run_stretch(self, sensed: Rows, until_ns: int) -> None:
        self.run_core1(sensed, until_ns)
        self.now_ns = until_ns

    # ---- Engine. ----

    def run_until(self, time_ns: int) -> None:
        while self.now_ns < time_ns:
            if self.fetched_ns <= min(self._round_ns, time_ns) and self.fetched_ns < time_ns:
                self._fetch(min(time_ns, self.now_ns + _PREFETCH_NS))
            self._advance(max(self.now_ns, min(self._round_ns, time_ns)))
            if self.now_ns >= self._round_ns:
                self._run_round()

    def _run_round(self) -> None:
        """What firmware/els/boot.py does on the real board."""
        busy = False
        if self.core0_runs:
            self._fed_ns = self.now_ns
            terminal = self.controller.terminal
            try:
                self.controller.run_round()
            except CoreSilent:
                self._reboot("core1_hang")
            terminal.wants_repl = False  # there is none here
            busy = terminal.busy() or bool(self._typed and not self._usb_suspended)
        elif self.now_ns - self._fed_ns > _WATCHDOG_NS:
            self._reboot("core0_hang")
        self._round_ns = self.now_ns + (_BUSY_ROUND_NS if busy else ROUND_MS * 1_000_000)

    def send(self, data: bytes) -> None:
        self._typed.extend(data)
        self._round_ns = min(self._round_ns, self.now_ns + _PAUSE_NS)

    def take_output(self) -> list[tuple[int, bytes]]:
        written, self._written = self._written, []
        return written

    def take_pins(self) -> Changes:
        return self.loop.take_pins()

    def set_input(self, name: str, asserted: bool) -> None:
        self.inputs.set(name, asserted)
        self.drive_inputs()

    def counter(self) -> int | None:
        return self.words[f.COUNT] if self.controller.pins else None

    def set_usb(self, suspended: bool) -> None:
        self._usb_suspended = suspended

    def power_cut(self) -> None:
        self.panel.power_up()
        self._reboot(None)

    # ---- Hardware, as the firmware sees it. ----

    def enable_driver(self, on: bool) -> None:
        self.driver_is_on = on

    def job_files(self) -> JobFiles:
        return JobFolder(self.files)

    def job_core(self) -> JobCore:
        return self

    def new_track(self, words: int) -> "array[int]":
        return array("i", bytes(4 * words))

    def reads_high(self, gpio: int) -> bool:
        return bool(self.inputs.steady >> gpio & 1)

    def pin(self, gpio: int, open_drain: bool) -> Pin:
        return self.panel.untimed_pin(tm1638.signals(self.board_pins)[gpio])

    def pause(self) -> None:
        if self._is_off:
            raise CoreSilent
        self._advance(self.now_ns + _PAUSE_NS)

    def last_restart(self) -> str | None:
        return self._restart

    def read_byte(self) -> int:
        return self._typed.popleft() if self._typed and not self._usb_suspended else -1

    def write(self, data: bytes | bytearray) -> int:
        if self._usb_suspended or not self.terminal_reads:
            return 0
        self._written.append((self.now_ns, bytes(data)))
        return len(data)
