"""The pull-out at a thread's end. Core 1 makes it, as a cam on the carriage's position.

The tool crosses the surface at the same place in every pass, just before the carriage's own ramp
takes it off the helix. A deeper pass begins to pull out sooner.
"""

from els.cycles.lengthwise import Lengthwise
from els.exact.ratio import Ratio, isqrt

_SPARE_MS = 3  # core 1 leaves the helix, and the cam, only at a tick
_NOTICE_MS = 20  # in which core 0 can change the cam


class PullOut:
    """For a carriage at up to `speed` steps a second. Its distances include any backlash."""

    def __init__(self, plan: Lengthwise, speed: int) -> None:
        self._plan, self.speed, motor = plan, speed, plan.x.motor
        top = min(motor.rapid_speed, motor.top_speed)
        clear_steps = abs(plan.clear_steps() - plan.outermost_steps)
        while top > motor.creep_speed and motor.braking_steps(top) > clear_steps:
            top -= top // 16 + 1  # it must stop within `clear`
        spare = max(
            Ratio(top) - abs(plan.slope) * speed, Ratio(min(top, motor.rapid_speed // 4) + 1)
        )
        # The steps that one of the carriage's earns come together, so the rotor must take them.
        self.slope = min(spare / speed, max(Ratio(1), plan.x.drive.steps_per_full_step / 2))
        self._ramp_steps = (self.slope * speed * speed / motor.planned_steps_s2).ceil()
        self._slack_steps = (
            0 if plan.slope and plan.x_heading == plan.out else plan.x.drive.backlash_steps
        )

    def length_steps(self, depth_mm: Ratio) -> int:
        """From its beginning to where the carriage's ramp may begin."""
        x, ramp = self._plan.x, self._ramp_steps
        lag_steps = x.drive.steps_per_full_step * 2 + 2
        rise = depth_mm * x.ruler.steps_per_mm + self._slack_steps + lag_steps
        straight = (rise / self.slope).ceil()  # the length that it would be with no ramp
        length = straight + ramp // 2 if 2 * straight > ramp else isqrt(2 * straight * ramp) + 1
        return length + self.speed * _SPARE_MS // 1000

    def arm(self, from_steps: int) -> None:
        """A place that the carriage has passed is taken as now."""
        plan = self._plan
        here = plan.z.page.position_steps()
        from_steps = from_steps if (from_steps - here) * plan.heading > 0 else here
        plan.x.limits.fence(plan.out, plan.clear_steps() + plan.out * self._slack_steps)
        curve = self.slope * plan.out / self._ramp_steps
        plan.slide.pair.arm_pull(from_steps, plan.heading, curve, self._ramp_steps)

    def can_change(self) -> bool:
        pair = self._plan.slide.pair
        return pair.is_on_the_cone() and pair.steps_before_pull() * 1000 > self.speed * _NOTICE_MS

    def steer(self, leaving: bool, onward_speed: int) -> None:
        """Each round. Once core 1 has let go of the cam, the tool is sent on to the clear line.

        A tool that is `leaving` comes out now: by the cam, unless that would take too long.
        """
        plan = self._plan
        x, page = plan.x, plan.x.page
        if plan.slide.pair.is_on_the_cone():
            if leaving and plan.z.page.is_locked() and 4 * onward_speed >= self.speed:
                plan.slide.pair.pull_now()
            elif leaving:
                page.set_stop(True)
                x.settle()
                if page.is_at_rest():
                    self._retract()
        elif page.is_at_rest():
            self._retract()
        elif page.is_cornering():  # it has crept up to its fence
            page.set_stop(True)
        elif page.heading() == plan.out:
            x.orders.keep_to(x.motor.rapid_pace)

    def _retract(self) -> None:
        """Like the cam, it crosses the backlash within its own ramp, which saves a stop."""
        plan = self._plan
        x, steps = plan.x, (plan.clear_steps() - plan.x.page.position_steps()) * plan.out
        if steps > 0 and 0 < self._slack_steps == x.page.slack_steps(plan.out):
            x.page.set_stop(False)
            x.orders.travel(plan.out, steps + self._slack_steps, x.motor.rapid_pace, -plan.out)
        else:
            x.move_to(plan.clear_steps())
