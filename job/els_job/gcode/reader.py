"""A file of G-code in LinuxCNC's dialect, read into a program. docs/gcode.md has the rules."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from els.errors import Refusal
from els_job.gcode import words
from els_job.gcode.errors import BadLine
from els_job.gcode.interpreter import Interpreter
from els_job.gcode.modes import Modes
from els_job.moves import Program
from els_text.textfile import read_text

_LARGEST_MB = 32
_MOST_LINES = 1_000_000


@dataclass(frozen=True)
class Options:
    """Each applies only where the file does not say."""

    x: str | None = None  # "diameter" or "radius"
    units: str | None = None  # "mm" or "in"


def read(path: Path, options: Options) -> Program:
    with suppress(OSError):  # read_text says why a file cannot be read
        _check_size(path, path.stat().st_size)
    return parse(read_text(path, _LARGEST_MB), path, options)


def parse(text: str, path: Path, options: Options) -> Program:
    """`path` only names the text, in refusals and in the program."""
    _check_size(path, len(text))
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n", 0, -1) >= _MOST_LINES:
        raise _refusal(
            path, _MOST_LINES + 1, f"the file has over {_MOST_LINES:,} lines; split the job"
        )
    interpreter = Interpreter(Modes(options.x, options.units))
    last_line = _run(interpreter, text, path)
    if not interpreter.has_moved:
        cause = "the program has no moves" if text.strip() else "the file is empty"
        raise _refusal(path, last_line, f"{cause}; check that it is the right file, saved whole")
    return Program(path, interpreter.moves, interpreter.modes.notes(), interpreter.unplaced_lines)


def _run(interpreter: Interpreter, text: str, path: Path) -> int:
    """Runs the program to its end, and gives the last line that was read."""
    number, begun, opened, stray_percent = 1, False, False, 0
    try:
        for number, line in enumerate(_lines(text), 1):
            bare = words.bare(line)
            if bare == "%":
                if opened:
                    break
                opened, stray_percent = not begun, number if begun else 0
            elif bare and stray_percent:
                raise BadLine(
                    f"this follows the % on line {stray_percent}, which may be meant as the end; "
                    "take out the %, or put M2 there"
                )
            elif bare:
                begun = True
                interpreter.run(words.block_of(bare), number)
                if interpreter.ended:
                    break
    except BadLine as bad:
        raise _refusal(path, number, str(bad)) from None
    return number


def _lines(text: str) -> Iterator[str]:
    """One at a time, as a list of them all would weigh several times as much as the file."""
    start = 0
    while (end := text.find("\n", start)) >= 0:
        yield text[start:end]
        start = end + 1
    if start < len(text):
        yield text[start:]


def _check_size(path: Path, size_bytes: int) -> None:
    if size_bytes > _LARGEST_MB * 1_000_000:
        raise _refusal(path, 1, f"the file is over {_LARGEST_MB} MB; split the job")


def _refusal(path: Path, line: int, sentence: str) -> Refusal:
    return Refusal("bad_gcode", f"{path}:{line}: {sentence}")
