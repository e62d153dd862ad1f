"""One cycle's inspection: it cuts the work segment by segment, and words what is wrong."""

import numpy as np

from els_sim.judge.helix import when
from els_sim.judge.infer import Flags
from els_sim.judge.work import by_hand, harm, measuring, threading
from els_sim.judge.work.by_hand import Harm
from els_sim.judge.work.chuck import Part
from els_sim.judge.work.findings import CutPass, CycleFinding
from els_sim.judge.work.path import Path
from els_sim.judge.work.segment import NO_BOUNDS, PathSegment
from els_sim.judge.work.setup import CycleSetup
from els_text.exact import fraction
from els_work.shapes import FAR_MM

_DEPTH_STEPS, _OFFSET_STEPS, _CONE_STEPS = 1, 2, 2
_PROUD_SHARE = 0.25  # of a thread's depth: stock that is higher by less is only oversize
_OVER_FEED = 1.1
_NOISE = 1e-6  # a float's
_MOST_PROBLEMS = 8


class Inspection:
    def __init__(self, setup: CycleSetup, part: Part) -> None:
        self.setup, self._part = setup, part
        asked, side = setup.asked, "outside" if setup.out > 0 else "inside"
        taper = asked.taper if asked.is_lengthwise else 0.0
        self.found = CycleFinding(asked.name, side, setup.depth_mm, taper, asked.clear_mm)
        self._deeper_mm, self._passes, self._last_only = 0.0, 1, False
        self._complete: set[tuple[int, int]] = set()
        self._phases: list[tuple[CutPass, float, float]] = []  # with the encoder's unseen counts
        self._parked_height = setup.outermost  # the furthest out that the operator has been
        self.was_stopped = self.has_begun = False  # the latter, since the last `go` for all of it
        self.hindrance: str | None = None  # why it has not ended, if nobody asked for that
        if asked.name == "thread":
            part.threads.append((asked.vee, self.found))

    def problem(self, text: str) -> None:
        self.found.problems[_MOST_PROBLEMS - 1 :] = [text]

    # ---- What is asked. ----

    def go(self) -> None:
        if self.found.done:
            self._deeper_mm, self._last_only, self.found.done = 0.0, False, False
            self._complete.clear()
            self.has_begun = False

    def again(self, deeper_mm: float) -> None:
        self._deeper_mm += deeper_mm
        self._last_only, self.found.done = True, False
        self._complete.clear()

    def begin_pass(self, time_ns: int, number: int, passes: int, start: int) -> CutPass:
        """The board says which pass it is. How deep that goes follows from the operator's words."""
        setup, asked = self.setup, self.setup.asked
        self._passes = asked.thread_passes if asked.name == "thread" else passes
        depth_mm = asked.depth_after(number, self._passes, setup.depth_mm)
        cut = CutPass(number, start, time_ns / 1e9, depth_mm + self._deeper_mm)
        slack_mm = setup.gauges.z_slack_mm + setup.gauges.x_slack_mm * (1 + setup.slope_steps)
        if asked.name == "thread":
            cut.asked_offset_mm = asked.behind_mm(cut.asked_depth_mm)
        elif number == 1 and depth_mm > max(asked.cut_mm, asked.finish_mm) + slack_mm:
            self.problem(f"the cuts are {depth_mm:.3f} mm deep, for {asked.cut_mm:g} asked")
        self.found.passes.append(cut)
        self.has_begun = True
        return cut

    def end(self, time_ns: int) -> None:
        """The board says that it is done."""
        self.found.done, starts = True, self.setup.asked.thread.starts
        numbers = range(self._passes if self._last_only else 1, self._passes + 1)
        missing = {(n, start + 1) for n in numbers for start in range(starts)} - self._complete
        if missing:
            number = min(missing)[0]
            self.problem(f"the cycle ended{when(time_ns, True)} with pass {number} unfinished")

    # ---- What the cycle does. ----

    def inspect(self, path: Path, segment: PathSegment) -> None:
        part, out, end = self._part, self.setup.out, 0
        if segment.cut:
            end = measuring.stroke_end(path, self.setup)
            measuring.measure(path, self.setup, segment, segment.cut, end)
            self._check_pass(path, segment, segment.cut, end)
            found = self._cut(path, segment, segment.cut, end)
        else:  # the tool may have been changed since the last pass
            found = by_hand.inspect(part, path, "way back", None, 0)
        self.note(path, found, segment.cut)
        self._check_reach(path, segment)
        part.keep_trail(path[: end + 1], out, segment.cut is not None)
        part.keep_trail(path[end:], out, False)

    def _cut(self, path: Path, segment: PathSegment, cut: CutPass, end: int) -> Harm:
        setup, work, found = self.setup, self._part.work, Harm.none(path)
        tool, points = setup.tool, path.points(self._part.axis_mm)
        found.problems += by_hand.jaws(path, work.meets_jaws(tool, points))
        if self.found.cycle == "thread":
            inside = work.meets_metal(tool, points)
            self._cut_thread(path, segment, cut, end, inside, found)
        else:
            inside = work.cut(tool, points)
            if self.found.cycle != "face":  # whose tool is lifted off along the bed
                found.drags_mm = harm.early_returns_mm(path, setup)
        found.rapids_mm = harm.rapids_mm(path, setup, inside)
        if not setup.asked.keyway:
            found.standing_mm = harm.standing_cuts_mm(path, setup, inside)
        return found

    def _cut_thread(
        self, path: Path, segment: PathSegment, cut: CutPass, end: int, inside: Flags, found: Harm
    ) -> None:
        setup, part, tool, out = self.setup, self._part, self.setup.tool, self.setup.out
        phase_mm, ahead_mm = measuring.helix(path, setup, segment, end) or (None, None)
        found.drags_mm = harm.drags_mm(path, setup, inside, segment, ahead_mm)
        z_mm = [setup.start_mm - FAR_MM / 100, setup.start_mm + FAR_MM / 100]
        surface = setup.points(z_mm, [setup.stock(place) for place in z_mm], part.axis_mm)
        oversize_mm = _PROUD_SHARE * setup.depth_mm
        if problem := threading.shoulder(part, path[: end + 1], tool, out, surface, oversize_mm):
            found.problems.append(problem)
        if phase_mm is not None and ahead_mm is not None:
            is_back = inside & (harm.ran_back(path, setup) > setup.gauges.count_turns)
            if is_back.any():
                cut.run_back_error_um = 1000 * float(np.abs(ahead_mm[is_back]).max())
            self._note_helix(path[: end + 1], cut, phase_mm, segment)
        threading.cut_rings(part, path, tool, out)

    def _check_pass(self, path: Path, segment: PathSegment, cut: CutPass, end: int) -> None:
        setup, gauges, name = self.setup, self.setup.gauges, _name(cut, self.setup)
        if cut.complete:
            self._complete.add((cut.number, cut.start))
        overrun_mm = measuring.overrun_mm(path, setup, cut, end)
        short = not (cut.complete or cut.interrupted)
        if (short or overrun_mm > measuring.slack_mm(setup)) and self.found.cycle != "part":
            side = "short of" if short else "beyond"
            self.problem(f"{name} ended {abs(overrun_mm) * 1000:.1f} µm {side} its end")
        self._check_place_and_feed(path, cut, end)
        allowed = _DEPTH_STEPS + setup.slope_steps + _NOISE
        if self.found.cycle == "face":
            allowed = gauges.z_slack_mm / gauges.z_step_mm
        if cut.depth_mm is not None and abs(cut.depth_error_steps or 0) > allowed:
            self.problem(
                f"{name} was {cut.depth_mm:.4f} mm deep, for {cut.asked_depth_mm:.4f} asked"
            )
        elif (cut.taper_error_steps or 0) > _CONE_STEPS + setup.slope_steps + _NOISE:
            self.problem(
                f"{name} strayed {cut.taper_error_um:.1f} µm ({cut.taper_error_steps:.1f} steps) "
                f"from its {'cone' if setup.slope else 'depth'}"
            )
        ends_by_itself = cut.complete and segment.stop_ns > path.time_ns[end]
        if ends_by_itself and not setup.asked.groove and (cut.clear_at_end_mm or 0) < 0:
            assert cut.clear_at_end_mm
            self.problem(
                f"{name} cut a ring: the tool was still {-cut.clear_at_end_mm:.3f} mm deep as the "
                "carriage stopped"
            )

    def _check_place_and_feed(self, path: Path, cut: CutPass, end: int) -> None:
        setup, feed, name = self.setup, self.setup.asked.thread, _name(cut, self.setup)
        off_mm = abs(float(path.z_mm[end]) - setup.start_mm)
        if self.found.cycle == "part" and cut.length_mm and off_mm > setup.gauges.z_slack_mm:
            self.problem(f"{name} was cut {off_mm:.3f} mm from its place along the bed")
        asked_mm = float(fraction(feed.per_minute_mm or feed.lead_mm))
        if cut.feed_mm and cut.complete and cut.feed_mm > _OVER_FEED * asked_mm:
            self.problem(f"{name} was fed at {cut.feed_mm / asked_mm:.2f} times the feed")

    def _note_helix(self, path: Path, cut: CutPass, phase_mm: float, segment: PathSegment) -> None:
        setup, part = self.setup, self._part
        vee, lead_mm = setup.asked.vee, measuring.signed_lead_mm(setup)
        cutting = path[harm.moves_of(setup.along_mm(path)) > 0]
        if groove := threading.groove_of(part, cutting, vee, setup.out, lead_mm, phase_mm):
            if cut.complete and cut.depth_mm is not None:
                cut.chip_mm2 = part.work.chip_mm2(groove, cut.depth_mm)
            beside_mm = setup.asked.heading * (cut.asked_offset_mm or 0)
            groove = threading.as_roughing(groove, beside_mm, setup.depth_mm - cut.asked_depth_mm)
            unseen_mm = segment.unseen_counts * setup.gauges.count_turns * abs(lead_mm)
            if clash := threading.cut_groove(part, groove, unseen_mm):
                self.problem(f"{_name(cut, setup)} {clash}")
        # Each start lies a pitch nearer the chuck.
        self._phases.append((cut, phase_mm + (cut.start - 1) * vee.pitch_mm, segment.unseen_counts))

    def end_helix(self) -> None:
        """Offsets are taken from the last whole pass, or failing that the last of any."""
        phases, self._phases = self._phases, []
        if not phases:
            return
        setup, gauges = self.setup, self.setup.gauges
        heading, lead_mm = setup.asked.heading, abs(measuring.signed_lead_mm(setup))
        last, last_mm, _ = max(reversed(phases), key=lambda each: each[0].complete)
        for cut, phase_mm, unseen_counts in phases:
            assert cut.asked_offset_mm is not None and last.asked_offset_mm is not None
            error_mm = (last_mm - phase_mm) * heading + last.asked_offset_mm - cut.asked_offset_mm
            error_mm = (error_mm + lead_mm / 2) % lead_mm - lead_mm / 2
            cut.offset_mm = cut.asked_offset_mm + error_mm
            cut.offset_error_steps = error_mm / gauges.z_step_mm
            unseen_mm = unseen_counts * gauges.count_turns * lead_mm
            if abs(error_mm) > max(_OFFSET_STEPS * gauges.z_step_mm, unseen_mm) + gauges.scale_mm:
                self.problem(
                    f"{_name(cut, setup)} lay {cut.offset_mm:.4f} mm behind the final pass, "
                    f"for {cut.asked_offset_mm:.4f} asked"
                )

    def _check_reach(self, path: Path, segment: PathSegment) -> None:
        setup, gauges, found = self.setup, self.setup.gauges, self.found
        near = f"after {path.time_ns[0] / 1e9:.4f} s"
        retract_mm = harm.beyond_mm(setup.out * path.x_mm, (NO_BOUNDS[0], setup.outermost))
        if not segment.cut and setup.outermost + retract_mm <= self._parked_height + _NOISE:
            retract_mm = min(retract_mm, found.clear_mm)  # on its way back, as the operator came
        found.retract_mm = max(found.retract_mm, retract_mm)
        if segment.cut:
            segment.cut.retract_mm = retract_mm
        if retract_mm > found.clear_mm + gauges.x_slack_mm:
            self.problem(
                f"the tool drew back {retract_mm:.3f} mm ({near}), for clear {found.clear_mm:g}"
            )
        for name, places_mm, limits_mm, slack_mm in (
            ("carriage", path.z_mm, segment.z_limits_mm, gauges.z_step_mm + gauges.scale_mm),
            ("cross-slide", path.x_mm, segment.x_limits_mm, gauges.x_step_mm),
        ):
            if (past_mm := harm.beyond_mm(places_mm, limits_mm)) > slack_mm:
                found.past_limit_mm = max(found.past_limit_mm, past_mm)
                self.problem(f"the {name} passed its limit by {past_mm:.3f} mm ({near})")

    def note(self, path: Path, found: Harm, cut: CutPass | None = None) -> None:
        totals: list[CycleFinding | CutPass] = [self.found, cut] if cut else [self.found]
        for each in totals:
            each.rapid_mm += float(found.rapids_mm.sum())
            each.drag_mm += float(found.drags_mm.sum())
        for text in found.sentences(path):
            self.problem(text)

    def note_by_hand(self, path: Path, found: Harm) -> None:
        self._parked_height = max(self._parked_height, float((self.setup.out * path.x_mm).max()))
        self.note(path, found)

    def finish(self) -> CycleFinding:
        self.end_helix()
        found = self.found
        if self.hindrance and found.heard and not found.done:
            self.problem(f"the cycle never finished: {self.hindrance}")
        if cones := [cut for cut in found.passes if cut.taper_error_um is not None]:
            worst = max(cones, key=lambda cut: cut.taper_error_um or 0)
            found.taper_error_steps = worst.taper_error_steps
            found.taper_error_um = worst.taper_error_um
        for each in found, *found.passes:
            for name, value in vars(each).items():
                if isinstance(value, float) and name != "taper":
                    setattr(each, name, round(float(value), 6) + 0.0)
        return found


def _name(cut: CutPass, setup: CycleSetup) -> str:
    start = f" of start {cut.start}" if setup.asked.thread.starts > 1 else ""
    return f"pass {cut.number}{start} (at {cut.begin_s:.4f} s)"
