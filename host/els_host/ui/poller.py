"""What the board is asked, over and over. This alone runs in the link's thread."""

import time
from dataclasses import dataclass

from els.errors import Message
from els.lathe.figures import Lathe
from els.tables.messages import PLAIN
from els_host.board import board_settings, board_status
from els_host.board.client import Client, NoAnswer, Refused
from els_host.board.sim_port import PacedSimPort
from els_host.console.layout import Pairs
from els_host.outcome import Failure
from els_host.ui.sim_hands import SimHands
from els_text.replies import explained, pairs

_STATUS_S, _PLAN_S = 0.5, 0.3
_RPM_SHARE = 0.02  # a plan's run-in follows the spindle


@dataclass(frozen=True)
class BoardInfo:
    """From one connection or restart to the next."""

    port: str
    lathe: Lathe | None  # unless its settings are missing, or a newer firmware's
    hands: SimHands | None


@dataclass(frozen=True)
class Snapshot:
    board: BoardInfo
    status: Pairs
    plan: Pairs | None
    time_s: float
    faults: list[tuple[str, Message]]


class StatusPoller:
    """A board takes a tenth of a second over a whole status or a plan, so it is asked sparingly."""

    def __init__(self) -> None:
        self._client: Client | None = None
        self._board: BoardInfo | None = None
        self._status: Pairs = {}
        self._plan: Pairs | None = None
        self._heard_faults: list[tuple[str, Message]] = []
        self._faults: list[tuple[str, Message]] | None = None  # None until the board is asked
        self._has_brief = True
        self._status_due_s = self._planned_s = 0.0
        self._planned_rpm = 0

    def hear(self, line: str) -> None:
        """Any line from the board, replies too."""
        is_a_run = line.startswith("ok state=") and " per_minute_mm=" in line
        # A run lapses if it is kept waiting. Anything else may have changed the rest of the status.
        self._status_due_s = time.monotonic() + _STATUS_S if is_a_run else 0.0
        if line.startswith("event ready"):
            self._board, self._heard_faults = None, []
        elif line.startswith("fault "):
            name, _, sentence = line.removeprefix("fault ").partition(": ")
            self._heard_faults.append((name, Message(PLAIN, sentence)))
            self._faults, self._planned_s = None, 0.0
        elif line.startswith("ok cycle=") and " side=" in line:
            self._plan = pairs(line)
        elif not (is_a_run or line.startswith("event pass")):
            self._planned_s = 0.0

    def poll(self, client: Client) -> Snapshot:
        board = self._board
        if client is not self._client or board is None:
            hands = SimHands(client.port.board) if isinstance(client.port, PacedSimPort) else None
            self._board = board = BoardInfo(client.name, _lathe(client), hands)
            self._client, self._plan, self._status_due_s, self._has_brief = client, None, 0.0, True
            self._faults = None
        self._status = self._briefly(client) or self._wholly(client)
        time_s = time.monotonic()
        if "cycle_state" not in self._status:
            self._plan = None
        elif self._plan is None or self._plan_may_be_old():
            self._plan = client.ask("cycle")
            self._planned_s, self._planned_rpm = time.monotonic(), int(self._status["rpm"])
        return Snapshot(board, self._status, self._plan, time_s, self._latched(client))

    def _latched(self, client: Client) -> list[tuple[str, Message]]:
        """With their figures; from an older firmware, as it said them or as its status has them."""
        if self._status["faults"] == "none":
            self._faults, self._heard_faults = None, []
            return []
        if self._faults is None:
            found: list[tuple[str, Message]] = []
            while message := explained(data := pairs(client.send(f"explain {len(found) + 1}"))):
                found.append((data["fault"], message))
            self._faults = found or self._heard_faults or board_status.fault_messages(self._status)
        return self._faults

    def _briefly(self, client: Client) -> Pairs | None:
        if not self._has_brief or time.monotonic() >= self._status_due_s:
            return None
        try:
            brief = client.ask("status brief")
        except Refused as refused:
            self._has_brief = refused.name != "usage"  # as an older firmware answers
            return None
        is_same = self._status_due_s and brief["state"] == self._status["state"]
        return self._status | brief if is_same else None

    def _wholly(self, client: Client) -> Pairs:
        self._status_due_s = 0.0
        status = client.status()
        self._status_due_s = time.monotonic() + _STATUS_S
        return status

    def _plan_may_be_old(self) -> bool:
        """Only at rest: a question waits while the carriage brakes, and the figures would too."""
        rpm = int(self._status["rpm"])
        has_changed = abs(rpm - self._planned_rpm) > abs(rpm) * _RPM_SHARE or not self._planned_s
        is_due = time.monotonic() - self._planned_s >= _PLAN_S
        return self._status["state"] == "idle" and has_changed and is_due


def _lathe(client: Client) -> Lathe | None:
    try:
        return board_settings.as_lathe(board_settings.read(client))
    except (NoAnswer, Refused):
        raise
    except Failure:
        return None
