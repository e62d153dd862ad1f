"""How long the ramps onto and off the helix are."""

from els.mailbox.gear import Gear
from els.mailbox.motor import Motor


class Ramps:
    """The ramps only grow, so that every pass cuts the same run-out."""

    def __init__(self, motor: Motor, gear: Gear | None) -> None:
        self._motor, self._percent = motor, gear.ramp_percent if gear else 100
        self._design_speed = motor.creep_speed
        self.ramp_steps = 0

    def refit(self, motor: Motor, gear: Gear) -> None:
        """For the same thread with other settings, or for another feed in the same cut."""
        self._motor, self._percent = motor, max(self._percent, gear.ramp_percent)
        if self.ramp_steps:
            self.ramp_steps = max(self.ramp_steps, self._steps(self._design_speed))
        else:
            self._design_speed = motor.creep_speed

    def design_speed(self) -> int:
        return self._design_speed

    def top_speed(self) -> int:
        return max(self._motor.creep_speed, self._design_speed * 10 // 11)

    def steps_for(self, speed: int) -> tuple[int, int]:
        """The design speed and ramp length that `speed` calls for."""
        design = self._design_speed
        if speed <= self.top_speed():
            return design, self.ramp_steps
        while design * 100 < speed * 115:  # by rungs, so that a slightly other rpm fits too
            design += design // 16 + 1
        return design, self._steps(design)

    def fit(self, speed: int) -> None:
        self._design_speed, self.ramp_steps = self.steps_for(speed)

    def least_room_steps(self, speed: int) -> int:
        if speed <= self._motor.creep_speed:
            return 0
        return 2 * self._steps(speed + speed // 16)

    def _steps(self, speed: int) -> int:
        return self._motor.braking_steps(speed) * self._percent // 100
