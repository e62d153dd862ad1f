"""The emulated chip with no MicroPython on it: just the follower, its PIO programs and its DMA.

The registers are set as firmware/els/board/hardware.py and counter.py have MicroPython set them.
"""

import struct
from typing import Any

from els.core1 import layout as f
from els.exact.clock import CYCLE_NS
from els.lathe import quadrature
from els.lathe.drive import Drive
from els.lathe.figures import Lathe
from els.mailbox import motor, page
from els.mailbox.counts import COUNT_OFFSETS
from els_build import contents
from els_build.mpy import MpyFile
from els_build.paste import pasted_follower
from els_sim.engines.chip.follower import power_up
from els_sim.engines.compiled import assembler

# From the RP2040 data sheet.
_RAM, _TIMER, _SIO, _DMA = 0x2000_0000, 0x4005_4000, 0xD000_0000, 0x5000_0000
_PIO0, _PIO1 = 0x5020_0000, 0x5030_0000
_X_PIO = _PIO1 + 4 * f.X_MACHINE
_PIO_TX, _PIO_RX, _PIO_IRQ, _PIO_MEMORY, _PIO_MACHINES = 0x10, 0x20, 0x30, 0x48, 0xC8
_EXEC_CONTROL, _SHIFT_CONTROL, _INSTRUCTION, _PIN_CONTROL, _MACHINE_BYTES = 4, 8, 16, 20, 24
_SET, _CLEAR = 0x2000, 0x3000  # atomic aliases of a register
_DREQ_PIO0_RX, _DREQ_PIO1_RX, _UNPACED = 4, 12, 0x3F
_GPIO_CTRL, _BY_SIO, _BY_PIO1, _INVERT_OUTPUT = 0x4001_4004, 5, 7, 1 << 8
_PAD, _PAD_INPUT, _OUTPUT_ENABLE = 0x4001_C004, 0x5A, 0x24

# Our own use of the RAM. A function finds the runtime by three pointers in turn: its module's
# context, that context's constants, and one of those. Each table here is one pointer repeated.
_MAILBOX, _DISCARD, _ARGUMENTS, _HALT, _STUBS = (_RAM + 0x1000 * n for n in range(5))
_FUNCTION, _CONTEXT, _CONSTANTS, _RUNTIME, _CODE = (_RAM + 0x1000 * n for n in range(5, 10))
_PATH_CODE, _TRACK = _RAM + 0x1_0000, _RAM + 0x1_8000
_STACK = _RAM + 0x3_0000
_TABLE_WORDS = 128
_BX_LR, _WFI, _BKPT = 0x4770, 0xBF30, 0xBE00
_SP, _LR, _PC = 13, 14, 15
_PROLOGUE_NS = 10_000

# Compiled at import, so that an edit in mid-run cannot part the code from the mailbox's layout.
_FOLLOWER = MpyFile(contents.compile_module(contents.FOLLOWER, pasted_follower()))
_PATH_LOOP = contents.path_loop()


class RuntimeCall(Exception):
    """The follower's loop called MicroPython's runtime."""


