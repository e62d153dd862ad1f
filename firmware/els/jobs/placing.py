"""Where a job lies on the lathe: its datum, its stage, and the tool's place on its path."""

from array import array

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.jobs.ways import Point, WayBack, way_in, way_out
from els.memory.config import Config
from els.motion.carriage import Carriage
from els.tables import messages as m
from els.tables import records as r


def place_of(datum: Ratio, word: int) -> Ratio:
    """A header's word, in steps."""
    return datum + Ratio(word, 1 << r.PLACE_BITS)


class Placing:
    """An axis is 0 for Z, or 1 for X. The `datum` and `path` are in steps, with their fractions.

    `stage` is the header of the stage that it is in. It set off with `tool`, and X's `sense`.
    """

    def __init__(self, carriage: Carriage, config: Config, name: str, header: "array[int]") -> None:
        self.carriage, self.config, self.name, self.header = carriage, config, name, header
        self.axes, self.lathe = [slide.axis for slide in carriage.slides()], config.lathe
        self.path: list[Ratio] = []
        self.datum = self.path
        self.losses = self.groove_losses = self.tool = self.sense = 0
        self.open(header)

    def open(self, stage: "array[int]") -> None:
        self.stage = stage
        self.must_park = bool(stage[r.TOOL] & r.PARKS or self.wanted_tool())

    def wanted_tool(self) -> int:
        """The stage's, if another is in the post; or else 0."""
        number = self.stage[r.TOOL] & r.TOOL_MASK
        return 0 if number == self.carriage.tool else number

    # ---- Places. ----

    def here(self) -> Point:
        return self.axes[0].page.position_steps(), self.axes[1].page.position_steps()

    def on_path(self) -> Point:
        return self.nearest(0, self.path[0]), self.nearest(1, self.path[1])

    def nearest(self, axis: int, place: Ratio) -> int:
        """The step on which the tool stands there. A limit may be up to a step short of it."""
        steps = (place + Ratio(1, 2)).floor()
        near = self.axes[axis].limits.clamp(steps)
        return near if abs(near - steps) <= 1 else steps

    def park(self) -> Point | None:
        z, x = (slide.park_steps for slide in self.carriage.slides())
        return None if z is None or x is None else (z, x)

    def work(self, datum: list[Ratio]) -> dict[int, int]:
        """By the header's word."""
        work = {}
        for word in r.WORK_END, r.WORK_CLEAR, r.WORK_OUTSIDE, r.WORK_LANE, r.LEAST_LANE:
            axis = int(word > r.WORK_CLEAR)
            work[word] = self.nearest(axis, place_of(datum[axis], self.stage[word]))
        return work

    def _spelt(self, axis: int, steps: int) -> str:
        ruler = self.axes[axis].ruler
        return ruler.spelt(ruler.position_mm(steps))

    # ---- Ways. ----

    def way(self, datum: list[Ratio], leaves_the_work: bool = False) -> WayBack:
        """To the park if it `must_park`, and otherwise to the stage's first point."""
        stage, work, corners = self.stage, self.work(datum), [self.here()]
        if leaves_the_work:
            corners.insert(0, way_out(corners[0], work, bool(stage[r.TOOL] & r.LEAVES_ALONG_Z)))
        path = [place_of(datum[axis], stage[r.FIRST_POINT + axis]) for axis in (0, 1)]
        first = self.nearest(0, path[0]), self.nearest(1, path[1])
        is_bored = bool(stage[r.WORK_IS_BORED])
        if self.must_park or stage[r.TOOL] & r.STAYS:
            first, is_bored = (self.must_park and self.park()) or corners[0], False
            work[r.LEAST_LANE] = first[1]
        way = way_in(corners[0], first, work, is_bored)
        if way is None:
            raise Refusal(m.NO_WAY_IN, self._spelt(0, work[r.WORK_CLEAR]))
        self.datum, self.path, way_back = datum, path, WayBack([first])
        for corner in way + corners:
            way_back.note(corner)
        return way_back

    def no_way_back(self, way_back: WayBack) -> Refusal:
        z, x = way_back.corners[0]
        return Refusal(m.JOB_NO_WAY_BACK, self._spelt(0, z), self._spelt(1, x), self.name)

    # ---- What may have been lost. ----

    def count_losses(self) -> int:
        return sum(slide.losses for slide in self.carriage.slides())

    def is_kept(self) -> bool:
        return self.losses == self.count_losses()

    def require_places(self) -> None:
        if not self.is_kept():
            raise Refusal(m.JOB_PLACE_LOST, self.name)
