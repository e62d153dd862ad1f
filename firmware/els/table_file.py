"""Reads a dict of tables/ from flash, which does not hold core 1 up. Only the board uses this.

A table is a row of slots, each the place and the length of one record: a key and its value, in
JSON. A key's slot is by its CRC, or the next free one. The slot after the last has all the keys.
"""

import json
from binascii import crc32
from collections.abc import Iterator
from typing import Any, BinaryIO

SLOT_BYTES, PLACE_DIGITS = 10, 6


def first_slot(key: int | str, slots: int) -> int:
    return int(crc32(str(key).encode()) % slots)


class Table:
    def __init__(self, file: BinaryIO, place: int, slots: int) -> None:
        self._file, self._place, self._slots = file, place, slots

    def _record(self, slot: int) -> Any:
        file = self._file
        file.seek(self._place + slot * SLOT_BYTES)
        digits = file.read(SLOT_BYTES)
        file.seek(int(digits[:PLACE_DIGITS]))
        return json.loads(file.read(int(digits[PLACE_DIGITS:])))

    def get(self, key: int | str, otherwise: object = None) -> Any:
        slot = first_slot(key, self._slots)
        while True:
            record = self._record(slot)
            if not record or record[0] == key:
                return record[1] if record else otherwise
            slot = (slot + 1) % self._slots

    def __getitem__(self, key: int | str) -> Any:
        value = self.get(key, self)
        if value is self:
            raise KeyError(key)
        return value

    def __contains__(self, key: int | str) -> bool:
        return self.get(key, self) is not self

    def __iter__(self) -> Iterator[Any]:
        keys: list[Any] = self._record(self._slots)
        return iter(keys)
