"""A job's plan, for a machinist and for a program."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from els_host.board.job_store import kilobytes
from els_host.console.layout import spelt_time, wrapped
from els_host.console.tool_text import REAR_TOOL
from els_job.moves import ARC, CUTS, DWELL, FEED, PARK, PAUSE, RAPID, THREAD, TOOL
from els_job.passes import ThreadPass
from els_job.planner import Plan
from els_job.stage_plan import StagePlan
from els_sim.judge.work.findings import JobFinding

_LABEL_COLUMNS = 10
_LISTED_THREADS = 8
_WAYS = {1: "forward", -1: "reverse", 0: "either"}
_SPINDLE = {
    "forward": "spindle forward",
    "reverse": "spindle in reverse",
    "either": "spindle either way",
    "both": "spindle forward and in reverse",
}
_KINDS = {
    RAPID: "rapid",
    FEED: "feed",
    ARC: "arc",
    THREAD: "thread move",
    DWELL: "dwell",
    PAUSE: "pause",
    TOOL: "tool call",
    PARK: "park",
}


def as_json(plan: Plan) -> dict[str, Any]:
    return {
        "moves": [move.as_json() for move in plan.program.moves],
        "dialect": plan.program.dialect,
        "tools": [_tool_json(stage) for stage in _with_tools(plan)],
        "time_s": round(plan.time_s, 3),
        "threads": [_thread_json(cut) for cut in plan.passes],
        "max_rpm": min((cut.top_rpm for cut in plan.passes), default=None),
        "bytes": len(plan.data) or None,
        "notes": plan.notes,
        "problems": plan.problems,
        "ok": plan.ok,
    }


def _with_tools(plan: Plan) -> list[StagePlan]:
    return [each for each in plan.stages if each.stage.tool and each.moves]


def _tool_json(stage: StagePlan) -> dict[str, Any]:
    facts, spindles = stage.tool.facts, [move.spindle for move in stage.moves if move.kind in CUTS]
    ways = {spindle.way for spindle in spindles} - {0}
    return {
        "tool": stage.stage.tool,
        "line": stage.stage.line,
        "kind": facts and facts.kind,
        "side": facts and ("rear" if facts.is_rear else "front"),
        "spindle": "both" if len(ways) > 1 else _WAYS[sum(ways)],
        "rpm": sorted({round(spindle.rpm) for spindle in spindles if spindle.rpm}),
    }


def _tools(plan: Plan) -> Iterator[str]:
    for stage in _with_tools(plan):
        said, facts = _tool_json(stage), stage.tool.facts
        text = f"{said['tool']} from line {said['line']}: {facts.label if facts else 'a point'}; "
        text += _SPINDLE[said["spindle"]]
        if rpms := said["rpm"]:
            text += f" at {rpms[0]}" + f" to {rpms[-1]}" * (len(rpms) > 1) + " rpm"
        if said["side"] == "rear":
            text += "; behind the work, " + REAR_TOOL[said["spindle"]]
        yield text


def _thread_json(cut: ThreadPass) -> dict[str, Any]:
    ramps = {key: round(length_mm, 4) for key, length_mm in asdict(cut.ramps).items()}
    figures = {"line": cut.line, "lead_mm": float(cut.lead_mm), "rpm": cut.rpm}
    return figures | {"max_rpm": cut.top_rpm} | ramps


def duration(time_s: float) -> str:
    return f"{time_s:.1f} s" if time_s < 60 else spelt_time(time_s)


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 'es' if thing.endswith('s') else 's'}"


def rows(plan: Plan) -> list[tuple[str, str]]:
    counts = Counter(move.kind for move in plan.program.moves)
    found = [("Job", f"{plan.program.path.stem}, for {plan.lathe.name}")]
    found += [("Note", note) for note in plan.notes]
    found.append(
        (
            "Moves",
            ", ".join(
                _counted(counts[kind], name) for kind, name in _KINDS.items() if counts[kind]
            ),
        )
    )
    found += [("Tool", text) for text in _tools(plan)]
    if len(plan.points):
        (left, least), (right, most) = plan.points.min(0) + 0.0, plan.points.max(0) + 0.0
        found.append(
            (
                "Reach",
                f"Z {left:.3f} to {right:.3f} mm, diameter {2 * least:.3f} to {2 * most:.3f} mm",
            )
        )
    found += [("Thread", text) for text in _threads(plan.passes)]
    found.append(("Time", f"about {duration(plan.time_s)}, from its first point"))
    if plan.data:
        found.append(("Size", kilobytes(len(plan.data))))
    return found + [("Problem", problem) for problem in plan.problems]


def _threads(passes: list[ThreadPass]) -> list[str]:
    """Passes that are cut alike are told of together."""
    alike: dict[str, list[int]] = {}
    for cut in passes:
        ramps = cut.ramps
        corners = f", corners {ramps.corner_mm:.2f} mm to each side" if ramps.corner_mm else ""
        text = (
            f"lead {float(cut.lead_mm):.4f} mm, up to {cut.top_rpm} rpm; at {cut.rpm:.0f} rpm, "
            f"run-in {ramps.run_in_mm:.2f} mm, run-out {ramps.run_out_mm:.2f} mm{corners}"
        )
        alike.setdefault(text, []).append(cut.line)
    texts = [
        f"{_counted(len(lines), 'pass')} from line {lines[0]}: {text}"
        for text, lines in alike.items()
    ]
    more = len(texts) - _LISTED_THREADS
    return texts[:_LISTED_THREADS] + [f"and {more} more; see --json"] * (more > 0)


def as_text(found: list[tuple[str, str]]) -> str:
    """A problem stays on one line, as it begins with its file and line."""
    indent = " " * _LABEL_COLUMNS
    return "\n".join(
        label.ljust(_LABEL_COLUMNS) + text
        if label == "Problem"
        else wrapped(text, label.ljust(_LABEL_COLUMNS), indent)
        for label, text in found
    )


def finding_rows(job: JobFinding) -> list[tuple[str, str]]:
    """What a job truly cut, for the simulator's report."""
    state = f"done in {duration(job.time_s)}" if job.done else "not finished"
    found = [("Job", f"{job.job}, {_counted(job.moves, 'move')}: {state}")]
    if job.path_error_um is not None:
        error = f"{job.path_error_um:.2f} µm at worst, of {job.tolerance_um:.2f} allowed"
        found.append(("Off the path", error))
    if job.groove_error_um is not None:
        again = f", and {job.passes_given_up} given up" if job.passes_given_up else ""
        error = f"{job.groove_error_um:.2f} µm at worst from one helix"
        found.append(("Thread", f"{_counted(job.passes, 'pass')}{again}: {error}"))
    through = f"{job.rapid_mm:.3f} mm through metal" if job.rapid_mm else "none through metal"
    return [*found, ("Rapids", through)]
