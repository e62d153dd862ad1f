"""What the board remembers: the settings, and the last pitch.

A record is a header line, `els <format version> <CRC-32 of the rest>`, then `key=value` lines.
It is written beside the old one and renamed over it, which littlefs does atomically.
"""

import os
from binascii import crc32

from els.errors import Refusal
from els.tables import messages as m

SETTINGS_PATH = "settings.els"
JOB_PATH = "job.els"
FORMAT_VERSION = 1


def encode(values: dict[str, str]) -> bytes:
    body = "".join(f"{key}={values[key]}\n" for key in sorted(values)).encode()
    return f"els {FORMAT_VERSION} {crc32(body):08x}\n".encode() + body


def decode(data: bytes) -> dict[str, str]:
    header, _, body = data.partition(b"\n")
    words = header.split(b" ")
    if len(words) != 3 or words[0] != b"els" or words[2] != f"{crc32(body):08x}".encode():
        raise Refusal(m.BAD_SETTINGS)
    if words[1] != str(FORMAT_VERSION).encode():
        raise Refusal(m.UNKNOWN_FORMAT)
    pairs = [line.partition("=") for line in body.decode().split("\n") if line]
    return {key: value for key, _, value in pairs}


class Files:
    """The board's flash file system, under `root`."""

    def __init__(self, root: str = "/") -> None:
        self._root = root

    def read(self, path: str) -> bytes | None:
        try:
            with open(self._root + path, "rb") as file:
                return bytes(file.read())
        except OSError:
            return None

    def write(self, path: str, data: bytes) -> None:
        """Whenever the power fails, `path` holds all of the old data or all of the new."""
        path = self._root + path
        with open(path + ".new", "wb") as file:
            file.write(data)
        os.rename(path + ".new", path)
