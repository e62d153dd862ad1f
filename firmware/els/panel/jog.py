"""The jog view's keys: a press makes one step, and a hold goes on to a run."""

from els.exact.units import length_mm
from els.motion.moves import Moves
from els.panel import readout
from els.panel.keypad import WAYS
from els.panel.sender import LineSender

_RUN_AFTER_SCANS, _REPEAT_SCANS = 25, 5
_AT_REST = ("idle", "at_limit")
_DOUBT_SCANS = 10  # with no clean reading of the key; sooner than the run would lapse
_LONGEST_RUN_SCANS, _LONGEST_RAPID_MM, _LONGEST_X_RAPID_MM = 3000, 2000, 100  # a key may stick

# Each step, and the speed of its run: five steps a second.
_STEPS = (
    (("1mm", "300mm/min"), ("0.1mm", "30mm/min"), ("0.01mm", "3mm/min")),
    (("0.05in", "15ipm"), ("0.005in", "1.5ipm"), ("0.001in", "0.3ipm")),
)


class Jog:
    """One is made for each visit to the view, so that none begins with the rapid on."""

    def __init__(self, sender: LineSender, moves: Moves) -> None:
        self._sender, self._els, self._moves, self._slide = sender, sender.els, moves, moves.slide
        self._across = moves is not sender.els.moves
        self._step = 1 if self._across else 0  # a whole millimetre is a heavy cut
        self._unasked_scans = 0
        self._from_steps: int | None = None  # of the run, once the key that is down has begun it
        self.rapid = False

    def next_step(self, inches: bool) -> None:
        self._step, self.rapid = (self._step + 1) % len(_STEPS[0]), False
        self._sender.flash("by " + _STEPS[inches][self._step][0][:-2])

    def switch_rapid(self) -> None:
        self.rapid = not self.rapid
        self._sender.flash("rAPId" if self.rapid else "SLo")

    def press(self, key: str, inches: bool) -> None:
        length, self._speed = _STEPS[inches][self._step]
        axis, self._from_steps = self._slide.axis, None
        if self.rapid:
            self._speed = "rapid"
        elif axis.ruler.length_steps(length_mm(length)) * 5 >= axis.motor.rapid_speed:
            self._speed = ""  # too much for this motor: take the console's slow speed
        line = "jog x " if self._across else "jog "
        self._sender.send(key, line + ("-" if key == "down" else "") + length)

    def keep(self, key: str, held_scans: int, steady: bool) -> bool:
        """In each scan after the press. False once this press can move nothing more."""
        sender, axis = self._sender, self._slide.axis
        if sender.refused:
            return False
        if self._from_steps is not None:
            return self._keep_running(key, held_scans, steady, self._from_steps)
        if not sender.caller.held:
            if axis.page.is_stopped():
                return False
            if held_scans >= _RUN_AFTER_SCANS and steady and self._els.carriage.state() in _AT_REST:
                self._from_steps, self._unasked_scans = axis.page.position_steps(), 0
                side = axis.limits.names[WAYS[key] * axis.sense]
                sender.send(key, f"run {side} {self._speed}".strip())
        return held_scans > 0

    def _keep_running(self, key: str, held_scans: int, steady: bool, from_steps: int) -> bool:
        sender, els, axis = self._sender, self._els, self._slide.axis
        if self._slide.owner is not els.held_jogs.get(self._moves):
            return False  # something else has stopped it, and only a new press may undo that
        self._unasked_scans += 1
        if not held_scans or self._unasked_scans > _DOUBT_SCANS:
            sender.stop(key, "")
            return False
        if steady and self._unasked_scans >= _REPEAT_SCANS:
            gone_mm = abs(axis.ruler.length_mm(axis.page.position_steps() - from_steps))
            most_mm = _LONGEST_X_RAPID_MM if self._across else _LONGEST_RAPID_MM
            if gone_mm > most_mm if self.rapid else held_scans > _LONGEST_RUN_SCANS:
                sender.stop(key, "LEt Go")
                return False
            self._unasked_scans = 0
            if not axis.limits.room_steps(WAYS[key] * axis.sense):
                sender.flash(readout.refusal("past_limit"))
            sender.repeat()
        return True
