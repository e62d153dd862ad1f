"""A job's true path against its program, move by move and in order, and against the work."""

import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np
from shapely import affinity

from els_job.moves import RAPID, THREAD
from els_job.passes import leaves_a_groove
from els_job.planner import Plan
from els_sim.judge.helix import when
from els_sim.judge.true_motion import LATEST_NEWS_NS
from els_sim.judge.work import by_hand, holder
from els_sim.judge.work.chuck import Part
from els_sim.judge.work.findings import JobFinding
from els_sim.judge.work.harm import GRAZE_MM, beyond_mm, moves_of
from els_sim.judge.work.itinerary import Itinerary
from els_sim.judge.work.job_threads import AnnouncedPass, ThreadChain
from els_sim.judge.work.marks import Marks
from els_sim.judge.work.path import Path
from els_sim.judge.work.programmed import ProgrammedPath
from els_sim.judge.work.segment import PathSegment
from els_sim.judge.work.setup import Gauges
from els_sim.lathe.encoder import Floats
from els_work.shapes import Flags
from els_work.tools import TIP
from els_work.work import Work

_SPARE_MM = 0.001  # beside a step of each axis
_SEATING_SHARE = 4  # of that tolerance, which has a count of the scale in it
_TOUCHING_SHARE = 4  # the same, for two tools that were each touched off to the nearest figure
_MEASURED_MM = 0.5  # a feed is measured over no less
_OVER_FEED = 1.25
_LEAST_BRAKING_SHARE, _ALARM_S = 0.5, 0.003  # of a motor's acceleration; and until it brakes
_SPEED_NS, _REST_NS = 20_000_000, 4_000_000
_MOST_PROBLEMS = 8


@dataclass(frozen=True)
class StoredJob:
    name: str
    plan: Plan
    keyway: bool


