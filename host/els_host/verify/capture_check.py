"""Puts a capture before the judge."""

import dataclasses
import math
from collections.abc import Iterator
from itertools import pairwise

from els.lathe.figures import Lathe
from els.threads.thread import Thread
from els_host.verify.capture_gaps import Activity, gaps
from els_host.verify.capture_report import CaptureReport
from els_host.verify.cross_slide import SlideFinding, SlideWatch
from els_host.verify.flank import Flank, flank_of
from els_sim.captures import Capture
from els_sim.captures.source import Progress
from els_sim.judge import Judge, RatioFinder, Verdict
from els_sim.judge.ideal import Ideal
from els_sim.plots.plot import Plot
from els_sim.signals.trace import DIR, ENC_A, ENC_B, LOCKED, STEP, X_STEP, Probe
from els_text.exact import fraction

_TRACKING_WIRES = ENC_A | ENC_B | STEP | DIR


def check(
    capture: Capture,
    lathe: Lathe | None,
    thread: Thread | None,
    plot: Plot | None = None,
    progress: Progress = lambda share: None,
) -> CaptureReport:
    """It is read again for each thing that depends on another: a ratio, the passes, a flank."""
    capture = capture.filtered(lathe.filter_ns) if lathe else capture
    tracks = capture.wires & _TRACKING_WIRES == _TRACKING_WIRES
    judge = Judge(lathe, capture.wires, capture.timed, capture.sample_ns(), plot)
    ratio = None
    if thread:
        judge.expect(0, thread)
    elif tracks and (ratio := _find_ratio(capture, lathe, progress)):
        judge.expect_line(ratio)
    seen = Activity()
    _show(capture, progress, judge, seen)
    verdict, slide, flank = judge.finish(), None, None
    if capture.wires & X_STEP:
        watch = SlideWatch(capture, lathe, verdict.passes, _step_mm(lathe, thread))
        _show(capture, progress, watch)
        slide = watch.finish()
        if lathe and thread and (flank := _flank(lathe, thread, verdict, slide)):
            verdict = _pass_by_pass(capture, lathe, thread, verdict, progress)
        problems = verdict.problems + watch.problems()
        verdict = dataclasses.replace(verdict, ok=not problems, problems=problems)
    unjudged = gaps(capture, lathe, thread, seen, verdict, slide)
    if tracks and not verdict.pass_count:
        verdict = dataclasses.replace(
            verdict, max_error_steps=None, max_error_um=None, drift_steps=None
        )
        if thread and lathe and not unjudged:
            verdict = _never_locked(verdict, lathe, thread, _find_ratio(capture, lathe, progress))
    if unjudged:
        verdict = dataclasses.replace(verdict, ok=False, problems=unjudged + verdict.problems)
    notes = list(_notes(capture, lathe, thread, seen, verdict))
    notes += _slide_notes(lathe, thread, verdict, slide, flank)
    return CaptureReport(capture, lathe, thread, verdict, notes, unjudged, slide, flank)


def _show(capture: Capture, progress: Progress, *probes: Probe) -> None:
    for changes in capture.changes(progress):
        for probe in probes:
            probe.feed(changes)


def _step_mm(lathe: Lathe | None, thread: Thread | None) -> float | None:
    """The carriage's travel toward the tailstock, for a step forward."""
    if not lathe:
        return None
    ideal = Ideal.of(thread, lathe) if thread else None
    gearing = (-ideal.gearing if ideal.backward else ideal.gearing) if ideal else 1
    return float(gearing / fraction(lathe.steps_per_mm))


def _flank(lathe: Lathe, thread: Thread, verdict: Verdict, slide: SlideFinding) -> Flank | None:
    """The flank that the passes keep to, if they keep to one and not to one helix."""
    if thread.is_feed or verdict.ok or not lathe.cross_slide:
        return None
    step_mm = float(1 / fraction(lathe.steps_per_mm))
    flank = flank_of(thread, verdict.passes, slide.passes, step_mm)
    if flank is None:
        return None
    # A depth is known to half a step of X, of which under 0.6 shows along the flank.
    rounding_steps = 0.3 * float(fraction(lathe.steps_per_mm / lathe.cross_slide.steps_per_mm))
    allowed_steps = Ideal.of(thread, lathe).tolerance_steps / 2 + rounding_steps
    offsets = [cut.offset_steps for cut in verdict.passes]
    return flank if flank.error_steps <= allowed_steps < (max(offsets) - min(offsets)) / 2 else None


