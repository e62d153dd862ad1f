"""A thread's lead: G33 gives it along the path, and a move has it along its longer axis."""

from fractions import Fraction
from math import isqrt

from els_job.gcode.errors import BadLine
from els_job.gcode.figures import MM, Point, Unit, in_mm

_FINEST, _COARSEST = MM // 1000, 500 * MM
_ROUNDED_TO = 10**18  # parts of a millimetre, where the lead is irrational


def lead_mm(along_path: int, travel: Point, unit: Unit, letter: str = "K") -> Fraction:
    if not _FINEST <= along_path <= _COARSEST:
        raise BadLine(
            f"the thread's lead is out of range; give {letter} from {unit.typed(_FINEST)} "
            f"to {unit.typed(_COARSEST)} {unit.name}"
        )
    longer = max(abs(travel[0]), abs(travel[1]))
    if not longer:
        raise BadLine("the thread ends where it starts; give the Z or the X of its other end")
    path_squared = travel[0] ** 2 + travel[1] ** 2
    path = isqrt(path_squared)
    if path * path == path_squared:
        return in_mm(along_path) * Fraction(longer, path)
    parts_squared = (along_path * longer * _ROUNDED_TO) ** 2 // (path_squared * MM * MM)
    return Fraction(isqrt(parts_squared), _ROUNDED_TO)
