"""Finding and opening a board's port."""

import argparse
import errno
import os
import sys
from pathlib import Path
from typing import Protocol

import serial
from serial.tools import list_ports

from els.errors import Refusal
from els.lathe.figures import Lathe
from els_host.lathes import lathefile

SIM = "sim"
POLL_S = 0.02  # the longest that one read waits
_WRITE_TIMEOUT_S = 3
_BAUD = 115_200  # USB ignores it, except that 1200 would restart the board into BOOTSEL
# USB vendor and product: MicroPython's usual pair, and that of its build for the RP2040-Zero.
_MICROPYTHON_RP2 = ((0x2E8A, 0x0005), (0x2E8A, 0x101F))


class Port(Protocol):
    """The little of pyserial that a client needs."""

    @property
    def in_waiting(self) -> int: ...

    def read(self, size: int = 1, /) -> bytes: ...

    def write(self, data: bytes, /) -> int | None: ...

    def close(self) -> None: ...


def add_arguments(parser: argparse.ArgumentParser, lathe_help: str | None = None) -> None:
    parser.add_argument(
        "--port",
        metavar="P",
        help="a serial port, or sim (default: ELS_PORT, or the one board plugged in)",
    )
    parser.add_argument(
        "--lathe",
        metavar="L",
        help=lathe_help or "the lathe file or profile that --port sim simulates",
    )
    add_storage(parser)


def add_storage(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--storage",
        type=_folder,
        metavar="DIR",
        help="keep the simulated board's files in this folder, from run to run",
    )


def _folder(text: str) -> Path:
    if not text.strip():
        raise Refusal("usage", "--storage is empty; name a folder, or leave the flag out")
    if os.path.isfile(text):
        raise Refusal("usage", f"cannot keep a board's files in {text}, a file; name a folder")
    return Path(text)


def check_storage(name: str | None, storage: Path | None) -> None:
    if storage is not None and name != SIM:
        raise Refusal("usage", "--storage is for --port sim; leave it out here")


def simulated_lathe(args: argparse.Namespace, usual: str | None = None) -> Lathe | None:
    """What `--lathe` names, for a command to which it means nothing but the simulated machine."""
    if args.lathe is None:
        return lathefile.load(usual).lathe if usual and find_port(args.port) == SIM else None
    if find_port(args.port) != SIM:
        raise Refusal("usage", "--lathe chooses the machine for --port sim; leave it out here")
    return lathefile.load(args.lathe).lathe


def attached() -> list[str]:
    """The ports of all the MicroPython RP2040 boards that are plugged in."""
    found = list_ports.comports()
    return sorted(port.device for port in found if (port.vid, port.pid) in _MICROPYTHON_RP2)


def find_port(name: str | None) -> str:
    """What `--port` names, else ELS_PORT, else the only board. It never picks among several."""
    if name is not None and not name.strip():
        raise Refusal("no_port", "--port is empty; name a port, or leave the flag out")
    if name := (name or os.environ.get("ELS_PORT", "")).strip():
        return SIM if name.lower() == SIM else name
    boards = attached()
    if not boards:
        raise Refusal(
            "no_port",
            "no board was found; plug it in with a cable that carries data, "
            "name it with --port, or try --port sim",
        )
    if len(boards) > 1:
        raise Refusal(
            "several_ports", f"there are boards on {', '.join(boards)}; choose one with --port"
        )
    return boards[0]


def open_port(
    name: str, lathe: Lathe | None = None, storage: Path | None = None, paced: bool = False
) -> Port:
    """A port, for this process alone. `sim` is a fresh simulated board, on `lathe`.

    Its clock keeps to the wall's if `paced`; otherwise it runs only while the port is read.
    """
    check_storage(name, storage)
    if name != SIM:
        return open_serial(name)
    from els_host.board.sim_port import PacedSimPort, SimPort

    return (PacedSimPort if paced else SimPort)(lathe or lathefile.load(None).lathe, storage)


def open_serial(name: str) -> serial.Serial:
    try:
        return serial.serial_for_url(
            name, _BAUD, timeout=POLL_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
        )
    except (OSError, ValueError) as error:
        raise _unopened(name, error) from None


def _unopened(name: str, error: Exception) -> Refusal:
    # On Windows pyserial gives only the text of the cause, and a busy port denies access.
    number, text = getattr(error, "errno", None), str(error)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return Refusal(
            "port_busy", f"{name} is in use; close the console or terminal that has it open"
        )
    if number in (errno.EACCES, errno.EPERM):
        return Refusal("port_forbidden", f"you may not open {name}; {_permission_remedy(name)}")
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        others = attached()
        remedy = f"a board is on {', '.join(others)}" if others else "check the name and the cable"
        return Refusal("port_missing", f"there is no port {name}; {remedy}")
    if number == errno.EISDIR or "Could not configure port" in text:
        return Refusal("bad_port", f"{name} is not a serial port; check the name")
    return Refusal("bad_port", f"cannot open {name} ({text}); check the name and the cable")


def _permission_remedy(name: str) -> str:
    if sys.platform == "linux":
        import grp

        try:
            group = grp.getgrgid(os.stat(name).st_gid).gr_name
        except (OSError, KeyError):
            group = "root"
        if group != "root":
            return f"join its group with sudo usermod -aG {group} $USER, then log in again"
    return "ask for the right to read and write it"
