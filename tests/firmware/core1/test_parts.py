"""Single parts of the follower, in states that a whole job seldom reaches."""

import itertools

import pytest

from els.core1 import layout as f
from els.core1.backlash import change_flank, ramp_slack, slack_ceiling
from els.core1.braking import come_to_rest
from els.core1.counts import pace_by_line, reverse
from els.core1.guards import vote_on_pins
from els.core1.pair import finish_pull_out, is_straining
from els.core1.scale import watch_scale
from els.core1.steps import step_is_due
from els.mailbox import page

ESTOP, ALARM, SWITCH, LOCK = 1 << 3, 1 << 7, 1 << 9, 1 << 11


def words_with(**values):
    """A page whose motor needs speed² / 2 steps to brake, with speeds in the table's own rows."""
    words = page.new_words()
    for row in range(f.BRAKE_ROWS):
        words[f.BRAKE_STEPS + row] = row * row // 2
    for name, value in values.items():
        words[getattr(f, name)] = value
    return words


def test_pins_that_trip_together_each_give_their_own_fault():
    trips = {ESTOP: f.TRIP_ESTOP, ALARM: f.TRIP_ALARM, SWITCH: f.TRIP_SWITCH}
    for count in (2, 3):
        for pins in itertools.combinations(trips, count):
            words = words_with(ESTOP_PIN=ESTOP, SWITCH_PIN=SWITCH, SPEED=1)
            vote_on_pins(words, sum(pins), {f.GPIO_IN: sum(pins)})
            assert words[f.TRIPPED] == sum(trips[pin] for pin in pins)


@pytest.mark.parametrize("backlash", [0, 5])
def test_a_reversal_drops_the_lock_at_once_if_there_is_slack_to_cross(backlash):
    sio = [0] * 16
    reverse(words_with(BACKLASH=backlash, LOCKED_PIN=LOCK), sio)
    assert sio[f.GPIO_CLEAR] == (LOCK if backlash else 0)


def test_at_rest_nothing_is_left_over_that_could_move_the_motor():
    words = words_with(OWED=0, CREDIT=1, POSITION=40, FLANK=1, WANT_FLANK=-1, LOOSE=3, ROCKED=3)
    come_to_rest(words)
    assert not step_is_due(words, [0] * 16)
    assert (words[f.WANT_FLANK], words[f.ROCKED]) == (1, 0)
    assert words[f.POSITION] == words[f.TICK_POSITION] == 43  # the motor is 3 back in the slack


def test_a_rock_is_forgotten_once_it_has_become_a_reversal():
    words = words_with(BACKLASH=20, FLANK=1, WANT_FLANK=-1, LOOSE=8, ROCKED=8)
    change_flank(words)
    assert (words[f.FLANK], words[f.LOOSE], words[f.ROCKED]) == (-1, 12, 0)


