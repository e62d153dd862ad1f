"""The counters' words of the mailbox. DMA writes the counts, and core 1 the spindle's time."""

from array import array

from els.core1 import layout as f

# In bytes, for the DMA. The counters are numbered in lathe/quadrature.py.
COUNT_OFFSETS = (4 * f.COUNT, 4 * f.SCALE_COUNT, 4 * f.WHEEL_COUNT)
INDEX_COUNT_OFFSET = 4 * f.INDEX_COUNT


class Counts:
    """All wrap: take differences with `since`."""

    def __init__(self, words: "array[int]") -> None:
        self._words = words

    def count(self, counter: int = 0) -> int:
        return self._words[COUNT_OFFSETS[counter] >> 2]

    def last_edge(self) -> tuple[int, int]:
        """The spindle's count, and the time at which it came."""
        words = self._words
        for _ in range(3):  # if edges come too fast for this, one more or less hardly matters
            count, edge_us = words[f.COUNT], words[f.COUNTED_AT]
            if count == words[f.COUNT] and edge_us == words[f.COUNTED_AT]:
                break
        return count, edge_us

    def index_count(self) -> int:
        """The count at the last index pulse."""
        return self._words[f.INDEX_COUNT]

    def restart_at(self, count: int, counter: int) -> None:
        """Only while the counter is stopped."""
        self._words[COUNT_OFFSETS[counter] >> 2] = count
