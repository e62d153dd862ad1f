"""What a cycle truly cut, as rows of the simulator's report."""

from collections.abc import Callable

from els_host.shop.figures import MM_PER_INCH
from els_sim.judge.work.findings import CutPass, CycleFinding

_LISTED_PASSES = 24


def rows(cycle: CycleFinding, inches: bool = False) -> list[tuple[str, str]]:
    def spelt(length_mm: float, places: int = 3) -> str:
        return (
            f"{length_mm / MM_PER_INCH:.{places + 1}f} in"
            if inches
            else f"{length_mm:.{places}f} mm"
        )

    def fine(length_um: float) -> str:
        return f"{length_um / MM_PER_INCH:.3f} thou" if inches else f"{length_um:.2f} µm"

    state = "done" if cycle.done else "not finished" if cycle.heard else "not heard to its end"
    what = f"{cycle.cycle}, {cycle.side}, {spelt(cycle.asked_depth_mm)} deep"
    found = [("Cycle", f"{what}: {state}")]
    has_starts = any(cut.start > 1 for cut in cycle.passes)
    for cut in cycle.passes[:_LISTED_PASSES]:
        found.append(
            (f"Pass {cut.number}", f"start {cut.start}, " * has_starts + _pass(cut, spelt))
        )
    if len(cycle.passes) > _LISTED_PASSES:
        found.append(("", f"and {len(cycle.passes) - _LISTED_PASSES} more"))
    if errors := _errors(cycle.passes, fine):
        found.append(("Against the plan", errors))
    if cycle.taper and cycle.taper_error_um is not None:
        error = f"{fine(cycle.taper_error_um)} ({cycle.taper_error_steps:.2f} step)"
        found.append(("Taper", f"{error} at worst from a true cone of {_taper(cycle.taper)}"))
    harm = [
        f"{spelt(cycle.rapid_mm)} of rapid through metal"
        if cycle.rapid_mm
        else "no rapid through metal",
        f"dragged {spelt(cycle.drag_mm)}" if cycle.drag_mm else "no drag",
        f"drew back {spelt(cycle.retract_mm)} at most",
    ]
    return [*found, ("The tool", ", ".join(harm))]


def _pass(cut: CutPass, spelt: Callable[..., str]) -> str:
    facts = [] if cut.depth_mm is None else [f"{spelt(cut.depth_mm)} deep"]
    if cut.offset_mm is not None and cut.asked_offset_mm:
        facts.append(f"{spelt(cut.offset_mm)} behind the final pass")
    if not cut.complete:
        cause = f"a {cut.interrupted}" if cut.interrupted else "nothing that was asked"
        facts.append(f"ended by {cause} after {spelt(cut.length_mm, 2)}")
    elif cut.clear_at_end_mm is not None and cut.clear_at_end_mm >= 0:
        facts.append(f"{spelt(cut.clear_at_end_mm, 2)} clear at the end")
    return ", ".join(facts) or "nothing to cut"


def _errors(passes: list[CutPass], fine: Callable[[float], str]) -> str:
    errors_mm = {
        "depths": [cut.depth_mm - cut.asked_depth_mm for cut in passes if cut.depth_mm is not None],
        "flank offsets": [
            cut.offset_mm - cut.asked_offset_mm
            for cut in passes
            if cut.offset_mm is not None and cut.asked_offset_mm is not None
        ],
    }
    return ", ".join(
        f"{name} within {fine(1000 * max(map(abs, errors)))}"
        for name, errors in errors_mm.items()
        if errors
    )


def _taper(taper: float) -> str:
    return f"{'-' * (taper < 0)}1:{1 / abs(taper):.5g}"
