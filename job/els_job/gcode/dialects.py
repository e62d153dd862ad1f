"""Which dialect a file is in, from the words that only one of them has."""

import re
from dataclasses import dataclass

from els_job.gcode import nanoels, words
from els_job.gcode.errors import BadLine
from els_job.gcode.options import DIALECTS, Options


def _codes(letter: str, numbers: str) -> str:
    return rf"{letter}0*(?:{'|'.join(numbers.replace('.', r'[.]').split())})(?![0-9.])"


def _line_with(code: str, *letters: str) -> str:
    """Matches the code alone."""
    return code + "".join(rf"(?=[^\n]{{0,200}}?{letter})" for letter in letters)


def _any(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


_PROFILES = _codes("G", "70 71 72")
_END = re.compile(_codes("M", "2 30") + r"|[^%\n]\n{1,99}%")
# Words that settle it.
_LINUXCNC = _any(
    _codes("G", "7 8 41.1 42.1 71.1 71.2 72.1 72.2 90.1 91.1 92.1 92.2 92.3"),
    _line_with(_codes("G", "33"), "K"),
    _line_with(_codes("G", "76"), "J"),
    r"O(?:\d{1,9}|<[^>\n]{1,99}>)(?:SUB|CALL|WHILE|IF|REPEAT|DO)",
    "#<",
)
_FANUC = _any(
    _codes("G", "50 74 75"),
    _line_with(_PROFILES, "P", "Q") + r"(?![^\n]{0,200}?[XZE])",
    _line_with(_codes("G", "76"), "F"),
)
_FEED_MODES, _FANUC_FEED_MODES = _any(_codes("G", "94 95")), _any(_codes("G", "98 99"))
_HAAS = _any(_line_with(_codes("G", "71 72 76"), "D"), _codes("M", "31 33"))
# Words that settle it only if none speaks for the other.
_LIKE_LINUXCNC = _any(
    _codes("G", "43 49 61 64 91 95"),
    _codes("M", "6"),
    _codes("G", "90 94") + r"(?![-+.0-9FRXZUW]{0,80}[XZUW])",
    _codes("G", "0 1") + _codes("G", "90"),
)
_LIKE_FANUC = _any(r"T\d{3,4}(?![0-9.])", r"(?<![A-Z])[UW][-+.0-9]+", _codes("G", "32"))
# Words that a plain file has no use for, and that either may have.
_EITHER = _any(r"(?<![A-Z])T\d+", _codes("G", "28 30 96 97"), r"(?m:^O\d+$)")
_MAYBE_A_CYCLE = re.compile(
    _codes("G", "0")
    + r"[^G]{0,400}?("
    + _line_with(_codes("G", "90 92 94"), "[XZ]", "F")
    + ")(?!G)"
)
_M6 = re.compile(_codes("M", "6"))


@dataclass(frozen=True)
class Guess:
    """If it is not `sure`, the arcs may yet show otherwise. With a `doubt`, only they can tell."""

    dialect: str
    why: str
    is_sure: bool = True
    doubt: tuple[int, str] | None = None  # a line, and what to say of it
    infers_feeds: bool = False

    @property
    def note(self) -> str:
        return f"The dialect is {DIALECTS[self.dialect]}, {self.why}."


class Signs:
    def __init__(self, text: str) -> None:
        self._raw = text
        bare = words.COMMENT.sub("", text).replace(" ", "").replace("\t", "").replace("\xa0", "")
        bare = bare.upper()
        end = _END.search(bare)
        self._bare = bare[: end.end()] if end else bare
        self.has_m6 = bool(_M6.search(bare))

    def _find(self, pattern: re.Pattern[str]) -> tuple[int, str] | None:
        """Its line, and how to speak of it."""
        found = pattern.search(self._bare)
        if not found:
            return None
        group = found.lastindex or 0
        line = self._bare.count("\n", 0, found.start(group)) + 1
        word = "".join(letter for letter in found[group][:16] if letter.isascii())
        return line, f"{word} on line {line}"

    def guess(self, options: Options) -> Guess:
        if options.dialect:
            return Guess(options.dialect, f"as --dialect {options.dialect} says")
        if nanoels.HEADER.search(self._raw):
            return Guess("nanoels", "as lathecode's header shows")
        ours, theirs = self._find(_LINUXCNC), self._find(_FANUC)
        if not (theirs or self._find(_FEED_MODES)):  # beside those, G98 and G99 are for drilling
            theirs = self._find(_FANUC_FEED_MODES)
        is_sure = bool(ours or theirs)
        if not is_sure:
            ours, theirs = self._find(_LIKE_LINUXCNC), self._find(_LIKE_FANUC)
            theirs = theirs or (self._find(_FANUC_FEED_MODES) if not ours else None)
        if ours and theirs:
            raise Doubt(
                max(ours, theirs)[0],
                f"{ours[1]} is LinuxCNC's, but {theirs[1]} is Fanuc's; add --dialect linuxcnc or "
                "--dialect fanuc",
            )
        if theirs:
            haas = self._find(_HAAS)
            return Guess("haas" if haas else "fanuc", f"as {(haas or theirs)[1]} shows")
        if is_sure and ours:
            return Guess("linuxcnc", f"as {ours[1]} shows")
        return self._by_default(ours, options)

    def _by_default(self, ours: tuple[int, str] | None, options: Options) -> Guess:
        either, cycle, doubt = self._find(_EITHER), self._find(_MAYBE_A_CYCLE), None
        if cycle and not ours:
            doubt = cycle[0], f"{cycle[1]} may be Fanuc's cycle; add --dialect fanuc or linuxcnc"
        elif either and not (ours or options.x):
            doubt = (
                either[0],
                "nothing in the file tells whether X is a diameter or a radius; add --x diameter "
                "or --x radius",
            )
        why = f"as {ours[1]} suggests" if ours else "as nothing in the file speaks for another"
        return Guess("linuxcnc", why + "; --dialect changes that", False, doubt, bool(either))


class Doubt(BadLine):
    """About the whole file. `line` is where it arises."""

    def __init__(self, line: int, sentence: str) -> None:
        super().__init__(sentence)
        self.line = line
