"""Core 1, event by event: the follower goes round only when it has work."""

from array import array
from collections import deque
from collections.abc import Callable
from typing import Any

from els.core1 import layout as f
from els.lathe.figures import Lathe
from els.mailbox import page
from els_sim.engines.python.pulses import LATENCY_NS, Outputs, PulseTimer
from els_sim.engines.python.viper import checked_follower
from els_sim.signals.trace import LOCKED, X_SHIFT

_LOOK_NS = 400  # between two of the follower's looks at a doubtful pin
_FIFO_WORDS, _X_FIFO_WORDS = 4, 1
_TIMER_MASK = 0x7FFFFFFF


def next_wake_us(words: "array[int]", now_us: int, fifo_full: bool = False) -> int:
    """How long the follower would go round in vain, unless a count comes. 0: it has work now."""
    since_tick_us = (now_us - words[f.TICK_AT]) & f.WRAP_MASK
    wait_us = f.TICK_GRACE_US + (f.TICK_US if since_tick_us < f.TICK_US else 0)
    wait_us -= since_tick_us % f.TICK_US
    owed = words[f.OWED]
    if words[f.COUNT] != words[f.SEEN] and owed < (0 if words[f.FREE_STEPS] else f.HALF_WRAP):
        return 0
    if owed >= 0:
        credit, pace = words[f.CREDIT], words[f.PACE]
        if credit >= 0:
            if not fifo_full:
                return 0
        elif pace:
            wait_us = min(wait_us, -(credit // pace) - ((now_us - words[f.PACED_AT]) & f.WRAP_MASK))
    if words[f.SLACK_SPEED] and words[f.SLACK] and not fifo_full:
        due_us = -(-words[f.SLACK_DUE] // (words[f.SLACK_SPEED] >> 2))
        wait_us = min(wait_us, due_us - since_tick_us)
    return max(wait_us, 0)


def x_wake_us(words: "array[int]", x: "array[int]", now_us: int, fifo_full: bool = False) -> int:
    """The same for the cross-slide's page `x`, whose master may have moved since its last turn."""
    by_carriage = x[f.MASTER] == f.BY_CARRIAGE
    count = words[f.POSITION] & f.WRAP_MASK if by_carriage else words[f.COUNT]
    if x[f.MODE] < f.TIMED and count != x[f.COUNT]:
        return 0
    pulls = x[f.PULL_GAIN] and not x[f.MODE] | words[f.MODE] and x[f.OWED] < f.HALF_WRAP
    if pulls and max(0, (words[f.POSITION] - x[f.PULL_FROM]) * x[f.PULL_WAY]) != x[f.PULLED]:
        return 0
    return next_wake_us(x, now_us, fifo_full)


def is_paired(words: "array[int]") -> bool:
    return bool(words[f.PINS_WATCHED] >> f.PAIR_BIT & 1)


class _Gpio(list[int]):
    """The SIO. Time stands still within a lap, but for repeated looks at the inputs."""

    def __init__(self, on_write: Callable[[int, int], None], clock: list[int]) -> None:
        super().__init__([0] * 16)
        self._on_write, self._clock, self._looked_ns, self._inverted = on_write, clock, 0, 0
        self.inversions: deque[tuple[int, int]] = deque()

    def __getitem__(self, index: Any) -> Any:
        self._looked_ns = max(self._clock[0], self._looked_ns + _LOOK_NS)
        while self.inversions and self.inversions[0][0] <= self._looked_ns:
            self._inverted = self.inversions.popleft()[1]
        return list.__getitem__(self, index) ^ self._inverted

    def __setitem__(self, index: Any, value: Any) -> None:
        self._on_write(index, value)

    def put(self, index: int, value: int) -> None:
        list.__setitem__(self, index, value)


class Core1:
    """`timer_offset_us` is what the chip's timer reads at time 0."""

    def __init__(self, words: "array[int]", outputs: Outputs, timer_offset_us: int) -> None:
        self._words, self._x_words, self._toggles = words, page.x_words(words), outputs.toggles
        self._follow = checked_follower()
        self.timer_offset_us = timer_offset_us
        self._timer, self._clock = [0] * 16, [0]
        self.sio = _Gpio(self._write_sio, self._clock)
        self.pulses = PulseTimer(outputs, self._clock, 0, _FIFO_WORDS)
        self.x_pulses = PulseTimer(outputs, self._clock, X_SHIFT, _X_FIFO_WORDS)
        self.running = False
        self._wake_ns = self._x_wake_ns = 0
        self._locked = False

    def configure(self, lathe: Lathe) -> None:
        self.pulses.configure(lathe)
        if lathe.cross_slide:
            self.x_pulses.configure(lathe.cross_slide)

    def invert_inputs(self, time_ns: int, gpio_mask: int) -> None:
        """From `time_ns` on, these GPIOs read inverted. Give these in order of time."""
        self.sio.inversions.append((time_ns, gpio_mask))

    def _write_sio(self, register: int, pins: int) -> None:
        if pins and self._locked != (register == f.GPIO_SET):
            self._locked = not self._locked
            self._toggles.append((self._clock[0] + LATENCY_NS // 2) << 8 | LOCKED)

    def run(self, times_ns: list[int], counts: list[int], until_ns: int) -> None:
        """Take these edges, each with the count it leaves, and go on to `until_ns`."""
        words, x, follow, timer = self._words, self._x_words, self._follow, self._timer
        sio, pio, x_pio, clock = self.sio, self.pulses, self.x_pulses, self._clock
        count_word, owed_word, time_word = f.COUNT, f.OWED, f.TIME_US
        if not self.running:
            words[count_word] = counts[-1] if counts else words[count_word]
            clock[0] = self._wake_ns = self._x_wake_ns = until_ns
            return
        # Only an order, which comes between two calls, makes a page heed its master.
        x_heeds = x[f.MODE] < f.TIMED or x[f.ORDER_WORDS]
        if words[f.MODE] & f.TIMED and not (words[f.ORDER_WORDS] or x_heeds):
            times_ns, counts = times_ns[-1:], counts[-1:]  # only the last edge matters
        master_word = f.POSITION if x[f.MASTER] == f.BY_CARRIAGE else count_word
        if not is_paired(words):
            self._x_wake_ns = until_ns + 1
        for time_ns, count in zip(times_ns, counts, strict=True):
            if self._wake_ns < time_ns or self._x_wake_ns < time_ns:
                self._work_until(time_ns - 1)
            clock[0], words[count_word] = time_ns, count
            timer[time_word] = (time_ns // 1000 + self.timer_offset_us) & _TIMER_MASK
            follow(words, 1, timer, sio, pio, x, x_pio, 0)
            if words[owed_word] >= 0 or pio.room_ns:
                self._wake_ns = time_ns
            if x_heeds and words[master_word] & f.WRAP_MASK != x[count_word]:
                follow(words, 0, timer, sio, pio, x, x_pio, 1)
                if x[owed_word] >= 0 or x_pio.room_ns:
                    self._x_wake_ns = time_ns
        self._work_until(until_ns)
        clock[0] = until_ns

    def _work_until(self, until_ns: int) -> None:
        words, x, timer, clock = self._words, self._x_words, self._timer, self._clock
        pio, x_pio = self.pulses, self.x_pulses
        wake_ns, x_wake_ns = max(self._wake_ns, clock[0]), max(self._x_wake_ns, clock[0])
        while (now_ns := wake_ns if wake_ns < x_wake_ns else x_wake_ns) <= until_ns:
            clock[0] = now_ns
            timer[f.TIME_US] = now_us = (now_ns // 1000 + self.timer_offset_us) & _TIMER_MASK
            if now_ns == wake_ns:
                if pio.room_ns:
                    pio.make_room(now_ns)
                self._follow(words, 3, timer, self.sio, pio, x, x_pio, 0)
                wake_ns = _wake_ns(now_ns, next_wake_us(words, now_us, bool(pio.room_ns)), pio)
                if not x[f.MODE] and x[f.COUNT] != words[f.POSITION] & f.WRAP_MASK:
                    x_wake_ns = now_ns  # it may be on a cone
            if now_ns == x_wake_ns:
                if x_pio.room_ns:
                    x_pio.make_room(now_ns)
                self._follow(words, 0, timer, self.sio, pio, x, x_pio, 1)
                wait_us = x_wake_us(words, x, now_us, bool(x_pio.room_ns))
                x_wake_ns = _wake_ns(now_ns, wait_us, x_pio)
        self._wake_ns, self._x_wake_ns = wake_ns, x_wake_ns


def _wake_ns(now_ns: int, wait_us: int, pulses: PulseTimer) -> int:
    if not wait_us:
        return now_ns
    wake_ns = now_ns + wait_us * 1000 - now_ns % 1000
    return pulses.room_ns if 0 < pulses.room_ns < wake_ns else wake_ns
