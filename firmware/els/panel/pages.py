"""The pages behind a hold of `hand`. On each, `up` is more or yes, and `down` is less or no."""

from els.exact.ratio import Ratio
from els.exact.units import MM_PER_INCH
from els.motion.limits import LEFT, RIGHT
from els.panel.choices import CutChoices
from els.panel.keypad import WAYS
from els.panel.pitches import FEED, PER_MINUTE, THREAD, PitchList, kind_of
from els.panel.readout import fixed, labelled, length, short
from els.panel.sender import LineSender
from els.threads.thread import MOST_STARTS

TITLES = (
    "L End",
    "r End",
    "StArtS",
    "Cut no",
    "PIC UP",
    "FEEd by",
    "dIAL",
    "AnGLE",
    "PArtS",
    "UnItS",
    "FrEE",
)
_LEFT, _RIGHT, _STARTS, _START, _PICKUP, _FEED = 0, 1, 2, 3, 4, 5
_WHEEL, _ANGLE, _PARTS, _UNITS, _FREE = 6, 7, 8, 9, 10

_CLICKS = (PitchList("mm", "", 1000, (1, 10, 100)), PitchList("in", "", 10_000, (1, 10, 100)))
_MOST_PARTS = 360
_REPEAT_AFTER_SCANS, _REPEAT_SCANS = 25, 5


class Pages:
    def __init__(self, sender: LineSender, choices: CutChoices, at: int) -> None:
        self._sender, self._choices, self._els, self.at = sender, choices, sender.els, at
        self.turn(0)

    def turn(self, by: int) -> None:
        """On by so many, then past those that are of no use now; and name the page."""
        self.at = (self.at + by) % len(TITLES)
        while not self._applies():
            self.at = (self.at + 1) % len(TITLES)
        self._sender.flash("" if self.at in (_STARTS, _START, _WHEEL) else self._title())

    def is_last(self) -> bool:
        return self.at == _FREE

    def _title(self) -> str:
        return self._choices.ends[self.at] if self.side() else TITLES[self.at]

    def _applies(self) -> bool:
        at, thread, fittings = self.at, self._els.carriage.thread, self._els.fittings
        if at == _WHEEL:
            return bool(fittings and fittings.wheel)
        if not _STARTS <= at <= _FEED:
            return True
        if thread is None or thread.is_feed != (at == _FEED):
            return False
        return at != _START or thread.starts > 1

    def side(self) -> int:
        """The limit that this page is about, or 0."""
        side = LEFT if self.at == _LEFT else RIGHT if self.at == _RIGHT else 0
        return side * self._choices.moves.slide.axis.sense

    def shows_angle(self) -> bool:
        return self.at in (_ANGLE, _PARTS)

    # ---- The display. ----

    def text(self) -> str:
        if not self._applies():  # the console has changed the job
            self.turn(0)
        at, els, choices, thread = self.at, self._els, self._choices, self._els.carriage.thread
        title, axis = self._title(), choices.moves.slide.axis
        if self.side():
            steps = axis.limits.steps(self.side())
            if steps is None:
                return labelled(title[0], "no End")
            return labelled(title[0], length(axis.ruler.position_mm(steps), choices.inches()))
        if self.shows_angle():
            return self._angle()
        if thread and at in (_STARTS, _START):
            return labelled(title, thread.starts if at == _STARTS else choices.start())
        if at == _FEED:
            return "by CLoc" if kind_of(thread) == PER_MINUTE else "by turn"
        if at == _WHEEL:
            click = self._click()
            return labelled(title, short(click) if click else "oFF")
        if at == _UNITS:
            return (
                "ALL Inch" if els.axis.ruler.inches else "no Inch" if choices.metric else "AS PItch"
            )
        return labelled(title, "yES" if els.axis.released else "no") if at == _FREE else title

    def _angle(self) -> str:
        protractor, count = self._els.protractor, self._els.spindle.count()
        if self.at == _ANGLE:
            return labelled("A", fixed(protractor.angle_deg(count), 2))
        if not protractor.divisions:
            return "no PArtS"
        division, off_deg = protractor.nearest_division(count)
        return labelled(f"d{division}", fixed(off_deg, 2))

    def _click(self) -> Ratio:
        """In the units shown; 0 while the handwheel is off."""
        fittings = self._els.fittings
        click_mm = (fittings.wheel.click_mm if fittings and fittings.wheel else None) or Ratio(0)
        return click_mm / MM_PER_INCH if self._choices.inches() else click_mm

    # ---- The keys. ----

    def press(self, key: str) -> None:
        """Of `down` or `up`."""
        at, way, els, choices, sender = self.at, WAYS[key], self._els, self._choices, self._sender
        thread = els.carriage.thread
        sender.flash("")
        if not self._applies():
            self.turn(0)
        elif self.side() and way > 0:
            choices.set_limit(key, self.side())
        elif self.side():
            self.clear_limit(key)
        elif thread and at == _STARTS and 0 < thread.starts + way <= MOST_STARTS:
            sender.send(key, f"starts {thread.starts + way}", asks=els.carriage.has_groove())
        elif thread and at == _START:
            choices.choose_start((choices.start() + way - 1) % thread.starts + 1)
        elif at == _PICKUP and way > 0:
            sender.send(key, "pickup", "donE", els.carriage.has_groove())
        elif at == _FEED and kind_of(thread) not in (THREAD, PER_MINUTE if way > 0 else FEED):
            choices.change_kind(key, PER_MINUTE if way > 0 else FEED)
        elif at == _WHEEL:
            click = _CLICKS[choices.inches()].next_to(self._click(), way)
            if click or (way < 0 and self._click()):
                line = "wheel z " if choices.moves is els.moves else "wheel x "
                sender.send(key, line + click if click else "wheel off")
        elif at == _PARTS:
            self._divide(key)
        elif at == _UNITS:
            self._choose_units(key)
        elif at == _FREE and way > 0 and not els.axis.released:
            sender.send(key, "release", asks=not els.axis.has_scale)

    def keep(self, key: str, held_scans: int) -> None:
        """Only the parts count on while a key is held: there are many, and nothing to lose."""
        due = held_scans >= _REPEAT_AFTER_SCANS and not held_scans % _REPEAT_SCANS
        if due and self.at == _PARTS:
            self._divide(key)

    def clear_limit(self, key: str) -> None:
        limits = self._choices.moves.slide.axis.limits
        if limits.steps(self.side()) is not None:
            self._sender.send(key, f"limit {limits.names[self.side()]} clear", asks=True)

    def _divide(self, key: str) -> None:
        now = self._els.protractor.divisions or 1
        parts = min(now + WAYS[key], _MOST_PARTS)
        if parts > 1 and parts != now:
            self._sender.send(key, f"divide {parts}", labelled("PArtS", parts))
        elif parts == 1:
            self._sender.send(key, "divide off")

    def _choose_units(self, key: str) -> None:
        """From the bottom: always mm, as the pitch, always inches."""
        choices, up = self._choices, key == "up"
        if self._els.axis.ruler.inches:
            choices.metric = False
            if not up:
                self._sender.send(key, "units mm")
        elif up and not choices.metric:
            self._sender.send(key, "units in")
        else:
            choices.metric = not up
