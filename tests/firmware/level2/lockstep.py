"""A board whose clock moves one lap at a time, the same under CPython and MicroPython."""

import io
import json
from array import array
from binascii import crc32

from els.controller import ROUND_MS, Controller
from els.core1 import layout as f
from els.mailbox import page

_PAUSE_US = 200


class Files:
    def __init__(self, contents):
        self.read, self._contents = contents.get, contents

    def write(self, path, data):
        self._contents[path] = data


class JobFile(io.BytesIO):
    def close(self):
        """It can be read again."""


class Jobs:
    def __init__(self):
        self._files = {}

    def open(self, name, mode):
        if mode == "wb":
            self._files[name] = JobFile()
            return self._files[name]
        return io.BytesIO(self._files[name].getvalue())

    def names(self):
        return list(self._files)

    def rename(self, name, new_name):
        self._files[new_name] = self._files.pop(name)

    def free_bytes(self):
        return 500_000


class Board:
    """`log`, unless None, gets every pulse, every byte written and each round's mailbox."""

    def __init__(self, follow, pins, settings, log=None, lap_us=25, run_path=None):
        self._run_path, self._track, self._jobs = run_path, None, Jobs()
        self._follow, self._pins, self.log, self._lap_us = follow, pins, log, lap_us
        body = "".join(f"{key}={value}\n" for key, value in settings.items()).encode()
        record = f"els 1 {crc32(body):08x}\n".encode() + body
        self.files = Files({"pins.json": json.dumps(pins).encode(), "settings.els": record})
        self.words = page.new_words()
        self.timer, self.sio, self.pio, self.x_pio = (array("i", bytes(64)) for _ in range(4))
        self._x_words = memoryview(self.words)[f.PAGE_WORDS :]
        # Both wrap early.
        self.words[f.COUNT] = self.words[f.SEEN] = f.WRAP_MASK - 100
        self.timer[f.TIME_US] = f.WRAP_MASK - 600_000
        self._laps = self._counts_per_s = self._millionths = self._steps = 0
        self._nut_is_closed = True
        self._typed, self._said, self._glitch = b"", b"", False
        self.controller = Controller(self)

    def _lap(self):
        words, pio = self.words, self.pio
        self._laps += 1
        self.timer[f.TIME_US] = (self.timer[f.TIME_US] + self._lap_us) & 0x7FFFFFFF
        self._millionths += self._counts_per_s * self._lap_us
        words[f.COUNT] = (words[f.COUNT] + self._millionths // 1_000_000) & f.WRAP_MASK
        self._millionths %= 1_000_000
        pio[f.FIFO] = self.x_pio[f.FIFO] = 0
        turns = words[f.PINS_WATCHED] >> f.PAIR_BIT & 1
        timer, sio, x_words = self.timer, self.sio, self._x_words
        if self._track is None:
            self._follow(words, 1, timer, sio, pio, x_words, self.x_pio, turns)
            if words[f.LEAVE]:  # which it sees only as the carriage's turn begins
                self._follow(x_words, 0, timer, sio, self.x_pio, words, pio, 1)
        else:
            z, x = (memoryview(self._track)[at:] for at in (f.Z_PART, f.X_PART))
            self._run_path(self._track, words, z, 1, timer, sio, pio, x_words, x, self.x_pio)
        if self.x_pio[f.FIFO] and self.log is not None:
            self.log.append(["x_step", self._laps, self.x_pio[f.FIFO]])
        if pio[f.FIFO] and self._nut_is_closed:  # a scale of 5 um, on 1417 steps a mm
            self._steps += 1 if pio[f.FIFO] & 1 else -1
            words[f.SCALE_COUNT] = self._steps * 127 // 900 & f.WRAP_MASK
        if pio[f.FIFO] and self.log is not None:
            self.log.append(["step", self._laps, pio[f.FIFO]])

    def _round(self):
        self.controller.run_round()
        for _ in range(ROUND_MS * 1000 // self._lap_us):
            self._lap()
        if self.log is not None:
            self.log.append(["mailbox", self._laps, crc32(bytes(self.words)), self.words[f.MODE]])

    # ---- What a job is made of: a list of [method, argument, ...]. ----

    def run(self, job):
        for step in job:
            getattr(self, step[0])(*step[1:])

    def type(self, hex_bytes):
        self._typed += bytes.fromhex(hex_bytes)
        self._round()
        terminal = self.controller.terminal
        while self._typed or terminal.busy() or terminal.owes_reply:
            self._round()

    def spin(self, counts_per_s, time_ms):
        """Reach this speed in this time."""
        for rounds_left in range(time_ms // ROUND_MS, 0, -1):
            self._counts_per_s += (counts_per_s - self._counts_per_s) // rounds_left
            self._round()

    def wait(self, time_ms):
        self.spin(self._counts_per_s, time_ms)

    def until(self, text):
        """The board has said so."""
        self._said = b""
        while text.encode() not in self._said:
            self._round()

    def estop(self, level):
        self.sio[f.GPIO_IN] = level << self._pins["estop"]

    def stop_switch(self, level):
        self.sio[f.GPIO_IN] = level << self._pins["stop_switch"]

    def half_nut(self, closed):
        self._nut_is_closed = closed

    def wheel(self, clicks):
        self.words[f.WHEEL_COUNT] = (self.words[f.WHEEL_COUNT] + 4 * clicks) & f.WRAP_MASK
        self._round()

    def glitch(self):
        self._glitch = True

    # ---- Hardware, as the firmware sees it. ----

    def start(self, pins):
        pass

    def configure(self, lathe):
        pass

    def enable_driver(self, on):
        pass

    def start_counter(self, counter, filter_ns):
        pass

    def reads_high(self, gpio):
        return bool(self.sio[f.GPIO_IN] >> gpio & 1)

    def now_us(self):
        return self.timer[f.TIME_US] & f.WRAP_MASK

    def pause(self):
        for _ in range(_PAUSE_US // self._lap_us):
            self._lap()

    def take_glitch(self, counter=0):
        if counter:
            return False
        glitch, self._glitch = self._glitch, False
        return glitch

    def job_files(self):
        return self._jobs

    def job_core(self):
        return self

    def new_track(self, words):
        return array("i", bytes(4 * words))

    def switch(self, track):
        self._track = track

    def last_restart(self):
        return None

    def read_byte(self):
        byte, self._typed = self._typed[:1], self._typed[1:]
        return byte[0] if byte else -1

    def write(self, data):
        self._said = self._said[-100:] + bytes(data)
        if self.log is not None:
            self.log.append(["wrote", self._laps, bytes(data).hex()])
        return len(data)
