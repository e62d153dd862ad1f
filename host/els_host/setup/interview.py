"""The questions whose answers make a lathe file."""

import sys

from els.errors import Refusal
from els.lathe import settings
from els.lathe.figures import Lathe
from els_build import boards
from els_host.lathes import parts
from els_host.setup.asking import confirm
from els_host.setup.parts_interview import ask_about_parts
from els_host.setup.setting_question import ask_setting

QUESTIONS = {
    "name": "What is the lathe called?",
    "board": f"Which board is it ({', '.join(boards.names())})?",
    "spindle.encoder_ppr": "How many lines (P/R) does the encoder's label give?",
    "spindle.gearing": "Teeth on the spindle's pulley and the encoder's, like 40:40?",
    "spindle.index": "Is the encoder's Z (index) line wired?",
    "leadscrew.pitch": "What is the lead screw's pitch, like 3 mm or 8 tpi?",
    "motor.steps_per_rev": "How many steps a turn is the driver set to?",
    "motor.gearing": "Teeth on the motor's pulley and the screw's, like 20:60?",
    "motor.max_rpm": "Up to what rpm does the motor pull reliably?",
    "driver.alarm": "Which level of the driver's alarm means a fault (none, low, high)?",
    "panel.type": "Is there a front panel (none, tm1638)?",
}
_ESTOP_QUESTION = "Does the emergency stop cut the power to the motors' drivers, as it should?"


def interview(suggested: Lathe | None, with_parts: bool, usual_estop: str | None) -> Lathe:
    """Unless `with_parts`, the optional parts stay as they are suggested.

    So does `estop.cuts_power`, unless there is a `usual_estop` to offer: yes or no.
    """
    values = dict(suggested.values if suggested else settings.DEFAULTS)
    print("Enter takes the answer in brackets.")
    while True:
        for key in QUESTIONS:
            values[key] = _answer(key, values.get(key))
        if with_parts:
            ask_about_parts(values)
        if usual_estop:
            cuts_power = confirm(_ESTOP_QUESTION, usual_estop)
            values["estop.cuts_power"] = str(cuts_power).lower()
            usual_estop = "yes" if cuts_power else "no"
        try:
            lathe = Lathe(values)
            parts.require_pins(lathe)
            return lathe
        except Refusal as refusal:
            if not sys.stdin.isatty():
                raise
            print(f"Those figures disagree: {refusal.sentence}. Once more:")


def _answer(key: str, usual: str | None) -> str:
    if key == "spindle.index":
        return str(confirm(QUESTIONS[key], "yes" if usual == "true" else "no")).lower()
    return ask_setting(QUESTIONS[key], key, usual)
