"""A shift at the lathe: seeded random jobs, in sessions that each begin with a new lathe."""

import gc
import sys
import traceback
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from els.exact.clock import HALF_WRAP, WRAP_MASK
from els_sim.engines.python.engine import PythonEngine
from els_sim.soak import lathes
from els_sim.soak.across.machinist import TwoAxisMachinist
from els_sim.soak.across.workload import TwoAxisWorkload
from els_sim.soak.carriage import BrokenPromise
from els_sim.soak.machinist import Machinist
from els_sim.soak.script_runner import READ_BY_A_SCRIPT
from els_sim.soak.session_start import LONGEST_S, SessionStart
from els_sim.soak.workload import Workload

SHIFT_MINUTES = 480
MOST_GROWTH_BYTES = 2048  # of CPython's objects; a helix and a few limits come and go within it
_SMALL_INT = 1 << 30  # below it the board keeps a number in its slot, where CPython makes an object
_SHORTEST_SESSION_S = 20
_SCALED_SESSION_S = 8 * 60  # a scale is slow to simulate, even at rest
_WRAP_NOTICE_S = 60  # no job takes this long
_WRAP_S = (WRAP_MASK + 1) / 1e6
_RESTS_S = (0, 0, 0, 1, 1, 5, 5, 5, 30, 30, 60, 60, 200, 1200)


@dataclass
class ShiftTotals:
    simulated_s: float = 0
    jobs: int = 0
    lines: int = 0
    counts: int = 0  # either way
    steps: int = 0
    faults: dict[str, int] = field(default_factory=dict)
    wheel_clicks: int = 0  # whole ones, whether or not they were to count
    half_nut_openings: int = 0
    switch_stops: int = 0
    cycles_done: int = 0
    cycle_passes: int = 0  # that were begun
    parts: int = 0  # of several cycles each, that were as drawn
    programs_done: int = 0  # runs of a stored job, that were sound
    program_passes: int = 0  # of their threads, that were begun
    power_cuts: int = 0
    timer_wraps: int = 0
    timer_wraps_in_a_cut: int = 0
    counter_wraps: int = 0
    memory_growth_bytes: int = 0
    problem: str | None = None
    reproduce: str | None = None  # a command that meets the problem again
    script: str | None = None  # a command that runs the same lines, without the soak's checks


def work(seed: int, minutes: float, folder: Path, progress: Callable[[float], None]) -> ShiftTotals:
    """Stops at the first broken promise, with its script in `folder`. `progress` gets seconds."""
    chance, totals, total_s = Random(seed), ShiftTotals(), minutes * 60
    names = chance.sample(lathes.NAMES, len(lathes.NAMES))
    for place, name in enumerate(lathes.TWO_AXIS_NAMES, 1):
        names.insert(3 * place + 1, name)
    session_s = min(LONGEST_S, max(total_s / len(names), _SHORTEST_SESSION_S))
    while totals.simulated_s < total_s and not totals.problem:
        names.append(names.pop(0))
        for path in [path for pattern in READ_BY_A_SCRIPT for path in folder.glob(pattern)]:
            path.unlink()
        profile = lathes.LatheProfile.named(names[0])
        longest_s = _SCALED_SESSION_S if "scale" in profile.lathe.fitted else LONGEST_S
        duration_s = min(session_s, longest_s, total_s - totals.simulated_s)
        start = SessionStart(seed, names[0], duration_s, chance.getstate()[1])
        chance = _work_session(start, folder, totals, progress)
    return totals


def repeat(start: SessionStart, folder: Path, progress: Callable[[float], None]) -> ShiftTotals:
    """One session of a shift, just as it went there."""
    totals = ShiftTotals()
    _work_session(start, folder, totals, progress)
    return totals


def _work_session(
    start: SessionStart, folder: Path, totals: ShiftTotals, progress: Callable[[float], None]
) -> Random:
    """Gives the chance as the session leaves it."""
    chance = start.chance()
    profile = lathes.LatheProfile.named(start.lathe)
    session = _Session(*set_up(profile, folder, chance), chance, totals)
    session.run(start.duration_s, progress)
    if totals.problem:
        # Most checks rest on what the operator meant, which a script does not hold.
        totals.reproduce = f'els bench --soak --repeat "{start.save(folder)}"'
    return chance


def set_up(
    profile: lathes.LatheProfile, folder: Path, chance: Random
) -> tuple[Machinist, Workload]:
    if profile.lathe.cross_slide:
        two_axis = TwoAxisMachinist(profile, folder)
        return two_axis, TwoAxisWorkload(two_axis, chance)
    machinist = Machinist(profile, folder)
    return machinist, Workload(machinist, chance)


