"""Tools that somebody has described: the insert that cuts, and the holder that must not.

Each part is a convex outline about the tip that is touched off. Angles are from the +Z axis.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
import shapely

from els_work import shapes
from els_work.shapes import FAR_MM, Floats

_CHORD_MM = 0.001  # of a nose's outline
_LONG_MM = 300.0  # a shank or a bar, where nothing says how long
_BLOCK_MM = 10.0  # by which what holds a blade or a bar stands proud of it
_PROUD_SHARE = 1 / 6  # of a bar's diameter, by which its tip stands out
_THREAD_LEFT_MM, _THREAD_HIGH_MM = 0.8, 4.0  # from a threading insert's point to its side; its top


@dataclass(frozen=True, eq=False)
class Cutter:
    """`out` is the way from its tip toward its holder: +1 outside the work, and -1 in a bore."""

    insert: Floats
    holder: tuple[Floats, ...]
    out: int = 1

    def mirrored(self, along: int, across: int) -> "Cutter":
        ways = np.array([along, across])
        holder = tuple(part * ways for part in self.holder)
        return Cutter(self.insert * ways, holder, self.out * across)

    def above(self, depth_mm: float) -> tuple[Floats, ...]:
        """All of it that is further from the tip than a groove so deep."""
        low_mm, high_mm = sorted((self.out * depth_mm, self.out * FAR_MM))
        band = shapely.box(-FAR_MM, low_mm, FAR_MM, high_mm)
        parts = (shapely.Polygon(part).intersection(band) for part in (self.insert, *self.holder))
        return tuple(ring[:-1] for part in parts for ring in shapes.rings(part))


@dataclass(frozen=True)
class Insert:
    """`approach_deg` is its leading edge's angle to the feed. A round one has no point or edge."""

    nose_mm: float
    point_deg: float
    approach_deg: float
    edge_mm: float

    def edge_ends(self, edge_mm: float) -> tuple[complex, complex]:
        """The leading one's, and the trailing one's."""
        leading, trailing = (self._edge(side)[1] for side in (0, 1))
        return self._edge(0)[0] + leading * edge_mm, self._edge(1)[0] + trailing * edge_mm

    def _edge(self, side: int) -> tuple[complex, complex]:
        """Where it leaves the nose, and its heading."""
        heading = cmath.exp(1j * math.radians(180 - self.approach_deg - side * self.point_deg))
        return self.nose_mm * (1 + 1j + heading * (-1j if side else 1j)), heading

    def trailing_at(self, along: complex, size_mm: float) -> complex:
        """The point of the trailing edge's line that lies so far along that axis."""
        start, heading = self._edge(1)
        return start + heading * (size_mm - (start / along).real) / (heading / along).real

    def outline(self, edge_mm: float) -> Floats:
        """A shoulder is taken to come out square, as the last of it is shaved on the way out."""
        leading, trailing = self.edge_ends(edge_mm)
        from_deg = 270 - self.approach_deg
        nose = _arc(
            self.nose_mm * (1 + 1j), self.nose_mm, from_deg, from_deg + 180 - self.point_deg
        )
        square = [1j * self.nose_mm, 1j * leading.imag] * (self.approach_deg >= 90)
        return _hull([*nose, leading, trailing, *square])


def _arc(centre: complex, radius_mm: float, from_deg: float, to_deg: float) -> list[complex]:
    """With a corner wherever it is furthest along an axis."""
    step_deg = math.degrees(math.sqrt(8 * _CHORD_MM / max(radius_mm, _CHORD_MM)))
    angles = np.linspace(from_deg, to_deg, 2 + int((to_deg - from_deg) / step_deg)).tolist()
    angles += [angle for angle in range(0, 720, 90) if from_deg < angle < to_deg]
    return [centre + cmath.rect(radius_mm, math.radians(angle)) for angle in angles]


def _hull(points: list[complex]) -> Floats:
    cloud = shapely.multipoints([(point.real, point.imag) for point in points])
    return shapes.rings(shapely.convex_hull(cloud))[0][:-1]


def _box(left_mm: float, low_mm: float, right_mm: float, high_mm: float) -> Floats:
    return np.array(
        [(left_mm, low_mm), (right_mm, low_mm), (right_mm, high_mm), (left_mm, high_mm)]
    )


