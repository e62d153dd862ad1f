"""Levels 3 and 4: a short job makes the same steps through the real PIO programs and path loop."""

import numpy as np
import pytest

from emulated import micropython
from programs import IDLE, JobShop, program

pytestmark = pytest.mark.slow

SHORT = program(
    "G1 Z0 F0.2;G3 X10.4 Z-0.2 I0 K-0.2;G1 X10.2 Z-0.4;G0 X11;G0 Z0.5;G0 X10;G33 Z-1 K1;G0 X10.6",
    "G0 X10 Z0.5",
    "M3 S200",
)


def runs(pins):
    """The motor's steps, as the length of each run in one direction."""
    ways = pins.way[pins.rise]
    return [int(run.sum()) for run in np.split(ways, np.flatnonzero(np.diff(ways)) + 1)]


@pytest.mark.parametrize(
    "engine", ["compiled", pytest.param("chip", marks=[pytest.mark.board, pytest.mark.lengthy])]
)
def test_a_short_job_gives_the_same_steps_and_then_the_follower_is_back(tmp_path, engine):
    if engine == "chip":
        micropython()
    expected, shop = (
        JobShop(tmp_path, SHORT, at=(1, 11), engine=each).run().do(f"jog 0.1mm; {IDLE}")
        for each in ("python", engine)
    )
    assert (runs(shop.pins), runs(shop.x_pins)) == (runs(expected.pins), runs(expected.x_pins))
    assert shop.events("job_pass") == expected.events("job_pass")
    assert shop.place == pytest.approx((-0.9, 5.3))
    shop.assert_sound()
