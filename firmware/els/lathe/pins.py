"""The signals of a board's pin map, which `els flash` stores on the board."""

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


def unwired(fitted: list[str], pins: dict[str, int]) -> list[str]:
    """Those of the fitted parts for which the map has no pins."""
    return [part for part in fitted if PARTS[part][1] not in pins]
