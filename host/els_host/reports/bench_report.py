"""What `els bench` prints: our figures beside the targets and the peers'."""

import dataclasses
import json
from typing import Any

from els_host.lathes import lathefile
from els_host.outcome import FAILED, SOUND, Failure
from els_host.shop.figures import table
from els_sim.bench import figures, jobs, pace, ramps, two_axes, whole_board
from els_sim.bench.trial import Inexact
from els_text.progress import status_line

LEAST = {
    "max_steps_per_s": 450_000,
    "ramp_steps_per_s": 300_000,
    "max_counts_per_s": 5_000_000,
    "two_axis_steps_per_s": 150_000,
    "path_steps_per_s": 60_000,
    "job_moves": 20_000,
}
MOST = {
    "worst_latency_us": 2,
    "jitter_us": 1,
    "worst_slow_latency_us": 3,
    "filtered_latency_us": 5,
    "drift_steps": 0,
    "path_error_um": 3.69,  # a step of each axis of the two-axis profile, and 1 µm
    "path_time_percent": 5,
}

NAMES = {
    "max_steps_per_s": "steps/s, 1 µs pulses",
    "ramp_steps_per_s": "steps/s in a ramp",
    "max_counts_per_s": "counts/s",
    "worst_latency_us": "worst latency, µs",
    "jitter_us": "jitter, µs",
    "worst_slow_latency_us": "latency when slow, µs",
    "filtered_latency_us": "latency with the filter, µs",
    "drift_steps": "drift, steps",
    "two_axis_steps_per_s": "two axes: steps/s on each",
    "two_axis_latency_us": "  Z's latency then, µs",
    "two_axis_resting_latency_us": "  when slow, X at rest, µs",
    "path_steps_per_s": "a job: steps/s on each axis",
    "path_error_um": "  from its path, µm",
    "path_time_percent": "  1000 moves/s, % too slow",
    "job_moves": "  moves that fit a Pico",
}
_PEERS = {  # Clough42, Didge
    "max_steps_per_s": ("100,000", "over 140,000"),
    "worst_latency_us": ("a 5 µs tick", ""),
    "drift_steps": ("up to 26 in 10^8 counts", "0"),
}


def judged(found: dict[str, Any]) -> dict[str, Any]:
    """The figures, with the keys of those that miss their targets."""
    missed = [key for key, least in LEAST.items() if found.get(key, least) < least]
    missed += [key for key, most in MOST.items() if abs(found.get(key, 0)) > most]
    return found | {"missed": missed, "ok": not missed}


def target(key: str, found: dict[str, Any]) -> str:
    if key not in LEAST | MOST:
        return ""
    text = f"at least {LEAST[key]:,}" if key in LEAST else f"at most {MOST[key]}"
    return f"{text}: MISSED" if key in found["missed"] else text


def _measure_follower() -> dict[str, Any]:
    with status_line() as show:
        show("measuring steps a second")
        steps = figures.max_steps_per_s(LEAST["max_steps_per_s"])
        show("measuring ramps")
        ramp = ramps.steps_per_s(LEAST["ramp_steps_per_s"])
        show("measuring counts a second")
        counts = figures.max_counts_per_s(LEAST["max_counts_per_s"])
        show("measuring latency")
        latency, slow = figures.latency(), figures.slow_latency()
        filtered = figures.filtered_latency()
        show("measuring drift")
        drift = figures.drift()
        show("measuring two axes at once")
        paired = two_axes.steps_per_s(LEAST["two_axis_steps_per_s"])
        paired_latency, resting_latency = two_axes.latency(), two_axes.resting_latency()
        show("measuring jobs")
        lathe = lathefile.load(lathefile.TWO_AXIS).lathe
        on_a_path = {
            "path_steps_per_s": jobs.steps_per_s(),
            "path_error_um": jobs.path_error_um(lathe),
            "path_time_percent": jobs.smooth_time_percent(lathe),
            "job_moves": jobs.moves_that_fit(),
        }
        show("timing the simulator and the planner")
        times_real_time, rehearsal = pace.times_real_time(lathe), jobs.times_real_time(lathe)
        plan_s, plan_mb = jobs.planning() or (None, None)
    return {
        "max_steps_per_s": steps.per_s,
        "max_steps_bound": steps.bound,
        "ramp_steps_per_s": ramp.per_s,
        "ramp_steps_bound": ramp.bound,
        "max_counts_per_s": counts.per_s,
        "max_counts_bound": counts.bound,
        "worst_latency_us": latency.worst_ns / 1000,
        "jitter_us": (latency.worst_ns - latency.least_ns) / 1000,
        "worst_slow_latency_us": slow.worst_ns / 1000,
        "filtered_latency_us": filtered.worst_ns / 1000,
        "drift_steps": drift.steps,
        "drift_counts": drift.counts,
        "two_axis_steps_per_s": paired.per_s,
        "two_axis_steps_bound": paired.bound,
        "two_axis_latency_us": paired_latency.worst_ns / 1000,
        "two_axis_resting_latency_us": resting_latency.worst_ns / 1000,
        **on_a_path,
        "sim_times_real_time": times_real_time,
        "rehearsal_times_real_time": rehearsal,
        "plan_s": plan_s,
        "plan_mb": plan_mb,
    }


