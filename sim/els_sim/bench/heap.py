"""How much of the board's heap is free, on a lathe with every part fitted and in use."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from els.tables import overlays
from els.tables.records import JOB_FOLDER, JOB_SUFFIX
from els_build import contents, image
from els_job import planner
from els_job.gcode import reader
from els_sim.bench.trial import Inexact, bench_lathe
from els_sim.engines.chip.engine import ChipEngine
from els_sim.signals.trace import Changes

_STEP_NS, _LONGEST_STEPS = 10_000_000, 2000
_BLOCK_BYTES = 16
_STAYING = r"(?!.*(__init__|selftest|layout)).*\.mpy"  # the modules that a running board may import

_PARTS = {
    "panel.type": "tm1638",
    "scale.resolution": "5um",
    "handwheel.clicks_per_rev": "100",
    "stop_switch.active": "high",
    "cross_slide.pitch": "1mm",
    "cross_slide.steps_per_rev": "1600",
}
_LATHE = bench_lathe(1000, 8000, **_PARTS)
_CYCLE = "cycle thread to -20mm"
_IN_USE = ["help stop", "version", "zero", "limit left -50mm", "diameter 10mm", "pitch M10"]
# With all that can stay in RAM there, and the largest plan, each set of overlays has its turn.
_WORST = [
    *("limit right here", "?run right", "limit out here", "?run out", "limit out clear"),
    *(line for pitch in ("1mm", "2mm", "3mm", "M10") for line in ("pitch " + pitch, "pickup")),
    *("stage leadscrew.pitch 3/4-8 Acme", "stage cross_slide.pitch Tr10x2", "help", "zero"),
    *("?cycle thread to -90mm", "feed 0.1mm", "?cycle turn to -90mm diameter 9mm"),
    "?cycle face to -90mm diameter 9mm",
    *("tool 2", "touch z 0", "touch x 10mm", "tool 1", "park here"),
]
# And then again with a job for the plan, and the panel on its page for the diameter.
_JOB = "G7 G95 M3 S300 T1\nG0 X10 Z1\nG1 Z-5 F0.1\nG33 X12 Z-9 K1\nT2\nG0 X14 Z-90\nM2"
_WITH_A_JOB = ["job worst", "jobs", "override 50"]
_WITH_A_JOB += [f"import els.panel.{view}" for view in ("cycle_view", "cycle_pages")]
_WITH_A_JOB += [line for line in _WORST if not line.startswith(("?cycle", "feed", "pickup"))]
_WITH_A_JOB += ["job worst", "?go"]  # which checks all of it, and finds that it passes a limit

# The firmware as it is, but that its lines come from a file. It tells of the heap where the file
# says so, and at the end whenever it has just loaded something, which is when there is least.
_MAIN = b"""
import gc, micropython
from els import boot, modules
hardware, require_room = boot.hardware, modules.require_room
typed = []
def tell(what):
    gc.collect()
    print("heap", what, gc.mem_free(), gc.mem_alloc())
def script(at=0):
    while True:
        with open("script.txt", "rb") as file:  # only for a moment, as it takes RAM
            file.seek(at)
            line = file.readline()
        at, file = at + len(line), None
        if not line:
            return
        yield line
def run():
    hardware.read_byte = lambda: typed.pop() if typed else -1
    hardware.write = lambda data: print("refused") or len(data) if b"error " in data else len(data)
    controller = boot.Controller(hardware)
    print("event ready")
    for line in script():
        if line.startswith(b"import "):
            __import__(line[7:].strip().decode())
        elif line.startswith(b"worst"):
            label = line[6:].strip().decode()
            modules.require_room = lambda: (tell(label), require_room())
        elif line.startswith(b"tell "):
            modules.let_overlays_go()
            repr([[[[[[[[{}]]]]]]]])  # the collector takes what is left on the stack for pointers
            tell(line[5:].strip().decode())
            micropython.mem_info()
        else:
            print(">", line.strip().decode())
            typed.extend(reversed(line.lstrip(b"?")))
            while typed or controller.terminal.busy():
                controller.run_round()
run()
micropython.qstr_info()
"""


@dataclass(frozen=True)
class Heap:
    fitted_ready_ms: int
    free_heap_bytes: int
    cycle_heap_bytes: int
    largest_free_bytes: int  # of the latter
    least_free_heap_bytes: int
    job_heap_bytes: int  # the same, with a job for the plan
    most_names: int


def files() -> dict[str, bytes]:
    """Of a board that measures itself. A line after ? is meant to be refused."""
    found = contents.firmware_files() | contents.lathe_files(_LATHE)
    modules = [path[:-4].replace("/", ".") for path in found if re.match(_STAYING, path)]
    # The larger job view displaces the first, and the other pages the second.
    apart = {*overlays.RIVALS[""], "els.panel.jog", "els.panel.tool_pages"}
    program = reader.parse(_JOB, Path("worst"), reader.Options())
    plan = planner.plan(program, _LATHE, trusts_rapids=True)
    found[f"{JOB_FOLDER}/worst{JOB_SUFFIX}"] = plan.data
    script = [*_IN_USE, "tell free", _CYCLE, "tell cycle"]
    script += [f"import {module}" for module in modules if module not in apart]
    script += [f"stage {key} {value}" for key, value in _LATHE.values.items()]
    script += ["worst least", *_WORST, "worst job", *_WITH_A_JOB, ""]
    return found | {contents.MAIN: _MAIN, "script.txt": "\n".join(script).encode()}


def told(output: str, what: str) -> tuple[int, int]:
    """The bytes that were free and in use, at the worst such moment."""
    if refused := re.search(r"(?m)^> ([^?].*?)\r?\n(heap.*\n)*refused", output):
        raise Inexact(f"the heap's line {refused[1]} was refused")
    if "n_qstr" not in output:
        raise Inexact("the heap's lines did not all work: " + " ".join(output.split())[-400:])
    return min((int(a), int(b)) for a, b in re.findall(rf"heap {what} (\d+) (\d+)", output))


def names(output: str) -> int:
    return int(re.findall(r"n_qstr=(\d+)", output)[0])


def _no_edges(time_ns: int) -> Changes:
    return Changes(np.zeros(0, np.int64), np.zeros(0, np.uint8))


def measure(stock: image.Image) -> Heap:
    engine, output = ChipEngine(_LATHE, _no_edges, stock.with_files(files())), ""
    ready_ms = (engine.chip.time_ns - engine.now_ns) // 1_000_000
    for _ in range(_LONGEST_STEPS):
        engine.run_until(engine.now_ns + _STEP_NS)
        output += b"".join(data for _, data in engine.take_output()).decode(errors="replace")
        if ">>> " in output:
            break
    free, cycle, least, job = (told(output, what)[0] for what in ("free", "cycle", "least", "job"))
    largest_bytes = int(re.findall(r"free sz: (\d+)", output)[1]) * _BLOCK_BYTES
    return Heap(ready_ms, free, cycle, largest_bytes, min(least, job), job, names(output))
