"""Follows what the operator types and the board announces, and has each cycle inspected."""

from dataclasses import replace
from functools import partial

from els.exact import units
from els.lathe.figures import Lathe
from els.tables.commands import CUT, CYCLE, HELD, RAPID
from els.threads.thread import Thread
from els_job.stage_tool import StageTool
from els_job.toolset import ToolFacts
from els_sim.judge.true_motion import LATEST_NEWS_NS
from els_sim.judge.work import by_hand, holder
from els_sim.judge.work.chuck import Chuck, Part
from els_sim.judge.work.findings import CycleFinding
from els_sim.judge.work.inspection import Inspection
from els_sim.judge.work.job_monitor import JobMonitor
from els_sim.judge.work.marks import Marks
from els_sim.judge.work.path import Path, Tracker
from els_sim.judge.work.request import CycleRequest
from els_sim.judge.work.segment import NEVER_NS, PathSegment
from els_sim.judge.work.setup import CycleSetup, Gauges
from els_sim.tool_post import ToolPost
from els_text.exact import fraction
from els_text.replies import how_it_moves, is_for_x, pairs
from els_work.stock import Stock

_REST_NS = 100_000_000  # what moves after so long a rest is no part of a stop, or of a jog
_JOB_REST_NS = 300_000_000  # the same, as a slow feed's steps are far apart
_LONGEST_STOP_NS = 61 * 10**9
_MOST_CHUNKS = 64  # of the operator's own moves, that are kept before they are inspected
_DRIVERS = {RAPID: "rapid", CUT: "engage", HELD: "hand"}  # by how a command moves
_OF_A_TOOL = ("tool", "touch", "trim", "go")
_NEW_CUTS = ("pitch", "feed", "starts", "pickup")


