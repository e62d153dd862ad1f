"""Moves that spoil the work or the tool: rapids through metal, drags, and going too far."""

import math

import numpy as np

from els_sim.judge.helix import when
from els_sim.judge.infer import Flags
from els_sim.judge.true_motion import LATEST_NEWS_NS
from els_sim.judge.work.path import Path
from els_sim.judge.work.segment import Bounds, PathSegment
from els_sim.judge.work.setup import CycleSetup
from els_sim.lathe.encoder import Floats
from els_text.exact import fraction

_PLUNGE_MM = 0.15  # a turn: the most that a threading tool is fed straight in
_OVER_FEED = 1.5  # a move that is so much faster than the feed is a rapid
_WINDOW_STEPS, _WINDOW_COUNTS = 8, 4  # a speed is taken over no less, as steps come unevenly
_BRAKING_SPARE_STEPS = 4
GRAZE_MM = 0.05  # a tool may go so far into standing work, as it does in touching off
_LATE_S = 200e-6  # from a count to its step, through the longest filter


def moves_of(places_mm: Floats) -> Floats:
    """By which each row was reached."""
    return np.diff(places_mm, prepend=places_mm[0])


def stands(path: Path) -> Flags:
    """The rows that were reached with the spindle at rest."""
    return np.asarray(moves_of(path.turns) == 0)


def ran_back(path: Path, setup: CycleSetup) -> Floats:
    """By how many turns a thread's spindle is behind the furthest that it has come."""
    asked = setup.asked
    onward = path.turns * asked.heading * (1 if asked.thread.left_hand else -1)
    return np.asarray(np.maximum.accumulate(onward) - onward)


def first_time(path: Path, harms: Floats | Flags) -> str:
    return when(int(path.time_ns[(harms > 0).argmax()]), True)


def beyond_mm(places_mm: Floats, bounds_mm: Bounds) -> float:
    """The furthest that a slide went out of bounds. It may have stood outside them, and come in."""
    moves = moves_of(places_mm)
    low, high = bounds_mm[0] - places_mm[moves < 0], places_mm[moves > 0] - bounds_mm[1]
    return float(max(low.max(initial=0), high.max(initial=0)))


def _feed(path: Path, setup: CycleSetup) -> tuple[float, float]:
    """For a turn, and at most for a second."""
    thread = setup.asked.thread
    per_turn_mm = float(fraction(thread.lead_mm)) if thread.is_feed else _PLUNGE_MM
    if thread.per_minute_mm:
        return per_turn_mm, float(fraction(thread.per_minute_mm)) / 60
    return per_turn_mm, per_turn_mm * path.top_turns_per_s


def _hurried(path: Path, setup: CycleSetup, across: bool, within: Flags) -> Flags:
    """The rows at which a slide has come through `within` faster than any feed of this cycle."""
    gauges, (per_turn_mm, feed_mm_s) = setup.gauges, _feed(path, setup)
    places_mm, step_mm = (path.x_mm, gauges.x_step_mm) if across else (path.z_mm, gauges.z_step_mm)
    window = _WINDOW_STEPS + math.ceil(_WINDOW_COUNTS * per_turn_mm * gauges.count_turns / step_mm)
    window += math.ceil(2 * setup.slope_steps) if across else 0
    steps = np.flatnonzero(moves_of(places_mm))
    was, now = steps[:-window], steps[window:]
    gone_mm = places_mm[was] - places_mm[now]
    most_mm = _OVER_FEED * feed_mm_s * (path.time_ns[now] - path.time_ns[was]) / 1e9
    if across:  # only inward does it meet metal; and on a cone it follows the carriage
        fast = (setup.out * gone_mm > most_mm) & (path.z_mm[was] == path.z_mm[now])
    else:
        fast = np.abs(gone_mm) > most_mm
    found = np.zeros(len(path), bool)
    found[now[fast & within[was] & within[now]]] = True
    return found


