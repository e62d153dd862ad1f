"""The cycle view's other pages: what a thread or a turned diameter needs, and the line for it."""

from els.exact.ratio import Ratio
from els.exact.units import MM_PER_INCH, length_mm
from els.panel.choices import CutChoices
from els.panel.keypad import WAYS
from els.panel.pitches import PitchList
from els.panel.readout import labelled, length
from els.panel.sender import LineSender
from els.tables.messages import PANEL_WORDS

THREAD_PAGES = ("SIdE", "PASS", "End", "dIA")
TURNING_PAGES = ("SIdE", "dIA", "to", "Cut", "tAPEr")
BEGUN_PAGES = ("dIA", "ForGEt")

_PASSES = (0, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 25, 30, 40)  # 0 leaves it to the board
_CUTS = (
    PitchList("mm", "0.5", 100, (10, 15, 20, 25, 30, 40, 50, 75, 100, 150, 200)),
    PitchList("in", "0.02", 1000, (4, 6, 8, 10, 15, 20, 30, 40, 60, 80)),
)
_TAPERS = ("", "1:50", "1:20", "1:16", "1:10", "MT0", "MT1", "MT2", "MT3", "MT4", "JT6", "JT33")
_STEPS = (("1mm", "0.1mm", "0.01mm"), ("0.1in", "0.01in", "0.001in"))  # of a diameter
_WIDEST_MM = 999
_REPEAT_AFTER_SCANS, _REPEAT_SCANS = 25, 5


