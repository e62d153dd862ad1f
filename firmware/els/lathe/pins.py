"""A board's pin map, and the rules it must meet. `els flash` stores it on the board."""

import json

from els.errors import Refusal, nearest

PATH = "pins.json"
BOARDS_PATH = "els/boards.txt"  # the boards whose maps came with this firmware, one a line

REQUIRED = ("enc_a", "enc_b", "enc_z", "step", "dir", "enable", "alarm", "estop", "locked")
# Each optional part: the key that fits it, unless that is "none", and its first signal.
PARTS = {
    "scale": ("scale.resolution", "scale_a"),
    "handwheel": ("handwheel.clicks_per_rev", "wheel_a"),
    "stop_switch": ("stop_switch.active", "stop_switch"),
    "cross_slide": ("cross_slide.pitch", "x_step"),
}
PART_SIGNALS = ("scale_a", "scale_b", "wheel_a", "wheel_b", "stop_switch")
X_SIGNALS = ("x_step", "x_dir", "x_enable", "x_alarm")
OPTIONAL = ("panel_stb", "panel_clk", "panel_dio") + PART_SIGNALS + X_SIGNALS
_HIGHEST_GPIO = 29


def decode(data: "bytes | None") -> "dict[str, int]":
    """The stored map; an empty one if it is missing or damaged."""
    try:
        return check(json.loads(data or b"{}"))
    except (Refusal, ValueError, TypeError, AttributeError, RuntimeError):  # JSON of any shape
        return {}


def check(pins: "dict[str, int]") -> "dict[str, int]":
    for signal in REQUIRED + (X_SIGNALS if any(name in pins for name in X_SIGNALS) else ()):
        if signal not in pins:
            raise Refusal("bad_pins", f"the pin map has no {signal}; give it a GPIO number")
    users: dict[int, str] = {}
    for signal, gpio in pins.items():
        if signal not in REQUIRED + OPTIONAL:
            guess = nearest(signal, REQUIRED + OPTIONAL)
            raise Refusal("bad_pins", f"there is no signal {signal}; the nearest is {guess}")
        if type(gpio) is not int or not 0 <= gpio <= _HIGHEST_GPIO:
            raise Refusal("bad_pins", f"{signal} cannot be {gpio!r}; use GPIO 0 to {_HIGHEST_GPIO}")
        if gpio in users:
            raise Refusal("bad_pins", f"{users[gpio]} and {signal} share GPIO {gpio}; move one")
        users[gpio] = signal
    for a, b in (("enc_a", "enc_b"), ("scale_a", "scale_b"), ("wheel_a", "wheel_b")):
        if pins.get(b, -1) != pins.get(a, -2) + 1:
            raise Refusal(
                "bad_pins", f"the PIO reads {a} and {b} side by side; put {b} on the next GPIO"
            )
    return pins


def unwired(fitted: "list[str]", pins: "dict[str, int]") -> "list[str]":
    """Those of the fitted parts for which the map has no pins."""
    return [part for part in fitted if PARTS[part][1] not in pins]
