"""The front panel: when a key may only stop, and when it has its meaning (views.py).

    the carriage                        a press
    is engaged, moves, or is about to   stops; but in a feed, up and down change the feed
    runs a cycle                        stops; but return holds the cycle
    has only just stopped or faulted    stops, since that is what it was meant to do
    waits at a limit                    stops; but return and a jog leave the limit
    rests, with a fault                 engage clears the fault
    rests                               does what its label says

A press that stops is spent: neither holding it nor letting it go does any more.
A key that would lose the groove or a limit, or start a cycle, only asks. Yes is a new press of it,
held.
"""

from collections.abc import Callable

from els.console.context import Context
from els.exact.clock import since
from els.interface import Hardware
from els.motion.moves import Moves
from els.panel import keypad
from els.panel.keypad import WAYS
from els.panel.sender import LineSender
from els.panel.tm1638 import Tm1638
from els.panel.views import Views
from els.phases import Phase
from els.reporter import Pairs
from els.tables.messages import PANEL_WORDS

_SCAN_US = 20_000  # all other times here are counted in scans
_CALM_SCANS = 25

_SIGNALS = ("panel_stb", "panel_clk", "panel_dio")

# Of the key that is down, or last was.
_SPENT = 0  # it will do nothing more
_LIVE = 1  # it may yet repeat, or be a tap or a hold
_ANSWERING = 2  # it had asked SUrE, and has been down in every scan since this press
_BLURRED = 3  # the same, but it has not: taps in a quick row can look like a hold
_STOPPING = 4  # it has stopped the carriage
_WAIT, _ANSWER, _FLICKER, _SPEND, _STOP, _ALL_UP = 0, 1, 2, 3, 4, 5
_TRANSITIONS = {
    _SPENT: {_WAIT: _LIVE, _ANSWER: _ANSWERING, _STOP: _STOPPING},
    _LIVE: {_SPEND: _SPENT, _STOP: _STOPPING},
    _ANSWERING: {_FLICKER: _BLURRED, _SPEND: _SPENT, _STOP: _STOPPING},
    _BLURRED: {_SPEND: _SPENT, _STOP: _STOPPING},
    _STOPPING: {_ALL_UP: _SPENT},
}


def fit(old: "Panel | None", wanted: bool, els: Context, hardware: Hardware) -> "Panel | None":
    """The panel to have from now on."""
    if old and not wanted:
        old.chip.switch_off()
    elif wanted and all(signal in els.axis.pins for signal in _SIGNALS):
        panel = old or Panel(els, hardware)
        panel.fit_views()
        return panel
    elif wanted:
        els.report.event("panel", ("pins", "missing"))
    return None


