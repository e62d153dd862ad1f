"""Runs a stored job, gate by gate: `go`, `hold`, and what a stop leaves."""

from array import array
from collections.abc import Iterator

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.jobs.path_run import PathRun
from els.jobs.placing import Placing
from els.jobs.ways import WayBack, moved
from els.mailbox.motor import pace_of
from els.mailbox.track import Track
from els.memory.config import Config
from els.motion.axis import Axis
from els.motion.carriage import Carriage
from els.motion.fitting import Fitting
from els.motion.slide import CYCLE
from els.motion.slide_moves import Held, MoveWatch
from els.phases import Phase
from els.reporter import Pairs
from els.tables import messages as m
from els.tables import records as r
from els.tables.states import IDLE
from els.tables.tools import TOOL_KINDS

_PLANNED = 0  # the tool has not moved
_RUNNING = 1  # both slides are the job's
_BRAKING = 2  # and still are, after a stop or a fault
_HELD = 3  # they are the operator's, and `go` goes on
_WAITING = 4  # the same, because the program or `single` asks for that
_DONE = 5
_GO, _STOP, _HOLD, _WAIT, _FINISH = 0, 1, 2, 3, 4
_TRANSITIONS = {
    _PLANNED: {_GO: _RUNNING},
    _RUNNING: {_STOP: _BRAKING, _HOLD: _HELD, _WAIT: _WAITING, _FINISH: _DONE},
    _BRAKING: {_HOLD: _HELD},
    _HELD: {_GO: _RUNNING},
    _WAITING: {_GO: _RUNNING},
    _DONE: {_GO: _RUNNING},
}
_STAGES = ("planned", "running", "held", "held", "waiting", "done")  # as the console has them
_CREEPS_PER_MM = 4  # the way back into a cut ends with a creep of this part of a millimetre


