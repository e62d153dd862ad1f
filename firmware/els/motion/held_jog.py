"""`run`: a move that lasts for as long as it is asked for again and again."""

from els.errors import Message, Refusal
from els.mailbox.motor import Pace
from els.motion.fitting import Fitting
from els.motion.moves import Moves
from els.motion.readiness import Retry
from els.motion.slide import CUT
from els.phases import Phase
from els.tables import messages as m
from els.tables.states import AT_REST

_LAPSE_US = 300_000

_OFF = 0  # nobody is asking
_SETTING_OFF = 1  # it waits for the brakes, the driver or the screw
_RUNNING = 2
_ARRIVED = 3  # on the limit
_REFUSED = 4  # and so is the rest of the stream
_ASK, _SET_OFF, _ARRIVE, _REFUSE, _END = 0, 1, 2, 3, 4
_TRANSITIONS = {
    _OFF: {_ASK: _SETTING_OFF},
    _SETTING_OFF: {_SET_OFF: _RUNNING, _REFUSE: _REFUSED, _END: _OFF},
    _RUNNING: {_ASK: _SETTING_OFF, _ARRIVE: _ARRIVED, _REFUSE: _REFUSED, _END: _OFF},
    _ARRIVED: {_ASK: _SETTING_OFF, _END: _OFF},
    _REFUSED: {_ASK: _SETTING_OFF, _END: _OFF},
}


class HeldJog(Fitting):
    """A stream of lines makes one run. What stops that run also refuses the rest of the stream.

    Otherwise a stuck key would set the slide off again just after the panel had stopped it.
    """

    def __init__(self, moves: Moves) -> None:
        self._moves, self._slide = moves, moves.slide
        self._phase, self._retry = Phase(_TRANSITIONS, _OFF), Retry()
        self._caller: object = None  # whose stream it is, or last was
        self._why = Message(m.RUN_STOPPED)  # it is refused, if it is
        self._side = 0
        self._unasked_us: int | None = None  # None in the round of a line, which may be a long one
        moves.slide.readiness.fittings.append(self)

    def ask(self, caller: object, side: int, pace: Pace) -> None:
        slide, limits = self._slide, self._slide.axis.limits
        is_the_stream = caller is self._caller and self._phase.now != _OFF
        if is_the_stream:
            self._notice_a_stop()
            self._unasked_us = None
            self._raise_any_refusal()
            if side == self._side:
                self._pace = pace
                return
        if not is_the_stream or slide.owner is not self:
            slide.require(AT_REST)
        if slide.owner is self:  # it turns round once it rests; and if it may not, it still stops
            slide.stop()
        if not limits.room_steps(side):
            raise limits.refusal(side)
        slide.readiness.permit(side, False)
        self._caller, self._side, self._pace, self._unasked_us = caller, side, pace, None
        self._retry.awaited = None
        self._phase.on(_ASK)
        if slide.use != CUT:  # which ends only as the move begins
            slide.give_to(self)
        self._set_off()
        self._raise_any_refusal()

    def end(self, caller: object) -> None:
        """A caller's own `stop` ends its stream, so its next line is a new run."""
        if caller is self._caller:
            self._phase.on(_END)

    def update(self, elapsed_us: int) -> None:
        slide, phase = self._slide, self._phase
        if phase.now == _OFF:
            return
        self._notice_a_stop()
        self._unasked_us = 0 if self._unasked_us is None else self._unasked_us + elapsed_us
        if self._unasked_us > _LAPSE_US:
            phase.on(_END)
            if slide.owner is self:
                slide.stop()
        elif phase.now == _SETTING_OFF:
            self._set_off()
        elif phase.now == _RUNNING and not slide.at_rest():
            slide.axis.orders.keep_to(self._pace)
        elif phase.now == _RUNNING and not slide.axis.limits.room_steps(self._side):
            phase.on(_ARRIVE)
            slide.announce_limit()

    def _raise_any_refusal(self) -> None:
        if self._phase.now == _REFUSED:
            raise Refusal(self._why.number, *self._why.figures)

    def _refuse(self, why: Message) -> None:
        self._why = why
        self._phase.on(_REFUSE)

    def _notice_a_stop(self) -> None:
        if self._slide.owner is not self and self._phase.now != _REFUSED:
            self._refuse(Message(m.RUN_STOPPED))

    def _set_off(self) -> None:
        if self._retry.awaited or not self._slide.is_braking():
            try:
                if self._retry.attempt(self._travel) is not None:
                    self._phase.on(_SET_OFF)
            except Refusal as refusal:
                self._refuse(refusal.message)

    def _travel(self) -> int:
        self._slide.require(AT_REST)
        return self._moves.travel(self._slide.axis.limits.end_steps(self._side), self._pace, self)
