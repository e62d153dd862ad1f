"""The flags of every command that reads a job's file."""

import argparse
from pathlib import Path

from els.errors import Refusal
from els.exact import units
from els_job import toolset
from els_job.gcode.options import DIALECTS, Options
from els_job.loading import JobOptions

_FLAGS = ("tools", "dialect", "x", "units", "feed", "stock")


def add(parser: argparse.ArgumentParser) -> None:
    flag = parser.add_argument
    flag("--tools", type=Path, metavar="FILE", help="a tools file (default: the starter set)")
    flag("--dialect", choices=DIALECTS, help="of the G-code (default: as its words show)")
    flag("--x", choices=("diameter", "radius"), help="what X is, if the file does not say")
    flag("--units", choices=("mm", "in"), help="of the figures, if the file does not say")
    flag("--feed", choices=("minute", "turn"), help="what F is for, if the file does not say")
    flag("--mirror", action="store_true", help="the file has the tool at negative X")
    flag("--stock", metavar="BAR", help='"20mm long 40mm [bore D] [end Z]", or none')
    flag("--keyway", action="store_true", help="work that stands may be cut")


def given(args: argparse.Namespace) -> bool:
    return bool(
        args.keyway or args.mirror or any(getattr(args, flag) is not None for flag in _FLAGS)
    )


def options(args: argparse.Namespace) -> JobOptions:
    bar, stock = None if args.stock is None else units.tidy(args.stock), None
    if bar not in (None, "none"):
        from els_sim.script import read_stock

        if (stock := read_stock(bar or "")) is None:
            raise Refusal("usage", '--stock is incomplete; write it like --stock "20mm long 40mm"')
    tools = toolset.load(args.tools) if args.tools else toolset.ToolSet.starter()
    reading = Options(args.x, args.units, args.feed, args.dialect, args.mirror, tools)
    return JobOptions(reading, args.keyway, stock, bar == "none")
