"""What a file may leave unsaid and a flag may then settle; and the note on how it was taken."""

from typing import NamedTuple


class Way(NamedTuple):
    code: str
    flag: str  # the flag's value
    sentence: str


class Choice:
    """Between two ways, of which the first is LinuxCNC's default."""

    def __init__(self, flag: str, ways: tuple[Way, Way], given: str | None) -> None:
        self._flag, self._given = flag, given
        self._ways = {way.code: way for way in ways}
        first = {way.flag: way for way in ways}[given or ways[0].flag]
        self.code = first.code  # in force
        self.said = False  # by the file
        self.used = False  # whether a figure has been read by it yet
        if given:
            self._note = f"{first.sentence}, as {flag} {given} says"
        else:
            self._note = f"{first.sentence}, LinuxCNC's default; {self.other_flag} changes that"
        self._change = ""

    @property
    def other_flag(self) -> str:
        other = next(way for way in self._ways.values() if way.code != self.code)
        return f"{self._flag} {other.flag}"

    def say(self, code: str, line: int) -> None:
        way = self._ways[code]
        if not self.used:
            self._note = f"{way.sentence}, as {code} on line {line} says"
            if self._given not in (None, way.flag):
                self._note += f"; {self._flag} {self._given} does not apply"
        elif code != self.code and not self._change:
            self._change = f" (until {code} on line {line})"
        self.code, self.said = code, True

    def note(self) -> str:
        return self._note.replace(",", self._change + ",", 1) + "."


def x_mode(given: str | None) -> Choice:
    ways = Way("G8", "radius", "X is a radius"), Way("G7", "diameter", "X is a diameter")
    return Choice("--x", ways, given)


def units(given: str | None) -> Choice:
    ways = Way("G21", "mm", "Lengths are in mm"), Way("G20", "in", "Lengths are in inches")
    return Choice("--units", ways, given)
