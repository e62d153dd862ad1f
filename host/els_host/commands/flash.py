"""`els flash`: install the firmware and a lathe's settings on a board."""

import argparse
import contextlib
from pathlib import Path

import serial

from els import __version__
from els.errors import Refusal
from els.lathe import pins, settings
from els.lathe.figures import Lathe
from els.motion import faults
from els.tables.faults import FAULTS
from els_build import boards, contents, image, uf2
from els_host.board import ports
from els_host.flash import bootsel, checks, install, repl, target
from els_host.lathes import lathefile, parts
from els_host.outcome import SOUND
from els_text import outfile
from els_text.progress import status_line

_NO_SETTINGS = "none, so nothing can move; run els flash --lathe L, or els config push"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--lathe", metavar="L", help="a lathe file or profile, for a board that has no settings")
    add(
        "--port",
        metavar="P",
        help="a serial port, a BOOTSEL drive, or sim (default: the one board)",
    )
    add("--output", type=Path, metavar="FILE", help="write one drag-and-drop .uf2 image instead")
    add(
        "--micropython",
        type=Path,
        metavar="FILE",
        help="a stock .uf2, for --output or BOOTSEL (default: the board's own, downloaded once)",
    )
    ports.add_storage(parser)


def run(args: argparse.Namespace) -> int:
    lathe = None if args.lathe is None else lathefile.load(args.lathe).lathe
    if args.output:
        ports.check_storage(None, args.storage)
        if args.port is not None:
            raise Refusal("usage", "--output writes a file and touches no board; leave out --port")
        _write_image(args.output, args.micropython, lathe)
        return SOUND
    board = target.find(args.port)
    ports.check_storage(str(board), args.storage)
    if isinstance(board, Path):
        name, port = _install_micropython(board, args.micropython, lathe)
    elif args.micropython:
        raise Refusal(
            "usage",
            "MicroPython itself is replaced only in BOOTSEL mode; "
            "hold BOOTSEL while you plug the board in, or leave out --micropython",
        )
    elif board == ports.SIM:
        _rehearse(lathe, args.storage)
        return SOUND
    else:
        name, port = board, ports.open_serial(board)
    with contextlib.closing(port):
        _install_firmware(port, name, lathe)
    return SOUND


def _say(heading: str, text: str) -> None:
    print(f"{heading:<12} {text}", flush=True)


def _board_of(lathe: Lathe | None) -> boards.Board:
    return boards.load(lathe.board if lathe else settings.DEFAULTS["board"])


def _stock(path: Path | None, lathe: Lathe | None) -> image.Image:
    """The build for the lathe's board, unless an image is named."""
    return image.load(path) if path else image.find(_board_of(lathe).micropython)


def _say_build(stock: image.Image, path: Path | None, lathe: Lathe | None) -> None:
    board = _board_of(lathe)
    if stock.sdk_board == board.micropython.sdk_board:
        guess = "" if lathe else "; for another board, give a --lathe that names it"
        _say("build", f"MicroPython for the {board.name}{guess}")
    else:
        named_by = "--micropython" if path else image.VARIABLE
        _say(
            "warning",
            f"{named_by} names MicroPython for {stock.sdk_board or 'an unknown board'}, and on a "
            f"{board.name} that may not start at power-up; its own is {board.micropython.file}",
        )


def _write_image(path: Path, micropython: Path | None, lathe: Lathe | None) -> None:
    if path.suffix.lower() != ".uf2":
        raise Refusal("usage", f"{path} is no name for an image; end it in .uf2")
    stock = _stock(micropython, lathe)
    files = contents.firmware_files() | (
        contents.lathe_files(lathe) if lathe else contents.pin_file()
    )
    if bootsel.is_drive(path.parent):  # it is gone before a file on it could be renamed
        bootsel.write(path.parent, stock.with_files(files))
    else:
        outfile.write(path, uf2.encode(stock.with_files(files)))
    _say("image", f"{path}: leadscrew {__version__} on MicroPython {stock.version}")
    _say_build(stock, micropython, lathe)
    _say("settings", f"{lathe.name}, board {lathe.board}" if lathe else _NO_SETTINGS)
    print("Hold BOOTSEL while you plug the board in, then copy the image to its RPI-RP2 drive.")
    print("The image replaces every file on the board, its settings included.")


