"""An axis's two soft limits. They live on its page, as core 1 checks them on every step."""

from els.errors import Refusal
from els.exact.ratio import Ratio
from els.mailbox.page import END_OF_TRAVEL, Page
from els.motion.ruler import Ruler
from els.tables import messages as m

LEFT, RIGHT = -1, 1
SIDE_NAMES = {LEFT: "left", RIGHT: "right"}
X_SIDE_NAMES = {LEFT: "in", RIGHT: "out"}


class Limits:
    """While a cycle's fence stands in for one, all but `steps` speak of the fence."""

    def __init__(self, page: Page, ruler: Ruler, slide: str, names: dict[int, str]) -> None:
        self._page, self._ruler, self._slide, self.names = page, ruler, slide, names
        self._steps: dict[int, int | None] = {LEFT: None, RIGHT: None}

    def steps(self, side: int) -> int | None:
        return self._steps[side]

    def any_set(self) -> bool:
        return self.steps(LEFT) is not None or self.steps(RIGHT) is not None

    def set(self, side: int, steps: int | None) -> None:
        self._steps[side] = steps
        self.fence(side, side * END_OF_TRAVEL if steps is None else steps)

    def fence(self, side: int, steps: int) -> None:
        self._page.set_limit(side, steps)

    def unfence(self) -> None:
        for side in (LEFT, RIGHT):
            self.set(side, self._steps[side])

    def room_steps(self, side: int) -> int:
        return max(0, (self._page.limit_steps(side) - self._page.position_steps()) * side)

    def end_steps(self, side: int) -> int:
        """As far as a move that way may go."""
        return self._page.position_steps() + side * self.room_steps(side)

    def clamp(self, steps: int) -> int:
        """The nearest that a move may come. A hand may have wound the axis past a limit."""
        page, here = self._page, self._page.position_steps()
        left, right = min(here, page.limit_steps(LEFT)), max(here, page.limit_steps(RIGHT))
        return max(left, min(right, steps))

    def nearest_step(self, exact_steps: Ratio) -> int:
        """Where a move to there ends. One that would pass a limit is refused."""
        steps = exact_steps.round()
        if abs(steps - self.clamp(steps)) > 1:
            raise self.refusal(RIGHT if steps > self._page.position_steps() else LEFT)
        return self.clamp(steps)

    def refusal(self, side: int) -> Refusal:
        steps = (self._page.limit_steps(side) - self._page.position_steps()) * side
        name, room = self.names[side], self._ruler.spelt(self._ruler.length_mm(abs(steps)))
        if steps < 0:
            return Refusal(m.ALREADY_PAST_LIMIT, self._slide, room, name)
        return Refusal(m.WOULD_PASS_LIMIT, name, room)

    def step_at(self, side: int, position_mm: Ratio) -> int:
        """The last whole step that is not past `position_mm`."""
        ruler = self._ruler
        exact = ruler.position_steps(position_mm)
        steps, here = exact.floor() if side == RIGHT else exact.ceil(), self._page.position_steps()
        room_steps = (steps - here) * side
        if room_steps < -1:
            raise Refusal(
                m.LIMIT_BEHIND,
                self._slide,
                ruler.spelt(ruler.position_mm(here)),
                self.names[side],
                self.names[LEFT],
            )
        return here if room_steps < 0 else steps
