"""`els cut`: store a job, and lead the operator through it."""

import argparse
import contextlib
import sys
from pathlib import Path

from els_host import job_flags
from els_host.board import client, job_store, ports
from els_host.console.job_guide import JobGuide
from els_host.lathes import lathefile
from els_host.outcome import SOUND
from els_host.reports import plan_report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", type=Path, metavar="FILE", help="a program in G-code")
    ports.add_arguments(parser)
    job_flags.add(parser)


def run(args: argparse.Namespace) -> int:
    options = job_flags.options(args)
    program, lathe = options.read(args.job), ports.simulated_lathe(args, lathefile.TWO_AXIS)
    is_live = sys.stdin.isatty()
    with contextlib.closing(client.open_client(args.port, lathe, args.storage, is_live)) as board:
        plan = job_store.planned(board, program, options)
        if plan.ok:
            print(plan_report.as_text(plan_report.rows(plan)), flush=True)
        name = job_store.store(board, plan)
        if board.name == ports.SIM:
            board.ask("@attend")
        with board.stopping_on_ctrl_c():
            JobGuide(board, is_live, plan).lead(name)
    return SOUND
