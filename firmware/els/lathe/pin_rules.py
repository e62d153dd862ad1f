"""The rules that a pin map must meet."""

import json

from els.errors import Refusal, nearest
from els.lathe.pins import OPTIONAL, REQUIRED, X_SIGNALS
from els.tables import messages as m

_HIGHEST_GPIO = 29


def stored_map(data: bytes | None) -> dict[str, int]:
    """An empty one if it is missing or damaged."""
    try:
        return check(json.loads(data or b"{}"))
    except (Refusal, ValueError, TypeError, AttributeError, RuntimeError):  # JSON of any shape
        return {}


def check(pins: dict[str, int]) -> dict[str, int]:
    for signal in REQUIRED + (X_SIGNALS if any(name in pins for name in X_SIGNALS) else ()):
        if signal not in pins:
            raise Refusal(m.PIN_MISSING, signal)
    users: dict[int, str] = {}
    for signal, gpio in pins.items():
        if signal not in REQUIRED + OPTIONAL:
            guess = nearest(signal, REQUIRED + OPTIONAL)
            raise Refusal(m.UNKNOWN_SIGNAL, signal, guess)
        if type(gpio) is not int or not 0 <= gpio <= _HIGHEST_GPIO:
            raise Refusal(m.BAD_GPIO, signal, repr(gpio), _HIGHEST_GPIO)
        if gpio in users:
            raise Refusal(m.GPIO_SHARED, users[gpio], signal, gpio)
        users[gpio] = signal
    for a, b in (("enc_a", "enc_b"), ("scale_a", "scale_b"), ("wheel_a", "wheel_b")):
        if pins.get(b, -1) != pins.get(a, -2) + 1:
            raise Refusal(m.PINS_APART, a, b)
    return pins
