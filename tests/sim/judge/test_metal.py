"""The simulator judges the true carriage against the true spindle, whatever the board claims."""

import math

import numpy as np
import pytest

from els.core1 import layout as f
from els.errors import Refusal
from els.mailbox.gear import Gear
from els.motion.cut_events import CutEvents
from els.motion.engagement import Engagement
from els.motion.helix import Helix
from els_host.lathes import lathefile
from els_sim import script
from els_sim.lathe.cable import Cable
from els_sim.lathe.encoder import Flaws
from els_sim.lathe.spindle import SimSpindle
from els_sim.signals.trace import ENC_A, ENC_B, NO_CHANGES
from support import els, lathe_with
from workshop import WORN, Shop

SPIN_UP = "@spindle 200 in 0.5s; @wait 1s;"
PASSES = (
    "pitch M10; limit left -6mm; @spindle 300 in 0.2s;"
    + "engage; @wait until idle; return; @wait until idle;" * 2
)


def spoiled_um(shop):
    """How far out the tool was, in a run that only the metal shows to be unsound."""
    result = shop.result
    assert (result.verdict.problems, result.faults, result.ok) == ([], [], False)
    assert "out of the groove" in result.problems[0]
    return result.metal.groove_error_um


def test_a_board_that_locks_before_it_has_loaded_the_screw_is_not_sound(monkeypatch):
    monkeypatch.setattr(Engagement, "_take_up_first", lambda self, heading: False)
    script = "pitch M10; jog -0.5mm; @wait until idle; jog 2mm; @wait until idle; engage; @wait 2s;"
    assert 100 < spoiled_um(Shop(script + SPIN_UP, **WORN)) < 650


def test_a_board_that_crosses_the_backlash_for_a_rock_is_not_sound(monkeypatch):
    monkeypatch.setattr(
        Gear, "rock_steps", property(lambda self: 0, lambda self, steps: None), False
    )
    rock = "@spindle 0 in 0.5s; @turn -0.003 in 50ms; @wait 1s;"
    assert 100 < spoiled_um(Shop("pitch M10; engage;" + SPIN_UP + rock + SPIN_UP, **WORN)) < 650


def test_a_chuck_that_goes_on_after_little_more_than_a_rock_is_given_time_to_cross_back():
    turns = "@turn 0.5 in 0.4s; @turn -0.0362 in 40ms; @wait 50ms; @turn 0.2 in 90ms; @wait 0.2s"
    lathe = WORN | {"leadscrew__backlash": "0.12mm", "motor__steps_per_rev": 1600}
    shop = Shop(f"pitch 0.5mm; engage; @wait 0.3s; {turns}", **lathe)
    shop.assert_sound()
    assert shop.result.metal.run_back_error_um > 20


def test_a_ramp_that_was_not_announced_is_not_sound(monkeypatch):
    monkeypatch.setattr(CutEvents, "announce_ramps", lambda self, steps: None)
    assert (
        spoiled_um(
            Shop("pitch M10; limit left -4mm; engage; @spindle 600 in 0.2s; @wait until idle")
        )
        > 100
    )


def test_a_wrong_start_is_not_sound(monkeypatch):
    beyond = Helix._beyond
    monkeypatch.setattr(
        Helix, "_beyond", lambda self, count, steps, start: beyond(self, count, steps, 1)
    )
    shop = Shop(PASSES.replace("M10", "0.5mm starts 3").replace("engage", "engage start 2", 1))
    assert spoiled_um(shop) == pytest.approx(500, abs=1)


def test_a_pass_that_misses_the_groove_that_was_picked_up_is_not_sound():
    shop = Shop("pitch M10; pickup")
    shop.sim.engine.controller.carriage.helix._origin += (
        100 * shop.sim.engine.controller.carriage.helix._step
    )
    shop.do("@spindle 300 in 0.2s; engage; @wait 0.6s")
    assert spoiled_um(shop) == pytest.approx(100 * 25400 / 12 / 3000, abs=1)


def test_a_locked_pin_that_never_rises_hides_nothing():
    shop = Shop("set spindle.encoder_ppr 1020; pitch M10")
    shop.sim.engine.words[f.LOCKED_PIN] = 0
    assert spoiled_um(shop.do("engage; @turn 4 in 2s")) == pytest.approx(3000 * 4 / 1020, rel=0.1)


def test_a_cut_in_reverse_that_was_engaged_at_rest_is_judged_too():
    shop = Shop("set spindle.encoder_ppr 1020; pitch M10")
    shop.sim.engine.words[f.LOCKED_PIN] = 0
    assert spoiled_um(shop.do("engage; @turn -4 in 2s")) == pytest.approx(3000 * 4 / 1020, rel=0.1)


def test_a_motor_that_stalls_takes_the_tool_out_of_the_groove():
    shop = Shop("set motor.acceleration 100m/s2; pitch M10; engage; @spindle 600; @wait 0.1s")
    assert shop.result.verdict.stalled
    assert shop.result.metal.groove_error_um > 100


