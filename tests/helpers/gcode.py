"""Programs that are written on one line, with | between their lines; and what they come to."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import shapely

from els.errors import Refusal
from els_job import planner, toolset
from els_job.gcode.reader import Options, parse
from support import lathe_with


def tools(text):
    return toolset.parse(text.replace("|", "\n"), Path("tools.toml"))


def read(lines, **options):
    return parse(lines.replace("|", "\n"), Path("a.ngc"), Options(**options))


def refused(lines, **options):
    with pytest.raises(Refusal) as caught:
        read(lines, **options)
    return caught.value.sentence


def planned(lines, stock=None, **options):
    lathe = lathe_with("two-axis")
    return planner.plan(read(lines, **options), lathe, stock=stock, tools=options.get("tools"))


def ends(moves, *kinds):
    """Z and diameter, of the moves of those kinds; with none, of all."""
    return [
        (round(float(move.z_mm), 6), round(2 * float(move.radius_mm), 6))
        for move in moves
        if None not in (move.z_mm, move.radius_mm) and move.kind in (kinds or [move.kind])
    ]


def rows_of(program):
    """As `rs274.moves_of` gives them."""
    found = []
    for move in program.moves:
        if move.kind in ("rapid", "feed", "arc", "thread") and move.z_mm is not None:
            row = {
                "kind": move.kind,
                "z_mm": float(move.z_mm),
                "radius_mm": float(move.radius_mm or 0),
            }
            if move.centre_mm:
                row["centre_z_mm"], row["centre_radius_mm"] = map(float, move.centre_mm)
                row["clockwise"] = move.clockwise
            found.append(row | ({"lead_mm": float(move.lead_mm)} if move.lead_mm else {}))
    return found


def strokes(rows, *kinds):
    """The points along each move of those kinds, in Z and radius."""
    found = []
    for before, move in pairwise(row for row in rows if "radius_mm" in row):
        start, end = (complex(each["z_mm"], each["radius_mm"]) for each in (before, move))
        points = np.array([start, end])
        if move["kind"] == "arc":
            centre, way = (
                complex(move["centre_z_mm"], move["centre_radius_mm"]),
                1 - 2 * move["clockwise"],
            )
            sweep = np.angle((end - centre) / (start - centre)) * way % math.tau
            points = centre + (start - centre) * np.exp(1j * way * np.linspace(0, sweep, 200))
        if move["kind"] in kinds:
            found.append(np.column_stack((points.real, points.imag)))
    return found


def left_by(cuts, stock, toward):
    """Of the stock, once all that lies that way from each cut has gone."""
    far = 1000 * np.array(toward)
    swaths = [
        shapely.MultiPoint([a, b, a + far, b + far]).convex_hull
        for points in cuts
        for a, b in pairwise(points)
    ]
    return stock.difference(shapely.union_all(swaths).buffer(1e-6))
