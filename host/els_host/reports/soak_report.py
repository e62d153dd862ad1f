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
from els_sim.soak.script_runner import SCRIPT_NAME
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
    work: Callable[[Path, Callable[[float], None]], shift.ShiftTotals],
    seed: int,
    minutes: float,
    as_json: bool,
) -> int:
    folder, totals = Path(tempfile.mkdtemp(prefix="els-soak-")), None
    try:
        with status_line() as show:
            totals = work(
                folder, lambda seconds: show(f"Soaking: {seconds / 60:.1f} of {minutes:g} minutes")
            )
    finally:
        if not (totals and totals.problem):
            shutil.rmtree(folder, ignore_errors=True)
    if as_json:
        print(json.dumps({"seed": seed, **dataclasses.asdict(totals), "ok": not totals.problem}))
    else:
        print(_as_text(seed, totals, folder))
    return FAILED if totals.problem else SOUND


def _as_text(seed: int, totals: shift.ShiftTotals, folder: Path) -> str:
    faults = ", ".join(f"{times} {name}" for name, times in sorted(totals.faults.items()))
    rows = [
        ("Soak", f"seed {seed}, {totals.simulated_s / 60:.1f} minutes (simulated)"),
        ("Work", f"{totals.jobs:,} jobs, {totals.lines:,} console lines"),
        ("Motion", f"{totals.counts:,} counts, {totals.steps:,} steps"),
        ("Handwheel", f"{totals.wheel_clicks:,} clicks"),
        ("Half-nut", f"opened {totals.half_nut_openings:,} times"),
        ("Stop switch", f"met {totals.switch_stops:,} times"),
        ("Cycles", f"{totals.cycles_done:,} done, {totals.cycle_passes:,} passes"),
        ("Whole parts", f"{totals.parts:,} made, and as drawn"),
        ("Programs", f"{totals.programs_done:,} done, {totals.program_passes:,} thread passes"),
        ("Faults", faults or "none"),
        ("Power cuts", str(totals.power_cuts)),
        ("Timer wraps", f"{totals.timer_wraps}, {totals.timer_wraps_in_a_cut} in mid-cut"),
        ("Counter wraps", str(totals.counter_wraps)),
        ("Memory", f"at most {totals.memory_growth_bytes} bytes more than after a first job"),
        ("Verdict", f"FAILED: {totals.problem}" if totals.problem else "sound"),
    ]
    if totals.reproduce and totals.script:
        lines = (folder / SCRIPT_NAME).read_text(encoding="utf-8").splitlines()
        rows += [("Reproduce", totals.reproduce), ("Its script", totals.script)]
        for at, line in enumerate(lines[-_SCRIPT_LINES_SHOWN:]):
            rows.append(("" if at else "It ends", ascii(line[:60])[1:-1]))
    return "\n".join(f"{label:<17}{text}" for label, text in rows)
