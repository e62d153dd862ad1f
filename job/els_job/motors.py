"""What the planner must know of a lathe's two motors."""

from dataclasses import dataclass
from fractions import Fraction

from els.lathe.drive import PATH_STEPS_PER_S, Drive
from els.lathe.figures import Lathe
from els.tables import records as r
from els_text.exact import fraction

TICK_S = (1 << r.TICK_BITS) / 1e6
_RAPID_SHARE = 0.9  # of a motor's top speed


@dataclass(frozen=True)
class SlideMotor:
    name: str
    steps_per_mm: Fraction
    full_step_mm: float
    backlash_steps: int
    top_mm_s: float
    rapid_mm_s: float
    mm_s2: float

    @property
    def step_mm(self) -> float:
        return float(1 / self.steps_per_mm)

    @staticmethod
    def of(name: str, drive: Drive) -> "SlideMotor":
        steps_per_mm, top = fraction(drive.steps_per_mm), float(fraction(drive.max_steps_per_s))
        return SlideMotor(
            name,
            steps_per_mm,
            float(fraction(drive.steps_per_full_step) / steps_per_mm),
            drive.backlash_steps,
            min(top, PATH_STEPS_PER_S) / float(steps_per_mm),
            min(_RAPID_SHARE * top, PATH_STEPS_PER_S) / float(steps_per_mm),
            float(fraction(drive.acceleration_steps_s2) / steps_per_mm),
        )


def motors_of(lathe: Lathe) -> tuple[SlideMotor, SlideMotor]:
    """Z's, and X's."""
    assert lathe.cross_slide
    return SlideMotor.of("carriage", lathe), SlideMotor.of("cross-slide", lathe.cross_slide)
