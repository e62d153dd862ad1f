"""What `els verify` says of a capture, to people and in JSON."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from els.lathe.figures import Lathe
from els.threads.thread import Thread
from els_host.verify.cones import Cone
from els_host.verify.cross_slide import SlideFinding
from els_host.verify.flank import Flank
from els_sim.captures import Capture
from els_sim.judge import Verdict

_PASSES_SHOWN = 12


@dataclass(frozen=True)
class CaptureReport:
    capture: Capture
    lathe: Lathe | None
    thread: Thread | None
    verdict: Verdict
    notes: list[str]
    unjudged: list[str]  # these are among the verdict's problems too
    slide: SlideFinding | None = None
    flank: Flank | None = None  # if the passes were judged along one

    def as_json(self) -> dict[str, Any]:
        return dataclasses.asdict(self.verdict) | {
            "channels": self.capture.names,
            "spikes": self.capture.spikes,
            "notes": self.notes,
            "unjudged": self.unjudged,
            "covers": self._covers(),
            "cross_slide": dataclasses.asdict(self.slide) if self.slide else None,
            "flank": dataclasses.asdict(self.flank) if self.flank else None,
        }

    def as_text(self) -> str:
        lines = [f"{label:<9} {text}" for label, text in self._facts()]
        lines += [f"Note      {note}" for note in self.notes]
        lines += [f"Problem   {problem}" for problem in self.verdict.problems]
        return "\n".join([*lines, f"Verdict   {self._in_a_word()}"])

    def _covers(self) -> list[str]:
        """What a sound verdict vouches for."""
        v, x = self.verdict, self.slide
        judged = {
            "counts": v.counts is not None,
            "steps": v.steps is not None,
            "timing": v.stalled is not None,
            "cross_slide": bool(x and x.stalled is not None and x.shortest_pulse_ns),
            "straightness": v.pass_count > 0,
            "pitch": self.thread is not None,
        }
        return [what for what, was_judged in judged.items() if was_judged and v.ok]

    def _in_a_word(self) -> str:
        if not self.verdict.ok:
            return "NOT JUDGED" if self.verdict.problems == self.unjudged else "FAILED"
        *others, last = (what.replace("_", "-") for what in self._covers() or ["x_steps"])
        if last == "pitch":
            return "sound"
        return f"sound, for {', '.join(others)}{' and ' * bool(others)}{last} only"

    def _facts(self) -> Iterator[tuple[str, str]]:
        v = self.verdict
        yield (
            "Capture",
            f"{self.capture.path}" + (f", {v.duration_s:.4g} s" if v.duration_s else ""),
        )
        yield "Channels", ", ".join(f"{wire}={name}" for wire, name in self.capture.names.items())
        if self.lathe:
            cut = f", {self.thread.name} {self.thread.hand} hand" if self.thread else ""
            yield "Against", self.lathe.name + cut
        if v.counts is not None:
            ways = f"{v.counts_forward} forward, {v.counts_backward} backward"
            yield "Counts", f"{v.counts} ({ways}); glitches: {v.glitches}"
        yield from _pulses(v, "Steps", "Shortest")
        if self.slide:
            yield from _pulses(self.slide, "X steps", "X timing")
        if self.slide and self.slide.travel_mm is not None:
            yield "X travel", f"{self.slide.travel_mm:+.3f} mm from where it began; + is outward"
        if v.measured_steps_per_count is not None:
            pitch = f"{v.measured_pitch_mm:.5f} mm, " if v.measured_pitch_mm else ""
            ratio = f"{v.measured_steps_per_count:.6f} steps a count"
            yield "Measured", f"{pitch}{ratio}, {v.measured_hand} hand"
        if v.max_error_steps is not None and v.pass_count:
            um = "" if v.max_error_um is None else f" ({v.max_error_um:.2f} µm)"
            allowed = f"{v.tolerance_steps:.3g} allowed; drift {v.drift_steps:.2f} steps"
            yield "Error", f"{v.max_error_steps:.2f} steps{um} at worst, {allowed}"
        if self.flank:
            error = f"each pass is within {self.flank.error_steps:.2f} steps of its place"
            yield "Infeed", f"down a flank, at {self.flank.infeed_deg:.1f}°; {error}"
        yield from self._passes()

    def _passes(self) -> Iterator[tuple[str, str]]:
        for number, cut in enumerate(self.verdict.passes[:_PASSES_SHOWN], 1):
            parts = [f"{cut.begin_steps} to {cut.end_steps} steps"]
            if cut.begin_mm is not None:
                parts = [f"{cut.begin_mm:.3f} to {cut.end_mm:.3f} mm"]
            if self.capture.timed:
                parts.append(f"from {cut.begin_s:.3f} s")
                parts += [] if cut.rpm is None else [f"{cut.rpm:.0f} rpm"]
            if self.thread and self.thread.starts > 1:
                parts.append(f"start {cut.start}")
            if self.thread and not self.thread.is_feed and number > 1:
                parts.append(f"{cut.offset_steps:+.2f} steps from the first")
            yield f"Pass {number}", ", ".join(parts)
            x = self.slide
            if x and x.steps_forward + x.steps_backward:
                yield "", ", ".join(_cone(x.passes[number - 1]))
        if self.verdict.pass_count > _PASSES_SHOWN:
            yield "", f"and {self.verdict.pass_count - _PASSES_SHOWN} more"


def _pulses(v: Verdict | SlideFinding, steps: str, times: str) -> Iterator[tuple[str, str]]:
    if v.steps is not None:
        top = f"; top speed {v.top_steps_per_s:.0f} steps/s" if v.top_steps_per_s else ""
        yield steps, f"{v.steps} ({v.steps_forward} forward, {v.steps_backward} backward){top}"
    times_ns = {
        "pulse": v.shortest_pulse_ns,
        "dir set-up": v.shortest_dir_setup_ns,
        "dir hold": v.shortest_dir_hold_ns,
    }
    if seen := [f"{what} {_time(ns)}" for what, ns in times_ns.items() if ns is not None]:
        yield times, ", ".join(seen)


def _cone(cone: Cone) -> Iterator[str]:
    if cone.depth_steps is not None:
        depth = f"{abs(cone.depth_steps):.1f} steps"
        depth = depth if cone.depth_mm is None else f"{abs(cone.depth_mm):.3f} mm"
        yield f"X {depth} {'in' if cone.depth_steps >= 0 else 'out'}"
    if cone.slope is None:
        yield "too little is straight to measure a taper"
    elif not cone.error_steps and not cone.slope:
        yield "parallel"
    else:
        slope = f"{cone.slope:+.5f} steps a Z step"
        if cone.taper:
            slope = f"taper {'-' * (cone.taper < 0)}1:{1 / abs(cone.taper):.3f}"
        yield f"{slope} within {cone.error_steps:.2f} X steps"
    if cone.pull_out_steps is not None:
        length = (
            f"{cone.pull_out_mm:.3f} mm" if cone.pull_out_mm else f"{cone.pull_out_steps} steps"
        )
        yield f"pulls out over the last {length}"


def _time(ns: int) -> str:
    return f"{ns / 1000:.2f} µs" if ns < 1_000_000 else f"{ns / 1e6:.1f} ms"