class Rig:
    """Core 0 sleeps for good. `words` is the mailbox, in the chip's RAM."""

    def __init__(self, pins: dict[str, int], first_count: int, first_us: int) -> None:
        self.chip = chip = power_up({}, first_us)
        self._pins, self._write = pins, chip.mcu.write_uint32
        self._programs = assembler.firmware_programs()
        self._cpu = chip.cores[1].cpu
        self._filters_ns: dict[int, int] = {}  # by counter
        for core in chip.cores:
            core.reset(held=True)
        self._store(_MAILBOX, page.new_words().tobytes())
        self.words: Any = memoryview(chip.mcu.sram)[: 4 * f.MAILBOX_WORDS].cast("i")
        self.words[f.COUNT] = self.words[f.SEEN] = first_count
        for gpio in pins.values():
            self._write(_PAD + 4 * gpio, _PAD_INPUT)
        self._load_follower()

    def start(self, filter_ns: int = 0) -> None:
        """Start counting from the lines as they stand, and start core 1. Takes some chip time."""
        self.wait(4 * CYCLE_NS)  # for the inputs
        self._write(_GPIO_CTRL + 8 * self._pins["locked"], _BY_SIO)
        self._write(_SIO + _OUTPUT_ENABLE, 1 << self._pins["locked"])
        self._start_pulse_timer(0, "")
        self._start_dma()
        self._start_counters(filter_ns)
        self._call_follower(f.FOREVER)
        self._forbid_the_runtime()

    def _forbid_the_runtime(self) -> None:
        self.wait(_PROLOGUE_NS)  # which reads the arguments through it
        self._fill_stubs([_BKPT | number for number in range(_TABLE_WORDS)])

    def new_track(self, words: int) -> Any:
        """In the chip's RAM."""
        size_bytes = 4 * words
        self._store(_TRACK, bytes(size_bytes))
        return memoryview(self.chip.mcu.sram)[_TRACK - _RAM :][:size_bytes].cast("i")

    def switch(self, to_path: bool) -> None:
        """From a loop that has been told to leave. Takes some chip time."""
        while not self._cpu.waiting:
            self.wait(_PROLOGUE_NS)
        if to_path:
            carriage = (_TRACK, _MAILBOX, _TRACK + 4 * f.Z_PART, f.FOREVER, _TIMER, _SIO, _PIO1)
            cross_slide = (_MAILBOX + 4 * f.PAGE_WORDS, _TRACK + 4 * f.X_PART, _X_PIO)
            self._call(_PATH_CODE, *carriage, *cross_slide)
        else:
            self._call_follower(f.FOREVER)
        self._forbid_the_runtime()
        self.chip.laps.forget()

    def configure(self, lathe: Lathe) -> None:
        old_ns = self._filters_ns[quadrature.SPINDLE]
        if bool(lathe.filter_ns) != bool(old_ns):
            self._start_counters(lathe.filter_ns)
        elif lathe.filter_ns != old_ns:
            self._set_dividers(quadrature.SPINDLE, lathe.filter_ns)
        self._shape_pulses(0, "step", lathe)
        if lathe.cross_slide:
            if not self.chip.pio.blocks[1].machines[f.X_MACHINE].enabled:
                self._start_pulse_timer(f.X_MACHINE, "x_")
            self._shape_pulses(f.X_MACHINE, "x_step", lathe.cross_slide)

    def _shape_pulses(self, machine: int, signal: str, drive: Drive) -> None:
        self.chip.pio.blocks[1].machines[machine].input_shift_reg = motor.pulse_loops(drive)
        step = _BY_PIO1 | drive.invert_step * _INVERT_OUTPUT
        self._write(_GPIO_CTRL + 8 * self._pins[signal], step)

    def start_counter(self, counter: int, filter_ns: int) -> None:
        """The scale's or the handwheel's."""
        is_new = counter not in self._filters_ns
        self._set_dividers(counter, filter_ns)
        if is_new:
            self._copy_counts(counter, 2 + 2 * counter)
            self._start_counter(counter)

    def wait(self, duration_ns: int) -> None:
        self.chip.run_until(self.chip.time_ns + duration_ns)

    def take_glitch(self, counter: int = 0) -> bool:
        glitch = self.chip.mcu.read_uint32(_PIO0 + _PIO_IRQ) & self._programs.GLITCH_FLAG << counter
        if glitch:
            self._write(_PIO0 + _PIO_IRQ, glitch)
        return bool(glitch)

    def add_counts(self, counts: int) -> None:
        """Move the unfiltered counter as if so many edges had passed. The lines must be still."""
        self.chip.pio.before_write(self.chip.pio.blocks[0], (0,))
        counter = self.chip.pio.blocks[0].machines[0]
        counter.y = (counter.y + counts) % 2**32
        self.words[f.COUNT] = counter.y & f.WRAP_MASK
        self.chip.laps.disturb()

    def run_laps(self, laps: int) -> int:
        """End the endless loop, and call `follow` afresh. Gives the cycles until it returns."""
        self._call_follower(laps)
        self.chip.laps.forget()
        began = self._cpu.cycles
        while not self._cpu.waiting:
            self.chip.run_until(self.chip.time_ns + 1000, every_cycle=True)
        return int(self._cpu.cycles - began)

    # ---- Core 1. ----

    def _store(self, address: int, data: bytes) -> None:
        self.chip.mcu.sram[address - _RAM : address - _RAM + len(data)] = data

    def _load_follower(self) -> None:
        for table, target in (_FUNCTION, _CONTEXT), (_CONTEXT, _CONSTANTS), (_CONSTANTS, _RUNTIME):
            self._store(table, struct.pack("<I", target) * _TABLE_WORDS)
        for number in range(_TABLE_WORDS):
            self._write(_RUNTIME + 4 * number, _STUBS + 2 * number | 1)
        self._store(_HALT, struct.pack("<H", _WFI))
        self._store(_CODE, _FOLLOWER.only_viper_function())
        self._store(_PATH_CODE, _PATH_LOOP)
        self.chip.mcu.on_break = _refuse_runtime_call

    def _fill_stubs(self, instructions: list[int]) -> None:
        self._store(_STUBS, struct.pack(f"<{_TABLE_WORDS}H", *instructions))

    def _call_follower(self, laps: int) -> None:
        carriage = (_MAILBOX, laps, _TIMER, _SIO, _PIO1)
        self._call(_CODE, *carriage, _MAILBOX + 4 * f.PAGE_WORDS, _X_PIO, min(laps, 0))

    def _call(self, code: int, *arguments: int) -> None:
        """The stubs hand each argument back as it is, so the arguments are plain words."""
        self._fill_stubs([_BX_LR] * _TABLE_WORDS)
        self._store(_ARGUMENTS, b"".join(struct.pack("<I", each % 2**32) for each in arguments))
        registers = {0: _FUNCTION, 1: len(arguments), 2: 0, 3: _ARGUMENTS}  # none by keyword
        for number, value in (registers | {_SP: _STACK, _LR: _HALT | 1, _PC: code}).items():
            self._cpu.registers[number] = value
        self._cpu.waiting = False

    # ---- The PIO and the DMA. ----

    def _load(self, pio: int, machine: int, program: assembler.Program, origin: int) -> int:
        """Gives the address of the state machine's registers."""
        for address, word in enumerate(program.at(origin), origin):
            self._write(pio + _PIO_MEMORY + 4 * address, word)
        registers = pio + _PIO_MACHINES + _MACHINE_BYTES * machine
        self._write(registers + _EXEC_CONTROL, program.exec_control(origin))
        self._write(registers + _SHIFT_CONTROL, program.shift_control)
        self._write(registers + _INSTRUCTION, origin)  # a jump's opcode is its address
        return registers

    def _chain(self, first: int, copies: list[tuple[int, int, int, int]]) -> None:
        for at in (1, 0):
            source, target, count, dreq = copies[at]
            channel = _DMA + 0x40 * (first + at)
            for offset, value in enumerate((source, target, count)):
                self._write(channel + 4 * offset, value)
            control = 1 << 21 | dreq << 15 | (first + 1 - at) << 11 | 2 << 2 | 1  # quiet, by words
            self._write(channel + (0x10 if at else 0x0C), control)  # the latter starts it

    def _start_dma(self) -> None:
        self._copy_counts(quadrature.SPINDLE, 0)
        drain = (_PIO1 + _PIO_RX + 4, _DISCARD, 1, _DREQ_PIO1_RX + 1)
        latch = (_MAILBOX + 4 * f.COUNT, _MAILBOX + 4 * f.INDEX_COUNT, 1, _UNPACED)
        self._chain(2, [drain, latch])

    def _copy_counts(self, counter: int, first_channel: int) -> None:
        fifo, word = _PIO0 + _PIO_RX + 4 * counter, _MAILBOX + COUNT_OFFSETS[counter]
        self._chain(first_channel, [(fifo, word, f.WRAP_MASK, _DREQ_PIO0_RX + counter)] * 2)

    def _start_counters(self, filter_ns: int) -> None:
        pins, programs = self._pins, self._programs
        self._filters_ns[quadrature.SPINDLE] = filter_ns
        index = (programs.FILTERED if filter_ns else programs.UNFILTERED)[1]
        self._write(_PIO0 + _CLEAR, 0b111)
        self._write(_PIO1 + _CLEAR, 0b10)
        registers = self._load(_PIO1, 1, index, len(programs.pulse_timer.words))
        self._write(registers + _EXEC_CONTROL + _SET, pins["enc_z"] << 24)  # the pin for `jmp`
        self._write(registers + _PIN_CONTROL, pins["enc_z"] << 15)
        for counter in self._filters_ns:
            self._start_counter(counter)
        self._write(_PIO1 + _SET, 0b10)

    def _start_counter(self, counter: int) -> None:
        programs, filtered = self._programs, self._filters_ns[quadrature.SPINDLE]
        gpio, word = self._pins[quadrature.COUNTER_SIGNALS[counter]], COUNT_OFFSETS[counter] // 4
        program = (programs.FILTERED if filtered else programs.UNFILTERED)[0]
        registers = self._load(_PIO0, counter, program, 0)
        self._write(registers + _PIN_CONTROL, gpio << 15)
        lines = self.chip.pads.gpio_values >> gpio & 3
        self.words[word] = quadrature.in_phase(self.words[word], lines) & f.WRAP_MASK
        self._write(_PIO0 + _PIO_TX + 4 * counter, self.words[word])
        self._write(_PIO0 + _PIO_TX + 4 * counter, lines)
        for instruction in programs.FILTERED_START if filtered else programs.UNFILTERED_START:
            self._write(registers + _INSTRUCTION, instruction)
        self._set_dividers(counter, self._filters_ns[counter])
        self._write(_PIO0 + _SET, 1 << counter)

    def _set_dividers(self, counter: int, filter_ns: int) -> None:
        self._filters_ns[counter] = filter_ns
        divider = max(1, filter_ns // quadrature.FILTER_STEP_NS) << 16
        self._write(_PIO0 + _PIO_MACHINES + _MACHINE_BYTES * counter, divider)
        if counter == quadrature.SPINDLE:
            self._write(_PIO1 + _PIO_MACHINES + _MACHINE_BYTES, divider)

    def _start_pulse_timer(self, machine: int, prefix: str) -> None:
        step, direction = self._pins[prefix + "step"], self._pins[prefix + "dir"]
        registers = self._load(_PIO1, machine, self._programs.pulse_timer, 0)
        for gpio in direction, step:
            self._write(registers + _PIN_CONTROL, 1 << 26 | 1 << 20 | gpio << 5 | direction)
            self._write(registers + _INSTRUCTION, assembler.set_pindirs(1))
            self._write(_GPIO_CTRL + 8 * gpio, _BY_PIO1)
        self._write(_PIO1 + _SET, 1 << machine)


def _refuse_runtime_call(number: int) -> None:
    raise RuntimeCall(f"the follower called entry {number} of mp_fun_table (see nativeglue.h)")
