"""What must be done before a move: waking a released driver, and seating the screw.

That takes many rounds, and a stop must be heard in each. So the move raises NotYet before it has
changed anything, and whoever asked for it asks again, through `Retry`, until it can be made.
"""

from collections.abc import Callable, Generator, Iterator
from typing import TypeVar

from els.errors import Refusal
from els.motion.axis import Axis
from els.motion.fitting import Fitting
from els.reporter import Reporter
from els.tables import messages as m

T = TypeVar("T")

_NEWS_US = 1_000_000


class NotYet(Exception):
    """The slide is being made ready for this move."""

    def __init__(self, readiness: "Readiness") -> None:
        super().__init__()
        self.readiness = readiness


class Preparation:
    """Each of the `tasks` yields until the next round, and may raise Refusal."""

    def __init__(self, tasks: list[Iterator[None]], from_steps: int) -> None:
        self.work: Generator[None] | None = self._do(tasks)
        self.from_steps = from_steps  # where the slide stood; seating moves it a little
        self.refusal: Refusal | None = None

    def _do(self, tasks: list[Iterator[None]]) -> Generator[None]:
        try:
            for task in tasks:
                yield from task
        except Refusal as refusal:
            self.refusal = refusal
        self.work = None
        yield


class Readiness:
    def __init__(self, axis: Axis, report: Reporter) -> None:
        self._axis, self._report = axis, report
        self.fittings: list[Fitting] = []
        self.begun: Preparation | None = None  # until whoever asked has heard of its end
        self.done: Preparation | None = None  # while they ask again
        self._silent_us = 0

    def is_busy(self) -> bool:
        """Also once the work is done, until the move is asked for again: that is sure to come."""
        return self.begun is not None

    def from_steps(self) -> int:
        """Where the slide stood when this move was first asked for."""
        return self.done.from_steps if self.done else self._axis.page.position_steps()

    def permit(self, heading: int, cutting: bool) -> None:
        for fitting in self.fittings:
            fitting.permit(heading, cutting)

    def require(self, heading: int, cutting: bool, in_place: bool = False) -> None:
        """At rest. Raises NotYet if there is anything to do."""
        if self.done:
            return
        tasks = [self._axis.wake()] if self._axis.released else []
        for fitting in self.fittings:
            task = fitting.prepare(heading, cutting, in_place)
            tasks += [task] if task else []
        if tasks:
            self.begun, self._silent_us = Preparation(tasks, self.from_steps()), 0
            raise NotYet(self)

    def update(self, elapsed_us: int) -> None:
        for fitting in self.fittings:
            fitting.update(elapsed_us)
        if self.begun and self.begun.work:
            next(self.begun.work)
            self._silent_us += elapsed_us
            if self._silent_us > _NEWS_US:  # so that a program does not give up on its reply
                self._silent_us = 0
                self._report.event("seating")

    def cancel(self) -> None:
        begun, self.begun = self.begun, None
        if begun:
            if begun.work:
                begun.work.close()
            begun.work = None
            begun.refusal = Refusal(m.MOVE_CANCELLED)


class Retry:
    """One for each that asks for moves: the console, the panel, the handwheel, a cycle."""

    def __init__(self) -> None:
        self.awaited: Preparation | None = None

    def attempt(self, move: Callable[[], T]) -> T | None:
        """None means not yet: attempt the same again in each round."""
        awaited = self.awaited
        if awaited:
            if awaited.work:
                return None
            self.awaited, readiness = None, self._readiness
            if readiness.begun is awaited:
                readiness.begun = None
            if awaited.refusal:
                raise awaited.refusal
            readiness.done = awaited
        try:
            return move()
        except NotYet as not_yet:
            self._readiness: Readiness = not_yet.readiness
            self.awaited = not_yet.readiness.begun
            return None
        finally:
            if awaited:
                readiness.done = None
