"""G70, G71 and G72: the cuts that take stock down to a profile. All is in the profile's frame."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from els_job.gcode.errors import BadLine
from els_job.gcode.plane import SAME_MM, Segment
from els_job.gcode.profile import Profile
from els_job.gcode.steps import Step, along
from els_job.moves import FEED, RAPID

WHOLE, NO_POCKETS, ONLY_POCKETS = "", ".1", ".2"  # as LinuxCNC's codes end
_MOST_WORK = 1_000_000  # cuts, times the pieces of the profile
_THINNEST_MM = 1e-4

Line = list[Segment]


def way_back(profile: Profile, here: complex) -> Iterator[Step]:
    """Over the profile, to where the cycle starts."""
    start = profile.start
    steps = [
        *_over(profile.seen(here), start.real, _peak(start, profile.pieces)),
        Step(RAPID, start),
    ]
    return map(profile.on_the_lathe, steps if profile.seen(here) != start else [])


def finishing(profile: Profile, distance_mm: float) -> Iterator[Step]:
    """A pass that leaves so much, from where the cycle starts."""
    pieces = profile.leaving(distance_mm)
    steps = [Step(RAPID, pieces[0].start), *map(along, _rejoined(pieces))]
    return map(profile.on_the_lathe, steps)


@dataclass(frozen=True)
class Roughing:
    profile: Profile
    cut_mm: float
    retract_mm: float
    distance_mm: float = 0.0  # that is left, square to the profile
    shift: complex = 0j  # and by which it is moved, along the lathe's axes
    part: str = WHOLE
    comes_back: bool = False

    def steps(self) -> Iterator[Step]:
        return map(self.profile.on_the_lathe, self._steps())

    def _steps(self) -> Iterator[Step]:
        here, top = self.profile.start, self.profile.start.imag
        line = self._closed(self.profile.leaving(self.distance_mm, self.shift))
        lowest = min(piece.end.imag for piece in line)
        if (top - lowest) / self.cut_mm * len(line) > _MOST_WORK:
            raise BadLine(
                "the cycle would take too many cuts; take deeper ones, and check the units"
            )
        clear = _peak(here, line[:-1] if line[-1].end.imag <= top else line)
        hollows = [(line, top)]
        if self.part != WHOLE:
            filled, hollows = _pockets(line)
            if self.part == NO_POCKETS:
                line, hollows = filled, [(filled, top)]
            elif hollows:
                line = line[line.index(hollows[0][0][0]) :]
            else:
                return
        for hollow, rim in hollows:
            for step in self._clear(hollow, rim, here, clear):
                here = step.end
                yield step
        yield from _over(here, line[0].start.real, clear)
        yield Step(FEED if self.part == ONLY_POCKETS else RAPID, line[0].start)
        yield from self._down(_rejoined(line), self.part != ONLY_POCKETS)
        if self.comes_back:
            yield from _over(line[-1].end, self.profile.start.real, clear)
            yield Step(RAPID, self.profile.start)

    def _closed(self, pieces: Line) -> Line:
        """From the height at which the cycle starts, and back up to it."""
        start, first, last = self.profile.start_after(self.shift), pieces[0].start, pieces[-1].end
        entry = Segment(complex(min(start.real, first.real), start.imag), first)
        wall = Segment(last, complex(last.real, max(last.imag, start.imag)))
        return [entry] * (entry.length > SAME_MM) + pieces + [wall] * (wall.length > SAME_MM)

    def _down(self, pieces: Line, may_be_air: bool) -> Iterator[Step]:
        """The way in is a rapid only if the program's is, and it lies square to the cuts."""
        for piece in pieces:
            is_air = may_be_air and self._is_air(piece)
            yield Step(RAPID, piece.end) if is_air else along(piece)
            may_be_air = False

    def _is_air(self, piece: Segment) -> bool:
        start = self.profile.start_after(self.shift)
        is_square = abs((piece.end - piece.start).real) < _THINNEST_MM and not piece.turn
        is_entry = (
            piece.start.real < start.real + _THINNEST_MM and piece.end.imag < piece.start.imag
        )
        return self.profile.enters_by_rapid and is_square and is_entry

    def _clear(self, line: Line, rim: float, here: complex, clear: float) -> Iterator[Step]:
        """Each hollow to its bottom, before the next."""
        top = self.profile.start.imag
        waiting = [
            (way, hollow, rim) for way, hollow in reversed(_hollows(line, rim - self.cut_mm))
        ]
        while waiting:
            way, hollow, above = waiting.pop()
            level, first, last = above - self.cut_mm, hollow[0].start, hollow[-1].end
            # Only what has been cut here is known to be air.
            height = clear if above == rim else min(above + self.retract_mm, top)
            yield from _over(here, way[0].start.real, height)
            if not self._is_air(way[0]):
                yield Step(FEED, way[0].start)
            yield from self._down(way, True)
            yield Step(FEED, last)
            lift = min(self.retract_mm, top - level)
            here = last + complex(-min(lift, (last - first).real), lift)
            yield Step(RAPID, here)
            inner = _hollows(hollow, level - self.cut_mm)
            waiting += [(each_way, each, level) for each_way, each in reversed(inner)]


