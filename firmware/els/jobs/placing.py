"""Where a job lies on the lathe: its datum, the limits, and the tool's place on its path."""

from array import array

from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.jobs.ways import Point, WayBack, moved, way_in
from els.memory.config import Config
from els.motion.carriage import Carriage
from els.tables import messages as m
from els.tables import records as r

_MOST_SHIFT_MM = Ratio(1, 2)  # of a position: more is no correction, but another piece of work


class Placing:
    """An axis is 0 for Z, or 1 for X. The datum and `path` are in steps, with their fractions."""

    def __init__(self, carriage: Carriage, config: Config, name: str, header: "array[int]") -> None:
        self._carriage, self._config, self._name, self._header = carriage, config, name, header
        self._axes, self._lathe = [slide.axis for slide in carriage.slides()], config.lathe
        self.path: list[Ratio] = []
        self.losses = self._groove_losses = 0

    def here(self) -> Point:
        return self._axes[0].page.position_steps(), self._axes[1].page.position_steps()

    def on_path(self) -> Point:
        """The step on which the tool stands there. A limit may be up to a step short of it."""
        z, x = (self._nearest(axis, self.path[axis]) for axis in (0, 1))
        return z, x

    def _nearest(self, axis: int, place: Ratio) -> int:
        steps = (place + Ratio(1, 2)).floor()
        near = self._axes[axis].limits.clamp(steps)
        return near if abs(near - steps) <= 1 else steps

    def _marks(self) -> list[Ratio]:
        return [axis.ruler.position_steps(Ratio(0)) for axis in self._axes]

    def _place(self, datum: list[Ratio], axis: int, word: int) -> Ratio:
        return datum[axis] + Ratio(self._header[word], 1 << r.PLACE_BITS)

    def _spelt(self, axis: int, steps: int) -> str:
        ruler = self._axes[axis].ruler
        return ruler.spelt(ruler.position_mm(steps))

    # ---- Before it sets off. ----

    def require_lathe(self) -> None:
        carriage, lathe = self._carriage, self._config.lathe
        if lathe and lathe is not self._lathe:
            from els.jobs.stored import fingerprint

            is_refitted = carriage.slides()[-1].axis is not self._axes[1]
            if is_refitted or fingerprint(lathe) != self._header[r.FINGERPRINT]:
                raise Refusal(m.JOB_OTHER_SETTINGS, self._name)
            self._lathe = lathe
        if carriage.axis.travel != 1:
            raise Refusal(m.JOB_BY_HALF_NUT)
        for fitting in carriage.readiness.fittings:  # a path may head either way, unannounced
            if ("stop_switch", "on") in fitting.pairs():
                raise Refusal(m.SWITCH_IS_ON)

    def _require_limits(self, datum: list[Ratio]) -> None:
        for at in range(4):
            axis, side = self._axes[at >> 1], 2 * (at & 1) - 1
            steps = self._nearest(at >> 1, self._place(datum, at >> 1, r.EXTENTS + at))
            excess = (steps - axis.page.limit_steps(side)) * side
            if excess > 0:
                line, name = self._header[r.EXTENT_LINES + at], axis.limits.names[side]
                by = axis.ruler.spelt(axis.ruler.length_mm(excess << (at >> 1)))  # X: on diameter
                raise Refusal(m.JOB_PAST_LIMIT, line, name, by)

    def begin(self) -> list[Point]:
        """Take the marks as they are. Gives the corners from the first point back to the tool."""
        carriage, datum = self._carriage, self._marks()
        assert carriage.cross_slide
        carriage.cross_slide.require_diameter()
        if carriage.zero == "lost":
            raise Refusal(m.JOB_WITHOUT_ZERO)
        self._require_limits(datum)
        path = [self._place(datum, axis, r.FIRST_POINT + axis) for axis in (0, 1)]
        work = {}
        for word in r.WORK_END, r.WORK_CLEAR, r.WORK_OUTSIDE, r.WORK_LANE, r.LEAST_LANE:
            axis = int(word > r.WORK_CLEAR)
            work[word] = self._nearest(axis, self._place(datum, axis, word))
        first = self._nearest(0, path[0]), self._nearest(1, path[1])
        corners = way_in(self.here(), first, work, bool(self._header[r.WORK_IS_BORED]))
        if corners is None:
            raise Refusal(m.NO_WAY_IN, self._spelt(0, work[r.WORK_CLEAR]))
        if carriage.zero == "none":
            carriage.report.note(Message(m.ZERO_NOT_SET))
        self._datum, self.path = datum, path
        self.losses, self._groove_losses = self._count_losses(), 0
        way_back = WayBack(corners[:1])
        for corner in corners:
            way_back.note(corner)
        return way_back.corners

    # ---- Before it goes on. ----

    def note_thread(self) -> None:
        self._groove_losses = self._carriage.grooves.losses

    def _count_losses(self) -> int:
        return sum(slide.losses for slide in self._carriage.slides())

    def is_kept(self) -> bool:
        return self.losses == self._count_losses()

    def is_as_begun(self) -> bool:
        return self.is_kept() and self._marks() == self._datum

    def require_places(self) -> None:
        if not self.is_kept():
            raise Refusal(m.JOB_PLACE_LOST, self._name)

    def no_way_back(self, way_back: WayBack) -> Refusal:
        z, x = way_back.corners[0]
        return Refusal(m.JOB_NO_WAY_BACK, self._spelt(0, z), self._spelt(1, x), self._name)

    def resume(self, way_back: WayBack, is_clear: bool) -> None:
        """A corrected zero or diameter is taken up only where the tool `is_clear` of the cut."""
        self.require_places()
        if self._groove_losses not in (0, self._carriage.grooves.losses):
            raise Refusal(m.JOB_GROOVE_LOST, self._name)
        way_back.note(self.here())
        marks, old = self._marks(), self._datum
        for axis in 0, 1:
            limits, ruler = self._axes[axis].limits, self._axes[axis].ruler
            if way_back.is_lost or any(
                at[axis] != limits.clamp(at[axis]) for at in way_back.corners
            ):
                raise self.no_way_back(way_back)
            if abs(marks[axis] - old[axis]) * (1 + axis) > ruler.length_steps(_MOST_SHIFT_MM):
                raise Refusal(m.JOB_NEW_MARKS, ruler.spelt(_MOST_SHIFT_MM), self._name)
        is_taken = is_clear and not (self._groove_losses and marks[0] != old[0])
        self._require_limits(marks if is_taken else old)
        if marks != old:
            self._carriage.report.note(
                Message(m.JOB_TAKES_MARKS if is_taken else m.JOB_KEEPS_MARKS)
            )
        if marks != old and is_taken:
            self._datum = marks
            self.path = [self.path[axis] + marks[axis] - old[axis] for axis in (0, 1)]
            corners, point = way_back.corners, self.on_path()
            way_back.corners = [point]
            for corner in [moved(corners[0], 0, point[0])] + corners:
                way_back.note(corner)
            self._carriage.report.event("job_shifted")
