"""Programs for the tests, and a shop that runs one."""

import math
import textwrap

import numpy as np
import shapely

from els_job.loading import JobOptions
from els_text.exact import fraction
from two_axes import TwoAxes

IDLE = "@wait until idle"

# A 12 mm ball on a 6 mm neck, with a 2 mm fillet between them. Its circles meet at 3-4-5.
BALL = """
    G18 G21 G7 G95
    M3 S900
    G0 X14 Z1
    G0 X0
    G1 Z0 F0.15
    G3 X7.2 Z-10.8 I0 K-6
    G2 X5.6 Z-12.4 I1.2 K-1.6
    G1 Z-14
    G1 X13
    G0 X14 Z-13
    G0 Z1
    M2
"""
SCROLL = """
    G18 G21 G7
    M3 S60
    G0 X30 Z1
    G0 Z-0.1
    G33 X22 K2
    G0 Z1
    G0 X30
    S75
    G0 Z-0.2
    G33 X22 K2
    G0 Z1
    M2
"""
# 1:16 on the diameter, fed down a flank, with a pull-out at 45 degrees that keeps its Z lead.
TAPERED_THREAD = """
    G18 G21 G7
    M3 S110
    G0 X14 Z2
    G0 X9.6
    G33 X10.1 Z-6 K1.00049
    G33 X12.1 Z-7 K1.41421
    G0 X14
    G0 Z1.9
    S140
    G0 X9.3
    G33 X9.8 Z-6.1 K1.00049
    G33 X11.8 Z-7.1 K1.41421
    G0 X14
    G0 Z2
    M2
"""


def arc(z_mm, radius_mm, size_mm, from_deg, to_deg):
    angles = np.radians(np.linspace(from_deg, to_deg, 400))
    return [(z_mm + size_mm * math.cos(at), radius_mm + size_mm * math.sin(at)) for at in angles]


_MEETING_DEG = math.degrees(math.atan2(3, -4))
BALL_PATH = [
    *[(1, 7), (1, 0)],
    *arc(-6, 0, 6, 0, _MEETING_DEG),
    *arc(-12.4, 4.8, 2, _MEETING_DEG - 180, -90),
    *[(-14, 2.8), (-14, 6.5), (-13, 7), (1, 7)],
]


def written(folder, text, name="part"):
    path = folder / f"{name}.ngc"
    path.write_text(textwrap.dedent(text).lstrip("\n"))
    return path


class JobShop(TwoAxes):
    """It is touched off, at `at` (Z and diameter), and the job is the plan."""

    def __init__(self, folder, text, name="wm180", at=(3, 32), first="", engine="python", **more):
        options = JobOptions(keyway=more.pop("keyway", False))
        super().__init__(first, name, engine, **more)
        self.at, self.path = at, written(folder, text)
        self.do(f"zero {at[0]}mm; diameter {at[1]}mm")
        self.sim.load_job(options.read(self.path), options)
        self.do("job part")
        self.within_mm = math.hypot(self.z_step_mm, self.x_step_mm) + 0.001

    def run(self):
        return self.do("@attend; go; @wait until idle")

    def start(self, z_mm):
        """Until the tool is left of there."""
        return self.do("@attend; go").run_until(
            lambda status: float(status["position_mm"]) <= z_mm, "20ms"
        )

    @property
    def tool_z_mm(self):
        """From the pins, as is `radius_mm`."""
        return self.z_mm + self.at[0]

    @property
    def radius_mm(self):
        return self.x_mm + self.at[1] / 2

    @property
    def place(self):
        return self.tool_z_mm[-1], self.radius_mm[-1]

    @property
    def stepped(self):
        return self.pins.rise | self.x_pins.rise

    def since(self, time_s):
        return self.pins.time_ns > time_s * 1e9

    def off_mm(self, corners):
        """For each row with a step, since the tool first came to the first corner."""
        points = np.column_stack((self.tool_z_mm, self.radius_mm))
        has_come = np.cumsum(np.hypot(*(points - corners[0]).T) <= self.within_mm) > 0
        assert has_come.any()
        legs = shapely.linestrings(np.stack((corners[:-1], corners[1:]), 1))
        rows, off_mm = self.stepped & has_come, np.zeros(len(points))
        off_mm[rows] = shapely.STRtree(legs).query_nearest(
            shapely.points(points[rows]), return_distance=True, all_matches=False
        )[1]
        return off_mm

    @property
    def turns(self):
        return self.pins.count / float(fraction(self.lathe.counts_per_spindle_turn))

    def phases_mm(self, rows, lead_mm, across=False):
        """Of a thread that is cut toward the chuck or the centre: from the first row's helix."""
        places_mm = self.radius_mm if across else self.tool_z_mm
        rows = rows & (self.x_pins if across else self.pins).rise
        phases_mm = places_mm[rows] + self.turns[rows] * lead_mm
        return (phases_mm - phases_mm[0] + lead_mm / 2) % lead_mm - lead_mm / 2


def program(moves, first="G0 X20 Z1", spindle="M3 S600"):
    """Its line 3 is the first of the `moves`, which semicolons part."""
    return "\n".join([f"G18 G21 G7 G95 {spindle}", first, *moves.split(";"), "M2\n"])
