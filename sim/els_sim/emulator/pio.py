"""The two PIO blocks. rp2040py executes each instruction; this decides when.

Each state machine keeps its own time, and is brought up to date when something depends on it.
"""

from typing import Any

from rp2040py import FIFO, RPPIO
from rp2040py.irq import IRQ

from els_sim.emulator.chip_view import ChipView
from els_sim.emulator.sequencer import Sequencer

_TICKS_PER_NS = 32  # rp2040py times a PIO in 256ths of an 8 ns cycle
_LOOK_AHEAD_NS = 512
_TXF0, _RXF0, _RXF3 = 0x10, 0x20, 0x2C
_FIFO_DEPTHS = ((4, 4), (8, 0), (0, 8), (0, 0))  # TX and RX, by SHIFTCTRL's two join bits


class Block(RPPIO):
    """A PIO block's registers."""

    owner: "Pio"
    acted = False

    def check_interrupts(self) -> None:
        self.acted = True  # rp2040py calls this on every push, pull and irq
        if self.irq0_int_enable | self.irq1_int_enable | self.irq0_int_force | self.irq1_int_force:
            super().check_interrupts()

    def read_uint32(self, offset: int) -> int:
        if not _RXF0 <= offset <= _RXF3 or self.machines[offset >> 2 & 3].rx_fifo.empty:
            self.owner.before_read()
        return super().read_uint32(offset)

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        if _TXF0 <= offset < _RXF0:
            self.owner.before_write(self, (offset >> 2 & 3,))
            self.machines[offset >> 2 & 3].write_fifo(value)
            return
        self.owner.before_write(self, (0, 1, 2, 3))
        joins = [machine.shift_ctrl >> 30 for machine in self.machines]
        super().write_uint32_atomic(offset, value, atomic_type)
        super().check_interrupts()
        for machine, join in zip(self.machines, joins, strict=True):
            if machine.shift_ctrl >> 30 != join:
                self.size_fifos(machine)
        self.owner.configure()

    def size_fifos(self, machine: Any) -> None:
        tx_depth, rx_depth = _FIFO_DEPTHS[machine.shift_ctrl >> 30]
        machine.tx_fifo, machine.rx_fifo = FIFO(tx_depth), FIFO(rx_depth)
        self.rp2040.dma.clear_dreq(machine.dreq_rx)


class Pio:
    """Runs on core 1's clock."""

    def __init__(self, chip: ChipView) -> None:
        self._chip = chip
        self._clock = chip.cores[1].clock
        self._alarm = self._clock.create_alarm(self.look_ahead)
        self.blocks = [
            Block(chip.mcu, "PIO0", IRQ.PIO0_IRQ0, 0),
            Block(chip.mcu, "PIO1", IRQ.PIO1_IRQ0, 1),
        ]
        for block in self.blocks:
            block.owner = self
        self._all = [Sequencer(chip, block, n) for block in self.blocks for n in range(4)]
        self._enabled: list[Sequencer] = []
        self._stepping: Sequencer | None = None
        self._skips = True

    def reset(self) -> None:
        for sequencer in self._all:
            sequencer.forget()
            sequencer.block.size_fifos(sequencer.state)
        self.configure()

    def configure(self) -> None:
        self._enabled = [sequencer for sequencer in self._all if sequencer.state.enabled]
        self._chip.pads.update_outputs()

    def allow_skips(self, skips: bool) -> None:
        self._skips = skips
        if not skips:
            for sequencer in self._enabled:
                sequencer.wake(self._tick())

    def stepping_ns(self) -> float | None:
        """The time of the instruction under way, if there is one."""
        return self._stepping.block.cycle_fp / _TICKS_PER_NS if self._stepping else None

    def catch_up(self) -> None:
        self._run(self._enabled, self._tick())

    def look_ahead(self) -> None:
        """Run the machines that watch pins a little ahead of the cores, until they are quiet.

        Their DMA transfers are then booked before the time at which they land.
        """
        watchers = [sequencer for sequencer in self._enabled if sequencer.watched]
        now_ns = self._clock.nanos
        limit_ns = min(now_ns + _LOOK_AHEAD_NS, self._chip.inputs_steady_until_ns())
        if self._skips and self._run(watchers, int(limit_ns * _TICKS_PER_NS)) and limit_ns > now_ns:
            self._alarm.schedule(limit_ns - now_ns)

    def pins_changed(self, changed: int) -> None:
        for sequencer in self._enabled:
            if sequencer.watched & changed:
                sequencer.wake(self._tick())
                self._alarm.schedule(0)

    def before_read(self) -> None:
        if self._run(self._enabled, self._tick()):
            self._chip.laps.disturb()  # what was read is about to change

    def before_write(self, block: Block, machines: tuple[int, ...]) -> None:
        tick = self._tick()
        self._run(self._enabled, tick)
        self._chip.laps.disturb()
        for number in machines:
            sequencer = self._all[4 * block.index + number]
            sequencer.wake(tick)
            if sequencer.watched:
                self._alarm.schedule(0)
        block.cycle_fp = tick

    def _tick(self) -> int:
        if self._stepping:
            return int(self._stepping.block.cycle_fp)
        return int(self._clock.nanos * _TICKS_PER_NS)

    def _run(self, sequencers: list[Sequencer], limit: int) -> bool:
        """Execute, in order of time, all that is due before `limit`. Is there more to come?"""
        while True:
            first, first_due, second_due, more = None, limit, limit, False
            for sequencer in sequencers:
                if not sequencer.lap and not sequencer.state.waiting:
                    more, due = True, sequencer.state.next_due_fp
                    if due < first_due:
                        first, first_due, second_due = sequencer, due, first_due
                    elif due < second_due:
                        second_due = due
            if first is None:
                return more
            self._stepping = first
            first.run(max(second_due, first_due + 1), limit if self._skips else None)
            self._stepping = None
