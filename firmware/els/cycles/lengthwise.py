"""What threading and turning share: passes along the bed, each on a cone."""

from collections.abc import Iterator

from els.cycles.moves import CycleMoves
from els.cycles.plan import Plan
from els.errors import Refusal
from els.exact.ratio import Ratio
from els.lathe.drive import LEAST_STEPS_S2
from els.mailbox.motor import Motor
from els.reporter import Pairs
from els.tables import messages as m

_STEEPEST_SLOPE = 64
# A cone's grain is the full steps of the cross-slide's motor for one step of the carriage.
FINE_GRAIN = Ratio(1, 3)  # above it, the uneven steps of a ramp in spindle angle would jolt it
_COARSEST_GRAIN = Ratio(3, 2)  # and above this, those of any ramp


class Lengthwise(Plan):
    """A cylinder is a cone with no `slope`: steps of the cross-slide for one of the carriage."""

    at_mm: Ratio | None = None  # the Z at which the given diameter holds, if not the tool's
    feed_share = Ratio(1)  # of the feed, that goes along the bed

    def set_cone(self, finish_steps: Ratio, taper: Ratio) -> None:
        """Where the last pass has the cross-slide at the given Z, and how it goes on."""
        if self.end_steps == self.start_steps:
            raise Refusal(m.ALREADY_THERE)
        self.taper = taper
        self.slope = -taper * self.out * self.x.ruler.steps_per_mm / self.z.ruler.steps_per_mm / 2
        self._require_gentle()  # first, as all else that is wrong would follow from it
        self._at_steps = Ratio(self.start_steps)
        if self.at_mm is not None:
            self._at_steps = self.z.ruler.position_steps(self.at_mm)
        self._finish_steps = finish_steps - self.slope * (self._at_steps - self.start_steps)
        onward = self.slope * self.heading
        self.x_heading = self.out if not onward else 1 if onward > 0 else -1

    def line_at(self, z_steps: int, left_mm: Ratio) -> Ratio:
        """The cross-slide's exact place in a pass that leaves so much."""
        above = left_mm * self.x.ruler.steps_per_mm * self.out
        return self._finish_steps + self.slope * (z_steps - self.start_steps) + above

    def furthest(self, left_mm: Ratio, way: int) -> Ratio:
        """Of the two ends of that pass."""
        ends = [self.line_at(z, left_mm) for z in (self.start_steps, self.end_steps)]
        return max(ends) if way > 0 else min(ends)

    def deepest_steps(self) -> int:
        return self.furthest(-self.deeper_mm, -self.out).round()

    def wall_steps(self) -> int:
        return self.deepest_steps()

    def _require_gentle(self) -> None:
        slope, steepest = abs(self.slope), self.steepest_slope()
        if slope > steepest:
            most = (abs(self.taper) * steepest / slope - Ratio(1, 200)).decimal(2)
            raise Refusal(m.TOO_STEEP, most)

    def check(self) -> None:
        """The carriage ramps so gently that the cross-slide can follow it."""
        self._require_gentle()
        super().check()
        slope, x = abs(self.slope), self.x
        if slope:
            creep = max(1, (Ratio(x.motor.creep_speed) / slope).floor())
            gentleness = max(Ratio(1), self.grain() + 1 - FINE_GRAIN)  # it lags by a grain
            steps_s2 = x.drive.acceleration_steps_s2 / slope / gentleness
            self.z_motor = Motor(self.z.drive, max(steps_s2, Ratio(LEAST_STEPS_S2)), creep)

    def steepest_slope(self) -> Ratio:
        return min(Ratio(_STEEPEST_SLOPE), self.x.drive.acceleration_steps_s2 / LEAST_STEPS_S2)

    def grain(self) -> Ratio:
        return abs(self.slope) / self.x.drive.steps_per_full_step

    def _most_z_speed(self, most_x_speed: int) -> int:
        if self.grain() > _COARSEST_GRAIN:  # then only a speed that needs no ramp will do
            most_x_speed = min(most_x_speed, self.x.motor.creep_speed * 3 // 4)
        return max(1, (Ratio(most_x_speed) / abs(self.slope)).floor())

    def require_pace(self, z_speed: int, most_x_speed: int) -> None:
        """Speeds are in steps a second."""
        feed = self.carriage.thread
        if feed and self.slope and z_speed > self._most_z_speed(most_x_speed):
            if feed.per_minute_mm:
                most_mm = self.z.ruler.length_mm(60 * self._most_z_speed(most_x_speed))
                raise Refusal(m.TAPER_SPEED_TOO_HIGH, self.spelt(most_mm / self.feed_share, -1))
            wrong = m.TAPER_FEED_TOO_FAST if feed.is_feed else m.TAPER_TOO_FAST
            raise Refusal(wrong, self.most_rpm(most_x_speed))

    def most_rpm(self, most_x_speed: int) -> int:
        """0 for a feed per minute."""
        gear = self.carriage.gear
        if gear is None or not self.slope:
            return gear.max_rpm if gear else 0
        x_bound = Ratio(60 * self._most_z_speed(most_x_speed)) / gear.lead_steps / self.feed_share
        return min(gear.max_rpm, (x_bound * 99 / 100).floor())  # an rpm is measured, and so rough

    def _at_now_mm(self) -> Ratio:
        ruler = self.z.ruler
        return ruler.position_mm(0) + self._at_steps / ruler.steps_per_mm

    def pairs(self) -> Pairs:
        to_steps = self.line_at(self.end_steps, -self.deeper_mm).round()
        return super().pairs() + [
            ("taper", self.taper),
            ("at_mm", None if self.at_mm is None else self._at_now_mm()),
            ("to_diameter_mm", self.slide.diameter_mm(to_steps)),
        ]

    def join_cone(self, moves: CycleMoves, left_mm: Ratio, most_pull: Ratio) -> Iterator[None]:
        """From the pass's first step on, the cross-slide follows the carriage's steps."""
        x, exact = self.x, self.line_at(self.z.page.position_steps(), left_mm)
        if self.slope:
            yield from moves.load(x, self.x_heading)
        moves.raise_if_held()
        x.page.set_stop(False)
        if not self.slide.pair.follow_carriage(
            self.slope, most_pull, exact, self.x_heading, x.motor.creep_speed
        ):
            raise Refusal(m.CONE_STOPPED)
