"""Text files as people save them. Every text format we read is opened here."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from els.errors import Refusal

_MARKS = (  # UTF-32 first: its little-endian mark begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONGEST_LINE_BYTES = 65_536


def encoding_of(head: bytes) -> str:
    """The encoding that a file's first bytes show."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # what Windows editors call ANSI
    return "utf-8"


def unreadable(path: Path, error: OSError) -> Refusal:
    return Refusal("bad_file", f"cannot read {path}: {error.strerror}; check the path")


def read_text(path: Path, largest_mb: int = 4) -> str:
    """A whole text file, with \\n line ends."""
    largest_bytes = largest_mb * 1_000_000
    try:
        with path.open("rb") as file:
            data = file.read(largest_bytes + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(data) > largest_bytes:
        raise Refusal(
            "bad_file", f"{path} is over {largest_mb} MB, too large to be meant; check the path"
        )
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise Refusal("bad_file", f"{path} is not a text file; save it as UTF-8 text")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def lines(stream: io.BufferedIOBase, code_page: str) -> Iterator[str]:
    """Each line as soon as it ends. One that is not UTF-8 is taken to be in the system's code page.

    An endless line is refused, and nothing after it is read.
    """
    if codecs.lookup(code_page).name.startswith(("utf", "ascii")):
        code_page = "cp1252"
    unread, after_cr = b"", False
    for data in _narrowed(stream):
        *whole, unread = re.split(b"\r\n?|\n", unread + data.removeprefix(b"\n" * after_cr))
        after_cr = data.endswith(b"\r")
        for line in whole:
            yield _decoded(_bounded(line), code_page)
        _bounded(unread)
    if unread := unread.rstrip(b"\x1a"):
        yield _decoded(unread, code_page)


def _narrowed(stream: io.BufferedIOBase) -> Iterator[bytes]:
    """The bytes as they come; but UTF-16, which PowerShell saves, is turned into UTF-8."""
    data = stream.read1()
    encoding = encoding_of(data)
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    while data:
        if not encoding.startswith(("utf-16", "utf-32")):
            yield data
        elif text := decoder.decode(data):
            yield text.encode()
        data = stream.read1()


def _bounded(line: bytes) -> bytes:
    if len(line) > _LONGEST_LINE_BYTES:
        raise Refusal(
            "too_long",
            f"a line of the input is over {_LONGEST_LINE_BYTES // 1024} kB long, so it and the "
            "rest were not used; check what is piped in",
        )
    return line


def _decoded(line: bytes, code_page: str) -> str:
    try:
        return line.decode().replace("\ufeff", "")
    except UnicodeDecodeError:
        return line.decode(code_page, "replace")
