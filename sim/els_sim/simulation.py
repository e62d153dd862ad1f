"""A scripted run: the machine, a record of its console, and the judges."""

from functools import partial
from pathlib import Path

from els.lathe.figures import Lathe
from els.tables.tools import TOOLS_PATH
from els_build.tracebacks import TracebackReader
from els_job.planner import Plan
from els_job.toolset import ToolSet
from els_sim.judge import Judge
from els_sim.judge.claims import Claims
from els_sim.judge.count_check import CountCheck
from els_sim.judge.cuts import Cuts
from els_sim.judge.recording import Recording
from els_sim.judge.result import Exchange, Result
from els_sim.judge.two_axes import WorkJudge
from els_sim.judge.work.chuck import Part
from els_sim.judge.work.job import StoredJob
from els_sim.lathe.encoder import Flaws
from els_sim.machine import CATCH_UP_NS, Machine
from els_sim.signals.trace import Changes
from els_text.replies import is_reply, pairs
from els_work.stock import Stock

__all__ = ["Exchange", "Result", "Simulation"]

_MS = 1_000_000
_GREETING_NS = 1 * _MS  # the first boot's greeting is no part of the run
_KEY_NEWS_NS = 20 * _MS  # from a key's command to the event that tells of it
_QUOTED_CHARS = 80
_QUESTIONS = {"engage": "status"}  # that stand in for the reply to a key's command
_CYCLE_QUESTIONS = _QUESTIONS | {"cycle": "cycle", "limit": "status", "zero": "status"}
_CYCLE_QUESTIONS |= {"go": "status", "tool": "tool", "touch": "tool", "trim": "tool"}


