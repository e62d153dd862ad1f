"""`els ui`: the lathe on a page."""

import argparse
import asyncio
import contextlib
import functools
import os
import signal
import sys
import threading
import webbrowser
from collections.abc import Callable

import segno

from els_host import streams
from els_host.board import client, ports
from els_host.board.board_status import left_running
from els_host.board.client import Client
from els_host.outcome import SOUND
from els_host.ui import server
from els_host.ui.listener import Listener
from els_host.ui.monitor import BoardMonitor
from els_host.ui.router import RequestRouter
from els_text import symbols

_EXPOSED = (
    "Whoever has that address can move the lathe from this network. It travels unencrypted, "
    "so use only a network that you trust."
)


def configure(parser: argparse.ArgumentParser) -> None:
    ports.add_arguments(parser)
    parser.add_argument(
        "--listen",
        metavar="HOST:PORT",
        help="0.0.0.0:8080 lets a tablet in, and anyone on the network who has or overhears the "
        "address (default: this computer alone, on a free port)",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(args: argparse.Namespace) -> int:
    lathe = ports.simulated_lathe(args)
    connect = functools.partial(client.open_client, args.port, lathe, args.storage, paced=True)
    with (
        contextlib.closing(Listener(args.listen)) as listener,
        contextlib.suppress(KeyboardInterrupt),
    ):
        asyncio.run(_serve(listener, connect, not args.no_browser))
    return SOUND


async def _serve(listener: Listener, connect: Callable[[], Client], opens_browser: bool) -> None:
    ended = asyncio.Event()
    with contextlib.suppress(NotImplementedError):  # on Windows
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, ended.set)
    monitor = BoardMonitor(connect)
    try:
        async with server.serving(listener, RequestRouter(monitor)):
            _announce(listener)
            if opens_browser and _has_a_screen():
                address = listener.addresses()[0]
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            await ended.wait()
    finally:
        is_simulated = monitor.snapshot is not None and monitor.snapshot.board.hands is not None
        warning = left_running(await monitor.close())
        if warning and not is_simulated:
            print(warning)


def _announce(listener: Listener) -> None:
    first, *others = listener.addresses()
    print(first, *others, sep="\n")
    streams.require_reader()
    if not listener.is_private:
        if sys.stdout.isatty():
            has_blocks = symbols.can_hold(sys.stdout.encoding, "\N{UPPER HALF BLOCK}")
            segno.make(first).terminal(compact=has_blocks, border=2)
        print(_EXPOSED)
    print("Open that address in a browser. Ctrl-C ends els ui, but not a cut.", flush=True)


def _has_a_screen() -> bool:
    """Without one, a text browser would take over the terminal."""
    names = ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")
    return sys.platform != "linux" or any(map(os.environ.get, names))
