"""Sends the panel's console lines, asks SUrE, and keeps the word that tells what came of it."""

from els.console.caller import Caller
from els.console.context import Context
from els.panel import readout
from els.reporter import Pairs
from els.tables.messages import PANEL_WORDS

_WORD_SCANS, _STOP_SCANS = 75, 25


class LineSender:
    """A line is only noted where it is chosen, and `offer` carries it out later in that round.

    The board's stack has no room for a command on top of the calls that chose it.
    """

    def __init__(self, els: Context) -> None:
        self.els, self.caller = els, Caller(els)
        self.word = self.asked = ""  # the latter is the key that may answer SUrE
        self.word_for = self.draw_in = 0  # scans
        self.refused = False  # the last line
        self.due = self._repeated = False
        self._key = self._line = self._done = ""

    def send(self, key: str, line: str, done: str = "", asks: bool = False) -> None:
        """`done` is the word for success. If it `asks`, the line waits for `confirm`."""
        self._key, self._line, self._done = key, line, done
        if asks:
            self.flash("SUrE")
            self.asked = key
        else:
            self.confirm()

    def confirm(self) -> None:
        self.flash("")
        self.due, self._repeated = True, False

    def repeat(self) -> None:
        """The last line again. Only a refusal of it is told."""
        self.due = self._repeated = True

    def offer(self) -> None:
        """In each round while a line is `due`."""
        reply = self.caller.reply(self._line)
        self.due = reply is None
        self.refused = reply is not None and bool(self.caller.error)
        if reply is None or (self._repeated and not self.refused):
            return
        facts = ("key", self._key), ("command", self._line.replace(" ", "_"))
        self.els.report.event("panel", *(facts + (("result", self.caller.error or "ok"),)))
        if self.refused:
            self.flash(readout.refusal(self.caller.error))
        elif not self.word_for:  # else the line gave a warning, which matters more
            self.flash(self._done)

    def stop(self, key: str, done: str) -> None:
        if self.caller.held:  # see it off first, or its refusal would be the answer to `stop`
            self.els.carriage.stop()
            self.offer()
        self.send(key, "stop", done)

    def hear(self, event: str, pairs: Pairs) -> None:
        """Show it, if it has a word."""
        word = PANEL_WORDS.get(dict(pairs)["error"] if event == "wheel_refused" else event)
        if word:
            self.flash(word)

    def flash(self, word: str) -> None:
        self.word = word
        self.word_for = _STOP_SCANS if word == "StoP" else _WORD_SCANS if word else 0
        self.asked, self.draw_in = "", 0

    def linger(self) -> None:
        self.word_for = _WORD_SCANS
