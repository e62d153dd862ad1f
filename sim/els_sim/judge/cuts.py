"""Holds the board to its word: from the run-in to the run-out, the tool is in the groove.

It is told what the board announced and where the metal truly was. It sees no `locked` pin, and
no encoder line.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Concatenate, ParamSpec

import numpy as np

from els.exact.ratio import Ratio
from els.lathe.figures import Lathe
from els.threads.thread import Thread
from els_sim.judge.groove import GrooveFinding, GrooveFit
from els_sim.judge.helix import when
from els_sim.judge.helix_stretch import HelixStretch
from els_sim.judge.ideal import Ideal
from els_sim.judge.infer import Flags
from els_sim.judge.runs import RunSplitter
from els_sim.judge.true_motion import Places, TrueMotion
from els_sim.lathe.encoder import Floats
from els_text.exact import fraction

_P = ParamSpec("_P")
_PLACES = 6  # of a step; beyond them, a place that a hand has chosen is a float's noise


def _in_its_turn(
    method: Callable[Concatenate["Cuts", _P], None],
) -> Callable[Concatenate["Cuts", int, _P], None]:
    """The method gains a first argument: the time in the motion at which it is to run."""

    def later(self: "Cuts", time_ns: int, /, *args: _P.args, **keys: _P.kwargs) -> None:
        self.metal.at(time_ns, functools.partial(method, self, *args, **keys))

    return later


@dataclass
class _Cut:
    """One engagement."""

    groove: GrooveFit
    runs: RunSplitter
    start: int
    ramp_steps: float
    rested_at: float | None  # where the carriage set off from, until its run-in is over
    shift_steps: float  # by which the carriage lies beside the helix, for its tool


@dataclass
class _CyclePass:
    groove: GrooveFit
    stroke: HelixStretch
    start: int
    ramp_steps: float
    shift_steps: float
    runs: RunSplitter | None = None  # once the spindle's way is known


class Cuts:
    def __init__(self, lathe: Lathe) -> None:
        self._lathe = lathe
        self.metal = TrueMotion(self._watch)
        self.latency_ns = 0  # from an edge to its step
        self._found = GrooveFinding()
        self._groove: GrooveFit | None = None
        self._last_cut: GrooveFit | None = None  # the thread before this one, or before a feed
        self._is_given_up = False  # the present groove, as one to come back to
        self._cut: _Cut | _CyclePass | None = None
        self._thread: Thread | None = None
        self._edge_counts = (0.0, 0.0)
        self._board_zero = 0.0  # the carriage, where the board would count no steps
        self._first_zero: float | None = None  # the same, as the groove was begun
        self._limits = (-math.inf, math.inf)  # in the board's steps
        self._limit_error_um: float | None = None
        self._engaged_at: float | None = None
        self._problems: list[str] = []

    @_in_its_turn
    def new_groove(
        self, thread: Thread | None, picked_up_ns: int | None = None, shift_steps: float = 0
    ) -> None:
        self._end_cut()
        self._thread, self._first_zero = thread, None
        if self._groove and self._groove.is_a_placed_thread:
            is_owed = self._groove.is_cut and not self._is_given_up
            self._last_cut = self._groove if is_owed else None
        if thread and self._lathe.travel(thread) != 1:  # the motor's steps no longer tell
            self._last_cut = None
        self._begin_groove(thread)
        if self._groove and picked_up_ns is not None:
            self._groove.pick_up(picked_up_ns, self.metal.angle, self.metal.carriage - shift_steps)

    @_in_its_turn
    def come_back(self) -> None:
        """If this is the thread that was last cut, and has no groove yet, it must take that one."""
        if self._groove and self._last_cut:
            self._groove.lie_in(self._last_cut)

    @_in_its_turn
    def forget_grooves(self) -> None:
        """No earlier one need be come back to."""
        self._last_cut = None

    @_in_its_turn
    def give_up_groove(self) -> None:
        """Nor need the present one, unless it is cut again."""
        self._is_given_up = True

    @_in_its_turn
    def encoder_is_out_by(self, edge_counts: tuple[float, float]) -> None:
        self._edge_counts = edge_counts
        if self._groove:
            self._groove.allow_for(edge_counts)

    @_in_its_turn
    def rests_at(self, board_steps: int) -> None:
        self._board_zero = self.metal.carriage - board_steps
        self._first_zero = self._board_zero if self._first_zero is None else self._first_zero

    @_in_its_turn
    def limits_are(self, left_steps: float, right_steps: float) -> None:
        self._limits = left_steps, right_steps

    @_in_its_turn
    def engage(
        self, start: int, way: int, ramp_steps: float, at_once: bool, shift_steps: float = 0
    ) -> None:
        """`way` is the spindle's, or 0 at rest: then it is to go as it last did, or forward."""
        self._engaged_at, self._is_given_up = self.metal.carriage, False
        if self._thread and self._thread.is_feed:
            self._begin_groove(self._thread)  # a feed has no helix to come back to
        if groove := self._groove:
            groove.way = way or groove.way
            groove.cut_ways.add(groove.way)
            runs = RunSplitter(
                self._lathe, groove.ideal.steps_per_count, groove.way, self.metal.angle
            )
            rested_at = None if at_once else self.metal.carriage
            self._cut = _Cut(groove, runs, start, ramp_steps, rested_at, shift_steps)
            self.metal.wanted = True

    @_in_its_turn
    def thread_pass(self, heading: int, start: int, ramp_steps: float, shift_steps: float) -> None:
        """Of a cycle. It lies `shift_steps` beside the helix."""
        self._is_given_up = False
        if groove := self._groove:
            stroke = HelixStretch(self.metal.carriage, heading, groove.ideal.steps_per_count, None)
            self._cut = _CyclePass(groove, stroke, start, ramp_steps, shift_steps)
            self.metal.wanted = True

    @_in_its_turn
    def feed_pass(self, feed: Thread, heading: int, steps_s2: float) -> None:
        """Of a cycle. `heading` is the motor's."""
        self._begin_groove(feed)
        if groove := self._groove:
            groove.ideal = replace(groove.ideal, heading=heading)
            stroke = HelixStretch(
                self.metal.carriage, heading, groove.ideal.steps_per_count, steps_s2
            )
            self._cut, self.metal.wanted = _CyclePass(groove, stroke, 1, 0, 0), True

    @_in_its_turn
    def ramps_are(self, ramp_steps: float) -> None:
        if self._cut:
            self._cut.ramp_steps = ramp_steps

    @_in_its_turn
    def arrive(self, time_ns: int, was_handled: bool) -> None:
        """On a limit, which should be where it was on the bed before the first pass."""
        groove, zero = self._groove, self._first_zero
        if groove is None or zero is None or not any(map(math.isfinite, self._limits)):
            return
        left, right = self._limits
        if self.metal.carriage == self._engaged_at and not left <= self._engaged_at - zero <= right:
            return  # a hand left it outside, and the board has rightly not moved it
        error = min(abs(self.metal.carriage - zero - limit) for limit in self._limits)
        self._limit_error_um = max(self._limit_error_um or 0, round(error * groove.step_um, 3))
        if (was_handled or groove.scale_steps) and error > 1 + groove.scale_steps:
            self._problems[9:] = [
                f"the carriage stopped {error * groove.step_um:.1f} µm from its limit"
                f"{when(time_ns, True)}"
            ]

    @_in_its_turn
    def hand_comes(self) -> None:
        """On a limit the pass is over, though the board can know of a slow hand only later."""
        here, groove = self.metal.carriage - self._board_zero, self._groove
        if groove and any(abs(here - limit) <= 1 + groove.scale_steps for limit in self._limits):
            self._end_cut()

    @_in_its_turn
    def disengage(self) -> None:
        self._end_cut()

    def finish(self) -> GrooveFinding:
        found = self._grooves()
        problems = (*found.problems, *self._problems)
        return replace(found, problems=problems, limit_error_um=self._limit_error_um)

    def _grooves(self) -> GrooveFinding:
        return self._groove.add_to(self._found) if self._groove else self._found

    def _end_cut(self) -> None:
        self._cut, self.metal.wanted = None, False

    def _begin_groove(self, thread: Thread | None) -> None:
        self._found, self._groove = self._grooves(), None
        if thread:
            ideal = Ideal.of(thread, self._lathe)
            step_um = float(1000 * ideal.gearing / fraction(self._lathe.steps_per_mm))
            scale_mm = self._lathe.scale_count_mm() if "scale" in self._lathe.fitted else Ratio(0)
            scale_um = float(1000 * abs(fraction(scale_mm)))
            self._groove = GrooveFit(ideal, step_um, self._edge_counts, scale_um)

    def _watch(self, places: Places) -> None:
        cut = self._cut
        if isinstance(cut, _CyclePass):
            self._watch_pass(cut, cut.stroke.release(places, cut.ramp_steps))
        elif cut:
            for run in cut.runs.split(replace(places, carriage=places.carriage - cut.shift_steps)):
                if self._cut:
                    claimed = self._claimed(cut, run.places.carriage + cut.shift_steps)
                    cut.groove.cut(run, claimed, cut.start, self.latency_ns)

    def _watch_pass(self, cut: _CyclePass, places: Places) -> None:
        if not len(places.time_ns):
            return
        groove = cut.groove
        if cut.runs is None:
            groove.way = cut.stroke.way
            groove.cut_ways.add(groove.way)
            groove.ideal = groove.ideal.for_spindle(groove.way)
            cut.runs = RunSplitter(
                self._lathe, groove.ideal.steps_per_count, groove.way, places.angle[0]
            )
        on_helix = replace(places, carriage=places.carriage - cut.shift_steps)
        for run in cut.runs.split(on_helix):
            groove.cut(run, np.ones(len(run.rocked), bool), cut.start, self.latency_ns)

    def _claimed(self, cut: _Cut, carriage: Floats) -> Flags:
        """Which places lie beyond the run-in, and short of any run-out."""
        left, right = (limit + self._board_zero for limit in self._limits)
        # By a scale, a carriage that rests on its limit may be so far short of it.
        short_steps = cut.groove.scale_steps and 1 + cut.groove.scale_steps
        room_steps = np.minimum(carriage - left, right - carriage)
        claimed = room_steps > max(cut.ramp_steps, short_steps)
        begun = np.ones(len(claimed), bool)
        if cut.rested_at is not None:
            gone_steps = np.abs(carriage - cut.rested_at).round(_PLACES)
            begun = np.maximum.accumulate(gone_steps > cut.ramp_steps)
            cut.rested_at = None if begun[-1] else cut.rested_at
        if not cut.groove.ideal.pitch_steps and (begun & ~claimed).any():
            claimed &= ~np.maximum.accumulate(begun & ~claimed)
            self._end_cut()  # a feed leaves a limit at any angle
        return np.asarray(claimed & begun)
