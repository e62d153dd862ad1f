"""Stored jobs from the keys, with no computer: choosing, running and holding one."""

import pytest

from front_panel import Turner
from programs import program, written

pytestmark = pytest.mark.slow

TURN = program("G1 Z-3 F0.2;G1 X21;M0;G0 Z1")
THREAD = program("G33 Z-8 K1;G0 X22;G0 Z1", spindle="M3 S200")
TO_JOBS = "mode mode mode"


@pytest.fixture
def turner(tmp_path):
    stores = f"@store {written(tmp_path, TURN, 'bush')}; @store {written(tmp_path, THREAD, 'stud')}"
    return Turner(f"{stores}; zero 1mm; diameter 20mm")


def under_way(turner, name, rpm):
    turner.do(f"job {name}; @spindle {rpm} in 0.1s; go; @usb suspend")
    while turner.sim.carriage_mm > -1:
        turner.do("@wait 50ms")
    return turner


def test_a_job_is_chosen_and_cut_with_the_computer_asleep(turner):
    turner.do("@usb suspend")
    turner.press(TO_JOBS)
    assert set(turner.watch(2.5)) == {"Job", "bUSH", "Job 1"}
    turner.tap("up")
    assert turner.watch(2) == ["StUd", "Job 2"]
    turner.tap("down engage")
    assert set(turner.watch(2.5)) == {"rEAdy", "bUSH"}
    turner.tap("engage")
    assert (turner.reads(), turner.sim.carriage_mm) == (["SUrE"], 0)
    turner.press("engage")
    assert {"SPIndLE", "At 600"} <= set(turner.watch(3))
    turner.do("@spindle 600 in 0.1s; @wait 3s")
    assert set(turner.watch(2.5)) == {"PAUSE", "L 5"}
    assert (turner.sim.carriage_mm, turner.x_mm) == pytest.approx((-4, 0.5), abs=0.011)
    turner.tap("engage")
    turner.press("engage")
    assert {"donE", "PArtS 1"} <= set(turner.watch(3))
    assert turner.sim.carriage_mm == pytest.approx(0)


def test_return_holds_and_engage_asks_before_it_goes_on(turner):
    under_way(turner, "bush", 600).tap("return")
    place_mm = turner.sim.carriage_mm
    assert (set(turner.watch(2.5)), turner.sim.carriage_mm) == ({"HELd", "L 3"}, place_mm)
    turner.tap("engage")
    assert (turner.reads(), turner.sim.carriage_mm) == (["SUrE"], place_mm)
    turner.press("engage")
    turner.do("@wait 2s")
    assert turner.sim.carriage_mm == pytest.approx(-4)


@pytest.mark.parametrize("key", ["up", "mode", "limit", "engage"])
def test_any_other_key_stops_it_and_does_no_more(turner, key):
    under_way(turner, "bush", 600).tap(key)
    turner.do("@wait 1s; @usb resume")
    assert (turner.status("job"), turner.status("job_state")) == ("bush", "held")
    assert turner.sim.carriage_mm > -1.3


def test_after_a_stop_in_a_thread_return_takes_the_tool_out(turner):
    under_way(turner, "stud", 200).tap("engage")
    assert {"In Cut", "rEturn"} <= set(turner.watch(3))
    place_mm = turner.sim.carriage_mm
    turner.tap("engage")
    turner.press("engage")
    assert (turner.sim.carriage_mm, turner.x_mm) == (place_mm, 0)
    turner.tap("return")
    turner.do("@wait 1s")
    assert (turner.sim.carriage_mm, turner.x_mm) == pytest.approx((place_mm, 1), abs=0.011)


def test_the_job_is_dropped_from_the_keys_and_cycles_are_back(turner):
    turner.do("job stud")
    turner.press("mode mode")
    turner.tap("up")
    assert "no Job" in turner.watch(1.5)
    turner.tap("engage")
    turner.press("mode mode mode")
    assert (turner.commands, turner.watch(0.5)) == (["job off"], ["CyCLE"])
