"""An operator who does what a job asks: changes the tool, sets the spindle, and types `go`."""

from collections.abc import Callable

from els_sim.lathe.spindle import SimSpindle
from els_text.replies import pairs

_USUAL_RPM = 300.0
_UNDER_TOP = 0.95
_RAMP_S = 0.3
_MOVED_ON = ("event job_", "event stop", "event ready", "fault ")
_WAYS = {"forward": 1, "reverse": -1, "stopped": 0}


class Attendant:
    """`type_line` sends a console line. Nothing is done until `is_there`."""

    def __init__(
        self,
        spindle: SimSpindle,
        type_line: Callable[[str], object],
        put_in_tool: Callable[[int], None],
    ) -> None:
        self._spindle, self._type_line, self._put_in_tool = spindle, type_line, put_in_tool
        self.is_there = self._is_busy = False
        self.asked: dict[str, str] | None = None  # and not yet done

    def overhear(self, line: str) -> None:
        if line.startswith(("event job_waits ", "event job_speed ")):
            self.asked = pairs(line)
        elif line.startswith(_MOVED_ON) and not line.startswith("event job_slowed"):
            self.asked = None
        elif line.startswith("ok ") and pairs(line).keys() & {"job", "rpm"} == {"job"}:
            self.asked = None  # `go`, `hold` or `job` was answered; a status has the rpm too

    def act(self) -> None:
        if self._is_busy or not (self.is_there and self.asked):
            return
        asked, self.asked, self._is_busy = self.asked, None, True
        try:
            if asked.get("for") == "tool":
                self._put_in_tool(int(asked["tool"]))
            if asked.get("for") in ("operator", "tool"):
                self._type_line("go")
            else:
                self._set_spindle(asked)
        finally:
            self._is_busy = False

    def _set_spindle(self, asked: dict[str, str]) -> None:
        now_rpm, top = self._spindle.rpm, asked.get("max_rpm", "none")
        rpm = (abs(now_rpm) or _USUAL_RPM) if asked["rpm"] == "none" else float(asked["rpm"])
        rpm = rpm if top == "none" else min(rpm, _UNDER_TOP * float(top))
        rpm *= _WAYS.get(asked["spindle"], -1 if now_rpm < 0 else 1)
        if rpm != now_rpm:
            self._spindle.run_at(rpm, _RAMP_S)
