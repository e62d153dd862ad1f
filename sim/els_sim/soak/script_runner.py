"""Runs script lines one at a time before the inspector, and keeps them so they can be run again."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from els.lathe.figures import Lathe
from els_sim import script
from els_sim.judge.work.findings import JobFinding
from els_sim.signals.decode import LEVELS, Ints
from els_sim.signals.trace import Changes
from els_sim.signals.vcd import VcdWriter
from els_sim.simulation import Simulation
from els_sim.soak.carriage import BrokenPromise
from els_sim.soak.inspector import Inspector
from els_sim.soak.lathes import LatheProfile
from els_sim.soak.slides import MetalSlide

SCRIPT_NAME = "script.els"
READ_BY_A_SCRIPT = ("encoder-*.vcd", "part-*.ngc")


class _SoakSimulation(Simulation):
    def spoil_the_cut(self) -> None:
        """The operator is about to, so the rest of this pass is no evidence against the board."""
        self._claims.let_go(self.now_ns)
        self._cuts.forget_grooves(self.now_ns)

    def give_up_the_groove(self) -> None:
        self._cuts.give_up_groove(self.now_ns)

    @property
    def last_job(self) -> JobFinding | None:
        """So that a job is found wanting at its own end, and not at the session's."""
        if not (self._work and self.last_part):  # which has the judges catch up
            return None
        inspections = self._work.monitor.jobs.inspections
        return inspections[-1].found if inspections else None


class ScriptRunner:
    """The script, and the captures and programs that it reads, go in `folder`."""

    def __init__(self, profile: LatheProfile, folder: Path) -> None:
        self.profile, self._folder = profile, folder
        self.sim = _SoakSimulation(profile.lathe)
        self.inspector = self._new_inspector(profile.lathe)
        self.sim.watch(self.inspector, true_lines=True)
        if isinstance(slide := self.inspector.carriage.slide, MetalSlide):
            self.sim.hands.work(slide.apron)
        self.lines: list[str] = []
        self.after_each_line: Callable[[], None] = lambda: None
        # Both are counted on the wire itself, as a Simulation keeps only a line's first reply.
        self._typed = self._replies = 0
        self._unfinished = b""
        self._send, self._take_output = self.sim.engine.send, self.sim.engine.take_output
        self.sim.engine.send = self._count_lines  # type: ignore[method-assign]
        self.sim.engine.take_output = self._count_replies  # type: ignore[method-assign]

    def _new_inspector(self, lathe: Lathe) -> Inspector:
        return Inspector(lathe, self.sim.console)

    def save(self) -> str:
        """Write the lathe file and the script so far. Gives the command that runs them."""
        lathe, lines = self._folder / "lathe.toml", self._folder / SCRIPT_NAME
        lathe.write_text(self.profile.toml, encoding="utf-8")
        lines.write_text("".join(line + "\n" for line in self.lines), encoding="utf-8")
        return f'els sim --script "{lines}" --lathe "{lathe}"'

    def heard(self, beginning: str, first: int) -> list[str]:
        """The board's lines that begin so, from that place in the console on."""
        return [said.reply for said in self.sim.console[first:] if said.reply.startswith(beginning)]

    def require(self, holds: bool, otherwise: str) -> None:
        if not holds:
            raise BrokenPromise(otherwise, self.sim.now_ns)

    def do(self, line: str) -> None:
        self.lines.append(line)
        for action in script.parse(line, self._folder / SCRIPT_NAME):
            action(self.sim)
        self.after_each_line()
        typed, replies = self._typed, self._replies
        self.require(replies == typed, f"{typed} lines got {replies} replies")

    def write_program(self, text: str) -> Path:
        path = self._folder / f"part-{len(self.lines)}.ngc"
        path.write_text(text, encoding="utf-8")
        return path

    def _replay(self, time_ns: Ints, moves: list[int]) -> None:
        """Move the encoder by so many counts at each of these times from now."""
        name = f"encoder-{len(self.lines)}.vcd"
        with (self._folder / name).open("wb") as file:
            capture = VcdWriter(file)
            capture.feed(Changes(np.append(0, time_ns), LEVELS[np.cumsum([0, *moves]) & 3]))
            capture.finish()
        self.do(f"@replay {name}")

    def _count_lines(self, data: bytes) -> None:
        self._typed += data.count(b"\n")
        self._send(data)

    def _count_replies(self) -> list[tuple[int, bytes]]:
        output = self._take_output()
        text = self._unfinished + b"".join(data for _, data in output)
        *lines, self._unfinished = text.split(b"\n")
        self._replies += sum(line.startswith((b"ok", b"error")) for line in lines)
        return output
