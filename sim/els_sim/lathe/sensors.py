"""The lines of the handwheel and of the carriage's scale."""

import math
from collections import deque

import numpy as np

from els.lathe.figures import Lathe
from els_sim.lathe.apron import Apron, ApronEvent
from els_sim.lathe.stepper import Stepper
from els_sim.signals.decode import NO_INTS, StepDir
from els_sim.signals.trace import SCALE_A, SCALE_B, WHEEL_A, WHEEL_B, Changes
from els_text.exact import fraction

Rows = list[tuple[int, int]]  # times, and the levels from then on

FASTEST_MM_S = 300  # even the jump with which a half-nut closes is shown no faster
_SCALE = (0, SCALE_A, SCALE_A | SCALE_B, SCALE_B)
_WHEEL = (0, WHEEL_A, WHEEL_A | WHEEL_B, WHEEL_B)
_PULLED_UP = SCALE_A | SCALE_B
_FIRST_SHARE = 0.37  # of a count: no edge of the scale lies on a step
_ROTOR_NS = 10_000_000


class Sensors:
    """The handwheel is always wired. Without a scale, its lines rest on the board's pull-ups."""

    def __init__(self, lathe: Lathe) -> None:
        self._lathe = lathe
        self.has_scale = self.scale_is_plugged = "scale" in lathe.fitted
        self.events: list[deque[ApronEvent]] = []  # of each apron that must hear of them
        self.levels = 0 if self.has_scale else _PULLED_UP
        self._now_ns = self._scale_count = self._wheel_count = 0
        self._wheel_ahead: deque[tuple[int, int]] = deque()  # times, and the count's move
        if self.has_scale:
            self._count_mm = float(fraction(lathe.scale_count_mm()))
            self._pins, self._rotor = StepDir(), Stepper(lathe)
            self._apron = Apron(lathe)  # it runs ahead of the rotor's own
            self.events += [self._apron.events, self._rotor.apron.events]
            self._unchased: list[Changes] = []
            self._chased_ns = 0

    def spin_wheel(self, counts: int, duration_ns: int) -> None:
        """At an even speed, from now."""
        way = 1 if (counts > 0) != (self._lathe.values["handwheel.invert"] == "true") else -1
        self._wheel_ahead = deque(
            (self._now_ns + 1 + number * duration_ns // abs(counts), way)
            for number in range(abs(counts))
        )

    def feel(self, pins: Changes) -> None:
        """The board's pins, up to where the edges end. Only a scale needs them."""
        time_ns = motor = NO_INTS
        if len(pins.time_ns):
            self._unchased.append(pins)
            time_ns, motor = self._pins.positions(pins, self._lathe)
            if self._rotor.slip_steps:
                motor = motor - self._rotor.slip_steps
        if len(motor) or self._apron.events:
            self._apron.move(time_ns, motor, self._now_ns)
        if self._unchased and self._now_ns - self._chased_ns >= _ROTOR_NS:
            self._chase()

    def _chase(self) -> None:
        """The rotor's model needs some of the future, so the scale shows its stall that late."""
        slip_steps, self._chased_ns = self._rotor.slip_steps, self._now_ns
        pins = Changes.joined(self._unchased)
        last = Changes(np.array([self._now_ns], np.int64), pins.levels[-1:])
        self._rotor.feed(Changes.joined([pins, last]))
        self._unchased = [] if self._rotor.has_settled else [last]
        if self._rotor.slip_steps != slip_steps:
            events, self._apron = self._apron.events, self._rotor.apron.clone()
            self._rotor.still_to_come(self._apron)
            self._apron.events = events

    def edges_until(self, until_ns: int) -> Rows:
        """The scale takes this stretch of time to show where the last one left the carriage."""
        after_ns, self._now_ns = self._now_ns, max(until_ns, self._now_ns)
        changes = self._scale_edges(after_ns) if self.has_scale and until_ns > after_ns else []
        while self._wheel_ahead and self._wheel_ahead[0][0] <= until_ns:
            time_ns, way = self._wheel_ahead.popleft()
            self._wheel_count += way
            changes.append((time_ns, WHEEL_A | WHEEL_B, _WHEEL[self._wheel_count & 3]))
        if not changes:
            return []
        rows = []
        for time_ns, lines, levels in sorted(changes):
            if self.levels & lines != levels:
                self.levels = self.levels & ~lines | levels
                rows.append((time_ns, self.levels))
        return rows

    def _scale_edges(self, after_ns: int) -> list[tuple[int, int, int]]:
        span_ns = self._now_ns - after_ns
        behind = math.floor(self._apron.carriage_mm / self._count_mm + _FIRST_SHARE)
        behind -= self._scale_count
        shown = _SCALE[self._scale_count & 3] if self.scale_is_plugged else _PULLED_UP
        if not behind and self.levels & _PULLED_UP == shown:
            return []
        counts = min(abs(behind), math.floor(FASTEST_MM_S * span_ns / 1e9 / abs(self._count_mm)))
        changes = []
        for number in range(counts + 1):
            self._scale_count += (behind > 0) - (behind < 0) if number else 0
            levels = _SCALE[self._scale_count & 3] if self.scale_is_plugged else _PULLED_UP
            changes.append(
                (after_ns + 1 + number * (span_ns - 1) // (counts + 1), _PULLED_UP, levels)
            )
        return changes
