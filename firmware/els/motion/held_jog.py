"""`run`: a move that lasts for as long as it is asked for again and again."""

from els.errors import Refusal
from els.motion.fitting import Fitting
from els.motion.moves import Moves
from els.motion.readiness import Retry

TYPE_CHECKING = False
if TYPE_CHECKING:
    from els.mailbox.motor import Pace

_LAPSE_US = 300_000
_STOPPED = Refusal("stopped", "this run was stopped; let go for a moment, then run again")


class HeldJog(Fitting):
    """A stream of lines makes one run. What stops that run also refuses the rest of the stream.

    Otherwise a stuck key would set the slide off again just after the panel had stopped it.
    """

    def __init__(self, moves: Moves) -> None:
        self._moves, self._slide = moves, moves.slide
        self._retry = Retry()
        self._caller: object = None  # whose stream it is, if there is one
        self._refusal: Refusal | None = None
        self._side = 0
        self._unasked_us: int | None = None  # None in the round of a line, which may be a long one
        self._under_way = self._arrived = False
        moves.slide.readiness.fittings.append(self)

    def ask(self, caller: object, side: int, pace: "Pace") -> None:
        slide, limits = self._slide, self._slide.axis.limits
        if caller is self._caller:
            self._notice_a_stop()
            self._unasked_us = None
            if self._refusal:
                raise self._refusal
            if side == self._side:
                self._pace = pace
                return
        if caller is not self._caller or slide.owner is not self:
            slide.require("move")
        if not limits.room_steps(side):
            raise limits.refusal(side)
        slide.readiness.permit(side, False)
        if slide.owner is self:
            slide.stop()  # it turns round once it rests
        self._caller, self._side, self._pace, self._unasked_us = caller, side, pace, None
        self._refusal, self._retry.awaited = None, None
        self._under_way = self._arrived = False
        slide.owner = self
        self._set_off()
        if self._refusal:
            raise self._refusal

    def end(self, caller: object) -> None:
        """A caller's own `stop` ends its stream, so its next line is a new run."""
        if caller is self._caller:
            self._caller = None

    def update(self, elapsed_us: int) -> None:
        if self._caller is None:
            return
        slide = self._slide
        self._notice_a_stop()
        self._unasked_us = 0 if self._unasked_us is None else self._unasked_us + elapsed_us
        if self._unasked_us > _LAPSE_US:
            self._caller = None
            if slide.owner is self:
                slide.stop()
        elif self._refusal or self._arrived:
            return
        elif not self._under_way:
            self._set_off()
        elif not slide.at_rest():
            slide.axis.orders.keep_to(self._pace)
        elif not slide.axis.limits.room_steps(self._side):
            self._arrived = True
            slide.announce_limit()

    def _notice_a_stop(self) -> None:
        if self._slide.owner is not self and not self._arrived:
            self._refusal = self._refusal or _STOPPED

    def _set_off(self) -> None:
        if self._retry.awaited or not self._slide.is_braking():
            try:
                self._under_way = self._retry.attempt(self._travel) is not None
            except Refusal as refusal:
                self._refusal = refusal

    def _travel(self) -> int:
        self._slide.require("move")
        return self._moves.travel(self._slide.axis.limits.end_steps(self._side), self._pace, self)