def turning(insert: Insert, shank_mm: float) -> Cutter:
    """Right-handed. The holder's head keeps within the insert's two edges."""
    leading, trailing = insert.edge_ends(insert.edge_mm)
    right_mm = max(leading.real + shank_mm, trailing.real)
    heel = insert.trailing_at(1, right_mm) if right_mm > trailing.real else trailing
    heel = heel if abs(heel) < _LONG_MM else trailing
    top = [complex(z_mm, _LONG_MM) for z_mm in (leading.real, heel.real)]
    return Cutter(insert.outline(insert.edge_mm), (_hull([leading, trailing, heel, *top]),))


def _bar(
    front: list[complex], proud_mm: float, bar_mm: float, reach_mm: float | None
) -> tuple[Floats, ...]:
    """As if for an outside, from its `front` on. Beyond its reach is the tool post."""
    far_mm, left_mm = proud_mm + bar_mm, min(point.real for point in front)
    end_mm = max(reach_mm or _LONG_MM, *(point.real for point in front))
    bar = _hull(
        [*front, complex(left_mm, far_mm), complex(end_mm, proud_mm), complex(end_mm, far_mm)]
    )
    post = _box(end_mm, -_BLOCK_MM, end_mm + _LONG_MM, far_mm + _BLOCK_MM)
    return (bar, post) if reach_mm else (bar,)


def boring(insert: Insert, bar_mm: float, reach_mm: float | None) -> Cutter:
    proud_mm, edge_mm = bar_mm * _PROUD_SHARE, min(insert.edge_mm, bar_mm * 2 / 3)
    front = [insert.edge_ends(edge_mm)[0], insert.trailing_at(1j, proud_mm)]
    return Cutter(insert.outline(edge_mm), _bar(front, proud_mm, bar_mm, reach_mm)).mirrored(1, -1)


def _vee(point_deg: float, high_mm: float) -> Floats:
    flare = math.tan(math.radians(point_deg / 2))
    left_mm = min(_THREAD_LEFT_MM, flare * high_mm)
    left = [complex(-left_mm, left_mm / flare), complex(-left_mm, high_mm)]
    return _hull([0j, *left, complex(flare * high_mm, high_mm)])


def threading(point_deg: float, shank_mm: float) -> Cutter:
    holder = _box(-_THREAD_LEFT_MM, _THREAD_HIGH_MM, shank_mm - _THREAD_LEFT_MM, _LONG_MM)
    return Cutter(_vee(point_deg, _THREAD_HIGH_MM), (holder,))


def inside_threading(point_deg: float, bar_mm: float, reach_mm: float | None) -> Cutter:
    proud_mm = bar_mm * _PROUD_SHARE * 1.5
    bar = _bar([complex(-_THREAD_LEFT_MM, proud_mm)], proud_mm, bar_mm, reach_mm)
    return Cutter(_vee(point_deg, proud_mm), bar).mirrored(1, -1)


def _slab(width_mm: float, corner_mm: float, high_mm: float) -> Floats:
    """Its tip is its corner nearer the tailstock."""
    left = _arc(complex(corner_mm - width_mm, corner_mm), corner_mm, 180, 270)
    right = _arc(complex(-corner_mm, corner_mm), corner_mm, 270, 360)
    high_mm = max(high_mm, corner_mm)
    return _hull([*left, *right, complex(-width_mm, high_mm), complex(0, high_mm)])


def blade(width_mm: float, corner_mm: float, reach_mm: float | None, shank_mm: float) -> Cutter:
    """Its holder is flush with it on the chuck's side."""
    if reach_mm is None:
        return Cutter(_slab(width_mm, corner_mm, _LONG_MM), ())
    holder = _box(-width_mm, reach_mm, max(0, shank_mm - width_mm), reach_mm + _LONG_MM)
    return Cutter(_slab(width_mm, corner_mm, reach_mm), (holder,))


def inside_blade(
    width_mm: float, corner_mm: float, bar_mm: float, reach_mm: float | None
) -> Cutter:
    proud_mm = bar_mm * _PROUD_SHARE * 2
    bar = _bar([complex(-width_mm, proud_mm)], proud_mm, bar_mm, reach_mm)
    return Cutter(_slab(width_mm, corner_mm, proud_mm), bar).mirrored(1, -1)


def bare_blade(width_mm: float, corner_mm: float, out: int) -> Cutter:
    """With no holder, and touched off by its corner nearer the chuck."""
    high_mm = _LONG_MM if out > 0 else width_mm
    return Cutter(_slab(width_mm, corner_mm, high_mm), ()).mirrored(-1, out)
