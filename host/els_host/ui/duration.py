"""How long a planned cycle will take, roughly. A rehearsal times it in full."""

import math
from collections.abc import Callable
from fractions import Fraction

from els.lathe.drive import Drive
from els.lathe.figures import Lathe
from els.mailbox.motor import Motor
from els_host.console.layout import Pairs
from els_text.exact import fraction

_STEADY_S = 0.15  # for which a cycle watches the spindle before each pass
_PLUNGE_MM_PER_TURN = 0.1  # of a threading tool


def _rapid(drive: Drive, travel: float = 1) -> Callable[[float], float]:
    """The seconds for a move of so many millimetres, with its ramps and its backlash."""
    motor, steps_per_mm = Motor(drive), float(fraction(drive.steps_per_mm)) / abs(travel)
    speed, gain = motor.rapid_speed, float(fraction(drive.acceleration_steps_s2))

    def seconds(steps: float) -> float:
        return (
            steps / speed + speed / gain if steps * gain > speed**2 else 2 * math.sqrt(steps / gain)
        )

    return lambda length_mm: seconds(length_mm * steps_per_mm + drive.backlash_steps)


def estimate_s(plan: Pairs, status: Pairs, lathe: Lathe, rpm: int) -> float:
    """`status` has the pitch or the feed."""
    assert lathe.cross_slide
    name, passes, turn_s = plan["cycle"], int(plan["passes"]), 60 / rpm
    depth_mm, clear_mm = float(plan["depth_mm"]), float(plan["clear_mm"])
    length_mm = abs(float(plan["to_mm"]) - float(plan["from_mm"]))
    along = _rapid(lathe, 1 if name == "thread" else float(fraction(lathe.feed_travel())))
    across = _rapid(lathe.cross_slide)
    feed_mm_s = float(status.get("per_minute_mm", 0)) / 60 or float(status["lead_mm"]) / turn_s
    depths_mm = [depth_mm * (number + 1) / passes for number in range(passes)]
    in_and_out_s = sum(2 * across(clear_mm + each) for each in depths_mm)
    waits_s = passes * (_STEADY_S + turn_s)  # for the groove, or to square a shoulder
    if name == "thread":
        cuts_s = passes * (length_mm / feed_mm_s + along(length_mm))
        plunge_s = depth_mm / _PLUNGE_MM_PER_TURN * turn_s
        return int(plan["starts"]) * (cuts_s + plunge_s + in_and_out_s + waits_s)
    if name == "turn":  # on a cone, the first passes leave the stock early
        rise_mm = abs(float(Fraction(plan["taper"]))) * length_mm / 2
        lengths_mm = [length_mm * min(1, each / rise_mm if rise_mm else 1) for each in depths_mm]
        cuts_s = (sum(lengths_mm) + depth_mm) / feed_mm_s + sum(map(along, lengths_mm))
        return cuts_s + in_and_out_s + waits_s
    if name == "part":
        return depth_mm / feed_mm_s + in_and_out_s + waits_s
    face_mm = abs(float(plan["from_diameter_mm"]) - float(plan["to_diameter_mm"])) / 2 + clear_mm
    return passes * (face_mm / feed_mm_s + across(face_mm) + 2 * along(clear_mm)) + waits_s
