"""Core 0's life on the real board: start, go round, and end safely."""

# ruff: noqa: E402

import gc

# Nothing on the heap is ever moved. Collecting long before it is full, from the first import on,
# keeps its top in one piece: MicroPython's table of names may want 8 KB of that at any import.
gc.threshold(49_152)

from els.board import dma

dma.abort_all()  # before the imports fill the heap, into which a stale channel writes

import io
import sys
import time

from els.board.hardware import Hardware
from els.controller import ROUND_MS, Controller
from els.exact.clock import since
from els.mailbox.heartbeat import CoreSilent, Heartbeat
from els.mailbox.page import Page, x_words

# Held here for good: core 1 uses its mailbox until the next reset, even at the REPL.
hardware = Hardware()
# And these, so that braking needs no memory.
_page, _x_page = Page(hardware.words), Page(x_words(hardware.words))
_heartbeat = Heartbeat(hardware)

_REPORT_US = 200_000  # for a traceback to get out
# These hold no state, and only a function or another of them imports one: so they can be let go.
_PASSING = (
    ("els.console", ("cycling", "help", "marking", "setting_up")),
    ("els.lathe", ("settings", "transmission")),
    ("els.threads", ("designation", "inch", "metric", "naming", "spelling", "tables", "tapers")),
)
_LETTING_GO_ROUNDS = 100  # so that a run of lines does not import one anew for each
_SHORT_BYTES = 32_768  # with less free, the next line's imports might not fit
_FOR_A_CYCLE = ("cycling", "tapers")  # kept until rest, so that `hold` never waits for an import


def run() -> None:
    """Returns only when the operator asks for the REPL, with the carriage at rest."""
    controller, rounds, loaded = None, 0, 0
    try:
        controller = Controller(hardware)
        gc.collect()
        gc.threshold(gc.mem_free() // 3)  # so too on a lathe with many parts, and less to spare
        while not controller.terminal.wants_repl:
            hardware.feed_watchdog()
            controller.run_round()
            if len(sys.modules) > loaded:
                _make_room()
            loaded = len(sys.modules)
            if not (controller.terminal.busy() or controller.terminal.wants_repl):
                rounds = (rounds + 1) % _LETTING_GO_ROUNDS
                if not rounds and controller.carriage.at_rest():
                    _let_modules_go()
                hardware.await_input(ROUND_MS)
    except CoreSilent:
        hardware.restart("core1_hang")
    except Exception as error:
        _brake()
        _report(error)
        if controller or not hardware.last_restart():  # a boot that fails twice leaves the REPL
            hardware.restart("core0_crash")
    hardware.release()


def _make_room() -> None:
    if gc.mem_free() < _SHORT_BYTES:
        gc.collect()
        if gc.mem_free() < _SHORT_BYTES:
            _let_modules_go(_FOR_A_CYCLE)


def _let_modules_go(but: "tuple[str, ...]" = ()) -> None:
    for package, modules in _PASSING:
        for module in modules:
            name = package + "." + module
            if name in sys.modules and module not in but:
                del sys.modules[name]
                delattr(sys.modules[package], module)


def _report(error: Exception) -> None:
    """Not straight to stdout, where it would hang for as long as the computer slept."""
    gc.collect()
    text = io.StringIO()
    try:
        sys.print_exception(error, text)
        data = text.getvalue().replace("\n", "\r\n").encode()
    except MemoryError:
        data = b"MemoryError\r\n"
    hardware.feed_watchdog()
    began_us = hardware.now_us()
    while data and since(hardware.now_us(), began_us) < _REPORT_US:
        data = data[hardware.write(data) :]
        hardware.pause()


def _brake() -> None:
    _page.set_stop(True)
    _x_page.set_stop(True)
    tick_at = None
    while (
        not (_page.is_at_rest() and _x_page.is_at_rest()) and _heartbeat.ticked_at_us() != tick_at
    ):
        tick_at = _heartbeat.ticked_at_us()
        hardware.feed_watchdog()
        time.sleep_ms(5)