class JobInspection:
    """One part. `datum` is where the slides truly stand at Z 0 and the centre.

    With no `part` in the chuck, there is only the metal that the program itself shows.
    """

    def __init__(self, job: StoredJob, gauges: Gauges, marks: Marks, part: Part | None) -> None:
        plan, datum = job.plan, marks.datum
        self._keyway, self._gauges, self.datum = job.keyway, gauges, datum
        self._stages = Itinerary(plan, marks)
        self._within_mm = (
            math.hypot(gauges.z_step_mm, gauges.x_step_mm) + _SPARE_MM + gauges.scale_mm
        )
        self._is_cut = part is None
        if part is None:
            part = Part(Work(gauges.touching_mm), float(datum[1]))
            part.work.restock(affinity.translate(plan.sure_metal, datum[0]))
        self.part, part.zero_mm = part, float(datum[0])
        self.found = JobFinding(job.name, self._stages.moves, round(1000 * self._within_mm, 3))
        self.passes: deque[AnnouncedPass] = deque()
        self.most_override = 1.0
        self._number = 0  # of the move that is next, or half made
        self._way_to = self._stages.goal(datum)  # where it must park, or join the path
        self._groove: Floats | None = None  # the travel of a thread that the tool stands in
        self._angle: list[float] = []
        self._is_lost = self._was_alarmed = False
        self._past_half_of = -1
        self._last_pass = AnnouncedPass(0, 0, 0)

    def problem(self, sentence: str) -> None:
        if len(self.found.problems) < _MOST_PROBLEMS:
            self.found.problems.append(sentence)

    @property
    def _programmed(self) -> ProgrammedPath:
        return self._stages.programmed

    @property
    def _out(self) -> int:
        return self._stages.tool.out

    def begin_again(self, marks: Marks) -> None:
        """At a later `go`. Until the tool has left a stage's first point, new marks hold."""
        if (apart_mm := self._stages.at_go(marks)) > _TOUCHING_SHARE * self._within_mm:
            self.problem(f"tool {marks.tool} was touched off {apart_mm:.3f} mm from the one before")
        if not self._stages.has_left_its_start:
            self.datum = marks.datum
            self._way_to = self._stages.goal(self.datum)

    def end(self) -> None:
        """The board says that it is done."""
        self.found.done, stages = True, self._stages
        if self._is_lost:
            return
        if self._number < len(self._programmed.moves):
            line = self._programmed.moves[self._number].line
            self.problem(f"the job was called done, but the tool never finished line {line}")
        elif stages.must_park or not stages.is_last:
            self.problem(f"the job was called done, but it never parked for line {stages.line}")

    def inspect(self, path: Path, segment: PathSegment) -> None:
        """From a `go` until the tool is the operator's again."""
        self.found.time_s += float(path.time_ns[-1] - path.time_ns[0]) / 1e9
        for places_mm, limits_mm in (
            (path.z_mm, segment.z_limits_mm),
            (path.x_mm, segment.x_limits_mm),
        ):
            if (past_mm := beyond_mm(places_mm, limits_mm)) > self._within_mm:
                self.problem(f"the job went {past_mm:.3f} mm past a limit")
        path = path[
            np.append(True, (moves_of(path.z_mm) != 0)[1:] | (moves_of(path.x_mm) != 0)[1:])
        ]
        for sentence in by_hand.jaws(
            path, self.part.work.meets_jaws(TIP, path.points(self.part.axis_mm))
        ):
            self.problem(sentence)
        self._path, self._points, self._segment = (
            path,
            np.column_stack((path.z_mm, path.x_mm)) - self.datum,
            segment,
        )
        row: int | None = 0
        stages = self._stages
        while row is not None and not self._is_lost:
            if self._way_to is not None:
                row = self._rejoin(row, self._way_to)
            elif stages.lacks_its_tool and not stages.has_left_its_start:
                self._stay_parked(row)
                return
            elif self._number == len(self._programmed.moves):
                if not stages.go_on():
                    (self._stand if self._number else self._stay_parked)(row)
                    break
                self._number, self._way_to = 0, stages.goal(self.datum)
            elif self._programmed.moves[self._number].kind == THREAD:
                row = self._thread(row)
            else:
                row = self._moves(row)
        self._was_alarmed = segment.is_alarmed
        if self._way_to is None:
            self._way_to = self._points[-1]

    # ---- Each takes the rows from one on, and gives the last that it used; or None, if all. ----

    def _arrival(self, row: int, end: Floats, last: int | None = None) -> int | None:
        """The nearest row of the first few that are at that point."""
        apart_mm = np.hypot(*(self._points[row:last] - end).T)
        is_near = apart_mm <= self._within_mm
        if not is_near.any():
            return None
        first = int(is_near.argmax())
        stay = int(is_near[first:].argmin()) or len(is_near)
        return row + first + int(apart_mm[first : first + stay].argmin())

    def _first_stay(self, row: int, point: Floats) -> int:
        """The way back may pass by the point, on its way to a corner. There it does not rest."""
        is_near = np.hypot(*(self._points[row:] - point).T) <= self._within_mm
        rests = is_near & np.append(np.diff(self._path.time_ns[row:]) > _REST_NS, True)
        away = np.flatnonzero(~is_near[: rests.argmax()])
        return row + int(away[-1]) + 1 if len(away) else row

    def _rejoin(self, row: int, point: Floats) -> int | None:
        last = self._arrival(self._first_stay(row, point), point)
        if self._was_alarmed and self._number < len(self._programmed.moves):
            # The path ran on without one slide, so the place is known only to lie on it.
            numbers = np.full(len(self._points) - row, self._number)
            is_on = (
                self._programmed.off_nearby_mm(self._points[row:], numbers, 0) <= self._within_mm
            )
            last = row + int(is_on.argmax()) if is_on.any() and self._groove is None else last
        self._was_alarmed = False
        if last is not None and row == 0 and self._gauges.scale_mm:
            last = self._after_seating(last, point)
        self._rapids(row, len(self._points) - 1 if last is None else last)
        if last is not None:
            has_parked, self._stages.must_park = self._stages.must_park, False
            self._way_to = self._stages.goal(self.datum) if has_parked else None
        return last

    def _stay_parked(self, row: int) -> None:
        apart_mm = float(np.hypot(*(self._points[row:] - self._points[row]).T).max())
        if apart_mm > self._within_mm * (_SEATING_SHARE if self._gauges.scale_mm else 1):
            self._lose(f"the tool moved on by {apart_mm:.3f} mm, where it should have stayed")

    def _after_seating(self, row: int, point: Floats) -> int:
        """At `go`, the carriage may creep until the scale sees it, and come back."""
        apart_mm = np.abs(self._points[row:] - (point[0], self._points[row, 1]))
        is_near = (apart_mm <= (_SEATING_SHARE * self._within_mm, 0)).all(1)
        along_mm = apart_mm[: np.append(is_near, False).argmin(), 0]
        has_left = np.maximum.accumulate(along_mm) > self._within_mm
        is_back = has_left & (along_mm <= self._within_mm)
        return row + int(is_back.argmax()) if is_back.any() else row

    def _stand(self, row: int) -> None:
        """But for the last steps of moves that are too small to be told apart."""
        programmed, points = self._programmed, self._points[row:]
        numbers = np.full(len(points), len(programmed.moves) - 1)
        apart_mm = programmed.off_nearby_mm(points, numbers, self._within_mm)
        apart_mm[-1] = math.dist(points[-1], programmed.ends[-1])
        if apart_mm.max() > self._within_mm:
            self._lose(
                f"the tool moved on by {apart_mm.max():.3f} mm after the program's last move"
            )

    def _moves(self, row: int) -> int | None:
        """Rapids, or feeds and arcs, for as long as they are one or the other."""
        programmed, gauges = self._programmed, self._gauges
        first, is_rapid = self._number, programmed.moves[self._number].kind == RAPID
        steps_per_mm, ends = 1 / gauges.z_step_mm + 1 / gauges.x_step_mm, [row]
        last: int | None = row
        while last is not None and self._number < len(programmed.moves):
            number, kind = self._number, programmed.moves[self._number].kind
            if kind == THREAD or (kind == RAPID) != is_rapid:
                break
            most_rows = last + int(programmed.lengths_mm[number] * steps_per_mm) + 32
            last = self._arrival(
                self._past_half(last, number, most_rows), programmed.ends[number], most_rows
            )
            ends.append(min(most_rows, len(self._points) - 1) if last is None else last)
            self._number += last is not None
        numbers = np.repeat(np.arange(first, first + len(ends) - 1), np.diff(ends))
        rows = slice(row + 1, ends[-1] + 1)
        if len(numbers):
            off_mm = programmed.off_nearby_mm(self._points[rows], numbers, self._within_mm / 4)
            self._note_errors(rows, off_mm, numbers)
        if last is None and ends[-1] < len(self._points) - 1:
            self._lose(
                f"the tool never came to the end of line {programmed.moves[self._number].line}"
            )
        if is_rapid:
            self._rapids(row, ends[-1])
        else:
            self._feeds(first, ends)
        return last

    def _past_half(self, row: int, number: int, last: int) -> int:
        """An arc may end where it began, so the tool must first have been round its far side."""
        programmed = self._programmed
        if programmed.sweep_rad[number] <= math.pi or self._past_half_of == number:
            return row
        half = self._arrival(row, programmed.half_way(number), last)
        self._past_half_of = -1 if half is None else number
        return last if half is None else half

    def _thread(self, row: int) -> int | None:
        chain = ThreadChain(self._programmed, self._number)
        apart_mm = np.hypot(*(self._points[row:] - chain.start).T)
        if not self.passes and apart_mm.max() <= self._within_mm:  # it only came to the start
            return None
        announced = self._last_pass = self.passes.popleft() if self.passes else self._last_pass
        last = self._arrival(row, chain.end)
        if announced.left_ns is not None:
            along_mm = (self._points[row:, chain.along] - chain.start[chain.along]) * chain.heading
            has_begun = np.maximum.accumulate(along_mm)[1:] > self._within_mm
            onward = np.diff(along_mm) * has_begun
            last = int(np.searchsorted(self._path.time_ns, announced.left_ns, "right")) - 1
            last = max(row, min(last, row + int(np.append(onward < 0, True).argmax())))
        rows = slice(row, None if last is None else last + 1)
        segment, path = self._segment, self._path[rows]
        errors = chain.errors(
            path,
            self._points[rows],
            announced,
            self._gauges,
            segment.unseen_counts,
            segment.stop_ns,
            self._angle,
        )
        self._note_errors(rows, errors.path_mm, np.full(len(path), self._number))
        self.found.note_groove(float(errors.off_helix_mm.max()))
        if (worst := int(errors.off_helix_shares.argmax())) and errors.off_helix_shares[worst] > 1:
            self.problem(
                f"the pass at line {self._programmed.moves[self._number].line} was "
                f"{errors.off_helix_mm[worst]:.4f} mm off the job's helix"
                + when(int(path.time_ns[worst]), True)
            )
        self.part.keep_trail(path, self._out, True)
        self._check_holder(path, None)
        self._groove = chain.travel
        if announced.left_ns is not None:
            self.found.passes_given_up += 1
            self._way_to, self._last_pass = chain.start, replace(announced, left_ns=None)
        elif last is not None:
            self.found.passes += 1
            self._number += len(chain.numbers)
            if groove := chain.groove(self.part.zero_mm, self._out, sum(self._angle)):
                self.part.work.add_groove(groove)
        return last

    # ---- What was found on the way. ----

    def _lose(self, sentence: str) -> None:
        """Nothing more can be told of a tool that has left its program."""
        if not self._is_lost:
            self.problem(sentence)
        self._is_lost = True

    def _note_errors(self, rows: slice, off_mm: Floats, numbers: np.ndarray) -> None:
        segment, time_ns = self._segment, self._path.time_ns[rows]
        if segment.is_alarmed:
            off_mm = off_mm * ((time_ns < segment.stop_ns) | (off_mm > self._braking_mm()))
        worst = int(off_mm.argmax())
        self.found.note_path(float(off_mm[worst]))
        self._stages.has_left_its_start = True
        if off_mm[worst] > self._within_mm:
            line = self._programmed.moves[numbers[worst]].line
            self._lose(
                f"the tool was {off_mm[worst]:.4f} mm off the path of line {line}"
                + when(int(time_ns[worst]), True)
            )

    def _braking_mm(self) -> float:
        """Of one slide, when an alarm has stopped the other dead. It brakes as both would have."""
        path, stop_ns, gauges = self._path, self._segment.stop_ns, self._gauges
        marks_ns = np.arange(stop_ns - _SPEED_NS, stop_ns + LATEST_NEWS_NS + 1, _SPEED_NS // 4)
        places = self._points[(np.searchsorted(path.time_ns, marks_ns, "right") - 1).clip(0)]
        mm_s = float(np.hypot(*(places[4:] - places[:-4]).T).max()) * 1e9 / _SPEED_NS
        mm_s2 = _LEAST_BRAKING_SHARE * min(gauges.z_mm_s2, gauges.x_mm_s2)
        return mm_s**2 / (2 * mm_s2) + mm_s * _ALARM_S + self._within_mm

    def _check_holder(self, path: Path, rubs: Flags | None) -> None:
        for sentence in holder.problems(self.part, self._stages.tool, path, rubs):
            self.problem(sentence)

    def _rapids(self, row: int, last: int) -> None:
        if last <= row:
            return
        path, work = self._path[row : last + 1], self.part.work
        self.part.keep_trail(path, self._out, False)
        points, corners = holder.corners(self.part, path)
        through_mm, rubs = self._stages.tool.rapids(work, points)
        self._check_holder(path, rubs)
        if self._groove is not None:
            through_mm[0] *= not leaves_a_groove(self._groove, points[1] - points[0])
            self._groove = self._groove if last == len(self._points) - 1 else None
        if through_mm.any():
            self.found.rapid_mm += float(through_mm.sum())
            at_ns = int(path.time_ns[corners[int((through_mm > 0).argmax())] + 1])
            self.problem(f"a rapid went {through_mm.sum():.3f} mm through metal{when(at_ns, True)}")

    def _feeds(self, first: int, ends: list[int]) -> None:
        path, self._groove = self._path[ends[0] : ends[-1] + 1], None
        if len(path) < 2:
            return
        self.part.keep_trail(path, self._out, True)
        rubs = None
        if not self._is_cut:
            rubs = self._stages.tool.cut(self.part.work, holder.corners(self.part, path)[0])
        self._check_holder(path, rubs)
        moves, gauges = self._programmed.moves, self._gauges
        gone_mm = np.hypot(moves_of(path.z_mm), moves_of(path.x_mm))
        standing_mm = float(gone_mm[moves_of(path.turns) == 0].sum())
        per_s = max(
            float(move.per_minute_mm or 0) / 60
            + float(move.per_turn_mm or 0) * path.top_turns_per_s
            for move in moves[first : first + len(ends) - 1]
        )
        per_s *= self.most_override
        braking_mm = per_s * (LATEST_NEWS_NS / 1e9 + per_s / min(gauges.z_mm_s2, gauges.x_mm_s2))
        if standing_mm > math.sqrt(2) * braking_mm + GRAZE_MM and not self._keyway:
            self.problem(f"the tool was fed {standing_mm:.3f} mm while the spindle stood still")
        for at in np.flatnonzero(
            self._programmed.lengths_mm[first : first + len(ends) - 1] > _MEASURED_MM
        ):
            move, rows = moves[first + at], [ends[at] + 1, ends[at + 1]]
            if rows[0] < rows[1]:
                length_mm = float(np.hypot(*np.diff(self._points[rows], axis=0)[0])) - braking_mm
                minutes, turns = (
                    np.ptp(self._path.time_ns[rows]) / 60e9,
                    np.ptp(self._path.turns[rows]),
                )
                asked_mm = (
                    float(move.per_turn_mm or 0) * turns + float(move.per_minute_mm or 0) * minutes
                )
                if length_mm > _OVER_FEED * self.most_override * asked_mm + self._within_mm:
                    self.problem(f"line {move.line} was cut faster than its feed")
