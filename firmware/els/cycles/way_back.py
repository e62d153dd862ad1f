"""The way back to a cycle from wherever the operator has parked the tool.

The board knows only the stretch of the work that the cycle cuts. For the rest it goes by the
*lanes* that the tool has been along: each is the Z at which it was entered, and its X.
"""

from typing import TypeAlias

from els.cycles.plan import Plan
from els.errors import Refusal
from els.exact.ratio import Ratio
from els.motion.slide import Slide
from els.tables import messages as m

Lanes: TypeAlias = list[tuple[int, int | None]]  # an X of None cannot be gone along again

_MOST_LANES = 6
_THINNEST_WALL_MM = Ratio(1, 2)  # a tool that is only so far past the cut is still on its side


class WayBack:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._from_steps, self.is_cutting = plan, plan.start_steps, False
        # Further from the work than the clear line, as if to pass a shoulder or a narrow mouth.
        self._wide: Lanes = []
        # Toward the chuck, on the wall's other side: outside a bored tube, or inside a turned one.
        self._behind: Lanes = []

    def _ends(self) -> list[int]:
        return sorted((self._plan.start_steps, self._plan.furthest_steps()))

    def _is_past(self, line_steps: int) -> bool:
        """Whether a wall may lie between the tool and that line. A bore has a far wall too."""
        plan = self._plan
        ruler, x_steps = plan.x.ruler, plan.x.page.position_steps()
        if plan.out < 0 and plan.slide.has_diameter:
            x_steps = ruler.position_steps(abs(ruler.position_mm(x_steps))).round()
        return ruler.length_steps(_THINNEST_WALL_MM) < (line_steps - x_steps) * plan.out

    def note(self) -> None:
        """As the cross-slide sets off. Since it last did, the carriage has kept to one lane."""
        plan, (left, right) = self._plan, self._ends()
        from_steps, z_steps = self._from_steps, plan.z.page.position_steps()
        x_steps, was_cutting = plan.x.page.position_steps(), self.is_cutting
        self._from_steps, self.is_cutting = z_steps, False
        if self._is_past(plan.wall_steps()):
            self._behind = [lane for lane in self._behind if lane[0] > z_steps]
            if z_steps < from_steps:  # a rapid back along a cut would drag the tool
                self._behind = _with(self._behind, from_steps, None if was_cutting else x_steps)
            return
        side = (z_steps > right) - (z_steps < left)
        edge = right if side > 0 else left
        self._behind = []
        self._wide = [
            lane
            for lane in self._wide
            if side and 0 <= (lane[0] - edge) * side < (z_steps - edge) * side
        ]
        if (z_steps - from_steps) * side > 0 and (x_steps - plan.clear_steps()) * plan.out > 0:
            if plan.out > 0:  # outside, the furthest out serves for them all
                x_steps = max([x_steps] + [x for _, x in self._wide if x is not None])
                self._wide, from_steps = [], edge
            from_steps = from_steps if (from_steps - edge) * side > 0 else edge
            self._wide = _with(self._wide, from_steps, x_steps)

    def moves(self) -> list[tuple[Slide, int]]:
        """After which the tool may go to its clear line, and along that. Refuses if in doubt."""
        self.note()
        plan, right = self._plan, self._ends()[1]
        is_level = plan.z.page.position_steps() < right
        if plan.out < 0 and is_level and not self._behind and self._is_past(plan.deepest_steps()):
            raise self._refusal(right)  # it came through the wall, so the work was not there
        moves: list[tuple[Slide, int]] = []
        for lanes in self._behind, self._wide:
            for z_steps, x_steps in reversed(lanes):
                if x_steps is None or x_steps != plan.x.limits.clamp(x_steps):
                    raise self._refusal(z_steps)
                if lanes is self._wide and plan.out > 0:
                    if x_steps > plan.x.page.position_steps():
                        moves.append((plan.slide, x_steps))
                elif z_steps != plan.z.limits.clamp(z_steps):
                    raise self._refusal(z_steps)
                else:
                    moves += [(plan.slide, x_steps), (plan.carriage, z_steps)]
        return moves

    def _refusal(self, z_steps: int) -> Refusal:
        z = self._plan.z
        onward = 1 if z_steps > z.page.position_steps() else -1
        place = self._plan.spelt(z.ruler.position_mm(z_steps), onward)
        return Refusal(m.NO_WAY_BACK, place)


def _with(lanes: Lanes, z_steps: int, x_steps: int | None) -> Lanes:
    """Too many become one, which the operator must retrace."""
    if lanes and lanes[-1][1] == x_steps:
        return lanes
    return lanes + [(z_steps, x_steps)] if len(lanes) < _MOST_LANES else [(lanes[0][0], None)]
