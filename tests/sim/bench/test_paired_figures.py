"""Two axes on the emulated chip: the bench's figure, and the caps that the firmware keeps to."""

from fractions import Fraction

import numpy as np
import pytest

from els.core1.layout import GAIN
from els.lathe import drive
from els.mailbox import pair
from els_sim.bench import two_axes
from els_sim.bench.trial import TICK_NS, Inexact, Trial, ramp_and_hold
from els_sim.engines.compiled.engine import CompiledEngine
from els_sim.signals.trace import STEP, X_STEP

pytestmark = pytest.mark.slow

PHASES_NS = (0, 300_000, 600_000)  # of the edges against the tick


def test_both_axes_sustain_150000_steps_a_second():
    z_ns, x_ns = two_axes.sustain(two_axes.two_axis_lathe(), 150_000)
    assert len(z_ns) == len(x_ns) > 150_000 * 8 * TICK_NS / 1e9


def test_a_taper_that_is_out_by_a_step_in_a_thousand_is_not_exact(monkeypatch):
    def shallow(*arguments, true_words=pair.ratio_words):
        words = true_words(*arguments)
        return words | {GAIN: words[GAIN] * 999 // 1000}

    monkeypatch.setattr(pair, "ratio_words", shallow)
    with pytest.raises(Inexact, match="steps of X came"):
        two_axes.sustain(two_axes.two_axis_lathe(), 100_000)


def steps(trial, wire):
    levels = trial.trace()[1]
    return np.count_nonzero(levels[1:] & ~levels[:-1] & wire)


def beside_a_rapid(feed_mm, steps_per_s, phase_ns):
    lines = f"feed {feed_mm}mm", "engage", "jog x 100mm"
    trial = Trial(CompiledEngine, two_axes.two_axis_lathe(), True, lines, Fraction(feed_mm))
    trial.turn(phase_ns + ramp_and_hold(0.995 * steps_per_s / float(feed_mm), 3, 12))
    assert steps(trial, X_STEP) > 0.9 * steps(trial, STEP)
    return trial


@pytest.mark.parametrize("phase_ns", PHASES_NS)
@pytest.mark.parametrize(
    ("feed_mm", "steps_per_s"),
    [("0.96", drive.PAIRED_STEPS_PER_S), ("1.04", 50_000)],
    ids=["straight", "long path"],
)
def test_the_carriage_stays_locked_beside_a_rapid(feed_mm, steps_per_s, phase_ns):
    trial = beside_a_rapid(feed_mm, steps_per_s, phase_ns)
    assert abs(len(trial.step_times_ns()) - len(trial.edge_ns) * trial.ratio) <= 1


@pytest.mark.parametrize("phase_ns", PHASES_NS)
def test_at_the_long_paths_cap_the_carriage_is_never_two_counts_behind(phase_ns):
    trial = beside_a_rapid("1.04", drive.PAIRED_LONG_PATH_STEPS_PER_S, phase_ns)
    trial.require_no_fault()
    step_ns, levels = trial.step_edges()
    assert trial.goes_with_spindle(levels).all()
    assert abs(len(step_ns) - len(trial.edge_ns) * trial.ratio) <= 1
    due_at_count = (np.arange(len(step_ns)) + 0.5) / float(trial.ratio)
    assert (np.searchsorted(trial.edge_ns, step_ns) - np.ceil(due_at_count)).max() < 2
