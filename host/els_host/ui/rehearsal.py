"""A cycle, run and judged on the simulator.

It is a program of its own, so that its arithmetic never holds up a STOP. It reads its input, and
writes a line of JSON for each pass and one for the result.
"""

import contextlib
import json
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass

import shapely

from els.lathe.figures import Lathe
from els.tables.messages import PAGE
from els_host.console import cycle_text
from els_host.console.layout import rounded, spelt_time
from els_host.reports import cycle_report
from els_host.ui import drawing, words
from els_host.ui.pages import Json
from els_sim.simulation import Result, Simulation
from els_text.replies import explained, pairs
from els_work.stock import Stock

_BEYOND_MM = 4  # of the bar, that is drawn beyond the cut
_SPIN_UP_NS, _STEADY_NS = 250_000_000, 200_000_000


@dataclass(frozen=True)
class RehearsalInput:
    settings: dict[str, str]
    set_up: list[str]  # console lines, which bring a fresh board to where the real one stands
    rpm: int
    cycle: str
    stock: Stock | None = None  # else the judge makes one to suit the plan
    doubt: str = ""  # of that stock

    def as_json(self) -> str:
        stock = self.stock and vars(self.stock) | {"cut_away": self.stock.cut_away.wkt}
        return json.dumps(vars(self) | {"stock": stock})

    @staticmethod
    def of(fields: Json) -> "RehearsalInput":
        if stock := fields["stock"]:
            stock = Stock(**stock | {"cut_away": shapely.from_wkt(stock["cut_away"])})
        return RehearsalInput(**fields | {"stock": stock})


class _ReportingSimulation(Simulation):
    def __init__(self, lathe: Lathe, tell: Callable[[Json], None]) -> None:
        super().__init__(lathe)
        self._tell = tell

    def send(self, line: str) -> str:
        reply = super().send(line)
        if reply.startswith("error") and (message := explained(pairs(self.ask("explain")))):
            self.problems[-1] = message.text(PAGE)
        return reply

    def hear(self, line: str, time_ns: int) -> None:
        super().hear(line, time_ns)
        if line.startswith("event pass "):
            said = pairs(line)
            self._tell({"stage": "running", "text": f"Pass {said['pass']} of {said['passes']}"})


def rehearse(job: RehearsalInput, tell: Callable[[Json], None] = lambda progress: None) -> Json:
    sim = _ReportingSimulation(Lathe.checked(job.settings), tell)
    for line in job.set_up:
        sim.send(line)
    if job.stock:
        sim.put_in_stock(job.stock)
    sim.set_speed(job.rpm, _SPIN_UP_NS)
    sim.wait(_STEADY_NS)
    plan = {} if sim.problems else pairs(sim.send(job.cycle))
    began_ns = sim.now_ns
    if not sim.problems and sim.send("go").startswith("ok"):
        sim.wait_until_idle()
    took_s = (sim.now_ns - began_ns) / 1e9
    return _report(sim.finish(), plan, took_s, job)


def _report(result: Result, plan: dict[str, str], took_s: float, job: RehearsalInput) -> Json:
    cycle = result.cycles[0] if result.cycles else None
    problems = [words.sentence(each) for each in result.problems]
    if not problems and not (cycle and cycle.done):
        problems = ["The cycle did not come to its end."]
    where = ", on the work in the picture," if job.stock else ""
    text = f"At {abs(job.rpm)} rpm{where} it is " + ("not sound." if problems else "sound.")
    if not problems:
        text += f" It took {spelt_time(took_s)}."
    elif job.stock:
        problems.append("If the picture does not show what is in the chuck, press New work.")
    if plan.get("cycle") in ("thread", "turn"):
        text += " " + cycle_text.ramps(rounded(plan))
    left_mm = min(float(plan.get(key, 0)) for key in ("from_mm", "to_mm")) - _BEYOND_MM
    return {
        "stage": "unsound" if problems else "sound",
        "text": text,
        "problems": problems + [job.doubt] * bool(job.doubt),
        "took_s": took_s,
        "plan": plan,
        "rows": cycle_report.rows(cycle, "in" if "to_in" in plan else "mm") if cycle else [],
        "part": result.part and drawing.section(result.part.work, result.part.zero_mm, left_mm),
    }


def main() -> None:
    with contextlib.suppress(AttributeError, OSError):
        os.nice(10)

    def tell(message: Json) -> None:
        print(json.dumps(message), flush=True)

    tell(rehearse(RehearsalInput.of(json.load(sys.stdin)), tell))


if __name__ == "__main__":
    main()
