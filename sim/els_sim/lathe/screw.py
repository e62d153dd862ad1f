"""The screw and its nut: the carriage follows the motor once the slack is crossed."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from els_sim.signals.arrays import behind
from els_sim.signals.decode import Ints


class Screw:
    """Positions are in steps, whole ones until a hand has moved the carriage.

    The screw is taken to be loaded the way that it first turns.
    """

    def __init__(self) -> None:
        self.carriage: Any = 0
        self._motor = 0
        self._slack: float | None = None  # steps that the motor can make toward − for nothing
        self._last_way = 0

    def seat(self, backlash_steps: int) -> None:
        """It is known to bear the way that it last turned."""
        if self._last_way:
            self._slack = backlash_steps if self._last_way > 0 else 0

    def turn(self, motor: Ints, backlash_steps: int) -> NDArray[Any]:
        """Where the carriage stands after each of these motor positions."""
        if not len(motor):
            return motor
        before = behind(self._motor, motor)[:-1]
        self._last_way = motor.item(-1) - before.item(-1)
        if self._slack is None:
            self._slack = backlash_steps if motor[0] > self._motor else 0
        carriage = motor + (self.carriage - self._motor)
        if backlash_steps:
            slack, rising = min(self._slack, backlash_steps), motor > before
            reversals = (rising[1:] != rising[:-1]).nonzero()[0].tolist()
            at, here = self._motor, self.carriage
            for begin, end in pairwise([0, *(row + 1 for row in reversals), len(motor)]):
                travel = motor[begin:end] - at
                if slack == (backlash_steps if rising[begin] else 0):  # it bears already
                    carriage[begin:end] = here + travel
                else:
                    slacks = np.minimum(np.maximum(slack + travel, 0), backlash_steps)
                    carriage[begin:end] = here + travel - (slacks - slack)
                    slack = slacks.item(-1)
                at, here = motor.item(end - 1), carriage.item(end - 1)
            self._slack = slack
        else:
            self._slack = 0
        self._motor, self.carriage = int(motor[-1]), carriage.item(-1)
        return np.asarray(carriage)