def held_bytes(root: object, skip: object) -> int:
    """The size of all the data that `root` keeps alive, other than through `skip`."""
    seen, unvisited, size = {id(skip)}, [root], 0
    data = (int, str, bytes, bytearray, array, list, tuple, dict, set)
    while unvisited:
        item = unvisited.pop()
        if isinstance(item, int) and abs(item) < _SMALL_INT:
            continue
        ours = type(item).__module__.startswith("els.")
        if id(item) not in seen and (ours or isinstance(item, data)):
            seen.add(id(item))
            size += sys.getsizeof(item)
            unvisited += (
                vars(item).values() if hasattr(item, "__dict__") else gc.get_referents(item)
            )
    return size


class _Session:
    def __init__(
        self, machinist: Machinist, workload: Workload, chance: Random, totals: ShiftTotals
    ) -> None:
        assert isinstance(machinist.sim.engine, PythonEngine)
        self._user, self._engine = machinist, machinist.sim.engine
        self._chance, self._totals = chance, totals
        self._workload = workload
        self._first_bytes: int | None = None
        self._last_look = self._look()
        machinist.after_each_line = self._count_wraps

    def run(self, duration_s: float, progress: Callable[[float], None]) -> None:
        user, totals = self._user, self._totals
        try:
            user.begin()
            while user.sim.now_ns < duration_s * 1e9:
                self._job(duration_s - user.sim.now_ns / 1e9)
                self._weigh()
                progress(totals.simulated_s + user.sim.now_ns / 1e9)
            self._workload.wind_up()
            user.finish()
        except Exception as error:  # the firmware's own exceptions are findings too
            crash = "".join(traceback.format_exception_only(error)).strip()
            totals.problem = (
                str(error) if isinstance(error, BrokenPromise) else f"it raised {crash}"
            )
            totals.script = user.save()
        carriage = user.inspector.carriage
        totals.simulated_s += user.sim.now_ns / 1e9
        totals.lines += sum(not line.startswith("@") for line in user.lines)
        totals.counts += carriage.encoder.forward + carriage.encoder.backward
        totals.steps += carriage.motor.forward + carriage.motor.backward
        spins = (line.split()[1] for line in user.lines if line.startswith("@wheel"))
        totals.wheel_clicks += sum(int(abs(float(clicks))) for clicks in spins)
        totals.half_nut_openings += user.lines.count("@half-nut open")
        totals.switch_stops += len(user.heard("event stop_switch", 0))
        totals.cycles_done += len(user.heard("event cycle_done", 0))
        totals.cycle_passes += len(user.heard("event pass ", 0))
        totals.parts += user.parts
        totals.programs_done += user.programs
        totals.program_passes += len(user.heard("event job_pass ", 0))
        totals.power_cuts += user.lines.count("@power-cut")
        for name in user.sim.faults:
            totals.faults[name] = totals.faults.get(name, 0) + 1

    def _job(self, left_s: float) -> None:
        now_ns = self._user.sim.now_ns
        if self._until_wrap_s() < min(_WRAP_NOTICE_S, left_s):
            self._workload.cut_at(now_ns + round(self._until_wrap_s() * 1e9))
        else:
            # A boot resets the timer, so a later cut would keep it from ever going right round.
            self._workload.any(may_cut_power=self._until_wrap_s() > _WRAP_S * 0.8)
        self._totals.jobs += 1
        rest_s = min(self._chance.choice(_RESTS_S), left_s / 2)
        if self._chance.random() < 0.8:
            rest_s = min(rest_s, self._until_wrap_s() - _WRAP_NOTICE_S / 2)
        if rest_s > 0:
            self._workload.rest(rest_s)

    # ---- These look inside the board: to steer, to count and to weigh, never to judge motion. ----

    def _until_wrap_s(self) -> float:
        return _WRAP_S - self._engine.now_us() / 1e6

    def _look(self) -> tuple[int, int, bool]:
        cutting = self._user.inspector.carriage.locked and bool(self._user.rpm)
        return (
            self._user.sim.now_ns + round(self._until_wrap_s() * 1e9),
            self._engine.count,
            cutting,
        )

    def _count_wraps(self) -> None:
        (wrap_ns, count, was_cutting), self._last_look = self._last_look, self._look()
        if self._user.sim.now_ns > wrap_ns:
            self._totals.timer_wraps += 1
            self._totals.timer_wraps_in_a_cut += was_cutting and self._last_look[2]
        self._totals.counter_wraps += abs(self._engine.count - count) > HALF_WRAP

    def _weigh(self) -> None:
        if self._first_bytes is None:
            self._workload.warm_up()
        size = held_bytes(self._engine.controller, skip=self._engine)
        self._first_bytes = self._first_bytes or size
        growth = size - self._first_bytes
        self._totals.memory_growth_bytes = max(self._totals.memory_growth_bytes, growth)
        if growth > MOST_GROWTH_BYTES:
            raise BrokenPromise(
                f"the firmware's memory grew by {growth} bytes", self._user.sim.now_ns
            )
