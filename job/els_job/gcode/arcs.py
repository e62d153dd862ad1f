"""An arc's centre, from I and K or from R, within LinuxCNC's tolerances.

Every point here is taken from the arc's start.
"""

from math import hypot, isqrt, sqrt

from els_job.gcode.errors import BadLine
from els_job.gcode.figures import INCH, MILLIMETRE, MM, Point, Unit

_LARGEST_RADIUS = 100_000 * MM
_LEAST_RADIUS = 0.00127 * MM
_R_SHORTFALL = 0.00127 * MM  # an R may be this much too short for a half circle
# The ends' distances from the centre may differ by this, which allows for rounded figures. On a
# large arc they may differ by a share of the radius, up to a hundred times as much.
_MISFIT = {MILLIMETRE: 0.02 * sqrt(2) * MM, INCH: 0.002 * sqrt(2) * 25.4 * MM}
_MISFIT_SHARE = 0.001


class Misfit(BadLine):
    """The ends do not fit the centre."""


def fits(end: Point, centre: Point, unit: Unit) -> bool:
    first, last = _radii(end, centre)
    share = min(_MISFIT_SHARE * max(first, last), 100 * _MISFIT[unit])
    return min(first, last) >= _LEAST_RADIUS and abs(first - last) <= max(_MISFIT[unit], share)


def check_centre(end: Point, centre: Point, unit: Unit) -> None:
    first, last = _radii(end, centre)
    _check_size(first, unit)
    if fits(end, centre, unit):
        return
    nearest = _nearest_centre(end, centre)
    if hypot(*nearest) < 2 * _LEAST_RADIUS:
        raise BadLine("the arc has no radius; give I and K from its start to its centre")
    raise Misfit(
        f"the arc starts {unit.typed(first)} {unit.name} from its centre but ends "
        f"{unit.typed(last)} {unit.name} from it; "
        f"I{unit.typed(nearest[1])} K{unit.typed(nearest[0])} would fit"
    )


def centre_by_radius(end: Point, radius: int, clockwise: bool, unit: Unit) -> Point:
    """A negative radius asks for the longer way round."""
    z, x = end
    if not (z or x):
        raise BadLine("an arc by R ends where it starts; give a whole circle with I and K")
    _check_size(abs(radius), unit)
    half_chord = hypot(z, x) / 2
    if half_chord - abs(radius) > _R_SHORTFALL or abs(radius) < _LEAST_RADIUS:
        least = max(isqrt((z * z + x * x) // 4), int(_LEAST_RADIUS) + 1)
        least += -least % unit.last_decimal
        raise BadLine(
            f"R{unit.typed(radius)} is too small to reach the arc's end; "
            f"the least that would do is R{'-' * (radius < 0)}{unit.typed(least)}"
        )
    # The centre lies square to the chord from its middle. Each axis has a root of its own, so that
    # a centre on round figures comes out exact.
    chord_squared = z * z + x * x
    rise_squared = max(0, radius * radius - chord_squared // 4)
    leftward = -1 if clockwise == (radius > 0) else 1
    rise_z = isqrt(rise_squared * x * x // chord_squared) * (-leftward if x > 0 else leftward)
    rise_x = isqrt(rise_squared * z * z // chord_squared) * (leftward if z > 0 else -leftward)
    return z // 2 + rise_z, x // 2 + rise_x


def _radii(end: Point, centre: Point) -> tuple[float, float]:
    return hypot(*centre), hypot(end[0] - centre[0], end[1] - centre[1])


def _check_size(radius: float, unit: Unit) -> None:
    if float(radius) > float(_LARGEST_RADIUS):
        raise BadLine(
            f"the arc's radius is over {unit.typed(_LARGEST_RADIUS)} {unit.name}; "
            "check its decimal point, or use G1"
        )


def _nearest_centre(end: Point, centre: Point) -> tuple[float, float]:
    """The point nearest to `centre` that is as far from the start as from the end."""
    z, x = end
    along = 0.5 - (centre[0] * z + centre[1] * x) / (z * z + x * x or 1)
    return centre[0] + along * z, centre[1] + along * x
