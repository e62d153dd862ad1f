"""One source of console lines: the terminal, or the panel."""

from els import modules
from els.console import commands
from els.console.context import Context
from els.errors import Message, Refusal
from els.motion.readiness import Retry
from els.reporter import Pairs
from els.tables import messages as m


class Caller:
    """While a line is `held`, the carriage is being made ready for it. Offer it in each round."""

    def __init__(self, els: Context) -> None:
        self._els, self._retry = els, Retry()
        self.held = self.error = ""  # the latter is the last line's, if that was refused
        self._refusal: Message | None = None

    def reply(self, line: str | Refusal) -> str | None:
        """The one reply to a line. The terminal gives a refusal for one that it could not read."""
        if isinstance(line, str):
            self._els.caller, self._els.last_refusal, self.held = self, self._refusal, line
            try:
                pairs = self._retry.attempt(self._execute)
                if pairs is None:
                    return None
                self.held, self.error, self._refusal = "", "", None
                return self._els.report.line("ok", pairs)
            except Refusal as refusal:
                line = refusal
            except MemoryError:
                if self.held.lower() == "stop":  # which must never be refused
                    self._els.carriage.stop()
                    self.held = self.error = ""
                    return "ok state=" + self._els.carriage.state()
                modules.let_overlays_go()
                line = Refusal(m.NO_MEMORY)
        self.held, self.error, self._refusal = "", line.name, line.message
        return f"error {self.error}: {line.sentence}"

    def _execute(self) -> Pairs:
        """A command has a lease to itself, so that slow ones in one round do not add up."""
        heartbeat = self._els.axis.heartbeat
        heartbeat.extend_lease()
        try:
            return commands.execute(self._els, self.held)
        finally:
            heartbeat.extend_lease()
