"""The apron: a half-nut that opens, a handle that winds the carriage, and a belt that may slip."""

import copy
from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from els.lathe.drive import Drive
from els_sim.lathe.encoder import Floats
from els_sim.lathe.screw import Screw
from els_sim.signals.decode import Ints
from els_text.exact import fraction

Kind = Literal["open", "close", "wind", "drag", "stall", "recover", "drive"]


@dataclass(frozen=True)
class ApronEvent:
    """`wind` and `drag` take millimetres; a drag turns the screw. `drive` takes its travel."""

    time_ns: int
    kind: Kind
    amount: float = 0.0


class Apron(Screw):
    """A screw whose `events` are done in their turn among the motor's steps.

    Positions are in steps of the motor, whichever drive is in; `carriage_mm` is along the bed.
    """

    def __init__(self, lathe: Drive) -> None:
        super().__init__()
        self.events: deque[ApronEvent] = deque()
        self.backlash_steps = lathe.backlash_steps
        self._pitch_steps = float(fraction(lathe.steps_per_screw_turn))
        self._step_mm = self._nut_step_mm = float(1 / fraction(lathe.steps_per_mm))
        self._origin_mm = 0.0
        self._is_open = self._is_stalled = False
        self._thread_steps = 0.0  # while open: motor less carriage, where the nut would be loaded −

    @property
    def carriage_mm(self) -> float:
        return self._origin_mm + float(self.carriage) * self._step_mm

    def clone(self) -> "Apron":
        """To look ahead with."""
        clone = copy.copy(self)
        clone.events = self.events.copy()
        return clone

    def move(self, time_ns: Ints, motor: Ints, until_ns: int) -> tuple[Ints, Floats]:
        """When the carriage moves and where to, for these steps and the events up to `until_ns`."""
        times, places = [], []
        while self.events and self.events[0].time_ns <= until_ns:
            event = self.events.popleft()
            cut = int(np.searchsorted(time_ns, event.time_ns, "right"))
            times += [time_ns[:cut], np.array([event.time_ns], np.int64)]
            places.append(self._drive(motor[:cut]))
            time_ns, motor = time_ns[cut:], motor[cut:]
            self._do(event)
            places.append(np.array([self.carriage], float))
        if not times:
            return time_ns, self._drive(motor)
        return np.concatenate([*times, time_ns]), np.concatenate([*places, self._drive(motor)])

    def _drive(self, motor: Ints) -> Floats:
        if not (len(motor) and (self._is_open or self._is_stalled)):
            return self.turn(motor, self.backlash_steps)
        self._thread_steps += (int(motor[-1]) - self._motor) * self._is_stalled
        self._motor = int(motor[-1])
        return np.full(len(motor), self.carriage, float)

    def _do(self, event: ApronEvent) -> None:
        self.carriage = float(self.carriage)
        if event.kind == "drive":
            here_mm, self._step_mm = self.carriage_mm, self._nut_step_mm * event.amount
            self._origin_mm = here_mm - self.carriage * self._step_mm
        elif event.kind in ("stall", "recover"):
            self._is_stalled = event.kind == "stall"
        else:
            slack = self.backlash_steps / 2 if self._slack is None else self._slack
            self._slack = self._handle(event.kind, event.amount / self._step_mm, slack)

    def _handle(self, kind: Kind, steps: float, slack: float) -> float:
        """Gives the slack that is left."""
        if kind == "open" and not self._is_open:
            self._is_open, self._thread_steps = True, self._motor - self.carriage - slack
        elif kind == "close" and self._is_open:
            self._is_open = False
            slack = (self._motor - self.carriage - self._thread_steps) % self._pitch_steps
            if slack > (self._pitch_steps + self.backlash_steps) / 2:
                slack -= self._pitch_steps
            held = min(max(slack, 0), self.backlash_steps)  # the flanks draw the carriage in
            self.carriage, slack = self.carriage + slack - held, held
        elif kind in ("wind", "drag"):
            held = min(max(slack - steps, 0), self.backlash_steps)
            self.carriage += steps if self._is_open or kind == "drag" else slack - held
            slack = held
        return slack
