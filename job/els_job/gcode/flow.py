"""The order in which lines run: LinuxCNC's O-words, and the % at each end of a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from els_job.gcode.errors import BadLine
from els_job.gcode.expressions import Parameters, Reading
from els_job.gcode.lines import Lines, Mark

DEEPEST_CALL = 10
_PARAMETERS_A_REPEAT = 20  # a call takes longer, the more of them there are
_O_WORD = re.compile(r"/?(?:N[0-9.]+)? ?O(?:0*([0-9]+)|(<[^<>]+>)|(?=[\[#]))")
_KEYWORD = re.compile(
    "END(?:SUB|WHILE|IF|REPEAT)|SUB|CALL|RETURN|WHILE|DO|ELSEIF|ELSE|IF|REPEAT|BREAK|CONTINUE"
)
_ENDS = {"WHILE": "ENDWHILE", "DO": "WHILE", "REPEAT": "ENDREPEAT"}


@dataclass
class _Open:
    """An if or a loop. One goes round again from its `mark`."""

    keyword: str
    mark: Mark
    rounds_left: int = 0


class Flow:
    def __init__(self, lines: Lines, parameters: Parameters) -> None:
        self.lines, self._parameters = lines, parameters
        self._subroutines: dict[str, Mark] = {}
        self._depth = 0

    def program(self) -> Iterator[str]:
        """Its ordinary lines, in their order."""
        begun, opened, stray_percent = False, False, 0
        for text in self._run(""):
            if text == "%":
                if opened:
                    return
                opened, stray_percent = not begun, self.lines.number if begun else 0
            elif stray_percent:
                raise BadLine(
                    f"this follows the % on line {stray_percent}, which may be meant as the end; "
                    "take out the %, or put M2 there"
                )
            else:
                begun = True
                yield text

    def call(self, label: str, arguments: list[float]) -> Iterator[str]:
        """Those of a subroutine."""
        if self._depth == DEEPEST_CALL:
            raise BadLine(
                f"calls are nested over {DEEPEST_CALL} deep; check that none calls itself"
            )
        back, start = self.lines.after, self._subroutines.get(label) or self._find(label)
        self.lines.spend(len(self._parameters) // _PARAMETERS_A_REPEAT)
        self._depth += 1
        self._parameters.enter(arguments)
        self.lines.go_to(start)
        yield from self._run(label)
        self._parameters.leave()
        self._depth -= 1
        self.lines.go_to(back)

    def _find(self, label: str) -> Mark:
        here = self.lines.after
        self.lines.go_to((0, 0))
        while (text := self.lines.search()) is not None:
            if _names(text, label, ("SUB",)):
                self._subroutines[label] = self.lines.after
                return self.lines.after
        self.lines.go_to(here)
        raise BadLine(f"there is no {_spelt(label, 'SUB')} in this file; copy it in")

    def _run(self, subroutine: str) -> Iterator[str]:
        lines, opened = self.lines, dict[str, _Open]()
        while (text := lines.next()) is not None:
            if "O" not in text or not (found := _O_WORD.match(text)):
                if text:
                    yield text
                continue
            reading = Reading(
                text.replace(" ", ""), self._parameters, len(found[0].replace(" ", ""))
            )
            label = found[1] or found[2] or str(round(reading.value()))
            keyword = _keyword(reading)
            if keyword in ("ENDSUB", "RETURN") and label == subroutine:
                for value in _values(reading, 0, 1):
                    self._parameters.set("_VALUE", value)
                return
            if keyword == "CALL":
                yield from self.call(label, _values(reading, 0, 100))
            elif keyword:
                self._steer(label, keyword, reading, opened)
        if subroutine or opened:
            label, keyword = next(((at, opened[at].keyword) for at in opened), (subroutine, "SUB"))
            raise _unended(label, keyword)

    def _steer(self, label: str, keyword: str, reading: Reading, opened: dict[str, _Open]) -> None:
        lines, block = self.lines, opened.get(label)
        kind = block.keyword if block else ""
        count = keyword in ("IF", "WHILE", "REPEAT")
        values = [] if keyword == "ELSEIF" else _values(reading, count, count)
        if keyword == "SUB" and not (block or self._depth):
            self._subroutines[label] = lines.after
            self._skip(label, keyword, "ENDSUB")
        elif keyword == "IF" and not block:
            if values[0] or self._finds_a_branch(label):
                opened[label] = _Open(keyword, lines.after)
        elif keyword in ("ELSEIF", "ELSE", "ENDIF") and kind == "IF":
            if keyword != "ENDIF":
                self._skip(label, kind, "ENDIF")
            del opened[label]
        elif keyword == "DO" and not block:
            opened[label] = _Open(keyword, lines.after)
        elif keyword in ("WHILE", "REPEAT") and not block:
            if values[0] if keyword == "WHILE" else round(values[0]) > 0:
                mark = lines.before if keyword == "WHILE" else lines.after
                opened[label] = _Open(keyword, mark, round(values[0]))
            else:
                self._skip(label, keyword, _ENDS[keyword])
        elif block and keyword == _ENDS.get(kind):
            block.rounds_left -= 1
            goes_round = kind == "WHILE" or (values[0] if values else block.rounds_left)
            if goes_round:
                lines.go_to(block.mark)
            if kind == "WHILE" or not goes_round:
                del opened[label]
        elif keyword in ("BREAK", "CONTINUE") and kind in _ENDS:
            while next(reversed(opened)) != label:
                opened.popitem()
            self._skip(label, kind, _ENDS[kind])
            if keyword == "BREAK":
                del opened[label]
            else:
                lines.go_to(lines.before)
        else:
            raise BadLine(
                f"{_spelt(label, keyword)} is out of place; give each if, loop and sub a number of "
                "its own, from its start to its end"
            )

    def _finds_a_branch(self, label: str) -> bool:
        while True:
            keyword, reading = self._skip(label, "IF", "ELSEIF", "ELSE", "ENDIF")
            if keyword != "ELSEIF" or _values(reading, 1, 1)[0]:
                return keyword != "ENDIF"

    def _skip(self, label: str, opener: str, *keywords: str) -> tuple[str, Reading]:
        """To just past the next of those."""
        here = self.lines.after
        while (text := self.lines.search()) is not None:
            if found := _names(text, label, keywords):
                return found[0], Reading(found.string, self._parameters, found.end())
        self.lines.go_to(here)
        raise _unended(label, opener)


def _names(text: str, label: str, keywords: tuple[str, ...]) -> re.Match[str] | None:
    """The keyword, if the line has that label and one of those."""
    text = text.replace(" ", "")
    if "O" in text and (found := _O_WORD.match(text)) and label in found.groups():
        keyword = _KEYWORD.match(text, found.end())
        return keyword if keyword and keyword[0] in keywords else None
    return None


def _keyword(reading: Reading) -> str:
    """None for a line that only numbers the program."""
    if found := _KEYWORD.match(reading.text, reading.at):
        reading.at = found.end()
    elif reading.at < len(reading.text):
        raise BadLine(
            "an O-word lacks its keyword; write it like o100 sub, or o100 while [#1 GT 0]"
        )
    return found[0] if found else ""


def _values(reading: Reading, least: int, most: int) -> list[float]:
    values = []
    while reading.text.startswith("[", reading.at):
        values.append(reading.value())
    if reading.at < len(reading.text) or not least <= len(values) <= most:
        wanted = "one figure in [ ]" if least else "figures in [ ]" if most else "nothing"
        raise BadLine(f"this O-word takes {wanted} after it; put anything else on its own line")
    return values


def _spelt(label: str, keyword: str) -> str:
    return f"o{label[:24]} {keyword}".lower()


def _unended(label: str, keyword: str) -> BadLine:
    end = _ENDS.get(keyword, "END" + keyword)
    return BadLine(f"{_spelt(label, keyword)} has no end; add {_spelt(label, end)}")
