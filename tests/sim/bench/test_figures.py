"""`els bench`: that its measurements can tell a good follower from a bad one."""

import pytest

from els.core1.layout import GAIN
from els.lathe import drive
from els.mailbox.gear import Gear
from els_sim.bench import figures, jobs, pace, ramps, two_axes
from els_sim.bench.figures import Drift, Latency, Rate
from els_sim.bench.laps import lap_cycles
from els_sim.bench.trial import Inexact, bench_lathe
from support import els, refused

pytestmark = pytest.mark.slow


def exact_up_to(limit):
    def run(rate):
        if rate > limit:
            raise Inexact("it broke")

    return run


@pytest.mark.parametrize("limit", [90_000, 449_000, 450_000, 461_000])
def test_the_search_finds_a_rate_from_below_to_half_a_percent(limit):
    rate = figures.highest_rate(exact_up_to(limit), 450_000, 470_000)
    assert limit - 2350 <= rate.per_s <= limit
    assert rate.bound.endswith("it broke")


def test_the_search_says_when_the_firmwares_cap_is_the_bound():
    rate = figures.highest_rate(exact_up_to(10**9), 450_000, 470_000)
    assert rate == Rate(470_000, "the firmware allows no more than 470,000")


def test_450000_steps_a_second_are_sustained_but_not_more_than_the_pulses_allow():
    figures.sustain(bench_lathe(), 450_000 * 135 / 127)
    with pytest.raises(Inexact):
        figures.sustain(bench_lathe(driver__pulse="2.5us"), 225_000)


def test_a_step_follows_its_edge_within_2_us_with_1_us_of_jitter():
    latency = figures.latency(runs=2)
    assert latency.steps > 5000
    assert 12 * 8 < latency.least_ns < latency.worst_ns <= 2000  # the counter alone takes 12 cycles
    assert latency.worst_ns - latency.least_ns <= 1000


def test_the_filter_adds_its_length_and_a_few_of_its_cycles_to_the_latency():
    plain, filtered = figures.latency(runs=1), figures.filtered_latency(runs=1)
    assert filtered.least_ns > plain.least_ns + 1536
    assert filtered.worst_ns < plain.worst_ns + 1536 + (11 + 13) * 24  # an idle lap, and a count's


def test_a_slow_edge_that_meets_a_tick_head_on_waits_for_only_a_part_of_it():
    cycles = lap_cycles()
    tick_ns = 8 * (cycles["count+step+tick"] - cycles["count+step"])
    latency = figures.slow_latency()
    assert latency.least_ns + tick_ns // 3 < latency.worst_ns <= 3000


def test_ramps_keep_to_their_parabola_at_300000_steps_a_second():
    assert len(ramps.sustain(ramps.ramp_lathe(), 300_000)) == 2 * 4000  # 2 mm


def test_ramps_that_the_follower_cannot_keep_up_with_are_found_out(monkeypatch):
    monkeypatch.setattr(drive, "RAMP_STEPS_PER_S", 400_000)
    with pytest.raises(Inexact, match="late"):
        ramps.sustain(ramps.ramp_lathe(), 345_000)


def test_drift_is_nil_but_shows_a_gain_that_is_wrong_in_its_last_bit(monkeypatch):
    assert figures.drift(10**7).steps == 0
    true_words = Gear.words

    def wrong_words(*arguments):
        words = true_words(*arguments)
        return words | {GAIN: words[GAIN] + 1}

    monkeypatch.setattr(Gear, "words", wrong_words)
    assert abs(figures.drift(10**6).steps) == 1


@pytest.fixture
def measured(monkeypatch):
    """Figures that are just on their targets, in place of half a minute's measuring."""
    found = {
        "max_steps_per_s": Rate(450_000, "the steps' bound"),
        "max_counts_per_s": Rate(5_000_000, "the counts' bound"),
        "latency": Latency(1000, 2000, 1),
        "slow_latency": Latency(1000, 3000, 1),
        "filtered_latency": Latency(2600, 5000, 1),
        "drift": Drift(0, 10**9),
    }
    for name in found:
        monkeypatch.setattr(figures, name, lambda *_, name=name: found[name])
    paired = {
        "steps_per_s": Rate(150_000, "the pair's bound"),
        "resting_latency": Latency(1000, 9000, 1),
    }
    found |= paired
    for name in (*paired, "latency"):
        monkeypatch.setattr(two_axes, name, lambda *_, name=name: found[name])
    found["ramps"] = Rate(300_000, "the ramps' bound")
    monkeypatch.setattr(ramps, "steps_per_s", lambda _: found["ramps"])
    monkeypatch.setattr(pace, "times_real_time", lambda _: 0.5)
    on_a_path = {"path_error_um": 3.69, "smooth_time_percent": 5, "moves_that_fit": 20_000}
    found |= on_a_path | {"times_real_time": 0.4, "planning": (99, 999)}
    for name in (*on_a_path, "times_real_time", "planning"):
        monkeypatch.setattr(jobs, name, lambda *_, name=name: found[name])
    found["path"] = 60_000
    monkeypatch.setattr(jobs, "steps_per_s", lambda: found["path"])
    return found


def test_figures_on_their_targets_pass_and_stand_beside_the_peers(measured):
    table, outcome = els("bench"), els("bench", "--json")
    assert (table.status, outcome.status) == (0, 0)
    for text in ("emulated", "450,000", "Clough42", "read from their source", "the steps' bound"):
        assert text in table.out
    keys = ("max_steps_per_s", "max_counts_per_s", "worst_latency_us", "jitter_us", "drift_steps")
    assert [outcome.json[key] for key in keys] == [450_000, 5_000_000, 2, 1, 0]
    assert outcome.json["filtered_latency_us"] == 5
    assert outcome.json["ramp_steps_per_s"] == 300_000


@pytest.mark.parametrize(
    ("name", "figure", "key"),
    [
        ("max_steps_per_s", Rate(449_999, ""), "max_steps_per_s"),
        ("max_counts_per_s", Rate(4_999_999, ""), "max_counts_per_s"),
        ("latency", Latency(1500, 2008, 1), "worst_latency_us"),
        ("latency", Latency(900, 1908, 1), "jitter_us"),
        ("steps_per_s", Rate(149_999, ""), "two_axis_steps_per_s"),
        ("ramps", Rate(299_999, ""), "ramp_steps_per_s"),
        ("slow_latency", Latency(1000, 3008, 1), "worst_slow_latency_us"),
        ("filtered_latency", Latency(2600, 5008, 1), "filtered_latency_us"),
        ("drift", Drift(-1, 10**9), "drift_steps"),
        ("path", 59_900, "path_steps_per_s"),
        ("path_error_um", 3.7, "path_error_um"),
        ("smooth_time_percent", 5.1, "path_time_percent"),
        ("moves_that_fit", 19_999, "job_moves"),
    ],
)
def test_a_missed_target_is_named_and_fails(measured, name, figure, key):
    measured[name] = figure
    outcome = els("bench", "--json")
    assert (outcome.status, outcome.json["missed"], outcome.json["ok"]) == (1, [key], False)
    assert els("bench").out.count("MISSED") == 1


def test_a_slow_computer_is_told_its_pace_and_fails_nothing(measured):
    outcome = els("bench", "--json")
    assert (outcome.status, outcome.json["sim_times_real_time"]) == (0, 0.5)
    assert "at 0.5 times real time" in els("bench").out


def test_flags_that_do_not_go_together_are_refused():
    assert "--soak" in refused("bench", "--seed", 1)
    assert "not allowed" in refused("bench", "--board", "--soak")
