"""A page of the mailbox as a list, which CPython indexes three times as fast as an array."""

import struct
from array import array

from els.core1 import layout as f

# A page is copied in three parts, each only if it has changed. Core 1 never writes to the table.
_BUSY, _QUIET = slice(f.STOP), slice(f.STOP, f.BRAKE_STEPS)
_TABLE = slice(f.BRAKE_STEPS, f.PAGE_WORDS)
_pack_busy = struct.Struct(f"{f.STOP}i").pack
_pack_quiet = struct.Struct(f"{f.BRAKE_STEPS - f.STOP}i").pack


class WorkingPage:
    """Core 1's copy. From `load` until `store`, nothing else may touch the mailbox."""

    def __init__(self, words: "array[int]") -> None:
        view = memoryview(words)
        self.words: list[int] = view.tolist()
        self._busy, self._quiet, self._table = view[_BUSY], view[_QUIET], view[_TABLE]
        self._busy_out, self._quiet_out = self._busy.cast("B"), self._quiet.cast("B")
        # What the copy and the mailbox last agreed on.
        self._busy_bytes, self._quiet_bytes = self._busy.tobytes(), self._quiet.tobytes()
        self._table_bytes, self._quiet_words = self._table.tobytes(), self.words[_QUIET]

    def load(self) -> None:
        if (data := self._busy.tobytes()) != self._busy_bytes:
            self.words[_BUSY], self._busy_bytes = self._busy.tolist(), data
        if (data := self._quiet.tobytes()) != self._quiet_bytes:
            self.words[_QUIET] = self._quiet_words = self._quiet.tolist()
            self._quiet_bytes = data
        if (data := self._table.tobytes()) != self._table_bytes:
            self.words[_TABLE], self._table_bytes = self._table.tolist(), data

    def store(self) -> None:
        self._busy_out[:] = self._busy_bytes = _pack_busy(*self.words[_BUSY])
        if (quiet := self.words[_QUIET]) != self._quiet_words:
            self._quiet_out[:] = self._quiet_bytes = _pack_quiet(*quiet)
            self._quiet_words = quiet
