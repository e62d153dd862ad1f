"""The board as the pages know it. The link's thread reports here, and all else is in one loop."""

import asyncio
import contextlib
import math
import threading
import time
from collections.abc import Callable

from els.errors import Refusal
from els.tables.commands import BY_HAND, COMMANDS
from els_host.board import board_status
from els_host.board.client import Client
from els_host.board.link import Link, OnReply
from els_host.console.layout import Pairs
from els_host.outcome import Failure
from els_host.ui import guards, guide, picker, words
from els_host.ui.drafts import Drafts
from els_host.ui.pages import Json
from els_host.ui.pass_count import PassCounts
from els_host.ui.passes import NextPass
from els_host.ui.plans import Plans
from els_host.ui.poller import Snapshot, StatusPoller
from els_host.ui.rehearsal import RehearsalInput
from els_host.ui.rehearsal_runner import RehearsalRunner
from els_host.ui.situation import Situation
from els_host.ui.sketch import Sketch
from els_host.ui.used_limits import UsedLimits
from els_text.replies import how_it_moves, pairs

STALE_S = 0.6
_STATUS_S = 0.03
_QUIET_S = 0.1  # with no status for so long, the pages are told as much
_NEWS_S = 8.0
_RECALL_S = 1.5  # longer than a line waits for the brakes, or than a seating is silent
_NEEDED_KEYS = {"engaged", "angle_deg", "units"}
_NEW_WORK = "New work. If its end is not where the last one's was, set Z and the limits again."
_NEW_ZERO = (
    "Z was set again after the cuts in the picture. If that was for another tool, a shoulder is "
    "not where this rehearsal has it."
)
_NO_WORK: Json = {"metal": [], "hole": [], "bands": []}


