"""A job on its way into the flash. It takes its name only once it is whole."""

from binascii import a2b_base64

from els.errors import Refusal
from els.interface import JobFiles
from els.jobs.stored import checked_header, job_names, stored_as
from els.tables import messages as m
from els.tables import records as r

_NEW = "new"
# MicroPython counts each folder's two blocks twice, so some 128 kB stays free that it calls used.
# That serves the settings, the file system's own needs, and a later firmware.
_OVERHEAD_SHARE = 256


def room_of(free_bytes: int) -> int:
    """For jobs, of what the file system has free."""
    return free_bytes - free_bytes // _OVERHEAD_SHARE


class Upload:
    def __init__(self, files: JobFiles, name: str, size_bytes: int) -> None:
        self._files, self._left_bytes = files, size_bytes
        self._old = stored_as(files, name)
        self.name = self._old or name
        if not self._old and len(job_names(files)) >= r.MOST_JOBS:
            raise Refusal(m.TOO_MANY_JOBS, r.MOST_JOBS)
        if _NEW in files.names():
            files.remove(_NEW)
        free_bytes = room_of(files.free_bytes())
        if size_bytes > free_bytes:
            raise Refusal(m.NO_ROOM_FOR_JOB, size_bytes, free_bytes)
        self._file = files.open(_NEW, "wb")

    def add(self, text: str) -> None:
        """Raises ValueError or OSError if it is to be given up."""
        data = a2b_base64(text)
        self._left_bytes -= len(data)
        if self._left_bytes < 0:
            raise ValueError
        self._file.write(data)

    def check(self) -> None:
        self._file.close()
        with self._files.open(_NEW, "rb") as file:
            checked_header(file, self.name)

    def finish(self) -> None:
        self._files.rename(_NEW, self.name + r.JOB_SUFFIX)

    def give_up(self) -> None:
        try:
            self._file.close()
            self._files.remove(_NEW)
        except OSError:  # the next one will
            pass
