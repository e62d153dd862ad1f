"""The passes of a threading cycle. Points are in millimetres, as plane.py has them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from els_job.gcode.errors import BadLine
from els_job.gcode.steps import Step, exact
from els_job.moves import RAPID, THREAD

MOST_PASSES = 500
_DECIMALS = 6  # of a shift, so that every pass is exactly as long as the next


def _thread(start: complex, end: complex, z_lead_mm: Fraction) -> Step:
    """It keeps that lead along Z, even if it is steeper than 45 degrees."""
    along_mm, across_mm = (abs(mm) for mm in exact(end - start))
    return Step(THREAD, end, lead_mm=z_lead_mm * max(Fraction(1), across_mm / along_mm))


def _too_many() -> BadLine:
    return BadLine(f"the thread would take over {MOST_PASSES} passes; take a deeper first cut")


@dataclass(frozen=True)
class LinuxCncThread:
    """G76. The crests lie `crest_mm` from the line that it starts on, and minus is an outside."""

    start: complex
    end_z_mm: float
    lead_mm: Fraction
    crest_mm: float
    first_mm: float
    depth_mm: float
    degression: float
    flank_deg: float
    spring_passes: int
    taper_mm: float
    tapers_in: bool
    tapers_out: bool

    def _depths_mm(self) -> list[float]:
        depths_mm: list[float] = []
        while (mm := self.first_mm * (len(depths_mm) + 1) ** (1 / self.degression)) < self.depth_mm:
            depths_mm.append(mm)
            if len(depths_mm) + self.spring_passes > MOST_PASSES:
                raise _too_many()
        return depths_mm + [self.depth_mm] * (1 + self.spring_passes)

    def steps(self) -> Iterator[Step]:
        start, lead_mm = self.start, self.lead_mm
        inward, heading = (
            (1j if self.crest_mm > 0 else -1j),
            math.copysign(1, self.end_z_mm - start.real),
        )
        slant = math.tan(math.radians(self.flank_deg)) * heading
        length_mm = self.end_z_mm - start.real - round(self.depth_mm * slant, _DECIMALS)
        taper = self.taper_mm * heading
        if length_mm * heading <= self.taper_mm * (self.tapers_in + self.tapers_out):
            raise BadLine("the thread is too short for its tapers and its infeed; lengthen it")
        rise = -inward * self.depth_mm
        for depth_mm in self._depths_mm():
            depth_mm = round(depth_mm, _DECIMALS)
            line = start + round(depth_mm * slant, _DECIMALS)
            root = line + inward * (abs(self.crest_mm) + depth_mm)
            end = root + length_mm
            if taper and self.tapers_in:
                # The way in is part of the helix, so it must be as long in every pass.
                yield Step(RAPID, root + rise - inward * abs(self.crest_mm))
                steep_mm = lead_mm * Fraction(
                    math.hypot(self.taper_mm, self.depth_mm) / self.taper_mm
                )
                yield Step(THREAD, root + rise, lead_mm=steep_mm.limit_denominator(10**9))
                yield _thread(root + rise, root + taper, lead_mm)
            else:
                yield Step(RAPID, line)
                yield Step(RAPID, root)
            if taper and self.tapers_out:
                yield Step(THREAD, end - taper, lead_mm=lead_mm)
                yield _thread(end - taper, end + rise, lead_mm)
            else:
                yield Step(THREAD, end, lead_mm=lead_mm)
            yield Step(RAPID, complex(end.real, start.imag))
        yield Step(RAPID, complex(self.end_z_mm, start.imag))


@dataclass(frozen=True)
class BoxThread:
    """Fanuc's G92, and each pass of its G76. The root starts `taper_mm` from `end`'s."""

    start: complex
    end: complex
    taper_mm: float
    lead_mm: Fraction
    pull_out_mm: float

    @property
    def outward(self) -> complex:
        return 1j if self.start.imag > self.end.imag else -1j

    def steps(self, above_mm: float = 0, behind_mm: float = 0) -> Iterator[Step]:
        """Of a pass that lies so far above the root, and so far behind it."""
        start, length_mm = self.start, self.end.real - self.start.real
        if not length_mm or start.imag == self.end.imag:
            raise BadLine("the thread has no length, or no depth; start clear of it in X and in Z")
        heading = math.copysign(1, length_mm)
        shift = self.outward * round(above_mm, _DECIMALS) - heading * round(behind_mm, _DECIMALS)
        first = complex(start.real, self.end.imag + self.taper_mm) + shift
        way = complex(length_mm, -self.taper_mm)
        pull_mm = min(self.pull_out_mm, abs(length_mm) / 2)
        last = first + complex(*map(float, exact(way * (1 - pull_mm / abs(length_mm)))))
        pull_mm = min(pull_mm, round(((start - last) / self.outward).real, _DECIMALS))
        if min(pull_mm, ((start - first) / self.outward).real) < 0:
            raise BadLine(
                "a pass would lie beyond the X that the cycle starts from; start further off"
            )
        yield Step(RAPID, complex(first.real, start.imag))
        yield Step(RAPID, first)
        yield Step(THREAD, last, lead_mm=self.lead_mm)
        if pull_mm:
            along, across = (abs(mm) for mm in exact(way))
            end = last + pull_mm * (heading + self.outward)
            yield _thread(last, end, self.lead_mm * min(Fraction(1), along / (across or along)))
            last = end
        yield Step(RAPID, complex(last.real, start.imag))


@dataclass(frozen=True)
class FanucThread:
    """G76. Its last pass is the `box` itself, so it lies where G32 or G92 would put it."""

    box: BoxThread
    depth_mm: float
    first_mm: float
    least_mm: float
    finish_mm: float
    last_passes: int
    point_deg: float

    def _depths_mm(self) -> list[float]:
        rough_mm, depths_mm = self.depth_mm - self.finish_mm, [0.0]
        while depths_mm[-1] < rough_mm - 1e-9:
            depth_mm = max(self.first_mm * math.sqrt(len(depths_mm)), depths_mm[-1] + self.least_mm)
            depths_mm.append(min(depth_mm, rough_mm))
            if len(depths_mm) > MOST_PASSES:
                raise _too_many()
        return depths_mm[1:] + [self.depth_mm] * (self.last_passes - (not self.finish_mm))

    def steps(self) -> Iterator[Step]:
        slant = math.tan(math.radians(self.point_deg / 2))
        for depth_mm in self._depths_mm():
            above_mm = self.depth_mm - depth_mm
            yield from self.box.steps(above_mm, above_mm * slant)
        yield Step(RAPID, self.box.start)
