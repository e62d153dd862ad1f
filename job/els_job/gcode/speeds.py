"""G96: the spindle is the operator's, so each stretch of one cutting speed gets one rpm."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from els_job.moves import CUTS, Move, Surface

_USUAL_MOST_RPM, _LEAST_RPM = 2500, 10  # where the program sets no top speed


def with_speeds(moves: list[Move]) -> tuple[list[Move], list[str]]:
    """It is right for the largest diameter that the stretch cuts, and so never too fast."""
    radii_mm: dict[Surface, float] = {}
    for before, move in pairwise(moves):
        if (surface := move.spindle.surface) and move.kind in CUTS:
            ends_mm = (abs(float(each.radius_mm or 0)) for each in (before, move))
            radii_mm[surface] = max(radii_mm.get(surface, 0), *ends_mm)
    if not radii_mm:
        return moves, []
    rpms = {surface: _rpm(surface, radius_mm) for surface, radius_mm in radii_mm.items()}
    moves = [
        replace(move, spindle=move.spindle._replace(rpm=rpms.get(move.spindle.surface)))
        if move.spindle.surface
        else move
        for move in moves
    ]
    listed = [f"{rpm} rpm from line {surface.line}" for surface, rpm in rpms.items()]
    more = f", and {len(listed) - 8} more" * (len(listed) > 8)
    return moves, [f"You work the spindle, so for G96 set {', '.join(listed[:8])}{more}."]


def _rpm(surface: Surface, radius_mm: float) -> Fraction:
    """Rounded down to two figures."""
    most_rpm = float(surface.most_rpm or _USUAL_MOST_RPM)
    rpm = min(most_rpm, float(surface.mm_min) / max(math.tau * radius_mm, 1e-9))
    scale = 10 ** (len(str(int(rpm))) - 2) if rpm >= _LEAST_RPM else 1
    return Fraction(max(_LEAST_RPM, int(rpm) // scale * scale))