def _peak(start: complex, pieces: Line) -> float:
    return max([start.imag, *(piece.end.imag for piece in pieces)])


def _over(here: complex, to: float, height: float) -> Iterator[Step]:
    """Up to that height at least, and along."""
    height = max(height, here.imag)
    yield Step(RAPID, complex(here.real, height))
    yield Step(RAPID, complex(to, height))


def _rejoined(pieces: Line) -> Line:
    """With the quadrants of each arc as one again."""
    line: Line = []
    for piece in pieces:
        if line and piece.turn and (line[-1].turn, line[-1].centre) == (piece.turn, piece.centre):
            line[-1] = line[-1].part(end=piece.end)
        else:
            line.append(piece)
    return line


def _at_height(piece: Segment, height: float) -> complex:
    if not piece.turn:
        share = (height - piece.start.imag) / (piece.end - piece.start).imag
        return complex(piece.start.real + (piece.end - piece.start).real * share, height)
    half = math.sqrt(max(0, piece.radius**2 - (height - piece.centre.imag) ** 2))
    side = (piece.start + piece.end - 2 * piece.centre).real
    return complex(piece.centre.real + math.copysign(half, side), height)


def _solid(pieces: Line) -> Line:
    """An arc of no length would be a whole circle."""
    return [piece for piece in pieces if abs(piece.end - piece.start) > SAME_MM]


def _hollows(line: Line, level: float) -> list[tuple[Line, Line]]:
    """The stretches that lie below that level, each after the slope that leads down to it."""
    found: list[tuple[Line, Line]] = []
    slope: Line = []
    hollow: Line | None = None
    for piece in line:
        if hollow is None and piece.end.imag < level - _THINNEST_MM:
            lip = _at_height(piece, min(level, piece.start.imag))
            slope, hollow = [*slope, piece.part(end=lip)], [piece.part(lip)]
        elif hollow is None:
            slope = [*slope, piece] if piece.end.imag < piece.start.imag - SAME_MM else []
        elif piece.end.imag < level - _THINNEST_MM:
            hollow.append(piece)
        else:
            hollow.append(piece.part(end=_at_height(piece, min(level, piece.end.imag))))
            if (hollow[-1].end - hollow[0].start).real > _THINNEST_MM:
                found.append(
                    (_solid(slope) or [Segment(hollow[0].start, hollow[0].start)], _solid(hollow))
                )
            slope, hollow = [], None
    return found


def _pockets(line: Line) -> tuple[Line, list[tuple[Line, float]]]:
    """The line with its pockets bridged; and each of those, with the height of its rim."""
    filled: Line = []
    pockets: list[tuple[Line, float]] = []
    pocket: Line = []
    is_coming_in = True
    for piece in line:
        falls = piece.end.imag < piece.start.imag - SAME_MM
        is_coming_in = is_coming_in and falls
        if not pocket and (is_coming_in or not falls):
            filled.append(piece)
            continue
        pocket.append(piece)
        rim = pocket[0].start
        if piece.end.imag > rim.imag - SAME_MM:
            lip = _at_height(piece, min(rim.imag, piece.end.imag))
            filled += _solid([Segment(rim, lip), piece.part(lip)])
            pockets.append(([*pocket[:-1], piece.part(end=lip)], rim.imag))
            pocket = []
    if pocket:  # the line ends below the rim, which is above where the cycle starts
        filled.append(Segment(pocket[0].start, complex(pocket[-1].end.real, pocket[0].start.imag)))
    return _solid(filled), pockets
