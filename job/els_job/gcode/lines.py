"""A file's lines, read in any order, and the limit on how often."""

import re

from els_job.gcode import words
from els_job.gcode.errors import BadLine

MOST_REPEATS = 100_000
_CHARACTERS_A_REPEAT = 50  # a longer line counts for more
_RUN, _SEARCHED = 1, 2
_LABEL = re.compile(r"/?N0*(\d+)")

Mark = tuple[int, int]  # a place in the text, and the number of the line before it


class Lines:
    """They are cut from the text one at a time, as a list would weigh several times more."""

    def __init__(self, text: str) -> None:
        self._text, self._at, self._began_at = text, 0, 0
        self.number = 0  # of the last one
        self.raw = ""
        self._seen, self._repeats = bytearray(text.count("\n") + 2), 0

    def next(self, purpose: int = _RUN) -> str | None:
        """Bare, and in capitals. None at the end."""
        text, start = self._text, self._at
        if start >= len(text):
            return None
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        self._began_at, self._at, self.raw = start, end + 1, text[start:end]
        self.number += 1
        if self._seen[self.number] & purpose:
            self.spend(1 + (end - start) // _CHARACTERS_A_REPEAT)
        self._seen[self.number] |= purpose
        return words.bare(self.raw)

    def spend(self, repeats: int) -> None:
        self._repeats += repeats
        if self._repeats > MOST_REPEATS:
            raise BadLine(
                f"loops and calls have repeated over {MOST_REPEATS:,} lines; check that each loop "
                "ends"
            )

    def search(self) -> str | None:
        """As `next`, for a line that is not to be run."""
        return self.next(_SEARCHED)

    @property
    def before(self) -> Mark:
        """From which the last line comes again."""
        return self._began_at, self.number - 1

    @property
    def after(self) -> Mark:
        return self._at, self.number

    def go_to(self, mark: Mark) -> None:
        self._at, self.number = mark

    def find_label(self, label: int) -> Mark | None:
        """Before the next line that begins with that N; failing that, the first."""
        here, found = self.after, None
        for start in here, (0, 0):
            self.go_to(start)
            while found is None and (text := self.search()) is not None:
                if label_of(text) == label:
                    found = self.before
        self.go_to(here)
        return found


def label_of(text: str) -> int | None:
    found = _LABEL.match(text)
    return int(found[1]) if found else None
