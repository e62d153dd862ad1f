"""Every fault: its cause, what survives it, and its remedy."""

ALL, POSITION, NOTHING = 2, 1, 0  # what survives; the helix is no use without the position
_SURVIVES = (
    "the position and the helix are lost",
    "the position is kept, but the helix is lost",
    "the position and the helix are kept",
)

FAULTS = {
    "estop": (ALL, "the emergency stop is open", "release it, or check its wire"),
    "driver_alarm": (NOTHING, "the driver stopped", "fix the cause and check the limits"),
    "overspeed": (ALL, "the spindle outran the motor", "slow it below max_rpm"),
    "spindle_surge": (ALL, "the spindle sped up faster than the motor can", "turn it up gently"),
    "spindle_jerk": (
        NOTHING,
        "the spindle's speed jumped, or fell faster than the motor can",
        "start and stop it more gently, check the encoder's cable and the limits",
    ),
    "too_short": (ALL, "the limit is too near to ramp at this speed", "slow the spindle"),
    "encoder_glitch": (
        POSITION,
        "both encoder lines changed at once",
        "check the encoder's wiring and shield",
    ),
    "encoder_index": (
        POSITION,
        "the index pulse disagrees with the count",
        "check spindle.encoder_ppr with measure, and the wiring",
    ),
    "following_error": (
        ALL,
        "the scale shows that the carriage did not follow the motor",
        "check the half-nut, the belt, the backlash setting and the scale's cable "
        + "(if that was out, both are lost: set the limits again)",
    ),
    "scale_glitch": (
        NOTHING,
        "both of the scale's lines changed at once",
        "check its cable and the limits",
    ),
    "core0_late": (ALL, "the console's core stopped answering", "report it"),
    "core0_hang": (NOTHING, "the console's core hung and the board restarted", "report it"),
    "core0_crash": (NOTHING, "the console's core failed and the board restarted", "report it"),
    "core1_hang": (NOTHING, "the stepping core stopped and the board restarted", "report it"),
    "no_settings": (NOTHING, "the board has no settings", "run els config push, or use set"),
    "bad_settings": (NOTHING, "the stored settings are damaged", "run els config push"),
    "no_pins": (NOTHING, "the board has no pin map", "run els flash"),
}
_WITH_A_SCALE = {"driver_alarm": ALL, "spindle_jerk": POSITION}  # it sees what the motor lost


class Trip(Exception):
    """A fault that core 0 has found. `cause` replaces the table's, if it is given."""

    def __init__(self, name: str, cause: "str | None" = None) -> None:
        super().__init__(name)
        self.name, self.cause = name, cause


def survives(name: str, has_scale: bool = False, cuts_power: bool = False) -> int:
    """Of the carriage's. `cuts_power` is the lathe's `estop.cuts_power`."""
    if cuts_power and name == "estop":
        name = "driver_alarm"  # either way the motor has been let go
    return _WITH_A_SCALE[name] if has_scale and name in _WITH_A_SCALE else FAULTS[name][0]


def line(name: str, cause: "str | None" = None, has_scale: bool = False) -> str:
    kept, (_, usual_cause, remedy) = survives(name, has_scale), FAULTS[name]
    return f"fault {name}: {cause or usual_cause}; {_SURVIVES[kept]}; {remedy}, then type clear"


def doubting_line() -> str:
    """For a `following_error` that leaves the position lost."""
    return (
        "fault following_error: the scale did not follow the motor, and may be unplugged; "
        + "the position is lost, and if it was, the helix too; check its cable, the half-nut "
        + "and the belt, and set the limits again, then type clear"
    )


def power_cut_line(has_scale: bool, has_cross_slide: bool) -> str:
    """For an emergency stop that cuts the drivers' power."""
    _, cause, remedy = FAULTS["estop"]
    kept = _SURVIVES[survives("estop", has_scale, True)]
    if has_cross_slide:
        kept += ", but the diameter is lost" if has_scale else ", and so is the diameter"
    return f"fault estop: {cause}, which cuts the drivers' power; {kept}; {remedy}, then type clear"


def x_line(name: str) -> str:
    """For one that the cross-slide's page has raised. It costs the carriage nothing."""
    kept, cause, remedy = FAULTS[name]
    diameter = "kept" if kept else "lost"
    return (
        f"fault {name}: on the cross-slide, {cause}; the diameter is {diameter}, and the carriage "
        + f"loses nothing by it; {remedy}, then type clear"
    )