def _pass_by_pass(
    capture: Capture, lathe: Lathe, thread: Thread, together: Verdict, progress: Progress
) -> Verdict:
    """Each pass on a helix of its own. Their starts and offsets stay as they were measured."""
    judge = Judge(lathe, capture.wires, capture.timed, capture.sample_ns())
    judge.expect(0, thread)
    for last, coming in pairwise(together.passes):
        judge.expect(round((last.end_s + coming.begin_s) / 2 * 1e9), thread)
    _show(capture, progress, judge)
    return dataclasses.replace(
        judge.finish(), passes=together.passes, pass_count=together.pass_count
    )


def _find_ratio(capture: Capture, lathe: Lathe | None, progress: Progress) -> float | None:
    finder = RatioFinder(lathe)
    _show(capture, progress, finder)
    return finder.ratio()


def _never_locked(verdict: Verdict, lathe: Lathe, thread: Thread, ratio: float | None) -> Verdict:
    problem = f"the carriage never followed {thread.name} {thread.hand} hand for long"
    if ratio:
        pitch_mm = round(Ideal.of(thread, lathe).pitch_mm(ratio, lathe), 6)
        hand = "left" if ratio > 0 else "right"
        problem += f"; it cut {pitch_mm:.4f} mm {hand} hand; check --pitch, --lathe and --map"
        verdict = dataclasses.replace(
            verdict,
            measured_steps_per_count=round(abs(ratio), 7),
            measured_pitch_mm=pitch_mm,
            measured_hand=hand,
        )
    return dataclasses.replace(verdict, ok=False, problems=[problem, *verdict.problems])


def _notes(
    capture: Capture, lathe: Lathe | None, thread: Thread | None, seen: Activity, verdict: Verdict
) -> Iterator[str]:
    if thread and thread.note:
        yield thread.note.text()
    if capture.guessed:
        swap = "; if enc_a and enc_b are the other way round, say so with --map"
        yield "the channels were told apart by their shape" + swap * bool(capture.wires & ENC_A)
    if capture.left_out and not capture.wires & X_STEP:
        names = ", ".join(name[:40] for name in capture.left_out)
        yield f"the cross-slide is not judged from {names}; use --map x_step=NAME,x_dir=NAME"
    if thread and verdict.measured_hand not in (None, thread.hand):
        yield "the hand is wrong: check lh, the lathe's invert_* keys, and which line is enc_a"
    if lathe and capture.spikes:
        yield (
            f"spikes on the encoder's lines were ignored, {capture.spikes} in all, as the board "
            f"ignores those within its spindle.filter of {lathe.filter_ns / 1000:g} µs"
        )
    if not capture.timed:
        yield "the capture has no sample rate, so timing is unknown"
    elif capture.wires & STEP and not lathe:
        yield "with no --lathe, timing and speed are measured, and not judged"
    if verdict.steps and not seen.changed & DIR:
        yield "dir never changes, so all steps count one way; if that is wrong, check its probe"
    if missing := [
        name
        for name, wire in (("the encoder", ENC_A), ("step", STEP), ("dir", DIR))
        if not capture.wires & wire
    ]:
        yield f"with no channel for {' or '.join(missing)}, the pitch is not judged"
    elif not thread and verdict.pass_count:
        yield "with no --pitch, the error is from a fitted line, and each pass has its own origin"
    elif verdict.pass_count and not capture.wires & LOCKED:
        yield "the passes were found from the motion, and leave out the ramps"


def _slide_notes(
    lathe: Lathe | None,
    thread: Thread | None,
    verdict: Verdict,
    slide: SlideFinding | None,
    flank: Flank | None,
) -> Iterator[str]:
    fitted = bool(lathe and lathe.cross_slide)
    moved = bool(slide and slide.steps_forward + slide.steps_backward)
    if slide and not moved:
        yield "x_step never changes; if the cross-slide did move, check its probe"
    elif slide and not fitted:
        yield "with no [cross_slide] in a --lathe, X's timing and speed are measured, not judged"
    elif slide and not (slide.steps_forward and slide.steps_backward):
        yield "all of X's steps count one way; if that is wrong, check x_dir's probe"
    if flank:
        yield "each pass was judged on its own helix, and its offset against its depth"
    strayed = (verdict.max_error_steps or 0) > (verdict.tolerance_steps or math.inf)
    if strayed and thread and not thread.is_feed and verdict.pass_count > 1 and fitted != moved:
        need = "capture x_step and x_dir" if fitted else "name a lathe with a [cross_slide]"
        yield f"flank infeed sets passes off one helix on purpose; to judge that, {need}"
