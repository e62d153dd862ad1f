"""Makes the console's lines of what the firmware has to tell: replies, events, notes and faults."""

from collections.abc import Callable
from typing import Any, TypeAlias

from els.errors import Message
from els.exact.ratio import Ratio
from els.exact.units import MM_PER_INCH

Pairs: TypeAlias = list[tuple[str, Any]]  # a length's key ends in _mm, and its value is a Ratio

_PLACES = {"lead_mm": 6, "pitch_mm": 6, "click_mm": 6, "run_in_mm": 3, "run_out_mm": 3}
_USUAL_PLACES = 4


class Reporter:
    """The `listener` hears each event too. With `inches`, each length has a twin in those."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self.say, self.inches = say, False
        self.listener: Callable[[str, Pairs], None] | None = None

    def line(self, head: str, pairs: Pairs) -> str:
        words = [head]
        for key, value in pairs:
            twin = value = str(value).lower() if value is None or type(value) is bool else value
            if key.endswith("_mm") and isinstance(value, Ratio):
                places = _PLACES.get(key, _USUAL_PLACES)
                if self.inches:  # of the figure as it is shown, so that the two agree
                    shown = Ratio((value * 10**places).round(), 10**places)
                    twin = (shown / MM_PER_INCH).decimal(6 if key == "lead_mm" else 5)
                value = value.decimal(places)
            words.append(f"{key}={value}")
            if self.inches and key.endswith("_mm"):
                words.append(f"{key[:-2]}in={twin}")
        return " ".join(words)

    def event(self, name: str, *pairs: tuple[str, Any]) -> None:
        self.say(self.line("event " + name, list(pairs)))
        if self.listener:
            self.listener(name, list(pairs))

    def note(self, message: Message | None) -> None:
        if message:
            self.say("# " + message.text())

    def fault(self, name: str, message: Message) -> None:
        self.say(f"fault {name}: {message.text()}")
