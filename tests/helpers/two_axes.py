"""Real two-axis machines, from their public configurations."""

from support import lathe_with


def _machine(lines, screw_mm, steps, mm_s, mm_s2, backlash_mm):
    """Each figure but the encoder's is for Z, and then for X."""
    settings = {"spindle__encoder_ppr": lines, "motor__gearing": "1:1"}
    for axis, (screw, motor) in enumerate((("leadscrew", "motor"), ("cross_slide", "cross_slide"))):
        settings |= {
            f"{screw}__pitch": f"{screw_mm[axis]}mm",
            f"{screw}__backlash": f"{backlash_mm[axis]}mm",
            f"{motor}__steps_per_rev": steps[axis],
            f"{motor}__max_rpm": round(mm_s[axis] * 60 / screw_mm[axis]),
            f"{motor}__start_rpm": 30,
            f"{motor}__acceleration": f"{mm_s2[axis]}mm/s2",
        }
    return settings


MACHINES = {
    "nanoels-h4": _machine(600, (2, 1.25), (800, 2400), (12, 3.75), (60, 12.5), (0.65, 0.15)),
    "nanoels-h5": _machine(1200, (4, 4), (800, 800), (32, 32), (100, 100), (0, 0)),
    "wm180": _machine(600, (5, 2), (2000, 2000), (30, 6), (250, 40), (0.04, 0.01)),
}


def two_axis_lathe(name="wm180", **changes):
    return lathe_with(**MACHINES[name] | changes)
