"""What a page may ask, and which page may ask it."""

import time
from collections.abc import Callable
from typing import TypeVar

from els.console.terminal import LONGEST_LINE_BYTES
from els.errors import Refusal
from els.tables.commands import COMMANDS
from els_host.ui import guards, jog, picker, words
from els_host.ui.monitor import BoardMonitor
from els_host.ui.pages import Json, OpenPage

_T = TypeVar("_T")

_OLDEST_VIEW_S = 0.7  # that a line may have been asked from


def _field(message: Json, name: str, kind: type[_T]) -> _T:
    value = message.get(name)
    if not isinstance(value, kind):
        raise Refusal("usage", f"that message lacks its {name}; reload the page")
    return value


class RequestRouter:
    """One page has control. Any may stop, look a thread up, or take control of a lathe at rest."""

    def __init__(self, monitor: BoardMonitor) -> None:
        self._monitor, self._jog = monitor, jog.JogButton(monitor)
        self._pages: list[OpenPage] = []
        self._in_control: OpenPage | None = None
        self._stopped_ms = 0
        self._posted: dict[str, Json] = {}
        self._for_any: dict[str, Callable[[OpenPage, Json], Json | None]] = {
            "stop": self._stop,
            "take": self._take,
            "look_up": self._look_up,
            "let_go": self._let_go,
        }
        self._for_control: dict[str, Callable[[OpenPage, Json], Json | None]] = {
            "line": self._line,
            "run": self._run,
            "assume": self._assume,
            "rehearse": self._rehearse,
            "new_work": self._new_work,
            "hand": self._hand,
            "draft": self._draft,
            "passes": self._passes,
        }
        monitor.on_change = self.publish

    # ---- Who is there. ----

    def join(self, page: OpenPage) -> None:
        self._pages.append(page)
        if self._in_control is None or (page.name and page.name == self._in_control.name):
            self._hand_over(page)
        for kind, message in self._posted.items():
            page.post(kind, message)
        self.publish()

    def leave(self, page: OpenPage) -> None:
        """Control passes to nobody, since a page that only watched may be lying under a rag."""
        self._pages.remove(page)
        if page is self._in_control:
            self._hand_over(None)

    def _hand_over(self, page: OpenPage | None) -> None:
        self._jog.let_go()
        self._in_control = page

    def publish(self) -> None:
        for kind, message in self._monitor.pictures().items():
            if self._posted.get(kind) is not message:
                self._posted[kind] = message
                for page in self._pages:
                    page.post(kind, message)
        if self._pages:
            view = self._monitor.view() | {"at": _now_ms()}
            others = "other" if self._in_control else "nobody"
            for page in self._pages:
                page.post(
                    "state", view | {"control": "yours" if page is self._in_control else others}
                )

    # ---- What they ask. ----

    def hear(self, page: OpenPage, message: Json) -> None:
        try:
            do = _field(message, "do", str)
            if do in self._for_control and page is not self._in_control:
                raise Refusal("watching", "this page only watches; press Take control")
            if not (handler := self._for_any.get(do) or self._for_control.get(do)):
                raise Refusal("usage", "there is no such request; reload the page")
            if (answer := handler(page, message)) is not None:
                self._answer(page, message, answer)
        except Refusal as refusal:
            self._reply(page, message, refusal)

    def _answer(self, page: OpenPage, message: Json, answer: Json) -> None:
        if isinstance(number := message.get("id"), int):
            page.post("answer", {"id": number} | answer)

    def _reply(self, page: OpenPage, message: Json, reply: str | Refusal) -> None:
        self._answer(page, message, {} if isinstance(reply, str) else words.refusal(reply))

    def _require_fresh(self, message: Json, oldest_s: float) -> None:
        """A message that sat in a network, or crossed a stop, is no longer what anyone wants."""
        seen_ms = _field(message, "seen", int)
        if not self._monitor.is_answering:
            raise Refusal(
                "no_board", "the board is not answering, so nothing was sent; wait for it"
            )
        if seen_ms < self._stopped_ms:
            raise Refusal("cancelled", "a stop came first, so nothing was sent; press again")
        if not 0 <= _now_ms() - seen_ms <= oldest_s * 1000:
            raise Refusal("late", "that was held up on its way, so it was not sent; press again")

    def _stop(self, page: OpenPage, message: Json) -> Json:
        reached = self._monitor.stop()
        self._jog.forget()
        self._stopped_ms = _now_ms()
        self.publish()
        if not reached:
            raise Refusal("no_board", "STOP did not reach the board; use the emergency stop")
        return {}

    def _take(self, page: OpenPage, message: Json) -> Json:
        if self._in_control not in (None, page) and self._monitor.may_move:
            raise Refusal("busy", "another page is working the lathe; wait until it rests")
        self._hand_over(page)
        self.publish()
        return {}

    def _look_up(self, page: OpenPage, message: Json) -> Json:
        snapshot, text = self._monitor.require_snapshot(), _field(message, "text", str)
        command = "feed" if message.get("command") == "feed" else "pitch"
        return picker.look_up(command, text, snapshot.board.lathe, snapshot.status["units"])

    def _line(self, page: OpenPage, message: Json) -> None:
        line = " ".join(_field(message, "line", str).split())
        if not line.isprintable() or "!" in line or len(line.encode()) > LONGEST_LINE_BYTES:
            raise Refusal(
                "bad_line", "that is too long, or holds a sign that no figure has; retype it"
            )
        row = COMMANDS.get(line.partition(" ")[0])
        if not (row and row.on_page):  # a page changes no setting, and reads no file
            raise Refusal("bad_line", "a page may not send that line; use els console")
        self._require_fresh(message, _OLDEST_VIEW_S)
        if objection := guards.objection(line, self._monitor.situation()):
            raise objection
        self._monitor.send(line, lambda reply: self._reply(page, message, reply), _OLDEST_VIEW_S)

    def _run(self, page: OpenPage, message: Json) -> None:
        key = page, _field(message, "id", int)
        try:
            self._require_fresh(message, jog.LAPSE_S)
        except Refusal:
            self._jog.forget(key)
            raise
        way, speed = _field(message, "way", str), _field(message, "speed", str)
        self._jog.keep(key, way, speed, lambda reply: self._reply(page, message, reply))

    def _let_go(self, page: OpenPage, message: Json) -> None:
        if page is self._in_control:
            self._jog.let_go()

    def _assume(self, page: OpenPage, message: Json) -> Json:
        self._monitor.plans.assume(_field(message, "rpm", str))
        return {}

    def _rehearse(self, page: OpenPage, message: Json) -> Json:
        self._monitor.rehearse(_field(message, "on", bool))
        return {}

    def _new_work(self, page: OpenPage, message: Json) -> Json:
        self._monitor.new_work()
        return {}

    def _draft(self, page: OpenPage, message: Json) -> None:
        self._monitor.drafts.put(_field(message, "field", str), _field(message, "text", str))

    def _passes(self, page: OpenPage, message: Json) -> Json:
        next_pass = self._monitor.situation().next_pass
        if next_pass is None:
            raise Refusal("no_pitch", "no thread is set; choose one under Thread")
        next_pass.ask(_field(message, "what", str), _field(message, "text", str))
        self.publish()
        return {}

    def _hand(self, page: OpenPage, message: Json) -> Json:
        snapshot = self._monitor.require_snapshot()
        hands, what = snapshot.board.hands, _field(message, "what", str)
        if hands is None:
            raise Refusal("not_simulated", "this lathe is real; use its own controls")
        if what == "wheel" and snapshot.status.get("wheel") == "off":
            raise Refusal("wheel_off", "the handwheel is off; give it an axis, under More")
        hands.do(what, _field(message, "to", int))
        return {}


def _now_ms() -> int:
    return round(time.monotonic() * 1000)