@pytest.mark.parametrize("flank", [1, -1])
def test_the_take_up_has_what_the_helix_leaves_of_the_motors_speed_and_of_the_room(flank):
    words = words_with(
        MODE=f.LOCKED, FLANK=flank, POSITION=700, SLACK_TOP_SPEED=100, CREEP_SPEED=4, RUN_OUT=300
    )
    for taking, onward, room in itertools.product((10, 60), (-50, 0, 20, 50), range(0, 3000, 50)):
        words[f.LIMIT + flank] = 700 + flank * (300 + room)
        spare = 100 - max(onward, 0)
        # In the time that the take-up needs to slow down, the helix must not reach its run-out.
        is_too_late = onward > 0 and taking * onward + onward**2 // 2 >= room
        expected = 0 if taking > spare or is_too_late else spare
        assert slack_ceiling(words, taking, onward, taking**2 // 2) == expected


def test_a_take_up_gains_no_speed_beside_a_timed_move():
    words = words_with(MODE=f.TIMED, FLANK=1, SLACK_TOP_SPEED=100, CREEP_SPEED=4)
    assert [slack_ceiling(words, 10, onward, 50) for onward in (0, 2)] == [100, 0]


def taking_up(**values):
    usual = {"MODE": f.LOCKED, "FLANK": 1, "WANT_FLANK": 1, "BACKLASH": 9000, "SLACK": 9000}
    usual |= {"SLACK_TOP_SPEED": 100, "START_SPEED": 40, "CREEP_SPEED": 4, "RAMP": 5}
    words = words_with(**usual | {"BRAKE_GRACE": 20, "STIFFNESS": 256} | values)
    words[f.LIMIT + 1] = 10**6
    return words


@pytest.mark.parametrize(("taking", "then"), [(50, 55), (65, 70), (66, 66)])
def test_a_take_up_and_the_helix_together_keep_within_the_top_speed(taking, then):
    assert ramp_slack(taking_up(SPEED=30), taking) == then


@pytest.mark.parametrize("pull", [2, -2])
def test_a_take_up_and_the_helix_together_slow_by_one_ramp(pull):
    words = taking_up(SPEED=30, STOP=1, LAG=16 * pull)  # the helix gains `pull` in a tick
    assert ramp_slack(words, 50) + pull == 50 - 5


@pytest.mark.parametrize("speed", [12, -12])
def test_a_take_up_sets_off_with_what_the_helix_leaves_of_the_start_speed(speed):
    assert ramp_slack(taking_up(SPEED=speed, SLACK=8000), 0) == 40 * 3 // 4 - 12


@pytest.mark.parametrize(("speed", "trips"), [(5, 0), (15, f.TRIP_JERK)])
def test_slack_that_ends_above_the_start_speed_loses_the_position(speed, trips):
    words = taking_up(SPEED=speed, SLACK=0)
    assert (ramp_slack(words, 30), words[f.TRIPPED]) == (0, trips)


@pytest.mark.parametrize("long_count", range(4))
@pytest.mark.parametrize(("took_us", "paced_us"), [(100, 300), (60, 165)])
def test_a_long_count_is_waited_for_unless_the_spindle_is_gaining(long_count, took_us, paced_us):
    words = words_with(WAY=1)
    for count in range(4):
        words[f.TOOK + count] = 400 if count == long_count else 100
    assert pace_by_line(words, long_count + 3, took_us, {}) == paced_us


@pytest.mark.parametrize(
    ("took_us", "behind_counts", "drops"), [(100, 1.8, False), (60, 1.55, True), (60, 1.3, False)]
)
def test_a_gaining_spindle_drops_the_lock_short_of_a_count_and_a_half(
    took_us, behind_counts, drops
):
    words, sio = words_with(WAY=1, GAIN=1000, BEHIND=1900, OWED=round(1000 * behind_counts)), {}
    for count in range(4):
        words[f.TOOK + count] = 100
    pace_by_line(words, 0, took_us, sio)
    assert (f.GPIO_CLEAR in sio) == drops


@pytest.mark.parametrize(
    ("lag", "strains"), [(690, False), (710, True), (-690, False), (-710, True)]
)
def test_a_pull_out_gives_way_an_eighth_before_the_motor_would_fault(lag, strains):
    assert is_straining(words_with(LAG=lag, MOST_LAG=800)) == strains


@pytest.mark.parametrize(
    ("speed", "pull_gain", "carriage", "goes_on"),
    [(50, 1, {}, True), (50, 1, {"STOP": 1}, False), (-50, 1, {}, False), (50, -1, {}, False)],
)
def test_a_pull_out_goes_on_by_the_clock_only_outward_and_up_to_its_limit(
    speed, pull_gain, carriage, goes_on
):
    words = words_with(SPEED=speed, PULL_GAIN=pull_gain, POSITION=700)
    words[f.LIMIT + 1] = 1000
    finish_pull_out(words, words_with(**carriage), 0)
    assert (words[f.CRUISE], words[f.TO_GO]) == (speed * goes_on, 300)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("short_counts", "trips"), [(9, 0), (11, f.TRIP_SCALE)])
def test_the_scale_allows_its_tolerance_and_one_part_in_512(way, short_counts, trips):
    unit = f.MOST_ERROR // 8  # of a step and of a count, so 1024 steps may be 8 + 2 counts out
    words = words_with(MODE=f.LOCKED, STEP_ERROR=unit, COUNT_ERROR=unit, POSITION=1024 * way)
    words[f.SCALE_COUNT] = (1024 - short_counts) * way & f.WRAP_MASK
    watch_scale(words)
    assert words[f.TRIPPED] == trips


@pytest.mark.parametrize(
    ("flank", "in_backlash", "trips"), [(1, 0, f.TRIP_SCALE), (-1, 0, 0), (1, 3, 0)]
)
def test_the_scale_allows_for_play_unless_the_screw_bears_on_the_cutting_flank(
    flank, in_backlash, trips
):
    words = words_with(
        MODE=f.LOCKED, STEP_ERROR=1, FLANK=flank, CUT_FLANK=1, IN_BACKLASH=in_backlash
    )
    words[f.SCALE_ERROR], words[f.PLAY_ERROR] = f.MOST_ERROR + 50, 100
    watch_scale(words)
    assert words[f.TRIPPED] == trips


def test_a_carriage_that_was_pushed_at_rest_trips_the_scale_as_soon_as_it_moves():
    words = words_with(STEP_ERROR=1, COUNT_ERROR=f.MOST_ERROR, SCALE_COUNT=5, MODE=f.RESTING)
    watch_scale(words)
    assert not words[f.TRIPPED]
    words[f.MODE] = f.TIMED
    watch_scale(words)
    assert words[f.TRIPPED] == f.TRIP_SCALE
