"""What the operator does between cuts: moves, limits, and releasing the motor."""

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.mailbox.motor import Pace
from els.motion.slide import Slide
from els.tables import messages as m
from els.tables.states import NOT_ON_A_RAMP


class Moves:
    """A move is from rest, and gives the step on which it will end.

    Any may raise NotYet: see readiness.py.
    """

    def __init__(self, slide: Slide) -> None:
        self.slide, self._axis = slide, slide.axis
        self._jogged_to = Ratio(0)

    def jog(self, distance_mm: Ratio) -> int:
        """Its fraction of a step is carried into the next one."""
        steps = self.slide.readiness.from_steps()
        start = self._jogged_to if self._jogged_to.round() == steps else Ratio(steps)
        return self._go_near(start + self._axis.ruler.length_steps(distance_mm))

    def go_to(self, position_mm: Ratio) -> int:
        return self._go_near(self._axis.ruler.position_steps(position_mm))

    def return_steps(self) -> int | None:
        began_steps = self.slide.last_pass.began_steps
        return None if began_steps is None else self._axis.limits.clamp(began_steps)

    def go_back(self) -> int:
        steps = self.return_steps()
        if steps is None:
            raise Refusal(m.NO_PASS)
        return self.travel(steps)

    def _go_near(self, exact_steps: Ratio) -> int:
        limits, was_allowed = self._axis.limits, self.slide.readiness.done
        steps = exact_steps.round() if was_allowed else limits.nearest_step(exact_steps)
        target_steps = self.travel(steps)
        self._jogged_to = exact_steps
        return target_steps

    def travel(self, target_steps: int, pace: Pace | None = None, owner: object = None) -> int:
        """To a step within the limits, from a state that allows a move."""
        slide, readiness = self.slide, self.slide.readiness
        from_steps = readiness.from_steps()
        heading = (target_steps > from_steps) - (target_steps < from_steps)
        if heading:
            readiness.permit(heading, False)
        self._come_to_rest()
        slide.last_pass.rest_at(from_steps)
        slide.give_to(owner)
        if heading:
            readiness.require(heading, False)
        # Outside a limit, seating may have come further in than a short move, and cannot go back.
        target_steps = self._axis.limits.clamp(target_steps)
        self._axis.move_to(target_steps, pace)
        slide.stands_in_a_cut = slide.stands_in_a_cut and not heading
        return target_steps

    def release(self, slides: tuple[Slide, ...]) -> None:
        """Ask it of the carriage, for all of the `slides`."""
        self._come_to_rest()
        self.slide.stop()  # or a hand on the wheel would switch it on again
        for slide in slides:
            slide.axis.release()
            if not slide.axis.has_scale:
                slide.lose_position()

    def set_limit(self, side: int, position_mm: Ratio | None) -> None:
        """With no position: here."""
        slide, axis = self.slide, self._axis
        state = slide.require(NOT_ON_A_RAMP)
        if position_mm is None:
            steps = axis.page.position_steps()
        else:
            steps = axis.limits.step_at(side, position_mm)
        if state != "following":
            self._come_to_rest()
        else:
            slide.require_notice(side, steps)
        axis.limits.set(side, steps)
        slide.stale_sides = [other for other in slide.stale_sides if other != side]
        slide.position_lost = False

    def clear_limits(self, sides: tuple[int, ...]) -> None:
        if self.slide.require(NOT_ON_A_RAMP) != "following":
            self._come_to_rest()
        for side in sides:
            self._axis.limits.set(side, None)
        if not self._axis.limits.any_set():
            self.slide.position_lost = False

    def _come_to_rest(self) -> None:
        """Disengage, so that a carriage held by a limit does not set off when that moves."""
        position = self._axis.page.position_steps()
        self.slide.disengage()
        self._axis.settle()
        if not self.slide.at_rest() or position != self._axis.page.position_steps():
            name = self._axis.name
            raise Refusal(m.LEAVING_THE_LIMIT, name)
