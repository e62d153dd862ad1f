"""The views of a lathe with a cross-slide: the choice of slide, and the way to cycles and jobs."""

from typing import TYPE_CHECKING, TypeVar

from els.motion import faults
from els.panel import readout
from els.panel.keypad import WAYS
from els.panel.sender import LineSender
from els.panel.views import Views
from els.reporter import Pairs
from els.tables.faults import POSITION
from els.tables.messages import PANEL_WORDS

if TYPE_CHECKING:
    from els.panel.cycle_view import CycleView
    from els.panel.job_view import JobView
    from els.panel.jog import Jog

_View = TypeVar("_View", bound="CycleView | JobView")

_USUAL_PAGES = 11  # those of pages.py, which the tools' follow
_X_ENDS = ("In End", "out End")


class TwoAxes(Views):
    """A hold of `mode` goes round in the order of the work: the usual view, jog, cycle, job.

    The job view is there only if a job is stored, and the cycle view only if none is the plan.
    The cross-slide is chosen only while the jog view, or the pages over it, say so.
    """

    def __init__(self, sender: LineSender) -> None:
        super().__init__(sender)
        self._els, self._z_ends = sender.els, self.choices.ends
        self._x_moves, self._slide = sender.els.x_moves(), sender.els.require_cross_slide()
        self._cycle: CycleView | None = None  # from its first use
        self._shown: CycleView | JobView | None = None  # that, or the job view, while it is open
        self._other_jog: Jog | None = None
        self._across = False  # in the jog view, now or when the cycle view was opened from it
        self._then: tuple[str, str, str, bool] | None = None  # key, line, word; after a refusal?

    def is_usual(self) -> bool:
        return not self._shown and super().is_usual()

    # ---- The keys. ----

    def engage(self) -> None:
        """What is held has it on all but a tool's page: whoever presses means to go on."""
        job = self._els.job
        if self.pages and self.pages.at >= _USUAL_PAGES:
            self.pages.engage()  # type: ignore[union-attr]  # they are the tools'
        elif self._shown and self._shown is not self._cycle:
            self._shown.engage()
        elif job:
            (self._open().engage if self._shown or job.has_begun() else super().engage)()
        elif self._shown or (self._cycle and self._cycle.is_held()):
            self._open().engage()
        else:
            super().engage()

    def may_hold(self) -> bool:
        """Once the tool is out, a second press stops, as it does in any return."""
        cycle = self._els.cycle
        if cycle is None or cycle.stage() != "running":
            return self._els.job is not None and self._els.job.may_hold()
        return not cycle.is_holding() or cycle.plan.is_in_the_work()

    def go_back(self) -> None:
        plan = self._els.job or self._els.cycle
        if plan and (plan.is_stuck() or (self._shown and plan.stage() not in ("planned", "done"))):
            self._open()
            self._sender.send("return", "hold")
        else:
            super().go_back()

    def tap(self, key: str) -> None:
        shown, plan = self._shown, self._els.job or self._els.cycle
        if key == "hand" and self.pages and self.pages.is_last():
            at, self.pages = self.pages.at, None  # first, as the two kinds share their room
            self._open_pages(_USUAL_PAGES if at < _USUAL_PAGES else 0)
        elif self.pages or key == "limit" or self.is_usual():
            super().tap(key)
        elif key == "mode" and shown:
            self._enter_jog(self._across or bool(plan and plan.is_stuck()))
        elif shown:
            shown.tap(key)
        elif key == "mode":
            self._enter_jog(not self._across)
        else:
            super().tap(key)

    def keep(self, key: str, held_scans: int, steady: bool) -> bool:
        if self.pages or not self._shown:
            return super().keep(key, held_scans, steady)
        if steady:
            self._shown.keep(key, held_scans)
        return held_scans > 0

    def hold(self, key: str) -> None:
        pages, across = self.pages, self.choices.moves is self._x_moves
        if key == "limit" and not (pages and pages.side()):
            # `limit clear` would take the other slide's too, which are not in sight.
            lower, upper = (self.choices.moves.slide.axis.limits.names[WAYS[way]] for way in WAYS)
            self._sender.send(key, f"limit {lower} clear")
            self._then = key, f"limit {upper} clear", "no End", False
        elif key == "units" and across and not (pages and pages.shows_angle()):
            self._show(self._view()).ask_diameter()
        elif key != "mode":
            super().hold(key)
        elif pages or self.is_usual():
            self._enter_jog(across)
        elif self.jog:
            self._open()
            self._sender.flash("Job" if self._els.job else "CyCLE")
        elif self._shown is self._cycle and self._els.config.hardware.job_files().names():
            self._open_jobs()
            self._sender.flash("Job")
        else:
            self._choose(False)
            self._shown, self._across = None, False
            self._lead_wheel()

    # ---- From view to view. ----

    def _open_pages(self, at: int) -> None:
        if at < _USUAL_PAGES:
            super()._open_pages(at)
        else:
            from els.panel.tool_pages import ToolPages

            self.pages = ToolPages(self._sender, self.choices, _USUAL_PAGES, at)

    def _choose(self, across: bool) -> None:
        choices = self.choices
        choices.moves, choices.ends = (
            (self._x_moves, _X_ENDS) if across else (self._els.moves, self._z_ends)
        )
        if self.pages:
            self._leave()
        self._sender.flash("")

    def _enter_jog(self, across: bool) -> None:
        """Each slide keeps its step for as long as the view is open."""
        from els.panel.jog import Jog

        swaps = self.jog and across != self._across
        self._choose(across)
        kept, self._other_jog = (self._other_jog, self.jog) if swaps else (None, None)
        self.jog = kept or Jog(self._sender, self.choices.moves)
        self.jog.rapid, self._shown, self._across = False, None, across
        self._lead_wheel()
        self._sender.flash("CroSS" if across else "CArrIAGE")

    def _lead_wheel(self) -> None:
        """It turns the chosen slide, or else none."""
        wheel = self._els.fittings.wheel if self._els.fittings else None
        if wheel and wheel.click_mm and wheel.moves is not self.choices.moves:
            line = "wheel x " if self._across else "wheel z "
            self._sender.send("mode", line + wheel.click_mm.exact() + "mm")
            self._then = "mode", "wheel off", PANEL_WORDS["wheel_off"], True

    def _view(self) -> "CycleView":
        if self._cycle is None:
            from els.panel.cycle_view import CycleView  # here, to spare RAM until it is wanted

            self._cycle = CycleView(self._sender, self.choices)
            self._cycle.watch()
        return self._cycle

    def _open(self) -> "CycleView | JobView":
        """The view of whichever is the plan."""
        return self._open_jobs() if self._els.job else self._show(self._view())

    def _open_jobs(self) -> "CycleView | JobView":
        if self._shown and self._shown is not self._cycle:
            return self._show(self._shown)
        from els.jobs.stored import job_names
        from els.panel.job_view import JobView

        names = job_names(self._els.config.hardware.job_files())
        return self._show(JobView(self._sender, names))

    def _show(self, view: "_View") -> "_View":
        self._choose(False)
        self.jog, self._other_jog, self._shown = None, None, view
        view.go_home()
        return view

    def count_down(self) -> None:
        super().count_down()
        sender, then, els = self._sender, self._then, self._els
        if then and not sender.due:
            self._then = None
            if sender.refused == then[3]:
                sender.send(then[0], then[1], then[2])
        cycle_view, shown = self._cycle, self._shown
        if els.job and cycle_view and (shown is not cycle_view or cycle_view.is_home()):
            self._cycle = None  # the job needs its room
            if shown is cycle_view:
                self._shown = None
                self._open()
        elif cycle_view or (els.cycle and els.cycle.stage() != "planned"):
            self._view().watch()
        if self._shown and self._shown is not self._cycle:
            self._shown.watch()
        is_home = (
            self._shown and self._shown.is_home() and (self._shown is self._cycle) != bool(els.job)
        )
        if self._carriage.cycle and (self.pages or not is_home):
            self._open()  # the console has started it

    # ---- The display. ----

    def hear(self, event: str, pairs: Pairs) -> None:
        super().hear(event, pairs)
        view = self._shown or self._cycle
        if event in ("cycle_held", "job_held") and view:
            cause = dict(pairs)["cause"]
            view.cause = "" if cause == "hold" else readout.refusal(cause)
        elif event == "longer_ramps" and self._carriage.cycle:
            self._sender.flash("LonGEr")

    def fault(self, second_page: bool) -> str:
        name = self._carriage.faults[0]
        only_x = name in self._slide.axis.page.trips() and name not in self._els.axis.page.trips()
        lost_both = self._els.axis.power.was_cut and self._carriage.position_lost
        if second_page and only_x and not lost_both and faults.survives(name) < POSITION:
            return "dIA LoSt"
        return super().fault(second_page)

    def text(self) -> str:
        return self._shown.text() if self._shown and not self.pages else super().text()

    def letter(self) -> str:
        return "J" if not self._across else "d" if self._slide.has_diameter else "C"
