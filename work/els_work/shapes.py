"""Plane geometry that shapely lacks: sweeping a convex outline, and reading a shape."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Shape = BaseGeometry

FAR_MM = 10_000.0  # beyond any lathe
NOTHING: Shape = shapely.Polygon()
_SLIVER_MM2 = 1e-9


def pieces(shape: Shape) -> list[shapely.Polygon]:
    """Those that have an area. An overlay may also leave lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and part.area > _SLIVER_MM2]


def solid(shape: Shape) -> Shape:
    return shapely.MultiPolygon(pieces(shape))


def rings(shape: Shape) -> list[Floats]:
    """Each is closed. Outer ones run anticlockwise, and holes clockwise."""
    oriented = (shapely.geometry.polygon.orient(piece) for piece in pieces(shape))
    return [np.array(ring.coords) for each in oriented for ring in (each.exterior, *each.interiors)]


def pairs_of(points: Floats) -> Floats:
    """Each point, with the next."""
    return np.stack((points[:-1], points[1:]), 1)


def swept(corners: Floats, points: Floats) -> Shape:
    """All that a convex outline covers as its origin goes straight from point to point."""
    ends = pairs_of(points) if len(points) > 1 else points[:, None]
    return covered(corners, ends)


def covered(corners: Floats, ends: Floats) -> Shape:
    """The same for moves that need not join. Each is a row of `ends`."""
    if not len(ends):
        return NOTHING
    each = hulls(corners, ends)
    return shapely.union_all(each[shapely.area(each) > _SLIVER_MM2])


def hulls(corners: Floats, ends: Floats) -> NDArray[np.object_]:
    """What it covers in each of those moves."""
    clouds = (ends[:, :, None] + corners).reshape(len(ends), -1, 2)
    return np.asarray(shapely.convex_hull(shapely.multipoints(clouds)))


def other_half(shape: Shape) -> Shape:
    """Across the centre."""
    return shapely.transform(shape, lambda points: points * [1, -1])


def origins_in(shape: Shape, corners: Floats) -> Shape:
    """Every place of a convex outline's origin at which it overlaps the shape."""
    moved = shapely.transform(shape, lambda points: points - corners[0])
    if len(corners) == 1:
        return moved
    return shapely.union_all([moved, *(swept(-corners, ring) for ring in rings(shape))])


def corner_rows(points: Floats, within_mm: float) -> list[int]:
    """The few rows through which straight lines keep so near to all of the points."""
    if len(points) < 3:
        return list(range(len(points)))
    numbered = shapely.linestrings(np.column_stack((points, np.arange(len(points)))))
    kept = shapely.simplify(numbered, within_mm, preserve_topology=False)
    rows = shapely.get_coordinates(kept, include_z=True)[:, 2].astype(np.int64).tolist()
    return list(rows) or [0, len(points) - 1]


def beyond(line: Floats, out: int) -> Shape:
    """All that lies on the `out` side of a line of points along the bed."""
    far = [[line[-1, 0], out * FAR_MM], [line[0, 0], out * FAR_MM]]
    return solid(shapely.make_valid(shapely.Polygon(np.vstack((line, far)))))


def stretch(left_mm: float, right_mm: float) -> Shape:
    """All that lies between two places on the bed."""
    return shapely.box(left_mm, -FAR_MM, right_mm, FAR_MM)
