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
from els_sim.soak.across.jobs import TwoAxisJobs
from els_sim.soak.across.turner import Turner
from els_sim.soak.carriage import Broken
from els_sim.soak.jobs import Jobs
from els_sim.soak.machinist import Machinist
from els_sim.soak.session_start import LONGEST_S, SessionStart

SHIFT_MINUTES = 480
MOST_GROWTH_BYTES = 2048  # of CPython's objects; a helix and a few limits come and go within it
_SMALL_INT = 1 << 30  # below it the board keeps a number in its slot, where CPython makes an object
_SHORTEST_SESSION_S = 20
_SCALED_SESSION_S = 8 * 60  # a scale is slow to simulate, even at rest
_WRAP_NOTICE_S = 60  # no job takes this long
_WRAP_S = (WRAP_MASK + 1) / 1e6
_RESTS_S = (0, 0, 0, 1, 1, 5, 5, 5, 30, 30, 60, 60, 200, 1200)


@dataclass
class Tally:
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
    power_cuts: int = 0
    timer_wraps: int = 0
    timer_wraps_in_a_cut: int = 0
    counter_wraps: int = 0
    memory_growth_bytes: int = 0
    problem: str | None = None
    reproduce: str | None = None  # a command that meets the problem again
    script: str | None = None  # a command that runs the same lines, without the soak's checks


def work(seed: int, minutes: float, folder: Path, progress: Callable[[float], None]) -> Tally:
    """Stops at the first broken promise, with its script in `folder`. `progress` gets seconds."""
    chance, tally, total_s = Random(seed), Tally(), minutes * 60
    names = chance.sample(lathes.NAMES, len(lathes.NAMES))
    for place, name in enumerate(lathes.TWO_AXIS_NAMES, 1):
        names.insert(3 * place + 1, name)
    session_s = min(LONGEST_S, max(total_s / len(names), _SHORTEST_SESSION_S))
    while tally.simulated_s < total_s and not tally.problem:
        names.append(names.pop(0))
        for capture in folder.glob("encoder-*.vcd"):
            capture.unlink()
        bench = lathes.Bench.named(names[0])
        longest_s = _SCALED_SESSION_S if "scale" in bench.lathe.fitted else LONGEST_S
        duration_s = min(session_s, longest_s, total_s - tally.simulated_s)
        start = SessionStart(seed, names[0], duration_s, chance.getstate()[1])
        chance = _work_session(start, folder, tally, progress)
    return tally


def repeat(start: SessionStart, folder: Path, progress: Callable[[float], None]) -> Tally:
    """One session of a shift, just as it went there."""
    tally = Tally()
    _work_session(start, folder, tally, progress)
    return tally


def _work_session(
    start: SessionStart, folder: Path, tally: Tally, progress: Callable[[float], None]
) -> Random:
    """Gives the chance as the session leaves it."""
    chance = start.chance()
    session = _Session(*staff(lathes.Bench.named(start.lathe), folder, chance), chance, tally)
    session.run(start.duration_s, progress)
    if tally.problem:
        # Most checks rest on what the operator meant, which a script does not hold.
        tally.reproduce = f'els bench --soak --repeat "{start.save(folder)}"'
    return chance


