"""A stepper motor that stalls, and the carriage that it drives.

The rotor chases the commanded position as well as the lathe file lets it: any speed at once
within the start speed, and beyond it only by `acceleration`, up to `max_rpm`. More than two full
steps away it falls out of step, and stands until the pulses are within the start speed again.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from els.lathe.drive import Drive
from els_sim.lathe.apron import Apron
from els_sim.lathe.encoder import Floats
from els_sim.signals.arrays import behind, differences
from els_sim.signals.decode import NO_INTS, Ints, StepDir
from els_sim.signals.trace import Changes
from els_text.exact import fraction

# With no torque in hand, a ramp at exactly `acceleration` could never make up one step's jitter.
_TORQUE_RESERVE = 1.05
_GRIP_FULL_STEPS = 2
_POLE_FULL_STEPS = 4  # a rotor slips by whole poles

# Time passes in cells. The rotor aims at the command as smoothed over _REACH cells either way,
# as its own inertia would smooth it; the cell is sized so that this hides jitter and no more.
_REACH = 7
_CELLS_TO_CROSS_GRIP = 6
_CELL_NS = (250_000, 20_000_000)
_REST_CELLS = 48  # a longer rest is cut to this, by when the rotor has settled or slipped
_BATCH_STEPS = 8192
_WEIGHTS = (_REACH - np.abs(np.arange(1 - _REACH, _REACH, dtype=np.int64))) / _REACH**2


class Stepper:
    """A probe. It needs a few milliseconds of the trace beyond a stall to see it.

    With `from_rest` false, a trace may open with the motor already running.
    """

    def __init__(self, lathe: Drive, from_rest: bool = True) -> None:
        self.stall_time_ns: int | None = None
        self.lost_steps = 0  # in all, whichever way
        # Told when the carriage moved, where to, and until when there is no more to tell.
        self.on_carriage: Callable[[Ints, Floats, int], None] = lambda times, steps, until: None
        self._from_rest = from_rest
        self._pins = StepDir()
        self._lathe, self.apron = lathe, Apron(lathe)
        full_step = float(fraction(lathe.steps_per_full_step))
        self._grip, self._pole = _GRIP_FULL_STEPS * full_step, _POLE_FULL_STEPS * full_step
        per_rpm = lathe.steps_per_rev / 60
        self._top_speed = per_rpm * lathe.max_rpm
        self._start_speed = per_rpm * lathe.start_rpm
        self._acceleration = float(fraction(lathe.acceleration_steps_s2)) * _TORQUE_RESERVE
        crossing_ns = 1e9 * math.sqrt(self._grip / self._acceleration)
        self._cell_ns = int(np.clip(crossing_ns / _CELLS_TO_CROSS_GRIP, *_CELL_NS))
        # The steps still in reach, on a clock with the rests cut short; the first is a stand-in.
        self._clock_ns: Ints = np.zeros(1, np.int64)
        self._time_ns: Ints = np.zeros(0, np.int64)
        self._position: Ints = np.zeros(1, np.int64)
        self._driven = 1  # how many of those have reached the screw
        self._cell = -_REACH
        self._rotor = self._speed = 0.0  # the rotor is counted from the pole that holds it
        self.slip_steps = self._now_ns = 0
        self._slip_in_step: int | None = None  # while out of step: the slip before that
        self._running_start = False

    @property
    def stalled(self) -> bool:
        return self.stall_time_ns is not None

    @property
    def has_settled(self) -> bool:
        """Until then it may yet slip, though the steps have ended."""
        last_ns = self._time_ns[-1] if len(self._time_ns) else -math.inf
        return bool(self._now_ns - last_ns >= _REST_CELLS * self._cell_ns)

    @property
    def carriage_mm(self) -> float:
        apron = self.apron.clone()
        self.still_to_come(apron)
        return apron.carriage_mm

    def still_to_come(self, apron: Apron | None = None) -> tuple[Ints, Floats]:
        """When the last few steps move the carriage, and where to, if the rotor keeps up."""
        turned = self._position[self._driven :] - self.slip_steps
        apron = apron or self.apron.clone()
        return apron.move(self._time_ns[self._driven :], turned, self._now_ns)

    def feed(self, changes: Changes) -> None:
        if len(changes.time_ns):
            self.drive(*self._pins.positions(changes, self._lathe), changes.time_ns)

    def drive(self, time_ns: Ints, position: Ints, rows_ns: Ints) -> None:
        """Steps that are already decoded, from the rows of a trace at `rows_ns`."""
        rest_ns = _REST_CELLS * self._cell_ns
        if not len(self._time_ns):
            self._time_ns = rows_ns[:1].copy()
        if len(time_ns) and not self._clock_ns[-1] and not self._from_rest:
            self._running_start = (time_ns[0] - self._time_ns[0]) * self._start_speed < 2e9
            self._cell = _REACH + 1 if self._running_start else self._cell
            self._from_rest = True
        for begin in range(0, len(time_ns), _BATCH_STEPS):
            batch = slice(begin, begin + _BATCH_STEPS)
            waits_ns = np.minimum(differences(behind(self._time_ns[-1], time_ns[batch])), rest_ns)
            clock_ns = self._clock_ns[-1] + waits_ns.cumsum()
            self._clock_ns = np.concatenate((self._clock_ns, clock_ns))
            self._time_ns = np.concatenate((self._time_ns, time_ns[batch]))
            self._position = np.concatenate((self._position, position[batch]))
            if begin + _BATCH_STEPS < len(time_ns):
                self._run(int(self._clock_ns[-1]))
        if self._clock_ns[-1]:
            self._run(int(self._clock_ns[-1] + min(rows_ns[-1] - self._time_ns[-1], rest_ns)))
        to_come_ns = self._time_ns[self._driven :]
        self._now_ns = int(rows_ns[-1])
        until_ns = int(to_come_ns[0]) - 1 if len(to_come_ns) else self._now_ns
        self.on_carriage(*self.apron.move(NO_INTS, NO_INTS, until_ns), until_ns)

    def _run(self, now_ns: int) -> None:
        """Move the rotor through every cell whose neighbours are known by `now_ns`."""
        end = (now_ns - 1) // self._cell_ns - _REACH
        if end <= self._cell:
            return
        grid_ns = np.arange(self._cell - _REACH, end + _REACH, dtype=np.int64) * self._cell_ns
        latest = np.maximum(self._clock_ns.searchsorted(grid_ns, "right") - 1, 0)
        commanded = self._position[latest].astype(float)
        aim = np.convolve(commanded, _WEIGHTS, "valid")  # for cells self._cell - 1 to end
        if self._running_start:
            self._running_start = False
            self._rotor, self._speed = aim[0], (aim[1] - aim[0]) * 1e9 / self._cell_ns
        slip_before = self.slip_steps
        slips, stall = self._chase(aim, commanded[_REACH:-_REACH])
        if stall is not None and self.stall_time_ns is None:
            step = latest[stall + _REACH]
            since_ns = grid_ns[stall + _REACH] - self._clock_ns[step]
            self.stall_time_ns = int(self._time_ns[step] + since_ns)

        driven = int(latest[-_REACH - 1]) + 1
        cells = -(-self._clock_ns[self._driven : driven] // self._cell_ns) - self._cell
        turned = self._position[self._driven : driven] - slips[np.maximum(cells, 0)]
        time_ns = self._time_ns[self._driven : driven]
        if self.slip_steps != slip_before:  # it may have slipped after the last step
            turned = np.append(turned, self._position[driven - 1] - self.slip_steps)
            time_ns = np.append(time_ns, self._time_ns[driven - 1])
        if len(turned):
            until_ns = int(time_ns[-1])
            self.on_carriage(*self.apron.move(time_ns, turned, until_ns), until_ns)
        keep = int(latest[-2 * _REACH])
        self._clock_ns, self._time_ns = self._clock_ns[keep:], self._time_ns[keep:]
        self._position, self._driven, self._cell = self._position[keep:], driven - keep, end

    def _chase(
        self, aim: NDArray[np.float64], commanded: NDArray[np.float64]
    ) -> tuple[Ints, int | None]:
        """The slip after each cell, and the first cell in which the rotor fell out of step."""
        cell_s = self._cell_ns / 1e9  # in the loop, speeds are in steps a cell
        gain = self._acceleration * cell_s**2
        start, top, grip = self._start_speed * cell_s, self._top_speed * cell_s, self._grip
        rotor, speed = self._rotor, self._speed * cell_s
        slips = np.full(len(commanded), self.slip_steps, np.int64)
        stall = None
        rows = zip(aim.tolist(), differences(aim).tolist(), commanded.tolist(), strict=False)
        for cell, (target, pace, command) in enumerate(rows):
            if self._slip_in_step is None:
                wanted = pace + (target - rotor) / (2 * _REACH)
                if wanted > speed:
                    most = (start if -start <= speed <= start else speed) + gain
                    speed = wanted if wanted <= most and wanted <= top else min(most, top)
                else:
                    least = (-start if -start <= speed <= start else speed) - gain
                    speed = wanted if wanted >= least and wanted >= -top else max(least, -top)
                rotor += speed
                if -grip <= command - rotor <= grip:
                    continue
                self._slip_in_step = self.slip_steps
                stall = cell if stall is None else stall
            before = abs(self.slip_steps - self._slip_in_step)
            poles = round(round((command - rotor) / self._pole) * self._pole)
            rotor, speed = rotor + poles, 0.0
            self.slip_steps = slips[cell:] = self.slip_steps + poles
            self.lost_steps += max(abs(self.slip_steps - self._slip_in_step) - before, 0)
            if abs(pace) <= start:
                self._slip_in_step, rotor, speed = None, command, pace
        self._rotor, self._speed = rotor, speed / cell_s
        return slips, stall
