"""Counts a hand-fed thread's passes off against the schedule of `els thread`."""

import functools
import math

from els.errors import Refusal
from els.threads.forms import Form
from els.threads.thread import Thread
from els_host.board import board_status
from els_host.console.layout import Pairs
from els_host.shop import thread_forms

_MOST_THREADS = 8
_NEAR_ENOUGH_MM = 0.01


@functools.lru_cache(maxsize=1)
def _schedule(thread: Thread, is_inside: bool, passes: int | None) -> tuple[Form, list[float]]:
    form = Form(thread, is_inside)
    return form, [one.depth_mm for one in thread_forms.infeed(form, passes or form.usual_passes())]


class PassCount:
    """One thread's. A pass counts when it reaches its limit, however often it was stopped."""

    def __init__(self, thread: Thread) -> None:
        self.thread, self._cut = thread, [0] * thread.starts
        self.side = ""  # of the limit that its passes end on
        self.has_a_groove = False  # in the metal, if only from a pass that was stopped
        self.surface_mm: float | None = None  # its radius, where a driven slide has touched it
        self._chosen_start = 0
        self.lay_out(False, None)

    def lay_out(self, is_inside: bool, passes: int | None) -> None:
        """The schedule holds from the first pass on, or the count would be of other depths."""
        if not self.has_begun:
            self.form, depths_mm = _schedule(self.thread, is_inside, passes)
            self.depths_mm, self._scheduled = list(depths_mm), len(depths_mm)
            self.is_inside = is_inside

    @property
    def has_begun(self) -> bool:
        return any(self._cut)

    @property
    def is_done(self) -> bool:
        return min(self._cut) >= len(self.depths_mm)

    @property
    def start(self) -> int:
        """The operator's choice, until that is finished. Else all starts are cut at each depth."""
        chosen = self._chosen_start
        if chosen and (self.is_done or self.cut_on(chosen) < len(self.depths_mm)):
            return chosen
        return self._cut.index(min(self._cut)) + 1

    def cut_on(self, start: int) -> int:
        return self._cut[start - 1]

    def choose(self, start: int) -> None:
        if not 1 <= start <= self.thread.starts:
            raise Refusal("bad_start", "this thread has no such start; choose again")
        self._chosen_start = start

    def count(self, start: int, passes: int = 1) -> None:
        self._cut[start - 1] = min(max(self.cut_on(start) + passes, 0), len(self.depths_mm))

    def reach_limit(self, side: str, start: int, radius_mm: float) -> None:
        """A driven slide's pass counts by its least radius, so that one in the air is none."""
        if not (self.has_begun and self.side):
            self.side = side
        if side != self.side:  # it has run back, with the spindle reversed
            return
        if self.surface_mm is None:
            self.count(start)
            return
        depth_mm = self.surface_mm - radius_mm + _NEAR_ENOUGH_MM
        reached = sum(each <= depth_mm for each in self.depths_mm)
        self.count(start, max(0, reached - self.cut_on(start)))

    def touch(self, radius_mm: float | None) -> None:
        """Only this thread's own outside will do, and not the bar before it was turned."""
        thread, self.surface_mm = self.thread, None
        if radius_mm and thread.diameter_mm:
            off_mm = abs(2 * radius_mm - thread_forms.figure(thread.diameter_mm))
            if off_mm < thread_forms.figure(thread.pitch_mm) / 4:
                self.surface_mm = radius_mm

    def take_back(self) -> None:
        """The last pass that was counted."""
        most, chosen = max(self._cut), self._chosen_start
        last = max(start for start, cut in enumerate(self._cut, 1) if cut == most)
        self.count(chosen if chosen and self.cut_on(chosen) else last, -1)

    @property
    def may_add(self) -> bool:
        return min(self._cut) >= self._scheduled

    def add(self, deeper_mm: float) -> None:
        """One more pass at the end. It replaces one that was added, and has not been begun."""
        del self.depths_mm[max(self._scheduled, *self._cut) :]
        self.depths_mm.append(self.depths_mm[-1] + deeper_mm)
        self._chosen_start = 0

    def is_a_spring_pass(self, number: int) -> bool:
        return number > 1 and self.depths_mm[number - 1] == self.depths_mm[number - 2]


class PassCounts:
    """As the board keeps a groove for each thread, so that a skim in between costs nothing."""

    def __init__(self) -> None:
        self._counts: dict[tuple[str, str, str], PassCount] = {}
        self.now: PassCount | None = None
        self._from_steps: int | None = None  # where it last stood, disengaged or on a limit
        self._radius_mm = math.inf  # the least since then

    def clear(self) -> None:
        self._counts, self.now = {}, None

    def see(self, status: Pairs, thread: Thread | None, touched_mm: float | None) -> None:
        self.now = self._count_of(status, thread) if thread else None
        if self.now:
            self.now.touch(touched_mm)
        steps, is_engaged = int(status["steps"]), status["engaged"] == "true"
        if self.now and status["helix"] == "set":
            has_moved = is_engaged and self._from_steps not in (None, steps)
            self.now.has_a_groove |= has_moved and not board_status.runs_a_cycle(status)
        if is_engaged and status["state"] != "at_limit":
            if status["state"] == "following" and self.now and self.now.surface_mm:
                self._radius_mm = min(self._radius_mm, float(status["diameter_mm"]) / 2)
            return
        before, self._from_steps = self._from_steps, steps
        radius_mm, self._radius_mm = self._radius_mm, math.inf
        if not (is_engaged and self.now) or board_status.runs_a_cycle(status):
            return
        if before is not None and steps != before:
            side = "left" if steps < before else "right"
            self.now.reach_limit(side, int(status.get("start", self.now.start)), radius_mm)

    def _count_of(self, status: Pairs, thread: Thread) -> PassCount | None:
        key = status["thread"], status["starts"], status["hand"]
        if key not in self._counts:
            try:
                count = PassCount(thread)
            except Refusal:  # its form would cut through it
                return None
            if status["helix"] == "set" and status.get("start", "1") != "1":
                count.choose(int(status["start"]))  # it was begun before els ui was
            self._counts = dict([*self._counts.items(), (key, count)][-_MOST_THREADS:])
        return self._counts[key]
