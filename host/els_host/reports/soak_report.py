"""`els bench --soak`: run a shift in the simulator, and say how it went."""

import argparse
import dataclasses
import json
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from els.errors import Refusal
from els_host.outcome import FAILED, SOUND
from els_sim.soak import session_start, shift
from els_sim.soak.scribe import SCRIPT_NAME
from els_text.progress import status_line

_MOST_MINUTES = 7 * 24 * 60
_SCRIPT_LINES_SHOWN = 12


def run(args: argparse.Namespace) -> int:
    minutes = shift.SHIFT_MINUTES if args.minutes is None else args.minutes
    if not 0 < minutes <= _MOST_MINUTES:
        raise Refusal("usage", f"--minutes cannot be {minutes:g}; give more than 0, up to a week")
    return _report(partial(shift.work, args.seed, minutes), args.seed, minutes, args.json)


def repeat(path: Path, as_json: bool) -> int:
    start = session_start.load(path)
    return _report(partial(shift.repeat, start), start.seed, start.duration_s / 60, as_json)


def _report(
    work: Callable[[Path, Callable[[float], None]], shift.Tally],
    seed: int,
    minutes: float,
    as_json: bool,
) -> int:
    folder, tally = Path(tempfile.mkdtemp(prefix="els-soak-")), None
    try:
        with status_line() as show:
            tally = work(
                folder, lambda seconds: show(f"Soaking: {seconds / 60:.1f} of {minutes:g} minutes")
            )
    finally:
        if not (tally and tally.problem):
            shutil.rmtree(folder, ignore_errors=True)
    if as_json:
        print(json.dumps({"seed": seed, **dataclasses.asdict(tally), "ok": not tally.problem}))
    else:
        print(_as_text(seed, tally, folder))
    return FAILED if tally.problem else SOUND


def _as_text(seed: int, tally: shift.Tally, folder: Path) -> str:
    faults = ", ".join(f"{times} {name}" for name, times in sorted(tally.faults.items()))
    rows = [
        ("Soak", f"seed {seed}, {tally.simulated_s / 60:.1f} minutes (simulated)"),
        ("Work", f"{tally.jobs:,} jobs, {tally.lines:,} console lines"),
        ("Motion", f"{tally.counts:,} counts, {tally.steps:,} steps"),
        ("Handwheel", f"{tally.wheel_clicks:,} clicks"),
        ("Half-nut", f"opened {tally.half_nut_openings:,} times"),
        ("Stop switch", f"met {tally.switch_stops:,} times"),
        ("Cycles", f"{tally.cycles_done:,} done, {tally.cycle_passes:,} passes"),
        ("Whole parts", f"{tally.parts:,} made, and as drawn"),
        ("Faults", faults or "none"),
        ("Power cuts", str(tally.power_cuts)),
        ("Timer wraps", f"{tally.timer_wraps}, {tally.timer_wraps_in_a_cut} in mid-cut"),
        ("Counter wraps", str(tally.counter_wraps)),
        ("Memory", f"at most {tally.memory_growth_bytes} bytes more than after a first job"),
        ("Verdict", f"FAILED: {tally.problem}" if tally.problem else "sound"),
    ]
    if tally.reproduce and tally.script:
        lines = (folder / SCRIPT_NAME).read_text(encoding="utf-8").splitlines()
        rows += [("Reproduce", tally.reproduce), ("Its script", tally.script)]
        for at, line in enumerate(lines[-_SCRIPT_LINES_SHOWN:]):
            rows.append(("" if at else "It ends", ascii(line[:60])[1:-1]))
    return "\n".join(f"{label:<17}{text}" for label, text in rows)
