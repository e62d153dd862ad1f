"""Programs for the tests, and a shop that runs one."""

import textwrap

from two_axes import TwoAxes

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


def written(folder, text, name="part"):
    path = folder / f"{name}.ngc"
    path.write_text(textwrap.dedent(text).lstrip("\n"))
    return path


class JobShop(TwoAxes):
    """It is touched off, at `at` (Z and diameter), and the job is the plan."""

    def __init__(self, folder, text, name="wm180", at=(3, 32), first="", engine="python", **more):
        super().__init__(first, name, engine, **more)
        self.at, self.path = at, written(folder, text)
        self.do(f"zero {at[0]}mm; diameter {at[1]}mm; @store {self.path}; job part")

    def run(self):
        return self.do("@attend; go; @wait until idle")

    @property
    def job_state(self):
        return self.sim.status()["job_state"]

    @property
    def tool_z_mm(self):
        """From the pins, as is `radius_mm`."""
        return self.z_mm + self.at[0]

    @property
    def radius_mm(self):
        return self.x_mm + self.at[1] / 2
