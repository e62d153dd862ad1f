"""A simulated run, for a machinist and for a program."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from els.lathe.figures import Lathe
from els_host.board.board_settings import differences
from els_host.lathes.lathefile import LatheFile
from els_host.reports import cycle_report, plan_report
from els_host.shop.change_gears import Train, best_train
from els_host.shop.figures import blaming
from els_sim.judge.ideal import geared
from els_sim.simulation import Result
from els_sim.threading_run import ThreadingRun
from els_text.exact import fraction

_LISTED_PASSES = 24


def as_json(result: Result, file: LatheFile) -> dict[str, Any]:
    thread, lathe, verdict = result.thread, result.lathe, result.verdict
    train, by_the_turn = _best_train(result, file), geared(thread)
    return {
        "thread": thread
        and {"lead_mm": str(thread.lead_mm), "starts": thread.starts, "hand": thread.hand},
        "ratio": thread and str(lathe.screw_turns(thread)),
        "steps_per_count": thread and str(lathe.steps_per_count(thread)),
        "max_spindle_rpm": by_the_turn and lathe.max_spindle_rpm(by_the_turn),
        "counts": verdict.counts,
        "steps": verdict.steps,
        "max_error_steps": verdict.max_error_steps,
        "max_error_um": verdict.max_error_um,
        "groove_error_um": result.metal.groove_error_um,
        "run_back_error_um": result.metal.run_back_error_um,
        "limit_error_um": result.metal.limit_error_um,
        "carriage_mm": result.carriage_mm,
        "cross_slide_mm": result.cross_slide_mm,
        "cycles": [asdict(cycle) for cycle in result.cycles],
        "jobs": [asdict(job) for job in result.jobs],
        "lost_counts": result.lost_counts,
        "change_gears": train
        and {"stages": train.stages, "error_ppm": float(train.error_ppm), "exact": train.exact},
        "stalled": verdict.stalled,
        "passes": [asdict(cut) for cut in verdict.passes],
        "faults": result.faults,
        "console": [
            {"time_s": line.time_s, "sent": line.sent, "reply": line.reply}
            for line in result.console
        ],
        "problems": result.problems,
        "ok": result.ok,
    }


def as_text(
    result: Result,
    file: LatheFile,
    job: ThreadingRun | None,
    engine: str,
    storage: Path | None,
    lathe_note: str | None = None,
    plan_notes: list[str] | None = None,
) -> str:
    thread, lathe, verdict = result.thread, result.lathe, result.verdict
    where = "simulated" if engine == "python" else "simulated, on an emulated RP2040"
    named = file.lathe if storage else lathe
    rows = [("Lathe", f"{named.name}, {named.values['leadscrew.pitch']} screw ({where})")]
    if lathe_note:
        rows.append(("", lathe_note))
    if storage:
        rows.append(("Storage", _storage(storage, lathe, file.lathe)))
    if plan_notes is not None:  # a rehearsal, in which the pitch that is set plays no part
        rows += [("Note", note) for note in plan_notes]
        rows += [row for each in result.jobs for row in plan_report.finding_rows(each)]
        return _with_verdict(rows, result, [])
    if thread and thread.per_minute_mm:
        rows.append(("Feed", f"{thread.name}, by the clock"))
    elif thread:
        starts = f", {thread.starts} starts" if thread.starts > 1 else ""
        lead = f"lead {thread.lead_mm.decimal(4)} mm, {thread.hand} hand{starts}"
        rows += [
            ("Feed" if thread.is_feed else "Thread", f"{thread.name}: {lead}"),
            ("p/P", f"{lathe.screw_turns(thread)} screw turns a spindle turn"),
            ("Steps per count", str(lathe.steps_per_count(thread))),
            ("Top speed", f"{lathe.max_spindle_rpm(thread)} rpm"),
        ]
    cut = f"{float(job.length_mm):g} mm at {job.top_rpm:.0f} rpm: " if job and result.ok else ""
    if job and job.cycle:  # it ends where it began, so its net steps tell nothing
        rows.append(("Run", f"{cut}{verdict.duration_s:.0f} s"))
    else:
        rows.append(("Run", f"{cut}{verdict.counts} counts, {verdict.steps} steps"))
    if result.cycles:
        rows += [row for cycle in result.cycles for row in cycle_report.rows(cycle)]
    elif job is None or job.passes:
        rows += _passes(result)
    rows += [row for each in result.jobs for row in plan_report.finding_rows(each)]
    if verdict.pass_count:
        error = f"{verdict.max_error_um:.2f} µm ({verdict.max_error_steps:.2f} step)"
        rows.append(("Worst error", f"{error} from the ideal helix"))
    if (error_um := result.metal.groove_error_um) is not None:
        rows.append(("In the metal", f"{error_um:.2f} µm at worst, from run-in to run-out"))
    if (error_um := result.metal.run_back_error_um) is not None:
        rows.append(("Running back", f"{error_um:.2f} µm at worst, while the spindle ran back"))
    if "scale" in lathe.fitted and (error_um := result.metal.limit_error_um) is not None:
        rows.append(("At the limit", f"{error_um:.2f} µm from it at worst, on the bed"))
    rows += _change_gears(result, file)
    return _with_verdict(rows, result, [] if job else [*_transcript(result), ""])


def _with_verdict(rows: list[tuple[str, str]], result: Result, transcript: list[str]) -> str:
    rows += [("Problem", problem) for problem in result.problems]
    rows.append(("Verdict", "sound" if result.ok else "NOT SOUND"))
    return "\n".join(transcript + [f"{label:<16} {text}" for label, text in rows])


def _transcript(result: Result) -> list[str]:
    lines = []
    for exchange in result.console:
        time = f"{exchange.time_s:8.3f}s  "
        if exchange.sent is not None:
            lines.append(time + "> " + ascii(exchange.sent)[1:-1][:80])
            time = " " * len(time)
        lines.append(time + exchange.reply)
    return lines


def _storage(folder: Path, board: Lathe, machine: Lathe) -> str:
    keys = [each.key for each in differences(machine, board.values)]
    if differing := ", ".join(key for key in keys if key not in ("name", "board")):
        remedy = "if its settings are right, name their lathe with --lathe"
        return f"{folder}: differs from the machine in {differing}; {remedy}"
    return str(folder)


def _passes(result: Result) -> list[tuple[str, str]]:
    rows, verdict = [], result.verdict
    um_per_step = 1000 / float(fraction(result.lathe.steps_per_mm))
    for number, cut in enumerate(verdict.passes[:_LISTED_PASSES], 1):
        assert cut.begin_mm is not None and cut.end_mm is not None
        start = f"start {cut.start}, " if result.thread and result.thread.starts > 1 else ""
        span = f"on the helix from {cut.begin_mm:.2f} to {cut.end_mm:.2f} mm"
        offset = f"{abs(cut.offset_steps) * um_per_step:.2f} µm off that helix's first pass"
        if "scale" in result.lathe.fitted:  # the pins cannot tell where such a carriage is
            start, span, offset = "", "on the helix", f"for {abs(cut.end_mm - cut.begin_mm):.2f} mm"
        rows.append((f"Pass {number}", f"{start}{span}, {offset}"))
    if verdict.pass_count > _LISTED_PASSES:
        rows.append(("", f"and {verdict.pass_count - _LISTED_PASSES} more"))
    return rows


def _best_train(result: Result, file: LatheFile) -> Train | None:
    thread = geared(result.thread)
    if not (thread and file.wheels):
        return None
    ratio = fraction(result.lathe.screw_turns(thread))
    with blaming(f"{file.path}: gears.wheels"):
        return best_train(ratio, file.wheels, file.margin_teeth, file.mesh)


def _change_gears(result: Result, file: LatheFile) -> list[tuple[str, str]]:
    if not (geared(result.thread) and file.wheels):
        return []
    train = _best_train(result, file)
    if train is None:
        return [("Change gears", "no train of the lathe's wheels comes near")]
    error_ppm = abs(float(train.error_ppm))
    error = "exact too" if train.exact else f"off by {error_ppm / 10:.1f} µm in every 100 mm"
    return [("Change gears", f"at best {train}, {error}")]
