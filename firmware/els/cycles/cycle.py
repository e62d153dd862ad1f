"""Runs a plan, pass by pass: `go`, `hold`, `again`, and what a stop leaves."""

from collections.abc import Iterator

from els.cycles.moves import CycleMoves
from els.cycles.plan import Plan
from els.cycles.way_back import WayBack
from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.mailbox.motor import Motor
from els.motion import checks
from els.motion.axis import Axis
from els.motion.fitting import Fitting
from els.motion.slide import CYCLE, Slide
from els.motion.slide_moves import Held, MoveWatch
from els.phases import Phase
from els.reporter import Pairs
from els.tables import messages as m
from els.tables.states import IDLE

_PLANNED = 0  # the tool has not moved
_RUNNING = 1  # both slides are the cycle's
_BRAKING = 2  # and still are, after a stop or a fault
_STOPPED = 3  # the tool may be in the work, and then its first move must lead out
_WITHDRAWN = 4  # it has been out since the stop
_HELD = 5  # it is clear, at the start, with passes still to cut
_DONE = 6  # the same, with none
_GO, _STOP, _REST, _COME_OUT, _HOLD, _FINISH = 0, 1, 2, 3, 4, 5
_TRANSITIONS = {
    _PLANNED: {_GO: _RUNNING},
    _RUNNING: {_STOP: _BRAKING, _HOLD: _HELD, _FINISH: _DONE},
    _BRAKING: {_REST: _STOPPED},
    _STOPPED: {_GO: _RUNNING, _COME_OUT: _WITHDRAWN},
    _WITHDRAWN: {_GO: _RUNNING},
    _HELD: {_GO: _RUNNING},
    _DONE: {_GO: _RUNNING},
}
_STAGES = ("planned", "running", "held", "held", "held", "held", "done")  # as the console has them


