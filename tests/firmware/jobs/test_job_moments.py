"""A job is interrupted at random moments, and the pins show where the tool went.

ELS_MOMENTS is how many there are of each kind, on each machine. They take the programs in turn.
"""

import os
import random

import numpy as np
import pytest

from els_job.loading import JobOptions
from programs import BALL, BALL_PATH, IDLE, SCROLL, TAPERED_THREAD, JobShop
from two_axes import FLAWS, MACHINES

pytestmark = pytest.mark.slow

MOMENTS = int(os.environ.get("ELS_MOMENTS", 1))
KINDS = "hold", "stop", "alarm", "spindle", "sleep"
PROGRAMS = BALL, TAPERED_THREAD, BALL, SCROLL
ALARMS = {"driver__alarm": "high", "cross_slide__alarm": "high"}


def interrupt(shop, kind, chance):
    """And go on, where that can be done."""
    if kind == "spindle":
        rpm, shop.sim.attendant.is_there = shop.sim.spindle.rpm, False
        shop.do(f"@spindle 0 in 1.5s; @wait 0.5s; @spindle {rpm:.1f} in 1s; @attend")
    elif kind == "sleep":
        shop.do(f"@usb suspend; @wait {chance.randint(100, 5000)}ms; @usb resume")
    elif kind == "alarm":
        pin = chance.choice(["alarm", "x_alarm"])
        shop.do(f"@pin {pin} on; @wait 0.6s; @pin {pin} off; clear")
    else:
        steps = shop.do(f"{kind}; {IDLE}").stepped.sum()
        assert shop.do("@wait 0.3s").stepped.sum() == steps
        shop.do("go" if shop.job_state == "held" else "")
    shop.do(IDLE)


def braking_mm(name):
    """From the top speed of whichever slide needs longest, with the two ticks before it knows."""
    figures, lengths_mm = MACHINES[name], []
    for screw, motor in ("leadscrew", "motor"), ("cross_slide", "cross_slide"):
        mm_s = figures[f"{motor}__max_rpm"] * float(figures[f"{screw}__pitch"][:-2]) / 60
        lengths_mm.append(mm_s**2 / 2 / float(figures[f"{motor}__acceleration"][:-5]) + mm_s / 500)
    return max(lengths_mm)


def assert_no_deeper_than_the_threads(shop, text, allowed_mm):
    z_mm, radius_mm = shop.tool_z_mm, shop.radius_mm
    if text is SCROLL:
        assert z_mm.min() >= -0.2 - allowed_mm
        assert (z_mm[np.diff(radius_mm, prepend=99) > 0] > 0).all()
    else:
        assert (radius_mm >= 4.65 + (1.9 - z_mm).clip(0, 8) / 32 - allowed_mm).all()
        assert (radius_mm[(np.diff(z_mm, prepend=99) > 0) & (z_mm < 1)] > 6).all()


@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("moment", range(MOMENTS))
def test_no_interruption_takes_the_tool_off_its_path(tmp_path, name, kind, moment):
    text = PROGRAMS[(moment + [*MACHINES].index(name) + KINDS.index(kind)) % len(PROGRAMS)]
    chance = random.Random(f"{name} {kind} {moment}")
    at = (2, 31) if text is SCROLL else (2, 15)
    shop = JobShop(tmp_path, text, name, at, FLAWS, **ALARMS)
    time_s = JobOptions().plan(JobOptions().read(shop.path), shop.lathe).time_s
    shop.do(f"@attend; go; @wait {chance.uniform(0, time_s):.3f}s")
    is_running = shop.job_state == "running"
    struck_s = shop.now_s
    interrupt(shop, kind, chance)

    allowed_mm = shop.within_mm + (kind == "alarm") * braking_mm(name)
    if text is BALL and shop.radius_mm.min() < 7:
        off_mm = shop.off_mm(BALL_PATH)
        assert off_mm[~shop.since(struck_s)].max() <= shop.within_mm
        assert off_mm.max() <= allowed_mm
    elif text is not BALL:
        assert_no_deeper_than_the_threads(shop, text, allowed_mm)
    if kind == "alarm" and is_running:
        assert shop.refusal("go") in ("stale_job", "no_diameter", "no_zero")
    else:
        assert shop.result.jobs[0].done
    # A motor that is stopped dead may stall.
    excused = ("fault driver_alarm", "stall") if kind == "alarm" else ()
    assert [text for text in shop.result.problems if not any(map(text.count, excused))] == []
