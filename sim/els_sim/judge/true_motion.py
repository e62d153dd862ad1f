"""The true spindle beside the true carriage, with what the board said, in order of time."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from els_sim.lathe.encoder import FIRST_ANGLE, Floats
from els_sim.signals.decode import Ints

LATEST_NEWS_NS = 50_000_000  # the board may tell of a fault, or of a ramp, this long after it began
_SPEED_NS = 5_000_000


@dataclass(frozen=True)
class Places:
    """Both sides of every step, and the spindle's own points between."""

    time_ns: Ints
    angle: Floats  # in counts
    carriage: Floats  # in steps

    def __getitem__(self, which: slice) -> "Places":
        return Places(self.time_ns[which], self.angle[which], self.carriage[which])

    def __add__(self, more: "Places") -> "Places":
        return Places(
            np.concatenate((self.time_ns, more.time_ns)),
            np.concatenate((self.angle, more.angle)),
            np.concatenate((self.carriage, more.carriage)),
        )

    @property
    def top_counts_per_s(self) -> float:
        return top_speed(self.time_ns, self.angle, self.time_ns[0], self.time_ns[-1])


def top_speed(time_ns: Ints, angle: Floats, from_ns: int, until_ns: int) -> float:
    """The spindle's, in the angle's units a second."""
    marks_ns = np.arange(from_ns, until_ns + _SPEED_NS + 1, _SPEED_NS, dtype=np.int64)
    return float(np.abs(np.diff(np.interp(marks_ns, time_ns, angle))).max()) * 1e9 / _SPEED_NS


class TrueMotion:
    """Holds the motion back until all that bears on it has been heard, then gives it to `watch`."""

    def __init__(self, watch: Callable[[Places], None]) -> None:
        self._watch = watch
        self.wanted = False  # whether anyone is looking; if not, places are not worked out
        self.deaf_from_ns: int | None = None  # nothing has been heard since then
        self.angle, self.carriage = FIRST_ANGLE, 0.0  # as far as has been given
        self._given_ns = 0
        self._news: deque[tuple[int, Callable[[], None]]] = deque()
        self._angles = [(np.zeros(1, np.int64), np.array([FIRST_ANGLE], float))]
        self._steps: list[tuple[Ints, Floats]] = [(np.zeros(0, np.int64), np.zeros(0))]

    def at(self, time_ns: int, happen: Callable[[], None]) -> None:
        """Call `happen` at its place in the motion; but never before what was heard earlier."""
        self._news.append((time_ns, happen))

    def add_angles(self, time_ns: Ints, angle: Floats) -> None:
        self._angles.append((time_ns, angle))

    def add_steps(self, time_ns: Ints, carriage: Floats, until_ns: int) -> None:
        if len(time_ns):
            self._steps.append((time_ns, carriage))
        if self.deaf_from_ns is not None and (self.wanted or self._news):
            until_ns = min(until_ns, self.deaf_from_ns)
        self._give(until_ns - LATEST_NEWS_NS)

    def finish(self, time_ns: Ints, carriage: Floats, end_ns: int) -> None:
        self._steps.append((time_ns, carriage))
        self._give(end_ns)

    def _give(self, until_ns: int) -> None:
        if until_ns <= self._given_ns:
            return
        angle_ns, angle = map(np.concatenate, zip(*self._angles, strict=True))
        step_ns, carriage = map(np.concatenate, zip(*self._steps, strict=True))
        carriage = np.append(self.carriage, carriage)

        def places(time_ns: Ints) -> Places:
            stepped = np.searchsorted(step_ns, time_ns, "right")
            return Places(time_ns, np.interp(time_ns, angle_ns, angle), carriage[stepped])

        def within(time_ns: Ints, end_ns: int) -> Ints:
            return time_ns[slice(*np.searchsorted(time_ns, (self._given_ns, end_ns), "right"))]

        while self._given_ns < until_ns:
            news = self._news.popleft() if self._news and self._news[0][0] < until_ns else None
            end_ns = max(self._given_ns, news[0]) if news else until_ns
            time_ns = np.array([end_ns], np.int64)
            if self.wanted:
                steps_ns = within(step_ns, end_ns)
                parts = (within(angle_ns, end_ns), steps_ns - 1, steps_ns, time_ns)
                time_ns = np.sort(np.concatenate(parts), kind="stable")
            found = places(time_ns)
            if self.wanted and end_ns > self._given_ns:
                self._watch(found)
            self.angle, self.carriage = float(found.angle[-1]), float(found.carriage[-1])
            self._given_ns = end_ns
            if news:
                news[1]()
        kept = max(int(np.searchsorted(angle_ns, until_ns, "right")) - 1, 0)
        self._angles = [(angle_ns[kept:].copy(), angle[kept:].copy())]
        kept = int(np.searchsorted(step_ns, until_ns, "right"))
        self._steps = [(step_ns[kept:].copy(), carriage[kept + 1 :].copy())]
