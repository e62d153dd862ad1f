"""Standard input and output, which may be closed, full, endless or on an old code page."""

import contextlib
import functools
import io
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO, cast

from els_text import symbols, textfile


class _Output:
    """Printing never raises, so it can never break off an install or a board's lines halfway."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._noting_failure():
            self._stream.write(symbols.spelt_for(self._stream.encoding, text))
        return len(text)

    def flush(self) -> None:
        with self._noting_failure():
            self._stream.flush()

    @contextlib.contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            error.filename = "standard output"
            self.failure = self.failure or error
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())  # Python flushes again at its exit


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """For the whole of a command. A stream that was closed becomes the null device."""
    # In this order each gets its own number back, which a board's port might otherwise be given.
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: SIM115
    out, err = (cast(TextIO, _Output(stream)) for stream in (sys.stdout, sys.stderr))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            yield
        finally:
            out.flush()
            err.flush()


def require_reader() -> None:
    """Raises if anything printed was lost. Work with no end of its own asks as it goes."""
    sys.stdout.flush()
    if isinstance(sys.stdout, _Output) and sys.stdout.failure:
        raise sys.stdout.failure


def typed_lines() -> Iterator[str]:
    """The lines of standard input that have not yet been taken."""
    return _lines_of(sys.stdin)


def keyed_lines() -> Iterator[str]:
    """The same, for a thread. If one waits on standard input's own buffer, Python cannot end."""
    keys = open(sys.stdin.fileno(), "rb", closefd=False)  # noqa: SIM115
    return textfile.lines(keys, sys.stdin.encoding)


@functools.lru_cache(maxsize=1)
def _lines_of(stream: TextIO) -> Iterator[str]:
    return textfile.lines(cast(io.BufferedIOBase, stream.buffer), stream.encoding)
