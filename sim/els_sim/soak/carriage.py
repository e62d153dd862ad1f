"""What the metal says that the carriage did, against what it was allowed to do."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from els.lathe.drive import Drive
from els.lathe.figures import Lathe
from els_sim.lathe.encoder import Floats
from els_sim.lathe.stepper import Stepper
from els_sim.signals.decode import Ints, Quadrature, StepDir, with_previous
from els_sim.signals.trace import ENC_A, ENC_B, LOCKED, Changes
from els_sim.soak.slides import MetalSlide, ScrewSlide
from els_text.exact import fraction

LAST_COUNT_NS = 1_100_000_000  # a coarse encoder's last count may be paid out over a second
_SCALE_DOUBT_MM = 0.015  # what is promised of a scale of 5 um, or a finer one


class BrokenPromise(Exception):
    """The firmware broke a promise."""

    def __init__(self, what: str, time_ns: int) -> None:
        super().__init__(f"{what} (at {time_ns / 1e9:.4f} s)")


class CarriageCheck:
    """Positions are in steps of the drive in use, as the board should count them.

    Bounds are inclusive.
    """

    def __init__(self, lathe: Drive, name: str = "carriage") -> None:
        self._lathe, self._name = lathe, name
        self.has_scale = isinstance(lathe, Lathe) and "scale" in lathe.fitted
        self._motor_name = "motor" if isinstance(lathe, Lathe) else name + "'s motor"
        self.encoder, self.motor = Quadrature(), StepDir()
        self.slide = MetalSlide(lathe) if self.has_scale else ScrewSlide(lathe)
        self.stepper: Stepper | None = Stepper(lathe)  # None while a stall is to be expected
        top_speed = fraction(lathe.max_steps_per_s)
        self.braking_ns = round(1.5e9 * top_speed / fraction(lathe.acceleration_steps_s2) + 3e7)
        self.slack_ns = round(4e9 * lathe.backlash_steps / fraction(lathe.start_steps_per_s))
        self.steps_per_mm = fraction(lathe.steps_per_mm)
        self.locked = False
        self.is_meddled_with = False  # so that no board could know where it is
        self.last_count_ns = -LAST_COUNT_NS
        self._lines: int | None = None  # the encoder's
        self._sense = 1
        self.reboot(0)

    def reboot(self, time_ns: int) -> None:
        self.slide.forget_flank()
        self.count_from(0)
        self.limits = {-1: -math.inf, 1: math.inf}
        self.permit(time_ns, time_ns)

    def count_from(self, steps: float) -> None:
        """Give the place where it stands this number."""
        self._origin = steps - self._sense * self.slide.place

    def change_drive(self, here: int, steps_per_mm: Fraction, sense: int) -> None:
        """On the feed shaft a step is shorter, so all that stays put is more steps from `here`."""
        growth, position = steps_per_mm / self.steps_per_mm, self.position
        for side, limit in self.limits.items():
            if math.isfinite(limit):
                away = math.floor(growth * abs(int(limit) - here) + Fraction(1, 2))
                self.limits[side] = here + math.copysign(away, limit - here)
        self.steps_per_mm, self._sense = steps_per_mm, sense
        self.count_from(here + (position - here) * growth)

    @property
    def position(self) -> float:
        return self._origin + self._sense * self.slide.place

    @property
    def doubt_steps(self) -> float:
        """By so much the board may be wrong about it."""
        return _SCALE_DOUBT_MM * float(self.steps_per_mm) if self.has_scale else 0

    @property
    def is_accounted_for(self) -> bool:
        """A scale shows a slip only once the carriage rests."""
        return not (self.has_scale and (self.is_meddled_with or not self.stepper))

    def room_steps(self, side: int) -> float:
        return (self.limits[side] - self.position) * side

    def permit(
        self,
        time_ns: int,
        until_ns: float = math.inf,
        target: int | None = None,
        geared: bool = False,
    ) -> None:
        """From now it may move until `until_ns`: toward a `target`, with the spindle, or freely."""
        self._permitted_ns, self._until_ns = time_ns, until_ns
        self.target, self._geared = target, geared

    def forbid(self, from_ns: int) -> None:
        self._until_ns = min(self._until_ns, from_ns)

    def may_move(self, time_ns: int) -> bool:
        return time_ns <= self._until_ns

    def watch(self, changes: Changes) -> None:
        if not len(changes.time_ns):
            return
        self.encoder.decode(changes, self._lathe)
        counted_ns = np.append(self.last_count_ns, self._encoder_changes_ns(changes))
        self.last_count_ns = int(counted_ns[-1])
        self.locked = bool(changes.levels[-1] & LOCKED)
        steps = self.motor.decode(changes, self._lathe)
        path, moves = self.slide.follow(steps.time_ns, steps.position, changes.time_ns)
        if len(steps.time_ns):
            self._check_permission(steps.time_ns, counted_ns)
            if self.is_accounted_for:
                path, moves = self._origin + self._sense * path, self._sense * moves
                self._check_path(steps.time_ns, path, moves)
        if self.stepper:
            self.stepper.feed(changes)
            if self.stepper.stall_time_ns is not None:
                raise BrokenPromise(f"the {self._motor_name} stalled", self.stepper.stall_time_ns)

    def _encoder_changes_ns(self, changes: Changes) -> Ints:
        """Both lines at once too: the board must take that for two counts until it has braked."""
        lines = with_previous(changes.levels, self._lines) & (ENC_A | ENC_B)
        self._lines = int(lines[-1])
        changed_ns: Ints = changes.time_ns[lines[1:] != lines[:-1]]
        return changed_ns

    def _check_permission(self, time_ns: Ints, counted_ns: Ints) -> None:
        unasked = f"the {self._motor_name} made a step that nobody asked for"
        _never(time_ns > self._until_ns, unasked, time_ns)
        if self._geared:
            cause_ns = counted_ns[np.maximum(np.searchsorted(counted_ns, time_ns, "right") - 1, 0)]
            quiet_ns = time_ns - np.maximum(cause_ns, self._permitted_ns)
            longest_ns = self.braking_ns + self.slack_ns + LAST_COUNT_NS
            _never(quiet_ns > longest_ns, "the motor ran on with the spindle at rest", time_ns)

    def _check_path(self, time_ns: Ints, path: Floats, moves: Floats) -> None:
        for side, limit in self.limits.items():
            outward = moves * side > 0
            past = (path - limit) * side > self.doubt_steps
            _never(outward & past, f"the {self._name} passed a limit", time_ns)
            if self.target is not None and not self._lathe.backlash_steps:
                astray = outward & ((path - self.target) * side > self.doubt_steps)
                _never(astray, "the carriage moved away from its target", time_ns)


def _never(wrong: NDArray[np.bool_], what: str, time_ns: Ints) -> None:
    if wrong.any():
        raise BrokenPromise(what, int(time_ns[wrong.argmax()]))
