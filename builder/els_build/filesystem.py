"""A littlefs file system, laid out as MicroPython's rp2 port mounts it."""

import contextlib
import functools
import posixpath
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from littlefs import LittleFS, UserContext
from littlefs.lfs import LFSConfig

from els_build.uf2 import SECTOR_BYTES

_DISK_VERSION = 0x0002_0000  # 2.0, which every MicroPython reads
_Result = TypeVar("_Result")


class _Flash(UserContext):
    """Notes the blocks that littlefs depends on.

    Those it only reads count too: a directory is a pair of blocks, of which the newer wins, so
    an old file system's leftovers in the unwritten half could come back to life.
    """

    def __init__(self, block_count: int) -> None:
        super().__init__(buffer=bytearray(b"\xff" * (block_count * SECTOR_BYTES)))
        self.touched: set[int] = set()
        self.erasures = 0

    def read(self, cfg: LFSConfig, block: int, off: int, size: int) -> bytearray:
        self.touched.add(block)
        return super().read(cfg, block, off, size)

    def erase(self, cfg: LFSConfig, block: int) -> int:
        self.touched.add(block)
        self.erasures += 1
        return super().erase(cfg, block)


def _sheltered(work: Callable[[], _Result]) -> _Result:
    """In a thread of its own, as Ctrl-C is raised only in the main one.

    littlefs calls back into Python for every block. An exception there is printed and dropped,
    and littlefs carries on with a block that was never read or written.
    """
    with ThreadPoolExecutor(1) as worker:
        return worker.submit(work).result()


def build(files: dict[str, bytes], block_count: int) -> dict[int, bytes]:
    """The blocks, by number, that must be written. What the others hold does not matter."""
    return dict(_sheltered(lambda: _build(tuple(files.items()), block_count)))


@functools.lru_cache(maxsize=8)
def _build(named_data: tuple[tuple[str, bytes], ...], block_count: int) -> dict[int, bytes]:
    files, flash = dict(named_data), _Flash(block_count)
    drive = LittleFS(
        flash,
        mount=False,
        block_size=SECTOR_BYTES,
        block_count=block_count,
        read_size=32,
        prog_size=256,
        cache_size=1024,
        inline_max=1,
        disk_version=_DISK_VERSION,
    )
    drive.format()
    drive.mount()
    for path, data in files.items():
        if folder := posixpath.dirname(path):
            drive.makedirs(folder, exist_ok=True)
        with drive.open(path, "wb") as file:
            file.write(data)
    # A directory is a log that every import reads through several times. Fill it until littlefs
    # compacts it, and keep file data out of it (inline_max): the board then starts much sooner.
    for path in files:
        erasures = flash.erasures
        while flash.erasures == erasures:
            drive.removeattr(path, 0)
    drive.unmount()
    return {
        block: bytes(flash.buffer[block * SECTOR_BYTES : (block + 1) * SECTOR_BYTES])
        for block in flash.touched
    }


def read(blocks: bytes, names: Iterable[str], folder: str = "") -> dict[str, bytes]:
    """Those of these files that a file system holds, and all that are in that folder."""
    return _sheltered(lambda: _read(blocks, list(names), folder))


def _read(blocks: bytes, names: list[str], folder: str) -> dict[str, bytes]:
    flash, block_count = UserContext(buffer=bytearray(blocks)), len(blocks) // SECTOR_BYTES
    drive = LittleFS(flash, mount=False, block_size=SECTOR_BYTES, block_count=block_count)
    drive.mount()
    found = {}
    if folder in drive.listdir("/"):
        names += [f"{folder}/{name}" for name in drive.listdir(folder)]
    for name in names:
        with contextlib.suppress(FileNotFoundError), drive.open(name, "rb") as file:
            found[name] = file.read()
    return found
