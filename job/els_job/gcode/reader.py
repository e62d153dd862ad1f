"""A file of G-code, read into a program. docs/gcode.md has the rules."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from els.errors import Refusal
from els_job.gcode import nanoels, speeds
from els_job.gcode.dialects import Doubt, Guess, Signs
from els_job.gcode.errors import BadLine
from els_job.gcode.fanuc import Fanuc
from els_job.gcode.interpreter import FitsOtherwise, Interpreter
from els_job.gcode.lines import Lines
from els_job.gcode.linuxcnc import LinuxCnc
from els_job.gcode.modes import Modes
from els_job.gcode.options import DIALECTS
from els_job.gcode.options import Options as Options
from els_job.moves import CUTS, Move, Program
from els_text.textfile import read_text
from els_work.cutters import Cutter

_LARGEST_MB = 32
_MOST_LINES = 1_000_000
_INTERPRETERS: dict[str, type[Interpreter]] = {
    "linuxcnc": LinuxCnc,
    "grbl": LinuxCnc,
    "fanuc": Fanuc,
    "haas": Fanuc,
    "nanoels": nanoels.NanoEls,
}
# A program in mm seldom keeps within the one, or feeds by less than the other.
_INCH_LIKE_RADIUS_MM, _INCH_LIKE_MM_TURN = 2, 0.015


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
    try:
        signs = Signs(text)
        return _Reading(text, path, options, signs).best(signs.guess(options))
    except Doubt as doubt:
        raise _refusal(path, doubt.line, str(doubt)) from None


class _Reading:
    def __init__(self, text: str, path: Path, options: Options, signs: Signs) -> None:
        self._text, self._path, self._options, self._signs = text, path, options, signs
        self._lines = Lines("")

    def best(self, guess: Guess) -> Program:
        try:
            program = self._as(guess)[0]
        except FitsOtherwise as misfit:
            line = self._lines.number
            if not (guess.is_sure or self._options.x) and (program_ := self._by_its_arcs(guess)):
                return program_
            raise Doubt(line, str(misfit)) from None
        except Doubt:
            raise
        except BadLine as bad:
            raise Doubt(*(guess.doubt or (max(1, self._lines.number), str(bad)))) from None
        if guess.doubt:
            raise Doubt(*guess.doubt)
        return program

    def _by_its_arcs(self, guess: Guess) -> Program | None:
        """One arc that fits only as diameters may be a slip, unless the file is a machine's."""
        with suppress(BadLine):
            program, arcs = self._as(Guess("fanuc", "as its arcs fit only with X as a diameter"))
            return program if arcs > 1 or guess.infers_feeds else None
        return None

    def _as(self, guess: Guess) -> tuple[Program, int]:
        """And how many of its arcs have a centre that shows what X is."""
        kind, options, text = _INTERPRETERS[guess.dialect], self._options, self._text
        modes = Modes(
            options, DIALECTS[guess.dialect], kind.usual_x, guess.infers_feeds or kind is Fanuc
        )
        self._lines = Lines(text)
        interpreter, ways = kind(self._lines, modes, options), (1, -1 if options.mirror else 1)
        if isinstance(interpreter, LinuxCnc):
            interpreter.waits_for_m6 = self._signs.has_m6
        notes: list[str] = []
        own_tool = None
        if isinstance(interpreter, nanoels.NanoEls):
            header = nanoels.HEADER.search(text)
            z_way, x_way = (header[1].lower(), header[2].lower()) if header else ("left", "up")
            interpreter.starts_mirrored = x_way == "down"
            ways = (-1 if z_way == "left" else 1), ways[1] * (-1 if x_way == "up" else 1)
            notes, own_tool = _of_lathecode(text, z_way, x_way, bool(header))
        interpreter.run_all()
        if not interpreter.tip.has_moved:
            cause = "the program has no moves" if text.strip() else "the file is empty"
            raise BadLine(f"{cause}; check that it is the right file, saved whole")
        moves, speed_notes = speeds.with_speeds(_turned(interpreter.tip.finish(), *ways))
        notes = [guess.note, *modes.notes(), *_of_the_units(moves, modes, kind is Fanuc), *notes]
        notes += ["X is mirrored, as --mirror says."] * options.mirror
        notes += [*interpreter.notes.values(), *speed_notes]
        if passed := ", ".join(interpreter.passed):
            notes.append(f"These cannot change the path, and are passed over: {passed}.")
        unplaced = interpreter.tip.unplaced_lines
        program = Program(
            self._path, moves, notes, unplaced, guess.dialect, own_tool, interpreter.nosed_tools
        )
        return program, interpreter.centred_arcs


def _of_lathecode(
    text: str, z_way: str, x_way: str, has_header: bool
) -> tuple[list[str], Cutter | None]:
    turned = [axis for axis, way in (("Z", z_way), ("X", x_way)) if way in ("left", "up")]
    notes = [f"Its {' and '.join(turned)} run the other way, and are turned round."] * bool(turned)
    tool = nanoels.tool_of(text) if has_header else None
    if tool:
        notes.append(f"Its tool is {tool[1]}. Touch that off by its side nearer the chuck.")
    return notes, tool[0] if tool else None


def _of_the_units(moves: list[Move], modes: Modes, is_refused: bool) -> list[str]:
    """Inches that are read as millimetres take the tool far too deep."""
    if not modes.units.is_assumed:
        return []
    cuts = [move for move in moves if move.kind in CUTS]
    feeds_mm = [move.per_turn_mm for move in cuts if move.per_turn_mm]
    radii_mm = [abs(float(move.radius_mm)) for move in moves if move.radius_mm is not None]
    is_small = bool(cuts and radii_mm) and max(radii_mm) < _INCH_LIKE_RADIUS_MM
    if not (is_small or (feeds_mm and max(feeds_mm) < _INCH_LIKE_MM_TURN)):
        return []
    if is_refused:
        raise Doubt(
            cuts[0].line,
            "the file names no units, and its figures look like inches; add --units in or "
            "--units mm",
        )
    return ["Its figures are small for mm; check that they are not inches."]


def _turned(moves: list[Move], z_way: int, x_way: int) -> list[Move]:
    if z_way == x_way == 1:
        return moves
    return [
        replace(
            move,
            z_mm=move.z_mm and move.z_mm * z_way,
            radius_mm=move.radius_mm and move.radius_mm * x_way,
            centre_mm=move.centre_mm and (move.centre_mm[0] * z_way, move.centre_mm[1] * x_way),
            clockwise=bool(move.centre_mm) and move.clockwise == (z_way == x_way),
        )
        for move in moves
    ]


def _check_size(path: Path, size_bytes: int) -> None:
    if size_bytes > _LARGEST_MB * 1_000_000:
        raise _refusal(path, 1, f"the file is over {_LARGEST_MB} MB; split the job")


def _refusal(path: Path, line: int, sentence: str) -> Refusal:
    return Refusal("bad_gcode", f"{path}:{line}: {sentence}")
