"""Levels 3 and 4: a short job makes the same steps through the real PIO programs and path loop."""

import math

import pytest

from els_job.loading import JobOptions
from els_sim.simulation import Simulation
from els_text.replies import pairs
from emulated import micropython
from programs import IDLE, JobShop, program, written
from two_axes import two_axis_lathe

pytestmark = pytest.mark.slow

SHORT = program(
    "G1 Z0 F0.2;G3 X10.4 Z-0.2 I0 K-0.2;G1 X10.2 Z-0.4;G0 X11;G0 Z0.5;G0 X10;G33 Z-1 K1;G0 X10.6",
    "G0 X10 Z0.5",
    "M3 S200",
)


@pytest.mark.parametrize(
    "engine", ["compiled", pytest.param("chip", marks=[pytest.mark.board, pytest.mark.lengthy])]
)
def test_a_short_job_gives_the_same_steps_and_then_the_follower_is_back(tmp_path, engine):
    if engine == "chip":
        micropython()
    expected, shop = (
        JobShop(tmp_path, SHORT, at=(1, 11), engine=each).run().do(f"jog 0.1mm; {IDLE}")
        for each in ("python", engine)
    )
    assert (shop.pins.runs(), shop.x_pins.runs()) == (expected.pins.runs(), expected.x_pins.runs())
    assert shop.events("job_pass") == expected.events("job_pass")
    assert shop.place == pytest.approx((-0.9, 5.3))
    shop.assert_sound()


@pytest.mark.board
@pytest.mark.lengthy
def test_the_largest_job_fits_a_pico_and_is_checked_and_begun_with_no_fault(tmp_path):
    micropython()
    moves = (f"G1 X{20 + math.sin(at / 400):.4f} Z{-at * 0.06:.2f}" for at in range(20_090))
    text = program("G94 F1500;" + ";".join(moves), "G0 X20 Z0.06", "")
    options, lathe = JobOptions(keyway=True, trusts_rapids=True), two_axis_lathe()
    data = options.plan(options.read(written(tmp_path, text)), lathe).data
    assert len(data) > 20_090 * 32
    assert int(pairs(Simulation(lathe, "chip").send("jobs"))["free_bytes"]) >= len(data)

    (tmp_path / "board" / "jobs").mkdir(parents=True)
    (tmp_path / "board" / "jobs" / "big.job").write_bytes(data)
    sim = Simulation(lathe, "chip", storage=tmp_path / "board")
    for line in "zero 0.06mm", "diameter 20mm", "job big", "go":
        assert sim.send(line).startswith("ok")
    sim.wait(500_000_000)
    from_mm = sim.carriage_mm
    sim.wait(500_000_000)
    assert (from_mm - sim.carriage_mm, sim.faults) == (pytest.approx(12.5, rel=0.05), [])
