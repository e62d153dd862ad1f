"""The guard: it gathers every fault, stops both axes, and says why. faults.py lists them."""

from els.errors import Refusal
from els.mailbox.heartbeat import Heartbeat
from els.motion import faults
from els.motion.carriage import Carriage
from els.motion.slide import Slide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Guard:
    def __init__(
        self, carriage: Carriage, heartbeat: Heartbeat, say: "Callable[[str], None]"
    ) -> None:
        self._carriage, self._heartbeat, self._say = carriage, heartbeat, say
        self._latched: list[tuple[str, Slide]] = []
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

    def trip(self, name: str, cause: "str | None" = None, slide: "Slide | None" = None) -> None:
        slide = slide or self._carriage
        if self._stop_for(name, slide):
            self._say(slide.latch(name, cause))

    def clear(self) -> None:
        """Forget the faults. Core 1 raises those whose cause remains again at its next tick."""
        carriage, known = self._carriage, len(self._latched)
        carriage.require("configure")
        self._latch_trips()
        if len(self._latched) > known:
            name = self._latched[-1][0]
            raise Refusal("fault", f"{name} has only just come; see to it, then type clear")
        for slide in carriage.slides():
            slide.axis.page.clear_trips()
        self._heartbeat.await_tick()
        self._heartbeat.await_tick()
        for slide in carriage.slides():
            for name in slide.axis.page.trips():
                _, cause, remedy = faults.FAULTS[name]
                where = "" if slide is carriage else "on the cross-slide, "
                raise Refusal("fault", f"{where}{cause}, still; {remedy}, then type clear")
        carriage.faults.clear()
        self._latched.clear()
        carriage.axis.power.was_cut = False
        carriage.axis.master.forget_index()

    def raised_by(self, slide: Slide) -> "list[str]":
        return [name for name, where in self._latched if where is slide]

    def _latch_trips(self) -> None:
        for slide in self._carriage.slides():
            for name in slide.axis.page.trips():
                if name == "estop" and self.estop_cuts_power:
                    self._lose_power()
                elif slide is self._carriage or name != "core0_late" or not slide.faults:
                    self.trip(name, None, slide)

    def _stop_for(self, name: str, slide: Slide) -> bool:
        """Gives whether the fault is new."""
        carriage, is_new = self._carriage, (name, slide) not in self._latched
        carriage.stop()
        if is_new:
            self._latched.append((name, slide))
            if name not in carriage.faults:
                carriage.faults.append(name)
        return is_new

    def _lose_power(self) -> None:
        """Whenever the stop is open, latched or not: a place that was given meanwhile goes too."""
        carriage, across = self._carriage, self._carriage.cross_slide
        axis = carriage.axis
        self._stop_for("estop", carriage)
        unseen = [slide for slide in carriage.slides() if not slide.axis.has_scale]
        trusted = [slide for slide in unseen if not slide.position_lost]
        if trusted or (across and across.has_diameter) or not axis.power.was_cut:
            axis.power.was_cut = True
            for slide in unseen:
                slide.lose_position()
            self._say(faults.power_cut_line(axis.has_scale, across is not None))
        if carriage.at_rest():
            axis.page.listen_for_estop()
