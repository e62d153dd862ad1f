"""The cross-slide in a capture: its steps, its driver's timing, and its motor."""

from dataclasses import dataclass

import numpy as np

from els.lathe.figures import Lathe
from els_host.verify.cones import Cone, Cones
from els_sim.captures import Capture
from els_sim.judge.timing import Timing, stall_problem
from els_sim.judge.verdict import LockedPass
from els_sim.lathe.screw import Screw
from els_sim.lathe.stepper import Stepper
from els_sim.signals.decode import StepDir
from els_sim.signals.trace import Changes, across
from els_text.exact import fraction


@dataclass(frozen=True)
class SlideFinding:
    """Forward is away from the spindle's axis. A figure that the capture cannot give is None."""

    steps: int
    steps_forward: int
    steps_backward: int
    travel_mm: float | None  # the slide's own, so less the backlash
    top_steps_per_s: float | None
    shortest_pulse_ns: int | None
    shortest_dir_setup_ns: int | None
    shortest_dir_hold_ns: int | None
    stalled: bool | None
    passes: list[Cone]  # one for each of the carriage's


class SlideWatch:
    """A probe. `passes` are the carriage's, and `z_step_mm` is its travel for a step in them."""

    def __init__(
        self,
        capture: Capture,
        lathe: Lathe | None,
        passes: list[LockedPass],
        z_step_mm: float | None,
    ) -> None:
        self._lathe, self._capture, self._z_step_mm = lathe, capture, z_step_mm
        self._drive = drive = lathe.cross_slide if lathe else None
        self._stepper = Stepper(drive, from_rest=False) if drive and capture.timed else None
        self._timing, self._cones = Timing(), Cones(passes)
        self._x_pins, self._x_screw = StepDir(), Screw()
        self._z_pins, self._z_screw = StepDir(), Screw()

    def feed(self, changes: Changes) -> None:
        lathe, drive = self._lathe, self._drive
        before = self._x_pins.position, self._x_screw.carriage
        x, z = self._x_pins.decode(across(changes), drive), self._z_pins.decode(changes, lathe)
        self._timing.measure(x)
        if self._stepper:
            self._stepper.drive(x.time_ns, x.position, changes.time_ns)
        slide = self._x_screw.turn(x.position, drive.backlash_steps if drive else 0)
        carriage = self._z_screw.turn(z.position, lathe.backlash_steps if lathe else 0)
        made = np.searchsorted(x.rows, z.rows, "right")
        motor, slide = np.append(before[0], x.position)[made], np.append(before[1], slide)[made]
        self._cones.follow(z.time_ns, np.array([carriage, motor, slide], np.int64))

    def finish(self) -> SlideFinding:
        pins, timing, timed = self._x_pins, self._timing, self._capture.timed
        step_mm = float(1 / fraction(self._drive.steps_per_mm)) if self._drive else None
        return SlideFinding(
            steps=pins.position,
            steps_forward=pins.forward,
            steps_backward=pins.backward,
            travel_mm=round(self._x_screw.carriage * step_mm, 6) if step_mm else None,
            top_steps_per_s=timing.top_steps_per_s if timed else None,
            shortest_pulse_ns=timing.pulse.ns if timed else None,
            shortest_dir_setup_ns=timing.setup.ns if timed else None,
            shortest_dir_hold_ns=timing.hold.ns if timed else None,
            stalled=self._stepper.stalled if self._stepper else None,
            passes=self._cones.finish(self._z_step_mm, step_mm),
        )

    def problems(self) -> list[str]:
        stepper, drive = self._stepper, self._drive
        if not (stepper and drive):
            return []
        problems = self._timing.problems(drive, self._capture.sample_ns(), "cross_slide")
        problems += stall_problem(stepper, "cross_slide")
        return ["on the cross-slide, " + text for text in problems]
