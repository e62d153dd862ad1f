"""All that is known of a run when it has ended."""

from dataclasses import dataclass, field

from els.lathe.figures import Lathe
from els.threads.thread import Thread
from els_sim.judge.groove import GrooveFinding
from els_sim.judge.verdict import Verdict
from els_sim.judge.work.chuck import Part
from els_sim.judge.work.findings import CycleFinding, JobFinding


@dataclass
class Exchange:
    time_s: float
    sent: str | None  # None for a line that nobody asked for
    reply: str
    took_s: float = 0


@dataclass(frozen=True)
class Result:
    thread: Thread | None  # the last one that was set
    lathe: Lathe  # as the board was set at the end
    verdict: Verdict  # from the pins
    metal: GrooveFinding
    carriage_mm: float  # where it truly ended, from where it began
    lost_counts: int
    faults: list[str]
    console: list[Exchange]
    problems: list[str]  # every reason why the run was not sound
    cross_slide_mm: float | None = None  # the same as `carriage_mm`, where there is one
    cycles: list[CycleFinding] = field(default_factory=list)  # each that began a pass
    part: Part | None = None  # what they left
    jobs: list[JobFinding] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems
