"""A change of feed in a cut: the ratio glides to the new one, at a rate that the motor can take."""

from els.errors import Refusal
from els.mailbox.gear import LARGEST_TERM, Gear
from els.motion.axis import Axis
from els.tables import messages as m


def begin(axis: Axis, gear: Gear) -> bool:
    """Put the new gear in, still at the old ratio. False if the axis has left the helix."""
    gain = axis.page.gain_in(gear.step_cost)
    if gain > LARGEST_TERM:
        raise Refusal(m.FEED_TOO_FAR)
    # A new gear drops the steps that the last count still owes, and the motor must ride that out.
    peak = max(gain, gear.gain)
    is_a_jolt = axis.drive.steps_per_full_step * gear.step_cost <= peak
    if is_a_jolt and peak * abs(axis.master.counts_per_s) > axis.motor.creep_speed * gear.step_cost:
        raise Refusal(m.FEED_TOO_COARSE)
    was_gliding = axis.page.is_gliding()
    axis.page.set_gliding(True)
    if axis.orders.regear(axis.fit_gear(gear, gain)):
        return True
    axis.page.set_gliding(was_gliding)
    return False


def advance(axis: Axis, gear: Gear, elapsed_us: int) -> int:
    """Bring the ratio a little nearer to the gear's. Gives the speed as it then stands."""
    if not axis.page.is_locked():
        return 0  # on the way to a limit; the next plan brings the new ratio
    counts_per_s, gain = max(1, abs(axis.master.counts_per_s)), axis.page.gain_in(gear.step_cost)
    most = axis.motor.feed_change(elapsed_us) * gear.step_cost // counts_per_s + 1
    gain += max(-most, min(most, gear.gain - gain))
    if gain != gear.gain:
        axis.orders.change_gain(gain)
    elif axis.orders.regear(axis.fit_gear(gear)):
        axis.page.set_gliding(False)
    return gain * counts_per_s // gear.step_cost
