"""`els sim`: cut a thread, or run a script, on a simulated lathe."""

import argparse
import contextlib
import json
from fractions import Fraction
from pathlib import Path

from els.errors import Refusal
from els.exact import units
from els.lathe.figures import Lathe
from els.mailbox.gear import Gear
from els_host import clashes
from els_host.board import ports
from els_host.lathes import lathefile
from els_host.outcome import FAILED, SOUND
from els_host.reports import sim_report
from els_sim import script
from els_sim.exact import fraction
from els_sim.plots import plot
from els_sim.signals.trace import SENSOR_WIRES
from els_sim.signals.vcd import VcdWriter
from els_sim.simulation import Result, Simulation
from els_sim.threading_run import USUAL_LENGTH_MM, USUAL_RPM, ThreadingRun
from els_text import outfile

_LONGEST_MM = 5000
_MOST_PASSES = 200


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("thread", nargs="*", metavar="THREAD", help="1.5mm, 12tpi, M10, 1/2-13 [lh] [starts N]")
    add(
        "--lathe",
        metavar="L",
        help="a lathe file or profile (default: example; two-axis for --cycle)",
    )
    add("--rpm", metavar="N", help=f"spindle speed (default: {USUAL_RPM}, or less if need be)")
    add("--length", help=f"of the thread (default: about {USUAL_LENGTH_MM}mm)")
    add("--passes", metavar="N", help="cut N passes to a shoulder, with a return between them")
    add("--cycle", action="store_true", help="cut the whole thread, with a driven cross-slide")
    add("--script", type=Path, metavar="FILE", help="console lines and @ directives to run")
    add("--keyway", action="store_true", help="the script may cut standing work by hand")
    add("--serve", action="store_true", help="offer the simulated board on a pseudo-terminal")
    add("--json", action="store_true", help="print one JSON object")
    add("--vcd", type=Path, metavar="FILE", help="write the pins as a trace")
    add("--plot", type=Path, metavar="FILE", help="draw the run or the part: .png, .svg or .pdf")
    add("--engine", choices=("python", "chip"), default="python", help="what runs the firmware")
    ports.add_storage(parser)


def run(args: argparse.Namespace) -> int:
    if bool(args.thread) + bool(args.script) + args.serve != 1:
        raise Refusal("usage", "give one of THREAD, --script or --serve; try els sim M10x1.5")
    if not args.thread and (args.rpm or args.length or args.passes):
        raise Refusal("usage", "--rpm, --length and --passes go with a THREAD; leave them out")
    if args.cycle and not args.thread:
        raise Refusal("usage", "--cycle goes with a THREAD; try els sim M10x1.5 --cycle")
    if args.keyway and not args.script:
        raise Refusal("usage", "--keyway goes with --script; leave it out")
    chosen = args.cycle and args.lathe is None
    file = lathefile.load(lathefile.TWO_AXIS if chosen else args.lathe)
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
    actions: list[script.Action] = [job.run] if job else script.load(args.script)
    if replayed := script.replayed(actions):
        clashes.check("sim", args, replayed)
    result = _simulate(args, file.lathe, actions)
    if args.json:
        print(json.dumps(sim_report.as_json(result, file)))
    else:
        note = (
            f"the {lathefile.TWO_AXIS} profile, as --cycle needs a cross-slide" if chosen else None
        )
        print(sim_report.as_text(result, file, job, args.engine, args.storage, note))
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


def _simulate(args: argparse.Namespace, lathe: Lathe, actions: list[script.Action]) -> Result:
    picture = vcd = None
    if args.plot:
        plot.check_path(args.plot)
        picture = plot.Plot(f"{' '.join(args.thread) or args.script.name}, simulated")
    with contextlib.ExitStack() as stack:
        sim = Simulation(lathe, args.engine, plot=picture, storage=args.storage)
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