class Panel:
    def __init__(self, els: Context, hardware: Hardware) -> None:
        self._els, self._carriage = els, els.carriage
        stb, clk, dio = (els.axis.pins[signal] for signal in _SIGNALS)
        pin = hardware.pin
        self.chip = Tm1638(pin(stb, False), pin(clk, False), pin(dio, True))
        self._keypad, self._sender = keypad.Keypad(), LineSender(els)
        self._views = Views(self._sender)
        self._x_moves: Moves | None = None  # those that the views were made for
        self._scanned_us = hardware.now_us()
        self._calm_in = self._faults_seen = self._steps = 0
        self._phase = Phase(_TRANSITIONS, _SPENT)
        self._jogging = False  # the carriage's last move was a jog from here

    def fit_views(self) -> None:
        x_moves, sender = self._els.fittings.x_moves if self._els.fittings else None, self._sender
        if x_moves is self._x_moves:
            return
        self._x_moves = x_moves
        self._phase.on(_SPEND)
        sender.flash("")
        if x_moves:
            from els.panel.two_axes import TwoAxes  # here, so that one axis spends no RAM on it

            self._views = TwoAxes(sender)
        else:
            self._views = Views(sender)

    def hear(self, event: str, pairs: Pairs) -> None:
        self._views.hear(event, pairs)

    def poll(self, now_us: int) -> None:
        late_us = since(now_us, self._scanned_us) - _SCAN_US
        if late_us >= 0:
            # Make up for a late round, but never so far that scans crowd into one burst of noise.
            self._scanned_us = now_us - min(late_us, _SCAN_US // 3)
            self._if_there_is_room(self._views.count_down)
            self._watch()
            self._if_there_is_room(self._scan)
            self.chip.doubt()
        if self._sender.due:
            self._sender.offer()
        if not self._sender.draw_in:
            self._if_there_is_room(lambda: self._views.draw(self.chip.cells))
        else:
            self.chip.paint()

    def _if_there_is_room(self, work: Callable[[], None]) -> None:
        """A view may have to be loaded. One that cannot be must not keep the keys from stopping."""
        try:
            work()
        except MemoryError:
            self._sender.flash(PANEL_WORDS["no_memory"])
            if self._keypad.held_scans == 1 and self._moves():
                self._stop(self._keypad.key)

    def _watch(self) -> None:
        carriage, fittings = self._carriage, self._els.fittings
        wheel = fittings.wheel if fittings else None
        slide = wheel.moves.slide if wheel else carriage
        # A click of the handwheel can be over between two scans.
        before, self._steps = self._steps, slide.axis.page.position_steps()
        dialled = wheel is not None and slide.owner is wheel and self._steps != before
        if dialled or carriage.cycle:
            self._phase.on(_SPEND)
        if dialled or carriage.faults or self._views.choices.is_cutting():
            self._jogging = False
        if self._keypad.all_up():
            self._phase.on(_ALL_UP)
        faulted, self._faults_seen = len(carriage.faults) > self._faults_seen, len(carriage.faults)
        restless = self._phase.now == _STOPPING or dialled or faulted or self._moves()
        self._calm_in = _CALM_SCANS if restless else max(0, self._calm_in - 1)

    def _moves(self) -> bool:
        """Or is about to."""
        moving = not self._carriage.at_rest() and self._carriage.state() != "at_limit"
        return moving or bool(self._sender.caller.held)

    def _scan(self) -> None:
        was_steady = self._keypad.is_steady()
        gesture, phase, views = self._keypad.feed(self.chip.scan()), self._phase, self._views
        if was_steady and not self._keypad.is_steady():  # a drawing is slow, and a tap is short
            self._sender.draw_in = max(self._sender.draw_in, 2)
        key, held_scans = self._keypad.key, self._keypad.held_scans
        if gesture == keypad.PRESS:
            phase.on(_SPEND)
            self._press(key)
        elif gesture == keypad.FUMBLE:
            if self._moves() or not self._carriage.at_rest():
                self._stop("unclear")
        elif phase.now in (_ANSWERING, _BLURRED):
            self._await_answer(key, gesture)
        elif phase.now == _LIVE and key in WAYS:
            if not views.keep(key, held_scans, self._keypad.is_steady()):
                phase.on(_SPEND)
        elif phase.now == _LIVE and gesture and self._carriage.state() == "idle":
            phase.on(_SPEND)
            (views.tap if gesture == keypad.TAP else views.hold)(key)

    def _await_answer(self, key: str, gesture: int) -> None:
        sender, phase = self._sender, self._phase
        if not self._keypad.is_steady():
            phase.on(_FLICKER)
        is_still_asked = self._carriage.state() == "idle" and sender.asked == key
        if is_still_asked and gesture == keypad.HOLD and phase.now == _ANSWERING:
            sender.confirm()
        elif is_still_asked and (gesture or self._keypad.held_scans):
            sender.linger()
        if gesture or not is_still_asked:
            phase.on(_SPEND)

    def _press(self, key: str) -> None:
        carriage, views, sender = self._carriage, self._views, self._sender
        answers = sender.word_for > 0 and sender.asked == key
        feeds = carriage.engagement and carriage.thread and carriage.thread.is_feed
        settling = self._calm_in and (key in ("engage", "return") or not self._jogging)
        if feeds and key in WAYS and views.is_usual():
            views.tap(key)
        elif key == "return" and views.may_hold():
            views.go_back()
        elif self._moves() or settling:
            self._stop(key)
        elif carriage.faults:
            if key == "engage":
                sender.send(key, "clear")
        elif key in WAYS and views.jog and not views.pages:
            views.tap(key)
            self._jogging = True
            self._phase.on(_ANSWER if answers else _WAIT)
        elif key == "return":
            self._jogging = False
            views.go_back()
        elif not carriage.at_rest():
            self._stop(key)
        elif answers:
            self._jogging = self._jogging and key != "engage"
            self._phase.on(_ANSWER)
        elif key == "engage":
            self._jogging = False
            views.engage()
        else:
            self._phase.on(_WAIT)  # it may have two meanings
            if key in WAYS:
                views.tap(key)

    def _stop(self, key: str) -> None:
        self._phase.on(_STOP)
        self._jogging, self._calm_in = False, _CALM_SCANS
        self._sender.stop(key, "StoP")
