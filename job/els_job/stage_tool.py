"""The tool of one stage, as far as it is known, and what it does to the work."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from els_job.envelope import Envelope
from els_job.moves import THREAD, Move
from els_job.outline import Outline
from els_job.toolset import ToolFacts, ToolSet
from els_work import contour, shapes, sweep
from els_work.cutters import Cutter
from els_work.shapes import NOTHING, Flags, Floats, Shape
from els_work.tools import TIP, Tool
from els_work.work import Work

_GROOVE_LEADS, _GROOVE_SPARE_MM = 0.9, 0.2  # no thread is deeper
_FACE_MM = 3.0  # a cut across that is no further from the end of the work faces it
_UNKNOWN_BLADE_MM = 4.0  # a plunge by a tool that is not known may clear so much to either side


@dataclass(frozen=True)
class StageTool:
    """With no `cutter` it is a point. If it cuts threads, so much of it may lie in their groove."""

    number: int
    out: int
    facts: ToolFacts | None = None
    cutter: Cutter | None = None
    groove_mm: float = 0.0
    plunges: bool = False  # it is a point that does little else, and so is surely wider

    @staticmethod
    def of(
        number: int, tools: ToolSet, moves: list[Move], outline: Outline, envelope: Envelope
    ) -> tuple["StageTool", str]:
        """And a note, if it is not as the set describes it. A guess must suit what it cuts."""
        facts, cuts = tools.get(number), outline.cuts(moves)
        is_blade = _plunges(outline, cuts, envelope)
        point = StageTool(number, envelope.out, plunges=is_blade and bool(number))
        if not cuts.any() or not (facts or number):
            return StageTool(number, envelope.out, facts, facts.cutter if facts else None), ""
        if facts is None:
            return point, f"Tool {number} is not in {tools.name}, and is taken as a point."
        is_a_guess = not (number and tools.path)
        if is_a_guess and facts.kind not in _kinds_for(
            moves, outline, cuts, envelope.out > 0, is_blade
        ):
            return point, (
                f"Tool {number or 1} of {tools.name} is a {facts.kind} tool, which does not suit "
                f"the cuts from line {moves[0].line}; they are taken as a point's."
            )
        leads_mm = [float(move.lead_mm) for move in moves if move.lead_mm]
        groove_mm = _GROOVE_LEADS * max(leads_mm) + _GROOVE_SPARE_MM if leads_mm else 0
        note = (
            "" if number else f"The file names no tool, so it is taken for tool 1 of {tools.name}."
        )
        return StageTool(number, facts.cutter.out, facts, facts.cutter, groove_mm), note

    @property
    def name(self) -> str:
        return f"tool {self.number}" if self.number else "the tool"

    @cached_property
    def _blunt(self) -> tuple[Floats, ...]:
        """What must never meet metal."""
        if self.cutter is None:
            return ()
        return self.cutter.above(self.groove_mm) if self.groove_mm else self.cutter.holder

    def taken_by(self, cuts: Floats) -> Shape:
        """Beside what its point takes. The cuts are pairs of points."""
        if self.cutter:
            return sweep.taken_by(self.cutter, cuts)
        along_mm, across_mm = (cuts[:, 1] - cuts[:, 0]).T
        blade = Tool.square(self.out, 2 * _UNKNOWN_BLADE_MM).outline - [_UNKNOWN_BLADE_MM, 0]
        plunges = cuts[-self.out * across_mm > np.abs(along_mm)]
        return shapes.covered(blade, plunges) if self.plunges else NOTHING

    # ---- Each takes points, and tells of the moves from one to the next. ----

    def hits_jaws(self, work: Work, points: Floats) -> Flags:
        moves = shapes.pairs_of(points)
        if self.cutter:
            return sweep.meets_jaws(work, self.cutter, moves)
        return sweep.meets(work.jaws.buffer(-work.slack_mm), [TIP.outline], moves)

    def rubs(self, work: Work, points: Floats) -> Flags:
        """With what does not cut, on the metal as it is."""
        return sweep.meets_metal(work, self._blunt, shapes.pairs_of(points), self.out)

    def rapids(self, work: Work, points: Floats) -> tuple[Floats, Flags]:
        """How far its tip goes through metal; and where only the rest of it does."""
        through_mm, rubs = work.length_in_metal_mm(points), self.rubs(work, points)
        if self.cutter and not self.groove_mm:
            # A nose leaves metal where a point would be.
            cuts = sweep.meets_metal(work, [self.cutter.insert], shapes.pairs_of(points), self.out)
            through_mm, rubs = through_mm * cuts, rubs | cuts
        return through_mm, rubs & (through_mm == 0)

    def cut(self, work: Work, points: Floats) -> Flags:
        """Gives where it rubs."""
        met = np.zeros(len(points) - 1, np.bool_)
        if not work.metal.is_empty:
            rows = shapes.corner_rows(points, work.slack_mm / 3)
            if self.cutter:
                met[rows[:-1]] = sweep.cut(work, self.cutter, points[rows])
            else:
                cuts, end_mm = shapes.pairs_of(points[rows]), work.metal.bounds[2]
                work.remove(contour.taken_by(cuts, self.out, end_mm, work.slack_mm))
        return met


def _plunges(outline: Outline, cuts: Flags, envelope: Envelope) -> bool:
    """Into the work's side, for further than it cuts along it."""
    along_mm, across_mm = outline.deltas.T * cuts
    is_a_plunge = (outline.points[1:, 0] < envelope.end_mm - _FACE_MM) & (np.abs(along_mm) < 1e-3)
    return bool((-envelope.out * across_mm * is_a_plunge).clip(0).sum() > (-along_mm).clip(0).sum())


def _kinds_for(
    moves: list[Move], outline: Outline, cuts: Flags, is_outside: bool, is_blade: bool
) -> tuple[str, ...]:
    """That could make those cuts, with the usual holder."""
    along_mm, across_mm = outline.deltas.T * cuts
    if any(move.kind == THREAD for move in moves):
        is_a_scroll = np.abs(across_mm).max() > np.abs(along_mm).max()
        return () if is_a_scroll else ("thread",) if is_outside else ("inside-thread",)
    if is_blade:
        return ("groove", "part") if is_outside else ()
    onward_mm, back_mm = (-along_mm).clip(0).sum(), along_mm.clip(0).sum()
    return () if back_mm > onward_mm / 2 + _FACE_MM else ("turn",) if is_outside else ("bore",)
