"""The live picture: it follows the tool from one status to the next, and cuts the work with it."""

import time
from dataclasses import replace

import numpy as np
from shapely import affinity

from els.lathe.figures import Lathe
from els.threads.forms import Form
from els.threads.thread import Thread
from els_host.board import board_status
from els_host.console.layout import Pairs
from els_host.ui import drawing, picker, plans, stock
from els_host.ui.observed_pass import STRAIGHT_MM, ObservedPass, Point
from els_host.ui.pages import Json
from els_host.ui.tip import Tip
from els_text.exact import fraction
from els_text.replies import pairs
from els_work.groove import Groove
from els_work.stock import Stock
from els_work.tools import BLADE_MM, Vee
from els_work.work import Work

_MOST_STROKES = 200
_SAME_ZERO_MM = 0.05
_REDRAW_S = 0.1  # in a cut
_SHOWN_FEED_MM, _SHOWN_CLEAR_MM = 0.15, 0.8  # where nothing measures them
_FAR_MM = 15.0  # a first cut that begins so far from the guessed work is taken to be on it


def _place_of(plan: Pairs | None) -> list[str]:
    """What `again` leaves alone."""
    keys = ("cycle", "side", "from_mm", "to_mm", "from_diameter_mm")
    return [plan[key] for key in keys] if plan else []


