"""A stepper driver on the real board: its pulse timer and its enable pin."""

import machine
import rp2

from els.board import pio
from els.lathe.drive import Drive
from els.mailbox import motor

# From the RP2040 data sheet.
_GPIO_CTRL, _INVERT_OUTPUT = 0x40014004, 1 << 8
_SET, _CLEAR = 0x2000, 0x3000  # atomic aliases of a register
_PIO1_FIRST_MACHINE = 4


class Driver:
    """It touches no pin until it is configured. `prefix` is that of its signals' names."""

    def __init__(self, number: int, prefix: str) -> None:
        self._number, self._prefix = _PIO1_FIRST_MACHINE + number, prefix
        self._drive: Drive | None = None

    def configure(self, drive: Drive, pins: dict[str, int], on: bool) -> None:
        old, self._drive = self._drive, drive
        wiring = (drive.pulse_ns, drive.invert_step, drive.invert_enable)
        if not old or wiring != (old.pulse_ns, old.invert_step, old.invert_enable):
            self._step, self._enable = pins[self._prefix + "step"], pins[self._prefix + "enable"]
            # Disabled, the driver ignores the edge that a change of polarity makes.
            self.enable(on and old is not None and old.invert_step == drive.invert_step)
            if old is None:
                step, direction = machine.Pin(self._step), machine.Pin(pins[self._prefix + "dir"])
                self._pulses = rp2.StateMachine(
                    self._number, pio.pulse_timer, set_base=step, out_base=direction
                )
                self._pulses.exec("set(y, 0)")
            self._restart(drive)
        self.enable(on)

    def _restart(self, drive: Drive) -> None:
        self._pulses.active(0)
        self._pulses.restart()
        self._pulses.put(motor.pulse_loops(drive))
        self._pulses.exec("pull()")
        self._pulses.exec("mov(isr, osr)")
        alias = _SET if drive.invert_step else _CLEAR
        machine.mem32[_GPIO_CTRL + 8 * self._step + alias] = _INVERT_OUTPUT
        self._pulses.active(1)

    def enable(self, on: bool) -> None:
        if self._drive:
            machine.Pin(self._enable, machine.Pin.OUT, value=on != self._drive.invert_enable)

    def release(self) -> None:
        """A soft reset keeps pin levels as they are."""
        if self._drive:
            self.enable(False)
            self._pulses.active(0)
            machine.Pin(self._step, machine.Pin.OUT, value=self._drive.invert_step)
