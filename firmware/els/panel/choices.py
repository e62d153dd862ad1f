"""What the keys choose for the next cut: the pitch or feed, the start, and the limits."""

from els.motion.limits import LEFT, RIGHT
from els.panel import readout
from els.panel.keypad import WAYS
from els.panel.pitches import FEED, LISTS, THREAD, PitchList, in_inches, kind_of, list_of
from els.panel.sender import LineSender
from els.threads.thread import Thread, as_typed


class CutChoices:
    """`moves` are the chosen slide's, and `ends` the words for its limits, the lower first."""

    def __init__(self, sender: LineSender) -> None:
        self._sender, self._els, self._carriage = sender, sender.els, sender.els.carriage
        self._last_used: dict[PitchList, str] = {}
        self._start: tuple[Thread | None, int] = (None, 1)
        self.metric = False  # lengths stay in mm even with an inch pitch
        self.moves, self.ends = sender.els.moves, ("L End", "r End")

    def inches(self) -> bool:
        """For positions and steps."""
        return self._els.axis.ruler.inches or (not self.metric and in_inches(self._carriage.thread))

    def is_cutting(self) -> bool:
        """The cross-slide may be withdrawn while the carriage waits on its limit."""
        engagement = self._carriage.engagement
        if engagement is None:
            return self._carriage.cycle is not None
        return self.moves is self._els.moves or engagement.state() != "at_limit"

    # ---- The pitch. ----

    def step_pitch(self, key: str) -> None:
        thread = self._carriage.thread
        if thread is None:
            self.change_kind(key)
            return
        pitches = list_of(thread)
        name = pitches.next_to(pitches.figure(thread), WAYS[key])
        if name:
            self._select(key, name, kind_of(thread), thread.left_hand)

    def change_kind(self, key: str, kind: int | None = None) -> None:
        """As `units`, `mode` or `hand` asks; or to that kind."""
        thread, left_hand = self._carriage.thread, False
        if thread:
            starts = thread.starts if thread.starts > 1 else None
            self._last_used[list_of(thread)] = as_typed(thread.name, False, starts)
            left_hand = thread.left_hand != (key == "hand")
        if kind is None:
            kind = kind_of(thread)
        if key == "mode":
            kind = FEED if kind == THREAD else THREAD
        pitches = LISTS[kind, in_inches(thread) != (key == "units")]
        self._select(key, self._last_used.get(pitches, pitches.usual), kind, left_hand)

    def _select(self, key: str, name: str, kind: int, left_hand: bool) -> None:
        line = ("pitch " if kind == THREAD else "feed ") + as_typed(name, left_hand)
        self._sender.send(key, line, asks=self._carriage.has_groove())

    # ---- The start. ----

    def start(self) -> int:
        """The one that `engage` cuts. Any new thread begins with its first."""
        thread, start = self._start
        return start if thread is self._carriage.thread else 1

    def choose_start(self, start: int) -> None:
        self._start = self._carriage.thread, start

    def engage(self) -> None:
        thread, start = self._carriage.thread, self.start()
        word = readout.labelled("Cut no", start) if thread and thread.starts > 1 else ""
        self._sender.send("engage", f"engage start {start}" if start > 1 else "engage", word)

    # ---- The limits. ----

    def side_ahead(self) -> int:
        """The one that a cut would move toward."""
        if self.moves is not self._els.moves:
            return LEFT
        thread = self._carriage.thread
        backward = self._els.spindle.rpm() < 0 and not (thread and thread.per_minute_mm)
        return RIGHT if (thread is not None and thread.left_hand) != backward else LEFT

    def set_limit(self, key: str, side: int) -> None:
        axis = self.moves.slide.axis
        word, is_set = self.ends[side * axis.sense > 0], axis.limits.steps(side) is not None
        self._sender.send(key, f"limit {axis.limits.names[side]} here", word, is_set)
