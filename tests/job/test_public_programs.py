"""Programs that others wrote. They lie beside the project, and may be absent."""

import math

import numpy as np
import pytest
import shapely

from els_job.gcode.reader import Options
from els_job.loading import JobOptions
from els_work.stock import Stock
from support import lathe_with, shared

PIXEL_MM = 0.03  # lathecode plans on a grid of 0.01 mm, and smooths its paths by two squares of it


def plan_of(name, stock=None, **reading):
    options = JobOptions(Options(**reading), stock=stock)
    return options.plan(options.read(shared("gcode/" + name)), lathe_with("two-axis"))


@pytest.mark.parametrize(
    ("name", "dialect", "mirror"),
    [
        ("lathecode-sphere.gcode", "nanoels", False),
        ("lathecode-bore.gcode", "nanoels", False),
        ("fanuc-face-groove.nc", "fanuc", False),
        ("hand-face.gcode", "fanuc", True),
    ],
)
def test_each_plans(name, dialect, mirror):
    plan = plan_of(name, mirror=mirror)
    assert (plan.program.dialect, plan.problems) == (dialect, [])


def test_lathecode_s_sphere_is_a_ball_of_10_mm_on_a_neck_of_3():
    metal = plan_of("lathecode-sphere.gcode", Stock(0, 40, 5)).work.metal
    angles = np.radians(np.arange(5, 150))
    ball = shapely.points(-6 + 5 * np.cos(angles), 5 * np.sin(angles))
    neck = shapely.points(np.linspace(-13.5, -11.5, 9), np.full(9, 1.5))
    assert shapely.distance(metal.boundary, [*ball, *neck]).max() < PIXEL_MM
    assert math.isclose(metal.bounds[2], -1, abs_tol=PIXEL_MM)


def test_lathecode_s_bore_is_3_mm_across_and_3_deep():
    stock = Stock(0, 40, 2.5)
    gone = stock.bar.difference(plan_of("lathecode-bore.gcode", stock).work.metal)
    wanted = shapely.box(-2.6, -9, 9, 1.1).buffer(0.4) & stock.bar  # its tool has such corners
    assert gone.hausdorff_distance(wanted) < PIXEL_MM
