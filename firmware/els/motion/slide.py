"""A slide is an axis with the operator's rules around it: the carriage, or the cross-slide."""

from els.errors import Refusal
from els.motion import faults
from els.motion.axis import Axis
from els.motion.last_pass import LastPass
from els.motion.readiness import Readiness

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

#   state      the slide                          leaves by
#   idle       rests, disengaged                  engage -> waiting or following; a move
#   waiting    rests until the helix comes round  the right angle -> moving
#   moving     is on a ramp or a timed move       its end -> following, at_limit or idle
#   following  is locked to the helix             a limit ahead -> moving
#   at_limit   rests on a limit, engaged          a reversed spindle -> waiting; a move
#   fault      brakes, then rests                 clear -> idle
# From any state, `stop` leads to idle (by way of moving), and a fault to fault.
ALLOWED_IN = {
    "pitch": ("idle",),
    "pickup": ("idle",),
    "engage": ("idle",),
    "move": ("idle", "at_limit"),
    "limit": ("idle", "following", "at_limit", "fault"),
    "release": ("idle", "at_limit", "fault"),
    "configure": ("idle", "fault"),
}


class Slide:
    """The list of `faults` is the whole lathe's. moves.py has all that is done between cuts."""

    def __init__(self, axis: Axis, say: "Callable[[str], None]", faults: "list[str]") -> None:
        self.axis, self.say, self.faults = axis, say, faults
        self.readiness, self.last_pass = Readiness(axis, say), LastPass()
        self.position_lost = False
        self.stands_in_a_cut = False  # it has not been moved since one was left unfinished
        self.losses = 0  # how often a step has ceased to lead to where it did
        self.owner: object = None  # the run or the handwheel, from its move until any stop

    def state(self) -> str:
        return "fault" if self.faults else "idle" if self.at_rest() else "moving"

    def at_rest(self) -> bool:
        """Nothing moves, and nothing will without a command."""
        return self.axis.page.is_at_rest() and not self.readiness.is_busy()

    def is_braking(self) -> bool:
        page = self.axis.page
        return page.is_stopped() and not (page.is_at_rest() or self.readiness.is_busy())

    def require(self, action: str) -> str:
        """The state, read once: core 1 may change it at any time."""
        state = self.state()
        if state == "fault" and state not in ALLOWED_IN[action]:
            raise Refusal("fault", f"{self.faults[0]} is latched; fix the cause, then type clear")
        if state not in ALLOWED_IN[action] or (state == "fault" and not self.at_rest()):
            raise self.refusal(state)
        return state

    def refusal(self, state: str) -> Refusal:
        return Refusal("busy", f"the {self.axis.name} is moving; wait until it rests, or type stop")

    def require_notice(self, side: int, limit_steps: int) -> None:
        """Of a limit that is set while it is following."""

    def announce_limit(self) -> None:
        """A run or the handwheel has come to one."""

    def disengage(self) -> None:
        self.axis.page.set_stop(True)
        self.owner = None
        self.readiness.cancel()

    def stop(self) -> None:
        """As the operator or a fault asks: a hand that is turning the wheel must stop too."""
        self.disengage()
        for fitting in self.readiness.fittings:
            fitting.stop()

    def latch(self, fault: str, cause: "str | None") -> str:
        """Give up what does not survive a new fault, and give the line that tells of it."""
        if faults.survives(fault, self.axis.has_scale) < faults.POSITION:
            self.lose_position()
        return faults.line(fault, cause, self.axis.has_scale)

    def lose_position(self) -> None:
        self.position_lost = True
        self.forget_places()

    def forget_places(self) -> None:
        """A step no longer leads to where it did."""
        self.last_pass.began_steps = None
        self.losses += 1
