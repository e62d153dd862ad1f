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

from els.console.context import Context
from els.exact.clock import since
from els.panel import keypad
from els.panel.keypad import WAYS
from els.panel.sender import LineSender
from els.panel.tm1638 import Tm1638
from els.panel.views import Views

TYPE_CHECKING = False
if TYPE_CHECKING:
    from els.interface import Hardware
    from els.motion.moves import Moves

_SCAN_US = 20_000  # all other times here are counted in scans
_CALM_SCANS = 25

_SIGNALS = ("panel_stb", "panel_clk", "panel_dio")


def fit(old: "Panel | None", wanted: bool, els: Context, hardware: "Hardware") -> "Panel | None":
    """The panel to have from now on."""
    if old and not wanted:
        old.chip.switch_off()
    elif wanted and all(signal in els.axis.pins for signal in _SIGNALS):
        panel = old or Panel(els, hardware)
        panel.fit_views()
        return panel
    elif wanted:
        els.say("event panel pins=missing")
    return None


class Panel:
    def __init__(self, els: Context, hardware: "Hardware") -> None:
        self._els, self._carriage = els, els.carriage
        stb, clk, dio = (els.axis.pins[signal] for signal in _SIGNALS)
        pin = hardware.pin
        self.chip = Tm1638(pin(stb, False), pin(clk, False), pin(dio, True))
        self._keypad, self._sender = keypad.Keypad(), LineSender(els)
        self._views = Views(self._sender)
        self._x_moves: Moves | None = None  # those that the views were made for
        self._scanned_us = hardware.now_us()
        self._calm_in = self._faults_seen = self._steps = 0
        self._live = False  # the key that is down may yet do something
        self._answering = False  # the key that is down had asked SUrE
        self._unbroken = False  # it has been down in every scan
        self._stopping = False  # the key that is down has stopped the carriage
        self._jogging = False  # the carriage's last move was a jog from here

    def fit_views(self) -> None:
        x_moves, sender = self._els.fittings.x_moves if self._els.fittings else None, self._sender
        if x_moves is self._x_moves:
            return
        self._x_moves, self._live, sender.words = x_moves, False, {}
        sender.flash("")
        if x_moves:
            from els.panel.two_axes import TwoAxes  # here, so that one axis spends no RAM on it

            self._views = TwoAxes(sender)
        else:
            self._views = Views(sender)

    def hear(self, line: str) -> None:
        self._views.hear(line)

    def poll(self, now_us: int) -> None:
        late_us = since(now_us, self._scanned_us) - _SCAN_US
        if late_us >= 0:
            # Make up for a late round, but never so far that scans crowd into one burst of noise.
            self._scanned_us = now_us - min(late_us, _SCAN_US // 3)
            self._views.count_down()
            self._watch()
            self._take(self._keypad.feed(self.chip.scan()))
            self.chip.doubt()
        if self._sender.due:
            self._sender.offer()
        if not self._sender.draw_in:
            self._views.draw(self.chip.cells)
        else:
            self.chip.paint()

    def _watch(self) -> None:
        carriage, fittings = self._carriage, self._els.fittings
        wheel = fittings.wheel if fittings else None
        slide = wheel.moves.slide if wheel else carriage
        # A click of the handwheel can be over between two scans.
        before, self._steps = self._steps, slide.axis.page.position_steps()
        dialled = wheel is not None and slide.owner is wheel and self._steps != before
        if dialled or carriage.cycle:
            self._live = False
        if dialled or carriage.faults or self._views.choices.is_cutting():
            self._jogging = False
        self._stopping = self._stopping and not self._keypad.all_up()
        faulted, self._faults_seen = len(carriage.faults) > self._faults_seen, len(carriage.faults)
        restless = self._stopping or dialled or faulted or self._moves()
        self._calm_in = _CALM_SCANS if restless else max(0, self._calm_in - 1)

    def _moves(self) -> bool:
        """Or is about to."""
        moving = not self._carriage.at_rest() and self._carriage.state() != "at_limit"
        return moving or bool(self._sender.caller.held)

    def _take(self, gesture: int) -> None:
        key, held_scans, views = self._keypad.key, self._keypad.held_scans, self._views
        if gesture == keypad.PRESS:
            self._live, self._unbroken = False, True
            self._answering = self._sender.word_for > 0 and self._sender.asked == key
            self._press(key)
        elif gesture == keypad.FUMBLE:
            if self._moves() or not self._carriage.at_rest():
                self._stop("unclear")
        elif not self._live:
            return
        elif self._answering:
            self._await_answer(key, gesture)
        elif key in WAYS:
            self._live = views.keep(key, held_scans, self._keypad.is_steady())
        elif gesture and self._carriage.state() == "idle":
            self._live = False
            (views.tap if gesture == keypad.TAP else views.hold)(key)

    def _await_answer(self, key: str, gesture: int) -> None:
        sender = self._sender
        # Taps in a quick row can blur into what the keypad calls a hold.
        self._unbroken = self._unbroken and self._keypad.is_steady()
        if self._carriage.state() != "idle" or sender.asked != key:
            self._live = False
        elif gesture == keypad.HOLD and self._unbroken:
            self._live = False
            sender.confirm()
        elif gesture or self._keypad.held_scans:
            self._live = not gesture
            sender.linger()

    def _press(self, key: str) -> None:
        carriage, views, sender = self._carriage, self._views, self._sender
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
            self._live = self._jogging = True
        elif key == "return":
            self._jogging = False
            views.go_back()
        elif not carriage.at_rest():
            self._stop(key)
        elif key == "engage":
            self._jogging, self._live = False, self._answering
            if not self._answering:
                views.engage()
        else:
            self._live = True  # it may have two meanings: wait and see
            if key in WAYS and not self._answering:
                views.tap(key)

    def _stop(self, key: str) -> None:
        self._live, self._stopping, self._calm_in = False, True, _CALM_SCANS
        self._jogging = False
        self._sender.stop(key, "StoP")
