"""`els plan`: read a job, check it and time it, with no board."""

import argparse
import json
from pathlib import Path

from els_host import job_flags
from els_host.lathes import lathefile
from els_host.outcome import FAILED, SOUND
from els_host.reports import plan_report
from els_sim.plots import plot


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("job", type=Path, metavar="FILE", help="a program in G-code")
    add("--lathe", metavar="L", help=f"a lathe file or profile (default: {lathefile.TWO_AXIS})")
    job_flags.add(parser)
    add("--json", action="store_true", help="print one JSON object")
    add("--plot", type=Path, metavar="FILE", help="draw the path over the part: .png, .svg or .pdf")


def run(args: argparse.Namespace) -> int:
    if args.plot:
        plot.check_path(args.plot)
    options, lathe = job_flags.options(args), lathefile.load(args.lathe or lathefile.TWO_AXIS).lathe
    plan = options.plan(options.read(args.job), lathe)
    if args.plot and len(plan.points):
        from els_sim.plots import planned

        plot.save_figure(planned.draw(plan), args.plot)
    elif args.plot:
        lathefile.warn(f"{args.plot} was not drawn, as the job has no path to show")
    if args.json:
        print(json.dumps(plan_report.as_json(plan)))
    else:
        verdict = ("Verdict", "sound" if plan.ok else "NOT SOUND")
        print(plan_report.as_text([*plan_report.rows(plan), verdict]))
    return SOUND if plan.ok else FAILED
