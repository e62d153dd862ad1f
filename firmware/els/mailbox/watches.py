"""What core 1 watches for an optional part: the stop switch's pin, and the scale's count."""

from array import array

from els.core1 import layout as f
from els.exact.ratio import Ratio


class Watch:
    """`Page.configure` ends every watch, so `begin` must follow it."""

    def __init__(self, words: "array[int]", trip: int) -> None:
        self._words, self._trip = words, trip
        self._known = False

    def _watch_pin(self, pin: int, sound_high: bool) -> None:
        self._words[f.PINS_SOUND] |= pin if sound_high else 0
        self._words[f.PINS_WATCHED] |= pin

    def take_trip(self) -> bool:
        """True once, when core 1 has begun to brake for this. Orders are taken again at rest."""
        words = self._words
        tripped = bool(words[f.TRIPPED] & self._trip)
        is_news, self._known = tripped and not self._known, tripped
        if tripped and words[f.MODE] == f.RESTING:
            words[f.TRIPPED] &= ~self._trip
            self._known = False
        return is_news


class SwitchWatch(Watch):
    def __init__(self, words: "array[int]") -> None:
        super().__init__(words, f.TRIP_SWITCH)

    def begin(self, gpio: int, active_low: bool) -> None:
        self._words[f.SWITCH_PIN] = 1 << gpio
        self._watch_pin(1 << gpio, active_low)

    def let_pass(self, heading: int) -> None:
        """The switch stops no move this way. With 0 it stops every move."""
        self._words[f.SWITCH_PASS] = heading


class ScaleWatch(Watch):
    def __init__(self, words: "array[int]") -> None:
        super().__init__(words, f.TRIP_SCALE)

    def begin(self) -> None:
        self._watch_pin(f.SCALE_PIN, True)

    def arm(self, count_steps: Ratio, most_steps: Ratio, play_steps: int) -> None:
        """At rest, and a tick or more after `disarm`. A count is minus if it runs against steps."""
        words, step = self._words, Ratio(f.MOST_ERROR) / most_steps
        words[f.COUNT_ERROR] = (step * count_steps).round()
        words[f.PLAY_ERROR] = (step * play_steps).round()
        words[f.STEP_ERROR] = max(1, step.round())

    def disarm(self) -> None:
        self._words[f.STEP_ERROR] = 0

    def cut_on(self, flank: int) -> None:
        """On this flank no play is allowed for. 0 is neither."""
        self._words[f.CUT_FLANK] = flank
