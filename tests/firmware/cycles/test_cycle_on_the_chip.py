"""Levels 3 and 4: a short cycle makes the same steps through the real PIO programs and follower."""

import pytest

from cycling import depth_mm, thread_passes
from emulated import micropython
from two_axes import TwoAxes

pytestmark = pytest.mark.slow

# Motors so quick, and counts so few, that a whole cycle takes the emulator little time.
QUICK = {
    "spindle__encoder_ppr": 100,
    "leadscrew__pitch": "2mm",
    "motor__steps_per_rev": 400,
    "motor__max_rpm": 3000,
    "motor__start_rpm": 200,
    "motor__acceleration": "2m/s2",
    "cross_slide__steps_per_rev": 800,
    "cross_slide__max_rpm": 3000,
    "cross_slide__start_rpm": 200,
    "cross_slide__acceleration": "2m/s2",
    "cross_slide__invert_step": "true",
    "cross_slide__alarm": "low",
    "panel__type": "tm1638",
}
JOB = """
    jog x -0.1mm; @wait until idle; diameter 10mm; pitch 0.5mm; @spindle 1200 in 20ms; @wait 30ms
    cycle thread to -2mm passes 2 spring 0 taper 1:8 clear 0.2mm; go; @wait until idle
"""


@pytest.mark.parametrize(
    "engine", ["compiled", pytest.param("chip", marks=[pytest.mark.board, pytest.mark.lengthy])]
)
def test_a_short_cycle_gives_the_same_steps(engine):
    if engine == "chip":
        micropython()
    expected, shop = TwoAxes(JOB, **QUICK), TwoAxes(JOB, engine=engine, **QUICK)
    assert shop.events("pass") == expected.events("pass")
    assert (shop.pins.runs(), shop.x_pins.runs()) == (expected.pins.runs(), expected.x_pins.runs())
    assert len(shop.x_pins.runs()) == 6
    for one in shop, expected:
        one.surface_mm, one.out = -0.1, 1
    ours, theirs = (thread_passes(one, 0.5, -2, 1 / 8) for one in (shop, expected))
    for mine, other in zip(ours, theirs, strict=True):
        assert set(mine.depths_mm.round(9)) == set(other.depths_mm.round(9))
        assert mine.exit_mm == pytest.approx(other.exit_mm, abs=shop.z_step_mm)
    assert depth_mm(shop, 1 / 8)[-1] < 0

    # The cross-slide's other paths: following the spindle, its alarm, and its enable pin.
    shop.do("feed 0.2mm; cycle part diameter 9mm clear 0.05mm; go; @wait until idle")
    assert len(shop.events("cycle_done")) == 2
    assert shop.x_mm.min() == pytest.approx(-0.6)
    alarm_ns = shop.do("jog x 30mm; @wait 20ms").sim.now_ns
    shop.do("@pin x_alarm on; @wait 100ms")  # its long line may wait for a collection of garbage
    assert shop.sim.faults == ["driver_alarm"]
    assert abs(shop.x_pins.step_ns[-1] - alarm_ns) < 2 * 1024e3  # two ticks
