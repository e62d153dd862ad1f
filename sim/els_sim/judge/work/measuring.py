"""Measures one pass: how deep it went, how far, and how true to its cone and its helix."""

import numpy as np

from els_sim.judge.work.findings import CutPass
from els_sim.judge.work.harm import moves_of, ran_back
from els_sim.judge.work.path import Path
from els_sim.judge.work.segment import PathSegment
from els_sim.judge.work.setup import CycleSetup
from els_sim.lathe.encoder import Floats
from els_sim.signals.decode import Ints
from els_text.exact import fraction

_LEAST_FEED_STEPS = 100  # over fewer, a feed cannot be told from its ramps


def stroke_end(path: Path, setup: CycleSetup) -> int:
    """The row at which the tool first came as far as it did."""
    if setup.asked.is_lengthwise:
        return int(setup.along_mm(path).argmax())
    return int((setup.out * path.x_mm).argmin())


def overrun_mm(path: Path, setup: CycleSetup, cut: CutPass, end: int) -> float:
    """How far beyond its end the stroke went, or minus how far short."""
    if setup.asked.is_lengthwise:
        return float(setup.along_mm(path)[end] - setup.asked.length_mm)
    face = setup.asked.name == "face"
    floor = setup.bottom if face else setup.top - cut.asked_depth_mm
    return float(floor - setup.out * path.x_mm[end])


def slack_mm(setup: CycleSetup) -> float:
    """At the end of a stroke."""
    return setup.gauges.z_slack_mm if setup.asked.is_lengthwise else setup.gauges.x_slack_mm


def measure(path: Path, setup: CycleSetup, segment: PathSegment, cut: CutPass, end: int) -> None:
    """Fills in all of `cut` but its offset and its harm."""
    cut.complete = overrun_mm(path, setup, cut, end) >= -slack_mm(setup)
    if setup.asked.is_lengthwise:
        _measure_along(path[: end + 1], setup, segment, cut)
    else:
        _measure_across(path[: end + 1], setup, segment, cut)
    cut.interrupted = None if cut.complete else segment.interrupted


def _measure_along(path: Path, setup: CycleSetup, segment: PathSegment, cut: CutPass) -> None:
    asked, gauges = setup.asked, setup.gauges
    along_mm, heights = setup.along_mm(path), setup.out * path.x_mm
    cut.length_mm = float(along_mm[-1] - along_mm[0])
    # Just before each of the carriage's steps, the cross-slide has made those of the last one.
    rows = np.flatnonzero(np.diff(along_mm) > 0)
    rows = rows[path.time_ns[rows + 1] < min(segment.hold_ns, segment.stop_ns)]
    if asked.name == "thread":
        cut.clear_at_end_mm = float(heights[-1] - setup.stock(path.z_mm[-1])) if rows.size else None
        if not asked.groove:
            rows = rows[along_mm[rows] < asked.length_mm - segment.run_out_mm - gauges.z_slack_mm]
        if segment.held_by == "wrong_way":  # which is as good as a hold, from when it turned back
            rows = rows[~np.maximum.accumulate(ran_back(path, setup) > gauges.count_turns)[rows]]
    elif setup.slope * asked.heading > 0 and (rows.size or not segment.interrupted):
        # A roughing cut on a cone ends where it comes out of the stock.
        out_by_mm = gauges.x_slack_mm + abs(setup.slope) * gauges.z_slack_mm
        reached = setup.line(path.z_mm[-1:], cut.asked_depth_mm)[0]
        cut.complete |= bool(reached >= setup.top - out_by_mm)
    if rows.size:
        too_deep_mm = setup.line(path.z_mm[rows], cut.asked_depth_mm) - heights[rows]
        cut.depth_mm = cut.asked_depth_mm + float(too_deep_mm.mean())
        cut.depth_error_steps = float(too_deep_mm.mean()) / gauges.x_step_mm
        cut.taper_error_um = 1000 * float(np.abs(too_deep_mm).max())
        cut.taper_error_steps = cut.taper_error_um / 1000 / gauges.x_step_mm
        cut.rpm = _rpm(path, rows)
        if asked.name == "turn" and rows.size > _LEAST_FEED_STEPS:
            cut.feed_mm = _feed_mm(path[rows[len(rows) // 4] : rows[-len(rows) // 4]], setup)


def _measure_across(path: Path, setup: CycleSetup, segment: PathSegment, cut: CutPass) -> None:
    heights, gauges = setup.out * path.x_mm, setup.gauges
    cut.length_mm = max(0.0, setup.top - float(heights[-1]))
    if not cut.length_mm:
        return
    cut.rpm = _rpm(path, np.flatnonzero(heights < setup.top))
    if setup.asked.name == "face":
        cut.depth_mm = float(setup.along_mm(path)[-1])
        cut.depth_error_steps = (cut.depth_mm - cut.asked_depth_mm) / gauges.z_step_mm
    elif cut.complete or not segment.interrupted:
        cut.depth_mm = cut.length_mm
        cut.depth_error_steps = (cut.depth_mm - cut.asked_depth_mm) / gauges.x_step_mm


def _feed_mm(path: Path, setup: CycleSetup) -> float | None:
    length_mm = float(np.hypot(np.ptp(path.z_mm), np.ptp(path.x_mm)))
    if setup.asked.thread.per_minute_mm:
        return length_mm * 60e9 / float(np.ptp(path.time_ns))
    turns = float(np.abs(np.diff(path.turns)).sum())
    return length_mm / turns if turns else None


def _rpm(path: Path, rows: Ints) -> float | None:
    first, last = rows[min(1, len(rows) - 1)], rows[-1]  # the first may be long before the cut
    took_ns = int(path.time_ns[last] - path.time_ns[first])
    return abs(float(path.turns[last] - path.turns[first])) * 60e9 / took_ns if took_ns else None


def signed_lead_mm(setup: CycleSetup) -> float:
    """The carriage's travel for a forward turn."""
    thread = setup.asked.thread
    return float(fraction(thread.lead_mm)) * (1 if thread.left_hand else -1)


def helix(
    path: Path, setup: CycleSetup, segment: PathSegment, end: int
) -> tuple[float, Floats] | None:
    """Where a pass's helix crosses the spindle's angle 0, and the tool's lead on it at each row."""
    along_mm = setup.along_mm(path)
    ramp_mm = segment.run_in_mm + setup.gauges.z_slack_mm
    steady = (moves_of(along_mm) > 0) & (along_mm > ramp_mm) & (along_mm < along_mm[end] - ramp_mm)
    steady[end:] = False
    steady &= path.time_ns < segment.stop_ns
    if not steady.any():
        return None
    phases_mm = path.z_mm - signed_lead_mm(setup) * path.turns
    phase_mm = float(np.median(phases_mm[steady]))
    return phase_mm, (phases_mm - phase_mm) * setup.asked.heading
