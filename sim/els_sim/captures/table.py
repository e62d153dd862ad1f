"""CSV, as Saleae's Logic and sigrok export it, and as a spreadsheet saves that again."""

import csv
import itertools
import re
import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from els.exact import units
from els_sim.captures import sigrok_clock, source
from els_sim.captures.source import Progress, Rows, bad

Numbers = NDArray[np.float64]

_MOST_TITLE_LINES = 50
_CLOCK_LINES = 2000
_LONGEST_HEADING = 10_000
_DELIMITERS = ",;\t|"
_UNIT_WORDS = {
    "seconds": "s",
    "milliseconds": "ms",
    "microseconds": "us",
    "nanoseconds": "ns",
    "picoseconds": "ps",
}
_TIME_HEADING = re.compile(r"(?:time(?:stamp)?|t)[ _]*[\[(]? *([mun]?s|sec|seconds)? *[\])]?")
_LEVEL_WORDS = {"true": "1", "false": "0", "high": "1", "low": "0"}


class Table(source.Source):
    def __init__(self, path: Path) -> None:
        self._path = path
        head = next(source.text_blocks(path))[1].split("\n", _CLOCK_LINES)[:_CLOCK_LINES]
        lines = head[:_MOST_TITLE_LINES]
        self._heading_line, headings = self._find_headings(lines)
        # A spreadsheet cuts sigrok's comments into cells, and may quote them.
        title = re.sub(r'[",;|\t]+', ",", "\n".join(lines[: self._heading_line]))
        title = units.plain_spaces(title)
        rate = re.search(r"(?im)^[, ]*samplerate: *([^\n,]*)", title)
        self.sample_ns = source.sample_period_ns(rate[1]) if rate else None
        self._headings = headings
        times = [column for column, heading in enumerate(headings) if _is_time(heading)]
        self._time_column = times[0] if times else None
        unused = {*times, *self._remark_columns(lines[self._heading_line :])}
        self._columns = [at for at, heading in enumerate(headings) if heading and at not in unused]
        self.names = [headings[column] for column in self._columns]
        if _is_sigroks(self.names):
            self._name_logic_columns(title)
        self._tick_ns = self._unit_ns(lines[self._heading_line :]) if times else self.sample_ns
        self.timed = self._tick_ns is not None
        self._clock: sigrok_clock.SigrokClock | None = None
        if times:
            self._choose_clock(head[self._heading_line :], times[0])

    def _name_logic_columns(self, title: str) -> None:
        """sigrok names them in a comment. Its analogue channels come after them, there and here."""
        listed = re.search(r"(?im)^[, ]*channels \([0-9/]*\): *(.*)", title)
        names = re.findall(r"[^, ](?:[^,]*[^, ])?", listed[1]) if listed else []
        if len(names) != len(self._columns):  # there is no telling which name went with a column
            names = [str(number) for number in range(len(self._columns))]
        self._columns = [at for at in self._columns if self._headings[at] == "logic"]
        self.names = names[: len(self._columns)]

    def _choose_clock(self, lines: list[str], column: int) -> None:
        rows = (cells for cells in map(self._cells, lines) if len(cells) > column)
        times = np.array([_number(cells[column]) for cells in rows], float)
        times = times[np.abs(times) < source.LONGEST_NS]
        if len(times) > 1 and not self.timed and not times.any():
            self._time_column = None  # with no sample rate, sigrok writes only zeros
        elif len(times) and self.sample_ns:
            clock = sigrok_clock.SigrokClock(self.sample_ns, times)
            if clock.fits and self._tick_ns == sigrok_clock.unit_ns(self.sample_ns):
                self._clock = clock

    def _find_headings(self, lines: list[str]) -> tuple[int, list[str]]:
        for number, line in enumerate(lines, 1):
            for self._delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
                cells = self._cells(line[:_LONGEST_HEADING])
                timed = any(map(_is_time, cells)) and sum(map(bool, cells)) > 1
                if timed or _is_sigroks(cells):
                    return number, cells
        raise bad(
            self._path,
            "it is no sigrok session, no VCD, and no CSV with headings like "
            "Time [s],Channel 0,Channel 1; export the digital channels as one of those",
        )

    def _remark_columns(self, lines: list[str]) -> list[int]:
        """Those with no number in the first rows, beside others that have."""
        columns = itertools.zip_longest(*map(self._cells, lines), fillvalue="")
        numeric = [not np.isnan([_number(cell) for cell in column]).all() for column in columns]
        return [at for at, has_numbers in enumerate(numeric) if any(numeric) and not has_numbers]

    def _cells(self, line: str) -> list[str]:
        try:
            cells = next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
        return [cell.strip() for cell in cells]

    def _unit_ns(self, lines: list[str]) -> Fraction | None:
        heading = self._headings[self._time_column or 0]
        text = units.tidy(heading)
        if text in ("sample", "samples"):
            return self.sample_ns
        unit = found[1] if (found := _TIME_HEADING.fullmatch(text)) else text
        if unit:
            return source.UNIT_NS[_UNIT_WORDS.get(unit, unit).replace("sec", "s")]
        times = (self._cells(line)[self._time_column or 0 :][:1] for line in lines)
        if any(re.search("[.,][0-9]", "".join(cell)) for cell in times):
            return source.UNIT_NS["s"]
        if self.sample_ns:
            return sigrok_clock.unit_ns(self.sample_ns)
        place = f"{self._path}:{self._heading_line}"
        raise bad(place, f"the heading '{heading}' gives no unit; write one, like Time [s]")

    def rows(self, channels: Sequence[int], progress: Progress) -> Iterator[Rows]:
        wanted = [self._columns[channel] for channel in channels]
        wanted += [] if self._time_column is None else [self._time_column]
        tick_ns, count, latest = self._tick_ns or Fraction(1), 0, -np.inf
        sample: int | None = None
        for line, text in source.text_blocks(self._path, progress):
            if line == 1:
                line, text = self._heading_line + 1, text.split("\n", self._heading_line)[-1]
            table = self._parse_as_exported(text, wanted)
            table = self._parse_numbers(text, wanted) if table is None else table
            if table is None or not self._is_sound(table, len(channels), latest):
                table = self._parse_with_care(text, line, wanted, len(channels), latest)
            if not len(table):
                continue
            levels = np.zeros(len(table), np.uint32)
            for place in range(len(channels)):
                levels |= table[:, place].astype(np.uint32) << place
            if self._time_column is None:
                time_ns = source.to_ns(
                    np.arange(count, count + len(table), dtype=np.int64), tick_ns, self._path
                )
            elif self._clock and self.sample_ns:
                samples = self._clock.sample_numbers(table[:, -1], sample)
                time_ns = source.to_ns(samples, self.sample_ns, self._path)
                latest, sample = table[-1, -1], int(samples[-1])
            else:
                time_ns = np.rint(table[:, -1] * float(tick_ns)).astype(np.int64)
                latest = table[-1, -1]
            count += len(table)
            yield time_ns, levels

    def _parse_as_exported(self, text: str, wanted: list[int]) -> Numbers | None:
        """Rows like `12.000500,1,0`, where all but the whole seconds lie in fixed places."""
        tail = 2 * (len(self._headings) - 1)
        form = re.match(rf"[0-9]+([.,][0-9]{{1,12}}).{{{tail}}}\n", text)
        if self._time_column != 0 or not form or form[1][0] == self._delimiter:
            return None
        data = np.frombuffer(text.encode(), np.uint8)
        ends = np.flatnonzero(data == ord("\n"))
        tails, points = ends - tail, ends - tail - len(form[1])
        digits = points - np.append(0, ends[:-1] + 1)
        if digits.min() < 1 or (data[points] != ord(form[1][0])).any():
            return None
        if any((data[tails + at] != ord(self._delimiter)).any() for at in range(0, tail, 2)):
            return None
        decimals = len(form[1]) - 1
        whole, bad_whole = source.whole_numbers(data, points, digits)
        part, bad_part = source.whole_numbers(data, tails, np.full(len(ends), decimals, np.int64))
        if bad_whole.any() or bad_part.any():
            return None
        levels = [data[tails + 2 * column - 1] - ord("0") for column in wanted[:-1]]
        return np.array([*levels, (whole * 10.0**decimals + part) / 10**decimals], float).T

    def _parse_numbers(self, text: str, wanted: list[int]) -> Numbers | None:
        """Any table that is all numbers, at a quarter of the speed."""
        if self._delimiter != ",":
            text = text.replace(",", ".")
        try:
            with warnings.catch_warnings(action="ignore"):  # of a block with no rows
                table = np.loadtxt(
                    text.split("\n"),
                    delimiter=self._delimiter,
                    comments=None,
                    quotechar='"',
                    usecols=wanted,
                    ndmin=2,
                )
        except ValueError:
            return None
        ragged = text.count(self._delimiter) != len(table) * (len(self._headings) - 1)
        return None if ragged else table

    def _is_sound(self, table: Numbers, channels: int, latest: float) -> bool:
        levels, times = table[:, :channels], table[:, channels:].ravel()
        if not ((levels == 0) | (levels == 1)).all():
            return False
        return bool(self._in_range(times).all() and (np.diff(times, prepend=latest) >= 0).all())

    def _in_range(self, times: Numbers | float) -> NDArray[np.bool_]:
        return np.asarray(np.abs(times) < float(source.LONGEST_NS / (self._tick_ns or 1)))

    def _parse_with_care(
        self, text: str, first_line: int, wanted: list[int], channels: int, latest: float
    ) -> Numbers:
        """Line by line: this takes blank rows and words for levels, and can name a faulty line."""
        table, width = [], len(self._headings)
        for number, line in enumerate(text.split("\n"), first_line):
            cells, place = self._cells(line), f"{self._path}:{number}"
            if not any(cells) or cells == self._headings or line.startswith(("# ", "; ")):
                continue
            if len(cells) <= max(wanted) or any(cells[width:]):
                raise bad(
                    place,
                    f"the row has {len(cells)} cells under {width} headings; "
                    "mend or delete it, or export the capture again",
                )
            row = [_number(cells[column]) for column in wanted]
            for column, level in zip(wanted[:channels], row, strict=False):
                if level not in (0, 1):
                    cause = f"{self._headings[column]} is '{cells[column][:24]}', not 0 or 1"
                    raise bad(place, f"{cause}; export only digital channels, in binary")
            if self._time_column is not None:
                time = cells[self._time_column][:40]
                if not self._in_range(row[-1]):
                    raise bad(place, f"'{time}' is no time from the start; export plain seconds")
                if row[-1] < latest:
                    raise bad(place, f"{time} is earlier than the row before; sort them by time")
                latest = row[-1]
            table.append(row)
        return np.array(table, float).reshape(-1, len(wanted))


def _is_sigroks(headings: list[str]) -> bool:
    return headings.count("logic") > 1 or set(headings) - {""} == {"logic"}


def _is_time(heading: str) -> bool:
    text = units.tidy(heading)
    return text in (*_UNIT_WORDS, "sample", "samples") or bool(_TIME_HEADING.fullmatch(text))


def _number(cell: str) -> float:
    text = units.tidy(cell).replace(",", ".")
    try:
        return float(_LEVEL_WORDS.get(text, text))
    except ValueError:
        return np.nan
