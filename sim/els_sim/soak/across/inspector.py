"""Holds what the console says of the cross-slide against the metal."""

import math
from fractions import Fraction

from els.exact import units
from els.lathe.figures import Lathe
from els.tables.commands import COMMANDS, CYCLE
from els_sim.judge.ideal import Ideal
from els_sim.signals.trace import Changes, across
from els_sim.simulation import Exchange
from els_sim.soak.carriage import CarriageCheck
from els_sim.soak.inspector import LAPSE_NS, Inspector
from els_sim.soak.transcript import REPLY_NS
from els_text.exact import fraction
from els_text.replies import is_for_x

SIDES = {"in": -1, "out": 1}
_RUNS_A_CYCLE = tuple(name for name, row in COMMANDS.items() if row.moves == CYCLE)
_ROUNDING_MM = Fraction(1, 10_000)  # of a diameter in a reply
_DRAWN_STEPS = 1.5  # a move whose nearest step is just past a limit ends on that limit
_HANDS_BACK = (
    "event cycle_done",
    "event cycle_held",
    "event job_done",
    "event job_held",
    "event job_waits for=operator",
)


def is_running(said: dict[str, str]) -> bool:
    """Whether a cycle or a job has both slides."""
    return "running" in (said.get("cycle_state"), said.get("job_state"))


