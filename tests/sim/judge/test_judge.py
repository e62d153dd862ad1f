import functools
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from els.threads.pitch import parse_feed, parse_thread
from els_sim.judge import Judge, RatioFinder
from els_sim.judge.ideal import Ideal, Samples
from els_sim.plots.plot import Plot
from els_sim.signals.trace import DIR, ENC_A, ENC_B, STEP, Changes
from pin_traces import FOUR_WIRES, RATIO, Job, drop_count, drop_steps, judged, pieces, trace
from support import lathe_with

LATHE = lathe_with()
HALF = lathe_with(leadscrew__pitch="3mm", spindle__encoder_ppr=750)  # 1/2 step a count at 1.5 mm
either_way = pytest.mark.parametrize("wires", [31, FOUR_WIRES], ids=["wire", "inferred"])


@functools.cache
def two_passes():
    return Job().thread_pass(9000).come_back().thread_pass(9000)


@either_way
def test_two_exact_passes_lie_within_half_a_step_of_one_helix(wires):
    job = two_passes()
    verdict = judged(job.trace(), LATHE, wires=wires)
    assert verdict.problems == []
    assert (verdict.counts, verdict.steps) == (job.count, job.motor)
    assert 0.49 < verdict.max_error_steps <= 0.5
    assert verdict.max_error_um == pytest.approx(verdict.max_error_steps * 25.4 / 36, abs=1e-3)
    assert verdict.measured_pitch_mm == pytest.approx(1.5, abs=1e-5)
    assert verdict.drift_steps == 0
    assert [(round(cut.rpm), round(cut.offset_steps, 1)) for cut in verdict.passes] == [
        (300, 0)
    ] * 2


@either_way
@pytest.mark.parametrize("rows", [7, 4099, 10**6])
def test_where_the_trace_is_cut_changes_nothing(wires, rows):
    changes = Job().thread_pass(4000, drop_steps(3), 4000).come_back().thread_pass(3000).trace()
    assert judged(changes, LATHE, wires=wires, rows=rows) == judged(changes, LATHE, wires=wires)


@either_way
@pytest.mark.parametrize("factor", ["1.001", "0.999"])
def test_a_pitch_a_thousandth_off_fails_and_is_measured(wires, factor):
    verdict = judged(Job(RATIO * Fraction(factor)).thread_pass(12_000).trace(), LATHE, wires=wires)
    assert "strayed" in verdict.problems[0]
    assert verdict.measured_pitch_mm == pytest.approx(1.5 * float(factor), abs=1e-5)
    assert verdict.drift_steps == pytest.approx(-6 * np.sign(float(factor) - 1), abs=0.6)


@either_way
@pytest.mark.parametrize("steps", [1, 3, 8, 40])
def test_steps_missing_in_mid_pass_fail(wires, steps):
    changes = Job().thread_pass(4000, drop_steps(steps), 4000).trace()
    verdict = judged(changes, LATHE, wires=wires)
    assert "helix" in verdict.problems[0]
    assert verdict.max_error_steps == pytest.approx((steps + 1) / 2, abs=0.01)


@pytest.mark.parametrize(
    ("lathe", "ratio", "turn"), [(LATHE, RATIO, 4096), (HALF, Fraction(-1, 2), 3000)]
)
def test_one_dropped_count_fails_though_the_error_is_under_a_step(lathe, ratio, turn):
    within = Job(ratio, turn).thread_pass(3000, drop_count, 3000)
    between = Job(ratio, turn).thread_pass(9000).come_back(wait_counts=1).thread_pass(3000)
    for job in (within, between):
        verdict = judged(job.trace(), lathe)
        assert verdict.max_error_steps < 1
        assert ["slipped 0.5" in problem for problem in verdict.problems] == [True]


