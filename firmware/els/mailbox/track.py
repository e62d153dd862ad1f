"""Core 0's side of a job's track: it feeds the ring, and hands core 1 from loop to loop."""

from array import array

from els.core1 import layout as f
from els.exact.clock import since
from els.exact.ratio import Ratio
from els.interface import Hardware, JobFile
from els.mailbox.heartbeat import CoreSilent
from els.mailbox.page import x_words
from els.tables import records as r

_LEAST_REFILL = 16  # records
_LEAVING_US = 100_000


def parts(track: "array[int]") -> "tuple[array[int], array[int]]":
    """The carriage's, and the cross-slide's."""
    view = memoryview(track)
    return view[f.Z_PART :], view[f.X_PART :]  # type: ignore[return-value]  # they index alike


class Track:
    """An axis is 0 for Z, or 1 for X. Only while it `is_running` does core 1 touch the track."""

    def __init__(self, hardware: Hardware, file: JobFile, records: int) -> None:
        self._hardware, self._core, self.file = hardware, hardware.job_core(), file
        self._words = self._core.new_track(f.RING + f.RING_RECORDS * r.RECORD_WORDS)
        self._parts, self._pages = parts(self._words), (hardware.words, x_words(hardware.words))
        self._records, self.is_running = records, False
        self.rewind()

    # ---- The records. ----

    def _read(self, index: int, into: "array[int] | memoryview") -> None:
        self.file.seek(4 * (r.HEADER_WORDS + index * r.RECORD_WORDS))
        self.file.readinto(into)

    def record(self, index: int, words: int = r.RECORD_WORDS) -> "array[int]":
        record = array("i", bytes(4 * words))
        self._read(index, record)
        return record

    def rewind(self, index: int = 0) -> None:
        """To a stage's first record."""
        self.go_to(index)
        self._words[f.IN_USE] = 0

    def go_to(self, index: int, count: int = 0, then_index: int = 0) -> None:
        """Go on from that record; or for so many from there, and then from the other."""
        words = self._words
        self._first, self._count, self._then = index, count, then_index if count else index
        for word in f.TAKEN, f.LOOKED, f.FILLED, f.BEATS, f.AHEAD, f.SPOILT:
            words[word] = 0

    def _index(self, number: int) -> int:
        return number + (self._first if number < self._count else self._then - self._count)

    def next_index(self) -> int | None:
        """None in the middle of a record."""
        return None if self._words[f.BEATS] else self._index(self._words[f.TAKEN])

    def fill(self) -> None:
        """In blocks, with nothing to do for each record."""
        words = self._words
        while words[f.FILLED] - words[f.TAKEN] <= f.RING_RECORDS - _LEAST_REFILL:
            number = words[f.FILLED]
            index, slot = self._index(number), number % f.RING_RECORDS
            count = self._count - number if number < self._count else self._records - index
            count = min(count, f.RING_RECORDS - max(slot, number - words[f.TAKEN]))
            if count <= 0:
                return
            at = f.RING + slot * r.RECORD_WORDS
            self._read(index, memoryview(words)[at : at + count * r.RECORD_WORDS])
            words[f.FILLED] = number + count

    def head(self) -> int:
        """Of the record in hand, or the last; 0 before the first."""
        return self._words[f.IN_USE]

    # ---- The tool's place on the path. ----

    def place(self, axis: int) -> Ratio:
        """In steps."""
        part = self._parts[axis]
        steps = self._pages[axis][f.POSITION] + part[f.MISSED]
        return Ratio(part[f.SHARE], 1 << r.STEP_BITS) - Ratio(1, 2) + steps

    def put_at(self, axis: int, place: Ratio) -> None:
        """Where the slide stands, but for a step that a limit has withheld."""
        steps, share = divmod(
            ((place + Ratio(1, 2)) * (1 << r.STEP_BITS)).floor(), 1 << r.STEP_BITS
        )
        part = self._parts[axis]
        part[f.SHARE], part[f.MISSED] = share, steps - self._pages[axis][f.POSITION]
        part[f.LEFT_PATH] = 0

    # ---- Running. ----

    def start(self) -> None:
        """With both slides at rest."""
        words = self._words
        self.fill()
        self._end_loop()
        for word in f.ENDED, f.QUITTING, f.HOLD, f.ARM:
            words[word] = 0
        if not words[f.AHEAD]:
            words[f.BARRED] = 0
        words[f.LAST_COUNT] = self._pages[0][f.COUNT]
        for page in self._pages:
            page[f.STOP], page[f.MODE] = 0, f.TIMED
        self.is_running = True
        self._core.switch(words)

    def has_ended(self) -> bool:
        return bool(self._words[f.ENDED])

    def finish(self) -> None:
        """Once it has ended."""
        self._end_loop()
        self.is_running = False
        for page in self._pages:
            page[f.SPEED] = 0
        self._core.switch(None)

    def _end_loop(self) -> None:
        hardware = self._hardware
        hardware.words[f.LEAVE], began_us = 1, hardware.now_us()
        while hardware.words[f.LEAVE]:
            if since(hardware.now_us(), began_us) > _LEAVING_US:
                raise CoreSilent
            hardware.pause()

    def wish(self, rates: tuple[int, ...], hold: bool, single: bool) -> None:
        """A hold cannot be taken back."""
        words = self._words
        for kind, rate in enumerate(rates):
            words[f.RATES + kind] = rate
        words[f.SINGLE] = single
        if hold:
            words[f.HOLD] = 1

    def take_slowed(self) -> int:
        """The head of a record whose feed a motor could not keep, or 0."""
        head, self._words[f.SLOWED] = self._words[f.SLOWED], 0
        return head

    # ---- Threads. ----

    def set_way_out(self, axis: int, way: int, to_steps: int) -> None:
        self._parts[1 - axis][f.OUT_WAY] = 0
        self._parts[axis][f.OUT_WAY], self._parts[axis][f.GOAL] = way, to_steps

    def awaits_angle(self) -> bool:
        """It stands at a thread's start, with both screws loaded."""
        words = self._words
        if words[f.IN_USE] & r.KIND_MASK != r.THREAD or words[f.TAKEN] != 1:
            return False
        for page, part in zip(self._pages, self._parts):
            if part[f.NEEDS_FLANK] and (page[f.FLANK] != part[f.NEEDS_FLANK] or page[f.SLACK]):
                return False
        return not words[f.ARM] | words[f.THREADING] | words[f.QUITTING] | words[f.SPOILT]

    def arm(self, count: int, way: int, count_cost: int, beyond_cost: int) -> None:
        """The pass begins just past that count. If it is too late, it awaits its angle still."""
        words = self._words
        words[f.THREAD_SEEN], words[f.THREAD_WAY] = count & f.WRAP_MASK, way
        words[f.THREAD_COST], words[f.ARM] = count_cost, beyond_cost + 1

    def is_in_a_pass(self) -> bool:
        """It has beats of one still to make."""
        return self._words[f.TAKEN] - bool(self._words[f.BEATS]) < self._count

    def is_short_of_clear(self) -> bool:
        """It has yet to finish the move that takes the tool out of a thread."""
        head = self.head()
        is_at_an_end = head & r.ENDS_A_MOVE and not self._words[f.BEATS]
        is_in_the_groove = head & r.LEAVES_A_THREAD or head & r.KIND_MASK == r.THREAD
        return bool(is_in_the_groove and not is_at_an_end)

    def is_spoilt(self) -> bool:
        return bool(self._words[f.SPOILT])
