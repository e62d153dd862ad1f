"""`els jobs`: list, store and remove a board's jobs."""

import argparse
import json
from pathlib import Path

from els.errors import Refusal
from els_host import job_flags
from els_host.board import client, job_store, ports
from els_host.console.layout import wrapped
from els_host.lathes import lathefile
from els_host.outcome import SOUND


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("action", nargs="?", choices=("store", "remove"), help="with neither, list them")
    add("job", nargs="?", type=Path, metavar="FILE|NAME", help="a job's name is its file's stem")
    ports.add_arguments(parser)
    job_flags.add(parser)
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    if args.action and args.job is None:
        what = "FILE" if args.action == "store" else "NAME"
        raise Refusal("usage", f"{args.action} names no job; type els jobs {args.action} {what}")
    if args.action != "store" and job_flags.given(args):
        raise Refusal("usage", "the flags for reading a file go with store; leave them out")
    options = job_flags.options(args)
    program = options.read(args.job) if args.action == "store" else None
    lathe = ports.simulated_lathe(args, lathefile.TWO_AXIS)
    notes: list[str] = []
    with client.connect(args.port, lathe, args.storage) as board:
        if program:
            plan = job_store.planned(board, program, options)
            job_store.store(board, plan)
            notes = [
                *plan.notes,
                f"Stored {program.path.stem}, {job_store.kilobytes(len(plan.data))}.",
            ]
        if args.action == "remove":
            names, free_bytes = job_store.remove(board, str(args.job))
            notes = [f"Removed {args.job}."]
        else:
            names, free_bytes = job_store.listed(board)
    if args.json:
        print(json.dumps({"jobs": names, "free_bytes": free_bytes, "notes": notes}))
    else:
        listing = f"Jobs: {', '.join(names) or 'none'}. Room for {free_bytes // 1024:,} kB more."
        print("\n".join(map(wrapped, [*notes, listing])))
    return SOUND
