"""`els bench`: measure the firmware on the emulated chip."""

import argparse
from pathlib import Path

from els.errors import Refusal


def configure(parser: argparse.ArgumentParser) -> None:
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--board", action="store_true", help="measure the whole board (needs a MicroPython image)"
    )
    kind.add_argument("--soak", action="store_true", help="run random jobs and faults")
    parser.add_argument("--seed", type=int, metavar="N", help="of the soak (default: 0)")
    parser.add_argument("--minutes", type=float, metavar="M", help="how long to soak")
    parser.add_argument(
        "--repeat", type=Path, metavar="FILE", help="work again the part of a soak that failed"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    if args.soak:
        from els_host.reports import soak_report

        if args.repeat is None:
            args.seed = args.seed or 0
            return soak_report.run(args)
        if args.seed is not None or args.minutes is not None:
            raise Refusal("usage", "--repeat has its own seed and minutes; leave those out")
        return soak_report.repeat(args.repeat, args.json)
    if args.repeat is not None:
        raise Refusal("usage", "--repeat belongs to the soak; add --soak")
    if args.seed is not None or args.minutes is not None:
        raise Refusal("usage", "--seed and --minutes belong to the soak; add --soak")
    from els_host.reports import bench_report

    return bench_report.board(args.json) if args.board else bench_report.follower(args.json)
