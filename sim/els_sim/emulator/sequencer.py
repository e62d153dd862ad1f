"""One PIO state machine, with its idle loops passed over to the very cycle.

Two kinds are known: a `jmp x--` or `jmp y--` to itself, and any loop that comes back to the
state it started from with no effect on the way, as one that samples resting pins does.
"""

from typing import Any

from els_sim.emulator.chip_view import ChipView

_JMP_X_DEC, _JMP_Y_DEC = 0x40, 0x80
_WITHOUT_DELAY = 0xE0FF
_IN = 0b010
_LONGEST_LOOP = 64


class _Pin:
    def __init__(self, sequencer: "Sequencer", gpio: int) -> None:
        self._sequencer = sequencer
        self._mask = 1 << gpio

    @property
    def input_value(self) -> bool:
        self._sequencer.watched |= self._mask
        return bool(self._sequencer.chip.pads.gpio_values & self._mask)


class Sequencer:
    """It also stands in for the chip in rp2040py's state machine, to learn which pins it reads."""

    def __init__(self, chip: ChipView, block: Any, number: int) -> None:
        self.chip = chip
        self.block = block
        self.state: Any = block.machines[number]
        self.state.rp2040 = self
        self.dma = chip.mcu.dma
        self.gpio = [_Pin(self, gpio) for gpio in range(30)]
        self.forget()

    def forget(self) -> None:
        self.watched = 0  # the pins that it has read
        self.lap = 0  # ticks round the loop that it is parked in; 0 if it is not parked
        self._seen: dict[tuple[int, ...], int] = {}  # when it was in each state, since any effect

    @property
    def gpio_values(self) -> int:
        opcode = self.block.instructions[self.state.pc]
        count = opcode & 31 if opcode >> 13 == _IN else 0
        self.watched |= ((1 << count) - 1) << self.state.in_base if count else -1
        return self.chip.pads.gpio_values

    def run(self, until: int, skip_until: int | None) -> None:
        """Execute what is due before `until`; return early after any effect on the outside."""
        state, block, seen = self.state, self.block, self._seen
        instructions, step = block.instructions, state.step
        levels, directions = block.pin_values, block.pin_directions
        block.acted = False
        while (due := state.next_due_fp) < until:
            pc = state.pc
            if skip_until is not None:
                registers = (
                    *(pc, state.x, state.y),
                    *(state.input_shift_reg, state.input_shift_count),
                    *(state.output_shift_reg, state.output_shift_count),
                )
                self.lap = due - seen.setdefault(registers, due)
                if self.lap:
                    return
            block.cycle_fp = due
            step()
            if block.pin_values != levels or block.pin_directions != directions:
                self.chip.pads.update_outputs()
                break
            if block.acted or state.waiting or len(seen) > _LONGEST_LOOP:
                break
            if state.pc == pc and skip_until is not None:
                self._count_down(instructions[pc], state.next_due_fp - due, skip_until)
        else:
            return
        seen.clear()

    def _count_down(self, opcode: int, period: int, until: int) -> None:
        state = self.state
        turns = max(0, until - state.next_due_fp) // period
        if opcode & _WITHOUT_DELAY == _JMP_X_DEC | state.pc:
            turns = min(turns, state.x)
            state.x -= turns
        elif opcode & _WITHOUT_DELAY == _JMP_Y_DEC | state.pc:
            turns = min(turns, state.y)
            state.y -= turns
        else:
            return
        state.next_due_fp += turns * period

    def wake(self, tick: int) -> None:
        """Something that it may depend on changes at `tick`: put it where it would be by then."""
        state = self.state
        if self.lap and tick > state.next_due_fp:
            parked_at, lap = state.next_due_fp, self.lap
            state.next_due_fp, registers = min(
                (tick + (due - tick) % lap, registers)
                for registers, due in self._seen.items()
                if due >= parked_at - lap
            )
            state.pc, state.x, state.y = registers[:3]
            state.input_shift_reg, state.input_shift_count = registers[3:5]
            state.output_shift_reg, state.output_shift_count = registers[5:]
        elif state.waiting:
            self.block.cycle_fp = tick
            state.check_wait()
        self.lap = 0
        self._seen.clear()
