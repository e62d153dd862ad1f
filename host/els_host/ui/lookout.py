"""What is asked of the board beside its status. This alone runs in the link's thread."""

import time
from dataclasses import dataclass

from els.lathe.figures import Lathe
from els_host.board import board_settings
from els_host.board.client import Client, NoAnswer, Refused
from els_host.board.sim_port import PacedSimPort
from els_host.console.layout import Pairs
from els_host.outcome import Failure
from els_host.ui.sim_hands import SimHands
from els_sim.text.replies import pairs

_PLAN_S = 0.3  # the run-in follows the spindle, and the panel may plan too


@dataclass(frozen=True)
class Board:
    """From one connection or restart to the next."""

    port: str
    lathe: Lathe | None  # unless its settings are missing, or a newer firmware's
    hands: SimHands | None


@dataclass(frozen=True)
class Sight:
    board: Board
    status: Pairs
    plan: Pairs | None
    time_s: float


class Lookout:
    def __init__(self) -> None:
        self._client: Client | None = None
        self._board: Board | None = None
        self._plan: Pairs | None = None
        self._plan_due_s = 0.0

    def hear(self, line: str) -> None:
        """Any line from the board, replies too."""
        if line.startswith("event ready"):
            self._board = None
        elif line.startswith("ok cycle=") and " side=" in line:
            self._plan = pairs(line)
        elif line.startswith("event panel"):
            self._plan_due_s = 0.0

    def look(self, client: Client, status: Pairs) -> Sight:
        time_s = time.monotonic()
        if client is not self._client or self._board is None:
            self._board = Board(client.name, _lathe(client), self._hands(client))
            self._client, self._plan = client, None
        board = self._board
        # Any line but `status` waits while the carriage brakes, and the figures would wait too.
        is_due = status["state"] == "idle" and time_s >= self._plan_due_s
        if "cycle_state" not in status:
            self._plan = None
        elif self._plan is None or is_due:
            self._plan, self._plan_due_s = client.ask("cycle"), time_s + _PLAN_S
        return Sight(board, status, self._plan, time_s)

    def _hands(self, client: Client) -> SimHands | None:
        return SimHands(client.port.board) if isinstance(client.port, PacedSimPort) else None


def _lathe(client: Client) -> Lathe | None:
    try:
        return board_settings.as_lathe(board_settings.read(client))
    except (NoAnswer, Refused):
        raise
    except Failure:
        return None
