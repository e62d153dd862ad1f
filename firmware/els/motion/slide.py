"""A slide is an axis with the operator's rules around it: the carriage, or the cross-slide."""

from typing import Any

from els.errors import Message, Refusal
from els.motion import faults
from els.motion.axis import Axis
from els.motion.last_pass import LastPass
from els.motion.limits import LEFT, RIGHT
from els.motion.readiness import Readiness
from els.reporter import Reporter
from els.tables import messages as m
from els.tables.faults import POSITION

# What an owner has a slide for. It has one at a time, and `give_to` is the only way to change it.
#   use    the owner                    has it until
#   FREE   none
#   HAND   a held jog or the handwheel  any stop, or any other move
#   CUT    an engagement                any stop; or, on its limit, any move
#   CYCLE  a cycle or a job, with both  it gives them back: after a stop, once both rest
FREE, HAND, CUT, CYCLE = 0, 1, 2, 3


class Slide:
    """The list of `faults` is the whole lathe's. moves.py has all that is done between cuts."""

    def __init__(self, axis: Axis, report: Reporter, faults: list[str]) -> None:
        self.axis, self.report, self.faults = axis, report, faults
        self.readiness, self.last_pass = Readiness(axis, report), LastPass()
        self.position_lost, self.zero = False, "none"  # or set, or lost
        self.stale_sides: list[int] = []  # whose limits were not set again since it was lost
        self.stands_in_a_cut = False  # it has not been moved since one was left unfinished
        self.losses = 0  # how often a step has ceased to lead to where it did
        self.park_steps: int | None = None
        self.give_to(None)

    def give_to(self, owner: Any, use: int = HAND) -> None:
        self.owner, self.use = owner, use if owner else FREE

    def state(self) -> str:
        return "fault" if self.faults else "idle" if self.at_rest() else "moving"

    def at_rest(self) -> bool:
        """Nothing moves, and nothing will without a command."""
        return self.axis.page.is_at_rest() and not self.readiness.is_busy()

    def is_braking(self) -> bool:
        page = self.axis.page
        return page.is_stopped() and not (page.is_at_rest() or self.readiness.is_busy())

    def require(self, allowed: tuple[str, ...]) -> str:
        """One of those of tables/states.py. Gives the state, read once, as core 1 may change it."""
        state = self.state()
        if state == "fault" and state not in allowed:
            raise Refusal(m.FAULT_LATCHED, self.faults[0])
        if state not in allowed or (state == "fault" and not self.at_rest()):
            raise self.refusal(state)
        return state

    def refusal(self, state: str) -> Refusal:
        return Refusal(m.MOVING, self.axis.name)

    def require_notice(self, side: int, limit_steps: int) -> None:
        """Of a limit that is set while it is following."""

    def announce_limit(self) -> None:
        """A run or the handwheel has come to one."""

    def disengage(self) -> None:
        self.axis.page.set_stop(True)
        if self.use != CYCLE:
            self.give_to(None)
        self.readiness.cancel()

    def stop(self) -> None:
        """As the operator or a fault asks: a hand that is turning the wheel must stop too."""
        self.disengage()
        for fitting in self.readiness.fittings:
            fitting.stop()

    def latch(self, fault: str, cause: Message | None) -> Message:
        """Give up what does not survive a new fault, and give the message that tells of it."""
        if faults.survives(fault, self.axis.has_scale) < POSITION:
            self.lose_position()
        return faults.of_the_carriage(fault, cause, self.axis.has_scale)

    def lose_position(self) -> None:
        self.forget_places()
        self.doubt_marks()

    def doubt_marks(self) -> None:
        self.position_lost, self.zero, self.stale_sides = True, "lost", [LEFT, RIGHT]
        self.park_steps = None

    def stale_limits(self) -> list[str]:
        limits = self.axis.limits
        return [limits.names[side] for side in self.stale_sides if limits.steps(side) is not None]

    def forget_places(self) -> None:
        """A step no longer leads to where it did."""
        self.last_pass.began_steps = self.park_steps = None
        self.zero = "none" if self.zero == "set" else self.zero
        self.losses += 1
