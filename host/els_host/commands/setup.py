"""`els setup`: write a lathe file by question and answer, and commission the machine."""

import argparse
import sys
from pathlib import Path

from els.errors import Refusal
from els.lathe.figures import Lathe
from els_host.board import client, ports
from els_host.board.sim_port import SimPort
from els_host.lathes import lathe_writer, lathefile, parts
from els_host.outcome import SOUND
from els_host.setup.asking import confirm
from els_host.setup.commission import commission
from els_host.setup.diagnosis import changed
from els_host.setup.interview import interview
from els_host.setup.operator import HumanOperator, Operator, SimulatedOperator
from els_host.setup.session import SetupSession
from els_text.textfile import read_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        default=Path(lathefile.USUAL),
        metavar="FILE",
        help=f"the lathe file to write (default: {lathefile.USUAL})",
    )
    parser.add_argument(
        "--parts",
        action="store_true",
        help="ask about the optional parts, such as a cross-slide, though the answers are piped",
    )
    parser.add_argument(
        "--estop",
        action="store_true",
        help="ask whether the emergency stop cuts the drivers' power, though the answers are piped",
    )
    ports.add_arguments(parser, "the profile to start from, and the machine for --port sim")


def run(args: argparse.Namespace) -> int:
    path: Path = args.file
    lathe_writer.check_target(path)
    try:
        port = ports.find_port(args.port)
    except Refusal as refusal:
        if refusal.name != "no_port" or args.port is not None:
            raise
        port = None
    ports.check_storage(port, args.storage)
    start = lathefile.load(args.lathe) if args.lathe or port == ports.SIM else None
    template = read_text(start.path) if start and args.lathe else None
    # Down a pipe, one more question would shift the answers of a script that does not expect it.
    is_person = sys.stdin.isatty()
    lathe = _lathe_file(path, start, template, args.parts or is_person, args.estop or is_person)
    if port is None:
        print(f"No board is plugged in. Next: els flash --lathe {path}, then els setup {path}")
    elif confirm(f"Send {path} to the board on {port}, and check it against the machine?", "yes"):
        simulated = start.lathe if start and port == ports.SIM else None
        _commission(port, lathe, path, simulated, args.storage)
    return SOUND


def _commission(
    port: str, lathe: Lathe, path: Path, simulated: Lathe | None, storage: Path | None
) -> None:
    if simulated:
        # The machine stays what it is, whatever the answers were; only its board is theirs.
        simulated = changed(simulated, "board", lathe.board)
        for part in parts.unwired(simulated):
            simulated = changed(simulated, parts.FITTING_KEYS[part], parts.ABSENT)
        print(f"The machine is a simulated {simulated.name}: corrections will describe it.")
    with client.connect(port, simulated, storage) as board:
        operator: Operator = HumanOperator()
        if simulated and isinstance(board.port, SimPort):
            operator = SimulatedOperator(board, board.port.board)
        commission(SetupSession(board, operator, lathe, path))
    print(
        f"\nThe {'simulated ' if simulated else ''}machine is checked; its figures are in {path}."
    )


def _lathe_file(
    path: Path,
    start: lathefile.LatheFile | None,
    template: str | None,
    with_parts: bool,
    with_estop: bool,
) -> Lathe:
    """A new file begins as a copy of `template`, for its comments and its wheels."""
    suggested = start.lathe if start else None
    usual_estop = "yes"  # as the manual says to wire it; a profile cannot know
    if path.exists():
        template = read_text(path)
        suggested = lathefile.load(str(path)).lathe
        usual_estop = "yes" if suggested.estop_cuts_power else "no"
        if not confirm(f"{path} exists. Go through its figures, and change it?"):
            return suggested
    lathe = interview(suggested, with_parts, usual_estop if with_estop else None)
    lathe_writer.write(path, lathe, template)
    print(f"Wrote {path}.")
    return lathe