class Cycle(Fitting):
    busy = m.CYCLE_RUNNING

    def __init__(self, plan: Plan) -> None:
        self.plan, self._carriage, self._phase = plan, plan.carriage, Phase(_TRANSITIONS, _PLANNED)
        self._losses = self._count_losses()
        self._strokes = 0  # that are finished
        self._has_begun = False  # a pass, on this piece of work
        self._way_back = WayBack(plan)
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

    def stage(self) -> str:
        return _STAGES[self._phase.now]

    def pairs(self) -> Pairs:
        has_progress = self._phase.now not in (_PLANNED, _DONE)
        pairs = [("cycle", self.plan.name)] + self._progress() if has_progress else []
        pairs.append(("cycle_state", self.stage()))
        return pairs + [("keyway", True)] if self.plan.is_keyway else pairs

    def _progress(self) -> Pairs:
        return [("pass", self.number()), ("passes", self.plan.passes)]

    def _announce(self, pairs: Pairs) -> None:
        self._has_begun = True
        self._way_back.note()  # a feed across sets off with no leave asked
        self._carriage.report.event("pass", *(self._progress() + pairs))

    def state(self) -> str:
        return self._moves.state

    def is_braking(self) -> bool:
        return self._phase.now == _BRAKING

    def is_waiting_clear(self) -> bool:
        return self._moves.state == "waiting" and not self._moves.is_lined_up

    def is_in_a_pass(self) -> bool:
        return self._moves.is_lined_up

    def is_holding(self) -> bool:
        """On its way out and back, with the pass given up."""
        return self._phase.now == _RUNNING and bool(self._moves.hold)

    def is_stuck(self) -> bool:
        """A stop has left the tool in the work, and it has not been out since."""
        is_driven = self.plan.slide is self._carriage.cross_slide
        is_barred = self._phase.now in (_BRAKING, _STOPPED)
        return is_barred and is_driven and self.plan.is_in_the_work()

    def has_lost_its_place(self) -> bool:
        return self._count_losses() != self._losses

    # ---- What the operator asks. ----

    def go(self) -> None:
        anew = self._phase.now == _DONE
        self._require_places()
        if (anew or not self._has_begun) and self.plan.has_new_marks(anew):
            raise Refusal(m.NEW_MARKS)
        way_back = self._moves_back()
        self._require_sound(Ratio(0) if anew else None, not anew)
        if anew:
            self._strokes, self._has_begun = 0, False
        self._start("", way_back)

    def again(self, deeper_mm: Ratio) -> None:
        if self._phase.now != _DONE:
            raise Refusal(m.CYCLE_NOT_DONE)
        most_mm = self.plan.heaviest_mm
        if most_mm and deeper_mm > most_mm:  # it sets off at once, so a slip would not be seen
            raise Refusal(m.AGAIN_TOO_HEAVY, self.plan.spelt(most_mm, -1))
        self._require_places()
        way_back = self._moves_back()
        self._require_sound(self.plan.deeper_mm + deeper_mm, True)
        self._strokes = (self.plan.passes - 1) * self.plan.starts
        self._start("", way_back)

    def hold(self) -> None:
        """After a stop, it takes the tool out and back, and cuts nothing."""
        if self._phase.now == _RUNNING:
            self.give_up_pass("hold")
        elif self._phase.now in (_BRAKING, _STOPPED, _WITHDRAWN):
            self._carriage.require(IDLE)
            self._require_places()
            self._start("hold", self._moves_back())

    def give_up_pass(self, cause: str) -> None:
        self._moves.hold = self._moves.hold or cause

    def _moves_back(self) -> list[tuple[Slide, int]]:
        """From a stop in the work there is only one way, which is out."""
        return [] if self.is_stuck() else self._way_back.moves()

    def _count_losses(self) -> int:
        return self._carriage.losses + self.plan.slide.losses

    def _require_places(self) -> None:
        if self.has_lost_its_place():
            raise Refusal(m.CYCLE_PLACE_LOST)
        if self.plan.tool not in (0, self._carriage.tool):
            raise Refusal(m.CYCLE_OTHER_TOOL, self.plan.tool)

    def _require_sound(self, deeper_mm: Ratio | None, resuming: bool) -> None:
        """With a depth, that is how far `again` has now taken the last pass."""
        plan = self.plan
        if not plan.is_for_this_cut():
            raise Refusal(m.CYCLE_OTHER_PITCH)
        plan.require_spindle(resuming)
        old = plan.was_deeper_mm, plan.deeper_mm
        if deeper_mm is not None:
            plan.was_deeper_mm, plan.deeper_mm = min(plan.deeper_mm, deeper_mm), deeper_mm
        try:
            plan.check()
        except Refusal:
            plan.was_deeper_mm, plan.deeper_mm = old
            raise

    def _start(self, hold: str, way_back: list[tuple[Slide, int]]) -> None:
        carriage, plan = self._carriage, self.plan
        if not hold and plan.has_new_marks(False):
            carriage.report.note(Message(m.CUTS_AS_PLANNED))
        carriage.note_cut(False)
        for slide in carriage.slides():
            slide.disengage()
            slide.give_to(self, CYCLE)
        carriage.last_pass.end()
        carriage.last_pass.began_steps = plan.start_steps
        self._own_motor = plan.z.motor
        if not hold:
            self._ramp_as(plan.z_motor)
        self._moves = CycleMoves(carriage, self._announce)
        self._moves.hold = hold
        self._work = self._run(self._moves, way_back)
        self._phase.on(_GO)

    def _ramp_as(self, motor: Motor) -> None:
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
            if self._phase.now == _RUNNING:
                self._carriage.stop()
                self._tell_of_hold(refusal.name)

    def _run(self, moves: CycleMoves, way_back: list[tuple[Slide, int]]) -> Iterator[None]:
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
            self._end(_HOLD)
            self._tell_of_hold(moves.hold)
        else:
            self._end(_FINISH)
            depth_mm = plan.depth_mm + plan.deeper_mm
            self._carriage.report.event("cycle_done", ("cycle", plan.name), ("depth_mm", depth_mm))
        yield

    def _tell_of_hold(self, cause: str) -> None:
        self._carriage.report.event("cycle_held", *(self._progress() + [("cause", cause)]))

    def _end(self, event: int) -> None:
        self._ramp_as(self._own_motor)
        self._phase.on(event)
        self._work = None
        for slide in self._carriage.slides():
            slide.give_to(None)

    # ---- Stops. ----

    def stop(self) -> None:
        if self._phase.now == _RUNNING:
            self._phase.on(_STOP)
            self._moves.hold, self._moves.state, self._work = "stop", "moving", self._brake()

    def _brake(self) -> Iterator[None]:
        yield from self._moves.come_to_rest()
        self._end(_REST)
        yield

    def refit(self) -> None:
        """The drive has changed, and with it what a step is."""
        self._losses = -1

    def _permit(self, axis: Axis, heading: int, cutting: bool) -> None:
        if not self.is_stuck():
            self._phase.on(_COME_OUT)
        if not self.plan.leads_out(axis, heading):
            self.require_out()
        if axis is self.plan.x:
            self._way_back.note()
        elif cutting:
            self._way_back.is_cutting = True

    def require_out(self) -> None:
        if self.is_stuck():
            if self.plan.x.sense < 0:
                way = m.BY_A_JOG_BEHIND if self.plan.out > 0 else m.BY_A_JOG_IN
            elif self.has_lost_its_place():
                way = m.BY_A_JOG_OUT if self.plan.out > 0 else m.BY_A_JOG_IN
            else:
                way = m.BY_HOLD_OR_OUT if self.plan.out > 0 else m.BY_HOLD_OR_IN
            raise Refusal(m.IN_THE_WORK, Message(way))
