"""A line on the terminal that shows the emulator is at work."""

import contextlib
import sys
from collections.abc import Callable, Iterator

_WIDTH = 60


@contextlib.contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yields a function that replaces the line's text. Silent unless stderr is a terminal."""
    visible = sys.stderr.isatty()

    def show(text: str) -> None:
        if visible:
            print(f"\r{text:{_WIDTH}}\r", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show("")
