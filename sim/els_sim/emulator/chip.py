"""A two-core RP2040, built on the one core of rp2040py.

Each core has its own clock, and they take turns in slices of time. The PIO, the DMA and the
pins keep core 1's time; USB, the timer's alarms and the watchdog keep core 0's. Flash cache
misses and bus contention are not modelled, and flash writes take no time.
"""

from bisect import insort
from collections import deque
from collections.abc import Callable
from operator import itemgetter
from typing import NamedTuple

from rp2040py.clock.simulation_clock import SimulationClock
from rp2040py.cortex_m0_core import CortexM0Core
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.peripherals.vreg_and_chip_reset import HAD_POR

from els.exact.clock import CYCLE_NS
from els_build.uf2 import Sectors
from els_sim.emulator import peripherals, usb
from els_sim.emulator.core import Core
from els_sim.emulator.laps import Laps
from els_sim.emulator.pads import Pads
from els_sim.emulator.pio import Pio
from els_sim.emulator.sio import Sio

_SLICE_NS = 40_000  # how far one core may run ahead of the other, while core 0 is awake
_SYNCHRONISER_NS = 2 * CYCLE_NS  # every input passes two flip-flops


class Edge(NamedTuple):
    time_ns: int
    gpio: int
    level: int | None  # None: the chip has let go of the pin


