"""What the tests run on MicroPython."""

import gc
from array import array

import micropython
from lockstep import Board

from els import modules
from els.core1 import follower, path
from els.core1 import layout as f

_BATCH_US = 128
_BATCH_COUNTS = 100  # 406,000 steps a second, at 1.5 mm on the example lathe
_BATCH_LAPS = (1 << 56) - 1


def _run_path_with_the_heap_locked(t, s, a, laps, timer, sio, pio, other, other_a, other_pio):
    micropython.heap_lock()
    path.run_path(t, s, a, laps, timer, sio, pio, other, other_a, other_pio)
    micropython.heap_unlock()


def record(pins, settings, job):
    board = Board(follower.follow, pins, settings, [], run_path=_run_path_with_the_heap_locked)
    board.run(job)
    return board.log


def _follow_with_the_heap_locked(words, laps, timer, sio, pio, other, other_pio, turns):
    micropython.heap_lock()
    follower.follow(words, laps, timer, sio, pio, other, other_pio, turns)
    micropython.heap_unlock()


def modes_followed_with_the_heap_locked(pins, settings, job):
    board = Board(_follow_with_the_heap_locked, pins, settings, [])
    board.run(job)
    return sorted({entry[3] for entry in board.log if entry[0] == "mailbox"})


def heap_after_each_job(pins, settings, job, times):
    board = Board(follower.follow, pins, settings, lap_us=200)
    used_bytes = array("i", bytes(4 * times))
    for time in range(times):
        board.run(job)
        gc.collect()
        used_bytes[time] = gc.mem_alloc()
    return list(used_bytes)


def said_when_short(pins, settings, before, free_bytes, hole_bytes, lines, after):
    """Ballast leaves so much free, in holes of that size, while `lines` are typed."""
    board = Board(follower.follow, pins, settings, lap_us=200)
    said, holes, ballast = bytearray(20_000), None, None
    said[:] = b""
    board.write = lambda data: said.extend(data) or len(data)
    board.run(before)
    modules.let_overlays_go()
    for _ in range(free_bytes // hole_bytes):
        holes, ballast = (holes, bytearray(hole_bytes)), (ballast, None)
    gc.collect()
    for size in 1 << 20, 1 << 14, 1 << 8, 1:
        try:
            while True:
                ballast = (ballast, bytearray(size))
        except MemoryError:
            pass
    holes = None
    board.run(lines)
    ballast = None
    board.run(after)
    return said.decode()


def names_after_each(pins, settings, jobs):
    board = Board(follower.follow, pins, settings, lap_us=1000)
    for job in jobs:
        board.run(job)
        micropython.qstr_info()


@micropython.native
def _turn(board, counts, batches):
    """Core 0 does nothing but renew the lease."""
    words, timer, sio, pio, follow = board.words, board.timer, board.sio, board.pio, follower.follow
    count_word, lease_word, time_word, mask = f.COUNT, f.LEASE, f.TIME_US, f.WRAP_MASK
    count, now_us, batch_us, laps = words[count_word], timer[time_word], _BATCH_US, _BATCH_LAPS
    for _ in range(batches):
        words[count_word] = count = (count + counts) & mask
        timer[time_word] = now_us = (now_us + batch_us) & 0x7FFFFFFF
        words[lease_word] = 2
        follow(words, laps, timer, sio, pio, words, pio, 0)


def long_cut(pins, settings, job, legs):
    """After `job`, turn the spindle by about so many counts for each leg, from rest to rest.

    Gives the counts, the microseconds, POSITION, MODE and TRIPPED at points along the way.
    """
    board = Board(follower.follow, pins, settings)
    board.run(job)
    words, marks, count, time_us = board.words, [], 0, 0
    ramp = [(speed, 16) for speed in range(_BATCH_COUNTS)]
    for leg in legs:
        cruise = [(_BATCH_COUNTS, abs(leg) // _BATCH_COUNTS // 100 + 1)] * 100
        for speed, batches in ramp + cruise + ramp[::-1]:
            speed = speed if leg > 0 else -speed
            _turn(board, speed, batches)
            count, time_us = count + speed * batches, time_us + _BATCH_US * batches
            marks.append([count, time_us, words[f.POSITION], words[f.MODE], words[f.TRIPPED]])
    return marks
