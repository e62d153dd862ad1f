"""Random parts to make with a cycle. Lengths are in mm, from where the tool stands at first."""

from dataclasses import dataclass
from fractions import Fraction
from random import Random

_THREADS = ("1.5mm", "0.5mm", "20tpi", "M10 lh", "0.75mm starts 2", "1/8 NPT", "Tr10x2")
_FEEDS = ("0.2mm", "0.35mm", "0.01in", "0.3mm lh", "120mm/min")
# As typed, and on the diameter.
_TAPERS = {
    "1:16": Fraction(1, 16),
    "-1:20": Fraction(-1, 20),
    "MT2": Fraction(59941, 1_200_000),
    "1:4": Fraction(1, 4),
}


@dataclass(frozen=True)
class PartSpec:
    """`out` is the cross-slide's way out of the work, and `slope` is the surface's, X over Z."""

    name: str
    cut: tuple[str, str]  # the command that sets the pitch or the feed
    line: str
    diameter_mm: float
    travel_mm: float
    out: int
    clear_mm: float
    slope: float = 0

    def depth_at(self, z_mm: float, x_mm: float) -> float:
        """How far a tool there is within the stock."""
        within = min(0, self.travel_mm) <= z_mm <= max(0, self.travel_mm)
        return (self.slope * z_mm - x_mm) * self.out if within else 0

    @property
    def spindle_way(self) -> int:
        """0 if either will do."""
        if self.name != "thread":
            return 0
        return 1 if (self.travel_mm < 0) != self.cut[1].endswith("lh") else -1


def random_part(name: str, chance: Random) -> PartSpec:
    def some(*options: str) -> str:
        return "".join(f" {option}" for option in options if chance.random() < 0.4)

    diameter_mm, clear_mm = round(chance.uniform(8, 40), 3), chance.choice((0.15, 0.3, 0.5))
    heading, out = chance.choice((-1, -1, 1)), chance.choice((1, 1, -1))
    taper = chance.choice([*_TAPERS, "", "", ""])
    cut, slope = ("feed", chance.choice(_FEEDS)), 0.0
    depth_mm = chance.uniform(0.1, 0.6 if name == "turn" else 1.5)
    travel_mm = heading * round(chance.uniform(1.5, 3), 3)
    options = f" diameter {diameter_mm - 2 * depth_mm * out:.3f}mm"
    if name == "thread":
        cut, travel_mm = ("pitch", chance.choice(_THREADS)), 3 * travel_mm + heading
        options = f" passes {chance.randint(1, 3)} spring {chance.randint(0, 1)}"
        options += some("infeed radial", "groove", "depth 0.3mm") + " inside" * (out < 0)
        slope = -out * float(_TAPERS.get(taper, Fraction("NPT" in cut[1], 16))) / 2
    elif name == "part":
        travel_mm, options = 0, options + some("peck 0.6mm")
    else:
        options += some("cut 0.3mm", chance.choice(("finish 0mm", "finish 0.05mm")))
        travel_mm = travel_mm / 5 if name == "face" else travel_mm
    if name != "part":
        options = f" to {travel_mm:.4f}mm{options}"
    if taper and name in ("thread", "turn"):
        options += f" taper {taper}"
    line = f"cycle {name}{options} clear {clear_mm}mm"
    return PartSpec(name, cut, line, diameter_mm, travel_mm, out, clear_mm, slope)
