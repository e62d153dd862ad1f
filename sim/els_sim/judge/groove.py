"""The groove as the metal has it: the true carriage against the true spindle, on one helix."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from els_sim.judge.helix import when
from els_sim.judge.ideal import Ideal
from els_sim.judge.infer import Flags
from els_sim.judge.runs import OneWayRun
from els_sim.lathe.encoder import Floats
from els_sim.signals.decode import Ints

_MOST_KEPT = 2048
_LEAST_RUN_COUNTS = 2


@dataclass(frozen=True)
class GrooveFinding:
    """Over a whole run. A figure is None if there was nothing to take it from."""

    groove_error_um: float | None = None
    run_back_error_um: float | None = None
    problems: tuple[str, ...] = ()
    limit_error_um: float | None = None


class _Band:
    """The range of some errors, in steps, and a thinned sample of them for their middle."""

    def __init__(self) -> None:
        self.least, self.most = math.inf, -math.inf
        self.least_ns = self.most_ns = 0
        self._kept, self._stride, self._seen = np.zeros(0), 1, 0

    def __bool__(self) -> bool:
        return bool(self._seen)

    def widen(self, time_ns: Ints, error: Floats, or_else: Floats | None = None) -> None:
        """Where an error may as fairly be reckoned `or_else`, it gets the benefit of the doubt."""
        if not len(error):
            return
        or_else = error if or_else is None else or_else
        lows, highs = np.maximum(error, or_else), np.minimum(error, or_else)
        if lows.min() < self.least:
            self.least, self.least_ns = float(lows.min()), int(time_ns[lows.argmin()])
        if highs.max() > self.most:
            self.most, self.most_ns = float(highs.max()), int(time_ns[highs.argmax()])
        sure = error[error == or_else]
        self._kept = np.append(self._kept, sure[-self._seen % self._stride :: self._stride])
        self._seen += len(sure)
        while len(self._kept) > _MOST_KEPT:
            self._kept, self._stride = self._kept[::2].copy(), 2 * self._stride

    @property
    def middle(self) -> float:
        return float(np.median(self._kept))

    def worst(self, middle: float) -> tuple[float, int]:
        """The furthest from `middle`, and when."""
        return max((self.most - middle, self.most_ns), (middle - self.least, self.least_ns))


class GrooveFit:
    """Nothing marks a helix's origin on the metal, so it lies where the tool mostly was."""

    def __init__(
        self, ideal: Ideal, step_um: float, edge_counts: tuple[float, float], scale_um: float = 0
    ) -> None:
        self.ideal, self.step_um, self._edge_counts = ideal, step_um, edge_counts
        # A board that takes its position from a scale knows it to a count, and rounds it to a step.
        self.scale_steps = scale_um / step_um + 1 if scale_um else 0.0
        self.way = 1  # the spindle's, as it turned at the last `engage` that found it turning
        self.cut_ways: set[int] = set()
        self._lead = float(ideal.pitch_steps * ideal.starts) if ideal.pitch_steps else 0.0
        self._datum: float | None = None
        self._picked_up_ns: int | None = None
        self._ways = {1: _Band(), -1: _Band()}
        self._came_counts = {1: 0.0, -1: 0.0}  # how far the spindle ran each way in a cut
        self._apart = _Band()
        self._late_steps = 0.0

    def pick_up(self, time_ns: int, angle: float, carriage: float) -> None:
        """The tool stands in a groove that is already there."""
        self._datum, self._picked_up_ns = carriage - float(self.ideal.ratio) * angle, time_ns

    @property
    def is_a_placed_thread(self) -> bool:
        return bool(self._lead and (self.cut_ways or self._picked_up_ns is not None))

    @property
    def is_cut(self) -> bool:
        return max(self._came_counts.values()) * self.ideal.steps_per_count > self._lead / 2

    def lie_in(self, old: "GrooveFit") -> None:
        """Unless it has a place already, or is another thread."""
        same = [(each.ideal.ratio, each._lead, each.ideal.starts) for each in (self, old)]
        if same[0] == same[1] and self._datum is None and not self.cut_ways:
            self._datum, self._ways = old._datum, copy.deepcopy(old._ways)
            self._late_steps = old._late_steps
            self.allow_for(old._edge_counts)

    def allow_for(self, edge_counts: tuple[float, float]) -> None:
        """The encoder's edges are out of place by so much, which no board could know."""
        (least, most), (new_least, new_most) = self._edge_counts, edge_counts
        self._edge_counts = min(least, new_least), max(most, new_most)

    def cut(self, run: OneWayRun, claimed: Flags, start: int, latency_ns: int) -> None:
        """Take those places of a run at which the board had said that it would cut."""
        if not claimed.any():
            return
        ratio, places = float(self.ideal.ratio), run.places
        time_ns, angle = places.time_ns[claimed], places.angle[claimed]
        error = places.carriage[claimed] - ratio * angle
        error += (start - 1) * self._lead / self.ideal.starts
        if self._datum is None:
            self._datum = float(error[0])
        error -= self._datum
        if self._lead:
            error = (error + self._lead / 2) % self._lead - self._lead / 2
        rocked, reversing = run.rocked[claimed], run.reversing[claimed]
        back = reversing | (rocked > 0)
        self._apart.widen(time_ns[back], error[back])
        self._came_counts[run.way] += np.abs(np.diff(angle))[~back[1:]].sum()
        # Gears leave the tool where it was while the chuck rocks back, and it cuts nothing there.
        stayed = error - ratio * run.way * rocked
        self._ways[run.way].widen(time_ns[~reversing], error[~reversing], stayed[~reversing])
        speeds = np.abs(np.diff(angle)) / np.maximum(np.diff(time_ns), latency_ns)
        self._late_steps = max(self._late_steps, abs(ratio) * latency_ns * speeds.max(initial=0))

    def add_to(self, found: GrooveFinding) -> GrooveFinding:
        # Engaged at rest, the spindle may have been started the other way after all.
        ways = [way for way in (1, -1) if self._ways[way]]
        ran = [way for way in ways if self._came_counts[way] > _LEAST_RUN_COUNTS]
        cut_ways = [way for way in ran if way in self.cut_ways] or ran[:1] or ways[:1]
        errors, problems = [], []
        for way in cut_ways:
            band = self._ways[way]
            middle = band.middle
            if self._picked_up_ns is not None:
                band.widen(np.array([self._picked_up_ns], np.int64), np.zeros(1))
            error, time_ns = band.worst(middle)
            errors.append(error)
            if band.most - band.least > self._widest_steps:
                problems.append(
                    f"the tool was {error * self.step_um:.1f} µm out of the groove"
                    f"{when(time_ns, True)}, where the board had said that it would be on the "
                    f"helix; steps and encoder explain {self._widest_steps * self.step_um / 2:.1f}"
                )
        middle = self._ways[cut_ways[0]].middle if cut_ways else 0.0
        others = [self._apart, *(band for way, band in self._ways.items() if way not in cut_ways)]
        run_backs = [band.worst(middle)[0] for band in others if band]
        return GrooveFinding(
            self._worse(found.groove_error_um, errors),
            self._worse(found.run_back_error_um, run_backs),
            (*found.problems, *problems)[:10],
        )

    @property
    def _widest_steps(self) -> float:
        """The pins' own tolerance; the count, within which no angle is seen; flaws; latency."""
        unseen_counts = 1 + self._edge_counts[1] - self._edge_counts[0]
        rounding = 2 * self.ideal.tolerance_steps + unseen_counts * self.ideal.steps_per_count
        return rounding + self._late_steps + self.scale_steps

    def _worse(self, so_far_um: float | None, errors_steps: list[float]) -> float | None:
        errors_um = [round(max(error, 0) * self.step_um, 3) for error in errors_steps]
        return max(errors_um + ([] if so_far_um is None else [so_far_um]), default=None)
