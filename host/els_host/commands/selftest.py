"""`els selftest`: measure the firmware on a real board, with nothing wired to it."""

import argparse
import json

from els.errors import Refusal
from els_build import boards
from els_host.board import ports
from els_host.board.board_status import may_move, way_to_rest
from els_host.board.client import Client, connect
from els_host.flash import repl
from els_host.outcome import FAILED, SOUND
from els_host.reports import bench_report, selftest_report
from els_text.progress import status_line


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", metavar="P", help="a serial port (default: ELS_PORT, or the one board plugged in)"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    name = ports.find_port(args.port)
    if name == ports.SIM:
        raise Refusal("usage", "the self-test needs a real board; with none, run els bench")
    with connect(name) as client:
        board = _resting_board(client)
        gpios = selftest_report.spare_gpios(board)
        with repl.entered(client.port) as prompt, status_line() as show:
            found = bench_report.judged(selftest_report.measure(prompt, gpios, show))
    if args.json:
        print(json.dumps(found, indent=2))
    else:
        print(f"The {board.name} on {name}, on GPIO {', '.join(map(str, sorted(gpios)))}.\n")
        selftest_report.print_figures(found)
        print("The firmware has restarted: set the zero and the limits again.")
    return SOUND if found["ok"] else FAILED


def _resting_board(client: Client) -> boards.Board:
    """The test restarts the firmware, so it must cost neither a cut nor a setting."""
    status = client.status()
    if may_move(status):
        raise Refusal(
            "engaged", f"the carriage can move; stop it first, with {way_to_rest(status)}"
        )
    if status.get("saved") == "false":
        raise Refusal("unsaved", "the restart would lose changed settings; run els send save first")
    return boards.load(client.ask("get board")["board"])
