"""Leads an operator through a stored job. The job never depends on this: it is only a console."""

import queue
import threading

from els_host import streams
from els_host.board.client import Client, NoAnswer, Refused
from els_host.console import tool_text
from els_host.console.completion import LEAVE
from els_host.console.layout import length, rounded, wrapped
from els_host.console.wording import for_people
from els_host.outcome import Failure
from els_job.planner import Plan

_LOOK_S = 0.1
_LOOKS_A_STATUS = 10
_GO, _NO = ("", "go", "y", "yes"), (*LEAVE, "q", "n", "no")


class JobGuide:
    """At a terminal that `is_live`, Enter holds a job that runs. Piped lines wait to be asked."""

    def __init__(self, board: Client, is_live: bool, plan: Plan) -> None:
        self._board, self._is_live = board, is_live
        self._tools = plan.tools
        self._parks = any(each.stage.parks for each in plan.stages)
        self._typed: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._has_news = False
        board.on_line = self._show
        self._lines = streams.keyed_lines() if is_live else streams.typed_lines()
        if is_live:
            threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        for line in self._lines:
            self._typed.put(line)
        self._typed.put(None)

    def _show(self, line: str) -> None:
        self._has_news = True
        print(for_people(line), flush=True)

    def lead(self, name: str) -> None:
        """Until it is done. Raises Failure if the operator leaves before that."""
        try:
            self._board.ask(f"job {name}")
        except Refused as refused:
            raise Failure(f"the job is stored, but cannot be run: {refused.sentence}") from None
        while (status := self._board.status()).get("job") == name:
            if status["job_state"] == "done":
                return
            if status["job_state"] == "running":
                self._watch()
            else:
                self._ask(status)
        raise Failure("the job is no longer the board's plan; run els cut again")

    def _watch(self) -> None:
        try:
            for _ in range(_LOOKS_A_STATUS):
                self._board.listen(_LOOK_S)
                if not self._typed.empty():
                    line = self._typed.get()
                    self._send((line or "").strip() or "hold")
                if self._has_news:
                    break
            self._has_news = False
        except NoAnswer as why:
            raise Failure(f"{why}; if the board has power, the job goes on without it") from None

    def _ask(self, status: dict[str, str]) -> None:
        while not self._typed.empty():  # what was typed before the question is no answer to it
            if self._typed.get() is None:
                self._typed.put(None)
                break
        print(wrapped(self._lacking(status) or _question(status)), flush=True)
        line = self._answer(status)
        if line is None or line.lower() in _NO:
            state = "nothing has moved" if status["job_state"] == "planned" else "it is held"
            raise Failure(f"the job is stored, and {state}; to go on, run els send go")
        self._send("go" if line.lower() in _GO else line)

    def _lacking(self, status: dict[str, str]) -> str | None:
        """The next thing to be done for its tools, once tool 1 has set the marks."""
        if status["faults"] != "none" or status["job_state"] != "planned":
            return None
        if status["tool"] == "none":
            return "Say which tool is in the post, like tool 1."
        if status["diameter_mm"] == "none":
            return None
        said = self._board.ask("tool") if self._tools else {"tools": ""}
        for number, facts in self._tools.items():
            if str(number) not in said["tools"].split(","):
                side = " rear" if facts and facts.is_rear else ""
                wanted = tool_text.wanted(str(number), facts.kind if facts else "none")
                first = f"Put in {wanted}, and type tool {number}{side}. Then touch"
                return (
                    f"{'Touch' if said['tool'] == str(number) else first} the work's end, and type "
                    "touch z 0; and its side, and type touch x with the diameter."
                )
        is_another = set(map(str, self._tools)) - {status["tool"]}
        if (self._parks or is_another) and status["park"] == "none":
            return "Jog to where every tool is clear of the work, and type park here."
        return None

    def _answer(self, status: dict[str, str]) -> str | None:
        """The panel may answer too, and then this only looks again."""
        if not self._is_live:
            line = next(self._lines, None)
            return line and line.strip()
        while self._typed.empty():
            self._board.listen(_LOOK_S)
            if self._has_news:
                self._has_news = False
                if self._board.status().get("job_state") != status["job_state"]:
                    return "job"
        line = self._typed.get()
        return line and line.strip()

    def _send(self, line: str) -> None:
        reply = self._board.send(line)
        if line != "hold" or not reply.startswith("ok"):  # the job says when it has come to rest
            print(for_people(reply), flush=True)
        self._has_news = False


def _question(status: dict[str, str]) -> str:
    if status["faults"] != "none":
        return "See to the fault, then type clear."
    if "wants_tool" in status:
        wanted = tool_text.wanted(status["wants_tool"], status["kind"])
        return f"Press Enter once {wanted} is in the post. Any console command may be typed first."
    if status["job_state"] != "planned":
        return "Press Enter to go on. Any console command may be typed first, and q leaves."
    if status["diameter_mm"] == "none":
        return "Touch the tool to the work, measure that, and type it like diameter 20mm."
    unset = "No zero is set: touch the work's end, and type zero. " * (status["zero"] != "set")
    place = rounded(status)
    return (
        f"{unset}The tool is at Z {length(place, 'position')}, on diameter "
        f"{length(place, 'diameter')}. Press Enter to start, or q to leave. Once it runs, Enter "
        "holds it, and Ctrl-C stops it."
    )
