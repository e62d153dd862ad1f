"""A cycle as the operator typed it, and the passes that those words call for.

The thread's form and the tapers come from the firmware's tables. The rest is worked out afresh.
"""

import math

from els.exact import units
from els.threads import tapers
from els.threads.forms import Form
from els.threads.thread import Thread
from els_text.exact import fraction
from els_work.tools import Vee

_FLAGS = ("inside", "groove", "keyway")
_USUAL = {"clear": "0.5mm", "cut": "0.5mm", "finish": "0.1mm", "spring": "1", "infeed": "flank"}
_KEYS = (*_FLAGS, *_USUAL, "to", "diameter", "passes", "depth", "taper", "at", "peck")


class CycleRequest:
    """`rest` follows `cycle` in a line that the board took, with the carriage at `from_mm`."""

    def __init__(self, rest: str, thread: Thread, from_mm: float) -> None:
        self.name, *words = units.tidy(rest).split()
        self.thread, self._given, key = thread, dict(_USUAL), ""
        for word in words:
            key = word if word in _KEYS else key
            self._given[key] = "" if word == key else f"{self._given[key]} {word}".strip()
        travel_mm = self._mm("to", from_mm) - from_mm
        self.length_mm, self.heading = abs(travel_mm), 1 if travel_mm > 0 else -1
        self.at_mm = self._mm("at", from_mm) - from_mm  # from the tool to where a cone has its size
        self.inside, self.groove, self.keyway = (flag in self._given for flag in _FLAGS)
        self.clear_mm, self.diameter_mm = self._mm("clear"), self._mm("diameter")
        self.from_mm, self.finish_mm = from_mm, self._mm("finish")
        self.cut_mm = self._mm("peck", math.inf) if self.name == "part" else self._mm("cut")
        taper = self._given.get("taper")
        self.taper = float(
            fraction(tapers.parse_taper(taper) if taper else tapers.of_thread(thread))
        )
        if self.name == "thread":
            form = Form(thread, self.inside)
            if "depth" in self._given:
                form.depth_mm = units.length_mm(self._given["depth"])
            self.vee, flank_deg = Vee.of(thread, self.inside), float(fraction(form.angle_deg)) / 2
            self.thread_depth_mm = float(fraction(form.depth_mm))
            self._cuts = self._count("passes") if "passes" in self._given else form.usual_passes()
            self.thread_passes = self._cuts + self._count("spring")
            radial = self._given["infeed"] == "radial"
            self._infeed = 0.0 if radial else math.tan(math.radians(flank_deg - 0.5))

    def _mm(self, key: str, usual: float = 0.0) -> float:
        return float(fraction(units.length_mm(self._given[key]))) if key in self._given else usual

    def _count(self, key: str) -> int:
        return units.whole_number(self._given[key], key, 0, 10**6)

    @property
    def is_lengthwise(self) -> bool:
        return self.name in ("thread", "turn")

    @property
    def nominal_mm(self) -> float | None:
        """The diameter that a thread is cut on, if its name tells."""
        if self.thread.diameter_mm is None:
            return None
        return float(fraction(self.thread.diameter_mm)) - 2 * self.thread_depth_mm * self.inside

    def depth_after(self, number: int, passes: int, full_mm: float) -> float:
        """So many `passes` share a depth of `full_mm`; a thread's are as many as were typed."""
        if self.name == "thread":
            return self.vee.depth_for(min(number / self._cuts, 1), full_mm)
        if number >= passes:
            return full_mm
        if self.name == "part" or not self.finish_mm:
            return full_mm * number / passes
        return (full_mm - self.finish_mm) * number / (passes - 1)

    def behind_mm(self, depth_mm: float) -> float:
        """How far behind the last one a thread's pass of that depth lies."""
        return max(self.thread_depth_mm - depth_mm, 0) * self._infeed