@settings(max_examples=30)
@given(
    st.sampled_from([Fraction(1, 2), Fraction(1), Fraction(1, 3), Fraction(1, 50), Fraction(7)]),
    st.integers(-900, 900),
    st.integers(0, 99),
)
def test_rounding_alone_is_never_taken_for_a_slip(near, millionths, phase):
    ratio = near + Fraction(millionths, 10**6)
    count = np.arange(3000)
    position = (100 * count * ratio.numerator + phase * ratio.denominator) // (
        100 * ratio.denominator
    )
    time_ns = 10**7 * (count + 1)
    due = np.diff(position, prepend=position[0])
    step_ns = np.sort(np.repeat(time_ns, due) + 10**6 * (1 + np.arange(due.sum()) % 8))
    changes = trace((time_ns, np.ones(3000)), (step_ns, np.ones(due.sum())), [time_ns[0] + 1])
    lathe = lathe_with(leadscrew__pitch="3mm", spindle__encoder_ppr=250, motor__start_rpm=2000)
    assert judged(changes, lathe, f"{ratio}mm lh").problems == []


@either_way
def test_three_starts_lie_a_pitch_apart_and_a_fourth_groove_fails(wires):
    def passes(*waits):
        job = Job(Fraction(-3, 2), 3000, rpm=100).thread_pass(3000, ramp=400)
        for wait in waits:
            job.come_back(wait, ramp=700).thread_pass(3000, ramp=400)
        return judged(job.trace(), HALF, "1.5mm starts 3", wires=wires)

    verdict = passes(2000, 1000)  # a pass that waits a third of a turn less is a pitch further on
    assert (verdict.problems, [cut.start for cut in verdict.passes]) == ([], [1, 2, 3])
    assert not passes(1500).ok


@either_way
def test_a_rocking_spindle_is_followed_back_to_the_start(wires):
    verdict = judged(Job(rpm=12).cut(900, -700, 5, -5, 600, -800).trace(), LATHE, wires=wires)
    assert (verdict.ok, verdict.counts, verdict.steps, verdict.pass_count) == (True, 0, 0, 1)
    assert (verdict.counts_forward, verdict.counts_backward) == (1505, 1505)


def test_each_pass_of_a_feed_has_its_own_origin():
    changes = Job().thread_pass(9000).come_back(wait_counts=777).thread_pass(3000).trace()
    assert judged(changes, LATHE, parse_feed("1.5mm")).ok
    assert not judged(changes, LATHE, "1.5mm").ok


def test_a_new_pitch_begins_a_new_helix():
    job = Job().thread_pass(9000).come_back(wait_counts=777)
    change_ns, job.ratio = job.now_ns, RATIO * Fraction(2, 3)
    judge = Judge(LATHE)
    judge.expect(0, parse_thread("1.5mm"))
    judge.expect(change_ns, parse_thread("1mm"))
    judge.feed(job.thread_pass(3000).trace())
    verdict = judge.finish()
    assert (verdict.problems, verdict.pass_count) == ([], 2)


def test_the_carriage_is_judged_through_the_backlash():
    def take_up(job):
        job.locks.append(job.now_ns + 10**6)
        for _ in range(14):
            job.now_ns += 2 * 10**6
            job.steps[0].append(job.now_ns)
            job.steps[1].append(1)
        job.locks.append(job.now_ns + 1)

    slack = lathe_with(leadscrew__backlash="0.01mm")  # 14 steps
    compensated, plain = Job(rpm=12).cut(900, take_up, -900), Job(rpm=12).cut(900, -900)
    verdict = judged(compensated.trace(), slack)
    assert (verdict.ok, verdict.steps) == (True, 14)
    assert not judged(plain.trace(), slack).ok


def test_a_carriage_that_creeps_while_the_spindle_rests_fails():
    job = Job(rpm=12).cut(900)
    job.steps[0].extend(job.now_ns + 10**7 * n for n in range(1, 6))
    job.steps[1].extend([-1] * 5)
    job.locks.pop()
    assert "strayed" in judged(job.trace(), LATHE).problems[0]


