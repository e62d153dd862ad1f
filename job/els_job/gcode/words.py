"""One line of G-code, split into its words. Nothing here depends on the lines before it."""

import re
from typing import NamedTuple

from els_job.gcode.codes import PASSED, Vocabulary
from els_job.gcode.errors import BadLine
from els_job.gcode.figures import MOST_DIGITS

LONGEST_LINE = 1000

_NOT_READ = {
    "/": "a / is not first on its line; put it there, or take it out",
    ",": "a comma is not read; write decimals with a point, and nothing between words",
    "%": "% shares its line; put it on a line of its own",
    "(": "a comment is not closed, or has another inside it; give it one ( and one )",
    ")": "a ) closes no comment; take it out, or add its (",
    "O": "an O-word is not first on its line; put it there, or if it is a zero, retype it",
}

COMMENT = re.compile(r"\([^()\n]*\)|;.*")
_WORD = re.compile(r"([^ ])([-+]?[0-9]*\.?[0-9]*)")
_SCALES = [10 ** (MOST_DIGITS - decimals) for decimals in range(MOST_DIGITS + 1)]


class Block(NamedTuple):
    codes: dict[str, str]  # by modal group: {MOTION: "G1"}
    numbers: dict[str, int]  # by letter
    whole: str  # the letters whose figures have no point
    passed: list[str]  # the codes that are passed over


def bare(line: str) -> str:
    """In capitals, without spaces or comments. A space marks where a comment parted two words."""
    if len(line) > LONGEST_LINE:
        raise BadLine(
            f"the line has {len(line)} characters, and the most is {LONGEST_LINE}; "
            "shorten it, or check that this is G-code"
        )
    line = line.replace(" ", "").replace("\t", "").replace("\xa0", "")
    if "(" in line or ";" in line:
        line = COMMENT.sub(" ", line).strip(" ")
    return line.upper() if line.isascii() else line  # which turns some foreign letters into ours


def require_plain(text: str) -> None:
    if not (text.isascii() and text.isprintable()):
        raise _not_read(next(letter for letter in text if not " " <= letter <= "~"))


def block_of(text: str, vocabulary: Vocabulary) -> Block:
    """`text` is a bare line, with plain figures."""
    codes: dict[str, str] = {}
    numbers: dict[str, int] = {}
    passed: list[str] = []
    whole_letters, letters = "", vocabulary.letters
    for letter, figure in _WORD.findall(text):
        if letter not in letters:
            raise _not_read(letter)
        whole, point, decimals = figure.partition(".")
        if len(figure) > MOST_DIGITS and len(whole.lstrip("+-") + decimals) > MOST_DIGITS:
            raise BadLine(f"{letter} has a number of over {MOST_DIGITS} digits; shorten it")
        try:
            number = int(whole + decimals) * _SCALES[len(decimals)]
        except ValueError:
            raise BadLine(f"{letter} has no number; give it one, or put remarks in ( )") from None
        if letter in "GM":
            group, code = vocabulary.code(letter, number)
            if group == PASSED:
                passed.append(code)
            elif group in codes:
                raise BadLine(f"{codes[group]} and {code} cannot share a line; keep one of them")
            else:
                codes[group] = code
        elif letter in numbers:
            raise BadLine(f"{letter} is given twice; keep one, or make two lines")
        elif letter == "N" and (codes or numbers or passed or not whole.isdigit()):
            raise BadLine(f"N{figure} is not a line's number; put N first, with no sign")
        else:
            numbers[letter] = number
            if not point:
                whole_letters += letter
    return Block(codes, numbers, whole_letters, passed)


def _not_read(character: str) -> BadLine:
    if character in _NOT_READ:
        return BadLine(_NOT_READ[character])
    if "A" <= character <= "Z":
        return BadLine(f"{character} words are not read; take it out, or put remarks in ( )")
    if character in "0123456789.+-":
        return BadLine("a number is mistyped, or has no letter; write each word like X-1.5")
    shown = character if "!" <= character <= "~" else f"U+{ord(character):04X}"
    return BadLine(f"the character {shown} is not G-code; retype it, or put remarks in ( )")