class BoardMonitor:
    def __init__(self, connect: Callable[[], Client]) -> None:
        self._loop, self._poller = asyncio.get_running_loop(), StatusPoller()
        self.on_change: Callable[[], None] = lambda: None
        self.snapshot: Snapshot | None = None  # the latest, however old
        self.plans, self._rehearsals = Plans(), RehearsalRunner()
        self.drafts, self._counts = Drafts(), PassCounts()
        self._is_picked_up, self._used_limits = False, UsedLimits()
        self._sketch: Sketch | None = None
        self._news, self._news_until_s = "", 0.0
        self._answered_s = self._seating_s = -math.inf
        self._link = Link(connect, self._heard, self._poll, _STATUS_S)
        if _NEEDED_KEYS - (self._link.status or {}).keys():
            self._link.close()
            raise Failure("the board's firmware is too old for els ui; run els flash")
        self._timer = self._loop.call_later(_QUIET_S, self._changed)

    async def close(self) -> Pairs | None:
        """Gives the board's last status, if it is still there."""
        await self._rehearsals.close()
        self._link.close()
        self._timer.cancel()
        return self._link.status

    # ---- In the link's thread. ----

    def _heard(self, line: str) -> None:
        self._poller.hear(line)
        self._soon(lambda: self._hear(line))

    def _poll(self, client: Client) -> Pairs:
        snapshot = self._poller.poll(client)
        if snapshot.status.keys() >= _NEEDED_KEYS:
            self._soon(lambda: self._see(snapshot))
        return snapshot.status

    def _soon(self, work: Callable[[], None]) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(work)

    # ---- What the board says. ----

    def _hear(self, line: str) -> None:
        if line.startswith(("fault ", "event at_limit")) or line == "event stop":
            self._news = ""  # it is of an earlier state
        elif line.startswith("event ") and (news := words.news(line)):
            self._news, self._news_until_s = news, time.monotonic() + _NEWS_S
        if line == "event seating":
            self._seating_s = time.monotonic()
        self.plans.hear(line)
        if line.startswith("event panel") and pairs(line).get("result") == "ok":
            self._used_limits.note(pairs(line)["command"].replace("_", " "))
        if self._sketch:
            self._sketch.hear(line)

    def _see(self, snapshot: Snapshot) -> None:
        board, status = snapshot.board, snapshot.status
        is_new = self.snapshot is None or board is not self.snapshot.board
        # A board that still knows its groove has not restarted, so the work is where it was.
        if is_new and not (self._sketch and status["helix"] == "set"):
            self._sketch = Sketch(board.lathe) if board.lathe else None
        self.snapshot = snapshot
        self.plans.see(snapshot)
        self._used_limits.see(status)
        self._is_picked_up &= status["state"] == "idle"
        if self._sketch:
            true_mm = board.hands.true_mm(status) if board.hands else None
            plan = None if self.plans.is_stale(snapshot) else snapshot.plan
            self._sketch.see(status, plan, true_mm)
        self._count_passes(status)
        if status["state"] == "idle" and self._rehearsals.view["stage"] != "none":
            self._rehearsals.keep_if_for(self._rehearsal_of(snapshot))
        self._changed()

    def _count_passes(self, status: Pairs) -> None:
        touched_mm = self._sketch.touched_mm if self._sketch else None
        self._counts.see(status, picker.thread_in(status), touched_mm)

    def _rehearsal_of(self, snapshot: Snapshot) -> RehearsalInput | None:
        if self._sketch and (stock := self._sketch.stock_for(snapshot.plan)):
            return self.plans.job(snapshot, stock, _NEW_ZERO * self._sketch.has_another_zero)
        return self.plans.job(snapshot)

    def situation(self) -> Situation:
        snapshot, count = self.require_snapshot(), self._counts.now
        status, hands = snapshot.status, snapshot.board.hands
        return Situation(
            status,
            snapshot.board.lathe,
            snapshot.plan,
            is_plan_stale=self.plans.is_stale(snapshot),
            ignores_new_marks=self.plans.ignores_new_marks(snapshot),
            is_unsound=self._rehearsals.view["stage"] == "unsound",
            next_pass=NextPass(count, status, self.drafts.texts) if count else None,
            shifted_limits=self._used_limits.shifted(status),
            is_picked_up=self._is_picked_up,
            is_nut_open=bool(hands and hands.view()["nut_open"]),
        )

    def _changed(self) -> None:
        self._timer.cancel()
        self._timer = self._loop.call_later(_QUIET_S, self._changed)
        self.on_change()

    @property
    def is_live(self) -> bool:
        if self.snapshot is None or self._link.status is None:
            return False
        return time.monotonic() - self.snapshot.time_s < STALE_S

    @property
    def is_answering(self) -> bool:
        """A line that took the board long leaves the figures old, but the next may follow it."""
        return self.is_live or time.monotonic() - self._answered_s < STALE_S

    @property
    def may_move(self) -> bool:
        return self.snapshot is not None and board_status.may_move(self.snapshot.status)

    def require_snapshot(self) -> Snapshot:
        if self.snapshot is None:
            raise Refusal("no_board", "the board has not answered yet; wait for it")
        return self.snapshot

    # ---- What the pages see. ----

    def view(self) -> Json:
        snapshot = self.snapshot
        if snapshot is None:
            return {"live": False, "guide": guide.cut_off(True, None)}
        board, status = snapshot.board, snapshot.status
        hands = board.hands.view() if board.hands else None
        is_there, situation = self._link.status is not None, self.situation()
        next_pass = None if snapshot.plan else situation.next_pass
        return {
            "live": self.is_live,
            "name": board.lathe.name if board.lathe else "No settings",
            "port": board.port,
            "status": status,
            "figures": words.figures(status),
            "job": words.job(status),
            "fields": picker.fields(status),
            "groove": words.groove(status, situation.has_lost_the_groove),
            "passes": next_pass and next_pass.view(),
            "buttons": guards.buttons(situation),
            "guide": guide.at_work(situation) if self.is_live else guide.cut_off(is_there, status),
            "left_alone": guide.left_alone(status),
            "news": self._news if time.monotonic() < self._news_until_s else "",
            "faults": words.faults(snapshot.faults, status),
            "allowed": [
                name for name, row in COMMANDS.items() if status["state"] in row.allowed_in
            ],
            "plan": self.plans.view(snapshot),
            "sketch": self._sketch.view() if self._sketch else None,
            "hands": hands,
        }

    def pictures(self) -> dict[str, Json]:
        """Large messages. Each stays the same object until it changes."""
        work = self._sketch.drawn() if self._sketch else _NO_WORK
        return {"work": work, "rehearsal": self._rehearsals.view, "drafts": self.drafts.view}

    # ---- What the pages do. ----

    def send(self, line: str, on_reply: OnReply, within_s: float) -> None:
        is_answered = threading.Event()

        def answered(reply: str | Refusal) -> None:
            if isinstance(reply, str):
                self._answered_s = time.monotonic()
                self.plans.note(line, reply)
                self._used_limits.note(line)
                self._is_picked_up |= line == "pickup"
            on_reply(reply)

        def heard(reply: str | Refusal) -> None:
            is_answered.set()
            self._poller.hear(reply if isinstance(reply, str) else "error")
            self._soon(lambda: answered(reply))

        self._news = ""
        if how_it_moves(line) not in ("", BY_HAND) and not self._is_cutting():
            self._loop.call_later(_RECALL_S, self._recall, is_answered)
        self._link.submit(line, heard, within_s)

    def _is_cutting(self) -> bool:
        status = self.require_snapshot().status
        return status["engaged"] == "true" and status["state"] != "at_limit"

    def _recall(self, is_answered: threading.Event) -> None:
        """A move that lies in the cable would start when nobody expects it. A stop cancels it."""
        if is_answered.is_set():
            return
        if (left_s := self._seating_s + _RECALL_S - time.monotonic()) > 0:
            self._loop.call_later(left_s, self._recall, is_answered)
        else:
            self.stop()

    def stop(self) -> bool:
        return self._link.stop()

    def rehearse(self, on: bool) -> None:
        job = self._rehearsal_of(self.require_snapshot())
        if on and job is None:
            raise Refusal(
                "no_cycle", "only a cycle that was planned here can be rehearsed; plan it"
            )
        self._rehearsals.run(job if on else None)

    def new_work(self) -> None:
        status = self.require_snapshot().status
        if board_status.may_move(status) and status["state"] != "at_limit":
            raise Refusal("busy", "the lathe is at work; wait until it rests")
        self._counts.clear()
        self._count_passes(status)
        if self._sketch:
            self._sketch.clear()
        self._news, self._news_until_s = _NEW_WORK, time.monotonic() + _NEWS_S
