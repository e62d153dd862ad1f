"""Runs a plan, pass by pass: `go`, `hold`, `again`, and what a stop leaves."""

from els.cycles.moves import CycleMoves, Held
from els.cycles.plan import Plan
from els.cycles.way_back import WayBack
from els.errors import Refusal
from els.exact.ratio import Ratio
from els.motion import checks
from els.motion.axis import Axis
from els.motion.fitting import Fitting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from els.mailbox.motor import Motor
    from els.motion.slide import Slide

#   stage    the tool                                   leaves by
#   planned  has not moved                              go -> running
#   running  is the cycle's, and so are both axes       its end -> done; hold, stop, a fault -> held
#   held     is clear at the start; after a stop, not   go -> running, from the unfinished pass
#   done     is clear at the start                      again, or go for all of it -> running


class MoveWatch(Fitting):
    """One on each slide, to hear of every move. After a stop, the first must lead out."""

    def __init__(self, axis: Axis, permit: "Callable[[Axis, int, bool], None]") -> None:
        self._axis, self._permit = axis, permit

    def permit(self, heading: int, cutting: bool) -> None:
        self._permit(self._axis, heading, cutting)


class Cycle(Fitting):
    def __init__(self, plan: Plan) -> None:
        self.plan, self._carriage, self.stage = plan, plan.carriage, "planned"
        self._losses = self._count_losses()
        self._strokes = 0  # that are finished
        self._has_begun = False  # a pass, on this piece of work
        self._way_back = WayBack(plan)
        self._was_stopped = self._is_barred = False
        self._work: Iterator[None] | None = None
        self._moves = CycleMoves(plan.carriage, self._announce)
        self._fittings = [(self._carriage.readiness, self)] + [
            (slide.readiness, MoveWatch(slide.axis, self._permit))
            for slide in (plan.carriage, plan.slide)
        ]
        for readiness, fitting in self._fittings:
            readiness.fittings.append(fitting)

    def forget(self) -> None:
        if self.is_stuck():
            self._carriage.note_cut(True)
        for readiness, fitting in self._fittings:
            readiness.fittings.remove(fitting)

    # ---- What the operator sees. ----

    def number(self) -> int:
        """Of the pass that is being cut, or is next."""
        return min(self._strokes // self.plan.starts + 1, self.plan.passes)

    def pairs(self) -> "list[str]":
        pairs = ["cycle=" + self.plan.name] + self._progress()
        pairs = (pairs if self.stage in ("running", "held") else []) + ["cycle_state=" + self.stage]
        return pairs + (["keyway=true"] if self.plan.is_keyway else [])

    def _progress(self) -> "list[str]":
        return [f"pass={self.number()}", f"passes={self.plan.passes}"]

    def _announce(self, pairs: "list[str]") -> None:
        self._has_begun = True
        self._way_back.note()  # a feed across sets off with no leave asked
        self._carriage.say(" ".join(["event pass"] + self._progress() + pairs))

    def state(self) -> str:
        return self._moves.state

    def is_braking(self) -> bool:
        return self._moves.stopped

    def is_waiting_clear(self) -> bool:
        return self._moves.state == "waiting" and not self._moves.is_lined_up

    def is_in_a_pass(self) -> bool:
        return self._moves.is_lined_up

    def is_holding(self) -> bool:
        """On its way out and back, with the pass given up."""
        return self.stage == "running" and bool(self._moves.hold)

    def is_stuck(self) -> bool:
        """A stop has left the tool in the work, and it has not been out since."""
        is_driven = self.plan.slide is self._carriage.cross_slide
        return self._is_barred and is_driven and self.plan.is_in_the_work()

    def has_lost_its_place(self) -> bool:
        return self._count_losses() != self._losses

    # ---- What the operator asks. ----

    def go(self) -> None:
        anew = self.stage == "done"
        self._require_places()
        if (anew or not self._has_begun) and self.plan.has_new_marks(anew):
            raise Refusal(  # they are probably those of another bar
                "stale_cycle",
                "the zero or the diameter has changed since the cycle was planned; "
                + "stand the tool at its start, and type the cycle again",
            )
        way_back = self._moves_back()
        self._require_sound(Ratio(0) if anew else None, not anew)
        if anew:
            self._strokes, self._has_begun = 0, False
        self._start("", way_back)

    def again(self, deeper_mm: Ratio) -> None:
        self._carriage.require("engage")
        if self.stage != "done":
            raise Refusal("not_done", "the cycle has passes still to cut; type go")
        most_mm = self.plan.heaviest_mm
        if most_mm and deeper_mm > most_mm:  # it sets off at once, so a slip would not be seen
            raise Refusal(
                "bad_value",
                "that is a heavier cut than any in this cycle; the most is again "
                + self.plan.spelt(most_mm, -1),
            )
        self._require_places()
        way_back = self._moves_back()
        self._require_sound(self.plan.deeper_mm + deeper_mm, True)
        self._strokes = (self.plan.passes - 1) * self.plan.starts
        self._start("", way_back)

    def hold(self) -> None:
        """After a stop, it takes the tool out and back, and cuts nothing."""
        if self.stage == "running":
            self.give_up_pass("hold")
        elif self.stage == "held" and self._was_stopped:
            self._require_places()
            self._start("hold", self._moves_back())

    def give_up_pass(self, cause: str) -> None:
        self._moves.hold = self._moves.hold or cause

    def _moves_back(self) -> "list[tuple[Slide, int]]":
        """From a stop in the work there is only one way, which is out."""
        return [] if self.is_stuck() else self._way_back.moves()

    def _count_losses(self) -> int:
        return self._carriage.losses + self.plan.slide.losses

    def _require_places(self) -> None:
        self._carriage.require("engage")
        if self.has_lost_its_place():
            raise Refusal(
                "stale_cycle",
                "the place that the cycle was planned from is lost; "
                + "jog the tool out of the work, touch off, and type the cycle again",
            )

    def _require_sound(self, deeper_mm: "Ratio | None", resuming: bool) -> None:
        """With a depth, that is how far `again` has now taken the last pass."""
        plan = self.plan
        if not plan.is_for_this_cut():
            raise Refusal("stale_cycle", "the cycle was for another pitch; type the cycle again")
        plan.require_spindle(resuming)
        old = plan.was_deeper_mm, plan.deeper_mm
        if deeper_mm is not None:
            plan.was_deeper_mm, plan.deeper_mm = min(plan.deeper_mm, deeper_mm), deeper_mm
        try:
            plan.check()
        except Refusal:
            plan.was_deeper_mm, plan.deeper_mm = old
            raise

    def _start(self, hold: str, way_back: "list[tuple[Slide, int]]") -> None:
        carriage, plan = self._carriage, self.plan
        if not hold and plan.has_new_marks(False):
            carriage.say("# the zero or the diameter has changed; this cuts where it was planned")
        carriage.note_cut(False)
        for slide in carriage.slides():
            slide.disengage()
        carriage.last_pass.end()
        carriage.last_pass.began_steps = plan.start_steps
        self._own_motor = plan.z.motor
        if not hold:
            self._ramp_as(plan.z_motor)
        self._moves = CycleMoves(carriage, self._announce)
        self._moves.hold, self._was_stopped, self._is_barred = hold, False, False
        self._work = self._run(self._moves, way_back)
        self.stage, carriage.cycle = "running", self

    def _ramp_as(self, motor: "Motor") -> None:
        axis = self.plan.z
        if motor is not axis.motor:
            axis.motor = motor
            axis.page.ramp_as(motor)

    # ---- The run. ----

    def update(self, elapsed_us: int) -> None:
        self._moves.elapsed_us, work = elapsed_us, self._work
        try:
            if work:
                if self.plan.is_keyway and checks.is_turning(self._moves.spindle):
                    self.give_up_pass("turning")
                next(work)
        except Refusal as refusal:  # as a half-nut that is open
            if not self._moves.stopped:
                self._carriage.stop()
                self._tell_of_hold(refusal.name)

    def _run(self, moves: CycleMoves, way_back: "list[tuple[Slide, int]]") -> "Iterator[None]":
        plan = self.plan
        for slide, steps in way_back:
            yield from moves.move(slide, steps)
        yield from plan.withdraw(moves)
        while self._strokes < plan.passes * plan.starts and not moves.hold:
            try:
                self._carriage.start = self._strokes % plan.starts + 1
                yield from plan.cut(moves, self.number(), self._carriage.start)
                self._strokes += 1
            except Held:
                pass
            yield from moves.come_to_rest()
            yield from plan.withdraw(moves)
        yield from moves.move(self._carriage, plan.start_steps)
        if self._strokes < plan.passes * plan.starts:
            self._end("held")
            self._tell_of_hold(moves.hold)
        else:
            self._end("done")
            depth = (plan.depth_mm + plan.deeper_mm).decimal(4)
            self._carriage.say(f"event cycle_done cycle={plan.name} depth_mm={depth}")
        yield

    def _tell_of_hold(self, cause: str) -> None:
        self._carriage.say(" ".join(["event cycle_held"] + self._progress() + ["cause=" + cause]))

    def _end(self, stage: str) -> None:
        self._ramp_as(self._own_motor)
        self.stage, self._work, self._carriage.cycle = stage, None, None

    # ---- Stops. ----

    def stop(self) -> None:
        if self._work and not self._moves.stopped:
            self._moves.stopped = self._was_stopped = self._is_barred = True
            self.stage, self._moves.state, self._work = "held", "moving", self._brake()

    def _brake(self) -> "Iterator[None]":
        yield from self._moves.come_to_rest()
        self._end("held")
        yield

    def refit(self) -> None:
        """The drive has changed, and with it what a step is."""
        self._losses = -1

    def _permit(self, axis: Axis, heading: int, cutting: bool) -> None:
        self._is_barred = self.is_stuck()
        if not self.plan.leads_out(axis, heading):
            self.require_out()
        if axis is self.plan.x:
            self._way_back.note()
        elif cutting:
            self._way_back.is_cutting = True

    def require_out(self) -> None:
        if self.is_stuck():
            jog = "jog x 1mm" if self.plan.out > 0 else "a small jog x toward the centre"
            way = jog if self.has_lost_its_place() else "hold or " + jog
            raise Refusal(
                "in_the_work",
                "the cycle stopped with the tool in the work; take it out first, with " + way,
            )
