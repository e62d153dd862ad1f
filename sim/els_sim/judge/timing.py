"""The pulse train against the driver's limits."""

import numpy as np

from els.lathe.drive import Drive
from els_sim.judge.helix import when
from els_sim.lathe.stepper import Stepper
from els_sim.signals.decode import Ints, Steps

_SPEED_STEPS = 64  # the top speed is a mean over this many steps, which hides Bresenham's jitter
_NEVER_NS = -(2**62)


class Shortest:
    """The shortest time from an edge of one kind to the next edge of another."""

    def __init__(self) -> None:
        self.ns: int | None = None
        self.at_ns = 0
        self._latest_ns = _NEVER_NS

    def measure(self, begins_ns: Ints, ends_ns: Ints) -> None:
        begins_ns = np.concatenate(([self._latest_ns], begins_ns))
        self._latest_ns = int(begins_ns[-1])
        if not len(ends_ns):
            return
        began_ns = begins_ns[np.searchsorted(begins_ns, ends_ns, "right") - 1]
        best = int((ends_ns - began_ns).argmin())
        ns = int(ends_ns[best] - began_ns[best])
        if began_ns[best] != _NEVER_NS and (self.ns is None or ns < self.ns):
            self.ns, self.at_ns = ns, int(ends_ns[best])


class Timing:
    def __init__(self) -> None:
        self.pulse, self.gap, self.setup, self.hold = (Shortest() for _ in range(4))
        self.top_steps_per_s: float | None = None
        self._recent_ns: Ints = np.zeros(0, np.int64)

    def measure(self, steps: Steps) -> None:
        self.pulse.measure(steps.time_ns, steps.pulse_end_ns)
        self.gap.measure(steps.pulse_end_ns, steps.time_ns)
        self.setup.measure(steps.dir_change_ns, steps.time_ns)
        self.hold.measure(steps.time_ns, steps.dir_change_ns)
        time_ns = np.concatenate((self._recent_ns, steps.time_ns))
        self._recent_ns = time_ns[-_SPEED_STEPS:]
        if len(time_ns) > _SPEED_STEPS:
            quickest_ns = max(int((time_ns[_SPEED_STEPS:] - time_ns[:-_SPEED_STEPS]).min()), 1)
            speed = round(_SPEED_STEPS * 1e9 / quickest_ns, 1)
            self.top_steps_per_s = max(self.top_steps_per_s or 0, speed)

    def problems(self, lathe: Drive, sample_ns: float, table: str = "driver") -> list[str]:
        """The limits that were surely broken: a sampled time may be short by up to one sample."""
        limits = (
            (self.pulse, "a step pulse", "pulse", lathe.pulse_ns),
            (self.gap, "the gap between two pulses", "pulse", lathe.pulse_ns),
            (self.setup, "dir's set-up before a step", "dir_setup", lathe.dir_setup_ns),
            (self.hold, "dir's hold after a step", "dir_hold", lathe.dir_hold_ns),
        )
        return [
            f"{what} lasted {shortest.ns / 1000:g} µs{when(shortest.at_ns, True)}, "
            f"and {table}.{key} asks for {limit_ns / 1000:g} µs"
            for shortest, what, key, limit_ns in limits
            if shortest.ns is not None and shortest.ns + max(sample_ns, 1) <= limit_ns
        ]


def stall_problem(stepper: Stepper | None, table: str) -> list[str]:
    """`table` is the lathe file's, for that motor."""
    if stepper is None or stepper.stall_time_ns is None:
        return []
    return [
        f"the motor stalled{when(stepper.stall_time_ns, True)} and lost {stepper.lost_steps} "
        f"steps: the pulses asked for more than {table}.start_rpm, {table}.acceleration and "
        f"{table}.max_rpm allow"
    ]
