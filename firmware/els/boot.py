"""Core 0's life on the real board: start, go round, and end safely."""

# ruff: noqa: E402

import gc

# Nothing on the heap is ever moved. Collecting long before it is full, from the first import on,
# keeps its top in one piece.
gc.threshold(49_152)

from els.board import dma

dma.abort_all()  # before the imports fill the heap, into which a stale channel writes

import io
import sys
import time

from els import modules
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
modules.on_load.append(_heartbeat.extend_lease)

_REPORT_US = 200_000  # for a traceback to get out


def run() -> None:
    """Returns only when the operator asks for the REPL, with the carriage at rest."""
    controller = None
    try:
        controller = Controller(hardware)
        gc.collect()
        gc.threshold(gc.mem_free() // 3)  # so too on a lathe with many parts, and less to spare
        while not controller.terminal.wants_repl:
            hardware.feed_watchdog()
            controller.run_round()
            if not (controller.terminal.busy() or controller.terminal.wants_repl):
                hardware.await_input(ROUND_MS)
    except CoreSilent:
        hardware.restart("core1_hang")
    except Exception as error:
        _brake()
        _report(error)
        if controller or not hardware.last_restart():  # a boot that fails twice leaves the REPL
            hardware.restart("core0_crash")
    hardware.release()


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
