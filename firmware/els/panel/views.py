"""The usual view, the jog view and the pages: what each shows, and what a key means in it."""

from els.panel import readout
from els.panel.job import Job
from els.panel.keypad import WAYS
from els.panel.pitches import in_inches
from els.panel.typist import Typist

TYPE_CHECKING = False
if TYPE_CHECKING:
    from els.panel.jog import Jog
    from els.panel.pages import Pages

_DRAW_SCANS = 10
_BLINK_SCANS = 50


class Views:
    """The `pages` lie over whichever of the other two they were opened from."""

    def __init__(self, typist: Typist) -> None:
        self._typist, self._carriage, self.job = typist, typist.els.carriage, Job(typist)
        self.jog: Jog | None = None
        self.pages: Pages | None = None
        self._last_page = self._clock = 0

    def is_usual(self) -> bool:
        return not (self.jog or self.pages)

    def hear(self, line: str) -> None:
        self._typist.hear(line)

    def engage(self) -> None:
        self.job.engage()

    def go_back(self) -> None:
        self._typist.type("return", "return")

    def may_hold(self) -> bool:
        """Whether `return` has a meaning although the lathe moves."""
        return False

    def tap(self, key: str) -> None:
        job, jog, pages = self.job, self.jog, self.pages
        if key == "limit":
            job.set_limit(key, (pages and pages.side()) or job.side_ahead())
        elif key == "mode" and (pages or jog):
            self._leave()
        elif pages and key in WAYS:
            pages.press(key)
        elif pages:
            pages.turn(key == "hand")
        elif not jog:
            (job.step_pitch if key in WAYS else job.change_kind)(key)
        elif key in WAYS:
            jog.press(key, job.inches())
        elif key == "units":
            jog.next_step(job.inches())
        else:
            jog.switch_rapid()

    def keep(self, key: str, held_scans: int, steady: bool) -> bool:
        """In each scan after a press of `down` or `up`, until this gives False."""
        if not self.pages:
            jog = None if self.job.is_cutting() else self.jog
            return jog is not None and jog.keep(key, held_scans, steady)
        if steady:
            self.pages.keep(key, held_scans)
        return held_scans > 0

    def hold(self, key: str) -> None:
        typist, pages = self._typist, self.pages
        if key == "limit" and pages and pages.side():
            pages.clear_limit(key)
        elif key == "limit":
            typist.type(key, "limit clear", "no End")
        elif key == "units" and pages and pages.shows_angle():
            typist.type(key, "angle zero", "AnGLE 0")
        elif key == "units":
            typist.type(key, "zero", "PoS 0")
        elif key == "mode":
            from els.panel.jog import Jog  # here, as the pages are

            enters = pages or not self.jog
            self._leave()
            self.jog = Jog(typist, self.job.moves) if enters else None
        elif pages:
            self._leave()
        else:
            from els.panel.pages import Pages  # here, to spare RAM until they are wanted

            self.pages = Pages(typist, self.job, self._last_page)

    def _leave(self) -> None:
        if self.pages:
            self._last_page, self.pages = self.pages.at, None
        else:
            self.jog = None
        self._typist.flash("")

    def count_down(self) -> None:
        """Once a scan."""
        typist = self._typist
        self._clock = (self._clock + 1) % (2 * _BLINK_SCANS)
        typist.draw_in, typist.word_for = max(0, typist.draw_in - 1), max(0, typist.word_for - 1)

    def draw(self, cells: bytearray) -> None:
        carriage, typist = self._carriage, self._typist
        inches = in_inches(carriage.thread) if self.is_usual() else self.job.inches()
        if typist.caller.held:
            text = readout.WAITING
        elif typist.word_for and (not carriage.faults or typist.word == readout.refusal("fault")):
            text = typist.word
        elif carriage.faults:
            text = self.fault(self._clock >= _BLINK_SCANS)
        else:
            text = self.text()
        limits = self.job.moves.slide.axis.limits
        readout.draw(cells, text, readout.leds(carriage, limits, inches))
        typist.draw_in = _DRAW_SCANS

    def fault(self, second_page: bool) -> str:
        return readout.fault(self._carriage, second_page)

    def text(self) -> str:
        if self.pages:
            return self.pages.text()
        if not self.jog:
            return readout.rpm_and_pitch(self._carriage)
        position = readout.length(self.job.moves.slide.axis.position_mm(), self.job.inches())
        return readout.labelled(self.letter() + ("r" if self.jog.rapid else ""), position)

    def letter(self) -> str:
        """Of the position that the jog view shows."""
        return "J"
