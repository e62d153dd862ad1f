"""The folder of jobs on a simulated board: the firmware's `JobFiles`, on its `Storage`."""

import io
from collections.abc import Callable

from els.tables.records import JOB_FOLDER
from els_sim.engines.storage import Storage

_BLOCK_BYTES = 4096
_EMPTY_BYTES = 166 * _BLOCK_BYTES  # about what a Pico says is free, beside the firmware
_FOLDER = JOB_FOLDER + "/"


class _NewFile(io.BytesIO):
    """As in littlefs, a power cut before it is closed leaves nothing of it."""

    def __init__(self, keep: Callable[[bytes], None]) -> None:
        super().__init__()
        self._keep = keep

    def close(self) -> None:
        if not self.closed:
            self._keep(self.getvalue())
        super().close()

    def __del__(self) -> None:
        pass


class JobFolder:
    def __init__(self, files: Storage) -> None:
        self._files = files

    def open(self, name: str, mode: str) -> io.BytesIO:
        if mode == "wb":
            return _NewFile(lambda data: self._files.write(_FOLDER + name, data))
        return io.BytesIO(self._files[_FOLDER + name])

    def names(self) -> list[str]:
        return [path.removeprefix(_FOLDER) for path in self._files if path.startswith(_FOLDER)]

    def rename(self, name: str, new_name: str) -> None:
        self._files.rename(_FOLDER + name, _FOLDER + new_name)

    def remove(self, name: str) -> None:
        if _FOLDER + name not in self._files:
            raise FileNotFoundError(name)
        self._files.remove(_FOLDER + name)

    def free_bytes(self) -> int:
        sizes = (len(self._files[_FOLDER + name]) for name in self.names())
        return _EMPTY_BYTES - sum(-(-size // _BLOCK_BYTES) * _BLOCK_BYTES for size in sizes)
