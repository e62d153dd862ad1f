"""One source of console lines: the terminal, or the panel."""

from els.console import commands
from els.console.context import Context
from els.errors import Refusal
from els.motion.readiness import Retry


class Caller:
    """While a line is `held`, the carriage is being made ready for it. Offer it in each round."""

    def __init__(self, els: Context) -> None:
        self._els, self._retry = els, Retry()
        self.held = ""

    def reply(self, line: "str | Refusal") -> "str | None":
        """The one reply to a line. The terminal gives a refusal for one that it could not read."""
        if isinstance(line, str):
            self._els.caller, self.held = self, line
            try:
                pairs = self._retry.attempt(self._execute)
                if pairs is None:
                    return None
                self.held = ""
                return " ".join(["ok"] + pairs)
            except Refusal as refusal:
                line, self.held = refusal, ""
        return f"error {line.name}: {line.sentence}"

    def _execute(self) -> "list[str]":
        """A command has a lease to itself, so that slow ones in one round do not add up."""
        heartbeat = self._els.axis.heartbeat
        heartbeat.extend_lease()
        try:
            return commands.execute(self._els, self.held)
        finally:
            heartbeat.extend_lease()
