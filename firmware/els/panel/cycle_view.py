"""The cycle view's first page: how the cycle stands, and what `engage` does next.

it shows            engage
touch               plans from where the tool stands, and moves nothing
the plan's gist     asks, then go
HELd                asks, then go
donE, Add, rEPEAt   asks, then again, or for the last go
In Cut              does nothing: the tool must come out first
"""

from typing import TYPE_CHECKING

from els.cycles.cycle import Cycle
from els.exact.units import MM_PER_INCH, length_mm
from els.motion import checks
from els.panel.choices import CutChoices
from els.panel.keypad import WAYS
from els.panel.pitches import PitchList
from els.panel.readout import labelled, length
from els.panel.sender import LineSender
from els.tables.messages import PANEL_WORDS

if TYPE_CHECKING:
    from els.panel.cycle_pages import CyclePages

_BEAT_SCANS = 50  # for each of the texts that take turns
_ADDS = (
    PitchList("mm", "", 100, (1, 2, 3, 5, 10, 15, 20)),
    PitchList("in", "", 2000, (1, 2, 4, 6, 10, 16)),
)
_DRIFTS_PER_MM = 20  # a scale may nudge the carriage's position by less


class CycleView:
    def __init__(self, sender: LineSender, choices: CutChoices) -> None:
        self._sender, self._choices, self._els = sender, choices, sender.els
        self._pages: CyclePages | None = None  # a cycle from the console needs none
        self._seen: Cycle | None = None
        self._stage = ""  # of that, at the last scan
        self._end_steps: int | None = None  # its limit, when it was planned or last ran
        self._add, self._repeats = "", False  # what is chosen for a cycle that is done
        self._scans = 0
        self.cause = ""  # the word for why it held itself

    def watch(self) -> None:
        """Once a scan. What was chosen or asked for one plan or stage is not for the next."""
        cycle = self._els.cycle
        stage = cycle.stage() if cycle else ""
        self._scans = (self._scans + 1) % (_BEAT_SCANS * 60)
        if cycle is self._seen and stage == self._stage:
            return
        if cycle and (cycle is not self._seen or stage == "running"):
            self._end_steps = self._els.axis.limits.steps(cycle.plan.heading)
            self.cause = ""
            if self._pages:
                self._pages.changed = False
        self._seen, self._stage, self._add, self._repeats = cycle, stage, "", False
        self._scans = self._sender.draw_in = 0
        if self._sender.asked:
            self._sender.flash("")

    def _cycle(self) -> Cycle | None:
        """The board's, unless the operator has since changed what it was planned from."""
        cycle, z = self._els.cycle, self._els.axis
        if cycle is None or self._els.carriage.cycle or cycle.is_stuck():
            return cycle
        plan = cycle.plan
        if cycle.has_lost_its_place() or not plan.is_for_this_cut():
            return None
        if z.limits.steps(plan.heading) != self._end_steps:
            return None
        if cycle.stage() != "planned":
            return cycle
        drift = abs(z.page.position_steps() - plan.start_steps) * _DRIFTS_PER_MM
        moved = z.ruler.steps_per_mm < drift or plan.x.page.position_steps() != plan.surface_steps
        moved = moved or plan.has_new_marks(False)
        return None if moved or (self._pages and self._pages.changed) else cycle

    def _has_begun(self) -> bool:
        cycle = self._cycle()
        return cycle is not None and cycle.stage() != "planned"

    def _load_pages(self) -> "CyclePages":
        if self._pages is None:
            from els.panel.cycle_pages import CyclePages

            self._pages = CyclePages(self._sender, self._choices)
        return self._pages

    def is_held(self) -> bool:
        cycle = self._cycle()
        return cycle is not None and cycle.stage() == "held"

    # ---- The keys. ----

    def is_home(self) -> bool:
        return not (self._pages and self._pages.page)

    def go_home(self) -> None:
        self._scans = 0
        if self._pages:
            self._pages.page = ""

    def ask_diameter(self) -> None:
        self._load_pages().open("dIA")

    def tap(self, key: str) -> None:
        cycle = self._cycle()
        self._sender.flash("")
        self._scans = 0
        if key == "hand":
            self._load_pages().turn(self._has_begun())
        elif not self.is_home():
            self._load_pages().tap(key, self._has_begun())
        elif key in WAYS and cycle and cycle.stage() == "done":
            self._choose_depth(WAYS[key])

    def keep(self, key: str, held_scans: int) -> None:
        if self._pages:
            self._pages.keep(key, held_scans)

    def _choose_depth(self, way: int) -> None:
        """From the bottom: the whole cycle, the last pass as it was, and deeper."""
        if self._repeats or (way < 0 and not self._add):
            self._repeats = way < 0
            return
        now_mm, inches = length_mm(self._add or "0"), self._choices.inches()
        add = _ADDS[inches].next_to(now_mm / MM_PER_INCH if inches else now_mm, way)
        self._add = add or (self._add if way > 0 else "")

    def engage(self) -> None:
        cycle, sender = self._cycle(), self._sender
        if cycle is None:
            self._load_pages().plan()
        elif cycle.is_stuck():
            sender.flash(PANEL_WORDS["in_the_work"])
        elif cycle.stage() == "done" and not self._repeats:
            sender.send("engage", f"again {self._add}".strip(), asks=True)
        else:
            sender.send("engage", "go", asks=True)

    # ---- The display. ----

    def text(self) -> str:
        cycle, pages = self._cycle(), self._pages
        if pages and pages.page:
            pages.check_page(self._has_begun())
            if pages.page:
                return pages.text()
        texts = self._texts(cycle) if cycle else [self._load_pages().lack() or "touch"]
        return texts[self._scans // _BEAT_SCANS % len(texts)]

    def _texts(self, cycle: Cycle) -> list[str]:
        plan = cycle.plan
        if cycle.stage() == "planned":
            return self._gist(cycle)
        if cycle.stage() == "done":
            if self._add:
                return [labelled("Add", self._add[:-2])]
            return ["rEPEAt" if self._repeats else "donE"]
        if cycle.is_stuck():
            way_out = "JoG out" if plan.out * plan.x.sense > 0 else "JoG In"
            return [
                PANEL_WORDS["in_the_work"],
                way_out if cycle.has_lost_its_place() else "rEturn",
            ]
        if cycle.is_holding():
            return ["PULL out"]
        number, passes = cycle.number(), plan.passes
        progress = f"{number} oF {passes}" if passes < 100 else f"{number}-{passes}"
        if cycle.stage() == "held":
            return ["HELd", progress] + ([self.cause] if self.cause else [])
        waits = not (checks.is_turning(self._els.spindle) or plan.is_keyway)
        return ["SPIndLE", progress] if waits else [progress]

    def _gist(self, cycle: Cycle) -> list[str]:
        plan, ruler, inches = cycle.plan, self._els.axis.ruler, self._choices.inches()
        texts = [
            labelled("PASS", plan.passes),
            labelled("dEEP", length(plan.depth_mm, inches)),
            labelled("L", length(ruler.length_mm(plan.end_steps - plan.start_steps), inches)),
            "outSIdE" if plan.out > 0 else "InSIdE",
        ]
        if plan.x.sense < 0:
            texts.append("rEAr")
        if getattr(plan, "taper", None):
            texts.append("tAPEr")
        if plan.name == "thread":
            texts.append(labelled("out", length(ruler.length_mm(plan.ramp_steps()[1]), inches)))
        return texts
