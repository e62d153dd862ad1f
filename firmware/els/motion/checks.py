"""Whether the spindle's speed allows a cut: before it begins, and while it lasts."""

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.mailbox.gear import Gear
from els.motion.axis import Axis
from els.motion.faults import Trip
from els.motion.ramps import Ramps
from els.motion.spindle import Spindle

_STILL_RPM = 5
_LIMIT_NOTICE_MS = 50


def is_turning(spindle: Spindle, way: int = 0) -> bool:
    """That way, or with 0 either."""
    return (spindle.rpm() * way if way else abs(spindle.rpm())) > _STILL_RPM


def require_speed(gear: Gear, spindle: Spindle) -> None:
    if abs(spindle.rpm()) > gear.max_rpm:
        raise Refusal(
            "too_fast",
            f"{gear.thread.name} needs the spindle below {gear.max_rpm} rpm, "
            + f"and it is at {abs(spindle.rpm())}; slow it down",
        )
    if gear.speed(spindle.counts_per_s) > gear.ramp_speed:
        rpm = (Ratio(60 * gear.ramp_speed) / gear.lead_steps).floor()
        raise Refusal("too_fast", f"a ramp needs the spindle below {rpm} rpm; slow it down")


def require_start(axis: Axis, gear: Gear, ramps: Ramps) -> bool:
    """Gives whether the spindle is slow enough for the carriage to set off with no ramp."""
    require_speed(gear, axis.master)
    slow = gear.speed(axis.master.counts_per_s) <= axis.motor.creep_speed
    if not slow:
        _require_room(axis, gear, ramps)
    return slow


def _require_room(axis: Axis, gear: Gear, ramps: Ramps) -> None:
    """For a ramp up and a ramp down, before the limit that the spindle is heading for."""
    counts_per_s = axis.master.counts_per_s
    heading, speed = gear.sense if counts_per_s > 0 else -gear.sense, gear.speed(counts_per_s)
    needed = ramps.least_room_steps(speed + speed // 32)
    if axis.limits.room_steps(heading) < needed:
        raise Refusal(
            "too_short",
            f"the ramps need {axis.ruler.spelt(axis.ruler.length_mm(needed))} before "
            + f"the {axis.limits.names[heading]} limit; return or jog back, or slow the spindle",
        )


def require_notice(axis: Axis, gear: Gear, ramps: Ramps, side: int, limit_steps: int) -> None:
    """Of a limit that is set in mid-cut."""
    speed = gear.speed(axis.master.counts_per_s)
    notice = ramps.least_room_steps(speed) + speed * _LIMIT_NOTICE_MS // 1000
    if (limit_steps - axis.page.position_steps()) * side <= notice:
        raise Refusal("too_short", "the carriage is too near to brake; type stop first")


def watch_speed(gear: Gear, spindle: Spindle, waiting: bool) -> None:
    if abs(spindle.counts_per_s) >= gear.max_counts_per_s:
        raise Trip("overspeed")
    if waiting and gear.speed(spindle.counts_per_s) > gear.ramp_speed:
        raise Trip("overspeed", "the spindle is too fast to ramp onto the helix")
