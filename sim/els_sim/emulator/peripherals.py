"""rp2040py's peripherals, where a second core or a second clock changes them."""

from types import SimpleNamespace
from typing import Any

from rp2040py import RP2040
from rp2040py.peripherals.io import RPIO
from rp2040py.peripherals.pads import RPPADS
from rp2040py.peripherals.psm import FRCE_OFF, RPPSM, WDSEL_PROC1
from rp2040py.peripherals.timer import ALARM0, ALARM_REGS, TIMERAWL, RPTimer

from els_sim.emulator.chip_view import ChipView

_WORD = 0xFFFF_FFFF
_DMA_NS = 40  # from a request to the word standing in RAM: an estimate, of five cycles


class EmulationError(Exception):
    """The program did something that the emulator cannot follow."""


class Mcu(RP2040):
    """The bus. Interrupt lines go to both cores."""

    cpus: tuple[Any, ...] = ()

    def install(self, cpus: tuple[Any, ...], sio: Any, blocks: list[Any]) -> None:
        self.cpus, self.sio, self._blocks = cpus, sio, blocks
        self.peripherals[0x50200], self.peripherals[0x50300] = blocks
        # Two measures that together more than double the speed. rp2040py polls each block in
        # `pio` after every instruction, so only the pins are told where the blocks are...
        self.pio = []
        wiring: Any = SimpleNamespace(
            sio=sio, pio=blocks, pwm=self.pwm, update_io_interrupt=self.update_io_interrupt
        )
        for pin in self.gpio + self.qspi:
            pin.rp2040 = wiring
        # ...and it looks these up by name on every access, so they are bound once.
        for access in ("read", "write"):
            for name in (f"{access}_uint{bits}" for bits in (8, 16, 32)):
                setattr(self, name, getattr(self, name))

    def enter_reset(self, *, from_watchdog: bool = False) -> None:
        self.pio = self._blocks
        super().enter_reset(from_watchdog=from_watchdog)
        self.pio = []

    def set_interrupt(self, irq: int, value: bool) -> None:
        for cpu in self.cpus:
            cpu.set_interrupt(irq, value)


class Signals:
    """rp2040py's logger, which is the only place where it tells of a SEV."""

    def __init__(self, chip: ChipView) -> None:
        self._chip = chip

    def info(self, component_name: str, message: str) -> None:
        if message == "SEV":
            self._chip.send_event()

    def error(self, component_name: str, message: str) -> None:
        raise EmulationError(f"{component_name}: {message}")

    def warning(self, component_name: str, message: str) -> None:
        """Mostly of registers that MicroPython sets and that change nothing here."""

    debug = warning


class Timer(RPTimer):
    """Tells each core that core's own time."""

    def __init__(self, chip: ChipView, first_us: int) -> None:
        super().__init__(chip.mcu, "TIMER")
        self._epoch_nanos = -1000 * first_us
        self._chip = chip

    def _micros(self) -> float:
        return float(self._chip.active.clock.nanos - self._epoch_nanos) / 1000

    def read_uint32(self, offset: int) -> int:
        if offset != TIMERAWL:
            return super().read_uint32(offset)
        core = self._chip.active
        if core.number:
            self._chip.laps.on_timer_read(*divmod(int(core.clock.nanos - self._epoch_nanos), 1000))
        return int(core.clock.nanos - self._epoch_nanos) // 1000 & _WORD

    def write_uint32(self, offset: int, value: int) -> None:
        super().write_uint32(offset, value)
        if offset in ALARM_REGS:  # rp2040py's would ring up to a microsecond early
            now_us = int(self._micros())
            due_ns = self._epoch_nanos + (now_us + (value - now_us & _WORD)) * 1000
            alarm = self.alarms[(offset - ALARM0) // 4].clock_alarm
            alarm.schedule(max(0, due_ns - self.rp2040.clock.nanos))


class PowerManager(RPPSM):
    """The SDK resets core 1 by switching it off and on."""

    def __init__(self, chip: ChipView) -> None:
        super().__init__(chip.mcu, "PSM")
        self._chip = chip

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == FRCE_OFF and (value ^ self._frce_off) & WDSEL_PROC1:
            self._chip.cores[1].reset(held=bool(value & WDSEL_PROC1))
            self._chip.laps.forget()
        super().write_uint32(offset, value)


class PinFunctions(RPIO):
    def __init__(self, chip: ChipView) -> None:
        super().__init__(chip.mcu, "IO_BANK0")
        self._pads = chip.pads

    def write_uint32(self, offset: int, value: int) -> None:
        super().write_uint32(offset, value)
        self._pads.configure()


class PadControls(RPPADS):
    def __init__(self, chip: ChipView) -> None:
        super().__init__(chip.mcu, "PADS_BANK0", "bank0")
        self._pads = chip.pads

    def write_uint32(self, offset: int, value: int) -> None:
        super().write_uint32(offset, value)
        self._pads.configure()


class TransferAlarm:
    """Books a DMA channel's transfers on core 1's clock, timed from whatever asked for them."""

    def __init__(self, chip: ChipView, channel: Any) -> None:
        self._chip = chip
        self._clock = chip.cores[1].clock
        self._channel = channel
        self._alarm = self._clock.create_alarm(self._transfer)
        self.cancel = self._alarm.cancel

    def schedule(self, delta_nanos: float) -> None:
        due_ns = self._chip.now_ns() + delta_nanos + _DMA_NS
        self._alarm.schedule(max(0, due_ns - self._clock.nanos))

    def _transfer(self) -> None:
        self._channel.transfer()
        self._chip.laps.disturb()
