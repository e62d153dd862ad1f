"""`els console`: talk to a board."""

import argparse
import functools
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from els.errors import Refusal
from els.lathe.figures import Lathe
from els_host.board import client, ports
from els_host.board.board_status import left_running
from els_host.board.client import Client
from els_host.console.completion import LEAVE
from els_host.outcome import FAILED, SOUND
from els_sim.text.replies import pairs

# With `release`, which may lose the position, and `wheel`, which lets a hand move the carriage.
_MOVES = ("engage", "jog", "return", "goto", "run", "wheel", "release", "go", "again")
_SKIPPED = "error skipped: an earlier line went wrong, so this move was not sent; mend that one"


def configure(parser: argparse.ArgumentParser) -> None:
    ports.add_arguments(parser)
    parser.add_argument(
        "--raw", action="store_true", help="on a terminal too, show the board's lines as they are"
    )


def run(args: argparse.Namespace) -> int:
    lathe = ports.simulated_lathe(args)
    if sys.stdin.isatty() and sys.stdout.isatty():
        return _on_a_terminal(args.port, lathe, args.storage, args.raw)
    with client.connect(args.port, lathe, args.storage) as board, board.stopping_on_ctrl_c():
        return _piped(board, (raw.decode(errors="replace") for raw in sys.stdin.buffer))


def _on_a_terminal(port: str | None, lathe: Lathe | None, storage: Path | None, raw: bool) -> int:
    from els_host.console.screen import talk

    connect = functools.partial(client.open_client, port, lathe, storage, paced=True)
    status = talk(connect, "NO_COLOR" not in os.environ, raw)
    lives_on = (port or os.environ.get("ELS_PORT", "")).lower() != ports.SIM
    if lives_on and (warning := left_running(status)):
        print(warning)
    return SOUND


def _may_move(board: Client, line: str) -> bool:
    words = line.lower().split()
    if words == ["hold"]:  # it ends a running cycle's cut, but sets a stopped cycle moving
        return pairs(board.send("status")).get("cycle_state") == "held"
    return words[0] in _MOVES and words != ["wheel", "off"] and "!" not in line


def _piped(board: Client, text: Iterable[str]) -> int:
    """Every line gets its reply; but once one is refused, none may start a move."""
    transcript = client.Transcript()
    board.on_line = transcript.show
    for line in (line for piece in text for line in piece.replace("\x03", "!").splitlines()):
        line = line.replace("\ufeff", "").strip()
        if line.lower() in LEAVE:
            break
        if not line or line.startswith("#"):
            continue
        try:
            withheld = transcript.failed and _may_move(board, line)
            transcript.show(_SKIPPED if withheld else board.send(line))
        except Refusal as refusal:
            transcript.show(f"error {refusal.name}: {refusal.sentence}")
    board.listen(client.AFTERMATH_S)
    return FAILED if transcript.failed else SOUND
