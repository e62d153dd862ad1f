"""The grooves that have been cut, so that a thread can be come back to after a feed or another."""

from collections.abc import Callable

from els.exact.ratio import Ratio
from els.mailbox.gear import Gear
from els.motion.helix import Helix, Record
from els.threads.thread import Thread

_MOST_GROOVES = 4  # few parts have more threads, and each costs RAM


class Grooves:
    """Two threads are the same if their lead, hand and starts are.

    `thread` is the last one cut, and `tool` cut it.
    """

    def __init__(self) -> None:
        self._geared_at_steps = self.losses = self.tool = 0
        self.forget()

    def forget(self) -> None:
        self.thread: Thread | None = None
        self._cut: list[Record] = []  # the latest first
        self.losses += 1

    def keep(self, helix: Helix, tool: int) -> None:
        record, self.thread, self.tool = helix.record(), helix.gear.thread, tool
        self._cut = [record] + [old for old in self._cut if old[0] != record[0]][
            : _MOST_GROOVES - 1
        ]

    def find(self, gear: Gear | None) -> Helix | None:
        if gear and self._cut and not gear.thread.is_feed:
            helix = Helix(gear, 0, 0)
            for record in self._cut:
                if helix.take_up(record):
                    return helix
        return None

    def is_last(self, helix: Helix) -> bool:
        return helix.record()[0] == self._cut[0][0]

    def regear(self, here_steps: int, old_travel: Ratio) -> None:
        """The drive is changing. On the feed shaft, the steps did not measure the half-nut's."""
        steps = (-abs(old_travel) + 1) * (here_steps - self._geared_at_steps)
        self._geared_at_steps = here_steps
        self.move(lambda shape: (steps * shape[0]).round())

    def move(self, distance: Callable[[tuple[int, ...]], int]) -> None:
        """Each by so much toward the tailstock, in the unit of its own shape."""
        self._cut = [(shape, origin + distance(shape), way) for shape, origin, way in self._cut]
