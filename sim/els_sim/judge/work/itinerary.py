"""Which stage of a job the tool should be in, and where it must go before that can begin."""

from els_job.planner import Plan
from els_sim.judge.work.marks import Marks
from els_sim.judge.work.programmed import ProgrammedPath
from els_sim.lathe.encoder import Floats


class Itinerary:
    """`programmed` is the present stage's path. `tool` is the one that is on the move."""

    def __init__(self, plan: Plan, marks: Marks) -> None:
        self._stages, self._in_force = plan.stages, marks.tool or 1
        self._paths = [ProgrammedPath(stage.moves) for stage in plan.stages]
        self.moves = sum(len(path.moves) for path in self._paths)
        self._at, self.tool, self._park_mm = -1, plan.stages[0].tool, marks.park_mm
        self.go_on()

    def go_on(self) -> bool:
        """To the next stage, if there is one."""
        if self.is_last:
            return False
        self._at += 1
        self.programmed, self.has_left_its_start = self._paths[self._at], False
        self.must_park = self._stages[self._at].stage.parks or self.lacks_its_tool
        return True

    @property
    def is_last(self) -> bool:
        return self._at == len(self._stages) - 1

    @property
    def lacks_its_tool(self) -> bool:
        return self._stages[self._at].stage.tool not in (0, self._in_force)

    @property
    def line(self) -> int:
        return self._stages[self._at].stage.line

    def at_go(self, marks: Marks) -> float:
        """Gives by how much a new tool disagrees with the last about where the work is."""
        old, self._in_force, self._park_mm = self._in_force, marks.tool or 1, marks.park_mm
        self.must_park |= self.lacks_its_tool and not self.has_left_its_start
        return marks.apart_mm(old) if marks.tool not in (0, old) else 0

    def goal(self, datum: Floats) -> Floats | None:
        """In the program's terms. None if there is nowhere to go, or it must wait for its tool."""
        if self.must_park and self._park_mm is not None:
            return self._park_mm - datum
        self.must_park = False
        if self.lacks_its_tool:
            return None
        self.tool = self._stages[self._at].tool
        return self.programmed.first
