"""The guard: it gathers every fault, stops both axes, and says why. tables/faults.py lists them."""

from els.errors import Message, Refusal
from els.mailbox.heartbeat import Heartbeat
from els.motion import faults
from els.motion.carriage import Carriage
from els.motion.slide import Slide
from els.tables import messages as m
from els.tables.states import IDLE_OR_FAULT


class Guard:
    def __init__(self, carriage: Carriage, heartbeat: Heartbeat) -> None:
        self._carriage, self._heartbeat = carriage, heartbeat
        self.latched: list[tuple[str, Slide, Message]] = []
        self.estop_cuts_power = False

    def update(self, glitched: bool, elapsed_us: int) -> None:
        """Once a round: the encoder's faults, then core 1's; then the cut goes on, if it may."""
        if glitched:
            self.trip("encoder_glitch")
        cause = self._carriage.axis.master.index_error()
        if cause:
            self.trip("encoder_index", cause)
        self._latch_trips()
        try:
            self._carriage.update(elapsed_us)
        except faults.Trip as trip:
            self.trip(trip.name, trip.cause)

    def trip(self, name: str, cause: Message | None = None, slide: Slide | None = None) -> None:
        slide = slide or self._carriage
        self._carriage.stop()
        if not any(old[:2] == (name, slide) for old in self.latched):
            self._latch(name, slide, slide.latch(name, cause))

    def clear(self) -> None:
        """Forget the faults. Core 1 raises those whose cause remains again at its next tick."""
        carriage, known = self._carriage, len(self.latched)
        carriage.require(IDLE_OR_FAULT)
        self._latch_trips()
        if len(self.latched) > known:
            name = self.latched[-1][0]
            raise Refusal(m.FAULT_JUST_CAME, name)
        for slide in carriage.slides():
            slide.axis.page.clear_trips()
        self._heartbeat.await_tick()
        self._heartbeat.await_tick()
        for slide in carriage.slides():
            for name in slide.axis.page.trips():
                usual = faults.usual(name)
                cause = usual if slide is carriage else Message(m.ON_THE_CROSS_SLIDE, usual)
                raise Refusal(m.FAULT_REMAINS, cause, usual)
        carriage.faults.clear()
        self.latched.clear()
        carriage.axis.power.was_cut = False
        carriage.axis.master.forget_index()

    def _latch_trips(self) -> None:
        for slide in self._carriage.slides():
            for name in slide.axis.page.trips():
                if name == "estop" and self.estop_cuts_power:
                    self._lose_power()
                elif slide is self._carriage or name != "core0_late" or not slide.faults:
                    self.trip(name, None, slide)

    def _latch(self, name: str, slide: Slide, message: Message) -> None:
        """One that is told again keeps its place."""
        known = [old[:2] for old in self.latched] + [(name, slide)]
        at = known.index((name, slide))
        self.latched[at : at + 1] = [(name, slide, message)]
        if name not in slide.faults:
            slide.faults.append(name)
        slide.report.fault(name, message)

    def _lose_power(self) -> None:
        """Whenever the stop is open, latched or not: a place that was given meanwhile goes too."""
        carriage, across = self._carriage, self._carriage.cross_slide
        axis = carriage.axis
        carriage.stop()
        unseen = [slide for slide in carriage.slides() if not slide.axis.has_scale]
        trusted = [slide for slide in unseen if not slide.position_lost]
        if trusted or (across and across.has_diameter) or not axis.power.was_cut:
            axis.power.was_cut = True
            for slide in unseen:
                slide.lose_position()
            self._latch("estop", carriage, faults.of_a_power_cut(axis.has_scale, bool(across)))
        if carriage.at_rest():
            axis.page.listen_for_estop()
