"""Has MicroPython hold a .mpy file's one-word texts as it holds names: packed, and once for all.

A text in a tuple, or one of over ten bytes, is otherwise an object: 32 bytes at least, and again in
each module that has it. But the loader makes no object of a text that it knows as a name. So the
texts are added to the end of the file's table of names. Its constants and its code are untouched.
"""

import io
import re
from collections.abc import Iterator

from els.errors import Refusal

_HEADER = b"M\x06"  # version 6 of the format
_HEADER_BYTES = 4
# Only keys and the like, which many modules share. At 1260 names, MicroPython asks for 8 KB more.
_WORD = re.compile(rb"[a-z0-9_.]{1,40}")
_FIRST_SIZED, _STR, _BYTES, _TUPLE = 5, 5, 6, 10  # kinds of constant


def interned(mpy: bytes) -> bytes:
    if not mpy.startswith(_HEADER):
        raise Refusal("bad_firmware", "mpy-cross writes an unknown format; reinstall els")
    file = io.BytesIO(mpy)
    file.seek(_HEADER_BYTES)
    name_count, constant_count = _read_number(file), _read_number(file)
    names_at = file.tell()
    names = {_read_name(file) for _ in range(name_count)}
    constants_at = file.tell()
    texts = {text for text in _read_texts(file, constant_count) if _WORD.fullmatch(text)}
    added = [_number(len(text) << 1) + text + b"\0" for text in sorted(texts - names)]
    counts = _number(name_count + len(added)) + _number(constant_count)
    return b"".join(
        [mpy[:_HEADER_BYTES], counts, mpy[names_at:constants_at], *added, mpy[constants_at:]]
    )


def _read_name(file: io.BytesIO) -> bytes:
    """Empty for one of MicroPython's own, which is given by its number."""
    length, is_numbered = divmod(_read_number(file), 2)
    return b"" if is_numbered else file.read(length + 1)[:-1]


def _read_texts(file: io.BytesIO, constant_count: int) -> Iterator[bytes]:
    for _ in range(constant_count):
        kind = file.read(1)[0]
        if kind == _TUPLE:
            yield from _read_texts(file, _read_number(file))
        elif kind >= _FIRST_SIZED:
            data = file.read(_read_number(file) + (kind in (_STR, _BYTES)))
            if kind == _STR:
                yield data[:-1]


def _read_number(file: io.BytesIO) -> int:
    """Seven bits a byte, the highest first. The top bit says that more follow."""
    number = 0
    while (byte := file.read(1)[0]) & 0x80:
        number = (number | byte & 0x7F) << 7
    return number | byte


def _number(number: int, more: int = 0) -> bytes:
    return (_number(number >> 7, 0x80) if number >> 7 else b"") + bytes([number & 0x7F | more])
