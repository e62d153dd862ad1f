"""Reads a .mpy file: its names, its texts and its machine code. See MicroPython's mpyfiles.rst."""

import io
from collections.abc import Iterator

from els.errors import Refusal

_HEADER = b"M\x06"  # version 6 of the format
_HEADER_BYTES = 4
_STR, _BYTES, _TUPLE = 5, 6, 10  # kinds of constant; those below _STR have no body
_BYTECODE, _VIPER = 0, 2


class MpyFile:
    def __init__(self, data: bytes) -> None:
        if not data.startswith(_HEADER):
            raise Refusal("bad_firmware", "mpy-cross writes an unknown format; reinstall els")
        self._data, self._file = data, io.BytesIO(data)
        self._file.seek(_HEADER_BYTES)
        name_count, self._constant_count = self._read_number(), self._read_number()
        self._names_at = self._file.tell()
        self.names = [self._read_name() for _ in range(name_count)]
        self._constants_at = self._file.tell()
        self.texts = list(self._read_texts(self._constant_count))
        self._code_at = self._file.tell()

    def with_names(self, added: list[bytes]) -> bytes:
        """The file, with these at the end of its table of names."""
        data, at = self._data, self._constants_at
        counts = _number(len(self.names) + len(added)) + _number(self._constant_count)
        names = [_number(len(name) << 1) + name + b"\0" for name in added]
        table = data[self._names_at : at] + b"".join(names)
        return data[:_HEADER_BYTES] + counts + table + data[at:]

    def only_viper_function(self) -> bytes:
        self._file.seek(self._code_at)
        (code,) = self._read_viper_functions()
        return code

    def _read_name(self) -> bytes:
        """Empty for one of MicroPython's own, which is given by its number."""
        length, is_numbered = divmod(self._read_number(), 2)
        return b"" if is_numbered else self._file.read(length + 1)[:-1]

    def _read_texts(self, constant_count: int) -> Iterator[bytes]:
        for _ in range(constant_count):
            kind = self._file.read(1)[0]
            if kind == _TUPLE:
                yield from self._read_texts(self._read_number())
            elif kind >= _STR:
                body = self._file.read(self._read_number() + (kind in (_STR, _BYTES)))
                if kind == _STR:
                    yield body[:-1]

    def _read_viper_functions(self) -> Iterator[bytes]:
        heading = self._read_number()
        kind, has_children, code = heading & 3, heading & 4, self._file.read(heading >> 3)
        if kind == _VIPER:
            self._read_number()  # its flags
            yield code
        elif kind != _BYTECODE:
            raise ValueError("only bytecode and viper functions can be read")
        for _ in range(self._read_number() if has_children else 0):
            yield from self._read_viper_functions()

    def _read_number(self) -> int:
        """Seven bits a byte, the highest first. The top bit says that more follow."""
        number = 0
        while (byte := self._file.read(1)[0]) & 0x80:
            number = (number | byte & 0x7F) << 7
        return number | byte


def _number(number: int, more: int = 0) -> bytes:
    return (_number(number >> 7, 0x80) if number >> 7 else b"") + bytes([number & 0x7F | more])
