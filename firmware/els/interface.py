"""All that the firmware asks of a board. board/ has the real one; the simulator has another.

Only type checkers read this file; the board never imports it.
"""

from array import array
from collections.abc import Callable
from typing import Any, Protocol

from els.lathe.figures import Lathe


class Files(Protocol):
    def read(self, path: str) -> bytes | None: ...

    def write(self, path: str, data: bytes) -> None:
        """All or nothing. It holds core 1 up, so call it only at rest."""


class JobFile(Protocol):
    def seek(self, at: int, /) -> int: ...
    def readinto(self, into: Any, /) -> int: ...
    def write(self, data: bytes, /) -> int: ...
    def close(self) -> None: ...
    def __enter__(self) -> "JobFile": ...
    def __exit__(self, kind: Any, error: Any, trace: Any, /) -> None: ...


class JobFiles(Protocol):
    """The folder of jobs. All but reading holds core 1 up, so do that only at rest."""

    def open(self, name: str, mode: str) -> JobFile:
        """A file that is being written exists, whole, once it is closed."""

    def names(self) -> list[str]: ...

    def rename(self, name: str, new_name: str) -> None:
        """All or nothing."""

    def remove(self, name: str) -> None: ...

    def free_bytes(self) -> int: ...


class JobCore(Protocol):
    def new_track(self, words: int) -> "array[int]":
        """All 0, where core 1 can see them."""

    def switch(self, track: "array[int] | None") -> None:
        """Once core 1's loop has returned: run the path of that track, or with None follow."""


Pin = Callable[..., Any]  # as machine.Pin: given a level it sets it, given none it reads it


class Hardware(Protocol):
    words: "array[int]"  # the mailbox, which begins with the carriage's page

    @property
    def files(self) -> Files: ...

    def job_files(self) -> JobFiles: ...

    def job_core(self) -> JobCore: ...

    def start(self, pins: dict[str, int]) -> None:
        """Start counting, and start core 1. The drivers stay disabled.

        The count's low two bits are the lines' phase, so it may not begin at 0.
        """

    def configure(self, lathe: Lathe) -> None:
        """Set the filter, the pulse and the polarities, and enable the drivers. Only at rest.

        Counts may be lost as the filter is switched on or off, but not as its length changes.
        """

    def enable_driver(self, on: bool) -> None:
        """The cross-slide's too. `configure` leaves them as they are."""

    def start_counter(self, counter: int, filter_ns: int) -> None:
        """Count the scale or the handwheel too, or change its filter. It needs the spindle's."""

    def reads_high(self, gpio: int) -> bool:
        """An input, which is pulled up."""

    def pin(self, gpio: int, open_drain: bool) -> Pin:
        """One of the panel's lines, high to begin with."""

    def now_us(self) -> int:
        """The time, wrapping at 30 bits, on the follower's clock."""

    def pause(self) -> None:
        """Let a fraction of a tick pass."""

    def take_glitch(self, counter: int = 0) -> bool:
        """Whether both of a counter's lines have changed at once since the last call."""

    def last_restart(self) -> str | None:
        """The fault that caused this boot, if one did."""

    def read_byte(self) -> int:
        """The console's next byte, or -1. Never waits."""

    def write(self, data: bytes | bytearray) -> int:
        """Send as much as the console takes now, and say how much. Never waits."""
