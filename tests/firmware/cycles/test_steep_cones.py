"""Cones on which one step of the carriage is a long way for the cross-slide's motor."""

import math
import re

import numpy as np
import pytest

from cycling import touched_off
from two_axes import FLAWS

pytestmark = pytest.mark.slow

IDLE = "@wait until idle"
# The same travel for a step as the H4's, but from a reduction: 4 steps are a full one, not 12.
GEARED = {
    "cross_slide__steps_per_rev": 800,
    "cross_slide__gearing": "20:60",
    "cross_slide__max_rpm": 540,
}


def cone(degrees, length_mm):
    """One pass, which ends just under the surface of a 30 mm bar."""
    diameter_mm = 29.98 - 2 * length_mm * math.tan(math.radians(degrees / 2))
    taper = f"taper {degrees}deg cut 9mm finish 0 clear 0.1mm"
    return f"cycle turn to -{length_mm}mm diameter {diameter_mm:.3f}mm {taper}"


def chamfering(length_mm=3):
    spin = "feed 0.3mm; @spindle 500 in 0.3s; @wait 0.2s"
    return touched_off("nanoels-h4", 30, before=spin, **GEARED).do(cone(90, length_mm) + "; go")


def speed_mm_s(shop):
    from_mm = shop.sim.carriage_mm
    return (from_mm - shop.do("@wait 0.2s").sim.carriage_mm) / 0.2


@pytest.mark.parametrize(
    ("degrees", "length_mm", "share", "changes"),
    [
        (90, 2, 0.75, GEARED),
        (100, 1, 0.3, GEARED),
        (120, 0.1, 0.97, GEARED),
        (120, 1, 0.35, {}),
        (145, 0.8, 0.9, {}),
    ],
)
def test_it_is_cut_at_any_speed_up_to_the_one_that_was_told(degrees, length_mm, share, changes):
    feed = "0.3mm" if length_mm > 0.1 else "0.02mm"
    shop = touched_off("nanoels-h4", 30, before=f"feed {feed}; {FLAWS}", **changes)
    rpm = int(share * int(shop.ask(cone(degrees, length_mm))["max_rpm"]))
    shop.do(f"@spindle {rpm} in 0.3s; @wait 0.3s; go; {IDLE}").assert_sound()
    assert (len(shop.events("cycle_done")), shop.z_mm.min()) == (1, pytest.approx(-length_mm))


def test_one_too_coarse_for_a_ramp_is_held_below_the_start_speed():
    shop = touched_off("nanoels-h4", 30, before="feed 0.02mm; @spindle 900 in 0.3s", **GEARED)
    rpm = int(re.search(r"above (\d+) rpm", shop.sim.send(cone(120, 1)))[1])
    motor_rpm = rpm * 0.02 * math.sin(math.radians(60)) / 1.25 * 3
    assert 0 < motor_rpm < shop.lathe.cross_slide.start_rpm


def test_its_feed_slows_and_waits_with_the_spindle_and_never_outruns_its_start():
    shop = chamfering(6).reach(-0.9)
    speeds = [speed_mm_s(shop)]
    for rpm in 250, 0, 700:
        speeds.append(speed_mm_s(shop.do(f"@spindle {rpm} in 0.2s; @wait 0.9s")))
    assert speeds == pytest.approx(np.array([500, 250, 0, 500]) * 0.3 / 60 / math.sqrt(2), rel=0.05)
    shop.do(IDLE).assert_sound()


def test_a_reversed_spindle_holds_it():
    shop = chamfering().reach(-0.5).do(f"@spindle -500 in 0.5s; {IDLE}")
    assert [event["cause"] for event in shop.events("cycle_held")] == ["wrong_way"]
    assert shop.sim.faults == []


@pytest.mark.parametrize("position_mm", [-0.02, -0.3, -1.5, -2.9])
def test_a_stop_on_it_loses_nothing(position_mm):
    shop = chamfering().reach(position_mm).do(f"stop; {IDLE}; go; {IDLE}")
    assert len(shop.events("cycle_done")) == 1
    shop.assert_sound()