class Simulation(Machine):
    def __init__(
        self,
        lathe: Lathe,
        engine: str = "python",
        plot: Recording | None = None,
        storage: Path | None = None,
    ) -> None:
        super().__init__(lathe, engine, storage)
        self._judge, self._cuts = Judge(lathe, plot=plot), Cuts(lathe)
        self.count_check = CountCheck()
        self._claims = Claims(lathe, self._judge, self._cuts)
        self.spindle.on_angles = self._cuts.metal.add_angles
        assert self._judge.stepper
        self._stepper = self._judge.stepper
        self._stepper.on_carriage = self._cuts.metal.add_steps
        self.hands.work(self._stepper.apron)
        self.watch(self._judge, true_lines=True)
        if storage and (stored := self.files.lathe()):
            self._claims.remembered(stored, self.files.thread())
        self._work: WorkJudge | None = None
        if lathe.cross_slide:
            self._work = WorkJudge(lathe, self.spindle, self._stepper, plot)
            self._work.monitor.accepted(0, "", {}, self._claims.thread)
            if self._has_offsets:
                self._work.monitor.restarted(0, True)
            self.watch(self._work.slide)
        self._deaf_ns = 0
        self._unread = b""
        self._keyed: list[tuple[int, str, bool]] = []  # the panel's, until a question can follow
        self.console: list[Exchange] = []
        self.faults: list[str] = []
        self._tracebacks = TracebackReader()

    @property
    def _has_offsets(self) -> bool:
        return bool(self.files.get(TOOLS_PATH))

    # ---- The console. ----

    def send(self, line: str) -> str:
        """Type a line, wait for its reply, and record both."""
        self.settle()
        self._note_deafness()
        if line.lower().split()[:1] == ["engage"]:
            self._survey()
        typed_ns = self.now_ns
        exchange = Exchange(typed_ns / 1e9, line, "")
        self.console.append(exchange)
        exchange.reply = reply = self.ask(line)
        exchange.took_s = self.now_ns / 1e9 - exchange.time_s
        if reply.startswith("ok"):
            self._note_accepted(typed_ns, line, pairs(reply))
        else:
            quoted = line if len(line) <= _QUOTED_CHARS else line[:_QUOTED_CHARS] + "..."
            self.problems.append(f"'{quoted}' was refused: {reply.partition(': ')[2]}")
            if reply.startswith("error busy"):
                self._claims.busy(typed_ns, line)
        return reply

    def type_line(self, line: str) -> str:
        return self.send(line)

    def store_job(self, name: str, plan: Plan, keyway: bool) -> None:
        began_ns = self.now_ns
        super().store_job(name, plan, keyway)
        self.console.append(Exchange(began_ns / 1e9, None, f"# stored {name}"))
        if self._work:
            job = StoredJob(name, plan, keyway)
            self._work.monitor.tracker.at(self.now_ns, partial(self._work.monitor.jobs.store, job))

    def listen(self) -> list[str]:
        """Record the lines that nobody asked for, and give the replies."""
        replies = []
        for time_ns, data in self.engine.take_output():
            *lines, self._unread = (self._unread + data).split(b"\n")
            for line in (line.decode(errors="replace").rstrip("\r") for line in lines):
                self.overhear(line)
                if is_reply(line):
                    replies.append(line)
                elif line and not (line.startswith("event ready") and time_ns < _GREETING_NS):
                    self.hear(line, time_ns)
        return replies

    def hear(self, line: str, time_ns: int) -> None:
        self.console.append(Exchange(max(time_ns, 0) / 1e9, None, self._tracebacks.read(line)))
        if self._work and line.startswith("event job_"):
            self._work.monitor.job_event(time_ns, line)
        deaf_from_ns = self._cuts.metal.deaf_from_ns
        time_ns = time_ns if deaf_from_ns is None else deaf_from_ns  # it may have waited so long
        self._claims.was_handled = self.hands.have_meddled
        self._claims.unasked(time_ns, self.now_ns, line)
        if self._work:
            self._work.monitor.unasked(time_ns, line)
        if line.startswith("event panel key="):
            self._note_key(time_ns, pairs(line))
        elif line.startswith("event ready"):
            if self._work:
                self._work.monitor.restarted(time_ns, self._has_offsets)
            self.count_check.start_afresh()
        elif line.startswith("fault "):
            self.faults.append(line[len("fault ") :].partition(":")[0])
            self.problems.append(line)

    def _note_accepted(
        self, typed_ns: int, line: str, said: dict[str, str], is_timely: bool = True
    ) -> None:
        self._claims.accepted(typed_ns, self.now_ns, line, said)
        if self._work:
            heard = line if is_timely else ""
            self._work.monitor.accepted(typed_ns, heard, said, self._claims.thread)
            if not is_timely:
                self._work.monitor.unheard(typed_ns, True)
            if line.lower().startswith("diameter"):
                self._work.mark_diameter(
                    line.split(None, 1)[1], self._tip_x_mm, self._claims.x_sense
                )
        if line.lower().startswith("limit") and self._claims.engaged:
            self._survey()
        elif line.lower().startswith(("set", "stage")):  # a change of filter restarts the counter
            self.count_check.start_afresh()

    def _survey(self) -> None:
        """Learn where the board has the carriage and the limits."""
        if self._claims.thread:
            self._claims.status(self.now_ns, self.status())

    def set_usb(self, suspended: bool) -> None:
        resumes = self.usb_suspended and not suspended
        super().set_usb(suspended)
        if resumes:
            self._note_keyed()

    def _note_deafness(self) -> None:
        """What the board cannot say now it will say later, and the judge must wait for that."""
        metal = self._cuts.metal
        if self.usb_suspended or not self.engine.terminal_reads:
            self._deaf_ns = self.now_ns
            if self._work and metal.deaf_from_ns is None:
                self._claims.unheard(self.now_ns)
                self._work.monitor.unheard(self.now_ns, False)
            metal.deaf_from_ns = self.now_ns if metal.deaf_from_ns is None else metal.deaf_from_ns
        elif self.now_ns - self._deaf_ns >= CATCH_UP_NS:
            metal.deaf_from_ns = None

    # ---- The panel. ----

    def press(self, key: str, duration_ns: int) -> None:
        self.settle()
        if key == "engage":
            self._survey()
        super().press(key, duration_ns)

    def hold_keys(self, until_ns: int) -> None:
        super().hold_keys(until_ns)
        self._note_keyed()

    def _note_key(self, time_ns: int, event: dict[str, str]) -> None:
        line = event["command"].replace("_", " ")
        if event["result"] == "ok":
            is_timely = self._cuts.metal.deaf_from_ns is None
            self._keyed.append((time_ns - _KEY_NEWS_NS, line, is_timely))
        else:
            self.problems.append(f"the panel's '{line}' was refused: {event['result']}")

    def _note_keyed(self) -> None:
        """The panel's event has none of the reply's keys, so a question stands in for that."""
        while self._keyed:
            time_ns, line, is_timely = self._keyed.pop(0)
            questions = _CYCLE_QUESTIONS if self._work else _QUESTIONS
            question = questions.get(line.partition(" ")[0])
            said = pairs(self.ask(question)) if question else {}
            self._note_accepted(time_ns, line, said, is_timely)

    # ---- What the judges must know of the machine. ----

    def set_flaws(self, flaws: Flaws) -> None:
        super().set_flaws(flaws)
        self._cuts.encoder_is_out_by(self.now_ns, self.spindle.encoder.error_counts)
        if self._work:
            self._work.monitor.encoder_is_out_by(self.now_ns, self.spindle.encoder.error_counts)

    def wind(self, distance_mm: float, duration_ns: int) -> None:
        if self.engine.loop.sensors.has_scale:
            self._cuts.hand_comes(self.now_ns - 1)
        super().wind(distance_mm, duration_ns)

    def change_work(self) -> None:
        if self._work:
            self._work.monitor.work_changed(self.now_ns)
        super().change_work()

    def put_in_stock(self, stock: Stock | None) -> None:
        if not self._work:
            self.problems.append(
                "@stock needs a lathe with a cross-slide, to know the tool's depth"
            )
        elif self.usb_suspended:
            self.problems.append("@stock must read the board's position; put @usb resume first")
        else:
            self.wait(_MS)
            self._work.monitor.stock_put_in(self.now_ns, stock, self.status())

    def put_in_tool(self, number: int, tip_mm: tuple[float, float] | None = None) -> None:
        super().put_in_tool(number, tip_mm)
        self._claims.tip_z_mm = self.post.tip_mm[0]
        self.use_tools(self.post.tools)

    def use_tools(self, tools: ToolSet) -> None:
        super().use_tools(tools)
        if self._work:
            self._work.monitor.tool_put_in(self.now_ns, self.post)

    def allow_keyways(self) -> None:
        """Work that stands may be cut by hand."""
        if self._work:
            self._work.monitor.allows_keyways = True

    def power_cut(self) -> None:
        self._claims.forget_groove(self.now_ns)
        if self._work:
            self._work.monitor.restarted(self.now_ns, self._has_offsets)
        self.count_check.start_afresh()
        super().power_cut()

    def heads_for_no_limit(self) -> bool:
        way = 1 if self.spindle.rpm > 0 else -1
        return self._claims.engaged and way not in self._claims.limits_ahead

    def is_in_a_cut(self) -> bool:
        """The cross-slide has no `locked` pin."""
        return self._claims.cuts_across or self._claims.runs_a_job or super().is_in_a_cut()

    def run_slice(self, until_ns: int) -> None:
        self._note_deafness()
        super().run_slice(until_ns)

    def show_pins(self, true: Changes, seen: Changes) -> None:
        self.count_check.look(true, seen, self.engine.counter(), self._cuts.latency_ns)
        super().show_pins(true, seen)

    @property
    def carriage_mm(self) -> float:
        """Where the carriage truly stands, from where the run began."""
        self.wait(1)
        self._judge.catch_up()
        return self._stepper.carriage_mm

    @property
    def cross_slide_mm(self) -> float:
        """Where the cross-slide truly stands, from where the run began; + is outward."""
        assert self._work, "this lathe has no cross-slide"
        self.wait(1)
        return self._work.cross_slide_mm

    @property
    def last_part(self) -> Part | None:
        """That a cycle has cut. It is whole once it has been out of the chuck for a moment."""
        assert self._work, "this lathe has no cross-slide"
        self._work.slide.catch_up()
        self._judge.catch_up()
        self._work.monitor.tracker.catch_up()
        return self._work.monitor.chuck.last_part

    @property
    def diameter_mm(self) -> float | None:
        """On which the tool truly stands, going by the last `diameter` that was typed."""
        axis_mm = self._work.axis_mm if self._work else None
        return None if axis_mm is None else 2 * (self._tip_x_mm - axis_mm) * self._claims.x_sense

    @property
    def _tip_x_mm(self) -> float:
        return self.cross_slide_mm + self.post.tip_mm[1]

    def finish(self) -> Result:
        self.set_usb(False)
        self.wait(10 * _MS)  # for the last line's consequences
        verdict = self._judge.finish()
        self._cuts.metal.finish(*self._stepper.still_to_come(), self.now_ns)
        metal, claims = self._cuts.finish(), self._claims
        self.problems += [f"at the panel's pins, {what}" for what in self.engine.panel.violations]
        problems = [*self.problems, *self.count_check.problems, *metal.problems, *verdict.problems]
        result = Result(
            claims.thread,
            claims.lathe,
            verdict,
            metal,
            round(self._stepper.carriage_mm, 6) + 0.0,
            self.count_check.lost_counts,
            self.faults,
            self.console,
            problems,
        )
        return self._work.add_to(result, self.now_ns) if self._work else result