class Chip:
    """Powered at time 0. `terminal` is its console, `drive` its inputs, `edges` its outputs.

    The timer counts from `first_us` until the first restart, so that its wrap can be reached.
    """

    def __init__(self, flash: Sectors, first_us: int = 0) -> None:
        self.mcu = mcu = peripherals.Mcu()
        mcu.load_bootrom(BOOTROM_B1)
        for offset, sector in flash.items():
            mcu.flash[offset : offset + len(sector)] = sector
        self.cores = (
            Core(0, mcu, mcu.core, mcu.clock),
            Core(1, mcu, CortexM0Core(mcu), SimulationClock()),
        )
        self.active = self.cores[0]
        self.time_ns = 0  # the whole chip has run up to here
        self.restarts = 0
        self.on_edge: Callable[[Edge], None] = lambda edge: None  # at once, for a chip on the pins
        self._edges: list[Edge] = []
        self._driven = self._output = 0
        self._inputs: deque[tuple[int, int, int]] = deque()
        self._input_alarm = self.cores[1].clock.create_alarm(self._apply_input)
        self._until_ns = 0
        self._bitten = False
        self._assemble(first_us)
        self._start()

    def _assemble(self, first_us: int) -> None:
        mcu, bus = self.mcu, self.mcu.peripherals
        mcu.logger = peripherals.Signals(self)
        mcu.simulator = self  # type: ignore[assignment]  # without one, a PIO starts an asyncio task
        mcu.watchdog.on_watchdog_trigger = self._bite
        self.laps = Laps(self.cores[1])
        self.pio = Pio(self)
        mcu.install(tuple(core.cpu for core in self.cores), Sio(self), self.pio.blocks)
        self.pads = Pads(mcu.gpio, mcu.sio, self.pio.blocks)
        self.pads.on_output = self._record_outputs
        self.pads.on_input = self.pio.pins_changed
        bus[0x40010] = mcu.psm = peripherals.PowerManager(self)
        bus[0x40014] = peripherals.PinFunctions(self)
        bus[0x4001C] = mcu.pads_bank0 = peripherals.PadControls(self)
        bus[0x40054] = mcu.timer = peripherals.Timer(self, first_us)
        bus[0x50110] = mcu.usb_ctrl = controller = usb.UsbController(mcu)
        self.terminal = usb.UsbTerminal(controller)
        for channel in mcu.dma.channels:
            channel.transfer_alarm = peripherals.TransferAlarm(self, channel)

    def drive(self, time_ns: int, mask: int, levels: int) -> None:
        """From `time_ns` on, hold the GPIOs in `mask` at `levels`."""
        change = time_ns + _SYNCHRONISER_NS, mask, levels
        if self._inputs and change[0] < self._inputs[-1][0]:
            insort(self._inputs, change, key=itemgetter(0))
        else:
            self._inputs.append(change)
        if self._inputs[0] is change:
            self._book_input()

    def edges(self) -> list[Edge]:
        """The changes at the outputs since the last call, in order of time."""
        edges, self._edges = self._edges, []
        return sorted(edges, key=lambda edge: edge.time_ns)

    def run_until(self, time_ns: int, *, every_cycle: bool = False) -> None:
        """With `every_cycle`, nothing is skipped and the cores alternate by the instruction."""
        self._until_ns = time_ns
        self.laps.skips = not every_cycle
        self.pio.allow_skips(not every_cycle)
        self.pio.look_ahead()
        while self.time_ns < time_ns:
            if every_cycle:
                self._run_in_step(time_ns)
            else:
                self._run_slice(time_ns)
            self.time_ns = min(time_ns, *(int(core.clock.nanos) for core in self.cores))
            if self._bitten:
                self._restart(by_watchdog=True)

    def power_cut(self) -> None:
        """Lose power and regain it at once. Only the flash survives."""
        self.mcu.sram[:] = bytes(len(self.mcu.sram))
        self.mcu.watchdog.reset()
        self.mcu.vreg_and_chip_reset.record_reset_cause(HAD_POR)
        self._restart(by_watchdog=False)

    def _run_slice(self, limit_ns: float) -> None:
        first, second = self.cores
        now_ns = first.clock.nanos
        if not first.cpu.waiting:
            limit_ns = min(limit_ns, now_ns + _SLICE_NS)
        elif first.clock.has_scheduled_alarm:
            limit_ns = min(limit_ns, now_ns + first.clock.nanos_to_next_alarm + CYCLE_NS)
        self._activate(second).run_until(limit_ns)  # it stops early if it wakes core 0
        self.pio.catch_up()
        self._activate(first).run_until(min(limit_ns, second.clock.nanos))

    def _run_in_step(self, limit_ns: int) -> None:
        first, second = self.cores
        while not self._bitten:
            core = self._activate(first if first.clock.nanos < second.clock.nanos else second)
            if core.clock.nanos >= limit_ns:
                break
            core.clock.tick(CYCLE_NS * (1 if core.cpu.waiting else core.cpu.execute_instruction()))
            if core is second:
                self.pio.catch_up()
                core.clock.tick(0)  # DMA that fell due within a long instruction
        self._activate(first)

    def _activate(self, core: Core) -> Core:
        self.active, self.mcu.core = core, core.cpu
        return core

    # What the peripherals ask of the chip.

    def now_ns(self) -> float:
        """The time of whatever is executing."""
        return self.pio.stepping_ns() or float(self.active.clock.nanos)

    def inputs_steady_until_ns(self) -> int:
        known_ns = self._until_ns + _SYNCHRONISER_NS
        return min(self._inputs[0][0], known_ns) if self._inputs else known_ns

    def send_event(self) -> None:
        other = self.cores[1 - self.active.number]
        if other.cpu.waiting and not other.held:
            other.cpu.waiting = False
            self.cores[1].stop()
        else:
            other.cpu.event_registered = True

    def _book_input(self) -> None:
        self._input_alarm.schedule(max(0, self._inputs[0][0] - self.cores[1].clock.nanos))

    def _apply_input(self) -> None:
        self.pio.catch_up()
        _, mask, levels = self._inputs.popleft()
        self.pads.drive(mask, levels)
        if self._inputs:
            self._book_input()

    def _record_outputs(self) -> None:
        driven, output = self.pads.driven, self.pads.output
        changed = driven ^ self._driven | output ^ self._output
        self._driven, self._output = driven, output
        time_ns = min(max(int(self.now_ns()), self.time_ns), max(self._until_ns, self.time_ns))
        while changed:
            gpio = changed.bit_length() - 1
            changed ^= 1 << gpio
            edge = Edge(time_ns, gpio, output >> gpio & 1 if driven >> gpio & 1 else None)
            self._edges.append(edge)
            self.on_edge(edge)

    def _bite(self) -> None:
        self._bitten = self.cores[0].stopped = True

    def _restart(self, by_watchdog: bool) -> None:
        self._bitten = False
        self.restarts += 1
        self.laps.forget()
        for channel in self.mcu.dma.channels:
            channel.abort()
        self.mcu.enter_reset(from_watchdog=by_watchdog)
        self.mcu.watchdog.write_uint32(0, 0)  # CTRL: a reset disarms it
        self.pio.reset()
        self.pads.configure()
        self._start()

    def _start(self) -> None:
        self.cores[1].reset()  # into the boot ROM, where it waits to be launched
        self.mcu.leave_reset()