def rapids_mm(path: Path, setup: CycleSetup, inside: Flags) -> Floats:
    """For each row, how far the tool came through metal at more than a feed."""
    found = np.abs(moves_of(path.x_mm)) * _hurried(path, setup, True, inside)
    if setup.asked.name != "thread":  # whose speed along the bed is the helix's
        found += np.abs(moves_of(path.z_mm)) * _hurried(path, setup, False, inside)
    return found


def standing_cuts_mm(path: Path, setup: CycleSetup, inside: Flags) -> Floats:
    """For each row, how far it was fed into work at rest; but nothing, if it only braked."""
    fed_mm = np.maximum(-setup.out * moves_of(path.x_mm), 0)
    if setup.asked.name == "turn":
        fed_mm = np.hypot(fed_mm, np.maximum(moves_of(setup.along_mm(path)), 0))
    fed_mm *= inside & stands(path)
    speed_mm_s, gauges = _feed(path, setup)[1], setup.gauges
    mm_s2 = min(gauges.z_mm_s2, gauges.x_mm_s2)
    braking_mm = speed_mm_s * (LATEST_NEWS_NS / 1e9 + speed_mm_s / mm_s2)
    return np.asarray(fed_mm * (fed_mm.sum() > braking_mm + GRAZE_MM))


def early_returns_mm(path: Path, setup: CycleSetup) -> Floats:
    """For each row of a turning or parting cycle, how far the tool was drawn along in its cut."""
    inside = setup.top - setup.out * path.x_mm > setup.gauges.x_slack_mm
    moves = moves_of(path.z_mm) * setup.asked.heading
    if setup.asked.name == "part":
        return np.asarray(np.abs(moves) * inside)
    return np.asarray(-np.minimum(moves, 0) * _hurried(path, setup, False, inside))


def drags_mm(
    path: Path, setup: CycleSetup, inside: Flags, segment: PathSegment, ahead_mm: Floats | None
) -> Floats:
    """For each row of a thread, how far the tool moved in the groove and off the helix.

    `ahead_mm` is the tool's lead on the helix of this pass, if it ever was on one.
    """
    asked, gauges = setup.asked, setup.gauges
    along_mm = setup.along_mm(path)
    moves = moves_of(along_mm)
    lead_mm = float(fraction(asked.thread.lead_mm))
    speed_mm_s, count_mm = lead_mm * path.top_turns_per_s, lead_mm * gauges.count_turns
    excused = np.zeros(len(path), bool)
    if segment.cut:
        run_in_mm = segment.run_in_mm + gauges.z_slack_mm
        on_a_ramp = along_mm <= run_in_mm
        on_a_ramp |= asked.groove & (along_mm >= asked.length_mm - run_in_mm)
        is_back = ran_back(path, setup) > 0
        if ahead_mm is None:
            excused = np.where(moves > 0, along_mm <= 2 * run_in_mm, is_back)
        else:
            slack_mm = 2 * max(gauges.z_step_mm, 1.5 * count_mm) + segment.unseen_counts * count_mm
            slack_mm += _LATE_S * speed_mm_s
            # When the spindle turns round, the tool trails it until the backlash is crossed.
            retracing = along_mm < np.maximum.accumulate(along_mm)
            trails = np.where(moves > 0, retracing & (ahead_mm < 0), is_back & (ahead_mm > 0))
            excused = (np.abs(ahead_mm) <= slack_mm) | trails | (on_a_ramp & (moves > 0))
    stopped = int(np.searchsorted(path.time_ns, segment.stop_ns))
    if segment.cut and stopped < len(path):
        mm_s2 = min(gauges.z_mm_s2, gauges.x_mm_s2 / max(abs(setup.slope), 1e-9))
        braking_mm = speed_mm_s * (LATEST_NEWS_NS / 1e9 + speed_mm_s / mm_s2)
        braking_mm += _BRAKING_SPARE_STEPS * gauges.z_step_mm
        excused[stopped:] |= np.cumsum(np.abs(moves[stopped:])) <= braking_mm
    return np.asarray(np.abs(moves) * (inside & ~excused))
