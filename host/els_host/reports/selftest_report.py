"""The host's half of `els selftest`: it chooses the pins and the rates, and judges the results."""

import math
from collections.abc import Callable
from typing import Any

from mpremote.transport import TransportError

from els.errors import Refusal
from els.lathe.drive import MOST_COUNTS_PER_S
from els_build.boards import Board
from els_host.board import pico_w
from els_host.flash.repl import Repl
from els_host.outcome import Failure
from els_host.reports.bench_report import LEAST, NAMES, target
from els_host.shop.figures import table
from els_sim.bench import figures
from els_sim.bench.trial import Inexact, bench_lathe
from els_text.exact import fraction

RUN_S = 0.25  # at each rate
TIMED_COUNTS, TIMED_RUNS = 8192, 25  # the board keeps a word for every fourth count of a run
_PATIENCE_S = 60  # a real board needs one, an emulated one far more
_GPIOS = 30
_ROUND_COUNTS = 64  # a whole number of the player's words, and of steps

# The player starts and stops at full speed, so this motor must be able to.
_LATHE = bench_lathe(16_000, motor__start_rpm="100000", motor__acceleration="1000m/s2")
_PITCHES = {1: "16mm", 64: "0.25mm"}  # by counts a step


def spare_gpios(board: Board) -> list[int]:
    """For enc_a, enc_b, step and dir: GPIOs that reach no header, and so no driver."""
    taken = {gpio for signal, gpio in board.pins.items() if signal != "locked"}
    hidden = [gpio for gpio in range(_GPIOS) if gpio not in taken and gpio not in board.header]
    # A Pico W may hold any board's settings, so its radio's GPIOs are the last resort.
    for usable in ([gpio for gpio in hidden if gpio not in pico_w.RADIO_GPIOS], hidden):
        for enc_a in reversed(usable):
            others = [gpio for gpio in usable if gpio not in (enc_a, enc_a + 1)]
            if enc_a + 1 in usable and len(others) >= 2:
                return [enc_a, enc_a + 1, *others[-2:]]
    raise Refusal("no_pins", f"the {board.name} has no four GPIOs that lead nowhere; use a Pico")


class RemoteSelfTest:
    """firmware/els/board/selftest.py, through the raw REPL."""

    def __init__(self, repl: Repl) -> None:
        self._transport = repl.transport

    def run(self, code: str) -> str:
        """What the code prints. The board's half says by a ValueError that a run was not exact."""
        try:
            printed, error = self._transport.exec_raw(code, timeout=_PATIENCE_S)
        except (TransportError, OSError):
            raise Failure("the board stopped answering; unplug it and plug it in again") from None
        if error:
            kind, _, cause = error.decode(errors="replace").strip().splitlines()[-1].partition(": ")
            if kind == "ValueError":
                raise Inexact(cause)
            raise Failure(f"the self-test failed ({kind}: {cause}); run els flash")
        return str(printed.decode(errors="replace"))

    def numbers(self, call: str) -> list[int]:
        return [int(word) for word in self.run(f"print(*{call})").split()]

    def sustain(self, counts_per_s: int, counts_per_step: int) -> None:
        """Raises `Inexact` unless the steps keep up."""
        counts = math.ceil(counts_per_s * RUN_S / _ROUND_COUNTS) * _ROUND_COUNTS
        steps, counts_then, steps_then = self.numbers(
            f"test.count_steps({_PITCHES[counts_per_step]!r}, {counts_per_s}, {counts})"
        )
        if steps * counts_per_step != counts:
            raise Inexact(f"{steps} steps came where {counts // counts_per_step} were due")
        late_s = (counts_then - (steps_then + 1) * counts_per_step) / counts_per_s
        if late_s * 1e9 > figures.LATEST_STEP_NS:
            raise Inexact(f"the steps fell {late_s * 1e6:.0f} µs behind")


def measure(repl: Repl, gpios: list[int], show: Callable[[str], None]) -> dict[str, Any]:
    board = RemoteSelfTest(repl)
    if pico_w.RADIO_GPIOS.intersection(gpios):
        pico_w.rule_out(board.run)
    try:
        board.run(
            f"from els.board.selftest import SelfTest; test = SelfTest({gpios}, {_LATHE.values})"
        )
    except Inexact as why:
        raise Refusal("no_pins", f"{why}, so nothing was tested; run els flash") from None
    try:
        return _figures(board, show)
    except Inexact as why:
        raise Failure(f"the board was not exact ({why}); please report it") from None
    finally:
        board.run("test.close()")


def _figures(board: RemoteSelfTest, show: Callable[[str], None]) -> dict[str, Any]:
    show("measuring steps a second")
    cap = math.floor(fraction(_LATHE.max_steps_per_s))
    steps = figures.highest_rate(lambda rate: board.sustain(rate, 1), LEAST["max_steps_per_s"], cap)
    show("measuring counts a second")
    counts = figures.highest_rate(
        lambda rate: board.sustain(rate, 64), LEAST["max_counts_per_s"], MOST_COUNTS_PER_S
    )
    show("measuring latency")
    timing = f"test.time_steps({_PITCHES[1]!r}, {figures.LATENCY_COUNTS_PER_S}, {TIMED_COUNTS})"
    latencies_ns = [time_ns for _ in range(TIMED_RUNS) for time_ns in board.numbers(timing)]
    return {
        "max_steps_per_s": steps.per_s,
        "max_steps_bound": steps.bound,
        "max_counts_per_s": counts.per_s,
        "max_counts_bound": counts.bound,
        "worst_latency_us": max(latencies_ns) / 1000,
        "jitter_us": (max(latencies_ns) - min(latencies_ns)) / 1000,
    }


def print_figures(found: dict[str, Any]) -> None:
    rows = [
        (name, f"{found[key]:,}", target(key, found)) for key, name in NAMES.items() if key in found
    ]
    print(table([("", "this board", "target"), *rows], "<<<"))
    print(f"\nSteps/s: {found['max_steps_bound']}.")
    print(f"Counts/s: {found['max_counts_bound']}.")
