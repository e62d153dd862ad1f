"""`els console`: talk to a board."""

import argparse
import contextlib
import functools
import os
import sys
from pathlib import Path

from els.errors import Refusal
from els.lathe.figures import Lathe
from els_host import streams
from els_host.board import client, ports
from els_host.board.board_status import left_running
from els_host.board.client import Client
from els_host.console.completion import LEAVE
from els_host.outcome import FAILED, SOUND
from els_text.replies import how_it_moves, pairs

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
        return _piped(board)


def _on_a_terminal(port: str | None, lathe: Lathe | None, storage: Path | None, raw: bool) -> int:
    from els_host.console.screen import talk

    connect = functools.partial(client.open_client, port, lathe, storage, paced=True)
    status = talk(connect, "NO_COLOR" not in os.environ, raw)
    lives_on = (port or os.environ.get("ELS_PORT", "")).lower() != ports.SIM
    if lives_on and (warning := left_running(status)):
        print(warning)
    return SOUND


def _may_move(board: Client, line: str) -> bool:
    if line.lower() == "hold":  # it ends a running cycle's cut, but sets a stopped cycle moving
        status = pairs(board.send("status"))
        return "held" in (status.get("cycle_state"), status.get("job_state"))
    return _is_move(line)


def _is_move(line: str) -> bool:
    is_off = line.lower().split() == ["wheel", "off"]
    return bool(how_it_moves(line)) and not is_off and "!" not in line


def _piped(board: Client) -> int:
    """Every line gets its reply; but once one is refused, none may start a move."""
    printer, has_moved = client.LinePrinter(), False
    board.on_line = printer.show
    try:
        for typed in streams.typed_lines():
            line = typed.replace("\x03", "!").strip()
            if line.lower() in LEAVE:
                break
            if not line or line.startswith("#"):
                continue
            if line.lower() not in ("stop", "!"):
                streams.require_reader()
            reply = _reply(board, line, printer.failed)
            has_moved |= reply.startswith("ok") and _is_move(line)
            printer.show(reply)
    except (Refusal, OSError):
        # The stop may be among the lines that were not read. A cut that is not ours carries on.
        if has_moved:
            with contextlib.suppress(client.NoAnswer):
                board.stop()
        raise
    board.listen(client.AFTERMATH_S)
    return FAILED if printer.failed else SOUND


def _reply(board: Client, line: str, after_a_failure: bool) -> str:
    try:
        return _SKIPPED if after_a_failure and _may_move(board, line) else board.send(line)
    except Refusal as refusal:
        return f"error {refusal.name}: {refusal.sentence}"
