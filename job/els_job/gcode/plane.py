"""Lines and arcs in the half-section. A point is a complex number: Z, and the radius times i."""

import cmath
import math
from dataclasses import dataclass, replace

from els_job.moves import ARC, Move

SAME_MM = 1e-7


def point_of(move: Move | None) -> complex | None:
    if move is None or move.z_mm is None or move.radius_mm is None:
        return None
    return complex(move.z_mm, move.radius_mm)


@dataclass(frozen=True)
class Segment:
    """An arc has a `turn`: +1 anticlockwise, and -1 clockwise. Left of its heading is +."""

    start: complex
    end: complex
    centre: complex = 0j
    turn: int = 0

    @staticmethod
    def of(start: complex, move: Move) -> "Segment":
        end = point_of(move)
        assert end is not None
        if move.kind == ARC and move.centre_mm:
            return Segment(start, end, complex(*move.centre_mm), -1 if move.clockwise else 1)
        return Segment(start, end)

    @property
    def radius(self) -> float:
        return abs(self.end - self.centre)

    @property
    def sweep_rad(self) -> float:
        if abs(self.end - self.start) < SAME_MM:
            return math.tau
        return self._turned_rad(self.end) % math.tau

    @property
    def length(self) -> float:
        return self.radius * self.sweep_rad if self.turn else abs(self.end - self.start)

    def _turned_rad(self, point: complex) -> float:
        return self.turn * (
            cmath.phase(point - self.centre) - cmath.phase(self.start - self.centre)
        )

    def heading(self, at: complex) -> complex:
        way = (at - self.centre) * 1j * self.turn if self.turn else self.end - self.start
        return way / abs(way)

    def progress(self, point: complex) -> float:
        """How far along it a point of its line or circle lies; minus before its start."""
        if not self.turn:
            return ((point - self.start) / self.heading(point)).real
        behind_rad = math.pi - self.sweep_rad / 2
        return ((self._turned_rad(point) + behind_rad) % math.tau - behind_rad) * self.radius

    def at(self, progress: float) -> complex:
        if not self.turn:
            return self.start + self.heading(self.start) * progress
        turned = cmath.exp(1j * self.turn * progress / self.radius)
        return self.centre + (self.start - self.centre) * turned

    def foot(self, point: complex) -> complex:
        """The nearest point of its line or circle."""
        if self.turn:
            return self.centre + (point - self.centre) * self.radius / abs(point - self.centre)
        return self.at(self.progress(point))

    def beside(self, left: float) -> "Segment | None":
        """None for an arc that is too tight for that."""
        if self.turn * left > self.radius - SAME_MM and self.turn:
            return None
        start, end = (at + 1j * left * self.heading(at) for at in (self.start, self.end))
        return replace(self, start=start, end=end)

    def moved(self, by: complex) -> "Segment":
        return Segment(self.start + by, self.end + by, self.centre + by, self.turn)

    def part(self, start: complex | None = None, end: complex | None = None) -> "Segment":
        return replace(
            self, start=self.start if start is None else start, end=self.end if end is None else end
        )

    def quadrants(self) -> list["Segment"]:
        """Pieces of it, each of which keeps its way along both axes."""
        if not self.turn:
            return [self]
        poles = [self.centre + self.radius * way for way in (1, 1j, -1, -1j)]
        along = sorted((self._turned_rad(pole) % math.tau, at) for at, pole in enumerate(poles))
        spare_rad = 10 * SAME_MM / self.radius
        inner = [poles[at] for rad, at in along if spare_rad < rad < self.sweep_rad - spare_rad]
        ends = [self.start, *inner, self.end]
        return [self.part(ends[at], ends[at + 1]) for at in range(len(inner) + 1)]

    def points(self, within: float) -> list[complex]:
        """After its start: the ends of chords that keep so near to it."""
        if not self.turn:
            return [self.end]
        count = math.ceil(self.sweep_rad / math.sqrt(8 * within / max(self.radius, within)))
        return [self.at(self.length * (at + 1) / count) for at in range(count)]


def bend_rad(before: Segment, after: Segment) -> float:
    """At the corner between them; + is to the left."""
    return cmath.phase(after.heading(after.start) / before.heading(before.end))


def meeting(one: Segment, other: Segment, near: complex) -> complex | None:
    """Where their lines or circles cross; of two such places, the one nearer to that point."""
    if one.turn and not other.turn:
        one, other = other, one
    if not other.turn:
        sine = (other.heading(near) / one.heading(near)).imag
        if abs(sine) < 1e-12:
            return None
        return other.at(-((other.start - one.start) / one.heading(near)).imag / sine)
    if one.turn:
        apart = abs(other.centre - one.centre)
        if apart < SAME_MM:
            return None
        toward = (other.centre - one.centre) / apart
        middle = one.centre + toward * (one.radius**2 - other.radius**2 + apart**2) / (2 * apart)
        way = toward * 1j
    else:
        middle, way = one.foot(other.centre), one.heading(near)
    half_squared = other.radius**2 - abs(middle - other.centre) ** 2
    if half_squared < -SAME_MM * other.radius:
        return None
    half = math.sqrt(max(half_squared, 0))
    return min(middle + way * half, middle - way * half, key=lambda point: abs(point - near))
