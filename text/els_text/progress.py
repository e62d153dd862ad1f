"""A line or a bar on the terminal, which shows that something slow is at work."""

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


@contextlib.contextmanager
def progress_bar(what: str, is_wanted: bool = True) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share that is done. Silent unless stderr is a terminal."""
    if not (is_wanted and sys.stderr.isatty()):
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(what, total=1)
        yield lambda share: bar.update(task, completed=share)
