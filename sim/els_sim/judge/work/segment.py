"""What was said about a stretch of the tool's path."""

import math
from dataclasses import dataclass, field

from els_sim.judge.work.findings import CutPass
from els_sim.judge.work.path import Path

Bounds = tuple[float, float]
NO_BOUNDS = (-math.inf, math.inf)
NEVER_NS = 2**62


@dataclass
class PathSegment:
    """The path from one piece of news to the next: a pass and the way back, or other moves."""

    driver: str  # `cycle` or `job`; or the operator's `rapid`, `engage`, or move by `hand`
    cut: CutPass | None = None
    run_in_mm: float = 0.0  # as announced
    run_out_mm: float = 0.0
    z_limits_mm: Bounds = NO_BOUNDS
    x_limits_mm: Bounds = NO_BOUNDS
    hold_ns: int = NEVER_NS
    stop_ns: int = NEVER_NS  # the earliest that a stop or a fault may have begun
    is_alarmed: bool = False  # a driver's alarm has stopped its motor dead
    held_by: str | None = None  # the board's own cause
    unseen_counts: float = 1.0  # within which the encoder cannot tell the spindle's angle
    paths: list[Path] = field(default_factory=list)

    @property
    def interrupted(self) -> str | None:
        if self.stop_ns != NEVER_NS:
            return "stop"
        return "hold" if self.hold_ns != NEVER_NS or self.held_by else None
