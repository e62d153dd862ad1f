"""Core 1 on a job's path, event by event."""

from array import array
from bisect import bisect_right
from collections.abc import Sequence

from els.core1 import layout as f
from els.mailbox.track import parts
from els.tables.records import STEP_BITS
from els_sim.engines.python.pulses import PulseTimer
from els_sim.engines.python.viper import checked_path_loop

Words = Sequence[int]

TIMER_MASK = 0x7FFFFFFF


def path_wake_us(
    track: Words, words: Words, x: Words, now_us: int, z_full: bool = False, x_full: bool = False
) -> int:
    """How long the loop would go round in vain, unless a count comes. 0: it has work now."""
    if (words[f.TICK_AT] ^ now_us & f.WRAP_MASK) >> f.TICK_BITS:
        return 0
    wait_us, lapped_us = f.TICK_US - now_us % f.TICK_US, (now_us - track[f.LAPPED_AT]) & 2047
    may_beat = track[f.BEATS]
    if not may_beat and track[f.TAKEN] != track[f.LOOKED]:
        return 0
    for page, part, is_full in (words, f.Z_PART, z_full), (x, f.X_PART, x_full):
        if track[part + f.SHARE] >> STEP_BITS:
            may_beat = 0
            wait_us = wait_us if is_full else 0
        elif track[part + f.ALONE_TO_GO] and not is_full:
            due_us = -(track[part + f.ALONE_CREDIT] // (page[f.SPEED] >> 2 or 1)) - lapped_us
            wait_us = due_us if due_us < wait_us else wait_us
    if may_beat:
        due, speed = track[f.DUE], track[f.PATH_SPEED]
        if due <= 0:
            return 0
        if track[f.THREADING]:
            moved = (words[f.COUNT] - track[f.THREAD_SEEN]) * track[f.THREAD_WAY] & f.WRAP_MASK
            if 0 < moved < f.HALF_WRAP:
                return 0
        elif speed:
            due_us = -(-due // speed) - lapped_us
            wait_us = due_us if due_us < wait_us else wait_us
    return wait_us if wait_us > 0 else 0


class PathLoop:
    def __init__(
        self,
        track: "array[int]",
        sio: object,
        pulses: tuple[PulseTimer, PulseTimer],
        clock: list[int],
    ) -> None:
        self._track, self._parts = track, parts(track)
        self._sio, self._pulses, self._clock = sio, pulses, clock
        self._run_path, self._timer = checked_path_loop(), [0] * 16
        self._wake_ns = 0

    def run(
        self,
        words: list[int],
        x: list[int],
        edges: tuple[list[int], list[int]],
        until_ns: int,
        offset_us: int,
    ) -> bool:
        """False once the loop has returned. Of the `edges`, it wakes only for those that matter."""
        (times_ns, counts), (z_part, x_part), (pio, x_pio) = edges, self._parts, self._pulses
        track, run_path, timer, sio, clock = (
            self._track,
            self._run_path,
            self._timer,
            self._sio,
            self._clock,
        )
        leaving, taken, edge_count = words[f.LEAVE], 0, len(counts)
        wake_ns = max(self._wake_ns, clock[0])
        while True:
            now_ns = wake_ns
            if taken < edge_count:
                edge_ns = times_ns[-1]  # core 0 times the spindle by the last
                if track[f.THREADING]:
                    way, seen = track[f.THREAD_WAY], track[f.THREAD_SEEN]
                    to_come = (
                        (seen - words[f.COUNT]) * way + f.HALF_WRAP & f.WRAP_MASK
                    ) - f.HALF_WRAP
                    to_come -= -track[f.DUE] // track[f.THREAD_COST]
                    if (at := taken + (to_come - 1 if to_come > 0 else 0)) < edge_count:
                        edge_ns = times_ns[at]
                if edge_ns < now_ns:
                    now_ns = edge_ns
                if now_ns > until_ns:
                    break
                if (reached := bisect_right(times_ns, now_ns, taken)) > taken:
                    taken, words[f.COUNT] = reached, counts[reached - 1]
            elif now_ns > until_ns:
                break
            clock[0], whole_us = now_ns, now_ns // 1000
            timer[f.TIME_US] = now_us = (whole_us + offset_us) & TIMER_MASK
            if pio.room_ns or x_pio.room_ns:
                pio.make_room(now_ns)
                x_pio.make_room(now_ns)
            run_path(track, words, z_part, 1, timer, sio, pio, x, x_part, x_pio)
            if leaving and not words[f.LEAVE]:
                words[f.COUNT] = counts[-1] if counts else words[f.COUNT]
                return False
            z_room_ns, x_room_ns = pio.room_ns, x_pio.room_ns
            wait_us = path_wake_us(track, words, x, now_us, z_room_ns > 0, x_room_ns > 0)
            wake_ns = (whole_us + wait_us) * 1000 if wait_us else now_ns
            if z_room_ns or x_room_ns:
                wake_ns = min(wake_ns, z_room_ns or wake_ns, x_room_ns or wake_ns)
        self._wake_ns = wake_ns
        return True