def _install_micropython(
    drive: Path, micropython: Path | None, lathe: Lathe | None
) -> tuple[str, serial.Serial]:
    """Only MicroPython goes through the drive, which hides any settings that the board holds."""
    stock, known = _stock(micropython, lathe), ports.attached()
    bootsel.write(drive, stock.sectors)
    _say("micropython", f"{stock.version} written to {drive}")
    _say_build(stock, micropython, lathe)
    return target.await_port(known)


def _install_firmware(port: serial.Serial, name: str, lathe: Lathe | None) -> None:
    checks.require_rest(port, name)
    with repl.entered(port) as board, status_line() as show:
        _say("board", f"{name}, MicroPython {board.micropython_version()}")
        built_for = board.built_for()
        outcome = install.install(board, lathe, lambda path: show(f"writing {path}"))
    changes = f"{len(outcome.written)} files written, {len(outcome.removed)} removed"
    _say("firmware", f"leadscrew {__version__}: {changes}")
    _say_settings(outcome, lathe)
    if pins.PATH in outcome.written:
        _say_pins(_board_of(outcome.lathe))
    if outcome.lathe:
        _check_build(built_for, boards.load(outcome.lathe.board))
    _report(checks.check_result(port, name, outcome.lathe))


def _say_pins(board: boards.Board) -> None:
    """An upgrade rewrites the map too, where the new one has more pins."""
    lacking = pins.unwired(list(pins.PARTS), board.pins)
    room = f"it has no pins for: {', '.join(map(parts.named, lacking))}"
    room = room if lacking else "it has pins for every optional part"
    _say("pins", f"the {board.key} map written; {room}")


def _check_build(built_for: str, board: boards.Board) -> None:
    """Only the board's stored settings say for sure what it is, and BOOTSEL hides those."""
    if built_for != board.name:
        _say(
            "warning",
            f"this MicroPython is for the {built_for}, but the settings are for the {board.name}, "
            "which may then not start at power-up; if they are right, run els config pull, "
            f"plug the board in with BOOTSEL held, and run els flash --lathe {lathefile.USUAL}",
        )


def _settings(outcome: install.Outcome, given: Lathe | None) -> str:
    if outcome.lathe is None:
        return _NO_SETTINGS
    text = f"{outcome.lathe.name}, board {outcome.lathe.board}"
    if not outcome.kept_settings:
        return text
    if given and given.board != outcome.lathe.board:
        remedy = f'els send "set board {given.board}" save, and flash again'
        return f"{text}: the board's own, kept; for the pins of --lathe, {remedy}"
    if given and given.values != outcome.lathe.values:
        return f"{text}: the board's own, kept; --lathe differs, and els config push applies it"
    return f"{text}: the board's own, kept"


def _rehearse(given: Lathe | None, folder: Path | None) -> None:
    """The simulated board runs the firmware's source, so do all of an install but copy that."""
    contents.firmware_files()
    outcome = install.install_simulated(given or lathefile.load(None).lathe, bool(given), folder)
    kept = (
        f"its files are in {folder}" if folder else "it has no flash, so nothing is written or kept"
    )
    _say("board", f"simulated: {kept}")
    _say("firmware", f"leadscrew {__version__}: compiled for the RP2040")
    _say_settings(outcome, given)
    with contextlib.closing(ports.open_port(ports.SIM, outcome.lathe, folder)) as port:
        _report(checks.check_result(port, ports.SIM, outcome.lathe))


def _say_settings(outcome: install.Outcome, given: Lathe | None) -> None:
    for path in outcome.set_aside:
        _say("set aside", f"the board's {path}, as {path}{install.SET_ASIDE}")
    _say("settings", _settings(outcome, given))


def _report(status: dict[str, str]) -> None:
    _say("checked", f"the firmware answers, in state {status['state']}")
    for name in status["faults"].split(","):
        if name in FAULTS:
            _say("fault", faults.usual(name).text())
