"""What the board has to tell, as a message of the catalogue and its figures; and how it says no."""

from collections.abc import Iterable

from els.tables import messages as m
from els.tables.messages import CONSOLE, MESSAGES


class Message:
    """It is put into words only when somebody asks for them."""

    def __init__(self, number: int, *figures: object) -> None:
        self.number, self.figures = number, figures

    def text(self, audience: int = CONSOLE, half: str = "") -> str:
        """With `half` as cause or remedy, only that."""
        _, _, names, wordings = MESSAGES[self.number]
        figures = [
            figure.text(audience, name) if isinstance(figure, Message) else figure
            for name, figure in zip(names, self.figures)
        ]
        cause, remedy = wordings[-audience]  # one, if they are alike
        if half == "remedy":
            cause = remedy
        elif remedy and half != "cause":
            cause += "; " + remedy
        return cause.format(*figures)


class Refusal(Exception):
    """Bad input. Nothing has moved or changed.

    `name` is for programs; `sentence` gives a person the cause and the remedy, on one line.
    The firmware gives a message's number and figures. The computer, whose own refusals are not in
    the catalogue, gives a name and a sentence.
    """

    def __init__(self, what: int | str, *figures: object) -> None:
        super().__init__()
        self._name = what if isinstance(what, str) else ""
        self.message = Message(m.PLAIN if isinstance(what, str) else what, *figures)

    @property
    def name(self) -> str:
        return self._name or MESSAGES[self.message.number][0]

    @property
    def sentence(self) -> str:
        return self.message.text()

    def __str__(self) -> str:
        return self.sentence

    __repr__ = __str__  # which is what a board's traceback shows

    def named(self, name: str) -> "Refusal":
        self._name = name
        return self

    def within(self, number: int, *figures: object) -> "Refusal":
        """The same refusal, as the cause and the remedy of a message that says where it arose."""
        return Refusal(number, *(figures + (self.message, self.message))).named(self.name)


def nearest(word: str, known: Iterable[str]) -> str:
    """The known word that `word` most resembles, by the letter pairs they share."""
    typed = " " + word[:32].replace(".", " ") + " "
    pairs = {typed[at : at + 2] for at in range(len(typed) - 1)}

    def likeness(candidate: str) -> int:
        text = " " + candidate.replace(".", " ") + " "
        return 1000 * len([pair for pair in pairs if pair in text]) // (len(typed) + len(text))

    return max(known, key=likeness)
