"""`els send`: console lines to a board, and its replies."""

import argparse
from itertools import pairwise

from els.errors import Refusal
from els.tables.commands import COMMANDS
from els_host.board import client, ports
from els_host.outcome import FAILED, SOUND, Failure

_HARMLESS = ("status", "version", "get", "help", "stop")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("lines", nargs="+", metavar="LINE", help='one line each: "pitch 1.5mm"')
    ports.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    _check(args.lines)
    printer = client.LinePrinter()
    with client.connect(args.port, ports.simulated_lathe(args), args.storage) as board:
        board.on_line = printer.show
        with board.stopping_on_ctrl_c():
            for at, line in enumerate(args.lines):
                if printer.failed:
                    raise Failure(f"'{args.lines[at][:40]}' and what follows it were not sent")
                printer.show(board.send(line))
            board.listen(client.AFTERMATH_S)
    return FAILED if printer.failed else SOUND


def _check(lines: list[str]) -> None:
    """Unquoted, `engage start 2` would be three lines, and the first would cut the wrong start."""
    arguments = {name: row.usage for name, row in COMMANDS.items()}
    for line in lines:
        client.check_line(line)
    for line, following in pairwise(lines):
        word = [*following.lower().split(), "!"][0]
        wants_more = arguments.get(line.lower()) or (line.startswith("@") and " " not in line)
        is_no_line = wants_more and word not in arguments and word[0] not in "@!"
        if is_no_line or _reads_both_ways(line.lower(), following.lower()):
            raise Refusal(
                "usage", f'each argument is a whole line; quote it, like "{line} {following}"'
            )


def _reads_both_ways(line: str, following: str) -> bool:
    """As two lines, `angle zero` would zero the carriage, and `help engage` would engage it."""
    if line == "help":
        return following not in _HARMLESS and following in COMMANDS
    return (line, following) == ("angle", "zero")