def test_inverted_pins_are_undone():
    lathe = lathe_with(
        driver__invert_step="true", driver__invert_dir="true", spindle__invert_encoder="true"
    )
    plain = two_passes().trace()
    inverted = Changes(plain.time_ns, plain.levels ^ np.uint8(STEP | DIR | ENC_B))
    assert judged(inverted, lathe) == judged(plain, LATHE)


def test_a_jump_to_speed_stalls_the_motor():
    verdict = judged(Job().cut(4000).trace(), LATHE)
    assert (verdict.ok, verdict.stalled) == (False, True)


@pytest.mark.parametrize(
    ("options", "key"),
    [
        ({"pulse_ns": 2499}, "driver.pulse"),
        ({"pulse_ns": 1_998_000}, "driver.pulse"),
        ({"setup_ns": 4999}, "driver.dir_setup"),
        ({"setup_ns": 1_995_001}, "driver.dir_hold"),
    ],
)
def test_a_broken_driver_limit_fails_unless_sampling_explains_it(options, key):
    changes = trace(steps=(2_000_000 * np.arange(1, 7), [-1, -1, 1, 1, -1, -1]), **options)
    assert [key in problem for problem in judged(changes, LATHE).problems] == [True]
    assert judged(changes, LATHE, sample_ns=1000).ok


def test_both_encoder_lines_changing_at_once_is_a_glitch():
    levels = np.array([0, ENC_A, ENC_B, 0], np.uint8)
    verdict = judged(Changes(np.arange(4) * 1000, levels), LATHE)
    assert (verdict.ok, verdict.glitches, verdict.counts) == (False, 1, 2)


def test_a_run_that_never_locks_has_no_error():
    verdict = judged(Job().rest(500).trace(), LATHE)
    assert (verdict.ok, verdict.max_error_steps, verdict.passes) == (True, 0, [])


@given(st.integers(-(10**15), 10**15))
def test_the_ideal_does_not_drift_however_far_the_spindle_turns(count):
    carriage = round(count * RATIO)
    samples = Samples(*np.array([[0], [count], [carriage]]))
    residual = Ideal.of(parse_thread("1.5mm"), LATHE).residual(samples)
    assert residual[0] == pytest.approx(float(carriage - count * RATIO), abs=1e-9)


@pytest.mark.parametrize("ramp", [100, 3000, 30_000])
def test_no_ramp_is_taken_for_part_of_a_pass(ramp):
    changes = Job(rpm=60).thread_pass(12_000, ramp=ramp).trace()
    verdict = judged(changes, LATHE, wires=FOUR_WIRES)
    assert (verdict.problems, verdict.pass_count) == ([], 1)
    assert verdict.max_error_steps < 0.55


def test_the_finder_finds_the_cut_and_not_the_rapid():
    finder = RatioFinder(None)
    for piece in pieces(Job().thread_pass(9000).come_back().trace(), 999):
        finder.feed(Changes(piece.time_ns, piece.levels & FOUR_WIRES))
    assert finder.ratio() == pytest.approx(float(RATIO), rel=5e-5)


@either_way
@pytest.mark.slow
def test_memory_does_not_grow_with_the_run(wires):
    first = Job(Fraction(-1, 2), 3000).cut(12_000).trace()
    rows = (first.time_ns > 50_000_000) & (first.time_ns < first.time_ns[-1])
    time_ns, levels = first.time_ns[rows] - 50_000_000, first.levels[rows] | np.uint8(16)

    def peak_bytes(laps):
        judge = Judge(HALF, wires, plot=Plot())
        judge.expect(0, parse_thread("1.5mm"))
        tracemalloc.start()
        for lap in range(laps):
            judge.feed(Changes(time_ns + lap * 12_000 * 66_667, levels))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert judge.finish().pass_count == 1
        return peak

    assert peak_bytes(24) < 1.2 * peak_bytes(8)
