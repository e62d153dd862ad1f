"""Orders: changes to many words of a page, which core 1 takes whole or not at all.

A method that sends one waits for the next tick, and says whether core 1 took it.
"""

from array import array
from typing import TypeAlias

from els.core1 import layout as f
from els.mailbox.gear import Gear
from els.mailbox.heartbeat import LEASE_TICKS, Heartbeat
from els.mailbox.motor import Pace

Order: TypeAlias = dict[int, int]  # new values, by word. Those that it leaves out become 0


def lock(gear: Gear, heading: int, owed: int) -> Order:
    """Follow the spindle from now on."""
    return {f.MODE: f.LOCKED, f.HEADING: heading, f.WAY: heading * gear.sense, f.OWED: owed}


def run_in(gear: Gear, heading: int, owed: int, ramp_steps: int, wait_steps: int) -> Order:
    """Stand while the helix comes on by `wait_steps`, then ramp onto it."""
    move = lock(gear, heading, owed)
    move[f.MODE] = f.CORNERING
    move[f.CORNER] = 4 * ramp_steps
    move[f.OPENING] = -2 * wait_steps
    move[f.SLOPE] = 1
    move[f.CARRY] = 2 * ramp_steps
    return move


class Orders:
    def __init__(self, words: "array[int]", heartbeat: Heartbeat) -> None:
        self._words, self._heartbeat = words, heartbeat

    def fit_gear(
        self, gear: Gear, creep_speed: int, counts_per_s: int, gain: int | None = None
    ) -> Order:
        """Make the page ready for a gear, and give the gear's part of an order."""
        order = gear.words(creep_speed, gain)
        if gear.is_coarse:  # its pacing needs a line to begin with
            period_us = min(1_000_000 // max(1, abs(counts_per_s)), order[f.SPREAD])
            for count in range(4):
                self._words[f.TOOK + count] = period_us
        self._words[f.ROCK] = gear.rock_steps
        return order

    def drift_counts(self, gear: Gear) -> int:
        """How far the spindle may turn before a `lock` is taken, with no jolt to the motor."""
        return self._words[f.BRAKE_GRACE] * gear.step_cost // (2 * gear.gain)

    def follow(
        self, order: Order, position_steps: int, count: int, counts: tuple[int, int]
    ) -> bool:
        """Start a move planned at `count`, if the spindle is still within `counts` of that."""
        words = self._words
        order[f.WANT_FLANK] = order.get(f.WANT_FLANK, words[f.WANT_FLANK])
        order[f.STEP_WORD] = words[f.WORD + order[f.HEADING]]
        order[f.SEEN] = count & f.WRAP_MASK
        words[f.MORE_STEPS] = 0
        if words[f.MODE] == f.RESTING:  # `place_at` may have crossed with a tick
            words[f.TICK_POSITION] = words[f.POSITION]
        mode = f.RESTING if words[f.MODE] == f.RESTING else f.CORNERING
        first, last = min(counts), max(counts)
        return self._submit(
            order, f.CRUISE + 1 - f.GAIN, mode, position_steps, count + first, last - first
        )

    def travel(self, heading: int, distance_steps: int, pace: Pace, flank: int = 0) -> bool:
        """Start a timed move from rest. With no distance, it only takes up the backlash.

        If the other `flank` is to stay the loaded one, the distance must include the backlash.
        """
        words = self._words
        move = {
            f.MODE: f.TIMED,
            f.HEADING: heading,
            f.WANT_FLANK: flank or heading,
            f.TO_GO: distance_steps,
            f.CRUISE: pace[0],
            f.PACE_COST: pace[1],
            f.CREDIT: -pace[1],
            f.TURN_BACK: -2,
            f.BATCH: f.IDLE_BATCH,
        }
        return self.follow(move, words[f.POSITION], words[f.COUNT], (0, f.WRAP_MASK))

    def keep_to(self, pace: Pace) -> None:
        """Each round, for a timed move whose speed may have changed. Core 1 ramps to it."""
        words = self._words
        if not words[f.STOP] | words[f.TRIPPED]:
            words[f.CRUISE] = pace[0]
            if words[f.SPEED] <= pace[0]:  # any sooner, a slow pace's trim would be a jolt
                words[f.PACE_COST] = pace[1]

    def regear(self, gear: Order) -> bool:
        """Change the ratio under a locked axis."""
        return self._submit(gear, f.SEEN - f.GAIN, f.LOCKED, 0, 0, f.WRAP_MASK)

    def change_gain(self, gain: int) -> bool:
        """As `regear`, keeping the remainder."""
        return self._submit({f.GAIN: gain}, 1, f.LOCKED, 0, 0, f.WRAP_MASK)

    def _submit(
        self, order: Order, size: int, mode: int, position: int, count: int, span: int
    ) -> bool:
        words = self._words
        for index in range(size):
            words[f.ORDER + index] = order.get(f.GAIN + index, 0)
        words[f.IF_MODE], words[f.IF_POSITION] = mode, position
        words[f.IF_COUNT_FROM], words[f.IF_COUNT_SPAN] = count & f.WRAP_MASK, span
        words[f.LEASE] = LEASE_TICKS
        words[f.ORDER_WORDS] = size
        while words[f.ORDER_WORDS]:
            self._heartbeat.await_tick()
        return bool(words[f.ORDER_TAKEN])
