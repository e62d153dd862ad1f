"""The board's half of `els selftest`: spare PIO machines play the encoder and watch the steps.

It runs from the REPL, in place of the firmware, on four GPIOs that lead nowhere.
"""

# ruff: noqa: F821
# The stubs know neither PIO assembly nor the registers of a DMA channel.
# mypy: disable-error-code="name-defined, no-untyped-call, attr-defined"

import json
import time
from array import array

import machine
import rp2

from els.board import dma, pio
from els.board.hardware import Hardware
from els.exact.clock import CYCLE_NS
from els.lathe import pins
from els.lathe.figures import Lathe
from els.mailbox.counts import Counts
from els.mailbox.heartbeat import Heartbeat
from els.motion.axis import Axis, Power
from els.motion.carriage import Carriage
from els.motion.spindle import Spindle
from els.reporter import Reporter
from els.threads.pitch import parse_thread

_COUNTS_PER_WORD = 16
_FORWARD = b"\xd2" * 4  # B,A = 10, 00, 01, 11, from the low bits up
_WORDS_AHEAD = 5  # when the DMA has sent its last: four in the FIFO, and one just begun
_PLAYER, _WATCHER = 6, 7  # the counter's program fills PIO0, so both are on PIO1
_DREQ_PLAYER_TX, _DREQ_WATCHER_RX = 10, 15
_DMA_TRANS_COUNT, _DMA_CHANNEL_BYTES = 0x50000008, 0x40
_BARE = {"spindle.filter": "0us", "cross_slide.pitch": "none"}  # the follower's own figures
_NO_GPIO = 30  # a bit of the SIO that has no pad


@rp2.asm_pio(out_init=[rp2.PIO.OUT_HIGH] * 2, out_shiftdir=rp2.PIO.SHIFT_RIGHT, autopull=True)
def _player() -> None:
    """One edge for each cycle of its clock."""
    out(pins, 2)


@rp2.asm_pio(autopush=True)
def _stopwatch() -> None:
    """X falls by one for every two cycles from a rise of A to the step, and is then reported."""
    wait(0, pin, 0)
    wait(1, pin, 0)
    label("timing")
    jmp(pin, "stepped")
    jmp(x_dec, "timing")
    label("stepped")
    in_(x, 32)


class SelfTest:
    """`gpios` stand for enc_a, enc_b, step and dir. None may be one of the lathe's."""

    def __init__(self, gpios: list[int], settings: dict[str, str]) -> None:
        dma.abort_all()
        self._hardware = hardware = Hardware()
        for signal, gpio in json.loads(hardware.files.read(pins.PATH) or b"{}").items():
            if gpio in gpios and signal != "locked":
                hardware.release()
                raise ValueError(f"GPIO {gpio} is the lathe's {signal}")
        self._gpios = gpios
        enc_a, enc_b, step, direction = gpios
        # The other signals are set up on `dir`, and lose it when the pulse timer takes it over.
        wiring = dict.fromkeys(pins.REQUIRED, direction)
        wiring.update({"enc_a": enc_a, "enc_b": enc_b, "step": step})
        self._enc_a, self._step = machine.Pin(enc_a), machine.Pin(step)
        self._heartbeat, lathe = Heartbeat(hardware), Lathe(settings | _BARE)
        hardware.start(wiring)
        hardware.configure(lathe)
        spindle, no_pins = Spindle(Counts(hardware.words)), dict.fromkeys(pins.REQUIRED, _NO_GPIO)
        axis = Axis(
            hardware.words, no_pins, spindle, self._heartbeat, Power(hardware.enable_driver)
        )
        self._carriage = Carriage(axis, Reporter(lambda line: None))
        self._carriage.configure(lathe)
        self._feeder, self._reader, self._snapshot = rp2.DMA(), rp2.DMA(), rp2.DMA()

    def count_steps(self, pitch: str, counts_per_s: int, counts: int) -> tuple[int, int, int]:
        """The steps in all; and the counts and the steps at one moment near the end."""
        watcher = rp2.StateMachine(_WATCHER, pio.index_pulse, in_base=self._step)
        steps, steps_then = self._run(pitch, counts_per_s, counts, watcher, None)
        return steps, counts - _WORDS_AHEAD * _COUNTS_PER_WORD, steps_then

    def time_steps(self, pitch: str, counts_per_s: int, counts: int) -> tuple[int, int]:
        """The least and the most nanoseconds from a rise of A to its step, at a step a count."""
        watcher = rp2.StateMachine(_WATCHER, _stopwatch, in_base=self._enc_a, jmp_pin=self._step)
        watcher.exec("mov(x, invert(null))")
        readings = array("i", bytes(counts))  # a word for every fourth count
        if self._run(pitch, counts_per_s, counts, watcher, readings)[0] != len(readings):
            raise ValueError("steps are missing")
        loops = [readings[at - 1] - readings[at] for at in range(1, len(readings))]
        return (2 * min(loops) + 1) * CYCLE_NS, (2 * max(loops) + 1) * CYCLE_NS

    def close(self) -> None:
        self._hardware.release()
        for gpio in self._gpios:
            machine.Pin(gpio, machine.Pin.IN)

    def _run(
        self,
        pitch: str,
        counts_per_s: int,
        counts: int,
        watcher: rp2.StateMachine,
        readings: "array[int] | None",
    ) -> tuple[int, int]:
        """Lock, and play. Gives the watcher's reports: in all, and as the last word was sent."""
        player = rp2.StateMachine(_PLAYER, _player, freq=counts_per_s, out_base=self._enc_a)
        reader, feeder, snapshot = self._reader, self._feeder, self._snapshot
        room, room_then = len(readings) if readings else 2 * counts, array("i", [0])
        sink = readings or array("i", [0])
        control = reader.pack_ctrl(
            inc_read=False, inc_write=bool(readings), treq_sel=_DREQ_WATCHER_RX
        )
        reader.config(read=watcher, write=sink, count=room, ctrl=control, trigger=True)
        room_left = _DMA_TRANS_COUNT + _DMA_CHANNEL_BYTES * reader.channel
        snapshot.config(read=room_left, write=room_then, count=1, ctrl=snapshot.pack_ctrl())
        control = feeder.pack_ctrl(
            inc_read=False, inc_write=False, treq_sel=_DREQ_PLAYER_TX, chain_to=snapshot.channel
        )
        pattern = bytearray(_FORWARD)  # in RAM, and aligned
        feeder.config(read=pattern, write=player, count=counts // _COUNTS_PER_WORD, ctrl=control)

        self._lock(pitch)
        watcher.active(1)
        feeder.active(1)
        player.active(1)
        while feeder.active() or player.tx_fifo():
            self._heartbeat.renew_lease()
            time.sleep_ms(1)
        time.sleep_us(_COUNTS_PER_WORD * 1_000_000 // counts_per_s + 100)  # the last word's steps
        reports = room - reader.count
        watcher.active(0)
        reader.active(0)
        self._let_go()
        return reports, room - room_then[0]

    def _lock(self, pitch: str) -> None:
        self._hardware.take_glitch()
        self._carriage.select(parse_thread(pitch))
        self._carriage.engage(1)
        self._heartbeat.await_tick()

    def _let_go(self) -> None:
        page = self._carriage.axis.page
        names = page.trips()  # at once: in a few ticks the player's dead stop will trip it
        if self._hardware.take_glitch():
            names.append("encoder_glitch")
        self._carriage.stop()
        while not self._carriage.at_rest():
            self._heartbeat.await_tick()
        page.clear_trips()
        if names:
            raise ValueError("fault " + names[0])
