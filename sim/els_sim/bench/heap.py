"""How much of the board's heap is free, on a lathe with every part fitted and in use."""

import re
from dataclasses import dataclass

import numpy as np

from els_build import contents, image
from els_sim.bench.trial import Inexact, bench_lathe
from els_sim.engines.chip.engine import ChipEngine
from els_sim.signals.trace import Changes

_MS = 1_000_000
_PATIENCE_MS = 3000
_BLOCK_BYTES = 16
_RUNNING = r"(?!.*(__init__|selftest|layout)).*\.mpy"  # the modules that a running board may import

_PARTS = {
    "panel.type": "tm1638",
    "scale.resolution": "5um",
    "handwheel.clicks_per_rev": "100",
    "stop_switch.active": "high",
    "cross_slide.pitch": "1mm",
    "cross_slide.steps_per_rev": "1600",
}
_LINES = (
    "help stop",
    "version",
    "zero",
    "limit left -50mm",
    "diameter 10mm",
    "pitch 1/2-13",
    "pitch M10",
)
_CYCLE = "cycle thread to -20mm"

# The firmware as it is, but that its controller outlives Ctrl-C. The heap is then told three times:
# as it is after a second at rest, the same with a cycle planned, and with every module imported.
_MAIN = b"""
import gc, micropython
from els import boot
class Lasting(boot.Controller):
    def __init__(self, hardware):
        global controller
        controller = self
        super().__init__(hardware)
def tell():
    boot._let_modules_go()
    # The collector takes what that left on the stack for pointers. Overwrite it, as a round would.
    repr([[[[[[[[{}]]]]]]]])
    boot._let_modules_go()
    gc.collect()
    micropython.mem_info()
boot.Controller = Lasting
boot.run()
tell()
micropython.kbd_intr(-1)
controller.terminal.wants_repl = False
print("again")
while not controller.terminal.wants_repl:
    controller.run_round()
tell()
with open("modules.txt") as modules:
    for module in modules:
        __import__(module.strip())
gc.collect()
micropython.mem_info()
micropython.qstr_info()
"""


@dataclass(frozen=True)
class Heap:
    fitted_ready_ms: int
    free_heap_bytes: int
    cycle_heap_bytes: int
    largest_free_bytes: int  # of the latter
    least_free_heap_bytes: int
    most_names: int


def measure(stock: image.Image) -> Heap:
    lathe = bench_lathe(1000, 8000, **_PARTS)
    files = contents.firmware_files() | contents.lathe_files(lathe)
    modules = [path[:-4].replace("/", ".") for path in files if re.match(_RUNNING, path)]
    files |= {contents.MAIN: _MAIN, "modules.txt": "\n".join(modules).encode()}
    engine = ChipEngine(lathe, _no_edges, stock.with_files(files))
    ready_ns = engine.chip.time_ns - engine.now_ns
    for line in _LINES:
        _type(engine, line)
    told = _ask(engine, "\r\x03", r"(?s)\A.*again")[0]
    _type(engine, _CYCLE)
    told += _ask(engine, "\r\x03", r"(?s)\A.*>>> ")[0]
    heaps = re.findall(r"(?s) free: (\d+).*?free sz: (\d+)", told)
    names = re.search(r"n_qstr=(\d+)", told)
    if not names:
        raise Inexact("not every module could be loaded: " + " ".join(told.split())[-400:])
    free_bytes, cycle_bytes, least_bytes = (int(free) for free, _ in heaps)
    largest_bytes = int(heaps[1][1]) * _BLOCK_BYTES
    return Heap(ready_ns // _MS, free_bytes, cycle_bytes, largest_bytes, least_bytes, int(names[1]))


def _type(engine: ChipEngine, line: str) -> None:
    reply = _ask(engine, line + "\n", r"(?m)^(ok|error|fault)\b.*\n")
    if reply[1] != "ok":
        raise Inexact(f"'{line}' was answered with '{reply[0].strip()}'")


def _no_edges(time_ns: int) -> Changes:
    return Changes(np.zeros(0, np.int64), np.zeros(0, np.uint8))


def _ask(engine: ChipEngine, typed: str, awaited: str) -> re.Match[str]:
    engine.send(typed.encode())
    said = b""
    for _ in range(_PATIENCE_MS):
        engine.run_until(engine.now_ns + _MS)
        said += b"".join(data for _, data in engine.take_output())
        if found := re.search(awaited, said.decode(errors="replace")):
            return found
    raise Inexact(f"{typed!r} was answered with {said.strip()!r}")
