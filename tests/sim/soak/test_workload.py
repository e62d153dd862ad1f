"""What the soak's operator does between jobs."""

from random import Random

import pytest

from els_sim.soak import shift
from els_sim.soak.lathes import LatheProfile


@pytest.mark.parametrize(("at_mm", "then_mm"), [(-4000, 0), (4000, 0), (300, 300)])
def test_a_carriage_that_is_far_from_its_zero_is_zeroed(at_mm, then_mm, tmp_path):
    user, workload = shift.set_up(LatheProfile.named("fine"), tmp_path, Random(0))
    user.insist(f"zero {at_mm}mm")
    workload.tidy()
    assert float(user.status()["position_mm"]) == then_mm
