"""`cycle face` and `cycle part`: passes in which the cross-slide feeds."""

from collections.abc import Iterator

from els.cycles import stroke
from els.cycles.moves import CycleMoves
from els.cycles.plan import Plan, Roughing, equal_cuts
from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.motion.axis import Axis
from els.reporter import Pairs
from els.tables import messages as m

_GAP_MM = Ratio(1, 10)  # a rapid back into a groove ends so far above its floor


class Crosswise(Plan):
    """A larger diameter is cut from a bore outward."""

    overrun_mm = 2  # so that a nose or a blade's slanted edge leaves no pip

    def aim_at(self, diameter_mm: Ratio) -> None:
        self._to_steps = self.x.ruler.position_steps(diameter_mm).round()
        if self._to_steps == self.surface_steps:
            raise Refusal(m.NOTHING_ACROSS)
        self.out = -1 if self._to_steps > self.surface_steps else 1

    def deepest_steps(self) -> int:
        return self._to_steps

    def shallower(self, excess_mm: Ratio) -> Message:
        asked_mm = self.x.ruler.position_mm(self._to_steps)
        return self.offer_diameter(asked_mm, excess_mm) or Message(m.NO_ROOM_TO_CUT)

    def check(self) -> None:
        super().check()
        self._check_speed()

    def _check_speed(self) -> None:
        stroke.feed_speed(self.x, self.feed())

    def pairs(self) -> Pairs:
        return super().pairs() + [("to_diameter_mm", self.slide.diameter_mm(self.deepest_steps()))]

    def _feed_across(
        self, moves: CycleMoves, z_steps: int, depth_mm: Ratio, from_steps: int, to_steps: int
    ) -> Iterator[None]:
        yield from moves.make_ready(self.slide, -self.out, True)
        yield from self.line_up(moves, z_steps, True)
        moves.trip_unless(self._check_speed)
        moves.announce([("depth_mm", depth_mm)])
        yield from moves.move(self.slide, from_steps, None, True)
        yield from stroke.feed_along(moves, self.slide, self.feed(), to_steps, self.is_keyway)


class Facing(Crosswise):
    """Each pass is further along the bed. The tool lifts off the face before it comes back."""

    name = "face"

    def lay_out(self, diameter_mm: Ratio, cut_mm: Ratio, finish_mm: Ratio) -> None:
        self.aim_at(diameter_mm)
        self.depth_mm = self.z.ruler.length_mm(abs(self.end_steps - self.start_steps))
        self._roughing = Roughing(self.depth_mm, cut_mm, finish_mm)
        self.passes, self.heaviest_mm = self._roughing.passes, max(cut_mm, finish_mm)

    def _z_steps(self, left_mm: Ratio) -> int:
        return self.end_steps - self.heading * self.z.ruler.length_steps(left_mm).round()

    def furthest_steps(self) -> int:
        return self._z_steps(-self.deeper_mm)

    def leads_out(self, axis: Axis, heading: int) -> bool:
        return heading == (self.out if axis is self.x else -self.heading)

    def withdraw(self, moves: CycleMoves) -> Iterator[None]:
        if self.is_in_the_work():
            lift_steps = self.z.ruler.length_steps(self.clear_mm).floor()
            here = self.z.page.position_steps()
            yield from moves.move(self.carriage, here - self.heading * lift_steps)
        yield from super().withdraw(moves)

    def cut(self, moves: CycleMoves, number: int, start: int) -> Iterator[None]:
        left_mm = self._roughing.left_mm(number) - self.deeper_mm
        z_steps, depth_mm = self._z_steps(left_mm), self.depth_mm - left_mm
        return self._feed_across(moves, z_steps, depth_mm, self.clear_steps(), self._to_steps)


class Parting(Crosswise):
    """Each peck is a pass, and the blade comes right out after it to clear the chips."""

    name = "part"

    def lay_out(self, diameter_mm: Ratio, peck_mm: Ratio | None) -> None:
        self.aim_at(diameter_mm)
        self.depth_mm = self.x.ruler.length_mm(abs(self._to_steps - self.surface_steps))
        self.passes = equal_cuts(self.depth_mm, peck_mm or self.depth_mm)

    def _x_steps(self, depth_mm: Ratio) -> int:
        return self.surface_steps - self.out * self.x.ruler.length_steps(depth_mm).round()

    def deepest_steps(self) -> int:
        return self._x_steps(self.depth_mm + self.deeper_mm)

    def cut(self, moves: CycleMoves, number: int, start: int) -> Iterator[None]:
        depth_mm = self.depth_mm * number / self.passes + self.deeper_mm
        before_mm = self.depth_mm * (number - 1) / self.passes
        if self.deeper_mm:
            before_mm = self.depth_mm + self.was_deeper_mm
        from_steps = self._x_steps(before_mm - min(_GAP_MM, self.clear_mm / 2))
        to_steps = self._x_steps(depth_mm)
        return self._feed_across(moves, self.start_steps, depth_mm, from_steps, to_steps)
