"""What a capture cannot show: a missing channel, a dead line, or too little of the time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from els.lathe.drive import Drive
from els.lathe.figures import Lathe
from els.threads.thread import Thread
from els_host.verify.cross_slide import SlideFinding
from els_sim.captures import Capture
from els_sim.judge import Verdict
from els_sim.signals.decode import Quadrature, with_previous
from els_sim.signals.trace import CAPTURED_WIRES, DIR, ENC_A, ENC_B, LOCKED, STEP, X_STEP, Changes

_STRIDE_STEPS = 64
_STRIDES_IN_A_RUN = 3
_LEAST_COUNTS_A_STRIDE = 2  # an encoder that rests on an edge gives one
_PROBE = "check its probe and its wire, and capture again"


class Activity:
    """A probe. It notes which wires change, and which ways the spindle runs while steps come."""

    def __init__(self) -> None:
        self.changed = self.ever_high = 0
        self.spindle_ways: set[int] = set()
        self._encoder = Quadrature()
        self._levels: int | None = None
        self._steps = 0
        self._last_counts = np.zeros(0, np.int64)  # at the last few strides

    def feed(self, changes: Changes) -> None:
        levels = with_previous(changes.levels, self._levels)
        self._levels = int(levels[-1])
        self.changed |= int(np.bitwise_or.reduce(levels[1:] ^ levels[:-1]))
        self.ever_high |= int(np.bitwise_or.reduce(levels))
        if not self.changed & DIR:  # the ways matter only while dir may be dead
            self._note_ways(changes, np.flatnonzero(levels[1:] & ~levels[:-1] & STEP))

    def _note_ways(self, changes: Changes, step_rows: NDArray[np.intp]) -> None:
        before = self._encoder.count
        count_rows, counts = self._encoder.decode(changes, None)
        strides = step_rows[-self._steps % _STRIDE_STEPS :: _STRIDE_STEPS]
        self._steps += len(step_rows)
        counts = np.append(before, counts)[np.searchsorted(count_rows, strides)]
        counts = np.append(self._last_counts, counts)
        self._last_counts = counts[-_STRIDES_IN_A_RUN:]
        for way in (1, -1):
            turning = way * np.diff(counts) >= _LEAST_COUNTS_A_STRIDE
            if bytes([True] * _STRIDES_IN_A_RUN) in turning.tobytes():
                self.spindle_ways.add(way)


def gaps(
    capture: Capture,
    lathe: Lathe | None,
    thread: Thread | None,
    seen: Activity,
    verdict: Verdict,
    slide: SlideFinding | None,
) -> list[str]:
    """A sentence for each thing that was to be judged, and could not be."""
    if not seen.changed & ~LOCKED:
        names = ", ".join(name for wire, name in capture.names.items() if wire != "locked")
        return [
            f"nothing could be judged, as none of {names} ever changes; "
            "check the probes, their ground and --map, and capture while the lathe runs"
        ]
    crosswise = bool(seen.changed & X_STEP and not thread)  # facing and parting have no pass
    found = [*_missing(capture, thread), *_dead(capture, thread, seen, crosswise)]
    tracks = capture.wires & ENC_A and capture.wires & STEP
    if tracks and not (found or crosswise or verdict.pass_count):
        found += _no_pass(capture, thread, seen)
    untimed: list[str] = []
    if lathe and capture.wires & STEP:
        untimed += _untimed(capture, lathe, verdict.shortest_pulse_ns)
    if lathe and lathe.cross_slide and slide and not untimed:
        x_gaps = _untimed(capture, lathe.cross_slide, slide.shortest_pulse_ns)
        untimed += ["on the cross-slide, " + gap for gap in x_gaps]
    return found + untimed


def _missing(capture: Capture, thread: Thread | None) -> Iterator[str]:
    def remedy(*wires: str) -> str:
        return f"capture {' and '.join(wires)} too, or use --map " + ",".join(
            f"{wire}=NAME" for wire in wires
        )

    if capture.wires & STEP and not capture.wires & DIR:
        yield f"the steps could not be counted, with no channel for dir; {remedy('dir')}"
    for wires, what in ((("enc_a", "enc_b"), "the encoder"), (("step", "dir"), "step")):
        if thread and wires[0] not in capture.names:
            yield f"{thread.name} could not be judged, with no channel for {what}; {remedy(*wires)}"


def _dead(
    capture: Capture, thread: Thread | None, seen: Activity, crosswise: bool
) -> Iterator[str]:
    dead = capture.wires & ~seen.changed

    def named(wires: int) -> str:
        return " and ".join(
            wire if name == wire else f"{wire} (channel {name})"
            for wire, name in capture.names.items()
            if CAPTURED_WIRES[wire] & wires
        )

    if lines := dead & (ENC_A | ENC_B):
        cause = f"{named(lines)} never changes; {_PROBE}"
        if lines == ENC_A | ENC_B:
            cause = f"{named(lines)} never change; check their probes, and turn the spindle"
        yield f"the spindle could not be counted, as {cause}"
    if dead & STEP and not crosswise:
        loss = "no step could be judged"
        if thread:
            loss = f"the carriage never followed {thread.name}, as far as this capture can show"
        yield f"{named(STEP)} never changes, so {loss}; {_PROBE}"
    if dead & DIR and len(seen.spindle_ways) == 2:
        yield (
            f"the carriage's direction could not be judged, as {named(DIR)} never changes "
            f"though steps come with the spindle running each way; {_PROBE}"
        )


def _no_pass(capture: Capture, thread: Thread | None, seen: Activity) -> Iterator[str]:
    if not thread:
        yield (
            "straightness could not be judged, as the carriage never kept a steady ratio to the "
            "spindle; capture a cut of 10 mm or more"
        )
    elif capture.wires & LOCKED and not seen.ever_high & LOCKED:
        yield (
            "no pass could be judged, as locked never rises; "
            "check its probe, or export the capture without it"
        )


def _untimed(capture: Capture, lathe: Drive, pulse_ns: int | None) -> Iterator[str]:
    remedy = f"capture at {2e6 / lathe.pulse_ns:.0f} kHz or more"
    sample_ns = capture.stated_sample_ns
    if not capture.timed:
        yield (
            "the driver's timing and the motor's speed could not be judged, as the capture has no "
            f"sample rate; {remedy}, and save it with its rate"
        )
    elif pulse_ns and sample_ns > lathe.pulse_ns and pulse_ns - sample_ns < lathe.pulse_ns:
        yield (
            f"the step pulses could not be judged, as one of {lathe.pulse_ns / 1000:g} µs can hide "
            f"between samples {sample_ns / 1000:.3g} µs apart; {remedy}"
        )
