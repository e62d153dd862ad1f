"""The lathe's settings, in the order of the manual. lathe/settings.py has the rules."""

from typing import Any

_FLAG, _LEVEL = ("choice", "true", "false"), ("choice", "none", "low", "high")
_PITCH, _GEARING, _BACKLASH = ("pitch",), ("gearing",), ("length", "0mm", "3mm")
_STEPS, _FULL_STEPS, _RPM = ("whole", 4, 100_000), ("whole", 4, 10_000), ("whole", 1, 100_000)
_ACCELERATION = ("acceleration", "1mm/s2", "1000m/s2")
_PULSE, _DIR_TIME = ("time", "0.1us", "60us"), ("time", "0us", "60us")

# By key: its default, or None if it must be given; and its rule. A default is always allowed, so
# it may be a word for "not fitted". They are slow enough for any common stepper.
SETTINGS: dict[str, tuple[str | None, tuple[Any, ...]]] = {
    "name": ("lathe", ("name",)),
    "board": ("pico", ("board",)),
    "spindle.encoder_ppr": (None, ("whole", 1, 100_000)),
    "spindle.gearing": ("1:1", _GEARING),
    "spindle.index": ("false", _FLAG),
    "spindle.invert_encoder": ("false", _FLAG),
    "spindle.filter": ("auto", ("filter",)),
    "leadscrew.pitch": (None, _PITCH),
    "leadscrew.backlash": ("0mm", _BACKLASH),
    "leadscrew.feed_gearing": ("1:1", _GEARING),
    "leadscrew.feed_reversed": ("false", _FLAG),
    "motor.steps_per_rev": (None, _STEPS),
    "motor.full_steps_per_rev": ("200", _FULL_STEPS),
    "motor.gearing": ("1:1", _GEARING),
    "motor.max_rpm": ("600", _RPM),
    "motor.start_rpm": ("30", _RPM),
    "motor.acceleration": ("100mm/s2", _ACCELERATION),
    "driver.pulse": ("2.5us", _PULSE),
    "driver.dir_setup": ("5us", _DIR_TIME),
    "driver.dir_hold": ("5us", _DIR_TIME),
    "driver.invert_step": ("false", _FLAG),
    "driver.invert_dir": ("false", _FLAG),
    "driver.invert_enable": ("false", _FLAG),
    "driver.alarm": ("none", _LEVEL),
    "estop.cuts_power": ("false", _FLAG),
    "panel.type": ("none", ("choice", "none", "tm1638")),
    "handwheel.clicks_per_rev": ("none", ("whole", 1, 1000)),
    "handwheel.invert": ("false", _FLAG),
    "scale.resolution": ("none", ("length", "0.5um", "25um")),
    "scale.invert": ("false", _FLAG),
    "stop_switch.active": ("none", _LEVEL),
    "cross_slide.pitch": ("none", _PITCH),
    "cross_slide.backlash": ("0mm", _BACKLASH),
    "cross_slide.steps_per_rev": ("none", _STEPS),
    "cross_slide.full_steps_per_rev": ("200", _FULL_STEPS),
    "cross_slide.gearing": ("1:1", _GEARING),
    "cross_slide.max_rpm": ("600", _RPM),
    "cross_slide.start_rpm": ("30", _RPM),
    "cross_slide.acceleration": ("100mm/s2", _ACCELERATION),
    "cross_slide.pulse": ("driver", _PULSE),
    "cross_slide.dir_setup": ("driver", _DIR_TIME),
    "cross_slide.dir_hold": ("driver", _DIR_TIME),
    "cross_slide.invert_step": ("false", _FLAG),
    "cross_slide.invert_dir": ("false", _FLAG),
    "cross_slide.invert_enable": ("false", _FLAG),
    "cross_slide.alarm": ("none", _LEVEL),
}
KEYS, KEY_COUNT = tuple(SETTINGS), len(SETTINGS)
DEFAULTS = {key: default for key, (default, _) in SETTINGS.items() if default is not None}
