"""One line of G-code, split into its words. Nothing here depends on the lines before it."""

import re
from typing import NamedTuple

from els_job.gcode.errors import BadLine
from els_job.gcode.figures import MOST_DIGITS, ONE

LONGEST_LINE = 1000

# The modal groups. A line may have one code of each.
MOTION, WAIT, X_MODE, PLANE, UNITS = "motion", "wait", "X mode", "plane", "units"
DISTANCE, FEED_MODE, SPINDLE, STOP = "distance", "feed mode", "spindle", "stop"
_GROUPS = {
    MOTION: ("G0", "G1", "G2", "G3", "G33"),
    WAIT: ("G4",),
    X_MODE: ("G7", "G8"),
    PLANE: ("G18",),
    UNITS: ("G20", "G21"),
    DISTANCE: ("G90", "G91"),
    FEED_MODE: ("G94", "G95"),
    SPINDLE: ("M3", "M4", "M5"),
    STOP: ("M0", "M1", "M2", "M30"),
}
_CODES = {
    (code[0], int(code[1:]) * ONE): (group, code)
    for group, codes in _GROUPS.items()
    for code in codes
}
_LETTERS = frozenset("FGIKMNPRSXZ")

_NOT_READ = {
    "T": "tool changes (T) are not read; make a file for each tool, and take the T out",
    "Y": "the lathe has no Y axis; use X and Z",
    "J": "the lathe has no Y axis for J to lie along; give an arc's centre with I and K",
    "U": "U is not read; use X, after G91",
    "W": "W is not read; use Z, after G91",
    "O": "O-words are not read; take out a program's number, and write loops and calls in full",
    "#": "parameters (#) are not read; write the figure itself",
    "[": "expressions ([...]) are not read; write the figure itself",
    "/": "block delete (/) is not read; take out the / or the whole line",
    ",": "a comma is not read; write decimals with a point, and nothing between words",
    "%": "% shares its line; put it on a line of its own",
    "(": "a comment is not closed, or has another inside it; give it one ( and one )",
    ")": "a ) closes no comment; take it out, or add its (",
}

_COMMENT = re.compile(r"\([^()]*\)|;.*")
_WORD = re.compile(r"([^ ])([-+]?[0-9]*\.?[0-9]*)")
_SCALES = [10 ** (MOST_DIGITS - decimals) for decimals in range(MOST_DIGITS + 1)]


class Block(NamedTuple):
    codes: dict[str, str]  # by modal group: {MOTION: "G1"}
    numbers: dict[str, int]  # by letter


def bare(line: str) -> str:
    """The line without spaces or comments. A space marks where a comment parted two words."""
    if len(line) > LONGEST_LINE:
        raise BadLine(
            f"the line has {len(line)} characters, and the most is {LONGEST_LINE}; "
            "shorten it, or check that this is G-code"
        )
    line = line.replace(" ", "").replace("\t", "").replace("\xa0", "")
    if "(" in line or ";" in line:
        line = _COMMENT.sub(" ", line).strip(" ")
    return line


def block_of(text: str) -> Block:
    """`text` is a bare line."""
    if not text.isascii():  # before upper(), which turns some foreign letters into ours
        raise _not_read(next(letter for letter in text if not letter.isascii()))
    codes: dict[str, str] = {}
    numbers: dict[str, int] = {}
    for letter, figure in _WORD.findall(text.upper()):
        if letter not in _LETTERS:
            raise _not_read(letter)
        whole, _, decimals = figure.partition(".")
        if len(figure) > MOST_DIGITS and len(whole.lstrip("+-") + decimals) > MOST_DIGITS:
            raise BadLine(f"{letter} has a number of over {MOST_DIGITS} digits; shorten it")
        try:
            number = int(whole + decimals) * _SCALES[len(decimals)]
        except ValueError:
            raise _no_number(letter, text) from None
        if letter in "GM":
            if (letter, number) not in _CODES:
                raise _unknown_code(letter, figure)
            group, code = _CODES[letter, number]
            if group in codes:
                raise BadLine(f"{codes[group]} and {code} cannot share a line; keep one of them")
            codes[group] = code
        elif letter in numbers:
            raise BadLine(f"{letter} is given twice; keep one, or make two lines")
        elif letter == "N" and (codes or numbers or not whole.isdigit()):
            raise BadLine(f"N{figure} is not a line's number; put N first, with no sign")
        else:
            numbers[letter] = number
    return Block(codes, numbers)


def _not_read(character: str) -> BadLine:
    if character in _NOT_READ:
        return BadLine(_NOT_READ[character])
    if "A" <= character <= "Z":
        return BadLine(f"{character} words are not read; take it out, or put remarks in ( )")
    if character in "0123456789.+-":
        return BadLine("a number is mistyped, or has no letter; write each word like X-1.5")
    shown = character if "!" <= character <= "~" else f"U+{ord(character):04X}"
    return BadLine(f"the character {shown} is not G-code; retype it, or put remarks in ( )")


def _no_number(letter: str, text: str) -> BadLine:
    for character in "#[":
        if character in text:
            return _not_read(character)
    return BadLine(f"{letter} has no number; give it one, or put remarks in ( )")


def _unknown_code(letter: str, figure: str) -> BadLine:
    known = sorted((number, code) for (_, number), (_, code) in _CODES.items() if code[0] == letter)
    listed = " ".join(code for _, code in known)
    return BadLine(f"{letter}{figure} is not read; write the program with {listed}")
