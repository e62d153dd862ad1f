"""Every fault: what survives it, what does where a scale sees the carriage, and its message."""

from els.tables import messages as m

ALL, POSITION, NOTHING = 2, 1, 0  # the helix is no use without the position

FAULTS = {
    "estop": (ALL, ALL, m.ESTOP_FAULT),
    "driver_alarm": (NOTHING, ALL, m.DRIVER_ALARM_FAULT),
    "overspeed": (ALL, ALL, m.OVERSPEED_FAULT),
    "spindle_surge": (ALL, ALL, m.SPINDLE_SURGE_FAULT),
    "spindle_jerk": (NOTHING, POSITION, m.SPINDLE_JERK_FAULT),
    "too_short": (ALL, ALL, m.TOO_SHORT_FAULT),
    "encoder_glitch": (POSITION, POSITION, m.ENCODER_GLITCH_FAULT),
    "encoder_index": (POSITION, POSITION, m.ENCODER_INDEX_FAULT),
    "following_error": (ALL, ALL, m.FOLLOWING_ERROR_FAULT),
    "scale_glitch": (NOTHING, NOTHING, m.SCALE_GLITCH_FAULT),
    "core0_late": (ALL, ALL, m.CORE0_LATE_FAULT),
    "core0_hang": (NOTHING, NOTHING, m.CORE0_HANG_FAULT),
    "core0_crash": (NOTHING, NOTHING, m.CORE0_CRASH_FAULT),
    "core1_hang": (NOTHING, NOTHING, m.CORE1_HANG_FAULT),
    "no_settings": (NOTHING, NOTHING, m.NO_SETTINGS_FAULT),
    "bad_settings": (NOTHING, NOTHING, m.BAD_SETTINGS_FAULT),
    "no_pins": (NOTHING, NOTHING, m.NO_PINS_FAULT),
}
