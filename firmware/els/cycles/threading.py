"""`cycle thread`: every pass of every start, on the helix that `engage` uses."""

from collections.abc import Iterator

from els.cycles.lengthwise import FINE_GRAIN, Lengthwise
from els.cycles.moves import CycleMoves
from els.cycles.pull_out import PullOut
from els.cycles.stroke import Stroke
from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.mailbox.gear import Gear
from els.motion import checks
from els.motion.helix import Helix
from els.motion.ramps import Ramps
from els.motion.slide_moves import Held
from els.reporter import Pairs
from els.tables import messages as m
from els.threads.forms import Form

_PLUNGE_MM = Ratio(1, 10)  # a turn, as the start may be on the work


class Threading(Lengthwise):
    name = "thread"

    def lay_out(self, form: Form, cuts: int, spring: int, taper: Ratio, ways: list[str]) -> None:
        """`ways` may hold `inside`, `radial` and `groove`."""
        self._thread = thread = self._gear().thread
        self._form, self._cuts, self._ways = form, cuts, ways
        self.passes, self.starts, self.depth_mm = cuts + spring, thread.starts, form.depth_mm
        self.out = -1 if "inside" in ways else 1
        self.way = self.heading if thread.left_hand else -self.heading  # of the spindle
        depth_steps = self.x.ruler.length_steps(form.depth_mm)
        self.set_cone(-depth_steps * self.out + self.surface_steps, taper)
        self.outermost_steps = self.furthest(form.depth_mm, self.out).round()
        self.heaviest_mm = form.depth_after(1, cuts)
        self._ramps = Ramps(self.z.motor, self._gear())
        self._told_steps, self._has_cut = (0, 0), False

    def _gear(self) -> Gear:
        assert self.carriage.gear
        return self.carriage.gear

    def is_for_this_cut(self) -> bool:
        old, new = self._thread, self.carriage.thread
        mine = (old.lead_mm, old.starts, old.left_hand, False)
        return new is not None and mine == (new.lead_mm, new.starts, new.left_hand, new.is_feed)

    def surface_at(self, z_steps: int) -> Ratio:
        return self.line_at(z_steps, self.depth_mm)

    def steepest_slope(self) -> Ratio:
        return min(super().steepest_slope(), self.x.drive.steps_per_full_step * FINE_GRAIN)

    def shallower(self, excess_mm: Ratio) -> Message:
        if excess_mm + self.x.ruler.length_mm(1) < self.depth_mm:
            return Message(m.MOST_DEPTH, self.spelt(self.depth_mm - excess_mm, -1))
        if self.slope and self.x_heading != self.out:
            return Message(m.SHORTER_THREAD)
        return Message(m.NO_ROOM_TO_CUT)

    # ---- What the spindle's speed allows. ----

    def require_spindle(self, resuming: bool) -> None:
        spindle, carriage = self.z.master, self.carriage
        if resuming and self._has_cut and not (carriage.helix or carriage.old_groove()):
            raise Refusal(m.GROOVE_LOST)
        if checks.is_turning(spindle) and spindle.rpm() * self.way < 0:
            raise Refusal(m.NEEDS_FORWARD if self.way > 0 else m.NEEDS_REVERSE)

    def check(self) -> None:
        super().check()
        self._ramps.refit(self.z_motor, self._gear())
        self._check_speed()

    def _speed(self) -> int:
        return self._gear().speed(self.z.master.counts_per_s)

    def _most_x_speed(self) -> int:
        """For the cone. The rest is kept for the pull-out."""
        return min(self.x.motor.rapid_speed, self.x.motor.top_speed) * 3 // 4

    def _check_speed(self) -> None:
        checks.require_speed(self._gear(), self.z.master)
        self.require_pace(self._speed(), self._most_x_speed())
        ruler, (run_in, run_out) = self.z.ruler, self.ramp_steps()
        least_mm = ruler.length_mm(run_in + run_out) + self._thread.pitch_mm
        if ruler.length_mm(abs(self.end_steps - self.start_steps)) < least_mm:
            groove = "" if "groove" in self._ways else Message(m.OR_A_RELIEF)
            raise Refusal(m.THREAD_TOO_SHORT, self.spelt(least_mm, 1), groove)

    def ramp_steps(self) -> tuple[int, int]:
        design_speed, ramp_steps = self._ramps.steps_for(self._speed())
        pull = PullOut(self, design_speed).length_steps(self.depth_mm + self.deeper_mm)
        return ramp_steps, ramp_steps + (0 if "groove" in self._ways else pull)

    def pairs(self) -> Pairs:
        self._told_steps = self.ramp_steps()
        return super().pairs() + [
            ("spring", self.passes - self._cuts),
            ("starts", self.starts),
            ("infeed", "radial" if "radial" in self._ways else "flank"),
            ("groove", "groove" in self._ways),
            ("spindle", "forward" if self.way > 0 else "reverse"),
            ("max_rpm", self.most_rpm(self._most_x_speed())),
            ("rpm", self.z.master.rpm()),
            ("nominal_diameter_mm", self._thread.diameter_mm or None),
            ("pitch_mm", self._thread.pitch_mm),
        ]

    def _ramp_pairs(self) -> Pairs:
        """For an event, after one of its own if they have grown."""
        steps, length_mm = self.ramp_steps(), self.z.ruler.length_mm
        pairs = [("run_in_mm", length_mm(steps[0])), ("run_out_mm", length_mm(steps[1]))]
        if steps[0] > self._told_steps[0]:
            self.carriage.report.event("longer_ramps", *pairs)
        self._told_steps = steps
        return pairs

    # ---- A pass. ----

    def cut(self, moves: CycleMoves, number: int, start: int) -> Iterator[None]:
        carriage, slide, form = self.carriage, self.slide, self._form
        depth_mm = form.depth_after(number, self._cuts) + self.deeper_mm
        before_mm = form.depth_after(number - 1, self._cuts)
        if self.deeper_mm:
            before_mm = self.depth_mm + self.was_deeper_mm
        left_mm = self.depth_mm - depth_mm
        behind_mm = Ratio(0) if "radial" in self._ways or left_mm < 0 else form.behind_mm(left_mm)

        yield from moves.line_up(self.start_steps, self.heading, self.way)
        moves.trip_unless(self._check_speed)
        self._ramps.fit(self._speed())
        facts: Pairs = [("depth_mm", depth_mm), ("offset_mm", behind_mm), ("start", start)]
        moves.announce(facts + self._ramp_pairs())

        old_steps = self.line_at(self.start_steps, self.depth_mm - before_mm).round()
        yield from moves.move(slide, old_steps, None, True)
        yield from moves.plunge(slide, self.line_at(self.start_steps, left_mm).round(), _PLUNGE_MM)
        pull = PullOut(self, self._ramps.design_speed())
        yield from self.join_cone(moves, left_mm, pull.slope)
        helix = carriage.helix or carriage.old_groove() or Helix(self._gear(), 0, self.start_steps)
        carriage.helix, helix.way, self._has_cut = helix, self.way, True
        carriage.grooves.keep(helix, carriage.tool)
        helix = helix.shifted(-self.z.ruler.length_steps(behind_mm) * self.heading)
        yield from self._follow(
            moves, Stroke(self.z, helix, self._ramps, start, self.end_steps), pull, depth_mm
        )

    def _follow(
        self, moves: CycleMoves, stroke: Stroke, pull: PullOut, depth_mm: Ratio
    ) -> Iterator[None]:
        """On a hold the carriage keeps to the helix until the tool is out of the groove."""
        page, gear, spindle = self.z.page, self._gear(), moves.spindle
        out_by_steps = self._arm(pull, depth_mm)
        self.carriage.cut_events.new_pass()
        while stroke.advance(moves):
            self.carriage.cut_events.note_speed(gear)
            if self._ramps.design_speed() != pull.speed and pull.can_change():
                pull = PullOut(self, self._ramps.design_speed())
                out_by_steps = self._arm(pull, depth_mm)
                self._ramp_pairs()
            here = page.position_steps()
            if moves.hold and (here == self.start_steps or not self.is_in_the_work()):
                raise Held
            late = (here - out_by_steps) * self.heading > 0
            onward = spindle.forward(spindle.counts_per_s) * self.way > 0
            pull.steer(late or bool(moves.hold), self._speed() if onward else 0)
            yield
        while not (self.slide.pair.is_on_the_cone() or self.x.page.is_standing()):
            pull.steer(True, 0)
            yield
        moves.raise_if_held()

    def _arm(self, pull: PullOut, depth_mm: Ratio) -> int:
        """Gives where the tool must be out. With a groove, only a hold sets the cam off."""
        if "groove" in self._ways:
            pull.arm(self.end_steps + self.heading * pull.speed)
            return self.end_steps
        out_by_steps = self.end_steps - self.heading * self._ramps.ramp_steps
        pull.arm(out_by_steps - self.heading * pull.length_steps(depth_mm))
        return out_by_steps
