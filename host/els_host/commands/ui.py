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
from els_host.ui.desk import Desk
from els_host.ui.door import Door
from els_host.ui.station import Station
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
    with contextlib.closing(Door(args.listen)) as door, contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(door, connect, not args.no_browser))
    return SOUND


async def _serve(door: Door, connect: Callable[[], Client], opens_browser: bool) -> None:
    ended = asyncio.Event()
    with contextlib.suppress(NotImplementedError):  # on Windows
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, ended.set)
    station = Station(connect)
    try:
        async with server.serving(door, Desk(station)):
            _announce(door)
            if opens_browser and _has_a_screen():
                address = door.addresses()[0]
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            await ended.wait()
    finally:
        is_simulated = station.sight is not None and station.sight.board.hands is not None
        warning = left_running(await station.close())
        if warning and not is_simulated:
            print(warning)


def _announce(door: Door) -> None:
    first, *others = door.addresses()
    print(first, *others, sep="\n")
    streams.require_reader()
    if not door.is_private:
        if sys.stdout.isatty():
            has_blocks = symbols.can_hold(sys.stdout.encoding, "\N{UPPER HALF BLOCK}")
            segno.make(first).terminal(compact=has_blocks, border=2)
        print(_EXPOSED)
    print("Open that address in a browser. Ctrl-C ends els ui, but not a cut.", flush=True)


def _has_a_screen() -> bool:
    """Without one, a text browser would take over the terminal."""
    names = ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")
    return sys.platform != "linux" or any(map(os.environ.get, names))
