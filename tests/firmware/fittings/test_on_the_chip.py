"""Levels 3 and 4: the scale and the handwheel through the real PIO programs, DMA and follower."""

import pytest

from els_sim import script
from els_sim.simulation import Simulation
from emulated import micropython
from support import lathe_with

pytestmark = pytest.mark.slow

# 500 steps a mm, and a motor so quick that a whole job takes the emulator little time.
LATHE = lathe_with(
    spindle__encoder_ppr=100,
    leadscrew__pitch="2mm",
    leadscrew__backlash="0.02mm",
    motor__gearing="1:1",
    motor__start_rpm=200,
    motor__acceleration="5m/s2",
    scale__resolution="5um",
    handwheel__clicks_per_rev=100,
    stop_switch__active="low",
    panel__type="tm1638",  # so that the board's heap is as full as it can be at boot
)
PASS = "engage; @wait until idle"


@pytest.fixture(
    params=["compiled", pytest.param("chip", marks=[pytest.mark.board, pytest.mark.lengthy])]
)
def sim(request):
    if request.param == "chip":
        micropython()
    return Simulation(LATHE, request.param)


def do(sim, lines):
    for action in script.parse(lines.replace(";", "\n")):
        action(sim)
    return sim.carriage_mm


def test_a_job_with_every_input(sim):
    before_mm = do(sim, "wheel z 0.01mm; @wheel 1 in 4ms; @wait until idle")
    assert do(sim, "@wheel 30 in 30ms; @wait until idle") == pytest.approx(before_mm + 0.3)
    # Switching the filter off reloads the one program that all three counters share.
    # A change of settings seats the screw again, which is true to a count and a step.
    do(sim, "set spindle.filter 0us; @wheel -30 in 30ms; @wait until idle")
    assert sim.carriage_mm == pytest.approx(before_mm, abs=0.007)

    do(sim, "pitch 0.7mm; limit left -0.6mm; @spindle 900 in 10ms; @wait 20ms")
    assert do(sim, PASS) == pytest.approx(-0.6, abs=0.015)
    do(sim, "@half-nut open; @carriage 1.7mm in 20ms; @half-nut close")
    assert do(sim, PASS) == pytest.approx(-0.6, abs=0.015)

    do(sim, "run right 300mm/min; @wait 20ms; @pin stop_switch on; @wait 40ms")
    assert sim.console[-1].reply == "event stop_switch side=right"
    assert sim.status()["state"] == "idle"
    assert sim.problems == []

    do(sim, "@pin stop_switch off; limit clear; jog -3mm; @stall 30ms; @scale unplug; @wait 60ms")
    assert sim.status()["state"] == "fault"  # its line may wait for a collection of garbage
    assert sim.faults[0] == "following_error"
    assert "encoder_glitch" not in sim.faults
    do(sim, "release")
    assert not sim.engine.driver_is_on
    # A stop that cancels a seating closes its generators.
    do(sim, "@scale plug; @half-nut open; clear")
    sim.engine.send(b"jog 1mm\n")
    do(sim, "@wait 260ms")
    sim.engine.send(b"!")
    do(sim, "@wait 60ms")
    assert sim.console[-1].reply.startswith("error cancelled")
    assert sim.send("pitch 1/2-13").startswith("ok")  # the largest import, on the fullest heap
    metal = sim.finish().metal
    assert (metal.problems, metal.groove_error_um <= 15) == ((), True)


def test_each_counter_has_a_glitch_flag_of_its_own():
    sim = Simulation(LATHE, "compiled")
    do(sim, "@scale unplug")  # from both lines low
    assert sim.faults == ["scale_glitch"]
