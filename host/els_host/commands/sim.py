"""`els sim`: cut a thread, or run a script or a job, on a simulated lathe."""

import argparse
import contextlib
import json
from fractions import Fraction
from pathlib import Path

from els.errors import Refusal
from els.exact import units
from els.lathe.figures import Lathe
from els.mailbox.gear import Gear
from els_host import clashes, job_flags
from els_host.board import ports
from els_host.lathes import lathefile
from els_host.outcome import FAILED, SOUND
from els_host.reports import sim_report
from els_job import loading
from els_job.loading import JobOptions
from els_sim import job_run, script
from els_sim.plots import plot
from els_sim.signals.trace import SENSOR_WIRES
from els_sim.signals.vcd import VcdWriter
from els_sim.simulation import Result, Simulation
from els_sim.threading_run import USUAL_LENGTH_MM, USUAL_RPM, ThreadingRun
from els_text import outfile
from els_text.exact import fraction
from els_text.progress import progress_bar

_LONGEST_MM = 5000
_MOST_PASSES = 200


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("thread", nargs="*", metavar="THREAD", help="1.5mm, 12tpi, M10, 1/2-13 [lh] [starts N]")
    add(
        "--lathe",
        metavar="L",
        help="a lathe file or profile (default: example; two-axis for --cycle and --job)",
    )
    add("--rpm", metavar="N", help=f"spindle speed (default: {USUAL_RPM}, or less if need be)")
    add("--length", help=f"of the thread (default: about {USUAL_LENGTH_MM}mm)")
    add("--passes", metavar="N", help="cut N passes to a shoulder, with a return between them")
    add("--cycle", action="store_true", help="cut the whole thread, with a driven cross-slide")
    add("--script", type=Path, metavar="FILE", help="console lines and @ directives to run")
    add("--job", type=Path, metavar="FILE", help="rehearse a program in G-code")
    job_flags.add(parser)
    add("--serve", action="store_true", help="offer the simulated board on a pseudo-terminal")
    add("--json", action="store_true", help="print one JSON object")
    add("--vcd", type=Path, metavar="FILE", help="write the pins as a trace")
    add("--plot", type=Path, metavar="FILE", help="draw the run or the part: .png, .svg or .pdf")
    add("--engine", choices=("python", "chip"), default="python", help="what runs the firmware")
    ports.add_storage(parser)


def run(args: argparse.Namespace) -> int:
    if bool(args.thread) + bool(args.script) + bool(args.job) + args.serve != 1:
        raise Refusal(
            "usage", "give one of THREAD, --script, --job or --serve; try els sim M10x1.5"
        )
    if not args.thread and (args.rpm or args.length or args.passes):
        raise Refusal("usage", "--rpm, --length and --passes go with a THREAD; leave them out")
    if args.cycle and not args.thread:
        raise Refusal("usage", "--cycle goes with a THREAD; try els sim M10x1.5 --cycle")
    if job_flags.given(args) and not (args.script or args.job):
        flag = "--keyway goes" if args.keyway else "the flags for reading a job go"
        raise Refusal("usage", f"{flag} with --script or --job; leave that out")
    chosen = args.cycle and args.lathe is None
    file = lathefile.load(args.lathe or (lathefile.TWO_AXIS if chosen or args.job else None))
    options = job_flags.options(args)
    if args.job:
        return _rehearse(args, file, options)
    if args.cycle and not file.lathe.cross_slide:
        raise Refusal(
            "not_fitted",
            f"--cycle needs a driven cross-slide, and {file.lathe.name} has none; "
            f"give its file a [cross_slide] table, or try --lathe {lathefile.TWO_AXIS}",
        )
    if args.serve:
        if args.json or args.vcd or args.plot:
            raise Refusal("usage", "--serve makes no report; leave out --json, --vcd and --plot")
        from els_host.board.serve import serve

        return serve(file.lathe, args.engine, args.storage)
    job = _job(args, file.lathe) if args.thread else None
    actions: list[script.Action] = [job.run] if job else script.load(args.script, options)
    if replayed := script.replayed(actions):
        clashes.check("sim", args, replayed)
    result = _simulate(args, file.lathe, options, actions)
    if args.json:
        print(json.dumps(sim_report.as_json(result, file)))
    else:
        note = (
            f"the {lathefile.TWO_AXIS} profile, as --cycle needs a cross-slide" if chosen else None
        )
        print(sim_report.as_text(result, file, job, args.engine, args.storage, note))
    return SOUND if result.ok else FAILED


