"""A round of tool changes, which must leave all as it was. The inspector sees to that."""

from fractions import Fraction
from random import Random

from els.tables.tools import MOST_TOOLS
from els_sim.soak.across.machinist import TwoAxisMachinist

_ROUNDING_MM = Fraction(1, 5000)  # of two figures in replies


def change_tools(user: TwoAxisMachinist, chance: Random) -> None:
    user.await_rest()
    user.recover()
    user.insist(f"diameter {chance.uniform(15, 60):.3f}mm")
    user.insist("park here")
    wanted_mm = {1: _reading_mm(user.insist("tool"))}
    for number in chance.sample(range(2, MOST_TOOLS + 1), 3):
        z_mm, diameter_mm, trim_mm = (Fraction(chance.randint(1, 9000), 1000) for _ in range(3))
        user.insist(f"tool {number} {chance.choice(('front', 'rear'))}")
        user.insist(f"touch z {float(z_mm)}mm")
        user.insist(f"touch x {float(diameter_mm)}mm")
        user.insist(f"trim x {float(-trim_mm / 2)}mm")
        wanted_mm[number] = z_mm, diameter_mm + trim_mm
    for number in [*chance.sample(list(wanted_mm), len(wanted_mm)), 1]:
        found_mm = _reading_mm(user.insist(f"tool {number}"))
        misses_mm = (abs(a - b) for a, b in zip(found_mm, wanted_mm[number], strict=True))
        user.require(max(misses_mm) <= _ROUNDING_MM, f"tool {number} does not read as it was set")
    for number in list(wanted_mm)[1:]:  # or else a restart would ask for the tool
        user.insist(f"tool {number} front")
        user.insist("touch clear")
    user.insist("tool 1")
    user.status()


def _reading_mm(said: dict[str, str]) -> tuple[Fraction, Fraction]:
    return Fraction(said["position_mm"]), Fraction(said["diameter_mm"])