class WorkMonitor:
    """Each piece of news takes effect at its own place in the tool's path."""

    def __init__(self, lathe: Lathe) -> None:
        self._lathe, self.tracker = lathe, Tracker(lathe, self._watch)
        self._nut_step_mm = self.tracker.z.step_mm
        longest_step_mm = self._nut_step_mm * max(1.0, float(fraction(lathe.feed_gearing)))
        self._gauges = Gauges.of(lathe, longest_step_mm)
        self.chuck = Chuck(self._gauges.touching_mm)
        self.jobs = JobMonitor(self._gauges, self.chuck)
        self.allows_keyways = False  # cut by hand, in standing work
        self.problems: list[str] = []  # that belong to no cycle
        self._marks, self._segment = Marks(self.tracker), PathSegment("hand")
        self._inspections: list[Inspection] = []
        self._inspection: Inspection | None = None
        self._planned: CycleSetup | None = None  # until `go`, it has no stock
        self._thread: Thread | None = None
        self._unheard: CycleSetup | None = None  # of a cycle that may be cutting, unjudged
        self._unseen_counts = 1.0
        self._post: tuple[int, ToolFacts | None, bool] = 1, None, False

    # ---- The news, as it is heard. ----

    def accepted(
        self, typed_ns: int, line: str, said: dict[str, str], thread: Thread | None
    ) -> None:
        """`thread` is the one that is set, once that line has been carried out."""
        command, _, rest = units.tidy(line).partition(" ")
        self.tracker.at(typed_ns, partial(self._obey, command, rest, said, thread))

    def unasked(self, said_ns: int, line: str) -> None:
        name = "".join(line.split()[1:2]) if line.startswith("event ") else ""  # help says "# stop"
        said, at = pairs(line), self.tracker.at
        if line.startswith("fault ") or name in ("stop", "stop_switch"):
            began_ns, is_alarm = said_ns - LATEST_NEWS_NS, line.startswith("fault driver_alarm")
            at(began_ns, partial(self._stop, began_ns, is_alarm))
        elif name == "pass":
            at(said_ns, partial(self._begin_pass, said), gives_way=True)
        elif name == "longer_ramps":
            at(said_ns, partial(self._note_ramps, said))
        elif name in ("cycle_done", "cycle_held"):
            at(said_ns, partial(self._end_run, said.get("cause")), gives_way=True)

    def job_event(self, heard_ns: int, line: str) -> None:
        """A job is judged by its path, so it does no harm if the news is late."""
        news = partial(self._hear_of_job, line.split()[1], pairs(line), heard_ns)
        self.tracker.at(heard_ns, news, gives_way=True)

    def restarted(self, time_ns: int, has_offsets: bool) -> None:
        """The board has forgotten its places, and what it was doing."""
        self.tracker.at(time_ns - LATEST_NEWS_NS, partial(self._stop, time_ns - LATEST_NEWS_NS))
        self.tracker.at(time_ns, partial(self._forget_marks, has_offsets))

    def unheard(self, time_ns: int, has_missed_a_line: bool) -> None:
        """With no telling when things were said, nothing is judged until the next `cycle`."""
        self.tracker.at(time_ns, partial(self._lose_track, has_missed_a_line))

    def work_changed(self, time_ns: int) -> None:
        self.tracker.at(time_ns, self._change_work)

    def stock_put_in(self, time_ns: int, stock: Stock | None, status: dict[str, str]) -> None:
        """Its places are as the board reads them."""
        self.tracker.at(time_ns, partial(self._put_in, stock, status))

    def tool_put_in(self, time_ns: int, post: ToolPost) -> None:
        described = post.number, post.facts, bool(post.tools.path)
        self.tracker.at(time_ns, partial(self._change_tool, post.tip_mm, described))

    def encoder_is_out_by(self, time_ns: int, edge_counts: tuple[float, float]) -> None:
        self.tracker.at(time_ns, partial(self._allow_for, 1 + edge_counts[1] - edge_counts[0]))

    def finish(self, end_ns: int, spindle_turns: bool) -> list[CycleFinding]:
        self.tracker.give(end_ns)
        segment, inspection = self._segment, self._inspection
        waits = segment.driver == "cycle" and not (segment.interrupted or spindle_turns)
        # To stop the spindle once it has begun is a way of asking it to wait.
        if waits and inspection and not (inspection.has_begun or inspection.setup.asked.keyway):
            inspection.hindrance = "it waits for the spindle; start that, or add keyway"
        segment.hold_ns = min(segment.hold_ns, end_ns)
        self._begin("hand")
        found = [inspection.finish() for inspection in self._inspections]
        return [cycle for cycle in found if cycle.passes or cycle.problems]

    # ---- The news, in its turn. ----

    def _obey(self, command: str, rest: str, said: dict[str, str], thread: Thread | None) -> None:
        z, x, inspection = self.tracker.z, self.tracker.x, self._inspection
        moves = how_it_moves(command)
        if said.get("tool", "none") != "none" and command in _OF_A_TOOL:
            self._select(said)
            inspection = self._inspection
        if command == "stop":
            self._stop(self.tracker.given_ns)
        elif command == "hold":
            self._hold()
        elif command == "go" and self.jobs.chosen:
            self._begin("job")
            self.jobs.go(self._marks)
            self.tracker.wanted = True
        elif command == "override":
            self.jobs.set_override(float(rest.rstrip("% ")))
        elif command == "job" and rest:
            self._begin("hand")
            self.jobs.choose(None if rest == "off" else said.get("job", rest))
            if self.jobs.chosen:
                self._planned = self._inspection = self._unheard = None
        elif moves == CYCLE and (self._planned or inspection):
            self._run(float(fraction(units.length_mm(rest or "0"))) if command == "again" else None)
        elif moves in _DRIVERS or command in _NEW_CUTS or (command == "cycle" and rest):
            is_in_a_cut = self._segment.driver == "engage" and self._segment.stop_ns == NEVER_NS
            is_a_new_feed = command == "feed" and is_in_a_cut
            if not (is_a_new_feed or (is_in_a_cut and is_for_x(f"{command} {rest}"))):
                self._begin(_DRIVERS.get(moves, "hand"))
            if command in ("pitch", "starts", "pickup") and inspection:
                inspection.end_helix()
        self._thread = thread
        z.regear(self._nut_step_mm * float(fraction(self._lathe.travel(thread))))
        self._marks.note(command, rest, said)
        if self._marks.axis_mm is not None:
            self.chuck.find_centre(self._marks.axis_mm)
            self._watch_what_matters()
        if command == "cycle" and rest:
            self.jobs.choose(None)
        if command == "cycle" and rest and thread and "from_mm" in said:
            asked = CycleRequest(rest, thread, float(said["from_mm"]))
            gauges = Gauges.of(self._lathe, abs(z.step_mm))
            self._planned = CycleSetup(asked, gauges, z.here_mm, x.here_mm, self._marks.axis_mm)

    def _select(self, said: dict[str, str]) -> None:
        x, marks = self.tracker.x, self._marks
        old_sense, sense = x.sense, -1 if said.get("tool_side") == "rear" else 1
        if sense != old_sense:
            self._begin("hand")
            self._turn_round()
            self._planned = self._inspection = None
        marks.select(said, old_sense)

    def _turn_round(self) -> None:
        self.tracker.x.sense *= -1
        self.chuck.turn_round(*[self.jobs.inspection.part] if self.jobs.inspection else [])
        self._begin("hand")  # for its limits

    def _change_tool(
        self, tip_mm: tuple[float, float], described: tuple[int, ToolFacts | None, bool]
    ) -> None:
        if tip_mm != (self.tracker.z.tip_mm, self.tracker.x.tip_mm):
            driver = self._segment.driver
            self._begin(driver)
            self.tracker.z.tip_mm, self.tracker.x.tip_mm = tip_mm
            self._begin(driver)  # for its limits
        self._post = described

    def _watch_what_matters(self) -> None:
        self.tracker.wanted = self.chuck.part is not None or self.jobs.inspection is not None

    def _hear_of_job(self, name: str, said: dict[str, str], heard_ns: int) -> None:
        if name in ("job_done", "job_held") or said.get("for") in ("operator", "tool"):
            self._begin("hand")
        self.jobs.hear(name, said, heard_ns, self._marks)

    def _run(self, deeper_mm: float | None) -> None:
        """By `again`, or with None by `go`."""
        self._begin("cycle")
        if setup := self._planned:
            self._inspection = Inspection(setup, self.chuck.part_for(setup))
            self._inspections.append(self._inspection)
            self._planned, self._unheard, self.tracker.wanted = None, None, True
        assert self._inspection
        if deeper_mm is not None:
            self._inspection.again(deeper_mm)
            return
        self._inspection.go()
        if not self._inspection.has_begun:
            self._check_marks(self._inspection)

    def _check_marks(self, inspection: Inspection) -> None:
        """A cycle that begins on a bar must lie where its figures now read."""
        setup, marks = inspection.setup, self._marks
        off_mm = abs(setup.start_mm - setup.asked.from_mm - marks.zero_mm)
        if setup.axis_mm is not None and marks.axis_mm is not None:
            off_mm = max(off_mm, abs(setup.axis_mm - marks.axis_mm))
        if off_mm > setup.gauges.touching_mm:
            inspection.problem(
                f"the cycle set off {off_mm:.3f} mm from where the zero and the diameter now put it"
            )

    def _begin_pass(self, said: dict[str, str]) -> None:
        if inspection := self._inspection:
            old = self._segment
            self._begin("cycle")
            number, passes, start = int(said["pass"]), int(said["passes"]), said.get("start", "1")
            segment, now_ns = self._segment, self.tracker.given_ns
            if self._thread and self._thread.is_feed:  # it may have been changed since the plan
                inspection.setup.asked.thread = self._thread
            segment.cut = inspection.begin_pass(now_ns, number, passes, int(start))
            if old.driver == "cycle":  # a line that was typed just before may be obeyed just after
                segment.hold_ns, segment.stop_ns = old.hold_ns, old.stop_ns
            self._note_ramps(said)

    def _note_ramps(self, said: dict[str, str]) -> None:
        segment = self._segment
        segment.run_in_mm = max(segment.run_in_mm, float(said.get("run_in_mm", 0)))
        segment.run_out_mm = max(segment.run_out_mm, float(said.get("run_out_mm", 0)))

    def _hold(self) -> None:
        segment, inspection = self._segment, self._inspection
        if segment.driver == "cycle" and segment.stop_ns == NEVER_NS:
            segment.hold_ns = min(segment.hold_ns, self.tracker.given_ns)
        elif self.jobs.chosen and segment.stop_ns != NEVER_NS:  # it takes the tool out of a groove
            self._begin("job")
        elif inspection and inspection.was_stopped and not self._planned:
            self._begin("cycle")

    def _stop(self, time_ns: int, is_alarm: bool = False) -> None:
        self._segment.is_alarmed |= is_alarm
        self._segment.stop_ns = min(self._segment.stop_ns, time_ns)
        if self._inspection and self._segment.driver == "cycle":
            self._inspection.was_stopped = True

    def _end_run(self, held_by: str | None) -> None:
        segment, inspection = self._segment, self._inspection
        segment.held_by = held_by
        self._begin("hand")
        if inspection and not held_by:
            inspection.end(self.tracker.given_ns)
        elif inspection and held_by != "hold" and not (held_by == "wrong_way" and segment.cut):
            inspection.hindrance = f"the board held it, with {held_by}"

    def _put_in(self, stock: Stock | None, status: dict[str, str]) -> None:
        self._change_work()
        z_mm, x_mm, diameter = self.tracker.z.here_mm, self.tracker.x.here_mm, status["diameter_mm"]
        stock = stock and replace(stock, end_mm=stock.end_mm + z_mm - float(status["position_mm"]))
        self.chuck.put_in(stock, None if diameter == "none" else x_mm - float(diameter) / 2)
        self._watch_what_matters()

    def _change_work(self) -> None:
        self._segment.hold_ns = min(self._segment.hold_ns, self.tracker.given_ns)
        self._begin("hand")
        inspection, self._inspection, self._unheard = self._inspection, None, None
        if inspection:  # whatever is run next, is run on the next bar
            self._planned = self._planned or inspection.setup
        self.chuck.change_work()
        self._watch_what_matters()

    def _forget_marks(self, has_offsets: bool) -> None:
        self._begin("hand")
        if self.tracker.x.sense < 0:
            self._turn_round()
        self._marks.restart(has_offsets)
        self.jobs.choose(None)

    def _lose_track(self, has_missed_a_line: bool) -> None:
        if has_missed_a_line or self._segment.driver == "cycle":
            self._segment.hold_ns = min(self._segment.hold_ns, self.tracker.given_ns)
            self._begin("hand")
            if self._inspection:
                self._inspection.found.heard = self._inspection.found.done
                self._unheard = self._inspection.setup
            self._inspection, self._unheard = None, self._planned or self._unheard
        if has_missed_a_line:
            self._marks.forget(0.0)
            self._planned = None

    def _allow_for(self, unseen_counts: float) -> None:
        self._unseen_counts = self._segment.unseen_counts = max(self._unseen_counts, unseen_counts)

    # ---- The path. ----

    def _watch(self, path: Path) -> None:
        segment = self._segment
        segment.paths.append(path)
        has_ended = segment.driver not in ("cycle", "job")
        has_ended |= bool(segment.stop_ns < path.time_ns[0] - _LONGEST_STOP_NS)
        if has_ended and len(segment.paths) > _MOST_CHUNKS:
            self._begin("engage" if segment.driver == "engage" else "hand")

    def _begin(self, driver: str) -> None:
        """Inspect the segment that has ended."""
        segment, inspection, marks = self._segment, self._inspection, self._marks
        self._segment = PathSegment(driver, unseen_counts=self._unseen_counts)
        self._segment.z_limits_mm, self._segment.x_limits_mm = map(marks.limits_mm, (0, 1))
        part = self.chuck.part
        if segment.paths and segment.driver == "job":
            self._inspect_job(Path.joined(segment.paths), segment)
        elif segment.paths and part:
            path = Path.joined(segment.paths)
            self._inspect(part, path, segment)
            self._check_holder(part, path, segment)
        if inspection and driver == "cycle":
            inspection.was_stopped, inspection.hindrance = False, None

    def _inspect_job(self, path: Path, segment: PathSegment) -> None:
        is_stopped = segment.stop_ns != NEVER_NS
        end = path.first_rest(segment.stop_ns, _JOB_REST_NS) if is_stopped else len(path) - 1
        if self.jobs.inspection:
            self.jobs.inspection.inspect(path[: end + 1], segment)
        if self.chuck.part:
            self._inspect_by_hand(self.chuck.part, path[end:], "hand")

    def _inspect(self, part: Part, path: Path, segment: PathSegment) -> None:
        end = 0
        if self._unheard:
            if self._unheard.asked.name != "thread":
                part.work.cut(self._unheard.tool, path.points(part.axis_mm))
            return
        if segment.driver == "cycle" and self._inspection:
            is_stopped = segment.stop_ns != NEVER_NS
            end = path.first_rest(segment.stop_ns, _REST_NS) if is_stopped else len(path) - 1
            self._inspection.inspect(path[: end + 1], segment)
        elif segment.driver == "rapid":
            end = path.first_rest(path.first_move_ns, _REST_NS)
            self._inspect_by_hand(part, path[: end + 1], "rapid")
        self._inspect_by_hand(part, path[end:], "engage" if segment.driver == "engage" else "hand")

    def _check_holder(self, part: Part, path: Path, segment: PathSegment) -> None:
        (number, facts, is_sure), inspection = self._post, self._inspection
        if facts is None or part.guess or not path.has_moves:
            return
        tool = StageTool(number, facts.cutter.out, facts, facts.cutter) if is_sure else None
        if inspection and segment.driver == "cycle":
            tool = holder.for_a_cycle(number, facts, inspection.setup, is_sure)
        for sentence in holder.problems(part, tool, path) if tool else []:
            (inspection.problem if inspection else self.problems.append)(sentence)

    def _inspect_by_hand(self, part: Part, path: Path, driver: str) -> None:
        if not path.has_moves:
            return
        unseen_turns = self._unseen_counts * self._gauges.count_turns
        found = by_hand.inspect(part, path, driver, self._thread, unseen_turns)
        if self.allows_keyways:
            found.standing_mm[:] = 0
        if self._inspection:
            self._inspection.note_by_hand(path, found)
        else:
            self.problems += found.sentences(path)
