"""Level 3: the follower as compiled for the chip, with the real PIO programs, against level 1."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from els.core1 import layout as f
from els.exact.clock import since
from els.mailbox import motor, page
from els_build import boards, contents
from els_build.mpy import MpyFile
from els_sim.bench.laps import lap_cycles
from els_sim.engines.compiled import rig as rigs
from els_sim.engines.compiled.rig import Rig, RuntimeCall
from els_sim.engines.python.core1 import Core1
from els_sim.engines.python.pulses import Outputs
from els_sim.signals.trace import DIR, ENC_A, ENC_B, STEP
from els_sim.simulation import Simulation
from support import lathe_with

pytestmark = pytest.mark.slow

MS = 1_000_000
PINS = boards.load("pico").pins
FORWARD = [0, ENC_A, ENC_A | ENC_B, ENC_B]
PULSE_TIMER_FIFO = 0x5030_0010

BUDGET = {"count+step": 277, "count+step+tick": 277 + 450}  # cycles; the follower says why


class StepLog:
    """Each step's direction, and the count at which it came."""

    def __init__(self):
        self.steps, self.count, self._levels = [], 0, 0

    def feed(self, changes):
        for levels in changes.levels.tolist():
            turned = FORWARD.index(levels & 3) - FORWARD.index(self._levels & 3)
            self.count += (turned + 1) % 4 - 1
            if levels & ~self._levels & STEP:
                self.steps.append((self.count, 1 if levels & DIR else -1))
            self._levels = levels


def on_both_levels(lathe, job):
    """Gives what `job` gave at level 3, having seen that level 1 gives the same."""
    outcomes = []
    for engine in "python", "compiled":
        simulation, log = Simulation(lathe, engine), StepLog()
        simulation.watch(log)
        outcomes.append(job(simulation, log))
        assert simulation.finish().problems == []
    assert outcomes[0] == outcomes[1]
    return outcomes[1]


def small_lathe(**changes):
    figures = {"spindle__encoder_ppr": 100, "leadscrew__pitch": "2mm", "motor__gearing": "1:1"}
    return lathe_with(**figures | {"motor__acceleration": "5m/s2"} | changes)


def started_rig(first_count=0):
    rig = Rig(PINS, first_count, 0)
    rig.chip.drive(0, 1 << PINS["enc_a"] | 1 << PINS["enc_b"] | 1 << PINS["estop"], 0)
    rig.start()
    return rig


def set_lines(rig, levels, for_ns=1000):
    rig.chip.drive(rig.chip.time_ns, 3 << PINS["enc_a"], levels << PINS["enc_a"])
    rig.wait(for_ns)


@pytest.mark.parametrize("pitch", ["40tpi", "0.5mm lh"])
def test_forward_reverse_and_rocking_across_the_wrap_give_level_1s_steps(pitch):
    def job(simulation, log):
        simulation.send(f"pitch {pitch}")
        simulation.send("engage")
        counts = []
        for turns in (1.5, -2, 0.02, -0.02, 0.01, -0.01, 0.5):
            simulation.turn(turns, round(abs(turns) * 150 + 40) * MS)
            counts.append(simulation.engine.words[f.COUNT])
        if type(simulation.engine).__name__ == "CompiledEngine":
            assert counts[0] < 1000 and counts[1] > f.WRAP_MASK - 1000
        return log.steps

    steps = on_both_levels(small_lathe(), job)
    lead_mm = Fraction(254, 400) if pitch == "40tpi" else Fraction(1, 2)
    assert abs(len(steps) - 4 * lead_mm * 500) < 25
    assert sum(heading for _, heading in steps) == 0


def test_a_pass_to_a_shoulder_and_a_second_pass_give_level_1s_steps():
    def job(simulation, log):
        for line in ("pitch 0.5mm", "limit left -2mm"):
            simulation.send(line)
        simulation.set_speed(600, 50 * MS)
        passes = []
        for _ in range(2):
            simulation.wait(30 * MS)
            log.steps.clear()
            simulation.send("engage")
            simulation.wait_until_idle()
            passes.append([(count % 400, heading) for count, heading in log.steps])
            simulation.send("return")
            simulation.wait_until_idle()
        return passes

    first, second = on_both_levels(small_lathe(), job)
    assert [heading for _, heading in first] == [-1] * 1000
    assert second == first


def test_an_emergency_stop_and_a_power_cut_reach_the_compiled_follower():
    simulation = Simulation(small_lathe(), "compiled")
    simulation.send("jog -5mm")
    simulation.wait(50 * MS)
    simulation.set_input("estop", True)
    simulation.wait_until_idle()
    assert -5 < float(simulation.status()["position_mm"]) < 0
    simulation.set_input("estop", False)
    simulation.power_cut()
    assert simulation.status()["state"] == "idle"
    assert simulation.finish().faults == ["estop"]


def test_the_counter_meets_all_16_transitions():
    rig = started_rig()
    for old, new in itertools.product(FORWARD, repeat=2):
        set_lines(rig, old)
        rig.take_glitch()
        before = rig.words[f.COUNT]
        set_lines(rig, new)
        turned = (FORWARD.index(new) - FORWARD.index(old)) % 4
        counted = since(rig.words[f.COUNT], before)
        assert (counted, rig.take_glitch()) == [(0, 0), (1, 0), (0, 1), (-1, 0)][turned]


