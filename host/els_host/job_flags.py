"""The flags of every command that reads a job's file."""

import argparse

from els.errors import Refusal
from els.exact import units
from els_job.gcode import reader
from els_job.loading import JobOptions

DIALECTS = ("linuxcnc", "grbl", "fanuc", "haas", "nanoels")
_FLAGS = ("dialect", "x", "units", "stock")


def add(parser: argparse.ArgumentParser) -> None:
    flag = parser.add_argument
    flag("--dialect", choices=DIALECTS, help="of the G-code; only linuxcnc is read so far")
    flag("--x", choices=("diameter", "radius"), help="what X is, if the file does not say")
    flag("--units", choices=("mm", "in"), help="of the figures, if the file does not say")
    flag("--stock", metavar="BAR", help='"20mm long 40mm [bore D] [end Z]", or none')
    flag("--keyway", action="store_true", help="work that stands may be cut")


def given(args: argparse.Namespace) -> bool:
    return bool(args.keyway or any(getattr(args, flag) is not None for flag in _FLAGS))


def options(args: argparse.Namespace) -> JobOptions:
    if args.dialect not in (None, "linuxcnc"):
        raise Refusal(
            "usage",
            f"the {args.dialect} dialect is not read yet; post the program for LinuxCNC, and "
            "leave out --dialect",
        )
    bar, stock = None if args.stock is None else units.tidy(args.stock), None
    if bar not in (None, "none"):
        from els_sim.script import read_stock

        if (stock := read_stock(bar or "")) is None:
            raise Refusal("usage", '--stock is incomplete; write it like --stock "20mm long 40mm"')
    return JobOptions(reader.Options(args.x, args.units), args.keyway, stock, bar == "none")
