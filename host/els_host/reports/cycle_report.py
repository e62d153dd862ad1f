"""What a cycle truly cut, as rows of the simulator's report."""

from els_host.shop.figures import MM_PER_INCH, in_unit
from els_sim.judge.work.findings import CutPass, CycleFinding

_LISTED_PASSES = 24


def rows(cycle: CycleFinding, unit: str = "mm") -> list[tuple[str, str]]:
    state = "done" if cycle.done else "not finished" if cycle.heard else "not heard to its end"
    what = f"{cycle.cycle}, {cycle.side}, {in_unit(cycle.asked_depth_mm, unit)} deep"
    found = [("Cycle", f"{what}: {state}")]
    has_starts = any(cut.start > 1 for cut in cycle.passes)
    for cut in cycle.passes[:_LISTED_PASSES]:
        found.append((f"Pass {cut.number}", f"start {cut.start}, " * has_starts + _pass(cut, unit)))
    if len(cycle.passes) > _LISTED_PASSES:
        found.append(("", f"and {len(cycle.passes) - _LISTED_PASSES} more"))
    if errors := _errors(cycle.passes, unit):
        found.append(("Against the plan", errors))
    if cycle.taper and cycle.taper_error_um is not None:
        error = f"{_fine(cycle.taper_error_um, unit)} ({cycle.taper_error_steps:.2f} step)"
        found.append(("Taper", f"{error} at worst from a true cone of {_taper(cycle.taper)}"))
    harm = [
        f"{in_unit(cycle.rapid_mm, unit)} of rapid through metal"
        if cycle.rapid_mm
        else "no rapid through metal",
        f"dragged {in_unit(cycle.drag_mm, unit)}" if cycle.drag_mm else "no drag",
        f"drew back {in_unit(cycle.retract_mm, unit)} at most",
    ]
    return [*found, ("The tool", ", ".join(harm))]


def _pass(cut: CutPass, unit: str) -> str:
    facts = [] if cut.depth_mm is None else [f"{in_unit(cut.depth_mm, unit)} deep"]
    if cut.offset_mm is not None and cut.asked_offset_mm:
        facts.append(f"{in_unit(cut.offset_mm, unit)} behind the final pass")
    if not cut.complete:
        cause = f"a {cut.interrupted}" if cut.interrupted else "nothing that was asked"
        facts.append(f"ended by {cause} after {in_unit(cut.length_mm, unit, 2)}")
    elif cut.clear_at_end_mm is not None and cut.clear_at_end_mm >= 0:
        facts.append(f"{in_unit(cut.clear_at_end_mm, unit, 2)} clear at the end")
    return ", ".join(facts) or "nothing to cut"


def _errors(passes: list[CutPass], unit: str) -> str:
    errors_mm = {
        "depths": [cut.depth_mm - cut.asked_depth_mm for cut in passes if cut.depth_mm is not None],
        "flank offsets": [
            cut.offset_mm - cut.asked_offset_mm
            for cut in passes
            if cut.offset_mm is not None and cut.asked_offset_mm is not None
        ],
    }
    return ", ".join(
        f"{name} within {_fine(1000 * max(map(abs, errors)), unit)}"
        for name, errors in errors_mm.items()
        if errors
    )


def _fine(length_um: float, unit: str) -> str:
    return f"{length_um / MM_PER_INCH:.3f} thou" if unit == "in" else f"{length_um:.2f} µm"


def _taper(taper: float) -> str:
    return f"{'-' * (taper < 0)}1:{1 / abs(taper):.5g}"
