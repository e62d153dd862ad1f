"""The encoders on the real board: PIO machines count, another watches the index, and DMA
copies what they find to the mailbox."""

import time
from array import array

import machine
import rp2
import uctypes

from els.board import dma, pio
from els.exact.clock import WRAP_MASK
from els.lathe import quadrature
from els.mailbox.counts import COUNT_OFFSETS, INDEX_COUNT_OFFSET, Counts

# From the RP2040 data sheet.
_PIO0, _PIO1, _GPIO_IN = 0x50200000, 0x50300000, 0xD0000004
_PIO_RX, _PIO_IRQ, _PIO_DIVIDER, _MACHINE_BYTES = 0x20, 0x30, 0xC8, 24
_DREQ_PIO0_RX, _DREQ_PIO1_RX = 4, 12

_INDEX = 5  # the second machine of PIO1
_MOST_STARTS = 8


class Counter:
    """It counts the spindle as soon as it is made. A count's low two bits are its lines' phase.

    All of PIO0's machines run one program, so the spindle's setting decides if any is filtered.
    """

    def __init__(self, words: "array[int]", pins: dict[str, int], filter_ns: int) -> None:
        self._counts, self._pins, self._page = Counts(words), pins, uctypes.addressof(words)
        self._filters_ns: dict[int, int] = {}  # by counter
        self._programs = pio.FILTERED if filter_ns else pio.UNFILTERED
        self._discard = bytearray(4)
        self._channels: list[rp2.DMA] = []
        self.add(quadrature.SPINDLE, filter_ns)
        drain = (_PIO1 + _PIO_RX + 4, uctypes.addressof(self._discard), 1, _DREQ_PIO1_RX + 1)
        latch = (self._page + COUNT_OFFSETS[0], self._page + INDEX_COUNT_OFFSET, 1, dma.UNPACED)
        self._channels += dma.chain([drain, latch])
        self._start_index()

    def add(self, counter: int, filter_ns: int) -> None:
        """Of one that is counting already, this changes only the filter's length."""
        is_new, self._filters_ns[counter] = counter not in self._filters_ns, filter_ns
        if is_new:
            loaded = self._load(counter)
            fifo, word = _PIO0 + _PIO_RX + 4 * counter, self._page + COUNT_OFFSETS[counter]
            self._channels += dma.chain([(fifo, word, WRAP_MASK, _DREQ_PIO0_RX + counter)] * 2)
            self._start(counter, loaded)
        self._set_divider(_PIO0, counter, filter_ns)

    def set_filter(self, filter_ns: int) -> None:
        """Switching it on or off changes the programs, and counts may be lost meanwhile."""
        old, self._programs = self._programs, pio.FILTERED if filter_ns else pio.UNFILTERED
        self.add(quadrature.SPINDLE, filter_ns)
        if old is not self._programs:
            for number in list(self._filters_ns) + [_INDEX]:
                rp2.StateMachine(number).active(0)
            for block, program in enumerate(old):
                rp2.PIO(block).remove_program(program)
            for counter in self._filters_ns:
                self._start(counter, self._load(counter))
            self._start_index()
        self._set_divider(_PIO1, 1, filter_ns)

    def take_glitch(self, counter: int) -> bool:
        glitch = machine.mem8[_PIO0 + _PIO_IRQ] & pio.GLITCH_FLAG << counter
        if glitch:
            machine.mem32[_PIO0 + _PIO_IRQ] = glitch
        return bool(glitch)

    def _load(self, counter: int) -> rp2.StateMachine:
        line_a = machine.Pin(self._pins[quadrature.COUNTER_SIGNALS[counter]])
        loaded = rp2.StateMachine(counter, self._programs[0], in_base=line_a)
        self._set_divider(_PIO0, counter, self._filters_ns[counter])
        return loaded

    def _set_divider(self, block: int, number: int, filter_ns: int) -> None:
        divider = max(1, filter_ns // quadrature.FILTER_STEP_NS) << 16
        machine.mem32[block + _PIO_DIVIDER + _MACHINE_BYTES * number] = divider

    def _start(self, counter: int, loaded: rp2.StateMachine) -> None:
        """Lines that move on by two counts as it starts look like a glitch: then start again."""
        gpio = self._pins[quadrature.COUNTER_SIGNALS[counter]]
        start = pio.FILTERED_START if self._programs is pio.FILTERED else pio.UNFILTERED_START
        for _ in range(_MOST_STARTS):
            loaded.active(0)
            loaded.restart()
            self.take_glitch(counter)
            lines = machine.mem32[_GPIO_IN] >> gpio & 3
            count = quadrature.in_phase(self._counts.count(counter), lines) & WRAP_MASK
            self._counts.restart_at(count, counter)
            loaded.put(count)
            loaded.put(lines)
            for instruction in start:
                loaded.exec(instruction)
            loaded.active(1)
            time.sleep_us(2 * self._filters_ns[counter] // 1000 + 1)
            if not self.take_glitch(counter):
                break

    def _start_index(self) -> None:
        enc_z = machine.Pin(self._pins["enc_z"])
        index = rp2.StateMachine(_INDEX, self._programs[1], in_base=enc_z, jmp_pin=enc_z)
        self._set_divider(_PIO1, 1, self._filters_ns[quadrature.SPINDLE])
        index.active(1)
