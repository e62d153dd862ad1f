"""The cross-slide against the carriage in each pass: its depth, its taper and its pull-out."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from els_sim.judge.ideal import Floats
from els_sim.judge.verdict import LockedPass
from els_sim.signals.decode import Ints

_MOST_POINTS = 1 << 18  # of one pass; a longer one is thinned
_LEAST_POINTS = 16
_ROUGH_STEPS = 4  # how far from a line a pass may be while its pull-out is looked for
_LEAST_PULL_STEPS = 4 * _ROUGH_STEPS


@dataclass(frozen=True)
class Cone:
    """Depths are toward the axis from where the capture began, at the Z where it began."""

    depth_steps: float | None = None
    depth_mm: float | None = None
    slope: float | None = None  # steps of X for one of Z
    taper: float | None = None  # on the diameter; + is wider toward the headstock
    error_steps: float | None = None  # the worst, from that line
    pull_out_steps: int | None = None  # of the carriage, from where X leaves the line
    pull_out_mm: float | None = None


@dataclass(frozen=True)
class _FittedLine:
    z_steps: float  # a point on it
    x_steps: float
    length_steps: int = 0  # over which the rest was measured, if it could be
    slope: float = 0
    error_steps: float = 0
    pull_out_steps: int | None = None


class Cones:
    """It holds the points of only one pass at a time."""

    def __init__(self, passes: list[LockedPass]) -> None:
        self._spans_ns = [(round(cut.begin_s * 1e9), round(cut.end_s * 1e9)) for cut in passes]
        self._lines: list[_FittedLine | None] = []
        self._begin_pass()

    def _begin_pass(self) -> None:
        self._points: Ints = np.zeros((3, 0), np.int64)
        self._seen, self._stride = 0, 1

    def follow(self, time_ns: Ints, points: Ints) -> None:
        """At each of the carriage's steps: where it, X's motor and the slide itself stand."""
        while len(self._lines) < len(self._spans_ns):
            begin, end = np.searchsorted(time_ns, self._spans_ns[len(self._lines)])
            fresh = points[:, begin + -self._seen % self._stride : end : self._stride]
            self._points, self._seen = np.hstack((self._points, fresh)), self._seen + end - begin
            while self._points.shape[1] > _MOST_POINTS:
                self._points, self._stride = self._points[:, ::2], 2 * self._stride
            if end == len(time_ns):
                return
            self._end_pass()

    def _end_pass(self) -> None:
        self._lines.append(_measure(*self._points) if self._points.size else None)
        self._begin_pass()

    def finish(self, z_step_mm: float | None, x_step_mm: float | None) -> list[Cone]:
        while len(self._lines) < len(self._spans_ns):
            self._end_pass()
        # One slope for all, or its rounding would show as a difference in depth.
        longest = max(filter(None, self._lines), key=lambda line: line.length_steps, default=None)
        return [
            _cone(line, longest.slope, z_step_mm, x_step_mm) if line and longest else Cone()
            for line in self._lines
        ]


def _cone(line: _FittedLine, slope: float, z_mm: float | None, x_mm: float | None) -> Cone:
    depth_steps, pull = slope * line.z_steps - line.x_steps, line.pull_out_steps
    measured = line.length_steps > 0
    return Cone(
        depth_steps=round(depth_steps, 2) + 0.0,
        depth_mm=round(depth_steps * x_mm, 5) + 0.0 if x_mm else None,
        slope=round(line.slope, 7) + 0.0 if measured else None,
        taper=round(-2 * line.slope * x_mm / z_mm, 7) + 0.0 if measured and x_mm and z_mm else None,
        error_steps=round(line.error_steps, 2) if measured else None,
        pull_out_steps=pull,
        pull_out_mm=round(pull * abs(z_mm), 4) if pull is not None and z_mm else None,
    )


def _fit(z: Ints, x: Ints, points: int) -> tuple[float, Floats]:
    """The slope of the first `points`, by least squares; and how far all are from that line."""
    along, out = z - z[:points].mean(), x - x[:points].mean()
    slope = float(along[:points] @ out[:points] / (along[:points] @ along[:points] or 1))
    return slope, np.asarray(out - slope * along)


def _measure(z: Ints, motor: Ints, slide: Ints) -> _FittedLine:
    straight = _before_pull_out(z, motor)
    if straight < _LEAST_POINTS:
        return _FittedLine(float(z[0]), float(slide[0]))
    slope, off = _fit(z, slide, straight)
    error_steps, pull_out_steps = float(np.abs(off[:straight]).max()), None
    if straight < len(z):
        last = np.flatnonzero(np.abs(_fit(z, motor, straight)[1]) < max(1, error_steps))
        pull_out_steps = abs(int(z[-1] - z[last[-1] if len(last) else straight]))
    middle = float(z[:straight].mean()), float(slide[:straight].mean())
    return _FittedLine(*middle, int(np.ptp(z[:straight])), slope, error_steps, pull_out_steps)


def _before_pull_out(z: Ints, motor: Ints) -> int:
    """How many points come before X leaves its line for good. The motor shows that sooner."""

    def is_bent(points: int) -> bool:
        return bool(np.abs(_fit(z, motor, points)[1][:points]).max() > _ROUGH_STEPS)

    rough = bisect_left(range(1, len(z) + 1), True, key=is_bent)
    off = np.abs(_fit(z, motor, (rough + 1) // 2)[1])
    if rough == len(z) or off[-1] < _LEAST_PULL_STEPS:
        return len(z)
    # A steady acceleration goes four times as far in twice the time, which tells when it began.
    near_steps = max(_ROUGH_STEPS, off[-1] / 16)
    near, far = (int(np.append(0, np.flatnonzero(off < n * near_steps))[-1]) for n in (1, 4))
    return max(0, near - (far - near) * 9 // 8)
