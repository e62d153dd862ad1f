"""Fanuc's simple cycles: G90 and G94, which take one cut, and G74 and G75, which peck."""

import math
from collections.abc import Iterator

from els_job.gcode.errors import BadLine
from els_job.gcode.steps import Step
from els_job.moves import FEED, RAPID

_MOST_STAGES = 10_000


def _share(point: complex, axis: complex) -> complex:
    """Of an axis, 1 for Z or 1j for X."""
    return (point / axis).real * axis


def one_cut(start: complex, end: complex, taper_mm: float, along: complex) -> Iterator[Step]:
    """It goes in across that axis, cuts along it, feeds out, and comes back."""
    across = 1j if along == 1 else 1
    yield Step(RAPID, _share(start, along) + _share(end, across) + taper_mm * across)
    yield Step(FEED, end)
    yield Step(FEED, _share(end, along) + _share(start, across))
    yield Step(RAPID, start)


def _stages(length_mm: float, each_mm: float) -> list[float]:
    """The ends of equal stages, of which the last may be shorter. With 0, there is but one."""
    count = math.ceil(abs(length_mm) / each_mm - 1e-9) if each_mm else 1
    if count > _MOST_STAGES:
        raise BadLine(
            f"the cycle would take over {_MOST_STAGES:,} pecks; check their size and units"
        )
    return [math.copysign(each_mm * at, length_mm) for at in range(1, count)] + [length_mm]


def pecks(
    start: complex,
    end: complex,
    along: complex,
    peck_mm: float,
    step_mm: float,
    retract_mm: float,
    relief_mm: float,
) -> Iterator[Step]:
    """Plunges along that axis, side by side. At each one's bottom it draws back by `relief_mm`."""
    across = 1j if along == 1 else 1
    depth_mm, width_mm = ((end - start) / along).real, ((end - start) / across).real
    if not depth_mm:
        raise BadLine("the cycle ends at the depth where it starts; give the bottom of the cut")
    if width_mm and not step_mm:
        raise BadLine("the cycle is wider than one plunge, but has no step; give P and Q")
    back = -math.copysign(1, depth_mm) * along
    depths_mm = _stages(depth_mm, peck_mm)
    for beside_mm in [0.0] + (_stages(width_mm, step_mm) if width_mm else []):
        mouth = start + beside_mm * across
        yield Step(RAPID, mouth)
        for at, mm in enumerate(depths_mm, 1):
            yield Step(FEED, mouth + mm * along)
            if at < len(depths_mm):
                yield Step(RAPID, mouth + mm * along + back * min(retract_mm, abs(mm)))
        # The first plunge has metal on both sides.
        relief = -math.copysign(relief_mm, width_mm) * across if beside_mm else 0
        yield Step(FEED, mouth + depth_mm * along + relief)
        yield Step(RAPID, mouth + relief)
    yield Step(RAPID, start)
