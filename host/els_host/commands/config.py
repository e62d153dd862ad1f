"""`els config`: push, pull or compare a board's settings."""

import argparse
import dataclasses
import json
from collections.abc import Callable
from pathlib import Path

from els.lathe.figures import Lathe
from els_host.board import board_settings, client, ports
from els_host.board.board_settings import Difference
from els_host.board.board_status import fault_lines, latched_faults
from els_host.board.client import Client
from els_host.lathes import lathe_writer, lathefile
from els_host.lathes.lathe_writer import spelt
from els_host.outcome import FAILED, SOUND

Comparison = tuple[list[Difference], list[str]]  # what differed at first, and lines for a person


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="push|pull|diff")
    for name, action in _ACTIONS.items():
        sub = actions.add_parser(name, help=action.__doc__, allow_abbrev=False)
        sub.add_argument(
            "file", nargs="?", metavar="FILE", help=f"the lathe file (default: {lathefile.USUAL})"
        )
        ports.add_arguments(sub, "the machine for --port sim; with no FILE, the file too")
        sub.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    name = args.file or args.lathe or lathefile.USUAL
    if args.action == "pull":
        lathe_writer.check_target(Path(name))
    is_new = args.action == "pull" and not Path(name).exists()
    lathe = None if is_new else lathefile.load(name).lathe
    machine = ports.simulated_lathe(args) if args.file else lathe if args.lathe else None
    with client.connect(args.port, machine, args.storage) as board:
        found, lines = _ACTIONS[args.action](board, name, lathe)
        status = board.status()
    faults, saved = latched_faults(status), status["saved"] == "true"
    if not saved:
        lines.append("The board's settings are not saved: a restart will undo their last changes.")
    lines += fault_lines(status)
    if board.name == ports.SIM and args.action == "push" and not args.storage:
        lines.append("The simulated board ends with this command; els sim --serve keeps one going.")
    if args.json:
        rows = [dataclasses.asdict(difference) for difference in found]
        print(json.dumps({"differences": rows, "saved": saved, "faults": faults}))
    else:
        print("\n".join(lines))
    return FAILED if args.action == "diff" and (found or not saved) else SOUND


def _push(board: Client, name: str, lathe: Lathe | None) -> Comparison:
    """give the board the file's settings, all or none, and save them"""
    assert lathe
    old = board_settings.push(board, lathe)
    found = board_settings.differences(lathe, old)
    lines = [_change(each.key, each.board, each.file) for each in found]
    lines.append(f"The board has the settings of {name}, saved and read back.")
    if not board_settings.is_whole(old):
        lines.append(f"Unless it was flashed as a {lathe.board}, run els flash for that pin map.")
    return found, lines


def _pull(board: Client, name: str, lathe: Lathe | None) -> Comparison:
    """write the board's settings into the file, and keep its comments"""
    values = board_settings.read(board)
    lathe_writer.update(Path(name), board_settings.as_lathe(values))
    found = board_settings.differences(lathe, values) if lathe else []
    lines = [_change(each.key, each.file, each.board) for each in found]
    return found, [*lines, f"{name} has the board's settings."]


def _diff(board: Client, name: str, lathe: Lathe | None) -> Comparison:
    """list the settings in which the board and the file differ"""
    assert lathe
    found = board_settings.differences(lathe, board_settings.read(board))
    return found, [str(each) for each in found] or [f"The board has the settings of {name}."]


def _change(key: str, old: str, new: str) -> str:
    return f"{key}: {spelt(key, old)} -> {spelt(key, new)}"


_ACTIONS: dict[str, Callable[[Client, str, Lathe | None], Comparison]] = {
    "push": _push,
    "pull": _pull,
    "diff": _diff,
}