class Sketch:
    def __init__(self, lathe: Lathe) -> None:
        self._counts_per_turn = float(fraction(lathe.counts_per_spindle_turn))
        self._tip = Tip(lathe)
        self._status: Pairs = {}
        self._plan: Pairs | None = None  # as `plans.identity` gives it
        self._thread: Thread | None = None
        self._surface_mm = 0.0  # the cross-slide's place, when the plan was made
        self._stock, self._is_measured = Stock(0, 1, 1), False
        self._point: Point | None = None
        self._is_in_a_pass = False
        self._cut_zero_mm = 0.0
        self.clear()

    def clear(self) -> None:
        self._live: ObservedPass | None = None
        self._strokes: list[ObservedPass] = []
        self._before_the_plan: tuple[list[str], Work] | None = None
        self.work = Work(STRAIGHT_MM, self._stock)  # without the pass that is being cut
        self._drawn: Json | None = None
        self._drawn_s = 0.0

    def drawn(self) -> Json:
        """The same object, until the work has changed."""
        now_s = time.monotonic()
        if self._drawn is None or (self._live and now_s - self._drawn_s > _REDRAW_S):
            work = self.work.copy()
            if self._live:
                self._live.cut(work)
            drawn = drawing.live(work)
            self._drawn = self._drawn if drawn == self._drawn else drawn
            self._drawn_s = 2 * time.monotonic() - now_s  # a long thread is drawn less often
        return self._drawn or {}

    def hear(self, line: str) -> None:
        if line.startswith("event pass "):
            self._end_stroke()
            self._is_in_a_pass, said = True, pairs(line)
            if said.get("pass") == said.get("start", "1") == "1":  # perhaps on the next part
                self._begin_plan()

    def _begin_plan(self) -> None:
        place = _place_of(self._plan)
        if self._before_the_plan and self._before_the_plan[0] == place:
            self._strokes = [stroke for stroke in self._strokes if _place_of(stroke.plan) != place]
            self.work, self._drawn = self._before_the_plan[1], None
            self.work.restock(self._stock.bar)
        self._before_the_plan = place, self.work.copy()

    def see(self, status: Pairs, plan: Pairs | None, true_mm: float | None = None) -> None:
        self._status = status
        self._tip.follow(status, true_mm)
        if (plan := plan and plans.identity(plan)) != self._plan:
            if _place_of(plan) != _place_of(self._plan):
                self._surface_mm = self._tip.x_mm
                self._look_for_other_work(plan)
            self._plan = plan
        thread = picker.thread_in(status)
        self._lay_stock(thread)
        self._thread = thread
        before, self._point = self._point, (self._tip.z_mm, self._radius_mm())
        if self._live:
            self._go_on(self._live, self._point)
        elif before and self._is_cutting():
            self._live = self._begin(before)

    def view(self) -> Json:
        tip, bar, status, plan = self._tip, self._stock, self._status, self._plan
        radius_mm = self._radius_mm()
        if status["state"] == "at_limit" and self._strokes:
            radius_mm = self._strokes[-1].shown_mm or radius_mm
        limits = {
            side: float(place) / 2 if side in ("in", "out") else float(place) + tip.zero_mm
            for side, place in board_status.limits_mm(status).items()
        }
        places_mm = [float(plan[key]) + tip.zero_mm for key in ("from_mm", "to_mm")] if plan else []
        places_mm += [stroke.points[end][0] for stroke in self._strokes for end in (0, -1)]
        return {
            "zero": tip.zero_mm,
            "stock": {"end": bar.end_mm, "radius": bar.radius_mm, "bore": bar.bore_radius_mm},
            "tool": {"z": tip.z_mm, "radius": radius_mm, "kind": self._kind(plan)},
            "blade": BLADE_MM,
            "inside": self._is_inside(plan),
            "limits": limits,
            "reach": [min(places_mm), max(places_mm)] if places_mm else [],
        }

    # ---- The work. ----

    def _lay_stock(self, thread: Thread | None) -> None:
        """It follows the job until the first cut, and then stays."""
        guess, is_measured = stock.guess(self._status, self._plan, thread, self._tip.touched_mm)
        if not self._is_measured and (is_measured or thread is not self._thread):
            self.clear()
        if not (self._strokes or self._live):
            self._is_measured = is_measured
            self._restock(replace(guess, end_mm=round(guess.end_mm + self._tip.zero_mm, 3)))
        elif self._plan and is_measured:
            self._restock(stock.grown(self._stock, guess, self.work, self._is_a_tube))

    def _look_for_other_work(self, plan: Pairs | None) -> None:
        if plan and self._is_measured and stock.is_another(self._stock, plan, self._is_a_tube):
            self.clear()

    @property
    def _is_a_tube(self) -> bool:
        """Of which only the bore is known."""
        return all(stroke.out < 0 for stroke in self._strokes)

    @property
    def touched_mm(self) -> float | None:
        return self._tip.touched_mm

    @property
    def has_another_zero(self) -> bool:
        """Than its last cut had; and not at the end of the metal either, as after facing."""
        zeros_mm = self._cut_zero_mm, self.work.metal.bounds[2]
        return all(abs(self._tip.zero_mm - each) > _SAME_ZERO_MM for each in zeros_mm)

    def stock_for(self, plan: Pairs | None) -> Stock | None:
        """What this plan begins on, in the operator's Z; if measured cuts have shaped it."""
        if not (plan and self._is_measured) or plan["from_diameter_mm"] == "none":
            return None
        is_begun = self._before_the_plan and self._before_the_plan[0] == _place_of(plan)
        work = self._before_the_plan[1] if self._before_the_plan and is_begun else self.work
        if work.removed.is_empty:
            return None
        end_mm = self._stock.end_mm
        cut_away = affinity.translate(work.removed, -end_mm)
        return replace(self._stock, end_mm=round(end_mm - self._tip.zero_mm, 3), cut_away=cut_away)

    def _restock(self, bar: Stock) -> None:
        if bar != self._stock:
            self._stock, self._drawn = bar, None
            self.work.restock(bar.bar)

    def _radius_mm(self) -> float:
        if self._tip.radius_mm is not None:
            return self._tip.radius_mm
        if self._live and self._live.shown_mm:
            return self._live.shown_mm
        if self._plan:
            surface_mm = self._stock.bore_radius_mm or self._stock.radius_mm
            return surface_mm + self._tip.x_mm - self._surface_mm
        return max(self._stock.radius_mm + _SHOWN_CLEAR_MM + self._tip.x_mm, 0)

    def _is_inside(self, plan: Pairs | None) -> bool:
        if plan:
            return plan["side"] == "inside"
        bar = self._stock
        return (
            bar.bore_radius_mm > 0 and self._radius_mm() < (bar.bore_radius_mm + bar.radius_mm) / 2
        )

    # ---- A pass. ----

    def _running_plan(self) -> Pairs | None:
        return self._plan if board_status.runs_a_cycle(self._status) else None

    def _kind(self, plan: Pairs | None) -> str:
        if plan:
            return plan["cycle"]
        return "thread" if self._thread else "turn"

    def _is_cutting(self) -> bool:
        status, plan = self._status, self._running_plan()
        self._is_in_a_pass &= plan is not None
        if status["engaged"] != "true" or status["rpm"] == "0":
            return False
        if status["state"] == "following":
            return True
        if self._kind(plan) == "thread":
            return False  # only on the helix is the groove's place known
        return self._is_in_a_pass if plan else status["state"] == "moving"

    def _begin(self, before: Point) -> ObservedPass | None:
        plan, z_mm = self._running_plan(), self._tip.z_mm
        stroke = ObservedPass(self._kind(plan), -1 if self._is_inside(plan) else 1, plan, [before])
        if self._thread and stroke.kind == "thread":
            stroke.groove = self._groove(self._thread, stroke.out)
        if plan is None:
            heading = z_mm - before[0]
            if not heading:
                return None
            if not self._strokes and z_mm > self._stock.end_mm + _FAR_MM * (heading < 0):
                self._reach(z_mm, heading)
            if self._tip.radius_mm is None:
                if self._strokes and self._strokes[-1].heading * heading < 0 and stroke.groove:
                    return None  # it runs back with the spindle, and the tool is out
                stroke.shown_mm = self._stock.radius_mm - self._shown_depth_mm(stroke, heading)
                stroke.points = [(before[0], stroke.shown_mm)]
        stroke.add((z_mm, stroke.shown_mm or self._radius_mm()))
        return stroke

    def _reach(self, z_mm: float, heading: float) -> None:
        if self._status["limit_left_mm"] == "none" or heading > 0:
            self._restock(replace(self._stock, end_mm=z_mm + _FAR_MM * (heading > 0)))

    def _groove(self, thread: Thread, out: int) -> Groove:
        lead_mm = float(self._status["lead_mm"]) * (1 if self._status["hand"] == "left" else -1)
        turns = int(self._status["counts"]) / self._counts_per_turn
        phase_mm = self._tip.z_mm - lead_mm * turns
        return Groove(Vee.of(thread, out < 0), out, lead_mm, phase_mm, np.zeros((0, 2)))

    def _shown_depth_mm(self, stroke: ObservedPass, heading: float) -> float:
        """As if the operator fed in by the usual schedule."""
        ahead_mm = self._tip.z_mm + heading
        earlier = [each for each in self._strokes if each.covers(ahead_mm)]
        if not (self._thread and stroke.groove):
            return min(_SHOWN_FEED_MM * (len(earlier) + 1), self._stock.radius_mm / 2)
        new, pitch_mm = stroke.groove, stroke.groove.vee.pitch_mm
        done = sum(
            (each.groove.phase_mm - new.phase_mm + pitch_mm / 4) % abs(new.lead_mm) < pitch_mm / 2
            for each in earlier
            if each.groove
        )
        form = Form(self._thread, False)
        return float(fraction(form.depth_after(done + 1, form.usual_passes())))

    def _go_on(self, stroke: ObservedPass, point: Point) -> None:
        status = self._status
        goes_one_way = stroke.plan is None or stroke.kind == "thread"
        turned_round = goes_one_way and (point[0] - stroke.points[-1][0]) * stroke.heading < 0
        if not turned_round:
            stroke.add(point)
        if turned_round or status["engaged"] != "true" or status["state"] == "at_limit":
            self._end_stroke()

    def _end_stroke(self) -> None:
        if self._live:
            self._live.cut(self.work)
            self._cut_zero_mm = self._tip.zero_mm
            self._strokes, self._drawn = [*self._strokes, self._live][-_MOST_STROKES:], None
        self._live = None
