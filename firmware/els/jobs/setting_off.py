"""What `go` checks of a job before anything moves, and how it takes the marks."""

from array import array

from els import modules
from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.jobs.placing import Placing, place_of
from els.jobs.ways import WayBack, moved
from els.mailbox.track import Track
from els.tables import messages as m
from els.tables import records as r
from els.tables import tools as t

_MOST_SHIFT_MM = Ratio(1, 2)  # of a position: more is no correction, but another piece of work


class SettingOff:
    """It is made for one `go`, and refuses a lathe that is not as the job needs it."""

    def __init__(self, placing: Placing, track: Track) -> None:
        self._placing, self._track, self._carriage = placing, track, placing.carriage
        carriage, lathe = placing.carriage, placing.config.lathe
        if lathe and lathe is not placing.lathe:
            from els.jobs.stored import fingerprint

            is_refitted = carriage.slides()[-1].axis is not placing.axes[1]
            if is_refitted or fingerprint(lathe) != placing.header[r.FINGERPRINT]:
                raise Refusal(m.JOB_OTHER_SETTINGS, placing.name)
            placing.lathe = lathe
        if not carriage.tool:
            raise Refusal(m.TOOL_UNKNOWN)
        if carriage.axis.travel != 1:
            raise Refusal(m.JOB_BY_HALF_NUT)
        for fitting in carriage.readiness.fittings:  # a path may head either way, unannounced
            if ("stop_switch", "on") in fitting.pairs():
                raise Refusal(m.SWITCH_IS_ON)

    def take_tool(self) -> None:
        """That the job has asked for."""
        from els.memory.tools import Tools

        placing = self._placing
        Tools(placing.config.files, self._carriage).select(placing.stage[r.TOOL] & r.TOOL_MASK)

    def is_as_begun(self) -> bool:
        placing = self._placing
        return placing.is_kept() and self._has_its_tool() and self._marks() == placing.datum

    def begin(self) -> WayBack:
        """Take the marks as they are, and find the way from where the tool stands."""
        placing, carriage = self._placing, self._carriage
        assert carriage.cross_slide
        is_first = placing.stage is placing.header
        if not is_first:
            self._require_places()
            self._require_same_work()
        carriage.cross_slide.require_diameter()
        if carriage.zero == "lost":
            raise Refusal(m.JOB_WITHOUT_ZERO)
        placing.must_park = placing.must_park or bool(placing.wanted_tool())
        self._require_stages(self._marks())
        way_back = placing.way(self._marks())
        if carriage.zero == "none" and is_first:
            carriage.report.note(Message(m.ZERO_NOT_SET))
        placing.tool, placing.sense = carriage.tool, placing.axes[1].sense
        placing.losses = placing.count_losses()
        return way_back

    def resume(self, way_back: WayBack, is_clear: bool) -> None:
        """A corrected zero or diameter is taken up only where the tool `is_clear` of the cut."""
        placing, report = self._placing, self._carriage.report
        self._require_places()
        if not self._has_its_tool():
            raise Refusal(m.JOB_OTHER_TOOL, placing.tool, placing.name)
        way_back.note(placing.here())
        marks, old = self._marks(), placing.datum
        for axis in 0, 1:
            limits = placing.axes[axis].limits
            if way_back.is_lost or any(
                at[axis] != limits.clamp(at[axis]) for at in way_back.corners
            ):
                raise placing.no_way_back(way_back)
        self._require_near(marks)
        is_taken = is_clear and not (placing.groove_losses and marks[0] != old[0])
        self._require_stages(marks if is_taken else old)
        if marks != old:
            report.note(Message(m.JOB_TAKES_MARKS if is_taken else m.JOB_KEEPS_MARKS))
        if marks != old and is_taken:
            placing.datum = marks
            placing.path = [placing.path[axis] + marks[axis] - old[axis] for axis in (0, 1)]
            corners, point = way_back.corners, placing.on_path()
            way_back.corners = [point]
            for corner in [moved(corners[0], 0, point[0])] + corners:
                way_back.note(corner)
            report.event("job_shifted")

    def _require_near(self, marks: list[Ratio]) -> None:
        placing = self._placing
        for at, axis in enumerate(placing.axes):
            if abs(marks[at] - placing.datum[at]) * (1 + at) > axis.ruler.length_steps(
                _MOST_SHIFT_MM
            ):
                raise Refusal(m.JOB_NEW_MARKS, axis.ruler.spelt(_MOST_SHIFT_MM), placing.name)

    def _require_same_work(self) -> None:
        """By the marks of the tool that it last set off with, as the next may be touched anew."""
        from els.memory.tools import Tools

        tools, in_the_post = Tools(self._placing.config.files, self._carriage), self._carriage.tool
        tools.select(self._placing.tool)
        marks = self._marks()
        tools.select(in_the_post)
        self._require_near(marks)

    def _marks(self) -> list[Ratio]:
        return [axis.ruler.position_steps(Ratio(0)) for axis in self._placing.axes]

    def _has_its_tool(self) -> bool:
        placing = self._placing
        return placing.tool == self._carriage.tool and placing.sense == placing.axes[1].sense

    def _require_places(self) -> None:
        placing = self._placing
        placing.require_places()
        if placing.groove_losses not in (0, self._carriage.grooves.losses):
            raise Refusal(m.JOB_GROOVE_LOST, placing.name)

    # ---- All that is left of the job. ----

    def _require_stages(self, datum: list[Ratio]) -> None:
        """Each tool is selected for a moment, to see where it would go."""
        placing, carriage = self._placing, self._carriage
        stage, parks, in_the_post = placing.stage, placing.must_park, carriage.tool
        if placing.header[r.FORMAT] == 1:
            self._require_limits(stage, datum)
            return
        from els.memory.tools import Tools

        tools = Tools(placing.config.files, carriage)
        try:
            while True:
                number, line = stage[r.TOOL] & r.TOOL_MASK, stage[r.STAGE_LINE]
                flags = tools.offsets(number)[0] if number else t.TOUCHED
                if stage[r.TOOL] & r.AT_THE_REAR and not flags & t.REAR:
                    raise Refusal(m.TOOL_IS_AT_THE_REAR, line, number)
                lacking = t.TOUCHED & ~flags
                if lacking:
                    letter = "z" if lacking & t.TOUCHED_Z else "x"
                    raise Refusal(m.NOT_TOUCHED_OFF, line, number, letter)
                if parks or number not in (0, carriage.tool):
                    self._require_park(line, datum)
                if number not in (0, carriage.tool):
                    tools.select(number)
                    datum = self._marks()
                    self._require_park(line, datum)
                self._require_limits(stage, datum)
                if not stage[r.NEXT_STAGE]:
                    return
                stage = self._track.record(stage[r.NEXT_STAGE], r.HEADER_WORDS)
                parks = bool(stage[r.TOOL] & r.PARKS)
                for tell in modules.on_load:
                    tell()
        finally:
            tools.select(in_the_post)

    def _require_park(self, line: int, datum: list[Ratio]) -> None:
        placing = self._placing
        park, work = placing.park(), placing.work(datum)
        if park is None:
            raise Refusal(m.NO_PARK, line)
        if any(park[at] != placing.axes[at].limits.clamp(park[at]) for at in (0, 1)):
            raise Refusal(m.PARK_PAST_LIMIT)
        if park[0] < work[r.WORK_END] and park[1] < work[r.WORK_OUTSIDE]:
            raise Refusal(m.PARK_IN_THE_WORK, self._carriage.tool)

    def _require_limits(self, stage: "array[int]", datum: list[Ratio]) -> None:
        placing = self._placing
        for at in range(0 if stage[r.TOOL] & r.STAYS else 4):
            axis, side = placing.axes[at >> 1], 2 * (at & 1) - 1
            steps = placing.nearest(at >> 1, place_of(datum[at >> 1], stage[r.EXTENTS + at]))
            excess = (steps - axis.page.limit_steps(side)) * side
            if excess > 0:
                line, name = stage[r.EXTENT_LINES + at], axis.limits.names[side]
                by = axis.ruler.spelt(axis.ruler.length_mm(excess << (at >> 1)))  # X: on diameter
                raise Refusal(m.JOB_PAST_LIMIT, line, name, by)