def _print_follower(found: dict[str, Any]) -> None:
    print("The follower and its PIO programs, on an emulated RP2040 at 125 MHz.\n")
    rows = [
        (name, f"{found[key]:,}", target(key, found), *_PEERS.get(key, ("", "")))
        for key, name in NAMES.items()
    ]
    print(table([("", "emulated", "target", "Clough42 *", "Didge *"), *rows], "<<<<<"))
    print("\n* As read from their source, and not measured.")
    print(f"Steps/s: {found['max_steps_bound']}.")
    print(f"In a ramp: {found['ramp_steps_bound']}.")
    print(f"Counts/s: {found['max_counts_bound']}.")
    print(f"Two axes, on a taper: {found['two_axis_steps_bound']}.")
    print(f"Latency is from edge to step, at {figures.LATENCY_COUNTS_PER_S:,} counts/s.")
    print(f"The input filter is off, but for its own figure: there it is {figures.FILTER_US} µs.")
    print(f"Drift is after {found['drift_counts']:,} counts, fed to the counter in batches.")
    print(
        f"\nOn this computer the simulator runs an {pace.THREAD} cycle "
        f"at {found['sim_times_real_time']} times real time,"
    )
    print(f"and rehearses a job at {found['rehearsal_times_real_time']}.", end=" ")
    planned = f"{jobs.PLANNED_LINES:,} lines in {found['plan_s']} s and {found['plan_mb']} MB"
    print(f"It plans {planned}." if found["plan_s"] else "")


def follower(as_json: bool) -> int:
    try:
        found = judged(_measure_follower())
    except Inexact as why:
        raise Failure(f"the follower was not exact ({why}); please report it") from None
    if as_json:
        print(json.dumps(found, indent=2))
    else:
        _print_follower(found)
    return SOUND if found["ok"] else FAILED


def board(as_json: bool) -> int:
    try:
        found = whole_board.measure()
    except Inexact as why:
        raise Failure(f"the board was not exact ({why}); please report it") from None
    if as_json:
        print(json.dumps(dataclasses.asdict(found), indent=2))
        return SOUND
    print(f"The whole firmware, on MicroPython {found.micropython} on an emulated RP2040.\n")
    rows = [
        ("worst latency, core 0 busy", f"{found.busy_latency_us} µs"),
        ("jitter, core 0 busy", f"{found.busy_jitter_us} µs"),
        ("! to braking", f"{found.stop_ms} ms"),
        ("! to braking, in a flood", f"{found.flooded_stop_ms} ms"),
        ("power to ready", f"{found.ready_ms} ms"),
        ("power to ready, all fitted", f"{found.fitted_ready_ms} ms"),
        ("free heap, all fitted", f"{found.free_heap_bytes:,} bytes"),
        ("  with a cycle planned", f"{found.cycle_heap_bytes:,} bytes"),
        ("  the largest block of that", f"{found.largest_free_bytes:,} bytes"),
        ("  at the worst, with a job", f"{found.job_heap_bytes:,} bytes"),
        ("  at the worst", f"{found.least_free_heap_bytes:,} bytes"),
    ]
    print(table(rows, "<<"))
    print("\nBusy is: flooded with input, drawing the panel and collecting garbage.")
    print("Flash cache misses are left out, so a real core 0 is slower than this.")
    return SOUND
