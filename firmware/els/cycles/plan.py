"""What all cycles share: where the work is, the way out of it, and the bounds of a plan."""

from collections.abc import Iterator

from els.cycles.moves import CycleMoves
from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.exact.units import MM_PER_INCH
from els.motion import checks
from els.motion.axis import Axis
from els.motion.carriage import Carriage
from els.motion.cross_slide import CrossSlide
from els.motion.limits import LEFT, RIGHT
from els.reporter import Pairs
from els.tables import messages as m
from els.threads.thread import Thread

MOST_PASSES = 1000


class Plan:
    """It is made where the tool stands, and holds places in steps, which no `zero` moves.

    `out` is the cross-slide's heading away from the work. A cycle supplies `passes`, `depth_mm`,
    and the methods that raise NotImplementedError here.
    """

    name = ""
    starts = 1
    is_keyway = False  # it is cut with the spindle at rest
    overrun_mm = 0  # by so much, on the diameter, the tool may pass the centre
    passes: int
    depth_mm: Ratio
    heaviest_mm: Ratio | None = None  # of its cuts, unless it is one that feeds all the way

    def __init__(
        self, carriage: Carriage, slide: CrossSlide, to_mm: Ratio | None, clear_mm: Ratio
    ) -> None:
        self.carriage, self.slide, self.z, self.x = carriage, slide, carriage.axis, slide.axis
        self.tool = carriage.tool
        self.start_steps = self.end_steps = self.z.page.position_steps()
        self.surface_steps = self.outermost_steps = self.x.page.position_steps()
        if to_mm is not None:
            exact = self.z.ruler.position_steps(to_mm).round()
            near = self.z.limits.clamp(exact)
            self.end_steps = near if abs(near - exact) <= 1 else exact
        self.heading = RIGHT if self.end_steps > self.start_steps else LEFT
        self.out, self.clear_mm = 1, clear_mm
        self.z_motor = self.z.motor  # with which the carriage ramps in this cycle
        # By how much `again` has deepened the last pass: in all, and before its latest cut.
        self.deeper_mm = self.was_deeper_mm = Ratio(0)
        self._start_mm = self.z.position_mm()
        self._surface_mm = self.x.position_mm() if slide.has_diameter else None
        if self._surface_mm is not None and self._surface_mm < -self.overrun_mm:
            raise Refusal(m.BEHIND_THE_CENTRE)

    def has_new_marks(self, has_ended: bool) -> bool:
        """Whether its places now read otherwise. A first diameter counts once it `has_ended`."""
        z, x = self.z.ruler, self.x.ruler
        if abs(z.position_mm(self.start_steps) - self._start_mm) > z.length_mm(1):
            return True
        if self._surface_mm is None:
            return has_ended and self.slide.has_diameter
        return abs(x.position_mm(self.surface_steps) - self._surface_mm) > x.length_mm(2)

    def feed(self) -> Thread:
        assert self.carriage.thread
        return self.carriage.thread

    def is_for_this_cut(self) -> bool:
        """Whether the pitch or the feed that is set will do. Any feed does, but for a keyway."""
        feed = self.carriage.thread
        return bool(feed and (feed.per_minute_mm if self.is_keyway else feed.is_feed))

    def require_spindle(self, resuming: bool) -> None:
        """Before a run, which may be `resuming` work on the same part."""
        if self.is_keyway and checks.is_turning(self.z.master):
            raise Refusal(m.KEYWAY_TURNING)

    def line_up(self, moves: CycleMoves, steps: int, stays: bool = False) -> Iterator[None]:
        """For a feed, with which the spindle may turn either way."""
        return moves.line_up(steps, self.heading, None if self.is_keyway else 0, stays)

    def check(self) -> None:
        """Refuses it if it could not run now. The limits and the spindle may have changed."""
        self.z_motor = self.z.motor
        z, x = self.z, self.x
        for steps in self.start_steps, self.furthest_steps():
            side = self._side_passed(z, steps)
            if side:
                limit_mm = z.ruler.position_mm(z.limits.clamp(steps))
                advice = Message(m.NO_FURTHER, self.spelt(limit_mm, -side))
                raise self._past_limit(z, side, advice)
        for steps in self.deepest_steps(), self.clear_steps():
            side = self._side_passed(x, steps)
            bound = x.limits.clamp(steps)
            if self.slide.has_diameter:
                centre = x.ruler.position_steps(Ratio(-self.overrun_mm)).round()
                if bound < centre:
                    wrong = m.FAR_PAST_THE_CENTRE if self.overrun_mm else m.PAST_THE_CENTRE
                    raise Refusal(wrong, self._advice(steps, centre))
            if side:
                raise self._past_limit(x, side, self._advice(steps, bound))

    def furthest_steps(self) -> int:
        """That the carriage goes."""
        return self.end_steps

    def _side_passed(self, axis: Axis, steps: int) -> int:
        beyond = steps - axis.limits.clamp(steps)
        return (beyond > 0) - (beyond < 0)

    def _past_limit(self, axis: Axis, side: int, advice: Message) -> Refusal:
        name = axis.limits.names[side]
        if axis.limits.steps(side) is None:
            return Refusal(m.BEYOND_TRAVEL, axis.name)
        return Refusal(m.CYCLE_PAST_LIMIT, name, advice)

    def _advice(self, steps: int, bound: int) -> Message:
        excess_mm = self.x.ruler.length_mm(abs(steps - bound))
        if steps == self.clear_steps():
            room_mm = self.x.ruler.length_mm((bound - self.outermost_steps) * self.out)
            if room_mm <= 0:
                return Message(m.NO_ROOM_TO_CLEAR)
            return Message(m.MOST_CLEAR, self.spelt(room_mm, -1))
        if self.deeper_mm:
            room_mm = max(Ratio(0), self.deeper_mm - self.was_deeper_mm - excess_mm)
            return Message(m.MOST_AGAIN, self.spelt(room_mm, -1))
        return self.shallower(excess_mm)

    def offer_diameter(self, asked_mm: Ratio, excess_mm: Ratio) -> Message | None:
        """None beyond the surface, where it would make a bore of an outside, or the reverse."""
        diameter_mm = asked_mm + excess_mm * 2 * self.out
        if (self.x.ruler.position_steps(diameter_mm) - self.surface_steps) * self.out >= -1:
            return None
        return Message(m.NEAREST_DIAMETER, self.spelt(diameter_mm, self.out))

    def spelt(self, length_mm: Ratio, side: int) -> str:
        """Rounded toward `side`, so that the figure can be typed back."""
        unit_mm = MM_PER_INCH / 10_000 if self.z.ruler.inches else Ratio(1, 1000)
        return self.z.ruler.spelt(unit_mm * side * (length_mm * side / unit_mm).ceil())

    def pairs(self) -> Pairs:
        ruler, (run_in, run_out) = self.z.ruler, self.ramp_steps()
        pairs: Pairs = [
            ("cycle", self.name),
            ("passes", self.passes),
            ("depth_mm", self.depth_mm + self.deeper_mm),
            ("run_in_mm", ruler.length_mm(run_in)),
            ("run_out_mm", ruler.length_mm(run_out)),
            ("side", "outside" if self.out > 0 else "inside"),
            ("from_mm", ruler.position_mm(self.start_steps)),
            ("to_mm", ruler.position_mm(self.end_steps)),
            ("from_diameter_mm", self.slide.diameter_mm(self.surface_steps)),
            ("clear_mm", self.clear_mm),
        ]
        if self.deeper_mm:
            pairs.append(("deeper_mm", self.deeper_mm))
        if self.x.sense < 0:
            pairs.append(("tool_side", "rear"))
            if self.name != "thread" and not self.is_keyway:  # a thread has a way of its own
                pairs.append(("spindle", "reverse" if self.z.master.rpm() < 0 else "forward"))
        return pairs + [("keyway", True)] if self.is_keyway else pairs

    # ---- The way out. ----

    def clear_steps(self) -> int:
        """The cross-slide's place for every move along the bed that cuts nothing."""
        steps = max(1, self.x.ruler.length_steps(self.clear_mm).floor())
        return self.outermost_steps + self.out * steps

    def wall_steps(self) -> int:
        """A tool that moves along the bed beyond this is on the work's other side."""
        return self.surface_steps

    def surface_at(self, z_steps: int) -> Ratio:
        return Ratio(self.surface_steps)

    def is_in_the_work(self) -> bool:
        """Whether the tool is within the stock as it was before the first pass."""
        z_steps = self.z.page.position_steps()
        along = (z_steps - self.start_steps) * self.heading
        inside = (self.surface_at(z_steps) - self.x.page.true_steps()) * self.out > 0
        return inside and 0 <= along <= abs(self.furthest_steps() - self.start_steps)

    def leads_out(self, axis: Axis, heading: int) -> bool:
        return axis is self.x and heading == self.out

    def withdraw(self, moves: CycleMoves) -> Iterator[None]:
        """Outside the work, a tool that is further out is left there. A bore has a back wall."""
        if self.out < 0 or self.x.page.position_steps() < self.clear_steps():
            yield from moves.move(self.slide, self.clear_steps())
            if self.x.page.position_steps() != self.clear_steps():  # a limit was set since
                raise Refusal(m.CANNOT_COME_CLEAR)

    # ---- What each cycle supplies. ----

    def deepest_steps(self) -> int:
        """The furthest that the cross-slide goes into the work."""
        raise NotImplementedError

    def shallower(self, excess_mm: Ratio) -> Message:
        """What to type for a cut that goes so much less deep."""
        raise NotImplementedError

    def ramp_steps(self) -> tuple[int, int]:
        """The carriage's run-in and run-out, at the spindle's present speed."""
        return 0, 0

    def cut(self, moves: CycleMoves, number: int, start: int) -> Iterator[None]:
        """One pass, from a tool that is clear. It may end with the tool in the work."""
        raise NotImplementedError


def equal_cuts(depth_mm: Ratio, cut_mm: Ratio) -> int:
    cuts = (depth_mm / cut_mm).ceil()
    if cuts > MOST_PASSES:
        least = (depth_mm / MOST_PASSES + Ratio(1, 2000)).decimal(3)
        raise Refusal(m.TOO_MANY_PASSES, MOST_PASSES, least)
    return cuts


class Roughing:
    """Equal cuts of `cut_mm` at most, and then one of `finish_mm`."""

    def __init__(self, depth_mm: Ratio, cut_mm: Ratio, finish_mm: Ratio) -> None:
        self._finish_mm = min(finish_mm, depth_mm)
        self._rough_mm = depth_mm - self._finish_mm
        self._cuts = equal_cuts(self._rough_mm, cut_mm)
        self.passes = max(1, self._cuts + bool(self._finish_mm))

    def left_mm(self, number: int) -> Ratio:
        """What is still to come off after that pass."""
        if number >= self.passes:
            return Ratio(0)
        return self._finish_mm + self._rough_mm * (self._cuts - number) / max(1, self._cuts)
