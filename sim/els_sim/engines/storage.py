"""The files that a simulated board remembers: for one run, or in a folder from run to run."""

import contextlib
import functools
from pathlib import Path

import filelock

from els.errors import Refusal
from els.lathe import pin_rules, pins, store
from els.lathe.figures import Lathe
from els.memory import last_pitch
from els.tables.records import JOB_FOLDER, JOB_SUFFIX
from els.tables.tools import TOOLS_PATH
from els.threads.thread import Thread
from els_build import boards, contents
from els_text import outfile, textfile

NAMES = (pins.PATH, store.SETTINGS_PATH, store.JOB_PATH, TOOLS_PATH)
LOCK = ".lock"
_LARGEST_JOB_BYTES = 2_000_000
_LARGEST_BYTES = 65_536  # more is no record of ours, and is read as a damaged one


@functools.cache
def _claim(folder: Path) -> object:
    """For as long as this process lives. Two boards would undo each other's saves."""
    lock = filelock.FileLock(folder / LOCK, thread_local=False)
    try:
        return lock.acquire(blocking=False)
    except filelock.Timeout:
        raise Refusal(
            "port_busy", f"another simulated board is using {folder}; end it, or talk to its port"
        ) from None


def _as_stored(data: bytes) -> bytes:
    """Undoes what an editor or git did to a record's line ends, if its checksum then agrees."""
    lines = data.decode(textfile.encoding_of(data), "replace").encode().splitlines()
    for record in (data, b"".join(line.rstrip() + b"\n" for line in lines if line.strip())):
        with contextlib.suppress(Refusal):
            store.decode(record)
            return record
    return data


class Storage(dict[str, bytes]):
    """The firmware's `Files`. A board that lacks a pin map or settings gets those of `lathe`."""

    def __init__(self, lathe: Lathe, folder: Path | None = None) -> None:
        self.folder = folder
        try:
            if folder is not None:
                self._open(folder)
            if store.SETTINGS_PATH not in self:
                self.write(store.SETTINGS_PATH, store.encode(lathe.values))
            if pins.PATH not in self:
                board = (self.lathe() or lathe).board
                self.write_pins(board if board in boards.names() else lathe.board)
        except OSError as error:
            raise Refusal(
                "bad_storage",
                f"cannot keep a board's files in {folder} ({error.filename}: {error.strerror}); "
                "name a folder that you may write to",
            ) from None

    def _open(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        _claim(folder.resolve())
        for name in NAMES:
            with contextlib.suppress(FileNotFoundError), (folder / name).open("rb") as file:
                self[name] = _as_stored(file.read(_LARGEST_BYTES))
        for path in sorted((folder / JOB_FOLDER).glob("*" + JOB_SUFFIX)):
            with path.open("rb") as file:
                self[f"{JOB_FOLDER}/{path.name}"] = file.read(_LARGEST_JOB_BYTES)

    def read(self, path: str) -> bytes | None:
        return contents.board_list() if path == pins.BOARDS_PATH else self.get(path)

    def write(self, path: str, data: bytes) -> None:
        if self.folder is not None:
            (self.folder / path).parent.mkdir(exist_ok=True)
            outfile.write(self.folder / path, data)
        self[path] = data

    def rename(self, path: str, new_path: str) -> None:
        if self.folder is not None:
            (self.folder / path).replace(self.folder / new_path)
        self[new_path] = self.pop(path)

    def remove(self, path: str) -> None:
        if self.folder is not None:
            (self.folder / path).unlink(missing_ok=True)
        del self[path]

    def write_pins(self, board: str) -> None:
        self.write(pins.PATH, contents.pin_file(board)[pins.PATH])

    def lathe(self) -> Lathe | None:
        """What the settings say; None if they are damaged."""
        with contextlib.suppress(Refusal):
            return Lathe.checked(store.decode(self[store.SETTINGS_PATH]))
        return None

    def thread(self) -> Thread | None:
        with contextlib.suppress(Refusal):
            return last_pitch.decode(self.get(store.JOB_PATH, b""))
        return None

    def wired(self, machine: Lathe) -> Lathe:
        """The machine, with its wires on the pins of this board."""
        stored = pin_rules.stored_map(
            self[pins.PATH]
        ).items()  # an older map lacks the newer signals
        if stored <= boards.load(machine.board).pins.items():
            return machine
        for board in boards.names():
            if stored <= boards.load(board).pins.items():
                return Lathe(machine.values | {"board": board})
        raise Refusal(
            "bad_storage",
            f"the {pins.PATH} in {self.folder} is no known board's; delete it, to get a new one",
        )
