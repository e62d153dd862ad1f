"""Where the tool's tip is along the bed. It goes by the steps, so a new `zero` does not move it."""

from els.lathe.figures import Lathe
from els_host.console.layout import Pairs
from els_text.exact import fraction

_ROUNDING_MM = 0.002


class Tip:
    def __init__(self, lathe: Lathe) -> None:
        self._step_mm = float(1 / fraction(lathe.steps_per_mm))
        self._feed_travel = float(fraction(lathe.feed_gearing))
        slide = lathe.cross_slide
        self._x_step_mm = float(1 / fraction(slide.steps_per_mm)) if slide else 0.0
        self._steps, self._centre_mm = 0, 0.0
        self.z_mm = self.x_mm = 0.0
        self.zero_mm = 0.0  # the place that the operator calls Z 0
        self.radius_mm: float | None = None
        self.touched_mm: float | None = None  # the radius, when it was last typed in

    def follow(self, status: Pairs, true_mm: float | None) -> None:
        """`true_mm` is where a simulated carriage really is, if that may differ."""
        steps, self._steps = int(status["steps"]) - self._steps, int(status["steps"])
        travel = self._feed_travel if status.get("drive") == "feed_shaft" else 1
        self.z_mm = self.z_mm + steps * self._step_mm * travel if true_mm is None else true_mm
        self.zero_mm = self.z_mm - float(status["position_mm"])
        self.x_mm = int(status.get("x_steps", "0")) * self._x_step_mm
        if status.get("diameter_mm", "none") == "none":
            self.radius_mm = self.touched_mm = None
            return
        self.radius_mm = float(status["diameter_mm"]) / 2
        centre_mm = self.x_mm - self.radius_mm
        # In a move, the diameter and the steps are read a moment apart.
        is_retyped = status["state"] == "idle" and abs(centre_mm - self._centre_mm) > _ROUNDING_MM
        if self.touched_mm is None or is_retyped:
            self.touched_mm, self._centre_mm = self.radius_mm, centre_mm
