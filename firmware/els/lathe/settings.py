"""The lathe's settings: their keys, defaults and rules, for the board and the host alike.

A setting is held as canonical text with no space, which is what `get` shows and `save` stores.
"""

from els.errors import Refusal, nearest
from els.exact import units
from els.exact.ratio import Ratio
from els.exact.units import acceleration_mm_s2, time_ns
from els.lathe.transmission import gearing, screw_lead

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Rule = Callable[[str, str], str]  # key, typed text -> canonical text

LONGEST_NAME = 48


def _whole(least: int, most: int) -> "Rule":
    return lambda key, text: str(units.whole_number(text, key, least, most))


def _within(read: "Callable[[str], Ratio]", least: str, most: str) -> "Rule":
    def rule(key: str, text: str) -> str:
        try:
            value = read(text)
        except Refusal as refusal:
            raise Refusal(refusal.name, f"{key}: {refusal.sentence}")
        if not read(least) <= value <= read(most):
            raise Refusal("bad_value", f"{key} cannot be {text}; keep to {least} to {most}")
        return units.canonical(text if units.split_unit(text)[1] else least)

    return rule


def _choice(*choices: str) -> "Rule":
    def rule(key: str, text: str) -> str:
        if text.lower() not in choices:
            raise Refusal("bad_value", f"{key} cannot be '{text}'; use {' or '.join(choices)}")
        return text.lower()

    return rule


def _name(key: str, text: str) -> str:
    text = units.unescape(text)
    if not 0 < len(text.encode()) <= LONGEST_NAME or min(text) < " ":
        raise Refusal(
            "bad_value",
            f"{key} must be one line of 1 to {LONGEST_NAME} bytes; "
            + "give one that fits, counting 2 or 3 for an accented or Asian letter",
        )
    return units.escape(text)


def _board(key: str, text: str) -> str:
    return _name(key, text.lower())


def _pitch(key: str, text: str) -> str:
    lead = screw_lead(key, text)
    if not Ratio(1, 10) <= units.pitch_mm(lead) <= 50:
        raise Refusal("bad_value", f"{key} cannot be {text}; keep to 0.1mm to 50mm")
    return units.canonical(lead)


def _filter(key: str, text: str) -> str:
    if text.lower() == "auto":
        return "auto"
    if not units.split_unit(text)[0]:
        raise Refusal("bad_value", f"{key} cannot be '{text}'; use auto, a time, or 0us for none")
    return _within(time_ns, "0us", "50us")(key, text)


def _or(word: str, rule: "Rule") -> "Rule":
    return lambda key, text: word if text.lower() == word else rule(key, text)


_flag = _choice("true", "false")
_level = _choice("none", "low", "high")
_backlash = _within(units.length_mm, "0mm", "3mm")
_steps, _full_steps, _rpm = _whole(4, 100_000), _whole(4, 10_000), _whole(1, 100_000)
_acceleration = _within(acceleration_mm_s2, "1mm/s2", "1000m/s2")
_pulse, _dir_time = _within(time_ns, "0.1us", "60us"), _within(time_ns, "0us", "60us")

# key, rule, default (None: required). The defaults are slow enough for any common stepper.
_TABLE: "tuple[tuple[str, Rule, str | None], ...]" = (
    ("name", _name, "lathe"),
    ("board", _board, "pico"),
    ("spindle.encoder_ppr", _whole(1, 100_000), None),
    ("spindle.gearing", gearing, "1:1"),
    ("spindle.index", _flag, "false"),
    ("spindle.invert_encoder", _flag, "false"),
    ("spindle.filter", _filter, "auto"),
    ("leadscrew.pitch", _pitch, None),
    ("leadscrew.backlash", _backlash, "0mm"),
    ("leadscrew.feed_gearing", gearing, "1:1"),
    ("leadscrew.feed_reversed", _flag, "false"),
    ("motor.steps_per_rev", _steps, None),
    ("motor.full_steps_per_rev", _full_steps, "200"),
    ("motor.gearing", gearing, "1:1"),
    ("motor.max_rpm", _rpm, "600"),
    ("motor.start_rpm", _rpm, "30"),
    ("motor.acceleration", _acceleration, "100mm/s2"),
    ("driver.pulse", _pulse, "2.5us"),
    ("driver.dir_setup", _dir_time, "5us"),
    ("driver.dir_hold", _dir_time, "5us"),
    ("driver.invert_step", _flag, "false"),
    ("driver.invert_dir", _flag, "false"),
    ("driver.invert_enable", _flag, "false"),
    ("driver.alarm", _level, "none"),
    ("estop.cuts_power", _flag, "false"),
    ("panel.type", _choice("none", "tm1638"), "none"),
    ("handwheel.clicks_per_rev", _or("none", _whole(1, 1000)), "none"),
    ("handwheel.invert", _flag, "false"),
    ("scale.resolution", _or("none", _within(units.length_mm, "0.5um", "25um")), "none"),
    ("scale.invert", _flag, "false"),
    ("stop_switch.active", _level, "none"),
    ("cross_slide.pitch", _or("none", _pitch), "none"),
    ("cross_slide.backlash", _backlash, "0mm"),
    ("cross_slide.steps_per_rev", _or("none", _steps), "none"),
    ("cross_slide.full_steps_per_rev", _full_steps, "200"),
    ("cross_slide.gearing", gearing, "1:1"),
    ("cross_slide.max_rpm", _rpm, "600"),
    ("cross_slide.start_rpm", _rpm, "30"),
    ("cross_slide.acceleration", _acceleration, "100mm/s2"),
    ("cross_slide.pulse", _or("driver", _pulse), "driver"),
    ("cross_slide.dir_setup", _or("driver", _dir_time), "driver"),
    ("cross_slide.dir_hold", _or("driver", _dir_time), "driver"),
    ("cross_slide.invert_step", _flag, "false"),
    ("cross_slide.invert_dir", _flag, "false"),
    ("cross_slide.invert_enable", _flag, "false"),
    ("cross_slide.alarm", _level, "none"),
)
KEYS = tuple(row[0] for row in _TABLE)
DEFAULTS = {key: default for key, _, default in _TABLE if default is not None}


def known_key(typed: str) -> str:
    key = typed.lower()
    if key not in KEYS:
        raise Refusal(
            "unknown_key", f"there is no key {typed[:40]}; the nearest is {nearest(key, KEYS)}"
        )
    return key


def check(key: str, text: str) -> str:
    """The canonical text of one setting."""
    key = known_key(key)
    return _TABLE[KEYS.index(key)][1](key, text.strip())


def complete(given: "dict[str, str]") -> "dict[str, str]":
    """Every setting: the checked ones that are `given`, and defaults for the rest."""
    values = dict(DEFAULTS)
    values.update(given)
    for key in KEYS:
        if key not in values:
            raise Refusal("missing_key", f"{key} is missing, and has no default; set it")
    return values
