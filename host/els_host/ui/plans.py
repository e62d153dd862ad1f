"""The board's plan for a cycle: as the page shows it, and as a job to rehearse."""

from collections.abc import Iterable
from dataclasses import dataclass

from els.exact import units
from els_host.board import board_status
from els_host.console import cycle_text
from els_host.console.layout import Pairs, length, rounded, spelt_time
from els_host.ui import duration, words
from els_host.ui.pages import Json
from els_host.ui.poller import Snapshot
from els_host.ui.rehearsal import RehearsalInput
from els_sim.script import MOST_RPM
from els_sim.threading_run import usual_rpm
from els_text.replies import pairs
from els_work.stock import Stock

_ON_THE_RADIUS = "On the radius: the diameter changes by twice as much."
_AGAIN_HINTS = {"face": "Along the bed."}
_A_STEP_MM = 0.006
_WITH_THE_SPINDLE = ("rpm", "max_rpm", "run_in", "run_out", "cycle_state")


def as_planned(plan: Pairs) -> Pairs:
    """Without what `again` has added, which `go` leaves out."""
    less = cycle_text.less_deep(plan, "deeper")
    return {key: value for key, value in less.items() if not key.startswith("deeper_")}


def identity(plan: Pairs) -> Pairs:
    """What tells one plan from another."""
    return {
        key: value
        for key, value in as_planned(plan).items()
        if not key.endswith("_in") and key.removesuffix("_mm") not in _WITH_THE_SPINDLE
    }


def _is_the_same(one: Pairs, other: Pairs, keys: Iterable[str]) -> bool:
    """A length may be out by a step, once `again` has been taken off it."""
    for key in keys:
        ours, theirs = one.get(key, "none"), other.get(key, "none")
        is_length = key.endswith("_mm") and "none" not in (ours, theirs)
        if abs(float(ours) - float(theirs)) > _A_STEP_MM if is_length else ours != theirs:
            return False
    return True


@dataclass(frozen=True)
class _TypedPlan:
    line: str
    plan: Pairs


class Plans:
    """The board does not keep the line that made a plan, so only our own can be rehearsed."""

    def __init__(self) -> None:
        self._typed: _TypedPlan | None = None
        self._assumed_rpm: int | None = None
        self._first: Pairs | None = None  # the plan, as it was first seen
        self._has_lost_its_place = self._was_lost = False
        self._has_begun = False  # on this part, and so it goes on where it was planned

    def note(self, line: str, reply: str) -> None:
        if line.startswith("cycle ") and "side" in pairs(reply):
            self._typed = _TypedPlan(line, identity(pairs(reply)))
            self._first, self._has_lost_its_place = pairs(reply), False

    def hear(self, line: str) -> None:
        if line.startswith("event panel") and pairs(line).get("command", "").startswith("cycle"):
            self._first = None
        self._has_begun |= line.startswith("event pass ")

    def see(self, snapshot: Snapshot) -> None:
        is_lost = "lost" in (snapshot.status["position"], snapshot.status.get("x_position"))
        if self._first is None or snapshot.plan is None:
            self._first, self._has_lost_its_place = snapshot.plan, False
        else:
            self._has_lost_its_place |= is_lost and not self._was_lost
        self._was_lost = is_lost
        self._has_begun &= snapshot.status.get("cycle_state") in ("running", "held")

    def is_stale(self, snapshot: Snapshot) -> bool:
        """Whether `go` would refuse it, however the spindle ran."""
        if snapshot.plan is None:
            return False
        has_moved = self._has_new_marks(snapshot.plan) and not self._has_begun
        return self._has_lost_its_place or has_moved or not _suits(snapshot.plan, snapshot.status)

    def ignores_new_marks(self, snapshot: Snapshot) -> bool:
        return bool(snapshot.plan and self._has_begun and self._has_new_marks(snapshot.plan))

    def _has_new_marks(self, plan: Pairs) -> bool:
        first = self._first or plan
        marks = [key for key in ("from_mm", "from_diameter_mm") if first[key] != "none"]
        return not _is_the_same(plan, first, marks)

    def assume(self, rpm: str) -> None:
        self._assumed_rpm = units.whole_number(rpm, "the spindle's speed", 1, MOST_RPM)

    def _rpm(self, status: Pairs, plan: Pairs) -> int:
        """As the spindle turns; or if it rests, as it is expected to."""
        top_rpm = int(plan.get("max_rpm", "0")) or MOST_RPM
        return abs(int(status["rpm"])) or self._assumed_rpm or usual_rpm(top_rpm)

    def _is_ours(self, plan: Pairs, status: Pairs) -> bool:
        typed = self._typed.plan if self._typed else {}
        return bool(typed) and _is_the_same(typed, identity(plan), typed) and _suits(plan, status)

    def job(
        self, snapshot: Snapshot, stock: Stock | None = None, doubt: str = ""
    ) -> RehearsalInput | None:
        """`stock` is the work as the picture has it, if it knows more than the plan does."""
        plan, status, lathe = snapshot.plan, snapshot.status, snapshot.board.lathe
        if not (plan and lathe and self._typed and self._is_ours(plan, status)):
            return None
        lines = [board_status.job(status), f"zero {plan['from_mm']}mm"]
        if plan["from_diameter_mm"] != "none":
            lines.append(f"diameter {plan['from_diameter_mm']}mm")
        lines += [f"limit {side} {at}mm" for side, at in board_status.limits_mm(status).items()]
        way = -1 if plan.get("spindle") == "reverse" else 1
        rpm = way * self._rpm(status, plan)
        return RehearsalInput(
            lathe.values, [*lines, "units " + status["units"]], rpm, self._typed.line, stock, doubt
        )

    def view(self, snapshot: Snapshot) -> Json | None:
        status, lathe = snapshot.status, snapshot.board.lathe
        if snapshot.plan is None or lathe is None:
            return None
        is_next = status["cycle_state"] == "done"  # Go then makes the next part
        plan = rounded(as_planned(snapshot.plan) if is_next else snapshot.plan)
        rpm = self._rpm(status, snapshot.plan)
        rows = [["Passes", plan["passes"] + f" × {plan.get('starts')}" * _has_starts(plan)]]
        if _suits(plan, status):
            estimate_s = duration.estimate_s(snapshot.plan, status, lathe, rpm)
            rows.append([f"Time at {rpm} rpm", "about " + spelt_time(estimate_s)])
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
            "can_rehearse": self._is_ours(snapshot.plan, status),
            "again": _again(snapshot.plan, status),
            "again_hint": _AGAIN_HINTS.get(plan["cycle"], _ON_THE_RADIUS),
        }


def _again(plan: Pairs, status: Pairs) -> str:
    """What this part has had beyond the plan."""
    if "deeper_mm" not in plan or status["cycle_state"] != "done":
        return ""
    plan = rounded(plan)
    has_diameter = plan["cycle"] != "face" and plan["to_diameter_mm"] != "none"
    to = f", to diameter {length(plan, 'to_diameter')}" * has_diameter
    to += " at the far end" * (has_diameter and plan.get("taper", "0") != "0")
    return f"This part was cut {length(plan, 'deeper')} deeper{to}. Go cuts the next as planned."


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