class Job(Fitting):
    """`wishes` are the override's per cent, and whether to wait before each move."""

    busy = m.JOB_RUNNING

    def __init__(
        self,
        carriage: Carriage,
        config: Config,
        name: str,
        header: "array[int]",
        track: Track,
        wishes: list[int],
    ) -> None:
        self.name, self.parts, self._carriage, self._wishes = name, 0, carriage, wishes
        self._slides, self._phase = carriage.slides(), Phase(_TRANSITIONS, _PLANNED)
        self._track = track
        self._placing = Placing(carriage, config, name, header)
        self._run = PathRun(self._track, carriage.axis.master, carriage.report, wishes)
        self._work: Iterator[None] | None = None
        self._way_back: WayBack | None = None  # None while the tool is on the path, or has none
        self._in_groove: tuple[int, int, int] | None = None  # the axis that leads out: way, place
        self._fittings = [(carriage.readiness, self)] + [
            (slide.readiness, MoveWatch(slide.axis, self._permit)) for slide in self._slides
        ]
        for readiness, fitting in self._fittings:
            readiness.fittings.append(fitting)

    def forget(self) -> None:
        if self.is_stuck():
            self._carriage.note_cut(True)
        for readiness, fitting in self._fittings:
            readiness.fittings.remove(fitting)
        self._track.file.close()

    # ---- What the operator sees. ----

    def stage(self) -> str:
        return _STAGES[self._phase.now]

    def line(self) -> int:
        return self._run.line

    def rpm(self) -> int:
        """That it asks of the spindle; 0 for any."""
        return self._run.asked_rpm

    def pairs(self) -> Pairs:
        return [
            ("job", self.name),
            ("job_state", self.stage()),
            ("line", self.line() or None),
            ("parts", self.parts),
            ("override", self._wishes[0]),
            ("single", "on" if self._wishes[1] else "off"),
        ] + self.wanted()

    def wanted(self) -> Pairs:
        """The tool that it waits for, if any."""
        if self._phase.now != _WAITING or self._way_back:
            return []
        word = self._placing.stage[r.TOOL]
        return [("wants_tool", word & r.TOOL_MASK), ("kind", TOOL_KINDS[word >> r.TOOL_KIND_SHIFT])]

    def is_on_its_way(self) -> bool:
        """To the park."""
        return self.has_begun() and self._placing.must_park

    def state(self) -> str:
        return self._run.state

    def is_braking(self) -> bool:
        return self._phase.now == _BRAKING

    def is_waiting_clear(self) -> bool:
        return self._run.state == "waiting" and not self._track.is_running

    def is_in_a_pass(self) -> bool:
        return False  # on the path, core 1 watches the scale

    def is_stuck(self) -> bool:
        """A stop has left the tool in a thread's groove, and it has not been moved out since."""
        if self._in_groove is None:
            return False
        axis, way, steps = self._in_groove
        return (self._placing.here()[axis] - steps) * way <= 0 and way != 0

    def has_begun(self) -> bool:
        return self._phase.now not in (_PLANNED, _DONE)

    def may_hold(self) -> bool:
        """It runs, and has not been asked to yet."""
        return self._phase.now == _RUNNING and not self._run.hold

    def require_not_begun(self) -> None:
        if self._phase.now in (_RUNNING, _BRAKING):
            raise Refusal(m.JOB_RUNNING)
        if self.has_begun():
            raise Refusal(m.JOB_BEGUN, self.name)

    # ---- What the operator asks. ----

    def go(self) -> None:
        from els.jobs.setting_off import SettingOff  # apart, as it is needed only for a moment

        placing, run, track = self._placing, self._run, self._track
        setting_off = SettingOff(placing, track)
        if not self.has_begun():
            placing.open(placing.header)
            self._way_back = None
            self._pass: tuple[int, list[Ratio]] | None = None  # its record, and where it begins
            track.rewind()
            run.has_slowed = False
            run.way = run.rpm = run.line = placing.groove_losses = 0
        elif self.wanted():
            setting_off.take_tool()
        if self._way_back and (track.head() or setting_off.is_as_begun()):
            if self._in_groove and not self._in_groove[1]:
                raise Refusal(m.JOB_NO_WAY_OUT, self.name)
            is_clear = track.head() & r.KIND_MASK == r.RAPID and not self._pass
            setting_off.resume(self._way_back, is_clear)
        else:  # it has yet to leave the stage's first point, so any new marks hold
            self._way_back = setting_off.begin()
        self._start("")

    def hold(self) -> None:
        """After a stop in a thread, it takes the tool out, and cuts nothing."""
        if self._phase.now == _RUNNING:
            self.give_up_pass("hold")
        elif self.is_stuck() or self.is_braking():
            self._carriage.require(IDLE)
            self._placing.require_places()
            self._start("hold")

    def give_up_pass(self, cause: str) -> None:
        self._run.hold = self._run.hold or cause

    def _start(self, hold: str) -> None:
        self._carriage.note_cut(False)
        for slide in self._slides:
            slide.disengage()
            slide.give_to(self, CYCLE)
        self._run.hold, self._run.state, self._work = hold, "moving", self._go_on()
        self._has_set_off, self._run.is_behind = False, self._placing.sense < 0
        self._phase.on(_GO)

    # ---- The run. ----

    def update(self, elapsed_us: int) -> None:
        self._run.elapsed_us, work = elapsed_us, self._work
        try:
            if work:
                next(work)
        except Held:
            self._end(_HOLD)
            self._run.tell("job_held", ("cause", self._run.hold))
        except Refusal as refusal:  # as a half-nut that is open
            if self._phase.now == _RUNNING:
                self._carriage.stop()
                self._run.tell("job_held", ("cause", refusal.name))

    def _go_on(self) -> Iterator[None]:
        track, run = self._track, self._run
        has_moved = False  # by the program, since `go`
        while True:
            if self._pass:  # which was given up
                yield from self._leave_groove()
                track.go_to(self._pass[0])
            if self._placing.must_park:
                yield from self._park()
            index = track.next_index()
            record = None if index is None else track.record(index)
            kind = (record[r.HEAD] if record else track.head()) & r.KIND_MASK
            if record:
                run.line = record[r.HEAD] >> r.LINE_SHIFT
            if kind != r.END:
                run.raise_if_held()
            if kind == r.PAUSE or (has_moved and self._wishes[1] and kind != r.END):
                break
            if kind == r.END:
                self.parts += 1
                self._end(_FINISH)
                self._carriage.report.event("job_done", ("job", self.name), ("parts", self.parts))
                yield
            elif record is None or index is None or not kind & r.GATE:
                yield from self._cut(kind != r.RAPID)
                has_moved = True
            elif kind == r.STAGE:
                yield from self._come_back(False)
                self._placing.open(track.record(index, r.HEADER_WORDS))
                track.rewind(index + r.HEADER_WORDS // r.RECORD_WORDS)
                self._way_back = self._placing.way(self._placing.datum, True)
            elif kind == r.PASS:
                yield from self._thread(index, record)
                has_moved = not self._pass
            else:
                yield from self._pass_gate(kind, record)
                track.go_to(index + 1)
                has_moved = has_moved or kind == r.ENTER
        if index is not None and kind == r.PAUSE:
            track.go_to(index + 1)
        self._end(_WAIT)
        run.tell("job_waits", ("for", "operator"))
        yield

    def _park(self) -> Iterator[None]:
        placing, run = self._placing, self._run
        run.line = placing.stage[r.STAGE_LINE]
        yield from self._come_back(False)
        placing.must_park, self._way_back = False, None
        if placing.wanted_tool():
            self._end(_WAIT)
            (_, number), kind = self.wanted()
            run.tell("job_waits", ("for", "tool"), ("tool", number), kind)
            yield
        self._way_back = placing.way(placing.datum)

    def _pass_gate(self, kind: int, record: "array[int]") -> Iterator[None]:
        run = self._run
        if kind == r.ENTER:
            yield from self._come_back(False)
        elif kind == r.SPINDLE:
            run.way, run.rpm = record[r.WAY], record[r.RPM]
            if run.rpm:
                run.tell("job_speed", *run.wanted())
            yield from run.await_spindle()
        else:
            left_us = 1000 * record[r.DWELL_MS]
            while left_us > 0:
                run.raise_if_held()
                yield
                left_us -= run.elapsed_us

    def _cut(self, is_a_feed: bool) -> Iterator[None]:
        if is_a_feed:
            yield from self._run.await_spindle()
        yield from self._come_back(is_a_feed)
        yield from self._follow(None)

    def _thread(self, index: int, record: "array[int]") -> Iterator[None]:
        run, placing = self._run, self._placing
        if self._pass:
            yield from run.await_spindle()  # before the tool comes back to the work
        self._pass = index, placing.path[:]
        yield from run.choose_rung(index, index + 1 + record[r.PASS_RECORDS])
        yield from self._come_back(False)
        axis = record[r.LANE_AXIS]
        steps = self._slides[axis].axis.limits.clamp(placing.here()[axis] + record[r.LANE_STEPS])
        self._lane = axis, record[r.LANE_WAY], steps
        self._track.set_way_out(*self._lane)
        placing.groove_losses = self._carriage.grooves.losses
        yield from self._follow(run.rung)

    def _follow(self, rung: "array[int] | None") -> Iterator[None]:
        self._run.raise_if_held()
        for axis in 0, 1:
            self._track.put_at(axis, self._placing.path[axis])
        self._way_back = None
        yield from self._run.follow(rung)
        self._take_over()

    def _take_over(self) -> None:
        """From core 1, which has ended. A pass that is not finished must be begun again."""
        track, placing, begun = self._track, self._placing, self._pass
        track.finish()
        placing.path = [track.place(0), track.place(1)]
        corners = [placing.on_path()]
        is_caught = self.is_braking() and track.is_short_of_clear()
        if begun and (is_caught or track.is_spoilt() or track.is_in_a_pass()):
            axis, way, lane_steps = self._lane
            placing.path, here = begun[1], placing.here()
            start = placing.on_path()
            corners = [start]
            if here != start:
                corners += [moved(start, axis, lane_steps), moved(here, axis, lane_steps)]
                if not way or (lane_steps - here[axis]) * way > 0:
                    self._in_groove = axis, way, here[axis]
            self._run.tell("job_pass_left")
        else:
            self._pass = None
        self._way_back = WayBack(corners)

    # ---- Off the path. ----

    def _leave_groove(self) -> Iterator[None]:
        if self.is_stuck():
            axis, _, lane_steps = self._lane
            yield from self._run.move(self._slides[axis], lane_steps)
        self._in_groove = None

    def _come_back(self, into_a_cut: bool) -> Iterator[None]:
        """By the way that it went.

        With a scale, the half-nut is proved first. That moves the carriage a little, so on the
        path it is done only at `go`, and after a rapid.
        """
        run, placing, way_back = self._run, self._placing, self._way_back
        assert way_back
        way_back.note(placing.here())
        is_clear = not into_a_cut and self._track.head() & r.KIND_MASK == r.RAPID
        proves = len(way_back.corners) > 1 or (is_clear and not self._has_set_off)
        proves = proves and not (placing.must_park and self._has_set_off)
        self._has_set_off = True
        yield from run.make_ready(self._carriage, 1, proves, True)
        while True:
            here = placing.here()
            way_back.note(here)
            if len(way_back.corners) == 1:
                return
            corner = way_back.corners[-2]
            axis = int(corner[1] != here[1])
            slide, steps = self._slides[axis], corner[axis]
            if way_back.is_lost or steps != slide.axis.limits.clamp(steps):
                raise placing.no_way_back(way_back)
            pace = None
            if into_a_cut and len(way_back.corners) == 2:
                creep_steps = (slide.axis.ruler.steps_per_mm / _CREEPS_PER_MM).ceil()
                if abs(steps - here[axis]) > creep_steps:
                    steps += creep_steps if here[axis] > steps else -creep_steps
                else:
                    pace = pace_of(Ratio(slide.axis.motor.creep_speed))
            yield from run.move(slide, steps, pace, True)

    def _end(self, event: int) -> None:
        self._phase.on(event)
        self._work = None
        if event == _FINISH:
            self._way_back = None
        for slide in self._slides:
            slide.give_to(None)

    # ---- Stops. ----

    def stop(self) -> None:
        if self._phase.now == _RUNNING:
            self._phase.on(_STOP)
            self._run.hold, self._run.state, self._work = "stop", "moving", self._brake()

    def _brake(self) -> Iterator[None]:
        for slide in self._slides:
            while not slide.axis.page.is_at_rest():
                yield
        if self._track.is_running:
            self._take_over()
        self._end(_HOLD)
        yield

    def refit(self) -> None:
        """The drive has changed, and with it what a step is."""
        self._placing.losses = -1

    def _permit(self, axis: Axis, heading: int, cutting: bool) -> None:
        if self._in_groove and self.is_stuck():
            out, way, _ = self._in_groove
            if axis is not self._slides[out].axis or heading != way:
                raise Refusal(m.JOB_IN_THE_GROOVE)
        elif self._in_groove and self._in_groove[1]:
            self._in_groove = None
        if self._way_back and self._placing.is_kept():
            is_turned_round = self._placing.sense != self._slides[1].axis.sense
            if not is_turned_round:
                self._way_back.note(self._placing.here())
            if cutting or is_turned_round:  # a rapid back along a cut would drag the tool
                self._way_back.is_lost = True
