"""Sends the panel's console lines, asks SUrE, and keeps the word that tells what came of it."""

from els.console.caller import Caller
from els.console.context import Context
from els.panel import readout

_WORD_SCANS, _STOP_SCANS = 75, 25


class LineSender:
    """A line is only noted where it is chosen, and `offer` carries it out later in that round.

    The board's stack has no room for a command on top of the calls that chose it.
    """

    def __init__(self, els: Context) -> None:
        self.els, self.caller = els, Caller(els)
        self.word = self.asked = ""  # the latter is the key that may answer SUrE
        self.words: dict[str, str] = {}  # those that a cross-slide adds to the readout's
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
        self.refused = reply is not None and not reply.startswith("ok")
        if reply is None or (self._repeated and not self.refused):
            return
        result = reply.partition(":")[0][len("error ") :] if self.refused else "ok"
        command = self._line.replace(" ", "_")
        self.els.say(f"event panel key={self._key} command={command} result={result}")
        if self.refused:
            self.flash(self.refusal(result))
        elif not self.word_for:  # else the line gave a warning, which matters more
            self.flash(self._done)

    def stop(self, key: str, done: str) -> None:
        if self.caller.held:  # see it off first, or its refusal would be the answer to `stop`
            self.els.carriage.stop()
            self.offer()
        self.send(key, "stop", done)

    def hear(self, line: str) -> None:
        """Show an event, if it has a word."""
        words = line.split()
        name = words[2][len("error=") :] if words[1] == "wheel_refused" else words[1]
        if name in readout.WORDS or name in self.words:
            self.flash(self.refusal(name))

    def refusal(self, name: str) -> str:
        return self.words.get(name) or readout.refusal(name)

    def flash(self, word: str) -> None:
        self.word = word
        self.word_for = _STOP_SCANS if word == "StoP" else _WORD_SCANS if word else 0
        self.asked, self.draw_in = "", 0

    def linger(self) -> None:
        self.word_for = _WORD_SCANS
