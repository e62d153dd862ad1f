"""Whether the spindle's speed allows a cut: before it begins, and while it lasts."""

from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.mailbox.gear import Gear
from els.motion.axis import Axis
from els.motion.faults import Trip
from els.motion.ramps import Ramps
from els.motion.spindle import Spindle
from els.tables import messages as m

_STILL_RPM = 5
_LIMIT_NOTICE_MS = 50


def is_turning(spindle: Spindle, way: int = 0) -> bool:
    """That way, or with 0 either."""
    return (spindle.rpm() * way if way else abs(spindle.rpm())) > _STILL_RPM


def require_speed(gear: Gear, spindle: Spindle) -> None:
    if abs(spindle.rpm()) > gear.max_rpm:
        raise Refusal(m.SPINDLE_TOO_FAST, gear.thread.name, gear.max_rpm, abs(spindle.rpm()))
    if gear.speed(spindle.counts_per_s) > gear.ramp_speed:
        rpm = (Ratio(60 * gear.ramp_speed) / gear.lead_steps).floor()
        raise Refusal(m.RAMP_TOO_FAST, rpm)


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
            m.NO_ROOM_TO_RAMP,
            axis.ruler.spelt(axis.ruler.length_mm(needed)),
            axis.limits.names[heading],
        )


def require_notice(axis: Axis, gear: Gear, ramps: Ramps, side: int, limit_steps: int) -> None:
    """Of a limit that is set in mid-cut."""
    speed = gear.speed(axis.master.counts_per_s)
    notice = ramps.least_room_steps(speed) + speed * _LIMIT_NOTICE_MS // 1000
    if (limit_steps - axis.page.position_steps()) * side <= notice:
        raise Refusal(m.TOO_NEAR_TO_BRAKE)


def watch_speed(gear: Gear, spindle: Spindle, waiting: bool) -> None:
    if abs(spindle.counts_per_s) >= gear.max_counts_per_s:
        raise Trip("overspeed")
    if waiting and gear.speed(spindle.counts_per_s) > gear.ramp_speed:
        raise Trip("overspeed", Message(m.TOO_FAST_TO_JOIN))
