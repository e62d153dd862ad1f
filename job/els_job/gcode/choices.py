"""What a file may leave unsaid and a flag may then settle; and the note on how it was taken."""

from typing import NamedTuple


class Way(NamedTuple):
    flag: str  # the flag's value
    sentence: str


class Choice:
    """Between two ways. `usual` is the one that the dialect takes, and `why` says so."""

    def __init__(
        self, flag: str, ways: tuple[Way, Way], given: str | None, usual: str, why: str
    ) -> None:
        self._flag, self._given = flag, given
        self._sentences = dict(ways)
        self.way = given or usual  # in force, as the flag's value
        self.said = False  # by the file
        self.used = False  # whether a figure has been read by it yet
        self._change = ""
        self.assume(self.way, why)
        if given:
            self._note = f"{self._sentences[given]}, as {flag} {given} says"

    @property
    def other_flag(self) -> str:
        return f"{self._flag} {next(way for way in self._sentences if way != self.way)}"

    @property
    def is_assumed(self) -> bool:
        return not (self.said or self._given)

    def assume(self, way: str, why: str) -> None:
        self.way = way
        self._note = f"{self._sentences[way]}, {why}; {self.other_flag} changes that"

    def say(self, way: str, code: str, line: int) -> None:
        if not self.used:
            self._note = f"{self._sentences[way]}, as {code} on line {line} says"
            if self._given not in (None, way):
                self._note += f"; {self._flag} {self._given} does not apply"
        elif way != self.way and not self._change:
            self._change = f" (until {code} on line {line})"
        self.way, self.said = way, True

    def note(self) -> str:
        return self._note.replace(",", self._change + ",", 1) + "."


def x_mode(given: str | None, usual: str, why: str) -> Choice:
    ways = Way("radius", "X is a radius"), Way("diameter", "X is a diameter")
    return Choice("--x", ways, given, usual, why)


def units(given: str | None, why: str) -> Choice:
    ways = Way("mm", "Lengths are in mm"), Way("in", "Lengths are in inches")
    return Choice("--units", ways, given, "mm", why)


def feed_mode(given: str | None, why: str) -> Choice:
    ways = Way("minute", "Feeds are per minute"), Way("turn", "Feeds are per turn")
    return Choice("--feed", ways, given, "minute", why)
