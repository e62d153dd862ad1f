"""The board's plan for a cycle: as the page shows it, and as a job to rehearse."""

from dataclasses import dataclass

from els.exact import units
from els_host.board import board_status
from els_host.console import cycle_text
from els_host.console.layout import Pairs, length, rounded
from els_host.ui import duration, words
from els_host.ui.pages import Json
from els_host.ui.poller import Snapshot
from els_host.ui.rehearsal import RehearsalInput
from els_sim.script import MOST_RPM
from els_sim.threading_run import usual_rpm
from els_text.replies import pairs

_WITH_THE_SPINDLE = ("rpm", "max_rpm", "run_in", "run_out", "cycle_state")


def identity(plan: Pairs) -> Pairs:
    """What tells one plan from another."""
    return {
        key: value
        for key, value in plan.items()
        if not key.endswith("_in") and key.removesuffix("_mm") not in _WITH_THE_SPINDLE
    }


@dataclass(frozen=True)
class _TypedPlan:
    line: str
    plan: Pairs


class Plans:
    """The board does not keep the line that made a plan, so only our own can be rehearsed."""

    def __init__(self) -> None:
        self._typed: _TypedPlan | None = None
        self._assumed_rpm: int | None = None

    def note(self, line: str, reply: str) -> None:
        if line.startswith("cycle ") and "side" in pairs(reply):
            self._typed = _TypedPlan(line, identity(pairs(reply)))

    def assume(self, rpm: str) -> None:
        self._assumed_rpm = units.whole_number(rpm, "the spindle's speed", 1, MOST_RPM)

    def _rpm(self, status: Pairs, plan: Pairs) -> int:
        """As the spindle turns; or if it rests, as it is expected to."""
        top_rpm = int(plan.get("max_rpm", "0")) or MOST_RPM
        return abs(int(status["rpm"])) or self._assumed_rpm or usual_rpm(top_rpm)

    def job(self, snapshot: Snapshot) -> RehearsalInput | None:
        plan, status, lathe = snapshot.plan, snapshot.status, snapshot.board.lathe
        if not (plan and lathe and self._typed and self._typed.plan == identity(plan)):
            return None
        if not _suits(plan, status):
            return None
        lines = [board_status.job(status), f"zero {plan['from_mm']}mm"]
        if plan["from_diameter_mm"] != "none":
            lines.append(f"diameter {plan['from_diameter_mm']}mm")
        lines += [f"limit {side} {at}mm" for side, at in board_status.limits_mm(status).items()]
        way = -1 if plan.get("spindle") == "reverse" else 1
        rpm = way * self._rpm(status, plan)
        return RehearsalInput(
            lathe.values, [*lines, "units " + status["units"]], rpm, self._typed.line
        )

    def view(self, snapshot: Snapshot) -> Json | None:
        status, lathe = snapshot.status, snapshot.board.lathe
        if snapshot.plan is None or lathe is None:
            return None
        plan, rpm = rounded(snapshot.plan), self._rpm(status, snapshot.plan)
        rows = [["Passes", plan["passes"] + f" × {plan.get('starts')}" * _has_starts(plan)]]
        if _suits(plan, status):
            estimate_s = duration.estimate_s(snapshot.plan, status, lathe, rpm)
            rows.append([f"Time at {rpm} rpm", "about " + duration.spelt(estimate_s)])
        sentences = [cycle_text.passes(plan), *cycle_text.needs(plan)]
        if plan["cycle"] in ("thread", "turn"):
            is_known = status["rpm"] != "0" or "per_minute_mm" in status
            rows += [
                [label, length(plan, stem) if is_known else "–"]
                for label, stem in (("Run-in", "run_in"), ("Run-out", "run_out"))
            ]
            if not is_known:
                sentences.insert(0, "Start the spindle, or rehearse, for the run-in and run-out.")
        return {
            "title": words.sentence(cycle_text.extent(plan)),
            "text": " ".join(sentences),
            "doubts": _doubts(plan, status),
            "rows": rows,
            "rpm": rpm,
            "can_rehearse": self.job(snapshot) is not None,
        }


def _has_starts(plan: Pairs) -> bool:
    return plan.get("starts", "1") != "1"


def _suits(plan: Pairs, status: Pairs) -> bool:
    if plan["cycle"] != "thread":
        return status["mode"] == "feed"
    if status["mode"] != "thread":
        return False
    lead_mm = float(plan["pitch_mm"]) * int(plan["starts"])
    return abs(float(status["lead_mm"]) - lead_mm) < 1e-4  # each is rounded on its own


def _doubts(plan: Pairs, status: Pairs) -> list[str]:
    doubts = [
        words.sentence(doubt) + " Then make another plan."
        for doubt in cycle_text.doubts(plan, "choose Inside")
    ]
    if not _suits(plan, status):
        doubts.append("This plan was for another thread or feed. Plan it again.")
    if plan.get("at_mm") == "none" and plan["taper"] != "0" and plan["cycle"] == "thread":
        doubts.append(
            "The diameter holds at the tool's Z. If it is that of the work's end, give the end's Z "
            "under Options."
        )
    if plan["cycle"] == "turn" and plan["side"] == "inside":
        doubts.append("This is a bore: the tool retracts toward the centre.")
    return doubts
