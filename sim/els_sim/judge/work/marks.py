"""The operator's marks on the true lathe: the zero, the diameter, the tools, limits and the park.

They are worked out from what was typed, and where the slides and the tool then truly stood.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from els.exact import units
from els_sim.judge.work.path import Tracker
from els_sim.judge.work.segment import NO_BOUNDS, Bounds
from els_sim.lathe.encoder import Floats
from els_text.exact import fraction


def _pair() -> Floats:
    return np.zeros(2)


@dataclass
class _Marked:
    """A tool that the board knows. Each is along Z and X, in the slides' own directions."""

    offset_mm: Floats = field(default_factory=_pair)  # that the board should have for it
    tip_mm: Floats = field(default_factory=_pair)  # of what was in the post when it was marked
    trim_mm: Floats = field(default_factory=_pair)  # since then


class Marks:
    """What it gives is in the tracker's terms, which are the tip's. A `tool` of 0 is not known."""

    def __init__(self, tracker: Tracker) -> None:
        self._slides, self.tool = (tracker.z, tracker.x), 1
        self._tools = {0: _Marked(), 1: _Marked()}
        self.forget(0.0)

    def forget(self, zero_mm: float) -> None:
        """As a restart does, with the carriage there. The tools' offsets stay."""
        self._base_mm = np.array([zero_mm, math.nan])  # the slides' at 0, with no offsets
        self._limits_mm = [NO_BOUNDS, NO_BOUNDS]
        self._park_mm: Floats | None = None
        self._is_set = [False, False]

    def restart(self, has_offsets: bool) -> None:
        self.forget(self._slides[0].slide_mm)
        self.tool = int(not has_offsets)
        self._tools[self.tool] = _Marked(tip_mm=self._post_mm)

    # ---- Where things are. ----

    @property
    def _here_mm(self) -> Floats:
        return np.array([slide.slide_mm for slide in self._slides])

    @property
    def _post_mm(self) -> Floats:
        return np.array([slide.tip_mm for slide in self._slides])

    @property
    def _senses(self) -> Floats:
        return np.array([slide.sense for slide in self._slides], np.float64)

    def _meant_mm(self, tool: int) -> Floats:
        marked = self._tools[tool]
        return np.asarray(self._base_mm - marked.offset_mm + marked.tip_mm)

    @property
    def datum(self) -> Floats:
        """The tip's places at Z 0 and at the centre."""
        return np.asarray(self._meant_mm(self.tool) * self._senses)

    @property
    def zero_mm(self) -> float:
        return float(self.datum[0])

    @property
    def axis_mm(self) -> float | None:
        return None if math.isnan(self.datum[1]) else float(self.datum[1])

    @property
    def park_mm(self) -> Floats | None:
        return None if self._park_mm is None else (self._park_mm + self._post_mm) * self._senses

    def limits_mm(self, axis: int) -> Bounds:
        slide = self._slides[axis]
        least, most = sorted(slide.sense * (mm + slide.tip_mm) for mm in self._limits_mm[axis])
        return least, most

    def apart_mm(self, other: int) -> float:
        """By how much this tool and that one disagree about the work, even allowing for trims."""
        apart_mm = self._meant_mm(self.tool) - self._meant_mm(other)
        trims_mm = self._tools[self.tool].trim_mm - self._tools[other].trim_mm
        return float(np.minimum(abs(apart_mm), abs(apart_mm - trims_mm)).max())

    # ---- What is typed. ----

    def select(self, said: dict[str, str], old_sense: int) -> None:
        """The tool that a reply names, once the tracker has its side."""
        number = int(said["tool"])
        if number not in self._tools or (number == 1 and not self._tools[1].offset_mm.any()):
            stored_mm = np.array([float(said.get(f"offset_{axis}_mm", 0)) for axis in "zx"])
            known = self._tools.get(number, _Marked())
            self._tools[number] = _Marked(stored_mm, stored_mm.copy()) if stored_mm.any() else known
        was_known, self.tool = self.tool, number
        if not was_known:  # the marks were made with this one
            places_mm = (self._here_mm - self._base_mm) * (1, old_sense)
            tip_mm = self._tools[0].tip_mm
            for axis in 0, 1:
                self._base_mm[axis] = self._mark_for(axis, places_mm[axis])
                if self._is_set[axis]:
                    self._tools[number].tip_mm[axis] = tip_mm[axis]

    def note(self, command: str, rest: str, said: dict[str, str]) -> None:
        """A line that the board took."""
        marked = self._tools[self.tool]
        if command in ("zero", "diameter"):
            self._mark(int(command == "diameter"), _mm(rest or "0"))
        elif command == "cycle" and rest and "from_mm" in said:
            self._base_mm[0] = self._mark_for(0, float(said["from_mm"]))
            if self.axis_mm is None and said["from_diameter_mm"] != "none":
                self._mark(1, float(said["from_diameter_mm"]))
        elif command == "touch" and rest == "clear":
            self._tools[self.tool] = _Marked()
        elif command == "touch":
            axis, figure_mm = int(rest[0] == "x"), _mm(rest[1:])
            if math.isnan(self._base_mm[axis]):
                self._mark(axis, figure_mm)
            marked.offset_mm[axis] += self._base_mm[axis] - self._mark_for(
                axis, figure_mm / (1 + axis)
            )
            marked.tip_mm[axis], marked.trim_mm[axis] = self._post_mm[axis], 0
        elif command == "trim":
            axis = int(rest[0] == "x")
            marked.offset_mm[axis] -= _mm(rest[1:]) * self._senses[axis]
            marked.trim_mm[axis] += _mm(rest[1:]) * self._senses[axis]
        elif command == "park":
            self._park_mm = self._here_mm if rest == "here" else None
        elif command == "limit":
            self._limit_x(*rest.partition(" ")[::2])
        if command in ("limit", "zero") and "limit_left_mm" in said:
            zero_mm = self._base_mm[0] - marked.offset_mm[0]
            left, right = (said[f"limit_{side}_mm"] for side in ("left", "right"))
            self._limits_mm[0] = (
                -math.inf if left == "none" else zero_mm + float(left),
                math.inf if right == "none" else zero_mm + float(right),
            )

    def _mark_for(self, axis: int, place_mm: float) -> float:
        """The base at which this tool would now read that position, or that radius."""
        offset_mm = self._tools[self.tool].offset_mm[axis]
        return float(self._here_mm[axis] - self._senses[axis] * place_mm + offset_mm)

    def _mark(self, axis: int, figure_mm: float) -> None:
        self._base_mm[axis], self._is_set[axis] = self._mark_for(axis, figure_mm / (1 + axis)), True
        self._tools[self.tool].tip_mm[axis] = self._post_mm[axis]

    def _limit_x(self, side: str, where: str) -> None:
        if side == "clear":
            self._limits_mm[1] = NO_BOUNDS
        elif side in ("in", "out"):
            limits_mm, which = list(self._limits_mm[1]), side == "out"
            limits_mm[which] = self._here_mm[1] if where == "here" else NO_BOUNDS[which]
            if where not in ("here", "clear") and self.axis_mm is not None:
                axis_mm = self._base_mm[1] - self._tools[self.tool].offset_mm[1]
                limits_mm[which] = axis_mm + self._senses[1] * _mm(where) / 2
            self._limits_mm[1] = limits_mm[0], limits_mm[1]


def _mm(text: str) -> float:
    return float(fraction(units.length_mm(text.strip())))
