"""The operator's marks on the true lathe: the zero, the diameter and the limits."""

import math

from els.exact import units
from els_sim.judge.work.segment import NO_BOUNDS, Bounds
from els_text.exact import fraction


class Marks:
    def __init__(self) -> None:
        self.zero_mm = 0.0  # the carriage's place at position 0
        self.axis_mm: float | None = None  # the cross-slide's, at diameter 0
        self.x_limits_mm = NO_BOUNDS
        self._z_limits_mm = NO_BOUNDS  # as positions

    @property
    def z_limits_mm(self) -> Bounds:
        return self.zero_mm + self._z_limits_mm[0], self.zero_mm + self._z_limits_mm[1]

    def note(self, command: str, rest: str, said: dict[str, str], z_mm: float, x_mm: float) -> None:
        """A line that the board took, with the slides truly there."""
        if command == "diameter":
            self.axis_mm = x_mm - _mm(rest) / 2
        elif command == "cycle" and rest and "from_mm" in said:
            self.zero_mm = z_mm - float(said["from_mm"])
            if self.axis_mm is None and said["from_diameter_mm"] != "none":
                self.axis_mm = x_mm - float(said["from_diameter_mm"]) / 2
        elif command == "zero":
            self.zero_mm = z_mm - _mm(rest or "0")
        elif command == "limit":
            self._limit_x(*rest.partition(" ")[::2], x_mm)
        if command in ("limit", "zero") and "limit_left_mm" in said:
            left, right = (said[f"limit_{side}_mm"] for side in ("left", "right"))
            self._z_limits_mm = (
                -math.inf if left == "none" else float(left),
                math.inf if right == "none" else float(right),
            )

    def _limit_x(self, side: str, where: str, x_mm: float) -> None:
        if side == "clear":
            self.x_limits_mm = NO_BOUNDS
        elif side in ("in", "out"):
            limits_mm, which = list(self.x_limits_mm), side == "out"
            limits_mm[which] = x_mm if where == "here" else NO_BOUNDS[which]
            if where not in ("here", "clear") and self.axis_mm is not None:
                limits_mm[which] = self.axis_mm + _mm(where) / 2
            self.x_limits_mm = limits_mm[0], limits_mm[1]


def _mm(text: str) -> float:
    return float(fraction(units.length_mm(text)))