class CyclePages:
    """`page` is a title, or empty on the view's first page."""

    def __init__(self, sender: LineSender, choices: CutChoices) -> None:
        self._sender, self._choices, self._els = sender, choices, sender.els
        self._slide, self._thread = sender.els.require_cross_slide(), sender.els.carriage.thread
        self.page = self._cut = ""
        self.changed = False  # since the last plan
        self._inside = self._groove = False
        self._passes = self._taper = self._step = 0  # places in their lists
        self._to_mm: Ratio | None = None

    def _pages(self, begun: bool) -> tuple[str, ...]:
        thread = self._els.carriage.thread
        if thread is not self._thread:  # so few passes may be too few for another pitch
            self._thread, self._passes = thread, 0
        if begun:
            return BEGUN_PAGES
        return ("dIA",) if not thread else TURNING_PAGES if thread.is_feed else THREAD_PAGES

    def check_page(self, begun: bool) -> None:
        """The console may have changed the job."""
        if self.page not in self._pages(begun):
            self.page = ""

    def turn(self, begun: bool) -> None:
        self.check_page(begun)
        pages = ("",) + self._pages(begun)
        self.open(pages[(pages.index(self.page) + 1) % len(pages)])

    def open(self, page: str) -> None:
        self.page, self._step = page, 0

    def _diameter_mm(self) -> Ratio | None:
        """That of this page. The finished one starts from the tool's."""
        if self.page == "to" and self._to_mm is not None:
            return self._to_mm
        return self._slide.axis.position_mm() if self._slide.has_diameter else None

    def _cut_text(self) -> str:
        return self._cut or _CUTS[self._choices.inches()].usual

    def text(self) -> str:
        page, inches = self.page, self._choices.inches()
        if page == "SIdE":
            return "InSIdE" if self._inside else "outSIdE"
        if page == "PASS":
            return labelled(page, _PASSES[self._passes] or "Auto")
        if page == "End":
            return "UndErCut" if self._groove else "run out"
        if page == "Cut":
            return labelled(page, length(length_mm(self._cut_text()), inches))
        if page == "tAPEr":  # seven segments have no M
            name = _TAPERS[self._taper].replace(":", " In ").replace("MT", "nnorSE ")
            return name.replace("JT", "Jt ") or "no tAPEr"
        if page == "ForGEt":
            return page
        diameter_mm = self._diameter_mm()
        return labelled(page, "---" if diameter_mm is None else length(diameter_mm, inches))

    # ---- The keys. ----

    def tap(self, key: str, begun: bool) -> None:
        """Of `down`, `up` or `units`."""
        self.check_page(begun)
        page, inches = self.page, self._choices.inches()
        if page in ("dIA", "to") and key == "units":
            self._step = (self._step + 1) % len(_STEPS[0])
            self._sender.flash("by " + _STEPS[inches][self._step][:-2])
        elif page == "ForGEt" and key == "up":
            self._forget()
        elif key in WAYS:
            self._change(key)

    def keep(self, key: str, held_scans: int) -> None:
        due = held_scans >= _REPEAT_AFTER_SCANS and not held_scans % _REPEAT_SCANS
        if due and self.page in ("dIA", "to"):
            self._change(key)

    def _forget(self) -> None:
        cycle, sender = self._els.cycle, self._sender
        if cycle and cycle.is_stuck():  # the plan is what knows the way out
            sender.flash(PANEL_WORDS["in_the_work"])
        else:
            sender.send("up", "cycle off", asks=True)

    def _change(self, key: str) -> None:
        page, way = self.page, WAYS[key]
        self.changed, self._sender.draw_in = True, 0
        if page == "SIdE":
            self._inside = way > 0
        elif page == "End":
            self._groove = way > 0
        elif page == "PASS":
            self._passes = max(0, min(self._passes + way, len(_PASSES) - 1))
        elif page == "tAPEr":
            self._taper = max(0, min(self._taper + way, len(_TAPERS) - 1))
        elif page == "Cut":
            now = length_mm(self._cut_text()) / (MM_PER_INCH if self._choices.inches() else 1)
            self._cut = _CUTS[self._choices.inches()].next_to(now, way) or self._cut
        elif page == "to":
            self._to_mm = self._next_diameter_mm(way)
        elif page == "dIA":
            self._sender.send(key, f"diameter {self._next_diameter_mm(way).decimal(4)}mm")

    def _next_diameter_mm(self, way: int) -> Ratio:
        """The next whole number of steps from the figure shown."""
        steps = _STEPS[self._choices.inches()]
        step_mm, finest_mm = length_mm(steps[self._step]), length_mm(steps[-1])
        now = finest_mm * ((self._diameter_mm() or Ratio(0)) / finest_mm).round() / step_mm
        diameter_mm = step_mm * (now.floor() + 1 if way > 0 else now.ceil() - 1)
        return max(Ratio(0), min(diameter_mm, Ratio(_WIDEST_MM)))

    # ---- The plan. ----

    def lack(self) -> str:
        """The word for what must be seen to before there can be one."""
        thread = self._els.carriage.thread
        if thread is None:
            return PANEL_WORDS["no_pitch"]
        if self._els.axis.limits.steps(self._choices.side_ahead()) is None:
            return "SEt End"
        if not thread.is_feed:
            return ""
        if not self._slide.has_diameter:
            return PANEL_WORDS["no_diameter"]
        return "SEt to" if self._to_mm is None else ""

    def plan(self) -> None:
        """The cut goes the way that `engage` would, to the same limit."""
        z, sender, lack = self._els.axis, self._sender, self.lack()
        end_steps, side = z.limits.steps(self._choices.side_ahead()), self._choices.side_ahead()
        if lack or end_steps is None:
            sender.flash(lack)
            return
        to = f" to {z.ruler.position_mm(end_steps).decimal(4)}mm"
        if (end_steps - z.page.position_steps()) * side <= 0:  # a hand may wind it past
            sender.flash(PANEL_WORDS["past_limit"])
        elif self._pages(False) is THREAD_PAGES:
            passes = f" passes {_PASSES[self._passes]}" if self._passes else ""
            flags = (" inside" if self._inside else "") + (" groove" if self._groove else "")
            sender.send("engage", "cycle thread" + to + passes + flags)
        elif self._to_mm is not None:
            self._plan_turning(to, self._to_mm)

    def _plan_turning(self, to: str, diameter_mm: Ratio) -> None:
        sender, taper = self._sender, _TAPERS[self._taper]
        # The board takes a larger diameter for a bore, and would back the tool into solid work.
        if (diameter_mm > self._slide.axis.position_mm()) != self._inside:
            sender.flash(PANEL_WORDS["nothing_to_cut"])
            return
        line = f"cycle turn{to} diameter {diameter_mm.decimal(4)}mm cut {self._cut_text()}"
        sender.send("engage", line + (" taper " + taper if taper else ""))