def staff(bench: lathes.Bench, folder: Path, chance: Random) -> tuple[Machinist, Jobs]:
    if bench.lathe.cross_slide:
        turner = Turner(bench, folder)
        return turner, TwoAxisJobs(turner, chance)
    machinist = Machinist(bench, folder)
    return machinist, Jobs(machinist, chance)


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
    def __init__(self, machinist: Machinist, jobs: Jobs, chance: Random, tally: Tally) -> None:
        assert isinstance(machinist.sim.engine, PythonEngine)
        self._hand, self._engine = machinist, machinist.sim.engine
        self._chance, self._tally = chance, tally
        self._jobs = jobs
        self._first_bytes: int | None = None
        self._last_look = self._look()
        machinist.after_each_line = self._count_wraps

    def run(self, duration_s: float, progress: Callable[[float], None]) -> None:
        hand, tally = self._hand, self._tally
        try:
            hand.begin()
            while hand.sim.now_ns < duration_s * 1e9:
                self._job(duration_s - hand.sim.now_ns / 1e9)
                self._weigh()
                progress(tally.simulated_s + hand.sim.now_ns / 1e9)
            hand.finish()
        except Exception as error:  # the firmware's own exceptions are findings too
            crash = "".join(traceback.format_exception_only(error)).strip()
            tally.problem = str(error) if isinstance(error, Broken) else f"it raised {crash}"
            tally.script = hand.save()
        carriage = hand.inspector.carriage
        tally.simulated_s += hand.sim.now_ns / 1e9
        tally.lines += sum(not line.startswith("@") for line in hand.lines)
        tally.counts += carriage.encoder.forward + carriage.encoder.backward
        tally.steps += carriage.motor.forward + carriage.motor.backward
        spins = (line.split()[1] for line in hand.lines if line.startswith("@wheel"))
        tally.wheel_clicks += sum(int(abs(float(clicks))) for clicks in spins)
        tally.half_nut_openings += hand.lines.count("@half-nut open")
        tally.switch_stops += len(hand.heard("event stop_switch", 0))
        tally.cycles_done += len(hand.heard("event cycle_done", 0))
        tally.cycle_passes += len(hand.heard("event pass ", 0))
        tally.parts += hand.parts
        tally.power_cuts += hand.lines.count("@power-cut")
        for name in hand.sim.faults:
            tally.faults[name] = tally.faults.get(name, 0) + 1

    def _job(self, left_s: float) -> None:
        now_ns = self._hand.sim.now_ns
        if self._until_wrap_s() < min(_WRAP_NOTICE_S, left_s):
            self._jobs.cut_at(now_ns + round(self._until_wrap_s() * 1e9))
        else:
            # A boot resets the timer, so a later cut would keep it from ever going right round.
            self._jobs.any(may_cut_power=self._until_wrap_s() > _WRAP_S * 0.8)
        self._tally.jobs += 1
        rest_s = min(self._chance.choice(_RESTS_S), left_s / 2)
        if self._chance.random() < 0.8:
            rest_s = min(rest_s, self._until_wrap_s() - _WRAP_NOTICE_S / 2)
        if rest_s > 0:
            self._jobs.rest(rest_s)

    # ---- These look inside the board: to steer, to count and to weigh, never to judge motion. ----

    def _until_wrap_s(self) -> float:
        return _WRAP_S - self._engine.now_us() / 1e6

    def _look(self) -> tuple[int, int, bool]:
        cutting = self._hand.inspector.carriage.locked and bool(self._hand.rpm)
        return (
            self._hand.sim.now_ns + round(self._until_wrap_s() * 1e9),
            self._engine.count,
            cutting,
        )

    def _count_wraps(self) -> None:
        (wrap_ns, count, was_cutting), self._last_look = self._last_look, self._look()
        if self._hand.sim.now_ns > wrap_ns:
            self._tally.timer_wraps += 1
            self._tally.timer_wraps_in_a_cut += was_cutting and self._last_look[2]
        self._tally.counter_wraps += abs(self._engine.count - count) > HALF_WRAP

    def _weigh(self) -> None:
        if self._first_bytes is None:
            self._jobs.warm_up()
        size = held_bytes(self._engine.controller, skip=self._engine)
        self._first_bytes = self._first_bytes or size
        growth = size - self._first_bytes
        self._tally.memory_growth_bytes = max(self._tally.memory_growth_bytes, growth)
        if growth > MOST_GROWTH_BYTES:
            raise Broken(f"the firmware's memory grew by {growth} bytes", self._hand.sim.now_ns)
