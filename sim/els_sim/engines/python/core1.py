"""Core 1, event by event: the follower goes round only when it has work."""

from array import array
from collections import deque

from els.core1 import layout as f
from els.lathe.figures import Lathe
from els.mailbox import page
from els_sim.engines.python.path_loop import TIMER_MASK, PathLoop, Words
from els_sim.engines.python.pulses import LATENCY_NS, Outputs, PulseTimer
from els_sim.engines.python.viper import checked_follower
from els_sim.engines.python.working_page import WorkingPage
from els_sim.signals.trace import LOCKED, X_SHIFT

_LOOK_NS = 400  # between two of the follower's looks at a doubtful pin
_FIFO_WORDS, _X_FIFO_WORDS = 4, 1


def next_wake_us(words: Words, now_us: int, fifo_full: bool = False) -> int:
    """How long the follower would go round in vain, unless a count comes. 0: it has work now."""
    # This runs after every step, so it does without `min` and `max`, which are slow.
    since_tick_us = (now_us - words[f.TICK_AT]) & f.WRAP_MASK
    if since_tick_us < f.TICK_US:
        wait_us = f.LATE - since_tick_us
    else:
        wait_us = f.TICK_GRACE_US - since_tick_us % f.TICK_US
    owed = words[f.OWED]
    if words[f.COUNT] != words[f.SEEN]:
        heeds_at_once = not words[f.FREE_STEPS] and (words[f.SPREAD] or words[f.PULL_GAIN])
        if owed < 0 or (owed < f.HALF_WRAP if heeds_at_once else not words[f.STEP_COST]):
            return 0
    if owed >= 0:
        credit, pace = words[f.CREDIT], words[f.PACE]
        if credit >= 0:
            if not fifo_full:
                return 0
        elif pace:
            due_us = -(credit // pace) - ((now_us - words[f.PACED_AT]) & f.WRAP_MASK)
            wait_us = due_us if due_us < wait_us else wait_us
    if words[f.SLACK_SPEED] and words[f.SLACK] and not fifo_full:
        due_us = -(-words[f.SLACK_DUE] // (words[f.SLACK_SPEED] >> 2)) - since_tick_us
        wait_us = due_us if due_us < wait_us else wait_us
    return wait_us if wait_us > 0 else 0


def x_wake_us(words: Words, x: Words, now_us: int, fifo_full: bool = False) -> int:
    """The same for the cross-slide's page `x`, whose master may have moved since its last turn."""
    if x[f.MODE] < f.TIMED:
        by_carriage = x[f.MASTER] == f.BY_CARRIAGE
        if x[f.COUNT] != (words[f.POSITION] & f.WRAP_MASK if by_carriage else words[f.COUNT]):
            return 0
    pulls = x[f.PULL_GAIN] and not x[f.MODE] | words[f.MODE] and x[f.OWED] < f.HALF_WRAP
    if pulls and max(0, (words[f.POSITION] - x[f.PULL_FROM]) * x[f.PULL_WAY]) != x[f.PULLED]:
        return 0
    return next_wake_us(x, now_us, fifo_full)


def is_paired(words: Words) -> bool:
    return bool(words[f.PINS_WATCHED] >> f.PAIR_BIT & 1)


class _Gpio:
    """The SIO. Time stands still within a lap, but for repeated looks at the inputs."""

    def __init__(self, outputs: Outputs, clock: list[int]) -> None:
        self._toggles, self._clock = outputs.toggles, clock
        self._looked_ns = self._inverted = self.steady = 0
        self.known_until_ns = 0  # a spike whose end is still to come must not seem to last
        self._locked = False
        self.inversions: deque[tuple[int, int]] = deque()

    def __getitem__(self, register: int) -> int:
        now_ns, next_ns = self._clock[0], self._looked_ns + _LOOK_NS
        self._looked_ns = now_ns if now_ns > next_ns else next_ns
        while self.inversions and self.inversions[0][0] <= self._looked_ns:
            self._inverted = self.inversions.popleft()[1]
        inverted = self._inverted if self._looked_ns <= self.known_until_ns else 0
        return (self.steady if register == f.GPIO_IN else 0) ^ inverted

    def __setitem__(self, register: int, pins: int) -> None:
        if self._locked != (register == f.GPIO_SET) and pins:
            self._locked = not self._locked
            self._toggles.append((self._clock[0] + LATENCY_NS // 2) << 8 | LOCKED)


class Core1:
    """`timer_offset_us` is what the chip's timer reads at time 0."""

    def __init__(self, words: "array[int]", outputs: Outputs, timer_offset_us: int) -> None:
        self._words = words
        self._page, self._x_page = WorkingPage(words), WorkingPage(page.x_words(words))
        self._follow = checked_follower()
        self.timer_offset_us = timer_offset_us
        self._timer, self._clock = [0] * 16, [0]
        self.sio = _Gpio(outputs, self._clock)
        self.pulses = PulseTimer(outputs, self._clock, 0, _FIFO_WORDS)
        self.x_pulses = PulseTimer(outputs, self._clock, X_SHIFT, _X_FIFO_WORDS)
        self.running = False
        self._path: PathLoop | None = None
        self._wake_ns = self._x_wake_ns = 0

    def configure(self, lathe: Lathe) -> None:
        self.pulses.configure(lathe)
        if lathe.cross_slide:
            self.x_pulses.configure(lathe.cross_slide)

    def switch(self, track: "array[int] | None") -> None:
        assert not self.running, "core 1 is in use"
        pulses = self.pulses, self.x_pulses
        self._path = None if track is None else PathLoop(track, self.sio, pulses, self._clock)
        self.running = True

    def invert_inputs(self, time_ns: int, gpio_mask: int) -> None:
        """From `time_ns` on, these GPIOs read inverted. Give these in order of time."""
        self.sio.inversions.append((time_ns, gpio_mask))

    def run(self, times_ns: list[int], counts: list[int], until_ns: int) -> None:
        """Take these edges, each with the count it leaves, and go on to `until_ns`."""
        words = self._words
        if not self.running:
            words[f.COUNT] = counts[-1] if counts else words[f.COUNT]
            self._clock[0] = self._wake_ns = self._x_wake_ns = until_ns
            return
        if self._path:
            self._run_path(self._path, times_ns, counts, until_ns)
            return
        paired = is_paired(words)
        if not paired:
            self._x_wake_ns = until_ns + 1
        if counts or words[f.LEAVE] or self._wake_ns <= until_ns or self._x_wake_ns <= until_ns:
            self._page.load()
            self._x_page.load()
            x_may_run = paired or self._x_heeds()
            try:
                self._take_edges(times_ns, counts)
                self._work_until(until_ns)
                if self._page.words[f.LEAVE]:
                    self._begin_the_carriages_turn()
            finally:
                self._page.store()
                if x_may_run:
                    self._x_page.store()
        self._clock[0] = until_ns

    def _begin_the_carriages_turn(self) -> None:
        words, x = self._page.words, self._x_page.words
        self._follow(x, 0, self._timer, self.sio, self.x_pulses, words, self.pulses, 1)
        self.running = bool(words[f.LEAVE])

    def _run_path(
        self, path: PathLoop, times_ns: list[int], counts: list[int], until_ns: int
    ) -> None:
        self._page.load()
        self._x_page.load()
        words, x = self._page.words, self._x_page.words
        self.running = path.run(words, x, (times_ns, counts), until_ns, self.timer_offset_us)
        self._page.store()
        self._x_page.store()
        self._clock[0] = self._wake_ns = self._x_wake_ns = until_ns

    def _x_heeds(self) -> bool:
        """Only an order, which comes between two runs, makes a page heed its master."""
        x = self._x_page.words
        return x[f.MODE] < f.TIMED or x[f.ORDER_WORDS] != 0

    def _take_edges(self, times_ns: list[int], counts: list[int]) -> None:
        words, x, follow, timer = self._page.words, self._x_page.words, self._follow, self._timer
        sio, pio, x_pio, clock = self.sio, self.pulses, self.x_pulses, self._clock
        count_word, owed_word, time_word = f.COUNT, f.OWED, f.TIME_US
        x_heeds, offset_us = self._x_heeds(), self.timer_offset_us
        if words[f.MODE] & f.TIMED and not (words[f.ORDER_WORDS] or x_heeds):
            times_ns, counts = times_ns[-1:], counts[-1:]  # only the last edge matters
        master_word = f.POSITION if x[f.MASTER] == f.BY_CARRIAGE else count_word
        for time_ns, count in zip(times_ns, counts, strict=True):
            if self._wake_ns < time_ns or self._x_wake_ns < time_ns:
                self._work_until(time_ns - 1)
            clock[0], words[count_word] = time_ns, count
            timer[time_word] = (time_ns // 1000 + offset_us) & TIMER_MASK
            follow(words, 1, timer, sio, pio, x, x_pio, 0)
            if words[owed_word] >= 0 or pio.room_ns:
                self._wake_ns = time_ns
            if x_heeds and words[master_word] & f.WRAP_MASK != x[count_word]:
                follow(words, 0, timer, sio, pio, x, x_pio, 1)
                if x[owed_word] >= 0 or x_pio.room_ns:
                    self._x_wake_ns = time_ns

    def _work_until(self, until_ns: int) -> None:
        words, x, follow, timer = self._page.words, self._x_page.words, self._follow, self._timer
        sio, pio, x_pio, clock = self.sio, self.pulses, self.x_pulses, self._clock
        now_ns, offset_us = clock[0], self.timer_offset_us
        wake_ns = self._wake_ns if self._wake_ns > now_ns else now_ns
        x_wake_ns = self._x_wake_ns if self._x_wake_ns > now_ns else now_ns
        while (now_ns := wake_ns if wake_ns < x_wake_ns else x_wake_ns) <= until_ns:
            clock[0], whole_us = now_ns, now_ns // 1000
            timer[f.TIME_US] = now_us = (whole_us + offset_us) & TIMER_MASK
            if now_ns == wake_ns:
                if pio.room_ns:
                    pio.make_room(now_ns)
                follow(words, 3, timer, sio, pio, x, x_pio, 0)
                room_ns = pio.room_ns
                if wait_us := next_wake_us(words, now_us, room_ns > 0):
                    wake_ns = (whole_us + wait_us) * 1000
                    if room_ns and room_ns < wake_ns:
                        wake_ns = room_ns
                if not x[f.MODE] and x[f.COUNT] != words[f.POSITION] & f.WRAP_MASK:
                    x_wake_ns = now_ns  # it may be on a cone
            if now_ns == x_wake_ns:
                if x_pio.room_ns:
                    x_pio.make_room(now_ns)
                follow(words, 0, timer, sio, pio, x, x_pio, 1)
                room_ns = x_pio.room_ns
                if wait_us := x_wake_us(words, x, now_us, room_ns > 0):
                    x_wake_ns = (whole_us + wait_us) * 1000
                    if room_ns and room_ns < x_wake_ns:
                        x_wake_ns = room_ns
        self._wake_ns, self._x_wake_ns = wake_ns, x_wake_ns
