"""What the readers of all formats have in common."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from els.errors import Refusal
from els.exact import units
from els_sim.signals.decode import Ints
from els_text.textfile import encoding_of, unreadable

Bits = NDArray[np.uint32]
Rows = tuple[Ints, Bits]  # time_ns, and in bit k the level of the k-th channel that was asked for
Progress = Callable[[float], None]  # takes the share of the file that is read

LARGEST_BYTES = 4_000_000_000
MOST_CHANNELS = 32
LONGEST_NS = 10**16  # 115 days
BLOCK_BYTES = 1 << 20
UNIT_NS = {
    "s": Fraction(10**9),
    "ms": Fraction(10**6),
    "us": Fraction(1000),
    "ns": Fraction(1),
    "ps": Fraction(1, 1000),
    "fs": Fraction(1, 10**6),
}
_MOST_DIGITS = 18
_HERTZ = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


class Source(Protocol):
    """An opened capture. If it is not `timed`, its times are the numbers of its samples."""

    names: list[str]
    unsampled: Sequence[str] = ()  # channels that the file names, and holds no levels of
    timed: bool
    sample_ns: Fraction | None

    def rows(self, channels: Sequence[int], progress: Progress) -> Iterator[Rows]: ...


def bad(place: Path | str, sentence: str) -> Refusal:
    return Refusal("bad_capture", f"{place}: {sentence}")


def check_size(path: Path, size_bytes: int, state: str = "") -> None:
    if size_bytes > LARGEST_BYTES:
        raise bad(
            path,
            f"it is {size_bytes / 1e9:.1f} GB{state}, and the limit is {LARGEST_BYTES / 1e9:g} GB; "
            "capture a shorter stretch, or at a lower sample rate",
        )


def sample_period_ns(rate: str) -> Fraction | None:
    """From a rate as sigrok writes it: `12 MHz`, `1.5 kHz` or `24000000`."""
    found = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]{1,9})?) *([kmg]?)(?:hz)?", units.tidy(rate))
    hertz = Fraction(found[1]) * _HERTZ[found[2]] if found else 0
    return Fraction(10**9, round(hertz)) if 1 <= hertz <= 10**12 else None


def to_ns(ticks: Ints, tick_ns: Fraction, path: Path) -> Ints:
    if len(ticks) and int(np.abs(ticks).max()) * tick_ns > LONGEST_NS:
        raise bad(path, "its times run to over 100 days; check their unit")
    whole, part = np.divmod(ticks, tick_ns.denominator)
    fine = np.rint(part * float(tick_ns)).astype(np.int64)
    return np.asarray(whole * tick_ns.numerator + fine, np.int64)


def whole_numbers(
    text: NDArray[np.uint8], ends: Ints, digits: Ints
) -> tuple[Ints, NDArray[np.bool_]]:
    """The numbers of so many `digits` that stop before `ends`, and which of them are none."""
    values, misread = np.zeros(len(ends), np.int64), (digits < 1) | (digits > _MOST_DIGITS)
    for place in range(min(digits.max(initial=0), _MOST_DIGITS), 0, -1):
        digit = (text.take(ends - place, mode="clip") - ord("0")) * (place <= digits)
        misread |= digit > 9
        values = values * 10 + digit
    return values, misread


def head_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4096)
    except OSError as error:
        raise unreadable(path, error) from None


def text_blocks(path: Path, progress: Progress = lambda share: None) -> Iterator[tuple[int, str]]:
    """Whole lines with \\n ends, a block at a time, each with the number of its first line."""
    decoder = codecs.getincrementaldecoder(encoding_of(head_of(path)))(errors="replace")
    size_bytes, line, text = max(path.stat().st_size, 1), 1, ""
    with path.open("rb") as file:
        while True:
            data = file.read(BLOCK_BYTES)
            text += decoder.decode(data, final=not data)
            if not data:
                text = text.rstrip("\x1a\0") + "\n"
            cut = max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1  # never between CR and LF
            block, text = text[:cut], text[cut:]
            if "\r" in block:
                block = block.replace("\r\n", "\n").replace("\r", "\n")
            if "\0" in block or len(text) > 4 * BLOCK_BYTES:
                raise bad(path, "it is not lines of text; save it as .sr, VCD or CSV")
            if block:
                yield line, block
            line += block.count("\n")
            progress(file.tell() / size_bytes)
            if not data:
                return
