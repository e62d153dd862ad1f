"""A machinist whose lathe has a cross-slide."""

from els.lathe.figures import Lathe
from els_sim.lathe.stepper import Stepper
from els_sim.soak.across.inspector import TwoAxisInspector, is_running
from els_sim.soak.machinist import GENTLE, Machinist
from els_text.exact import fraction


class TwoAxisMachinist(Machinist):
    inspector: TwoAxisInspector

    def _new_inspector(self, lathe: Lathe) -> TwoAxisInspector:
        assert lathe.cross_slide
        self.drive = lathe.cross_slide
        return TwoAxisInspector(lathe, self.sim.console)

    def type(self, line: str) -> dict[str, str] | None:
        said, slide = super().type(line), self.inspector.slide
        if said and is_running(said):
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

    def move(self, line: str) -> None:
        self.insist(line)
        self.await_rest()

    def wind_off(self, distance_mm: float) -> None:
        """Toward the tailstock, with the half-nut open. It draws the carriage in as it closes."""
        pitch_mm = float(fraction(self._lathe.steps_per_screw_turn / self._lathe.steps_per_mm))
        self.do("@half-nut open")
        self.wind(distance_mm + pitch_mm / 2)
        self.do("@half-nut close")

    def settle_screw(self) -> None:
        super().settle_screw()
        if self.drive.backlash_steps:
            self.recover()
            self.insist("limit out clear")
            backlash_mm = self.drive.backlash_steps / fraction(self.drive.steps_per_mm)
            self.move(f"jog x {float(backlash_mm) + 0.1:.2f}mm")

    def _abuse(self, *faults: str) -> None:
        super()._abuse(*faults)
        self.inspector.slide.stepper = None
