"""`cycle turn`: a diameter, a bore or a taper, up to a shoulder."""

from collections.abc import Iterator

from els.cycles import stroke
from els.cycles.lengthwise import FINE_GRAIN, Lengthwise
from els.cycles.moves import CycleMoves
from els.cycles.plan import Roughing
from els.errors import Message, Refusal
from els.exact.ratio import Ratio, isqrt
from els.mailbox.gear import Gear
from els.motion.ramps import Ramps
from els.reporter import Pairs
from els.tables import messages as m
from els.threads.thread import FINEST_FEED_MM, FeedPerMinute, Thread

_SHARE_PARTS = 256  # the feed is held to half of one, so a machine taper leaves its ratio alone


class Turning(Lengthwise):
    """The stock is a cylinder. Every pass lies parallel to the finished cone."""

    name = "turn"

    def lay_out(self, diameter_mm: Ratio, taper: Ratio, cut_mm: Ratio, finish_mm: Ratio) -> None:
        ruler, self._diameter_mm = self.x.ruler, diameter_mm
        self._size_steps = finish_steps = ruler.position_steps(diameter_mm)
        self.out = -1 if finish_steps.round() > self.surface_steps else 1
        self.set_cone(finish_steps, taper)
        secant_parts = (isqrt(((taper * taper + 4) * _SHARE_PARTS * _SHARE_PARTS).floor()) + 1) // 2
        self.feed_share = Ratio(_SHARE_PARTS, secant_parts)
        depth_steps = (-self.furthest(Ratio(0), -self.out) + self.surface_steps) * self.out
        if depth_steps.round() <= 0:
            raise Refusal(m.NOTHING_TO_TURN)
        self.depth_mm = depth_steps / ruler.steps_per_mm
        self._roughing = Roughing(self.depth_mm, cut_mm, finish_mm)
        self.passes, self.heaviest_mm = self._roughing.passes, max(cut_mm, finish_mm)
        if self.out > 0:  # the last pass goes the whole way, even where the stock is too small
            self.outermost_steps = max(self.surface_steps, self.furthest(Ratio(0), 1).round())

    def _z_feed(self) -> Thread:
        """The carriage's part of the feed, which holds along the surface."""
        feed = self.feed()
        if feed.per_minute_mm:
            return FeedPerMinute(feed.name, feed.per_minute_mm * self.feed_share, False)
        return Thread(feed.name, max(FINEST_FEED_MM, feed.lead_mm * self.feed_share), is_feed=True)

    def _goes_by_the_clock(self, z_feed: Thread) -> bool:
        try:
            if z_feed.lead_mm:
                Gear(z_feed, self.z.drive)
        except Refusal:  # the ratio's terms have grown too long
            return True
        return self.grain() > FINE_GRAIN

    def shallower(self, excess_mm: Ratio) -> Message:
        offer = self.offer_diameter(self._diameter_mm, excess_mm)
        if offer:
            return offer
        if self.slope and self.x_heading != self.out:
            end_mm = self.z.ruler.position_mm(self.end_steps - self.heading)
            end_mm -= excess_mm * 2 * self.heading / abs(self.taper)
            if (end_mm - self.z.ruler.position_mm(self.start_steps)) * self.heading > 0:
                return Message(m.NO_FURTHER_ON_TAPER, self.spelt(end_mm, -self.heading))
        return Message(m.NO_ROOM_TO_CUT)

    def check(self) -> None:
        super().check()
        self._check_speed()

    def _most_x_speed(self) -> int:
        motor = self.x.motor
        return (
            motor.rapid_speed if abs(self.slope) <= 1 else min(motor.rapid_speed, motor.top_speed)
        )

    def _check_speed(self) -> None:
        speed = (self.feed_share * stroke.feed_speed(self.z, self.feed())).floor()
        self.require_pace(speed, self._most_x_speed())

    def ramp_steps(self) -> tuple[int, int]:
        gear = self.carriage.gear
        speed = gear.speed(self.z.master.counts_per_s) if gear else 0
        steps = Ramps(self.z_motor, gear).steps_for((self.feed_share * speed).floor())[1]
        return steps, steps

    def pairs(self) -> Pairs:
        pairs = super().pairs() + [("max_rpm", self.most_rpm(self._most_x_speed()))]
        if self.slope:  # the figure that was typed, as the diameter now reads
            ruler = self.x.ruler
            at_mm = ruler.position_mm(0) + self._size_steps * 2 / ruler.steps_per_mm
            pairs.append(("at_diameter_mm", at_mm if self.slide.has_diameter else None))
        return pairs

    def _in_the_stock(self, left_mm: Ratio) -> tuple[int, int]:
        """Where along the bed that pass has anything to cut."""
        first, last = self.start_steps, self.end_steps
        if not self.slope or (self.out > 0 and left_mm <= 0):
            return first, last
        crossing = (-self.line_at(first, left_mm) + self.surface_steps) / self.slope + first
        steps = max(min(first, last), min(max(first, last), crossing.round()))
        return (first, steps) if self.x_heading == self.out else (steps, last)

    def cut(self, moves: CycleMoves, number: int, start: int) -> Iterator[None]:
        slide, z_feed, is_keyway = self.slide, self._z_feed(), self.is_keyway
        left_mm = self._roughing.left_mm(number) - self.deeper_mm
        before_mm = -self.was_deeper_mm if self.deeper_mm else self._roughing.left_mm(number - 1)
        first, last = self._in_the_stock(left_mm)

        yield from self.line_up(moves, first)
        moves.trip_unless(self._check_speed)
        evenly = self._goes_by_the_clock(z_feed)
        facts: Pairs = [("depth_mm", self.depth_mm - left_mm)]
        facts += [("feed_share", self.feed_share)] if self.feed_share != 1 else []
        moves.announce(facts + [("paced", "clock")] if evenly else facts)

        old_steps = self.line_at(first, before_mm).round()
        in_stock = (self.surface_steps - old_steps) * self.out > 0
        yield from moves.move(slide, old_steps if in_stock else self.surface_steps, None, True)
        to_steps = self.line_at(first, left_mm).round()
        yield from stroke.feed_in(moves, slide, self.feed(), to_steps, is_keyway)
        if self.slope:
            yield from self.join_cone(moves, left_mm, Ratio(0))
        yield from stroke.feed_along(moves, self.carriage, z_feed, last, is_keyway, evenly)
