"""The parts of the single-cycle I/O block that come with a second core."""

from collections import deque

from rp2040py.interpolator import Interpolator
from rp2040py.sio import RPSIO

from els_sim.emulator.chip_view import ChipView

_CPUID, _GPIO_IN, _GPIO_OUT, _GPIO_OE_XOR = 0x00, 0x04, 0x10, 0x2C
_FIFO_ST, _FIFO_WR, _FIFO_RD = 0x50, 0x54, 0x58
_UDIVIDEND, _UDIVISOR, _SDIVIDEND, _SDIVISOR, _QUOTIENT, _REMAINDER, _DIV_CSR = range(0x60, 0x7C, 4)
_FIFO_DEPTH = 8
_FIFO_IRQ = 15  # core 0's; core 1 has the next
_WORD = 0xFFFF_FFFF


class Divider:
    """A core's hardware divider. Its result is ready at once; silicon takes 8 cycles."""

    def __init__(self) -> None:
        self.dividend = self.divisor = self.quotient = self.remainder = 0
        self.dirty = False

    def read(self, offset: int) -> int:
        if offset == _QUOTIENT:
            self.dirty = False
            return self.quotient
        if offset == _REMAINDER:
            return self.remainder
        if offset == _DIV_CSR:
            return 1 | self.dirty << 1
        return self.dividend if offset in (_UDIVIDEND, _SDIVIDEND) else self.divisor

    def write(self, offset: int, value: int) -> None:
        self.dirty = True
        if offset == _QUOTIENT:
            self.quotient = value
        elif offset == _REMAINDER:
            self.remainder = value
        else:
            if offset in (_UDIVIDEND, _SDIVIDEND):
                self.dividend = value
            else:
                self.divisor = value
            self._divide(signed=offset >= _SDIVIDEND)

    def _divide(self, signed: bool) -> None:
        top, bottom = self.dividend, self.divisor
        if signed:
            top, bottom = top - (top >> 31 << 32), bottom - (bottom >> 31 << 32)
        size = abs(top) // abs(bottom) if bottom else _WORD
        quotient = -size if (top < 0) != (bottom < 0) else size
        self.quotient, self.remainder = quotient & _WORD, (top - quotient * bottom) & _WORD


class Sio(RPSIO):
    """Adds CPUID, the FIFOs between the cores, and a divider and interpolators for each core."""

    def __init__(self, chip: ChipView) -> None:
        super().__init__(chip.mcu)
        self._chip = chip
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._inboxes: list[deque[int]] = [deque(), deque()]
        self._dividers = [Divider(), Divider()]
        self._interpolators = [(Interpolator(0), Interpolator(1)) for _ in range(2)]

    def read_uint32(self, offset: int) -> int | float:
        core = self._chip.active.number
        if offset == _CPUID:
            return core
        if offset == _GPIO_IN:
            return self._chip.pads.gpio_values
        if _UDIVIDEND <= offset <= _DIV_CSR:
            return self._dividers[core].read(offset)
        if offset == _FIFO_ST:
            return bool(self._inboxes[core]) | (len(self._inboxes[1 - core]) < _FIFO_DEPTH) << 1
        if offset == _FIFO_RD:
            word = self._inboxes[core].popleft() if self._inboxes[core] else 0
            self._update_interrupt(core)
            return word
        self.interp0, self.interp1 = self._interpolators[core]
        return super().read_uint32(offset)

    def write_uint32(self, offset: int, value: int) -> None:
        core = self._chip.active.number
        if _UDIVIDEND <= offset < _DIV_CSR:
            self._dividers[core].write(offset, value)
        elif offset == _FIFO_WR:
            if len(self._inboxes[1 - core]) < _FIFO_DEPTH:
                self._inboxes[1 - core].append(value)
            self._update_interrupt(1 - core)
        elif offset != _FIFO_ST:  # which only clears error flags that are not modelled
            self.interp0, self.interp1 = self._interpolators[core]
            super().write_uint32(offset, value)
            if _GPIO_OUT <= offset <= _GPIO_OE_XOR:
                self._chip.pads.update_outputs()

    def _update_interrupt(self, core: int) -> None:
        self._chip.cores[core].cpu.set_interrupt(_FIFO_IRQ + core, bool(self._inboxes[core]))
