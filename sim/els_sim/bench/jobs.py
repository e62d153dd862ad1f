"""The figures of `els bench` for stored jobs."""

import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from time import process_time

import numpy as np

from els.jobs.upload import room_of
from els.lathe.drive import PATH_STEPS_PER_S
from els.lathe.figures import Lathe
from els.tables.records import JOB_FOLDER
from els_build import contents, filesystem
from els_build.uf2 import SECTOR_BYTES
from els_job import encoding, stage_plan
from els_job.gcode import reader
from els_job.loading import JobOptions
from els_sim import job_run
from els_sim.bench.trial import Inexact
from els_sim.bench.two_axes import two_axis_lathe
from els_sim.judge.work.findings import JobFinding
from els_sim.signals.decode import Ints
from els_sim.signals.trace import STEP, X_STEP, Changes
from els_sim.simulation import Simulation

PLANNED_LINES = 100_000
_PICO_BLOCKS = 352  # of MicroPython's file system, in 2 MB of flash
_MOVES_PER_S, _SMOOTH_MOVES, _SMOOTH_MM_S, _SMOOTH_RADIUS_MM = 1000, 2000, 2, 20
_RUNS = 3
# A ball on a filleted neck, and a thread with a pull-out. X turns round on the ball and the neck.
_BALL = (
    "G7 G95 M3 S900\nG0 X0 Z0.2\nG1 Z0 F0.2\nG3 X1.2 Z-1.8 K-1\nG2 X0.8 Z-2.2 I0.3 K-0.4\nG1 X2.2"
)
_PART = """G7 G95 M3 S600
G0 X12.5 Z1
G0 X0
G1 Z0 F0.1
G3 X7.2 Z-10.8 K-6
G2 X5.6 Z-12.4 I1.2 K-1.6
G1 X10 Z-14
G1 Z-24
G0 X13
S200
""" + "".join(
    f"G0 Z-13\nG0 X{mm}\nG33 Z-22 K1.5\nG33 X{mm + 2} Z-23 K2.12132\nG0 X13\n"
    for mm in (9.5, 9, 8.6)
)
_MEASURING = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run([sys.executable, "-m", "els_host", "plan", sys.argv[1]], capture_output=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class _Steps:
    """A probe that keeps the times of both motors' steps."""

    def __init__(self) -> None:
        self._seen: list[Changes] = []

    def feed(self, changes: Changes) -> None:
        self._seen.append(changes)

    def times_ns(self, wire: int) -> Ints:
        pins = Changes.joined(self._seen)
        return np.asarray(pins.time_ns[1:][pins.levels[1:] & ~pins.levels[:-1] & wire != 0])


@dataclass(frozen=True)
class _Run:
    found: JobFinding
    steps: _Steps
    duration_ns: int


def _run(lathe: Lathe, text: str, engine: str, keyway: bool = False) -> _Run:
    """From the job's own first point, so that all its steps are the program's."""
    options = JobOptions(keyway=keyway, trusts_rapids=True)
    plan = options.plan(reader.parse(text, Path("bench"), options.reading), lathe)
    sim, steps = Simulation(lathe, engine), _Steps()
    sim.watch(steps)
    job_run.rehearse(sim, plan, options, stands_off=False)
    result = sim.finish()
    if not result.ok:
        raise Inexact(result.problems[0])
    return _Run(result.jobs[0], steps, sim.now_ns)


def path_error_um(lathe: Lathe) -> float:
    """The true tool's, at worst."""
    return round(_run(lathe, _BALL, "compiled").found.path_error_um or 0, 2)


def smooth_time_percent(lathe: Lathe, moves: int = _SMOOTH_MOVES) -> float:
    """By which an arc, written as tiny lines to four decimals, takes longer than its feed asks."""
    move_rad = _SMOOTH_MM_S / _MOVES_PER_S / _SMOOTH_RADIUS_MM
    points = [
        (round(_SMOOTH_RADIUS_MM * math.cos(rad), 4), round(_SMOOTH_RADIUS_MM * math.sin(rad), 4))
        for rad in math.pi / 3 + move_rad * np.arange(moves + 1, dtype=np.int64)
    ]
    lines = [f"G{min(at, 1)} Z{z:.4f} X{x:.4f}" for at, (z, x) in enumerate(points)]
    steps = _run(lathe, "\n".join([f"F{60 * _SMOOTH_MM_S}", *lines]), "compiled", True).steps
    times_ns = np.concatenate([steps.times_ns(wire) for wire in (STEP, X_STEP)])
    return round(100 * (float(np.ptp(times_ns)) / 1e9 * _MOVES_PER_S / moves - 1), 1)


def steps_per_s(length_mm: float = 0.5) -> int:
    """Of the slower axis, in the middle half of a feed that asks too much of both."""
    text = f"G0 X5 Z0\nG1 X{5 + length_mm} Z{-length_mm} F100000"
    steps = _run(two_axis_lathe(), text, "compiled", True).steps
    rates = []
    for wire in STEP, X_STEP:
        times_ns = steps.times_ns(wire)
        middle_ns = times_ns[len(times_ns) // 4 : -len(times_ns) // 4]
        rates.append((len(middle_ns) - 1) * 1e9 / float(np.ptp(middle_ns)))
    return min(PATH_STEPS_PER_S, int(round(min(rates), -2)))


def moves_that_fit() -> int:
    """Straight ones: in a Pico's flash beside the firmware, and by the planner's own limit."""
    files = contents.firmware_files() | contents.lathe_files(two_axis_lathe())
    files[f"{JOB_FOLDER}/empty"] = b""
    folders = {path.rpartition("/")[0] for path in files}  # which MicroPython counts twice
    free_blocks = _PICO_BLOCKS - len(filesystem.build(files, _PICO_BLOCKS)) - 2 * len(folders)
    records = (room_of(free_blocks * SECTOR_BYTES) - encoding.HEADER_BYTES) // encoding.RECORD_BYTES
    return min(records, stage_plan.MOST_RECORDS) - len(("spindle", "enter", "end"))


def times_real_time(lathe: Lathe, runs: int = _RUNS) -> float:
    """Through planning, a rehearsal and its verdict. The best run is the least disturbed."""
    rates = []
    for _ in range(runs):
        began_s = process_time()
        rates.append(_run(lathe, _PART, "python").duration_ns / 1e9 / (process_time() - began_s))
    return round(max(rates), 1)


def long_program(lines: int) -> str:
    """Passes over a wavy profile, as a CAM post writes them: short lines, with a few arcs."""
    found = ["G18 G21 G7 G95 M3 S800 F0.1"]
    for at in range(lines // 1000):
        radius_mm = 30 - at % 100 / 5
        found += [f"G0 X{2 * radius_mm + 4:.3f} Z1", f"G0 X{2 * radius_mm:.3f}", "G1 Z0"]
        found += [
            f"G1 X{2 * (radius_mm + math.sin(n / 150)):.3f} Z{-n / 25:.3f}" for n in range(994)
        ]
        found += ["G91 G2 X2 Z-1 I1 K0", "G90 G0 X70", "G0 Z1"]
    return "\n".join(found)


def planning(lines: int = PLANNED_LINES) -> tuple[float, int] | None:
    """The seconds and the megabytes of `els plan`; None where the system does not tell."""
    if sys.platform != "linux":
        return None
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "long.ngc").write_text(long_program(lines), encoding="utf-8")
        command = [sys.executable, "-c", _MEASURING, str(Path(folder, "long.ngc"))]
        time_s, size_kb = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return round(float(time_s), 1), int(size_kb) // 1024
