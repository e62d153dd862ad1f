"""VCD, the Value Change Dump. Its one-bit variables are the channels."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from els.exact import units
from els_sim.captures import source
from els_sim.captures.source import Bits, Progress, Rows, bad
from els_sim.signals.decode import Ints

_LONGEST_HEADER = 16 * source.BLOCK_BYTES
_HEADER_END = re.compile(r"\$enddefinitions\s+\$end", re.I)
_COMMENT = re.compile(r"(?<!\S)\$comment\s(?:.*?\s)?\$end(?!\S)", re.I | re.S)
_COMMENT_BEGINS = re.compile(r"(?<!\S)\$comment\s", re.I)
# A vector, real or string is two words, and the second may begin with any sign.
_TWO_WORDS = re.compile(r"(?<!\S)[bBrRsS](\S+)[ \t]+(\S+)")
_LEVEL_MARKS, _OTHER_MARKS = b"01", b"xXzZuU-$"  # an unknown level leaves the last one standing


class Dump(source.Source):
    def __init__(self, path: Path) -> None:
        self._path = path
        header = ""
        for _, block in source.text_blocks(path):
            header += block
            if (end := _HEADER_END.search(header)) or len(header) > _LONGEST_HEADER:
                break
        if not end:
            raise bad(path, "its header has no $enddefinitions; export the VCD again")
        self._body_at = end.end()
        self.names: list[str] = []
        self._codes: list[bytes] = []
        self._tick_ns: Fraction | None = None
        self.sample_ns: Fraction | None = None
        for declaration in re.split(r"(?i)\$end(?!\S)", header[: end.start()]):
            keyword, *words = ("$" + declaration.partition("$")[2]).split()
            self._declare(keyword.lower(), words)
        self.timed = self._tick_ns is not None

    def _declare(self, keyword: str, words: list[str]) -> None:
        text = " ".join(words)
        if keyword == "$var" and len(words) >= 4 and words[1] == "1":
            if words[2].encode() not in self._codes or " ".join(words[3:]) not in self.names:
                self._codes.append(words[2].encode())
                self.names.append(" ".join(words[3:]))
        elif keyword == "$timescale":
            digits, unit = units.split_unit(text)
            if not (re.fullmatch(r"[1-9][0-9]{0,8}(\.0*)?", digits) and unit in source.UNIT_NS):
                raise bad(self._path, f"its timescale is '{text[:40]}'; write one like 1 ns")
            self._tick_ns = int(float(digits)) * source.UNIT_NS[unit]
        elif keyword == "$comment" and " channels at " in text:
            self.sample_ns = source.sample_period_ns(text.rpartition(" at ")[2])

    def rows(self, channels: Sequence[int], progress: Progress) -> Iterator[Rows]:
        codes = [self._codes[channel] for channel in channels]
        tick_ns = self._tick_ns or Fraction(1)
        tick, levels, known = -1, 0, 0  # the row that is still open; -1 before the first time
        for line, text in self._body(progress):
            words = _Words(text)
            if (words.marks_in(b"bBrRsS")).any():
                words = _Words(_TWO_WORDS.sub(_as_one_word, text))
            ticks, row_of = self._times(words, line, tick)
            rows = np.zeros(len(ticks), np.uint32)
            settings = np.flatnonzero(words.marks_in(_LEVEL_MARKS))
            for place, code in enumerate(codes):
                mine = words.with_tail(settings, code)
                high = words.marks[mine] == ord("1")
                if len(mine) and not known >> place & 1:  # its first level is no edge
                    known, levels = known | 1 << place, levels | int(high[0]) << place
                rows |= _held(levels >> place & 1, high, row_of[mine], len(rows)) << place
            tick, levels = int(ticks[-1]), int(rows[-1])
            closed = (ticks[:-1] != ticks[1:]) & (ticks[:-1] >= 0)
            yield source.to_ns(ticks[:-1][closed], tick_ns, self._path), rows[:-1][closed]
        if tick >= 0:
            yield (
                source.to_ns(np.array([tick], np.int64), tick_ns, self._path),
                np.array([levels], np.uint32),
            )

    def _body(self, progress: Progress) -> Iterator[tuple[int, str]]:
        """The text after the header, with its comments blanked."""
        skip, in_comment = self._body_at, False
        for line, text in source.text_blocks(self._path, progress):
            line, text, skip = line + text.count("\n", 0, skip), text[skip:], skip - len(text)
            skip = max(skip, 0)
            if in_comment or "$c" in text or "$C" in text:
                text = "$comment " * in_comment + text
                text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
                opened = _COMMENT_BEGINS.search(text)
                text, in_comment = text[: opened.start()] if opened else text, bool(opened)
            yield line, text
        if in_comment:
            raise bad(self._path, "a $comment has no $end; export the VCD again")

    def _times(self, words: "_Words", line: int, tick: int) -> tuple[Ints, Ints]:
        """The open row's time, then those that `words` give; and the row of each word."""
        stamped = words.marks == ord("#")
        stamps = np.flatnonzero(stamped)
        ticks, misread = words.numbers(stamps)
        ticks = np.append(tick, ticks)
        strays = ~(stamped | words.marks_in(_LEVEL_MARKS + _OTHER_MARKS))
        strays |= words.marks_in(_LEVEL_MARKS) & (words.lengths == 1)
        strays[stamps[misread]] = True
        for faulty, cause in (
            (np.flatnonzero(strays), "is neither a time nor a change of level"),
            (stamps[np.diff(ticks) < 0], "is earlier than the time before it"),
        ):
            if len(faulty):
                lines, word = words.locate(int(faulty[0]))
                raise bad(f"{self._path}:{line + lines}", f"'{word}' {cause}; export it again")
        return ticks, np.cumsum(stamped)


def _as_one_word(pair: re.Match[str]) -> str:
    return pair[1] + pair[2] if pair[1] in "01" and pair[0][0] in "bB" else ""


def _held(before: int, high: NDArray[np.bool_], rows: Ints, size: int) -> Bits:
    """One channel's level in each of `size` rows, when it is set to `high` in `rows`."""
    levels = np.append(before, high).astype(np.uint32)
    return np.repeat(levels, np.diff(rows, prepend=0, append=size).astype(np.intp))


class _Words:
    """A text's words, found all at once. Each is a mark and a tail: `#120`, `1a`."""

    def __init__(self, text: str) -> None:
        self._data = f" {text} ".encode()
        self._bytes = np.frombuffer(self._data, np.uint8)
        inked = self._bytes > ord(" ")
        edges = np.flatnonzero(inked[1:] != inked[:-1]) + 1
        self._begins, self._ends = edges[::2], edges[1::2]
        self.marks, self.lengths = self._bytes[self._begins], self._ends - self._begins

    def marks_in(self, marks: bytes) -> NDArray[np.bool_]:
        table = np.zeros(256, bool)
        table[list(marks)] = True
        return table.take(self.marks)

    def with_tail(self, among: Ints, tail: bytes) -> Ints:
        among = among[self.lengths[among] == 1 + len(tail)]
        for place, byte in enumerate(tail, 1):
            among = among[self._bytes[self._begins[among] + place] == byte]
        return np.asarray(among)

    def numbers(self, among: Ints) -> tuple[Ints, NDArray[np.bool_]]:
        """The tails as whole numbers, and which of them are not."""
        return source.whole_numbers(self._bytes, self._ends[among], self.lengths[among] - 1)

    def locate(self, word: int) -> tuple[int, str]:
        begin, end = self._begins[word], self._ends[word]
        return self._data.count(b"\n", 0, begin), self._data[begin:end][:24].decode(
            errors="replace"
        )