@pytest.mark.parametrize("way", [1, -1])
def test_the_counter_loses_no_edge_that_lasts_12_cycles(way):
    rig = started_rig()
    for count in range(1, 401):
        set_lines(rig, FORWARD[way * count % 4], 12 * 8)
    rig.wait(1000)
    assert (rig.words[f.COUNT], rig.take_glitch()) == (way * 400 % 2**30, False)


def test_the_index_pulse_latches_the_count():
    rig = started_rig(first_count=76)
    for level in (0, 1, 0):
        rig.chip.drive(rig.chip.time_ns, 1 << PINS["enc_z"], level << PINS["enc_z"])
        rig.wait(1000)
        set_lines(rig, FORWARD[(rig.words[f.COUNT] - 75) % 4])
    assert (rig.words[f.INDEX_COUNT], rig.words[f.COUNT]) == (77, 79)


def pulse_train(lathe, headings):
    """The gaps between changes of step and dir, for words queued at once: measured, modelled."""
    rig, outputs = started_rig(), Outputs(0)
    model = Core1(page.new_words(), outputs, 0)
    rig.configure(lathe)
    model.configure(lathe)
    rig.chip.edges()
    for heading in headings:
        rig.chip.mcu.write_uint32(PULSE_TIMER_FIFO, motor.step_word(lathe, heading))
        model.pulses[f.FIFO] = motor.step_word(lathe, heading)
    rig.wait(5 * MS)
    measured_ns = [edge.time_ns for edge in rig.chip.edges()]
    return np.diff(measured_ns).tolist(), np.diff(outputs.take(5 * MS).time_ns[1:]).tolist()


@pytest.mark.parametrize("max_rpm", [100, 100_000])
@pytest.mark.parametrize(
    ("pulse_ns", "setup_ns", "hold_ns"),
    [(100, 0, 0), (1000, 256, 257), (2501, 5000, 20_000), (60_000, 60_000, 60_000)],
)
def test_the_drivers_times_are_kept_and_are_the_models(pulse_ns, setup_ns, hold_ns, max_rpm):
    times = {"pulse": pulse_ns, "dir_setup": setup_ns, "dir_hold": hold_ns}
    changes = {f"driver__{key}": f"{time_ns / 1000}us" for key, time_ns in times.items()}
    lathe = lathe_with(motor__max_rpm=max_rpm, motor__acceleration="1000m/s2", **changes)
    measured, modelled = pulse_train(lathe, [-1, -1, 1])
    high, low, _, until_dir, setup, last_high = measured
    assert pulse_ns <= high == last_high < pulse_ns + 8
    assert low >= pulse_ns
    assert until_dir >= hold_ns  # even from the pulse's end
    assert setup >= setup_ns
    # The model may leave out the three instructions around the set-up's delay loop.
    assert 0 <= setup - modelled.pop(4) <= 3 * 8
    assert modelled == [high, low, high, until_dir, high]


def test_the_rig_refuses_a_follower_that_calls_the_runtime(monkeypatch):
    """So every other run here proves that the real one makes no such call."""
    source = contents.sources()[contents.FOLLOWER]
    dividing = source.replace("while laps:", "while laps // 3:")
    compiled = MpyFile(contents.compile_module(contents.FOLLOWER, dividing))
    monkeypatch.setattr(rigs, "_FOLLOWER", compiled)
    with pytest.raises(RuntimeCall):
        started_rig().wait(3 * MS)  # idle laps are skipped for up to a tick


def test_the_follower_keeps_to_its_cycle_budget():
    cycles = lap_cycles()
    assert {kind: cycles[kind] for kind, most in BUDGET.items() if cycles[kind] > most} == {}


@pytest.mark.parametrize(
    ("instruction", "cycles"),
    [
        pytest.param(0x2001, 1, id="movs"),
        pytest.param(0x1840, 1, id="adds"),
        pytest.param(0x4348, 1, id="muls"),
        pytest.param(0x4108, 1, id="asrs"),
        pytest.param(0x4288, 1, id="cmp"),
        pytest.param(0x6808, 2, id="ldr from RAM"),
        pytest.param(0x6008, 2, id="str to RAM"),
        pytest.param(0x9800, 2, id="ldr from the stack"),
        pytest.param(0x4800, 2, id="ldr literal"),
        pytest.param(0x6810, 1, id="ldr from the single-cycle port"),
        pytest.param(0x6A98, 4, id="ldr through the APB bridge"),
        pytest.param(0xE000, 2, id="b"),
        pytest.param(0xD100, 2, id="bne, taken"),
        pytest.param(0xD000, 1, id="beq, not taken"),
        pytest.param(0xF800_F000, 3, id="bl"),
    ],
)
def test_the_emulator_charges_the_cycles_of_the_manuals(instruction, cycles):
    """Cortex-M0+ Technical Reference Manual (DDI 0484C), table 3.1; the RP2040's own for APB."""
    mcu = Rig(PINS, 0, 0).chip.mcu
    mcu.write_uint32(0x2002_0000, instruction)
    registers = {1: 0x2002_1000, 2: 0xD000_0000, 3: 0x4005_4000, 13: 0x2002_1000, 15: 0x2002_0000}
    for number, value in registers.items():
        mcu.core.registers[number] = value
    mcu.core.z = False
    assert mcu.core.execute_instruction() == cycles