class TwoAxisInspector(Inspector):
    """The cross-slide is watched as a second carriage. Its places are in its own steps."""

    def __init__(self, lathe: Lathe, console: list[Exchange]) -> None:
        super().__init__(lathe, console)
        assert lathe.cross_slide
        self.slide = CarriageCheck(lathe.cross_slide, "cross-slide")
        self._axis_steps: Fraction | None = None  # where the diameter is 0
        self._aim = 0.0  # of the move that is `_x_arriving`
        self._x_was_free = self._x_arriving = self._cycling = False

    def diameter_mm(self, steps: float) -> Fraction | None:
        if self._axis_steps is None:
            return None
        return 2 * (Fraction(steps) - self._axis_steps) / self.slide.steps_per_mm

    def permit_x_clicks(self, until_ns: int) -> None:
        self._x_arriving = False
        self.slide.permit(self._now_ns, until_ns)

    def _watch(self, changes: Changes) -> None:
        super()._watch(changes)
        self.slide.watch(across(changes))

    def _hear_typed(self, exchange: Exchange) -> None:
        super()._hear_typed(exchange)
        self._x_was_free = self.slide.may_move(self._now_ns)

    def _hear_unasked(self, line: str) -> None:
        groove_steps = self._groove_steps
        super()._hear_unasked(line)
        if line.startswith("event ready"):
            self.slide.reboot(self._now_ns)
            self._axis_steps, self._x_arriving, self._cycling = None, False, False
        elif line.startswith(_HANDS_BACK):
            self._cycling = False
            for slide in self.carriage, self.slide:
                slide.forbid(self._now_ns)
        elif line.startswith("fault driver_alarm: on the cross-slide"):
            self._axis_steps, self._groove_steps = None, groove_steps

    def _brake(self) -> None:
        """On a taper the carriage brakes so gently that the cross-slide can follow."""
        until_ns = self._now_ns + self.braking_ns
        self._arriving = self._engaged = self._x_arriving = False
        self.slide.forbid(until_ns)
        self.carriage.forbid(until_ns if self._cycling else self._now_ns + self.carriage.braking_ns)
        self._cycling = False

    @property
    def braking_ns(self) -> int:
        return self.carriage.braking_ns + self.slide.braking_ns

    def _hear_accepted(self, line: str, said: dict[str, str]) -> None:
        command, _, rest = line.partition(" ")
        if command in _RUNS_A_CYCLE and is_running(said):
            self._cycling, self._arriving, self._x_arriving = True, False, False
            for slide in self.carriage, self.slide:
                slide.permit(self._now_ns)
        elif command == "diameter":
            self._axis_steps = Fraction(self.slide.position) - self._x_steps(rest) / 2
        elif command in ("jog", "goto", "run", "limit") and is_for_x(line):
            self._hear_of_x(command, rest, said)
        else:
            if command == "release":
                self.slide.slide.forget_flank()
                self._axis_steps = None
            elif line == "limit clear":
                self.slide.limits = {-1: -math.inf, 1: math.inf}
            super()._hear_accepted(line, said)
        if said.get("state") == "idle":
            self.slide.forbid(self._now_ns + REPLY_NS)

    def _x_steps(self, length: str) -> Fraction:
        return fraction(units.length_mm(length)) * self.slide.steps_per_mm

    def _place(self, diameter: str) -> Fraction:
        self._require(self._axis_steps is not None, "a diameter was taken with none set")
        return (self._axis_steps or 0) + self._x_steps(diameter) / 2

    def _x_target(self, command: str, figure: str) -> float:
        if command == "goto":
            return float(self._place(figure))
        return self.slide.position + float(self._x_steps(figure))

    def _hear_of_x(self, command: str, rest: str, said: dict[str, str]) -> None:
        slide, (word, _, figure) = self.slide, rest.partition(" ")
        if command == "run":
            self._x_arriving = False
            slide.permit(self._now_ns, self._now_ns + LAPSE_NS + slide.braking_ns)
        elif command == "limit" and figure in ("here", "clear"):
            side = SIDES[word]
            slide.limits[side] = slide.position if figure == "here" else side * math.inf
        elif command == "limit":
            steps = round(self._place(said[f"limit_{word}_diameter_mm"] + "mm"))
            self._require(
                abs(steps - self._place(figure)) < 1, "a limit of X is in the wrong place"
            )
            slide.limits[SIDES[word]] = steps
        else:
            self._aim = self._x_target(command, figure)
            for side, limit in slide.limits.items():
                if 0 < (self._aim - limit) * side <= _DRAWN_STEPS:
                    self._aim = limit
            self._x_arriving = True
            slide.permit(self._now_ns)

    def _is_fair(self, line: str, name: str) -> bool:
        """Whoever plans or runs a cycle or a job judges the refusals of that."""
        command, *words = line.split()
        if command in ("cycle", *_RUNS_A_CYCLE):
            return True
        if name == "busy" and self._x_was_free:
            return True
        if name == "past_limit" and is_for_x(line) and command != "limit":
            if command == "run":
                return self.slide.room_steps(SIDES[words[0]]) <= 0
            distance = self._x_target(command, words[1]) - self.slide.position
            return abs(distance) >= self.slide.room_steps(1 if distance > 0 else -1)
        return super()._is_fair(line, name)

    def _check_groove(self, ideal: Ideal) -> None:
        """A cycle's passes lie beside the helix, and the simulation judges by how much."""
        if not self._cycling:
            super()._check_groove(ideal)

    def _check_status(self, said: dict[str, str]) -> None:
        super()._check_status(said)
        slide, steps = self.slide, int(said["x_steps"])
        for name, side in SIDES.items():
            self._check_diameter(said[f"limit_{name}_diameter_mm"], slide.limits[side], "a limit")
        self._check_diameter(said["diameter_mm"], steps, "the tool")
        if said["state"] == "idle":
            miss = abs(steps - slide.position)
            allowed = slide.may_move(self._now_ns)  # a last step may fall before the reply
            self._require(miss <= allowed, f"the cross-slide's position is {miss:g} steps out")
            if self._x_arriving:  # a jog carries a fraction of a step
                self._require(abs(steps - self._aim) <= 1, "X did not end where it was asked")
            self._x_arriving = False

    def _check_diameter(self, text: str, steps: float, what: str) -> None:
        true_mm = self.diameter_mm(steps) if math.isfinite(steps) else None
        if true_mm is None or text.isalpha():
            right = true_mm is None and text.isalpha()
        else:
            right = abs(Fraction(text) - true_mm) <= _ROUNDING_MM
        self._require(right, f"{what} is not on the diameter that the board gives, {text}")
