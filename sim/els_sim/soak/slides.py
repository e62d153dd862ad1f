"""Where the steps take the carriage. Places are in the motor's steps, and by its sense."""

import numpy as np

from els.lathe.drive import Drive
from els_sim.lathe.encoder import Floats
from els_sim.lathe.screw import Screw
from els_sim.lathe.stepper import Stepper
from els_sim.signals.decode import Ints


class ScrewSlide:
    """With no scale, a board answers only for its steps and the backlash."""

    def __init__(self, lathe: Drive) -> None:
        self._backlash_steps = lathe.backlash_steps
        self._screw = Screw()
        self._motor = self._motor_before = 0
        self.place = self._place_before = 0.0

    def forget_flank(self) -> None:
        """Nor can it know which flank bears, after a boot or a release."""
        self._screw, self._motor_before, self._place_before = Screw(), self._motor, self.place

    def follow(self, time_ns: Ints, motor: Ints, rows_ns: Ints) -> tuple[Floats, Floats]:
        """Where each step leaves the carriage, and how far it moved it."""
        path = self._screw.turn(motor - self._motor_before, self._backlash_steps)
        path = path + self._place_before
        moves = np.diff(path, prepend=self.place)
        if len(motor):
            self._motor, self.place = int(motor[-1]), float(path[-1])
        return path, moves


class MetalSlide:
    """With a scale it answers for the carriage itself, whatever a hand or a stall has done."""

    def __init__(self, lathe: Drive) -> None:
        self._rotor = Stepper(lathe)
        self.apron = self._rotor.apron
        self._rotor.on_carriage = lambda time_ns, places, _: self._news.append((time_ns, places))
        self._news: list[tuple[Ints, Floats]] = []
        self.place = self._sure_place = 0.0

    def forget_flank(self) -> None:
        """It must find that by seating the screw."""

    def follow(self, time_ns: Ints, motor: Ints, rows_ns: Ints) -> tuple[Floats, Floats]:
        self._news = [(np.array([-1], np.int64), np.array([self._sure_place], float))]
        self._rotor.drive(time_ns, motor, rows_ns)
        self._sure_place = float(self.apron.carriage)
        # The rotor's model runs a little behind, and is taken to keep up with the rest.
        moved_ns, places = map(
            np.concatenate, zip(*self._news, self._rotor.still_to_come(), strict=True)
        )
        self.place = float(places[-1])
        at = np.minimum(np.searchsorted(moved_ns, time_ns), len(places) - 1)
        return places[at], places[at] - places[at - 1]
