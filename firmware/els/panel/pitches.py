"""The lists that the panel steps through: threads and feeds, metric and inch."""

from els.exact.ratio import Ratio
from els.exact.units import MM_PER_INCH
from els.threads.thread import Thread

THREAD, FEED, PER_MINUTE = 0, 1, 2


class PitchList:
    """`figures` rise, and are in `1 / per` of the unit."""

    def __init__(self, unit: str, usual: str, per: int, figures: tuple[int, ...]) -> None:
        self._unit, self._per, self._figures = unit, per, figures
        self.usual = usual + unit

    def figure(self, thread: Thread) -> Ratio:
        """The thread's lead, or its speed, in this list's unit."""
        if self._unit == "tpi":
            return MM_PER_INCH / thread.lead_mm
        figure = thread.per_minute_mm or thread.lead_mm
        return figure / MM_PER_INCH if self._unit in ("in", "ipm") else figure

    def next_to(self, now: Ratio, way: int) -> str | None:
        """The next entry above (1) or below (-1) a figure, which need not be listed."""
        now = now * self._per
        if way > 0:
            bound = now.floor()
            beyond = [figure for figure in self._figures if figure > bound][:1]
        else:
            bound = now.ceil()
            beyond = [figure for figure in self._figures if figure < bound][-1:]
        return Ratio(beyond[0], self._per).exact() + self._unit if beyond else None


# fmt: off
LISTS = {  # by (kind, is in inches)
    (THREAD, False): PitchList("mm", "1", 100, (
        20, 25, 30, 35, 40, 45, 50, 60, 70, 75, 80, 100, 125, 150, 175, 200, 250, 300, 350, 400,
        450, 500, 550, 600,
    )),
    (THREAD, True): PitchList("tpi", "20", 2, (
        8, 9, 10, 12, 14, 16, 18, 20, 22, 23, 24, 26, 28, 32, 36, 38, 40, 44, 48, 52, 54, 56, 64,
        72, 80, 88, 96, 112, 128, 144, 160,
    )),
    (FEED, False): PitchList("mm", "0.1", 100, (
        2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 20, 25, 30, 35, 40, 50,
    )),
    (FEED, True): PitchList("in", "0.004", 1000, (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20)),
    (PER_MINUTE, False): PitchList("mm/min", "50", 1, (
        5, 10, 15, 20, 30, 40, 50, 60, 80, 100, 120, 150, 200, 250, 300, 400, 500,
    )),
    (PER_MINUTE, True): PitchList("ipm", "2", 4, (
        1, 2, 3, 4, 6, 8, 12, 16, 20, 24, 32, 40, 60, 80,
    )),
}
# fmt: on


def kind_of(thread: Thread | None) -> int:
    if thread is None or not thread.is_feed:
        return THREAD
    return PER_MINUTE if thread.per_minute_mm else FEED


def in_inches(thread: Thread | None) -> bool:
    """An inch is 127/5 mm, so every inch lead holds that prime, however it was named."""
    if thread is None:
        return False
    return (thread.per_minute_mm or thread.lead_mm).numerator % MM_PER_INCH.numerator == 0


def list_of(thread: Thread) -> PitchList:
    return LISTS[kind_of(thread), in_inches(thread)]
