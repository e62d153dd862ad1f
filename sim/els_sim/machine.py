"""A lathe and a board on one clock, and what an operator can do to them."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from pathlib import Path

from els.errors import Refusal
from els.lathe.figures import Lathe
from els.panel import keypad, readout
from els_job import loading
from els_job.moves import Program
from els_job.planner import Plan
from els_job.toolset import ToolSet
from els_sim.attendant import Attendant
from els_sim.engines import choice
from els_sim.engines.storage import Storage
from els_sim.hands import Hands
from els_sim.lathe.cable import Cable
from els_sim.lathe.encoder import Flaws
from els_sim.lathe.spindle import SimSpindle
from els_sim.lathe.wires import Wires
from els_sim.signals.trace import Changes, Probe
from els_sim.tool_post import ToolPost
from els_text.replies import pairs, side_ahead
from els_work.stock import Stock

CATCH_UP_NS = 200_000_000  # for what the board could not say while USB was suspended
REPLY_TIMEOUT_NS = 2_000_000_000

_MS = 1_000_000
_SLICE_NS = 100 * _MS
_LOOK_NS = 25 * _MS  # how often `wait_until_idle` looks at the pins
_KEY_UP_NS = 200 * _MS  # for the release to count, and the display to follow
_LOADED_SLICE_NS = 10 * _MS  # how soon the spindle feels the tool
_RESTING = ("idle", "at_limit", "fault")
_DRIVE = re.compile(r"(?<= drive=)\w+|(?<= command=)(feed|pitch)(?=_.* result=ok)|pitch_dropped")
_ENDLESS = "the carriage would never rest: no limit lies ahead"
_STUCK = "the cycle would never end: the board does not see the spindle turn; speed it up"
_STEADYING_NS = 500 * _MS  # by when a job has seen a spindle that will do
_UNSTEADY_NS, _CRAWL_RPM = 5000 * _MS, 5


class Machine(ABC):
    """The machine is always `lathe`; `set`, or settings in `storage`, change only the board.

    A subclass says what becomes of the console's output. It may extend any public method.
    """

    def __init__(self, lathe: Lathe, engine: str, storage: Path | None) -> None:
        self.files = Storage(lathe, storage)
        self.lathe = self.files.wired(lathe)
        self.spindle, self.cable = SimSpindle(lathe), Cable()
        self._wires = Wires(self.spindle, self.cable)
        self.engine = choice.create(engine, self.lathe, self._wires.edges_until, self.files)
        self.hands = Hands(self.lathe, self.engine, self.wait)
        self.hands.begin_with(self.files.thread())
        self.attendant = Attendant(self.spindle, self.type_line, self.put_in_tool)
        self.post = ToolPost()
        self._probes: list[tuple[Probe, bool]] = []
        self._settled_ns = self.give_up_ns = 0  # the latter for a reply
        self.usb_suspended = False
        self.on_job_progress: Callable[[], None] = lambda: None
        self.problems: list[str] = []

    @abstractmethod
    def listen(self) -> list[str]:
        """Deal with what the board has written, and give the replies that are ours."""

    @abstractmethod
    def hear(self, line: str, time_ns: int) -> None:
        """A line that nobody asked for."""

    @property
    def now_ns(self) -> int:
        return self.engine.now_ns

    def watch(self, probe: Probe, true_lines: bool = False) -> None:
        """Show the pins to one more probe; with `true_lines`, the encoder's without their noise.

        Call it before any time has passed.
        """
        self._probes.append((probe, true_lines))

    # ---- The console. ----

    def status(self) -> dict[str, str]:
        return pairs(self.ask_aside("status"))

    def ask_aside(self, line: str) -> str:
        """As `ask`, and it leaves no trace in the record."""
        return self.ask(line)

    def type_line(self, line: str) -> str:
        """As the operator would."""
        return self.ask_aside(line)

    def load_job(self, program: Program, options: loading.JobOptions) -> None:
        """Plan it for the board's own settings, and store it."""
        try:
            said = self.ask_aside("get")
            if not said.startswith("ok"):
                raise Refusal("not_stored", said.partition(": ")[2])
            plan = options.plan(program, Lathe.checked(pairs(said)))
            self.problems += plan.problems
            if plan.ok:
                self.store_job(loading.name_of(program.path), plan, options.keyway)
        except Refusal as refusal:
            self.problems.append(f"{program.path} was not stored: {refusal.sentence}")

    def store_job(self, name: str, plan: Plan, keyway: bool) -> None:
        for line in loading.storing_lines(name, plan.data):
            if (reply := self.ask_aside(line)).startswith("error"):
                raise Refusal("not_stored", reply.partition(": ")[2])

    def attend(self) -> None:
        self.attendant.is_there = True
        self.attendant.act()

    def ask(self, line: str) -> str:
        """The reply to a line, or an `error silent`."""
        if self.usb_suspended:
            return "error silent: USB is suspended; put @usb resume first"
        self.engine.send(line.encode(errors="replace") + b"\n")
        self.give_up_ns = self.now_ns + REPLY_TIMEOUT_NS
        while self.now_ns < self.give_up_ns:
            self.engine.run_until(self.now_ns + _MS // 2)
            if replies := self.listen():
                for surplus in replies[1:]:
                    self.hear(surplus, self.now_ns)
                return replies[0]
        return "error silent: the board did not answer"

    def overhear(self, line: str) -> None:
        """`listen` must show this every line."""
        self.attendant.overhear(line)
        if line == "event seating":
            self.give_up_ns = self.now_ns + REPLY_TIMEOUT_NS
        elif found := _DRIVE.search(line):
            self.hands.choose_drive("feed" in found[0])

    def set_usb(self, suspended: bool) -> None:
        if suspended != self.usb_suspended:
            self.usb_suspended = suspended
            self.engine.set_usb(suspended)
            if not suspended:
                self.wait(CATCH_UP_NS)

    # ---- The panel. ----

    def press(self, key: str, duration_ns: int) -> None:
        """Press a key and let it go, and record what the panel then shows."""
        self.settle()
        panel = self.engine.panel
        scans = panel.scans
        for pressed, time_ns in (({keypad.NAMES.index(key)}, duration_ns), (set(), _KEY_UP_NS)):
            panel.pressed, until_ns = pressed, self.now_ns + time_ns
            while self.now_ns < until_ns:  # in short steps, so the judge hears of a pitch in time
                self.hold_keys(min(until_ns, self.now_ns + 10 * _MS))
        self.give_up_ns = self.now_ns + REPLY_TIMEOUT_NS
        until_ns = self.now_ns  # wait as `ask` does for a reply, and then for all of the new word
        while self.now_ns < self.give_up_ns:
            if panel.text.strip() == readout.WAITING:
                until_ns = self.now_ns + _KEY_UP_NS
            if self.now_ns >= until_ns:
                break
            self.hold_keys(self.now_ns + 10 * _MS)
        if panel.scans == scans:
            self.problems.append(f"the board never read key {key}; set panel.type to tm1638")
        else:
            shown = f"event panel display={panel.text.replace(' ', '_')} leds={panel.leds}"
            self.hear(shown, self.now_ns)

    def hold_keys(self, until_ns: int) -> None:
        """A short stretch of a key's press, or of its release."""
        self.run_until(until_ns)

    # ---- The machine. ----

    def wait(self, duration_ns: int) -> None:
        self.run_until(self.now_ns + duration_ns)

    def set_speed(self, rpm: float, ramp_ns: int = 0) -> None:
        self.spindle.run_at(rpm, ramp_ns / 1e9)
        self.wait(ramp_ns)
        if not (ramp_ns and rpm):
            self._let_settle()

    def turn(self, turns: float, duration_ns: int) -> None:
        self.spindle.turn_by_hand(turns, duration_ns / 1e9)
        self.wait(duration_ns)
        self._let_settle()

    def run_for(self, turns: float, rpm: float, ramp_s: float) -> None:
        self.wait(round(self.spindle.run_for(turns, rpm, ramp_s) * 1e9))
        self._let_settle()

    def wind(self, distance_mm: float, duration_ns: int) -> None:
        if not self.hands.wind(distance_mm, duration_ns):
            self.problems.append("the closed half-nut held the carriage; put @half-nut open first")

    def set_flaws(self, flaws: Flaws) -> None:
        self.spindle.set_flaws(flaws)

    def replay(self, capture: Iterator[Changes]) -> None:
        self.spindle.replay(capture)
        while self.spindle.replaying:
            self.wait(_LOOK_NS)

    def settle(self) -> None:
        self.run_until(self._settled_ns)

    def _let_settle(self) -> None:
        """No operator types within a few counts of a change of speed; the next line waits too."""
        counts_per_s = self.spindle.counts_per_turn * max(abs(self.spindle.rpm), 6) / 60
        self._settled_ns = self.now_ns + round(min(max(6 / counts_per_s, 0.015), 0.3) * 1e9)

    def set_input(self, name: str, asserted: bool) -> None:
        self.engine.set_input(name, asserted)
        self.wait(10 * _MS)  # a contact stays made for longer than a tick

    def change_work(self) -> None:
        """Only a judge knows what is in the chuck."""
        self.wait(_MS)

    def put_in_stock(self, stock: Stock | None) -> None:
        """Its end is a position, as the board reads them. None leaves it to be guessed."""
        self.change_work()

    def put_in_tool(self, number: int, tip_mm: tuple[float, float] | None = None) -> None:
        self.post.put_in(number, tip_mm)

    def use_tools(self, tools: ToolSet) -> None:
        """Whose shapes those in the post have."""
        self.post.tools = tools

    def power_cut(self) -> None:
        self.engine.power_cut()
        self._let_settle()
        self.settle()

    def wait_until_idle(self) -> None:
        self.settle()
        if self.usb_suspended:
            self._wait_until_still()
            return
        began_ns = look_ns = self.now_ns
        cycles = False
        while True:
            quiet = self._quiet_ns >= _LOOK_NS
            if quiet or self.now_ns >= look_ns:
                look_ns = self.now_ns + 20 * _SLICE_NS
                status = self.status()
                if status.get("job_state") == "running":
                    self._wait_for_job()
                    look_ns = self.now_ns
                    if self.status().get("job_state") == "running":
                        return
                    continue
                spindle_rests = not self.spindle.rpm and status.get("rpm") == "0"
                is_to_go_on = self.attendant.is_there and self.attendant.asked
                if quiet and status.get("state", "fault") in _RESTING and not is_to_go_on:
                    return
                cycles = status.get("cycle_state") == "running"
                timed = "per_minute_mm" in status and status["engaged"] == "true" and not cycles
                if spindle_rests and not timed and self._quiet_ns > 3 * _SLICE_NS:
                    self.wait(3 * _SLICE_NS if cycles else _SLICE_NS)  # a driver may be waking
                    if self._quiet_ns > 3 * _SLICE_NS:
                        return  # engaged, but as still as the spindle
                if cycles and self._is_stuck(began_ns):
                    self.problems.append(_STUCK)
                    return
                if (self.spindle.rpm or timed) and not cycles and self._endless(status, timed):
                    self.problems.append(_ENDLESS)
                    return
            self.wait(_SLICE_NS if cycles else _LOOK_NS)  # a cycle is long, and slices are dear

    def _wait_for_job(self) -> None:
        """Until it has stopped; or it waits for a spindle that nobody is seeing to."""
        waited_ns = 0
        while waited_ns <= (_STEADYING_NS if self.attendant.asked else 2 * _UNSTEADY_NS):
            self.wait(_SLICE_NS)
            self.on_job_progress()
            if self._quiet_ns < _SLICE_NS:
                waited_ns = 0
                continue
            status = self.status()
            if status.get("job_state") != "running":
                return
            is_ramping = self.spindle.present_rpm != self.spindle.rpm
            waited_ns = (waited_ns + _SLICE_NS) * (status["state"] == "waiting" and not is_ramping)

    def _is_stuck(self, since_ns: int) -> bool:
        """A cycle waits for the spindle to be steady, and then for a turn or two at most."""
        turn_ns = 60e9 / max(abs(self.spindle.rpm), _CRAWL_RPM)
        return min(self._quiet_ns, self.now_ns - since_ns) > _UNSTEADY_NS + 3 * turn_ns

    def _wait_until_still(self) -> None:
        """With no console to ask: until no step has come for longer than a helix is waited for."""
        rpm = self.spindle.rpm
        if rpm and self.heads_for_no_limit():
            self.problems.append(_ENDLESS)
            return
        still_ns = 5 * _SLICE_NS + (round(3 * 60e9 / abs(rpm)) if rpm else 0)
        self.wait(still_ns)
        while self._quiet_ns < still_ns:
            self.wait(_SLICE_NS)

    def heads_for_no_limit(self) -> bool:
        """As far as is known without asking the board."""
        return False

    def _endless(self, status: dict[str, str], timed: bool) -> bool:
        cuts = timed or status.get("state") == "following"
        return cuts and status[f"limit_{side_ahead(status)}_mm"] == "none"

    # ---- Time, and the pins. ----

    def run_until(self, time_ns: int) -> None:
        while self.now_ns < time_ns:
            slice_ns = _LOADED_SLICE_NS if self.spindle.load else _SLICE_NS
            self.run_slice(min(time_ns, self.now_ns + slice_ns))
            self.attendant.act()

    def run_slice(self, until_ns: int) -> None:
        self.engine.run_until(until_ns)
        for reply in self.listen():
            self.hear(reply, self.now_ns)
        self.show_pins(*self._wires.take(self.engine.take_pins(), self.now_ns))

    def show_pins(self, true: Changes, seen: Changes) -> None:
        for probe, true_lines in self._probes:
            probe.feed(true if true_lines else seen)
        self.spindle.cutting = self.is_in_a_cut() and self._quiet_ns < _SLICE_NS

    def is_in_a_cut(self) -> bool:
        return self._wires.locked

    @property
    def _quiet_ns(self) -> int:
        return self.now_ns - self._wires.last_step_ns
