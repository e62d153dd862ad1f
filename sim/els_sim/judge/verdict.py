"""What the judge finds. A figure that the trace cannot give is None."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LockedPass:
    """One stretch for which the carriage was locked to the spindle. The ramps lie outside it."""

    begin_s: float
    end_s: float
    begin_steps: int  # of the carriage, from where the trace began
    end_steps: int
    begin_mm: float | None
    end_mm: float | None
    rpm: float | None  # the mean, whichever way
    start: int  # of a multi-start thread; the helix's first pass is on start 1
    offset_steps: float  # mean distance from the helix's first pass, + toward the tailstock


@dataclass(frozen=True)
class Verdict:
    ok: bool
    problems: list[str]
    duration_s: float | None

    counts: int | None
    counts_forward: int | None
    counts_backward: int | None
    glitches: int | None  # both encoder lines changed at once

    steps: int | None  # at the pins, so with backlash take-up
    steps_forward: int | None
    steps_backward: int | None
    top_steps_per_s: float | None
    shortest_pulse_ns: int | None
    shortest_dir_setup_ns: int | None
    shortest_dir_hold_ns: int | None
    stalled: bool | None

    max_error_steps: float | None  # 0 if a `locked` wire never rose
    max_error_um: float | None
    tolerance_steps: float | None  # for the thread that had the worst error
    drift_steps: float | None  # from first to last on a helix, beyond what rounding explains
    measured_steps_per_count: float | None
    measured_pitch_mm: float | None
    measured_hand: str | None
    pass_count: int
    passes: list[LockedPass]  # the first MOST_PASSES


MOST_PASSES = 200
