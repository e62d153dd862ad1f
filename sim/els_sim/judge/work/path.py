"""Where the tool truly went, from both slides' motion, cut up by what was said meanwhile."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from els.lathe.figures import Lathe
from els_sim.judge.infer import Flags
from els_sim.judge.true_motion import LATEST_NEWS_NS, top_speed
from els_sim.lathe.encoder import FIRST_ANGLE, Floats
from els_sim.signals.decode import Ints
from els_text.exact import fraction


@dataclass(frozen=True)
class Path:
    """Its first row is where the tool stood. The rest follow each step and each turn-round."""

    time_ns: Ints
    turns: Floats  # of the spindle
    z_mm: Floats  # both from where the run began
    x_mm: Floats
    top_turns_per_s: float

    def __len__(self) -> int:
        return len(self.time_ns)

    def __getitem__(self, rows: slice | Flags) -> "Path":
        columns = (self.time_ns[rows], self.turns[rows], self.z_mm[rows], self.x_mm[rows])
        return Path(*columns, self.top_turns_per_s)

    @staticmethod
    def joined(paths: list["Path"]) -> "Path":
        return Path(
            np.concatenate([path.time_ns for path in paths]),
            np.concatenate([path.turns for path in paths]),
            np.concatenate([path.z_mm for path in paths]),
            np.concatenate([path.x_mm for path in paths]),
            max(path.top_turns_per_s for path in paths),
        )

    def points(self, axis_mm: float) -> Floats:
        """In the work's own terms, if the cross-slide is there at its centre."""
        return np.column_stack((self.z_mm, self.x_mm - axis_mm))

    @property
    def _moves(self) -> Ints:
        return np.flatnonzero((np.diff(self.z_mm) != 0) | (np.diff(self.x_mm) != 0)) + 1

    @property
    def has_moves(self) -> bool:
        return bool(len(self._moves))

    @property
    def first_move_ns(self) -> int:
        return int(self.time_ns[self._moves].min(initial=self.time_ns[-1]))

    def first_rest(self, from_ns: int, rest_ns: int) -> int:
        """The row at which both slides first stand for so long after `from_ns`, or the last."""
        moves = self._moves
        later = moves[self.time_ns[moves] > from_ns]
        rests = np.flatnonzero(np.diff(self.time_ns[later], prepend=from_ns) > rest_ns)
        return int(later[rests[0]]) - 1 if len(rests) else len(self) - 1


class _Slide:
    """One slide's places that are still to be given, as those of the tool's tip.

    That lies `tip_mm` along it. For a tool behind the work, a `sense` of -1 mirrors them.
    """

    def __init__(self, step_mm: float) -> None:
        self.step_mm, self.until_ns = step_mm, 0
        self._steps = self._origin_mm = self.tip_mm = 0.0
        self.sense = 1
        self._waiting: list[tuple[Ints, Floats]] = [(np.zeros(0, np.int64), np.zeros(0))]

    @property
    def slide_mm(self) -> float:
        return self._origin_mm + self._steps * self.step_mm

    @property
    def here_mm(self) -> float:
        return self.sense * (self.slide_mm + self.tip_mm)

    def add(self, time_ns: Ints, steps: Floats, until_ns: int) -> None:
        self.until_ns = until_ns
        if len(time_ns):
            self._waiting.append((time_ns, steps))

    def regear(self, step_mm: float) -> None:
        self._origin_mm, self.step_mm = self.slide_mm - self._steps * step_mm, step_mm

    def take(self, until_ns: int) -> tuple[Ints, Floats]:
        """When it moved; and where it stood before, and after each move."""
        time_ns, steps = map(np.concatenate, zip(*self._waiting, strict=True))
        done = int(np.searchsorted(time_ns, until_ns, "right"))
        self._waiting = [(time_ns[done:], steps[done:])]
        steps = np.append(self._steps, steps[:done])
        self._steps = float(steps[-1])
        moved = np.diff(steps) != 0
        places_mm = self._origin_mm + self.tip_mm + steps[np.append(True, moved)] * self.step_mm
        return time_ns[:done][moved], self.sense * places_mm


class Tracker:
    """Holds the motion back until all that bears on it has been heard, then gives it to `watch`."""

    def __init__(self, lathe: Lathe, watch: Callable[[Path], None]) -> None:
        assert lathe.cross_slide
        self._watch, self.wanted = watch, False
        self.z = _Slide(float(1 / fraction(lathe.steps_per_mm)))
        self.x = _Slide(float(1 / fraction(lathe.cross_slide.steps_per_mm)))
        self._counts_per_turn = float(fraction(lathe.counts_per_spindle_turn))
        self._angles = [(np.zeros(1, np.int64), np.array([FIRST_ANGLE]))]
        self._news: deque[tuple[int, Callable[[], None], bool]] = deque()
        self.given_ns = 0

    def at(self, time_ns: int, happen: Callable[[], None], gives_way: bool = False) -> None:
        """Call `happen` at its place in the motion; but never before what was heard earlier.

        Unless that `gives_way`, as an event that may be heard before the line that caused it.
        """
        place = len(self._news)
        while place and self._news[place - 1][2] and self._news[place - 1][0] > time_ns:
            place -= 1
        self._news.insert(place, (time_ns, happen, gives_way))

    def add_angles(self, time_ns: Ints, angle: Floats) -> None:
        self._angles.append((time_ns, angle))

    def catch_up(self) -> None:
        self.give(min(self.z.until_ns, self.x.until_ns) - LATEST_NEWS_NS)

    def give(self, until_ns: int) -> None:
        if until_ns <= self.given_ns:
            return
        angle_ns, angle = map(np.concatenate, zip(*self._angles, strict=True))
        while True:
            news = self._news.popleft() if self._news and self._news[0][0] <= until_ns else None
            end_ns = max(self.given_ns, news[0]) if news else until_ns
            z, x = self.z.take(end_ns), self.x.take(end_ns)
            if self.wanted:
                self._watch(self._path(end_ns, angle_ns, angle / self._counts_per_turn, z, x))
            self.given_ns = end_ns
            if not news:
                break
            news[1]()
        kept = max(int(np.searchsorted(angle_ns, until_ns, "right")) - 1, 0)
        self._angles = [(angle_ns[kept:].copy(), angle[kept:].copy())]

    def _path(
        self,
        end_ns: int,
        angle_ns: Ints,
        turns: Floats,
        z: tuple[Ints, Floats],
        x: tuple[Ints, Floats],
    ) -> Path:
        ends_ns = np.array([self.given_ns, end_ns])
        turned = np.diff(turns)
        turning = np.flatnonzero(turned)
        reversed_ns = angle_ns[turning[1:][np.diff(turned[turning] > 0)]]
        reversed_ns = reversed_ns[(reversed_ns > self.given_ns) & (reversed_ns < end_ns)]
        time_ns = np.sort(np.concatenate((z[0], x[0], reversed_ns, ends_ns[1:])), kind="stable")
        z_mm, x_mm = (
            np.append(places[0], places[np.searchsorted(moved_ns, time_ns, "right")])
            for moved_ns, places in (z, x)
        )
        time_ns = np.append(self.given_ns, time_ns)
        top = top_speed(angle_ns, turns, self.given_ns, end_ns)
        seen = np.interp(time_ns, angle_ns, turns) + (self.x.sense < 0) / 2  # from behind
        return Path(time_ns, seen, z_mm, x_mm, top)
