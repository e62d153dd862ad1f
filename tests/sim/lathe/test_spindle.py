import pytest

from els_sim.lathe.spindle import SimSpindle
from support import lathe_with


def test_a_ramp_that_interrupts_another_starts_from_the_speed_reached():
    spindle, angles = SimSpindle(lathe_with()), []
    spindle.on_angles = lambda time_ns, counts: angles.extend(counts)
    spindle.run_at(600, 2)
    spindle.edges_until(10**9)
    spindle.run_at(0, 1)
    spindle.edges_until(3 * 10**9)
    # Up to 300 rpm in a second, and down in another: a mean of 150 rpm for 2 s.
    assert (angles[-1] - angles[0]) / spindle.counts_per_turn == pytest.approx(5)
