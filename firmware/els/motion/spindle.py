"""The spindle as core 0 sees it: a count that never wraps, a speed, and the index check."""

from els.errors import Message
from els.exact.clock import since
from els.exact.ratio import Ratio
from els.lathe.figures import Lathe
from els.mailbox.counts import Counts
from els.motion.index import IndexCheck

_WINDOW = 64_000  # counts x microseconds: a fast spindle is timed briefly, a slow one for longer
_STILL_US = 250_000
_EVEN_COUNTS = 48  # over so many, uneven edges err by about 1 %
_MARKS = 6
_TELLING_CHANGES = 8


class Spindle:
    """Counts and speeds are raw: `spindle.invert_encoder` is not undone."""

    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        self._lathe: Lathe | None = None
        self.counts_per_turn = Ratio(1)
        self._raw_count = counts.count()
        self._count = self._measured_count = 0
        self._window_count = self._window_us = self._last_counts = 0
        self._marks: list[tuple[int, int]] = []  # counts and times, one way round, latest first
        self._least_count = self._most_count = self._changes = 0
        self._still = True
        self.counts_per_s = 0
        self.forget_index()

    def configure(self, lathe: Lathe) -> None:
        self._lathe, self.counts_per_turn = lathe, lathe.counts_per_spindle_turn
        self.forget_index()

    def count(self) -> int:
        raw = self._counts.count()
        if raw != self._raw_count:
            self._count += since(raw, self._raw_count)
            self._raw_count, self._changes = raw, min(self._changes + 1, _TELLING_CHANGES)
            self._least_count = min(self._least_count, self._count)
            self._most_count = max(self._most_count, self._count)
        return self._count

    def forward(self, counts: int) -> int:
        """So many counts, with + for a forward spindle."""
        return -counts if self._lathe and self._lathe.invert_encoder else counts

    def rpm(self) -> int:
        if self._lathe is None:
            return 0
        turns = Ratio(self.counts_per_s * 60) / self.counts_per_turn
        return self.forward(turns.round())

    def raw(self, count: int) -> int:
        """What the PIO's counter reads, or would, at `count`."""
        return self._raw_count + count - self._count

    def update(self, now_us: int) -> None:
        """Time whole counts, edge to edge, so that a coarse encoder reads as true as a fine one."""
        raw, edge_us = self._counts.last_edge()
        count = self.count() + since(raw, self._raw_count)
        counts = count - self._window_count
        if self._still:
            self._still = not counts
            self._window_count, self._window_us, self._marks = count, edge_us, []
            return
        elapsed_us = since(edge_us, self._window_us)
        if max(abs(counts), 1) * elapsed_us >= _WINDOW:
            turned = counts * self._last_counts <= 0
            older = [] if turned else self._marks[: _MARKS - 1]
            self._marks = [(self._window_count, self._window_us)] + older
            # Whole lines may reach far back, and no edge is out of place by a whole count.
            least = (abs(counts) - 1) * 1_000_000 // elapsed_us
            size = 0 if turned and abs(counts) == 1 else max(least, self._speed(count, edge_us))
            self.counts_per_s = size if counts > 0 else -size
            self._window_count, self._window_us, self._last_counts = count, edge_us, counts
        quiet_us = since(now_us, edge_us)
        if abs(quiet_us) > _STILL_US or elapsed_us < 0:  # a time from long ago may have wrapped
            self._still, self._window_count, self.counts_per_s = True, count, 0
        elif quiet_us > 0:  # no edge for so long bounds the speed
            most = 2_000_000 // quiet_us
            self.counts_per_s = max(-most, min(most, self.counts_per_s))

    def _speed(self, count: int, edge_us: int) -> int:
        """Over whole lines if it can be: a line's four counts may be far from even."""
        for then, then_us in self._marks:
            counts, elapsed_us = abs(count - then), since(edge_us, then_us)
            if not counts & 3 or counts >= _EVEN_COUNTS:
                break
        else:
            if len(self._marks) == _MARKS:  # it is under way, so the last figure is the better
                return abs(self.counts_per_s)
        return (counts * 1_000_000 + elapsed_us // 2) // elapsed_us

    def forget_index(self) -> None:
        self._index_raw = self._counts.index_count()
        self._index = IndexCheck(self.count())

    def index_error(self) -> Message | None:
        """What is wrong, if the index pulse and the count disagree."""
        if not (self._lathe and self._lathe.has_index):
            return None
        raw, count = self._counts.index_count(), self.count()
        pulse_count = None if raw == self._index_raw else count + since(raw, self._raw_count)
        self._index_raw = raw
        return self._index.error(count, pulse_count, self._lathe.counts_per_encoder_turn)

    def take_measure(self) -> int:
        """The counts forward since the last call."""
        before, self._measured_count = self._measured_count, self.count()
        return self.forward(self._measured_count - before)

    def take_dead_line(self) -> str | None:
        """The line that has stood still since the last call, while the other kept changing."""
        least, most, changes = self._least_count, self._most_count, self._changes
        self._least_count = self._most_count = self.count()
        self._changes = 0
        if most - least != 1 or changes < _TELLING_CHANGES:
            return None
        return "enc_a" if self.raw(least) & 1 else "enc_b"  # A changes on the way to an odd count