def test_with_the_filter_off_noise_loses_counts_and_the_run_is_not_sound():
    shop = Shop("set spindle.filter 0us; pitch M10; engage; @spindle 300 in 0.2s")
    shop.do("@noise 1us every 1ms on a; @wait 3s; @noise off; @spindle 0 in 0.2s")
    lost = 16 * 4096 - int(shop.ask("status")["counts"])
    assert lost > 0 == lost % 4
    assert (shop.result.lost_counts, shop.result.faults, shop.result.ok) == (lost, [], False)
    assert f"lost {lost} of the encoder's counts" in shop.result.problems[0]


def test_an_eccentric_encoder_shows_in_the_metal_but_is_not_the_board_s_fault():
    shop = Shop("@encoder eccentric 2%;" + PASSES)
    drunken_um = 1500 * 0.02 / math.tau
    assert shop.result.metal.groove_error_um == pytest.approx(drunken_um, rel=0.25)
    shop.assert_sound()


def test_running_back_is_reported_apart():
    shop = Shop("pitch M10; engage;" + SPIN_UP + "@spindle -200 in 1s; @wait 1s", **WORN)
    assert shop.result.metal.groove_error_um <= 2.5 < 41.7 < shop.result.metal.run_back_error_um
    shop.assert_sound()


@pytest.mark.parametrize("rpm", [300, -300])
def test_the_json_gives_the_groove_s_error(rpm):
    found = els("sim", "M10", "--rpm", rpm, "--length", "4mm", "--json").json
    assert 0.35 <= found["groove_error_um"] <= 0.71  # half a step to a step
    assert found["lost_counts"] == 0
    assert rpm < 0 or found["run_back_error_um"] is None


@pytest.mark.parametrize("name", [*lathefile.profiles(), "worn"])
@pytest.mark.slow
def test_three_passes_are_sound_on_every_profile_and_on_a_worn_screw(name, tmp_path):
    if name == "worn":
        name = tmp_path / "worn.toml"
        name.write_text(
            "".join(f'{key.replace("__", ".")} = "{value}"\n' for key, value in WORN.items())
        )
    found = els("sim", "M10x1.5", "--passes", 3, "--lathe", name, "--json").json
    assert (found["ok"], len(found["passes"])) == (True, 3)
    assert found["groove_error_um"] < 1.5


@pytest.mark.parametrize("inverted", [False, True])
def test_the_encoder_s_edges_fall_where_its_flaws_say(inverted):
    spindle = SimSpindle(lathe_with(spindle__encoder_ppr=250, spindle__invert_encoder=inverted))
    spindle.set_flaws(Flaws(phase=0.3, duty=0.575))
    spindle.run_at(60)  # a count a millisecond
    edges = spindle.edges_until(20_000_000)
    middles_ms = []
    for line in ENC_A, ENC_B:
        high = edges.levels & line > 0
        rise, fall = np.flatnonzero(high[1:] != high[:-1])[int(high[0]) :][:2] + 1
        assert edges.time_ns[fall] - edges.time_ns[rise] == pytest.approx(0.575 * 4e6, abs=2)
        middles_ms.append(edges.time_ns[rise] / 1e6)
    assert (middles_ms[1] - middles_ms[0]) % 4 == pytest.approx(3.3 if inverted else 1.3)


def test_spikes_have_their_width_and_rate_however_time_is_cut_up_and_meet_every_phase():
    cable = Cable()
    cable.add_noise(ENC_A | ENC_B, 1000, 250_000)
    parts = [cable.carry(NO_CHANGES, until_ns) for until_ns in [*range(700, 600_000, 700), 10**9]]
    time_ns = np.concatenate([part.time_ns for part in parts])
    assert np.concatenate([part.levels for part in parts]).tolist() == [3, 0] * 4000
    assert set(time_ns[1::2] - time_ns[::2]) == {1000}
    assert len(set(time_ns[::2] % 10_000 // 100)) == 100


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("@encoder phase", "write @encoder"),
        ("@encoder wobble 3%", "write @encoder"),
        ("@encoder phase 3% phase 4%", "write @encoder"),
        ("@encoder dead z", "write @encoder"),
        ("@encoder phase 60% duty 70%", "nearer 50%"),
        ("@encoder eccentric 50%", "within 20"),
        ("@noise 1us on a", "write @noise"),
        ("@noise 1us every 1ms on c", "write @noise"),
        ("@noise 2ms every 1ms on a", "a spike cannot last"),
        ("@noise 20ns every 100ns on a", "leave 5us"),
        ("@load 100", "within 90"),
        ("@load -5", "write @load"),
        ("@usb off", "write @usb"),
    ],
)
def test_a_bad_flaw_is_refused_before_anything_runs(line, remedy):
    with pytest.raises(Refusal, match=remedy):
        script.parse(line)


def test_a_line_typed_on_a_sleeping_computer_is_a_problem_and_moves_nothing():
    shop = Shop("@usb suspend; jog 1mm; @usb resume; @wait 0.2s")
    assert (shop.steps, shop.result.ok) == (0, False)
    assert "@usb resume" in shop.result.problems[0]


def test_a_power_cut_at_speed_spoils_no_groove_before_it_comes():
    shop = Shop("pitch 2mm; @spindle 330 in 0.3s; engage; @wait 1s; @power-cut; @wait 0.2s", **WORN)
    assert shop.result.metal.problems == ()
