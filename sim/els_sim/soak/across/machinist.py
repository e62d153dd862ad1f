"""A machinist whose lathe has a cross-slide."""

from els.lathe.figures import Lathe
from els_sim.exact import fraction
from els_sim.lathe.stepper import Stepper
from els_sim.soak.across.inspector import TwoAxisInspector
from els_sim.soak.machinist import GENTLE, Machinist


class TwoAxisMachinist(Machinist):
    inspector: TwoAxisInspector

    def _new_inspector(self, lathe: Lathe) -> TwoAxisInspector:
        assert lathe.cross_slide
        self.drive = lathe.cross_slide
        return TwoAxisInspector(lathe, self.sim.console)

    def type(self, line: str) -> dict[str, str] | None:
        said, slide = super().type(line), self.inspector.slide
        if said and said.get("cycle_state") == "running":
            self._engaged = True
        elif said and said.get("state") == "idle" and not (slide.stepper or self._asserted):
            self.wait(0.01)
            slide.stepper = Stepper(self.drive)
        return said

    @property
    def braking_ns(self) -> int:
        return self.inspector.braking_ns

    @property
    def cycle_effort(self) -> float:
        """Of a change of speed that either slide can follow."""
        x, z = (
            each.acceleration_steps_s2 / each.steps_per_mm for each in (self.drive, self._lathe)
        )
        return GENTLE * min(1.0, float(fraction(x / z)))

    def places_mm(self) -> tuple[float, float]:
        """Where the carriage and the cross-slide truly stand."""
        self.wait(0.001)
        z, x = self.inspector.carriage, self.inspector.slide
        return z.position / float(z.steps_per_mm), x.position / float(x.steps_per_mm)

    def settle_screw(self) -> None:
        super().settle_screw()
        if self.drive.backlash_steps:
            self.recover()
            self.insist("limit out clear")
            backlash_mm = self.drive.backlash_steps / fraction(self.drive.steps_per_mm)
            self.insist(f"jog x {float(backlash_mm) + 0.1:.2f}mm")
            self.await_rest()

    def _abuse(self, *faults: str) -> None:
        super()._abuse(*faults)
        self.inspector.slide.stepper = None
