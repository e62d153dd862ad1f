"""Fits and removes the optional parts as the settings change. Each is imported only if fitted."""

from typing import TYPE_CHECKING

from els.interface import Hardware
from els.lathe.figures import Lathe
from els.motion.carriage import Carriage
from els.motion.moves import Moves

if TYPE_CHECKING:
    from els.fittings.handwheel import Handwheel
    from els.fittings.scale import Scale
    from els.fittings.stop_switch import StopSwitch


class Fittings:
    def __init__(self, carriage: Carriage, moves: Moves, hardware: Hardware) -> None:
        self._carriage, self._moves, self._hardware = carriage, moves, hardware
        self.x_moves: Moves | None = None
        self._switch: StopSwitch | None = None
        self.scale: Scale | None = None
        self.wheel: Handwheel | None = None

    def configure(self, lathe: Lathe) -> None:
        carriage, hardware = self._carriage, self._hardware
        self._fit_cross_slide(lathe)
        old = (self._switch, self.scale, self.wheel)
        self._switch = self.scale = self.wheel = None
        carriage.axis.has_scale = False
        if "stop_switch" in lathe.fitted:
            from els.fittings.stop_switch import StopSwitch

            self._switch = old[0] or StopSwitch(carriage, hardware)
        if "scale" in lathe.fitted:
            from els.fittings.scale import Scale

            self.scale = old[1] or Scale(carriage, hardware)
        if "handwheel" in lathe.fitted:
            from els.fittings.handwheel import Handwheel

            self.wheel = old[2] or Handwheel(self._moves, hardware)
        fitted = [part for part in (self._switch, self.scale, self.wheel) if part]
        for part in fitted:
            part.configure(lathe)
        others = [each for each in carriage.readiness.fittings if each not in old]
        carriage.readiness.fittings = list(fitted)  # what guards a move comes before what makes one
        carriage.readiness.fittings += others

    def _fit_cross_slide(self, lathe: Lathe) -> None:
        carriage = self._carriage
        if lathe.cross_slide is None:
            if carriage.cross_slide:
                carriage.cross_slide.axis.page.clear_trips()
            carriage.cross_slide = self.x_moves = None
            if self.wheel and self.wheel.moves is not self._moves:
                self.wheel.choose(None, self._moves)
            return
        if carriage.cross_slide is None:
            from els.motion.cross_slide import CrossSlide

            carriage.cross_slide = CrossSlide(carriage, carriage.hindrance)
            self.x_moves = Moves(carriage.cross_slide)
        carriage.cross_slide.configure(lathe.cross_slide)
