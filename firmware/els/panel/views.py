"""The usual view, the jog view and the pages: what each shows, and what a key means in it."""

from typing import TYPE_CHECKING

from els.panel import readout
from els.panel.choices import CutChoices
from els.panel.keypad import WAYS
from els.panel.pitches import in_inches
from els.panel.sender import LineSender
from els.reporter import Pairs

if TYPE_CHECKING:
    from els.panel.jog import Jog
    from els.panel.pages import Pages
    from els.panel.tool_pages import ToolPages

_DRAW_SCANS = 10
_BLINK_SCANS = 50


class Views:
    """The `pages` lie over whichever of the other two they were opened from."""

    def __init__(self, sender: LineSender) -> None:
        self._sender, self._carriage, self.choices = sender, sender.els.carriage, CutChoices(sender)
        self.jog: Jog | None = None
        self.pages: Pages | ToolPages | None = None
        self._last_page = self._clock = 0

    def is_usual(self) -> bool:
        return not (self.jog or self.pages)

    def hear(self, event: str, pairs: Pairs) -> None:
        self._sender.hear(event, pairs)

    def engage(self) -> None:
        self.choices.engage()

    def go_back(self) -> None:
        self._sender.send("return", "return")

    def may_hold(self) -> bool:
        """Whether `return` has a meaning although the lathe moves."""
        return False

    def tap(self, key: str) -> None:
        choices, jog, pages = self.choices, self.jog, self.pages
        if key == "limit":
            choices.set_limit(key, (pages and pages.side()) or choices.side_ahead())
        elif key == "mode" and (pages or jog):
            self._leave()
        elif pages and key in WAYS:
            pages.press(key)
        elif pages:
            pages.turn(key == "hand")
        elif not jog:
            (choices.step_pitch if key in WAYS else choices.change_kind)(key)
        elif key in WAYS:
            jog.press(key, choices.inches())
        elif key == "units":
            jog.next_step(choices.inches())
        else:
            jog.switch_rapid()

    def keep(self, key: str, held_scans: int, steady: bool) -> bool:
        """In each scan after a press of `down` or `up`, until this gives False."""
        if not self.pages:
            jog = None if self.choices.is_cutting() else self.jog
            return jog is not None and jog.keep(key, held_scans, steady)
        if steady:
            self.pages.keep(key, held_scans)
        return held_scans > 0

    def hold(self, key: str) -> None:
        sender, pages = self._sender, self.pages
        if key == "limit" and pages and pages.side():
            pages.clear_limit(key)
        elif key == "limit":
            sender.send(key, "limit clear", "no End")
        elif key == "units" and pages and pages.shows_angle():
            sender.send(key, "angle zero", "AnGLE 0")
        elif key == "units":
            sender.send(key, "zero", "PoS 0")
        elif key == "mode":
            from els.panel.jog import Jog  # here, as the pages are

            enters = pages or not self.jog
            self._leave()
            self.jog = Jog(sender, self.choices.moves) if enters else None
        elif pages:
            self._leave()
        else:
            self._open_pages(self._last_page)

    def _open_pages(self, at: int) -> None:
        from els.panel.pages import Pages  # here, to spare RAM until they are wanted

        self.pages = Pages(self._sender, self.choices, at)

    def _leave(self) -> None:
        if self.pages:
            self._last_page, self.pages = self.pages.at, None
        else:
            self.jog = None
        self._sender.flash("")

    def count_down(self) -> None:
        """Once a scan."""
        sender = self._sender
        self._clock = (self._clock + 1) % (2 * _BLINK_SCANS)
        sender.draw_in, sender.word_for = max(0, sender.draw_in - 1), max(0, sender.word_for - 1)

    def draw(self, cells: bytearray) -> None:
        carriage, sender = self._carriage, self._sender
        inches = in_inches(carriage.thread) if self.is_usual() else self.choices.inches()
        if sender.caller.held:
            text = readout.WAITING
        elif sender.word_for and (not carriage.faults or sender.word == readout.refusal("fault")):
            text = sender.word
        elif carriage.faults:
            text = self.fault(self._clock >= _BLINK_SCANS)
        else:
            text = self.text()
        readout.draw(cells, text, readout.leds(carriage, self.choices.moves.slide.axis, inches))
        sender.draw_in = _DRAW_SCANS

    def fault(self, second_page: bool) -> str:
        return readout.fault(self._carriage, second_page)

    def text(self) -> str:
        if self.pages:
            return self.pages.text()
        if not self.jog:
            return readout.rpm_and_pitch(self._carriage)
        position = readout.length(
            self.choices.moves.slide.axis.position_mm(), self.choices.inches()
        )
        return readout.labelled(self.letter() + ("r" if self.jog.rapid else ""), position)

    def letter(self) -> str:
        """Of the position that the jog view shows."""
        return "J"