def _rehearse(args: argparse.Namespace, file: lathefile.LatheFile, options: JobOptions) -> int:
    plan = options.plan(options.read(args.job), file.lathe)
    loading.name_of(args.job)
    with progress_bar("Rehearsing the job") as show:

        def rehearse(sim: Simulation) -> None:
            sim.problems += plan.problems
            if plan.ok:
                job_run.rehearse(sim, plan, options, show)

        result = _simulate(args, file.lathe, options, [rehearse])
    if args.json:
        print(json.dumps(sim_report.as_json(result, file) | {"notes": plan.notes}))
    else:
        print(sim_report.as_text(result, file, None, args.engine, args.storage, None, plan.notes))
    return SOUND if result.ok else FAILED


def _job(args: argparse.Namespace, lathe: Lathe) -> ThreadingRun:
    rpm: float | None = None
    length_mm: Fraction | None = None
    if args.rpm is not None:
        rpm = float(fraction(units.number(args.rpm)))
        if not 1 <= abs(rpm) <= script.MOST_RPM:
            raise Refusal(
                "usage",
                f"--rpm cannot be {args.rpm}; give 1 to {script.MOST_RPM}, minus for reverse",
            )
    if args.length is not None:
        length_mm = fraction(units.length_mm(args.length))
        if not Fraction(1, 100) <= length_mm <= _LONGEST_MM:
            raise Refusal(
                "usage", f"--length cannot be {args.length}; give 0.01 to {_LONGEST_MM}mm"
            )
    passes = None
    if args.passes is not None:
        passes = units.whole_number(args.passes, "--passes", 1, _MOST_PASSES)
    job = ThreadingRun.plan(lathe, " ".join(args.thread), rpm, length_mm, passes, args.cycle)
    Gear(job.thread, lathe)  # a pitch that this lathe cannot cut is bad input, not a failed job
    if job.thread.note:
        lathefile.warn(job.thread.note.text())
    return job


def _sensors(lathe: Lathe) -> dict[str, int]:
    fitted = {"scale": "scale" in lathe.fitted, "wheel": "handwheel" in lathe.fitted}
    return {name: wire for name, wire in SENSOR_WIRES.items() if fitted[name.partition("_")[0]]}


def _simulate(
    args: argparse.Namespace, lathe: Lathe, options: JobOptions, actions: list[script.Action]
) -> Result:
    picture = vcd = None
    if args.plot:
        plot.check_path(args.plot)
        picture = plot.Plot(f"{' '.join(args.thread) or (args.script or args.job).name}, simulated")
    with contextlib.ExitStack() as stack:
        sim = Simulation(lathe, args.engine, plot=picture, storage=args.storage)
        sim.use_tools(options.reading.tools)
        if args.keyway:
            sim.allow_keyways()
        if args.vcd:
            trace = stack.enter_context(outfile.writing(args.vcd))
            vcd = VcdWriter(trace, _sensors(lathe), lathe.cross_slide is not None)
            sim.watch(vcd)
            sim.engine.loop.on_rows = vcd.sense
        for action in actions:
            action(sim)
        result = sim.finish()
        if vcd:
            vcd.finish()
        if picture:  # before the trace takes its place, so that the two are always of one run
            picture.save(args.plot)
    return result
