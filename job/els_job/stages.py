"""A program, cut where it parks or changes its tool. Between two stages the board finds the way."""

from dataclasses import dataclass, field

from els_job.moves import CUTS, PARK, RAPID, TOOL, Move, Program

MOST_STAGES = 60


@dataclass
class Stage:
    """Its `tool` is 0 if the program has not yet called for one. It may begin by parking."""

    tool: int
    line: int
    parks: bool = False
    moves: list[Move] = field(default_factory=list)
    first: int | None = None  # the move that ends on its first point


def stages_of(program: Program) -> list[Stage]:
    stages: list[Stage] = [Stage(0, 0)]
    before: Move | None = None  # that began the last stage
    for move in program.moves:
        stage = stages[-1]
        if move.kind == PARK or (move.kind == TOOL and move.tool != stage.tool):
            if stage.moves:
                stages.append(stage := Stage(stage.tool, move.line))
            if move.tool or not stage.line:
                stage.line = move.line
            stage.tool, stage.parks, before = (
                move.tool or stage.tool,
                stage.parks or not move.tool,
                move,
            )
        elif move.kind != TOOL:
            if stage.first is None and _is_placed(move):
                _begin(stage, before, move)
            stage.moves.append(move)
    return stages


def _is_placed(move: Move) -> bool:
    return move.z_mm is not None and move.radius_mm is not None


def _begin(stage: Stage, before: Move | None, move: Move) -> None:
    """A new tool is not taken to where the last one stopped, unless it is to cut from there."""
    if before is None or not _is_placed(before):
        stage.first = len(stage.moves)
    elif move.kind in CUTS:
        stage.first = len(stage.moves)
        stage.moves.append(Move(RAPID, move.line, before.z_mm, before.radius_mm, move.spindle))
    elif move.kind == RAPID and (move.z_mm, move.radius_mm) != (before.z_mm, before.radius_mm):
        stage.first = len(stage.moves)
