"""The self-test keeps off a Pico W's radio, whatever its MicroPython calls it."""

import pytest

from els.errors import Refusal
from els_build import boards
from els_host.board import client, pico_w
from els_host.flash import repl
from els_host.reports import selftest_report
from emulated import Rig, micropython, served
from support import lathe_with, refused

RADIO = {23, 24, 25, 29}  # from the Pico SDK's pico_w.h


@pytest.mark.parametrize("key", ["xiao", "rp2040-zero"])
def test_a_board_with_other_gpios_to_spare_never_uses_the_radios(key):
    assert not RADIO.intersection(selftest_report.spare_gpios(boards.load(key)))


@pytest.mark.parametrize(
    "answers",
    [
        ["Raspberry Pi Pico W with RP2040"],
        ["Raspberry Pi Pico with RP2040", "0 22"],
        ["Raspberry Pi Pico with RP2040", "1 1600"],  # a high GPIO 25 lets the supply through
    ],
)
def test_a_pico_w_is_known_by_its_name_or_by_its_pins(answers):
    with pytest.raises(Refusal, match="Pico W"):
        pico_w.rule_out(lambda code: answers.pop(0))


@pytest.mark.board
@pytest.mark.lengthy
def test_under_the_plain_build_a_pico_w_is_refused_undriven_and_a_pico_is_not(monkeypatch):
    micropython()
    monkeypatch.setenv("ELS_TIMEOUT", "60")
    board = Rig(lathe_with(), None)
    board.expect("event ready.*\n")
    board.wait(200)
    volts, driven = board.chip.mcu.adc.channel_values, set()
    board.chip.on_edge = lambda edge: driven.add(edge.gpio) if edge.level else None
    with served(board.chip) as url:
        volts[:4] = [4095, 4095, 4095, round(0.02 / 3.3 * 4095)]
        assert "Pico W" in refused("selftest", "--port", url)
        volts[:4] = [0, 0, 0, round(1.8 / 3 / 3.3 * 4095)]  # a Pico on its lowest supply
        with client.connect(url) as booted, repl.entered(booted.port) as prompt:
            pico_w.rule_out(selftest_report.RemoteSelfTest(prompt).run)
    assert not driven & RADIO
