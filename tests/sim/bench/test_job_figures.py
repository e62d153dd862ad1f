"""The bench's figures for jobs, in short."""

from pathlib import Path

import pytest

from els_job.gcode import reader
from els_sim.bench import jobs
from two_axes import two_axis_lathe

pytestmark = pytest.mark.slow


def test_both_axes_keep_their_rate_on_a_path():
    assert jobs.steps_per_s() >= 60_000


def test_a_thousand_moves_a_second_take_no_longer_than_their_feed_and_one_ramp():
    ramp_s, time_s = 2 / 40, 0.3
    assert 0 <= jobs.smooth_time_percent(two_axis_lathe(), 300) <= 100 * ramp_s / time_s


def test_the_flash_has_room_for_all_that_the_planner_allows():
    assert jobs.moves_that_fit() == jobs.stage_plan.MOST_RECORDS - 3 >= 20_000


def test_the_long_program_has_a_move_on_every_line():
    program = reader.parse(jobs.long_program(2000), Path("long"), reader.Options())
    assert len(program.moves) == 2000
