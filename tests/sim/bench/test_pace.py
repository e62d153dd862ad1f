"""The simulator's pace, on a clock that the test winds."""

import pytest

from els_host.lathes import lathefile
from els_sim.bench import pace
from els_sim.bench.trial import Inexact
from support import els

pytestmark = pytest.mark.slow


def test_the_pace_is_simulated_time_over_the_quickest_runs(monkeypatch):
    monkeypatch.setattr(pace, "process_time", iter([0, 2, 10, 10.5]).__next__)
    cycle = els("sim", "M10x1.5", "--cycle", "--passes", 1, "--json").json
    found = pace.times_real_time(lathefile.load("two-axis").lathe, passes=1, runs=2)
    # The run goes on for a tenth of a second at most, after the last event; 0.05 is rounding.
    assert 0 <= found * 0.5 - cycle["console"][-1]["time_s"] <= 0.15


def test_a_cycle_that_never_ran_has_no_pace():
    with pytest.raises(Inexact, match="refused"):
        pace.times_real_time(lathefile.load("example").lathe)
