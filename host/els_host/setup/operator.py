"""The hands and eyes at the lathe: a person's, or the simulator's."""

from fractions import Fraction
from typing import Protocol

from els.exact import units
from els_host.board.client import Client
from els_host.board.sim_board import SimBoard
from els_host.setup.asking import ask, one_of
from els_host.setup.slides import CARRIAGE, CROSS_SLIDE, SlideSpec
from els_text.exact import fraction

NOWHERE = "nowhere"
_MARK = "Switch the spindle's motor off. Mark the chuck against the headstock, then press Enter."
_TURN = "Turn the chuck {} turns forward (its top toward you), onto the mark, then press Enter."
_HOLDS = "Try to turn the {0.owner}motor's pulley with your fingers. Is it held, or free?"
_WAY = "Which way did it go ({0.ways[0]}, {0.ways[1]}, nowhere)?"
_ZERO = "Set a dial indicator against the {0.name}, {0.dial_lies}. Zero it, then press Enter."
_READ = "How far is the dial from its zero, like 4.98 mm or 0.197 in?"
_SHORT = "How far short of zero did the dial stop, like 0.1 mm (minus if it went past)?"
_WHEEL = "Turn it {} clicks the way that should go toward the tailstock, then press Enter."
_SWITCH = {
    True: "Hold the stop switch pressed, as the carriage would, and press Enter.",
    False: "Let go of it, with the carriage clear of it, then press Enter.",
}
_WELL = "By their own lights, are both drivers well, or is one tripped (well, tripped)?"
_ALARM = {
    True: "Raise the alarm of the {0.name}'s driver, as its manual says, then press Enter.",
    False: "Put the driver right again, then press Enter.",
}


class Operator(Protocol):
    def mark_chuck(self) -> None: ...

    def turn_chuck(self, turns: int) -> None: ...

    def motor_holds(self, slide: SlideSpec) -> bool:
        """Whether the driver is switched on."""

    def which_way(self, slide: SlideSpec) -> str:
        """Where the last move took it."""

    def zero_dial(self, slide: SlideSpec) -> None: ...

    def travel_mm(self, slide: SlideSpec) -> Fraction: ...

    def shortfall_mm(self, slide: SlideSpec) -> Fraction: ...

    def turn_wheel(self, clicks: int) -> None: ...

    def hold_switch(self, pressed: bool) -> None: ...

    def drivers_are_well(self) -> bool: ...

    def hold_alarm(self, slide: SlideSpec, raised: bool) -> None: ...


class HumanOperator:
    def mark_chuck(self) -> None:
        ask(_MARK, str, "")

    def turn_chuck(self, turns: int) -> None:
        ask(_TURN.format(turns), str, "")

    def motor_holds(self, slide: SlideSpec) -> bool:
        return ask(_HOLDS.format(slide), one_of("held", "free")) == "held"

    def which_way(self, slide: SlideSpec) -> str:
        return ask(_WAY.format(slide), one_of(*slide.ways, NOWHERE))

    def zero_dial(self, slide: SlideSpec) -> None:
        ask(_ZERO.format(slide), str, "")

    def travel_mm(self, slide: SlideSpec) -> Fraction:
        return abs(fraction(ask(_READ, units.length_mm)))

    def shortfall_mm(self, slide: SlideSpec) -> Fraction:
        return fraction(ask(_SHORT, units.length_mm))

    def turn_wheel(self, clicks: int) -> None:
        ask(_WHEEL.format(clicks), str, "")

    def hold_switch(self, pressed: bool) -> None:
        ask(_SWITCH[pressed], str, "")

    def drivers_are_well(self) -> bool:
        return ask(_WELL, one_of("well", "tripped")) == "well"

    def hold_alarm(self, slide: SlideSpec, raised: bool) -> None:
        ask(_ALARM[raised].format(slide), str, "")


class SimulatedOperator:
    """Sees the simulated slides, and never what the board believes about them."""

    def __init__(self, board: Client, bench: SimBoard) -> None:
        self._board, self._machine = board, bench.lathe
        self._motors = {CARRIAGE: bench.carriage, CROSS_SLIDE: bench.cross_slide}
        self._seen_mm, self._zero_mm = dict.fromkeys(self._motors, 0.0), 0.0

    def mark_chuck(self) -> None:
        print(_MARK, "(simulated)")

    def turn_chuck(self, turns: int) -> None:
        print(_TURN.format(turns), "(simulated)")
        self._board.ask(f"@turn {turns} in 5s")

    def motor_holds(self, slide: SlideSpec) -> bool:
        """The board's setting gives the level on the line, and the machine's the one it needs."""
        key = f"{slide.driver}.invert_enable"
        suits = self._board.ask(f"get {key}")[key] == self._machine.values[key]
        holds = suits and slide.is_on(self._machine)
        print(_HOLDS.format(slide), "held" if holds else "free", "(simulated)")
        return holds

    def which_way(self, slide: SlideSpec) -> str:
        before_mm, self._seen_mm[slide] = self._seen_mm[slide], self._place_mm(slide)
        moved_mm = self._seen_mm[slide] - before_mm
        way = slide.ways[moved_mm < 0] if moved_mm else NOWHERE
        print(_WAY.format(slide), way, "(simulated)")
        return way

    def zero_dial(self, slide: SlideSpec) -> None:
        print(_ZERO.format(slide), "(simulated)")
        self._zero_mm = self._place_mm(slide)

    def travel_mm(self, slide: SlideSpec) -> Fraction:
        return self._dial(slide, _READ)

    def shortfall_mm(self, slide: SlideSpec) -> Fraction:
        return self._dial(slide, _SHORT)

    def turn_wheel(self, clicks: int) -> None:
        print(_WHEEL.format(clicks), "(simulated)")
        if "handwheel" in self._machine.fitted:
            self._board.ask(f"@wheel {clicks}")

    def hold_switch(self, pressed: bool) -> None:
        print(_SWITCH[pressed], "(simulated)")
        if "stop_switch" in self._machine.fitted:
            self._board.ask(f"@pin stop_switch {'on' if pressed else 'off'}")

    def drivers_are_well(self) -> bool:
        print(_WELL, "well (simulated)")
        return True

    def hold_alarm(self, slide: SlideSpec, raised: bool) -> None:
        print(_ALARM[raised].format(slide), "(simulated)")
        if slide.is_on(self._machine) and slide.drive(self._machine).alarm != "none":
            self._board.ask(f"@pin {slide.prefix}alarm {'on' if raised else 'off'}")

    def _place_mm(self, slide: SlideSpec) -> float:
        motor = self._motors[slide]
        return motor.carriage_mm if motor else 0.0

    def _dial(self, slide: SlideSpec, question: str) -> Fraction:
        reading_mm = Fraction(round((self._place_mm(slide) - self._zero_mm) * 100), 100)
        print(question, f"{float(reading_mm):.2f} mm (simulated)")
        return reading_mm
