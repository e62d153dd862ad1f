"""What a lathe with a cross-slide adds to the judges: a second motor, and the work."""

from dataclasses import replace

from els.exact import units
from els.lathe.figures import Lathe
from els_sim.judge.cross_slide import CrossSlideJudge
from els_sim.judge.recording import Recording
from els_sim.judge.result import Result
from els_sim.judge.work.monitor import WorkMonitor
from els_sim.lathe.encoder import Floats
from els_sim.lathe.spindle import SimSpindle
from els_sim.lathe.stepper import Stepper
from els_sim.signals.decode import Ints
from els_text.exact import fraction

_MOST_PROBLEMS = 16


class WorkJudge:
    """It listens in on the spindle and the carriage. `slide` must be shown the pins."""

    def __init__(
        self, lathe: Lathe, spindle: SimSpindle, carriage: Stepper, plot: Recording | None
    ) -> None:
        assert lathe.cross_slide
        self.slide = CrossSlideJudge(lathe.cross_slide)
        self.monitor = WorkMonitor(lathe)
        self.axis_mm: float | None = None  # the tip's place across, at a diameter of 0
        self._spindle, self._carriage, self._plot = spindle, carriage, plot
        tracker = self.monitor.tracker
        show_angles, show_steps = spindle.on_angles, carriage.on_carriage

        def on_angles(time_ns: Ints, angle: Floats) -> None:
            show_angles(time_ns, angle)
            tracker.add_angles(time_ns, angle)

        def on_carriage(time_ns: Ints, steps: Floats, until_ns: int) -> None:
            show_steps(time_ns, steps, until_ns)
            tracker.z.add(time_ns, steps, until_ns)
            tracker.catch_up()

        spindle.on_angles, carriage.on_carriage = on_angles, on_carriage
        self.slide.stepper.on_carriage = tracker.x.add

    @property
    def cross_slide_mm(self) -> float:
        self.slide.catch_up()
        return self.slide.stepper.carriage_mm

    def mark_diameter(self, text: str, tip_mm: float, sense: int) -> None:
        self.axis_mm = tip_mm - sense * float(fraction(units.length_mm(text))) / 2

    def add_to(self, result: Result, end_ns: int) -> Result:
        cross_slide_mm, motor = round(self.cross_slide_mm, 6) + 0.0, self.slide.stepper
        self.monitor.tracker.z.add(*self._carriage.still_to_come(), end_ns)
        self.monitor.tracker.x.add(*motor.still_to_come(), end_ns)
        cycles = self.monitor.finish(end_ns, bool(self._spindle.rpm))
        found = self.monitor.problems + [problem for cycle in cycles for problem in cycle.problems]
        chuck, jobs = self.monitor.chuck, [each.found for each in self.monitor.jobs.inspections]
        found += [problem for job in jobs for problem in job.problems]
        part = chuck.last_part if cycles or jobs else None if chuck.last_part else chuck.part
        errors_um = [cut.run_back_error_um for cycle in cycles for cut in cycle.passes]
        errors_um.append(result.metal.run_back_error_um)
        run_back_um = max((um for um in errors_um if um is not None), default=None)
        if self._plot:
            self._plot.part = part
        return replace(
            result,
            verdict=replace(result.verdict, stalled=result.verdict.stalled or motor.stalled),
            metal=replace(result.metal, run_back_error_um=run_back_um),
            problems=[*result.problems, *self.slide.problems(), *found[:_MOST_PROBLEMS]],
            cross_slide_mm=cross_slide_mm,
            cycles=cycles,
            part=part,
            jobs=jobs,
        )
