"""One run on the bench lathe: edges at known times go in, and each step is set against its edge."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from els.core1 import layout as f
from els.lathe.figures import Lathe
from els_sim.engines.engine import Encoder, Engine
from els_sim.signals.decode import LEVELS, Ints
from els_sim.signals.trace import DIR, LOCKED, STEP, Changes

_E = TypeVar("_E", bound=Engine)

TICK_NS = f.TICK_US * 1000
PITCH_MM = Fraction(254, 270)  # 27 tpi. Its odd denominator keeps the ideal off half steps.
_SCREW_PITCH_MM = 2
# The emulator acts at the start of a cycle. On silicon a word takes one to enter the PIO's FIFO,
# and a pin changes at the end of the one that sets it.
UNSEEN_NS = 16
_PATIENCE_TICKS = 2000
_ENGAGE = ("pitch 27tpi", "limit left -500mm", "limit right 500mm", "engage")


class Inexact(Exception):
    """The run went wrong; the message says how."""


def bench_lathe(encoder_ppr: int = 1000, steps_per_rev: int = 8000, **others: str) -> Lathe:
    """So agile that the firmware bounds every figure, and the motor none."""
    given = {
        "name": "bench",
        "spindle.encoder_ppr": str(encoder_ppr),
        "spindle.filter": "0us",
        "leadscrew.pitch": f"{_SCREW_PITCH_MM}mm",
        "motor.steps_per_rev": str(steps_per_rev),
        "motor.max_rpm": "100000",
        "motor.acceleration": f"{min(1000, 400_000 // steps_per_rev)}m/s2",
        "driver.pulse": "1us",
    } | {key.replace("__", "."): text for key, text in others.items()}
    return Lathe.checked(given)


def steps_per_count(lathe: Lathe, lead_mm: Fraction = PITCH_MM) -> Fraction:
    """The ideal, from the lathe's settings and not by the firmware's arithmetic."""
    driver, driven = map(int, lathe.values["spindle.gearing"].split(":"))
    counts = Fraction(4 * int(lathe.values["spindle.encoder_ppr"]) * driver, driven)
    return lead_mm / _SCREW_PITCH_MM * int(lathe.values["motor.steps_per_rev"]) / counts


def ramp_and_hold(counts_per_s: float, ramp_ticks: int, hold_ticks: int) -> Ints:
    """The times of the edges of a spindle that starts from rest."""
    rate, ramp_ns = counts_per_s / 1e9, ramp_ticks * TICK_NS
    counts = np.arange(1, rate * (ramp_ns / 2 + hold_ticks * TICK_NS), dtype=float)
    ramping = np.sqrt(2 * counts * ramp_ns / rate)
    return np.where(ramping < ramp_ns, ramping, counts / rate + ramp_ns / 2).astype(np.int64)


def step_delays_ns(step_ns: Ints, due_ns: Ints, of_axis: str = "") -> Ints:
    """Raises `Inexact` unless each edge that calls for a step is followed by one."""
    if len(step_ns) != len(due_ns):
        raise Inexact(f"{len(step_ns)} steps{of_axis} came where {len(due_ns)} were due")
    if (step_ns <= due_ns).any():
        raise Inexact(f"a step{of_axis} came before its edge")
    return step_ns - due_ns + UNSEEN_NS


class Trial(Generic[_E]):
    """A carriage locked to a spindle at rest, with both limits set. The spindle turns one way."""

    def __init__(
        self,
        make: Callable[[Lathe, Encoder], _E],
        lathe: Lathe,
        forward: bool = True,
        setting_up: Sequence[str] = _ENGAGE,
        lead_mm: Fraction = PITCH_MM,
    ) -> None:
        self.ratio = steps_per_count(lathe, lead_mm)
        self._sense = 1 if forward else -1
        self.edge_ns: Ints = np.zeros(0, np.int64)
        self._fetched = 0
        self._pins: list[Changes] = []
        self.said = ""
        self.engine = make(lathe, self._edges_until)
        for line in setting_up:
            self.ask(line)
        self.wait(2 * TICK_NS)

    def ask(self, line: str) -> None:
        self._listen()
        heard = len(self.said)
        self.engine.send(line.encode() + b"\n")
        for _ in range(_PATIENCE_TICKS):
            self.wait(TICK_NS)
            replies = [reply[:2] for reply in self.said[heard:].splitlines()]
            if "ok" in replies and self.said.endswith("\n"):
                return
            if "er" in replies:
                break
        raise Inexact(f"'{line}' was answered with '{self.said[heard:].strip()}'")

    def wait(self, duration_ns: int) -> None:
        self.engine.run_until(self.engine.now_ns + duration_ns)
        self._listen()

    def schedule(self, after_ns: Ints) -> None:
        """Edges to come, timed from now."""
        self.edge_ns = np.concatenate((self.edge_ns, self.engine.now_ns + after_ns))

    def turn(self, after_ns: Ints) -> None:
        """Play some edges, and leave time for their steps."""
        self.schedule(after_ns)
        self.wait(int(after_ns[-1]) + TICK_NS // 8)

    def trace(self) -> tuple[Ints, NDArray[np.uint8]]:
        """The times and levels of the board's pins so far."""
        self._pins.append(self.engine.take_pins())
        pins = Changes.joined(self._pins)
        return pins.time_ns, pins.levels

    def require_no_fault(self) -> None:
        for line in self.said.splitlines():
            if line.startswith("fault"):
                raise Inexact(line.partition(";")[0])

    def step_edges(self, wire: int = STEP) -> tuple[Ints, NDArray[np.uint8]]:
        """The times of a motor's steps so far, and the pins' levels at each."""
        time_ns, levels = self.trace()
        rises = np.flatnonzero(levels[1:] & ~levels[:-1] & wire) + 1
        return np.asarray(time_ns[rises]), np.asarray(levels[rises])

    def goes_with_spindle(self, levels: NDArray[np.uint8]) -> NDArray[np.bool_]:
        return np.asarray((levels & DIR != 0) != (self._sense > 0))

    def step_times_ns(self) -> Ints:
        """Of every step so far. Refuses a run with a fault, a lost lock or a step the wrong way."""
        self.require_no_fault()
        step_ns, levels = self.step_edges()
        if not (levels & LOCKED).all():
            raise Inexact("the carriage left the helix")
        if not self.goes_with_spindle(levels).all():
            raise Inexact("a step went the wrong way")
        return step_ns

    def latencies_ns(self) -> tuple[Ints, Ints]:
        """For each step but the first, which may wait for `dir`: its edge's time, and its delay."""
        step_ns = self.step_times_ns()
        due_ns = np.repeat(self.edge_ns, np.diff(self.ideal_steps()).astype(np.intp))
        return due_ns[1:], step_delays_ns(step_ns, due_ns)[1:]

    def ideal_steps(self, from_count: int = 0) -> Ints:
        """Where gears that met at that count would stand: at first, and after each edge."""
        top, bottom = self.ratio.as_integer_ratio()
        counts = np.arange(len(self.edge_ns) + 1, dtype=np.int64) - from_count
        return (2 * top * counts + bottom) // (2 * bottom)

    def _listen(self) -> None:
        self.said += b"".join(data for _, data in self.engine.take_output()).decode()

    def _edges_until(self, time_ns: int) -> Changes:
        first, self._fetched = self._fetched, int(np.searchsorted(self.edge_ns, time_ns, "right"))
        counts = np.arange(first + 1, self._fetched + 1, dtype=np.int64) * self._sense
        return Changes(self.edge_ns[first : self._fetched], LEVELS[counts & 3])
