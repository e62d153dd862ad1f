"""A cycle is interrupted at random moments, and the pins show where the tool went.

ELS_MOMENTS is how many there are of each kind, on each machine.
"""

import os
import random

import numpy as np
import pytest

from cycling import apart_mm, depth_mm, touched_off
from els_text.exact import fraction
from two_axes import FLAWS, MACHINES

pytestmark = pytest.mark.slow

MOMENTS = int(os.environ.get("ELS_MOMENTS", 1))
IDLE = "@wait until idle"
PITCH_MM, END_MM, CLEAR_MM = 1, -5, 0.3
INTERRUPTIONS = {
    "stop": ["stop"],
    "estop": ["@pin estop on; @wait 0.4s; @pin estop off; clear"],
    "alarm": [f"@pin {pin} on; @wait 0.4s; @pin {pin} off; clear" for pin in ("alarm", "x_alarm")],
    "hold": ["hold"],
}


def off_the_groove_mm(shop, rows):
    """Against where the same pass had the carriage as it came onto the helix."""
    count_mm = PITCH_MM / float(fraction(shop.lathe.counts_per_spindle_turn))
    phase_mm = shop.z_mm[rows] + shop.pins.count[rows] * count_mm
    return np.abs(apart_mm(phase_mm, phase_mm[:1], PITCH_MM))


def interrupt_once(name, kind, chance, in_the_stroke):
    inside, taper = chance.random() < 0.5, chance.choice([0, 1 / 16])
    alarms = {"driver__alarm": "high", "cross_slide__alarm": "high"}
    spin = f"{FLAWS}; pitch {PITCH_MM}mm; @spindle {chance.randint(200, 300)} in 0.2s; @wait 0.1s"
    shop = touched_off(name, 20, inside, spin, **alarms)
    # The limits leave the cycle its own room, to a step or so.
    bounds_mm = sorted(shop.out * mm for mm in (-0.5, CLEAR_MM - END_MM * taper / 2))
    shop.do(f"limit left {END_MM}mm; limit right here")
    shop.do(f"limit in {20 + 2 * bounds_mm[0]:g}mm; limit out {20 + 2 * bounds_mm[1]:g}mm")
    options = f"taper {'1:16' if taper else 'none'} {'inside' * inside} clear {CLEAR_MM - 0.004}mm"
    shop.do(f"cycle thread to {END_MM}mm passes 1 spring 0 depth 0.498mm {options}")
    shop.do("go")
    began_ns = shop.sim.now_ns
    if in_the_stroke:  # which is brief, so a moment that is drawn by the clock seldom meets it
        at_mm = chance.uniform(END_MM + 0.5, 0)
        shop.run_until(lambda status: float(status["position_mm"]) <= at_mm, "50ms")
    else:
        shop.do(f"@wait {chance.randint(0, 4000 if name == 'nanoels-h4' else 2300)}ms")
    struck_ns = shop.sim.now_ns
    shop.do(chance.choice(INTERRUPTIONS[kind]))
    braked_ns = struck_ns if kind == "hold" else shop.do(IDLE).sim.now_ns
    if kind != "hold":
        shop.do("@wait 0.1s")
        assert max(shop.pins.step_ns.max(initial=0), shop.x_pins.step_ns.max()) <= braked_ns
        shop.sim.send("hold")  # refused after an alarm
    shop.do(IDLE)

    time_ns, z_mm, deep_mm = shop.pins.time_ns, shop.z_mm, depth_mm(shop, taper)
    across_mm = (shop.x_mm - shop.surface_mm)[time_ns > began_ns]
    assert END_MM <= z_mm.min() <= z_mm.max() <= 0
    assert bounds_mm[0] <= across_mm.min() <= across_mm.max() <= bounds_mm[1]
    moves = np.diff(z_mm, prepend=0)
    assert (deep_mm[moves > 0] < -CLEAR_MM + 0.02).all()  # it returns only once it is clear
    run_in_mm = max((float(event["run_in_mm"]) for event in shop.events("pass")), default=0)
    cutting = (moves < 0) & (deep_mm > 0) & (z_mm < -run_in_mm - 0.01)
    braking = (struck_ns < time_ns) & (time_ns < braked_ns)
    assert (off_the_groove_mm(shop, np.flatnonzero(cutting & ~braking)) <= 2 * shop.z_step_mm).all()
    if kind != "alarm":
        assert (z_mm[-1], deep_mm[-1] < 0) == (0, True)
    if kind == "alarm":  # its own motor stops dead, and so may stall
        return [
            text
            for text in shop.result.problems
            if not text.startswith(("fault driver_alarm", "'hold'")) and "stall" not in text
        ]
    return [text for text in shop.result.problems if not text.startswith("fault estop")]


@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.parametrize("kind", INTERRUPTIONS)
@pytest.mark.parametrize("moment", range(MOMENTS))
def test_no_interruption_drags_the_tool_or_passes_a_limit(name, kind, moment):
    turn = moment + [*MACHINES].index(name) + [*INTERRUPTIONS].index(kind)
    chance = random.Random(f"{name} {kind} {moment}")
    assert interrupt_once(name, kind, chance, in_the_stroke=turn % 3 > 0) == []
