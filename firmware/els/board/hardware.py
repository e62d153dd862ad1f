"""The real board: PIO, DMA, core 1, USB and the watchdog. See interface.py for the promises."""

import _thread
import select
import sys
import time
from time import ticks_diff, ticks_us

import machine
import micropython

from els.board import dma, usb
from els.board.counter import Counter
from els.board.driver import Driver
from els.core1 import follower
from els.exact.clock import CLOCK_MHZ
from els.interface import JobCore, JobFiles
from els.lathe import quadrature
from els.lathe.figures import Lathe
from els.lathe.pins import PART_SIGNALS
from els.lathe.store import Files
from els.mailbox import page
from els.tables.chip import CORE1_STACK_BYTES, PIO1, SIO, TIMER, X_PIO

# From the RP2040 data sheet.
_WATCHDOG_CTRL, _WATCHDOG_SCRATCH, _WATCHDOG_ENABLE = 0x40058000, 0x4005800C, 1 << 30
_CLEAR = 0x3000  # an atomic alias of a register

_INPUTS = ("enc_a", "enc_b", "enc_z", "alarm", "estop", "x_alarm") + PART_SIGNALS
_WATCHDOG_MS = 3000
_WRITE_BYTES = 64
# What the scratch register, which survives a watchdog reset, says the cause would be.
_RESTARTS = ("core0_hang", "core0_crash", "core1_hang")
_RESTART_MARK = 0xE150


class Hardware:
    def __init__(self) -> None:
        machine.freq(CLOCK_MHZ * 1_000_000)
        self.words = page.new_words()
        self.files = Files()
        self._pins: dict[str, int] = {}
        self._lathe: Lathe | None = None
        self._driver, self._x_driver = Driver(0, ""), Driver(page.X_MACHINE, "x_")
        self._driver_on = True  # once there is a lathe
        self._watchdog: machine.WDT | None = None
        self._restart = machine.mem32[_WATCHDOG_SCRATCH] - _RESTART_MARK
        self._byte, self._bus = bytearray(1), usb.Bus()
        self._readable, self._writable = select.poll(), select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable.register(sys.stdout, select.POLLOUT)
        micropython.kbd_intr(-1)  # Ctrl-C is a stop byte, not an exception

    def start(self, pins: dict[str, int]) -> None:
        self._pins = pins
        for signal in _INPUTS:
            if signal in pins:
                machine.Pin(pins[signal], machine.Pin.IN, machine.Pin.PULL_UP)
        machine.Pin(pins["locked"], machine.Pin.OUT, value=0)
        time.sleep_ms(1)  # for the pull-ups
        self._counter = Counter(self.words, pins, quadrature.LONGEST_AUTO_FILTER_NS)
        self.start_follower()

    def start_follower(self) -> None:
        carriage = (self.words, page.FOREVER, TIMER, SIO, PIO1)
        cross_slide = (page.x_words(self.words), X_PIO, page.FOREVER)
        _thread.stack_size(CORE1_STACK_BYTES)
        _thread.start_new_thread(follower.follow, carriage + cross_slide)

    def job_files(self) -> JobFiles:
        from els.board.job_files import FlashJobs

        return FlashJobs()

    def job_core(self) -> JobCore:
        from els.board.job_core import SecondCore

        return SecondCore(self.words, self.start_follower)

    def configure(self, lathe: Lathe) -> None:
        old, self._lathe = self._lathe, lathe
        self._counter.set_filter(lathe.filter_ns)
        if old is None:
            self._counter.take_glitch(0)  # until now the filter may have been too long
        self._driver.configure(lathe, self._pins, self._driver_on)
        if lathe.cross_slide:
            self._x_driver.configure(lathe.cross_slide, self._pins, self._driver_on)
        else:
            self._x_driver.enable(False)

    def enable_driver(self, on: bool) -> None:
        self._driver_on = on
        self._driver.enable(on)
        self._x_driver.enable(on and bool(self._lathe and self._lathe.cross_slide))

    def start_counter(self, counter: int, filter_ns: int) -> None:
        self._counter.add(counter, filter_ns)

    def reads_high(self, gpio: int) -> bool:
        return bool(machine.Pin(gpio).value())

    def pin(self, gpio: int, open_drain: bool) -> machine.Pin:
        mode = machine.Pin.OPEN_DRAIN if open_drain else machine.Pin.OUT
        return machine.Pin(gpio, mode, machine.Pin.PULL_UP, value=1)

    def now_us(self) -> int:
        return ticks_us()  # type: ignore[return-value]  # the timer's low 30 bits

    def pause(self) -> None:
        time.sleep_us(200)

    def take_glitch(self, counter: int = 0) -> bool:
        return self._counter.take_glitch(counter)

    def last_restart(self) -> str | None:
        return _RESTARTS[self._restart] if 0 <= self._restart < len(_RESTARTS) else None

    def read_byte(self) -> int:
        for _ in self._readable.ipoll(0):
            sys.stdin.buffer.readinto(self._byte)
            return self._byte[0]
        return -1

    def write(self, data: bytes | bytearray) -> int:
        # A byte at a time: a poll promises room for one, and a longer write can block for 500 ms.
        # It promises nothing on a suspended bus. So ask after it whether the bus was awake: the
        # room is then still there, even if the bus is suspended before the write.
        poll, write, byte = self._writable.poll, sys.stdout.buffer.write, self._byte
        size, awake_us = min(len(data), _WRITE_BYTES), self._bus.awake_until_us()
        for at in range(size):
            if not poll(0):
                return at
            if ticks_diff(awake_us, ticks_us()) <= 0:
                awake_us = self._bus.awake_until_us()
                if not poll(0) or ticks_diff(awake_us, ticks_us()) <= 0:
                    return at
            byte[0] = data[at]
            write(byte)
        return size

    # ---- What only boot.py needs. ----

    def await_input(self, timeout_ms: int) -> None:
        self._bus.awake_until_us()
        self._readable.poll(timeout_ms)

    def feed_watchdog(self) -> None:
        if self._watchdog is None:
            machine.mem32[_WATCHDOG_SCRATCH] = _RESTART_MARK  # a reset from now on is a hang
            self._watchdog = machine.WDT(timeout=_WATCHDOG_MS)
        self._watchdog.feed()

    def restart(self, fault: str) -> None:
        machine.mem32[_WATCHDOG_SCRATCH] = _RESTART_MARK + _RESTARTS.index(fault)
        machine.reset()

    def release(self) -> None:
        """Leave the board safe for the REPL."""
        self._driver.release()
        self._x_driver.release()
        dma.abort_all()  # or they would write on, into the heap that follows a soft reset
        machine.mem32[_WATCHDOG_CTRL + _CLEAR] = _WATCHDOG_ENABLE  # machine.WDT has no stop
        machine.mem32[_WATCHDOG_SCRATCH] = 0
        micropython.kbd_intr(3)
